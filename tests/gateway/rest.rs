use std::collections::BTreeSet;

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Gateway, Reply, items, mock_mail::MockSmtp, pluck, text, to, with};

async fn call(user: &Client, method: Method, path: &str, body: Value) -> Reply {
    let request = user.request(method, path);
    Reply::of(if body.is_null() { request } else { request.json(&body) }).await
}

async fn get(user: &Client, path: &str) -> Reply {
    call(user, Method::GET, path, Value::Null).await
}

fn keys(object: &Value) -> BTreeSet<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[tokio::test]
async fn caliopens_example_request_makes_a_draft_with_every_field_of_its_example_message() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity =
        get(&ann, "/api/v2/identities/locals").await.body["local_identities"][0]["identity_id"]
            .take();
    let example = json!({
        "subject": "My subject",
        "user_identities": [identity],
        "participants": [{ "address": "dev@caliopen.local", "label": "Dev Idoire", "protocol": "email", "type": "To" }],
        "body": "my message",
    });
    let created = call(&ann, Method::POST, "/api/v1/messages", example).await;
    assert_eq!(
        (created.status, created.header("location")),
        (200, text(&created.body["location"]))
    );
    let path = created.header("location");
    let sent = call(&ann, Method::POST, &format!("{path}/actions"), json!({ "actions": ["send"] }))
        .await
        .body;

    let fields = "body body_is_plain excerpt date date_insert date_sort discussion_id external_references user_identities importance_level \
        is_answered is_draft is_unread is_received message_id participants raw_msg_id subject type user_id";
    for message in [&created.body, &get(&ann, path).await.body, &sent] {
        assert!(fields.split_whitespace().all(|field| !message[field].is_null()), "{message}");
        assert_eq!(pluck(&message["participants"], "type"), ["To", "From"]);
        assert!(
            message["participants"][1]["contact_ids"].is_array()
                && message["external_references"]["message_id"].is_string()
        );
    }
    assert_eq!((&created.body["is_draft"], &sent["is_draft"]), (&json!(true), &json!(false)));
    assert_eq!(gateway.relay.mails_for("dev@caliopen.local")[0].text(), "my message");
}

#[tokio::test]
async fn a_draft_needs_exactly_one_identity_and_a_failed_send_is_422() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let id = ann.local_identity().await["id"].take();
    for identities in
        [json!(null), json!([]), json!([id, id]), json!([uuid::Uuid::new_v4()]), json!("x")]
    {
        let reply =
            call(&ann, Method::POST, "/api/v1/messages", json!({ "user_identities": identities }))
                .await;
        assert_eq!(
            (reply.status, &reply.body["errors"][0]["code"]),
            (422, &json!(422)),
            "{identities}"
        );
    }
    for (people, cause) in [
        (to(&[]), "Add a recipient"),
        (to(&["refuse@x.example"]), "550"),
        (to(&["ok@x.example", "refuse@x.example"]), "not to every recipient"),
    ] {
        let draft = ann.new_draft(json!({ "participants": people })).await;
        let reply = call(
            &ann,
            Method::POST,
            &format!("/api/v2/messages/{}/actions", text(&draft["id"])),
            json!({ "actions": ["send"] }),
        )
        .await;
        assert!(reply.status == 422 && reply.message().contains(cause), "{reply:?}");
    }
}

#[tokio::test]
async fn current_state_is_compared_field_by_field() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann
        .new_draft(
            json!({ "subject": "one", "body": "text", "participants": to(&["bo@x.example"]) }),
        )
        .await;
    let (read, write) = (
        format!("/api/v2/messages/{}", text(&draft["id"])),
        format!("/api/v1/messages/{}", text(&draft["id"])),
    );
    let seen = with(get(&ann, &read).await.body, json!({ "date": "made by the server" }));
    let change = async |body| call(&ann, Method::PATCH, &write, body).await.status;

    assert_eq!(
        change(with(seen.clone(), json!({ "subject": "two", "current_state": seen }))).await,
        204
    );
    assert_eq!(
        change(json!({ "subject": "three", "current_state": { "subject": "one" } })).await,
        409
    );
    assert_eq!(change(json!({ "body": "more", "current_state": { "body": "text" } })).await, 204);
    assert_eq!(
        ann.draft(&draft, "subject body revision").await,
        json!({ "subject": "two", "body": "more", "revision": 3 })
    );

    assert_eq!(get(&gateway.admin(), &read).await.status, 404);
    assert_eq!(call(&ann, Method::DELETE, &write, Value::Null).await.status, 204);
    assert_eq!(get(&ann, &read).await.status, 404);
}

