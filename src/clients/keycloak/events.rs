//! Keycloak's user and admin events, reduced to what they mean for us.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::AdminApi;
use crate::platform::error::{Error, Result};

const PAGE: usize = 500;

/// A password change also emits `UPDATE_PASSWORD`, which would tell of it twice.
pub(super) const USER_EVENTS: [&str; 10] = [
    "UPDATE_PROFILE",
    "UPDATE_EMAIL",
    "VERIFY_EMAIL",
    "DELETE_ACCOUNT",
    "UPDATE_CREDENTIAL",
    "REMOVE_CREDENTIAL",
    "SEND_RESET_PASSWORD",
    "LOGOUT",
    "REVOKE_GRANT",
    "USER_DISABLED_BY_PERMANENT_LOCKOUT",
];

pub(crate) struct Event {
    pub id: String,
    /// In milliseconds, by Keycloak's clock.
    pub time: i64,
    /// The user and what happened to them. An empty id is whoever has the session, or without one
    /// everybody. None for the rest, and for our own calls.
    pub about: Option<(String, EventKind)>,
}

pub(crate) enum EventKind {
    /// Events do not say how, so the user must be read again.
    Changed,
    CredentialChanged,
    ResetRequested,
    /// One session, or without an id all of them.
    LoggedOut(Option<String>),
}

impl AdminApi {
    /// Of both kinds, oldest first. They have ids from Keycloak 26.2 on.
    pub(crate) async fn events_since(&self, time: i64) -> Result<Vec<Event>> {
        let own_id = self.own_id().await?;
        let event = |json: &Value, about| {
            Some(Event { id: json["id"].as_str()?.to_owned(), time: json["time"].as_i64()?, about })
        };
        let of_users = self.all("/events", time, &USER_EVENTS.map(|kind| ("type", kind))).await?;
        let mut events: Vec<Event> =
            of_users.iter().filter_map(|json| event(json, by_user(json))).collect();
        for json in self.all("/admin-events", time, &[]).await? {
            events.extend(event(
                &json,
                by_admin(&json).filter(|_| json["authDetails"]["userId"] != *own_id),
            ));
        }
        events.sort_by_key(|event| event.time);
        Ok(events)
    }

    /// Whether, since that time in milliseconds, an admin has taken away anything that can give the user a role.
    pub(crate) async fn may_have_lost_a_role(&self, id: &str, time: i64) -> Result<bool> {
        let own = format!("users/{id}/");
        let removals = self.all("/admin-events", time, &[("operationTypes", "DELETE")]).await?;
        Ok(removals.iter().filter_map(|event| event["resourcePath"].as_str()).any(|path| {
            let is_theirs =
                percent_decode_str(path).decode_utf8_lossy().strip_prefix(&own).is_some_and(
                    |rest| rest.starts_with("role-mappings") || rest.starts_with("groups"),
                );
            is_theirs || path.starts_with("groups/") || path.contains("roles")
        }))
    }

    pub(crate) async fn sees_clients(&self) -> Result<bool> {
        match self.get::<Value>("/clients", &[("max", "1")]).await {
            Err(Error::Refused(_)) => Ok(false),
            other => other.map(|_| true),
        }
    }

    async fn all(&self, path: &str, since: i64, filter: &[(&str, &str)]) -> Result<Vec<Value>> {
        let mut all = Vec::new();
        loop {
            let (since, first, max) = (since.to_string(), all.len().to_string(), PAGE.to_string());
            let window = [
                ("dateFrom", since.as_str()),
                ("direction", "asc"),
                ("first", &first),
                ("max", &max),
            ];
            let page: Vec<Value> = self.get(path, &[&window, filter].concat()).await?;
            let is_last = page.len() < PAGE;
            all.extend(page);
            if is_last {
                return Ok(all);
            }
        }
    }
}

fn by_user(event: &Value) -> Option<(String, EventKind)> {
    let happening = match event["type"].as_str()? {
        "UPDATE_CREDENTIAL" | "REMOVE_CREDENTIAL" => EventKind::CredentialChanged,
        "SEND_RESET_PASSWORD" => EventKind::ResetRequested,
        "LOGOUT" => EventKind::LoggedOut(Some(event["sessionId"].as_str()?.to_owned())),
        // In the account pages, its session is the one that revoked, and not those that lost the grant.
        // Sessions that still stand get new tokens.
        "REVOKE_GRANT" => EventKind::LoggedOut(
            event["sessionId"]
                .as_str()
                .filter(|_| {
                    [&Value::Null, &event["clientId"]]
                        .contains(&&event["details"]["revoked_client"])
                })
                .map(str::to_owned),
        ),
        _ => EventKind::Changed,
    };
    Some((event["userId"].as_str()?.to_owned(), happening))
}

/// Goes by the path, as the type of an imported user's event is REALM.
fn by_admin(event: &Value) -> Option<(String, EventKind)> {
    let path = event["resourcePath"].as_str()?;
    let session = path
        .strip_prefix("sessions/")
        .map(|id| percent_decode_str(id).decode_utf8_lossy().into_owned());
    if path == "logout-all" || session.is_some() {
        return Some((String::new(), EventKind::LoggedOut(session)));
    }
    let mut path = path.strip_prefix("users/")?.split('/');
    // `users/profile` is the realm's configuration, not a user.
    let id = percent_decode_str(path.next().filter(|id| *id != "profile")?)
        .decode_utf8_lossy()
        .into_owned();
    Some(match path.next() {
        Some("reset-password" | "credentials" | "disable-credential-types") => {
            (id, EventKind::CredentialChanged)
        }
        Some("logout" | "consents") => (id, EventKind::LoggedOut(None)),
        _ => (id, EventKind::Changed),
    })
}
