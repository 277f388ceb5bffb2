use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::support::{Client, Gateway, pluck, refusals, text};

async fn subjects(user: &Client, arguments: &str) -> Vec<String> {
    let page = user.get(&format!("{{ drafts({arguments}) {{ nodes {{ subject }} }} }}")).await;
    pluck(&page["nodes"], "subject").into_iter().map(str::to_owned).collect()
}

#[tokio::test]
async fn text_is_kept_exactly_and_a_save_that_changes_nothing_makes_no_revision() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let body = "\u{feff}  Grüße 🎉\r\n'; DROP TABLE drafts; --\n\t<b>\\u0000</b>\r ";
    let draft = ann.new_draft(json!({ "subject": " a\nb ", "body": body })).await;
    assert_eq!(
        ann.draft(&draft, "subject body").await,
        json!({ "subject": " a\nb ", "body": body })
    );
    assert_eq!(ann.saved(&draft, json!({ "body": body })).await, draft);

    let changed = ann.saved(&draft, json!({ "subject": "" })).await;
    assert_eq!(
        (&changed["revision"], &changed["subject"], &changed["body"]),
        (&json!(2), &json!(""), &json!(body))
    );
}

#[tokio::test]
async fn what_cannot_be_stored_is_refused_by_field_and_nothing_changes() {
    let gateway = Gateway::with(&[("limits.body_bytes", "10"), ("limits.participants", "1")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "kept" })).await;
    let to = |address: &str| json!({ "type": "TO", "address": address });
    let cases = [
        (json!({ "body": "a\u{0}b" }), "INVALID input.body"),
        (json!({ "subject": "\u{0}" }), "INVALID input.subject"),
        (json!({ "participants": [to("\u{0}")] }), "INVALID input.participants.0.address"),
        (json!({ "body": "eleven bytes" }), "TOO_LARGE input.body"),
        (json!({ "participants": [to("a"), to("b")] }), "TOO_LARGE input.participants"),
        (json!({ "importanceLevel": 11 }), "INVALID input.importanceLevel"),
        (
            json!({ "identityId": gateway.user("bob").local_identity().await["id"] }),
            "NOT_FOUND input.identityId",
        ),
    ];
    for (input, refusal) in cases {
        assert_eq!(refusals(&ann.save(&draft, input.clone()).await), [refusal]);
        assert_eq!(refusals(&ann.create_draft(input).await), [refusal]);
    }
    assert_eq!(
        ann.get("{ drafts { nodes { body revision } } }").await["nodes"],
        json!([{ "body": "kept", "revision": 1 }])
    );
}

#[tokio::test]
async fn the_same_create_or_save_arriving_twice_makes_one_draft_and_one_revision() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let input = json!({ "id": uuid::Uuid::new_v4(), "subject": "once" });
    let created = join_all([ann.new_draft(input.clone()), ann.new_draft(input.clone())]).await;
    assert_eq!(created[0], created[1]);
    let saved = join_all((0..2).map(|_| ann.saved(&created[0], json!({ "body": "twice" })))).await;
    assert_eq!((&saved[0], &saved[1]["revision"]), (&saved[1], &json!(2)));
    assert_eq!(subjects(&ann, "first: 5").await, ["once"]);

    assert_eq!(
        refusals(&ann.create_draft(json!({ "id": input["id"], "subject": "other" })).await),
        ["CONFLICT input.id"]
    );
    assert_eq!(
        gateway.user("bob").new_draft(json!({ "id": input["id"] })).await["subject"],
        "",
        "ids are the user's own"
    );
}

#[tokio::test]
async fn two_different_changes_to_one_field_conflict_and_the_stored_draft_comes_back() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let first = ann.saved(&draft, json!({ "subject": "first" })).await;
    let second = ann.save(&draft, json!({ "subject": "second" })).await;
    assert_eq!(
        (refusals(&second), &second["draft"]),
        (vec!["CONFLICT baseRevision".to_owned()], &first)
    );
}

#[tokio::test]
async fn participants_are_split_kept_unfinished_and_followed_by_from() {
    let gateway = Gateway::start().await;
    let ann = gateway.claiming("ann", json!({ "given_name": "Ann" }));
    let given = json!([
        { "type": "FROM", "address": "boss@example.org" },
        { "type": "TO", "address": "Bo Ray <bo@example.org>" },
        { "type": "CC", "address": "cy@exa" },
    ]);
    let draft = ann.new_draft(json!({ "participants": given })).await;
    let expected = json!([
        { "type": "TO", "address": "bo@example.org", "label": "Bo Ray" },
        { "type": "CC", "address": "cy@exa", "label": null },
        { "type": "FROM", "address": "ann@example.org", "label": "Ann" },
    ]);
    assert_eq!(draft["participants"], expected);
    assert_eq!(
        draft["problems"],
        json!([{ "code": "INVALID_RECIPIENT", "field": ["participants", "1", "address"] }])
    );
    assert_eq!(
        ann.saved(&draft, json!({ "participants": expected })).await["revision"],
        1,
        "what was read can be sent back"
    );
}

