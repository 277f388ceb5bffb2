use tokio_util::sync::CancellationToken;

use crate::{
    cli::{Exit, serve::stop_on_signal},
    domain::notifications::RemoteSender,
    kernel::jobs::worker,
    platform::settings::Settings,
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Be the standby: take only what has been due for this long, such as 300
    #[arg(long, value_name = "N", default_value_t = 0)]
    overdue_seconds: u32,
}

pub(super) async fn run(args: &Args, settings: &Settings) -> Result<(), Exit> {
    settings.refuse_known_secrets().map_err(Exit::Usage)?;
    let sender = RemoteSender::new(settings, args.overdue_seconds).map_err(Exit::Usage)?;
    let stopping = CancellationToken::new();
    stop_on_signal(&stopping);
    sender.check().await?;
    tracing::info!("sending notifications for {}", settings.public_link(""));
    worker::drive(sender, settings.notifications.concurrency, stopping).await;
    Ok(())
}
