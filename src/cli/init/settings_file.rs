//! The text of a new site's postern.toml. Its paths are absolute, so it works from any folder.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use url::Url;

use super::answers::{Answers, Args};
use crate::{
    clients::keycloak::setup::{AUDIENCE, SERVICE_CLIENT},
    platform::settings::without_slash,
};

pub(super) const NAME: &str = "postern.toml";
pub(super) const KEYS: &str = "secret-keys";
pub(super) const CLIENT_SECRET: &str = "client-secret";
pub(super) const RELAY_URL: &str = "relay-url";

const IN_A_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// Where to listen, if `public_url` leads straight to this machine and not to a proxy.
pub(super) fn direct_address(public_url: &Url) -> Option<String> {
    let host = public_url.host_str()?.replace("localhost", "127.0.0.1");
    let is_local = host
        .trim_matches(['[', ']'])
        .parse::<std::net::IpAddr>()
        .is_ok_and(|address| address.is_loopback());
    (is_local && public_url.scheme() == "http")
        .then(|| format!("{host}:{}", public_url.port().unwrap_or(80)))
}

pub(super) fn text(
    args: &Args,
    answers: &Answers,
    issuer: &str,
    folder: &Path,
    is_closed_realm: bool,
) -> anyhow::Result<String> {
    // JSON's strings are TOML's too.
    let line = |key: &str, value: &str| format!("{key} = {}\n", serde_json::Value::from(value));
    let path = |key: &str, file: &Path| line(key, &file.to_string_lossy());
    let listen = direct_address(&answers.public_url).map_or_else(
        || "# Your TLS proxy passes requests for public_url on to this address.\nlisten = \"127.0.0.1:8080\"\ntrusted_proxies = [\"127.0.0.1\"]\n".to_owned(),
        |address| line("listen", &address),
    );
    let database = format!(
        "sqlite://{}",
        utf8_percent_encode(&folder.join("postern.db").to_string_lossy(), IN_A_PATH)
    );
    let reached_at = without_slash(&answers.realm_url);
    Ok([
        "# Check your changes with `postern doctor`. Postern's deploy/postern.toml lists every key.\n"
            .to_owned(),
        listen,
        line("public_url", without_slash(&answers.public_url)),
        line("app_url", without_slash(&answers.app_url)),
        if answers.has_one_address() { String::new() } else { format!("cors_origins = [\"{}\"]\n", answers.app_url.origin().ascii_serialization()) },
        "# It encrypts mail passwords. Keep a copy, apart from the database's backups.\n"
            .to_owned(),
        path("secret_keys_file", &folder.join(KEYS)),
        "\n[database]\n# Several nodes need postgres://user:password@host/name.\n".to_owned(),
        line("url", &database),
        "\n[keycloak]\n".to_owned(),
        line("issuer", issuer),
        if issuer == reached_at { String::new() } else { line("internal_url", reached_at) },
        args.ca_file
            .as_ref()
            .map(std::path::absolute)
            .transpose()?
            .map(|file| path("ca_file", &file))
            .unwrap_or_default(),
        line("audience", AUDIENCE),
        line("client_id", SERVICE_CLIENT),
        path("client_secret_file", &folder.join(CLIENT_SECRET)),
        "\n[mail]\n".to_owned(),
        line("domain", &answers.mail_domain),
        match args.relay_url {
            Some(_) => path("relay_url_file", &folder.join(RELAY_URL)),
            None => "# relay_url = \"smtp://user:password@relay.example.org:587\"\n".to_owned(),
        },
        answers.store.as_ref().map(|store| format!("\n[mail.store]\n{}{}{}", line("imap_url", &store.imap), line("sieve_url", &store.sieve), line("auth", "token"))).unwrap_or_default(),
format!("\n[accounts]\n# Suggests colleagues as recipients. Only for a realm in which people cannot register.\n{}directory = true\n", if is_closed_realm { "" } else { "# " }),
if answers.has_one_address() {
            let on = if cfg!(feature = "webmail") { "" } else { "# " };
            format!("\n[webmail]\n{on}enabled = true\n{}", line("client_id", args.app_client.trim()))
        } else {
            String::new()
        },
    ]
    .concat())
}

/// The settings of `text` that `kept` does not have. Another database or key would lose a site's data.
pub(super) fn lacking(text: &str, kept: &str) -> Vec<String> {
    let (mut table, mut lacking) = (String::new(), Vec::new());
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        if line.starts_with('[') {
            table = format!("{}.", line.trim_matches(['[', ']']));
        } else if line.contains(" = ")
            && !kept.contains(line)
            && table != "database."
            && !line.starts_with("secret_keys")
        {
            lacking.push(format!("{table}{line}"));
        }
    }
    lacking
}
