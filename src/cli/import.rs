use anyhow::anyhow;

use super::{Exit, print};
use crate::{
    clients::roundcube::{self, Roundcube},
    domain::roundcube_import::{Counts, Import},
    kernel::access::Admin,
    ops::Node,
    platform::{clock::Clock, settings::Settings},
};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Import contacts, groups, collected recipients, names and signatures. It can be run again
    Roundcube {
        /// Roundcube's database, as in its `db_dsnw`: `sqlite:////path`, `pgsql://…` or `mysql://…`
        #[arg(long, value_name = "URL", env = "ROUNDCUBE_DSN", hide_env_values = true)]
        from: String,
        /// Its `db_prefix`
        #[arg(long, value_name = "TEXT", default_value = "")]
        prefix: String,
        /// Take only the users who signed in to this IMAP host
        #[arg(long, value_name = "HOST")]
        mail_host: Option<String>,
        /// Add this to usernames that have no domain, where names at the store have one
        #[arg(long, value_name = "DOMAIN")]
        domain: Option<String>,
        /// List what would be imported and skipped, and change nothing
        #[arg(long)]
        dry_run: bool,
    },
}

pub(super) async fn run(command: &Command, settings: &Settings) -> Result<(), Exit> {
    let Command::Roundcube { from, prefix, mail_host, domain, dry_run } = command;
    let address = roundcube::address(from).map_err(|error| Exit::Usage(error.context("--from")))?;
    let node = Node::new(settings, Clock::default()).map_err(Exit::Usage)?;
    if settings.mail.store.is_none() {
        return Err(Exit::Usage(anyhow!(
            "set `mail.store`: users are matched by their name there"
        )));
    }
    let source = Roundcube::open(&address, prefix).await?;
    node.db.migrate().await?;
    let admin = Admin::operator(&node);
    let import = Import {
        identities: &node.features.identities,
        admin: &admin,
        source,
        mail_host: mail_host.as_deref(),
        domain: domain.as_deref(),
        is_dry_run: *dry_run,
    };
    // Roundcube's users chose these texts, which must not steer the terminal.
    let skip = |name: &str, what: &str| {
        drop(print(&format!("Skipped for {name}: {what}").replace(char::is_control, " ")));
    };
    // The exchange lets open tabs see their new contacts at once.
    let counts = tokio::select! {
        counts = import.run(skip) => counts,
        never = node.signals.exchange(&node.db) => match never {},
    };
    node.signals.flush(&node.db).await;
    let Counts { users, contacts, unchanged, groups, recipients, senders } = counts?;
    let (known, remark) = if *dry_run {
        (String::new(), " (dry run: nothing was changed)")
    } else {
        (format!(" ({unchanged} unchanged)"), "")
    };
    print(&format!(
        "Users: {users}. Contacts: {contacts}{known}. Groups: {groups}. Collected recipients: {recipients}. Names and signatures: {senders}.{remark}"
    ))
}
