use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Client, Gateway, eventually, items, pluck, refusals, text};

async fn history(user: &Client, object: &Value, fields: &str) -> Value {
    user.get(&format!("{{ history(id: {}) {{ {fields} }} }}", object["id"])).await
}

async fn snapshots(user: &Client, object: &Value) -> Vec<Value> {
    let all = history(user, object, "changelog(first: 100) { nodes { snapshot } }").await;
    items(&all["changelog"]["nodes"]).iter().map(|revision| revision["snapshot"].clone()).collect()
}

/// What a client does with a diff.
fn apply(mut snapshot: Value, diff: &Value) -> Value {
    for change in items(diff) {
        let mut place = &mut snapshot[text(&change["property"])];
        if let Some(index) = change["index"].as_u64().map(|index| usize::try_from(index).unwrap()) {
            let list = place.as_array_mut().unwrap();
            if change["new"].is_null() {
                list.truncate(index);
                continue;
            }
            list.resize(list.len().max(index + 1), Value::Null);
            place = &mut list[index];
        }
        let (Value::Object(fields), Value::Object(new)) = (&mut *place, &change["new"]) else {
            *place = change["new"].clone();
            continue;
        };
        fields.extend(new.clone());
        fields.retain(|_, value| change["property"] != "infos" || value != "");
    }
    snapshot
}

fn word(random: &mut Rng) -> String {
    (0..random.usize(0..4)).map(|_| random.choice(['a', 'é', '🎉', '"', ' ']).unwrap()).collect()
}

async fn assert_diffs_apply(user: &Client, object: &Value, random: &mut Rng) {
    let snapshots = snapshots(user, object).await;
    for _ in 0..40 {
        let (from, to) = (random.usize(..snapshots.len()), random.usize(..snapshots.len()));
        let diff = history(
            user,
            object,
            &format!("diff(from: {}, to: {}) {{ property index old new }}", from + 1, to + 1),
        )
        .await;
        assert_eq!(apply(snapshots[from].clone(), &diff["diff"]), snapshots[to], "{diff}");
    }
}

#[tokio::test]
async fn random_edits_of_a_draft_read_back_at_every_revision_and_their_diffs_apply() {
    let gateway = Gateway::start().await;
    let (ann, mut random) = (gateway.user("ann"), Rng::with_seed(1));
    let mut lines: Vec<String> = (0..30).map(|n| format!("This is line number {n}.")).collect();
    let mut written = vec![ann.new_draft(json!({ "body": lines.join("\n") })).await];
    while written.len() < 90 {
        let at = random.usize(..=lines.len());
        lines.splice(
            at..(at + random.usize(0..3)).min(lines.len()),
            (0..random.usize(0..3)).map(|_| word(&mut random)).collect::<Vec<_>>(),
        );
        let person = |random: &mut Rng| json!({ "type": random.choice(["TO", "CC"]), "address": word(random), "label": random.bool().then(|| word(random)) });
        let people: Vec<Value> = (0..random.usize(0..4)).map(|_| person(&mut random)).collect();
        let input = json!({ "body": lines.join("\n"), "subject": word(&mut random), "participants": people });
        written.push(ann.saved(written.last().unwrap(), input).await);
        written.dedup();
    }

    let snapshots = snapshots(&ann, &written[0]).await;
    assert_eq!(snapshots.len(), written.len());
    for (snapshot, draft) in snapshots.iter().zip(&written) {
        assert_eq!((&snapshot["subject"], &snapshot["body"]), (&draft["subject"], &draft["body"]));
        assert_eq!(
            pluck(&snapshot["participants"], "address"),
            pluck(&draft["participants"], "address").split_last().unwrap().1
        );
    }
    assert_diffs_apply(&ann, &written[0], &mut random).await;
}

#[tokio::test]
async fn the_diffs_of_random_changes_to_an_identity_apply() {
    let gateway = Gateway::start().await;
    let (ann, mut random) = (gateway.user("ann"), Rng::with_seed(2));
    let identity = ann.unchecked_identity("ann@work.example").await;
    for _ in 0..30 {
        let infos: serde_json::Map<String, Value> =
            (0..3).map(|_| (random.u8(..4).to_string(), word(&mut random).into())).collect();
        ann.update_identity(
            &identity,
            json!({ "infos": infos, "signature": random.bool().then(|| word(&mut random)) }),
        )
        .await;
    }
    assert_diffs_apply(&ann, &identity, &mut random).await;
}

#[tokio::test]
async fn a_diff_has_list_indexes_and_reduced_structures() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann
        .new_draft(json!({ "participants": [{ "type": "TO", "address": "a@x.example" }] }))
        .await;
    ann.saved(&draft, json!({ "subject": "Hi", "participants": [{ "type": "CC", "address": "a@x.example" }, { "type": "TO", "address": "b" }] })).await;
    let found = history(
        &ann,
        &draft,
        "diff(from: 1, to: 2) { property index old new } none: diff(from: 1, to: 3) { property }",
    )
    .await;
    let expected = json!([
        { "property": "participants", "index": 0, "old": { "type": "TO" }, "new": { "type": "CC" } },
        { "property": "participants", "index": 1, "old": null, "new": { "type": "TO", "address": "b", "label": null, "contactIds": [] } },
        { "property": "subject", "index": null, "old": "", "new": "Hi" },
    ]);
    assert_eq!(found, json!({ "diff": expected, "none": null }));
}

