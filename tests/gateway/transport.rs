//! The npm package `graphql-http` audits the rest, in `web/`.

use reqwest::Method;
use serde_json::json;

use crate::support::{Gateway, Reply};

#[tokio::test]
async fn get_runs_the_named_query_and_never_a_mutation() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let document = "query Me { me { unreadNotificationCount } } mutation Read { notificationsMarkRead { __typename } }";
    let get = async |name| {
        Reply::of(
            ann.request(Method::GET, "/graphql")
                .query(&[("query", document), ("operationName", name)]),
        )
        .await
    };

    let refused = get("Read").await;
    assert_eq!((refused.status, refused.header("allow")), (405, "POST"));
    assert_eq!(get("Me").await.body, json!({ "data": { "me": { "unreadNotificationCount": 1 } } }));
}

#[tokio::test]
async fn a_form_post_and_an_unacceptable_type_are_refused() {
    let gateway = Gateway::start().await;
    let post = || {
        gateway.anonymous().request(Method::POST, "/graphql").body(r#"{"query":"{__typename}"}"#)
    };
    assert_eq!(Reply::of(post().header("content-type", "text/plain")).await.status, 415);
    assert_eq!(
        Reply::of(post().header("content-type", "application/json").header("accept", "text/html"))
            .await
            .status,
        406
    );
}

#[tokio::test]
async fn an_internal_error_shows_only_a_request_id_and_nulls_only_its_field() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    gateway.database.execute("ALTER TABLE drafts RENAME TO elsewhere").await;

    let reply = ann.ask(&format!("{{ draft(id: {}) {{ id }} me {{ id }} }}", draft["id"])).await;
    assert_eq!(reply.body["data"], json!({ "draft": null, "me": { "id": "ann" } }));
    let error = &reply.body["errors"][0];
    assert_eq!(error["path"], json!(["draft"]));
    assert_eq!(
        error["extensions"],
        json!({ "code": "INTERNAL", "requestId": reply.header("x-request-id") })
    );
    assert_eq!(reply.message(), "Internal error. Quote the request id when you report it.");
}

#[tokio::test]
async fn a_field_that_fails_still_counts_as_a_request_that_ran() {
    let gateway = Gateway::start().await;
    let request = gateway
        .anonymous()
        .request(Method::POST, "/graphql")
        .header("accept", "application/graphql-response+json");
    let reply = Reply::of(request.json(&json!({ "query": "{ drafts { totalCount } }" }))).await;
    assert_eq!(
        (reply.status, reply.code(), reply.body.get("data")),
        (200, "UNAUTHENTICATED", Some(&json!(null)))
    );
}

#[tokio::test]
async fn only_the_set_origins_pass_a_preflight() {
    let gateway = Gateway::with(&[("cors_origins", r#"["https://mail.example.org"]"#)]).await;
    for (origin, allowed) in [
        ("https://mail.example.org", true),
        ("https://other.example", false),
        ("http://localhost:5173", false),
    ] {
        let preflight =
            gateway.anonymous().request(Method::OPTIONS, "/graphql").header("origin", origin);
        let preflight = preflight
            .header("access-control-request-method", "POST")
            .header("access-control-request-headers", "authorization");
        assert_eq!(
            Reply::of(preflight).await.header("access-control-allow-origin") == origin,
            allowed,
            "{origin}"
        );
    }
}

#[tokio::test]
async fn graphiql_is_off_unless_asked_for_and_then_pins_its_files() {
    let page = async |gateway: Gateway| {
        Reply::of(gateway.anonymous().request(Method::GET, "/graphiql")).await
    };
    assert_eq!(page(Gateway::start().await).await.status, 404);
    let html = page(Gateway::with(&[("graphiql.enabled", "true")]).await).await.body;
    let html = crate::support::text(&html);
    assert!(
        html.contains("https://cdn.jsdelivr.net/npm/graphiql@4.1.2/")
            && html.contains("sha384-")
            && html.contains(r#""token":null"#)
    );
}

#[tokio::test]
async fn half_an_emoji_does_not_keep_the_rest_of_a_text_from_being_saved() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let query = format!(
        "mutation($text: String) {{ draftCreate(input: {{ identityId: {}, body: $text }}) {{ draft {{ body }} }} }}",
        ann.local_identity().await["id"]
    );
    let body = json!({ "query": query, "variables": { "text": "?" } })
        .to_string()
        .replace('?', r"\ud83d\ude42 \\ud83d \ude42 cut \ud83d");
    let reply = Reply::of(
        ann.request(Method::POST, "/graphql").header("content-type", "application/json").body(body),
    )
    .await;
    assert_eq!(
        reply.body["data"]["draftCreate"]["draft"]["body"],
        "🙂 \\ud83d \u{fffd} cut \u{fffd}"
    );
}
