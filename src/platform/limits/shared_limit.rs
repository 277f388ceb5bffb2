//! Memory or connections that callers may hold together, and of which no caller can take all.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use crate::platform::{
    error::{Error, Result},
    locks::lock,
};

/// How many of the largest bodies fit.
const IN_ALL: usize = 8;
const EACH: usize = 2;

#[derive(Clone)]
pub(crate) struct SharedLimit {
    each: usize,
    in_all: usize,
    held: Arc<Mutex<Held>>,
}

#[derive(Default)]
struct Held {
    total: usize,
    by_caller: HashMap<String, usize>,
}

/// Given back when dropped.
pub(crate) struct Reservation {
    limit: SharedLimit,
    caller: String,
    amount: usize,
}

impl SharedLimit {
    pub(crate) fn for_bodies_of(largest: usize) -> Self {
        Self::new(largest.saturating_mul(EACH), largest.saturating_mul(IN_ALL))
    }

    pub(crate) fn new(each: usize, in_all: usize) -> Self {
        Self { each, in_all, held: Arc::default() }
    }

    /// One connection or socket. None if the caller, or all of them together, have too many.
    pub(crate) fn take_one(&self, caller: &str) -> Option<Reservation> {
        let mut one = self.share(caller);
        one.grow(1).ok().map(|()| one)
    }

    /// Those who hold all that one caller can.
    pub(crate) fn full_callers(&self) -> Vec<String> {
        let held = lock(&self.held);
        held.by_caller
            .iter()
            .filter(|(_, own)| **own >= self.each)
            .map(|(caller, _)| caller.clone())
            .collect()
    }

    /// It starts empty.
    pub(crate) fn share(&self, caller: &str) -> Reservation {
        Reservation { limit: self.clone(), caller: caller.to_owned(), amount: 0 }
    }
}

impl Reservation {
    pub(crate) fn grow(&mut self, amount: usize) -> Result<()> {
        let mut held = lock(&self.limit.held);
        let own = held.by_caller.get(&self.caller).unwrap_or(&0) + amount;
        if own > self.limit.each || held.total + amount > self.limit.in_all {
            return Err(Error::Unavailable(anyhow::anyhow!(
                "too many large bodies or replies at once"
            )));
        }
        held.by_caller.insert(self.caller.clone(), own);
        held.total += amount;
        self.amount += amount;
        Ok(())
    }

    /// Gives back all that it holds.
    pub(crate) fn release(&mut self) {
        if self.amount == 0 {
            return;
        }
        let mut held = lock(&self.limit.held);
        held.total -= self.amount;
        if let Some(own) = held.by_caller.get_mut(&self.caller) {
            *own -= self.amount;
            if *own == 0 {
                held.by_caller.remove(&self.caller);
            }
        }
        self.amount = 0;
    }

    /// Grows until it holds `amount`.
    pub(crate) fn reach(&mut self, amount: usize) -> Result<()> {
        self.grow(amount.saturating_sub(self.amount))
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.release();
    }
}
