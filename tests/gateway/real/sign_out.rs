//! `signOut`, at a site that follows none of Keycloak's events.

use serde_json::json;

use super::{Realm, gateway_for, keycloak::PASSWORD, managing};
use crate::support::text;

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn it_ends_the_session_here_and_with_the_admin_api_in_keycloak_too() {
    let realm = Realm::shared();
    for has_admin_api in [false, true] {
        let gateway = if has_admin_api {
            managing(&realm, &[]).await
        } else {
            gateway_for(&realm, &[]).await
        };
        let person = realm.add_person().await;
        let tokens = realm.sign_in(&person.username, PASSWORD).await.body;
        let client = gateway.bearing(text(&tokens["access_token"]).to_owned());
        assert_eq!(client.mutate("signOut", "").await["userErrors"], json!([]));
        assert_eq!(client.ask("{ me { id } }").await.status, 401);

        let form = [
            ("grant_type", "refresh_token"),
            ("client_id", "webmail"),
            ("refresh_token", text(&tokens["refresh_token"])),
        ];
        let refreshed = realm.grant(&form).await;
        if has_admin_api {
            assert_eq!(refreshed.body["error"], "invalid_grant");
        } else {
            let client = gateway.bearing(text(&refreshed.body["access_token"]).to_owned());
            assert_eq!(client.ask("{ me { id } }").await.status, 401);
        }
        let again = gateway.bearing(realm.token(&person).await);
        assert_eq!(again.get("{ me { id } }").await["id"], person.id);
    }
}
