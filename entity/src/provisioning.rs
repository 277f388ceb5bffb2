use sea_orm::entity::prelude::*;

/// A user's account in another system.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "provisionings")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub target: Target,
    pub status: ProvisioningStatus,
    pub external_id: Option<String>,
    pub last_error: Option<String>,
}

plain_table!();

text_enum!(Target { Leantime = "leantime", Dolibarr = "dolibarr", });
text_enum!(ProvisioningStatus { Pending = "PENDING", Done = "DONE", Failed = "FAILED", });
