use async_graphql::{Context, ID, Object, Result, SimpleObject};
use formats::search::{FLAGGED, SEEN};

use super::{Mailbox, Message, invitation::InvitationAnswer, selection};
use crate::{
    api::graphql::schema::{
        drafts::DraftPayload,
        errors::{Acknowledgement, DeletePayload, UserError, settle},
        features, mail_owner,
        marks::{Cost, Length},
        sequential::SequentialList,
    },
    domain::{
        drafts,
        mail::{self, Action, MailError, MailResult},
        rules,
    },
    platform::error,
};

/// An account's failure is an error of the field. What is left may hold mistakes that the person can fix.
pub(crate) fn reached<T>(result: MailResult<T>) -> Result<error::Result<T>> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(MailError::Ours(error)) => Ok(Err(error)),
        Err(failure) => Err(failure.into()),
    }
}

#[derive(Default)]
pub(crate) struct MailMutation;

#[Object]
impl MailMutation {
    /// Sets and clears marks. An omitted mark stays.
    async fn messages_mark(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most 1,000 messages.")] ids: Vec<ID>,
        #[graphql(desc = "Whether they have been read.")] seen: Option<bool>,
        #[graphql(desc = "Whether they have a flag or star.")] flagged: Option<bool>,
        #[graphql(desc = "Words in ASCII, such as `$Junk`.")] add_keywords: Option<Vec<String>>,
        #[graphql(desc = "Keywords to take off.")] remove_keywords: Option<Vec<String>>,
    ) -> Result<MessagesPayload> {
        let action = mail::Marks::new(
            [(SEEN, seen), (FLAGGED, flagged)],
            add_keywords.unwrap_or_default(),
            remove_keywords.unwrap_or_default(),
        );
        MessagesPayload::after(ctx, ids, action.map(Action::Mark)).await
    }

    /// Moves messages within one account.
    async fn messages_move(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most 1,000 messages.")] ids: Vec<ID>,
        #[graphql(desc = "Where to.")] mailbox_id: ID,
    ) -> Result<MessagesPayload> {
        MessagesPayload::after(ctx, ids, Ok(Action::Move { mailbox_id: mailbox_id.0 })).await
    }

