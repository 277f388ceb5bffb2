//! Three servers under Patroni, with synchronous replication.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio::task::block_in_place;
use tokio_util::sync::CancellationToken;

use super::{
    machine::{as_root, services},
    services_dir,
};
use crate::support::{
    Client, Database, Site, eventually, http, items, ledger::Ledger, subscriber::Socket, text,
};

const CLUSTER: &str =
    "postgres://postern:postern@127.0.0.1:15441,127.0.0.1:15442,127.0.0.1:15443/postgres";
const MEMBERS: [&str; 3] = ["patroni-1", "patroni-2", "patroni-3"];

fn api(member: &str, path: &str) -> String {
    format!("http://127.0.0.1:1800{}/{path}", member.strip_prefix("patroni-").unwrap())
}

async fn is(member: &str, role: &str) -> bool {
    http().get(api(member, role)).send().await.is_ok_and(|reply| reply.status() == 200)
}

/// The primary and its synchronous standby, once all three members run.
async fn settled() -> (&'static str, &'static str) {
    eventually("the cluster to settle", async || {
        let (mut primary, mut standby) = (None, None);
        for member in MEMBERS {
            is(member, "read-only").await.then_some(())?;
            primary = primary.or(is(member, "primary").await.then_some(member));
            standby = standby.or(is(member, "sync").await.then_some(member));
        }
        primary.zip(standby)
    })
    .await
}

/// When a server other than that of `old` was first seen out of recovery.
async fn promotion(old: &str) -> Instant {
    eventually("a promotion", async || {
        for member in MEMBERS.into_iter().filter(|member| *member != old) {
            let asked = Instant::now();
            let url = format!("postgres://postern:postern@127.0.0.1:1544{}/postgres", &member[8..]);
            let Ok(mut server) = <sqlx::PgConnection as sqlx::Connection>::connect(&url).await
            else {
                continue;
            };
            let is_standby =
                sqlx::query_scalar("SELECT pg_is_in_recovery()").fetch_one(&mut server);
            if !is_standby.await.unwrap_or(true) {
                return Some(asked);
            }
        }
        None
    })
    .await
}

/// Patroni, PostgreSQL and each of its processes, as when the machine dies.
fn kill(member: &str) {
    let script = r#"server=$(head -n 1 "$1/data/postmaster.pid")
        kill -9 "$(cut -d ' ' -f 1 "$1.pid")" "$server" $(cat "/proc/$server/task/$server/children") || true"#;
    as_root(script, &services_dir().join(member)).unwrap();
}

/// Sends one draft after another, each to an address of its own. Returns their ids.
async fn send_mail(clients: [Client; 2], stop: CancellationToken) -> Vec<String> {
    let (identity, mut ids) = (clients[0].insist_on_identity().await, Vec::new());
    while !stop.is_cancelled() {
        let (id, client) = (uuid::Uuid::new_v4().to_string(), &clients[ids.len() % 2]);
        let input = format!(
            r#"id: "{id}", identityId: {identity}, participants: [{{ type: TO, address: "{id}@x.example" }}]"#
        );
        for call in [
            format!("draftCreate(input: {{ {input} }})"),
            format!(r#"draftSend(id: "{id}", revision: 1)"#),
        ] {
            let reply = client
                .insist(&format!("mutation {{ done: {call} {{ userErrors {{ code }} }} }}"))
                .await;
            assert_eq!(reply["done"]["userErrors"], json!([]));
        }
        ids.push(id);
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    ids
}

/// Counts the changes of a feed, up to the first that deletes a draft.
async fn follow(client: Client, after: Value) -> i64 {
    let mut socket = Socket::signed_in(&client).await;
    let query = format!("subscription {{ changeEvents(after: {after}) {{ cursor kind }} }}");
    socket.send(json!({ "type": "subscribe", "id": "1", "payload": { "query": query } })).await;
    let mut cursors = std::collections::HashSet::new();
    loop {
        let change = socket.change().await;
        assert!(
            change["kind"] != "RESET" && cursors.insert(text(&change["cursor"]).to_owned()),
            "{change}"
        );
        if change["kind"] == "DELETED" {
            return cursors.len().try_into().unwrap();
        }
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn two_nodes_under_load_lose_nothing_in_a_switchover_or_when_the_primary_is_killed() {
    let (primary, standby) = settled().await;
    let unlimited = [("limits.relay_recipients_per_hour", "0")];
    let site = Site::on(Database::on(Some(CLUSTER.to_owned())).await, &unlimited).await;
    let nodes = [site.node(&[]).await, site.node(&[]).await];
    let counter = "SELECT change_seq FROM users WHERE id = 'writer0'";
    let watched = nodes[0].user("writer0");
    let cursor = watched.insist("{ me { changeCursor } }").await["me"]["changeCursor"].take();
    // Not the counter, which the delivery of the welcome may have raised since.
    let start: i64 = postern::testing::change_number(text(&cursor)).unwrap();
    let subscribers =
        nodes.each_ref().map(|node| tokio::spawn(follow(node.user("writer0"), cursor.clone())));
    let stop = CancellationToken::new();
    let mail = tokio::spawn(send_mail(nodes.each_ref().map(|node| node.user("ann")), stop.clone()));
    let ledger = Ledger::open(&site, &[&nodes[0].url, &nodes[1].url]).await;

    let switchover = http()
        .post(api(primary, "switchover"))
        .json(&json!({ "leader": primary, "candidate": standby }));
    let resumed = async |old| {
        let promoted = promotion(old).await;
        ledger.saves(1).await;
        promoted.elapsed()
    };
    let (reply, pause) = tokio::join!(switchover.send(), resumed(primary));
    assert_eq!(reply.unwrap().status(), 200);
    println!("switchover: writes resumed {pause:.1?} after the promotion");

    let (primary, _) = settled().await;
    assert_eq!(primary, standby);
    ledger.progress().await;
    block_in_place(|| kill(primary));
    ledger.refusals().await;
    println!("kill -9: writes resumed {:.1?} after the promotion", resumed(primary).await);
    ledger.progress().await;
    block_in_place(|| services(&["start", primary]));

    stop.cancel();
    let ids = mail.await.unwrap();
    assert_eq!(ledger.audit(&site).await, 0);
    watched.on_draft("draftDelete", &watched.new_draft(json!({})).await, "").await;
    let changes = site.database.number(counter).await - start;
    for subscriber in subscribers {
        assert_eq!(subscriber.await.unwrap(), changes);
    }
    let (ann, mut unconfirmed) = (nodes[1].user("ann"), 0);
    for id in &ids {
        let status = eventually("the send to end", async || {
            let draft = ann.draft(&json!({ "id": id }), "status deliveries { status }").await;
            assert_eq!(items(&draft["deliveries"]).len(), 1, "an acknowledged send is lost");
            Some(text(&draft["status"]).to_owned())
                .filter(|now| !["SCHEDULED", "SENDING"].contains(&&**now))
        })
        .await;
        let copies = site.relay.mails_for(&format!("{id}@x.example")).len();
        assert!(
            matches!((&*status, copies), ("SENT", 1) | ("UNCONFIRMED", 0 | 1)),
            "{status}: {copies}"
        );
        unconfirmed += usize::from(status != "SENT");
    }
    println!(
        "{} mails, {unconfirmed} of them unconfirmed; {changes} changes for each subscriber",
        ids.len()
    );
}
