//! What Relay and Apollo's caches ask of lists and ids.

use serde_json::{Value, json};

use crate::support::{Client, Gateway, items, refusals};

/// The ids of a whole list, read two at a time from one end, in the list's order.
async fn walk(client: &Client, list: &str, backward: bool) -> Vec<Value> {
    let (size, bound, more, edge) = if backward {
        ("last", "before", "hasPreviousPage", "startCursor")
    } else {
        ("first", "after", "hasNextPage", "endCursor")
    };
    let (mut pages, mut cursor) = (Vec::new(), Value::Null);
    loop {
        let query = format!(
            "{{ {list}({size}: 2, {bound}: {cursor}) {{ nodes {{ id }} pageInfo {{ {more} {edge} }} }} }}"
        );
        let mut page = client.get(&query).await;
        pages.insert(if backward { 0 } else { pages.len() }, items(&page["nodes"]).to_vec());
        if page["pageInfo"][more] == false {
            return pages.concat();
        }
        cursor = page["pageInfo"][edge].take();
    }
}

#[tokio::test]
async fn every_list_pages_backward_to_the_same_items_as_forward() {
    let gateway = Gateway::with(&[("notifications.sender", "false")]).await;
    let (ann, admin) = (gateway.user("ann"), gateway.admin());
    for n in 0..5 {
        ann.new_draft(json!({})).await;
        admin.enqueue(json!({ "userId": "ann" })).await;
        gateway.user(&format!("user{n}")).local_identity().await;
    }
    for (client, list) in
        [(&ann, "drafts"), (&ann, "notifications"), (&admin, "users"), (&admin, "outbox")]
    {
        let whole = client.get(&format!("{{ {list} {{ nodes {{ id }} }} }}")).await;
        assert!(items(&whole["nodes"]).len() >= 5, "{list}");
        for backward in [false, true] {
            assert_eq!(walk(client, list, backward).await, items(&whole["nodes"]), "{list}");
        }
    }
}

#[tokio::test]
async fn a_payloads_edge_is_the_lists_and_no_two_objects_share_an_id() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity = &ann.local_identity().await["id"];
    let edge = "cursor node { id history { id } }";
    let create = format!("draftCreate(input: {{ identityId: {identity} }})");
    let created = &ann.mutate(&create, &format!("edge {{ {edge} }}")).await["edge"];
    assert_eq!(
        created,
        &ann.get(&format!("{{ drafts {{ edges {{ {edge} }} }} }}")).await["edges"][0]
    );
    assert_ne!(created["node"]["id"], created["node"]["history"]["id"]);

    let attachment =
        &ann.upload(&created["node"], "a.txt", "text/plain", b"a").await.body["temp_id"];
    let notification = &ann.get("{ notifications { nodes { id } } }").await["nodes"][0]["id"];
    for taken in [identity, attachment, notification] {
        assert_eq!(
            refusals(&ann.create_draft(json!({ "id": taken })).await),
            ["DUPLICATE input.id"]
        );
    }
}
