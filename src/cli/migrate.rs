use crate::{
    cli::{Exit, print},
    platform::{settings::Settings, storage::Db},
};

pub(super) async fn run(settings: &Settings) -> Result<(), Exit> {
    let db = Db::new(settings).map_err(Exit::Usage)?;
    let applied = db.migrate().await?;
    db.close().await;
    print(&format!("The database is up to date. Migrations applied: {applied}."))
}
