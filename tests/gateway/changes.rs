use serde_json::{Value, json};

use crate::support::{
    Client, Gateway, eventually,
    subscriber::{CHANGES, Events, Socket},
    text,
};

async fn cursor(user: &Client) -> Value {
    user.get("{ me { changeCursor } }").await["changeCursor"].take()
}

/// Without a sender, no delivery adds changes of its own.
async fn quiet(settings: &[(&str, &str)]) -> Gateway {
    Gateway::with(&[&[("notifications.sender", "false")], settings].concat()).await
}

fn summary(change: &Value) -> String {
    format!("{} {}", text(&change["kind"]), change["node"]["__typename"].as_str().unwrap_or("gone"))
}

#[tokio::test]
async fn each_change_arrives_live_in_order_and_only_to_its_user() {
    let gateway = quiet(&[]).await;
    let ann = gateway.user("ann");
    let mut socket = Socket::following(&ann, &cursor(&ann).await).await;
    gateway.user("bob").new_draft(json!({})).await;

    let draft = ann.new_draft(json!({ "body": "one" })).await;
    assert_eq!(socket.change().await["node"]["body"], "one");
    ann.saved(&draft, json!({ "body": "two" })).await;
    let updated = socket.change().await;
    assert_eq!(
        (&updated["kind"], &updated["id"], &updated["node"]["body"]),
        (&json!("UPDATED"), &draft["id"], &json!("two"))
    );

    ann.on_draft("draftDelete", &draft, "").await;
    ann.unchecked_identity("ann@work.example").await;
    ann.mutate("preferencesUpdate(input: { languages: [\"de\"] })", "").await;
    for expected in ["DELETED gone", "CREATED Identity", "CREATED Notification", "UPDATED User"] {
        assert_eq!(summary(&socket.change().await), expected);
    }
}

#[tokio::test]
async fn a_cursor_resumes_without_a_gap_on_either_transport() {
    let gateway = quiet(&[]).await;
    let ann = gateway.user("ann");
    let start = cursor(&ann).await;
    let mut ids = Vec::new();
    for _ in 0..130 {
        ids.push(ann.new_draft(json!({})).await["id"].take());
    }

    let mut socket = Socket::following(&ann, &start).await;
    let mut last = Value::Null;
    for id in &ids[..10] {
        last = socket.change().await;
        assert_eq!(last["id"], *id);
    }
    let mut events = Events::following(&ann, &last["cursor"]).await;
    for id in &ids[10..] {
        assert_eq!(events.next().await.unwrap()["data"]["changeEvents"]["id"], *id);
    }
}

#[tokio::test]
async fn a_cursor_older_than_the_feed_gets_reset_and_then_goes_on() {
    let gateway = quiet(&[]).await;
    let ann = gateway.user("ann");
    let old = cursor(&ann).await;
    ann.new_draft(json!({})).await;
    gateway.wait(8 * 86_400);
    eventually("the clean-up", async || {
        (gateway.database.number("SELECT count(*) FROM changes").await == 0).then_some(())
    })
    .await;

    let mut socket = Socket::following(&ann, &old).await;
    let reset = socket.change().await;
    assert_eq!((summary(&reset).as_str(), &reset["cursor"]), ("RESET User", &cursor(&ann).await));
    ann.new_draft(json!({})).await;
    assert_eq!(summary(&socket.change().await), "CREATED Draft");
}

#[tokio::test]
async fn a_subscription_ends_when_its_token_does() {
    let gateway = quiet(&[]).await;
    let ann = gateway.claiming("ann", json!({ "exp": gateway.clock.now().timestamp() + 300 }));
    let start = cursor(&ann).await;
    let (mut socket, mut events) =
        (Socket::following(&ann, &start).await, Events::following(&ann, &start).await);
    ann.new_draft(json!({})).await;
    assert_eq!(socket.change().await, events.next().await.unwrap()["data"]["changeEvents"]);

    gateway.wait(301);
    assert_eq!(socket.next().await, json!({ "closed": 4403 }));
    assert_eq!(events.next().await.unwrap()["errors"][0]["extensions"]["code"], "UNAUTHENTICATED");
    assert_eq!((events.next().await, events.next().await), (Some(Value::Null), None));
}

#[tokio::test]
async fn a_reader_that_stops_reading_is_dropped() {
    const CHANGES_MADE: usize = 100;
    let gateway = quiet(&[("limits.slow_reader", "300ms")]).await;
    let ann = gateway.user("ann");
    let start = cursor(&ann).await;
    let mut draft = ann.new_draft(json!({})).await;
    for n in 2..CHANGES_MADE {
        draft = ann.saved(&draft, json!({ "subject": n.to_string() })).await;
    }
    // Each change shows the draft as it stands now, so together they overflow every buffer.
    ann.saved(&draft, json!({ "body": "x".repeat(500_000) })).await;

    let (mut socket, mut events) =
        (Socket::following(&ann, &start).await, Events::following(&ann, &start).await);
    gateway.fall_quiet().await;
    let mut received = [0, 0];
    while socket.next().await["type"] == "next" {
        received[0] += 1;
    }
    while events.next().await.is_some() {
        received[1] += 1;
        assert!(received[1] < CHANGES_MADE);
    }
    assert!(received[0] < CHANGES_MADE, "{received:?}");
}

