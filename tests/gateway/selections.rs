//! A list reads only what its selected fields need, and must show what a look-up by id shows.

use serde_json::{Value, json};

use crate::support::{Client, Gateway, items, refusals, text, to};

/// Each field of the type that needs no argument, with the plain fields inside it if it has any.
async fn selections(user: &Client, type_name: &str) -> Vec<String> {
    let inner = "fields { name type { kind ofType { kind } } }";
    let query = format!(
        r#"{{ __type(name: "{type_name}") {{ fields {{ name args {{ type {{ kind }} }}
            type {{ {inner} ofType {{ {inner} ofType {{ {inner} ofType {{ {inner} }} }} }} }} }} }} }}"#
    );
    let is_plain = |field: &&Value| {
        let kinds = [&field["type"]["kind"], &field["type"]["ofType"]["kind"]];
        kinds.iter().any(|kind| *kind == "SCALAR" || *kind == "ENUM")
    };
    let selection = |field: &Value| {
        let mut wrapped = std::iter::successors(field.get("type"), |outer| outer.get("ofType"));
        let Some(inside) = wrapped.find_map(|one| one["fields"].as_array()) else {
            return text(&field["name"]).to_owned();
        };
        let names: Vec<_> = inside.iter().filter(is_plain).map(|one| text(&one["name"])).collect();
        format!("{} {{ __typename {} }}", text(&field["name"]), names.join(" "))
    };
    let needs_nothing = |field: &&Value| {
        items(&field["args"]).iter().all(|argument| argument["type"]["kind"] != "NON_NULL")
    };
    items(&user.get(&query).await["fields"]).iter().filter(needs_nothing).map(selection).collect()
}

#[tokio::test]
async fn a_field_shows_the_same_alone_in_a_list_as_in_a_look_up() {
    let templates = tempfile::tempdir().unwrap();
    std::fs::create_dir(templates.path().join("fr")).unwrap();
    let own = "{% block subject %}Essai : {{ data.message }}{% endblock %}{% block text %}Salut{% endblock %}";
    std::fs::write(templates.path().join("fr/test.txt"), own).unwrap();
    let gateway = Gateway::with(&[
        ("notifications.templates_dir", templates.path().to_str().unwrap()),
        ("notifications.sender", "false"),
        ("limits.requests_per_second", "0"),
    ])
    .await;
    let ann = gateway.user("ann");
    let work = ann.unchecked_identity("ann@work.example").await;
    let details = json!({
        "displayName": "Ann at work", "color": "#112233", "signature": "Yours", "infos": { "a": "b" },
        "sentCopy": "NEVER", "sentMailbox": ["Out"], "aliases": [{ "address": "desk@work.example", "displayName": "Desk" }],
    });
    assert_eq!(refusals(&ann.update_identity(&work, details).await), [""; 0]);
    let content = json!({
        "identityId": work["id"], "alias": "desk@work.example", "subject": "Hi", "body": "Words", "participants": to(&["jo@a.example"]),
    });
    let draft = ann.new_draft(content).await;
    // Switched off, it is not asked for its mailboxes.
    ann.update_identity(&work, json!({ "active": false })).await;
    let test = json!({ "userId": "ann", "languages": ["fr"], "data": { "message": "un" } });
    let notified = gateway.service("postern-notifier").enqueue(test).await["notification"].take();
    assert_eq!(notified["title"], "Essai : un");

    let lists = [
        ("Identity", &work, "me { identities(type: REMOTE) { … } }", "/me/identities/0"),
        ("Identity", &work, "drafts { nodes { identity { … } } }", "/drafts/nodes/0/identity"),
        ("Draft", &draft, "drafts { edges { node { … } } }", "/drafts/edges/0/node"),
        ("Notification", &notified, "notifications { nodes { … } }", "/notifications/nodes/0"),
    ];
    for (type_name, object, list, place) in lists {
        let selections = selections(&ann, type_name).await;
        assert!(selections.len() > 10, "{selections:?}");
        for selection in selections {
            let look_up = format!("{}(id: {})", type_name.to_lowercase(), object["id"]);
            let whole = ann.get(&format!("{{ {look_up} {{ {selection} }} }}")).await;
            let listed = ann.data(&format!("{{ {} }}", list.replace('…', &selection))).await;
            assert_eq!(listed.pointer(place), Some(&whole), "{list}");
        }
    }
}
