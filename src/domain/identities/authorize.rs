//! Connecting an account through its provider's own sign-in.

use std::sync::Arc;

use chrono::TimeDelta;
use entity::{
    identity::{AuthMethod, CheckOutcome, Checks, Model as Identity, Protocol, ServerCheck},
    ticket::Purpose,
};
use formats::address::Address;
use futures_util::future::OptionFuture;
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use super::{Attempt, Identities, all_live, blank, check, grant, save, servers};
use crate::{
    clients::mail_server::reason_of,
    clients::{
        imap,
        mail_server::Credential,
        oauth::{Provider, TokenError, Tokens},
        smtp,
    },
    domain::notifications::{self, Event},
    kernel::{
        access::Owner,
        history,
        one_time_tokens::{self, NewTicket},
    },
    platform::{
        encryption,
        error::{Code, Error, Result, UserError, reason},
        validation,
    },
};

const STATE_LIFE: TimeDelta = TimeDelta::minutes(15);

#[derive(Serialize, Deserialize)]
struct Pending {
    provider: String,
    salt: String,
}

impl Pending {
    /// Made from a part that only the database has and a part that it lacks, so that neither a
    /// dump nor a stolen redirect gives it away.
    fn verifier(&self, state: &str) -> String {
        hex::encode(aws_lc_rs::digest::digest(
            &aws_lc_rs::digest::SHA256,
            format!("{}{}", self.salt, state.trim()).as_bytes(),
        ))
    }
}

/// Returns where to send the browser.
pub(crate) async fn begin(
    feature: &Arc<Identities>,
    owner: &Owner,
    name: &str,
    login_hint: Option<&str>,
) -> Result<String> {
    let provider = provider(feature, name)?;
    validation::line("loginHint", login_hint.unwrap_or_default())?;
    feature.check_limit.take(owner.id())?;
    let pending = Pending { provider: name.to_owned(), salt: encryption::random_token() };
    let (tx, user) = owner.begin().await?;
    let ticket = NewTicket {
        purpose: Purpose::Oauth,
        user_id: Some(user.id),
        address: None,
        details: json!(pending),
        expires_at: tx.now + STATE_LIFE,
    };
    let state = one_time_tokens::issue(&tx, ticket).await?;
    tx.commit().await?;
    let url = provider.authorization_url(&state, &pending.verifier(&state), login_hint).await;
    Ok(url.map_err(|denial| error_of(name, &denial))?.into())
}

/// Takes what the provider's redirect brought. Creates the identity, or renews the one with that address.
pub(crate) async fn complete(
    feature: &Arc<Identities>,
    owner: &Owner,
    state: &str,
    code: &str,
) -> Attempt {
    let mut checks = Vec::new();
    let connect = async {
        let (name, tokens) = one_time_tokens::redeem(
            &owner.kernel,
            Purpose::Oauth,
            state,
            one_time_tokens::invalid("state"),
            async |ticket| {
                // Otherwise someone could have their own account slipped in among another person's.
                if ticket.user_id.as_deref() != Some(owner.id()) {
                    return Err(one_time_tokens::invalid("state").into());
                }
                let pending: Pending =
                    serde_json::from_value(ticket.details).map_err(Error::internal)?;
                match provider(feature, &pending.provider)?
                    .exchange(code, &pending.verifier(state))
                    .await
                {
                    Err(outage @ TokenError::Outage(_)) => {
                        Err(error_of(&pending.provider, &outage))
                    }
                    answer => Ok((pending.provider, answer)),
                }
            },
        )
        .await?;
        let tokens = tokens.map_err(|denial| error_of(&name, &denial))?;
        let identity = verified(feature, owner, &name, &tokens, &mut checks).await?;
        store(feature, owner, identity, &tokens).await
    };
    let result = connect.await;
    Attempt { checks, result }
}

