//! The calls of Caliopen's web client, in its order.

use reqwest::Method;
use serde_json::{Value, json};

use crate::{
    groupware::saved,
    support::{Client, Gateway, Reply, text},
};

async fn call(client: &Client, method: Method, path: &str, body: Value) -> Reply {
    let request = client.request(method, path);
    Reply::of(if body.is_null() { request } else { request.json(&body) }).await
}

#[tokio::test]
async fn a_mail_is_written_sent_opened_and_answered_and_a_draft_deleted() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let contact = saved(
        &ann,
        "CONTACT",
        "jo",
        json!({ "fn": "Jo", "email": [{ "text": "Jo+x@a.example" }] }),
    )
    .await;
    let get = async |path: &str| {
        let reply = call(&ann, Method::GET, path, Value::Null).await;
        assert_eq!(reply.status, 200, "{path}");
        reply.body
    };
    let identity =
        get("/api/v2/identities/locals").await["local_identities"][0]["identity_id"].take();
    for (uri, total) in [
        ("email:jo+x@a.example", 1),
        ("email%3Ajo%2Bx%40a.example", 1),
        ("email:jo@exa", 0),
        ("twitter:jo", 0),
    ] {
        let found = get(&format!("/api/v2/contacts?uri={uri}")).await;
        assert_eq!(
            (&found["total"], found["contacts"][0]["contact_id"] == contact["id"]),
            (&json!(total), total == 1),
            "{uri}"
        );
    }
    assert_eq!(get(&format!("/api/v2/contacts/{}", text(&contact["id"]))).await["title"], "Jo");

    let create = async |parent: &Value| {
        let to = json!({ "type": "To", "address": "jo+x@a.example", "protocol": "email", "contact_ids": [contact["id"]] });
        let body = json!({ "message_id": uuid::Uuid::new_v4(), "parent_id": parent, "user_identities": [identity], "subject": "Hi", "participants": [to] });
        get(text(&call(&ann, Method::POST, "/api/v1/messages", body).await.body["location"])).await
    };
    let first = create(&Value::Null).await;
    let (path, discussion) = (
        format!("/api/v2/messages/{}", text(&first["message_id"])),
        format!("/api/v2/discussions/{}", text(&first["discussion_id"])),
    );
    ann.upload(&json!({ "id": first["message_id"] }), "a.txt", "text/plain", b"file").await;
    assert_eq!(
        call(&ann, Method::POST, &format!("{path}/actions"), json!({ "actions": ["send"] }))
            .await
            .status,
        200
    );
    assert_eq!(get(&format!("{path}/attachments/0")).await, "file");

    let answer = create(&first["message_id"]).await;
    assert_eq!((&answer["parent_id"], first.get("parent_id")), (&first["message_id"], None));
    let (other, whole) = (create(&Value::Null).await, get(&discussion).await);
    assert_eq!(
        json!([whole["total_count"], whole["attachment_count"], whole["last_message_id"]]),
        json!([2, 1, answer["message_id"]])
    );
    assert_eq!(
        get("/api/v2/discussions?limit=1&offset=1").await,
        json!({ "total": 2, "discussions": [whole] })
    );

    call(
        &ann,
        Method::DELETE,
        &format!("/api/v1/messages/{}", text(&other["message_id"])),
        Value::Null,
    )
    .await;
    let gone = format!("/api/v2/discussions/{}", text(&other["discussion_id"]));
    for (client, method, path, status) in [
        (&ann, Method::GET, gone.as_str(), 404),
        (&gateway.user("bob"), Method::GET, &discussion, 404),
        (&ann, Method::GET, &format!("{path}/attachments/1"), 404),
        (&ann, Method::GET, "/api/v1/settings", 404),
        (&ann, Method::PUT, "/api/v2/contacts", 405),
        (&ann, Method::GET, "/api/v2/contacts?limit=x", 400),
    ] {
        let reply = call(client, method, path, Value::Null).await;
        assert!(
            reply.status == status
                && reply.body["errors"][0]["code"] == status
                && reply.body["errors"][0]["message"].is_string(),
            "{path}: {reply:?}"
        );
    }
}
