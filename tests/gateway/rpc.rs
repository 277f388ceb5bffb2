use aws_lc_rs::hmac;
use base64::{Engine, prelude::BASE64_STANDARD};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use crate::support::{Gateway, Reply, items, pluck, text};

pub async fn start() -> Gateway {
    Gateway::with(&[(
        "rpc.clients",
        r#"[{ id = "roundcube", password = "pass:word", secret = "shh" }]"#,
    )])
    .await
}

fn signature(user: &str, body: &str) -> Vec<u8> {
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, b"shh"), format!("{user}:{body}").as_bytes())
        .as_ref()
        .to_vec()
}

fn unsigned(gateway: &Gateway, user: &str, body: &str) -> RequestBuilder {
    let request = gateway
        .anonymous()
        .request(Method::POST, "/api/rpc")
        .basic_auth("roundcube", Some("pass:word"));
    request.header("x-request-user", user).body(body.to_owned())
}

pub async fn post(gateway: &Gateway, user: &str, body: &str) -> Reply {
    Reply::of(
        unsigned(gateway, user, body).header("x-request-sign", hex::encode(signature(user, body))),
    )
    .await
}

pub async fn call(gateway: &Gateway, user: &str, method: &str, params: Value) -> Value {
    let mut reply = post(
        gateway,
        user,
        &json!({ "jsonrpc": "2.0", "id": 7, "method": method, "params": params }).to_string(),
    )
    .await;
    assert_eq!((reply.status, &reply.body["id"]), (200, &json!(7)));
    if reply.body["error"].is_null() {
        reply.body["result"].take()
    } else {
        reply.body["error"]["code"].take()
    }
}

#[tokio::test]
async fn every_method_answers_in_both_spellings() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    let body = "<b> & \r\n \u{1} ]]>";
    let draft = ann.new_draft(json!({ "subject": "Grüße", "body": body, "participants": [{ "type": "BCC", "address": "b@x.example" }] })).await;
    ann.saved(&draft, json!({ "subject": "Hello" })).await;
    let uid = &draft["id"];
    let ask = async |method: &str, params: Value| {
        call(&gateway, "ann", method, crate::support::with(params, json!({ "uid": uid }))).await
    };

    let created = ask("draft.created", json!({ "folder": "Drafts" })).await;
    assert_eq!(
        (&created["uid"], text(&created["user"]), text(&created["mailbox"])),
        (uid, "ann <ann@home.example>", "Drafts")
    );
    assert_eq!(
        ask("mail.lastmodified", json!({ "mailbox": null, "msguid": null })).await["rev"],
        2
    );
    let changes = ask("mail.changelog", json!({})).await["changes"].take();
    assert_eq!(
        (pluck(&changes, "op"), &changes[0]["rev"], &changes[0]["date"]),
        (vec!["APPEND"; 2], &json!(1), &created["date"])
    );

    let diff = json!({ "uid": uid, "rev": 2, "changes": [{ "property": "subject", "old": "Grüße", "new": "Hello" }] });
    for params in [
        json!({ "rev": "1:2" }),
        json!({ "rev1": "2", "rev2": 1, "instance": null }),
        json!({ "rev": 2 }),
    ] {
        assert_eq!(ask("draft.diff", params).await, diff);
    }
    let old = ask("draft.get", json!({ "rev": "1" })).await;
    let xml = roxmltree::Document::parse(text(&old["xml"])).unwrap();
    let element =
        |name| xml.descendants().find(|node| node.has_tag_name(name)).unwrap().text().unwrap();
    assert_eq!(
        (element("subject"), element("body")),
        ("Grüße", body.replace('\u{1}', "\u{fffd}").as_str())
    );
    let raw = ask("mail.rawdata", json!({ "rev": 1 })).await;
    let mail = mail_parser::MessageParser::default().parse(text(&raw)).unwrap();
    assert_eq!(
        (mail.subject(), mail.bcc().unwrap().first().unwrap().address()),
        (Some("Grüße"), Some("b@x.example"))
    );

    assert_eq!(ask("draft.get", json!({ "rev": 3 })).await, false);
    assert_eq!(ask("identity.created", json!({})).await, false);
}

#[tokio::test]
async fn no_reply_about_an_identity_or_user_holds_a_secret() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    let identity = ann.unchecked_identity("ann@work.example").await;
    ann.update_identity(&identity, json!({ "infos": { "a\"<b": "c" } })).await;
    for (kind, uid) in [("identity", &identity["id"]), ("user", &json!("ann"))] {
        let xml = call(&gateway, "ann", &format!("{kind}.get"), json!({ "uid": uid })).await["xml"]
            .take();
        assert!(roxmltree::Document::parse(text(&xml)).unwrap().root_element().has_tag_name(kind));
        let raw = call(&gateway, "ann", &format!("{kind}.rawdata"), json!({ "uid": uid })).await;
        let mail = mail_parser::MessageParser::default().parse(text(&raw)).unwrap();
        assert_eq!(mail.root_part().text_contents().unwrap(), text(&xml));
        assert!(
            !text(&xml).contains("stored-secret")
                && !text(&xml).contains(ann.token.as_deref().unwrap())
        );
    }
}

