use anyhow::anyhow;

use super::{Exit, print};
use crate::{
    domain::app::App,
    ops::doctor,
    platform::{clock::Clock, settings::Settings},
};

#[derive(clap::Args)]
pub struct Args {
    /// An access token from your app, to learn whether it is accepted and if not, why
    #[arg(long, value_name = "JWT")]
    token: Option<String>,
}

pub async fn run(args: &Args, settings: Settings) -> Result<(), Exit> {
    let app = App::new(settings, Clock::default(), None).map_err(Exit::Usage)?;
    let findings = doctor::examine(&app, args.token.as_deref()).await;
    for finding in &findings {
        print(&match &finding.result {
            Ok(seen) => format!("ok    {}: {seen}", finding.subject),
            Err(error) => format!("FIX   {}: {error:#}", finding.subject),
        })?;
    }
    match findings.iter().filter(|finding| finding.result.is_err()).count() {
        0 => Ok(()),
        count => Err(anyhow!("things to fix: {count}").into()),
    }
}
