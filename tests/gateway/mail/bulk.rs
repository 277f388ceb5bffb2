//! Actions on whole lists and conversations, and undoing them.

use serde_json::{Value, json};

use super::{
    faults::start,
    inbox::{CYRUS, DOVECOT, Inbox, imap_as, mail, minute},
    proxy::{Mishap, Rule},
};
use crate::support::{Client, Gateway, eventually, items, refusals};

super::on_every_store!(
    a_whole_list_is_archived_but_for_what_came_since_and_is_put_back,
    an_action_on_a_conversation_reaches_all_of_it_in_the_folders_of_its_list,
    a_conversation_runs_through_the_folders_that_were_searched_and_outlasts_its_oldest_message,
);

const ACTION: &str = "id status doneCount totalCount problems { reason values }";

async fn ended(client: &Client, payload: Value) -> Value {
    assert_eq!(payload["userErrors"], json!([]));
    let query = format!("{{ bulkAction(id: {}) {{ {ACTION} }} }}", payload["action"]["id"]);
    eventually("the action's end", async || {
        Some(client.get(&query).await).filter(|action| action["status"] != "RUNNING")
    })
    .await
}

pub async fn apply(client: &Client, arguments: &str) -> Value {
    ended(client, client.mutate(&format!("messagesApply({arguments})"), "action { id }").await)
        .await
}

async fn undo(client: &Client, action: &Value) -> Value {
    ended(
        client,
        client.mutate(&format!("bulkActionUndo(id: {})", action["id"]), "action { id }").await,
    )
    .await
}

pub fn counts(action: &Value) -> Value {
    json!([action["status"], action["doneCount"], action["totalCount"], action["problems"]])
}

/// Every message of every account, with all that undoing must restore.
async fn everything(client: &Client) -> Vec<String> {
    let fields = "subject receivedAt seen flagged keywords mailbox { name identity { id } }";
    let all = client.get(&format!("{{ messages(role: null, first: 100, filter: {{ search: \"in:anywhere\" }}) {{ complete nodes {{ {fields} }} }} }}")).await;
    assert_eq!(all["complete"], true);
    items(&all["nodes"]).iter().map(Value::to_string).collect()
}

async fn fill(inbox: &Inbox, count: i64) {
    inbox
        .add_all(
            "INBOX",
            (1..=count).map(|n| {
                (mail(&n.to_string(), "", ["Rent.", "Other."][usize::from(n % 3 == 0)]), minute(n))
            }),
        )
        .await;
    inbox
        .change(&format!(
            "messagesMark(ids: [{}], seen: true, flagged: true, addKeywords: [\"Work\"])",
            inbox.ids().await[1]
        ))
        .await;
}

