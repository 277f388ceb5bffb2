use futures_util::future::join_all;
use serde_json::json;

use crate::support::{Gateway, refusals};

#[tokio::test]
async fn two_tabs_that_change_the_subject_and_the_body_keep_both() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "subject": "old", "body": "old" })).await;
    // Each tab sends the whole form, as autosave does.
    ann.saved(&draft, json!({ "subject": "new", "body": "old" })).await;
    let merged = ann.saved(&draft, json!({ "subject": "old", "body": "new" })).await;
    assert_eq!(
        (&merged["subject"], &merged["body"], &merged["revision"]),
        (&json!("new"), &json!("new"), &json!(3))
    );
    assert_eq!(
        ann.saved(&draft, json!({ "subject": "new", "body": "old" })).await,
        merged,
        "a late repeat changes nothing"
    );
}

#[tokio::test]
async fn saves_that_race_on_different_lines_are_all_kept() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let body = |changed: &dyn Fn(usize) -> bool| {
        (0..8)
            .map(|n| format!("{} {n}", if changed(n) { "new" } else { "old" }))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let draft = ann.new_draft(json!({ "body": body(&|_| false) })).await;
    join_all((0..8).map(|tab| ann.saved(&draft, json!({ "body": body(&|n| n == tab) })))).await;
    assert_eq!(
        ann.draft(&draft, "body revision").await,
        json!({ "body": body(&|_| true), "revision": 9 })
    );
}

#[tokio::test]
async fn a_conflict_in_one_field_saves_none_of_the_others() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "a\nb" })).await;
    let stored = ann.saved(&draft, json!({ "body": "a\nmine" })).await;
    let unknown_base = json!({ "id": draft["id"], "revision": 99 });
    for base in [&draft, &unknown_base] {
        let refused = ann.save(base, json!({ "subject": "also this", "body": "a\ntheirs" })).await;
        assert_eq!(
            (refusals(&refused), &refused["draft"]),
            (vec!["CONFLICT baseRevision".to_owned()], &stored)
        );
    }
}

#[tokio::test]
async fn a_create_that_arrives_again_after_later_saves_undoes_nothing() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let input = json!({ "id": uuid::Uuid::new_v4(), "body": "first" });
    let saved = ann.saved(&ann.new_draft(input.clone()).await, json!({ "body": "second" })).await;
    assert_eq!(ann.new_draft(input).await, saved);
}

#[tokio::test]
async fn text_wiped_by_an_empty_autosave_can_be_restored() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let long = "A long and careful paragraph.\n".repeat(200);
    let draft = ann.new_draft(json!({ "body": long })).await;
    ann.saved(&draft, json!({ "body": "" })).await;

    let restored = ann.on_draft("draftRestore", &draft, "revision: 1").await["draft"].take();
    assert_eq!(
        (&restored["body"], &restored["excerpt"], &restored["revision"]),
        (&json!(long), &draft["excerpt"], &json!(3))
    );
    assert_eq!(
        refusals(&ann.on_draft("draftRestore", &draft, "revision: 4").await),
        ["NOT_FOUND revision"]
    );
}

#[tokio::test]
async fn a_save_after_a_deletion_is_not_found_and_works_once_the_draft_is_restored() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "subject": "kept" })).await;
    ann.on_draft("draftDelete", &draft, "").await;
    assert_eq!(
        refusals(&ann.save(&draft, json!({ "body": "typed meanwhile" })).await),
        ["NOT_FOUND id"]
    );
    assert!(ann.draft(&draft, "id").await.is_null());

    gateway.wait(29 * 86_400);
    assert_eq!(
        ann.on_draft("draftRestore", &draft, "revision: 1").await["draft"]["subject"],
        "kept"
    );
    assert_eq!(ann.saved(&draft, json!({ "body": "typed meanwhile" })).await["revision"], 4);
}