    /// Moves to the account's Trash, which is made if it is missing. Only `forever` erases.
    async fn messages_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most 1,000 messages.")] ids: Vec<ID>,
        #[graphql(default, desc = "Erases them, with no way back.")] forever: bool,
    ) -> Result<MessagesPayload> {
        MessagesPayload::after(ctx, ids, Ok(Action::Delete { forever })).await
    }

    /// Makes a folder.
    async fn mailbox_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account.")] identity_id: ID,
        #[graphql(desc = "One level, without the character that the server puts between levels.")]
        name: String,
        #[graphql(desc = "Default: the top.")] parent_id: Option<ID>,
    ) -> Result<MailboxPayload> {
        MailboxPayload::new(
            Box::pin(mail::create(
                &features(ctx).mail,
                &mail_owner(ctx)?,
                &identity_id,
                &name,
                parent_id.as_deref().map(String::as_str),
            ))
            .await,
        )
    }

    /// Changes the last part of a folder's path. It and all within it get new ids, and rules follow.
    async fn mailbox_rename(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The mailbox's id.")] id: ID,
        #[graphql(desc = "As in `mailboxCreate`.")] name: String,
    ) -> Result<MailboxPayload> {
        let renamed =
            Box::pin(rules::rename_mailbox(&features(ctx).mail, &mail_owner(ctx)?, &id, &name))
                .await;
        let stale = renamed.as_ref().ok().and_then(|(_, stale)| stale.clone());
        let mut payload = MailboxPayload::new(renamed.map(|(mailbox, _)| mailbox))?;
        payload.user_errors.extend(stale.map(Into::into));
        Ok(payload)
    }

    /// Deletes a folder. Refuses one that holds messages or mailboxes.
    async fn mailbox_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The mailbox's id.")] id: ID,
    ) -> Result<DeletePayload> {
        DeletePayload::new(reached(
            Box::pin(mail::delete(&features(ctx).mail, &mail_owner(ctx)?, &id)).await,
        )?)
    }

    /// A new draft with the recipients, subject, reply headers and quoted text of an answer.
    async fn draft_reply(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The message's `id`.")] message_id: ID,
        #[graphql(default, desc = "Also to the others in To and Cc.")] all: bool,
        #[graphql(desc = "A UUID chosen by the client makes a repeated call harmless.")] id: Option<
            ID,
        >,
    ) -> Result<DraftPayload> {
        let (owner, id) = (mail_owner(ctx)?, id.map(String::from));
        let result = reached(
            Box::pin(drafts::reply(&features(ctx).drafts, &owner, &message_id, all, id.clone()))
                .await,
        )?;
        DraftPayload::with_stored_on_conflict(&owner, &id.unwrap_or_default(), result).await
    }

    /// A new draft with the message's text and attachments, or with the whole message attached.
    async fn draft_forward(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The message's `id`.")] message_id: ID,
        #[graphql(default, desc = "Attaches it as an .eml file.")] as_attachment: bool,
        #[graphql(desc = "A UUID chosen by the client makes a repeated call harmless.")] id: Option<
            ID,
        >,
    ) -> Result<DraftPayload> {
        let (owner, id) = (mail_owner(ctx)?, id.map(String::from));
        let result = reached(
            Box::pin(drafts::forward(
                &features(ctx).drafts,
                &owner,
                &message_id,
                as_attachment,
                id.clone(),
            ))
            .await,
        )?;
        DraftPayload::with_stored_on_conflict(&owner, &id.unwrap_or_default(), result).await
    }

    /// Goes on with another program's draft, which goes to Trash once this one is sent. Any other mail is edited as a new one.
    async fn draft_from_message(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The message's `id`.")] message_id: ID,
        #[graphql(desc = "A UUID chosen by the client makes a repeated call harmless.")] id: Option<
            ID,
        >,
    ) -> Result<DraftPayload> {
        let (owner, id) = (mail_owner(ctx)?, id.map(String::from));
        let result = reached(
            Box::pin(drafts::from_message(&features(ctx).drafts, &owner, &message_id, id.clone()))
                .await,
        )?;
        DraftPayload::with_stored_on_conflict(&owner, &id.unwrap_or_default(), result).await
    }

    /// Sends the answer to the organizer, and saves the meeting as an EVENT. The draft is the mail that carries it.
    async fn invitation_reply(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The message's `id`.")] message_id: ID,
        #[graphql(desc = "Whether the caller will come.")] answer: InvitationAnswer,
        #[graphql(desc = "Plain text for the organizer.")] comment: Option<String>,
    ) -> Result<DraftPayload> {
        let (owner, comment) = (mail_owner(ctx)?, comment.unwrap_or_default());
        let sent = drafts::answer_invitation(
            &features(ctx).drafts,
            &owner,
            &message_id,
            answer.into(),
            &comment,
        );
        DraftPayload::new(reached(Box::pin(sent).await)?)
    }

    /// Leaves the list that a message came from, where its `unsubscribe` is `automatic`.
    async fn message_unsubscribe(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The message's `id`.")] message_id: ID,
    ) -> Result<Acknowledgement> {
        let left =
            Box::pin(drafts::unsubscribe(&features(ctx).drafts, &mail_owner(ctx)?, &message_id))
                .await;
        Acknowledgement::new(reached(left)?)
    }
}

/// The outcome of a change to messages.
#[derive(SimpleObject)]
struct MessagesPayload {
    /// As they now stand, under their new ids after a move.
    #[graphql(directive = Cost::apply(50), directive = Length::apply(5))]
    messages: SequentialList<Message>,
    /// The ids that no longer name a message.
    removed_ids: Vec<ID>,
    /// Those whose counts changed.
    #[graphql(directive = Cost::apply(50), directive = Length::apply(10))]
    mailboxes: SequentialList<Mailbox>,
    /// One for each id that was left as it was. The others were changed.
    user_errors: Vec<UserError>,
}

impl MessagesPayload {
    async fn after(
        ctx: &Context<'_>,
        ids: Vec<ID>,
        action: std::result::Result<Action, error::UserError>,
    ) -> Result<Self> {
        let (owner, ids): (_, Vec<String>) =
            (mail_owner(ctx)?, ids.into_iter().map(Into::into).collect());
        let change = async {
            mail::change(&features(ctx).mail, &owner, &ids, &action?, selection::wanted(ctx)).await
        };
        let (changed, mut user_errors) = settle(Box::pin(change).await)?;
        let changed = changed.unwrap_or_default();
        user_errors.extend(changed.errors.into_iter().map(Into::into));
        Ok(Self {
            messages: changed.messages.into_iter().map(Into::into).collect(),
            removed_ids: changed.removed_ids.into_iter().map(ID).collect(),
            mailboxes: changed.mailboxes.into_iter().map(Mailbox::listed).collect(),
            user_errors,
        })
    }
}

/// The outcome of a change to a mailbox.
#[derive(SimpleObject)]
struct MailboxPayload {
    /// The mailbox after the change. Null if it was refused.
    #[graphql(directive = Cost::apply(10))]
    mailbox: Option<Mailbox>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}

impl MailboxPayload {
    fn new(result: MailResult<mail::Mailbox>) -> Result<Self> {
        let (mailbox, user_errors) = settle(reached(result)?)?;
        Ok(Self { mailbox: mailbox.map(Mailbox::alone), user_errors })
    }
}
