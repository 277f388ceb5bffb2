//! Reading how a realm is set up, as far as the service account may.

use serde_json::Value;

use super::{AdminApi, events::USER_EVENTS};
use crate::platform::error::{Error, Result};

/// A client whose tokens are meant for us.
pub(crate) struct AppClient {
    pub name: String,
    pub backchannel_url: Option<String>,
    /// Keycloak then sends no back-channel logout.
    pub has_front_channel_logout: bool,
    /// The realm roles that its tokens can hold. None is all.
    pub role_scope: Option<Vec<String>>,
    pub signs_with: String,
    /// Its tokens are lightweight, and no mapper adds `sub` to them.
    pub lacks_subject: bool,
}

/// Of those that we follow, the ones that a realm with these event settings does not store.
pub(super) fn lacking_event_types(config: &Value) -> Vec<&'static str> {
    // An empty list is Keycloak's default, which has them all.
    let stored = config["enabledEventTypes"].as_array().filter(|stored| !stored.is_empty());
    USER_EVENTS
        .into_iter()
        .filter(|kind| stored.is_some_and(|stored| stored.iter().all(|one| one != kind)))
        .collect()
}

pub(super) fn lets_people_claim_an_email(realm: &Value, profile: &Value) -> bool {
    let attributes = profile["attributes"].as_array().into_iter().flatten();
    let mut editors = attributes
        .filter(|one| one["name"] == "email")
        .filter_map(|one| one["permissions"]["edit"].as_array());
    realm["verifyEmail"] != true
        && (realm["registrationAllowed"] == true || editors.any(|all| all.contains(&"user".into())))
}

pub(super) fn adds_audience(mappers: &Value, audience: &str) -> bool {
    let names_it = |mapper: &Value| {
        ["included.client.audience", "included.custom.audience"]
            .iter()
            .any(|key| mapper["config"][key] == audience)
    };
    mappers.as_array().is_some_and(|mappers| mappers.iter().any(names_it))
}

impl AdminApi {
    pub(crate) async fn unstored_event_types(&self) -> Result<Vec<&'static str>> {
        Ok(lacking_event_types(&self.get("/events/config", &[]).await?))
    }

    /// Whether people can choose their own usernames.
    pub(crate) async fn lets_people_name_themselves(&self) -> Result<bool> {
        let realm: Value = self.get("", &[]).await?;
        Ok(["registrationAllowed", "editUsernameAllowed", "registrationEmailAsUsername"]
            .iter()
            .any(|key| realm[key] == true))
    }

    /// Whether a person can give themselves an e-mail, and sign in without verifying it.
    pub(crate) async fn lets_people_claim_an_email(&self) -> Result<bool> {
        Ok(lets_people_claim_an_email(
            &self.get("", &[]).await?,
            &self.get("/users/profile", &[]).await?,
        ))
    }

    pub(crate) async fn lets_people_register(&self) -> Result<bool> {
        Ok(self.get::<Value>("", &[]).await?["registrationAllowed"] == true)
    }

    /// The attributes that an admin must give with each user, and that we cannot.
    pub(crate) async fn required_attributes(&self) -> Result<Vec<String>> {
        let profile: Value = self.get("/users/profile", &[]).await?;
        let is_required = |attribute: &&Value| {
            let list =
                |name: &str| attribute["required"][name].as_array().map_or(&[][..], Vec::as_slice);
            attribute["required"].is_object()
                && list("scopes").is_empty()
                && (list("roles").is_empty() || list("roles").iter().any(|role| role == "admin"))
        };
        let names = profile["attributes"]
            .as_array()
            .into_iter()
            .flatten()
            .filter(is_required)
            .filter_map(|one| one["name"].as_str());
        Ok(names
            .filter(|name| !["username", "email", "firstName", "lastName"].contains(name))
            .map(str::to_owned)
            .collect())
    }

    /// Those that people sign in to. None without the right `view-clients`.
    pub(crate) async fn app_clients(
        &self,
        audience: Option<&str>,
        allowed: &[String],
    ) -> Result<Option<Vec<AppClient>>> {
        let clients: Vec<Value> = match self.get("/clients", &[("max", "2000")]).await {
            Err(Error::Refused(_)) => return Ok(None),
            other => other?,
        };
        let (realm, scopes): (Value, Vec<Value>) =
            (self.get("", &[]).await?, self.get("/client-scopes", &[]).await?);
        let mut apps = Vec::new();
        for client in clients
            .iter()
            .filter(|client| client["standardFlowEnabled"] == true && client["enabled"] == true)
        {
            let name = client["clientId"].as_str().unwrap_or_default().to_owned();
            let has_scope = |scope: &&Value| {
                ["defaultClientScopes", "optionalClientScopes"].iter().any(|key| {
                    client[key].as_array().is_some_and(|all| all.contains(&scope["name"]))
                })
            };
            let mut mapped = scopes.iter().filter(has_scope).chain([client]);
            let mut mappers =
                mapped.clone().filter_map(|one| one["protocolMappers"].as_array()).flatten();
            let adds_subject = mappers.any(|mapper| {
                mapper["protocolMapper"] == "oidc-sub-mapper"
                    && mapper["config"]["lightweight.claim"] == "true"
            });
            if !((allowed.is_empty() || allowed.contains(&name))
                && audience.is_none_or(|audience| {
                    mapped.any(|one| adds_audience(&one["protocolMappers"], audience))
                }))
            {
                continue;
            }
            let mut role_scope = None;
            if client["fullScopeAllowed"] == false {
                let path = format!(
                    "/clients/{}/scope-mappings/realm/composite",
                    client["id"].as_str().unwrap_or_default()
                );
                role_scope = Some(
                    self.get::<Vec<super::Role>>(&path, &[])
                        .await?
                        .into_iter()
                        .map(|role| role.name)
                        .collect(),
                );
            }
            let attribute =
                |name: &str| client["attributes"][name].as_str().filter(|text| !text.is_empty());
            apps.push(AppClient {
                name,
                backchannel_url: attribute("backchannel.logout.url").map(str::to_owned),
                has_front_channel_logout: client["frontchannelLogout"] == true,
                role_scope,
                lacks_subject: attribute("client.use.lightweight.access.token.enabled")
                    == Some("true")
                    && !adds_subject,
                signs_with: attribute("access.token.signed.response.alg")
                    .or(realm["defaultSignatureAlgorithm"].as_str())
                    .unwrap_or_default()
                    .to_owned(),
            });
        }
        Ok(Some(apps))
    }
}
