//! Watching inboxes with no client connected, for webhooks and push.
//!
//! One node at a time watches an inbox. It stores how far it has heard in the write that queues the
//! events, and only if nobody else has since. So each arrival is queued once, whichever node dies.

mod feature;
mod holding;

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use entity::{
    identity,
    identity::{IdentityType, MailRight},
    mail_watch::{Column, Entity, Model as Watch},
};
pub(crate) use feature::Watches;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;

use crate::{
    domain::mail::{self, Account, Arrivals, News, Unattended, WatchKey},
    kernel::{Kernel, transaction::Tx},
    platform::{
        error::Result,
        storage::{rows, signals::Topic},
    },
};

const PAUSE_AFTER_ERROR: Duration = Duration::from_secs(2);
/// Until an inbox that cannot be opened is tried again.
const PAUSE_WHILE_CLOSED: Duration = Duration::from_mins(1);
/// For a first look at the inbox.
const PATIENCE: Duration = Duration::from_secs(5);

/// A feature that wants to hear of new mail.
#[async_trait]
pub(crate) trait Listener: Send + Sync {
    /// Joins `identities` to its own table, so that only those are left whose mail it wants.
    fn join(&self) -> &'static str;

    /// `readers` are the users who may read the inbox.
    async fn queue(
        &self,
        tx: &mut Tx,
        identity_id: Uuid,
        readers: &[String],
        news: &News,
    ) -> Result<()>;
}

/// For [`begin`]. Without the server's answer, the watch goes by the time.
pub(crate) async fn from_now(kernel: &Kernel, account: Account) -> Result<Watch> {
    let (WatchKey { owner, identity_id }, created_at) =
        (WatchKey::of(&account.identity), kernel.clock.now());
    let heard =
        tokio::time::timeout(PATIENCE, Box::pin(Unattended::new(account).present_position())).await;
    let heard = heard.ok().map(mail::apart).transpose()?.and_then(Result::ok);
    Ok(Watch { owner, identity_id, holder: None, heard, created_at })
}

/// In the write that makes a listener want it. An inbox that is watched already stays as it is.
pub(crate) async fn begin(tx: &mut Tx, watch: Watch) -> Result<()> {
    tx.raise(Topic::watches());
    rows::insert_if_new(&tx.db, watch).await.map(drop)
}

fn named(key: &WatchKey) -> Condition {
    Condition::all().add(Column::Owner.eq(&key.owner)).add(Column::IdentityId.eq(key.identity_id))
}

/// Until it is dropped.
async fn follow(feature: Arc<Watches>, kernel: Kernel, key: WatchKey) {
    loop {
        let pause =
            Box::pin(follow_from_stored(&feature, &kernel, &key)).await.unwrap_or_else(|error| {
                error.log();
                PAUSE_AFTER_ERROR
            });
        tokio::time::sleep(pause).await;
    }
}

/// Returns how long to wait before the next try.
async fn follow_from_stored(
    feature: &Watches,
    kernel: &Kernel,
    key: &WatchKey,
) -> Result<Duration> {
    let Some(mut watch) = Entity::find().filter(named(key)).one(kernel.db.reader()).await? else {
        return Ok(PAUSE_AFTER_ERROR);
    };
    let Some(mut arrivals) = Arrivals::after(&feature.mail, kernel, &watch).await? else {
        return Ok(PAUSE_WHILE_CLOSED);
    };
    while let Some(news) = arrivals.next().await {
        if !Box::pin(queue(feature, kernel, key, &watch, &news)).await? {
            break;
        }
        watch.heard = Some(news.heard);
    }
    Ok(PAUSE_AFTER_ERROR)
}

/// False if another node has got further meanwhile.
async fn queue(
    feature: &Watches,
    kernel: &Kernel,
    key: &WatchKey,
    before: &Watch,
    news: &News,
) -> Result<bool> {
    let mut tx = Tx::begin(kernel).await?;
    let is_as_before =
        before.heard.as_ref().map_or(Column::Heard.is_null(), |heard| Column::Heard.eq(heard));
    let advance =
        Entity::update_many().col_expr(Column::Heard, Expr::value(&news.heard)).filter(named(key));
    if advance.filter(is_as_before).exec(&tx.db).await?.rows_affected == 0 {
        return Ok(false);
    }
    let whose = if key.owner.is_empty() {
        identity::Column::Kind.eq(IdentityType::Shared)
    } else {
        identity::Column::UserId.eq(&key.owner)
    };
    let identities = identity::Entity::find()
        .filter(identity::Column::Id.eq(key.identity_id))
        .filter(whose)
        .all(&tx.db)
        .await?;
    let readers: Vec<String> = identities
        .into_iter()
        .filter(|one| one.allows(MailRight::Read))
        .map(|one| one.user_id)
        .collect();
    for listener in &feature.listeners {
        listener.queue(&mut tx, key.identity_id, &readers, news).await?;
    }
    tx.commit().await.map(|()| true)
}
