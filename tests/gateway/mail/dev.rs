use serde_json::json;

use super::inbox::{dev, dev_user, fetch};
use crate::support::{eventually, items, pluck, text, to};

#[tokio::test]
async fn dev_has_a_sample_inbox_and_delivers_to_local_addresses() {
    let folder = tempfile::tempdir().unwrap();
    let mut process = dev(&folder, &[]);
    let alice = dev_user(&mut process, &folder, "alice").await;
    let inbox = alice.get("{ messages { nodes { subject text hasRemoteImages attachments { link } conversation { id } } unreachable { check { message } } } }").await;
    let named = |subject: &str| {
        items(&inbox["nodes"])
            .iter()
            .find(|one| one["subject"] == subject)
            .unwrap_or_else(|| panic!("no {subject} in {inbox}"))
    };
    assert_eq!(inbox["unreachable"], json!([]));
    assert_eq!(items(&named("Planning the launch")["conversation"]).len(), 3);
    assert_eq!(named("What to plant this month")["hasRemoteImages"], true);
    assert!(fetch(&named("Invoice 1042")["attachments"][0]["link"]).await.starts_with(b"%PDF"));
    assert!(
        text(&named("予約した本が届きました")["text"]).starts_with("ご予約")
            && text(&named("Ваш билет")["text"]).starts_with("Поезд")
    );

    let bob = dev_user(&mut process, &folder, "bob").await;
    let address = bob.local_identity().await["identifier"].take();
    alice
        .send(
            &alice
                .new_draft(json!({ "subject": "For Bob", "participants": to(&[text(&address)]) }))
                .await,
        )
        .await;
    let has_it = async || {
        pluck(&bob.get("{ messages { nodes { subject } } }").await["nodes"], "subject")
            .contains(&"For Bob")
            .then_some(())
    };
    eventually("the mail", has_it).await;

    let work =
        alice.get("{ me { identities(type: REMOTE) { id } } }").await["identities"][0]["id"].take();
    let draft =
        alice.new_draft(json!({ "identityId": work, "participants": to(&[text(&address)]) })).await;
    alice.send(&draft).await;
    alice.until(&draft, "SENT").await;
}
