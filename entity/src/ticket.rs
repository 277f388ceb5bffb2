use sea_orm::entity::prelude::*;

/// What a single-use token, such as the one in a mailed link, entitles its holder to.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "tickets")]
pub struct Model {
    /// The token's hash.
    #[sea_orm(primary_key, auto_increment = false)]
    pub digest: String,
    pub purpose: Purpose,
    pub user_id: Option<String>,
    /// The address that it was mailed to.
    pub address: Option<String>,
    pub details: Json,
    pub expires_at: DateTimeUtc,
    /// Until then, one request is using it and no other can.
    pub held_until: DateTimeUtc,
}

plain_table!();

text_enum!(Purpose { Signup = "SIGNUP", Reset = "RESET", Oauth = "OAUTH", });
