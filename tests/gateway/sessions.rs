use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Gateway, Reply, Site, subscriber::Socket};

async fn log_out(gateway: &Gateway, changes: Value) -> u16 {
    let claims = crate::support::with(json!({ "typ": "Logout", "aud": "webmail" }), changes);
    let form = [("logout_token", gateway.token("ann", claims))];
    Reply::of(gateway.anonymous().request(Method::POST, "/auth/backchannel-logout").form(&form))
        .await
        .status
}

#[tokio::test]
async fn a_logout_ends_that_session_and_its_subscriptions_and_no_other() {
    let gateway = Gateway::start().await;
    let (laptop, phone) = (gateway.user("ann"), gateway.claiming("ann", json!({ "sid": "phone" })));
    let mut socket = Socket::signed_in(&laptop).await;
    assert_eq!(log_out(&gateway, json!({})).await, 200);

    assert_eq!(socket.next().await, json!({ "closed": 4403 }));
    assert_eq!(
        (laptop.ask("{ me { id } }").await.status, phone.ask("{ me { id } }").await.status),
        (401, 200)
    );
}

#[tokio::test]
async fn a_logout_counts_for_a_token_that_was_never_used() {
    let gateway = Gateway::start().await;
    let unused = gateway.user("ann");
    log_out(&gateway, json!({})).await;
    assert_eq!(unused.ask("{ me { id } }").await.status, 401);
}

#[tokio::test]
async fn only_a_logout_token_of_our_realm_logs_out() {
    let gateway = Gateway::start().await;
    for changes in
        [json!({ "typ": "Bearer" }), json!({ "iss": "https://other.example" }), json!({ "exp": 1 })]
    {
        assert_eq!(log_out(&gateway, changes).await, 400);
    }
    assert_eq!(
        Reply::of(gateway.anonymous().request(Method::POST, "/auth/backchannel-logout"))
            .await
            .status,
        400
    );
    assert_eq!(gateway.user("ann").ask("{ me { id } }").await.status, 200);
}

#[tokio::test]
async fn a_sign_out_ends_the_session_on_every_node_while_keycloak_is_down() {
    let site = Site::new(&[
        ("keycloak.client_id", "postern"),
        ("keycloak.client_secret", "s3cret"),
        ("keycloak.poll_interval", "0s"),
    ])
    .await;
    let nodes = [site.node(&[]).await, site.node(&[]).await];
    let signed_in = json!({ "auth_time": site.clock.now().timestamp() });
    let (laptop, phone) = (
        nodes[0].claiming("ann", signed_in.clone()),
        nodes[0].claiming("ann", json!({ "sid": "phone" })),
    );
    let mut socket = Socket::signed_in(&laptop).await;
    laptop.at(&nodes[1].url).get("{ me { id } }").await;
    site.realm.set_down(true);
    assert_eq!(laptop.mutate("signOut", "").await["userErrors"], json!([]));

    assert_eq!(socket.next().await, json!({ "closed": 4403 }));
    // Keycloak has not heard of it, and goes on refreshing the session's tokens.
    site.wait(60);
    let refreshed = nodes[0].claiming("ann", signed_in);
    for node in &nodes {
        for (client, status) in [(&laptop, 401), (&refreshed, 401), (&phone, 200)] {
            assert_eq!(client.at(&node.url).ask("{ me { id } }").await.status, status);
        }
    }
}
