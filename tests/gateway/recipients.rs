//! From what a person types to who gets the mail. `real/postfix.rs` has what real servers do.

use serde_json::{Value, json};

use crate::support::{
    Gateway, items,
    mock_mail::{Fault, MockSmtp},
    pluck, refusals, text, to,
};

async fn start() -> Gateway {
    Gateway::with(&[("notifications.sender", "false")]).await
}

#[tokio::test]
async fn whatever_was_typed_each_address_in_it_gets_the_mail_or_is_named_in_a_problem() {
    let gateway = start().await;
    let (ann, mut random, mut sent) = (gateway.user("ann"), fastrand::Rng::with_seed(1), 0);
    let forms = [
        "@",
        "<@>",
        "Max Roe <@>",
        "Roe, Max <@>",
        "\"Roe, Max\" <@>",
        "mailto:@",
        "@ (Max)",
        "'@'",
        "\u{200e}@\u{200b}",
        "\"@",
        "Max (@)",
        "<@",
    ];
    for round in 0..80 {
        let addresses: Vec<String> =
            (0..random.usize(1..4)).map(|n| format!("p{round}.{n}@a.example")).collect();
        let mut typed = String::new();
        for address in &addresses {
            typed += &random.choice(forms).unwrap().replace('@', address);
            typed += random.choice([", ", ";", "\n", "\t", " ", "\r\n"]).unwrap();
        }
        let draft = ann.new_draft(json!({ "participants": to(&[&typed]) })).await;
        let problems = ann.draft(&draft, "problems { message }").await["problems"].take();
        for address in &addresses {
            let is_recipient = pluck(&draft["participants"], "address").contains(&address.as_str());
            assert!(
                is_recipient || problems.to_string().contains(address),
                "{address} in {typed:?}"
            );
        }
        assert_eq!(refusals(&ann.send(&draft).await).len(), items(&problems).len());
        if items(&problems).is_empty() {
            ann.until(&draft, "SENT").await;
            assert_eq!(gateway.relay.log().mails.last().unwrap().to, addresses, "{typed:?}");
            sent += 1;
        }
    }
    assert!(sent > 40, "only {sent} could be sent");
}

#[tokio::test]
async fn a_name_that_hides_a_recipient_or_a_domain_that_cannot_exist_is_a_problem() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    for (label, address, field) in [
        ("Jo <jo@a.example>, Max", "max@b.example", "label"),
        ("jo@a.example\nMax Roe", "max@b.example", "label"),
        ("Max", "max@-b.example", "address"),
    ] {
        let draft = ann
            .new_draft(
                json!({ "participants": [{ "type": "TO", "label": label, "address": address }] }),
            )
            .await;
        assert_eq!(
            refusals(&ann.send(&draft).await),
            [format!("INVALID_RECIPIENT participants.0.{field}")]
        );
    }
}

#[tokio::test]
async fn bad_references_are_dropped_and_a_long_thread_keeps_its_first_and_newest() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    let given = json!(["<a@x>", "not an id", "<b@x> <c@x>", "", "<d@x\r\nBcc: e@x>"]);
    assert_eq!(
        ann.new_draft(json!({ "references": given })).await["references"],
        json!(["a@x", "b@x", "c@x"])
    );
    let many: Vec<String> = (0..600).map(|n| format!("{n}@x")).collect();
    let kept =
        ann.new_draft(json!({ "references": many, "inReplyTo": "last@x" })).await["references"]
            .take();
    assert_eq!((items(&kept).len(), text(&kept[0]), text(&kept[499])), (500, "0@x", "last@x"));
}

#[tokio::test]
async fn any_answer_for_too_many_recipients_is_no_failure() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    for (most, answer) in [
        (4, "552 5.5.3 That is enough"),
        (4, "550 Too many recipients"),
        (4, "451 4.5.3 Enough"),
        (1, "421 4.7.0 That is enough"),
    ] {
        gateway.relay.log().most_recipients = Some((most, answer));
        let addresses: Vec<String> =
            (0..9).map(|n| format!("{}.{n}@a.example", &answer[..3])).collect();
        let draft = ann.new_draft(json!({ "participants": to(&[&addresses.join(",")]) })).await;
        ann.send(&draft).await;
        let done = ann.until(&draft, "SENT").await;
        assert!(
            items(&done["deliveries"])
                .iter()
                .all(|one| one["status"] == "SENT" && one["attempts"] == 1),
            "{done}"
        );
        assert!(addresses.iter().all(|address| gateway.relay.mails_for(address).len() == 1));
    }
}

