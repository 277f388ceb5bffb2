use std::{borrow::Cow, sync::Arc};

use async_graphql::{ComplexObject, Context, Enum, ID, Object, Result, SimpleObject};
use entity::{draft, identity};

use super::attachment::Attachment;
use crate::{
    api::graphql::schema::{
        caller,
        connection::connection,
        errors::{UserError, UserErrorCode, missing, settle},
        features,
        history::History,
        identities::{Detail, Identity},
        loaders::identities_of,
        marks::{Cached, Cost, Length},
        notifications::Delivery,
        scalars::DateTime,
        sequential::{Sequential, SequentialList},
    },
    domain::drafts,
    kernel::access::Owner,
    platform::error,
};

#[derive(Clone)]
pub(crate) struct Draft(
    Arc<draft::Model>,
    /// Its identity, where that is at hand, in the detail that the selected fields need.
    Option<Identity>,
);

impl From<draft::Model> for Draft {
    fn from(draft: draft::Model) -> Self {
        Self(Arc::new(draft), None)
    }
}

impl Draft {
    /// A list that is given the identities beforehand resolves each draft without a wait.
    pub(super) fn among(draft: draft::Model, identities: &[Arc<identity::Model>]) -> Self {
        let identity = identities.iter().find(|identity| identity.id == draft.identity_id);
        Self(Arc::new(draft), identity.cloned().map(Identity))
    }

    async fn find_identity(&self, ctx: &Context<'_>) -> Result<Identity> {
        if let Some(identity) = &self.1 {
            return Ok(identity.clone());
        }
        for deleted in [false, true] {
            let identities =
                Box::pin(identities_of(ctx, &self.0.user_id, deleted, Detail::Whole)).await?;
            if let Some(identity) = identities.into_iter().find(|one| one.id == self.0.identity_id)
            {
                return Ok(Identity(identity));
            }
        }
        Err(missing("identity"))
    }
}

/// A mail, from its first word until it is sent.
#[Object]
impl Draft {
    /// A UUID.
    #[graphql(directive = Cached::apply())]
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The one identity on whose behalf it is sent. Still readable when that is DELETED.
    #[graphql(directive = Cached::apply())]
    async fn identity(&self, ctx: &Context<'_>) -> Result<Sequential<Identity>> {
        self.find_identity(ctx).await.map(Sequential)
    }

    /// The identity's alias that it is sent as.
    #[graphql(directive = Cached::apply())]
    async fn alias(&self) -> Option<&str> {
        self.0.alias.as_deref()
    }

    /// How far it has come.
    #[graphql(directive = Cached::apply())]
    async fn status(&self) -> DraftStatus {
        self.0.status.into()
    }

    /// Exactly as given.
    #[graphql(directive = Cached::apply())]
    async fn subject(&self) -> &str {
        &self.0.subject
    }

    /// Exactly as given.
    #[graphql(directive = Cached::apply(), directive = Cost::apply(200))]
    async fn body(&self) -> &str {
        &self.0.body
    }

    /// The body, safe to show. Its own pictures are links, and it loads none from elsewhere.
    #[graphql(directive = Cost::apply(200))]
    async fn html(&self, ctx: &Context<'_>) -> Result<String> {
        let caller = caller(ctx)?;
        Ok(Box::pin(drafts::safe_html(&self.0, |file| {
            crate::domain::sign_in::link_to(caller, file)
        }))
        .await?)
    }

    /// False: `body` is HTML, stored as given. To show it, use `html`.
    #[graphql(directive = Cached::apply())]
    async fn body_is_plain(&self) -> bool {
        self.0.body_is_plain
    }

    /// Plain text, at most 200 characters.
    #[graphql(directive = Cached::apply())]
    async fn excerpt(&self) -> &str {
        &self.0.excerpt
    }

