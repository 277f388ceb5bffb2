//! What anybody may ask for without a token: a sign-up or a password reset.
//!
//! A request is only counted and queued. Whether the address has an account is found out later, in
//! the background, so that neither the reply nor the time that it takes can tell.

use entity::{job::Model as Job, ticket::Purpose};
use formats::address::Address;
use serde::{Deserialize, Serialize};

mod feature;
mod reset;
mod signup;

use feature::ACCOUNT_REQUEST;
pub(crate) use feature::SelfService;
pub(crate) use reset::complete_reset;
pub(crate) use signup::complete_signup;

use crate::{
    domain::users::{keycloak, password_links},
    kernel::{
        Kernel,
        access::Visitor,
        hourly_limit::HourlyLimit,
        jobs::{self, MAX_ATTEMPTS},
        one_time_tokens,
        transaction::Tx,
    },
    platform::{
        error::{Code, Result, reason},
        validation::language_tags,
    },
};

#[derive(Serialize, Deserialize)]
enum Request {
    Signup { email: String, languages: Vec<String> },
    Reset { email: String },
}

pub(crate) async fn request_signup(
    visitor: &Visitor,
    email: &str,
    languages: &[String],
) -> Result<()> {
    require_on(&visitor.kernel, visitor.kernel.settings.accounts.signup)?;
    let languages = language_tags("languages", languages)?;
    queue(visitor, email, |email| Request::Signup { email, languages }).await
}

pub(crate) async fn request_reset(visitor: &Visitor, email: &str) -> Result<()> {
    require_on(&visitor.kernel, visitor.kernel.settings.accounts.credential_reset)?;
    queue(visitor, email, |email| Request::Reset { email }).await
}

/// A token cannot be guessed, so asking is not counted as an attempt.
pub(crate) async fn link_is_valid(visitor: &Visitor, token: &str) -> Result<bool> {
    let purpose = one_time_tokens::purpose_of(&visitor.kernel, token).await?;
    Ok(matches!(purpose, Some(Purpose::Signup | Purpose::Reset)))
}

fn require_on(kernel: &Kernel, is_on: bool) -> Result<()> {
    if !is_on {
        return Err(Code::NotConfigured
            .because(reason!(NOT_OFFERED, "This site does not offer this."))
            .into());
    }
    keycloak(kernel)?;
    Ok(password_links::app_url(kernel).map(drop)?)
}

async fn queue(
    visitor: &Visitor,
    email: &str,
    request: impl FnOnce(String) -> Request,
) -> Result<()> {
    let address = Address::parse(email).ok_or_else(|| {
        Code::Invalid.at("email", reason!(ADDRESS_INVALID, "This is not a mail address."))
    })?;
    let mut tx = Tx::begin(&visitor.kernel).await?;
    let now = tx.now;
    client_limit(visitor).take(&tx, 1, now).await?;
    let per_hour = visitor.kernel.settings.limits.open_per_address_per_hour;
    HourlyLimit { what: "requests for this address", whose: address.key(), per_hour }
        .take(&tx, 1, now)
        .await?;
    jobs::enqueue_with(&mut tx, ACCOUNT_REQUEST, None, &request(email.trim().to_lowercase()), now)
        .await?;
    tx.commit().await
}

/// Counts an attempt to use a link.
async fn count_attempt(visitor: &Visitor) -> Result<()> {
    let tx = Tx::begin(&visitor.kernel).await?;
    client_limit(visitor).take(&tx, 1, tx.now).await?;
    tx.commit().await
}

fn client_limit(visitor: &Visitor) -> HourlyLimit {
    HourlyLimit {
        what: "requests from this client",
        whose: visitor.client.clone(),
        per_hour: visitor.kernel.settings.limits.open_per_client_per_hour,
    }
}

async fn answer_request(kernel: Kernel, job: Job) -> Result<()> {
    let tx = match jobs::payload(&job)? {
        // Nobody is waiting for the mail any more.
        _ if job.attempts > MAX_ATTEMPTS => Tx::begin(&kernel).await?,
        Request::Signup { email, languages } => signup::answer(&kernel, email, languages).await?,
        Request::Reset { email } => reset::answer(&kernel, &email).await?,
    };
    if !jobs::is_held(&tx, &job).await? {
        return Ok(());
    }
    jobs::finish(&tx.db, [job.id]).await?;
    tx.commit().await
}
