use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::support::{Client, Gateway, eventually, items, pluck, refusals, subscriber::Socket};

const STATS: &str = "{ outboxStats { due scheduled failed oldestDueAt lastClaimAt } }";

async fn without_sender() -> Gateway {
    Gateway::with(&[("notifications.sender", "false")]).await
}

async fn claim(sender: &Client, arguments: &str) -> Vec<Value> {
    items(
        &sender
            .mutate(&format!("outboxClaim({arguments})"), "leases { id address messageId }")
            .await["leases"],
    )
    .to_vec()
}

async fn report(sender: &Client, lease: &Value, outcome: &str) {
    let payload = sender
        .mutate(
            &format!(
                "outboxReport(results: [{{ leaseId: {}, outcome: {outcome}, detail: \"why\" }}])",
                lease["id"]
            ),
            "",
        )
        .await;
    assert!(refusals(&payload).is_empty());
}

async fn newest(gateway: &Gateway) -> Value {
    gateway
        .service("postern-admin")
        .get("{ outbox(first: 1) { nodes { id sentAt deliveries { status attempts } } } }")
        .await["nodes"][0]
        .take()
}

fn in_an_hour(gateway: &Gateway) -> String {
    postern::testing::format_time(gateway.clock.now() + chrono::TimeDelta::hours(1))
}

#[tokio::test]
async fn with_no_sender_running_the_stats_show_it() {
    let gateway = without_sender().await;
    let (notifier, sender) =
        (gateway.service("postern-notifier"), gateway.service("postern-sender"));
    notifier.enqueue(json!({ "addresses": ["a@x.example", "b@x.example", "A@x.example"] })).await;
    notifier
        .enqueue(json!({ "addresses": ["c@x.example"], "sendAfter": in_an_hour(&gateway) }))
        .await;

    let stats = sender.get(STATS).await;
    assert_eq!(
        (&stats["due"], &stats["scheduled"], &stats["failed"]),
        (&json!(2), &json!(1), &json!(0))
    );
    assert!(stats["oldestDueAt"].is_string() && stats["lastClaimAt"].is_null());
    claim(&sender, "limit: 0").await;
    assert!(sender.get(STATS).await["lastClaimAt"].is_string());
}

#[tokio::test]
async fn the_leases_of_a_killed_sender_go_to_another_when_they_end() {
    let gateway = without_sender().await;
    let sender = gateway.service("postern-sender");
    gateway.service("postern-notifier").enqueue(json!({ "addresses": ["a@x.example"] })).await;
    let lost = claim(&sender, "leaseSeconds: 600").await.remove(0);
    gateway.wait(500);
    assert!(claim(&sender, "limit: 5").await.is_empty());

    gateway.wait(101);
    let taken = claim(&sender, "limit: 5").await.remove(0);
    assert_eq!(taken["messageId"], lost["messageId"]);
    report(&sender, &lost, "FAILED").await;
    assert_eq!(
        newest(&gateway).await["deliveries"][0]["status"],
        "PENDING",
        "an ended lease cannot fail it"
    );
    for _ in 0..2 {
        report(&sender, &taken, "SENT").await;
    }
    assert_eq!(newest(&gateway).await["deliveries"], json!([{ "status": "SENT", "attempts": 1 }]));
}

#[tokio::test]
async fn when_one_of_two_addresses_fails_only_that_one_is_retried() {
    let gateway = Gateway::start().await;
    gateway
        .service("postern-notifier")
        .enqueue(json!({ "addresses": ["defer@x.example", "ok@x.example"] }))
        .await;
    let first =
        json!([{ "status": "PENDING", "attempts": 1 }, { "status": "SENT", "attempts": 1 }]);
    let halfway = eventually("both attempts", async || {
        Some(newest(&gateway).await).filter(|now| now["deliveries"] == first)
    })
    .await;
    assert!(halfway["sentAt"].is_null());

    gateway.wait(5);
    eventually("the retry", async || newest(&gateway).await["sentAt"].is_string().then_some(()))
        .await;
    assert_eq!(
        gateway.relay.log().mails.iter().map(|mail| mail.to.join(" ")).collect::<Vec<_>>(),
        ["ok@x.example", "defer@x.example"]
    );
}

