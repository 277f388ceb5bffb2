//! One person's slow server holds up nobody else. `bench/composing.py` times it.

use serde_json::json;

use crate::support::{
    Gateway, eventually,
    mock_mail::{Fault, MockSmtp},
    text, to,
};

#[tokio::test]
async fn drafts_that_wait_on_a_silent_server_take_few_slots_and_end_with_their_identity() {
    let gateway = Gateway::with(&[("mail.timeout", "1h"), ("notifications.sender", "false")]).await;
    let (ann, bob, silent, healthy) = (
        gateway.user("ann"),
        gateway.user("bob"),
        MockSmtp::start().await,
        MockSmtp::start().await,
    );
    let account = |server: &MockSmtp| json!({ "identifier": "me@work.example", "protocol": "SMTP", "smtp": server.input() });
    let (slow, quick) =
        (ann.new_identity(account(&silent)).await, bob.new_identity(account(&healthy)).await);
    silent.log().fault = Some(("RCPT", Fault::Silence));
    let mut waiting = Vec::new();
    for _ in 0..40 {
        let draft = ann
            .new_draft(json!({ "identityId": slow["id"], "participants": to(&["jo@a.example"]) }))
            .await;
        ann.send(&draft).await;
        waiting.push(draft);
    }
    eventually("the sends to stall", async || (silent.log().faults_hit >= 4).then_some(())).await;
    for (user, identity) in
        [(&bob, quick), (&bob, bob.local_identity().await), (&ann, ann.local_identity().await)]
    {
        let draft = user
            .new_draft(
                json!({ "identityId": identity["id"], "participants": to(&["jo@a.example"]) }),
            )
            .await;
        user.send(&draft).await;
        user.until(&draft, "SENT").await;
    }
    gateway.fall_quiet().await;
    assert_eq!(silent.log().faults_hit, 4);

    ann.on_identity("identityDelete", &slow).await;
    for draft in &waiting {
        assert!(
            text(&ann.until(draft, "FAILED").await["deliveries"][0]["lastError"])
                .contains("deleted")
        );
    }
    assert!(silent.log().mails.is_empty());
}
