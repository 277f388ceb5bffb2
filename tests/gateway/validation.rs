//! What is refused before anything runs, and what runs with a warning. `web/` compares many more
//! documents with graphql-js.

use serde_json::{Value, json};

use crate::support::{Gateway, items, subscriber::Socket, to};

#[tokio::test]
async fn a_request_that_could_give_a_wrong_result_is_refused_and_nothing_runs() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "participants": to(&["jo@a.example"]) })).await;
    let id = &draft["id"];
    let save = format!(
        "a: draftUpdate(id: {id}, baseRevision: 1, input: {{ subject: \"x\" }}) {{ __typename }}"
    );
    let send =
        |when: &str| format!("draftSend(id: {id}, revision: 1, sendAt: {when}) {{ __typename }}");
    let changelog = |arguments: &str| format!("changelog({arguments}) {{ nodes {{ number }} }}");
    let cases = [
        (format!("mutation($when: DateTime!) {{ {} }}", send("$when")), json!({ "when": null })),
        (
            format!(
                "mutation($dry: Boolean!) {{ draftDelete(id: {id}) @skip(if: $dry) {{ deletedId }} }}"
            ),
            json!({}),
        ),
        (
            format!("mutation($id: ID!) {{ {save} draftDelete(id: $id) {{ deletedId }} }}"),
            json!({}),
        ),
        (format!("mutation($id: ID) {{ {save} draftDelete(id: $id) {{ deletedId }} }}"), json!({})),
        (format!("mutation {{ {save} {} }}", send("\"tomorrow\"")), json!({})),
        (
            format!("mutation($when: DateTime) {{ {save} {} }}", send("$when")),
            json!({ "when": "tomorrow" }),
        ),
        (
            format!("mutation($when: String) {{ {save} {} }}", send("$when")),
            json!({ "when": "tomorrow" }),
        ),
        (format!("mutation {{ {} }}", send("").replace("sendAt: ", "sendAt")), json!({})),
        ("query($k: [Colour!] = [RED]) { __typename }".to_owned(), json!({})),
        ("query($s: String) { drafts(serch: $s) { totalCount } }".to_owned(), json!({})),
        (
            format!(
                "{{ history(id: {id}) {{ {} ...F }} }} fragment F on History {{ {} }}",
                changelog("first: 3"),
                changelog("last: 3")
            ),
            json!({}),
        ),
        (
            save.replace("a:", "mutation {").replace("\"x\"", "\"x\", subject: \"y\"") + " }",
            json!({}),
        ),
    ];
    let mut socket = Socket::signed_in(&ann).await;
    for (index, (query, variables)) in cases.into_iter().enumerate() {
        let reply = ann.post(&query, variables.clone()).await;
        assert!(
            reply.code() == "BAD_USER_INPUT" && reply.body.get("data").is_none(),
            "{query}: {reply:?}"
        );
        let payload = json!({ "query": query, "variables": variables });
        socket
            .send(json!({ "type": "subscribe", "id": index.to_string(), "payload": payload }))
            .await;
        assert_eq!(socket.next().await["type"], "error", "{query}");
    }
    assert_eq!(ann.draft(&draft, "revision").await["revision"], 1);
}

#[tokio::test]
async fn a_harmless_mistake_is_refused_too_even_where_the_settings_once_allowed_it() {
    let gateway = Gateway::with(&[("documents.strict", "false")]).await;
    let cases = [
        ("query($id: String!) { node(id: $id) { id } }", "$id"),
        ("query($id: ID) { node(id: $id) { id } }", "$id"),
        ("query($id: ID) { me { id } }", "$id"),
        ("{ drafts(status: [\"SENT\"]) { totalCount } }", "DraftStatus"),
        ("{ me { id } } fragment Unused on User { id }", "Unused"),
    ];
    for (query, cause) in cases {
        let refused = gateway.user("ann").post(query, json!({ "id": "ann" })).await;
        assert!(
            refused.body.get("data").is_none() && refused.message().contains(cause),
            "{refused:?}"
        );
    }
}

