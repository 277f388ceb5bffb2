//! Many folders, large folders and odd mails: what they cost, and that the answers stay whole.

use serde_json::{Value, json};

use super::{
    faults::start,
    inbox::{append, arrived_until, mail, minute, now, rich_mail},
    proxy::{Mishap, Rule},
};
use crate::support::{eventually, items, pluck};

const SUMMARY: &str = "id subject excerpt hasAttachments";

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn round_trips_do_not_grow_with_the_number_of_folders() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    let filled = |n: i64| {
        [
            format!("CREATE F{n}").into_bytes(),
            append(
                &format!("F{n}"),
                "",
                minute(n),
                mail(&n.to_string(), "", "A needle.").as_bytes(),
            ),
        ]
    };
    let commands: Vec<Vec<u8>> = (0..60).flat_map(filled).collect();
    inbox.imap(&commands.iter().map(Vec::as_slice).collect::<Vec<_>>()).await;
    inbox.add_all("INBOX", (0..50).map(|n| (rich_mail("References: <r@x>\n"), minute(n)))).await;
    let within = async |most: usize, query: &str| {
        let (round_trips, _, reply) = proxy.cost_of(inbox.client.ask(query)).await;
        assert!(
            round_trips <= most && reply.body["errors"].is_null(),
            "{round_trips} round trips for {query}: {}",
            reply.body["errors"]
        );
        reply.body["data"].clone()
    };
    let screen = format!(
        "{{ me {{ identities {{ mailboxes {{ id unreadCount }} }} }} messages(first: 50) {{ nodes {{ {SUMMARY} }} }} }}"
    );
    within(10, &screen).await;
    let shown = within(3, &screen).await;
    let ids = pluck(&shown["messages"]["nodes"], "id");
    within(2, &format!("{{ message(id: \"{}\") {{ html attachments {{ size }} }} }}", ids[0]))
        .await;
    within(
        5,
        &format!("{{ message(id: \"{}\") {{ subject conversation {{ {SUMMARY} }} }} }}", ids[0]),
    )
    .await;
    within(2, &format!("mutation {{ messagesMark(ids: [\"{}\"], seen: true) {{ messages {{ seen }} mailboxes {{ unreadCount }} }} }}", ids[0])).await;
    let found = within(6, &format!("{{ messages(role: null, first: 100, filter: {{ search: \"needle\" }}) {{ nodes {{ {SUMMARY} }} }} }}")).await;
    assert_eq!(items(&found["messages"]["nodes"]).len(), 60);
    let target = &shown["me"]["identities"][1]["mailboxes"][1]["id"];
    let moved = within(5, &format!("mutation {{ messagesMove(ids: {}, mailboxId: {target}) {{ messages {{ {SUMMARY} }} mailboxes {{ totalCount }} }} }}", json!(ids))).await;
    assert_eq!(
        moved["messagesMove"]["mailboxes"],
        json!([{ "totalCount": 0 }, { "totalCount": 51 }])
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_large_folder_is_listed_by_date_and_searched_in_parts_that_lose_nothing() {
    let (_gateway, proxy, inbox) =
        start(&[("mail.timeout", "6s"), ("mail.disabled_extensions", "pipelining")]).await;
    // The newest mail has the lowest UID, and one in a thousand is a match.
    let dated = |n: i64| {
        (
            mail(&n.to_string(), "", if n % 1000 == 1 { "A needle." } else { "Hay." }),
            minute(if n == 0 { 900_000 } else { n * 100 }),
        )
    };
    inbox.add_all("INBOX", (0..2600).map(dated)).await;
    assert_eq!(inbox.subjects("first: 3").await, "0 2599 2598");
    let (round_trips, bytes, _) = proxy.cost_of(inbox.subjects("first: 3")).await;
    assert!(bytes < 3000, "{bytes} bytes in {round_trips} round trips");

    let search = async |after: &Value| {
        let fields = "complete nodes { subject } pageInfo { hasNextPage endCursor }";
        inbox
            .client
            .get(&format!(
                "{{ messages(filter: {{ search: \"needle\" }}, after: {after}) {{ {fields} }} }}"
            ))
            .await
    };
    proxy.log().rules = vec![("UID 1:1600 TEXT", Rule::Silence)];
    let first = search(&Value::Null).await;
    assert_eq!(
        (pluck(&first["nodes"], "subject"), &first["complete"], &first["pageInfo"]["hasNextPage"]),
        (vec!["2001"], &json!(false), &json!(true))
    );
    proxy.log().rules.clear();
    let rest = search(&first["pageInfo"]["endCursor"]).await;
    assert_eq!(
        (pluck(&rest["nodes"], "subject"), &rest["complete"], &rest["pageInfo"]["hasNextPage"]),
        (vec!["1001", "1"], &json!(true), &json!(false))
    );

    proxy.log().rules = vec![("TEXT", Rule::Silence)];
    let asked = proxy.count("TEXT");
    tokio::select! {
        _ = search(&Value::Null) => panic!("the search was answered"),
        () = eventually("the search", async || (proxy.count("TEXT") > asked).then_some(())) => {}
    }
    proxy.until_open(0).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_page_whose_mail_is_erased_while_it_loads_still_has_a_cursor() {
    let (_gateway, proxy, inbox) = start(&[("mail.disabled_extensions", "pipelining")]).await;
    inbox.add_numbered(3).await;
    inbox.account("mailboxes { id }").await;
    // After the SELECT, two searches and the dates.
    proxy.log().mishap = Some((4, Mishap::Pause));
    let erase = async {
        proxy.until_mishap().await;
        inbox.imap(&[b"SELECT INBOX", b"STORE 2:3 +FLAGS (\\Deleted)", b"EXPUNGE"]).await;
        proxy.resume();
    };
    let (page, ()) = tokio::join!(
        inbox
            .client
            .get("{ messages(first: 2) { nodes { subject } pageInfo { hasNextPage endCursor } } }"),
        erase
    );
    assert_eq!((&page["nodes"], &page["pageInfo"]["hasNextPage"]), (&json!([]), &json!(true)));
    assert_eq!(inbox.subjects(&format!("after: {}", page["pageInfo"]["endCursor"])).await, "1");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn mails_of_thousands_of_parts_are_listed_and_announced_and_spoil_no_other() {
    let (_gateway, _proxy, inbox) = start(&[]).await;
    let mut socket = inbox.watch().await;
    let of_parts = |name: &str| {
        let parts = format!("--b\nContent-Type: a/b; name={name}\n\nx\n").repeat(5000);
        mail("odd", "MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n", &parts)
    };
    let mails = [of_parts(&"n".repeat(900))]
        .into_iter()
        .chain(vec![of_parts("n"); 4])
        .chain([rich_mail("")]);
    inbox.add_all("INBOX", mails.map(|mail| (mail, now()))).await;
    assert_eq!(arrived_until(&mut socket, 6, 6).await.len(), 6);
    let listed = inbox.messages("truncated hasAttachments").await;
    assert_eq!(listed[0], json!({ "truncated": false, "hasAttachments": true }));
    assert_eq!(listed[1..], vec![json!({ "truncated": true, "hasAttachments": true }); 5]);
}
