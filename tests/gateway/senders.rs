use serde_json::json;

use crate::support::{Gateway, Process, eventually};

async fn started(sender: &Process) {
    eventually("the sender to start", async || {
        sender.output().contains("sending notifications").then_some(())
    })
    .await;
}

#[tokio::test]
async fn with_the_primary_stopped_the_standby_delivers_and_not_before_its_offset() {
    let gateway = Gateway::with(&[("notifications.sender", "false")]).await;
    let notifier = gateway.service("postern-notifier");
    let (mut primary, standby) =
        (gateway.sender(&[], &[]), gateway.sender(&["--overdue-seconds", "300"], &[]));
    started(&standby).await;
    notifier.enqueue(json!({ "addresses": ["first@x.example"] })).await;
    gateway.relay.mail("first@x.example", "").await;
    primary.terminate();
    assert!(primary.ended().await.success());

    notifier.enqueue(json!({ "addresses": ["second@x.example"] })).await;
    gateway.wait(200);
    let asked_by = postern::testing::format_time(gateway.clock.now());
    let sender = gateway.service("postern-sender");
    let has_asked = async || {
        sender.get("{ outboxStats { due lastClaimAt } }").await["lastClaimAt"]
            .as_str()
            .is_some_and(|at| *at >= *asked_by)
    };
    eventually("the standby to ask", async || has_asked().await.then_some(())).await;
    assert_eq!(
        gateway
            .database
            .number("SELECT count(*) FROM jobs WHERE kind = 'DELIVERY' AND attempts = 0")
            .await,
        1
    );

    gateway.wait(100);
    assert!(
        gateway
            .relay
            .mail("second@x.example", "")
            .await
            .parsed()
            .body_html(0)
            .unwrap()
            .contains("<table")
    );
}

#[tokio::test]
async fn a_sender_that_is_set_up_wrong_says_so_and_ends() {
    let gateway = Gateway::start().await;
    let cases = [
        (("keycloak.client_secret", "wrong"), 1, "client_secret"),
        (("keycloak.client_id", "without-the-role"), 1, "postern-sender"),
        (("mail.relay_url", ""), 2, "relay_url"),
    ];
    for (setting, status, advice) in cases {
        let mut sender = gateway.sender(&[], &[setting]);
        assert_eq!(sender.ended().await.code(), Some(status));
        assert!(sender.output().contains(advice), "{}", sender.output());
    }
}

#[tokio::test]
async fn an_idle_node_does_not_poll_and_is_woken_for_a_new_notification() {
    let gateway = Gateway::start().await;
    let notifier = gateway.service("postern-notifier");
    for address in ["a@x.example", "b@x.example", "c@x.example"] {
        gateway.fall_quiet().await;
        notifier.enqueue(json!({ "addresses": [address] })).await;
        gateway.relay.mail(address, "").await;
    }
    assert_eq!(gateway.relay.log().connections, 1, "the connection is reused");
}
