//! What every feature stands on. It knows none of them.

pub mod access;
pub mod changes;
mod context;
pub mod encrypted_columns;
mod feature;
pub mod files;
pub mod history;
pub mod hourly_limit;
pub mod jobs;
pub mod one_time_tokens;
pub mod transaction;
pub mod upkeep;

pub use context::Kernel;
pub use feature::{Feature, tables};
