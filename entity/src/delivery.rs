use sea_orm::entity::prelude::*;

/// One notification's way to one address.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "deliveries")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub notification_id: Uuid,
    pub user_id: Option<String>,
    pub address: String,
    pub status: DeliveryStatus,
    pub attempts: i32,
    pub last_error: Option<String>,
    pub sent_at: Option<DateTimeUtc>,
}

plain_table!();

text_enum!(DeliveryStatus {
    Pending = "PENDING",
    Sent = "SENT",
    Failed = "FAILED",
    Cancelled = "CANCELLED",
    Unconfirmed = "UNCONFIRMED",
});
