//! Servers that refuse, stall, hang up, or break the grammar.

use serde_json::{Value, json};

use super::{
    answering,
    inbox::{DOVECOT, Inbox, append, arrived_until, mail, minute, rich_mail},
    proxy::{Proxy, Rule},
};
use crate::support::{Gateway, Reply, eventually, items, pluck, refusals, text, to};

pub async fn start(settings: &[(&str, &str)]) -> (Gateway, Proxy, Inbox) {
    let (gateway, proxy) = (Gateway::with(settings).await, Proxy::start().await);
    let inbox = proxy.inbox(&gateway).await;
    (gateway, proxy, inbox)
}

pub fn outcome(reply: &Reply) -> String {
    format!(
        "{} {}",
        reply.code(),
        reply.body["errors"][0]["extensions"]["outcome"].as_str().unwrap_or_default()
    )
}

pub async fn ask_inbox(inbox: &Inbox, fields: &str) -> Reply {
    inbox
        .client
        .ask(&format!(
            "{{ identity(id: {}) {{ mailbox(role: INBOX) {{ {fields} }} }} me {{ id }} }}",
            inbox.identity["id"]
        ))
        .await
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_refusal_is_an_error_and_never_an_empty_result() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    inbox.add_numbered(2).await;
    let ids = inbox.ids().await;
    for command in ["LIST \"\" \"*\"", "SEARCH", "FETCH", "BODY.PEEK[1]"] {
        proxy.log().rules = vec![(command, Rule::Answer("$ NO Not today"))];
        let reply = ask_inbox(&inbox, "messages { nodes { subject text } }").await;
        assert_eq!(outcome(&reply), "MAIL_UNAVAILABLE PROTOCOL_ERROR", "{command}: {reply:?}");
        assert!(
            reply.message().contains("Not today")
                && reply.body["data"]
                    == json!({ "identity": { "mailbox": null }, "me": { "id": "ann" } })
        );
    }
    for (answer, refusal) in
        [("$ NO Read-only", "CONNECTION_FAILED ids.0"), ("$ OK Ignored", "WRONG_STATE ids.0")]
    {
        proxy.log().rules = vec![("STORE", Rule::Answer(answer))];
        assert_eq!(
            refusals(&inbox.change(&format!("messagesMark(ids: [{}], seen: true)", ids[0])).await),
            [refusal]
        );
    }
    proxy.log().rules = vec![
        ("FETCH 1:2 (UID FLAGS INTERNALDATE RFC", Rule::Answer("$ NO One is damaged")),
        ("FETCH 1 (UID FLAGS INTERNALDATE RFC822.SIZE BODY", Rule::Answer("$ NO Damaged")),
    ];
    assert_eq!(pluck(&json!(inbox.messages("subject").await), "subject"), ["2", ""]);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn one_account_or_folder_that_fails_spoils_no_other_and_is_caught_up_with() {
    let (gateway, proxy, slow) = start(&[("mail.timeout", "3s")]).await;
    let good = Inbox::at(&gateway, DOVECOT, DOVECOT, "reader").await;
    for (inbox, subject, minutes) in
        [(&good, "g1", 1), (&slow, "s2", 2), (&good, "g3", 3), (&slow, "s4", 3), (&good, "g5", 5)]
    {
        inbox.add_as(mail(subject, "", "").as_bytes(), minute(minutes), false).await;
    }
    assert_eq!(good.pages("first: 2").await, "g5 s4|g3 s2|g1|");
    assert_eq!(good.subjects(&format!("identityIds: [{}]", slow.identity["id"])).await, "s4 s2");

    proxy.log().rules = vec![("SEARCH", Rule::Silence)];
    let page = good.client.get("{ messages(first: 2) { nodes { subject } pageInfo { endCursor } unreachable { identity { id } check { outcome } } } }").await;
    assert_eq!(pluck(&page["nodes"], "subject"), ["g5", "g3"]);
    assert_eq!(
        page["unreachable"],
        json!([{ "identity": { "id": slow.identity["id"] }, "check": { "outcome": "TIMED_OUT" } }])
    );
    let checks = async |outcome: &str| {
        (slow.account("checks { outcome }").await["checks"][0]["outcome"] == outcome).then_some(())
    };
    eventually("the failure in the checks", async || checks("TIMED_OUT").await).await;
    let (asked, again) = (
        proxy.count("FETCH"),
        good.client.get("{ messages { complete nodes { subject } } }").await,
    );
    assert_eq!(
        (&again["complete"], items(&again["nodes"]).len(), proxy.count("FETCH")),
        (&json!(false), 3, asked)
    );
    proxy.log().rules.clear();
    eventually("the account's return", async || checks("OK").await).await;
    assert_eq!(
        good.subjects(&format!("after: {}", page["pageInfo"]["endCursor"])).await,
        "s4 s2 g1"
    );

    slow.new_mailbox("Locked", &Value::Null).await;
    proxy.log().rules = vec![
        ("STATUS (", Rule::Answer("$ BAD Unknown option")),
        ("STATUS \"Locked\"", Rule::Answer("$ NO [NOPERM] Locked")),
        ("SELECT \"Locked\"", Rule::Answer("$ NO [NOPERM] Locked")),
    ];
    let reply = slow.client.ask(&format!("{{ identity(id: {}) {{ mailboxes {{ totalCount }} }} messages(role: null) {{ totalCount unreachable {{ __typename }} }} }}", slow.identity["id"])).await;
    assert_eq!(reply.body["errors"][0]["path"], json!(["identity", "mailboxes", 1, "totalCount"]));
    let data = &reply.body["data"];
    assert_eq!(
        json!([
            data["identity"]["mailboxes"][0]["totalCount"],
            data["messages"]["totalCount"],
            items(&data["messages"]["unreachable"]).len()
        ]),
        json!([2, 5, 1])
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_list_is_fetched_whole_and_downloads_no_file_on_at_most_three_connections() {
    let (gateway, proxy, inbox) = start(&[]).await;
    for _ in 0..5 {
        inbox.add(rich_mail("")).await;
    }
    proxy.log().commands.clear();
    assert_eq!(
        inbox.messages("subject excerpt hasAttachments attachments { fileName }").await.len(),
        5
    );
    // The dates, the page, and the excerpts, as the server's own are taken only from plain UTF-8.
    assert_eq!(
        (proxy.count("FETCH"), proxy.count("BODY.PEEK[HEADER"), proxy.count("BODY.PEEK[2")),
        (3, 1, 0)
    );

    let sockets = (inbox.watch().await, inbox.watch().await);
    futures_util::future::join_all((0..20).map(|_| inbox.messages("html"))).await;
    assert_eq!(proxy.log().most_open, 3);
    assert_eq!(proxy.count("BODY["), 0);
    drop(sockets);
    proxy.until_open(2).await;
    gateway.wait(400);
    proxy.until_open(0).await;

    let costly = "{ messages(first: 100) { nodes { conversation { html } } } }";
    assert_eq!(inbox.client.ask(costly).await.code(), "LIMIT_EXCEEDED");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn at_the_nodes_limit_an_idle_connection_makes_room() {
    let (gateway, proxy, first) = start(&[("mail.max_connections", "1")]).await;
    let second = proxy.inbox(&gateway).await;
    for inbox in [&first, &second, &first] {
        assert!(inbox.ids().await.is_empty());
        proxy.until_open(1).await;
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_refused_password_is_tried_once_and_a_busy_server_is_no_refusal() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    proxy.log().capabilities = Some("IDLE");
    for busy in [
        "$ NO Too many open connections for ann",
        "$ NO [CONTACTADMIN] Internal failure",
        "$ NO [ALERT] Too many simultaneous connections. (Failure)",
        "$ BAD Request is throttled. Suggested Backoff Time: 100 milliseconds",
    ] {
        proxy.log().rules = vec![("LOGIN", Rule::Answer(busy))];
        assert_eq!(outcome(&ask_inbox(&inbox, "id").await), "MAIL_UNAVAILABLE UNREACHABLE");
    }
    proxy.log().rules = vec![("LOGIN", Rule::Answer("$ NO [AUTHENTICATIONFAILED] Not secret"))];
    proxy.log().commands.clear();
    for reply in futures_util::future::join_all((0..5).map(|_| ask_inbox(&inbox, "id"))).await {
        assert!(
            outcome(&reply) == "MAIL_UNAVAILABLE LOGIN_REFUSED"
                && !reply.message().contains("secret"),
            "{reply:?}"
        );
    }
    proxy.log().rules.clear();
    assert_eq!(outcome(&ask_inbox(&inbox, "id").await), "MAIL_UNAVAILABLE LOGIN_REFUSED");
    assert_eq!((proxy.count("LOGIN"), proxy.count("AUTHENTICATE")), (1, 0));
    inbox.client.on_identity("identityCheck", &inbox.identity).await;
    assert!(inbox.ids().await.is_empty());
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn odd_names_and_notices_do_not_end_a_session_and_a_shared_folder_gets_no_role() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    let list = "* OK Notice\r\nnonsense\r\n* LIST () \".\" INBOX\r\n* LIST () \".\" INBOX.Tab\there\r\n* LIST () \".\" {11}\r\nINBOX.A\"B\\C\r\n* LIST (\\Sent) \".\" \"shared.Sent\"\r\n\
        * LIST () \".\" \"INBOX.Gesendete Elemente\"\r\n* LIST () \".\" INBOX.Gap.Below\r\n$ OK Done";
    let namespaces = "* NAMESPACE ((\"INBOX.\" \".\")) NIL ((\"\" \".\"))\r\n$ OK Done";
    proxy.log().rules =
        vec![("LIST \"\" \"*\"", Rule::Answer(list)), ("NAMESPACE", Rule::Answer(namespaces))];
    proxy.log().replacements = vec![("+ OK", "* OK Going on\r\n+ OK")];
    let all = inbox.account("mailboxes { path role holdsMessages }").await["mailboxes"].take();
    let shown: Vec<String> = items(&all)
        .iter()
        .map(|one| {
            format!(
                "{}:{}",
                items(&one["path"]).iter().map(text).collect::<Vec<_>>().join("/"),
                one["role"].as_str().unwrap_or_default()
            )
        })
        .collect();
    assert_eq!(
        shown,
        [
            "INBOX:INBOX",
            "Gesendete Elemente:SENT",
            "A\"B\\C:",
            "Gap:",
            "Gap/Below:",
            "Tab\there:",
            "shared:",
            "shared/Sent:"
        ]
    );
    assert_eq!(all[3]["holdsMessages"], false);
    assert_eq!(inbox.subjects("filter: { search: \"ø\" }").await, "");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_failed_copy_leaves_the_source_and_new_uids_never_pass_for_old_ones() {
    let (_gateway, proxy, inbox) = start(&[("mail.disabled_extensions", "move")]).await;
    inbox.add_numbered(1).await;
    let (id, folder) = (
        inbox.ids().await.remove(0),
        inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take(),
    );
    let call = format!("messagesMove(ids: [{id}], mailboxId: {folder})");
    for answer in ["$ NO [OVERQUOTA] Full", "$ OK [COPYUID 1  ] Done"] {
        proxy.log().rules = vec![("COPY", Rule::Answer(answer))];
        assert_eq!(
            (refusals(&inbox.change(&call).await).len(), inbox.subjects("first: 5").await),
            (1, "1".to_owned())
        );
    }
    proxy.log().rules.clear();
    let moved = inbox.change(&call).await["messages"][0]["id"].take();
    assert_eq!(
        (inbox.message(&moved, "subject").await, proxy.count("UID MOVE")),
        (json!({ "subject": "1" }), 0)
    );

    inbox
        .imap(&[
            b"DELETE Kept",
            b"CREATE Kept",
            &append("Kept", "", minute(0), mail("other", "", "").as_bytes()),
        ])
        .await;
    assert!(inbox.message(&moved, "subject").await.is_null());
    assert_eq!(
        refusals(&inbox.change(&format!("messagesDelete(ids: [{moved}], forever: true)")).await),
        ["NOT_FOUND ids.0"]
    );
    assert_eq!(inbox.subjects("role: null").await, "other");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_lost_answer_to_append_gives_one_copy_and_a_reply_goes_out_as_the_alias() {
    let (gateway, proxy, inbox) = start(&[]).await;
    inbox
        .client
        .update_identity(
            &inbox.identity,
            json!({ "aliases": [{ "address": "sales@work.example" }] }),
        )
        .await;
    let id = inbox.open(mail("Offer", "To: Sales@work.example\n", ""), "id").await["id"].take();
    let draft = answering::start(&inbox, "draftReply", &id, "all: true").await;
    assert_eq!(
        json!([draft["alias"], items(&draft["participants"]).len()]),
        json!(["sales@work.example", 2])
    );
    proxy.log().rules = vec![("APPEND", Rule::LoseAnswer)];
    inbox
        .client
        .send(&inbox.client.saved(&draft, json!({ "participants": to(&["jo@a.example"]) })).await)
        .await;
    let has_error = async |wanted: bool| {
        (inbox.client.until(&draft, "SENT").await["sentCopyError"].is_string() == wanted)
            .then_some(())
    };
    eventually("the lost answer", async || has_error(true).await).await;
    gateway.wait(3600);
    eventually("the second attempt", async || has_error(false).await).await;
    assert_eq!(
        (inbox.subjects("role: SENT").await, proxy.count("APPEND")),
        ("Re: Offer".to_owned(), 1)
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn no_arrival_is_missed_when_the_server_ends_the_sessions() {
    let (gateway, proxy, inbox) = start(&[]).await;
    let mut socket = inbox.watch().await;
    eventually("IDLE", async || (proxy.count("IDLE") == 1).then_some(())).await;
    proxy.dismiss_all();
    inbox.deliver("meanwhile").await;
    assert_eq!(arrived_until(&mut socket, 1, 1).await, ["meanwhile"]);

    let added = Inbox::at(&gateway, DOVECOT, DOVECOT, "reader").await;
    assert!(arrived_until(&mut socket, 0, 0).await.is_empty());
    added.deliver("in the new account").await;
    assert_eq!(arrived_until(&mut socket, 1, 1).await, ["in the new account"]);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_move_out_of_a_read_only_folder_is_refused_before_anything_is_copied() {
    let (_gateway, proxy, inbox) = start(&[("mail.disabled_extensions", "move")]).await;
    proxy.log().replacements = vec![("[READ-WRITE]", "[READ-ONLY]")];
    proxy.log().rules = vec![("STORE", Rule::Answer("$ NO The mailbox is read-only"))];
    inbox.add_numbered(1).await;
    let folder = inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take();
    let call = format!("messagesMove(ids: [{}], mailboxId: {folder})", inbox.ids().await[0]);
    assert_eq!(refusals(&inbox.change(&call).await), ["WRONG_STATE ids.0"]);
    assert_eq!((inbox.subjects("role: null").await, proxy.count("COPY")), ("1".to_owned(), 0));
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_sign_in_that_is_refused_without_a_reason_is_tried_again_rarely() {
    let (gateway, proxy, mut inbox) = start(&[]).await;
    proxy.log().rules = vec![("AUTHENTICATE", Rule::Answer("$ NO Failed"))];
    assert_eq!(outcome(&ask_inbox(&inbox, "id").await), "MAIL_UNAVAILABLE LOGIN_REFUSED");
    proxy.log().rules.clear();
    assert_eq!(outcome(&ask_inbox(&inbox, "id").await), "MAIL_UNAVAILABLE LOGIN_REFUSED");
    gateway.wait(1900);
    inbox.client = gateway.user("ann");
    assert!(inbox.ids().await.is_empty());
    assert_eq!(inbox.account("checks { outcome }").await["checks"][0]["outcome"], "OK");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_mail_on_which_the_server_hangs_up_is_listed_with_its_basics_among_the_others() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    inbox.add_numbered(3).await;
    let commands = [
        "FETCH 1:3 (UID FLAGS INTERNALDATE RFC",
        "FETCH 2:3 (UID FLAGS INTERNALDATE RFC",
        "FETCH 2 (UID FLAGS INTERNALDATE RFC",
    ];
    proxy.log().rules = commands.map(|command| (command, Rule::HangUp)).into();
    for _ in 0..2 {
        let listed = json!(inbox.messages("subject truncated").await);
        assert_eq!(
            (pluck(&listed, "subject"), &listed[1]["truncated"], &listed[0]["truncated"]),
            (vec!["3", "", "1"], &json!(true), &json!(false))
        );
    }
    assert_eq!(proxy.count("FETCH 2 (UID FLAGS INTERNALDATE RFC"), 1);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn with_room_for_one_connection_the_first_screen_loads_and_new_mail_is_heard() {
    let (_gateway, proxy, inbox) = start(&[("mail.poll_interval", "100ms")]).await;
    proxy.log().room = Some(1);
    let mut socket = inbox.watch().await;
    inbox.deliver("new").await;
    assert_eq!(arrived_until(&mut socket, 1, 1).await, ["new"]);
    let query = "{ me { identities { mailboxes { unreadCount } } } messages { complete nodes { excerpt } } }";
    for reply in futures_util::future::join_all((0..5).map(|_| inbox.client.ask(query))).await {
        assert!(
            reply.body["errors"].is_null() && reply.body["data"]["messages"]["complete"] == true,
            "{reply:?}"
        );
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_full_account_is_said_in_plain_words_and_subscriptions_follow_a_renamed_folder() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    inbox.add_numbered(1).await;
    let work = inbox.new_mailbox("Work", &Value::Null).await["mailbox"]["id"].take();
    inbox.new_mailbox("Bills", &work).await;
    proxy.log().rules =
        vec![("MOVE", Rule::Answer("$ NO [OVERQUOTA] Quota exceeded (0.001 + 0.000 secs)."))];
    let query = format!(
        "mutation {{ messagesMove(ids: [{}], mailboxId: {work}) {{ userErrors {{ code reason }} }} }}",
        inbox.ids().await[0]
    );
    assert_eq!(
        inbox.client.get(&query).await["userErrors"],
        json!([{ "code": "TOO_LARGE", "reason": "MAILBOX_FULL" }])
    );

    inbox.client.mutate(&format!("mailboxRename(id: {work}, name: \"Job\")"), "").await;
    let subscribed = inbox.imap(&[b"LSUB \"\" *"]).await;
    assert!(subscribed.contains(" Job.Bills") && !subscribed.contains("Work"), "{subscribed}");
}
