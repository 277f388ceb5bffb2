//! An identity's servers and their passwords.

use std::{net::IpAddr, sync::Arc};

use entity::identity::{Model as Identity, Protocol, Security, Server};
use formats::address;
use secrecy::{ExposeSecret, SecretString};

use super::Identities;
use crate::{
    clients::mail_server::Failure,
    kernel::Kernel,
    platform::{
        error::{Code, Result, UserError, reason},
        validation,
    },
};

const PASSWORD_BYTES: usize = 4096;

#[derive(Clone)]
pub(crate) struct ServerInput {
    pub host: String,
    pub port: i32,
    pub security: Option<Security>,
    pub username: Option<String>,
    pub password: Option<SecretString>,
}

pub(super) fn server(identity: &Identity, protocol: Protocol) -> Option<&Server> {
    match protocol {
        Protocol::Imap => identity.imap.as_ref(),
        Protocol::Smtp => identity.smtp.as_ref(),
    }
}

pub(super) fn field(protocol: Protocol) -> &'static str {
    match protocol {
        Protocol::Imap => "input.imap",
        Protocol::Smtp => "input.smtp",
    }
}

pub(super) fn stored_password(
    kernel: &Kernel,
    identity: &Identity,
    protocol: Protocol,
) -> Result<Option<SecretString>> {
    let encrypted = match protocol {
        Protocol::Imap => &identity.imap_password,
        Protocol::Smtp => &identity.smtp_password,
    };
    encrypted
        .as_ref()
        .map(|encrypted| kernel.keyring.decrypt(encrypted, &context(identity, protocol)))
        .transpose()
}

/// A password is encrypted for its server as well as its row, so it cannot be decrypted for another.
pub(super) fn context(identity: &Identity, protocol: Protocol) -> String {
    let place = server(identity, protocol)
        .map(|server| format!("{}\n{}\n{}", server.host, server.port, server.security.name()));
    format!(
        "password\n{}\n{}\n{}\n{}",
        identity.user_id,
        identity.id,
        protocol.name(),
        place.unwrap_or_default()
    )
}

/// Sets or removes one server, and says whether anything changed. The password is the one given,
/// else the stored one if the server stays the same, else `fallback`.
pub(super) fn set(
    kernel: &Kernel,
    identity: &mut Identity,
    protocol: Protocol,
    given: Option<&ServerInput>,
    fallback: Option<&SecretString>,
) -> Result<bool> {
    let stored = server(identity, protocol).cloned();
    let Some(given) = given else {
        put(identity, protocol, None, None);
        return Ok(stored.is_some());
    };
    let field = field(protocol);
    let server = checked_server(field, given, stored.as_ref(), &identity.identifier)?;
    if server.security == Security::None && !kernel.settings.mail.allow_plaintext {
        return Err(Code::Invalid
            .at(
                &format!("{field}.security"),
                reason!(TLS_REQUIRED, "Connections without TLS are not allowed here."),
            )
            .into());
    }

    let field = format!("{field}.password");
    let stays = stored.as_ref().is_some_and(|old| {
        (&old.host, old.port, old.security) == (&server.host, server.port, server.security)
    });
    let kept = match stays.then(|| stored_password(kernel, identity, protocol)) {
        // A password that no key decrypts must not stand in the way of its replacement.
        Some(Err(_)) if given.password.is_some() => None,
        opened => opened.transpose()?.flatten(),
    };
    let password = given
        .password
        .as_ref()
        .or(kept.as_ref())
        .or(fallback)
        .filter(|password| !password.expose_secret().is_empty());
    // An SMTP server may have no sign-in. But a password that was forgotten must not just be dropped.
    if password.is_none()
        && protocol == Protocol::Smtp
        && (identity.smtp_password.is_none() || given.password.is_some())
    {
        let server = Server { username: String::new(), ..server };
        let differs = stored.as_ref() != Some(&server) || identity.smtp_password.is_some();
        put(identity, protocol, Some(server), None);
        return Ok(differs);
    }
    let password = password.ok_or_else(|| match stored {
        Some(_) if !stays => Code::Invalid.at(
            &field,
            reason!(
                PASSWORD_NEEDED_AGAIN,
                "The server changes, so the password must be given again."
            ),
        ),
        _ => Code::Invalid.at(&field, reason!(PASSWORD_NEEDED, "A password is needed.")),
    })?;
    validation::text(&field, password.expose_secret(), PASSWORD_BYTES)?;

    let same_password =
        kept.as_ref().is_some_and(|kept| kept.expose_secret() == password.expose_secret());
    if same_password && stored.as_ref() == Some(&server) {
        return Ok(false);
    }
    put(identity, protocol, Some(server.clone()), None);
    let encrypted = kernel.keyring.encrypt(password, &context(identity, protocol))?;
    put(identity, protocol, Some(server), Some(encrypted));
    Ok(true)
}

