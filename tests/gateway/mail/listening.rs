//! Each arrival is heard once: in a burst, across a break, in any folder, and on any node.

use std::collections::{BTreeMap, BTreeSet};

use chrono::TimeDelta;
use serde_json::{Value, json};

use super::inbox::{DOVECOT, Inbox, add_account, append, event, imap, listen, mail, minute, now};
use crate::real::POSTGRES;
use crate::support::{Database, Gateway, Site, items, pluck, subscriber::Socket, text, unique};

super::on_every_store!(a_burst_and_what_came_during_a_break_are_heard_once_and_moved_mail_is_not);

/// Listens until that subject has come. Returns all that came, and the last event.
async fn hear_until(socket: &mut Socket, subject: &str) -> (Vec<String>, Value) {
    let mut heard = Vec::new();
    loop {
        let change = event(socket).await;
        heard.extend(pluck(&change["arrived"], "subject").into_iter().rev().map(str::to_owned));
        if heard.iter().any(|one| one == subject) {
            return (heard, change);
        }
    }
}

async fn a_burst_and_what_came_during_a_break_are_heard_once_and_moved_mail_is_not(inbox: Inbox) {
    let mut socket = inbox.watch().await;
    inbox.add_all("INBOX", (1..=100).map(|n| (mail(&n.to_string(), "", ""), now()))).await;
    let (heard, last) = hear_until(&mut socket, "100").await;
    assert_eq!(heard, (1..=100).map(|n| n.to_string()).collect::<Vec<_>>());
    drop(socket);

    inbox.deliver("during the break").await;
    let (kept, home) = (
        inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take(),
        inbox.mailbox("INBOX", "id").await["id"].take(),
    );
    let moved = inbox
        .change(&format!("messagesMove(ids: [{}], mailboxId: {kept})", inbox.ids().await[10]))
        .await;
    inbox
        .change(&format!("messagesMove(ids: [{}], mailboxId: {home})", moved["messages"][0]["id"]))
        .await;
    inbox.add_as(mail("old", "", "").as_bytes(), now() - TimeDelta::hours(30), false).await;
    let mut socket =
        listen(&inbox.client, &format!("after: {}, everyMailbox: true", last["cursor"])).await;
    inbox.deliver("after it").await;
    assert_eq!(hear_until(&mut socket, "after it").await.0, ["during the break", "after it"]);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_folder_that_the_server_has_renumbered_is_reported_as_reset() {
    let inbox = Inbox::on_dovecot("reader").await;
    inbox.imap(&[b"CREATE Kept"]).await;
    let first = event(&mut listen(&inbox.client, "everyMailbox: true").await).await;
    inbox.imap(&[b"DELETE Kept", b"CREATE Kept"]).await;
    let mut socket =
        listen(&inbox.client, &format!("after: {}, everyMailbox: true", first["cursor"])).await;
    let events = [event(&mut socket).await, event(&mut socket).await];
    assert_eq!(
        events.map(|one| json!([one["folder"]["name"], one["reset"]])),
        [json!(["INBOX", false]), json!(["Kept", true])]
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn with_five_times_more_watched_inboxes_than_connections_all_can_read_and_hear() {
    let people = std::env::var("TEST_WATCHED_INBOXES").map_or(40, |count| count.parse().unwrap());
    let most = (people / 5).to_string();
    let gateway = Gateway::with(&[
        ("mail.max_connections", &most),
        ("mail.poll_interval", "2s"),
        ("notifications.sender", "false"),
    ])
    .await;
    let mut all = Vec::new();
    for number in 0..people {
        let (client, address) =
            (gateway.user(&format!("user{number}")), format!("{}@work.example", unique("nosent")));
        add_account(&gateway, &client, &address, DOVECOT).await;
        let mut socket = listen(&client, "after: null").await;
        event(&mut socket).await;
        all.push((client, address, socket));
    }
    for (_, address, _) in &all {
        imap(DOVECOT, address, &[&append("INBOX", "", now(), mail("new", "", "").as_bytes())])
            .await;
    }
    for (client, _, socket) in &mut all {
        assert_eq!(
            client.get("{ messages { complete nodes { subject } } }").await,
            json!({ "complete": true, "nodes": [{ "subject": "new" }] })
        );
        assert_eq!(hear_until(socket, "new").await.0, ["new"]);
    }
}

/// What a fresh connection sees in a folder, in a list's order: each subject, with whether it is flagged.
async fn seen_afresh(inbox: &Inbox, folder: &str) -> Vec<Value> {
    let said = inbox
        .imap(&[
            format!("EXAMINE {folder}").as_bytes(),
            b"UID FETCH 1:* (FLAGS INTERNALDATE BODY.PEEK[HEADER.FIELDS (SUBJECT)])",
        ])
        .await;
    let between = |text: &str, start: &str, end: char| {
        text.split_once(start).unwrap().1.split(end).next().unwrap().to_owned()
    };
    let shown = said.split(" FETCH (").skip(1).filter(|one| !one.contains("\\Deleted"));
    let mut found: Vec<_> = shown
        .map(|one| {
            let time = chrono::DateTime::parse_from_str(&between(one, "INTERNALDATE \"", '"'), "%d-%b-%Y %H:%M:%S %z").unwrap();
            (time, json!({ "subject": between(one, "Subject: ", '\r'), "flagged": one.contains("\\Flagged") }))
        })
        .collect();
    found.sort_by_key(|(time, _)| *time);
    found.into_iter().rev().map(|(_, one)| one).collect()
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn while_another_program_changes_everything_two_nodes_list_what_is_there_and_hear_each_arrival_once()
 {
    let seed = std::env::var("TEST_SEED").map_or(1, |seed| seed.parse().unwrap());
    let site =
        Site::on(Database::on(Some(POSTGRES.to_owned())).await, &[("mail.poll_interval", "100ms")])
            .await;
    let (gateway, node) = (
        site.node(&[]).await,
        site.node(&[("mail.disabled_extensions", "esearch,condstore,list-status,notify,uidplus")])
            .await,
    );
    let inbox = Inbox::at(&gateway, DOVECOT, DOVECOT, "nosent").await;
    let clients = [inbox.client.clone(), inbox.client.at(&node.url)];
    inbox.imap(&[b"CREATE A0", b"CREATE B0"]).await;
    let mut sockets = Vec::new();
    for client in &clients {
        sockets.push(listen(client, "everyMailbox: true").await);
        event(sockets.last_mut().unwrap()).await;
    }

    // Only old mail is moved, since another program's move of new mail is an arrival in its target.
    let (mut rng, mut folders) =
        (fastrand::Rng::with_seed(seed), ["INBOX", "A0", "B0"].map(str::to_owned));
    for step in 1..=60 {
        let (own, other) = (rng.usize(..3), rng.usize(..3));
        let select = format!("SELECT {}", folders[own]).into_bytes();
        let new = |subject: String, time| {
            append(&folders[own], "", time, mail(&subject, "", "").as_bytes())
        };
        let some = format!("{}:{}", rng.u32(1..12), rng.u32(1..12));
        let commands = match rng.u8(..10) {
            0..3 => vec![new(format!("new{step}"), now() - TimeDelta::seconds(rng.i64(0..5000)))],
            3..5 => vec![new(format!("old{step}"), minute(rng.i64(0..9)))],
            5 => vec![
                select,
                format!("UID STORE {some} {}FLAGS (\\Flagged)", ["+", "-"][rng.usize(..2)]).into(),
            ],
            6 => vec![
                select,
                format!("UID STORE {} +FLAGS (\\Deleted)", rng.u32(1..9)).into(),
                ["NOOP", "EXPUNGE"][rng.usize(..2)].into(),
            ],
            7..9 => vec![
                select,
                format!("UID SEARCH RETURN (SAVE) UID {some} SUBJECT old").into(),
                format!("UID MOVE $ {}", folders[other]).into(),
            ],
            _ if own == 0 => Vec::new(),
            _ => {
                let name = format!("{}{step}", &folders[own][..1]);
                vec![
                    format!("RENAME {} {name}", std::mem::replace(&mut folders[own], name.clone()))
                        .into(),
                ]
            }
        };
        inbox.imap(&commands.iter().map(Vec::as_slice).collect::<Vec<_>>()).await;

        let fields = "name totalCount messages(first: 30) { complete nodes { subject flagged } }";
        let listed = clients[rng.usize(..2)]
            .get(&format!(
                "{{ identity(id: {}) {{ mailboxes {{ {fields} }} }} }}",
                inbox.identity["id"]
            ))
            .await;
        let listed: BTreeMap<&str, &Value> =
            items(&listed["mailboxes"]).iter().map(|one| (text(&one["name"]), one)).collect();
        for name in [&folders[own], &folders[other]] {
            let there = seen_afresh(&inbox, name).await;
            let expected = json!({ "name": name, "totalCount": there.len(), "messages": { "complete": true, "nodes": there } });
            assert_eq!(listed[name.as_str()], &expected, "step {step}, seed {seed}");
        }
    }

    let mut still_there = BTreeSet::new();
    for name in &folders {
        inbox
            .imap(&[&append(
                name,
                "",
                now(),
                mail(&format!("new at last in {name}"), "", "").as_bytes(),
            )])
            .await;
        still_there.extend(
            seen_afresh(&inbox, name)
                .await
                .iter()
                .map(|one| text(&one["subject"]).to_owned())
                .filter(|subject| subject.starts_with("new")),
        );
    }
    for socket in &mut sockets {
        let mut heard = BTreeSet::new();
        while !heard.is_superset(&still_there) {
            for subject in pluck(&event(socket).await["arrived"], "subject") {
                assert!(
                    subject.starts_with("new") && heard.insert(subject.to_owned()),
                    "{subject} was heard, seed {seed}"
                );
            }
        }
    }
}
