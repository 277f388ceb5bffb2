//! Contacts, events, tasks and notes: what they share with drafts, and what Bonnie tells of them.

use serde_json::{Value, json};

use crate::{
    rpc,
    support::{Client, Gateway, eventually, items, pluck, refusals, subscriber::Socket, text},
};

const OBJECT: &str = "object { id uid folder data revision }";

async fn save(client: &Client, input: Value, base: Option<i64>) -> Value {
    let query = format!(
        "mutation($input: GroupwareObjectInput!, $base: Int) {{ groupwareObjectSave(input: $input, baseRevision: $base) {{ {OBJECT} userErrors {{ code field }} }} }}"
    );
    client.run(&query, json!({ "input": input, "base": base })).await
}

pub async fn saved(client: &Client, kind: &str, uid: &str, data: Value) -> Value {
    let mut payload = save(client, json!({ "type": kind, "uid": uid, "data": data }), None).await;
    assert!(refusals(&payload).is_empty(), "{payload}");
    payload["object"].take()
}

pub async fn delete(client: &Client, object: &Value) -> Value {
    client.mutate(&format!("groupwareObjectDelete(id: {})", object["id"]), "deletedId").await
}

async fn restore(client: &Client, object: &Value, revision: i32) -> Value {
    client
        .mutate(
            &format!("groupwareObjectRestore(id: {}, revision: {revision})", object["id"]),
            OBJECT,
        )
        .await
}

#[tokio::test]
async fn objects_are_kept_as_given_listed_searched_and_told_of() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let mut socket =
        Socket::following(&ann, &ann.get("{ me { changeCursor } }").await["changeCursor"]).await;
    let data = json!({ "summary": "Tromsø \u{0} 100%", "n": 1.5, "none": null, "list": [[], { "": true }] });
    let first = saved(&ann, "EVENT", "a/b@c", data.clone()).await;
    assert_eq!((&first["data"], text(&first["folder"])), (&data, "Calendar"));
    assert_eq!(saved(&ann, "EVENT", "a/b@c", data).await, first, "a repeat makes no revision");
    while socket.change().await["node"]["__typename"] != "GroupwareObject" {}

    assert_ne!(saved(&ann, "TASK", "a/b@c", json!({})).await["id"], first["id"]);
    save(
        &ann,
        json!({ "type": "EVENT", "uid": "2", "folder": "Work", "data": { "where": ["Oslo"] } }),
        None,
    )
    .await;
    for (arguments, found) in [
        ("", "2 a/b@c"),
        ("folder: \"Work\"", "2"),
        ("search: \"TROMSØ\"", "a/b@c"),
        ("search: \"where\"", ""),
        ("last: 1", "a/b@c"),
    ] {
        let page = ann
            .get(&format!("{{ groupwareObjects(type: EVENT {arguments}) {{ nodes {{ uid }} }} }}"))
            .await;
        assert_eq!(pluck(&page["nodes"], "uid").join(" "), found, "{arguments}");
    }

    let deep = (0..21).fold(json!(1), |inner, _| json!({ "a": inner }));
    for (uid, data, refusal) in [
        (" ", json!({}), "INVALID input.uid"),
        ("x", json!([]), "INVALID input.data"),
        ("x", deep, "TOO_LARGE input.data"),
        ("x", json!({ "a": "x".repeat(1 << 20) }), "TOO_LARGE input.data"),
    ] {
        assert_eq!(
            refusals(&save(&ann, json!({ "type": "NOTE", "uid": uid, "data": data }), None).await),
            [refusal]
        );
    }
}

#[tokio::test]
async fn a_stale_save_merges_by_property_and_a_conflict_loses_nothing() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let note = saved(&ann, "NOTE", "n", json!({ "a": 1, "b": 1, "c": 1 })).await;
    let stale = async |folder: Option<&str>, data: Value| {
        save(&ann, json!({ "type": "NOTE", "uid": "n", "folder": folder, "data": data }), Some(1))
            .await
    };
    stale(Some("Old"), json!({ "a": 2, "b": 1, "c": 1, "d": null })).await;
    let merged = stale(Some("Notes"), json!({ "a": 1, "b": 2 })).await["object"].take();
    assert_eq!(
        (&merged["data"], text(&merged["folder"])),
        (&json!({ "a": 2, "b": 2, "d": null }), "Old")
    );
    for (folder, data) in [
        (None, json!({ "a": 3, "b": 1, "c": 1 })),
        (None, json!({ "a": 1, "b": 1, "c": 2 })),
        (Some("Other"), json!({ "a": 1, "b": 1, "c": 1 })),
    ] {
        let refused = stale(folder, data).await;
        assert_eq!(
            (refusals(&refused), &refused["object"]),
            (vec!["CONFLICT baseRevision".to_owned()], &merged)
        );
    }
    delete(&ann, &note).await;
    assert_eq!(refusals(&stale(None, json!({})).await), ["CONFLICT baseRevision"]);
    let back = restore(&ann, &note, 1).await["object"].take();
    assert_eq!(
        json!([back["data"], back["folder"], back["revision"]]),
        json!([note["data"], "Notes", 5])
    );
}