#[tokio::test]
async fn the_changelog_outlives_deletion_and_pages_both_ways() {
    let gateway = Gateway::start().await;
    let ann = gateway.claiming("ann", json!({ "given_name": "Ann" }));
    let mut draft = ann.new_draft(json!({})).await;
    for subject in ["a", "b", "c"] {
        draft = ann.saved(&draft, json!({ "subject": subject })).await;
    }
    ann.on_draft("draftDelete", &draft, "").await;

    let ends = history(&ann, &draft, "created { number author mailbox } lastModified { number operation } revision(number: 6) { number }").await;
    let created = json!({ "number": 1, "author": "Ann <ann@home.example>", "mailbox": "Drafts" });
    assert_eq!(
        ends,
        json!({ "created": created, "lastModified": { "number": 5, "operation": "DELETE" }, "revision": null })
    );
    let page = async |arguments: String| {
        let fields = format!(
            "changelog({arguments}) {{ totalCount nodes {{ number }} pageInfo {{ hasNextPage hasPreviousPage startCursor }} }}"
        );
        history(&ann, &draft, &fields).await["changelog"].take()
    };
    let last = page("last: 2".into()).await;
    assert_eq!(
        (&last["nodes"], &last["totalCount"]),
        (&json!([{ "number": 4 }, { "number": 5 }]), &json!(5))
    );
    assert_eq!(
        (&last["pageInfo"]["hasNextPage"], &last["pageInfo"]["hasPreviousPage"]),
        (&json!(false), &json!(true))
    );
    let cursor = &last["pageInfo"]["startCursor"];
    assert_eq!(page(format!("last: 1, before: {cursor}")).await["nodes"], json!([{ "number": 3 }]));
    assert_eq!(page(format!("after: {cursor}")).await["nodes"], json!([{ "number": 5 }]));
}

#[tokio::test]
async fn a_changed_password_shows_only_as_a_marker() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity = ann.unchecked_identity("ann@work.example").await;
    let input = r#"{ imap: { host: "localhost", port: 993, password: "newer-secret" } }"#;
    ann.mutate(
        &format!("identityUpdate(id: {}, input: {input}, skipCheck: true)", identity["id"]),
        "",
    )
    .await;

    let all = history(
        &ann,
        &identity,
        "changelog { nodes { snapshot } } diff(from: 1, to: 2) { property old new }",
    )
    .await;
    assert_eq!(all["diff"], json!([{ "property": "credentialsVersion", "old": 1, "new": 2 }]));
    assert!(!format!("{all}{}", gateway.database.dump().await).contains("-secret"));
}

#[tokio::test]
async fn retention_prunes_what_was_replaced_long_ago_and_keeps_its_number() {
    let gateway = Gateway::with(&[("retention.revisions", "100d")]).await;
    let ann = gateway.user("ann");
    let body = |ending: &str| format!("{}{ending}", "A line that stays.\n".repeat(50));
    let draft = ann.new_draft(json!({ "body": body("superseded long ago") })).await;
    let standing = ann.saved(&draft, json!({ "body": body("stood for months") })).await;
    gateway.wait(99 * 86_400);
    ann.saved(&standing, json!({ "body": body("new") })).await;
    gateway.wait(3 * 86_400);

    let left = eventually("the pruning", async || {
        Some(snapshots(&ann, &draft).await).filter(|all| all[0].is_null())
    })
    .await;
    assert_eq!(
        (&left[1]["body"], &left[2]["body"]),
        (&json!(body("stood for months")), &json!(body("new")))
    );
    assert!(!gateway.database.dump().await.contains("superseded"));
    assert_eq!(
        refusals(&ann.on_draft("draftRestore", &draft, "revision: 1").await),
        ["NOT_FOUND revision"]
    );
    assert_eq!(
        refusals(&ann.save(&draft, json!({ "subject": "x" })).await),
        ["CONFLICT baseRevision"]
    );
    let miscounted = "SELECT count(*) FROM users WHERE stored_bytes <> (SELECT sum(length(content)) FROM revisions)";
    assert_eq!(gateway.database.number(miscounted).await, 0);
}

#[tokio::test]
async fn a_deleted_draft_is_erased_after_thirty_days() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "forget me" })).await;
    ann.on_draft("draftDelete", &draft, "").await;
    gateway.wait(31 * 86_400);

    assert_eq!(
        refusals(&ann.on_draft("draftRestore", &draft, "revision: 1").await),
        ["NOT_FOUND id"]
    );
    eventually("the erasure", async || {
        (!gateway.database.dump().await.contains("forget me")).then_some(())
    })
    .await;
    assert_eq!(snapshots(&ann, &draft).await, [Value::Null, Value::Null]);
    assert_eq!(
        refusals(&ann.create_draft(json!({ "id": draft["id"] })).await),
        ["DUPLICATE input.id"]
    );
}
