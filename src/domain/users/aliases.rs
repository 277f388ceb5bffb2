//! Further addresses in our own domain, which an admin gives to a user.

use entity::{
    local_alias::{self, Column, Entity},
    user::Model as User,
};
use formats::address::Address;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{local_address, no_such_user, owners_of};
use crate::{
    domain::identities,
    kernel::{access::Admin, transaction::Tx},
    platform::{
        error::{Code, Result, reason},
        storage::rows,
        validation,
    },
};

/// Replaces the list.
pub(crate) async fn set_aliases(admin: &Admin, id: &str, given: &[String]) -> Result<User> {
    admin.confirm().await?;
    validation::count("addresses", given.len(), identities::MOST_ALIASES)?;
    let mut tx = Tx::begin(&admin.kernel).await?;
    tx.author.clone_from(&admin.author);
    let user = tx.lock_user(id).await?.ok_or_else(no_such_user)?;
    let own = identities::local_address(&tx.db, id).await?.as_deref().and_then(Address::parse);
    Entity::delete_many().filter(Column::UserId.eq(id)).exec(&tx.db).await?;

    let mut addresses: Vec<Address> = Vec::new();
    for (index, text) in given.iter().enumerate() {
        let field = format!("addresses.{index}");
        let address = local_address::in_own_domain(&tx.kernel, &field, text)?;
        if addresses.iter().chain(&own).any(|other| other.key() == address.key()) {
            continue;
        }
        // First, as it waits for a new user who is taking the address just now.
        local_address::take(&tx, &address).await?;
        tx.lock_name(&address.key()).await?;
        local_address::refuse_shared(&tx, &field, &address).await?;
        let held = local_alias::Model { address_key: address.key(), user_id: user.id.clone() };
        if owners_of(&tx.db, &address.to_string()).await?.iter().any(|owner| owner.id != user.id)
            || !rows::insert_if_new(&tx.db, held).await?
        {
            return Err(Code::Duplicate
                .at(&field, reason!(ADDRESS_TAKEN, "This address belongs to another user."))
                .into());
        }
        addresses.push(address);
    }
    identities::set_local_aliases(&mut tx, id, &addresses).await?;
    tx.commit().await?;
    Ok(user)
}
