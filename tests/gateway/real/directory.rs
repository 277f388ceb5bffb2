//! Users from a real LDAP directory behind real Keycloak. One test, since it stops the directory.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use serde_json::{Value, json};

use super::{Realm, delivered_mail, machine, managing, realm_admin};
use crate::support::{refusals, text, to, unique};

const MANAGER: &str = "cn=admin,dc=example,dc=org";

fn add_to_directory(name: &str) {
    let entry = format!(
        "dn: uid={name},ou=people,dc=example,dc=org\nobjectClass: inetOrgPerson\nuid: {name}\ncn: Test\nsn: Person\nmail: {name}@home.example\nuserPassword: secret\n"
    );
    let mut ldapadd = Command::new("ldapadd");
    let mut ldapadd = ldapadd
        .args(["-x", "-H", "ldap://127.0.0.1:10389", "-D", MANAGER, "-w", "admin"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    ldapadd.stdin.take().unwrap().write_all(entry.as_bytes()).unwrap();
    assert!(ldapadd.wait().unwrap().success());
}

fn federation(prefix: &str, changes: Value) -> Value {
    let config = json!({
        "vendor": ["other"], "connectionUrl": ["ldap://127.0.0.1:10389"], "authType": ["simple"], "bindDn": [MANAGER], "bindCredential": ["admin"],
        "usersDn": ["ou=people,dc=example,dc=org"], "userObjectClasses": ["inetOrgPerson"], "customUserSearchFilter": [format!("(uid={prefix}*)")],
        "usernameLDAPAttribute": ["uid"], "rdnLDAPAttribute": ["uid"], "uuidLDAPAttribute": ["entryUUID"], "editMode": ["READ_ONLY"],
    });
    json!({ "name": "staff", "providerId": "ldap", "providerType": "org.keycloak.storage.UserStorageProvider", "config": crate::support::with(config, changes) })
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_outage_of_the_directory_disables_nobody_and_its_users_cannot_be_deleted() {
    for changes in
        [json!({}), json!({ "cachePolicy": ["NO_CACHE"] }), json!({ "importEnabled": ["false"] })]
    {
        let (realm, name) = (Realm::own().await, unique("staff"));
        add_to_directory(&name);
        realm.add("/components", federation(&name, changes.clone())).await;
        let gateway = managing(&realm, &[]).await;
        let admin = realm_admin(&realm, &gateway).await;
        let user = gateway
            .bearing(text(&realm.sign_in(&name, "secret").await.body["access_token"]).to_owned());
        let id = user.get("{ me { id } }").await["id"].take();
        let recipient = format!("{}@a.example", unique("jo"));
        let draft = user.new_draft(json!({ "participants": to(&[&recipient]) })).await;
        user.on_draft("draftSend", &draft, "revision: 1, delaySeconds: 120").await;

        machine::services(&["stop", "ldap"]);
        realm.admin(reqwest::Method::POST, "/clear-user-cache", Value::Null).await;
        let during = admin.ask("mutation { usersSync { disabled } }").await;
        machine::services(&["start", "ldap"]);
        assert!(
            during.body["data"]["usersSync"]["disabled"] == 0 || during.code() == "UNAVAILABLE",
            "{changes}: {during:?}"
        );
        assert_eq!(admin.mutate("usersSync", "disabled").await["disabled"], 0, "{changes}");
        gateway.wait(120);
        user.until(&draft, "SENT").await;
        delivered_mail(&recipient, "").await;

        assert_eq!(
            refusals(&admin.mutate(&format!("userDelete(id: {id})"), "deletedId").await),
            ["INVALID id"],
            "{changes}"
        );
        assert_eq!(user.draft(&draft, "status").await["status"], "SENT");
        admin.mutate(&format!("userUpdate(id: {id}, input: {{ enabled: false }})"), "").await;
        admin.mutate("usersSync", "disabled").await;
        assert_eq!(
            admin.get(&format!("{{ user(id: {id}) {{ enabled }} }}")).await["enabled"],
            false,
            "{changes}"
        );
    }
}
