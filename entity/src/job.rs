use sea_orm::entity::prelude::*;

/// Background work that is still to do. A finished job has no row.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "jobs")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    /// The name that its feature has declared.
    pub kind: String,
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
    /// Only a node that has a live token of the user's claims it.
    pub awaits_token: bool,
}

plain_table!();
