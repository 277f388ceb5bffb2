use std::path::Path;

use anyhow::anyhow;

use crate::{
    api::http,
    cli::{Exit, print, variables},
    ops::{
        Node,
        doctor::{self, Finding},
    },
    platform::{clock::Clock, settings, telemetry::logging},
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// An access token from your app, to learn whether it is accepted and if not, why
    #[arg(long, value_name = "JWT")]
    token: Option<String>,
}

/// It takes the steps of `serve` short of listening and migrating, and goes on past each fault.
pub(super) async fn run(args: &Args, config: Option<&Path>) -> Result<(), Exit> {
    let (settings, mut faults) =
        settings::load_what_is_good(config, variables()).map_err(Exit::Usage)?;
    faults.note(logging::start(&settings));
    let node = faults.note(Node::new(&settings, Clock::default()));
    faults.note(settings.refuse_known_secrets());
    faults.note(http::check_settings(&settings));

    let refused = faults
        .0
        .iter()
        .map(|fault| Finding { subject: "settings", result: Err(anyhow!("{fault}")) });
    let mut findings: Vec<Finding> = refused.collect();
    if config.is_none() && Path::new("postern.toml").exists() {
        let advice = "The postern.toml in this folder was not read. Name it with --config.";
        findings.push(Finding { subject: doctor::WARNING, result: Ok(advice.to_owned()) });
    }
    findings.push(doctor::examine_addresses(&settings).await);
    findings.extend(
        doctor::examine_as_far_as_possible(&settings, node.as_ref(), args.token.as_deref()).await,
    );
    if let Some(node) = node {
        node.db.close().await;
    }
    for finding in &findings {
        print(&match &finding.result {
            Ok(doubt) if finding.subject == doctor::WARNING => format!("warn  {doubt}"),
            Ok(seen) => format!("ok    {}: {seen}", finding.subject),
            Err(error) => format!("FIX   {}: {error:#}", finding.subject),
        })?;
    }
    let summary = |count| anyhow!("things to fix: {count}");
    match findings.iter().filter(|finding| finding.result.is_err()).count() {
        0 => Ok(()),
        count if faults.0.is_empty() => Err(Exit::Failure(summary(count))),
        count => Err(Exit::Usage(summary(count))),
    }
}
