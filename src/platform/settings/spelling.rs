//! Values as people write them, brought into the one form that each setting reads.

use figment::value::Value;
use url::Url;

const WEB_ADDRESSES: [&str; 10] = [
    "public_url",
    "app_url",
    ".issuer",
    ".internal_url",
    ".otlp_url",
    ".authorize_url",
    ".token_url",
    "files.endpoint",
    "leantime.url",
    "dolibarr.url",
];

/// None leaves the text as it is. No error quotes a web address, which may hold a password.
pub fn usual_form(key: &str, text: &str) -> Result<Option<Value>, String> {
    Ok(Some(match key {
        "log.level" | "log.format" => text.trim().to_lowercase().replace("warning", "warn").into(),
        "mail.store.login" => text.trim().to_lowercase().into(),
        "listen" | "metrics.listen" => socket_address(text.trim())?.into(),
        "discovery.nameserver" => match text.trim().parse::<std::net::IpAddr>() {
            Ok(address) => std::net::SocketAddr::from((address, 53)).to_string().into(),
            Err(_) => return Ok(None),
        },
        _ if key.ends_with("_bytes") => bytes(text)?.into(),
        _ if WEB_ADDRESSES.iter().any(|ending| key.ends_with(ending)) => {
            web_address(text)?.as_str().into()
        }
        _ => return Ok(None),
    }))
}

pub fn web_address(text: &str) -> Result<Url, String> {
    let text = text.trim();
    let url =
        Url::parse(text.strip_suffix("/.well-known/openid-configuration").unwrap_or(text)).ok();
    url.filter(|url| ["http", "https"].contains(&url.scheme()))
        .ok_or_else(|| "expected a whole address that starts with https:// or http://".to_owned())
}

fn socket_address(text: &str) -> Result<String, String> {
    let address = match text.rsplit_once(':') {
        Some(("" | "*", port)) => format!("0.0.0.0:{port}"),
        Some(("localhost", port)) => format!("127.0.0.1:{port}"),
        _ => text.to_owned(),
    };
    let advice =
        "expected an IP address and a port, such as 127.0.0.1:8080, or :8080 for every address";
    address.parse::<std::net::SocketAddr>().map(|_| address).map_err(|_| advice.to_owned())
}

fn bytes(text: &str) -> Result<u64, String> {
    let text = text.trim().replace('_', "").to_lowercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let unit = unit.trim().trim_end_matches('b');
    let (base, prefix) = unit.strip_suffix('i').map_or((1000u64, unit), |prefix| (1024, prefix));
    let count = || {
        let factor = base
            .pow(["", "k", "m", "g", "t"].iter().zip(0..).find(|(known, _)| **known == prefix)?.1);
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        // In `1.000`, the dot may well set thousands apart.
        let scale = (fraction.is_empty() || factor > 1)
            .then(|| 10u64.checked_pow(fraction.len().try_into().ok()?))??;
        Some(format!("{whole}{fraction}").parse::<u64>().ok()?.checked_mul(factor)? / scale)
    };
    count().ok_or_else(|| "expected a size such as 1048576, 10MB or 25MiB".to_owned())
}
