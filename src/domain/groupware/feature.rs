//! What groupware objects have and declare.

use async_trait::async_trait;
use entity::{contact_address, correspondent, groupware_object};

use crate::{
    kernel::{Feature, transaction::Tx},
    platform::{error::Result, storage::Table},
};

#[derive(Default)]
pub(crate) struct Groupware {
    pub(super) directory: super::directory::Directory,
}

#[async_trait]
impl Feature for Groupware {
    fn tables(&self) -> Vec<Table> {
        vec![
            Table::of::<groupware_object::Entity>(100),
            Table::of::<contact_address::Entity>(500),
            Table::of::<correspondent::Entity>(500),
        ]
    }

    async fn clean_up(&self, tx: &mut Tx, user_id: &str) -> Result<()> {
        super::restore::purge(tx, user_id).await
    }
}
