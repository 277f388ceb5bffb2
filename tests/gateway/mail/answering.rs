use serde_json::{Value, json};

use super::inbox::{Inbox, fetch, mail, rich_mail};
use crate::support::{eventually, items, pluck, refusals, text, to};

super::on_every_store!(
    a_reply_quotes_goes_to_the_others_and_joins_the_conversation,
    a_forward_takes_the_files_along
);

const DRAFT: &str = "draft { id revision subject body bodyIsPlain inReplyTo references alias participants { type address } attachments { fileName contentId link } }";

pub async fn start(inbox: &Inbox, mutation: &str, message: &Value, arguments: &str) -> Value {
    let mut payload =
        inbox.client.mutate(&format!("{mutation}(messageId: {message} {arguments})"), DRAFT).await;
    assert!(refusals(&payload).is_empty(), "{payload}");
    payload["draft"].take()
}

fn people(draft: &Value) -> Vec<String> {
    items(&draft["participants"])
        .iter()
        .map(|person| format!("{} {}", text(&person["type"]), text(&person["address"])))
        .collect()
}

async fn a_reply_quotes_goes_to_the_others_and_joins_the_conversation(inbox: Inbox) {
    let own = &inbox.address;
    let headers = format!(
        "Date: Mon, 1 Jan 2024 00:00:00 +0000\nMessage-ID: <m2@a.example>\nReferences: <m1@a.example>\nReply-To: list@a.example\nTo: {}, max@b.example\nCc: MAX@b.example, sam@c.example, undisclosed:;\n",
        own.to_uppercase()
    );
    let id = inbox.open(mail("Plan", &headers, "One.\n> Older."), "id").await["id"].take();
    assert_eq!(
        people(&start(&inbox, "draftReply", &id, "").await),
        ["TO list@a.example".to_owned(), format!("FROM {own}")]
    );
    let arguments = format!("all: true, id: \"{}\"", uuid::Uuid::new_v4());
    let draft = start(&inbox, "draftReply", &id, &arguments).await;
    assert_eq!(people(&draft)[..3], ["TO list@a.example", "TO max@b.example", "CC sam@c.example"]);
    assert_eq!(
        json!([draft["subject"], draft["references"], people(&draft).len()]),
        json!(["Re: Plan", ["m1@a.example", "m2@a.example"], 4])
    );
    assert_eq!(
        draft["body"],
        "\n\nOn 2024-01-01 00:00 UTC, Jo Lee <jo@a.example> wrote:\n> One.\n>> Older.\n"
    );
    assert_eq!(start(&inbox, "draftReply", &id, &arguments).await, draft);

    assert_eq!(inbox.message(&id, "answered").await["answered"], false);
    let cursor = inbox.client.get("{ me { changeCursor } }").await["changeCursor"].take();
    let mut subscriber =
        crate::support::subscriber::Socket::following(&inbox.client, &cursor).await;
    inbox.client.send(&draft).await;
    // SCHEDULED, SENDING and SENT, and then one for the copy and the mark.
    for _ in 0..4 {
        while subscriber.change().await["id"] != draft["id"] {}
    }
    assert_eq!(inbox.message(&id, "answered").await["answered"], true);
    let conversation = inbox
        .message(&id, "conversation { id subject seen mailbox { role } }")
        .await["conversation"]
        .take();
    assert_eq!(pluck(&conversation, "subject"), ["Plan", "Re: Plan"]);
    assert_eq!(
        json!([conversation[1]["mailbox"]["role"], conversation[1]["seen"]]),
        json!(["SENT", true])
    );
    let follow_up = start(&inbox, "draftReply", &conversation[1]["id"], "").await;
    assert_eq!(
        (text(&follow_up["subject"]), &people(&follow_up)[..2]),
        ("Re: Plan", &people(&draft)[..2])
    );

    for (from, count) in [("MAILER-DAEMON", 0), (own, 1)] {
        let mail = format!("From: {from}\r\nTo: {own}\r\nSubject: Alone\r\n\r\nx\r\n");
        let id = inbox.open(mail, "id").await["id"].take();
        let people = people(&start(&inbox, "draftReply", &id, "all: true").await);
        assert_eq!(people.iter().filter(|one| one.starts_with("TO")).count(), count, "{from}");
    }

    let html = start(&inbox, "draftReply", &inbox.open(rich_mail(""), "id").await["id"], "").await;
    let body = text(&html["body"]);
    assert!(
        html["bodyIsPlain"] == false && body.contains("<blockquote") && body.contains("Grüße"),
        "{body}"
    );
    assert!(
        ["teal", "far.example", "x()"].iter().all(|unwanted| !body.contains(unwanted)),
        "{body}"
    );
}

async fn a_forward_takes_the_files_along(inbox: Inbox) {
    let raw = rich_mail("");
    let id = inbox.open(&raw, "id").await["id"].take();
    let whole = start(&inbox, "draftForward", &id, "asAttachment: true").await;
    assert_eq!(pluck(&whole["attachments"], "fileName"), ["Grüße.eml"]);
    assert_eq!(fetch(&whole["attachments"][0]["link"]).await, raw.as_bytes());

    let draft = start(&inbox, "draftForward", &id, "").await;
    assert_eq!((text(&draft["subject"]), &draft["inReplyTo"]), ("Fwd: Grüße", &Value::Null));
    assert!(
        text(&draft["body"])
            .contains(&format!("cid:{}", text(&draft["attachments"][0]["contentId"])))
    );
    assert!(text(&draft["body"]).contains(r#"src="https://far.example/seen""#), "{draft}");
    let shown = inbox.client.draft(&draft, "html").await;
    assert!(!text(&shown["html"]).contains(" src=\"https://far.example"), "{shown}");
    inbox
        .client
        .update_identity(&inbox.identity, json!({ "sentMailbox": ["Mine", "Outgoing"] }))
        .await;
    inbox
        .client
        .send(&inbox.client.saved(&draft, json!({ "participants": to(&["max@b.example"]) })).await)
        .await;
    eventually("the mark", async || {
        (inbox.message(&id, "keywords").await["keywords"] == json!(["$Forwarded"])).then_some(())
    })
    .await;
    let sent =
        inbox.mailbox("SENT", "path messages { nodes { attachments { fileName link } } }").await;
    let files = &sent["messages"]["nodes"][0]["attachments"];
    assert_eq!(
        (&sent["path"], pluck(files, "fileName")),
        (&json!(["Mine", "Outgoing"]), vec!["attachment.png", "ü.pdf", "message.eml"])
    );
    assert_eq!(fetch(&files[1]["link"]).await, b"%PDF");
}
