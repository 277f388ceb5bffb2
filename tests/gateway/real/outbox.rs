use std::collections::HashMap;

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::json;

use super::{POSTGRES, Realm, delivered_mail, gateway_for};
use crate::support::{Database, Gateway, Process, Site, eventually, unique};

const CONCURRENCY: usize = 8;

/// Two nodes with `count` notifications queued, each to an address of its own at the mock relay.
async fn filled(count: usize) -> [Gateway; 2] {
    let settings = [
        ("notifications.sender", "false"),
        ("notifications.concurrency", &CONCURRENCY.to_string()),
    ];
    let site = Site::on(Database::on(Some(POSTGRES.to_owned())).await, &settings).await;
    let nodes = [site.node(&[]).await, site.node(&[]).await];
    join_all((0..4).map(async |share| {
        let notifier = nodes[share % 2].service("postern-notifier");
        for batch in (share..count).step_by(4).collect::<Vec<_>>().chunks(50) {
            let call = |n| format!("n{n}: notificationEnqueue(input: {{ kind: TEST, addresses: [\"n{n}@x.example\"] }}) {{ __typename }}");
            assert_eq!(notifier.ask(&format!("mutation {{ {} }}", batch.iter().map(call).collect::<Vec<_>>().join(" "))).await.code(), "");
        }
    }))
    .await;
    nodes
}

async fn arrived(gateway: &Gateway, count: usize) {
    // In steps, so that only a stall runs into the limit on waiting.
    let (received, mut seen) = (|| gateway.relay.log().mails.len(), 0);
    while seen < count {
        seen = eventually("more mail", async || Some(received()).filter(|now| *now > seen)).await;
    }
}

async fn copies_once_drained(gateway: &Gateway) -> HashMap<String, usize> {
    let sender = gateway.service("postern-sender");
    eventually("an empty queue", async || {
        (sender.get("{ outboxStats { due } }").await["due"] == 0).then_some(())
    })
    .await;
    let mut copies = HashMap::new();
    for mail in &gateway.relay.log().mails {
        *copies.entry(mail.to.join(" ")).or_default() += 1;
    }
    copies
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn ten_thousand_notifications_through_four_senders_on_two_nodes_arrive_exactly_once() {
    let nodes = filled(10_000).await;
    let _senders: Vec<Process> = (0..4).map(|n| nodes[n % 2].sender(&[], &[])).collect();
    arrived(&nodes[0], 10_000).await;
    let copies = copies_once_drained(&nodes[0]).await;
    assert!(copies.len() == 10_000 && copies.values().all(|count| *count == 1));
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn with_senders_killed_at_random_all_arrive_and_only_mail_in_flight_is_repeated() {
    const KILLS: usize = 8;
    let nodes = filled(2_000).await;
    let mut senders: Vec<Process> = (0..4).map(|n| nodes[n % 2].sender(&[], &[])).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for kill in 0..KILLS {
        arrived(&nodes[0], kill * 200 + random.usize(1..200)).await;
        let victim = random.usize(..4);
        senders[victim] = nodes[victim % 2].sender(&[], &[]);
    }
    arrived(&nodes[0], 2_000 - KILLS * CONCURRENCY).await;
    // The living senders finish first, so that the leases left are those of the killed ones.
    for mut sender in senders {
        eventually("its start", async || {
            sender.output().contains("sending notifications").then_some(())
        })
        .await;
        sender.terminate();
        sender.ended().await;
    }
    let orphaned = nodes[0]
        .database
        .number("SELECT count(*) FROM jobs WHERE kind = 'DELIVERY' AND attempts > 0")
        .await;
    nodes[0].wait(61);
    let _last = nodes[0].sender(&[], &[]);

    let copies = copies_once_drained(&nodes[0]).await;
    let repeats = copies.values().sum::<usize>() - copies.len();
    let orphaned = usize::try_from(orphaned).unwrap();
    assert!(
        copies.len() == 2_000
            && repeats <= orphaned
            && (1..=KILLS * CONCURRENCY).contains(&orphaned),
        "{repeats} of {orphaned}"
    );
}

async fn through_real_keycloak(realm: &Realm) -> (Gateway, impl AsyncFn()) {
    let gateway = gateway_for(realm, &[("notifications.sender", "false")]).await;
    let admin = super::realm_admin(realm, &gateway).await;
    let delivers = async move || {
        let address = format!("{}@x.example", unique("to"));
        admin.enqueue(json!({ "addresses": [address] })).await;
        delivered_mail(&address, "").await;
    };
    (gateway, delivers)
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn the_sender_signs_in_with_client_credentials_and_outlives_its_token() {
    let realm = Realm::own().await;
    let client = realm.client("postern-sender").await;
    realm
        .admin(Method::PUT, &client, json!({ "attributes": { "access.token.lifespan": "5" } }))
        .await;
    let (gateway, delivers) = through_real_keycloak(&realm).await;
    let _sender = gateway.sender(&[], &[("keycloak.client_secret", "sender-secret")]);
    delivers().await;
    tokio::time::sleep(std::time::Duration::from_secs(6)).await;
    delivers().await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn the_outside_sender_in_the_docs_delivers() {
    let realm = Realm::shared();
    let (gateway, delivers) = through_real_keycloak(&realm).await;
    let page = include_str!("../../../docs/integrate/outside-senders.md");
    let script = page.split("```python\n").nth(1).unwrap().split("```").next().unwrap();
    let mut python = std::process::Command::new("python3");
    python.args(["-c", script]).env("GATEWAY", &gateway.url).env("ISSUER", realm.issuer());
    let _sender =
        Process::of(python.env("CLIENT_SECRET", "sender-secret").env("RELAY", "127.0.0.1:10025"));
    delivers().await;
    eventually("its report", async || {
        (gateway.database.number("SELECT count(*) FROM jobs WHERE kind = 'DELIVERY'").await == 0)
            .then_some(())
    })
    .await;
}
