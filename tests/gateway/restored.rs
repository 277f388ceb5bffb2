//! `postern restored`, on a database that stands as its backup did.

use serde_json::json;

use crate::support::{Client, Process, Site, pluck, subscriber::Socket, text, to};

#[tokio::test]
async fn all_scheduled_mail_is_held_back_and_every_cursor_is_reset() {
    let site = Site::new(&[]).await;
    let mut server =
        Process::start(&["serve"], &site.variables(&[("notifications.sender", "false")]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    let mut drafts = Vec::new();
    for (address, delay) in [("due@x.example", 1800), ("later@x.example", 3600)] {
        let draft = ann.new_draft(json!({ "participants": to(&[address]) })).await;
        ann.on_draft("draftSend", &draft, &format!("revision: 1, delaySeconds: {delay}")).await;
        drafts.push(draft);
    }
    let admin = Client::new(
        &ann.url,
        Some(site.token("root", json!({ "realm_access": { "roles": ["postern-admin"] } }))),
    );
    let notice =
        admin.enqueue(json!({ "addresses": ["notified@x.example"] })).await["notification"]["id"]
            .take();
    let cursor = ann.get("{ me { changeCursor } }").await["changeCursor"].take();
    server.terminate();
    server.ended().await;
    // The first send's time has come since the backup.
    let first = "(SELECT min(due_at) FROM jobs WHERE kind = 'SEND')";
    site.database
        .execute(&format!(
            "UPDATE jobs SET due_at = (SELECT min(created_at) FROM drafts) WHERE due_at = {first}"
        ))
        .await;

    let (is_done, report) = site.command(&["restored"], &[]).await;
    assert!(is_done && report.contains("now UNCONFIRMED: 2"), "{report}");
    let node = site.node(&[]).await;
    let (ann, admin) = (ann.at(&node.url), admin.at(&node.url));
    // New writes overtake what the cursor counted, and it is still no way into the new feed.
    for _ in 0..3 {
        ann.new_draft(json!({})).await;
    }
    let mut subscriber = Socket::following(&ann, &cursor).await;
    assert_eq!(subscriber.change().await["kind"], "RESET");
    let next = ann.new_draft(json!({})).await;
    while subscriber.change().await["id"] != next["id"] {}

    site.wait(3600);
    for draft in &drafts {
        let held = ann.until(draft, "UNCONFIRMED").await;
        assert!(text(&held["deliveries"][0]["lastError"]).contains("restored from a backup"));
    }
    assert!(ann.inbox().await.contains(&"SEND_FAILED".to_owned()));
    for name in ["due", "later", "notified"] {
        assert!(site.relay.mails_for(&format!("{name}@x.example")).is_empty());
    }
    let failed = admin.get("{ outbox(status: FAILED) { nodes { id } } }").await;
    assert!(pluck(&failed["nodes"], "id").contains(&text(&notice)));
    admin.mutate(&format!("notificationRetry(id: {notice})"), "__typename").await;
    site.relay.mail("notified@x.example", "").await;
}
