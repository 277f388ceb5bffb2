//! What Postern needs of a realm, in Keycloak's own representations.

use secrecy::{ExposeSecret, SecretString};
use serde_json::{Value, json};
use url::Url;

use crate::{
    clients::keycloak::admin::RIGHTS,
    platform::settings::{RoleNames, without_slash},
};

pub(crate) const SERVICE_CLIENT: &str = "postern";
pub(crate) const AUDIENCE: &str = "postern";
pub(super) const BACKCHANNEL: &str = "backchannel.logout.url";

pub(super) const ADMIN_EXPIRATION: &str = "adminEventsExpiration";
/// Keycloak would otherwise keep events for ever.
pub(super) const EVENT_SECONDS: u64 = 30 * 86_400;

pub(crate) struct Needs {
    pub realm: String,
    pub app_client: String,
    pub app_url: Url,
    pub public_url: Url,
    pub service_secret: SecretString,
}

impl Needs {
    pub(crate) fn admin_role() -> String {
        RoleNames::default().admin
    }

    pub(super) fn roles() -> [Value; 3] {
        let RoleNames { admin, sender, notifier } = RoleNames::default();
        [
            (admin, "Manages Postern's users"),
            (sender, "Delivers Postern's notifications"),
            (notifier, "Queues notifications in Postern"),
        ]
        .map(|(name, description)| json!({ "name": name, "description": description }))
    }

    /// With the one that lets `doctor` check the app's client.
    pub(super) fn rights() -> Vec<&'static str> {
        [&RIGHTS[..], &["view-clients"]].concat()
    }

    pub(super) fn app(&self) -> Value {
        json!({
            "clientId": self.app_client,
            "description": "The app that Postern serves",
            "enabled": true,
            "publicClient": true,
            "standardFlowEnabled": true,
            "directAccessGrantsEnabled": false,
            "frontchannelLogout": false,
            "redirectUris": [format!("{}/*", without_slash(&self.app_url))],
            "webOrigins": [self.app_url.origin().ascii_serialization()],
            "attributes": {
                "pkce.code.challenge.method": "S256",
                "post.logout.redirect.uris": "+",
                BACKCHANNEL: format!("{}/auth/backchannel-logout", without_slash(&self.public_url)),
                "backchannel.logout.session.required": "true",
            },
            "protocolMappers": [{
                "name": "postern-audience",
                "protocol": "openid-connect",
                "protocolMapper": "oidc-audience-mapper",
                "config": { "included.custom.audience": AUDIENCE, "access.token.claim": "true", "lightweight.claim": "true", "id.token.claim": "false" },
            }],
        })
    }

    pub(super) fn service(&self) -> Value {
        json!({
            "clientId": SERVICE_CLIENT,
            "description": "Postern itself, calling the Admin API",
            "enabled": true,
            "publicClient": false,
            "secret": self.service_secret.expose_secret(),
            "serviceAccountsEnabled": true,
            "standardFlowEnabled": false,
            "directAccessGrantsEnabled": false,
        })
    }

    /// For a partial import, which leaves out the events, or for creating the realm. It holds the secret.
    pub(crate) fn import_file(&self) -> Value {
        json!({
            "realm": self.realm,
            "enabled": true,
            "eventsEnabled": true,
            "adminEventsEnabled": true,
        "eventsExpiration": EVENT_SECONDS,
        "attributes": { ADMIN_EXPIRATION: EVENT_SECONDS.to_string() },
            "roles": { "realm": Self::roles() },
            "clients": [self.app(), self.service()],
            "users": [{
                "username": format!("service-account-{SERVICE_CLIENT}"),
                "enabled": true,
                "serviceAccountClientId": SERVICE_CLIENT,
                "clientRoles": { "realm-management": Self::rights() },
            }],
        })
    }
}
