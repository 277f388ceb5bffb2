use std::fmt::Write;

use reqwest::Method;
use serde_json::json;

use crate::support::{
    Gateway, Reply, eventually,
    subscriber::{Events, Socket},
};

/// What graphql-js sends, which is what GraphiQL and code generators send.
fn introspection() -> String {
    let of_type =
        (0..9).fold("kind name".to_owned(), |inner, _| format!("kind name ofType {{ {inner} }}"));
    format!(
        "{{ __schema {{ queryType {{ name }} mutationType {{ name }} subscriptionType {{ name }} types {{ ...Full }}
            directives {{ name description locations args {{ ...Input }} }} }} }}
        fragment Full on __Type {{ kind name description
            fields(includeDeprecated: true) {{ name description args {{ ...Input }} type {{ ...Ref }} isDeprecated deprecationReason }}
            inputFields {{ ...Input }} interfaces {{ ...Ref }} possibleTypes {{ ...Ref }}
            enumValues(includeDeprecated: true) {{ name description isDeprecated deprecationReason }} }}
        fragment Input on __InputValue {{ name description type {{ ...Ref }} defaultValue }}
        fragment Ref on __Type {{ {of_type} }}"
    )
}

fn doubling_fragments() -> String {
    let mut fragments = "fragment F40 on Query { __typename }".to_owned();
    for n in 0..40 {
        write!(fragments, " fragment F{n} on Query {{ ...F{next} ...F{next} }}", next = n + 1)
            .unwrap();
    }
    fragments
}

pub fn repeated(count: usize, field: &str) -> String {
    (0..count).map(|n| format!("a{n}: {field}")).collect::<Vec<_>>().join(" ")
}

/// Each with a word of its refusal.
pub fn documents_past_a_limit() -> Vec<(String, &'static str)> {
    let nested = |open: &str, inner: &str, close: &str, times| {
        format!("{}{inner}{}", open.repeat(times), close.repeat(times))
    };
    let chain: Vec<String> =
        (0..1500).map(|n| format!("fragment F{n} on Query {{ ...F{} }}", n + 1)).collect();
    vec![
        (format!("{{ __typename }} #{}", "x".repeat(65_536)), "bytes"),
        (
            format!("{{ me {{ {} }} }}", nested("defaultIdentity { user { ", "id", " } }", 7)),
            "depth",
        ),
        (nested("{a", "", "}", 20_000), "depth"),
        (format!("{{ node(id: {}) {{ id }} }}", nested("[", "", "]", 30_000)), "nested"),
        (format!("{{ {} }}", repeated(2001, "__typename")), "fields"),
        (format!("{{ ...F0 }} {}", doubling_fragments()), "fields"),
        (format!("{{ __typename }} {}", doubling_fragments()), "fields"),
        (format!("{{ ...F0 }} {}", chain.join(" ")), "nested"),
        (format!("{{ drafts(first: 100) {{ nodes {{ {} }} }} }}", repeated(3, "body")), "cost"),
        (
            format!(
                "query($n: Int = 100) {{ drafts(first: $n) {{ nodes {{ {} }} }} }}",
                repeated(3, "body")
            ),
            "cost",
        ),
        (format!("{{ me {{ {} }} }}", nested("identities { user { ", "id", " } }", 4)), "cost"),
        (
            format!("mutation {{ {} }}", repeated(101, "notificationsMarkRead { __typename }")),
            "cost",
        ),
        (
            format!(
                "{{ __schema {{ types {{ {} }} }} }}",
                nested("fields { type { ", "name", " } }", 3)
            ),
            "introspection",
        ),
        ("{ drafts(first: 101) { totalCount } }".to_owned(), "at most 100"),
    ]
}

#[tokio::test]
async fn each_limit_on_a_document_refuses_and_names_itself() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    for (query, cause) in documents_past_a_limit() {
        let reply = ann.ask(&query).await;
        assert!(
            reply.code() == "LIMIT_EXCEEDED" && reply.message().contains(cause),
            "{query:.80}: {reply:?}"
        );
    }

    let deep = (0..33).fold(json!(1), |inner, _| json!([inner]));
    assert_eq!(
        ann.post("query($id: ID!) { node(id: $id) { id } }", json!({ "id": deep })).await.code(),
        "LIMIT_EXCEEDED"
    );
    assert_eq!(ann.ask("{ ...A } fragment A on Query { ...A }").await.code(), "BAD_USER_INPUT");
    assert_eq!(ann.ask("{ drafts(first: -1) { totalCount } }").await.code(), "BAD_USER_INPUT");
}

