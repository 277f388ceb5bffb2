use sea_orm::entity::prelude::*;

/// Background work that is still to do. A finished job has no row.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "jobs")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub kind: JobKind,
    pub user_id: Option<String>,
    /// The row to work on. Its table follows from the kind.
    pub subject_id: Uuid,
    /// What there is to do, where no row says so.
    pub payload: Option<Json>,
    pub due_at: DateTimeUtc,
    /// When it can be claimed: `due_at`, or the end of the running lease.
    pub available_at: DateTimeUtc,
    /// Claims so far. It also tells the present lease from earlier ones.
    pub attempts: i32,
}

plain_table!();

text_enum!(JobKind {
    /// Mail a notification to one address.
    Delivery = "DELIVERY",
    /// Put a delayed notification in its inbox.
    Announce = "ANNOUNCE",
    /// Drop what is past its retention, for one user.
    CleanUp = "CLEAN_UP",
    /// Drop what has expired and belongs to no user. With a payload: remove files from the store.
    Sweep = "SWEEP",
    /// Hand a draft to a mail server.
    Send = "SEND",
    /// File a sent draft over IMAP.
    SentCopy = "SENT_COPY",
    /// Make a user's account in another system.
    Provision = "PROVISION",
    /// Answer a request for a sign-up or a password reset.
    AccountRequest = "ACCOUNT_REQUEST",
    /// Remove from Keycloak a user whose creation broke off.
    UndoCreation = "UNDO_CREATION",
    /// Try an identity's servers.
    CheckIdentity = "CHECK_IDENTITY",
    /// Tell an OAuth provider that a grant is no longer wanted.
    RevokeGrant = "REVOKE_GRANT",
    FollowEvents = "FOLLOW_EVENTS",
    SyncUsers = "SYNC_USERS",
});
