//! Automatic persisted queries, and trusted documents.

use aws_lc_rs::digest::{SHA256, digest};
use reqwest::Method;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::support::{Client, Gateway, Process, Reply, Site, subscriber::Socket};

const ME: &str = "query Me { me { id } }";

fn hash(text: &str) -> String {
    hex::encode(digest(&SHA256, text.as_bytes()))
}

fn by_hash(hash: &str) -> Value {
    json!({ "persistedQuery": { "version": 1, "sha256Hash": hash } })
}

async fn post(client: &Client, body: Value) -> Reply {
    Reply::of(client.request(Method::POST, "/graphql").json(&body)).await
}

fn manifest(text: impl std::fmt::Display) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text.to_string()).unwrap();
    file
}

#[tokio::test]
async fn a_query_that_was_sent_with_its_hash_is_known_by_it_from_then_on() {
    let gateway = Gateway::start().await;
    let (ann, bob, extensions) = (gateway.user("ann"), gateway.user("bob"), by_hash(&hash(ME)));

    // Sending the text alone does not let others find it by its hash.
    ann.get(ME).await;
    let unknown = post(&bob, json!({ "extensions": extensions })).await;
    assert_eq!(
        (unknown.status, unknown.message(), unknown.code()),
        (200, "PersistedQueryNotFound", "PERSISTED_QUERY_NOT_FOUND")
    );

    let first = post(&ann, json!({ "query": ME, "extensions": extensions })).await;
    assert_eq!(first.body["data"]["me"]["id"], "ann");
    let get = bob.request(Method::GET, "/graphql").query(&[("extensions", extensions.to_string())]);
    assert_eq!(Reply::of(get).await.body["data"]["me"]["id"], "bob");
}

#[tokio::test]
async fn a_hash_cannot_be_bound_to_another_text_or_carry_a_mutation_by_get() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let write = "mutation { notificationsMarkRead { __typename } }";
    let forged = post(&ann, json!({ "query": write, "extensions": by_hash(&hash(ME)) })).await;
    assert!(forged.message().contains("SHA-256"), "{forged:?}");
    let after = post(&ann, json!({ "extensions": by_hash(&hash(ME)) })).await;
    assert_eq!(after.code(), "PERSISTED_QUERY_NOT_FOUND");

    post(&ann, json!({ "query": write, "documentId": format!("sha256:{}", hash(write)) })).await;
    let get = ann.request(Method::GET, "/graphql").query(&[("documentId", hash(write))]);
    assert_eq!(Reply::of(get).await.status, 405);

    for bad in [
        json!({ "documentId": 7 }),
        json!({ "query": ME, "extensions": { "persistedQuery": { "version": 2 } } }),
    ] {
        assert_eq!(post(&ann, bad).await.status, 400);
    }
}

#[tokio::test]
async fn with_trusted_documents_only_everything_else_is_refused() {
    let changes = "subscription { changeEvents { kind } }";
    let create = "mutation($id: ID!) { draftCreate(input: { identityId: $id }) { __typename } }";
    let codegen = manifest(format!("\u{feff}{}\r\n", json!({ "sha256:a1": ME, "b2": changes })));
    let apollo = manifest(json!({
        "format": "apollo-persisted-query-manifest", "version": 1,
        "operations": [{ "id": "c3", "name": "Create", "type": "mutation", "body": create }],
    }));
    let site = Site::new(&[("notifications.sender", "false")]).await;
    let manifests = format!("{},{}", codegen.path().display(), apollo.path().display());
    let strict = [("documents.manifests", &*manifests), ("documents.trusted_only", "true")];
    let (gateway, open) = (site.node(&strict).await, site.node(&[]).await);
    let ann = gateway.user("ann");

    for trusted in [
        json!({ "documentId": "a1" }),
        json!({ "doc_id": "sha256:a1" }),
        json!({ "extensions": by_hash("a1") }),
        json!({ "extensions": by_hash(&hash(ME)) }),
        json!({ "query": ME }),
        json!({ "documentId": "a1", "query": "{ drafts { totalCount } }" }),
    ] {
        assert_eq!(post(&ann, trusted).await.body, json!({ "data": { "me": { "id": "ann" } } }));
    }
    for other in ["{ me { id } }", "{ __schema { queryType { name } } }"] {
        assert_eq!(ann.ask(other).await.code(), "FORBIDDEN");
        let extensions = by_hash(&hash(other));
        let offered = post(&ann, json!({ "query": other, "extensions": extensions })).await;
        assert_eq!(offered.code(), "FORBIDDEN");
        let asked = post(&ann, json!({ "extensions": extensions })).await;
        assert_eq!(asked.code(), "PERSISTED_QUERY_NOT_FOUND");
    }

    let mut socket = Socket::signed_in(&ann).await;
    let subscribe = |id, payload| json!({ "type": "subscribe", "id": id, "payload": payload });
    socket.send(subscribe("1", json!({ "query": "", "documentId": "b2" }))).await;
    socket
        .send(subscribe("2", json!({ "query": "subscription { changeEvents { objectId } }" })))
        .await;
    assert_eq!(socket.next().await["payload"][0]["extensions"]["code"], "FORBIDDEN");
    let identity = ann.at(&open.url).local_identity().await;
    post(&ann, json!({ "documentId": "c3", "variables": { "id": identity["id"] } })).await;
    assert_eq!(socket.change().await["kind"], "CREATED");

    let _sender = gateway.sender(&[], &[]);
    gateway.relay.mail("ann@home.example", "").await;
}

#[tokio::test]
async fn a_manifest_that_cannot_be_used_stops_the_start_and_says_why() {
    let site = Site::new(&[("documents.trusted_only", "true")]).await;
    let cases = [
        (Some("{ \"a1\": \"{ me {\" }"), "the document a1"),
        (Some("[\"{ me { id } }\"]"), "from ids to documents"),
        (Some("query Me { me { id } }"), "not JSON"),
        (Some(r#"{ "a": "{ me { id } }", "sha256:a": "{ __typename }" }"#), "same id"),
        (None, "documents.manifests"),
    ];
    for (text, cause) in cases {
        let file = text.map(manifest);
        let path = file.as_ref().map_or("", |file| file.path().to_str().unwrap());
        let mut server =
            Process::start(&["serve"], &site.variables(&[("documents.manifests", path)]));
        assert_eq!(server.ended().await.code(), Some(2));
        assert!(server.output().contains(cause), "{}", server.output());
    }
}

#[tokio::test]
async fn a_cached_document_has_its_variables_checked_each_time() {
    let gateway = Gateway::with(&[("cache.reply_bytes", "0")]).await;
    let ann = gateway.user("ann");
    let valid = "query($status: [DraftStatus!]) { drafts(status: $status) { totalCount } }";
    for _ in 0..3 {
        assert_eq!(ann.get(valid).await["totalCount"], 0);
        for (query, variables) in
            [(valid, json!({ "status": ["LOST"] })), ("{ me { id nickname } }", json!({}))]
        {
            let reply = ann.post(query, variables).await;
            assert!(reply.body.get("data").is_none(), "{query}: {}", reply.body);
        }
    }
}