#[tokio::test]
async fn a_draft_outlives_its_identity_and_says_what_it_needs() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let work = ann.unchecked_identity("ann@work.example").await;
    let draft = ann.new_draft(json!({ "identityId": work["id"] })).await;
    ann.on_identity("identityDelete", &work).await;

    let saved = ann.saved(&draft, json!({ "identityId": work["id"], "body": "still mine" })).await;
    assert_eq!(pluck(&saved["problems"], "code"), ["IDENTITY_UNUSABLE", "NO_RECIPIENTS"]);
    assert_eq!(
        refusals(&ann.create_draft(json!({ "identityId": work["id"] })).await),
        ["IDENTITY_UNUSABLE input.identityId"]
    );
    let moved = ann.saved(&saved, json!({ "identityId": ann.local_identity().await["id"] })).await;
    assert_eq!(pluck(&moved["problems"], "code"), ["NO_RECIPIENTS"]);
}

#[tokio::test]
async fn an_excerpt_is_short_plain_text() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let html = ann
        .new_draft(
            json!({ "body": "<style>p{}</style><p>Hi &amp;</p><p>bye</p>", "bodyIsPlain": false }),
        )
        .await;
    assert_eq!(html["excerpt"], "Hi & bye");
    assert_eq!(ann.new_draft(json!({ "body": "é".repeat(500) })).await["excerpt"], "é".repeat(200));
}

#[tokio::test]
async fn a_follow_up_joins_its_parents_discussion() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let parent = ann.new_draft(json!({ "subject": "parent", "inReplyTo": " <b@x.example>", "references": ["<a@x.example>"] })).await;
    let child = ann.new_draft(json!({ "subject": "child", "parentId": parent["id"] })).await;
    ann.new_draft(json!({ "subject": "apart" })).await;

    assert_eq!(child["inReplyTo"], parent["messageId"]);
    assert_eq!(child["references"], json!(["a@x.example", "b@x.example", parent["messageId"]]));
    assert_eq!(
        subjects(&ann, &format!("discussionId: {}", parent["discussionId"])).await,
        ["child", "parent"]
    );
    assert_eq!(
        refusals(&ann.create_draft(json!({ "inReplyTo": "a@x\r\nBcc: e@x" })).await),
        ["INVALID input.inReplyTo"]
    );
    assert_eq!(
        refusals(&gateway.user("bob").create_draft(json!({ "parentId": parent["id"] })).await),
        ["NOT_FOUND input.parentId"]
    );
}

#[tokio::test]
async fn search_matches_characters_in_any_case_and_never_a_pattern() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    for subject in ["100% sure", "1000 times", "a_b", "axb", "[x]*?^-\\", "ÜBER Σοφός"] {
        ann.new_draft(json!({ "subject": subject })).await;
    }
    let people = json!([{ "type": "TO", "address": "Zoë <z@x.example>" }]);
    ann.new_draft(json!({ "subject": "deep", "body": "line\na needle", "participants": people }))
        .await;
    let cases: [(&str, &[&str]); 11] = [
        ("100%", &["100% sure"]),
        ("a_b", &["a_b"]),
        ("a.b", &[]),
        ("a?b", &[]),
        ("*", &["[x]*?^-\\"]),
        ("[x]*?^-\\", &["[x]*?^-\\"]),
        ("über σοφός", &["ÜBER Σοφός"]),
        ("NEEDLE", &["deep"]),
        ("ZOË", &["deep"]),
        ("z@x", &["deep"]),
        ("address", &[]),
    ];
    for (search, found) in cases {
        assert_eq!(subjects(&ann, &format!("search: {}", json!(search))).await, found, "{search}");
    }
    assert_eq!(
        ann.ask(r#"{ drafts(search: "\u0000") { totalCount } }"#).await.code(),
        "BAD_USER_INPUT"
    );
}

#[tokio::test]
async fn a_cursor_stays_right_while_drafts_are_added_changed_and_deleted() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let mut drafts: Vec<Value> = Vec::new();
    for subject in ["a", "b", "c", "d", "e"] {
        drafts.push(ann.new_draft(json!({ "subject": subject })).await);
    }
    let page = ann.get("{ drafts(first: 2) { totalCount edges { node { subject } } pageInfo { hasNextPage endCursor } } }").await;
    assert_eq!(
        (&page["totalCount"], &page["edges"][1]["node"]["subject"]),
        (&json!(5), &json!("d"))
    );

    ann.new_draft(json!({ "subject": "f" })).await;
    ann.saved(&drafts[4], json!({ "body": "changed" })).await;
    assert_eq!(ann.on_draft("draftDelete", &drafts[3], "").await["deletedId"], drafts[3]["id"]);
    let cursor = text(&page["pageInfo"]["endCursor"]);
    assert_eq!(subjects(&ann, &format!("after: \"{cursor}\"")).await, ["c", "b", "a"]);
    assert_eq!(subjects(&ann, "first: 2").await, ["e", "f"]);
    assert_eq!(
        ann.ask(&format!("{{ notifications(after: \"{cursor}\") {{ totalCount }} }}")).await.code(),
        "BAD_USER_INPUT"
    );
}

