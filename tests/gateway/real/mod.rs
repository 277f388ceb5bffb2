//! Against real Keycloak, PostgreSQL and Dovecot, as `scripts/services start` runs them.

use std::{path::PathBuf, sync::Arc};

use serde_json::{Value, json};

mod accounts;
mod cluster;
mod copy;
mod directory;
mod failover;
mod faults;
mod files;
mod init;
mod instances;
mod keycloak;
mod machine;
mod oauth;
mod outbox;
mod pictures;
mod postfix;
mod postgres;
mod realms;
mod replicas;
mod self_service;
mod sending;
mod sign_out;
mod store_owners;
mod users;

use keycloak::Realm;

use crate::support::{Client, Database, Gateway, Reply, Site, eventually, mock_mail::Mail};

pub const POSTGRES: &str = "postgres://postern:postern@127.0.0.1:15432/postern";
/// Version 18, behind which `POOLER` stands.
const POSTGRES_18: &str = "postgres://postern:postern@127.0.0.1:15418/postern";
const POOLER: u16 = 16432;
const IMAP_STARTTLS: u16 = 10143;
const IMAP_TLS: u16 = 10993;
const SMTP_STARTTLS: u16 = 10587;
const SMTP_TLS: u16 = 10465;

pub(crate) fn services_dir() -> PathBuf {
    std::env::var("SERVICES_DIR").unwrap_or_else(|_| "/tmp/postern-services".to_owned()).into()
}

/// A site on PostgreSQL that trusts Dovecot's certificate and mails through the sink.
async fn site(settings: &[(&str, &str)]) -> Arc<Site> {
    let ca_file = services_dir().join("ca.pem");
    let real = [
        ("mail.ca_file", ca_file.to_str().unwrap()),
        ("mail.relay_url", "smtp://127.0.0.1:10025?tls=none"),
        ("mail.allow_plaintext", ""),
    ];
    Site::on(Database::on(Some(POSTGRES.to_owned())).await, &[&real, settings].concat()).await
}

async fn status(client: &Client, path: &str) -> u16 {
    Reply::of(client.request(reqwest::Method::GET, path)).await.status
}

/// A gateway that takes that realm's tokens.
async fn gateway_for(realm: &Realm, settings: &[(&str, &str)]) -> Gateway {
    site(&[&[("keycloak.issuer", realm.issuer().as_str())], settings].concat())
        .await
        .node(&[])
        .await
}

/// The input for an account at Dovecot, where the password of all but a few names is `secret`.
fn dovecot_account(address: &str, password: &str) -> Value {
    json!({
        "identifier": address,
        "protocol": "IMAP",
        "imap": { "host": "localhost", "port": IMAP_TLS, "security": "TLS", "password": password },
        "smtp": { "host": "localhost", "port": SMTP_STARTTLS },
    })
}

/// What the sink behind Dovecot and the relay has received for an address, oldest first.
fn delivered(address: &str) -> Vec<Mail> {
    let files = services_dir().join("mail").join(address).read_dir().into_iter().flatten();
    let mut paths: Vec<PathBuf> = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "eml"))
        .collect();
    paths.sort();
    paths
        .iter()
        .map(|path| Mail {
            from: String::new(),
            to: vec![address.to_owned()],
            raw: std::fs::read(path).unwrap(),
        })
        .collect()
}

async fn delivered_mail(address: &str, words: &str) -> Mail {
    let find = async || delivered(address).into_iter().find(|mail| mail.subject().contains(words));
    eventually(&format!("a mail to {address} about {words:?}"), find).await
}

/// A gateway with access to the realm's Admin API. It follows no events unless `settings` say so.
async fn managing(realm: &Realm, settings: &[(&str, &str)]) -> Gateway {
    let client = [
        ("keycloak.client_id", "postern"),
        ("keycloak.client_secret", "postern-secret"),
        ("keycloak.poll_interval", "0s"),
    ];
    gateway_for(realm, &[&client, settings].concat()).await
}

async fn realm_admin(realm: &Realm, gateway: &Gateway) -> Client {
    gateway.bearing(
        crate::support::text(&realm.sign_in("admin", "admin").await.body["access_token"])
            .to_owned(),
    )
}

/// The token in a mail's link to one of the app's pages.
fn link_token(mail: &Mail, page: &str) -> String {
    mail.text()
        .split_once(&format!("https://mail.example.org/{page}#token="))
        .unwrap()
        .1
        .split_whitespace()
        .next()
        .unwrap()
        .to_owned()
}
