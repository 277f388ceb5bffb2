use futures_util::future::join_all;
use mail_parser::MimeHeaders;
use serde_json::{Value, json};

use crate::support::{
    Client, Gateway, Process, Site, eventually,
    mock_mail::{Fault, Mail, MockSmtp, PASSWORD},
    pluck, refusals, text, to, with,
};

/// The relay then carries nothing but drafts.
async fn start(settings: &[(&str, &str)]) -> (Gateway, Client) {
    let gateway = Gateway::with(&[&[("notifications.sender", "false")], settings].concat()).await;
    let ann = gateway.user("ann");
    (gateway, ann)
}

async fn sent(input: Value) -> Mail {
    let (gateway, ann) = start(&[]).await;
    let draft = ann.new_draft(with(json!({ "participants": to(&["bo@x.example"]) }), input)).await;
    ann.send(&draft).await;
    ann.until(&draft, "SENT").await;
    let mails = gateway.relay.log().mails.clone();
    assert_eq!(mails.len(), 1);
    mails[0].clone()
}

#[tokio::test]
async fn a_local_draft_goes_through_the_relay_as_its_own_address_and_without_bcc() {
    let (gateway, ann) = start(&[]).await;
    let people = json!([
        { "type": "FROM", "address": "boss@example.org" },
        { "type": "TO", "address": "bo@x.example" },
        { "type": "CC", "address": "BO@x.example" },
        { "type": "BCC", "address": "hidden@x.example" },
        { "type": "REPLY_TO", "address": "replies@x.example" },
    ]);
    let draft = ann.new_draft(json!({ "participants": people, "importanceLevel": 5, "inReplyTo": "<earlier@x.example>" })).await;
    assert_eq!(ann.send(&draft).await["draft"]["status"], "SCHEDULED");
    let done = ann.until(&draft, "SENT").await;

    let mail = gateway.relay.log().mails[0].clone();
    let parsed = mail.parsed();
    assert_eq!(
        (mail.from.as_str(), &mail.to),
        ("ann@example.org", &vec!["bo@x.example".to_owned(), "hidden@x.example".to_owned()])
    );
    assert_eq!(parsed.from().unwrap().first().unwrap().address(), Some("ann@example.org"));
    assert_eq!(
        (parsed.message_id(), parsed.in_reply_to().as_text()),
        (Some(text(&draft["messageId"])), Some("earlier@x.example"))
    );
    assert_eq!(parsed.header_raw("Importance").unwrap().trim(), "high");
    assert!(parsed.reply_to().is_some() && !String::from_utf8_lossy(&mail.raw).contains("hidden"));

    let log =
        ann.draft(&draft, "history { changelog { nodes { operation mailbox } } }").await["history"]
            ["changelog"]["nodes"]
            .take();
    assert_eq!(pluck(&log, "mailbox"), ["Drafts", "Outbox", "Outbox", "Sent"]);
    assert_eq!(pluck(&log, "operation"), ["APPEND", "MOVE", "APPEND", "MOVE"]);
    assert_eq!(refusals(&ann.save(&done, json!({ "body": "late" })).await), ["WRONG_STATE id"]);
    assert_eq!(ann.get("{ drafts { totalCount } }").await["totalCount"], 0);
}

#[tokio::test]
async fn a_label_full_of_punctuation_is_one_recipient() {
    let label = r#"Lee, Ann (Billing) :: "HQ""#;
    let mail = sent(
        json!({ "participants": [{ "type": "TO", "address": "lee@x.example", "label": label }] }),
    )
    .await;
    let parsed = mail.parsed();
    assert_eq!(
        parsed.to().unwrap().iter().map(|to| (to.name(), to.address())).collect::<Vec<_>>(),
        [(Some(label), Some("lee@x.example"))]
    );
}

#[tokio::test]
async fn line_breaks_in_a_subject_or_label_add_no_header_and_no_recipient() {
    let attack = "Hi\r\nBcc: x@example.org";
    let mail = sent(json!({ "subject": attack, "participants": [{ "type": "TO", "address": "bo@x.example", "label": attack }] })).await;
    assert_eq!((mail.subject().as_str(), mail.parsed().bcc()), ("Hi Bcc: x@example.org", None));
    assert_eq!(mail.to, ["bo@x.example"]);
}

#[tokio::test]
async fn an_international_domain_goes_as_punycode() {
    assert_eq!(
        sent(json!({ "participants": to(&["ann@bücher.example"]) })).await.to,
        ["ann@xn--bcher-kva.example"]
    );
}