/// The SMTP server with the new IMAP password, where the two had one password and SMTP is given none.
/// `smtp` is None where the change leaves that server out, and `Some(None)` where it removes it.
#[expect(clippy::option_option, reason = "the three states of a nullable input field")]
pub(super) fn smtp_following(
    kernel: &Kernel,
    identity: &Identity,
    imap: &ServerInput,
    smtp: Option<Option<&ServerInput>>,
) -> Option<ServerInput> {
    let [old, shared] = [Protocol::Imap, Protocol::Smtp]
        .map(|protocol| stored_password(kernel, identity, protocol).ok().flatten());
    (old?.expose_secret() == shared?.expose_secret()).then_some(())?;
    let input = if let Some(given) = smtp {
        given.filter(|given| given.password.is_none())?.clone()
    } else {
        // The password of another provider or account must not go to the old one.
        let (was, stored) = (identity.imap.as_ref()?, identity.smtp.as_ref()?);
        let now = checked_server("", imap, Some(was), &identity.identifier).ok()?;
        (now.host == was.host && now.username == was.username).then_some(())?;
        ServerInput {
            host: stored.host.clone(),
            port: stored.port.into(),
            security: None,
            username: None,
            password: None,
        }
    };
    Some(ServerInput { password: Some(imap.password.clone()?), ..input })
}

/// What a connection would refuse, for servers that are saved untried.
pub(super) fn check_allowed(
    feature: &Arc<Identities>,
    identity: &Identity,
) -> Result<(), UserError> {
    for protocol in [Protocol::Imap, Protocol::Smtp] {
        let Some(server) = server(identity, protocol) else { continue };
        let at = |part: &'static str| {
            move |failure: Failure| {
                Code::Invalid.at(&format!("{}.{part}", field(protocol)), failure.reason())
            }
        };
        feature.connector.check_port(server.port).map_err(at("port"))?;
        if server.username.is_empty() {
            feature.connector.check_sending_without_sign_in().map_err(at("password"))?;
        }
    }
    Ok(())
}

/// Takes from `tried` all that signing in depends on, with the checks of it. What the user chose stays.
pub(super) fn with_sign_in_of(identity: Identity, tried: Identity) -> Identity {
    Identity {
        imap: tried.imap,
        smtp: tried.smtp,
        imap_password: tried.imap_password,
        smtp_password: tried.smtp_password,
        credentials_version: tried.credentials_version,
        auth_method: tried.auth_method,
        oauth_provider: tried.oauth_provider,
        last_check: tried.last_check,
        checks: tried.checks,
        ..identity
    }
}

fn put(
    identity: &mut Identity,
    protocol: Protocol,
    server: Option<Server>,
    password: Option<Vec<u8>>,
) {
    match protocol {
        Protocol::Imap => (identity.imap, identity.imap_password) = (server, password),
        Protocol::Smtp => (identity.smtp, identity.smtp_password) = (server, password),
    }
}

fn checked_server(
    field: &str,
    given: &ServerInput,
    stored: Option<&Server>,
    identifier: &str,
) -> Result<Server, UserError> {
    let host = given.host.trim();
    let literal =
        host.trim_matches(['[', ']']).parse::<IpAddr>().ok().map(|address| address.to_string());
    let host =
        literal.or_else(|| address::ascii_domain(host.trim_end_matches('.'))).ok_or_else(|| {
            Code::Invalid.at(
                &format!("{field}.host"),
                reason!(
                    HOST_INVALID,
                    "Expected a host name such as mail.example.org, with no port or scheme."
                ),
            )
        })?;
    let port = u16::try_from(given.port).ok().filter(|port| *port > 0);
    let port = port.ok_or_else(|| {
        Code::Invalid
            .at(&format!("{field}.port"), reason!(PORT_INVALID, "Expected a port from 1 to 65535."))
    })?;

    let same_place = stored.filter(|stored| stored.host == host && stored.port == port);
    let usual = if [993, 465].contains(&port) { Security::Tls } else { Security::Starttls };
    let security = given.security.or(same_place.map(|stored| stored.security)).unwrap_or(usual);
    let username = given.username.as_deref().map(str::trim).filter(|name| !name.is_empty());
    let username = username
        .or(same_place.map(|stored| stored.username.as_str()).filter(|name| !name.is_empty()))
        .unwrap_or(identifier);
    validation::line(&format!("{field}.username"), username)?;
    Ok(Server { host, port, security, username: username.to_owned() })
}
