//! Trying each system that the settings name, and saying what to fix. It leaves all as it was.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};

use anyhow::{Context, anyhow, bail, ensure};
use chrono::TimeDelta;

mod files;
mod realm;
mod store;

use crate::{
    clients::{mail_server::Connector, oauth::TokenCache, smtp::relay::Relay},
    domain::notifications,
    kernel::{access::OutboxWatcher, encrypted_columns},
    ops::Node,
    platform::{
        error::Error,
        settings::Settings,
        storage::{Db, Schema, instance},
        tls,
    },
};

/// A sender that is alive asks at least twice as often.
const SENDER_SILENCE: TimeDelta = TimeDelta::seconds(90);
/// The subject of what works, and is probably not what was meant.
pub(crate) const WARNING: &str = "warning";

pub(crate) struct Finding {
    pub subject: &'static str,
    /// What was seen, or what is wrong and how to fix it.
    pub result: anyhow::Result<String>,
}

#[derive(Default)]
struct Findings(Vec<Finding>);

impl Findings {
    /// Returns whether all is well.
    fn note(&mut self, subject: &'static str, result: anyhow::Result<String>) -> bool {
        let is_ok = result.is_ok();
        self.0.push(Finding { subject, result });
        is_ok
    }

    fn warn(&mut self, warning: String) {
        self.note(WARNING, Ok(warning));
    }
}

/// Without a node, some settings are at fault. Each system whose own settings are good is tried all the same.
pub(crate) async fn examine_as_far_as_possible(
    settings: &Settings,
    node: Option<&Node>,
    token: Option<&str>,
) -> Vec<Finding> {
    let (mut findings, review) = (Findings::default(), settings.review());
    for fault in review.faults {
        findings.note("settings", Err(anyhow!(fault)));
    }
    for doubt in review
        .doubts
        .iter()
        .chain(node.iter().flat_map(|node| node.features.notifications.mailer.warnings()))
    {
        findings.warn(doubt.clone());
    }
    let mut has_database = false;
    if let Ok(db) = Db::new(settings) {
        has_database = database(&mut findings, &db, settings, node).await;
        db.close().await;
    }
    let node = node.map(|node| (node, has_database));
    realm::examine(&mut findings, &settings.keycloak, &settings.public_link(""), token, node).await;
    if let Ok(relay) = Connector::new(&settings.mail)
        .and_then(|connector| Relay::from_settings(&settings.mail, &connector))
    {
        if let Some(Relay::Discard) = relay {
            findings.warn(Relay::DISCARDS.to_owned());
        }
        findings.note("relay", try_relay(relay).await);
    }
    store::examine(&mut findings, settings, node, token).await;
    if let (Some(_), Ok(cache)) = (&settings.redis.url, TokenCache::new(&settings.redis)) {
        let answers = cache.is_reachable().await.then(|| "It answers.".to_owned());
        findings.note("redis", answers.context("It does not answer. Check `redis.url`. Meanwhile each node caches tokens by itself."));
    }
    findings.0
}

/// Whether a node can listen at both of its addresses, or one does already.
pub(crate) async fn examine_addresses(settings: &Settings) -> Finding {
    let try_both = async {
        ensure!(
            settings.listen.port() == 0 || settings.metrics.listen != Some(settings.listen),
            "`metrics.listen` must differ from `listen`."
        );
        let own = listener("listen", settings.listen, "/healthz").await?;
        match settings.metrics.listen {
            Some(address) => listener("metrics.listen", address, "/metrics").await.map(|_| own),
            None => Ok(own),
        }
    };
    Finding { subject: "listen", result: try_both.await }
}

