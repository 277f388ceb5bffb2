//! Reading for a webhook or for push, with no client connected. Only this may use a store's master login
//! where people sign in with their tokens.

use std::{
    collections::BTreeMap,
    sync::{Arc, atomic::Ordering::Relaxed},
};

use chrono::TimeDelta;
use entity::{
    identity::{IdentityType, Model as Identity},
    mail_watch::Model as Watch,
};
use uuid::Uuid;

use super::{
    Account, Mail, MailResult, Message, MessageId, Wanted,
    arrival_cursor::{ArrivalCursor, Heard},
    arrivals::{Follower, Start, seconds},
    pool::Pools,
};
use crate::{
    kernel::{Kernel, access::Owner},
    platform::error::Result,
};

/// All who share a mailbox have the same.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct WatchKey {
    /// The user's id. Empty for a shared mailbox.
    pub owner: String,
    pub identity_id: Uuid,
}

impl WatchKey {
    pub(crate) fn of(identity: &Identity) -> Self {
        let owner = if identity.is_shared() { String::new() } else { identity.user_id.clone() };
        Self { owner, identity_id: identity.id }
    }
}

pub(crate) struct Unattended(Account);

impl Unattended {
    pub(crate) fn new(account: Account) -> Self {
        account.pool.unattended.fetch_add(1, Relaxed);
        Self(account)
    }

    /// None once it has moved.
    pub(crate) async fn message(
        &self,
        id: MessageId,
        wanted: Wanted,
    ) -> MailResult<Option<Message>> {
        Ok(self.0.messages(&[id], wanted).await?.pop())
    }

    /// What a watch has heard that begins now.
    pub(crate) async fn present_position(&self) -> MailResult<String> {
        let inbox = formats::folders::FolderName::inbox();
        let tally = self.0.tally(&inbox).await?;
        let folders = [(self.0.mailbox_id(&inbox).key(), (tally.validity, tally.last_uid))].into();
        let not_before = seconds(self.0.kernel.clock.now() - TimeDelta::days(1));
        Ok(text_of(Heard { not_before, folders, ..Heard::default() }))
    }
}

impl Account {
    /// Those of the owner's that can be read while they are away, the shared ones too.
    pub(crate) async fn watchable(feature: &Arc<Mail>, owner: &Owner) -> Result<Vec<Self>> {
        let identities = crate::domain::identities::of_owner(owner).await?.into_iter();
        let open = identities
            .filter(|one| one.kind != IdentityType::Local || feature.store_opens_unattended());
        open.filter_map(|one| Self::of(feature, owner, Arc::new(one)).transpose()).collect()
    }
}

impl Drop for Unattended {
    fn drop(&mut self) {
        self.0.pool.unattended.fetch_sub(1, Relaxed);
    }
}

fn text_of(heard: Heard) -> String {
    ArrivalCursor { since: 0, accounts: [(0, heard)].into() }.text()
}

/// The new mail of one inbox.
pub(crate) struct Arrivals {
    follower: Follower,
    /// The position in each folder, as it was last given out.
    told: BTreeMap<u32, (u32, u32)>,
    account: Unattended,
    is_first: bool,
}

pub(crate) struct News {
    /// The oldest first.
    pub message_ids: Vec<String>,
    /// The server has renumbered the inbox, so some may be missing.
    pub is_reset: bool,
    pub heard: String,
}

impl Arrivals {
    /// None while the inbox cannot be opened.
    pub(crate) async fn after(
        feature: &Arc<Mail>,
        kernel: &Kernel,
        watch: &Watch,
    ) -> Result<Option<Self>> {
        let Some((identity, source)) =
            feature.present(kernel, &watch.owner, watch.identity_id).await?
        else {
            return Ok(None);
        };
        let heard = watch.heard.as_deref().map(ArrivalCursor::read).transpose()?;
        let heard = heard.and_then(|cursor| cursor.accounts.into_values().next());
        let told = heard.clone().unwrap_or_default().folders;
        let start = heard.map_or(Start::Since(seconds(watch.created_at)), Start::After);
        let pool = Pools::of(feature, kernel, &identity);
        let account = Unattended::new(Account::new(kernel, pool, Arc::new(identity), source, None));
        let follower = Follower::new(&account.0, start, Wanted::default(), false);
        Ok(Some(Self { follower, told, account, is_first: true }))
    }

    /// None when the node stops.
    pub(crate) async fn next(&mut self) -> Option<News> {
        loop {
            let event = self.follower.next().await?;
            // Most inboxes then stay quiet for long, and need only their watcher's connection.
            if std::mem::take(&mut self.is_first) {
                self.account.0.pool.close_idle();
            }
            if std::mem::replace(&mut self.told, event.heard.folders.clone()) != self.told
                || !event.arrived.is_empty()
            {
                let message_ids = event.arrived.iter().rev().map(Message::public_id).collect();
                return Some(News {
                    message_ids,
                    is_reset: event.is_reset,
                    heard: text_of(event.heard),
                });
            }
        }
    }
}
