//! A PostgreSQL URL, as libpq, other drivers and hosting platforms write it.

use std::{borrow::Cow, time::Duration};

use anyhow::{Context, anyhow, bail, ensure};
use sqlx::{ConnectOptions, postgres::PgConnectOptions};
use url::Url;

use super::postgres_tls;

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

/// The parameters that hold a value for each host.
const LISTS: [&str; 3] = ["host", "hostaddr", "port"];

type Parameter = (String, String);

pub(super) struct Parsed {
    /// At least one.
    pub hosts: Vec<PgConnectOptions>,
    /// Whether some host is verified although the URL does not say so.
    pub is_verified_unasked: bool,
    pub connect_timeout: Option<Duration>,
}

/// `key` is the setting that holds the URL. No error quotes the URL.
pub(super) fn parse(key: &str, text: &str) -> anyhow::Result<Parsed> {
    let urls = one_for_each_host(text.trim()).with_context(|| {
        format!(
            "`{key}` is not like postgres://user:password@host:5432/name. \
             In the password, percent-encode / as %2F, ? as %3F, # as %23 and @ as %40"
        )
    })?;
    let (parameters, connect_timeout) = parameters(key, &urls[0])?;
    let values = |(name, value): &Parameter| -> Vec<String> {
        let is_list = LISTS.contains(&name.as_str());
        value.split(|c| is_list && c == ',').map(str::to_owned).collect()
    };
    let lengths = || parameters.iter().map(|one| values(one).len()).chain([urls.len()]);
    let count = lengths().max().unwrap_or(1);
    ensure!(
        lengths().all(|length| length == 1 || length == count),
        "`{key}` must have one port, or as many as it has hosts"
    );
    let host = |index: usize| {
        let mut url = urls[index % urls.len()].clone();
        let own = parameters.iter().map(|parameter| {
            let mut values = values(parameter);
            (&parameter.0, values.swap_remove(index % values.len()))
        });
        // An empty entry of a list stands for the default.
        let own = own.filter(|(name, value)| !(value.is_empty() && LISTS.contains(&name.as_str())));
        let own: Vec<Parameter> = own.map(|(name, value)| (name.clone(), value)).collect();
        url.query_pairs_mut().clear().extend_pairs(&own);
        let host = PgConnectOptions::from_url(&url)
            .map_err(|_| anyhow!("`{key}` has a bad `sslmode`, `port` or other parameter"))?;
        postgres_tls::secured(key, host, &own)
    };
    let (hosts, unasked): (_, Vec<bool>) = (0..count).map(host).collect::<Result<_, _>>()?;
    Ok(Parsed { hosts, is_verified_unasked: unasked.contains(&true), connect_timeout })
}

/// No URL parser takes `db1:5432,db2:5432` for a host.
fn one_for_each_host(text: &str) -> Option<Vec<Url>> {
    let (scheme, rest) = text.split_once("://")?;
    ["postgres", "postgresql"].contains(&scheme).then_some(())?;
    let (authority, tail) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    let (login, hosts) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));
    let is_in_parameter = hosts.is_empty() && tail.contains("host=");
    // With such a character, the password's end lands in the path, the query or the fragment.
    let is_cut = |url: &Url| {
        url.username().is_empty()
            && (url.path().contains('@')
                || url.fragment().is_some()
                || url.query_pairs().any(|(name, _)| name.contains('@')))
    };
    let url = |host: &str| {
        let host = if is_in_parameter { "localhost" } else { host.trim() };
        Url::parse(&format!("{scheme}://{login}{host}{tail}")).ok().filter(|url| !is_cut(url))
    };
    hosts.split(',').map(url).collect()
}

