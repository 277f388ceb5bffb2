//! Pieces that several migrations build their tables from.

use sea_orm_migration::{prelude::*, schema::text, sea_orm::DbBackend};

/// A text column that sorts by its bytes on both databases, whatever PostgreSQL's locale.
pub(crate) fn sorted_text(manager: &SchemaManager<'_>, name: &'static str) -> ColumnDef {
    let mut column = text(name);
    if manager.get_database_backend() == DbBackend::Postgres {
        column.extra("COLLATE \"C\"");
    }
    column
}

/// A table whose rows go when the user in their `user_id` does.
pub(crate) fn owned_table(name: &'static str) -> TableCreateStatement {
    Table::create().table(name).foreign_key(&mut cascade(name, "user_id", "users")).take()
}

pub(crate) fn cascade(
    table: &'static str,
    column: &'static str,
    parent: &'static str,
) -> ForeignKeyCreateStatement {
    ForeignKey::create()
        .from(table, column)
        .to(parent, "id")
        .on_delete(ForeignKeyAction::Cascade)
        .take()
}

pub(crate) fn key(columns: &[&'static str]) -> IndexCreateStatement {
    let mut index = Index::create();
    for column in columns {
        index.col(*column);
    }
    index
}

pub(crate) fn index(table: &'static str, columns: &[&'static str]) -> IndexCreateStatement {
    key(columns).name(format!("{table}_by_{}", columns.join("_"))).table(table).take()
}
