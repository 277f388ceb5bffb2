//! Mail that a server cannot read, or leaves out without a word.

use serde_json::json;

use super::{
    bulk::{apply, counts},
    faults::start,
    inbox::{CYRUS, Inbox, arrived_until, listen, mail, minute},
    proxy::Rule,
};
use crate::support::{pluck, text};

/// Takes Dovecot's right to read the file of each mail with these words.
fn lock_away(inbox: &Inbox, words: &str) {
    let script = r#"grep -rlF "$2" "$(printf %s "$1" | md5sum | cut -c1-32)"/Maildir/{cur,new} | xargs chmod 0"#;
    let status = std::process::Command::new("bash")
        .args(["-c", script, "lock", &inbox.address, words])
        .current_dir(crate::real::services_dir().join("dovecot/mailboxes"))
        .status();
    assert!(status.unwrap().success());
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_file_that_dovecot_cannot_read_spoils_no_search_and_no_move_of_the_others() {
    let (gateway, _proxy, inbox) = start(&[]).await;
    inbox
        .add_all(
            "INBOX",
            (1..=9).map(|at| (mail(&at.to_string(), "", &format!("hello {at}")), minute(at))),
        )
        .await;
    lock_away(&inbox, "hello 4");
    let query = "{ messages(filter: { search: \"hello\" }) { complete nodes { subject } } }";
    let page = inbox.client.get(query).await;
    assert_eq!(
        (pluck(&page["nodes"], "subject").concat(), &page["complete"]),
        ("98765321".to_owned(), &json!(false))
    );

    let ids = json!(inbox.ids().await);
    let target = Inbox::at(&gateway, CYRUS, CYRUS, "reader").await.mailbox("INBOX", "id").await;
    let action =
        apply(&inbox.client, &format!("ids: {ids}, action: {{ moveTo: {} }}", target["id"])).await;
    assert_eq!((text(&action["status"]), &action["doneCount"]), ("DONE", &json!(8)), "{action}");
    assert_eq!(action["problems"][0]["values"]["count"], 1);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn new_mail_is_heard_behind_several_that_cannot_be_read() {
    let (_gateway, _proxy, inbox) = start(&[]).await;
    let cursor = super::inbox::event(&mut listen(&inbox.client, "everyMailbox: false").await).await
        ["cursor"]
        .take();
    for subject in ["bad 1", "bad 2", "bad 3", "good"] {
        inbox.deliver(subject).await;
    }
    lock_away(&inbox, "Subject: bad");
    let mut socket = listen(&inbox.client, &format!("after: {cursor}")).await;
    let heard = arrived_until(&mut socket, 4, 4).await;
    assert!(heard.len() == 4 && heard.contains(&"good".to_owned()), "{heard:?}");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_list_is_not_complete_where_the_server_says_ok_and_leaves_mail_out() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    inbox.add_numbered(3).await;
    let query = "{ messages { complete allId nodes { subject } } }";
    proxy.log().rules = vec![("SEARCH", Rule::Answer("$ OK Done"))];
    assert_eq!(inbox.client.get(query).await["complete"], false);
    proxy.log().rules = vec![("FETCH", Rule::Answer("$ OK Some messages could not be FETCHed"))];
    let page = inbox.client.get(query).await;
    assert_eq!(page["complete"], false);

    proxy.log().rules.clear();
    let action =
        apply(&inbox.client, &format!("ids: [{}], action: {{ seen: true }}", page["allId"])).await;
    assert_eq!(action["problems"][0]["reason"], "LIST_WAS_INCOMPLETE");
    assert_eq!(inbox.subjects("first: 5").await, "3 2 1");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_mail_stays_where_the_other_account_would_garble_its_subject() {
    let (gateway, _proxy, inbox) = start(&[]).await;
    inbox.add(mail("Bücher", "", "")).await;
    let ids = json!(inbox.ids().await);
    let target = Inbox::at(&gateway, CYRUS, CYRUS, "reader").await.mailbox("INBOX", "id").await;
    let action =
        apply(&inbox.client, &format!("ids: {ids}, action: {{ moveTo: {} }}", target["id"])).await;
    assert_eq!(
        counts(&action),
        json!(["DONE", 0, 1, [{ "reason": "COPY_NOT_CONFIRMED", "values": { "count": 1 } }]])
    );
    assert_eq!(inbox.subjects("role: INBOX").await, "Bücher");
}
