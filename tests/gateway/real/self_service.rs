use reqwest::Method;
use serde_json::json;

use super::{Realm, delivered, delivered_mail, keycloak::PASSWORD, link_token, managing};
use crate::support::{Gateway, Reply, eventually, refusals, text, unique};

const ON: [(&str, &str); 2] = [("accounts.signup", "true"), ("accounts.credential_reset", "true")];

async fn open(gateway: &Gateway, call: &str) -> Vec<String> {
    refusals(&gateway.anonymous().mutate(call, "").await)
}

async fn settled(gateway: &Gateway) {
    let busy = "SELECT count(*) FROM jobs WHERE kind = 'ACCOUNT_REQUEST'";
    eventually("the requests to be answered", async || {
        (gateway.database.number(busy).await == 0).then_some(())
    })
    .await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn sign_up_and_reset_work_by_their_links_once_each() {
    let realm = Realm::own().await;
    realm.admin(Method::PUT, "", json!({ "passwordPolicy": "length(12)" })).await;
    let (gateway, name) = (managing(&realm, &ON).await, unique("joiner"));
    let email = format!("{name}@home.example");

    assert!(
        open(&gateway, &format!("signupRequest(email: \" {} \")", email.to_uppercase()))
            .await
            .is_empty()
    );
    let token = link_token(&delivered_mail(&email, "Confirm").await, "signup");
    assert!(!gateway.database.dump().await.contains(&token));
    let sign_up = async |username: &str, password: &str| {
        let input = format!(
            r#"{{ username: "{username}", password: "{password}", firstName: "A", lastName: "B" }}"#
        );
        open(&gateway, &format!("signupComplete(token: \"{token}\", input: {input})")).await
    };
    assert_eq!(sign_up(&name, "short").await, ["INVALID input.password"]);
    assert_eq!(sign_up("alice", PASSWORD).await, ["DUPLICATE input.username"]);
    let is_valid = format!("{{ linkIsValid(token: \"{token}\") }}");
    assert_eq!(gateway.anonymous().get(&is_valid).await, true);
    assert!(sign_up(&name, PASSWORD).await.is_empty());
    assert_eq!(gateway.anonymous().get(&is_valid).await, false);
    assert_eq!(sign_up("again", PASSWORD).await, ["TOKEN_INVALID token"]);
    let session = realm.sign_in(&name, PASSWORD).await.body;
    let old = gateway.bearing(text(&session["access_token"]).to_owned());
    assert_eq!(
        old.get("{ me { email emailVerified } }").await,
        json!({ "email": email, "emailVerified": true })
    );

    open(&gateway, &format!("credentialResetRequest(email: \"{email}\")")).await;
    let token = link_token(&delivered_mail(&email, "Choose").await, "reset");
    assert_eq!(
        old.inbox().await,
        ["WELCOME"],
        "the link is in no inbox, and the notice is not due"
    );
    let reset = async |password: &str| {
        open(
            &gateway,
            &format!("credentialResetComplete(token: \"{token}\", password: \"{password}\")"),
        )
        .await
    };
    assert_eq!(reset("short").await, ["INVALID password"]);
    assert!(reset("a long second password").await.is_empty());
    assert_eq!(reset("a long third password").await, ["TOKEN_INVALID token"]);

    assert_eq!(old.ask("{ me { id } }").await.status, 401);
    let refresh = [
        ("grant_type", "refresh_token"),
        ("client_id", "webmail"),
        ("refresh_token", text(&session["refresh_token"])),
    ];
    assert!(
        realm.grant(&refresh).await.status >= 400
            && realm.sign_in(&name, PASSWORD).await.status >= 400
    );
    let new = gateway.bearing(
        text(&realm.sign_in(&name, "a long second password").await.body["access_token"]).to_owned(),
    );
    assert_eq!(new.inbox().await, ["CREDENTIAL_CHANGED", "WELCOME"]);
    delivered_mail(&email, "sign-in details").await;
    assert_eq!(
        gateway.database.number("SELECT count(*) FROM notifications WHERE link IS NOT NULL").await,
        0
    );

    assert!(!delivered(&email).iter().any(|mail| mail.subject().contains("was requested")));
    gateway.wait(24 * 3600);
    delivered_mail(&email, "was requested").await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn requests_tell_nobody_whether_an_address_has_an_account() {
    let realm = Realm::shared();
    let gateway = managing(&realm, &ON).await;
    let [owner, unverified, disabled] =
        [realm.add_person().await, realm.add_person().await, realm.add_person().await];
    realm
        .admin(Method::PUT, &format!("/users/{}", unverified.id), json!({ "emailVerified": false }))
        .await;
    realm.admin(Method::PUT, &format!("/users/{}", disabled.id), json!({ "enabled": false })).await;
    let nobody = format!("{}@home.example", unique("nobody"));

    for email in [&unverified.email, &disabled.email, &nobody, &owner.email[1..].to_owned()] {
        assert!(
            open(&gateway, &format!("credentialResetRequest(email: \"{email}\")")).await.is_empty()
        );
    }
    assert!(open(&gateway, &format!("signupRequest(email: \"{}\")", owner.email)).await.is_empty());
    settled(&gateway).await;
    assert!(!delivered_mail(&owner.email, "already").await.text().contains("token="));
    assert_eq!(gateway.database.number("SELECT count(*) FROM tickets").await, 0);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_expired_link_is_neither_mailed_nor_taken_and_only_a_sender_sees_it() {
    let realm = Realm::shared();
    let gateway = managing(&realm, &[&ON[..], &[("notifications.sender", "false")]].concat()).await;
    open(&gateway, &format!("signupRequest(email: \"{}@home.example\")", unique("late"))).await;
    settled(&gateway).await;
    let grant = realm
        .grant(&[
            ("grant_type", "client_credentials"),
            ("client_id", "postern-sender"),
            ("client_secret", "sender-secret"),
        ])
        .await;
    let leases = gateway
        .bearing(text(&grant.body["access_token"]).to_owned())
        .mutate("outboxClaim", "leases { data }")
        .await;
    let token = text(&leases["leases"][0]["data"]["link"]).split_once("#token=").unwrap().1;
    let listed = super::realm_admin(&realm, &gateway)
        .await
        .get("{ outbox { nodes { data title text } } }")
        .await;
    assert!(!listed.to_string().contains(token));

    gateway.wait(25 * 3600);
    let _with_sender = gateway.site.node(&[("notifications.sender", "true")]).await;
    let expired =
        "SELECT count(*) FROM deliveries WHERE status = 'FAILED' AND last_error LIKE '%expired%'";
    eventually("the delivery to be given up", async || {
        (gateway.database.number(expired).await == 1).then_some(())
    })
    .await;
    let complete = format!(
        r#"signupComplete(token: "{token}", input: {{ username: "late", password: "{PASSWORD}" }})"#
    );
    assert_eq!(open(&gateway, &complete).await, ["TOKEN_INVALID token"]);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn requests_are_limited_by_address_and_by_the_client_behind_a_trusted_proxy() {
    let limits = [
        ("limits.open_per_address_per_hour", "2"),
        ("limits.open_per_client_per_hour", "3"),
        ("trusted_proxies", "127.0.0.0/8"),
    ];
    let gateway = managing(&Realm::shared(), &[&ON[..], &limits].concat()).await;
    let cases = [
        ("192.0.2.1", "a", ""),
        ("192.0.2.1", "A", ""),
        ("192.0.2.2", "a", "RATE_LIMITED"),
        ("192.0.2.1", "b", ""),
        ("192.0.2.9, 192.0.2.1", "c", "RATE_LIMITED"),
        ("192.0.2.2", "c", ""),
    ];
    for (client, name, code) in cases {
        let query = format!(
            "mutation {{ credentialResetRequest(email: \"{name}@x.example\") {{ __typename }} }}"
        );
        let request =
            gateway.anonymous().request(Method::POST, "/graphql").header("x-forwarded-for", client);
        assert_eq!(
            Reply::of(request.json(&json!({ "query": query }))).await.code(),
            code,
            "{client} {name}"
        );
    }
}