#[tokio::test]
async fn the_user_is_an_id_or_an_address_that_only_they_have_and_sees_only_their_own() {
    let gateway = start().await;
    let params = json!({ "uid": gateway.user("ann").new_draft(json!({})).await["id"] });
    let asks = async |user| call(&gateway, user, "draft.lastmodified", params.clone()).await;
    gateway
        .claiming("eve", json!({ "email": "ann@home.example", "email_verified": false }))
        .inbox()
        .await;
    for ann in ["ann", "ann@example.org", "Ann@Home.example"] {
        assert_eq!(asks(ann).await["rev"], 1, "{ann}");
    }
    assert_eq!((asks("eve").await, asks("nobody").await), (json!(false), json!(-32600)));

    gateway.claiming("twin", json!({ "email": "ann@home.example" })).inbox().await;
    assert_eq!(asks("ann@home.example").await, -32600);
}

#[tokio::test]
async fn the_client_and_the_signature_are_checked_on_the_bytes_received() {
    let gateway = start().await;
    gateway.user("ann").inbox().await;
    let body = r#"{"jsonrpc":"2.0", "id":"a\/b","method":"user.created","params":{"uid":"ann"}}"#;
    let signed = async |signature: String| {
        Reply::of(unsigned(&gateway, "ann", body).header("x-request-sign", signature)).await
    };
    for good in
        [hex::encode(signature("ann", body)), BASE64_STANDARD.encode(signature("ann", body))]
    {
        assert_eq!(signed(good).await.body["result"]["user"], "Keycloak");
    }
    for bad in [
        hex::encode(signature("bob", body)),
        hex::encode(&signature("ann", body)[..16]),
        String::new(),
    ] {
        let reply = signed(bad).await;
        assert_eq!(
            (reply.status, &reply.body["error"]["code"], &reply.body["id"]),
            (200, &json!(-32600), &json!("a/b"))
        );
    }
    let stranger = || gateway.anonymous().request(Method::POST, "/api/rpc");
    for request in [stranger(), stranger().basic_auth("roundcube", Some("pass"))] {
        let reply = Reply::of(request).await;
        assert_eq!(
            (reply.status, reply.header("www-authenticate")),
            (401, r#"Basic realm="postern""#)
        );
    }
}

#[tokio::test]
async fn batches_notifications_and_errors_follow_json_rpc() {
    let gateway = start().await;
    gateway.user("ann").inbox().await;
    let notification =
        json!({ "jsonrpc": "2.0", "method": "user.created", "params": { "uid": "ann" } });
    let batch = json!([
        notification,
        { "jsonrpc": "2.0", "id": 1, "method": "journal.created", "params": { "uid": "ann" } },
        { "jsonrpc": "2.0", "id": 2, "method": "user.created", "params": ["ann"] },
        { "jsonrpc": "2.0", "id": 3, "method": "user.diff", "params": { "uid": "ann", "rev": "one:two" } },
        { "id": 4, "method": "user.created" },
        5,
        { "jsonrpc": "2.0", "id": null, "method": "user.created", "params": { "uid": "\u{0}" } },
    ]);
    let replies = post(&gateway, "ann", &batch.to_string()).await.body;
    let outcomes: Vec<Value> = items(&replies)
        .iter()
        .map(|reply| json!([reply["id"], reply.get("result").unwrap_or(&reply["error"]["code"])]))
        .collect();
    assert_eq!(
        json!(outcomes),
        json!([[1, -32601], [2, -32602], [3, -32602], [4, -32600], [null, -32600], [null, false]])
    );

    assert_eq!(post(&gateway, "ann", &json!([notification]).to_string()).await.status, 204);
    assert_eq!(post(&gateway, "ann", "[]").await.body["error"]["code"], -32600);
    assert_eq!(post(&gateway, "ann", "{").await.body["error"]["code"], -32700);
}

#[tokio::test]
async fn a_client_whose_secrets_are_empty_is_refused() {
    let clients = r#"[{ id = "roundcube", password = "", secret = "" }]"#;
    let gateway = Gateway::with(&[("rpc.clients", clients)]).await;
    let draft = gateway.user("ann").new_draft(json!({})).await;
    let body = json!({ "jsonrpc": "2.0", "id": 1, "method": "draft.get", "params": { "uid": draft["id"] } }).to_string();
    let signature =
        hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, b""), format!("ann:{body}").as_bytes());
    let request =
        gateway.anonymous().request(Method::POST, "/api/rpc").basic_auth("roundcube", Some(""));
    let request =
        request.header("x-request-user", "ann").header("x-request-sign", hex::encode(signature));
    assert_eq!(Reply::of(request.body(body)).await.status, 401);
}
