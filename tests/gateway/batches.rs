//! Several requests in one body.

use serde_json::{Value, json};

use crate::{
    limits::repeated,
    support::{Gateway, items},
};

fn batch(queries: &[&str]) -> Value {
    queries.iter().map(|query| json!({ "query": query })).collect()
}

fn codes(replies: &Value) -> Vec<&str> {
    let all = items(replies).iter();
    all.map(|reply| reply["errors"][0]["extensions"]["code"].as_str().unwrap_or("ok")).collect()
}

#[tokio::test]
async fn a_batch_runs_in_order_and_one_bad_request_spoils_no_other() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity = &ann.local_identity().await["id"];
    let create =
        format!("mutation {{ draftCreate(input: {{ identityId: {identity} }}) {{ __typename }} }}");
    let (count, follow) = ("{ drafts { totalCount } }", "subscription { changeEvents { kind } }");
    let replies = ann.post_json(&batch(&[count, "{ nope }", &create, follow, count])).await.body;
    assert_eq!(codes(&replies), ["ok", "BAD_USER_INPUT", "ok", "BAD_USER_INPUT", "ok"]);
    assert_eq!([0, 4].map(|index| &replies[index]["data"]["drafts"]["totalCount"]), [0, 1]);

    assert_eq!(ann.post_json(&batch(&[])).await.code(), "BAD_USER_INPUT");
    assert_eq!(ann.post_json(&batch(&[count; 101])).await.code(), "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn the_limits_hold_for_a_batch_as_a_whole() {
    let gateway = Gateway::with(&[("limits.reply_bytes", "150000")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "x".repeat(100_000) })).await;
    for query in [
        format!("{{ {} }}", repeated(1500, "__typename")),
        format!("{{ __typename }} #{}", "x".repeat(40_000)),
        "{ drafts(status: [SENT], first: 100) { nodes { a: body b: body } } }".to_owned(),
    ] {
        assert_eq!(codes(&ann.post_json(&batch(&[&query])).await.body), ["ok"]);
        assert_eq!(
            codes(&ann.post_json(&batch(&[&query, &query])).await.body),
            ["LIMIT_EXCEEDED"; 2]
        );
    }
    // The second time, the reply comes from the cache.
    let body = format!("{{ draft(id: {}) {{ body }} }}", draft["id"]);
    for _ in 0..2 {
        assert_eq!(
            codes(&ann.post_json(&batch(&[&body, &body])).await.body),
            ["ok", "LIMIT_EXCEEDED"]
        );
    }
}

#[tokio::test]
async fn each_request_of_a_batch_counts_against_the_rate_limit() {
    let gateway = Gateway::with(&[("limits.requests_per_second", "1")]).await;
    let replies = gateway.user("ann").post_json(&batch(&["{ __typename }"; 50])).await.body;
    let codes = codes(&replies);
    assert!(codes[0] == "ok" && codes.contains(&"RATE_LIMITED"), "{codes:?}");
}