#[tokio::test]
async fn long_headers_long_lines_and_a_lone_dot_arrive_unchanged() {
    let references: Vec<String> =
        (0..60).map(|n| format!("reference-number-{n}@x.example")).collect();
    let (body, subject) =
        (format!("{}\n.\n..\ntrailing space \nthe end", "x".repeat(5000)), "y".repeat(3000));
    let mail = sent(json!({ "subject": subject, "body": body, "references": references })).await;
    assert!(mail.raw.split(|byte| *byte == b'\n').all(|line| line.len() <= 999));
    assert_eq!((mail.text(), mail.subject()), (body, subject));
    assert_eq!(mail.parsed().references().as_text_list().unwrap(), references);
}

#[tokio::test]
async fn html_goes_with_a_text_alternative() {
    let mail = sent(json!({ "body": "<p>Hi <b>Bo</b></p><p>Bye</p>", "bodyIsPlain": false })).await;
    assert_eq!(mail.parsed().content_type().unwrap().subtype(), Some("alternative"));
    assert_eq!(
        (mail.text().as_str(), &*mail.parsed().body_html(0).unwrap()),
        ("Hi Bo\n\nBye", "<p>Hi <b>Bo</b></p><p>Bye</p>")
    );
}

#[tokio::test]
async fn of_three_recipients_one_fails_one_is_retried_alone_and_one_gets_it_once() {
    let (gateway, ann) = start(&[]).await;
    let draft = ann.new_draft(json!({ "subject": "private", "participants": to(&["refuse@x.example", "defer@x.example", "ok@x.example"]) })).await;
    ann.send(&draft).await;
    let first = eventually("the first attempt", async || {
        Some(ann.until(&draft, "SENDING").await).filter(|now| now["deliveries"][0]["attempts"] == 1)
    })
    .await;
    assert_eq!(pluck(&first["deliveries"], "status"), ["FAILED", "PENDING", "SENT"]);

    assert_eq!(refusals(&ann.on_draft("draftCancelSend", &draft, "").await), ["WRONG_STATE id"]);
    gateway.wait(5);
    let done = ann.until(&draft, "SENT").await;
    assert_eq!(
        (pluck(&done["deliveries"], "status"), &done["deliveries"][0]["lastError"]),
        (vec!["FAILED", "SENT", "SENT"], &json!("550 No such mailbox"))
    );
    assert_eq!(
        gateway.relay.log().mails.iter().map(|mail| mail.to.join(" ")).collect::<Vec<_>>(),
        ["ok@x.example", "defer@x.example"]
    );
    let told =
        ann.get("{ notifications(first: 1) { nodes { kind data } } }").await["nodes"][0].take();
    assert_eq!((&told["kind"], &told["data"]["draftId"]), (&json!("SEND_FAILED"), &draft["id"]));
    assert!(!told.to_string().contains("private"));
}

#[tokio::test]
async fn send_clicked_twice_on_two_nodes_is_one_mail() {
    let (gateway, ann) = start(&[]).await;
    let second = gateway.site.node(&[]).await;
    let tabs = [ann.clone(), ann.at(&second.url)];
    let draft = ann.new_draft(json!({ "participants": to(&["bo@x.example"]) })).await;
    for payload in join_all(tabs.iter().cycle().take(6).map(|tab| tab.send(&draft))).await {
        assert!(refusals(&payload).is_empty());
    }
    let done = ann.until(&draft, "SENT").await;
    assert_eq!(ann.send(&draft).await["draft"]["status"], "SENT");
    assert_eq!(refusals(&ann.send(&done).await), ["WRONG_STATE id"]);
    assert_eq!(gateway.relay.log().mails.len(), 1);
}

#[tokio::test]
async fn only_the_revision_that_was_seen_is_sent_and_only_when_it_has_no_problems() {
    let (_gateway, ann) = start(&[]).await;
    let draft = ann.new_draft(json!({})).await;
    assert_eq!(refusals(&ann.send(&draft).await), ["NO_RECIPIENTS participants"]);
    let newer = ann.saved(&draft, json!({ "participants": to(&["bo@"]) })).await;
    assert_eq!(refusals(&ann.send(&draft).await), ["CONFLICT revision"]);
    assert_eq!(refusals(&ann.send(&newer).await), ["INVALID_RECIPIENT participants.0.address"]);
}

