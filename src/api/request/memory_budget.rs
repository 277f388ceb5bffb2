//! Memory that requests in progress may hold together, and of which no caller can take all.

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
pub struct MemoryBudget {
    largest: usize,
    held: Arc<Mutex<Held>>,
}

#[derive(Default)]
struct Held {
    total: usize,
    by_caller: HashMap<String, usize>,
}

/// Given back when dropped.
pub struct Reservation {
    budget: MemoryBudget,
    caller: String,
    bytes: usize,
}

impl MemoryBudget {
    pub fn for_bodies_of(largest: usize) -> Self {
        Self { largest, held: Arc::default() }
    }

    /// It starts empty.
    pub fn share(&self, caller: &str) -> Reservation {
        Reservation { budget: self.clone(), caller: caller.to_owned(), bytes: 0 }
    }
}

impl Reservation {
    pub fn grow(&mut self, bytes: usize) -> Result<()> {
        let (largest, mut held) = (self.budget.largest, lock(&self.budget.held));
        let own = held.by_caller.get(&self.caller).unwrap_or(&0) + bytes;
        if own > largest.saturating_mul(EACH) || held.total + bytes > largest.saturating_mul(IN_ALL)
        {
            return Err(Error::Unavailable(anyhow::anyhow!("too many large bodies at once")));
        }
        held.by_caller.insert(self.caller.clone(), own);
        held.total += bytes;
        self.bytes += bytes;
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        let mut held = lock(&self.budget.held);
        held.total -= self.bytes;
        if let Some(own) = held.by_caller.get_mut(&self.caller) {
            *own -= self.bytes;
            if *own == 0 {
                held.by_caller.remove(&self.caller);
            }
        }
    }
}
