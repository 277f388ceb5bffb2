//! From Roundcube's `db_dsnw`, which is no URL, to the driver's address.

use anyhow::{Context, bail, ensure};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const EXPECTED: &str = "expected sqlite:////path/to/file, pgsql://user:password@host/name or mysql://user:password@host/name";

/// No error quotes it, as it can hold a password.
pub(crate) fn address(dsn: &str) -> anyhow::Result<String> {
    match dsn.trim().split_once("://").context(EXPECTED)? {
        ("sqlite" | "sqlite3", rest) => {
            // It has one slash more before the path, and a mode for the file after it.
            let path = rest.split('?').next().unwrap_or_default();
            let path = path.strip_prefix('/').filter(|path| path.starts_with('/')).unwrap_or(path);
            ensure!(std::path::Path::new(path).is_file(), "there is no file {path}");
            Ok(format!("sqlite://{}?mode=ro", utf8_percent_encode(path, NON_ALPHANUMERIC)))
        }
        ("pgsql" | "postgres" | "postgresql", rest) => on_a_server("postgres", rest),
        ("mysql" | "mysqli" | "mariadb", rest) => on_a_server("mysql", rest),
        _ => bail!(EXPECTED),
    }
}

fn encoded(text: &str) -> String {
    utf8_percent_encode(&percent_decode_str(text).decode_utf8_lossy(), NON_ALPHANUMERIC).to_string()
}

fn on_a_server(scheme: &str, rest: &str) -> anyhow::Result<String> {
    let (login, rest) = rest.rsplit_once('@').unwrap_or(("", rest));
    let login = login.splitn(2, ':').map(encoded).collect::<Vec<_>>().join(":");
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (mut host, name) = place.rsplit_once('/').context(EXPECTED)?;
    let mut options: Vec<String> = Vec::new();
    host = host.strip_prefix("tcp(").and_then(|inner| inner.strip_suffix(')')).unwrap_or(host);
    if let Some(socket) = host.strip_prefix("unix(").and_then(|inner| inner.strip_suffix(')')) {
        let (path, port) = socket.split_once(':').unwrap_or((socket, ""));
        options.push(format!(
            "{}={}",
            if scheme == "mysql" { "socket" } else { "host" },
            encoded(path)
        ));
        options.extend((!port.is_empty()).then(|| format!("port={port}")));
        host = "localhost";
    }
    let mode =
        if query.contains("verify_server_cert=false") { "REQUIRED" } else { "VERIFY_IDENTITY" };
    options.extend(query.split('&').filter(|option| !option.is_empty()).map(|option| {
        match option.split_once('=') {
            Some(("ca", file)) => format!("ssl-ca={file}&ssl-mode={mode}"),
            Some(("cert" | "key", _)) => format!("ssl-{option}"),
            _ => option.to_owned(),
        }
    }));
    let address = format!("{scheme}://{login}@{host}/{name}?{}", options.join("&"));
    url::Url::parse(&address).ok().context(EXPECTED).map(|_| address)
}

#[cfg(test)]
mod tests {
    #[test]
    fn roundcubes_forms_become_the_drivers() {
        for (dsn, address) in [
            ("mysqli://rc:a#/@b@db/mail", "mysql://rc:a%23%2F%40b@db/mail?"),
            (
                "pgsql://rc@unix(/run:5433)/mail",
                "postgres://rc@localhost/mail?host=%2Frun&port=5433",
            ),
            (
                "mysql://rc:x@tcp(db:1)/m?ca=/ca.pem",
                "mysql://rc:x@db:1/m?ssl-ca=/ca.pem&ssl-mode=VERIFY_IDENTITY",
            ),
        ] {
            assert_eq!(super::address(dsn).unwrap(), address);
        }
    }
}
