//! Realms as sites really set them up and use them.

use reqwest::Method;
use serde_json::{Value, json};

use super::{
    Realm, delivered, delivered_mail,
    keycloak::{PASSWORD, Person},
    link_token, managing, realm_admin,
};
use crate::{
    local_addresses::set_local_address,
    support::{
        Client, Gateway, Reply, eventually, http, refusals, subscriber::Socket, text, unique,
    },
};

pub async fn require_attribute(realm: &Realm) {
    let mut profile = realm.read("/users/profile").await;
    let everyone = json!(["admin", "user"]);
    let department = json!({ "name": "department", "required": { "roles": ["admin"] }, "permissions": { "view": everyone, "edit": everyone } });
    profile["attributes"].as_array_mut().unwrap().push(department);
    realm.admin(Method::PUT, "/users/profile", profile).await;
}

async fn status(user: &Client) -> u16 {
    user.ask("{ me { id } }").await.status
}

async fn update(admin: &Client, person: &Person, input: &str) -> Value {
    admin
        .mutate(&format!("userUpdate(id: \"{}\", input: {input})", person.id), "user { enabled }")
        .await
}

/// A gateway that follows the realm's events from now on.
async fn following(realm: &Realm) -> Gateway {
    let gateway = managing(realm, &[("keycloak.poll_interval", "200ms")]).await;
    let polled = "SELECT count(*) FROM states WHERE name = 'keycloak_events'";
    eventually("the first poll", async || {
        (gateway.database.number(polled).await == 1).then_some(())
    })
    .await;
    gateway
}