async fn a_whole_list_is_archived_but_for_what_came_since_and_is_put_back(inbox: Inbox) {
    fill(&inbox, 9).await;
    let list = inbox
        .client
        .get("{ messages(first: 1, filter: { search: \"rent\" }) { allId } }")
        .await["allId"]
        .take();
    let spared = inbox.ids().await.pop().unwrap();
    inbox.add_as(mail("late", "", "Rent.").as_bytes(), minute(0), false).await;
    let before = everything(&inbox.client).await;

    let call = format!(
        "ids: [{list}], except: [{spared}], action: {{ seen: true, moveToRole: ARCHIVE }}, id: \"{}\"",
        uuid::Uuid::new_v4()
    );
    let action = apply(&inbox.client, &call).await;
    assert_eq!(
        (counts(&action), apply(&inbox.client, &call).await),
        (json!(["DONE", 5, 5, []]), action.clone())
    );
    assert_eq!(inbox.subjects("role: ARCHIVE, filter: { seen: true }").await, "8 7 5 4 2");
    assert_eq!(inbox.subjects("role: INBOX").await, "9 6 3 1 late");
    for _ in 0..2 {
        assert_eq!(
            (counts(&undo(&inbox.client, &action).await), everything(&inbox.client).await),
            (json!(["DONE", 5, 5, []]), before.clone())
        );
    }

    let junked =
        apply(&inbox.client, &format!("ids: [{spared}], action: {{ moveToRole: JUNK }}")).await;
    assert_eq!(inbox.subjects("role: JUNK, filter: { keyword: \"$Junk\" }").await, "1");
    undo(&inbox.client, &junked).await;
    assert_eq!(everything(&inbox.client).await, before);
    let mut actions = Vec::new();
    for (role, action) in [
        ("INBOX", "flagged: true"),
        ("INBOX", "moveToRole: ARCHIVE"),
        ("ARCHIVE", "moveToRole: TRASH"),
    ] {
        let list = inbox.client.get(&format!("{{ messages(role: {role}) {{ allId }} }}")).await;
        actions.push(
            apply(&inbox.client, &format!("ids: [{}], action: {{ {action} }}", list["allId"]))
                .await,
        );
    }
    for action in actions.iter().rev() {
        assert_eq!(undo(&inbox.client, action).await["problems"], json!([]));
    }
    assert_eq!(everything(&inbox.client).await, before);
    let mut id = inbox.ids().await.remove(0);
    for (role, keyword) in [("JUNK", "$Junk"), ("INBOX", "$NotJunk")] {
        let call = format!(
            "messagesMove(ids: [{id}], mailboxId: {})",
            inbox.mailbox(role, "id").await["id"]
        );
        let mut moved = inbox.change(&call).await["messages"][0].take();
        assert_eq!(moved["keywords"], json!([keyword]));
        id = moved["id"].take();
    }
    let forged = json!(crate::support::text(&list).replacen("Ley", "LeY", 1));
    assert_eq!(
        refusals(
            &inbox
                .client
                .mutate(&format!("messagesApply(ids: [{forged}], action: {{ erase: true }})"), "")
                .await
        ),
        ["NOT_FOUND ids.0"]
    );
}

async fn an_action_on_a_conversation_reaches_all_of_it_in_the_folders_of_its_list(inbox: Inbox) {
    inbox
        .add_all(
            "INBOX",
            (1..=120).map(|n| (mail(&n.to_string(), "References: <root@x>\n", ""), minute(n))),
        )
        .await;
    let (ids, kept) =
        (inbox.ids().await, inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take());
    inbox.change(&format!("messagesMove(ids: [{}], mailboxId: {kept})", ids[0])).await;
    inbox.change(&format!("messagesDelete(ids: [{}])", ids[1])).await;
    let thread = async |list: &str| {
        inbox.client.get(&format!("{{ threads({list}) {{ allId nodes {{ id }} }} }}")).await
    };

    let erased = apply(
        &inbox.client,
        &format!(
            "ids: [{}], action: {{ erase: true }}",
            thread("role: TRASH").await["nodes"][0]["id"]
        ),
    )
    .await;
    assert_eq!(counts(&erased), json!(["DONE", 1, 1, []]));
    assert_eq!(
        refusals(&inbox.client.mutate(&format!("bulkActionUndo(id: {})", erased["id"]), "").await),
        ["WRONG_STATE id"]
    );
    let found = thread("role: null, filter: { subject: \"77\" }").await;
    for (id, action, total) in [
        (&thread("role: INBOX").await["nodes"][0]["id"], "seen: true", 118),
        (&found["allId"], "flagged: true", 119),
        (&found["nodes"][0]["id"], "moveToRole: TRASH", 119),
    ] {
        assert_eq!(
            counts(&apply(&inbox.client, &format!("ids: [{id}], action: {{ {action} }}")).await),
            json!(["DONE", total, total, []]),
            "{action}"
        );
    }
    assert_eq!(inbox.subjects("role: null").await, "");
    assert_eq!(inbox.subjects("role: TRASH, filter: { seen: false, flagged: true }").await, "120");
}

