//! Small requests for huge replies. `bench/oversized.py` times them.

use futures_util::future::join_all;
use serde_json::json;

use crate::{
    limits::repeated,
    support::{Gateway, items, subscriber::Socket},
};

#[tokio::test]
async fn a_reply_past_the_limit_is_refused_whole_and_a_socket_goes_on() {
    let gateway = Gateway::with(&[("limits.reply_bytes", "100000")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "x".repeat(60_000) })).await;
    let bodies =
        |count| format!("{{ draft(id: {}) {{ {} }} }}", draft["id"], repeated(count, "body"));
    let reply = ann.ask(&bodies(2)).await;
    assert!(reply.code() == "LIMIT_EXCEEDED" && reply.body["data"].is_null(), "{reply:?}");

    let mut socket = Socket::signed_in(&ann).await;
    for (count, fits) in [(2, false), (1, true)] {
        let payload = json!({ "query": bodies(count) });
        socket
            .send(json!({ "type": "subscribe", "id": count.to_string(), "payload": payload }))
            .await;
        assert_eq!(socket.next().await["payload"]["data"].is_object(), fits);
        assert_eq!(socket.next().await["type"], "complete");
    }
}

#[tokio::test]
async fn an_error_that_takes_the_place_of_all_data_names_the_mutations_that_ran() {
    let gateway = Gateway::with(&[("limits.reply_bytes", "100000")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "x".repeat(60_000) })).await;
    let update = |input: &str, fields: &str| {
        format!(
            "draftUpdate(id: {}, baseRevision: 1, input: {{ {input} }}) {{ draft {{ {fields} }} }}",
            draft["id"]
        )
    };
    let first = update("subject: \"Saved\"", "id");
    let large = update("importanceLevel: 3", &repeated(2, "body"));
    let never = format!("draftDelete(id: {}) {{ deletedId }}", draft["id"]);
    let reply =
        ann.ask(&format!("mutation {{ first: {first} large: {large} never: {never} }}")).await;
    assert!(
        reply.code() == "LIMIT_EXCEEDED" && reply.message().contains("first, large"),
        "{reply:?}"
    );
    assert_eq!(reply.body["errors"][0]["extensions"]["ran"], json!(["first", "large"]));
    let stored = ann.draft(&draft, "subject importanceLevel").await;
    assert_eq!(stored, json!({ "subject": "Saved", "importanceLevel": 3 }));
}

#[tokio::test]
async fn searches_cost_more_than_lists() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let lists = |arguments: &str| {
        format!("{{ {} }}", repeated(20, &format!("drafts({arguments}) {{ totalCount }}")))
    };
    assert_eq!(ann.ask(&lists("first: 1")).await.code(), "");
    assert_eq!(ann.ask(&lists("first: 1, search: \"x\"")).await.code(), "LIMIT_EXCEEDED");
}

/// The kernel refuses the server any memory past the cap, which would end it.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn huge_replies_are_refused_under_an_enforced_cap_of_512_mb() {
    use crate::support::{Client, Process, Site};

    let site = Site::new(&[("cache.reply_bytes", "0")]).await;
    let mut command = std::process::Command::new("prlimit");
    command.args(["--data=512000000", env!("CARGO_BIN_EXE_postern"), "serve"]);
    let mut server = Process::of(command.envs(site.variables(&[])));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    let identity = ann.local_identity().await;
    ann.update_identity(&identity, json!({ "signature": "s".repeat(60_000) })).await;
    let create =
        "mutation($input: DraftCreateInput!) { draftCreate(input: $input) { __typename } }";
    let input = json!({ "input": { "identityId": identity["id"], "body": "x".repeat(1_000_000) } });
    for _ in 0..100 {
        ann.run(create, input.clone()).await;
    }

    let page = |fields: &str| format!("{{ drafts(first: 100) {{ nodes {{ {fields} }} }} }}");
    let before = server.peak_memory();
    assert_eq!(items(&ann.get(&page("bodyIsPlain")).await["nodes"]).len(), 100);
    assert!(server.peak_memory() < before + (30 << 20), "the bodies are not read");

    for query in [
        page(&format!("identity {{ {} }}", repeated(300, "signature"))),
        page("body"),
        page("history { revision(number: 1) { snapshot } }"),
    ] {
        assert_eq!(ann.ask(&query).await.code(), "LIMIT_EXCEEDED", "{query:.80}");
        for reply in join_all((0..12).map(|_| ann.ask(&query))).await {
            assert!(["LIMIT_EXCEEDED", "UNAVAILABLE"].contains(&reply.code()), "{reply:?}");
        }
    }
    assert_eq!(ann.get("{ drafts { totalCount } }").await["totalCount"], 100);
}
