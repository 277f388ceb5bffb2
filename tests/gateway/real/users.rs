use reqwest::Method;
use serde_json::{Value, json};

use super::{Realm, delivered, delivered_mail, keycloak::PASSWORD, managing, realm_admin};
use crate::support::{
    Client, Process, eventually, items, mock_http::MockHttp, refusals, subscriber::Socket, text,
    to, unique, with,
};

async fn create(admin: &Client, username: &str, changes: Value) -> Value {
    let usual = json!({ "username": username, "email": format!("{username}@home.example"), "firstName": "New", "lastName": "User", "password": PASSWORD });
    let query = "mutation($input: UserCreateInput!) { userCreate(input: $input) { user { id roles languages } userErrors { code field } } }";
    admin.run(query, json!({ "input": with(usual, changes) })).await
}

async fn sync(admin: &Client, dry_run: bool) -> Value {
    let payload = admin
        .mutate(&format!("usersSync(dryRun: {dry_run})"), "created updated disabled unchanged")
        .await;
    json!([
        payload["created"],
        payload["updated"],
        payload["disabled"],
        payload["unchanged"],
        refusals(&payload)
    ])
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_created_user_signs_in_with_their_roles_even_while_leantime_is_down() {
    let realm = Realm::shared();
    let down = MockHttp::start(|_, _| actix_web::HttpResponse::BadGateway().finish());
    let gateway = managing(
        &realm,
        &[("provisioning.leantime.url", &down.url), ("provisioning.leantime.api_key", "key")],
    )
    .await;
    let (admin, name) = (realm_admin(&realm, &gateway).await, unique("new"));
    assert!(items(&admin.get("{ roles }").await).contains(&json!("postern-notifier")));
    let created =
        create(&admin, &name, json!({ "roles": ["postern-notifier"], "languages": ["de"] })).await
            ["user"]
            .take();

    let user = gateway
        .bearing(text(&realm.sign_in(&name, PASSWORD).await.body["access_token"]).to_owned());
    assert_eq!(user.get("{ me { id roles languages } }").await, created);
    assert!(refusals(&user.enqueue(json!({ "userId": created["id"] })).await).is_empty());
    assert_eq!(user.inbox().await, ["TEST", "WELCOME"]);
    assert_eq!(
        user.get("{ me { provisioning { status } } }").await["provisioning"][0]["status"],
        "PENDING"
    );

    let other = unique("other");
    let cases = [
        (json!({ "username": name.to_uppercase() }), "DUPLICATE input.username"),
        (json!({ "email": format!("{name}@home.example") }), "DUPLICATE input.email"),
        (json!({ "username": "x" }), "INVALID input.username"),
        (json!({ "firstName": "<b>" }), "INVALID input.firstName"),
        (json!({ "roles": ["postern-admin", "nonsense"] }), "INVALID input.roles.1"),
    ];
    for (changes, refusal) in cases {
        assert_eq!(refusals(&create(&admin, &other, changes).await), [refusal]);
    }
    gateway.database.execute("ALTER TABLE identities RENAME TO elsewhere").await;
    let broken = admin.ask(&format!("mutation {{ userCreate(input: {{ username: \"{other}\", email: \"{other}@x.example\" }}) {{ __typename }} }}")).await;
    assert_eq!(broken.code(), "INTERNAL");
    assert_eq!(
        realm.admin(Method::GET, &format!("/users?username={other}"), Value::Null).await.body,
        json!([]),
        "no half-made user is left"
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn changing_one_field_keeps_the_others_and_disabling_ends_access() {
    let realm = Realm::shared();
    let (gateway, person) = (managing(&realm, &[]).await, realm.add_person().await);
    let (admin, path) = (realm_admin(&realm, &gateway).await, format!("/users/{}", person.id));
    let read = async || realm.admin(Method::GET, &path, Value::Null).await.body;
    realm
        .admin(
            Method::PUT,
            &path,
            with(read().await, json!({ "attributes": { "locale": ["fr"] } })),
        )
        .await;
    let (before, user) = (read().await, gateway.bearing(realm.token(&person).await));
    let update = async |input: &str| {
        admin
            .mutate(
                &format!("userUpdate(id: \"{}\", input: {input})", person.id),
                "user { emailVerified roles }",
            )
            .await
    };

    update(r#"{ lastName: "Changed" }"#).await;
    assert_eq!(
        (read().await, &before["attributes"]["locale"]),
        (with(before.clone(), json!({ "lastName": "Changed" })), &json!(["fr"]))
    );
    let granted = update(&format!(
        r#"{{ email: "{}@new.example", addRoles: ["postern-notifier"], removeRoles: [] }}"#,
        person.username
    ))
    .await;
    assert!(
        granted["user"]["emailVerified"] == false
            && items(&granted["user"]["roles"]).contains(&json!("offline_access"))
    );
    assert_eq!(user.inbox().await, ["ROLES_CHANGED", "EMAIL_CHANGED", "NAME_CHANGED", "WELCOME"]);

    let mut socket = Socket::signed_in(&user).await;
    update("{ enabled: false }").await;
    assert_eq!(
        (socket.next().await, user.ask("{ me { id } }").await.status),
        (json!({ "closed": 4403 }), 401)
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn twelve_hundred_users_sync_once_come_back_after_a_wipe_and_are_never_disabled_on_a_guess() {
    let realm = Realm::own().await;
    for batch in 0..4 {
        let user = |n| json!({ "username": format!("u{batch}-{n}"), "email": format!("u{batch}-{n}@{}.example", realm.name), "enabled": true });
        realm
            .admin(
                Method::POST,
                "/partialImport",
                json!({ "users": (0..300).map(user).collect::<Vec<_>>() }),
            )
            .await;
    }
    let gateway = managing(&realm, &[]).await;
    let admin = realm_admin(&realm, &gateway).await;
    assert_eq!(sync(&admin, true).await, json!([1201, 0, 0, 1, []]));
    assert_eq!(sync(&admin, false).await, json!([1201, 0, 0, 1, []]));
    let changes = gateway.database.number("SELECT count(*) FROM revisions").await;
    assert_eq!(sync(&admin, false).await, json!([0, 0, 0, 1202, []]));
    assert_eq!(gateway.database.number("SELECT count(*) FROM revisions").await, changes);
    assert!(
        delivered(&format!("u0-0@{}.example", realm.name)).is_empty(),
        "a sync welcomes nobody by mail"
    );

    let wiped = managing(&realm, &[]).await;
    let admin = realm_admin(&realm, &wiped).await;
    assert_eq!(admin.get("{ users { totalCount } }").await["totalCount"], 1);
    let mut command = Process::start(&["sync-users"], &wiped.variables(&[]));
    assert!(
        command.ended().await.success()
            && command.output().contains("1201 created, 0 updated, 0 disabled, 1 unchanged"),
        "{}",
        command.output()
    );

    let id_of = async |name: &str| {
        text(
            &realm
                .admin(Method::GET, &format!("/users?exact=true&username={name}"), Value::Null)
                .await
                .body[0]["id"],
        )
        .to_owned()
    };
    let gone = id_of("u0-0").await;
    realm.admin(Method::DELETE, &format!("/users/{gone}"), Value::Null).await;
    realm
        .admin(
            Method::PUT,
            &format!("/users/{}", id_of("u0-1").await),
            json!({ "firstName": "Named" }),
        )
        .await;
    assert_eq!(sync(&realm_admin(&realm, &wiped).await, false).await, json!([0, 1, 1, 1200, []]));
    assert_eq!(
        admin.get(&format!("{{ user(id: \"{gone}\") {{ enabled username }} }}")).await,
        json!({ "enabled": false, "username": "u0-0" })
    );

    let (is_well, report) = wiped.doctor(&[], &[("keycloak.poll_interval", "5s")]).await;
    assert!(is_well, "{report}");
    realm.admin(Method::PUT, "", json!({ "adminEventsEnabled": false })).await;
    assert!(
        wiped
            .doctor(&[], &[("keycloak.poll_interval", "5s")])
            .await
            .1
            .contains("Admin events are switched off")
    );

    let mappings = format!(
        "/users/{}/role-mappings{}",
        id_of("service-account-postern").await,
        realm.client("realm-management").await
    );
    realm
        .admin(
            Method::DELETE,
            &mappings,
            realm.admin(Method::GET, &mappings, Value::Null).await.body,
        )
        .await;
    let may_only_query = realm
        .admin(
            Method::GET,
            &format!("{}/roles/query-users", realm.client("realm-management").await),
            Value::Null,
        )
        .await
        .body;
    realm.admin(Method::POST, &mappings, json!([may_only_query])).await;
    assert!(
        wiped
            .doctor(&[], &[])
            .await
            .1
            .contains("lacks manage-users, view-users, view-events, view-realm")
    );
    let restarted = wiped.site.node(&[]).await;
    assert_eq!(
        sync(&realm_admin(&realm, &restarted).await, false).await,
        json!([0, 0, 0, 0, ["NOT_CONFIGURED"]])
    );
    assert_eq!(wiped.database.number("SELECT count(*) FROM users WHERE NOT enabled").await, 1);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn what_happens_in_keycloak_reaches_users_once_on_two_nodes_and_our_own_calls_do_not_echo() {
    let realm = Realm::own().await;
    let gateway = managing(
        &realm,
        &[("keycloak.poll_interval", "200ms"), ("notifications.reset_notice_delay", "0s")],
    )
    .await;
    let _second = gateway.site.node(&[]).await;
    eventually("the first poll", async || {
        (gateway
            .database
            .number("SELECT count(*) FROM states WHERE name = 'keycloak_events'")
            .await
            == 1)
            .then_some(())
    })
    .await;
    let no_user = realm.admin(Method::GET, "/users/profile", Value::Null).await.body;
    realm.admin(Method::PUT, "/users/profile", no_user).await;
    let person = realm.add_person().await;
    delivered_mail(&person.email, "Welcome").await;

    let (path, new_email) =
        (format!("/users/{}", person.id), format!("{}@new.example", person.username));
    realm.admin(Method::PUT, &path, json!({ "email": new_email })).await;
    for address in [&person.email, &new_email] {
        delivered_mail(address, "e-mail address").await;
    }
    realm.account_pages(&person, json!({ "firstName": "Renamed", "lastName": "Person", "email": new_email, "username": person.username })).await;
    delivered_mail(&new_email, "name").await;
    realm.forget_password(&person).await;
    delivered_mail(&new_email, "was requested").await;
    realm
        .admin(
            Method::PUT,
            &format!("{path}/reset-password"),
            json!({ "type": "password", "value": PASSWORD }),
        )
        .await;
    delivered_mail(&new_email, "sign-in details").await;

    let (admin, invited) = (realm_admin(&realm, &gateway).await, unique("invited"));
    let invited_id =
        create(&admin, &invited, json!({ "password": null })).await["user"]["id"].take();
    let token = super::link_token(
        &delivered_mail(&format!("{invited}@home.example"), "Choose").await,
        "reset",
    );
    gateway
        .anonymous()
        .mutate(
            &format!("credentialResetComplete(token: \"{token}\", password: \"{PASSWORD}\")"),
            "",
        )
        .await;
    assert_eq!(realm.sign_in(&invited, PASSWORD).await.status, 200);

    let user = gateway.bearing(realm.token(&person).await);
    realm.admin(Method::PUT, &path, json!({ "enabled": false })).await;
    eventually("the refusal", async || {
        (user.ask("{ me { id } }").await.status == 401).then_some(())
    })
    .await;
    let kinds = async |id: &Value| {
        crate::support::pluck(&admin.get(&format!("{{ outbox(userId: {id}) {{ nodes {{ kind }} }} }}")).await["nodes"], "kind").join(" ")
    };
    assert_eq!(
        kinds(&json!(person.id)).await,
        "CREDENTIAL_CHANGED CREDENTIAL_RESET_REQUESTED NAME_CHANGED EMAIL_CHANGED WELCOME"
    );
    assert_eq!(kinds(&invited_id).await, "CREDENTIAL_CHANGED CREDENTIAL_RESET WELCOME");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_logout_counts_on_both_nodes_and_a_new_key_needs_no_restart() {
    let realm = Realm::own().await;
    let (gateway, person) = (super::gateway_for(&realm, &[]).await, realm.add_person().await);
    let second = gateway.site.node(&[]).await;
    let logout = json!({ "backchannel.logout.url": format!("{}/auth/backchannel-logout", gateway.url), "backchannel.logout.session.required": "true" });
    realm
        .admin(
            Method::PUT,
            &realm.client("webmail").await,
            json!({ "frontchannelLogout": false, "attributes": logout }),
        )
        .await;
    let old = gateway.bearing(realm.token(&person).await);
    let mut socket = Socket::signed_in(&old.at(&second.url)).await;

    realm.admin(Method::POST, &format!("/users/{}/logout", person.id), Value::Null).await;
    assert_eq!(socket.next().await, json!({ "closed": 4403 }));
    for node in [&gateway, &second] {
        assert_eq!(old.at(&node.url).ask("{ me { id } }").await.status, 401);
    }

    let key = json!({ "name": "newer", "providerId": "rsa-generated", "providerType": "org.keycloak.keys.KeyProvider", "config": { "priority": ["999"] } });
    realm.admin(Method::POST, "/components", key).await;
    let new = gateway.bearing(realm.token(&person).await);
    let key_of =
        |client: &Client| jsonwebtoken::decode_header(client.token.as_ref().unwrap()).unwrap().kid;
    assert_ne!(key_of(&old), key_of(&new));
    for node in [&gateway, &second] {
        assert_eq!(new.at(&node.url).get("{ me { id } }").await["id"], person.id);
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_deleted_user_leaves_no_text_or_address_and_cannot_come_back() {
    let realm = Realm::shared();
    let (gateway, person) = (managing(&realm, &[]).await, realm.add_person().await);
    let (admin, user) =
        (realm_admin(&realm, &gateway).await, gateway.bearing(realm.token(&person).await));
    let local = user.local_identity().await["identifier"].take();
    user.unchecked_identity(&format!("{}@work.example", person.username)).await;
    let draft = user
        .new_draft(json!({ "body": "private words", "participants": to(&["private@x.example"]) }))
        .await;
    user.upload(&draft, "private.txt", "text/plain", b"private bytes").await;
    user.on_draft("draftSend", &draft, "revision: 2, sendAt: \"2999-01-01T00:00:00Z\"").await;
    admin.enqueue(json!({ "addresses": [person.email.to_uppercase(), local] })).await;
    // A reset request that is waiting for Keycloak to come back.
    let waiting = format!(
        r#"INSERT INTO jobs (id, kind, subject_id, payload, due_at, available_at, attempts)
           VALUES (gen_random_uuid(), 'ACCOUNT_REQUEST', gen_random_uuid(), '{{"Reset":{{"email":"{}"}}}}', '2999-01-01', '2999-01-01', 1)"#,
        person.email
    );
    gateway.database.execute(&waiting).await;
    let traces = [person.username.as_str(), &person.id, "private"];
    let dump = gateway.database.dump().await;
    assert!(traces.iter().all(|trace| dump.contains(trace)));

    let delete =
        async || admin.mutate(&format!("userDelete(id: \"{}\")", person.id), "deletedId").await;
    assert_eq!(delete().await["deletedId"], person.id);
    assert_eq!(
        (user.ask("{ me { id } }").await.status, refusals(&delete().await)),
        (401, vec!["NOT_FOUND id".to_owned()])
    );
    let dump = gateway.database.dump().await.to_lowercase();
    // The audit log outlives the user, and has only their name and id.
    let (log, rest): (String, String) =
        dump.split_inclusive('\n').partition(|line| line.starts_with("audit_events:"));
    assert!(!traces.iter().any(|trace| rest.contains(trace)), "{rest}");
    assert!(
        log.contains(&person.username) && !log.contains("private") && !log.contains('@'),
        "{log}"
    );
    assert_ne!(realm.sign_in(&person.username, PASSWORD).await.status, 200);

    create(&admin, &person.username, json!({})).await;
    assert_ne!(
        gateway.bearing(realm.token(&person).await).local_identity().await["identifier"],
        local
    );
}