/// Signs in through a new client that has the audience and `changes`.
async fn through(realm: &Realm, gateway: &Gateway, person: &Person, changes: Value) -> Client {
    let (name, claims) = (
        unique("client"),
        json!({ "included.custom.audience": "postern", "access.token.claim": "true", "lightweight.claim": "true" }),
    );
    let mappers = ["oidc-audience-mapper", "oidc-sub-mapper"].map(|mapper| json!({ "name": mapper, "protocol": "openid-connect", "protocolMapper": mapper, "config": claims }));
    let client = json!({ "clientId": name, "publicClient": true, "directAccessGrantsEnabled": true, "protocolMappers": mappers });
    let path = realm.add("/clients", crate::support::with(client, changes)).await;
    if realm.read(&path).await["fullScopeAllowed"] == false {
        realm
            .admin(
                Method::POST,
                &format!("{path}/scope-mappings/realm"),
                json!([realm.read("/roles/offline_access").await]),
            )
            .await;
    }
    let grant = realm
        .grant(&[
            ("grant_type", "password"),
            ("client_id", &name),
            ("username", &person.username),
            ("password", PASSWORD),
        ])
        .await;
    gateway.bearing(text(&grant.body["access_token"]).to_owned())
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn each_way_in_which_keycloak_ends_a_session_ends_its_token_and_socket() {
    let realm = Realm::own().await;
    realm.admin(Method::PUT, "", json!({ "bruteForceProtected": true, "permanentLockout": true, "maxTemporaryLockouts": 0, "failureFactor": 2, "quickLoginCheckMilliSeconds": 0 })).await;
    let gateway = following(&realm).await;
    let (person, bystander) =
        (realm.add_person().await, gateway.bearing(realm.token(&realm.add_person().await).await));
    for way in ["one session", "a revoked grant", "all sessions", "a lockout"] {
        let tokens = realm.sign_in(&person.username, PASSWORD).await.body;
        let user = gateway.bearing(text(&tokens["access_token"]).to_owned());
        let mut socket = Socket::signed_in(&user).await;
        match way {
            "one session" => drop(
                realm
                    .admin(
                        Method::DELETE,
                        &format!("/sessions/{}", text(&tokens["session_state"])),
                        Value::Null,
                    )
                    .await,
            ),
            "a revoked grant" => {
                let revoke =
                    http().post(format!("{}/protocol/openid-connect/revoke", realm.issuer()));
                assert_eq!(
                    Reply::of(revoke.form(&[
                        ("client_id", "webmail"),
                        ("token", text(&tokens["refresh_token"]))
                    ]))
                    .await
                    .status,
                    200
                );
            }
            "all sessions" => {
                bystander.get("{ me { id } }").await;
                realm.admin(Method::POST, "/logout-all", Value::Null).await;
            }
            _ => {
                for _ in 0..3 {
                    realm.sign_in(&person.username, "wrong").await;
                }
            }
        }
        assert_eq!(socket.next().await, json!({ "closed": 4403 }), "{way}");
        // In time the token expires, which would close the socket too.
        let refusal = user.ask("{ me { id } }").await;
        let reason = if way == "a lockout" { "disabled" } else { "logged out" };
        assert!(refusal.status == 401 && refusal.message().contains(reason), "{way}: {refusal:?}");
    }
    assert!(bystander.ask("{ me { id } }").await.message().contains("logged out"));
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn nobody_is_disabled_for_signing_in_while_they_are_read() {
    let realm = Realm::own().await;
    let gateway = following(&realm).await;
    let (admin, person) = (realm_admin(&realm, &gateway).await, realm.add_person().await);
    gateway.bearing(realm.token(&person).await).get("{ me { id } }").await;
    // With this, Keycloak tells a service account that someone who is signing in is disabled.
    let lockouts = json!({ "bruteForceProtected": true, "permanentLockout": true });
    realm.admin(Method::PUT, "", lockouts).await;
    let sign_ins = async {
        loop {
            realm.sign_in(&person.username, PASSWORD).await;
        }
    };
    let changes = async {
        let query = format!("{{ user(id: \"{}\") {{ firstName enabled }} }}", person.id);
        for name in ["A", "B", "C"] {
            let path = format!("/users/{}", person.id);
            realm.admin(Method::PUT, &path, json!({ "firstName": name })).await;
            let user = eventually("the change", async || {
                Some(admin.get(&query).await).filter(|user| user["firstName"] == name)
            });
            assert_eq!(user.await["enabled"], true);
        }
    };
    tokio::select! { () = sign_ins => {}, () = changes => {} }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_admin_who_has_lost_the_role_cannot_take_it_back_however_they_had_it() {
    let realm = Realm::own().await;
    let gateway = managing(&realm, &[]).await;
    let (own_client, group) =
        (realm.client("postern").await, realm.add("/groups", json!({ "name": "staff" })).await);
    let subgroup = realm
        .add(&format!("{group}/children"), json!({ "name": "it" }))
        .await
        .replace(&format!("{group}/children"), "/groups");
    realm
        .admin(Method::POST, &format!("{own_client}/roles"), json!({ "name": "postern-admin" }))
        .await;
    let (of_realm, of_client) = (
        json!([realm.read("/roles/postern-admin").await]),
        json!([realm.read(&format!("{own_client}/roles/postern-admin")).await]),
    );
    for (by_group, below, role) in [
        (false, "/realm", &of_realm),
        (true, "/realm", &of_realm),
        (false, &own_client, &of_client),
        (true, &own_client, &of_client),
    ] {
        let person = realm.add_person().await;
        let user = format!("/users/{}", person.id);
        realm.admin(Method::PUT, &format!("{user}{subgroup}"), Value::Null).await;
        let mappings = format!("{}/role-mappings{below}", if by_group { &group } else { &user });
        realm.admin(Method::POST, &mappings, role.clone()).await;
        // Tokens tell their time in whole seconds, and this one must be newer than the last removal.
        tokio::time::sleep(std::time::Duration::from_secs(1)).await;
        let admin = gateway.bearing(realm.token(&person).await);
        assert!(refusals(&update(&admin, &person, "{ firstName: \"Still\" }").await).is_empty());
        if by_group && below == "/realm" {
            assert_eq!(
                refusals(&update(&admin, &person, "{ removeRoles: [\"postern-admin\"] }").await),
                ["INVALID input.removeRoles.0"]
            );
        }

        realm.admin(Method::DELETE, &mappings, role.clone()).await;
        for call in [
            "userUpdate(id: $id, input: { addRoles: [\"postern-admin\"] })",
            "userDelete(id: $id)",
            "notificationEnqueue(input: { kind: TEST, userId: $id })",
        ] {
            assert_eq!(
                admin
                    .post(
                        &format!("mutation($id: ID!) {{ {call} {{ __typename }} }}"),
                        json!({ "id": person.id })
                    )
                    .await
                    .code(),
                "FORBIDDEN"
            );
        }
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn tokens_that_tell_little_give_a_right_address_and_no_false_notice() {
    let realm = Realm::own().await;
    let (gateway, [narrow, light]) =
        (managing(&realm, &[]).await, [realm.add_person().await, realm.add_person().await]);
    let admin = realm_admin(&realm, &gateway).await;
    realm
        .admin(
            Method::POST,
            &format!("/users/{}/role-mappings/realm", narrow.id),
            json!([realm.read("/roles/postern-notifier").await]),
        )
        .await;
    for _ in 0..2 {
        let user = through(&realm, &gateway, &narrow, json!({ "fullScopeAllowed": false })).await;
        user.get("{ me { id } }").await;
        admin.mutate("usersSync", "updated").await;
        assert_eq!(user.inbox().await, ["WELCOME"]);
        // The next token must be newer than the sync, by Keycloak's own clock.
        tokio::time::sleep(std::time::Duration::from_millis(1100)).await;
    }

    let fresh = managing(&realm, &[]).await;
    let user = through(
        &realm,
        &fresh,
        &light,
        json!({ "attributes": { "client.use.lightweight.access.token.enabled": "true" } }),
    )
    .await;
    assert_eq!(
        user.local_identity().await["identifier"],
        format!("{}@example.org", light.username)
    );
    let user = through(
        &realm,
        &fresh,
        &light,
        json!({ "attributes": { "access.token.signed.response.alg": "ES512" } }),
    )
    .await;
    assert!(user.ask("{ me { id } }").await.message().contains("signed with ES512"));
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_user_whom_keycloak_will_not_disable_is_refused_here_until_an_admin_enables_them() {
    let realm = Realm::own().await;
    let (gateway, person) = (managing(&realm, &[]).await, realm.add_person().await);
    let (admin, user) =
        (realm_admin(&realm, &gateway).await, gateway.bearing(realm.token(&person).await));
    require_attribute(&realm).await;
    let created = admin
        .mutate("userCreate(input: { username: \"new\", email: \"new@home.example\" })", "")
        .await;
    assert!(
        refusals(&created) == ["NOT_CONFIGURED"]
            && text(&created["userErrors"][0]["message"]).contains("“department”"),
        "{created}"
    );

    let refused = update(&admin, &person, "{ enabled: false }").await;
    assert!(text(&refused["userErrors"][0]["message"]).contains("department"), "{refused}");
    admin.mutate("usersSync", "updated").await;
    let later = gateway.bearing(realm.token(&person).await);
    assert_eq!([status(&user).await, status(&later).await], [401, 401]);
    assert_eq!(update(&admin, &person, "{ enabled: true }").await["user"]["enabled"], true);
    assert_eq!(status(&gateway.bearing(realm.token(&person).await)).await, 200);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn someone_deleted_in_keycloak_can_sign_up_again_and_an_admin_can_pass_their_address_on() {
    let realm = Realm::shared();
    let gateway = managing(&realm, &[("accounts.signup", "true")]).await;
    let (admin, [gone, heir]) =
        (realm_admin(&realm, &gateway).await, [realm.add_person().await, realm.add_person().await]);
    let address =
        gateway.bearing(realm.token(&gone).await).local_identity().await["identifier"].take();
    gateway.bearing(realm.token(&heir).await).local_identity().await;
    assert_eq!(
        refusals(&set_local_address(&admin, &heir.id, text(&address)).await),
        ["DUPLICATE address"]
    );

    realm.admin(Method::DELETE, &format!("/users/{}", gone.id), Value::Null).await;
    gateway.anonymous().mutate(&format!("signupRequest(email: \"{}\")", gone.email), "").await;
    eventually("the link", async || {
        delivered(&gone.email).into_iter().find(|mail| mail.text().contains("/signup#token="))
    })
    .await;
    assert_eq!(
        set_local_address(&admin, &heir.id, text(&address)).await["user"]["defaultIdentity"]["identifier"],
        address
    );
    assert_ne!(
        admin
            .get(&format!("{{ user(id: \"{}\") {{ defaultIdentity {{ identifier }} }} }}", gone.id))
            .await["defaultIdentity"]["identifier"],
        address
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_invitation_is_sent_again_by_an_admin_or_on_request_until_it_is_used() {
    let realm = Realm::shared();
    let gateway = managing(&realm, &[("accounts.credential_reset", "true")]).await;
    let (admin, name) = (realm_admin(&realm, &gateway).await, unique("invited"));
    let email = format!("{name}@home.example");
    let id = admin
        .mutate(
            &format!("userCreate(input: {{ username: \"{name}\", email: \"{email}\" }})"),
            "user { id }",
        )
        .await["user"]["id"]
        .take();
    let first = link_token(&delivered_mail(&email, "Choose").await, "reset");
    let newest = async |count: usize| {
        let invitations =
            || delivered(&email).into_iter().filter(|mail| mail.subject().contains("Choose"));
        link_token(
            &eventually("an invitation", async || invitations().nth(count - 1)).await,
            "reset",
        )
    };
    let complete = async |token: &str| {
        refusals(
            &gateway
                .anonymous()
                .mutate(
                    &format!(
                        "credentialResetComplete(token: \"{token}\", password: \"{PASSWORD}\")"
                    ),
                    "",
                )
                .await,
        )
    };

    admin.mutate(&format!("userInvite(id: {id})"), "").await;
    assert_ne!(newest(2).await, first);
    assert_eq!(complete(&first).await, ["TOKEN_INVALID token"]);
    gateway.anonymous().mutate(&format!("credentialResetRequest(email: \"{email}\")"), "").await;
    assert!(complete(&newest(3).await).await.is_empty());
    assert_eq!(
        refusals(&admin.mutate(&format!("userInvite(id: {id})"), "").await),
        ["WRONG_STATE id"]
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn doctor_finds_the_rights_of_a_service_client_whose_tokens_are_lightweight() {
    let realm = Realm::own().await;
    let path = realm.client("postern").await;
    let lightweight =
        json!({ "attributes": { "client.use.lightweight.access.token.enabled": "true" } });
    realm.admin(Method::PUT, &path, lightweight).await;
    let gateway = managing(&realm, &[]).await;
    let report = gateway.doctor(&[], &[]).await.1;
    assert!(!report.contains("manage-users"), "{report}");
    let (admin, person) = (realm_admin(&realm, &gateway).await, realm.add_person().await);
    gateway.bearing(realm.token(&person).await).inbox().await;
    assert_eq!(update(&admin, &person, "{ enabled: false }").await["userErrors"], json!([]));

    let account = realm.read(&format!("{path}/service-account-user")).await;
    let management = realm.client("realm-management").await;
    let role = realm.read(&format!("{management}/roles/manage-users")).await;
    let mappings = format!("/users/{}/role-mappings{management}", text(&account["id"]));
    realm.admin(Method::DELETE, &mappings, json!([role])).await;
    let (is_well, report) = gateway.doctor(&[], &[]).await;
    assert!(!is_well && report.contains("manage-users"), "{report}");
}
