use futures_util::future::join_all;
use serde_json::json;

use crate::support::{Gateway, pluck, refusals};

#[tokio::test]
async fn fifty_first_requests_make_one_user() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let query = "{ me { revision identities { identifier type protocol isDefault } } }";
    for me in join_all((0..50).map(|_| ann.get(query))).await {
        let local = json!({ "identifier": "ann@example.org", "type": "LOCAL", "protocol": "SMTP", "isDefault": true });
        assert_eq!(me, json!({ "revision": 1, "identities": [local] }));
    }
    assert_eq!(ann.inbox().await, ["WELCOME"]);
}

#[tokio::test]
async fn a_local_address_is_the_verified_email_or_a_free_name_that_speaks_for_nobody() {
    let gateway = Gateway::start().await;
    let cases = [
        ("1", json!({ "email": "ann.lee@example.org" }), "ann.lee@example.org"),
        (
            "2",
            json!({ "email": "ann.lee@example.org", "preferred_username": "Ann Lee" }),
            "ann.lee2@example.org",
        ),
        (
            "3",
            json!({ "email": "ceo@example.org", "email_verified": false, "preferred_username": "eve" }),
            "eve@example.org",
        ),
        ("4", json!({ "preferred_username": "Postmaster" }), "postmaster2@example.org"),
        ("5", json!({ "preferred_username": "zoë" }), "zoe@example.org"),
        ("6", json!({ "preferred_username": "山田" }), "user@example.org"),
    ];
    for (id, changes, address) in cases {
        assert_eq!(gateway.claiming(id, changes).local_identity().await["identifier"], address);
    }
}

#[tokio::test]
async fn the_profile_follows_the_newest_token_and_a_missing_claim_clears_nothing() {
    let gateway = Gateway::start().await;
    let query = "{ me { displayName email revision } }";
    let old = gateway.claiming("ann", json!({ "given_name": "Ann", "family_name": "Lee" }));
    assert_eq!(
        old.get(query).await,
        json!({ "displayName": "Ann Lee", "email": "ann@home.example", "revision": 1 })
    );

    gateway.wait(10);
    let new = gateway.claiming("ann", json!({ "family_name": "Ray", "email": null }));
    let expected = json!({ "displayName": "Ann Ray", "email": "ann@home.example", "revision": 2 });
    assert_eq!(new.get(query).await, expected);
    assert_eq!(old.get(query).await, expected);

    gateway.wait(10);
    assert_eq!(gateway.claiming("ann", json!({ "family_name": "Ray" })).get(query).await, expected);
}

#[tokio::test]
async fn preferences_are_checked_and_kept() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let update = async |input: &str| {
        ann.mutate(
            &format!("preferencesUpdate(input: {input})"),
            "user { languages mutedKinds revision }",
        )
        .await
    };

    let saved = update(r#"{ languages: ["fr_CA", "en", "EN"], mutedKinds: [WELCOME] }"#).await;
    assert_eq!(
        saved["user"],
        json!({ "languages": ["fr-CA", "en"], "mutedKinds": ["WELCOME"], "revision": 2 })
    );
    assert_eq!(
        refusals(&update(r#"{ languages: ["en", "../x"] }"#).await),
        ["INVALID input.languages.1"]
    );
    assert_eq!(
        refusals(&update("{ mutedKinds: [IDENTITY_ADDED] }").await),
        ["INVALID input.mutedKinds.0"]
    );
    assert_eq!(update("{}").await["user"], saved["user"]);
}

#[tokio::test]
async fn an_admin_pages_and_searches_users() {
    let gateway = Gateway::start().await;
    for (name, last) in [("cy", "Öst"), ("Bo", "Lee"), ("ann", "Lee"), ("a_n", "Ray")] {
        gateway.claiming(name, json!({ "family_name": last })).get("{ me { id } }").await;
    }
    let query = "query($search: String, $after: String) {
        users(first: 3, search: $search, after: $after) { totalCount nodes { username } pageInfo { hasNextPage endCursor } } }";
    let admin = gateway.admin();

    let first = admin.run(query, json!({})).await;
    assert_eq!(
        (pluck(&first["nodes"], "username"), &first["totalCount"]),
        (vec!["Bo", "a_n", "ann"], &json!(5))
    );
    let second = admin.run(query, json!({ "after": first["pageInfo"]["endCursor"] })).await;
    assert_eq!(pluck(&second["nodes"], "username"), ["cy", "root"]);
    assert_eq!(
        (&first["pageInfo"]["hasNextPage"], &second["pageInfo"]["hasNextPage"]),
        (&json!(true), &json!(false))
    );
    for (search, found) in [("öST", "cy"), ("a_n", "a_n"), ("lee ANN", "ann")] {
        assert_eq!(
            pluck(&admin.run(query, json!({ "search": search })).await["nodes"], "username"),
            [found]
        );
    }
}

#[tokio::test]
async fn node_finds_each_kind_of_object_and_answers_null_for_anything_else() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let notification = ann.get("{ notifications { nodes { id } } }").await["nodes"][0].take();
    let cases = [
        (json!("ann"), json!("User")),
        (ann.local_identity().await["id"].take(), json!("Identity")),
        (ann.new_draft(json!({})).await["id"].take(), json!("Draft")),
        (notification["id"].clone(), json!("Notification")),
        (json!("00000000-0000-0000-0000-000000000000"), json!(null)),
        (json!("not an id \u{0}"), json!(null)),
    ];
    for (id, kind) in cases {
        assert_eq!(
            ann.run("query($id: ID!) { node(id: $id) { __typename } }", json!({ "id": id })).await
                ["__typename"],
            kind
        );
    }
}
