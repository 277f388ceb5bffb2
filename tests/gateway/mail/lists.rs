//! Lists go by date, and threads are whole, on every store.

use serde_json::{Value, json};

use super::inbox::{Inbox, mail, minute};
use crate::support::{items, pluck};

super::on_every_store!(
    old_mail_that_is_put_back_stands_at_its_date,
    a_long_thread_is_counted_whole_and_read_in_parts,
    a_conversation_runs_through_folders_and_keeps_different_mails_with_one_id,
);

async fn old_mail_that_is_put_back_stands_at_its_date(inbox: Inbox) {
    let dated = |numbers: [i64; 4]| {
        numbers.map(|number| (mail(&number.to_string(), "", ""), minute(number * 5000)))
    };
    inbox.add_all("INBOX", dated([5, 8, 6, 7])).await;
    assert_eq!(inbox.pages("first: 3").await, "8 7 6|5|");
    inbox.add_all("INBOX", dated([2, 1, 4, 3])).await;
    assert_eq!(inbox.pages("first: 3").await, "8 7 6|5 4 3|2 1|");
    let threads =
        inbox.client.get("{ threads(first: 3) { complete nodes { latest { subject } } } }").await;
    assert_eq!(
        (&threads["complete"], &threads["nodes"][2]["latest"]["subject"]),
        (&json!(true), &json!("6"))
    );
}

async fn a_long_thread_is_counted_whole_and_read_in_parts(inbox: Inbox) {
    let answer = |n: i64| {
        mail(&n.to_string(), &format!("Message-ID: <{n}@x>\nIn-Reply-To: <{}@x>\n", n - 1), "")
    };
    inbox.add_all("INBOX", (1..=130).rev().map(|n| (answer(n), minute(n)))).await;
    let thread = async |before: &Value| {
        let fields = format!(
            "totalCount unreadCount messages(before: {before}) {{ id subject }} latest {{ conversation(before: {before}) {{ subject }} }}"
        );
        inbox.client.get(&format!("{{ threads(first: 1) {{ nodes {{ {fields} }} }} }}")).await["nodes"][0].take()
    };
    let newest = thread(&Value::Null).await;
    let oldest = thread(&newest["messages"][0]["id"]).await;
    for (part, numbers) in [(&newest, 31..=130), (&oldest, 1..=30)] {
        let subjects: Vec<String> = numbers.map(|number| number.to_string()).collect();
        assert_eq!(json!([part["totalCount"], part["unreadCount"]]), json!([130, 130]));
        assert_eq!(pluck(&part["messages"], "subject"), subjects);
        assert_eq!(pluck(&part["latest"]["conversation"], "subject"), subjects);
    }
}

async fn a_conversation_runs_through_folders_and_keeps_different_mails_with_one_id(inbox: Inbox) {
    let same = ["one", "two", "three"].map(|subject| mail(subject, "Message-ID: <same@x>\n", ""));
    inbox
        .add_all(
            "INBOX",
            same.into_iter()
                .chain([mail("answer", "References: <same@x>\n", "")])
                .zip((0..).map(minute)),
        )
        .await;
    let (ids, kept) =
        (inbox.ids().await, inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take());
    let moved = inbox.change(&format!("messagesMove(ids: [{}], mailboxId: {kept})", ids[0])).await;
    let read = inbox.message(&moved["messages"][0]["id"], "conversation { subject }").await;
    assert_eq!(pluck(&read["conversation"], "subject"), ["one", "two", "three", "answer"]);

    let found = inbox.client.get("{ threads(role: null, filter: { subject: \"two\" }) { nodes { totalCount matches { subject } latest { subject } } } }").await;
    assert_eq!(
        items(&found["nodes"]),
        [
            json!({ "totalCount": 4, "matches": [{ "subject": "two" }], "latest": { "subject": "answer" } })
        ]
    );
}
