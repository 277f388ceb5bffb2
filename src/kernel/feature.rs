//! How a feature tells the node what it has.

use std::sync::Arc;

use async_trait::async_trait;

use super::{Kernel, encrypted_columns::EncryptedColumn, jobs::Workers, transaction::Tx};
use crate::platform::{error::Result, storage::Table};

/// A user's rows need no step for their erasure: each table refers to `users`, and cascades.
#[async_trait]
pub(crate) trait Feature: Send + Sync {
    /// Each after those that it refers to.
    fn tables(&self) -> Vec<Table> {
        Vec::new()
    }

    fn encrypted_columns(&self) -> Vec<EncryptedColumn> {
        Vec::new()
    }

    fn jobs(self: Arc<Self>, _workers: &mut Workers) {}

    /// Daily for each user, under their lock: drops what is past its retention.
    async fn clean_up(&self, _tx: &mut Tx, _user_id: &str) -> Result<()> {
        Ok(())
    }

    /// Hourly: drops what has expired and is not left to [`Self::clean_up`].
    async fn sweep(&self, _tx: &mut Tx) -> Result<()> {
        Ok(())
    }

    /// Holds back what may have been done since the backup. Returns a line for the operator.
    async fn after_restore(&self, _kernel: &Kernel) -> Result<Option<String>> {
        Ok(None)
    }
}

/// All but `instance`, of which each database has its own. Each comes after those that it refers to.
pub(crate) fn tables(features: &[Arc<dyn Feature>]) -> Vec<Table> {
    let own = [
        Table::of::<entity::user::Entity>(500),
        Table::of::<entity::revision::Entity>(200),
        Table::of::<entity::change::Entity>(1000),
        Table::of::<entity::usage::Entity>(500),
        Table::of::<entity::ticket::Entity>(500),
        Table::of::<entity::job::Entity>(500),
        Table::of::<entity::state::Entity>(500),
        Table::of::<entity::lease::Entity>(500),
    ];
    own.into_iter().chain(features.iter().flat_map(|feature| feature.tables())).collect()
}
