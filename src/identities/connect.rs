//! Signed-in sessions with an identity's servers.
//!
//! The outer error is ours, such as a database that is down. The inner one is the account's.

use entity::identity::{CheckOutcome, Model as Identity, Protocol, Server};

use super::servers;
use crate::{
    app::App,
    error::Result,
    mail::{Credential, Failure, imap, smtp},
};

pub async fn open_imap(app: &App, identity: &Identity) -> Result<Result<imap::Session, Failure>> {
    Ok(match access(app, identity, Protocol::Imap)? {
        Ok((server, credential)) => {
            Box::pin(imap::Session::open(&app.connector, server, &credential)).await
        }
        Err(failure) => Err(failure),
    })
}

pub async fn open_smtp(app: &App, identity: &Identity) -> Result<Result<smtp::Session, Failure>> {
    Ok(match access(app, identity, Protocol::Smtp)? {
        Ok((server, credential)) => {
            Box::pin(smtp::Session::open(&app.connector, server, Some(&credential))).await
        }
        Err(failure) => Err(failure),
    })
}

fn access<'a>(
    app: &App,
    identity: &'a Identity,
    protocol: Protocol,
) -> Result<Result<(&'a Server, Credential), Failure>> {
    let both = servers::server(identity, protocol)
        .zip(servers::stored_password(app, identity, protocol)?.map(Credential::Password));
    Ok(both.ok_or_else(|| {
        Failure::new(
            CheckOutcome::LoginRefused,
            "The identity no longer has this server or its password.",
        )
    }))
}
