//! Clients of the systems in which users get an account.

use entity::{provisioning::Target, user::Model as User};
use reqwest::{RequestBuilder, StatusCode};
use serde_json::Value;

mod dolibarr;
mod leantime;

use crate::platform::{settings, validation};

/// Anyone could take an account by typing its address. Stored rows are found by this very text.
pub(crate) const UNVERIFIED: &str =
    "An account with this e-mail exists. It is linked once the e-mail is verified.";
pub(crate) const UNCONFIRMED: &str = "The account is made once the e-mail is verified.";

pub(crate) struct ProvisioningError {
    pub message: String,
    /// Set when the system asks us to slow down, which says nothing against the user.
    pub wait_seconds: Option<u32>,
}

/// Returns the id of the user's account there, which is made unless it exists.
///
/// Neither system tells a duplicate from another failure, and a lost reply may hide a success. So
/// the user is looked up before the creation, and again after one that failed.
pub(crate) async fn ensure_account(
    http: &reqwest::Client,
    target: Target,
    site: &settings::Site,
    user: &User,
    email: &str,
) -> Result<String, ProvisioningError> {
    let find = async || match target {
        Target::Leantime => leantime::find(http, site, email).await,
        Target::Dolibarr => dolibarr::find(http, site, email).await,
    };
    if let Some(id) = find().await? {
        return if user.email_verified { Ok(id) } else { Err(trouble(UNVERIFIED)) };
    }
    if !user.email_verified && user.vouched_email.as_deref() != Some(email) {
        return Err(trouble(UNCONFIRMED));
    }
    let created = match target {
        Target::Leantime => leantime::create(http, site, user, email).await,
        Target::Dolibarr => dolibarr::create(http, site, user, email).await,
    };
    match created {
        Err(trouble) if trouble.wait_seconds.is_none() => {
            find().await.ok().flatten().ok_or(trouble)
        }
        other => other,
    }
}

fn trouble(message: &str) -> ProvisioningError {
    ProvisioningError { message: validation::tidy(message), wait_seconds: None }
}

#[tracing::instrument(target = "trace", name = "provisioning.request", skip_all)]
async fn exchange(request: RequestBuilder) -> Result<(StatusCode, Value), ProvisioningError> {
    let response = request.send().await.map_err(|_| trouble("It cannot be reached."))?;
    let status = response.status();
    if status == StatusCode::TOO_MANY_REQUESTS {
        let asked = ["x-ratelimit-retry-after", "retry-after"]
            .iter()
            .find_map(|name| response.headers().get(*name)?.to_str().ok()?.parse().ok());
        return Err(ProvisioningError {
            wait_seconds: Some(asked.unwrap_or(60u32).clamp(1, 3600)),
            ..trouble("It asks us to slow down.")
        });
    }
    let body = response.json().await.map_err(|_| {
        trouble(&format!("It answers {status} without JSON. Is its API switched on?"))
    })?;
    Ok((status, body))
}

/// Both put their own reason beside a general message: Dolibarr under `0` and so on, Leantime under `data`.
fn refusal(status: StatusCode, body: &Value) -> ProvisioningError {
    let error = &body["error"];
    let details = error
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(name, _)| *name != "message")
        .map(|(_, detail)| detail);
    let said: Vec<&str> =
        [error, &error["message"]].into_iter().chain(details).filter_map(Value::as_str).collect();
    trouble(&format!("It answers {status}: {}", said.join(": ")))
}

/// Both write an id sometimes as a number and sometimes as text.
fn id_in(value: &Value) -> Option<String> {
    value.as_u64().or_else(|| value.as_str()?.parse().ok()).map(|id| id.to_string())
}
