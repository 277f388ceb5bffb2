//! Keycloak's Admin API: users, their roles and their sessions.

use anyhow::{Context, anyhow};
use percent_encoding::utf8_percent_encode;
use reqwest::{Method, RequestBuilder, Response, StatusCode, header};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{ServiceAccount, refusal, service_account::unreachable};
use crate::platform::{
    error::{Code, Error, Result, reason},
    settings,
};

/// Roles of the client `realm-management`.
pub(super) const RIGHTS: [&str; 4] = ["manage-users", "view-users", "view-events", "view-realm"];

pub(crate) struct AdminApi {
    account: ServiceAccount,
    base: String,
}

/// A user as Keycloak has them.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Account {
    pub id: String,
    pub username: String,
    pub email: Option<String>,
    #[serde(default)]
    pub email_verified: bool,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    #[serde(default)]
    pub enabled: bool,
    pub created_timestamp: Option<i64>,
    #[serde(default)]
    pub attributes: Value,
}

/// What to set. It never has `attributes`: with them, Keycloak erases the fields that are left out.
#[derive(Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Fields {
    pub username: Option<String>,
    pub email: Option<String>,
    pub email_verified: Option<bool>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub enabled: Option<bool>,
}

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Role {
    id: String,
    pub name: String,
}

impl AdminApi {
    /// None where no client is set up.
    pub(crate) fn new(settings: &settings::Keycloak) -> anyhow::Result<Option<Self>> {
        let Some(account) = ServiceAccount::new(settings)? else { return Ok(None) };
        let (server, realm) = account
            .realm
            .base
            .rsplit_once("/realms/")
            .context("`keycloak.issuer` must end in /realms/<name>")?;
        Ok(Some(Self { base: format!("{server}/admin/realms/{realm}"), account }))
    }

    /// The id of our service account, by which our own calls are known in the events.
    pub(crate) async fn own_id(&self) -> Result<String> {
        let claims = self.own_claims().await?;
        let id = match claims["sub"].as_str() {
            Some(id) => Some(id.to_owned()),
            None => self.own_account(&claims).await?["id"].as_str().map(str::to_owned),
        };
        id.ok_or_else(|| Error::internal(anyhow!("Keycloak does not list our service account")))
    }

    /// Null if it is not listed.
    async fn own_account(&self, claims: &Value) -> Result<Value> {
        let name = format!("service-account-{}", claims["azp"].as_str().unwrap_or_default());
        let mut found: Vec<Value> =
            self.get("/users", &[("username", &name.to_lowercase()), ("exact", "true")]).await?;
        Ok(found.pop().unwrap_or_default())
    }

