//! A node on a database that is not the one it knew: a copy, a backup, or one that has been migrated.

use std::{path::Path, sync::Arc};

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Database, Process, Reply, Site, eventually, text, to};

/// Leaves the site stopped, with a mail to `due@x.example` that is due and a notification that is queued.
pub async fn stop_with_mail_due(site: &Site) -> Value {
    let mut server =
        Process::start(&["serve"], &site.variables(&[("notifications.sender", "false")]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    let draft = ann.new_draft(json!({ "participants": to(&["due@x.example"]) })).await;
    ann.on_draft("draftSend", &draft, "revision: 1, delaySeconds: 1800").await;
    server.terminate();
    server.ended().await;
    let make_due =
        "UPDATE jobs SET due_at = (SELECT min(created_at) FROM drafts) WHERE kind = 'SEND';
        UPDATE jobs SET available_at = due_at WHERE kind = 'SEND'";
    site.database.execute(make_due).await;
    draft
}

async fn readiness(client: &Client) -> Reply {
    Reply::of(client.request(Method::GET, "/readyz")).await
}

/// A node on `url` sends nothing and says why, until `postern restored` has held the mail.
pub async fn is_known_as_a_copy(site: &Arc<Site>, url: &str, draft: &Value) {
    let (copy, mails) = ([("database.url", url)], site.relay.log().mails.len());
    let mut server = Process::start(&["serve"], &site.variables(&copy));
    let (node, _) = (site.node(&copy).await, server.url().await);
    let ann = node.user("ann");
    ann.get("{ me { id } }").await;
    node.fall_quiet().await;
    assert_eq!(site.relay.log().mails.len(), mails);
    let ready = readiness(&ann).await;
    assert!(ready.status == 503 && text(&ready.body["reason"]).contains("postern restored"));
    assert!(server.output().contains("postern restored"), "{}", server.output());
    let (is_well, report) = site.doctor(&[], &copy).await;
    assert!(!is_well && report.contains("postern restored"), "{report}");

    assert!(site.command(&["restored"], &copy).await.0);
    ann.until(draft, "UNCONFIRMED").await;
    assert_eq!(readiness(&ann).await.status, 200);
    let new = ann.new_draft(json!({ "participants": to(&["new@x.example"]) })).await;
    ann.send(&new).await;
    ann.until(&new, "SENT").await;
}

fn file_of(database: &Database) -> &Path {
    Path::new(database.url.strip_prefix("sqlite://").unwrap())
}

async fn back_up(site: &Site) -> Database {
    let copy = Database::on(None).await;
    site.database.execute(&format!("VACUUM INTO '{}'", file_of(&copy).display())).await;
    copy
}

#[tokio::test]
async fn a_copy_of_a_sqlite_file_sends_nothing() {
    let site = Site::on(Database::on(None).await, &[]).await;
    let draft = stop_with_mail_due(&site).await;
    is_known_as_a_copy(&site, &back_up(&site).await.url, &draft).await;
    assert!(site.relay.mails_for("due@x.example").is_empty());
}

#[tokio::test]
async fn a_backup_that_is_written_over_the_sqlite_file_sends_nothing_again() {
    for restores_every_file in [false, true] {
        let site = Site::on(Database::on(None).await, &[]).await;
        let draft = stop_with_mail_due(&site).await;
        let backup = back_up(&site).await;
        let count = file_of(&site.database).with_added_extension("runs");
        let old_count = std::fs::read(&count).unwrap();
        let mut server = Process::start(&["serve"], &site.variables(&[]));
        Client::new(&server.url().await, Some(site.token("ann", json!({}))))
            .until(&draft, "SENT")
            .await;
        server.terminate();
        server.ended().await;

        std::fs::copy(file_of(&backup), file_of(&site.database)).unwrap();
        if restores_every_file {
            std::fs::write(&count, old_count).unwrap();
        }
        is_known_as_a_copy(&site, &site.database.url, &draft).await;
        assert_eq!(site.relay.mails_for("due@x.example").len(), 1);
    }
}

#[tokio::test]
async fn a_database_that_was_only_moved_sends_its_mail_once_the_operator_says_so() {
    let site = Site::on(Database::on(None).await, &[]).await;
    let draft = stop_with_mail_due(&site).await;
    let moved = back_up(&site).await;
    let there = [("database.url", moved.url.as_str())];
    let node = site.node(&there).await;
    assert!(site.command(&["restored", "--moved"], &there).await.0);
    node.user("ann").until(&draft, "SENT").await;
}

#[tokio::test]
async fn a_node_stops_and_says_why_when_another_has_migrated_the_schema() {
    let site = Site::new(&[]).await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    server.url().await;
    site.database
        .execute("INSERT INTO seaql_migrations (version, applied_at) VALUES ('m9999_later', 0)")
        .await;
    let status = eventually("the node to stop", async || server.status()).await;
    assert!(!status.success() && server.output().contains("newer Postern"), "{}", server.output());
}
