//! What we stand on fails for a while. No node is restarted, and nothing acknowledged is lost.

use std::{fs::File, net::TcpListener, time::Duration};

use reqwest::Method;
use serde_json::json;
use tokio::task::block_in_place;

use super::{
    Realm, delivered, delivered_mail,
    machine::{Postgres, SmallDisk},
    managing, realm_admin, site, status,
};
use crate::support::{
    Client, Database, Process, Site, cable::Cable, eventually, http, ledger::Ledger, pluck,
    postern, subscriber::Socket, to, unique,
};

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn postgresql_is_restarted_and_then_crashes_under_two_nodes() {
    let postgres = Postgres::start();
    let site = Site::on(Database::on(Some(postgres.url.clone())).await, &[]).await;
    let nodes = [site.node(&[]).await, site.node(&[]).await];
    let [here, there] = nodes.each_ref().map(|node| node.user("ann"));
    let cursor = here.get("{ me { changeCursor } }").await["changeCursor"].take();
    let mut subscriber = Socket::following(&there, &cursor).await;
    let ledger = Ledger::open(&site, &[&nodes[0].url, &nodes[1].url]).await;

    for mode in ["fast", "immediate"] {
        block_in_place(|| postgres.stop(mode));
        ledger.refusals().await;
        let reply = here.ask("{ me { id } }").await;
        assert_eq!((reply.status, reply.code()), (503, "UNAVAILABLE"));
        assert_eq!((status(&here, "/readyz").await, status(&here, "/healthz").await), (503, 200));

        block_in_place(|| postgres.resume());
        ledger.progress().await;
        let address = format!("{mode}@x.example");
        let draft = here.new_draft(json!({ "participants": to(&[&address]) })).await;
        while subscriber.change().await["id"] != draft["id"] {}
        here.send(&draft).await;
        site.relay.mail(&address, "").await;
    }
    assert_eq!(ledger.audit(&site).await, 0);
}

