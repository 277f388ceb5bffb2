//! Finding a domain's mail servers: autoconfig files, those of its MX host's domain, then SRV records.

use std::{net::SocketAddr, sync::Arc, time::Duration};

use entity::identity::{Security, Server};
use formats::address::{Address, ascii_domain};
use futures_util::{FutureExt, StreamExt, future::BoxFuture, stream::FuturesOrdered};
use hickory_resolver::{
    TokioResolver,
    config::{NameServerConfig, ResolverConfig},
    net::runtime::TokioRuntimeProvider,
    proto::rr::{RData, RecordType},
};
use reqwest::{
    dns::{Addrs, Name, Resolve, Resolving},
    redirect::Policy,
};
use tokio::time::{Instant, timeout_at};
use tokio_util::sync::CancellationToken;
use url::{Host, Url};

mod autoconfig;

use crate::{
    clients::mail_server::guard,
    platform::{settings::Settings, tls},
};

/// For all sources together, which leaves the request time to end within five seconds.
const PATIENCE: Duration = Duration::from_secs(4);
/// For how long only a domain's own servers are asked. Any other learns the domain by being asked.
const HEAD_START: Duration = Duration::from_millis(2500);
const FILE_BYTES: usize = 64 << 10;

#[derive(Debug)]
pub(crate) struct Found {
    pub imap: Option<Server>,
    pub smtp: Option<Server>,
    pub source: String,
}

pub(crate) struct Discovery {
    urls: Vec<String>,
    dns: TokioResolver,
    http: reqwest::Client,
    allow_plaintext: bool,
}

impl Discovery {
    pub(crate) fn new(settings: &Settings) -> anyhow::Result<Self> {
        let from = |servers| {
            TokioResolver::builder_with_config(
                ResolverConfig::from_name_servers(servers),
                TokioRuntimeProvider::default(),
            )
        };
        let dns = match settings.discovery.nameserver {
            Some(address) => {
                let mut server = NameServerConfig::udp_and_tcp(address.ip());
                server
                    .connections
                    .iter_mut()
                    .for_each(|connection| connection.port = address.port());
                from(vec![server])
            }
            // A machine without name servers finds nothing, and runs all the same.
            None => TokioResolver::builder_tokio().unwrap_or_else(|_| from(Vec::new())),
        }
        .build()?;
        let redirects = Policy::custom(|attempt| {
            let keeps_scheme =
                attempt.previous().iter().all(|earlier| earlier.scheme() == attempt.url().scheme());
            if keeps_scheme && attempt.previous().len() <= 3 && has_a_name(attempt.url()) {
                attempt.follow()
            } else {
                attempt.stop()
            }
        });
        let http = reqwest::Client::builder()
            .tls_backend_preconfigured(tls::client_config(settings.mail.ca_file.as_deref())?)
            .dns_resolver(Arc::new(GuardedDns {
                dns: dns.clone(),
                allow_private: settings.mail.allow_private_hosts,
            }))
            // A proxy would look names up itself, past the guard.
            .no_proxy()
            .pool_max_idle_per_host(0)
            .redirect(redirects)
            .build()?;
        Ok(Self {
            urls: settings.discovery.urls.clone(),
            dns,
            http,
            allow_plaintext: settings.mail.allow_plaintext,
        })
    }

    /// Returns what the best source that answers in time has to say.
    #[tracing::instrument(target = "trace", name = "discovery", skip_all)]
    pub(crate) async fn find(&self, address: &Address) -> Vec<Found> {
        let (deadline, head_start) = (Instant::now() + PATIENCE, Instant::now() + HEAD_START);
        let own_are_empty = CancellationToken::new();
        let is_needed = || timeout_at(head_start, own_are_empty.cancelled());
        let own = async {
            let found =
                self.files(&address.domain, address, deadline, |url| is_own(url, address)).await;
            if found.is_empty() {
                own_are_empty.cancel();
            }
            found
        };
        let elsewhere = async {
            let _ = is_needed().await;
            self.files(&address.domain, address, deadline, |url| !is_own(url, address)).await
        };
        let by_mx = async {
            let (domains, _) = tokio::join!(self.mx_domains(&address.domain), is_needed());
            let files = domains
                .iter()
                .map(|domain| self.files(domain, address, deadline, |_| true).boxed());
            let found = first_answer(files.collect(), deadline + Duration::from_millis(50)).await;
            found
                .into_iter()
                .map(|found| Found { source: format!("{} (by MX)", found.source), ..found })
                .collect()
        };
        // The inner deadline comes first, so that the files for the MX host that did arrive still count.
        let sources =
            vec![own.boxed(), elsewhere.boxed(), by_mx.boxed(), self.services(address).boxed()];
        first_answer(sources, deadline + Duration::from_millis(100)).await
    }

    async fn files(
        &self,
        domain: &str,
        address: &Address,
        deadline: Instant,
        is_asked: impl Fn(&Url) -> bool + Send,
    ) -> Vec<Found> {
        let urls =
            self.urls.iter().filter_map(|url| Url::parse(&url.replace("{domain}", domain)).ok());
        let sources = urls
            .filter(|url| has_a_name(url) && is_asked(url))
            .map(|url| self.file(url, address).map(Option::unwrap_or_default).boxed())
            .collect();
        first_answer(sources, deadline).await
    }

