//! The released routes.

use crate::support::{Gateway, Reply};

/// Each with the status of a request that has no token and no body.
const ROUTES: [(&str, &str, u16); 31] = [
    ("GET", "/graphql?query={__typename}", 200),
    ("POST", "/graphql", 415),
    ("GET", "/graphiql", 200),
    ("GET", "/graphiql/page.js", 200),
    ("GET", "/healthz", 200),
    ("POST", "/auth/backchannel-logout", 400),
    ("POST", "/api/rpc", 401),
    ("GET", "/api/v2/openapi.json", 200),
    ("GET", "/api/v2/identities/locals", 401),
    ("GET", "/api/v2/identities/locals/1", 401),
    ("GET", "/api/v2/identities/remotes", 401),
    ("POST", "/api/v2/identities/remotes", 401),
    ("GET", "/api/v2/identities/remotes/1", 401),
    ("PATCH", "/api/v2/identities/remotes/1", 401),
    ("DELETE", "/api/v2/identities/remotes/1", 401),
    ("GET", "/api/v2/remotes", 401),
    ("POST", "/api/v2/remotes", 401),
    ("GET", "/api/v2/remotes/1", 401),
    ("PATCH", "/api/v2/remotes/1", 401),
    ("DELETE", "/api/v2/remotes/1", 401),
    ("POST", "/api/v1/messages", 401),
    ("PATCH", "/api/v1/messages/1", 401),
    ("DELETE", "/api/v1/messages/1", 401),
    ("GET", "/api/v2/messages", 401),
    ("GET", "/api/v2/messages/1", 401),
    ("POST", "/api/v2/messages/1/actions", 401),
    ("POST", "/api/v2/messages/1/attachments", 401),
    ("GET", "/api/v2/messages/1/attachments/1", 401),
    ("DELETE", "/api/v2/messages/1/attachments/1", 401),
    ("GET", "/readyz", 200),
    ("GET", "/", 307),
];

#[tokio::test]
async fn every_route_answers() {
    let gateway = Gateway::with(&[("graphiql.enabled", "true")]).await;
    // The node is ready once it has the realm's keys, which a token makes it fetch.
    gateway.user("ann").get("{ me { id } }").await;
    for (method, path, status) in ROUTES {
        let reply = Reply::of(gateway.anonymous().request(method.parse().unwrap(), path)).await;
        assert_eq!(reply.status, status, "{method} {path}");
    }
}
