//! The tokens that people have shown to this node, for signing them in to the site's mail store.
//! They are in memory alone, and only until they expire.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use tokio::sync::watch;

use super::Token;
use crate::platform::{clock::Time, locks::lock};

const MOST_A_USER: usize = 8;

#[derive(Default)]
pub(crate) struct LiveTokens {
    /// The last to expire first.
    by_user: Mutex<HashMap<String, Vec<Arc<Token>>>>,
    additions: watch::Sender<()>,
}

impl LiveTokens {
    pub(crate) fn note(&self, token: &Arc<Token>) {
        let mut by_user = lock(&self.by_user);
        let known = by_user.entry(token.subject.clone()).or_default();
        let place = known.partition_point(|other| other.expires_at > token.expires_at);
        if place < MOST_A_USER && known.iter().all(|other| !Arc::ptr_eq(other, token)) {
            known.insert(place, token.clone());
            known.truncate(MOST_A_USER);
            self.additions.send_replace(());
        }
    }

    pub(crate) fn of(&self, user_id: &str, now: Time) -> Vec<Arc<Token>> {
        let by_user = lock(&self.by_user);
        by_user
            .get(user_id)
            .into_iter()
            .flatten()
            .filter(|token| token.expires_at > now)
            .cloned()
            .collect()
    }

    pub(crate) fn forget(&self, token: &Arc<Token>) {
        if let Some(known) = lock(&self.by_user).get_mut(&token.subject) {
            known.retain(|other| !Arc::ptr_eq(other, token));
        }
    }

    /// The users who have one. It drops the tokens that have expired.
    pub(crate) fn holders(&self, now: Time) -> Vec<String> {
        let mut by_user = lock(&self.by_user);
        by_user.retain(|_, known| {
            known.retain(|token| token.expires_at > now);
            !known.is_empty()
        });
        by_user.keys().cloned().collect()
    }

    pub(crate) fn additions(&self) -> watch::Receiver<()> {
        self.additions.subscribe()
    }
}