#[tokio::test]
async fn a_scheduled_send_waits_for_its_time_and_can_be_undone() {
    let (gateway, ann) = start(&[]).await;
    let time = postern::testing::format_time(gateway.clock.now() + chrono::TimeDelta::hours(1));
    let mut drafts = Vec::new();
    for subject in ["undone", "kept"] {
        let draft = ann
            .new_draft(json!({ "subject": subject, "participants": to(&["bo@x.example"]) }))
            .await;
        ann.on_draft("draftSend", &draft, &format!("revision: 1, sendAt: \"{time}\"")).await;
        drafts.push(draft);
    }
    gateway.wait(3000);
    assert_eq!(refusals(&ann.on_draft("draftDelete", &drafts[0], "").await), ["WRONG_STATE id"]);
    assert_eq!(ann.on_draft("draftCancelSend", &drafts[0], "").await["draft"]["status"], "EDITING");
    assert_eq!(
        refusals(&ann.send(&drafts[0]).await),
        ["CONFLICT revision"],
        "a late repeat does not redo what was undone"
    );

    gateway.wait(600);
    assert!(text(&ann.until(&drafts[1], "SENT").await["sentAt"]) >= time.as_str());
    assert_eq!(gateway.relay.log().mails.iter().map(Mail::subject).collect::<Vec<_>>(), ["kept"]);
    assert_eq!(
        refusals(&ann.on_draft("draftCancelSend", &drafts[1], "").await),
        ["WRONG_STATE id"]
    );
}

#[tokio::test]
async fn a_delay_leaves_time_to_undo_however_slow_the_clients_clock_is() {
    let (gateway, ann) = start(&[]).await;
    let draft = ann.new_draft(json!({ "participants": to(&["bo@x.example"]) })).await;
    let refused = ann.on_draft("draftSend", &draft, "revision: 1, delaySeconds: -1").await;
    assert_eq!(refusals(&refused), ["INVALID delaySeconds"]);

    let earliest =
        postern::testing::format_time(gateway.clock.now() + chrono::TimeDelta::minutes(10));
    let arguments = r#"revision: 1, sendAt: "2001-01-01T00:00:00Z", delaySeconds: 600"#;
    ann.on_draft("draftSend", &draft, arguments).await;
    assert!(text(&ann.draft(&draft, "sendAt").await["sendAt"]) >= earliest.as_str());
    gateway.wait(600);
    ann.until(&draft, "SENT").await;
}

#[tokio::test]
async fn the_relay_takes_so_many_recipients_an_hour() {
    let (gateway, ann) = start(&[("limits.relay_recipients_per_hour", "3")]).await;
    let input = json!({ "participants": to(&["a@x.example", "b@x.example"]) });
    let (first, second) = (ann.new_draft(input.clone()).await, ann.new_draft(input).await);
    ann.send(&first).await;
    let again =
        format!("mutation {{ draftSend(id: {}, revision: 1) {{ __typename }} }}", second["id"]);
    assert_eq!(ann.ask(&again).await.code(), "RATE_LIMITED");
    ann.until(&first, "SENT").await;
    let too_many = ann.new_draft(json!({ "participants": to(&["a@x.example", "b@x.example", "c@x.example", "d@x.example"]) })).await;
    assert_eq!(refusals(&ann.send(&too_many).await), ["TOO_LARGE"]);
    gateway.wait(3601);
    assert_eq!(ann.ask(&again).await.code(), "");
}

#[tokio::test]
async fn a_remote_draft_uses_its_own_server_and_a_refused_password_is_tried_once() {
    let ((gateway, ann), server) = (start(&[]).await, MockSmtp::start().await);
    let identity = ann
        .new_identity(
            json!({ "identifier": "ann@work.example", "protocol": "SMTP", "smtp": server.input() }),
        )
        .await;
    let draft = ann
        .new_draft(json!({ "identityId": identity["id"], "participants": to(&["bo@x.example"]) }))
        .await;

    server.log().fault = Some(("AUTH", Fault::Answer("535 5.7.8 No")));
    ann.send(&draft).await;
    let failed = ann.until(&draft, "FAILED").await;
    assert_eq!(ann.inbox().await[0], "SEND_FAILED");
    assert_eq!(server.log().faults_hit, 1);

    server.log().fault = None;
    ann.send(&ann.saved(&failed, json!({ "body": "second try" })).await).await;
    ann.until(&draft, "SENT").await;
    assert_eq!(server.mails_for("bo@x.example")[0].from, "ann@work.example");
    assert_eq!(server.log().secrets.last().unwrap(), PASSWORD);
    assert_eq!(gateway.relay.log().connections, 0);
}