/// Those for the driver, and `connect_timeout`.
fn parameters(key: &str, url: &Url) -> anyhow::Result<(Vec<Parameter>, Option<Duration>)> {
    let (mut kept, mut connect_timeout) = (Vec::new(), None);
    for (name, value) in url.query_pairs().into_owned() {
        match (name.as_str(), value.to_lowercase().as_str()) {
            // First, so that an `sslmode` beside it decides.
            ("ssl" | "requiressl" | "tls", "true" | "1" | "on" | "require" | "") => {
                kept.insert(0, ("sslmode".into(), "require".into()));
            }
            // The setting that holds the URL decides which kind of server is wanted.
            ("target_session_attrs" | "targetServerType", _) | ("sslrootcert", "system") => {}
            ("ssl" | "requiressl" | "tls", "false" | "0" | "off") => {
                kept.insert(0, ("sslmode".into(), "prefer".into()));
            }
            ("ssl" | "requiressl" | "tls", _) => {
                bail!("`{key}`: write sslmode=require or sslmode=verify-full instead of `{name}`")
            }
            ("connect_timeout", seconds) if let Ok(seconds) = seconds.parse() => {
                connect_timeout = (seconds > 0).then(|| Duration::from_secs(seconds));
            }
            _ if KNOWN.contains(&name.as_str()) || name.starts_with("options[") => {
                kept.push((name, value));
            }
            (_, value) if postgres_tls::is_needed(&name, value) => bail!(
                "`{key}` has the parameter `{name}`, which Postern cannot honour. Remove it, and protect the connection with sslmode=verify-full"
            ),
            _ => tracing::warn!("`{key}` has the parameter `{name}`, which Postern ignores"),
        }
    }
    if url.query_pairs().any(|(name, value)| name == "sslrootcert" && value == "system") {
        let is_weaker =
            |(name, mode): (Cow<'_, str>, Cow<'_, str>)| name == "sslmode" && mode != "verify-full";
        ensure!(
            !url.query_pairs().any(is_weaker),
            "`{key}`: sslrootcert=system needs sslmode=verify-full"
        );
        kept.push(("sslmode".into(), "verify-full".into()));
    }
    Ok((kept, connect_timeout))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn hosts(url: &str) -> String {
        let named = |host: &PgConnectOptions| {
            assert_eq!((host.get_username(), host.get_database()), ("ann", Some("mail")));
            let socket = host.get_socket().map(|path| path.display().to_string());
            format!("{}:{}", socket.as_deref().unwrap_or(host.get_host()), host.get_port())
        };
        parse("key", url).unwrap().hosts.iter().map(named).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn several_hosts_are_read_as_libpq_reads_them() {
        for (url, expected) in [
            ("postgres://ann:a,b@db1:1,db2:2,[::1]:3/mail", "db1:1 db2:2 [::1]:3"),
            ("postgresql://ann@db1,db2/mail?port=7&target_session_attrs=read-write", "db1:7 db2:7"),
            ("postgres://ann@/mail?host=db1,db2&port=1,2", "db1:1 db2:2"),
            (
                "postgres:///mail?user=ann&host=/run/postgresql,db2&port=1",
                "/run/postgresql:1 db2:1",
            ),
            ("postgres://ann@db1:1, db2:2/mail\n", "db1:1 db2:2"),
        ] {
            assert_eq!(hosts(url), expected, "{url}");
        }
        let uneven = parse("key", "postgres://a,b,c/mail?port=1,2").err().unwrap();
        assert_eq!(uneven.to_string(), "`key` must have one port, or as many as it has hosts");
    }

    #[test]
    fn a_host_off_loopback_is_verified_unless_the_url_says_otherwise() {
        for (rest, expected) in [
            ("db.example/mail", "VerifyFull"),
            ("10.0.0.7,localhost/mail", "VerifyFull Prefer"),
            ("127.0.0.1,[::1]/mail", "Prefer Prefer"),
            ("/mail?host=/run/postgresql", "Prefer"),
            ("localhost/mail?hostaddr=10.0.0.7", "VerifyFull"),
            ("db.example/mail?sslmode=disable", "Disable"),
            ("db.example/mail?ssl=true", "Require"),
            ("localhost/mail?ssl=true&sslrootcert=system", "VerifyFull"),
        ] {
            let hosts = parse("key", &format!("postgres://ann@{rest}")).unwrap().hosts;
            let modes: Vec<_> =
                hosts.iter().map(|host| format!("{:?}", host.get_ssl_mode())).collect();
            assert_eq!(modes.join(" "), expected, "{rest}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn no_error_quotes_a_password(marks in "[,@/?#:=&%\\[a1]{0,6}", hosts in "[a1,:]{0,6}") {
            if let Err(error) = parse("key", &format!("postgres://ann:hunter{marks}hunter@{hosts}/mail")) {
                let message = format!("{error:#}");
                prop_assert!(!message.contains("hunter"));
            }
        }
    }
}
