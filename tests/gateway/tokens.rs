use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use formats::address::Address;
use futures_util::future::join_all;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use reqwest::Method;
use serde_json::json;

use crate::support::{Gateway, MockRealm, Reply, Site, eventually, text};

const ME: &str = "{ me { id } }";

#[tokio::test]
async fn our_audience_is_accepted_alone_or_in_a_list() {
    let gateway = Gateway::start().await;
    for changes in [
        json!({ "aud": ["account", "postern"] }),
        json!({ "aud": "postern" }),
        json!({ "typ": "bearer" }),
    ] {
        assert_eq!(gateway.claiming("ann", changes).get(ME).await["id"], "ann");
    }
}

#[tokio::test]
async fn a_bad_token_gets_401_and_the_reason() {
    let gateway = Gateway::start().await;
    let now = gateway.clock.now().timestamp();
    let cases = [
        (json!({ "aud": null }), "audience mapper"),
        (json!({ "aud": "account" }), "audience mapper"),
        (json!({ "typ": "ID" }), "not an access token"),
        (json!({ "typ": "Logout" }), "not an access token"),
        (json!({ "typ": null }), "not an access token"),
        (json!({ "iss": "https://other.example/realms/acme" }), "issuer"),
        (json!({ "iss": null }), "issuer"),
        (json!({ "exp": now - 1 }), "expired"),
        (json!({ "exp": null }), "expiry"),
        (json!({ "nbf": now + 600 }), "not valid yet"),
        (json!({ "sub": null }), "`sub`"),
        (json!({ "sub": "a\u{0}b" }), "`sub`"),
        (json!({ "cnf": { "jkt": "abc" } }), "DPoP"),
    ];
    for (changes, reason) in cases {
        let reply = gateway.claiming("ann", changes.clone()).ask(ME).await;
        assert_eq!((reply.status, reply.code()), (401, "UNAUTHENTICATED"), "{changes}");
        assert!(reply.message().contains(reason), "{changes}: {}", reply.message());
        assert!(reply.header("www-authenticate").starts_with("Bearer"));
    }
}

#[tokio::test]
async fn unsigned_and_wrongly_signed_tokens_get_401() {
    let gateway = Gateway::start().await;
    let good = gateway.token("ann", json!({}));
    let kid = jsonwebtoken::decode_header(&good).unwrap().kid;
    let encode = |json: serde_json::Value| BASE64_URL_SAFE_NO_PAD.encode(json.to_string());
    let parts: Vec<&str> = good.split('.').collect();
    let hmac = Header { kid: kid.clone(), ..Header::new(Algorithm::HS256) };
    let tokens = [
        format!("{}.{}.", encode(json!({ "alg": "none", "kid": kid })), parts[1]),
        jsonwebtoken::encode(
            &hmac,
            &gateway.claims("ann"),
            &EncodingKey::from_secret(b"secret").unwrap(),
        )
        .unwrap(),
        format!("{}.{}.{}", parts[0], encode(gateway.claims("root")), parts[2]),
        format!("{}.{}.{}", encode(json!({ "alg": "RS256", "kid": kid })), parts[1], parts[2]),
        MockRealm::start().sign(&gateway.claims("ann")),
        "nonsense".to_owned(),
    ];
    for token in tokens {
        assert_eq!(gateway.bearing(token.clone()).ask(ME).await.status, 401, "{token}");
    }
}

#[tokio::test]
async fn the_issuers_clock_may_be_two_seconds_ahead() {
    let gateway = Gateway::start().await;
    let ahead = gateway.clock.now().timestamp() + 2;
    assert_eq!(
        gateway.claiming("ann", json!({ "iat": ahead, "nbf": ahead })).get(ME).await["id"],
        "ann"
    );
}

#[tokio::test]
async fn a_new_key_is_accepted_after_one_refetch_and_a_removed_one_is_dropped() {
    let gateway = Gateway::start().await;
    let readiness = async || {
        crate::support::Reply::of(gateway.anonymous().request(reqwest::Method::GET, "/readyz"))
            .await
            .status
    };
    eventually("the first fetch", async || (readiness().await == 200).then_some(())).await;
    let old = gateway.user("ann");
    old.get(ME).await;
    let before = gateway.realm.fetches();

    gateway.realm.add_key();
    let new = gateway.user("ann");
    join_all((0..10).map(|_| new.get(ME))).await;
    assert_eq!(gateway.realm.fetches(), before + 1);

    gateway.realm.remove_oldest_key();
    gateway.wait(61);
    eventually("the old key to go", async || (old.ask(ME).await.status == 401).then_some(())).await;
    new.get(ME).await;
}

#[tokio::test]
async fn with_keycloak_down_at_start_the_answer_is_503_until_it_is_back() {
    let site = Site::new(&[]).await;
    site.realm.set_down(true);
    let gateway = site.node(&[]).await;
    let status =
        async |path| Reply::of(gateway.anonymous().request(Method::GET, path)).await.status;

    assert_eq!((status("/healthz").await, status("/readyz").await), (200, 503));
    let reply = gateway.user("ann").ask(ME).await;
    assert_eq!((reply.status, reply.code()), (503, "UNAVAILABLE"));

    site.realm.set_down(false);
    eventually("readiness", async || (status("/readyz").await == 200).then_some(())).await;
    gateway.user("ann").get(ME).await;

    site.realm.set_down(true);
    site.wait(61);
    assert_eq!(gateway.user("bob").get(ME).await["id"], "bob", "the last good keys are kept");
}