#[tokio::test]
async fn messages_are_listed_with_filters_limit_and_offset() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let sent =
        ann.new_draft(json!({ "subject": "sent", "participants": to(&["bo@x.example"]) })).await;
    ann.send(&sent).await;
    ann.until(&sent, "SENT").await;
    ann.new_draft(json!({ "subject": "reply", "parentId": sent["id"] })).await;
    ann.new_draft(json!({ "subject": "other" })).await;
    let cases: [(&str, i32, &[&str]); 4] = [
        ("is_draft=&discussion_id=&limit=&offset=", 3, &["other", "reply", "sent"]),
        ("is_draft=false", 1, &["sent"]),
        ("is_draft=true&limit=1&offset=1", 2, &["reply"]),
        (&format!("discussion_id={}", text(&sent["discussionId"])), 2, &["reply", "sent"]),
    ];
    for (query, total, subjects) in cases {
        let list = get(&ann, &format!("/api/v2/messages?{query}")).await.body;
        assert_eq!(
            (&list["total"], pluck(&list["messages"], "subject").as_slice()),
            (&json!(total), subjects),
            "{query}"
        );
    }
}

#[tokio::test]
async fn the_route_decides_an_identitys_type_and_its_pair_never_changes() {
    let (gateway, server) = (Gateway::start().await, MockSmtp::start().await);
    let ann = gateway.user("ann");
    let local = ann.local_identity().await;
    let remote = ann
        .new_identity(
            json!({ "identifier": "ann@work.example", "protocol": "SMTP", "smtp": server.input() }),
        )
        .await;
    let path = format!("/api/v2/remotes/{}", text(&remote["id"]));
    assert_eq!(
        get(&ann, &format!("/api/v2/identities/locals/{}", text(&remote["id"]))).await.status,
        404
    );
    assert_eq!(
        call(
            &ann,
            Method::DELETE,
            &format!("/api/v2/identities/remotes/{}", text(&local["id"])),
            Value::Null
        )
        .await
        .status,
        404
    );

    let seen = get(&ann, &path).await.body;
    assert_eq!(seen["infos"], json!({ "outserver": format!("127.0.0.1:{}", server.port) }));
    let change = async |body| call(&ann, Method::PATCH, &path, body).await.status;
    assert_eq!(change(with(seen.clone(), json!({ "type": "local", "display_name": "Ann", "status": "inactive", "current_state": seen }))).await, 204);
    for refused in [
        json!({ "current_state": seen }),
        json!({ "identifier": "other@work.example" }),
        json!({ "credentials": { "outpassword": "wrong" } }),
    ] {
        assert_eq!(change(refused).await, 422);
    }
    let list = get(&ann, "/api/v2/identities/remotes").await.body;
    assert_eq!(
        list,
        json!({ "total": 1, "remote_identities": [with(seen, json!({ "display_name": "Ann", "status": "inactive" }))] })
    );

    let again = call(
        &ann,
        Method::POST,
        "/api/v2/remotes",
        json!({ "identifier": "Ann@work.example", "protocol": "smtp" }),
    )
    .await;
    assert_eq!((again.status, &again.body["errors"][0]["code"]), (422, &json!(6)));
    assert_eq!(call(&ann, Method::DELETE, &path, Value::Null).await.status, 204);
    assert_eq!(get(&ann, &path).await.status, 404);
}

#[tokio::test]
async fn every_described_operation_exists_needs_a_token_and_has_the_described_fields() {
    let gateway = Gateway::start().await;
    let description = get(&gateway.anonymous(), "/api/v2/openapi.json").await.body;
    for (path, operations) in description["paths"].as_object().unwrap() {
        for method in keys(operations).into_iter().filter(|key| *key != "parameters") {
            let reply = call(
                &gateway.anonymous(),
                method.to_uppercase().parse().unwrap(),
                &path.replace(['{', '}'], ""),
                Value::Null,
            )
            .await;
            assert_eq!(
                (reply.status, &reply.body["errors"][0]["code"]),
                (401, &json!(401)),
                "{method} {path}"
            );
        }
    }

    let ann = gateway.user("ann");
    ann.upload(&ann.new_draft(json!({})).await, "a", "text/plain", b"a").await;
    let message = get(&ann, "/api/v2/messages").await.body["messages"][0].take();
    let identity = get(&ann, "/api/v2/identities/locals").await.body["local_identities"][0].take();
    for (schema, object) in
        [("Message", &message), ("Attachment", &message["attachments"][0]), ("Identity", &identity)]
    {
        assert_eq!(
            keys(object),
            items(&description["components"]["schemas"][schema]["required"])
                .iter()
                .map(text)
                .collect()
        );
    }
}