#[tokio::test]
async fn the_list_filters_by_identity_and_status() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let work = ann.unchecked_identity("ann@work.example").await;
    ann.new_draft(json!({ "subject": "home" })).await;
    ann.new_draft(json!({ "subject": "work", "identityId": work["id"] })).await;
    assert_eq!(subjects(&ann, &format!("identityId: {}", work["id"])).await, ["work"]);
    assert_eq!(subjects(&ann, "status: [EDITING, FAILED]").await, ["work", "home"]);
    for nothing in ["status: [SENT]", "status: []", "identityId: \"nonsense\"", "first: 0"] {
        assert!(subjects(&ann, nothing).await.is_empty(), "{nothing}");
    }
}

#[tokio::test]
async fn a_full_quota_refuses_new_text_and_keeps_the_old() {
    let gateway = Gateway::with(&[("limits.user_bytes", "5000")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "kept" })).await;
    assert_eq!(
        refusals(&ann.save(&draft, json!({ "body": "x".repeat(5000) })).await),
        ["TOO_LARGE"]
    );
    assert_eq!(ann.draft(&draft, "body").await["body"], "kept");
}

/// A list reads fewer columns when it can, so each field is asked for alone and in each place.
#[tokio::test]
async fn every_field_reads_the_same_in_a_list_as_on_its_own() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let input = json!({ "subject": "S", "body": "<p>B</p>", "bodyIsPlain": false, "importanceLevel": 3, "inReplyTo": "a@b", "participants": crate::support::to(&["bo@x.example"]) });
    let draft = ann.new_draft(input).await;
    ann.upload(&draft, "a.txt", "text/plain", b"a").await;
    ann.on_draft("draftSend", &draft, "revision: 2, delaySeconds: 3600").await;

    let fields = ann.get(r#"{ __type(name: "Draft") { fields { name } } }"#).await;
    for name in crate::support::pluck(&fields["fields"], "name") {
        let inner = match name {
            "identity" => "{ id }",
            "participants" | "deliveries" => "{ address }",
            "problems" => "{ code }",
            "attachments" => "{ url size }",
            "history" => "{ lastModified { number } }",
            _ => "",
        };
        let alone = ann.draft(&draft, &format!("id: {name} {inner}")).await;
        let listed = ann.get(&format!("{{ drafts {{ nodes {{ id: {name} {inner} }} }} }}")).await;
        let spread = ann
            .get(&format!("{{ drafts {{ ...P }} }} fragment P on DraftConnection {{ nodes {{ id }} e: edges {{ ... {{ n: node {{ ...F }} }} }} }} fragment F on Draft {{ ... {{ id: {name} {inner} }} }}"))
            .await;
        assert_eq!((&listed["nodes"][0], &spread["e"][0]["n"]), (&alone, &alone));
    }
}

#[tokio::test]
async fn a_list_keeps_its_order_when_only_some_of_its_drafts_wait_for_a_look_up() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let (kept, gone) = (ann.local_identity().await, ann.unchecked_identity("ann@x.example").await);
    let mut expected = Vec::new();
    for number in 0..70 {
        let (identity, status) =
            if number % 3 == 0 { (&kept, "ACTIVE") } else { (&gone, "DELETED") };
        let subject = number.to_string();
        ann.new_draft(json!({ "identityId": identity["id"], "subject": subject })).await;
        expected.insert(0, json!({ "identity": { "status": status }, "subject": subject }));
    }
    ann.mutate(&format!("identityDelete(id: {})", gone["id"]), "").await;
    let page = ann.get("{ drafts(first: 70) { nodes { identity { status } subject } } }").await;
    assert_eq!(page["nodes"], json!(expected));
}

#[tokio::test]
async fn deleted_drafts_are_listed_for_their_owner_while_they_can_be_restored() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let mut drafts = Vec::new();
    for subject in ["expired", "older", "newer", "kept"] {
        drafts.push(ann.new_draft(json!({ "subject": subject, "body": "words" })).await);
    }
    for draft in &drafts[..3] {
        ann.on_draft("draftDelete", draft, "").await;
        gateway.wait(11 * 86_400);
    }
    let list = |arguments: &str| {
        format!(
            "{{ deletedDrafts({arguments}) {{ totalCount nodes {{ draftId subject excerpt revision }} pageInfo {{ endCursor }} }} }}"
        )
    };
    let first = ann.get(&list("first: 1")).await;
    let newer = json!({ "draftId": drafts[2]["id"], "subject": "newer", "excerpt": "words", "revision": 2 });
    assert_eq!((&first["totalCount"], &first["nodes"][0]), (&json!(2), &newer));
    let rest = ann.get(&list(&format!("after: {}", first["pageInfo"]["endCursor"]))).await;
    assert_eq!(crate::support::pluck(&rest["nodes"], "subject"), ["older"]);
    assert_eq!(gateway.user("bob").get(&list("last: 5")).await["nodes"], json!([]));

    assert_eq!(
        ann.on_draft("draftRestore", &drafts[2], "revision: 2").await["draft"]["body"],
        "words"
    );
    assert_eq!(ann.get(&list("first: 1")).await["totalCount"], 1);
}
