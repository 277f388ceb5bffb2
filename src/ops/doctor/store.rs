//! Signing in to the site's store and its ManageSieve server, and naming the Dovecot setting at fault.

use anyhow::{Context, anyhow, bail, ensure};
use entity::{identity::CheckOutcome, user};
use formats::{address::Address, folders::FolderName};
use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};

use super::Findings;
use crate::{
    clients::{
        keycloak::{AdminApi, VERIFY_EMAILS},
        mail_server::{Cause, Connector, Failure, store::Store as _},
        sieve::Scripts,
    },
    domain::{
        mail::{OwnStore, StoreSecret},
        users::{self, mailbox},
    },
    ops::Node,
    platform::{
        error::Error,
        settings::{Settings, Store, StoreLogin},
    },
};

/// What the rules and the reply that Postern writes can require.
const EXTENSIONS: [&str; 8] =
    ["body", "copy", "date", "fileinto", "imap4flags", "include", "relational", "vacation"];

/// `node` comes with whether its database can be read.
pub(super) async fn examine(
    findings: &mut Findings,
    settings: &Settings,
    node: Option<(&Node, bool)>,
    token: Option<&str>,
) {
    let own =
        Connector::new(&settings.mail).and_then(|connector| OwnStore::new(settings, &connector));
    let (Some(store), Ok(Some(own))) = (&settings.mail.store, own) else { return };
    if let Err(error) = who_chooses_names(findings, settings, store).await {
        findings.note("mail store", Err(error));
    }
    let bearer = token.map(|token| token.trim().trim_start_matches("Bearer "));
    let holder = match node.zip(bearer) {
        Some(((node, _), bearer)) => name_in_token(node, store, bearer).await,
        None => None,
    };
    // Nobody has this name, but a server may let a master login act for anyone.
    let stand_in = format!("postern-doctor@{}", settings.mail.own_domain().unwrap_or_default());

    if bearer.is_some() && holder.is_none() {
        findings.warn("The token opens no mailbox at the store. That needs a person whose e-mail is verified, and in `mail.domain` or `mail.other_domains`.".to_owned());
    }
    if store.takes_tokens() {
        if let Some((name, bearer)) = holder.as_ref().zip(bearer) {
            try_both(findings, &own, store, name, StoreSecret::Token(bearer.into())).await;
        } else if findings.note("mail store", offers_tokens(&own, &stand_in).await) {
            findings.warn("No sign-in to the mail store was tried. For that, pass the token of a person who has a mailbox with --token.".to_owned());
        }
    }
    if store.master_user.is_some() {
        match holder.or(any_user(node).await) {
            Some(name) => try_both(findings, &own, store, &name, StoreSecret::Master).await,
            None => match own.imap(&stand_in, StoreSecret::Master).await {
                Err(failure) if failure.cause == Cause::NotAuthorized => {
                    findings.note("mail store", Ok("It takes the master login.".to_owned()));
                    findings.warn("No mailbox was opened, as no user has one yet. Run `postern sync-users`, or pass --token.".to_owned());
                }
                _ => try_both(findings, &own, store, &stand_in, StoreSecret::Master).await,
            },
        }
    }
}

/// Whoever can choose their name at the store can choose another's.
async fn who_chooses_names(
    findings: &mut Findings,
    settings: &Settings,
    store: &Store,
) -> anyhow::Result<()> {
    let api = AdminApi::new(&settings.keycloak)?;
    if store.login == StoreLogin::Username {
        let advice = "`mail.store.login` is \"username\"";
        let api = api.as_ref().with_context(|| format!("{advice}, and without the Admin API nothing shows who chooses usernames. Set `keycloak.client_id`."))?;
        ensure!(
            !api.lets_people_name_themselves().await.map_err(Error::into_cause)?,
            "{advice}, and the realm lets people choose their usernames, so anyone could read another's mail. Use \"email\", or switch off user registration, editing the username and e-mail as username."
        );
    } else if store.takes_tokens() {
        let Some(api) = api else {
            findings.warn("Without the Admin API, nothing shows whether people can choose an e-mail without verifying it.".to_owned());
            return Ok(());
        };
        ensure!(
            !api.lets_people_claim_an_email().await.map_err(Error::into_cause)?,
            "The store opens the mailbox of a token's e-mail, and the realm lets people choose one without verifying it. {VERIFY_EMAILS}"
        );
    }
    Ok(())
}

/// None unless it is the good token of a person with a mailbox.
async fn name_in_token(node: &Node, store: &Store, bearer: &str) -> Option<String> {
    let token = node.sign_in.verifier.verify(bearer, node.clock.now()).await.ok()?;
    let told = token.session.profile.clone();
    let is_ours =
        |email: &String| Address::parse(email).is_some_and(|it| node.is_own_domain(&it.domain));
    let name = match store.login {
        StoreLogin::Email => {
            told.email.filter(|email| told.email_verified == Some(true) && is_ours(email))
        }
        StoreLogin::Username => told.username,
    };
    name.filter(|name| told.client_id.is_none() && mailbox::is_name_at(store, name))
}

async fn any_user(node: Option<(&Node, bool)>) -> Option<String> {
    let (node, _) = node.filter(|(_, has_database)| *has_database)?;
    let enabled = users::people()
        .filter(user::Column::Enabled.eq(true))
        .order_by_desc(user::Column::ProfileAt);
    enabled
        .limit(500)
        .all(node.db.reader())
        .await
        .ok()?
        .iter()
        .find_map(|user| mailbox::login_of(node, user))
}

