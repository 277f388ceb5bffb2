//! `database.url` for PostgreSQL, as other drivers and hosting platforms write it.

use anyhow::{Context, anyhow, bail};
use sqlx::{ConnectOptions, postgres::PgConnectOptions};
use url::Url;

/// The driver logs any other with its value, which may be a password.
const KNOWN: [&str; 18] = [
    "sslmode",
    "ssl-mode",
    "sslrootcert",
    "ssl-root-cert",
    "ssl-ca",
    "sslcert",
    "ssl-cert",
    "sslkey",
    "ssl-key",
    "statement-cache-capacity",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
];

/// No error quotes the URL.
pub fn parse(text: &str) -> anyhow::Result<PgConnectOptions> {
    // With such a character, the password's end lands in the path, the query or the fragment.
    let is_cut = |url: &Url| {
        url.username().is_empty()
            && (url.path().contains('@')
                || url.fragment().is_some()
                || url.query_pairs().any(|(name, _)| name.contains('@')))
    };
    let mut url = Url::parse(text).ok().filter(|url| !is_cut(url)).context(
        "`database.url` is not like postgres://user:password@host:5432/name. \
         In the password, percent-encode / as %2F, ? as %3F, # as %23 and @ as %40",
    )?;
    let mut kept: Vec<(String, String)> = Vec::new();
    for (name, value) in url.query_pairs().into_owned() {
        match (name.as_str(), value.to_lowercase().as_str()) {
            // First, so that an `sslmode` beside it decides.
            ("ssl" | "requiressl" | "tls", "true" | "1" | "on" | "require" | "") => {
                kept.insert(0, ("sslmode".into(), "require".into()));
            }
            ("ssl" | "requiressl" | "tls", "false" | "0" | "off") | ("sslrootcert", "system") => {}
            ("ssl" | "requiressl" | "tls", _) => bail!(
                "`database.url`: write sslmode=require or sslmode=verify-full instead of `{name}`"
            ),
            _ if KNOWN.contains(&name.as_str()) || name.starts_with("options[") => {
                kept.push((name, value));
            }
            _ => tracing::warn!("`database.url` has the parameter `{name}`, which Postern ignores"),
        }
    }
    if url.query_pairs().any(|(name, value)| name == "sslrootcert" && value == "system") {
        kept.insert(0, ("sslmode".into(), "verify-full".into()));
    }
    url.query_pairs_mut().clear().extend_pairs(kept);
    PgConnectOptions::from_url(&url)
        .map_err(|_| anyhow!("`database.url` has a bad `sslmode`, `port` or other parameter"))
}
