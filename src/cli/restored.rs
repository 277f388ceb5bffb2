use serde_json::json;

use crate::{
    cli::{Exit, print},
    domain::audit,
    ops::{Node, restore},
    platform::{
        clock::Clock,
        error::Error,
        settings::Settings,
        storage::{Schema, instance, signals::Topic},
    },
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The database lacks nothing and has no other instance: it was only moved or upgraded. Its mail goes out as planned
    #[arg(long)]
    moved: bool,
    /// No other database uses `files.url`, so files that this one does not name may be removed
    #[arg(long)]
    take_files: bool,
}

pub(super) async fn run(args: &Args, settings: &Settings) -> Result<(), Exit> {
    let node = Node::new(settings, Clock::default()).map_err(Exit::Usage)?;
    if let Schema::Absent = node.db.inspect().await? {
        return Err(anyhow::anyhow!(
            "the database in `database.url` is empty. Restore the backup to it first"
        )
        .into());
    }
    node.db.migrate().await?;
    audit::record_command(
        &node,
        "restored",
        json!({ "moved": args.moved, "takeFiles": args.take_files }),
    )
    .await?;
    if args.moved {
        adopt(&node, args.take_files.then_some(true)).await?;
        return print(
            "The database is the site's own here, and its queued mail goes out as planned.",
        );
    }
    let is_held = node.db.standing().await?.is_copy;
    if !is_held && node.db.running_nodes().await.map_err(Error::from)? > 0 {
        tracing::warn!(
            "a node is running on this database, and may have sent some mail again already"
        );
    }
    let report = restore::settle(&node).await?;
    adopt(&node, Some(args.take_files)).await?;
    print(&report.join("\n"))?;
    if node.file_store.is_some() && !args.take_files {
        print(instance::KEEPS_FILES)?;
    }
    Ok(())
}

async fn adopt(node: &Node, owns_files: Option<bool>) -> Result<(), Exit> {
    node.db.adopt(owns_files).await?;
    node.signals.raise(Topic::instance());
    node.signals.flush(&node.db).await;
    node.db.close().await;
    Ok(())
}