#[tokio::test]
async fn a_restore_does_not_go_back_to_a_deleted_identity() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let (local, work) =
        (ann.local_identity().await, ann.unchecked_identity("ann@work.example").await);
    let draft = ann.new_draft(json!({ "identityId": work["id"], "body": "first" })).await;
    ann.saved(&draft, json!({ "identityId": local["id"], "body": "second" })).await;
    ann.on_identity("identityDelete", &work).await;
    let restored = ann.on_draft("draftRestore", &draft, "revision: 1").await["draft"].take();
    assert_eq!((&restored["body"], &restored["identity"]["id"]), (&json!("first"), &local["id"]));
}

/// On PostgreSQL such saves take no lock, and each node remembers the draft that it saved last.
#[tokio::test]
async fn saves_that_race_on_two_nodes_with_each_other_and_with_other_writes_all_count() {
    let site = crate::support::Site::new(&[]).await;
    let nodes = [site.node(&[]).await, site.node(&[]).await];
    let tabs = nodes.each_ref().map(|node| node.user("ann"));
    let (mut draft, other) =
        (tabs[0].new_draft(json!({})).await, tabs[0].new_draft(json!({})).await);
    for round in 0..25 {
        let word = round.to_string();
        let elsewhere = tabs[0].draft(&other, "id revision").await;
        tokio::join!(
            tabs[0].saved(&draft, json!({ "subject": word })),
            tabs[1].saved(&draft, json!({ "body": word })),
            tabs[round % 2].saved(&elsewhere, json!({ "body": word })),
        );
        draft = tabs[0].draft(&draft, "id revision subject body").await;
        assert_eq!((&draft["subject"], &draft["body"]), (&json!(word), &json!(word)));
        draft = tabs[round % 2].saved(&draft, json!({ "importanceLevel": 1 + round % 2 })).await;
    }
    assert_eq!(draft["revision"], 1 + 25 * 3);
    let miscounted = "SELECT count(*) FROM users WHERE stored_bytes <> (SELECT sum(length(content)) FROM revisions)";
    assert_eq!(site.database.number(miscounted).await, 0);

    tabs[1].on_draft("draftDelete", &draft, "").await;
    let late = tabs[0].save(&draft, json!({ "body": "late" })).await;
    assert_eq!(crate::support::refusals(&late), ["NOT_FOUND id"]);
}

#[tokio::test]
async fn a_line_that_two_windows_both_add_appears_once() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    for [first, second] in
        [["Hello\nNew\nBye", "Hi\nNew\nBye"], ["Hi\nNew\nBye", "Hello\nNew\nBye"]]
    {
        let draft = ann.new_draft(json!({ "body": "Hi\nBye" })).await;
        ann.saved(&draft, json!({ "body": first })).await;
        assert_eq!(ann.saved(&draft, json!({ "body": second })).await["body"], "Hello\nNew\nBye");
    }
}

#[tokio::test]
async fn a_chosen_side_wins_only_the_clash_and_the_losing_text_is_in_the_history() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let update = "mutation($id: ID!, $input: DraftUpdateInput!, $side: ConflictSide) {
        draftUpdate(id: $id, baseRevision: 1, input: $input, onConflict: $side) {
            draft { subject body history { changelog { nodes { snapshot } } } } userErrors { code } } }";
    for (side, winner, loser) in [("MINE", "Friday", "Tuesday"), ("THEIRS", "Tuesday", "Friday")] {
        let draft = ann
            .new_draft(json!({ "subject": "Plan", "body": "Hi\nWe meet on Monday at ten.\nBye" }))
            .await;
        ann.saved(
            &draft,
            json!({ "subject": "Our plan", "body": "Hello\nWe meet on Tuesday at ten.\nBye" }),
        )
        .await;
        let mine = json!({ "subject": "Plan", "body": "Hi\nWe meet on Friday at nine.\nRegards" });
        let saved =
            ann.run(update, json!({ "id": draft["id"], "input": mine, "side": side })).await;
        assert_eq!(
            json!([saved["draft"]["subject"], saved["draft"]["body"], saved["userErrors"]]),
            json!(["Our plan", format!("Hello\nWe meet on {winner} at nine.\nRegards"), []])
        );
        assert!(saved["draft"]["history"].to_string().contains(loser), "{saved}");
    }
}
