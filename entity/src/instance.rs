use sea_orm::entity::prelude::*;

/// The one row by which a database knows that it is no copy.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "instance")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i32,
    /// Names the SQLite file, or the PostgreSQL cluster and database, that the site runs on.
    pub place: String,
    /// On SQLite, how often a node has started or stopped. A file beside the database has it too.
    pub runs: i64,
    /// Whether it may remove files from the file store.
    pub owns_files: bool,
}

plain_table!();