async fn listener(key: &str, mut address: SocketAddr, path: &str) -> anyhow::Result<String> {
    let Err(error) = TcpListener::bind(address) else { return Ok(format!("{address} is free.")) };
    let refusal = format!("`{key}`: cannot listen on {address}: {}.", error.kind());
    ensure!(error.kind() == std::io::ErrorKind::AddrInUse, refusal);
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    let http = reqwest::Client::builder()
        .tls_backend_preconfigured(tls::client_config(None)?)
        .no_proxy()
        .timeout(std::time::Duration::from_secs(3))
        .build()?;
    let Ok(reply) = http.get(format!("http://{address}{path}")).send().await else {
        bail!(refusal)
    };
    let is_ours = (reply.status().is_success() && reply.headers().contains_key("x-request-id"))
        || reply.text().await.is_ok_and(|text| text.contains("postern_db_up"));
    ensure!(is_ours, refusal);
    Ok(format!("A node is running at {address}."))
}

/// Returns whether its schema is current.
async fn database(
    findings: &mut Findings,
    db: &Db,
    settings: &Settings,
    node: Option<&Node>,
) -> bool {
    let schema = db.inspect().await;
    let (answers, is_current) = (schema.is_ok(), matches!(schema, Ok(Schema::Current)));
    findings.note(
        "database",
        schema.and_then(|schema| match schema {
            Schema::Absent => {
                Ok("It is empty. `postern serve` or `postern migrate` sets it up.".to_owned())
            }
            Schema::Behind(count) => bail!(
                "{count} migrations are missing. Run `postern migrate`, or start `postern serve`."
            ),
            Schema::Current => Ok("It answers, and its schema is current.".to_owned()),
        }),
    );
    if is_current {
        let standing = db.standing().await.map_err(Error::into_cause);
        if settings.files.url.is_some()
            && standing.as_ref().is_ok_and(|it| !it.is_copy && !it.owns_files)
        {
            findings.warn(instance::KEEPS_FILES.to_owned());
        }
        findings.note(
            "instance",
            standing.and_then(|standing| {
                ensure!(!standing.is_copy, instance::IS_COPY);
                Ok("The database is the site's own, and no copy.".to_owned())
            }),
        );
    }
    if answers {
        if let Some(result) = db.try_signal().await {
            findings.note(
                "signals",
                result.map(|()| "A signal for the other nodes comes back.".to_owned()),
            );
        }
        for result in db.inspect_replicas().await {
            findings.note("replica", result);
        }
    }
    if let Some(result) = files::examine(settings, is_current.then_some(db)).await {
        findings.note("files", result);
    }
    if let Some(node) = node.filter(|_| is_current) {
        findings.note("secret keys", secret_keys(node).await);
        findings.note("outbox", outbox(node).await);
    }
    is_current
}

async fn secret_keys(node: &Node) -> anyhow::Result<String> {
    let orphans = encrypted_columns::count_orphans(node, &node.features.all)
        .await
        .map_err(Error::into_cause)?;
    ensure!(
        orphans == 0,
        "{orphans} stored secrets were encrypted with a key that is not in `secret_keys`. Put it back, after the first."
    );
    Ok("Every stored secret has its key.".to_owned())
}

async fn outbox(node: &Node) -> anyhow::Result<String> {
    let stats =
        notifications::stats(&OutboxWatcher::operator(node)).await.map_err(Error::into_cause)?;
    let is_served =
        stats.last_claim_at.is_some_and(|time| node.clock.now() - time < SENDER_SILENCE);
    ensure!(
        is_served || stats.due == 0,
        "No sender is running, and deliveries are due: {}. Start `postern sender`, or `postern serve` with `notifications.sender` and `mail.relay_url`.",
        stats.due
    );
    Ok(format!(
        "Deliveries: {} due, {} scheduled, {} failed.",
        stats.due, stats.scheduled, stats.failed
    ))
}

async fn try_relay(relay: Option<Relay>) -> anyhow::Result<String> {
    let relay =
        relay.context("There is none, so local identities cannot send. Set `mail.relay_url`.")?;
    let advice = "Check `mail.relay_url`: smtp:// is STARTTLS, smtps:// is TLS, and ?tls=none is neither. \
        A certificate of your own goes in `mail.ca_file`.";
    relay.open().await.map_err(|failure| anyhow!("{} {advice}", failure.message))?.close().await;
    Ok("It takes our connection.".to_owned())
}