async fn verified(
    feature: &Arc<Identities>,
    owner: &Owner,
    name: &str,
    tokens: &Tokens,
    checks: &mut Vec<ServerCheck>,
) -> Result<Identity> {
    let kernel = &owner.kernel;
    let account = provider(feature, name)?
        .connected(tokens)
        .map_err(|advice| Code::Invalid.at("code", advice))?;
    let address = Address::parse(&account.address).ok_or_else(|| {
        Code::Invalid.at("code", reason!(OAUTH_NO_ADDRESS, "This account has no mail address."))
    })?;
    if tokens.refresh.is_none() {
        return Err(Code::NotConfigured
            .because(reason!(
                OAUTH_NO_LASTING_ACCESS,
                "The provider granted no lasting access. Its `scopes` may lack offline_access."
            ))
            .into());
    }

    let (connector, credential) =
        (feature.connector.unguarded(), Credential::Bearer(tokens.access.clone()));
    let imap = account
        .imap
        .as_ref()
        .map(|server| Box::pin(imap::Session::open(&connector, server, &credential)));
    let smtp = account
        .smtp
        .as_ref()
        .map(|server| Box::pin(smtp::Session::open(&connector, server, Some(&credential))));
    let (imap, smtp) = tokio::join!(OptionFuture::from(imap), OptionFuture::from(smtp));
    if let Some(opened) = imap {
        checks
            .push(check::result_of(Protocol::Imap, async { opened?.try_and_close().await }.await));
    }
    checks.extend(smtp.map(|opened| {
        check::result_of(Protocol::Smtp, opened.map(|session| drop(tokio::spawn(session.close()))))
    }));
    // Only the first must work: a Microsoft tenant may turn SMTP off, which its user cannot fix.
    if let Some(failed) = checks.first().filter(|check| check.outcome != CheckOutcome::Ok) {
        return Err(Code::ConnectionFailed
            .because(reason_of(failed.outcome, failed.message.as_deref().unwrap_or_default()))
            .into());
    }

    let (protocol, now) =
        (if account.imap.is_some() { Protocol::Imap } else { Protocol::Smtp }, kernel.clock.now());
    Ok(Identity {
        display_name: account.name,
        imap: account.imap,
        smtp: account.smtp,
        auth_method: AuthMethod::Oauth,
        oauth_provider: Some(name.to_owned()),
        credentials_version: 1,
        last_check: Some(now),
        checks: Checks(checks.clone()),
        ..blank(owner.id(), Uuid::now_v7(), &address, protocol, now)
    })
}

async fn store(
    feature: &Arc<Identities>,
    owner: &Owner,
    new: Identity,
    tokens: &Tokens,
) -> Result<Identity> {
    let (mut tx, user) = owner.begin().await?;
    let all = all_live(&tx.db, owner.id()).await?;
    let same = all.iter().find(|old| {
        (&old.identifier_key, old.protocol, old.kind)
            == (&new.identifier_key, new.protocol, new.kind)
    });
    let identity = if let Some(old) = same {
        // Any passwords go, since the new one has none.
        let new = Identity { credentials_version: old.credentials_version + 1, ..new };
        let renewed = servers::with_sign_in_of(old.clone(), new);
        notifications::notify(&mut tx, &user, Event::IdentityCredentialsChanged(&renewed)).await?;
        history::save(&mut tx, Some(old), renewed).await?
    } else {
        save::insert(&mut tx, owner, &user, new).await?
    };
    grant::store(&tx, &identity, tokens.refresh.as_ref()).await?;
    tx.commit().await?;
    grant::remember(feature, &owner.kernel, &identity, tokens).await?;
    Ok(identity)
}

fn provider<'a>(feature: &'a Identities, name: &str) -> Result<&'a Provider, UserError> {
    feature.oauth.0.get(name).ok_or_else(|| {
        Code::NotConfigured.at(
            "provider",
            reason!(
                OAUTH_PROVIDER_UNKNOWN,
                "This site has no such provider. `oauthProviders` lists them."
            ),
        )
    })
}

fn error_of(provider: &str, denial: &TokenError) -> Error {
    match denial {
        TokenError::Grant => one_time_tokens::invalid("code").into(),
        TokenError::Client(_) if denial.is_policy() => Code::Invalid
            .at(
                "code",
                reason!(
                    OAUTH_REFUSED_BY_POLICY,
                    "{detail}",
                    detail = grant::failure_of(provider, denial).message
                ),
            )
            .into(),
        TokenError::Client(_) => Code::NotConfigured
            .because(reason!(
                OAUTH_MISCONFIGURED,
                "{detail}",
                detail = grant::failure_of(provider, denial).message
            ))
            .into(),
        TokenError::Throttled => Error::Unavailable(anyhow::anyhow!(
            "the OAuth provider {provider} asks us to slow down"
        )),
        TokenError::Outage(cause) => {
            Error::Unavailable(anyhow::anyhow!("the OAuth provider {provider}: {cause}"))
        }
    }
}
