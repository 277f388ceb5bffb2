//! Which web apps may call us from a browser.

use actix_cors::Cors;
use actix_web::http::header::HeaderValue;
use anyhow::Context;
use url::{Host, Url};

use crate::platform::settings::Settings;

#[derive(Clone)]
pub(super) struct Origins {
    /// Spelled as browsers send them.
    listed: Vec<String>,
    allow_loopback: bool,
}

impl Origins {
    pub(super) fn new(settings: &Settings, allow_loopback: bool) -> anyhow::Result<Self> {
        let origin = |text: &String| {
            let url = Url::parse(text).ok().filter(|url| url.has_host() && !text.contains('*'));
            url.map(|url| url[..url::Position::AfterPort].to_owned())
            .or_else(|| (text == "*").then(|| text.clone()))
            .with_context(|| format!("`cors_origins`: {text:?} is neither an origin such as https://mail.example.org nor *"))
        };
        Ok(Self {
            listed: settings.cors_origins.iter().map(origin).collect::<anyhow::Result<_>>()?,
            allow_loopback,
        })
    }

    pub(super) fn allows(&self, origin: &HeaderValue) -> bool {
        let origin = origin.to_str().unwrap_or_default();
        self.listed.iter().any(|allowed| allowed == origin || allowed == "*")
            || (self.allow_loopback && is_loopback(origin))
    }
}

/// Tokens travel in a header and never in cookies, so credentials are not allowed.
pub(super) fn middleware(origins: Origins) -> Cors {
    Cors::default()
        .allowed_origin_fn(move |origin, _| origins.allows(origin))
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

pub(super) fn is_loopback(origin: &str) -> bool {
    Url::parse(origin).is_ok_and(|url| match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    })
}
