use sea_orm::entity::prelude::*;

/// Where a service account is told of events in a shared mailbox.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "webhooks")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub user_id: String,
    pub identity_id: Uuid,
    /// Encrypted, as it can hold a secret too.
    pub url: Option<Vec<u8>>,
    pub events: Events,
    /// Encrypted.
    pub secret: Option<Vec<u8>>,
    pub last_error: Option<String>,
}

plain_table!();

json_list!(Events, WebhookEvent);

text_enum!(WebhookEvent {
    MessageArrived = "MESSAGE_ARRIVED",
    DraftSent = "DRAFT_SENT",
    DraftFailed = "DRAFT_FAILED",
});
