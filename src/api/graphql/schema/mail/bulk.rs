//! Changes to much mail.

use async_graphql::{Context, Enum, ID, InputObject, Object, Result, SimpleObject};
use entity::bulk_action::BulkStatus;
use formats::search::{FLAGGED, SEEN};

use super::MailboxRole;
use crate::{
    api::graphql::schema::{
        Nullable,
        errors::{UserError, settle},
        mail_owner,
        marks::Cost,
        own_mail,
    },
    domain::mail::{self, Destination, Marks, NewAction},
    platform::error::{self, Code, reason},
};

#[derive(Default)]
pub(crate) struct BulkQuery;

#[Object]
impl BulkQuery {
    /// How one of the caller's actions stands, until a day after its end.
    async fn bulk_action(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The action's id.")] id: ID,
    ) -> Nullable<BulkAction> {
        own_mail(ctx, async |owner| Ok(mail::bulk_action(&owner, &id).await?.map(Into::into))).await
    }
}

#[derive(Default)]
pub(crate) struct BulkMutation;

#[Object]
impl BulkMutation {
    /// Marks, moves or erases any number of messages. It waits up to two seconds, and then goes on by itself.
    #[graphql(directive = Cost::apply(200))]
    async fn messages_apply(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most 10,000 ids of messages, of threads, or a list's `allId`.")]
        ids: Vec<ID>,
        #[graphql(desc = "As `ids`: those to leave as they are.")] except: Option<Vec<ID>>,
        #[graphql(desc = "What to do with them.")] action: MessageActionInput,
        #[graphql(desc = "A UUID chosen by the client makes a repeated call harmless.")] id: Option<
            ID,
        >,
    ) -> Result<BulkActionPayload> {
        let (owner, texts) =
            (mail_owner(ctx)?, |ids: Vec<ID>| ids.into_iter().map(Into::into).collect());
        let apply = async {
            let (marks, destination) = action.checked()?;
            let new = NewAction {
                id: id.map(Into::into),
                ids: texts(ids),
                except: texts(except.unwrap_or_default()),
                marks,
                destination,
            };
            mail::apply(&owner, new).await
        };
        BulkActionPayload::new(Box::pin(apply).await)
    }

    /// Stops an action if it runs, and puts back what it did, in a new action. An erasure cannot be undone.
    #[graphql(directive = Cost::apply(200))]
    async fn bulk_action_undo(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The action's id.")] id: ID,
    ) -> Result<BulkActionPayload> {
        BulkActionPayload::new(Box::pin(mail::undo(&mail_owner(ctx)?, &id)).await)
    }
}

/// An omitted mark stays. Give at most one of `moveTo`, `moveToRole` and `erase`.
#[derive(InputObject)]
struct MessageActionInput {
    /// Whether they have been read.
    seen: Option<bool>,
    /// Whether they have a flag or star.
    flagged: Option<bool>,
    /// Words in ASCII, such as `$Work`.
    add_keywords: Option<Vec<String>>,
    /// Keywords to take off.
    remove_keywords: Option<Vec<String>>,
    /// A mailbox of any of the caller's accounts.
    move_to: Option<ID>,
    /// That mailbox of each message's own account, which is made if it is missing.
    move_to_role: Option<MailboxRole>,
    /// Erases them, with no way back.
    erase: Option<bool>,
}

impl MessageActionInput {
    fn checked(self) -> Result<(Marks, Destination), error::UserError> {
        let flags = [(SEEN, self.seen), (FLAGGED, self.flagged)];
        let marks = Marks::new(
            flags,
            self.add_keywords.unwrap_or_default(),
            self.remove_keywords.unwrap_or_default(),
        );
        let marks = marks.map_err(|error| error::UserError {
            field: error.field.map(|field| format!("action.{field}")),
            ..error
        })?;
        let destination = match (self.move_to, self.move_to_role, self.erase.unwrap_or_default()) {
            (None, None, false) => Destination::None,
            (Some(id), None, false) => Destination::Mailbox(id.0),
            (None, Some(role), false) => Destination::Role(role.into()),
            (None, None, true) => Destination::Erased,
            _ => {
                return Err(Code::Invalid.at(
                    "action",
                    reason!(
                        SEVERAL_DESTINATIONS,
                        "Give only one of `moveTo`, `moveToRole` and `erase`."
                    ),
                ));
            }
        };
        Ok((marks, destination))
    }
}

/// A change to much mail.
#[derive(SimpleObject)]
struct BulkAction {
    /// A UUID.
    id: ID,
    /// How far it has come.
    status: BulkActionStatus,
    /// How many messages are now as they should be.
    done_count: i32,
    /// How many it is about. It rises while they are being found.
    total_count: i32,
    /// What was left as it was, and why. The `count` in each one's `values` says of how many messages.
    problems: Vec<UserError>,
}

impl From<mail::BulkAction> for BulkAction {
    fn from(mail::BulkAction { id, status, done, total, problems }: mail::BulkAction) -> Self {
        Self {
            id: id.into(),
            status: status.into(),
            done_count: done,
            total_count: total,
            problems: problems.into_iter().map(Into::into).collect(),
        }
    }
}

/// How far a bulk action has come.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "BulkStatus")]
enum BulkActionStatus {
    /// It is at work.
    Running,
    /// For an account's server that cannot be reached, or for the person's next request.
    Waiting,
    /// It has ended, or was stopped by an undo. See its `problems`.
    Done,
    /// It was given up after a day of waiting, or after a restore.
    Failed,
}

/// The outcome of starting a bulk action.
#[derive(SimpleObject)]
struct BulkActionPayload {
    /// Null if it was refused.
    action: Option<BulkAction>,
    /// Empty if it has begun.
    user_errors: Vec<UserError>,
}

impl BulkActionPayload {
    fn new(result: error::Result<mail::BulkAction>) -> Result<Self> {
        let (action, user_errors) = settle(result)?;
        Ok(Self { action: action.map(Into::into), user_errors })
    }
}