async fn until_served(clients: &[&Client]) {
    for client in clients {
        let is_served = async || {
            let reply = client.ask("{ me { identities { id } } drafts { totalCount } }").await;
            reply.body["errors"].is_null().then_some(())
        };
        eventually("the database", is_served).await;
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn a_node_forgets_what_it_remembered_when_the_database_goes_back_in_time() {
    let postgres = Postgres::start();
    let quiet = [("notifications.sender", "false")];
    let site = Site::on(Database::on(Some(postgres.url.clone())).await, &quiet).await;
    let nodes = [site.node(&[]).await, site.node(&[]).await];
    let [here, there] = nodes.each_ref().map(|node| node.user("ann"));
    let draft = here.new_draft(json!({ "body": "first" })).await;
    let cursor = async || there.get("{ me { changeCursor } }").await;

    // Past the second for which a pool trusts a connection untried.
    let settle = async || tokio::time::sleep(Duration::from_millis(1100)).await;
    block_in_place(|| postgres.mark());
    settle().await;
    until_served(&[&here, &there]).await;
    here.saved(&draft, json!({ "body": "lost" })).await;
    assert_eq!(here.draft(&draft, "body").await["body"], "lost");
    let reached = cursor().await;

    block_in_place(|| postgres.go_back());
    settle().await;
    until_served(&[&there, &here]).await;
    let kept = there.saved(&draft, json!({ "body": "kept" })).await;
    assert_eq!(cursor().await, reached, "the counter is at the same number by another way");

    assert_eq!(here.draft(&draft, "body").await["body"], "kept");
    assert_eq!(here.saved(&kept, json!({ "subject": "Later" })).await["body"], "kept");
}

async fn fill_and_free(disk: &SmallDisk, site: &Site, url: &str) {
    let ledger = Ledger::open(site, &[url]).await;
    let reader = Client::new(url, Some(site.token("writer0", json!({}))));
    // A token's first request stores its profile.
    reader.inbox().await;
    for _ in 0..2 {
        block_in_place(|| disk.fill());
        ledger.refusals().await;
        assert_eq!(reader.get("{ drafts { totalCount } }").await["totalCount"], 2);
        disk.free();
        ledger.progress().await;
    }
    assert_eq!(ledger.audit(site).await, 0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn the_disk_that_holds_sqlite_and_the_log_fills_up() {
    let (disk, mut database) = (SmallDisk::mount(), Database::on(None).await);
    database.url = format!("sqlite://{}/postern.db", disk.path().display());
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let site = Site::on(database, &[("listen", &address)]).await;
    let log = File::create(disk.path().join("log")).unwrap();
    let _server = Process::logging_to(postern(&["serve"]).envs(site.variables(&[])), log);
    let url = format!("http://{address}");
    eventually("the server", async || http().get(&url).send().await.ok()).await;
    fill_and_free(&disk, &site, &url).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn the_disk_that_holds_postgresqls_tables_fills_up() {
    let (disk, postgres) = (SmallDisk::mount(), Postgres::start());
    let database = Database::on(Some(postgres.url.clone())).await;
    database
        .execute(&format!("CREATE TABLESPACE small LOCATION '{}'", disk.tablespace().display()))
        .await;
    database.execute("ALTER ROLE postern SET default_tablespace = small").await;
    let gateway = Site::on(database, &[]).await.node(&[]).await;
    fill_and_free(&disk, &gateway, &gateway.url).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn while_keycloak_is_away_people_work_on_and_only_its_own_features_are_unavailable() {
    let (realm, cable) = (Realm::own().await, Cable::to(18080).await);
    // Keycloak names the host that it is reached by as the issuer, unless the realm has its own.
    let fixed = json!({ "attributes": { "frontendUrl": "http://127.0.0.1:18080" } });
    realm.admin(Method::PUT, "", fixed).await;
    let inner = realm.issuer().replace("18080", &cable.port.to_string());
    let gateway = managing(&realm, &[("keycloak.internal_url", &inner)]).await;
    let admin = realm_admin(&realm, &gateway).await;
    let before = admin.new_draft(json!({ "body": "before" })).await;
    let newcomer = gateway.bearing(realm.token(&realm.add_person().await).await);
    let create = r#"mutation { userCreate(input: { username: "late", email: "late@home.example" }) { user { username } } }"#;

    cable.cut();
    assert_eq!(admin.ask(create).await.code(), "UNAVAILABLE");
    admin.saved(&before, json!({ "body": "meanwhile" })).await;
    assert_eq!(newcomer.inbox().await, ["WELCOME"]);
    let started_meanwhile = gateway.site.node(&[]).await;
    let there = admin.at(&started_meanwhile.url);
    let reply = there.ask("{ me { id } }").await;
    assert_eq!((reply.status, reply.code()), (503, "UNAVAILABLE"));

    cable.reconnect();
    eventually("the keys", async || (status(&there, "/readyz").await == 200).then_some(())).await;
    assert_eq!(there.draft(&before, "body").await["body"], "meanwhile");
    assert_eq!(admin.get(create).await["user"]["username"], "late");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn what_is_queued_while_the_relay_is_away_arrives_once_when_it_is_back() {
    let cable = Cable::to(10025).await;
    let relay = format!("smtp://127.0.0.1:{}?tls=none", cable.port);
    let gateway = site(&[("mail.relay_url", &relay)]).await.node(&[]).await;
    let (ann, robot) = (gateway.user("ann"), gateway.service("postern-notifier"));
    let [before, notified, written_to] = [(); 3].map(|()| format!("{}@x.example", unique("to")));
    robot.enqueue(json!({ "addresses": [before] })).await;
    // Recorded, and not only arrived: a cut that takes the relay's answer rightly causes a second copy.
    let recorded =
        format!("SELECT count(*) FROM deliveries WHERE address = '{before}' AND status = 'SENT'");
    eventually("the first mail", async || {
        (gateway.database.number(&recorded).await == 1).then_some(())
    })
    .await;

    cable.cut();
    robot.enqueue(json!({ "addresses": [notified] })).await;
    let draft = ann.new_draft(json!({ "participants": to(&[&written_to]) })).await;
    ann.send(&draft).await;
    let tried =
        format!("SELECT count(*) FROM deliveries WHERE address = '{notified}' AND attempts > 0");
    eventually("both to be tried", async || {
        let send = ann.draft(&draft, "deliveries { attempts }").await;
        (send["deliveries"][0]["attempts"] != 0 && gateway.database.number(&tried).await == 1)
            .then_some(())
    })
    .await;
    assert!(delivered(&notified).is_empty() && delivered(&written_to).is_empty());

    cable.reconnect();
    gateway.wait(600);
    assert_eq!(pluck(&ann.until(&draft, "SENT").await["deliveries"], "status"), ["SENT"]);
    delivered_mail(&notified, "").await;
    assert_eq!([&before, &notified, &written_to].map(|to| delivered(to).len()), [1; 3]);
}