#[tokio::test]
async fn objects_count_against_the_quota_until_retention_erases_them() {
    let gateway = Gateway::with(&[("limits.user_bytes", "50000")]).await;
    let ann = gateway.user("ann");
    let large = |uid: &str| json!({ "type": "CONTACT", "uid": uid, "data": { "email": "zebra@a.example", "note": "zebra ".repeat(5000) } });
    let first = save(&ann, large("1"), None).await["object"].take();
    delete(&ann, &first).await;
    assert_eq!(refusals(&save(&ann, large("2"), None).await), ["TOO_LARGE"]);
    gateway.wait(32 * 86_400);
    eventually("the clean-up", async || {
        (!gateway.database.dump().await.contains("zebra")).then_some(())
    })
    .await;
    assert_eq!(refusals(&restore(&ann, &first, 1).await), ["NOT_FOUND id"]);
    assert!(refusals(&save(&ann, large("1"), None).await).is_empty());

    gateway.database.execute("DELETE FROM users").await;
    assert!(!gateway.database.dump().await.contains("zebra"));
}

#[tokio::test]
async fn bonnies_own_changelog_and_contact_diff_come_out() {
    let gateway = rpc::start().await;
    let ann = gateway.user("ann");
    let (uid, personal, shared) = (
        "0015c5fe-9baf-0561-11e3-d584fa2894b7",
        "user/user.sample/Calendar/Personal@example.org",
        "shared/Calendars/Groupcal",
    );
    let mut event = Value::Null;
    for (folder, summary) in [(personal, "One"), (shared, "One"), (shared, "Two")] {
        event = save(&ann, json!({ "type": "EVENT", "uid": uid, "folder": folder, "data": { "summary": summary } }), None).await["object"].take();
    }
    delete(&ann, &event).await;
    let call = async |method: &str, params: Value| rpc::call(&gateway, "ann", method, params).await;
    for folder in [json!(null), json!(personal), json!(shared)] {
        let log =
            call("event.changelog", json!({ "uid": uid, "mailbox": folder, "msguid": null })).await;
        assert_eq!(
            (pluck(&log["changes"], "op"), pluck(&log["changes"], "mailbox")),
            (vec!["APPEND", "MOVE", "APPEND", "DELETE"], vec![personal, shared, shared, shared])
        );
    }
    assert_eq!(call("event.lastmodified", json!({ "uid": uid })).await["rev"], 4);
    for (method, params) in [
        ("task.created", json!({ "uid": uid })),
        ("event.created", json!({ "uid": uid, "folder": "Elsewhere" })),
    ] {
        assert_eq!(call(method, params).await, false);
    }
    gateway.user("bob").local_identity().await;
    assert_eq!(rpc::call(&gateway, "bob", "event.get", json!({ "uid": uid })).await, false);

    let phone = |kind: &str, number: &str| json!({ "params": { "type": kind, "pref": "1" }, "text": number });
    let (kept, dropped) = (
        json!({ "text": "bob@example.org" }),
        json!({ "params": { "type": "other" }, "text": "other@example.org" }),
    );
    saved(&ann, "CONTACT", uid, json!({ "rev": "20140524T190412Z", "n": { "surname": "Foo", "given": "Bard", "prefix": "Dr" }, "tel": [phone("home", "1")], "email": [kept, dropped] })).await;
    saved(&ann, "CONTACT", uid, json!({ "rev": "20140609T085603Z", "n": { "given": "Bob", "prefix": "Dr" }, "tel": [phone("mobile", "1"), phone("work", "2")], "email": [kept], "url": ["u"] })).await;
    let changes = json!([
        { "property": "email", "index": 1, "old": dropped, "new": null },
        { "property": "n", "old": { "surname": "Foo", "given": "Bard" }, "new": { "surname": "", "given": "Bob" } },
        { "property": "rev", "old": "20140524T190412Z", "new": "20140609T085603Z" },
        { "property": "tel", "index": 0, "old": { "params": { "type": "home" } }, "new": { "params": { "type": "mobile" } } },
        { "property": "tel", "index": 1, "new": phone("work", "2") },
        { "property": "url", "index": 0, "new": "u" },
    ]);
    let diff = call(
        "contact.diff",
        json!({ "uid": uid, "rev": "1:2", "folder": "user/ann/Contacts@example.org" }),
    )
    .await;
    assert_eq!(diff, json!({ "uid": uid, "rev": 2, "changes": changes }));
}

