//! Trying each system that the settings name, and saying what to fix. It changes nothing.

use anyhow::{Context, anyhow, bail, ensure};
use chrono::TimeDelta;

use crate::{
    clients::keycloak::{AdminApi, Realm},
    domain::{app::App, auth::OutboxWatcher, notifications},
    ops::key_rotation,
    platform::error::Error,
};

/// A sender that is alive asks at least twice as often.
const SENDER_SILENCE: TimeDelta = TimeDelta::seconds(90);

pub struct Finding {
    pub subject: &'static str,
    /// What was seen, or what is wrong and how to fix it.
    pub result: anyhow::Result<String>,
}

pub async fn examine(app: &App, token: Option<&str>) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut note = |subject, result: anyhow::Result<String>| {
        let is_ok = result.is_ok();
        findings.push(Finding { subject, result });
        is_ok
    };
    if note("database", database(app).await) {
        note("secret keys", secret_keys(app).await);
        note("outbox", outbox(app).await);
    }
    if note("keycloak", realm(app).await) {
        if let Some(token) = token {
            note("token", explain(app, token).await);
        }
        if let Some(api) = &app.keycloak
            && note("admin api", rights(api).await)
            && !app.settings.keycloak.poll_interval.is_zero()
        {
            note("events", events(api).await);
        }
    }
    note("relay", relay(app).await);
    if app.settings.redis.url.is_some() {
        let answers = app.token_cache.is_reachable().await.then(|| "It answers.".to_owned());
        note("redis", answers.context("It does not answer. Check `redis.url`. Meanwhile each node caches tokens by itself."));
    }
    findings
}

async fn database(app: &App) -> anyhow::Result<String> {
    let pending = app.db.pending_migrations().await?;
    ensure!(
        pending == 0,
        "{pending} migrations are missing. Run `postern migrate`, or start `postern serve`."
    );
    Ok("It answers, and its schema is current.".to_owned())
}

async fn secret_keys(app: &App) -> anyhow::Result<String> {
    let orphans = key_rotation::count_orphans(app).await.map_err(Error::into_cause)?;
    ensure!(
        orphans == 0,
        "{orphans} stored secrets were encrypted with a key that is not in `secret_keys`. Put it back, after the first."
    );
    Ok("Every stored secret has its key.".to_owned())
}

async fn outbox(app: &App) -> anyhow::Result<String> {
    let stats =
        notifications::stats(&OutboxWatcher::operator(app)).await.map_err(Error::into_cause)?;
    let is_served = stats.last_claim_at.is_some_and(|time| app.clock.now() - time < SENDER_SILENCE);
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

async fn realm(app: &App) -> anyhow::Result<String> {
    let realm = Realm::new(&app.settings.keycloak)?;
    let advice = "Check `keycloak.issuer`: it is the realm's address as browsers reach it, such as https://id.example.org/realms/acme";
    let keys = realm.signing_keys().await.map_err(|error| anyhow!("{error:#}. {advice}."))?;
    Ok(format!(
        "{} answers. Signing keys: {}. To check your app's audience, pass one of its tokens with --token.",
        realm.issuer,
        keys.len()
    ))
}

async fn explain(app: &App, token: &str) -> anyhow::Result<String> {
    let token = app
        .verifier
        .verify(token.trim().trim_start_matches("Bearer "), app.clock.now())
        .await
        .map_err(Error::into_cause)?;
    let kind = if token.session.is_some() { "a person" } else { "a service account" };
    Ok(format!("It is good, and names {kind} with the roles [{}].", token.roles.join(", ")))
}

async fn rights(api: &AdminApi) -> anyhow::Result<String> {
    let missing = api.missing_rights().await.map_err(Error::into_cause)?;
    ensure!(
        missing.is_empty(),
        "The service account lacks {}. Assign these roles of realm-management to it.",
        missing.join(", ")
    );
    Ok("The service account has its rights.".to_owned())
}

async fn events(api: &AdminApi) -> anyhow::Result<String> {
    match api.stores_events().await.map_err(Error::into_cause)? {
        (true, true) => Ok("User and admin events are stored.".to_owned()),
        (of_users, _) => bail!(
            "{} events are switched off, so changes made in Keycloak go unnoticed. Turn on \"Save events\" for both kinds under Realm settings, Events.",
            if of_users { "Admin" } else { "User" }
        ),
    }
}

async fn relay(app: &App) -> anyhow::Result<String> {
    let relay = app
        .mailer()
        .relay
        .as_ref()
        .context("There is none, so local identities cannot send. Set `mail.relay_url`.")?;
    let advice =
        "Check `mail.relay_url`: smtp:// is STARTTLS, smtps:// is TLS, and ?tls=none is neither.";
    relay.open().await.map_err(|failure| anyhow!("{} {advice}", failure.message))?.close().await;
    Ok("It takes our connection.".to_owned())
}
