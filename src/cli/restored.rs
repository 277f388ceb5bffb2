use super::{Exit, print};
use crate::{
    domain::app::App,
    ops::restore::{self, Report},
    platform::{
        clock::Clock,
        error::Error,
        settings::Settings,
        storage::{Schema, instance, signals::Topic},
    },
};

#[derive(clap::Args)]
pub struct Args {
    /// The database lacks nothing and has no other instance: it was only moved or upgraded. Its mail goes out as planned
    #[arg(long)]
    moved: bool,
    /// No other database uses `files.url`, so files that this one does not name may be removed
    #[arg(long)]
    take_files: bool,
}

pub async fn run(args: &Args, settings: Settings) -> Result<(), Exit> {
    let app = App::new(settings, Clock::default(), None).map_err(Exit::Usage)?;
    if let Schema::Absent = app.db.inspect().await? {
        return Err(anyhow::anyhow!(
            "the database in `database.url` is empty. Restore the backup to it first"
        )
        .into());
    }
    app.db.migrate().await?;
    if args.moved {
        adopt(&app, args.take_files.then_some(true)).await?;
        return print(
            "The database is the site's own here, and its queued mail goes out as planned.",
        );
    }
    let is_held = app.db.standing().await?.is_copy;
    if !is_held && app.db.running_nodes().await.map_err(Error::from)? > 0 {
        tracing::warn!(
            "a node is running on this database, and may have sent some mail again already"
        );
    }
    let Report { drafts, deliveries, links, feeds } = restore::settle(&app).await?;
    adopt(&app, Some(args.take_files)).await?;
    print(&format!(
        "Drafts that were scheduled, and are now UNCONFIRMED: {drafts}\n\
         Notification mails that were queued, and are now FAILED: {deliveries}\n\
         One-time links that no longer work: {links}\n\
         Change feeds whose cursors get a RESET: {feeds}"
    ))?;
    if app.file_store.is_some() && !args.take_files {
        print(instance::KEEPS_FILES)?;
    }
    Ok(())
}

async fn adopt(app: &App, owns_files: Option<bool>) -> Result<(), Exit> {
    app.db.adopt(owns_files).await?;
    app.signals.raise(Topic::instance());
    app.signals.flush(&app.db).await;
    app.db.close().await;
    Ok(())
}
