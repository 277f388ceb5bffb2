use serde_json::{Value, json};

use super::inbox::{CYRUS, Inbox, Place, mail, minute};
use crate::support::{items, pluck, refusals, text};

super::on_every_store!(
    folders_are_made_renamed_and_deleted_under_any_name,
    marks_are_set_and_a_message_that_is_gone_is_named,
    moving_and_deleting_touch_nothing_else,
);

async fn folders_are_made_renamed_and_deleted_under_any_name(inbox: Inbox) {
    // Cyrus allows no quotes in a name.
    let name = if matches!(inbox.place, Place::Imap(CYRUS)) {
        "Grüße & Co 語"
    } else {
        "Grüße & \"Co\" 語"
    };
    let parent = inbox.new_mailbox(name, &Value::Null).await["mailbox"].take();
    let child = inbox.new_mailbox("2024", &parent["id"]).await["mailbox"].take();
    assert_eq!(
        (&child["path"], &child["parentId"], &parent["parentId"]),
        (&json!([name, "2024"]), &parent["id"], &Value::Null)
    );
    for (name, refusal) in [
        (name, "DUPLICATE name"),
        ("a.b", "INVALID name"),
        (" ", "INVALID name"),
        ("a\r\nb", "INVALID name"),
    ] {
        assert_eq!(refusals(&inbox.new_mailbox(name, &Value::Null).await), [refusal]);
    }
    inbox.add_numbered(2).await;
    inbox
        .change(&format!(
            "messagesMove(ids: [{}], mailboxId: {})",
            inbox.ids().await[0],
            child["id"]
        ))
        .await;
    let delete = async |id: &Value| {
        refusals(&inbox.client.mutate(&format!("mailboxDelete(id: {id})"), "deletedId").await)
    };
    for id in [&parent["id"], &child["id"]] {
        assert_eq!(delete(id).await, ["WRONG_STATE id"]);
    }

    let renamed = inbox
        .client
        .mutate(&format!("mailboxRename(id: {}, name: \"Old\")", parent["id"]), "mailbox { id }")
        .await["mailbox"]
        .take();
    assert!(
        inbox.client.get(&format!("{{ mailbox(id: {}) {{ id }} }}", child["id"])).await.is_null()
    );
    let all = inbox
        .account(
            "canRead mailboxes { id path role totalCount unreadCount messages { nodes { id } } }",
        )
        .await["mailboxes"]
        .take();
    let own: Vec<&Value> = items(&all).iter().filter(|one| one["role"] != "SENT").collect();
    let shown: Vec<String> =
        own.iter().map(|one| format!("{} {}", one["path"], one["unreadCount"])).collect();
    assert_eq!(shown, [r#"["INBOX"] 1"#, r#"["Old"] 0"#, r#"["Old","2024"] 1"#]);
    assert_eq!(delete(&own[0]["id"]).await, ["INVALID id"]);

    inbox
        .change(&format!(
            "messagesDelete(ids: [{}], forever: true)",
            own[2]["messages"]["nodes"][0]["id"]
        ))
        .await;
    for id in [&own[2]["id"], &renamed["id"]] {
        assert!(delete(id).await.is_empty());
    }
    assert_eq!(delete(&renamed["id"]).await, ["NOT_FOUND id"]);
}

async fn marks_are_set_and_a_message_that_is_gone_is_named(inbox: Inbox) {
    inbox.add_numbered(2).await;
    let ids = inbox.ids().await;
    inbox.change(&format!("messagesDelete(ids: [{}], forever: true)", ids[1])).await;
    let marked = inbox.change(&format!("messagesMark(ids: [{}, {}, \"x\"], seen: true, flagged: true, addKeywords: [\"Work\"])", ids[0], ids[1])).await;
    assert_eq!(refusals(&marked), ["NOT_FOUND ids.2", "NOT_FOUND ids.1"]);
    assert_eq!(
        marked["mailboxes"],
        json!([{ "name": "INBOX", "totalCount": 1, "unreadCount": 0 }])
    );
    assert_eq!(marked["messages"][0]["keywords"], json!(["Work"]));

    let again = inbox
        .change(&format!(
            "messagesMark(ids: [{}], flagged: false, removeKeywords: [\"Work\"])",
            ids[0]
        ))
        .await;
    let message = &again["messages"][0];
    assert_eq!(
        json!([message["seen"], message["flagged"], message["keywords"], again["mailboxes"]]),
        json!([true, false, [], []])
    );
    let refused = inbox
        .change(&format!(r#"messagesMark(ids: [{}], addKeywords: ["\\Deleted"])"#, ids[0]))
        .await;
    assert_eq!(refusals(&refused), ["INVALID addKeywords.0"]);
}

async fn moving_and_deleting_touch_nothing_else(inbox: Inbox) {
    inbox.add_as(mail("flagged elsewhere", "", "").as_bytes(), minute(0), true).await;
    inbox.add_numbered(4).await;
    let (ids, folder) =
        (inbox.ids().await, inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take());
    let moved = inbox
        .change(&format!("messagesMove(ids: [{}, {}], mailboxId: {folder})", ids[0], ids[2]))
        .await;
    assert_eq!(
        (pluck(&moved["messages"], "subject"), &moved["removedIds"]),
        (vec!["2", "4"], &json!([ids[0], ids[2]]))
    );
    assert_eq!(
        moved["mailboxes"],
        json!([{ "name": "INBOX", "totalCount": 2, "unreadCount": 2 }, { "name": "Kept", "totalCount": 2, "unreadCount": 2 }])
    );
    assert_eq!(
        inbox.message(&moved["messages"][0]["id"], "subject mailbox { name }").await,
        json!({ "subject": "2", "mailbox": { "name": "Kept" } })
    );
    assert_eq!(
        refusals(
            &inbox.change(&format!("messagesMove(ids: [{}], mailboxId: {folder})", ids[0])).await
        ),
        ["NOT_FOUND ids.0"]
    );

    let trashed =
        inbox.change(&format!("messagesDelete(ids: [{}])", ids[1])).await["messages"][0].take();
    assert_eq!(text(&trashed["mailbox"]["name"]), "Trash");
    inbox.change(&format!("messagesDelete(ids: [{}])", trashed["id"])).await;
    assert_eq!(inbox.subjects("role: TRASH").await, "3");
    let erased = inbox
        .change(&format!("messagesDelete(ids: [{}, {}], forever: true)", trashed["id"], ids[3]))
        .await;
    assert_eq!((&erased["messages"], items(&erased["removedIds"]).len()), (&json!([]), 2));
    assert_eq!(inbox.subjects("role: TRASH").await + &inbox.subjects("role: INBOX").await, "");
    if let Place::Imap(_) = inbox.place {
        assert!(
            inbox
                .imap(&[b"SELECT INBOX", b"FETCH 1 BODY.PEEK[HEADER]"])
                .await
                .contains("flagged elsewhere")
        );
    }
}