#[tokio::test]
async fn a_lost_answer_to_the_final_dot_is_unconfirmed_and_never_retried() {
    let closing = ["421 4.3.2 Shutting down", "421 4.4.0 Lost connection to relay", "421 Closing"];
    for fault in closing.map(Fault::Answer).into_iter().chain([Fault::HangUp]) {
        let (gateway, ann) = start(&[]).await;
        gateway.relay.log().fault = Some((".", fault));
        let draft = ann.new_draft(json!({ "participants": to(&["bo@x.example"]) })).await;
        ann.send(&draft).await;
        assert_eq!(
            pluck(&ann.until(&draft, "UNCONFIRMED").await["deliveries"], "status"),
            ["UNCONFIRMED"]
        );
        assert_eq!(ann.inbox().await[0], "SEND_FAILED");
        assert_eq!(
            gateway.database.number("SELECT count(*) FROM jobs WHERE kind = 'SEND'").await,
            0
        );
        assert_eq!(ann.on_draft("draftCancelSend", &draft, "").await["draft"]["status"], "EDITING");
    }
}

#[tokio::test]
async fn a_mail_that_a_servers_policy_puts_off_at_the_final_dot_waits_for_another_try() {
    let (gateway, ann) = start(&[]).await;
    gateway.relay.log().fault = Some((".", Fault::Answer("421 4.7.0 Try again later")));
    let draft = ann.new_draft(json!({ "participants": to(&["bo@x.example"]) })).await;
    ann.send(&draft).await;
    let delivery = eventually("an attempt", async || {
        let delivery = ann.until(&draft, "SENDING").await["deliveries"][0].take();
        (!delivery["lastError"].is_null()).then_some(delivery)
    })
    .await;
    assert_eq!(delivery["status"], "PENDING");
}

#[tokio::test]
async fn a_server_killed_at_any_step_sends_once_or_says_unconfirmed() {
    let steps = ["SCHEDULED", "GREETING", "EHLO", "AUTH", "MAIL", "RCPT", "DATA", ".", "QUIT"];
    join_all(steps.map(async |step| {
        let site = Site::new(&[("notifications.sender", "false")]).await;
        let server = MockSmtp::start().await;
        let mut process = Process::start(&["serve"], &site.variables(&[]));
        let ann = Client::new(&process.url().await, Some(site.token("ann", json!({}))));
        let identity = ann.new_identity(json!({ "identifier": "ann@work.example", "protocol": "SMTP", "smtp": server.input() })).await;
        let draft = ann.new_draft(json!({ "identityId": identity["id"], "participants": to(&["bo@x.example"]) })).await;

        server.log().fault = Some((step, Fault::Silence));
        let time = site.clock.now() + chrono::TimeDelta::minutes(if step == "SCHEDULED" { 10 } else { 0 });
        ann.on_draft("draftSend", &draft, &format!("revision: 1, sendAt: \"{}\"", postern::testing::format_time(time))).await;
        match step {
            "SCHEDULED" => {}
            "QUIT" => drop(ann.until(&draft, "SENT").await),
            _ => eventually(step, async || (server.log().faults_hit > 0).then_some(())).await,
        }
        drop(process);

        server.log().fault = None;
        site.wait(900);
        let restarted = site.node(&[]).await;
        ann.at(&restarted.url).until(&draft, if step == "." { "UNCONFIRMED" } else { "SENT" }).await;
        assert_eq!(server.log().mails.len(), 1, "killed at {step}");
    }))
    .await;
}

#[tokio::test]
async fn a_send_that_is_waiting_to_try_again_can_be_stopped_while_nobody_has_the_mail() {
    let (gateway, ann) = start(&[]).await;
    gateway.relay.log().fault = Some(("GREETING", Fault::HangUp));
    let draft = ann.new_draft(json!({ "participants": to(&["bo@x.example"]) })).await;
    ann.send(&draft).await;
    eventually("an attempt", async || {
        (ann.until(&draft, "SENDING").await["deliveries"][0]["attempts"] != 0).then_some(())
    })
    .await;
    assert_eq!(ann.on_draft("draftCancelSend", &draft, "").await["draft"]["status"], "EDITING");
    assert_eq!(gateway.database.number("SELECT count(*) FROM jobs WHERE kind = 'SEND'").await, 0);
}