#[tokio::test]
async fn one_report_records_each_outcome_and_leaves_no_gap_in_any_feed() {
    let gateway = without_sender().await;
    let (notifier, sender) =
        (gateway.service("postern-notifier"), gateway.service("postern-sender"));
    // With the welcome, the user numbered n has n + 1 deliveries.
    for number in 0..9 {
        let name = format!("user{number}");
        gateway.user(&name).inbox().await;
        for _ in 0..number {
            notifier.enqueue(json!({ "userId": name })).await;
        }
    }
    notifier.enqueue(json!({ "addresses": ["a@x.example", "b@x.example", "c@x.example"] })).await;
    let database = &gateway.site.database;
    let changes = database.number("SELECT count(*) FROM changes").await;

    let leases = claim(&sender, "limit: 100").await;
    let outcomes = leases.iter().zip(["SENT", "SENT", "RETRY", "FAILED"].iter().cycle());
    let results: Vec<_> = outcomes
        .map(|(lease, outcome)| format!("{{ leaseId: {}, outcome: {outcome} }}", lease["id"]))
        .collect();
    for _ in 0..2 {
        sender.mutate(&format!("outboxReport(results: [{}])", results.join(" ")), "").await;
        for (counted, expected) in [
            ("deliveries WHERE attempts = 1 AND status = 'SENT'", 24),
            ("deliveries WHERE attempts = 1 AND status = 'PENDING'", 12),
            ("deliveries WHERE attempts = 1 AND status = 'FAILED'", 12),
            ("jobs WHERE kind = 'DELIVERY'", 12),
            ("changes", changes + 45),
            (
                "users WHERE change_seq <> (SELECT count(*) FROM changes WHERE user_id = users.id)",
                0,
            ),
        ] {
            let found = database.number(&format!("SELECT count(*) FROM {counted}")).await;
            assert_eq!(found, expected, "{counted}");
        }
    }
}

#[tokio::test]
async fn of_two_outcomes_for_a_lease_in_one_report_sent_counts_or_else_the_first() {
    let gateway = without_sender().await;
    let (notifier, sender) =
        (gateway.service("postern-notifier"), gateway.service("postern-sender"));
    for (first, second, status) in [
        ("SENT", "FAILED", "SENT"),
        ("SENT", "RETRY", "SENT"),
        ("FAILED", "SENT", "SENT"),
        ("FAILED", "RETRY", "FAILED"),
        ("RETRY", "FAILED", "PENDING"),
    ] {
        notifier.enqueue(json!({ "addresses": ["a@x.example"] })).await;
        let id = claim(&sender, "limit: 1").await[0]["id"].take();
        let results = [first, second].map(|one| format!("{{ leaseId: {id}, outcome: {one} }}"));
        sender.mutate(&format!("outboxReport(results: [{}])", results.join(" ")), "").await;
        let expected = json!([{ "status": status, "attempts": 1 }]);
        assert_eq!(newest(&gateway).await["deliveries"], expected, "{first}, {second}");
    }
}

#[tokio::test]
async fn a_failed_delivery_is_listed_and_an_admin_can_queue_it_again() {
    let gateway = without_sender().await;
    let (admin, sender) = (gateway.service("postern-admin"), gateway.service("postern-sender"));
    let failing =
        admin.enqueue(json!({ "addresses": ["a@x.example"] })).await["notification"].take();
    report(&sender, &claim(&sender, "limit: 1").await[0], "FAILED").await;
    gateway.user("ann").inbox().await;
    assert_eq!(
        admin.get("{ outbox(status: FAILED) { nodes { id } } }").await["nodes"],
        json!([{ "id": failing["id"] }])
    );
    assert_eq!(
        admin.get("{ outbox(kind: WELCOME, userId: \"ann\") { totalCount } }").await["totalCount"],
        1
    );

    admin.mutate(&format!("notificationRetry(id: {})", failing["id"]), "").await;
    assert!(pluck(&claim(&sender, "limit: 5").await.into(), "address").contains(&"a@x.example"));
}

#[tokio::test]
async fn an_idempotency_key_makes_racing_repeats_one_notification() {
    let gateway = without_sender().await;
    let notifier = gateway.service("postern-notifier");
    let input = |message| json!({ "addresses": ["a@x.example"], "data": { "message": message }, "idempotencyKey": "order-1" });
    let repeats = join_all((0..8).map(|_| notifier.enqueue(input("hello")))).await;
    assert!(
        repeats.iter().all(|repeat| *repeat == repeats[0] && repeat["notification"].is_object())
    );
    assert_eq!(
        refusals(&notifier.enqueue(input("other")).await),
        ["CONFLICT input.idempotencyKey"]
    );
}

