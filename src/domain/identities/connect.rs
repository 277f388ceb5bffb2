//! Signed-in sessions with an identity's servers.
//!
//! The outer error is ours, such as a database that is down. The inner one is the account's.

use std::{sync::Arc, time::Duration};

use entity::identity::{AuthMethod, CheckOutcome, Model as Identity, Protocol, Security, Server};

use super::{Identities, check, grant, servers};
use crate::{
    clients::{
        imap,
        mail_server::{Connector, Credential, Failure, SIEVE_PORT},
        sieve, smtp,
    },
    kernel::Kernel,
    platform::{encryption::fingerprint, error::Result, storage::state},
};

/// A firewall that drops the connection never answers.
const SIEVE_PATIENCE: Duration = Duration::from_secs(3);

pub(crate) async fn open_imap(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
) -> Result<Result<imap::Session, Failure>> {
    open(feature, kernel, identity, Protocol::Imap, |connector, server, credential| async move {
        imap::Session::open(&connector, &server, &credential).await
    })
    .await
}

/// At its IMAP host, with the same sign-in. None if no ManageSieve server has ever greeted there.
pub(crate) async fn open_sieve(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
) -> Result<Result<Option<sieve::Session>, Failure>> {
    let is_refused = identity.checks.0.iter().any(|check| {
        check.protocol == Protocol::Imap && check.outcome == CheckOutcome::LoginRefused
    });
    if is_refused {
        return Ok(Err(Failure::new(
            CheckOutcome::LoginRefused,
            "The account's server has refused its sign-in.",
        )));
    }
    if matches!(identity.oauth_provider.as_deref(), Some("microsoft" | "google")) {
        return Ok(Ok(None));
    }
    let host = identity.imap.as_ref().map_or("", |imap| &imap.host);
    let note = &fingerprint(&format!("sieve {} {host}", identity.id));
    let is_known = state::get::<bool>(kernel.db.reader(), note).await?.is_some();
    let opened =
        open(feature, kernel, identity, Protocol::Imap, |connector, imap, credential| async move {
            let security =
                if imap.security == Security::None { Security::None } else { Security::Starttls };
            let (server, connector) = (
                Server { port: SIEVE_PORT, security, ..imap },
                connector.allowing_port(SIEVE_PORT),
            );
            let greeted = sieve::Session::connect(&connector, &server);
            let session = if is_known {
                greeted.await?
            } else {
                let Ok(Ok(session)) = tokio::time::timeout(SIEVE_PATIENCE, greeted).await else {
                    return Ok(None);
                };
                session
            };
            // A refusal here says nothing against the password or the grant.
            session.sign_in(&server, &credential, "").await.map(Some).map_err(|failure| {
                match failure.outcome {
                    CheckOutcome::LoginRefused => {
                        Failure { outcome: CheckOutcome::ProtocolError, ..failure }
                    }
                    _ => failure,
                }
            })
        })
        .await?;
    if !is_known && matches!(opened, Ok(Some(_))) {
        state::set(kernel.db.writer(), note, &true).await?;
    }
    Ok(opened)
}

pub(crate) async fn open_smtp(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
) -> Result<Result<smtp::Session, Failure>> {
    if let Some(server) = identity.smtp.as_ref().filter(|_| has_no_smtp_sign_in(identity)) {
        return Ok(Box::pin(smtp::Session::open(&feature.connector, server, None)).await);
    }
    open(feature, kernel, identity, Protocol::Smtp, |connector, server, credential| async move {
        smtp::Session::open(&connector, &server, Some(&credential)).await
    })
    .await
}

pub(super) fn has_no_smtp_sign_in(identity: &Identity) -> bool {
    identity.smtp.as_ref().is_some_and(|server| server.username.is_empty())
}

async fn open<S, Opening: Future<Output = Result<S, Failure>>>(
    feature: &Arc<Identities>,
    kernel: &Kernel,
    identity: &Identity,
    protocol: Protocol,
    sign_in: impl Fn(Connector, Server, Credential) -> Opening,
) -> Result<Result<S, Failure>> {
    let gone = || {
        Failure::new(
            CheckOutcome::LoginRefused,
            "The identity no longer has this server or its password.",
        )
    };
    let Some(server) = servers::server(identity, protocol) else { return Ok(Err(gone())) };
    if identity.auth_method != AuthMethod::Oauth {
        let Some(password) = servers::stored_password(kernel, identity, protocol)? else {
            return Ok(Err(gone()));
        };
        return Ok(Box::pin(sign_in(
            feature.connector.clone(),
            server.clone(),
            Credential::Password(password),
        ))
        .await);
    }

    let mut refused = None;
    loop {
        let token = match grant::access_token(feature, kernel, identity, refused.as_ref()).await? {
            Ok(token) => token,
            Err(failure) => {
                return check::note_if_signed_out(kernel, identity, &failure)
                    .await
                    .map(|()| Err(failure));
            }
        };
        // The operator named these servers, so they may be anywhere.
        match Box::pin(sign_in(
            feature.connector.unguarded(),
            server.clone(),
            Credential::Bearer(token.clone()),
        ))
        .await
        {
            // A token can be revoked before its time. A refresh tells whether the grant was too.
            Err(failure) if failure.outcome == CheckOutcome::LoginRefused => {
                if refused.replace(token).is_some() {
                    return grant::pause(kernel, identity).await.map(|()| Err(failure));
                }
            }
            other => return Ok(other),
        }
    }
}
