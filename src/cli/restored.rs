use super::{Exit, print};
use crate::{
    domain::app::App,
    ops::restore::{self, Report},
    platform::{clock::Clock, error::Error, settings::Settings, storage::Schema},
};

pub async fn run(settings: Settings) -> Result<(), Exit> {
    let app = App::new(settings, Clock::default(), None).map_err(Exit::Usage)?;
    if let Schema::Absent = app.db.inspect().await? {
        return Err(anyhow::anyhow!(
            "the database in `database.url` is empty. Restore the backup to it first"
        )
        .into());
    }
    app.db.migrate().await?;
    if app.db.running_nodes().await.map_err(Error::from)? > 0 {
        tracing::warn!(
            "a node is running on this database, and may have sent some mail again already"
        );
    }
    let Report { drafts, deliveries, links, feeds } = restore::settle(&app).await?;
    app.db.close().await;
    print(&format!(
        "Drafts that were due, and are now UNCONFIRMED: {drafts}\n\
         Notification mails that were due, and are now FAILED: {deliveries}\n\
         One-time links that no longer work: {links}\n\
         Change feeds whose cursors get a RESET: {feeds}"
    ))
}
