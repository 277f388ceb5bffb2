//! Rules and shared mailboxes, as far as they need no server. `web/conformance` has them on Dovecot.

use serde_json::{Value, json};

use super::inbox::{dev, dev_user};
use crate::support::{Client, eventually, items, pluck, postern, refusals};

const RULES: &str = "rules { version rules { name enabled moveTo } vacation { enabled } otherScript { name text enabled } }";

async fn change(user: &Client, mutation: &str, seen: &Value, arguments: &str) -> Value {
    let id = user.local_identity().await["id"].take();
    user.mutate(
        &format!(
            "{mutation}(identityId: {id}, baseVersion: {}, {arguments})",
            seen["rules"]["version"]
        ),
        RULES,
    )
    .await
}

#[tokio::test]
async fn rules_can_be_edited_and_never_overwrite_another_programs_change() {
    let folder = tempfile::tempdir().unwrap();
    let mut process = dev(&folder, &[]);
    let alice = dev_user(&mut process, &folder, "alice").await;
    let read = async || {
        alice.get(&format!("{{ me {{ identities(type: LOCAL) {{ {RULES} }} }} }}")).await["identities"][0].take()
    };
    let rule = r#"rules: [{ name: "Bills", conditions: [], moveTo: ["Bills", "2031"], forwardTo: ["a@home.example"] }]"#;
    let first = read().await;
    let saved = change(&alice, "rulesSet", &first, rule).await;
    assert_eq!(
        saved["rules"]["rules"],
        json!([{ "name": "Bills", "enabled": true, "moveTo": ["Bills", "2031"] }])
    );
    assert_eq!(alice.inbox().await[0], "FORWARDING_ADDED");
    assert_eq!(
        refusals(&change(&alice, "rulesSet", &first, "rules: []").await),
        ["CONFLICT baseVersion"]
    );

    let file = folder.path().join("maildir/alice/sieve/postern.sieve");
    let edited = std::fs::read_to_string(&file).unwrap() + "reject \"no\";\r\n";
    std::fs::write(&file, &edited).unwrap();
    assert_eq!(
        refusals(&change(&alice, "rulesSet", &saved, "rules: []").await),
        ["CONFLICT baseVersion"]
    );
    let kept = change(&alice, "rulesSet", &read().await, rule).await;
    assert_eq!(
        kept["rules"]["otherScript"],
        json!({ "name": "postern-edited-1", "text": edited, "enabled": true })
    );

    let away = r#"input: { enabled: true, subject: "Away", text: "Back soon" }"#;
    assert_eq!(
        refusals(&change(&alice, "vacationSet", &kept, away).await),
        ["WRONG_STATE input.enabled"]
    );
    let off = change(&alice, "otherScriptSet", &kept, "enabled: false").await;
    assert_eq!(
        change(&alice, "vacationSet", &off, away).await["rules"]["vacation"]["enabled"],
        true
    );
}

#[tokio::test]
async fn a_shared_mailbox_follows_its_grants_and_its_use_is_logged() {
    let folder = tempfile::tempdir().unwrap();
    let mut process = dev(&folder, &[]);
    let alice = dev_user(&mut process, &folder, "alice").await;
    let arguments = [
        "token",
        "--user",
        "root",
        "--role",
        "postern-admin",
        "--data-dir",
        folder.path().to_str().unwrap(),
    ];
    let token = String::from_utf8(postern(&arguments).output().unwrap().stdout).unwrap();
    let admin = Client::new(&alice.url, Some(token.trim().to_owned()));
    let me = alice.get("{ me { id } }").await["id"].take();
    let grant = async |rights: &str| {
        let grants = if rights.is_empty() {
            String::new()
        } else {
            format!("{{ userId: {me}, rights: [{rights}] }}")
        };
        let call = format!(
            r#"sharedMailboxSave(input: {{ address: "team@example.org", grants: [{grants}] }})"#
        );
        admin.mutate(&call, "sharedMailbox { id }").await["sharedMailbox"]["id"].take()
    };
    let id = grant("READ").await;
    let draft = alice.new_draft(json!({ "subject": "Private words", "participants": [{ "type": "TO", "address": "team@example.org" }] })).await;
    alice.send(&draft).await;
    let mail = eventually("the mail", async || {
        let list = alice
            .get(&format!("{{ messages(identityIds: [{id}]) {{ nodes {{ id subject }} }} }}"))
            .await;
        items(&list["nodes"])
            .iter()
            .find(|one| one["subject"] == "Private words")
            .map(|one| one["id"].clone())
    })
    .await;
    assert!(
        !pluck(&alice.get("{ messages { nodes { subject } } }").await["nodes"], "subject")
            .contains(&"Private words")
    );

    let (open, erase) = (
        format!("{{ message(id: {mail}) {{ text html }} }}"),
        format!("mutation {{ messagesDelete(ids: [{mail}], forever: true) {{ removedIds }} }}"),
    );
    assert!(alice.get(&open).await.is_object());
    assert_eq!(alice.ask(&erase).await.code(), "FORBIDDEN");
    grant("").await;
    assert!(alice.get(&open).await.is_null());
    grant("READ, CHANGE").await;
    assert_eq!(alice.get(&erase).await["removedIds"], json!([mail]));

    let log = admin
        .get(r#"{ auditEvents(target: "team@example.org") { nodes { actor action detail } } }"#)
        .await;
    let save = "sharedMailboxSave";
    assert_eq!(pluck(&log["nodes"], "action"), ["messagesDelete", save, save, "read", save]);
    assert_eq!(log["nodes"][0]["detail"]["messageIds"], json!([draft["messageId"]]));
    assert!(!log.to_string().contains("Private"));
}
