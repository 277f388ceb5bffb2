use serde_json::{Value, json};

use crate::support::{Client, Gateway, mock_mail::MockSmtp, pluck, refusals, to};

async fn set_aliases(admin: &Client, user: &str, addresses: Value) -> Value {
    admin
        .mutate(
            &format!("userSetAliases(id: \"{user}\", addresses: {addresses})"),
            "user { identities { aliases { address } } }",
        )
        .await
}

#[tokio::test]
async fn a_draft_is_sent_as_a_remote_identitys_alias_for_as_long_as_it_has_that() {
    let (gateway, server) = (Gateway::start().await, MockSmtp::start().await);
    let ann = gateway.user("ann");
    let work = ann
        .new_identity(
            json!({ "identifier": "ann@work.example", "protocol": "SMTP", "smtp": server.input() }),
        )
        .await;
    ann.update_identity(
        &work,
        json!({ "aliases": [{ "address": "Sales@work.example", "displayName": "Sales" }] }),
    )
    .await;
    let input = |alias: &str| json!({ "identityId": work["id"], "alias": alias, "participants": to(&["jo@a.example"]) });
    assert_eq!(
        refusals(&ann.create_draft(input("boss@work.example")).await),
        ["INVALID input.alias"]
    );

    let [sent, kept] = [
        ann.new_draft(input("sales@WORK.example")).await,
        ann.new_draft(input("sales@work.example")).await,
    ];
    assert_eq!(
        sent["participants"][1],
        json!({ "type": "FROM", "address": "Sales@work.example", "label": "Sales" })
    );
    ann.send(&sent).await;
    let mail = server.mail("jo@a.example", "").await;
    assert_eq!(
        (mail.from.as_str(), mail.parsed().from().unwrap().first().unwrap().name()),
        ("Sales@work.example", Some("Sales"))
    );

    ann.saved(&kept, json!({ "identityId": ann.local_identity().await["id"] })).await;
    assert!(ann.draft(&kept, "alias").await["alias"].is_null());
    let restored = ann.on_draft("draftRestore", &kept, "revision: 1").await["draft"].take();
    assert_eq!(
        ann.get("{ drafts(status: [EDITING]) { nodes { alias } } }").await["nodes"],
        json!([{ "alias": "Sales@work.example" }])
    );

    ann.update_identity(&work, json!({ "aliases": [] })).await;
    let typed_on =
        ann.saved(&restored, json!({ "alias": "Sales@work.example", "body": "still saved" })).await;
    assert_eq!(refusals(&ann.send(&typed_on).await), ["IDENTITY_UNUSABLE alias"]);
    assert_eq!(ann.saved(&typed_on, json!({ "alias": null })).await["problems"], json!([]));
}

#[tokio::test]
async fn a_local_alias_is_given_by_an_admin_and_belongs_to_one_user() {
    let gateway = Gateway::start().await;
    let (ann, admin) = (gateway.user("ann"), gateway.admin());
    let own = json!({ "aliases": [{ "address": "boss@example.org" }] });
    assert_eq!(
        refusals(&ann.update_identity(&ann.local_identity().await, own).await),
        ["INVALID input.aliases"]
    );
    gateway.user("bob").local_identity().await;

    let given = set_aliases(
        &admin,
        "ann",
        json!(["help@example.org", "cy@example.org", "HELP@example.org"]),
    )
    .await;
    assert_eq!(
        pluck(&given["user"]["identities"][0]["aliases"], "address"),
        ["help@example.org", "cy@example.org"]
    );
    for (address, code) in [
        ("Help@example.org", "DUPLICATE"),
        ("ann@example.org", "DUPLICATE"),
        ("bob@other.example", "INVALID"),
    ] {
        assert_eq!(
            refusals(&set_aliases(&admin, "bob", json!([address])).await),
            [format!("{code} addresses.0")]
        );
    }
    assert_eq!(gateway.user("cy").local_identity().await["identifier"], "cy2@example.org");
    ann.send(
        &ann.new_draft(
            json!({ "alias": "help@example.org", "participants": to(&["jo@a.example"]) }),
        )
        .await,
    )
    .await;
    assert_eq!(gateway.relay.mail("jo@a.example", "").await.from, "help@example.org");

    set_aliases(&admin, "ann", json!([])).await;
    assert!(refusals(&set_aliases(&admin, "bob", json!(["help@example.org"])).await).is_empty());
}

#[tokio::test]
async fn a_signature_in_html_is_sanitised_and_outlives_an_app_that_knows_none() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity = ann.unchecked_identity("ann@work.example").await;
    let html = "<b onclick='x()'>Ann</b><script>x()</script>";
    let with_html = json!({ "signatureHtml": html, "aliases": [{ "address": "sales@work.example", "signatureHtml": html }] });
    ann.update_identity(&identity, with_html).await;
    ann.update_identity(
        &identity,
        json!({ "signature": "Ann", "aliases": [{ "address": "Sales@work.example" }] }),
    )
    .await;
    let read = ann
        .get(&format!(
            "{{ identity(id: {}) {{ signatureHtml aliases {{ signatureHtml }} }} }}",
            identity["id"]
        ))
        .await;
    assert_eq!(
        read,
        json!({ "signatureHtml": "<b>Ann</b>", "aliases": [{ "signatureHtml": "<b>Ann</b>" }] })
    );
}
