//! How well a connection to PostgreSQL is protected: as its URL says, or else as well as can be.

use std::net::IpAddr;

use anyhow::ensure;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

pub(super) const ADVICE: &str = "Without `sslmode`, a host off loopback needs TLS and a certificate for its name. Add sslrootcert=FILE to the URL for a private authority, or sslmode=disable on a network that you trust";

type Parameter = (String, String);

/// Whether leaving out this parameter, which the driver lacks, would protect less than it asks for.
pub(super) fn is_needed(name: &str, value: &str) -> bool {
    match name.to_lowercase().replace(['-', '_'], "").as_str() {
        "channelbinding" | "gssencmode" | "sslcertmode" => value == "require",
        "sslminprotocolversion" => value == "tlsv1.3",
        "sslpassword"
        | "sslsni"
        | "sslcompression"
        | "sslnegotiation"
        | "sslmaxprotocolversion" => false,
        "requireauth" | "requirepeer" => true,
        name => name.starts_with("ssl") || name.starts_with("tls"),
    }
}

/// Also returns whether the mode is ours.
pub(super) fn secured(
    key: &str,
    host: PgConnectOptions,
    parameters: &[Parameter],
) -> anyhow::Result<(PgConnectOptions, bool)> {
    let given = |names: &[&str], variable: &str| {
        let in_url = parameters.iter().rfind(|(name, _)| names.contains(&name.as_str()));
        in_url.map(|(_, value)| value.clone()).or_else(|| std::env::var(variable).ok())
    };
    for variable in ["PGCHANNELBINDING", "PGGSSENCMODE", "PGSSLCRL", "PGSSLCRLDIR", "PGREQUIREAUTH"]
    {
        let value = std::env::var(variable).unwrap_or_default();
        ensure!(
            value.is_empty() || !is_needed(&variable[2..], &value),
            "Postern cannot honour {variable}. Unset it, and protect the connection with sslmode=verify-full"
        );
    }
    let has_roots = given(&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT").is_some();
    // The driver trusts the system's authorities beside the file, so only a check of the name is worth anything.
    let wants_the_file_alone = match host.get_ssl_mode() {
        PgSslMode::VerifyCa => true,
        PgSslMode::Require => has_roots,
        _ => false,
    };
    ensure!(
        !wants_the_file_alone,
        "`{key}`: Postern cannot check a certificate's authority without its name, as sslmode=verify-ca does, and sslmode=require with `sslrootcert`. Write sslmode=verify-full, and use a host name that the certificate has"
    );
    let address = given(&["hostaddr"], "PGHOSTADDR").filter(|address| !address.is_empty());
    let is_local =
        host.get_socket().is_some() || is_local(address.as_deref().unwrap_or(host.get_host()));
    if is_local || given(&["sslmode", "ssl-mode"], "PGSSLMODE").is_some() {
        return Ok((host, false));
    }
    Ok((host.ssl_mode(PgSslMode::VerifyFull), true))
}

fn is_local(host: &str) -> bool {
    host.starts_with('/')
        || host.eq_ignore_ascii_case("localhost")
        || host.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback())
}
