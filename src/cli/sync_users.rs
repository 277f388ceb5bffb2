use indicatif::ProgressBar;
use serde_json::json;

use crate::{
    cli::{Exit, print},
    domain::{
        audit,
        users::{self, Summary},
    },
    kernel::access::Admin,
    ops::Node,
    platform::{clock::Clock, settings::Settings},
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Count what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
}

pub(super) async fn run(args: &Args, settings: &Settings) -> Result<(), Exit> {
    let node = Node::new(settings, Clock::default()).map_err(Exit::Usage)?;
    if node.keycloak.is_none() {
        return Err(Exit::Usage(anyhow::anyhow!(
            "set `keycloak.client_id` and `keycloak.client_secret`: a sync needs the Admin API"
        )));
    }
    node.db.migrate().await?;
    let bar = ProgressBar::no_length();
    let show = |done: u64, total: u64| {
        bar.set_length(total.max(done));
        bar.set_position(done);
    };
    let admin = Admin::operator(&node);
    // The exchange lets running nodes hear at once of a user who is disabled here.
    let summary = tokio::select! {
        summary = users::sync(&admin, args.dry_run, show) => summary,
        never = node.signals.exchange(&node.db) => match never {},
    };
    bar.finish_and_clear();
    node.signals.flush(&node.db).await;
    let Summary { created, updated, disabled, unchanged } = summary?;
    if !args.dry_run {
        audit::record_command(
            &node,
            "sync-users",
            json!({ "created": created, "updated": updated, "disabled": disabled }),
        )
        .await?;
    }
    let remark = if args.dry_run { " (dry run: nothing was changed)" } else { "" };
    print(&format!(
        "{created} created, {updated} updated, {disabled} disabled, {unchanged} unchanged{remark}"
    ))
}
