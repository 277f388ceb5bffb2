use serde_json::{Value, json};

use crate::support::{Client, Gateway, eventually, mock_mail::Fault, text};

/// Waits until the newest notification's first delivery has been tried this often.
async fn delivery_after(user: &Client, attempts: i32) -> Value {
    eventually("an attempt", async || {
        let query =
            "{ notifications(first: 1) { nodes { deliveries { status attempts lastError } } } }";
        Some(user.get(query).await["nodes"][0]["deliveries"][0].clone())
            .filter(|delivery| delivery["attempts"] == attempts)
    })
    .await
}

#[tokio::test]
async fn a_new_user_is_welcomed_in_the_inbox_and_by_mail() {
    let gateway = Gateway::with(&[("mail.from", "Example <no-reply@example.org>")]).await;
    let ann = gateway.claiming("ann", json!({ "given_name": "Ann\r\nBcc: x@example.org" }));
    assert_eq!(
        delivery_after(&ann, 1).await,
        json!({ "status": "SENT", "attempts": 1, "lastError": null })
    );

    let shown =
        ann.get("{ notifications { nodes { title text sentAt user { id } } } }").await["nodes"][0]
            .take();
    let mail = gateway.relay.mail("ann@home.example", "Welcome").await;
    assert_eq!(
        (mail.from.as_str(), mail.to.len(), mail.parsed().bcc()),
        ("no-reply@example.org", 1, None)
    );
    assert_eq!(mail.subject(), text(&shown["title"]));
    assert!(
        mail.text().contains("ann@example.org") && text(&shown["text"]).contains("ann@example.org")
    );
    assert!(shown["sentAt"].is_string() && shown["user"]["id"] == "ann");
}

#[tokio::test]
async fn someone_who_had_their_address_before_is_not_mailed_about_it() {
    let gateway = Gateway::start().await;
    let ann = gateway.claiming("ann", json!({ "email": "Ann@example.org" }));
    let listed = ann.get("{ notifications { nodes { kind deliveries { status } } } }").await;
    assert_eq!(listed["nodes"], json!([{ "kind": "WELCOME", "deliveries": [] }]));
}

#[tokio::test]
async fn a_relay_that_is_down_delays_mail_and_a_retry_keeps_the_message_id() {
    let gateway = Gateway::start().await;
    gateway.relay.log().fault = Some(("GREETING", Fault::HangUp));
    let ann = gateway.user("ann");
    assert_eq!(delivery_after(&ann, 1).await["status"], "PENDING");

    gateway.relay.log().fault = Some((".", Fault::Answer("451 4.3.0 Queue full")));
    gateway.wait(5);
    assert_eq!(delivery_after(&ann, 2).await["lastError"], "451 Queue full");
    gateway.relay.log().fault = None;
    gateway.wait(15);
    assert_eq!(delivery_after(&ann, 3).await["status"], "SENT");

    let mails = gateway.relay.mails_for("ann@home.example");
    assert_eq!((mails.len(), mails[0].parsed().message_id()), (2, mails[1].parsed().message_id()));
}

#[tokio::test]
async fn a_delivery_fails_after_a_5xx_answer_or_ten_attempts() {
    let gateway = Gateway::start().await;
    let refused = delivery_after(&gateway.user("refused"), 1).await;
    assert_eq!(
        refused,
        json!({ "status": "FAILED", "attempts": 1, "lastError": "550 No such mailbox" })
    );

    gateway.relay.log().fault = Some(("MAIL", Fault::Answer("451 Not now")));
    let ann = gateway.user("ann");
    for attempt in 1..10 {
        assert_eq!(delivery_after(&ann, attempt).await["status"], "PENDING");
        gateway.wait(12 * 3600);
    }
    assert_eq!(delivery_after(&ann, 10).await["status"], "FAILED");
}

#[tokio::test]
async fn notifications_are_marked_read_one_by_one_or_all_at_once() {
    let gateway = Gateway::start().await;
    let ann = gateway.claiming("ann", json!({ "email": null }));
    ann.unchecked_identity("a@work.example").await;
    ann.unchecked_identity("b@work.example").await;
    let newest = ann
        .get("{ notifications(first: 1) { nodes { id deliveries { address } } } }")
        .await["nodes"][0]
        .take();
    assert_eq!(newest["deliveries"], json!([]));
    let unread_after = async |call: &str| {
        ann.mutate(call, "user { unreadNotificationCount }").await["user"]["unreadNotificationCount"].take()
    };

    assert_eq!(
        unread_after(&format!("notificationsMarkRead(ids: [{}, \"nonsense\"])", newest["id"]))
            .await,
        2
    );
    assert_eq!(
        ann.get("{ notifications(unread: false) { nodes { id } } }").await["nodes"],
        json!([{ "id": newest["id"] }])
    );
    assert_eq!(unread_after("notificationsMarkRead(ids: [])").await, 2);
    assert_eq!(unread_after("notificationsMarkRead").await, 0);
    assert_eq!(ann.get("{ notifications(unread: true) { totalCount } }").await["totalCount"], 0);
}

#[tokio::test]
async fn a_write_whose_notification_cannot_be_queued_does_not_happen() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity = ann.unchecked_identity("ann@work.example").await;
    gateway.database.execute("ALTER TABLE notifications RENAME TO elsewhere").await;

    let reply = ann
        .ask(&format!("mutation {{ identityDelete(id: {}) {{ __typename }} }}", identity["id"]))
        .await;
    assert_eq!(reply.code(), "INTERNAL");
    assert_eq!(
        ann.get(&format!("{{ identity(id: {}) {{ status }} }}", identity["id"])).await["status"],
        "ACTIVE"
    );
}

#[tokio::test]
async fn a_change_of_email_name_and_roles_is_told_once_however_many_nodes_see_it() {
    let gateway = Gateway::start().await;
    let second = gateway.site.node(&[]).await;
    gateway
        .claiming("ann", json!({ "given_name": "Ann", "realm_access": { "roles": ["guest"] } }))
        .inbox()
        .await;
    gateway.wait(2);
    let roles = json!({ "roles": ["editor", "offline_access"] });
    let ann = gateway.claiming(
        "ann",
        json!({ "email": "ann@new.example", "given_name": "Anna", "realm_access": roles }),
    );
    let tabs = [ann.clone(), ann.at(&second.url)];
    for inbox in
        futures_util::future::join_all(tabs.iter().cycle().take(10).map(Client::inbox)).await
    {
        assert_eq!(inbox, ["ROLES_CHANGED", "NAME_CHANGED", "EMAIL_CHANGED", "WELCOME"]);
    }
    for address in ["ann@home.example", "ann@new.example"] {
        assert!(
            gateway.relay.mail(address, "e-mail address").await.text().contains("ann@new.example")
        );
    }
    let roles =
        ann.get("{ notifications(first: 1) { nodes { data } } }").await["nodes"][0]["data"].take();
    assert_eq!((&roles["added"], &roles["removed"]), (&json!(["editor"]), &json!(["guest"])));
}
