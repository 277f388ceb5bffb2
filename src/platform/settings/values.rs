//! The kinds of value that settings have, read as people write them. No error quotes a value, which may be a secret.

use std::net::{IpAddr, SocketAddr};

use bytesize::ByteSize;
use serde::{
    Deserialize, Deserializer,
    de::{DeserializeOwned, Error, value::StringDeserializer},
};
use url::Url;

pub fn parse_web_address(text: &str) -> Result<Url, String> {
    let text = text.trim();
    let url =
        Url::parse(text.strip_suffix("/.well-known/openid-configuration").unwrap_or(text)).ok();
    url.filter(|url| ["http", "https"].contains(&url.scheme()))
        .ok_or_else(|| "expected a whole address that starts with https:// or http://".to_owned())
}

/// Also for an optional one.
pub(super) fn web_address<'de, D: Deserializer<'de>, T: From<Url>>(from: D) -> Result<T, D::Error> {
    parse_web_address(&String::deserialize(from)?).map(T::from).map_err(Error::custom)
}

pub(super) fn listen_address<'de, D: Deserializer<'de>, T: From<SocketAddr>>(
    from: D,
) -> Result<T, D::Error> {
    let text = String::deserialize(from)?;
    let address = match text.trim().rsplit_once(':') {
        Some(("" | "*", port)) => format!("0.0.0.0:{port}"),
        Some(("localhost", port)) => format!("127.0.0.1:{port}"),
        _ => text.trim().to_owned(),
    };
    let advice =
        "expected an IP address and a port, such as 127.0.0.1:8080, or :8080 for every address";
    address.parse::<SocketAddr>().map(T::from).map_err(|_| Error::custom(advice))
}

pub(super) fn name_server<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<SocketAddr>, D::Error> {
    let text = String::deserialize(from)?;
    let address = text.trim().parse().or(text.trim().parse::<IpAddr>().map(|ip| (ip, 53).into()));
    address.map(Some).map_err(|_| Error::custom("expected an IP address, with or without a port"))
}

/// Of an enum, in any letter case.
pub(super) fn word<'de, D: Deserializer<'de>, T: DeserializeOwned>(from: D) -> Result<T, D::Error> {
    T::deserialize(StringDeserializer::new(String::deserialize(from)?.trim().to_lowercase()))
}

pub(super) fn size<'de, D: Deserializer<'de>, T: TryFrom<u64>>(from: D) -> Result<T, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Written {
        Number(u64),
        Text(String),
    }
    let bytes = match Written::deserialize(from).ok() {
        Some(Written::Number(bytes)) => Some(bytes),
        Some(Written::Text(text)) => {
            text.trim().replace('_', "").parse::<ByteSize>().ok().map(|size| size.0)
        }
        None => None,
    };
    let advice = "expected a size such as 1048576, 10MB or 25MiB";
    bytes.and_then(|bytes| bytes.try_into().ok()).ok_or_else(|| Error::custom(advice))
}

/// A list, or one text of entries set apart by commas or line breaks.
pub(super) fn list<'de, D: Deserializer<'de>, T: TryFrom<String, Error: std::fmt::Display>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a list of texts")]
    enum Written {
        List(Vec<String>),
        Text(String),
    }
    let entries = match Written::deserialize(deserializer)? {
        Written::List(entries) => entries,
        Written::Text(text) => {
            text.split([',', '\n']).map(|entry| entry.trim().to_owned()).collect()
        }
    };
    entries
        .into_iter()
        .filter(|entry| !entry.is_empty())
        .map(|entry| T::try_from(entry).map_err(serde::de::Error::custom))
        .collect()
}
