//! Leaving a mailing list with one POST (RFC 8058), to an address that a stranger has named.

use std::{net::SocketAddr, time::Duration};

use reqwest::redirect::Policy;
use url::Url;

use crate::{
    clients::mail_server::guard,
    platform::{settings::Settings, tls},
};

const PATIENCE: Duration = Duration::from_secs(15);

pub(crate) struct OneClick {
    tls: tokio_rustls::rustls::ClientConfig,
    allow_private: bool,
}

impl OneClick {
    pub(crate) fn new(settings: &Settings) -> anyhow::Result<Self> {
        let tls = tls::client_config(settings.mail.ca_file.as_deref())?;
        Ok(Self { tls, allow_private: settings.mail.allow_private_hosts })
    }

    /// The error does not hold the address, which names the person.
    pub(crate) async fn post(&self, url: &Url) -> Result<(), String> {
        tokio::time::timeout(PATIENCE, self.try_post(url))
            .await
            .map_err(|_| "Its server does not answer.")?
    }

    async fn try_post(&self, url: &Url) -> Result<(), String> {
        let (host, port) =
            (url.host_str().unwrap_or_default(), url.port_or_known_default().unwrap_or_default());
        let found = tokio::net::lookup_host(format!("{host}:{port}"))
            .await
            .map_err(|_| "Its server cannot be found.")?;
        let allowed: Vec<SocketAddr> =
            found.filter(|one| self.allow_private || guard::is_public(one.ip())).collect();
        if allowed.is_empty() {
            return Err("Its server has no public address.".to_owned());
        }
        // Only the checked addresses are dialled: there is no second look-up, proxy or redirect.
        let client = reqwest::Client::builder()
            .tls_backend_preconfigured(self.tls.clone())
            .resolve_to_addrs(host, &allowed)
            .no_proxy()
            .redirect(Policy::none());
        let request = async {
            client
                .build()?
                .post(url.clone())
                .form(&[("List-Unsubscribe", "One-Click")])
                .send()
                .await
        };
        let status = request.await.map_err(|_| "Its server cannot be reached.")?.status();
        // Many lead on to a page that says "done", although they should not.
        let is_done = status.is_success() || [302, 303].contains(&status.as_u16());
        is_done.then_some(()).ok_or_else(|| format!("Its server answers {status}."))
    }
}