#[tokio::test]
async fn the_socket_keeps_the_protocols_rules_and_the_limits() {
    let gateway = quiet(&[]).await;
    let ann = gateway.user("ann");
    let subscribe = |id: &str, query: &str| json!({ "type": "subscribe", "id": id, "payload": { "query": query } });
    let closes = [
        (subscribe("1", CHANGES), 4401),
        (json!({ "type": "connection_init", "payload": { "token": "nonsense" } }), 4403),
        (json!({ "type": "start" }), 4400),
    ];
    for (message, code) in closes {
        let mut socket = Socket::open(&gateway.url).await;
        socket.send(message).await;
        assert_eq!(socket.next().await, json!({ "closed": code }));
    }

    let mut socket = Socket::signed_in(&ann).await;
    let errors = [
        ("subscription { changeEvents(after: \"nonsense\") { objectId } }", "BAD_USER_INPUT"),
        ("subscription { nonsense }", "BAD_USER_INPUT"),
        (&"{a".repeat(100), "LIMIT_EXCEEDED"),
    ];
    for (query, code) in errors {
        socket.send(subscribe("1", query)).await;
        let message = socket.next().await;
        assert_eq!(
            (text(&message["type"]), text(&message["payload"][0]["extensions"]["code"])),
            ("error", code)
        );
    }
    socket.send(subscribe("1", "{ me { id } }")).await;
    assert_eq!(socket.next().await["payload"], json!({ "data": { "me": { "id": "ann" } } }));
    assert_eq!(socket.next().await, json!({ "type": "complete", "id": "1" }));
    socket.send(subscribe("2", CHANGES)).await;
    socket.send(subscribe("2", CHANGES)).await;
    assert_eq!(socket.next().await, json!({ "closed": 4409 }));

    let mut anonymous = Socket::following(&gateway.anonymous(), &Value::Null).await;
    assert_eq!(anonymous.next().await["payload"][0]["extensions"]["code"], "UNAUTHENTICATED");
    assert_eq!(ann.ask(CHANGES).await.status, 406);
}

#[tokio::test]
async fn a_message_in_fragments_is_joined_and_what_a_socket_holds_is_bounded() {
    let gateway = Gateway::with(&[("limits.request_bytes", "1000")]).await;
    let ann = gateway.user("ann");
    let ask = |id: String, padding: usize| json!({ "type": "subscribe", "id": id, "payload": { "query": format!("{{ me {{ id }} }}{}", " ".repeat(padding)) } });
    let mut socket = Socket::signed_in(&ann).await;
    socket.send_in_fragments(ask("é".into(), 0)).await;
    assert_eq!(
        socket.next().await,
        json!({ "type": "next", "id": "é", "payload": { "data": { "me": { "id": "ann" } } } })
    );

    for too_much in [ask("1".into(), 1000), ask("x".repeat(257), 0)] {
        let mut socket = Socket::signed_in(&ann).await;
        socket.send_in_fragments(too_much).await;
        assert!(socket.next().await["closed"].is_number());
    }
}

#[tokio::test]
async fn a_mutation_that_has_begun_is_finished_when_its_socket_closes() {
    let (gateway, mute) = (
        Gateway::with(&[("mail.timeout", "1s")]).await,
        crate::support::mock_mail::MockSmtp::start().await,
    );
    let ann = gateway.user("ann");
    let identity = ann
        .new_identity(
            json!({ "identifier": "a@work.example", "protocol": "SMTP", "smtp": mute.input() }),
        )
        .await;
    mute.log().fault = Some(("AUTH", crate::support::mock_mail::Fault::Silence));
    let check = format!("mutation {{ identityCheck(id: {}) {{ __typename }} }}", identity["id"]);
    let mut socket = Socket::signed_in(&ann).await;
    socket.send(json!({ "type": "subscribe", "id": "1", "payload": { "query": check } })).await;
    crate::support::eventually("the check to begin", async || {
        (mute.log().faults_hit > 0).then_some(())
    })
    .await;
    drop(socket);
    let outcome = format!("{{ identity(id: {}) {{ checks {{ outcome }} }} }}", identity["id"]);
    crate::support::eventually("its result to be stored", async || {
        (ann.get(&outcome).await["checks"][0]["outcome"] == "TIMED_OUT").then_some(())
    })
    .await;
}
