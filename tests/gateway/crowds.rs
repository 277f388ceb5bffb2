//! Requests that arrive together share statements, and must not share anything else.

use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::support::{Client, Gateway, pluck, refusals};

const SETTINGS: [(&str, &str); 2] =
    [("cache.reply_bytes", "0"), ("limits.requests_per_second", "0")];
const HOME: &str = "{ me { identities { identifier } } notifications(first: 5) { nodes { id } }
    drafts(first: 3) { edges { cursor node { subject participants { address } } } pageInfo { hasNextPage } } }";

/// The one numbered n has n % 6 drafts.
async fn crowd(gateway: &Gateway, size: usize) -> Vec<Client> {
    let mut users = Vec::new();
    for number in 0..size {
        let user = gateway.user(&format!("user{number}"));
        for draft in 0..number % 6 {
            user.new_draft(json!({ "subject": format!("{number}.{draft}") })).await;
        }
        users.push(user);
    }
    users
}

#[tokio::test]
async fn each_of_a_crowd_reads_what_they_read_alone() {
    let gateway = Gateway::with(&SETTINGS).await;
    let (users, mut alone) = (crowd(&gateway, 23).await, Vec::new());
    for user in &users {
        alone.push(user.data(HOME).await);
    }
    for size in [23, 23, 11, 5, 3] {
        assert_eq!(join_all(users[..size].iter().map(|user| user.data(HOME))).await, alone[..size]);
    }
}

#[tokio::test]
async fn each_save_of_a_crowd_is_stored_once_in_its_own_draft_or_refused_alone() {
    let gateway = Gateway::with(&SETTINGS).await;
    let users = join_all((0..21).map(async |number| {
        let user = gateway.user(&format!("user{number}"));
        let drafts = [user.new_draft(json!({})).await, user.new_draft(json!({})).await];
        (user, drafts)
    }))
    .await;
    // This user's next revision exists already, so their saves break a constraint.
    let broken = &users[7].1[0]["id"];
    let clash =
        format!("UPDATE revisions SET number = 2 WHERE object_id = '{}'", broken.as_str().unwrap());
    gateway.site.database.execute(&clash).await;

    let write = async |user: &Client, draft: &Value| {
        let words = |revision| format!("{} {revision}", draft["id"]);
        if draft["id"] == *broken {
            let save = format!(
                r#"mutation {{ draftUpdate(id: {broken}, baseRevision: 1, input: {{ body: "x" }}) {{ draft {{ id }} }} }}"#
            );
            assert_eq!(user.ask(&save).await.code(), "INTERNAL");
            return assert_eq!(user.draft(draft, "body").await["body"], "");
        }
        let mut seen = draft.clone();
        for revision in 2..7 {
            let payload = user.save(&seen, json!({ "body": words(revision) })).await;
            assert_eq!(refusals(&payload), [""; 0]);
            seen = payload["draft"].clone();
            assert_eq!(seen["revision"], revision);
        }
        let stored = user.draft(draft, "body history { changelog { nodes { operation } } }").await;
        assert_eq!(stored["body"], words(6));
        assert_eq!(pluck(&stored["history"]["changelog"]["nodes"], "operation").len(), 6);
    };
    join_all(users.iter().flat_map(|(user, drafts)| drafts.iter().map(|draft| write(user, draft))))
        .await;
    let gaps = "SELECT count(*) FROM users WHERE change_seq <> (SELECT count(*) FROM changes WHERE user_id = users.id)";
    assert_eq!(gateway.site.database.number(gaps).await, 0);
}
