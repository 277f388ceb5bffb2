//! The sender as an outside tool. It knows the gateway only through `outboxClaim` and `outboxReport`.

use std::time::Duration;

use anyhow::{Context, anyhow};
use reqwest::StatusCode;
use serde_json::{Value, json};

use super::{Lease, NotificationMailer, Report, sender::LEASE};
use crate::{
    clients::{keycloak::ServiceAccount, mail_server::Connector, smtp::relay::Relay},
    kernel::jobs::worker::Queue,
    platform::{
        clock::{Clock, span},
        error::{Error, Result},
        settings::Settings,
    },
};

const CLAIM: &str = "mutation Claim($limit: Int!, $lease: Int!, $overdue: Int!, $wait: Int!) {
    payload: outboxClaim(limit: $limit, leaseSeconds: $lease, overdueSeconds: $overdue, waitSeconds: $wait) {
        leases { id expiresAt address notificationId kind template languages data messageId } userErrors { message } } }";
const REPORT: &str = "mutation Report($results: [DeliveryReportInput!]!) { payload: outboxReport(results: $results) { userErrors { message } } }";
/// Trusted without a manifest, since this sender is our own.
pub(crate) const SENDER_DOCUMENTS: [&str; 2] = [CLAIM, REPORT];
const WAIT_SECONDS: u64 = 20;

pub(crate) struct RemoteSender {
    url: String,
    account: ServiceAccount,
    mailer: NotificationMailer,
    overdue_seconds: u32,
    clock: Clock,
}

impl RemoteSender {
    pub(crate) fn new(settings: &Settings, overdue_seconds: u32) -> anyhow::Result<Self> {
        settings
            .public_url
            .as_ref()
            .context("`public_url` is not set. It is where the sender finds the gateway.")?;
        let relay = Relay::from_settings(&settings.mail, &Connector::new(&settings.mail)?)?;
        let account = ServiceAccount::new(&settings.keycloak)?;
        Ok(Self {
            url: settings.public_link("/graphql"),
            account: account.context("set `keycloak.client_id` and `keycloak.client_secret` to a client whose service account has the sender role")?,
            mailer: NotificationMailer::new(settings, Some(relay.context("`mail.relay_url` is not set.")?.into()))?,
            overdue_seconds,
            clock: Clock::default(),
        })
    }

    /// Fails if the sender is set up wrong. An outage is no such failure: it will pass.
    pub(crate) async fn check(&self) -> Result<()> {
        match self.ask_for(0, 0).await {
            Err(error @ Error::Unavailable(_)) => error.log(),
            other => drop(other?),
        }
        Ok(())
    }

    async fn ask_for(&self, limit: usize, wait: u64) -> Result<Value> {
        self.call(CLAIM, json!({ "limit": limit, "lease": LEASE.as_secs(), "overdue": self.overdue_seconds, "wait": wait })).await
    }

    async fn call(&self, query: &str, variables: Value) -> Result<Value> {
        let unavailable =
            |error: reqwest::Error| Error::Unavailable(anyhow!(error).context("the gateway"));
        let request =
            self.account.http().post(&self.url).timeout(Duration::from_secs(WAIT_SECONDS + 15));
        let request = request.json(&json!({ "query": query, "variables": variables }));
        let response = self.account.send(request).await?;
        let status = response.status();
        if status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS {
            return Err(Error::Unavailable(anyhow!("the gateway answers {status}")));
        }
        if status == StatusCode::NOT_FOUND {
            return Err(Error::internal(anyhow!(
                "there is no gateway at {}; check `public_url`",
                self.url
            )));
        }
        let mut body: Value = response.json().await.map_err(unavailable)?;
        let error = body["errors"].get(0).or(body["data"]["payload"]["userErrors"].get(0));
        match error.map(|error| {
            (
                error["extensions"]["code"] == "UNAVAILABLE",
                anyhow!("the gateway says: {}", error["message"]),
            )
        }) {
            Some((true, cause)) => Err(Error::Unavailable(cause)),
            Some((false, cause)) => Err(Error::Internal(cause)),
            None => Ok(body["data"]["payload"].take()),
        }
    }
}

impl Queue for RemoteSender {
    type Item = Lease;
    type Outcome = Report;

    async fn claim(&self, limit: usize) -> Result<Vec<Lease>> {
        // By our own clock, which may differ from the gateway's.
        let expires_at = self.clock.now() + span(LEASE);
        let leases: Vec<Lease> =
            serde_json::from_value(self.ask_for(limit, 0).await?["leases"].take())
                .map_err(Error::internal)?;
        Ok(leases.into_iter().map(|lease| Lease { expires_at, ..lease }).collect())
    }

    async fn work(&self, lease: Lease) -> Report {
        self.mailer.deliver(self.mailer.write(lease, self.clock.now()), &self.clock).await
    }

    async fn settle(&self, reports: &[Report]) -> Result<()> {
        self.call(REPORT, json!({ "results": reports })).await.map(drop)
    }

    /// Claims nothing, so no lease is lost when this wait is given up.
    async fn idle(&self) {
        if self.ask_for(0, WAIT_SECONDS).await.is_err() {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }
}