#[tokio::test]
async fn the_deepest_allowed_query_runs() {
    let gateway = Gateway::start().await;
    let levels = "defaultIdentity { ... on Identity { ... on Node { ... on Identity { user { ... on User { ... on User { ";
    let query = format!(
        "{{ me {{ {} defaultIdentity {{ id }} {} }} }}",
        levels.repeat(6),
        "} } } } } } }".repeat(6)
    );
    assert!(gateway.user("ann").get(&query).await["defaultIdentity"].is_object());
}

#[tokio::test]
async fn introspection_fits_the_tightest_limits_and_needs_no_token() {
    let gateway =
        Gateway::with(&[("limits.depth", "2"), ("limits.fields", "5"), ("limits.cost", "5")]).await;
    assert_eq!(gateway.anonymous().get(&introspection()).await["queryType"]["name"], "Query");
}

#[tokio::test]
async fn a_request_that_is_too_large_gets_413() {
    let gateway = Gateway::with(&[("limits.request_bytes", "1000")]).await;
    let reply = gateway.anonymous().post("{ __typename }", json!({ "x": "x".repeat(1000) })).await;
    assert_eq!((reply.status, reply.code()), (413, "LIMIT_EXCEEDED"));
}

#[tokio::test]
async fn each_caller_has_a_rate_limit_of_their_own() {
    let gateway = Gateway::with(&[("limits.requests_per_second", "1")]).await;
    let ann = gateway.user("ann");
    let replies = futures_util::future::join_all((0..20).map(|_| ann.ask("{ __typename }"))).await;
    let limited = replies.iter().find(|reply| reply.status == 429).unwrap();
    assert_eq!((limited.code(), limited.header("retry-after")), ("RATE_LIMITED", "1"));
    assert_eq!(gateway.user("bob").ask("{ __typename }").await.status, 200);
    assert_eq!(Reply::of(ann.request(Method::GET, "/healthz")).await.status, 200);
}

#[tokio::test]
async fn refused_tokens_are_limited_for_an_address_and_good_ones_from_it_still_work() {
    let gateway = Gateway::with(&[("limits.refused_tokens_per_minute", "3")]).await;
    let forger = gateway.bearing("not.a.token".to_owned());
    let mut statuses = Vec::new();
    for _ in 0..5 {
        statuses.push(forger.ask("{ __typename }").await.status);
    }
    assert_eq!(statuses, [401, 401, 401, 429, 429]);
    assert_eq!(gateway.user("ann").get("{ me { id } }").await["id"], "ann");
}

#[tokio::test]
async fn a_caller_has_a_share_of_the_sockets_and_streams() {
    let gateway = Gateway::with(&[("limits.sockets_per_caller", "2")]).await;
    let ann = gateway.user("ann");
    let socket = Socket::signed_in(&ann).await;
    let _events = Events::following(&ann, &json!(null)).await;
    let another = async || {
        let request = ann.request(Method::POST, "/graphql").header("accept", "text/event-stream");
        Reply::of(request.json(&json!({ "query": "{ __typename }" }))).await.status
    };
    assert_eq!(another().await, 429);
    assert_eq!(ann.ask("{ __typename }").await.status, 200);
    Socket::signed_in(&gateway.user("bob")).await;
    drop(socket);
    eventually("the socket's slot", async || (another().await == 200).then_some(())).await;
}

#[tokio::test]
async fn an_address_has_a_share_of_the_connections() {
    let gateway = Gateway::with(&[("limits.connections_per_address", "2")]).await;
    let held = [
        Socket::signed_in(&gateway.user("ann")).await,
        Socket::signed_in(&gateway.user("bob")).await,
    ];
    let connects =
        async || gateway.anonymous().request(Method::GET, "/healthz").send().await.is_ok();
    assert!(!connects().await);
    drop(held);
    eventually("a free connection", async || connects().await.then_some(())).await;
}
