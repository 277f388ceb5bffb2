//! What every feature stands on. It knows none of them.

pub(crate) mod access;
pub(crate) mod changes;
mod context;
pub(crate) mod encrypted_columns;
mod feature;
pub(crate) mod files;
pub(crate) mod history;
pub(crate) mod hourly_limit;
pub(crate) mod jobs;
pub(crate) mod leases;
pub(crate) mod one_time_tokens;
pub(crate) mod transaction;
pub(crate) mod upkeep;

pub(crate) use context::Kernel;
pub(crate) use feature::{Feature, tables};
