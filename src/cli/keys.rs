use anyhow::anyhow;
use serde_json::json;

use crate::{
    cli::{Exit, print},
    domain::audit,
    kernel::encrypted_columns::{self, RotationReport},
    ops::Node,
    platform::{clock::Clock, encryption, settings::Settings},
};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print a new key for `secret_keys`
    Generate,
    /// Encrypt every stored secret again, under the first key in `secret_keys`
    Rotate {
        /// Erase the secrets that no key decrypts; their users must then enter them again
        #[arg(long)]
        discard_unreadable: bool,
    },
}

pub(super) async fn run(
    command: &Command,
    settings: impl FnOnce() -> Result<Settings, Exit>,
) -> Result<(), Exit> {
    let Command::Rotate { discard_unreadable } = command else {
        return print(&encryption::generate_key());
    };
    let node = Node::new(&settings()?, Clock::default()).map_err(Exit::Usage)?;
    node.db.migrate().await?;
    let RotationReport { encrypted_anew, discarded, unreadable } =
        encrypted_columns::rotate(&node, &node.features.all, *discard_unreadable).await?;
    audit::record_command(
        &node,
        "keys rotate",
        json!({ "encrypted": encrypted_anew, "discarded": discarded }),
    )
    .await?;
    print(&format!("{encrypted_anew} secrets encrypted again, {discarded} discarded."))?;
    refuse_unreadable(unreadable)?;
    print("The first key now decrypts all of them.")
}

pub(super) fn refuse_unreadable(count: u64) -> Result<(), Exit> {
    if count == 0 {
        return Ok(());
    }
    Err(Exit::Usage(anyhow!(
        "no key in `secret_keys` opens {count} of the stored secrets. Put the key that encrypted them back, after the first. \
         If it is lost for good, `postern keys rotate --discard-unreadable` erases them."
    )))
}