#[tokio::test]
async fn every_spelling_of_the_specification_is_read_as_it_says() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity = ann.local_identity().await["id"].take();
    for (literal, body) in [
        (r#""\u{1F642} \uD83D\uDE42""#, "🙂 🙂"),
        ("\"\"\"\n    a \\\"\"\" b\n  \n      c\n  \"\"\"", "a \"\"\" b\n\n  c"),
    ] {
        let call = format!("draftCreate(input: {{ identityId: {identity}, body: {literal} }})");
        assert_eq!(ann.mutate(&call, "draft { body }").await["draft"]["body"], body);
    }
    let query = "query($n: Int, $status: [ DraftStatus! ]) { drafts(first: $n, status: $status) { nodes { id } } }";
    assert_eq!(items(&ann.run(query, json!({ "n": 1.0 })).await["nodes"]).len(), 1);

    let two = "mutation A($input: DraftCreateInput!) { draftCreate(input: $input) { __typename } }
        mutation B($input: PreferencesInput!) { preferencesUpdate(input: $input) { __typename } }";
    let request = json!({ "query": two, "operationName": "A", "variables": { "input": { "identityId": identity } } });
    assert_eq!(
        ann.post_json(&request).await.body,
        json!({ "data": { "draftCreate": { "__typename": "DraftPayload" } } })
    );
}

#[tokio::test]
async fn a_subscriptions_root_may_be_in_a_fragment_or_repeated_but_not_joined_by_another() {
    let gateway = Gateway::with(&[("notifications.sender", "false")]).await;
    let ann = gateway.user("ann");
    let after = ann.get("{ me { changeCursor } }").await["changeCursor"].take();
    let draft = ann.new_draft(json!({})).await;
    let first = async |query: String| -> Value {
        let mut socket = Socket::signed_in(&ann).await;
        socket.send(json!({ "type": "subscribe", "id": "1", "payload": { "query": query } })).await;
        socket.next().await
    };
    let root = format!("changeEvents(after: {after})");
    for query in [
        format!(
            "subscription {{ ...F }} fragment F on Subscription {{ {root} {{ kind objectId }} }}"
        ),
        format!("subscription {{ {root} {{ kind }} {root} {{ objectId }} }}"),
    ] {
        let event = &first(query).await["payload"]["data"]["changeEvents"];
        assert_eq!(event, &json!({ "kind": "CREATED", "objectId": draft["id"] }));
    }
    let two = format!("subscription {{ {root} {{ kind }} other: {root} {{ kind }} }}");
    assert_eq!(first(two).await["type"], "error");
}

#[tokio::test]
async fn a_streamed_reply_keeps_the_documents_order() {
    let gateway = Gateway::start().await;
    let request = json!({ "query": "{ me { username id } a: __typename }" });
    let post = gateway.user("ann").request(reqwest::Method::POST, "/graphql").json(&request);
    let events =
        post.header("accept", "text/event-stream").send().await.unwrap().text().await.unwrap();
    assert!(
        events.contains(r#"{"data":{"me":{"username":"ann","id":"ann"},"a":"Query"}}"#),
        "{events}"
    );
}

#[tokio::test]
async fn an_error_below_edges_or_in_a_merged_selection_has_its_whole_path_and_nulls_its_parent() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let failing = "history { changelog(first: -1) { totalCount } }";
    let reply = ann.ask(&format!("{{ drafts {{ edges {{ node {{ {failing} }} }} }} }}")).await.body;
    assert_eq!(
        reply["errors"][0]["path"],
        json!(["drafts", "edges", 0, "node", "history", "changelog"])
    );
    assert_eq!(reply.get("data"), Some(&Value::Null));

    let root = format!("draft(id: {})", draft["id"]);
    let reply = ann.ask(&format!("{{ {root} {{ id }} {root} {{ {failing} }} }}")).await.body;
    assert_eq!(reply["data"], json!({ "draft": null }));
}
