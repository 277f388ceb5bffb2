use sea_orm::entity::prelude::*;

/// One mail address of a contact that is not deleted.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "contact_addresses")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub contact_id: Uuid,
    /// The address in the form in which two spellings are equal.
    #[sea_orm(primary_key, auto_increment = false)]
    pub address_key: String,
    pub address: String,
    pub label: Option<String>,
    /// Those of the name and the address, without case and accents, each after a space.
    pub words: String,
    /// The contact's categories, one a line. Only its first address has them.
    pub categories: Option<String>,
}

plain_table!();