#[tokio::test]
async fn a_refusal_in_the_middle_of_the_mail_is_final_and_names_the_size() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    gateway.relay.log().most_bytes = Some(2000);
    // One that fits the sockets' buffers, and one that does not.
    for size in [5000, 12 << 20] {
        let draft = ann.new_draft(json!({ "participants": to(&["jo@a.example"]) })).await;
        ann.upload(&draft, "a.bin", "application/pdf", &vec![0; size]).await;
        ann.send(&ann.draft(&draft, "id revision").await).await;
        let delivery = ann.until(&draft, "FAILED").await["deliveries"][0].take();
        assert!(
            delivery["attempts"] == 1
                && text(&delivery["lastError"]).starts_with("552 At most 2000 bytes (the mail has"),
            "{delivery}"
        );
    }
}

#[tokio::test]
async fn a_recipients_verdict_outlasts_a_broken_connection() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    gateway.relay.log().fault = Some(("DATA", Fault::HangUp));
    let draft =
        ann.new_draft(json!({ "participants": to(&["refuse@a.example", "jo@a.example"]) })).await;
    ann.send(&draft).await;
    let tried = |draft: &Value| draft["deliveries"][1]["attempts"] == 1;
    let after = crate::support::eventually("an attempt", async || {
        Some(ann.until(&draft, "SENDING").await).filter(tried)
    })
    .await;
    assert_eq!(pluck(&after["deliveries"], "status"), ["FAILED", "PENDING"]);
}

#[tokio::test]
async fn a_server_that_has_a_sign_in_is_not_added_without_a_password() {
    let (gateway, server) = (start().await, MockSmtp::start().await);
    let smtp = crate::support::with(server.input(), json!({ "password": null }));
    let refused = gateway
        .user("ann")
        .add_identity(json!({ "identifier": "ann@work.example", "protocol": "SMTP", "smtp": smtp }))
        .await;
    assert_eq!(pluck(&refused["checks"], "message"), ["The server asks for a password."]);
}

#[tokio::test]
async fn an_address_at_which_the_server_hangs_up_holds_back_no_other() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "subject": "Hi", "participants": to(&["jo@a.example, choke@a.example, max@a.example"]) })).await;
    ann.send(&draft).await;
    for address in ["jo@a.example", "max@a.example"] {
        gateway.relay.mail(address, "Hi").await;
    }
    assert_eq!(ann.until(&draft, "SENDING").await["deliveries"][1]["status"], "PENDING");
}

#[tokio::test]
async fn a_server_that_knows_only_helo_gets_the_mail() {
    let gateway = start().await;
    gateway.relay.log().fault = Some(("EHLO", Fault::Answer("502 Not implemented")));
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "participants": to(&["jo@a.example"]) })).await;
    ann.send(&draft).await;
    ann.until(&draft, "SENT").await;
}

#[tokio::test]
async fn an_unconfirmed_mail_that_is_sent_again_skips_those_who_were_accepted() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    for (first, later, edit, copies) in [
        ("al@x.example", "defer1@x.example", json!({}), 1),
        ("bo@x.example", "defer2@x.example", json!({ "body": "Other words" }), 2),
    ] {
        let draft = ann.new_draft(json!({ "participants": to(&[first, later]) })).await;
        ann.send(&draft).await;
        crate::support::eventually("the first recipient", async || {
            let sent = ann.draft(&draft, "deliveries { status }").await;
            (sent["deliveries"][0]["status"] == "SENT").then_some(())
        })
        .await;
        gateway.relay.log().fault = Some((".", Fault::HangUp));
        gateway.wait(3600);
        ann.until(&draft, "UNCONFIRMED").await;
        let undone = ann.on_draft("draftCancelSend", &draft, "").await["draft"].take();
        gateway.relay.log().fault = None;

        ann.send(&ann.saved(&undone, edit).await).await;
        assert_eq!(pluck(&ann.until(&draft, "SENT").await["deliveries"], "status"), ["SENT"; 2]);
        assert_eq!([first, later].map(|one| gateway.relay.mails_for(one).len()), [copies, 2]);
    }
}
