//! Signed-in sessions with an identity's servers.
//!
//! The outer error is ours, such as a database that is down. The inner one is the account's.

use std::sync::Arc;

use entity::identity::{AuthMethod, CheckOutcome, Model as Identity, Protocol, Server};

use super::{Identities, check, grant, servers};
use crate::{
    clients::{
        imap,
        mail_server::{Connector, Credential, Failure},
        smtp,
    },
    kernel::Kernel,
    platform::error::Result,
};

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
