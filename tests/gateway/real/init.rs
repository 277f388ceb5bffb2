//! `postern init` on real Keycloak. `web/app/tests/init.spec.ts` goes on to a sign-in in a browser.

use std::path::Path;

use reqwest::Method;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Realm, keycloak::SERVER};
use crate::{
    init::{files, init},
    support::{Process, items, postern},
};

fn arguments(realm: &Realm) -> String {
    format!(
        "--keycloak {SERVER} --realm {} --app-url https://mail.example.org --public-url https://api.example.org \
         --mail-domain example.org --relay-url smtp://127.0.0.1:10025?tls=none",
        realm.name
    )
}

async fn doctor(folder: &Path) -> (bool, String) {
    let config = folder.join("my site/postern.toml");
    let mut doctor = Process::of(
        postern(&["doctor", "--config", config.to_str().unwrap()])
            .env("POSTERN_LISTEN", "127.0.0.1:0"),
    );
    (doctor.ended().await.success(), doctor.output())
}

/// All of the realm that `init` could change. Once admin events are on, they show any write.
async fn state(realm: &Realm) -> [Value; 4] {
    [
        realm.read("/clients").await,
        realm.read("/roles").await,
        realm.read("/events/config").await,
        realm.read("/admin-events").await,
    ]
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_empty_realm_is_set_up_once_and_doctor_sees_what_is_then_broken() {
    let (realm, folder) = (Realm::empty().await, TempDir::new().unwrap());
    let person = realm.add_person().await;
    let (run, before) = (
        |more: &str, password| {
            init(
                folder.path(),
                &format!("{} --admin-user {more}", arguments(&realm)),
                Some(password),
            )
        },
        state(&realm).await,
    );
    for (more, password, succeeds, words) in [
        (
            format!("{} --dry-run", person.username),
            "admin",
            true,
            "Would, in the realm: add the public client webmail",
        ),
        (person.username.clone(), "hunter2", false, "refuses KEYCLOAK_ADMIN"),
        ("nobody".to_owned(), "admin", false, "has no user nobody"),
    ] {
        let (succeeded, said) = run(&more, password);
        assert!(
            succeeded == succeeds && said.contains(words) && !said.contains("hunter2"),
            "{said}"
        );
        assert!(files(folder.path()).is_empty() && state(&realm).await == before);
    }

    let (succeeded, said) = run(&person.username, "admin");
    assert!(
        succeeded && said.contains(&format!("give {} the role postern-admin", person.username)),
        "{said}"
    );
    let (written, made) = (files(folder.path()), state(&realm).await);
    let (is_well, report) = doctor(folder.path()).await;
    assert!(is_well && report.contains("ok    logout") && !report.contains("warn"), "{report}");
    let (succeeded, said) = run(&person.username, "admin");
    assert!(
        succeeded && said.contains("Nothing was changed") && files(folder.path()) == written,
        "{said}"
    );
    assert_eq!(state(&realm).await, made);

    realm
        .admin(
            Method::PUT,
            "/events/config",
            json!({ "eventsEnabled": true, "enabledEventTypes": ["LOGIN", "LOGOUT"] }),
        )
        .await;
    let narrow = json!({ "frontchannelLogout": true, "fullScopeAllowed": false, "attributes": { "access.token.signed.response.alg": "ES512" } });
    realm.admin(Method::PUT, &realm.client("webmail").await, narrow).await;
    super::realms::require_attribute(&realm).await;
    let (is_well, report) = doctor(folder.path()).await;
    for fault in [
        "REVOKE_GRANT",
        "back-channel logout",
        "Full scope allowed",
        "requires department",
        "ES512",
    ] {
        assert!(!is_well && report.contains(fault), "{fault}: {report}");
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn what_a_realm_has_already_is_completed_and_kept() {
    let (realm, folder) = (Realm::empty().await, TempDir::new().unwrap());
    let app = json!({ "clientId": "webmail", "publicClient": true, "frontchannelLogout": true, "redirectUris": ["https://old.example/*"], "attributes": { "login_theme": "keycloak" } });
    let app = realm.add("/clients", app).await;
    realm.add("/clients", json!({ "clientId": "postern", "secret": "chosen-long-ago" })).await;
    realm.admin(Method::PUT, "/events/config", json!({ "enabledEventTypes": ["LOGIN"] })).await;

    let (succeeded, said) = init(folder.path(), &arguments(&realm), Some("admin"));
    assert!(succeeded && files(folder.path())["client-secret"] == "chosen-long-ago\n", "{said}");
    let app = realm.read(&app).await;
    assert!(
        items(&app["redirectUris"]).len() == 2 && app["attributes"]["login_theme"] == "keycloak",
        "{app}"
    );
    assert!(
        items(&realm.read("/events/config").await["enabledEventTypes"]).contains(&json!("LOGIN"))
    );
    let (is_well, report) = doctor(folder.path()).await;
    assert!(is_well, "{report}");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn the_import_file_does_the_same_for_a_new_realm_and_but_for_the_events_for_an_old_one() {
    for is_new in [true, false] {
        let realm = if is_new {
            Realm { name: crate::support::unique("realm") }
        } else {
            Realm::empty().await
        };
        let folder = TempDir::new().unwrap();
        assert!(init(folder.path(), &arguments(&realm), None).0);
        let file: Value =
            serde_json::from_str(&files(folder.path())["keycloak-import.json"]).unwrap();
        if is_new {
            Realm { name: String::new() }.admin(Method::POST, "", file).await;
        } else {
            realm
                .admin(
                    Method::POST,
                    "/partialImport",
                    crate::support::with(file, json!({ "ifResourceExists": "SKIP" })),
                )
                .await;
            assert!(doctor(folder.path()).await.1.contains("FIX   events"));
            realm
                .admin(
                    Method::PUT,
                    "/events/config",
                    json!({ "eventsEnabled": true, "adminEventsEnabled": true }),
                )
                .await;
        }
        let (is_well, report) = doctor(folder.path()).await;
        assert!(is_well, "{report}");
        let (_, said) = init(folder.path(), &arguments(&realm), Some("admin"));
        assert!(said.contains("Nothing was changed") && !said.contains("another secret"), "{said}");
    }
}
