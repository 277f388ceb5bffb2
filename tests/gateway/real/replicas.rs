//! A replica that lags or dies costs speed, never freshness.

use std::sync::Arc;

use serde_json::{Value, json};
use tokio::task::block_in_place;

use super::machine::Postgres;
use crate::support::{Client, Database, Gateway, Site, cable::Cable, eventually, items, unique};

const EVERYTHING: &str = "{
    me { changeCursor displayName identities { id displayName revision } }
    drafts(first: 50) { totalCount nodes { id revision body status attachments { id size } history { changelog(first: 3) { nodes { snapshot } } } } }
    notifications(first: 50) { totalCount nodes { id readAt deliveries { status } } }
    groupwareObjects(type: CONTACT, first: 50) { nodes { id revision } } }";

/// A node without replicas, and one with the replica at that port and no reply cache.
async fn nodes(site: &Arc<Site>, port: u16) -> (Gateway, Gateway) {
    let metrics =
        std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let url = site.database.url_at(port);
    let own = [
        ("database.replica_urls", &*url),
        ("cache.reply_bytes", "0"),
        ("metrics.listen", &metrics),
    ];
    (site.node(&[]).await, site.node(&own).await)
}

async fn quiet_site(primary: &Postgres) -> Arc<Site> {
    let settings = [("notifications.sender", "false"), ("limits.cost", "1000000")];
    Site::on(Database::on(Some(primary.url.clone())).await, &settings).await
}

async fn reads(node: &Gateway, outcome: &str) -> u64 {
    let metrics = node.node.metrics().await.unwrap();
    let name = format!("postern_db_replica_reads_total{{outcome=\"{outcome}\"}} ");
    metrics.lines().find_map(|line| line.strip_prefix(&name)).unwrap().parse().unwrap()
}

/// Reads until the replica serves one.
async fn until_served(node: &Gateway, client: &Client) {
    let before = reads(node, "served").await;
    eventually("the replica to serve", async || {
        client.get("{ drafts { totalCount } }").await;
        (reads(node, "served").await > before).then_some(())
    })
    .await;
}

async fn write_something(random: &mut fastrand::Rng, node: &Gateway, name: &str, seen: &Value) {
    let (client, word) = (node.user(name), unique("word"));
    let draft = random.choice(items(&seen["drafts"]["nodes"]));
    match (random.u8(..9), draft) {
        (0 | 1, Some(draft)) => drop(client.saved(draft, json!({ "body": word })).await),
        (2, Some(draft)) => {
            assert_eq!(client.upload(draft, "a", "text/plain", word.as_bytes()).await.status, 200);
        }
        (3, Some(draft)) => drop(client.on_draft("draftDelete", draft, "").await),
        (4, _) => drop(node.service("postern-notifier").enqueue(json!({ "userId": name })).await),
        (5, _) => drop(client.mutate("notificationsMarkRead", "__typename").await),
        (6, _) => drop(
            client
                .update_identity(&seen["me"]["identities"][0], json!({ "displayName": word }))
                .await,
        ),
        _ => drop(client.new_draft(json!({ "body": word })).await),
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn no_read_is_stale_however_writes_and_pauses_of_replay_follow_each_other() {
    let primary = Postgres::start();
    let (replica, site) = (primary.standby(), quiet_site(&primary).await);
    let (plain, reading) = nodes(&site, replica.port).await;
    let seed = std::env::var("REPLICA_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut random, names) = (fastrand::Rng::with_seed(seed), ["ann", "bo", "cy"]);
    for name in names {
        until_served(&reading, &reading.user(name)).await;
    }
    let served_at_first = reads(&reading, "served").await;

    for step in 0..200 {
        let (name, node) = (names[random.usize(..3)], [&plain, &reading][random.usize(..2)]);
        match random.u8(..10) {
            0 | 1 => replica.execute("SELECT pg_wal_replay_pause()").await,
            2 => replica.execute("SELECT pg_wal_replay_resume()").await,
            3..7 => {
                write_something(&mut random, node, name, &plain.user(name).data(EVERYTHING).await)
                    .await;
            }
            _ => {}
        }
        let read = reading.user(name).data(EVERYTHING).await;
        assert_eq!(read, plain.user(name).data(EVERYTHING).await, "step {step}");
    }
    let (served, behind) =
        (reads(&reading, "served").await - served_at_first, reads(&reading, "behind").await);
    println!("{served} reads from the replica, {behind} from the primary because it was behind");
    assert!(served > 0 && behind > 0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn a_replica_takes_the_reads_and_when_it_dies_or_goes_silent_no_request_fails() {
    let primary = Postgres::start();
    let (replica, site) = (primary.standby(), quiet_site(&primary).await);
    let cable = Cable::to(replica.port).await;
    let (_, node) = nodes(&site, cable.port).await;
    let ann = node.user("ann");
    let mut draft = ann.new_draft(json!({ "subject": "On both" })).await;
    let url = site.database.url_at(cable.port);
    until_served(&node, &ann).await;
    let (is_well, report) = site.doctor(&[], &[("database.replica_urls", &url)]).await;
    assert!(report.contains("Number 1 answers"), "{is_well} {report}");

    // A change behind Postern's back shows which of the two a read has gone to.
    replica.execute("SELECT pg_wal_replay_pause()").await;
    site.database.execute("UPDATE drafts SET subject = 'On the primary'").await;
    eventually("a read from the replica", async || {
        (ann.draft(&draft, "subject").await["subject"] == "On both").then_some(())
    })
    .await;
    replica.execute("SELECT pg_wal_replay_resume()").await;

    for fault in ["silence", "crash"] {
        until_served(&node, &ann).await;
        let failed = reads(&node, "failed").await;
        match fault {
            "silence" => cable.silence_open_connections(),
            _ => block_in_place(|| replica.stop("immediate")),
        }
        for _ in 0..5 {
            let word = unique(fault);
            draft = ann.saved(&draft, json!({ "body": word })).await;
            assert_eq!(ann.draft(&draft, "body").await["body"], word);
        }
        assert!(reads(&node, "failed").await > failed);
        assert_eq!(super::status(&ann, "/readyz").await, 200);
    }
    let (is_well, report) = site.doctor(&[], &[("database.replica_urls", &url)]).await;
    assert!(!is_well && report.contains("Number 1 of `database.replica_urls`"), "{report}");
    block_in_place(|| replica.resume());
    until_served(&node, &ann).await;
}
