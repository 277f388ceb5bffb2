//! Suggesting colleagues, and keeping them secret where that is off.

use serde_json::{Value, json};

use crate::support::{Client, Gateway, pluck};

async fn found(caller: &Client, search: &str) -> Vec<String> {
    let all = caller
        .get(&format!("{{ recipientSuggestions(search: {}) {{ address }} }}", json!(search)))
        .await;
    pluck(&all, "address").into_iter().map(str::to_owned).collect()
}

fn named(first: &str, last: &str, email: &str) -> Value {
    json!({ "given_name": first, "family_name": last, "email": email })
}

#[tokio::test]
async fn colleagues_with_a_mailbox_are_suggested_as_they_come_and_change() {
    let gateway = Gateway::with(&[
        ("accounts.directory", "true"),
        ("mail.other_domains", "example.net"),
        ("mail.store.imap_url", "imap://127.0.0.1:1"),
    ])
    .await;
    let ann = gateway.claiming("ann", named("Ann", "Müller", "ann@example.org"));
    assert!(found(&ann, "mu").await.is_empty(), "not herself");

    for (id, email) in [("bo", "bo@example.net"), ("guest", "guest@elsewhere.example")] {
        gateway.claiming(id, named("Jörg", "Müller", email)).local_identity().await;
    }
    for search in ["mull", "MÜLLER jo", "bo@ex"] {
        assert_eq!(found(&ann, search).await, ["bo@example.net"], "{search}");
    }
    for search in ["", "ller", "%", "guest"] {
        assert!(found(&ann, search).await.is_empty(), "{search}");
    }

    gateway.wait(5);
    gateway.claiming("bo", named("Jörg", "Weber", "bo@example.net")).local_identity().await;
    assert_eq!((found(&ann, "mull").await.len(), found(&ann, "web").await.len()), (0, 1));
}

#[tokio::test]
async fn without_the_directory_no_reply_tells_of_another_user() {
    let gateway = Gateway::start().await;
    gateway.claiming("zelda", named("Zelda", "Quist", "zelda@example.org")).local_identity().await;
    let ann = gateway.user("ann");
    let replies = async |name: &str| {
        let queries = [
            r#"{ recipientSuggestions(search: "NAME") { address label } contactGroups { name } sharedMailboxes { id } }"#,
            r#"{ user(id: "NAME") { id } node(id: "NAME") { id } history(id: "NAME") { objectId } }"#,
            r#"{ users(search: "NAME") { totalCount } }"#,
            r#"{ auditEvents(target: "NAME") { nodes { id } } }"#,
            r#"mutation { userInvite(id: "NAME") { userErrors { code } } }"#,
            r#"mutation { sharedMailboxSave(input: { address: "NAME@example.org", grants: [] }) { userErrors { code } } }"#,
        ];
        let mut all = Vec::new();
        for query in queries {
            let reply = ann.ask(&query.replace("NAME", name)).await;
            all.push(json!([reply.body["data"], reply.message()]));
        }
        let draft = ann.new_draft(json!({ "participants": [{ "type": "TO", "address": format!("{name}@example.org") }] })).await;
        json!([all, draft["problems"], draft["participants"][0]["label"]])
    };
    assert_eq!(replies("zelda").await, replies("nobdy").await);
}
