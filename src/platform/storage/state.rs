//! Single values that the nodes share.

use entity::state::{ActiveModel, Column, Entity};
use sea_orm::{ActiveValue::Set, ConnectionTrait, EntityTrait, sea_query::OnConflict};
use serde::{Serialize, de::DeserializeOwned};

use crate::platform::error::{Error, Result};

pub(crate) async fn get<T: DeserializeOwned>(
    db: &impl ConnectionTrait,
    name: &str,
) -> Result<Option<T>> {
    Entity::find_by_id(name)
        .one(db)
        .await?
        .map(|row| serde_json::from_value(row.value).map_err(Error::internal))
        .transpose()
}

pub(crate) async fn set(
    db: &impl ConnectionTrait,
    name: &str,
    value: &impl Serialize,
) -> Result<()> {
    let row = ActiveModel {
        name: Set(name.to_owned()),
        value: Set(serde_json::to_value(value).map_err(Error::internal)?),
    };
    let replace = OnConflict::column(Column::Name).update_column(Column::Value).to_owned();
    Entity::insert(row).on_conflict(replace).exec_without_returning(db).await?;
    Ok(())
}
