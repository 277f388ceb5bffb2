use serde_json::{Value, json};

use crate::support::{Client, Gateway, refusals};

pub async fn set_local_address(admin: &Client, user: &str, address: &str) -> Value {
    admin
        .mutate(
            &format!("userSetLocalAddress(id: \"{user}\", address: \"{address}\")"),
            "user { defaultIdentity { identifier aliases { address } } }",
        )
        .await
}

#[tokio::test]
async fn a_username_at_another_domain_does_not_take_the_same_name_at_ours() {
    let gateway = Gateway::start().await;
    for (id, claims, address) in [
        (
            "early",
            json!({ "preferred_username": "boss@other.example" }),
            "boss.other.example@example.org",
        ),
        ("real", json!({ "email": "boss@example.org" }), "boss@example.org"),
        ("ours", json!({ "preferred_username": "Jo@example.org" }), "jo@example.org"),
        (
            "4f0e6a52-0c1b-4d6e-9a57-3b1f0e8c2d11",
            json!({ "preferred_username": null, "email": "max@home.example" }),
            "max.home.example@example.org",
        ),
    ] {
        assert_eq!(gateway.claiming(id, claims).local_identity().await["identifier"], address);
    }
    let nameless = gateway
        .claiming("9c1d", json!({ "preferred_username": null, "email": null }))
        .ask("{ me { id } }")
        .await;
    assert!(nameless.status == 401 && nameless.message().contains("lightweight"), "{nameless:?}");
}

#[tokio::test]
async fn an_admin_corrects_an_address_and_can_pass_the_old_one_on() {
    let gateway = Gateway::start().await;
    let admin = gateway.admin();
    for name in ["ann", "bob"] {
        gateway.user(name).local_identity().await;
    }
    admin.mutate("userSetAliases(id: \"ann\", addresses: [\"ann.lee@example.org\"])", "").await;
    for (address, code) in [
        ("ANN@example.org", "DUPLICATE"),
        ("ann.lee@example.org", "DUPLICATE"),
        ("bob@other.example", "INVALID"),
    ] {
        assert_eq!(
            refusals(&set_local_address(&admin, "bob", address).await),
            [format!("{code} address")]
        );
    }
    let moved = set_local_address(&admin, "ann", "ann.lee@example.org").await;
    assert_eq!(
        moved["user"]["defaultIdentity"],
        json!({ "identifier": "ann.lee@example.org", "aliases": [] })
    );
    assert_eq!(
        gateway.claiming("newcomer", json!({ "preferred_username": "ann" })).local_identity().await
            ["identifier"],
        "ann2@example.org"
    );
    set_local_address(&admin, "bob", "ann@example.org").await;
    assert_eq!(gateway.user("bob").local_identity().await["identifier"], "ann@example.org");
}