    /// As given, followed by FROM, which is built from the identity.
    #[graphql(directive = Cached::apply(), directive = Length::apply(10))]
    async fn participants(&self, ctx: &Context<'_>) -> Result<SequentialList<Participant<'_>>> {
        let from = drafts::sender(&self.0, &self.find_identity(ctx).await?.0);
        let given = self.0.participants.0.iter().map(Cow::Borrowed);
        Ok(given.chain([Cow::Owned(from)]).map(Participant).collect())
    }

    /// From -10 to 10.
    #[graphql(directive = Cached::apply())]
    async fn importance_level(&self) -> i32 {
        self.0.importance_level
    }

    /// Shared by a draft and its follow-ups.
    #[graphql(directive = Cached::apply())]
    async fn discussion_id(&self) -> ID {
        self.0.discussion_id.into()
    }

    /// The Message-ID header, without angle brackets. Fixed at creation.
    #[graphql(directive = Cached::apply())]
    async fn message_id(&self) -> &str {
        &self.0.message_id
    }

    /// The Message-ID of the mail that it answers.
    #[graphql(directive = Cached::apply())]
    async fn in_reply_to(&self) -> Option<&str> {
        self.0.in_reply_to.as_deref()
    }

    /// The Message-IDs of its thread, oldest first.
    #[graphql(directive = Cached::apply())]
    async fn references(&self) -> &[String] {
        &self.0.reference_ids.0
    }

    /// What would stop `draftSend` now. Each `field` is a path in this draft.
    #[graphql(directive = Cached::apply())]
    async fn problems(&self, ctx: &Context<'_>) -> Result<SequentialList<UserError>> {
        let identity = self.find_identity(ctx).await?;
        Ok(drafts::problems(&features(ctx).drafts, &caller(ctx)?.owner()?, &self.0, &identity.0)
            .into_iter()
            .map(Into::into)
            .collect())
    }

    /// In the order of their upload.
    #[graphql(directive = Cached::apply(), directive = Length::apply(5))]
    async fn attachments(&self, ctx: &Context<'_>) -> Result<SequentialList<Attachment>> {
        let settings = caller(ctx)?.settings();
        let shown = |file| Attachment::of_draft(settings, self.0.id, file);
        Ok(self.0.attachments.0.iter().cloned().map(shown).collect())
    }

    /// POST a multipart field `attachment` or `inline` here, with the bearer token.
    #[graphql(directive = Cached::apply())]
    async fn upload_url(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(caller(ctx)?.settings().public_link(&drafts::attachment_path(self.0.id, None)))
    }

    /// When it is, or was, due to be sent.
    #[graphql(directive = Cached::apply())]
    async fn send_at(&self) -> Option<DateTime> {
        self.0.send_at.map(DateTime)
    }

    /// When the server accepted it for the last of its recipients.
    #[graphql(directive = Cached::apply())]
    async fn sent_at(&self) -> Option<DateTime> {
        self.0.sent_at.map(DateTime)
    }

    /// One entry a recipient, once sending was asked for.
    #[graphql(directive = Cached::apply(), directive = Length::apply(10))]
    async fn deliveries(&self) -> SequentialList<Delivery> {
        let shown = |one: draft::Recipient| Delivery {
            address: one.address,
            status: one.status.into(),
            attempts: one.attempts,
            last_error: one.last_error,
            sent_at: one.sent_at.map(DateTime),
        };
        self.0.deliveries.0.iter().cloned().map(shown).collect()
    }

    /// Why the sent mail could not be filed in the Sent folder.
    #[graphql(directive = Cached::apply())]
    async fn sent_copy_error(&self) -> Option<&str> {
        self.0.sent_copy_error.as_deref()
    }

    /// Rises by one with each change. Pass it as `baseRevision`.
    #[graphql(directive = Cached::apply())]
    async fn revision(&self) -> i32 {
        self.0.revision
    }

    /// Every revision, from the first word on.
    #[graphql(directive = Cached::apply())]
    async fn history(&self) -> History {
        History::of(&*self.0)
    }

    /// When it was started.
    #[graphql(directive = Cached::apply())]
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at)
    }

    /// The time of the last revision.
    #[graphql(directive = Cached::apply())]
    async fn updated_at(&self) -> DateTime {
        DateTime(self.0.updated_at)
    }
}

connection!(DraftConnection, DraftEdge, Draft);

/// How far a draft has come.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "draft::DraftStatus")]
pub enum DraftStatus {
    /// Being written.
    Editing,
    /// Waiting for `sendAt`.
    Scheduled,
    /// With the server, or waiting to try some recipients again.
    Sending,
    /// At least one recipient was accepted and none is pending.
    Sent,
    /// No recipient was accepted. It can be changed and sent again.
    Failed,
    /// The server's answer to the finished mail was lost. It is not sent again unasked.
    Unconfirmed,
}

pub(crate) struct Participant<'a>(Cow<'a, draft::Participant>);

impl From<draft::Participant> for Participant<'static> {
    fn from(person: draft::Participant) -> Self {
        Self(Cow::Owned(person))
    }
}

/// Someone named in a draft or a message.
#[Object]
impl Participant<'_> {
    /// Their part in it.
    #[graphql(name = "type", directive = Cached::apply())]
    async fn kind(&self) -> ParticipantType {
        self.0.kind.into()
    }

    /// As typed, so perhaps unfinished.
    #[graphql(directive = Cached::apply())]
    async fn address(&self) -> &str {
        &self.0.address
    }

    /// The name to show.
    #[graphql(directive = Cached::apply())]
    async fn label(&self) -> Option<&str> {
        self.0.label.as_deref()
    }

    /// Always `email`.
    #[graphql(directive = Cached::apply())]
    async fn protocol(&self) -> &str {
        "email"
    }

    /// Ids from the app's own address book.
    #[graphql(directive = Cached::apply())]
    async fn contact_ids(&self) -> Vec<ID> {
        self.0.contact_ids.iter().map(ID::from).collect()
    }
}

/// The header in which a participant stands.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "draft::ParticipantType")]
pub enum ParticipantType {
    /// The sender.
    From,
    /// A recipient.
    To,
    /// A recipient of a copy.
    Cc,
    /// A recipient whom the others do not see.
    Bcc,
    /// Where answers should go.
    ReplyTo,
}

/// The outcome of a change to a draft.
#[derive(SimpleObject)]
#[graphql(complex)]
pub(crate) struct DraftPayload {
    /// The draft after the change. If that was refused: the stored one on CONFLICT, else null.
    draft: Option<Draft>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}

#[ComplexObject]
impl DraftPayload {
    /// For adding the draft to a cached list.
    async fn edge(&self) -> Option<DraftEdge> {
        let draft = self.draft.clone()?;
        Some(DraftEdge { cursor: drafts::cursor(&draft.0), node: Sequential(draft) })
    }
}

impl DraftPayload {
    pub(crate) fn new(result: error::Result<draft::Model>) -> Result<Self> {
        let (draft, user_errors) = settle(result)?;
        Ok(Self { draft: draft.map(Into::into), user_errors })
    }

    pub(crate) async fn with_stored_on_conflict(
        owner: &Owner,
        id: &str,
        result: error::Result<draft::Model>,
    ) -> Result<Self> {
        let mut payload = Self::new(result)?;
        if payload.user_errors.iter().any(|error| error.code == UserErrorCode::Conflict) {
            payload.draft = drafts::get(owner, id).await?.map(Into::into);
        }
        Ok(payload)
    }
}
