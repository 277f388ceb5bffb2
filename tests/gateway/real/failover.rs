//! The address of the database leads somewhere else, or nowhere. `cluster.rs` has Patroni decide.

use serde_json::json;
use tokio::task::block_in_place;

use super::{POOLER, POSTGRES, POSTGRES_18, machine::Postgres, status};
use crate::support::{
    Client, Database, Process, Site, cable::Cable, eventually, ledger::Ledger, subscriber::Socket,
};

async fn until_readiness(client: &Client, expected: u16) {
    eventually("/readyz", async || (status(client, "/readyz").await == expected).then_some(()))
        .await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn an_address_that_leads_to_a_standby_for_a_while_leaves_no_node_read_only() {
    let primary = Postgres::start();
    let (site, cable) = (
        Site::on(Database::on(Some(primary.url.clone())).await, &[]).await,
        Cable::to(primary.port).await,
    );
    let url = site.database.url_at(cable.port);
    let moving = [("database.url", url.as_str())];
    let node = site.node(&moving).await;
    let ledger = Ledger::open(&site, &[&node.url]).await;
    let standby = block_in_place(|| primary.standby());

    cable.lead_to(standby.port);
    cable.cut();
    ledger.refusals().await;
    cable.reconnect();
    ledger.refusals().await;
    assert_eq!(status(&node.anonymous(), "/readyz").await, 503);
    let (is_well, report) = site.doctor(&[], &moving).await;
    assert!(!is_well && report.contains("read-only"), "{report}");

    cable.lead_to(primary.port);
    ledger.progress().await;
    assert_eq!(status(&node.anonymous(), "/readyz").await, 200);
    assert_eq!(ledger.audit(&site).await, 0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn nodes_leave_a_primary_that_has_gone_silent_for_the_one_that_is_promoted() {
    let primary = Postgres::start();
    let (standby, cable) = (primary.standby(), Cable::to(primary.port).await);
    primary.wait_for_standbys().await;
    let hosts = |first| format!("127.0.0.1:{first},127.0.0.1:{}", standby.port);
    let database =
        Database::on(Some(format!("postgres://postern@{}/postgres", hosts(primary.port)))).await;
    let url = database.url.replace(&hosts(primary.port), &hosts(cable.port));
    let site = Site::on(database, &[("database.url", &url)]).await;
    let node = site.node(&[]).await;
    let ledger = Ledger::open(&site, &[&node.url]).await;

    cable.go_silent();
    block_in_place(|| primary.stop("immediate"));
    until_readiness(&node.anonymous(), 503).await;
    block_in_place(|| standby.promote());
    let promoted = std::time::Instant::now();
    ledger.saves(1).await;
    println!("silent primary: writes resumed {:.1?} after the promotion", promoted.elapsed());
    assert_eq!(ledger.audit(&site).await, 0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn a_primary_that_cannot_finish_a_write_is_not_ready_and_doctor_notices_a_second_one() {
    let primary = Postgres::start();
    let site = Site::on(Database::on(Some(primary.url.clone())).await, &[]).await;
    let node = site.node(&[]).await;
    let ledger = Ledger::open(&site, &[&node.url]).await;
    // It is not the one that commits wait for.
    let other = block_in_place(|| primary.standby());
    for (setting, value, words) in [
        ("default_transaction_read_only", "on", "read-only"),
        ("synchronous_standby_names", "absent", "synchronous standby"),
    ] {
        primary.execute(&format!("ALTER SYSTEM SET {setting} = '{value}'")).await;
        primary.execute("SELECT pg_reload_conf()").await;
        until_readiness(&node.anonymous(), 503).await;
        let (is_well, report) = site.doctor(&[], &[]).await;
        assert!(!is_well && report.contains(words), "{report}");

        primary.execute(&format!("ALTER SYSTEM RESET {setting}")).await;
        primary.execute("SELECT pg_reload_conf()").await;
        until_readiness(&node.anonymous(), 200).await;
        ledger.progress().await;
    }
    assert_eq!(ledger.audit(&site).await, 0);

    block_in_place(|| other.promote());
    let both = site.database.url.replacen('@', &format!("@127.0.0.1:{},", other.port), 1);
    let (is_well, report) = site.doctor(&[], &[("database.url", &both)]).await;
    assert!(!is_well && report.contains("several hosts"), "{report}");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn a_listening_connection_that_goes_silent_is_replaced_and_logged() {
    let (site, cable) = (super::site(&[]).await, Cable::to(15432).await);
    let direct = site.database.url_at(cable.port);
    let mut server =
        Process::start(&["serve"], &site.variables(&[("database.listen_url", &direct)]));
    let (url, other) = (server.url().await, site.node(&[]).await);
    let ann = other.user("ann");
    let cursor = ann.get("{ me { changeCursor } }").await["changeCursor"].take();
    let mut subscriber = Socket::following(&ann.at(&url), &cursor).await;
    let listeners = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'";
    eventually("both to listen", async || {
        (site.database.number(listeners).await > 0).then_some(())
    })
    .await;

    for _ in 0..2 {
        let draft = ann.new_draft(json!({})).await;
        while subscriber.change().await["id"] != draft["id"] {}
        cable.silence_open_connections();
    }
    assert!(server.output().contains("gone silent"), "{}", server.output());
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn writes_work_whatever_the_default_isolation_level_is() {
    let database = Database::on(Some(POSTGRES.to_owned())).await;
    let name = database.url.rsplit_once('/').unwrap().1;
    let strict =
        format!("ALTER DATABASE {name} SET default_transaction_isolation = 'repeatable read'");
    database.execute(&strict).await;
    let site = Site::on(database, &[]).await;
    let (here, there) = tokio::join!(site.node(&[]), site.node(&[]));
    let ledger = Ledger::open(&site, &[&here.url, &there.url]).await;
    for _ in 0..4 {
        ledger.progress().await;
    }
    assert_eq!(ledger.unavailable(), 0);
    assert_eq!(ledger.audit(&site).await, 0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn nodes_work_through_a_pooler_and_doctor_knows_when_listen_url_is_missing() {
    let database = Database::on(Some(POSTGRES_18.to_owned())).await.behind_pooler(POOLER);
    let pooled = database.pooled_url.clone().unwrap();
    let site = Site::on(database, &[]).await;
    let (here, there) = tokio::join!(site.node(&[]), site.node(&[]));
    let ann = here.user("ann");
    let cursor = ann.get("{ me { changeCursor } }").await["changeCursor"].take();
    let mut subscriber = Socket::following(&ann.at(&there.url), &cursor).await;
    let ledger = Ledger::open(&site, &[&here.url, &there.url]).await;
    let draft = ann.new_draft(json!({})).await;
    while subscriber.change().await["id"] != draft["id"] {}
    assert_eq!(ledger.unavailable(), 0);
    assert_eq!(ledger.audit(&site).await, 0);

    let (is_well, report) = site.doctor(&[], &[]).await;
    assert!(is_well, "{report}");
    for mistake in ["", &pooled] {
        let (is_well, report) = site.doctor(&[], &[("database.listen_url", mistake)]).await;
        assert!(!is_well && report.contains("set `database.listen_url`"), "{report}");
    }
}
