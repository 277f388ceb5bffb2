//! Which web apps may call us from a browser.

use actix_cors::Cors;
use anyhow::Context;
use url::{Host, Url};

use crate::platform::settings::Settings;

/// The allowed origins, spelled as browsers send them.
pub fn origins(settings: &Settings) -> anyhow::Result<Vec<String>> {
    let origin = |text: &String| {
        let url = Url::parse(text).ok().filter(|url| url.has_host() && !text.contains('*'));
        url.map(|url| url[..url::Position::AfterPort].to_owned())
            .or_else(|| (text == "*").then(|| text.clone()))
            .with_context(|| format!("`cors_origins`: {text:?} is neither an origin such as https://mail.example.org nor *"))
    };
    settings.cors_origins.iter().map(origin).collect()
}

/// Tokens travel in a header and never in cookies, so credentials are not allowed.
pub fn middleware(origins: Vec<String>, allow_loopback: bool) -> Cors {
    Cors::default()
        .allowed_origin_fn(move |origin, _| {
            let origin = origin.to_str().unwrap_or_default();
            origins.iter().any(|allowed| allowed == origin || allowed == "*")
                || (allow_loopback && is_loopback(origin))
        })
        .allow_any_method()
        .allow_any_header()
        .expose_headers([
            "x-request-id",
            "www-authenticate",
            "retry-after",
            "location",
            "content-disposition",
        ])
        .max_age(7200)
}

pub fn is_loopback(origin: &str) -> bool {
    Url::parse(origin).is_ok_and(|url| match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    })
}