#[tokio::test]
async fn what_cannot_be_queued_is_refused_by_field() {
    let gateway = without_sender().await;
    let cases = [
        (json!({ "kind": "CREDENTIAL_RESET" }), "INVALID input.kind"),
        (json!({ "kind": "CUSTOM" }), "INVALID input.template"),
        (json!({ "kind": "CUSTOM", "template": "../welcome" }), "INVALID input.template"),
        (json!({ "addresses": [] }), "NO_RECIPIENTS input.addresses"),
        (
            json!({ "addresses": ["a@x.example\r\nBcc: b@x.example"] }),
            "INVALID_RECIPIENT input.addresses.0",
        ),
        (json!({ "userId": "nobody" }), "NOT_FOUND input.userId"),
        (json!({ "data": { "a": ["\u{0}"] } }), "INVALID input.data"),
        (json!({ "data": [] }), "INVALID input.data"),
    ];
    for (input, refusal) in cases {
        let input = crate::support::with(json!({ "addresses": ["a@x.example"] }), input);
        assert_eq!(refusals(&gateway.service("postern-notifier").enqueue(input).await), [refusal]);
    }
}

#[tokio::test]
async fn a_delayed_notification_reaches_the_inbox_and_the_feed_when_due_unless_cancelled() {
    let gateway = Gateway::start().await;
    let (ann, notifier) =
        (gateway.claiming("ann", json!({ "email": null })), gateway.service("postern-notifier"));
    let start = ann.get("{ me { changeCursor } }").await;
    let input =
        json!({ "userId": "ann", "addresses": ["a@x.example"], "sendAfter": in_an_hour(&gateway) });
    let cancelled = notifier.enqueue(input.clone()).await["notification"].take();
    let kept = notifier.enqueue(input).await["notification"].take();
    assert!(kept["user"].is_null(), "a notifier is shown no profile");
    let cancel = async |id: &Value| {
        notifier
            .mutate(
                &format!("notificationCancel(id: {id})"),
                "notification { deliveries { status } }",
            )
            .await
    };
    assert_eq!(
        cancel(&cancelled["id"]).await["notification"]["deliveries"][0]["status"],
        "CANCELLED"
    );
    assert_eq!(
        refusals(
            &cancel(&ann.get("{ notifications { nodes { id } } }").await["nodes"][0]["id"]).await
        ),
        ["NOT_FOUND id"]
    );
    assert_eq!(ann.inbox().await, ["WELCOME"]);

    let mut socket = Socket::following(&ann, &start["changeCursor"]).await;
    gateway.wait(3600);
    assert_eq!(socket.change().await["id"], kept["id"]);
    eventually("the mail", async || newest(&gateway).await["sentAt"].is_string().then_some(()))
        .await;
    assert_eq!(ann.inbox().await, ["TEST", "WELCOME"]);
    assert_eq!(gateway.relay.log().mails.len(), 1);
}

#[tokio::test]
async fn a_muted_kind_reaches_the_inbox_and_is_not_mailed() {
    let gateway = without_sender().await;
    let ann = gateway.user("ann");
    ann.mutate("preferencesUpdate(input: { mutedKinds: [TEST] })", "").await;
    assert_eq!(
        gateway.admin().enqueue(json!({ "userId": "ann" })).await["notification"]["deliveries"],
        json!([])
    );
    assert_eq!(ann.inbox().await, ["TEST", "WELCOME"]);
}

#[tokio::test]
async fn old_records_are_cleaned_up_unless_mail_is_still_pending() {
    let gateway = without_sender().await;
    let (admin, sender) = (gateway.service("postern-admin"), gateway.service("postern-sender"));
    gateway.user("ann").inbox().await;
    admin.enqueue(json!({ "addresses": ["sent@x.example"] })).await;
    for lease in claim(&sender, "limit: 5").await {
        report(&sender, &lease, "SENT").await;
    }
    let pending =
        admin.enqueue(json!({ "addresses": ["pending@x.example"] })).await["notification"].take();
    gateway.wait(92 * 86_400);
    eventually("the clean-up", async || {
        (admin.get("{ outbox { nodes { id } } }").await["nodes"]
            == json!([{ "id": pending["id"] }]))
        .then_some(())
    })
    .await;
}
