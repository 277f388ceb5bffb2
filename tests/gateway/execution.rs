//! Where the GraphQL library, left to itself, departs from the specification.

use serde_json::json;

use crate::support::Gateway;

#[tokio::test]
async fn an_omitted_variable_leaves_its_field_alone_and_null_clears_it() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity = ann.unchecked_identity("ann@work.example").await;
    let query = "mutation Rename($id: ID!, $name: String, $base: Int) { ...Call }
        fragment Call on Mutation { identityUpdate(id: $id, baseRevision: $base, input: { displayName: $name }) { identity { displayName } } }";
    let cases = [
        (json!({ "name": "Ann" }), json!("Ann")),
        (json!({}), json!("Ann")),
        (json!({ "name": null }), json!(null)),
    ];
    for (mut variables, name) in cases {
        variables["id"] = identity["id"].clone();
        assert_eq!(ann.run(query, variables).await["identity"]["displayName"], name);
    }
    let misspelled = query.replace("displayName: $name", "displayName: $name, colour: \"#fff\"");
    assert_eq!(
        ann.post(&misspelled, json!({ "id": identity["id"] })).await.code(),
        "BAD_USER_INPUT"
    );
}

#[tokio::test]
async fn a_variables_default_counts_in_skip_and_include() {
    let gateway = Gateway::start().await;
    let me = gateway
        .user("ann")
        .get("query($on: Boolean = true) { me { id @include(if: $on) username @skip(if: $on) } }")
        .await;
    assert_eq!(me, json!({ "id": "ann" }));
}

#[tokio::test]
async fn a_mutation_that_two_fragments_select_runs_once() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let query = "mutation($input: DraftCreateInput!) { ...A ...B }
        fragment A on Mutation { draftCreate(input: $input) { draft { revision } } }
        fragment B on Mutation { draftCreate(input: $input) { userErrors { code } } }";
    let payload = ann
        .run(query, json!({ "input": { "identityId": ann.local_identity().await["id"] } }))
        .await;
    assert_eq!(payload, json!({ "draft": { "revision": 1 }, "userErrors": [] }));
    assert_eq!(ann.get("{ drafts { totalCount } }").await["totalCount"], 1);
}

#[tokio::test]
async fn an_error_about_a_values_type_does_not_repeat_a_password() {
    let gateway = Gateway::start().await;
    let query =
        "mutation($input: IdentityCreateInput!) { identityCreate(input: $input) { __typename } }";
    let imap = json!([{ "host": "localhost", "port": 993, "password": "hunter2" }]);
    let reply = gateway
        .user("ann")
        .post(
            query,
            json!({ "input": { "identifier": "a@b.example", "protocol": "IMAP", "imap": imap } }),
        )
        .await;
    assert!(reply.code() == "BAD_USER_INPUT" && !reply.message().contains("hunter2"), "{reply:?}");
}

#[tokio::test]
async fn a_lists_items_follow_the_rules_for_directives_fragments_and_repeats() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "subject": "S" })).await;
    for fields in [
        "subject __typename s: subject subject",
        "subject @skip(if: true) id @include(if: true) ... @include(if: false) { revision }",
        "... on Draft { subject ... { id } } revision",
        "... on Node { id ... on User { username } } subject",
        "identity { id } ... on Draft { identity { status } }",
    ] {
        let listed = ann.get(&format!("{{ drafts {{ nodes {{ {fields} }} }} }}")).await;
        assert_eq!(listed["nodes"][0], ann.draft(&draft, fields).await, "{fields}");
    }
}

#[tokio::test]
async fn a_list_that_two_selections_name_is_read_once() {
    let gateway =
        Gateway::with(&[("notifications.sender", "false"), ("cache.reply_bytes", "0")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "subject": "S" })).await;
    let query =
        "{ drafts { nodes { id } } ...F } fragment F on Query { drafts { nodes { subject } } }";
    gateway.fall_quiet().await;
    let mut fewest = u64::MAX;
    for _ in 0..3 {
        let before = gateway.node.statements();
        assert_eq!(ann.get(query).await["nodes"], json!([{ "id": draft["id"], "subject": "S" }]));
        fewest = fewest.min(gateway.node.statements() - before);
    }
    assert_eq!(fewest, 2, "the user and the list");
}