async fn a_conversation_runs_through_the_folders_that_were_searched_and_outlasts_its_oldest_message(
    inbox: Inbox,
) {
    let header = |n| match n {
        1 => "Message-ID: <own@x>\nReferences: <first@x> <parent@x>\n",
        2 => "In-Reply-To: <parent@x>\n",
        _ => "In-Reply-To: <own@x>\n",
    };
    inbox
        .add_all("INBOX", (1..=6).map(|n| (mail(&format!("n{n}"), header(n), ""), minute(n))))
        .await;
    let ids = inbox.ids().await;
    for (id, name) in ids.iter().zip(["Work", "Home"]) {
        let folder = inbox.new_mailbox(name, &Value::Null).await["mailbox"]["id"].take();
        inbox.change(&format!("messagesMove(ids: [{id}], mailboxId: {folder})")).await;
    }
    inbox.change(&format!("messagesDelete(ids: [{}])", ids[2])).await;
    let threads = async |folders: &str| {
        let list = format!("role: null, filter: {{ search: \"n2 {folders}\" }}");
        inbox
            .client
            .get(&format!("{{ threads({list}) {{ allId nodes {{ id totalCount }} }} }}"))
            .await
    };
    let reached = async |id: &Value| {
        counts(&apply(&inbox.client, &format!("ids: [{id}], action: {{ seen: true }}")).await)
    };
    for (folders, total) in [
        ("in:inbox", 3),
        ("in:inbox OR in:work", 4),
        ("-in:home", 4),
        ("-in:junk", 5),
        ("in:anywhere -in:work", 5),
        ("in:anywhere", 6),
    ] {
        let list = threads(folders).await;
        assert_eq!(list["nodes"][0]["totalCount"], total, "{folders}");
        for id in [&list["nodes"][0]["id"], &list["allId"]] {
            assert_eq!(reached(id).await, json!(["DONE", total, total, []]), "{folders}");
        }
    }

    let id = threads("").await["nodes"][0]["id"].take();
    inbox.change(&format!("messagesDelete(ids: [{}], forever: true)", ids[5])).await;
    assert_eq!(reached(&id).await, json!(["DONE", 4, 4, []]));

    let only_folders = "{ threads(role: null, filter: { search: \"in:work\" }) { nodes { matches { subject mailbox { id } } } } }";
    let found = inbox.client.get(only_folders).await["nodes"][0]["matches"][0].take();
    assert_eq!(found["subject"], "n6");
    let id = threads("-in:work").await["nodes"][0]["id"].take();
    inbox
        .client
        .mutate(&format!("mailboxRename(id: {}, name: \"Job\")", found["mailbox"]["id"]), "")
        .await;
    assert_eq!(
        reached(&id).await,
        json!(["DONE", 0, 0, [{ "reason": "MESSAGE_NOT_FOUND", "values": { "count": 1 } }]])
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn what_happens_during_a_move_to_another_account_makes_no_second_copy_and_loses_no_mark() {
    let (gateway, proxy, target) = start(&[]).await;
    let source = Inbox::at(&gateway, CYRUS, CYRUS, "reader").await;
    fill(&source, 3).await;
    let (ids, there) =
        (json!(source.ids().await), target.mailbox("INBOX", "id").await["id"].take());
    let start = async |action: &str| {
        source
            .client
            .mutate(&format!("messagesApply(ids: {ids}, action: {{ {action} }})"), "action { id }")
            .await
    };
    let moving = format!("moveTo: {there}");
    proxy.log().rules = vec![("APPEND", Rule::Pause)];
    let first = start(&moving).await;
    eventually("the first copy", async || proxy.log().rules.is_empty().then_some(())).await;
    let later = tokio::join!(start(&moving), start("moveToRole: JUNK"));
    source
        .imap(&[b"SELECT INBOX", b"STORE 1 +FLAGS (\\Flagged)", b"STORE 2 -FLAGS (\\Flagged)"])
        .await;
    proxy.resume();

    assert_eq!(counts(&ended(&source.client, first).await), json!(["DONE", 3, 3, []]));
    for action in [later.0, later.1] {
        let gone = json!([{ "reason": "MESSAGE_NOT_FOUND", "values": { "count": 3 } }]);
        assert_eq!(counts(&ended(&source.client, action).await), json!(["DONE", 0, 3, gone]));
    }
    assert_eq!(everything(&source.client).await.len(), 3);
    assert_eq!(
        json!(target.messages("subject flagged keywords").await),
        json!([
            { "subject": "3", "flagged": false, "keywords": [] },
            { "subject": "2", "flagged": false, "keywords": ["Work"] },
            { "subject": "1", "flagged": true, "keywords": [] },
        ])
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_action_waits_for_one_that_has_begun_with_its_mail_and_has_lost_its_server() {
    let (gateway, proxy, target) = start(&[]).await;
    let source = Inbox::at(&gateway, CYRUS, CYRUS, "reader").await;
    fill(&source, 3).await;
    let (ids, there) = (source.ids().await, target.mailbox("INBOX", "id").await["id"].take());
    let act = async |ids: &[Value], action: &str| {
        apply(&source.client, &format!("ids: {}, action: {{ {action} }}", json!(ids))).await
    };
    proxy.log().rules = vec![("APPEND", Rule::HangUp)];
    assert_eq!(act(&ids[..2], &format!("moveTo: {there}")).await["status"], "WAITING");
    let second = act(&ids[..2], "moveToRole: ARCHIVE").await;
    assert_eq!(counts(&second), json!(["WAITING", 0, 2, []]));
    assert_eq!(counts(&act(&ids[2..], "moveToRole: ARCHIVE").await), json!(["DONE", 1, 1, []]));

    proxy.log().rules.clear();
    let query = format!("{{ bulkAction(id: {}) {{ status }} }}", second["id"]);
    eventually("both to end", async || {
        gateway.wait(2);
        (gateway.user("ann").get(&query).await["status"] == "DONE").then_some(())
    })
    .await;
    let mut moved = target;
    moved.client = gateway.user("ann");
    assert_eq!(
        [moved.subjects("role: INBOX").await, moved.subjects("role: ARCHIVE").await],
        ["3 2", "1"]
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn scattered_mail_is_changed_by_one_command_where_the_server_saves_just_those() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    let subjects = (0..1600).map(|n| ["even", "odd"][n % 2]);
    inbox.add_all("INBOX", subjects.map(|subject| (mail(subject, "", ""), minute(0)))).await;
    let act = async |list: &str, action: &str| {
        let list = inbox.client.get(&format!("{{ messages({list}) {{ allId }} }}")).await;
        let action =
            apply(&inbox.client, &format!("ids: [{}], action: {{ {action} }}", list["allId"]))
                .await;
        assert_eq!(counts(&action), json!(["DONE", 800, 800, []]));
    };
    let held = async |folder: &str, search: &str| {
        let commands = [format!("EXAMINE {folder}"), format!("SEARCH RETURN (COUNT) {search}")];
        let said = inbox.imap(&commands.each_ref().map(String::as_bytes)).await;
        said.split("COUNT ").nth(1).unwrap().lines().next().unwrap().parse::<usize>().unwrap()
    };
    let [even, odd] =
        ["even", "odd"].map(|subject| format!("filter: {{ subject: \"{subject}\" }}"));

    proxy.log().rules = vec![("RETURN (SAVE) OR", Rule::Answer("$ OK Saved nothing more"))];
    act(&even, "flagged: true").await;
    assert_eq!((held("INBOX", "FLAGGED SUBJECT even").await, proxy.count("STORE $")), (800, 0));
    proxy.log().rules.clear();

    act(&odd, "seen: true, moveToRole: ARCHIVE").await;
    assert_eq!((held("Archive", "SEEN SUBJECT odd").await, proxy.count("UID MOVE")), (800, 1));
    assert_eq!(held("INBOX", "UNSEEN").await, 800);
    act(&even, "erase: true").await;
    assert_eq!((held("INBOX", "ALL").await, proxy.count("UID EXPUNGE")), (0, 1));
}

/// The connection is cut at each step in turn. The action goes on when its job is due again.
async fn cut_at_each_step(disabled: &str, is_foreign: bool) {
    let (gateway, proxy, inbox) =
        start(&[("mail.disabled_extensions", disabled), ("notifications.sender", "false")]).await;
    let other = Inbox::at(&gateway, CYRUS, CYRUS, "reader").await;
    fill(&inbox, 3).await;
    let target = if is_foreign {
        other.mailbox("INBOX", "id").await["id"].take()
    } else {
        inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take()
    };
    let before = everything(&inbox.client).await;
    let finish = async |gateway: &Gateway, mut action: Value| {
        while action["status"] == "WAITING" {
            gateway.wait(6);
            let query = format!("{{ bulkAction(id: {}) {{ {ACTION} }} }}", action["id"]);
            action = eventually("the next try", async || {
                Some(gateway.user("ann").get(&query).await)
                    .filter(|action| action["status"] == "DONE")
            })
            .await;
        }
        action
    };
    for step in 0.. {
        let client = gateway.user("ann");
        let list = client
            .get(&format!("{{ messages(identityIds: [{}]) {{ allId }} }}", inbox.identity["id"]))
            .await["allId"]
            .take();
        proxy.log().mishap = Some((step, Mishap::CutAfter));
        let action = finish(
            &gateway,
            apply(&client, &format!("ids: [{list}], action: {{ seen: true, moveTo: {target} }}"))
                .await,
        )
        .await;
        let was_cut = proxy.log().mishap.take().is_none();
        let there =
            client.get(&format!("{{ mailbox(id: {target}) {{ totalCount unreadCount }} }}")).await;
        assert_eq!(
            (counts(&action), there),
            (json!(["DONE", 3, 3, []]), json!({ "totalCount": 3, "unreadCount": 0 })),
            "step {step}"
        );

        proxy.log().mishap = Some((step, Mishap::CutAfter));
        finish(&gateway, undo(&client, &action).await).await;
        let was_cut = proxy.log().mishap.take().is_none() || was_cut;
        assert_eq!(everything(&client).await, before, "step {step}");
        if !was_cut {
            assert!(step > 5, "it took only {step} steps");
            break;
        }
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_move_that_is_cut_off_ends_with_each_mail_once_and_is_undone() {
    cut_at_each_step("", false).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn so_does_one_by_copying() {
    cut_at_each_step("move", false).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn so_does_one_to_another_account() {
    cut_at_each_step("", true).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_mail_stays_where_the_other_account_is_full_and_the_database_does_not_show_what_was_searched_for()
 {
    let gateway = Gateway::start().await;
    let source = Inbox::at(&gateway, CYRUS, CYRUS, "reader").await;
    source.add(mail("Zebra", "", &"Stripes.\n".repeat(400))).await;
    let list =
        source.client.get("{ messages(filter: { search: \"zebra\" }) { allId } }").await["allId"]
            .take();

    for port in [DOVECOT, CYRUS] {
        let full = Inbox::at(&gateway, port, port, "tight").await;
        if port == CYRUS {
            assert!(full.account("quota { limitBytes }").await["quota"].is_null());
            let limit = format!("SETQUOTA user.{} (STORAGE 4)", full.address);
            imap_as(CYRUS, "master master-secret", &[limit.as_bytes()]).await;
        }
        let bare = mail("Filling", "", "").len();
        full.add(mail("Filling", "", &"x".repeat(2048 - bare))).await;
        assert_eq!(
            full.account("quota { usedBytes limitBytes }").await["quota"],
            json!({ "usedBytes": 2048.0, "limitBytes": 4096.0 })
        );
        let target = full.new_mailbox("Junk", &Value::Null).await["mailbox"]["id"].take();
        let action =
            apply(&source.client, &format!("ids: [{list}], action: {{ moveTo: {target} }}")).await;
        assert_eq!(
            counts(&action),
            json!(["DONE", 0, 1, [{ "reason": "MAILBOX_FULL", "values": { "count": 1 } }]])
        );
        assert_eq!(
            source.messages("subject keywords").await,
            [json!({ "subject": "Zebra", "keywords": [] })]
        );
        let query = format!("{{ bulkAction(id: {}) {{ id }} }}", action["id"]);
        assert!(gateway.user("bob").get(&query).await.is_null());
    }
    assert!(!gateway.database.dump().await.to_lowercase().contains("zebra"));
}
