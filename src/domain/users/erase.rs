//! Deleting a user, and all that is theirs.

use entity::{delivery, job, marker, notification, ticket, user};
use formats::address::Address;
use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, ExprTrait, QueryFilter, QuerySelect,
    sea_query::{Expr, Func},
};
use uuid::Uuid;

use super::{keycloak, no_such_user};
use crate::{
    domain::{identities, notifications},
    kernel::{access::Admin, files, jobs, transaction::Tx},
    platform::{
        encryption::fingerprint,
        error::{Code, Result, reason},
        storage::{rows, signals::Topic},
    },
};

/// Keycloak first: if we fail after that, the user cannot sign in, and the call can be repeated.
pub(crate) async fn delete(admin: &Admin, id: &str) -> Result<String> {
    admin.confirm().await?;
    let (kernel, keycloak) = (&admin.kernel, keycloak(&admin.kernel)?);
    if super::load(&admin.viewer(), [id.to_owned()]).await?.is_empty()
        && super::sync::read_person(kernel, id).await?.is_none()
    {
        return Err(no_such_user().into());
    }
    if let Some(directory) = keycloak.read_only_directory_of(id).await? {
        let advice = reason!(
            USER_IN_DIRECTORY,
            "This user comes from the directory “{directory}”, which Keycloak does not write to. Remove them there first, or disable them.",
            directory = directory
        );
        return Err(Code::Invalid.at("id", advice).into());
    }
    keycloak.delete(id).await?;

    let mut tx = Tx::begin(kernel).await?;
    tx.db.allow_long_statements();
    rows::insert_if_new(&tx.db, marker_of(id)).await?;
    if let Some(user) = tx.lock_user(id).await? {
        erase_mail_to(&tx, &user).await?;
        files::erase_all_of(&mut tx, id).await?;
        identities::revoke_grants_of(&mut tx, id).await?;
        // Every table of theirs hangs on this row.
        user::Entity::delete_by_id(id).exec(&tx.db).await?;
        super::held_email::pass_on(&mut tx, &user).await?;
    }
    tx.raise(Topic::access(id));
    tx.commit().await?;
    Ok(id.to_owned())
}

/// Their addresses also stand in records that have no user, such as their own sign-up.
async fn erase_mail_to(tx: &Tx, user: &user::Model) -> Result<()> {
    let mailed =
        delivery::Entity::find().select_only().column(delivery::Column::Address).distinct();
    let kinds =
        "notification_id IN (SELECT id FROM notifications WHERE kind NOT IN ('TEST', 'CUSTOM'))";
    let mut addresses: Vec<String> = mailed
        .filter(delivery::Column::UserId.eq(&user.id))
        .filter(Expr::cust(kinds))
        .into_tuple()
        .all(&tx.db)
        .await?;
    addresses.extend(user.email.iter().chain(&user.former_verified_email).cloned());
    addresses.extend(identities::local_address(&tx.db, &user.id).await?);
    let keys: Vec<String> = addresses
        .iter()
        .filter_map(|address| Address::parse(address))
        .flat_map(|address| [address.key(), address.to_string().to_ascii_lowercase()])
        .collect();

    let to_them = Func::lower(Expr::col(delivery::Column::Address)).is_in(keys.clone());
    let gone = delivery::Entity::delete_many()
        .filter(delivery::Column::UserId.is_null())
        .filter(to_them)
        .exec_with_returning(&tx.db)
        .await?;
    jobs::cancel(tx, notifications::DELIVERY, None, gone.iter().map(|delivery| delivery.id))
        .await?;
    let records: Vec<Uuid> = gone.iter().map(|delivery| delivery.notification_id).collect();
    let is_empty = Expr::cust(
        "NOT EXISTS (SELECT 1 FROM deliveries WHERE notification_id = notifications.id)",
    );
    notification::Entity::delete_many()
        .filter(rows::among(&tx.db, notification::Column::Id, records))
        .filter(is_empty)
        .exec(&tx.db)
        .await?;
    // Such as requests for a link that are still waiting.
    let waiting = job::Entity::find()
        .filter(job::Column::UserId.is_null())
        .filter(job::Column::Kind.ne(notifications::DELIVERY));
    let names_them = |job: &job::Model| {
        let payload = job
            .payload
            .as_ref()
            .map(|payload| payload.to_string().to_lowercase())
            .unwrap_or_default();
        keys.iter().any(|key| payload.contains(&format!("\"{key}\"")))
    };
    let theirs: Vec<Uuid> =
        waiting.all(&tx.db).await?.into_iter().filter(names_them).map(|job| job.id).collect();
    jobs::finish(&tx.db, theirs).await?;
    ticket::Entity::delete_many()
        .filter(ticket::Column::UserId.is_null())
        .filter(ticket::Column::Address.is_in(keys))
        .exec(&tx.db)
        .await?;
    Ok(())
}

/// A token that is still valid must not bring them back.
pub(super) async fn was_erased(db: &impl ConnectionTrait, id: &str) -> Result<bool> {
    Ok(marker::Entity::find_by_id(marker_of(id).digest).one(db).await?.is_some())
}

fn marker_of(id: &str) -> marker::Model {
    marker::Model { digest: fingerprint(&format!("erased:{id}")) }
}