    /// Which of the roles that we need our service account lacks.
    pub(crate) async fn missing_rights(&self) -> Result<Vec<&'static str>> {
        let claims = self.own_claims().await?;
        if let Some(held) = claims["resource_access"]["realm-management"]["roles"].as_array() {
            return Ok(RIGHTS
                .into_iter()
                .filter(|right| held.iter().all(|role| role != right))
                .collect());
        }
        // A lightweight token names no roles, so each right is tried.
        let allowed = |answer: Result<Value>| match answer {
            Err(Error::Refused(_)) => Ok(Value::Null),
            other => other,
        };
        let account = allowed(self.own_account(&claims).await)?;
        let held = [
            account["access"]["manage"] == true,
            !account.is_null(),
            !allowed(self.get("/events/config", &[]).await)?.is_null(),
            !allowed(self.get("/keys", &[]).await)?.is_null(),
        ];
        Ok(RIGHTS
            .into_iter()
            .zip(held)
            .filter(|(_, is_held)| !is_held)
            .map(|(right, _)| right)
            .collect())
    }

    /// Whether the realm stores user events, and admin events.
    pub(crate) async fn stores_events(&self) -> Result<(bool, bool)> {
        let config: Value = self.get("/events/config", &[]).await?;
        Ok((config["eventsEnabled"] == true, config["adminEventsEnabled"] == true))
    }

    async fn own_claims(&self) -> Result<Value> {
        jsonwebtoken::dangerous::insecure_decode_claims(self.account.token().await?.expose_secret())
            .map_err(Error::internal)
    }

    /// None only if Keycloak itself says that there is no such user. A proxy's 404 is an outage.
    pub(crate) async fn user(&self, id: &str) -> Result<Option<Account>> {
        match self.get(&user_path(id, ""), &[]).await {
            Err(error) if refusal::is_no_such_user(&error) => Ok(None),
            other => other.map(Some),
        }
    }

    /// In the order of their names. Any filter would bring service accounts into the list.
    pub(crate) async fn users(&self, first: usize, max: usize) -> Result<Vec<Account>> {
        self.get("/users", &[("first", &first.to_string()), ("max", &max.to_string())]).await
    }

    pub(crate) async fn user_count(&self) -> Result<u64> {
        self.get("/users/count", &[]).await
    }

    /// `field` is `email` or `username`.
    pub(crate) async fn users_with(&self, field: &str, value: &str) -> Result<Vec<Account>> {
        self.get("/users", &[(field, value), ("exact", "true"), ("max", "5")]).await
    }

    /// Returns the new user's id.
    pub(crate) async fn create(
        &self,
        fields: &Fields,
        password: Option<&SecretString>,
    ) -> Result<String> {
        let mut body = fields.to_json();
        body["credentials"] = password.map(credential).into_iter().collect();
        let response = self.call(self.request(Method::POST, "/users").json(&body)).await?;
        let location = response
            .headers()
            .get(header::LOCATION)
            .and_then(|location| location.to_str().ok()?.rsplit_once('/'));
        let id = location.map(|(_, id)| {
            percent_encoding::percent_decode_str(id).decode_utf8_lossy().into_owned()
        });
        id.ok_or_else(|| Error::internal(anyhow!("Keycloak made a user and did not say where")))
    }

    pub(crate) async fn update(&self, id: &str, fields: &Fields) -> Result<()> {
        self.call(self.request(Method::PUT, &user_path(id, "")).json(&fields.to_json()))
            .await
            .map(drop)
    }

    /// Safe to repeat.
    pub(crate) async fn delete(&self, id: &str) -> Result<()> {
        match self.call(self.request(Method::DELETE, &user_path(id, ""))).await {
            Err(error) if !refusal::is_no_such_user(&error) => Err(error),
            _ => Ok(()),
        }
    }

    pub(crate) async fn set_password(&self, id: &str, password: &SecretString) -> Result<()> {
        self.call(
            self.request(Method::PUT, &user_path(id, "/reset-password"))
                .json(&credential(password)),
        )
        .await
        .map(drop)
    }

    /// Ends all of the user's sessions, and returns their ids.
    pub(crate) async fn log_out(&self, id: &str) -> Result<Vec<String>> {
        let sessions = self.sessions_of(id).await?;
        self.call(self.request(Method::POST, &user_path(id, "/logout"))).await?;
        Ok(sessions)
    }

    /// One that has ended already is no failure.
    pub(crate) async fn end_session(&self, id: &str) -> Result<()> {
        for kind in ["", "?isOffline=true"] {
            let path = format!("/sessions/{}{kind}", utf8_percent_encode(id, super::PATH_SEGMENT));
            let status = self.account.send(self.request(Method::DELETE, &path)).await?.status();
            if !status.is_success() && status != StatusCode::NOT_FOUND {
                return Err(refusal::read(status, &Value::Null));
            }
        }
        Ok(())
    }

    /// Whether it is the stored flag that says so. A directory's own flag does not show here.
    pub(crate) async fn stores_as_disabled(&self, account: &Account) -> Result<bool> {
        let query = [("username", &*account.username), ("exact", "true"), ("enabled", "false")];
        let found: Vec<Account> = self.get("/users", &query).await?;
        Ok(found.iter().any(|other| other.id == account.id))
    }

    pub(crate) async fn is_locked_out(&self, id: &str) -> Result<bool> {
        let state: Value =
            self.get(&format!("/attack-detection/brute-force{}", user_path(id, "")), &[]).await?;
        Ok(state["disabled"] == true)
    }

    pub(crate) async fn roles(&self) -> Result<Vec<Role>> {
        self.get("/roles", &[]).await
    }

    /// With those that come through groups and other roles, as a token lists them.
    pub(crate) async fn roles_of(&self, id: &str) -> Result<Vec<String>> {
        let roles: Vec<Role> =
            self.get(&user_path(id, "/role-mappings/realm/composite"), &[]).await?;
        Ok(roles.into_iter().map(|role| role.name).collect())
    }

    /// Whether the user has this role of that client: directly, or through a group or another role.
    pub(crate) async fn has_client_role(&self, id: &str, client: &str, role: &str) -> Result<bool> {
        // Looking the client up would take a right that we may lack. Its id shows wherever it is mapped.
        let mut holders = vec![user_path(id, "")];
        let mut groups: Vec<Value> =
            self.get(&user_path(id, "/groups"), &[("max", "1000")]).await?;
        while let Some(group) = groups.pop() {
            let path = |field: &str| Some(format!("/groups/{}", group[field].as_str()?));
            holders.extend(path("id"));
            if let Some(parent) = path("parentId").filter(|parent| !holders.contains(parent)) {
                groups.push(self.get(&parent, &[]).await?);
            }
        }
        for holder in holders {
            let mappings: Value = self.get(&format!("{holder}/role-mappings"), &[]).await?;
            if let Some(client) = mappings["clientMappings"][client]["id"].as_str() {
                let held: Vec<Role> = self
                    .get(&user_path(id, &format!("/role-mappings/clients/{client}/composite")), &[])
                    .await?;
                return Ok(held.iter().any(|held| held.name == role));
            }
        }
        for held in
            self.get::<Vec<Role>>(&user_path(id, "/role-mappings/realm/composite"), &[]).await?
        {
            let parts: Vec<Value> =
                self.get(&format!("/roles-by-id/{}/composites", held.id), &[]).await?;
            if parts.iter().any(|part| part["clientRole"] == true && part["name"] == role) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// It fails while the user's directory is down, which nothing else about them does.
    pub(crate) async fn has_credentials(&self, id: &str) -> Result<bool> {
        Ok(!self.get::<Vec<Value>>(&user_path(id, "/credentials"), &[]).await?.is_empty())
    }

    /// The id of the directory, such as LDAP, that the user comes from.
    pub(crate) async fn directory_of(&self, id: &str) -> Result<Option<String>> {
        let user: Value = match self.get(&user_path(id, ""), &[]).await {
            Err(error) if refusal::is_no_such_user(&error) => return Ok(None),
            other => other?,
        };
        let link =
            user["federationLink"].as_str().or_else(|| id.strip_prefix("f:")?.split(':').next());
        Ok(link.map(str::to_owned))
    }

    /// The name of the directory that would bring the user back after a deletion.
    pub(crate) async fn read_only_directory_of(&self, id: &str) -> Result<Option<String>> {
        let Some(link) = self.directory_of(id).await? else { return Ok(None) };
        let directory: Value = self
            .get(&format!("/components/{}", utf8_percent_encode(&link, super::PATH_SEGMENT)), &[])
            .await?;
        let is_read_only =
            directory["config"]["editMode"][0].as_str().is_some_and(|mode| mode != "WRITABLE");
        Ok(is_read_only.then(|| directory["name"].as_str().unwrap_or_default().to_owned()))
    }

    /// The ids of those that have not ended.
    pub(crate) async fn sessions_of(&self, id: &str) -> Result<Vec<String>> {
        let sessions: Vec<Value> = self.get(&user_path(id, "/sessions"), &[]).await?;
        Ok(sessions
            .iter()
            .filter_map(|session| session["id"].as_str().map(str::to_owned))
            .collect())
    }

    pub(crate) async fn change_roles(
        &self,
        id: &str,
        grant: &[Role],
        revoke: &[Role],
    ) -> Result<()> {
        // A DELETE that names no role can remove them all.
        for (method, roles) in [(Method::POST, grant), (Method::DELETE, revoke)]
            .into_iter()
            .filter(|(_, roles)| !roles.is_empty())
        {
            self.call(self.request(method, &user_path(id, "/role-mappings/realm")).json(roles))
                .await?;
        }
        Ok(())
    }

    pub(super) async fn get<T: DeserializeOwned>(
        &self,
        path: &str,
        query: &[(&str, &str)],
    ) -> Result<T> {
        self.call(self.request(Method::GET, path).query(query))
            .await?
            .json()
            .await
            .map_err(unreachable)
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.account.http().request(method, format!("{}{path}", self.base))
    }

    async fn call(&self, request: RequestBuilder) -> Result<Response> {
        let response = self.account.send(request).await?;
        match response.status() {
            status if status.is_success() => Ok(response),
            StatusCode::FORBIDDEN => Err(Code::NotConfigured
                .because(reason!(
                    ADMIN_API_LACKS_RIGHTS,
                    "Postern's service account lacks rights in Keycloak. It needs {rights}.",
                    rights = RIGHTS.join(", ")
                ))
                .into()),
            status => Err(refusal::read(status, &response.json().await.unwrap_or_default())),
        }
    }
}

impl Fields {
    fn to_json(&self) -> Value {
        let mut json = json!(self);
        if let Some(fields) = json.as_object_mut() {
            fields.retain(|_, value| !value.is_null());
        }
        json
    }
}

/// An id that is only dots would be read as a step up the path, so it is made one that names nobody.
pub(super) fn user_path(id: &str, below: &str) -> String {
    let id = if id.trim_matches('.').is_empty() { "-" } else { id };
    format!("/users/{}{below}", utf8_percent_encode(id, super::PATH_SEGMENT))
}

fn credential(password: &SecretString) -> Value {
    json!({ "type": "password", "value": password.expose_secret(), "temporary": false })
}
