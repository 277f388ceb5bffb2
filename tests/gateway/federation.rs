//! Postern as a subgraph. `web/` joins it to another with a real gateway.

use serde_json::{Value, json};

use crate::support::{Client, Gateway, postern};

const ENTITIES: &str =
    "query($keys: [_Any!]!) { _entities(representations: $keys) { ... on Node { id } } }";

#[tokio::test]
async fn entities_follow_the_access_rules_of_node() {
    let gateway = Gateway::with(&[("graphql.federation", "true")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let notification = ann.get("{ notifications { nodes { id } } }").await["nodes"][0].take();
    let keys = json!([
        { "__typename": "User", "id": "ann" },
        { "__typename": "Identity", "id": draft["identity"]["id"] },
        { "__typename": "Draft", "id": draft["id"] },
        { "__typename": "Notification", "id": notification["id"] },
    ]);
    let found = async |client: Client| {
        let entities = client.run(ENTITIES, json!({ "keys": keys })).await;
        for index in 0..4 {
            let node = client.get(&format!("{{ node(id: {}) {{ id }} }}", keys[index]["id"])).await;
            assert_eq!(entities[index], node);
        }
        [0, 1, 2, 3].map(|index| entities[index].is_object())
    };
    assert_eq!(found(ann.clone()).await, [true; 4]);
    assert_eq!(found(gateway.user("bob")).await, [false; 4]);
    assert!(!found(gateway.admin()).await[2], "an admin reads no draft");
    assert_eq!(
        gateway.anonymous().post(ENTITIES, json!({ "keys": keys })).await.code(),
        "UNAUTHENTICATED"
    );

    let mistyped = json!([{ "__typename": "Identity", "id": draft["id"] }]);
    assert_eq!(ann.run(ENTITIES, json!({ "keys": mistyped })).await, json!([Value::Null]));
}

#[tokio::test]
async fn the_subgraph_is_served_only_when_switched_on_and_the_command_prints_it() {
    let off = Gateway::start().await;
    assert_eq!(off.anonymous().ask("{ _service { sdl } }").await.code(), "BAD_USER_INPUT");
    assert_eq!(
        off.user("ann").post(ENTITIES, json!({ "keys": [] })).await.code(),
        "BAD_USER_INPUT"
    );

    let on = off.site.node(&[("graphql.federation", "true")]).await;
    let printed =
        String::from_utf8(postern(&["schema", "--federation"]).output().unwrap().stdout).unwrap();
    assert_eq!(on.anonymous().get("{ _service { sdl } }").await["sdl"], printed);
    assert_eq!(printed.matches("@key(fields: \"id\")").count(), 4);
}
