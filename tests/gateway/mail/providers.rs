//! Mocks of what the large providers do differently, after their documentation. None of them was contacted.

use serde_json::{Value, json};

use super::{
    faults::{ask_inbox, outcome, start},
    inbox::{append, fetch, mail, minute},
    proxy::Rule,
};
use crate::support::{pluck, text};

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn gmail_deletes_through_its_trash_and_lists_a_mail_with_two_labels_once() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    proxy.log().capabilities =
        Some("AUTH=PLAIN UIDPLUS MOVE ESEARCH CONDSTORE NAMESPACE IDLE X-GM-EXT-1");
    proxy.log().replacements = vec![
        (") \".\" \"[Gmail].All Mail\"", " \\All) \".\" \"[Gmail].All Mail\""),
        (") \".\" \"[Gmail].Old Mail\"", " \\Trash) \".\" \"[Gmail].Old Mail\""),
    ];
    let labelled = mail("labelled", "", "");
    inbox
        .imap(&[
            b"CREATE \"[Gmail].All Mail\"",
            b"CREATE \"[Gmail].Old Mail\"",
            &append("\"[Gmail].All Mail\"", "", minute(0), labelled.as_bytes()),
        ])
        .await;
    inbox.add(&labelled).await;
    assert_eq!(inbox.subjects("role: null").await, "labelled");
    assert_eq!(inbox.mailbox("ARCHIVE", "name").await["name"], "All Mail");

    inbox.change(&format!("messagesDelete(ids: [{}], forever: true)", inbox.ids().await[0])).await;
    let steps: Vec<String> = proxy
        .log()
        .commands
        .iter()
        .filter(|line| line.contains("Old Mail") || line.contains("EXPUNGE"))
        .map(|line| line.split_once(' ').unwrap().1.to_owned())
        .collect();
    assert_eq!(
        steps[1..],
        ["UID MOVE 1 \"[Gmail].Old Mail\"", "SELECT \"[Gmail].Old Mail\"", "UID EXPUNGE 1"]
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn microsoft_searches_only_ascii_lists_uids_without_mail_and_may_not_be_connected() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    proxy.log().capabilities = Some("AUTH=PLAIN UIDPLUS MOVE NAMESPACE IDLE");
    inbox.add_numbered(2).await;
    proxy.log().rules = vec![
        (
            "CHARSET UTF-8",
            Rule::Answer("$ NO [BADCHARSET (US-ASCII)] The specified charset is not supported."),
        ),
        ("SEARCH", Rule::Answer("* SEARCH 1 2 77\r\n$ OK SEARCH completed.")),
    ];
    let reply =
        ask_inbox(&inbox, "messages(filter: { search: \"Tromsø\" }) { nodes { id } }").await;
    assert!(
        outcome(&reply).starts_with("MAIL_UNAVAILABLE") && reply.message().contains("only ASCII"),
        "{reply:?}"
    );
    assert_eq!(pluck(&json!(inbox.messages("excerpt").await), "excerpt"), ["Text."; 2]);

    proxy.log().rules = ["LIST", "NAMESPACE", "SELECT"]
        .map(|command| (command, Rule::Answer("$ BAD User is authenticated but not connected.")))
        .into();
    let checks = inbox.client.on_identity("identityCheck", &inbox.identity).await["checks"].take();
    assert!(
        checks[0]["outcome"] == "PROTOCOL_ERROR"
            && text(&checks[0]["message"]).contains("not connected"),
        "{checks}"
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn icloud_has_no_move_no_marked_folders_and_no_line_for_an_empty_search() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    proxy.log().capabilities = Some("AUTH=PLAIN UIDPLUS ESEARCH IDLE");
    proxy.log().rules = vec![("SUBJECT \"none\"", Rule::Answer("$ OK SEARCH completed"))];
    inbox.imap(&[b"CREATE \"Deleted Messages\""]).await;
    let raw = mail("only", "", "");
    let message = inbox.open(&raw, "id source { link }").await;
    assert_eq!(
        (
            fetch(&message["source"]["link"]).await,
            inbox.subjects("filter: { subject: \"none\" }").await
        ),
        (raw.into_bytes(), String::new())
    );
    let deleted = inbox.change(&format!("messagesDelete(ids: [{}])", message["id"])).await;
    assert_eq!(
        (
            text(&deleted["messages"][0]["mailbox"]["name"]),
            proxy.count("MOVE"),
            proxy.count("RFC822)")
        ),
        ("Deleted Messages", 0, 0)
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn yahoo_looks_at_only_so_many_messages_in_one_command() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    proxy.log().capabilities = Some("AUTH=PLAIN UIDPLUS MOVE IDLE MESSAGELIMIT=100");
    let appends: Vec<Vec<u8>> = (0..150)
        .map(|n| {
            append(
                "INBOX",
                "",
                minute(n),
                mail(if n == 3 { "early" } else { "x" }, "", "").as_bytes(),
            )
        })
        .collect();
    inbox.imap(&appends.iter().map(Vec::as_slice).collect::<Vec<_>>()).await;
    proxy.log().rules = vec![
        ("SEARCH 1:150", Rule::Answer("$ NO [MESSAGELIMIT 100] Too many")),
        ("SEARCH DELETED", Rule::Answer("$ NO [MESSAGELIMIT 100] Too many")),
    ];
    let found: Value = inbox
        .mailbox(
            "INBOX",
            "totalCount messages(filter: { subject: \"early\" }) { totalCount nodes { subject } }",
        )
        .await;
    assert_eq!(
        found,
        json!({ "totalCount": 150, "messages": { "totalCount": 1, "nodes": [{ "subject": "early" }] } })
    );
}