async fn offers_tokens(own: &OwnStore, name: &str) -> anyhow::Result<String> {
    let secret = StoreSecret::Token("not-a-token".into());
    match own.imap(name, secret.clone()).await {
        Ok(_) => bail!(
            "It takes any text for a token. In Dovecot, give each other passdb `mechanisms = plain login none`."
        ),
        Err(failure)
            if failure.outcome == CheckOutcome::LoginRefused
                && failure.cause != Cause::NoMechanism =>
        {
            Ok("It asks for tokens, and refuses a bad one.".to_owned())
        }
        Err(failure) => Err(explained(&failure, "imap_url", &secret)),
    }
}

async fn try_both(
    findings: &mut Findings,
    own: &OwnStore,
    store: &Store,
    name: &str,
    secret: StoreSecret,
) {
    let opened = open_inbox(own, store, name, &secret).await;
    if !findings.note("mail store", opened) {
        return;
    }
    match own.sieve(name, secret.clone()).await {
        Ok(None) => findings.warn("`mail.store.sieve_url` is not set, so nobody can see or set rules or an out-of-office reply.".to_owned()),
        Ok(Some(session)) => drop(findings.note("rules", list_scripts(session, name).await)),
        Err(failure) => drop(findings.note("rules", Err(explained(&failure, "sieve_url", &secret)))),
    }
}

async fn open_inbox(
    own: &OwnStore,
    store: &Store,
    name: &str,
    secret: &StoreSecret,
) -> anyhow::Result<String> {
    let attribute = if store.login == StoreLogin::Email { "email" } else { "preferred_username" };
    let mut session = own.imap(name, secret.clone()).await.map_err(|failure| match (secret, failure.outcome, failure.cause) {
        (StoreSecret::Token(_), CheckOutcome::LoginRefused, Cause::Other | Cause::UnclearRefusal) => anyhow!(
            "It refuses the token of {name}. In the settings of Dovecot's `oauth2` passdb, `tokeninfo_url` must be this realm's userinfo address, and `username_attribute` must be {attribute}. `auth_username_format` must leave the name whole, and the token needs the scope openid."
        ),
        _ => explained(&failure, "imap_url", secret),
    })?;
    let inbox = (&mut session as &mut dyn crate::clients::mail_server::store::Store)
        .select(&FolderName::inbox())
        .await;
    session.log_out().await;
    let (way, advice) = match secret {
        StoreSecret::Master => (
            "the master login",
            "With Dovecot's acl plugin, set `acl_user = %u`. Otherwise check `mail_location`.",
        ),
        StoreSecret::Token(_) => ("their token", "Check Dovecot's `userdb` and `mail_location`."),
    };
    ensure!(
        matches!(inbox, Ok(Some(_))),
        "It signs {name} in with {way}, and does not open their inbox. {advice}"
    );
    Ok(format!("It opens the inbox of {name} with {way}."))
}

async fn list_scripts(
    mut session: crate::clients::sieve::Session,
    name: &str,
) -> anyhow::Result<String> {
    let lacking: Vec<&str> =
        EXTENSIONS.into_iter().filter(|one| !session.has("SIEVE", one)).collect();
    ensure!(
        lacking.is_empty(),
        "The server's Sieve lacks {}. Add them to Dovecot's `sieve_extensions`.",
        lacking.join(", ")
    );
    session.list().await.map_err(|failure| {
        anyhow!(
            "{} Check Dovecot's setting `sieve`, and that the user has a `home`.",
            failure.message
        )
    })?;
    Ok(format!("ManageSieve lists the scripts of {name}."))
}

fn explained(failure: &Failure, key: &str, secret: &StoreSecret) -> anyhow::Error {
    let advice = match (failure.outcome, failure.cause, secret) {
        (_, Cause::TokenTooLong, _) => String::new(),
(_, Cause::NoMechanism, StoreSecret::Token(_)) => "Add xoauth2 and oauthbearer to Dovecot's `auth_mechanisms`.".to_owned(),
        (_, Cause::NoMechanism, StoreSecret::Master) => "Add plain to Dovecot's `auth_mechanisms`.".to_owned(),
        (_, Cause::NotAuthorized, _) => "The master login is right, and the store does not know that user. Check `mail.store.login`, and Dovecot's `userdb` and its `passdb` for users.".to_owned(),
        (CheckOutcome::LoginRefused, _, StoreSecret::Master) => "Check `mail.store.master_user` and `master_password` against Dovecot's `passdb` with `master = yes`.".to_owned(),
        (CheckOutcome::LoginRefused, ..) => "Give Dovecot's `oauth2` passdb to every protocol.".to_owned(),
        (CheckOutcome::BadCertificate, ..) => "Check Dovecot's `ssl_cert`. A certificate of your own goes in `mail.ca_file`.".to_owned(),
        (CheckOutcome::WrongSecurity, ..) => format!("Check `mail.store.{key}` against Dovecot's `ssl`."),
        (_, _, StoreSecret::Token(_)) if failure.message.contains("for the moment") => "Dovecot cannot check tokens. See that it reaches `tokeninfo_url`, and trusts its certificate by `tls_ca_cert_file`.".to_owned(),
        _ => format!("Check `mail.store.{key}`, and that Dovecot's `protocols` has {}.", key.trim_end_matches("_url")),
    };
    anyhow!("{} {advice}", failure.message)
}
