//! Leaving a mailing list.

use std::sync::{Arc, Mutex};

use actix_web::HttpResponse;
use serde_json::{Value, json};

use super::inbox::{Inbox, dev, dev_user, mail};
use crate::support::{mock_http::MockHttp, refusals, text};

const ONE_CLICK: &str = "List-Unsubscribe-Post: List-Unsubscribe=One-Click\n";
const FIELDS: &str = "id unsubscribe { automatic url address }";

fn list() -> (MockHttp, Arc<Mutex<Vec<String>>>) {
    let requests = Arc::new(Mutex::new(Vec::new()));
    let log = requests.clone();
    let server = MockHttp::start(move |request, body| {
        log.lock().unwrap().push(format!("{} {} {body}", request.method(), request.uri()));
        if request.path() == "/moved" {
            HttpResponse::TemporaryRedirect().insert_header(("location", "/u")).finish()
        } else {
            HttpResponse::Ok().finish()
        }
    });
    (server, requests)
}

async fn leave(inbox: &Inbox, message: &Value) -> Vec<String> {
    refusals(
        &inbox
            .client
            .mutate(&format!("messageUnsubscribe(messageId: {})", message["id"]), "")
            .await,
    )
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn one_click_is_one_post_and_follows_no_redirect() {
    let (inbox, (server, requests)) = (Inbox::on_dovecot("reader").await, list());
    for (path, refused) in [("/u?who=1", 0), ("/moved", 1)] {
        let headers = format!(
            "List-Unsubscribe: <mailto:off@a.example>,\n <{}{path}>\n{ONE_CLICK}",
            server.url
        );
        let read = inbox.open(mail("News", &headers, ""), FIELDS).await;
        assert_eq!(
            read["unsubscribe"],
            json!({ "automatic": true, "url": format!("{}{path}", server.url), "address": null })
        );
        assert_eq!(leave(&inbox, &read).await.len(), refused);
    }
    assert_eq!(
        *requests.lock().unwrap(),
        ["POST /u?who=1 List-Unsubscribe=One-Click", "POST /moved List-Unsubscribe=One-Click"]
    );
}

#[tokio::test]
async fn a_private_address_is_not_dialled() {
    let (folder, (server, requests)) = (tempfile::tempdir().unwrap(), list());
    let new = folder.path().join("maildir/ann/new");
    std::fs::create_dir_all(&new).unwrap();
    for (name, url) in
        [("1", server.url.clone()), ("2", server.url.replace("127.0.0.1", "localhost"))]
    {
        std::fs::write(
            new.join(name),
            mail("News", &format!("List-Unsubscribe: <{url}>\n{ONE_CLICK}"), ""),
        )
        .unwrap();
    }
    let mut process = dev(
        &folder,
        &[
            ("POSTERN_MAIL__ALLOW_PRIVATE_HOSTS", "false"),
            ("POSTERN_MAIL__ALLOW_PLAINTEXT", "true"),
        ],
    );
    let ann = dev_user(&mut process, &folder, "ann").await;
    let listed = ann.get("{ messages { nodes { id } } }").await;
    for at in 0..2 {
        let payload = ann
            .mutate(&format!("messageUnsubscribe(messageId: {})", listed["nodes"][at]["id"]), "")
            .await;
        assert!(
            text(&payload["userErrors"][0]["message"]).contains("no public address"),
            "{payload}"
        );
    }
    assert!(requests.lock().unwrap().is_empty());
}

#[tokio::test]
async fn a_mail_goes_to_the_first_address_alone_and_a_page_is_left_to_the_person() {
    let inbox = Inbox::in_maildir().await;
    let headers = "List-Unsubscribe: <mailto:off@a.example,boss@b.example?subject=Off%0D%0ABcc:x@c.example&cc=sam@c.example>, <mailto:second@a.example>\n";
    let read = inbox.open(mail("News", headers, ""), FIELDS).await;
    assert_eq!(
        read["unsubscribe"],
        json!({ "automatic": true, "url": null, "address": "off@a.example" })
    );
    assert!(leave(&inbox, &read).await.is_empty());
    let sent = inbox.client.get("{ drafts(status: [SCHEDULED, SENDING, SENT]) { nodes { subject deliveries { address } } } }").await;
    assert_eq!(
        sent["nodes"],
        json!([{ "subject": "Off  Bcc:x@c.example", "deliveries": [{ "address": "off@a.example" }] }])
    );

    let read = inbox
        .open(
            mail("News", "List-Unsubscribe: <javascript:x()>, <https://a.example/off>\n", ""),
            FIELDS,
        )
        .await;
    assert_eq!(
        read["unsubscribe"],
        json!({ "automatic": false, "url": "https://a.example/off", "address": null })
    );
    assert_eq!(leave(&inbox, &read).await, ["INVALID messageId"]);
}
