use anyhow::anyhow;
use indicatif::ProgressBar;
use serde_json::json;

use crate::{
    cli::{Exit, print},
    domain::audit,
    kernel::files,
    ops::{
        Node,
        file_move::{self, Moved},
    },
    platform::{clock::Clock, settings::Settings},
};

/// Where there is no terminal for a bar, a line is printed for each so many files.
const FILES_A_LINE: u64 = 1000;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Move the attachments that are in the database to the store in `files.url`
    Move,
}

pub(super) async fn run(Command::Move: &Command, settings: &Settings) -> Result<(), Exit> {
    let node = Node::new(settings, Clock::default()).map_err(Exit::Usage)?;
    if node.file_store.is_none() {
        return Err(Exit::Usage(anyhow!("set `files.url` to the store that the files go to")));
    }
    node.db.migrate().await?;
    let store = files::store(&node).await?;
    audit::record_command(&node, "files move", json!({})).await?;
    let bar = ProgressBar::no_length();
    let show = |done: u64, total: u64| {
        bar.set_length(total.max(done));
        bar.set_position(done);
        if bar.is_hidden() && done.is_multiple_of(FILES_A_LINE) {
            drop(print(&format!("{done} of {total} files moved")));
        }
    };
    let moved = file_move::move_all(&node, store, show).await;
    bar.finish_and_clear();
    let Moved { files, bytes } = moved?;
    print(&format!("{files} files of {bytes} bytes moved, each read back and compared."))?;
    let (count, missing) = file_move::compare(&node, store).await?;
    node.db.close().await;
    if !missing.is_empty() {
        let names = missing.iter().take(20).cloned().collect::<Vec<_>>().join(", ");
        return Err(anyhow!(
            "of {count} files, the store lacks {}, or has them with another size: {names}",
            missing.len()
        )
        .into());
    }
    print(&format!("The store has all {count} files that the database names."))
}
