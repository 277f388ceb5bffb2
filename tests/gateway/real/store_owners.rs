//! Whose mailbox a user has at a store that goes by e-mail, with real Keycloak and Dovecot.

use reqwest::Method;
use serde_json::{Value, json};

use super::{Realm, gateway_for, keycloak::Person};
use crate::support::{Client, Gateway, refusals, text, to, unique};

async fn start() -> (Realm, Gateway) {
    let realm = Realm::own().await;
    let duplicates = json!({ "duplicateEmailsAllowed": true, "loginWithEmailAllowed": false });
    realm.admin(Method::PUT, "", duplicates).await;
    let store = [
        ("mail.store.imap_url", "imap://127.0.0.1:10143?tls=none"),
        ("mail.store.master_user", "master"),
        ("mail.store.master_password", "master-secret"),
    ];
    let gateway = gateway_for(&realm, &store).await;
    (realm, gateway)
}

/// As an admin does it in Keycloak. Returns the person with a token that tells of it.
async fn change(realm: &Realm, gateway: &Gateway, person: &Person, changes: Value) -> Client {
    let path = format!("/users/{}", person.id);
    realm.admin(Method::PUT, &path, crate::support::with(realm.read(&path).await, changes)).await;
    // A token's time is in whole seconds, and only a later one changes the profile.
    tokio::time::sleep(std::time::Duration::from_millis(1100)).await;
    gateway.bearing(realm.token(person).await)
}

async fn can_read(client: &Client) -> bool {
    let local = client.get("{ me { identities { canRead mailboxes { name } } } }").await;
    local["identities"][0]["canRead"] == true
        && local["identities"][0]["mailboxes"][0]["name"] == "INBOX"
}

async fn send(client: &Client) -> Value {
    client.send(&client.new_draft(json!({ "participants": to(&["jo@a.example"]) })).await).await
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn of_two_users_with_one_verified_address_only_the_first_opens_its_mailbox() {
    let (realm, gateway) = start().await;
    let (first, second) = (realm.add_person().await, realm.add_person().await);
    let address = json!({ "email": format!("{}@example.org", unique("boss")) });
    let boss = change(&realm, &gateway, &first, address.clone()).await;
    assert!(can_read(&boss).await);
    let other = change(&realm, &gateway, &second, address).await;
    assert!(!can_read(&other).await && can_read(&boss).await);
    assert_eq!(refusals(&send(&other).await), ["IDENTITY_UNUSABLE identity"]);

    let moved = change(&realm, &gateway, &first, json!({ "email": first.email })).await;
    assert!(!can_read(&moved).await && can_read(&other).await);
    assert_eq!(send(&other).await["userErrors"], json!([]));
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn no_mail_leaves_from_an_address_that_has_no_mailbox() {
    let (realm, gateway) = start().await;
    let (person, address) = (realm.add_person().await, format!("{}@example.org", unique("ann")));
    for (changes, why) in [
        (json!({}), "not in this site's domain"),
        (json!({ "email": address, "emailVerified": false }), "not verified"),
    ] {
        let refused = send(&change(&realm, &gateway, &person, changes).await).await;
        assert_eq!(refusals(&refused), ["IDENTITY_UNUSABLE identity"]);
        assert!(text(&refused["userErrors"][0]["message"]).contains(why), "{refused}");
    }
    let verified = change(&realm, &gateway, &person, json!({ "emailVerified": true })).await;
    assert_eq!(verified.local_identity().await["identifier"], address);
    assert_eq!(send(&verified).await["userErrors"], json!([]));
}
