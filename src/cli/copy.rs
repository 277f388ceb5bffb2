use indicatif::ProgressBar;

use crate::{
    cli::{Exit, print},
    kernel,
    ops::Node,
    platform::{
        clock::Clock,
        settings::Settings,
        storage::copy::{self, Outcome, Progress},
    },
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// An empty PostgreSQL database. Its password can come from PGPASSWORD or ~/.pgpass
    #[arg(long, value_name = "URL")]
    to: String,
}

pub(super) async fn run(args: &Args, settings: &Settings) -> Result<(), Exit> {
    let node = Node::new(settings, Clock::default()).map_err(Exit::Usage)?;
    let (source, tables) = (&node.db, kernel::tables(&node.features.all));
    let target = copy::open_target(&args.to).map_err(Exit::Usage)?;
    let bar = ProgressBar::no_length();
    let show = |progress| match progress {
        Progress::Started { rows } => bar.set_length(rows),
        Progress::Rows(rows) => bar.inc(rows),
        Progress::Table { name, rows } => {
            bar.suspend(|| drop(print(&format!("{name}: {rows} rows"))));
        }
    };
    let outcome = copy::copy(&tables, source, &target, &show).await;
    bar.finish_and_clear();
    source.close().await;
    target.close().await;
    let what = match outcome? {
        Outcome::Copied => "The copy is complete",
        Outcome::Compared => "The copy was complete already",
    };
    print(&format!(
        "{what}: every row is the same as in the source. Point `database.url` at it, and keep `secret_keys`."
    ))
}
