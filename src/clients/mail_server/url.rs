//! A mail server as an operator names it.

use anyhow::{Context, bail};
use entity::identity::{Security, Server};
use percent_encoding::percent_decode_str;
use url::Url;

use super::Credential;

pub(crate) const SIEVE_PORT: u16 = 4190;

/// Reads `smtp://user:password@host:port` and its like; `protocol` is `smtp`, `imap` or `sieve`. No error
/// quotes the URL, which may hold a password.
pub(crate) fn parse_url(
    text: &str,
    protocol: &str,
) -> anyhow::Result<(Server, Option<Credential>)> {
    let expected = format!(
        "expected {protocol}://user:password@host:port, with odd characters percent-encoded"
    );
    let url = Url::parse(text).context(expected.clone())?;
    let security = match (url.scheme().strip_prefix(protocol), url.query()) {
        (Some("s"), None) => Security::Tls,
        (Some(""), None) => Security::Starttls,
        (Some(""), Some("tls=none")) => Security::None,
        _ => bail!(
            "use {protocol}:// for STARTTLS, {protocol}s:// for TLS, or {protocol}://…?tls=none for neither"
        ),
    };
    let usual_port = match (protocol, security) {
        ("imap", Security::Tls) => 993,
        ("imap", _) => 143,
        ("sieve", _) => SIEVE_PORT,
        (_, Security::Tls) => 465,
        (_, Security::Starttls) => 587,
        (_, Security::None) => 25,
    };
    let decode = |part: &str| percent_decode_str(part).decode_utf8_lossy().into_owned();
    let server = Server {
        host: url.host_str().context(expected)?.trim_matches(['[', ']']).to_owned(),
        port: url.port().unwrap_or(usual_port),
        security,
        username: decode(url.username()),
    };
    Ok((server, url.password().map(|password| Credential::Password(decode(password).into()))))
}
