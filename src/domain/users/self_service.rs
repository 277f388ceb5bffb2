//! What anybody may ask for without a token: a sign-up or a password reset.
//!
//! A request is only counted and queued. Whether the address has an account is found out later, in
//! the background, so that neither the reply nor the time that it takes can tell.

use entity::job::{JobKind, Model as Job};
use serde::{Deserialize, Serialize};

use super::{keycloak, reset, signup};
use crate::{
    clients::mail::address::Address,
    domain::{
        app::App,
        auth::Visitor,
        hourly_limit::HourlyLimit,
        jobs::{self, MAX_ATTEMPTS},
        transaction::Tx,
    },
    platform::{
        error::{Code, Result},
        validation::language_tags,
    },
};

#[derive(Serialize, Deserialize)]
enum Request {
    Signup { email: String, languages: Vec<String> },
    Reset { email: String },
}

pub async fn request_signup(visitor: &Visitor, email: &str, languages: &[String]) -> Result<()> {
    require_on(&visitor.app, visitor.app.settings.accounts.signup)?;
    let languages = language_tags("languages", languages)?;
    queue(visitor, email, |email| Request::Signup { email, languages }).await
}

pub async fn request_reset(visitor: &Visitor, email: &str) -> Result<()> {
    require_on(&visitor.app, visitor.app.settings.accounts.credential_reset)?;
    queue(visitor, email, |email| Request::Reset { email }).await
}

pub(super) fn require_on(app: &App, is_on: bool) -> Result<()> {
    if !is_on {
        return Err(Code::NotConfigured.because("This site does not offer this.").into());
    }
    keycloak(app)?;
    Ok(reset::app_url(app).map(drop)?)
}

async fn queue(
    visitor: &Visitor,
    email: &str,
    request: impl FnOnce(String) -> Request,
) -> Result<()> {
    let address = Address::parse(email)
        .ok_or_else(|| Code::Invalid.at("email", "This is not a mail address."))?;
    let mut tx = Tx::begin(&visitor.app).await?;
    let now = tx.now;
    client_limit(visitor).take(&tx, 1, now).await?;
    let per_hour = visitor.app.settings.limits.open_per_address_per_hour;
    HourlyLimit { what: "requests for this address", whose: address.key(), per_hour }
        .take(&tx, 1, now)
        .await?;
    jobs::enqueue_with(
        &mut tx,
        JobKind::AccountRequest,
        None,
        &request(email.trim().to_lowercase()),
        now,
    )
    .await?;
    tx.commit().await
}

/// Counts an attempt to use a link.
pub(super) async fn count_attempt(visitor: &Visitor) -> Result<()> {
    let tx = Tx::begin(&visitor.app).await?;
    client_limit(visitor).take(&tx, 1, tx.now).await?;
    tx.commit().await
}

fn client_limit(visitor: &Visitor) -> HourlyLimit {
    HourlyLimit {
        what: "requests from this client",
        whose: visitor.client.clone(),
        per_hour: visitor.app.settings.limits.open_per_client_per_hour,
    }
}

pub async fn answer_request(app: App, job: Job) -> Result<()> {
    let tx = match jobs::payload(&job)? {
        // Nobody is waiting for the mail any more.
        _ if job.attempts > MAX_ATTEMPTS => Tx::begin(&app).await?,
        Request::Signup { email, languages } => signup::answer(&app, email, languages).await?,
        Request::Reset { email } => reset::answer(&app, &email).await?,
    };
    if !jobs::is_held(&tx, &job).await? {
        return Ok(());
    }
    jobs::finish(&tx.db, [job.id]).await?;
    tx.commit().await
}