#[tokio::test]
async fn any_data_gives_well_formed_xml_in_the_shape_of_its_standard() {
    let gateway = rpc::start().await;
    let ann = gateway.user("ann");
    let data = json!({
        "fn": "A <b> & ]]> \u{1}", "n": { "given": "A" }, "email": [{ "params": { "type": ["work"] }, "text": "a@b.example" }], "dtstart": "2024-01-01T10:00:00Z",
        "valarm": [{ "action": "DISPLAY" }, 7], "1 bad\"<name\n": { "": [[null, 1]], "a:b": {}, "params": 3 },
        "tel": [{ "group": "item\"1", "text": "123" }],
    });
    for (kind, space, paths) in [
        (
            "contact",
            "urn:ietf:params:xml:ns:vcard-4.0",
            &[
                "vcards/vcard/uid/uri=u<",
                "vcards/vcard/n/given=A",
                "vcards/vcard/email/parameters/type/text=work",
                "vcards/vcard/email/text=a@b.example",
                "vcards/vcard/group/tel/text=123",
            ][..],
        ),
        (
            "event",
            "urn:ietf:params:xml:ns:icalendar-2.0",
            &[
                "icalendar/vcalendar/components/vevent/properties/dtstart/date-time=2024-01-01T10:00:00Z",
            ],
        ),
        (
            "task",
            "urn:ietf:params:xml:ns:icalendar-2.0",
            &[
                "icalendar/vcalendar/components/vtodo/components/valarm/properties/action/text=DISPLAY",
            ],
        ),
        ("note", "http://kolab.org", &["note/uid=u<", "note/fn=A <b> & ]]> \u{fffd}"]),
    ] {
        saved(&ann, &kind.to_uppercase(), "u<", data.clone()).await;
        let got =
            rpc::call(&gateway, "ann", &format!("{kind}.get"), json!({ "uid": "u<", "rev": "1" }))
                .await;
        let document = roxmltree::Document::parse(text(&got["xml"])).unwrap();
        let path = |node: roxmltree::Node<'_, '_>| {
            let names: Vec<&str> = node
                .ancestors()
                .filter(roxmltree::Node::is_element)
                .map(|one| one.tag_name().name())
                .collect();
            format!(
                "{}={}",
                names.into_iter().rev().collect::<Vec<_>>().join("/"),
                node.text().unwrap()
            )
        };
        let found: Vec<String> =
            document.descendants().filter(roxmltree::Node::is_text).map(path).collect();
        assert!(
            document.root_element().tag_name().namespace() == Some(space)
                && paths.iter().all(|path| found.iter().any(|one| one == path)),
            "{found:?}"
        );
        let raw =
            rpc::call(&gateway, "ann", &format!("{kind}.rawdata"), json!({ "uid": "u<" })).await;
        assert!(
            text(&raw).contains("text/xml")
                && items(
                    &rpc::call(
                        &gateway,
                        "ann",
                        &format!("{kind}.changelog"),
                        json!({ "uid": "u<" })
                    )
                    .await["changes"]
                )
                .len()
                    == 1
        );
    }
}

#[tokio::test]
async fn contacts_are_sorted_and_found_as_people_type_and_deleted_ones_are_listed() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let mut objects = Vec::new();
    for (uid, data) in [
        ("zoe", json!({ "fn": "zoe Müller" })),
        ("carol", json!({ "fn": "Carol Smith", "tel": [{ "text": "+1 555-0199" }] })),
        ("bare", json!({ "email": [{ "text": "dan@x.example", "params": { "type": "work" } }] })),
        ("asa", json!({ "fn": "Åsa" })),
    ] {
        objects.push(saved(&ann, "CONTACT", uid, data).await);
    }
    let list = async |arguments: &str| {
        let fields = "nodes { uid } pageInfo { endCursor }";
        let list = format!("groupwareObjects(type: CONTACT, orderBy: NAME, {arguments})");
        let page = ann.get(&format!("{{ {list} {{ {fields} }} }}")).await;
        (pluck(&page["nodes"], "uid").join(" "), page["pageInfo"]["endCursor"].clone())
    };
    let (first, cursor) = list("first: 2").await;
    assert_eq!([first, list(&format!("after: {cursor}")).await.0], ["asa carol", "bare zoe"]);
    for (typed, found) in
        [("muller", "zoe"), ("smith carol", "carol"), ("5550199", "carol"), ("work", "")]
    {
        assert_eq!(list(&format!("search: \"{typed}\"")).await.0, found, "{typed}");
    }

    delete(&ann, &objects[0]).await;
    delete(&ann, &objects[1]).await;
    let deleted = ann.get("{ deletedGroupwareObjects(type: CONTACT) { nodes { uid } } }").await;
    assert_eq!(pluck(&deleted["nodes"], "uid"), ["carol", "zoe"]);
}
