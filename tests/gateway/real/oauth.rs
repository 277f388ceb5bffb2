//! Keycloak as the OAuth provider, and Dovecot checking its tokens.

use std::{sync::Arc, time::Duration};

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::{Value, json};

use super::{
    IMAP_TLS, Realm, SMTP_STARTTLS, delivered, dovecot_account,
    keycloak::{PASSWORD, Person, submit},
    site,
};
use crate::support::{Client, Process, Site, cable::Cable, items, pluck, to, unique};

/// A site with a client of its own, whose refresh tokens work once, and a Redis database of its own.
async fn provider(token_seconds: u32, redis_database: u8) -> (Arc<Site>, String, Redis) {
    let (realm, client_id) = (Realm::shared(), unique("mail"));
    let client = json!({
        "clientId": client_id, "secret": "client-secret", "redirectUris": ["https://mail.example.org/oauth"],
        "attributes": { "pkce.code.challenge.method": "S256", "access.token.lifespan": token_seconds.to_string() },
    });
    realm.admin(Method::POST, "/clients", client).await;
    let redis = Redis(format!("redis://127.0.0.1:16379/{redis_database}"));
    redis.flush();
    let settings = [
        ("oauth.acme.issuer", &*realm.issuer()),
        ("oauth.acme.client_id", &client_id),
        ("oauth.acme.client_secret", "client-secret"),
        ("oauth.acme.imap_url", &format!("imaps://localhost:{IMAP_TLS}")),
        ("oauth.acme.smtp_url", &format!("smtp://localhost:{SMTP_STARTTLS}")),
        ("redis.url", &redis.0),
        ("log.level", "trace"),
    ];
    (site(&settings).await, client_id, redis)
}

struct Redis(String);

impl Redis {
    fn ask<T: redis::FromRedisValue>(&self, command: &redis::Cmd) -> T {
        command
            .query(&mut redis::Client::open(&*self.0).unwrap().get_connection().unwrap())
            .unwrap()
    }

    fn flush(&self) {
        self.ask::<()>(&redis::cmd("FLUSHDB"));
    }

    fn dump(&self) -> String {
        let entry = |key: String| {
            format!(
                "{key} {}",
                String::from_utf8_lossy(&self.ask::<Vec<u8>>(redis::cmd("GET").arg(&key)))
            )
        };
        self.ask::<Vec<String>>(redis::cmd("KEYS").arg("*")).into_iter().map(entry).collect()
    }
}

async fn connect(user: &Client, person: &Person) -> Value {
    let redirect = submit(
        user.oauth_begin("acme").await.as_str(),
        &[("username", &person.username), ("password", PASSWORD)],
    )
    .await;
    let mut connected = user.oauth_complete(&redirect.header("location").parse().unwrap()).await;
    assert_eq!(pluck(&connected["checks"], "outcome"), ["OK", "OK"], "{connected}");
    connected["identity"].take()
}

async fn send(user: &Client, identity: &Value) {
    let address = format!("{}@x.example", unique("to"));
    let draft = user
        .new_draft(json!({ "identityId": identity["id"], "participants": to(&[&address]) }))
        .await;
    user.send(&draft).await;
    user.until(&draft, "SENT").await;
    assert_eq!(delivered(&address).len(), 1);
}

/// As Keycloak counts them.
async fn refreshes(client_id: &str) -> usize {
    items(
        &Realm::shared()
            .admin(
                Method::GET,
                &format!("/events?type=REFRESH_TOKEN&client={client_id}"),
                Value::Null,
            )
            .await
            .body,
    )
    .len()
}

/// The changes that these tests need in the shared realm, whose tokens Dovecot checks.
async fn strict_realm() -> Realm {
    static DONE: tokio::sync::OnceCell<()> = tokio::sync::OnceCell::const_new();
    let realm = Realm::shared();
    DONE.get_or_init(async || {
        let mut kinds = realm.admin(Method::GET, "/events/config", Value::Null).await.body["enabledEventTypes"].take();
        kinds.as_array_mut().unwrap().push("REFRESH_TOKEN".into());
        realm.admin(Method::PUT, "", json!({ "revokeRefreshToken": true, "refreshTokenMaxReuse": 0, "enabledEventTypes": kinds })).await;
    })
    .await;
    realm
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_account_is_connected_and_sends_before_and_after_its_token_expires_and_nothing_leaks() {
    let person = strict_realm().await.add_person().await;
    let (site, client_id, redis) = provider(8, 1).await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    let identity = connect(&ann, &person).await;
    send(&ann, &identity).await;

    let before = refreshes(&client_id).await;
    tokio::time::sleep(Duration::from_secs(9)).await;
    send(&ann, &identity).await;
    assert!(refreshes(&client_id).await > before);
    redis.flush();
    assert_eq!(
        pluck(&ann.on_identity("identityCheck", &identity).await["checks"], "outcome"),
        ["OK", "OK"]
    );
    let cached = redis.dump();
    assert!(cached.contains("postern:access-token"));

    let odd = r#"pä"ss\wörd %p {5}"#;
    ann.new_identity(dovecot_account("odd@example.org", odd)).await;
    // Keycloak's tokens are all JWTs, which begin alike.
    for dump in [cached, site.database.dump().await, server.output()] {
        assert!(
            !dump.is_empty()
                && ["eyJhbGci", "wörd", "client-secret"]
                    .iter()
                    .all(|secret| !dump.contains(secret)),
            "{dump}"
        );
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn twenty_sends_at_once_on_two_nodes_cause_one_refresh_and_a_revocation_is_noticed() {
    let realm = strict_realm().await;
    let (person, (site, client_id, _redis)) = (realm.add_person().await, provider(600, 2).await);
    let nodes = [site.node(&[]).await, site.node(&[]).await];
    let tabs = nodes.each_ref().map(|node| node.user("ann"));
    let identity = connect(&tabs[0], &person).await;

    for round in 1..=2 {
        site.wait(600);
        join_all(tabs.iter().cycle().take(20).map(|tab| send(tab, &identity))).await;
        let unfiled = "SELECT count(*) FROM jobs WHERE kind = 'SENT_COPY'";
        crate::support::eventually("the copies", async || {
            (site.database.number(unfiled).await == 0).then_some(())
        })
        .await;
        assert_eq!(refreshes(&client_id).await, round);
    }

    realm
        .admin(Method::DELETE, &format!("/users/{}/consents/{client_id}", person.id), Value::Null)
        .await;
    site.wait(600);
    assert_eq!(
        pluck(&tabs[1].on_identity("identityCheck", &identity).await["checks"], "outcome"),
        ["NEEDS_SIGN_IN"; 2]
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn mail_goes_out_while_redis_is_away_and_it_is_used_again_when_it_is_back() {
    let (person, (site, _, redis)) =
        (strict_realm().await.add_person().await, provider(600, 3).await);
    let cable = Cable::to(16379).await;
    let gateway = site.node(&[("redis.url", &format!("redis://127.0.0.1:{}/3", cable.port))]).await;
    let ann = gateway.user("ann");
    let identity = connect(&ann, &person).await;

    cable.cut();
    redis.flush();
    send(&ann, &identity).await;
    assert_eq!(redis.dump(), "");

    cable.reconnect();
    site.wait(600);
    send(&ann, &identity).await;
    assert!(redis.dump().contains("postern:access-token"));
}
