//! The reply cache.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Client, Gateway, Site, eventually, items, to};

/// Every field that the cache may hold, so that a write which forgets the counter shows.
const EVERYTHING: &str = "query($first: Int) {
    me { username email firstName roles languages mutedKinds unreadNotificationCount revision changeCursor
        provisioning { status } defaultIdentity { id } history { lastModified { number snapshot } }
        identities { ...Identity } gone: identities(status: DELETED) { ...Identity } }
    drafts(first: $first, status: [EDITING, SCHEDULED, SENDING, SENT, FAILED]) { totalCount nodes {
        id status subject body revision updatedAt sentAt sentCopyError identity { displayName status }
        participants { address label } attachments { id } problems { code } deliveries { status attempts lastError }
        history { changelog(last: 2) { nodes { number snapshot } } } } }
    notifications(first: $first) { totalCount nodes { id title readAt sentAt deliveries { status attempts lastError } } } }
    fragment Identity on Identity { id status displayName isDefault lastCheck revision checks { outcome } }";

async fn write_something(rng: &mut Rng, node: &Gateway, name: &str, drafts: &mut Vec<Value>) {
    let user = node.user(name);
    let word = format!("w{}", rng.u32(..));
    let pick = |rng: &mut Rng, list: &[Value]| rng.choice(list).cloned();
    let identities = user.get("{ me { identities { id } } }").await["identities"].take();
    let identity = pick(rng, items(&identities)).unwrap();
    let draft = match pick(rng, drafts) {
        Some(draft) => user.draft(&draft, "id revision").await,
        None => Value::Null,
    };
    match rng.u8(..17) {
        0 => {
            let input = json!({ "identifier": format!("{word}@x.example"), "protocol": "SMTP", "smtp": node.relay.input() });
            drop(user.add_identity(input).await);
        }
        1 => drop(user.update_identity(&identity, json!({ "displayName": word })).await),
        2 => drop(user.on_identity("identityCheck", &identity).await),
        3 => drop(user.mutate(&format!("identityDelete(id: {})", identity["id"]), "").await),
        4 => drop(user.mutate("notificationsMarkRead", "").await),
        5 => {
            let language = rng.choice(["de", "fr", "en"]).unwrap();
            user.mutate(
                &format!("preferencesUpdate(input: {{ languages: [\"{language}\"] }})"),
                "",
            )
            .await;
        }
        6 => {
            let due = postern::testing::format_time(
                node.clock.now() + chrono::TimeDelta::hours(rng.i64(0..2)),
            );
            node.service("postern-notifier")
                .enqueue(json!({ "userId": name, "sendAfter": due }))
                .await;
        }
        7 => {
            node.wait(2);
            node.claiming(name, json!({ "given_name": word })).get("{ __typename }").await;
        }
        8 => node.wait(rng.choice([3600, 40 * 86_400, 400 * 86_400]).unwrap()),
        9 if !drafts.is_empty() => {
            user.on_draft("draftRestore", &pick(rng, drafts).unwrap(), "revision: 1").await;
        }
        10 | 11 if !draft.is_null() => drop(user.save(&draft, json!({ "body": word })).await),
        12 if !draft.is_null() => drop(user.upload(&draft, "a.txt", "text/plain", b"a").await),
        13 if !draft.is_null() => drop(user.send(&draft).await),
        14 if !draft.is_null() => drop(user.on_draft("draftDelete", &draft, "").await),
        _ => {
            let recipient = rng.choice(["bo@x.example", "refuse@x.example"]).unwrap();
            let input = json!({ "identityId": identity["id"], "participants": to(&[recipient]) });
            drafts.push(user.new_draft(input).await);
        }
    }
}

/// Background work goes on, so the reply in doubt is asked for between two that agree.
async fn assert_same(cached: &Client, plain: &Client, variables: &Value) {
    eventually("a moment without a change", async || {
        let before = plain.post(EVERYTHING, variables.clone()).await.body;
        assert!(before["errors"].is_null(), "{before}");
        let in_doubt = cached.post(EVERYTHING, variables.clone()).await.body;
        let again = cached.post(EVERYTHING, variables.clone()).await.body;
        (before == plain.post(EVERYTHING, variables.clone()).await.body)
            .then(|| assert!(in_doubt == before && again == before, "{in_doubt}\n{before}"))
    })
    .await;
}

#[tokio::test]
async fn after_any_writes_on_any_node_replies_are_the_same_with_the_cache_on_and_off() {
    for seed in 1..=2 {
        let site = Site::new(&[("limits.checks_per_minute", "0")]).await;
        let nodes = [site.node(&[]).await, site.node(&[("cache.reply_bytes", "0")]).await];
        let (mut rng, mut drafts) = (Rng::with_seed(seed), [Vec::new(), Vec::new()]);
        for _ in 0..70 {
            let (who, node) = (rng.usize(..2), &nodes[rng.usize(..2)]);
            let name = ["ann", "bob"][who];
            write_something(&mut rng, node, name, &mut drafts[who]).await;
            let variables = json!({ "first": rng.choice([1, 10, 10, 10]) });
            assert_same(&nodes[0].user(name), &nodes[1].user(name), &variables).await;
        }
    }
}

#[tokio::test]
async fn a_reply_is_remembered_until_the_counter_moves_and_never_outlives_access() {
    let gateway = Gateway::with(&[("notifications.sender", "false")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "subject": "first" })).await;
    // A write behind the gateway's back is the only way to see that a reply came from memory. It is
    // tried until no new connection, which empties the cache, has come in between.
    eventually("a cached reply", async || {
        gateway.database.execute("UPDATE drafts SET subject = 'first'").await;
        ann.new_draft(json!({})).await;
        for _ in ["noted", "kept"] {
            assert_eq!(ann.draft(&draft, "subject").await["subject"], "first");
        }
        gateway.database.execute("UPDATE drafts SET subject = 'second'").await;
        (ann.draft(&draft, "subject").await["subject"] == "first").then_some(())
    })
    .await;
    assert_eq!(gateway.user("bob").draft(&draft, "subject").await, Value::Null);
    ann.new_draft(json!({})).await;
    assert_eq!(ann.draft(&draft, "subject").await["subject"], "second");

    gateway.database.execute("UPDATE users SET enabled = false").await;
    let query = format!("{{ draft(id: {}) {{ subject }} }}", draft["id"]);
    assert_eq!(ann.ask(&query).await.status, 401);
}

#[tokio::test]
async fn what_an_admin_reads_of_others_is_never_remembered() {
    let gateway = Gateway::start().await;
    let admin = gateway.admin();
    let queries = [
        "{ users { totalCount } }",
        "{ ... { users { totalCount } } }",
        "{ ...A } fragment A on Query { ...B } fragment B on Query { me: users { totalCount } }",
    ];
    for (others, query) in (1..).zip(queries) {
        assert_eq!(admin.get(query).await["totalCount"], others);
        gateway.user(&format!("user{others}")).inbox().await;
        assert_eq!(admin.get(query).await["totalCount"], others + 1);
    }
}
