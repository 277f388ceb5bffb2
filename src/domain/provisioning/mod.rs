//! Giving users their accounts in other systems, in the background.

use std::sync::Arc;

use chrono::TimeDelta;
use entity::{
    change::{ChangeKind, ObjectType},
    job::Model as Job,
    provisioning::{Column, Entity, Model as Provisioning, ProvisioningStatus, Target},
    user::{self, Model as User},
};
use sea_orm::{ColumnTrait, EntityTrait, Iterable, QueryFilter, QueryOrder, sea_query::Expr};

mod feature;

use feature::PROVISION;
pub(crate) use feature::Provisioner;

use crate::{
    clients::provisioning::{self, ProvisioningError},
    kernel::{
        Kernel,
        access::{Admin, Viewer},
        jobs::{self, MAX_ATTEMPTS},
        transaction::Tx,
    },
    platform::{
        error::{Code, Result, reason},
        storage::rows,
    },
};

/// The errors of an account that waits for its e-mail to be verified.
const WAITING: [&str; 2] = [provisioning::UNVERIFIED, provisioning::UNCONFIRMED];

fn is_confirmed(user: &User) -> bool {
    user.email_verified || user.vouched_email == user.email
}

/// An admin has chosen a locked user's e-mail, so an account can be made for it unverified.
pub(crate) async fn vouch_for_email(tx: &mut Tx, stored: User) -> Result<User> {
    let user = User { vouched_email: stored.email.clone(), ..stored.clone() };
    rows::update(&tx.db, &stored, &user).await?;
    queue_missing(tx, &user).await.map(|()| user)
}

/// Queues each account that a locked user should have and has not been queued for.
pub(crate) async fn queue_missing(tx: &mut Tx, user: &User) -> Result<()> {
    for target in Target::iter() {
        let site = tx.kernel.settings.provisioning.site(target);
        let is_due = site.is_some_and(|site| {
            site.roles.is_empty() || user.all_roles().iter().any(|role| site.roles.contains(role))
        });
        let pending = Provisioning {
            user_id: user.id.clone(),
            target,
            status: ProvisioningStatus::Pending,
            external_id: None,
            last_error: None,
        };
        if !(is_due && user.enabled && user.email.is_some()) {
            continue;
        }
        let waiting = Entity::update_many()
            .col_expr(Column::LastError, Expr::value(None::<String>))
            .filter(Column::UserId.eq(&user.id))
            .filter(Column::Target.eq(target))
            .filter(Column::LastError.is_in(WAITING));
        if rows::insert_if_new(&tx.db, pending).await?
            || (is_confirmed(user) && waiting.exec(&tx.db).await?.rows_affected > 0)
        {
            queue(tx, user, target).await?;
        }
    }
    Ok(())
}

async fn queue(tx: &mut Tx, user: &User, target: Target) -> Result<()> {
    tx.announce(&user.id, ChangeKind::Updated, ObjectType::User, user.id.clone())?;
    jobs::enqueue_with(tx, PROVISION, Some(&user.id), &target, tx.now).await.map(drop)
}

pub(crate) async fn provisioning_of(
    viewer: &Viewer,
    user_ids: impl IntoIterator<Item = String>,
) -> Result<Vec<Provisioning>> {
    let db = viewer.kernel.db.reader();
    let visible = rows::among(
        db,
        Column::UserId,
        user_ids.into_iter().filter(|id| viewer.sees_profile_of(id)),
    );
    Ok(Entity::find().filter(visible).order_by_asc(Column::Target).all(db).await?)
}

pub(crate) async fn retry_provisioning(admin: &Admin, id: &str) -> Result<User> {
    admin.confirm().await?;
    let mut tx = Tx::begin(&admin.kernel).await?;
    let user = tx.lock_user(id).await?.ok_or_else(|| {
        Code::NotFound.at("id", reason!(USER_NOT_FOUND, "There is no such user."))
    })?;
    for failed in Entity::find()
        .filter(Column::UserId.eq(id))
        .filter(Column::Status.eq(ProvisioningStatus::Failed))
        .all(&tx.db)
        .await?
    {
        rows::update(
            &tx.db,
            &failed,
            &Provisioning { status: ProvisioningStatus::Pending, ..failed.clone() },
        )
        .await?;
        queue(&mut tx, &user, failed.target).await?;
    }
    queue_missing(&mut tx, &user).await?;
    tx.commit().await?;
    Ok(user)
}

async fn provision(feature: Arc<Provisioner>, kernel: Kernel, job: Job) -> Result<()> {
    let target: Target = jobs::payload(&job)?;
    let Some(user) = user::Entity::find_by_id(job.user_id.as_deref().unwrap_or_default())
        .one(kernel.db.reader())
        .await?
    else {
        return Ok(());
    };
    let hopeless = |message: &str| {
        (Err(ProvisioningError { message: message.to_owned(), wait_seconds: None }), false)
    };
    let (result, may_retry) = match (kernel.settings.provisioning.site(target), &user.email) {
        (Some(site), Some(email)) => (
            provisioning::ensure_account(&feature.http, target, site, &user, email).await,
            job.attempts < MAX_ATTEMPTS,
        ),
        (None, _) => hopeless("It is no longer set up."),
        (_, None) => hopeless("The user has no e-mail."),
    };

    let vouched = user.vouched_email;
    let Some((mut tx, user)) = jobs::begin_for_user(&kernel, &job).await? else { return Ok(()) };
    let now = tx.now;
    let status = match &result {
        Ok(_) => jobs::finish(&tx.db, [job.id]).await.map(|()| ProvisioningStatus::Done),
        // It is queued again when the address is verified, unless that happened just now.
        Err(trouble)
            if WAITING.contains(&&*trouble.message)
                && (user.email_verified, &user.vouched_email) == (false, &vouched) =>
        {
            jobs::finish(&tx.db, [job.id]).await.map(|()| ProvisioningStatus::Pending)
        }
        Err(ProvisioningError { wait_seconds: Some(seconds), .. }) => {
            jobs::repeat(&mut tx, &job, now + TimeDelta::seconds((*seconds).into()))
                .await
                .map(|()| ProvisioningStatus::Pending)
        }
        Err(_) if may_retry => {
            jobs::retry(&mut tx, &job).await.map(|()| ProvisioningStatus::Pending)
        }
        Err(_) => jobs::finish(&tx.db, [job.id]).await.map(|()| ProvisioningStatus::Failed),
    }?;
    if let Some(stored) = Entity::find_by_id((user.id.clone(), target)).one(&tx.db).await? {
        let (external_id, last_error) =
            result.map_or_else(|trouble| (None, Some(trouble.message)), |id| (Some(id), None));
        rows::update(
            &tx.db,
            &stored,
            &Provisioning { status, external_id, last_error, ..stored.clone() },
        )
        .await?;
        tx.announce(&user.id, ChangeKind::Updated, ObjectType::User, user.id.clone())?;
    }
    tx.commit().await
}
