//! Attachments in an S3 store.

use reqwest::Method;
use serde_json::{Value, json};

use super::{Realm, managing, realm_admin};
use crate::support::{
    Client, Gateway, Process, Reply, Site,
    bucket::{Bucket, PORT},
    cable::Cable,
    eventually, text, to, unique,
};

const IN_DATABASE: &str = "SELECT count(*) FROM attachments WHERE length(content) > 0";

fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(length as u64).fill(&mut bytes);
    bytes
}

async fn attach(client: &Client, draft: &Value, content: &[u8]) -> Value {
    let reply = client.upload(draft, "file.bin", "application/octet-stream", content).await;
    assert_eq!(reply.status, 200, "{reply:?}");
    reply.body
}

async fn download(client: &Client, file: &Value) -> Vec<u8> {
    let reply = client.request(Method::GET, text(&file["location"])).send().await.unwrap();
    assert_eq!(reply.status(), 200);
    reply.bytes().await.unwrap().into()
}

async fn until_files(bucket: &Bucket, count: usize) {
    eventually("the store's files", async || (bucket.files().await.len() == count).then_some(()))
        .await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn files_of_every_size_pass_through_without_being_held_whole() {
    let bucket = Bucket::on_port(PORT);
    let site =
        Site::new(&[&bucket.settings()[..], &[("limits.attachment_bytes", "300MB")]].concat())
            .await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    let (draft, before) = (ann.new_draft(json!({})).await, server.peak_memory());
    for length in [0, 1, (5 << 20) - 1, 5 << 20, (10 << 20) + 1] {
        assert!(
            download(&ann, &attach(&ann, &draft, &noise(length)).await).await == noise(length),
            "{length}"
        );
    }
    let large = noise(150 << 20);
    let file = attach(&ann, &draft, &large).await;
    let paused = ann.request(Method::GET, text(&file["location"])).send().await.unwrap();
    // For longer than the store may be silent.
    tokio::time::sleep(std::time::Duration::from_secs(22)).await;
    assert!(paused.bytes().await.unwrap() == large);
    let rise = server.peak_memory() - before;
    println!("files of up to 150 MiB raised the peak memory by {} MiB", rise >> 20);
    assert!(rise < 75 << 20);
    assert_eq!((bucket.files().await.len(), site.database.number(IN_DATABASE).await), (5, 0));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn an_outage_of_the_store_fails_uploads_clearly_and_only_delays_sends() {
    let cable = Cable::to(PORT).await;
    let gateway = Gateway::with(&Bucket::on_port(cable.port).settings()).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "participants": to(&["bo@x.example"]) })).await;
    let file = attach(&ann, &draft, &noise(1000)).await;

    cable.cut();
    let upload = ann.upload(&draft, "late", "text/plain", b"late").await;
    for reply in [upload, Reply::of(ann.request(Method::GET, text(&file["location"]))).await] {
        assert!(
            reply.status == 503 && reply.message().contains("file store is unavailable"),
            "{reply:?}"
        );
    }
    assert!(!gateway.doctor(&[], &[]).await.0);
    ann.send(&ann.saved(&draft, json!({ "body": "typed meanwhile" })).await).await;
    ann.send(&ann.new_draft(json!({ "participants": to(&["cy@x.example"]) })).await).await;
    gateway.relay.mail("cy@x.example", "").await;
    // More often, and for longer, than a mail server is tried.
    for _ in 0..12 {
        let now = gateway.clock.now().to_rfc3339();
        let waits = format!("SELECT count(*) FROM jobs WHERE kind = 'SEND' AND due_at > '{now}'");
        eventually("the send to wait", async || {
            (gateway.database.number(&waits).await == 1).then_some(())
        })
        .await;
        gateway.wait(6 * 3600);
    }
    let waiting = ann.draft(&draft, "status deliveries { attempts lastError }").await;
    assert_eq!(
        (&waiting["status"], &waiting["deliveries"][0]["attempts"]),
        (&json!("SCHEDULED"), &json!(0))
    );
    assert!(text(&waiting["deliveries"][0]["lastError"]).contains("file store"));

    let waits = "SELECT count(*) FROM jobs WHERE kind = 'SEND' AND attempts = 0";
    gateway.fall_quiet().await;
    assert_eq!(gateway.database.number(waits).await, 1);

    cable.reconnect();
    gateway.wait(60);
    ann.until(&draft, "SENT").await;
    let mails = gateway.relay.mails_for("bo@x.example");
    assert!(mails.len() == 1 && mails[0].parsed().attachment(0).unwrap().contents() == noise(1000));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn a_file_that_the_store_has_lost_fails_its_send_by_name_and_wrong_settings_do_not() {
    let bucket = Bucket::on_port(PORT);
    let gateway = Gateway::with(&bucket.settings()).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "participants": to(&["bo@x.example"]) })).await;
    let file = attach(&ann, &draft, b"bytes").await;
    let (absent, mistyped) = (unique("s3://absent"), unique("s3://postern/mistyped"));
    let unset = bucket.settings().map(|(key, _)| (key, ""));
    for (mistake, words) in [
        (&[("files.url", absent.as_str())][..], "NoSuchBucket"),
        (&[("files.url", &mistyped)], "are not under `files.url`"),
        (&[("files.secret_access_key", "wrong")], "403"),
        (&[("files.endpoint", "http://127.0.0.1:1")], "refused"),
        (&unset, "`files.url` is not set"),
    ] {
        let node = gateway.site.node(mistake).await;
        let ann = ann.at(&node.url);
        assert_eq!(Reply::of(ann.request(Method::GET, text(&file["location"]))).await.status, 503);
        let (is_well, report) = gateway.doctor(&[], mistake).await;
        assert!(!is_well && report.contains(words), "{report}");
        node.node.stop();
    }

    bucket.remove(&bucket.files().await[0]).await;
    assert_eq!(Reply::of(ann.request(Method::GET, text(&file["location"]))).await.status, 404);
    ann.send(&ann.draft(&draft, "id revision").await).await;
    assert!(
        text(&ann.until(&draft, "FAILED").await["deliveries"][0]["lastError"]).contains("file.bin")
    );
    assert!(gateway.relay.mails_for("bo@x.example").is_empty());
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn the_store_keeps_no_file_that_is_refused_purged_or_orphaned_and_every_other() {
    let bucket = Bucket::on_port(PORT);
    let gateway = Gateway::with(&bucket.settings()).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let (kept, removed) =
        (attach(&ann, &draft, b"kept").await, attach(&ann, &draft, b"removed").await);
    assert_eq!(ann.upload(&draft, "large", "text/plain", &noise(26 << 20)).await.status, 413);
    ann.on_draft("draftRemoveAttachment", &draft, &format!("attachmentId: {}", removed["temp_id"]))
        .await;
    let folder = bucket.files().await[0].split_once('/').unwrap().0.to_owned();
    for name in [format!("{folder}/{}", uuid::Uuid::new_v4()), "backups/monday.tar".to_owned()] {
        bucket.put(&name).await;
    }
    let is_swept = async |site: &Site| {
        let done = "SELECT (SELECT count(*) FROM states WHERE name = 'files_swept_at') - (SELECT count(*) FROM jobs WHERE kind = 'SWEEP' AND payload IS NOT NULL)";
        eventually("the sweep", async || (site.database.number(done).await == 1).then_some(()))
            .await;
    };
    gateway.wait(2 * 3600);
    is_swept(&gateway).await;
    assert_eq!(bucket.files().await.len(), 4, "a young file may be about to get its row");

    let stranger = Gateway::with(&bucket.settings()).await;
    let theirs = stranger.user("ann").new_draft(json!({})).await;
    assert_eq!(stranger.user("ann").upload(&theirs, "a", "text/plain", b"a").await.status, 503);
    stranger.fall_quiet().await;
    stranger.wait(3 * 86_400);
    is_swept(&stranger).await;
    assert_eq!(bucket.files().await.len(), 4, "a node on another database must sweep nothing");
    assert!(stranger.doctor(&[], &[]).await.1.contains("another database"));

    gateway.wait(2 * 86_400);
    until_files(&bucket, 3).await;
    gateway.wait(366 * 86_400);
    until_files(&bucket, 2).await;
    assert!(bucket.files().await.contains(&"backups/monday.tar".to_owned()));
    assert_eq!(download(&ann, &kept).await, b"kept");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn erasing_a_user_erases_their_files_also_across_an_outage() {
    let (realm, cable) = (Realm::own().await, Cable::to(PORT).await);
    let bucket = Bucket::on_port(cable.port);
    let gateway = managing(&realm, &bucket.settings()).await;
    let (admin, person) = (realm_admin(&realm, &gateway).await, realm.add_person().await);
    let user = gateway.bearing(realm.token(&person).await);
    attach(&user, &user.new_draft(json!({})).await, b"theirs").await;
    let other = attach(&admin, &admin.new_draft(json!({})).await, b"another's").await;

    cable.cut();
    let deleted = admin.mutate(&format!("userDelete(id: \"{}\")", person.id), "deletedId").await;
    assert_eq!(deleted["deletedId"], person.id);
    assert_eq!(bucket.files().await.len(), 2);
    cable.reconnect();
    until_files(&bucket, 1).await;
    assert_eq!(download(&admin, &other).await, b"another's");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn files_move_under_a_running_node_and_a_killed_move_is_run_again() {
    let (bucket, before) = (Bucket::on_port(PORT), Gateway::start().await);
    let (ann, mut files) = (before.user("ann"), Vec::new());
    let draft = ann.new_draft(json!({})).await;
    for length in (0..60).map(|index| index * 1000).chain([6 << 20]) {
        files.push((attach(&ann, &draft, &noise(length)).await, length));
    }
    let (site, store) = (&before.site, bucket.settings());
    assert!(site.command(&["files", "move"], &[]).await.1.contains("set `files.url`"));
    let node = site.node(&store).await;
    let all_are_whole = async || {
        for (file, length) in &files {
            assert!(download(&ann.at(&node.url), file).await == noise(*length));
        }
    };

    let killed = Process::start(&["files", "move"], &site.variables(&store));
    eventually("the move to begin", async || {
        (site.database.number(IN_DATABASE).await < 60).then_some(())
    })
    .await;
    drop(killed);
    assert!(site.database.number(IN_DATABASE).await > 0, "the kill came too late");
    all_are_whole().await;
    assert!(site.doctor(&[], &store).await.1.contains("postern files move"));
    let (is_done, report) = site.command(&["files", "move"], &store).await;
    assert!(is_done && report.contains("has all 60 files"), "{report}");
    assert_eq!((site.database.number(IN_DATABASE).await, bucket.files().await.len()), (0, 60));
    all_are_whole().await;

    let damaged = &bucket.files().await[7];
    bucket.put(damaged).await;
    let (is_done, report) = site.command(&["files", "move"], &store).await;
    assert!(!is_done && report.contains(damaged), "{report}");
}