    async fn file(&self, url: Url, address: &Address) -> Option<Vec<Found>> {
        // Some of a domain's own servers refuse a request without it. No other is told the address.
        let query =
            Vec::from_iter(is_own(&url, address).then(|| ("emailaddress", address.to_string())));
        let mut response = self
            .http
            .get(url.clone())
            .query(&query)
            .send()
            .await
            .ok()
            .filter(|response| response.status().is_success())?;
        let mut bytes = Vec::new();
        while let Some(chunk) = response.chunk().await.ok()? {
            bytes.extend_from_slice(&chunk);
            if bytes.len() > FILE_BYTES {
                return None;
            }
        }
        let (xml, ..) = encoding_rs::UTF_8.decode(&bytes);
        Some(autoconfig::read(&xml, address, self.allow_plaintext, url.as_str()))
    }

    /// The preferred MX host less its first label, and then the domain under which it is registered.
    /// Only the first tells Microsoft 365 from Outlook.com.
    async fn mx_domains(&self, domain: &str) -> Vec<String> {
        let hosts =
            self.records(domain, RecordType::MX).await.into_iter().filter_map(
                |record| match record {
                    RData::MX(mx) => Some((
                        mx.preference,
                        ascii_domain(mx.exchange.to_ascii().trim_end_matches('.'))?,
                    )),
                    _ => None,
                },
            );
        let host = hosts.min().unwrap_or_default().1;
        let base = psl::domain_str(&host).filter(|base| *base != domain);
        let parent = host
            .split_once('.')
            .map(|(_, parent)| parent)
            .filter(|parent| base.is_some_and(|base| parent.len() > base.len()));
        parent.into_iter().chain(base).map(str::to_owned).collect()
    }

    async fn services(&self, address: &Address) -> Vec<Found> {
        let (imaps, imap, submissions, submission) = tokio::join!(
            self.service("_imaps", Security::Tls, address),
            self.service("_imap", Security::Starttls, address),
            self.service("_submissions", Security::Tls, address),
            self.service("_submission", Security::Starttls, address),
        );
        let found = Found {
            imap: imaps.or(imap),
            smtp: submissions.or(submission),
            source: "DNS SRV".to_owned(),
        };
        Vec::from_iter((found.imap.is_some() || found.smtp.is_some()).then_some(found))
    }

    async fn service(&self, name: &str, security: Security, address: &Address) -> Option<Server> {
        let targets = self
            .records(&format!("{name}._tcp.{}", address.domain), RecordType::SRV)
            .await
            .into_iter()
            .filter_map(|record| match record {
                // The target `.` says that there is no such service.
                RData::SRV(srv) if srv.port > 0 => Some((
                    srv.priority,
                    ascii_domain(srv.target.to_ascii().trim_end_matches('.'))?,
                    srv.port,
                )),
                _ => None,
            });
        targets.min().map(|(_, host, port)| Server {
            host,
            port,
            security,
            username: address.to_string(),
        })
    }

    async fn records(&self, name: &str, kind: RecordType) -> Vec<RData> {
        let found = self.dns.lookup(format!("{name}."), kind).await;
        found
            .map(|lookup| lookup.answers().iter().map(|record| record.data.clone()).collect())
            .unwrap_or_default()
    }
}

async fn first_answer(sources: Vec<BoxFuture<'_, Vec<Found>>>, deadline: Instant) -> Vec<Found> {
    let mut answers = FuturesOrdered::new();
    for source in sources {
        answers.push_back(timeout_at(deadline, source));
    }
    while let Some(answer) = answers.next().await {
        if let Some(found) = answer.ok().filter(|found| !found.is_empty()) {
            return found;
        }
    }
    Vec::new()
}

fn is_own(url: &Url, address: &Address) -> bool {
    url.host_str()
        .is_some_and(|host| host.strip_prefix("autoconfig.").unwrap_or(host) == address.domain)
}

/// An address in place of a name would be dialled with no look-up, and so with no check.
fn has_a_name(url: &Url) -> bool {
    matches!(url.host(), Some(Host::Domain(_)))
}

/// Gives the HTTP client only addresses that it may dial, at the first request and at each redirect.
struct GuardedDns {
    dns: TokioResolver,
    allow_private: bool,
}

impl Resolve for GuardedDns {
    fn resolve(&self, name: Name) -> Resolving {
        let (dns, allow_private) = (self.dns.clone(), self.allow_private);
        Box::pin(async move {
            let found = dns.lookup_ip(format!("{}.", name.as_str().trim_end_matches('.'))).await?;
            let allowed: Vec<SocketAddr> = found
                .iter()
                .filter(|ip| allow_private || guard::is_public(*ip))
                .map(|ip| (ip, 0).into())
                .collect();
            if allowed.is_empty() {
                Err("not a public address".into())
            } else {
                Ok(Box::new(allowed.into_iter()) as Addrs)
            }
        })
    }
}
