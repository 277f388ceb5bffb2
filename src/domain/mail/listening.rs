//! A subscription to a person's new mail, over all of their accounts as they come and go.

use std::{collections::HashMap, sync::Arc, time::Duration};

use entity::user;
use futures_util::{
    Stream, StreamExt,
    stream::{self, AbortHandle, BoxStream, SelectAll},
};
use sea_orm::EntityTrait;

use super::{
    Account, Mail, Mailbox, Message, Wanted,
    arrival_cursor::ArrivalCursor,
    arrivals::{Event, Follower, Start, seconds},
    ids::key_of,
    watcher::FIRST_PAUSE,
};
use crate::{
    kernel::{Kernel, access::Owner},
    platform::{
        error::{Error, Result},
        storage::signals::{Listener, Topic},
        tasks,
    },
};

pub(crate) struct Watched {
    pub identity_ids: Option<Vec<String>>,
    pub every_folder: bool,
    pub wanted: Wanted,
}

pub(crate) struct InboxChange {
    pub mailbox: Mailbox,
    /// The newest first.
    pub arrived: Vec<Message>,
    pub is_reset: bool,
    pub cursor: String,
}

struct Subscriber {
    feature: Arc<Mail>,
    kernel: Kernel,
    user_id: String,
    watched: Watched,
    cursor: ArrivalCursor,
    /// Until the accounts have first been read: whether it goes on from a cursor.
    resumes: bool,
    /// It tells when accounts may have come or gone.
    changes: Listener,
    is_current: bool,
    events: SelectAll<BoxStream<'static, Event>>,
    followed: HashMap<u32, AbortHandle>,
}

pub(crate) fn inbox_changes(
    feature: &Arc<Mail>,
    owner: &Owner,
    watched: Watched,
    after: Option<&str>,
) -> Result<impl Stream<Item = InboxChange> + use<>> {
    let now =
        ArrivalCursor { since: seconds(owner.kernel.clock.now()), ..ArrivalCursor::default() };
    let subscriber = Subscriber {
        feature: feature.clone(),
        kernel: owner.kernel.without_budget(),
        user_id: owner.id().to_owned(),
        watched,
        cursor: after.map_or(Ok(now), ArrivalCursor::read)?,
        resumes: after.is_some(),
        changes: owner.kernel.signals.listen(Topic::user(owner.id())),
        is_current: false,
        events: SelectAll::new(),
        followed: HashMap::new(),
    };
    Ok(stream::unfold(subscriber, async |mut subscriber| {
        Some((subscriber.next().await, subscriber))
    }))
}

impl Subscriber {
    async fn next(&mut self) -> InboxChange {
        loop {
            if !self.is_current {
                self.is_current =
                    Box::pin(self.follow_accounts()).await.inspect_err(Error::log).is_ok();
            }
            // A signal may be lost.
            let pause = if self.is_current { Duration::from_mins(1) } else { FIRST_PAUSE };
            let event = tokio::select! {
                Some(event) = self.events.next() => Some(event),
                () = self.changes.raised() => None,
                () = tokio::time::sleep(pause) => None,
            };
            match event {
                Some(event) if self.may_hear(&event.mailbox.account).await => {
                    return self.change_of(event);
                }
                _ => self.is_current = false,
            }
        }
    }

    /// The signal that a grant has ended may be slower than the mail.
    async fn may_hear(&mut self, account: &Account) -> bool {
        while self.followed.contains_key(&key_of(account.identity.id, b"")) {
            match account.is_still_granted().await {
                Ok(true) => return true,
                Ok(false) => self.unfollow(account),
                Err(_) => tokio::time::sleep(FIRST_PAUSE).await,
            }
        }
        false
    }

    fn unfollow(&mut self, account: &Account) {
        self.followed.remove(&key_of(account.identity.id, b"")).inspect(AbortHandle::abort);
    }

    fn change_of(&mut self, Event { mailbox, arrived, is_reset, heard }: Event) -> InboxChange {
        self.cursor.accounts.insert(key_of(mailbox.account.identity.id, b""), heard);
        if self.followed.keys().all(|key| self.cursor.accounts.contains_key(key)) {
            self.cursor.since = seconds(self.kernel.clock.now());
        }
        InboxChange { mailbox, arrived, is_reset, cursor: self.cursor.text() }
    }

    async fn follow_accounts(&mut self) -> Result<()> {
        let Some(user) =
            user::Entity::find_by_id(&self.user_id).one(self.kernel.db.reader()).await?
        else {
            return Ok(());
        };
        let owner = Owner::new(&self.kernel, Arc::new(user));
        let accounts =
            Account::chosen(&self.feature, &owner, self.watched.identity_ids.as_deref()).await?;
        let accounts: HashMap<u32, Account> = accounts
            .into_iter()
            .map(|account| (key_of(account.identity.id, b""), account))
            .collect();
        self.followed
            .extract_if(|key, _| !accounts.contains_key(key))
            .for_each(|(_, handle)| handle.abort());
        self.cursor.accounts.retain(|key, _| accounts.contains_key(key));
        let resumes = std::mem::take(&mut self.resumes);
        for (key, account) in accounts {
            self.followed.entry(key).or_insert_with(|| {
                let unknown = if resumes { Start::Since(self.cursor.since) } else { Start::Now };
                let start = self.cursor.accounts.get(&key).cloned().map_or(unknown, Start::After);
                let follower =
                    Follower::new(&account, start, self.watched.wanted, self.watched.every_folder);
                // Nothing polls it while the subscriber reads the database, or writes to its client.
                let next = |mut follower: Follower| {
                    tasks::on_its_own(async move { Some((follower.next().await?, follower)) })
                };
                let (events, handle) = stream::abortable(stream::unfold(follower, next));
                self.events.push(events.boxed());
                handle
            });
        }
        Ok(())
    }
}
