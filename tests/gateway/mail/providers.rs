//! Mocks of what the large providers do differently, after their documentation. None of them was contacted.

use serde_json::{Value, json};

use super::{
    faults::{ask_inbox, outcome, start},
    inbox::{append, fetch, mail, minute},
    proxy::Rule,
};
use crate::support::{items, pluck, text};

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

    let id = inbox.client.get("{ messages(role: null) { nodes { id } } }").await["nodes"][0]["id"]
        .take();
    proxy.log().rules = vec![("-X-GM-LABELS (\\Inbox)", Rule::Answer("$ OK Success"))];
    for role in ["ARCHIVE", "INBOX"] {
        let moved = inbox
            .change(&format!(
                "messagesMove(ids: [{id}], mailboxId: {})",
                inbox.mailbox(role, "id").await["id"]
            ))
            .await;
        assert_eq!(
            (&moved["userErrors"], &moved["messages"][0]["id"], proxy.count("-X-GM-LABELS")),
            (&json!([]), &id, 1)
        );
    }
    assert_eq!(inbox.subjects("role: INBOX").await, "labelled");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn microsoft_searches_only_ascii_lists_uids_without_mail_and_may_not_be_connected() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    proxy.log().capabilities = Some("AUTH=PLAIN UIDPLUS MOVE NAMESPACE IDLE");
    inbox.add_numbered(2).await;
    let utf8 = "MIME-Version: 1.0\nContent-Type: text/plain; charset=utf-8\n";
    for text in ["To TROMSØ.", "To Tromso."] {
        inbox.add(mail(text, utf8, text)).await;
    }
    let appointment =
        append("Calendar", "", minute(0), mail("meeting", utf8, "In Tromsø.").as_bytes());
    inbox.imap(&[b"CREATE Calendar", b"CREATE Contacts", b"CREATE Tasks", &appointment]).await;
    proxy.log().replacements = vec![("* SEARCH 1 2 3 4\r", "* SEARCH 1 2 3 4 77\r")];
    proxy.log().rules = vec![(
        "CHARSET UTF-8",
        Rule::Answer("$ NO [BADCHARSET (US-ASCII)] The specified charset is not supported."),
    )];
    assert_eq!(inbox.subjects("role: null, filter: { search: \"tromsø\" }").await, "To TROMSØ.");
    assert_eq!(pluck(&json!(inbox.messages("excerpt").await), "excerpt")[2..], ["Text."; 2]);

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

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn yahoo_takes_only_short_lines_and_says_so_where_it_hides_old_mail() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    proxy.log().capabilities = Some("AUTH=PLAIN UIDPLUS MOVE UIDONLY MESSAGELIMIT=100000");
    inbox.add_all("INBOX", (0..800).map(|n| (mail("x", "", ""), minute(n % 2 * 1000 + n)))).await;
    let (mut ids, mut after) = (Vec::new(), Value::Null);
    for _ in 0..4 {
        let mut page = inbox.client.get(&format!("{{ messages(first: 100, after: {after}) {{ complete nodes {{ id }} pageInfo {{ endCursor }} }} }}")).await;
        ids.extend(items(&page["nodes"]).iter().map(|one| one["id"].clone()));
        assert_eq!(page["complete"], true);
        after = page["pageInfo"]["endCursor"].take();
    }
    let kept = inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take();
    let moved = inbox
        .client
        .mutate(&format!("messagesMove(ids: {}, mailboxId: {kept})", json!(ids)), "messages { id }")
        .await;
    assert_eq!(items(&moved["messages"]).len(), 400);
    assert!(
        proxy.log().commands.iter().all(|line| line.len() < 1000) && proxy.count("UID MOVE") > 1
    );

    proxy.log().replacements = vec![("* 400 EXISTS", "* 10000 EXISTS")];
    let page =
        inbox.client.get(&format!("{{ mailbox(id: {kept}) {{ messages {{ complete }} }} }}")).await;
    assert_eq!(page["messages"]["complete"], false);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn answers_that_bend_the_grammar_are_read_and_a_throttled_fetch_is_reported() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    inbox.add_numbered(2).await;
    let kept = inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take();
    proxy.log().rules = vec![
        ("RETURN (COUNT) UNDELETED UNSEEN", Rule::Answer("* SEARCH 1 2\r\n$ OK Done")),
        ("\"*\" RETURN", Rule::Answer("$ BAD Unknown option")),
        // NetEase.
        (
            "STATUS \"Kept\"",
            Rule::Answer("* STATUS Kept (MESSAGES 0 UNSEEN 0 UIDVALIDITY 1)\r\n$ OK Done"),
        ),
    ];
    proxy.log().replacements = vec![("BODY[1]<0>", "BODY[1]<0.65536>")];
    let all = inbox.account("mailboxes { name unreadCount }").await["mailboxes"].take();
    assert_eq!(
        all,
        json!([{ "name": "INBOX", "unreadCount": 2 }, { "name": "Kept", "unreadCount": 0 }])
    );
    let ids = inbox.ids().await;
    assert_eq!(inbox.message(&ids[0], "text").await["text"], "Text.\n");
    let moved = inbox.change(&format!("messagesMove(ids: [{}], mailboxId: {kept})", ids[0])).await;
    assert_eq!(pluck(&moved["messages"], "subject"), ["2"]);

    // Yandex.
    proxy.log().rules =
        vec![("BODY.PEEK[1]", Rule::Answer("* 2 FETCH (BODY[1]<0> UID 3)\r\n$ OK Done"))];
    assert_eq!(inbox.open(mail("empty", "", ""), "text").await["text"], "");

    for answer in ["$ OK [THROTTLED] Done", "$ NO [UNAVAILABLE] Some messages could not be fetched"]
    {
        proxy.log().rules = vec![("HEADER.FIELDS", Rule::Answer(answer))];
        assert_eq!(
            outcome(&ask_inbox(&inbox, "messages { nodes { subject } }").await),
            "MAIL_UNAVAILABLE UNREACHABLE"
        );
    }
}
