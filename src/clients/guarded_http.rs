//! A POST to an address that a stranger has named: a mailing list's, a webhook's or a push service's.

use std::{net::SocketAddr, time::Duration};

use reqwest::{RequestBuilder, StatusCode, redirect::Policy};
use url::Url;

use crate::{
    clients::mail_server::guard,
    platform::{settings::Settings, tls},
};

const PATIENCE: Duration = Duration::from_secs(15);
const URL_BYTES: usize = 4096;

/// No error holds the address, which can name a person or hold a secret.
pub(crate) struct GuardedHttp {
    tls: tokio_rustls::rustls::ClientConfig,
    allow_private: bool,
    pub allow_plaintext: bool,
}

impl GuardedHttp {
    pub(crate) fn new(settings: &Settings, allow_private: bool) -> anyhow::Result<Self> {
        Ok(Self {
            tls: tls::client_config(settings.mail.ca_file.as_deref())?,
            allow_private,
            allow_plaintext: allow_private,
        })
    }

    /// For an address that is kept, and posted to later.
    pub(crate) async fn accept(&self, text: &str) -> Result<Url, String> {
        let url = Url::parse(text.trim()).ok().filter(|_| text.len() <= URL_BYTES);
        let url = url.ok_or("It is no whole web address.")?;
        within(self.addresses(&url)).await.map(|_| url)
    }

    pub(crate) async fn post(
        &self,
        url: &Url,
        fill: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<StatusCode, String> {
        within(async {
            // Only the checked addresses are dialled: there is no second look-up, proxy or redirect.
            let client = reqwest::Client::builder()
                .tls_backend_preconfigured(self.tls.clone())
                .resolve_to_addrs(url.host_str().unwrap_or_default(), &self.addresses(url).await?)
                .no_proxy()
                .redirect(Policy::none());
            let request = async { fill(client.build()?.post(url.clone())).send().await };
            Ok(request.await.map_err(|_| "Its server cannot be reached.")?.status())
        })
        .await
    }

    async fn addresses(&self, url: &Url) -> Result<Vec<SocketAddr>, String> {
        if !(url.scheme() == "https" || (url.scheme() == "http" && self.allow_plaintext)) {
            return Err("It must begin with https://.".to_owned());
        }
        let (host, port) =
            (url.host_str().unwrap_or_default(), url.port_or_known_default().unwrap_or_default());
        let found = tokio::net::lookup_host(format!("{host}:{port}"))
            .await
            .map_err(|_| "Its server cannot be found.")?;
        let allowed: Vec<SocketAddr> =
            found.filter(|one| self.allow_private || guard::is_public(one.ip())).collect();
        Some(allowed)
            .filter(|allowed| !allowed.is_empty())
            .ok_or_else(|| "Its server has no public address.".to_owned())
    }
}

async fn within<T>(work: impl Future<Output = Result<T, String>>) -> Result<T, String> {
    tokio::time::timeout(PATIENCE, work).await.map_err(|_| "Its server does not answer.")?
}