#[tokio::test]
async fn the_realm_can_be_reached_by_an_inner_address() {
    let site = Site::new(&[]).await;
    let public = "https://id.example.org/realms/acme";
    let gateway = site
        .node(&[("keycloak.issuer", public), ("keycloak.internal_url", &site.realm.issuer)])
        .await;
    assert_eq!(gateway.claiming("ann", json!({ "iss": public })).get(ME).await["id"], "ann");
    assert_eq!(gateway.user("ann").ask(ME).await.status, 401);
}

#[tokio::test]
async fn an_odd_sub_without_email_gets_a_valid_local_address() {
    let gateway = Gateway::start().await;
    let user = gateway.claiming("f:ldap:o'neil/2", json!({ "email": null }));
    assert_eq!(user.get(ME).await["id"], "f:ldap:o'neil/2");
    let local = user.local_identity().await;
    assert_eq!(local["identifier"], "f.ldap.oneil.2@example.org");
    assert!(Address::parse(text(&local["identifier"])).is_some());
}

#[tokio::test]
async fn a_service_account_is_no_user_but_a_person_with_such_a_name_is() {
    let gateway = Gateway::start().await;
    let from_realm_file =
        gateway.claiming("service-account-x", json!({ "sub": "robot", "azp": "X", "sid": null }));
    assert!(from_realm_file.get(ME).await.is_null());
    assert!(gateway.service("any").get(ME).await.is_null());
    assert_eq!(gateway.database.number("SELECT count(*) FROM users").await, 0);

    let person = gateway.claiming("service-account-x", json!({ "azp": "x" }));
    assert_eq!(person.get(ME).await["id"], "service-account-x");
}

#[tokio::test]
async fn a_token_that_expires_gets_a_401_that_a_browser_can_read() {
    let gateway = Gateway::with(&[("cors_origins", "https://mail.example.org/")]).await;
    let ann = gateway.claiming("ann", json!({ "exp": gateway.clock.now().timestamp() + 300 }));
    ann.get(ME).await;
    gateway.wait(301);

    let request =
        ann.request(Method::POST, "/graphql").header("origin", "https://mail.example.org");
    let reply = Reply::of(request.json(&json!({ "query": ME }))).await;
    assert_eq!(
        (reply.status, reply.header("access-control-allow-origin")),
        (401, "https://mail.example.org")
    );
    assert!(reply.header("access-control-expose-headers").contains("www-authenticate"));
}

#[tokio::test]
async fn allowed_clients_are_matched_with_azp() {
    let gateway = Gateway::with(&[
        ("keycloak.audience", ""),
        ("keycloak.allowed_clients", "webmail, mobile"),
    ])
    .await;
    assert_eq!(
        gateway.claiming("ann", json!({ "aud": null, "azp": "mobile" })).ask(ME).await.status,
        200
    );
    assert_eq!(gateway.claiming("ann", json!({ "azp": "wiki" })).ask(ME).await.status, 401);
}

#[tokio::test]
async fn roles_come_from_the_realm_or_our_client_under_their_set_names() {
    let gateway = Gateway::with(&[("keycloak.roles.admin", "boss")]).await;
    let cases = [
        (json!({ "realm_access": { "roles": ["boss"] } }), ""),
        (json!({ "resource_access": { "postern": { "roles": ["boss"] } } }), ""),
        (json!({ "resource_access": { "wiki": { "roles": ["boss"] } } }), "FORBIDDEN"),
        (json!({ "realm_access": { "roles": ["postern-admin"] } }), "FORBIDDEN"),
    ];
    for (changes, code) in cases {
        assert_eq!(
            gateway.claiming("ann", changes.clone()).ask("{ users { totalCount } }").await.code(),
            code,
            "{changes}"
        );
    }
}

#[tokio::test]
async fn a_person_with_a_client_id_is_a_user_and_an_issuers_host_has_no_letter_case() {
    let gateway = Gateway::start().await;
    assert_eq!(
        gateway.claiming("ann", json!({ "client_id": "webmail" })).get(ME).await["id"],
        "ann"
    );
    let refreshing =
        json!({ "client_id": "webmail", "preferred_username": "service-account-webmail" });
    assert!(gateway.claiming("robot", refreshing).get(ME).await.is_null());

    let settings = [
        ("keycloak.issuer", "https://ID.Example.org/realms/acme"),
        ("keycloak.internal_url", &gateway.realm.issuer),
    ];
    let node = gateway.site.node(&settings).await;
    for (issuer, status) in [
        ("https://ID.Example.org:443/realms/acme", 200),
        ("https://id.example.org/realms/ACME", 401),
    ] {
        assert_eq!(node.claiming("ann", json!({ "iss": issuer })).ask(ME).await.status, status);
    }
}

#[tokio::test]
async fn without_the_admin_api_a_newer_token_demotes_an_older_and_a_narrow_one_changes_no_role() {
    let gateway = Gateway::start().await;
    let with_roles = |roles: &[&str]| {
        gateway.wait(2);
        gateway.claiming("ann", json!({ "realm_access": { "roles": roles } }))
    };
    let old = with_roles(&["default-roles-acme", "postern-admin", "editor"]);
    old.get(ME).await;
    assert_eq!(with_roles(&["editor"]).inbox().await, ["WELCOME"]);
    let change = "mutation { userSetAliases(id: \"ann\", addresses: []) { __typename } }";
    assert_eq!(old.ask(change).await.code(), "");
    assert_eq!(with_roles(&["default-roles-acme", "editor"]).inbox().await[0], "ROLES_CHANGED");
    assert_eq!(old.ask(change).await.code(), "FORBIDDEN");
}
