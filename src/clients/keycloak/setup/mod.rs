//! Adding to a realm what Postern needs and it lacks. Nothing is removed or replaced.

use anyhow::{Context, bail, ensure};
use reqwest::Method;
use secrecy::SecretString;
use serde_json::{Value, json};

mod needs;
mod session;

pub(crate) use needs::{AUDIENCE, Needs, SERVICE_CLIENT};
pub(crate) use session::AdminSession;

use super::inspection::{adds_audience, lacking_event_types};

#[derive(Default)]
pub(crate) struct Outcome {
    /// What was changed, or in a dry run would be.
    pub changes: Vec<String>,
    /// What stands in the way, and is not ours to replace.
    pub left_to_do: Vec<String>,
    /// That of a service client which was there already.
    pub found_secret: Option<SecretString>,
    pub lets_people_register: bool,
    pub lets_people_claim_an_email: bool,
}

pub(crate) struct Setup<'a> {
    pub session: &'a AdminSession,
    pub needs: &'a Needs,
    pub is_dry_run: bool,
    pub outcome: Outcome,
}

impl Setup<'_> {
    /// Whatever can refuse the run is read before the first change.
    pub(crate) async fn run(&mut self, admin_user: Option<&str>) -> anyhow::Result<()> {
        let (app, service) =
            (self.client(&self.needs.app_client).await?, self.client(SERVICE_CLIENT).await?);
        ensure!(
            app.as_ref().is_none_or(|app| app["publicClient"] == true),
            "the realm's client {} is confidential, and a single-page app needs a public one. Name another with --app-client.",
            self.needs.app_client
        );
        ensure!(
            service.as_ref().is_none_or(|service| service["publicClient"] == false),
            "the realm has a public client named {SERVICE_CLIENT}, and Postern needs that name for a confidential one. Rename it."
        );
        let management = self
            .client("realm-management")
            .await?
            .context("the realm has no client realm-management; use a realm other than master")?;
        for client in app.iter().chain(&service).filter(|client| client["enabled"] == false) {
            self.outcome
                .left_to_do
                .push(format!("The client {} is disabled. Enable it.", text(&client["clientId"])));
        }
        let mut admin = None;
        if let Some(name) = admin_user {
            let found =
                self.session.get("/users", &[("username", name), ("exact", "true")]).await?;
            admin = Some((
                name,
                id_of(&found[0]).ok().filter(|_| text(&found[0]["username"]).to_lowercase() == name.to_lowercase()).with_context(|| {
                    format!(
                        "the realm has no user {name}; create them first, or leave out --admin-user"
                    )
                })?,
            ));
        }

        for role in Needs::roles() {
            if self.session.get(&format!("/roles/{}", text(&role["name"])), &[]).await?.is_null() {
                self.change(
                    format!("add the role {}", text(&role["name"])),
                    Method::POST,
                    "/roles",
                    &role,
                )
                .await?;
            }
        }
        if let Some(app) = app {
            self.complete_app(app).await?;
        } else {
            let what = format!(
                "add the public client {}, with PKCE, the audience {AUDIENCE} and back-channel logout",
                self.needs.app_client
            );
            self.change(what, Method::POST, "/clients", &self.needs.app()).await?;
        }
        self.service(service, &management).await?;
        self.events().await?;
        let Some((name, id)) = admin else { return Ok(()) };
        let role = Needs::admin_role();
        if !has_named(
            &self.session.get(&format!("/users/{id}/role-mappings/realm/composite"), &[]).await?,
            &role,
        ) {
            let roles = json!([self.session.get(&format!("/roles/{role}"), &[]).await?]);
            self.change(
                format!("give {name} the role {role}"),
                Method::POST,
                &format!("/users/{id}/role-mappings/realm"),
                &roles,
            )
            .await?;
        }
        Ok(())
    }

    async fn complete_app(&mut self, mut app: Value) -> anyhow::Result<()> {
        let (wanted, name, path) =
            (self.needs.app(), &self.needs.app_client, format!("/clients/{}", id_of(&app)?));
        let mut added = Vec::new();
        for (key, what) in [("redirectUris", "the redirect URI"), ("webOrigins", "the web origin")]
        {
            let mut list = app[key].as_array().cloned().unwrap_or_default();
            if !list.contains(&wanted[key][0]) {
                added.push(format!("{what} {}", text(&wanted[key][0])));
                list.push(wanted[key][0].clone());
                app[key] = list.into();
            }
        }
        for (key, what) in [
            ("pkce.code.challenge.method", "PKCE"),
            ("post.logout.redirect.uris", "a way back after logout"),
            (needs::BACKCHANNEL, "back-channel logout"),
        ] {
            if text(&app["attributes"][key]).is_empty() {
                added.push(what.to_owned());
                app["attributes"][key] = wanted["attributes"][key].clone();
            }
        }
        // The console switches it on for each new client. Without an address it only blocks the back channel.
        if app["frontchannelLogout"] == true
            && text(&app["attributes"]["frontchannel.logout.url"]).is_empty()
        {
            added.push("logout by the back channel instead of the front".to_owned());
            app["frontchannelLogout"] = false.into();
        }
        let logout_url = text(&wanted["attributes"][needs::BACKCHANNEL]);
        if app["frontchannelLogout"] == true || app["attributes"][needs::BACKCHANNEL] != logout_url
        {
            self.outcome.left_to_do.push(format!(
                "The client {name} reports logouts elsewhere. For Postern to hear them at once, switch its front-channel logout off and set its back-channel URL to {logout_url}."
            ));
        }
        if !added.is_empty() {
            self.change(
                format!("give the client {name} {}", added.join(", ")),
                Method::PUT,
                &path,
                &app,
            )
            .await?;
        }
        if !adds_audience(&app["protocolMappers"], AUDIENCE) {
            let what = format!("give the client {name} the audience {AUDIENCE}");
            self.change(
                what,
                Method::POST,
                &format!("{path}/protocol-mappers/models"),
                &wanted["protocolMappers"][0],
            )
            .await?;
        }
        Ok(())
    }

    async fn service(&mut self, found: Option<Value>, management: &Value) -> anyhow::Result<()> {
        match found {
            None => {
                self.change(
                    format!("add the service client {SERVICE_CLIENT}"),
                    Method::POST,
                    "/clients",
                    &self.needs.service(),
                )
                .await?;
            }
            Some(mut client) => {
                let path = format!("/clients/{}", id_of(&client)?);
                self.outcome.found_secret =
                    self.session.get(&format!("{path}/client-secret"), &[]).await?["value"]
                        .as_str()
                        .map(Into::into);
                if client["serviceAccountsEnabled"] != true {
                    client["serviceAccountsEnabled"] = true.into();
                    self.change(
                        format!("give the client {SERVICE_CLIENT} a service account"),
                        Method::PUT,
                        &path,
                        &client,
                    )
                    .await?;
                }
            }
        }
        let (management, mut lacking) = (id_of(management)?, Needs::rights());
        // In a dry run there may be no account yet.
        let mut mappings = String::new();
        if let Some(client) = self
            .client(SERVICE_CLIENT)
            .await?
            .filter(|client| client["serviceAccountsEnabled"] == true)
        {
            let account = self
                .session
                .get(&format!("/clients/{}/service-account-user", id_of(&client)?), &[])
                .await?;
            mappings = format!("/users/{}/role-mappings/clients/{management}", id_of(&account)?);
            let held = self.session.get(&format!("{mappings}/composite"), &[]).await?;
            lacking.retain(|right| !has_named(&held, right));
        }
        if lacking.is_empty() {
            return Ok(());
        }
        let mut roles = Vec::new();
        for right in &lacking {
            roles.push(
                self.session.get(&format!("/clients/{management}/roles/{right}"), &[]).await?,
            );
        }
        self.change(
            format!("give the service client the rights {}", lacking.join(", ")),
            Method::POST,
            &mappings,
            &roles.into(),
        )
        .await
    }

    async fn events(&mut self) -> anyhow::Result<()> {
        let mut config = self.session.get("/events/config", &[]).await?;
        let mut added: Vec<&str> = lacking_event_types(&config);
        if let Some(types) = config["enabledEventTypes"].as_array_mut() {
            types.extend(added.iter().map(|kind| Value::from(*kind)));
        }
        if config["eventsEnabled"] != true && config["eventsExpiration"].as_u64().unwrap_or(0) == 0
        {
            config["eventsExpiration"] = needs::EVENT_SECONDS.into();
        }
        let realm = self.session.get("", &[]).await?;
        let profile = self.session.get("/users/profile", &[]).await?;
        self.outcome.lets_people_register = realm["registrationAllowed"] == true;
        self.outcome.lets_people_claim_an_email =
            super::inspection::lets_people_claim_an_email(&realm, &profile);
        if config["adminEventsEnabled"] != true
            && text(&realm["attributes"][needs::ADMIN_EXPIRATION]).is_empty()
        {
            let mut attributes = realm["attributes"].clone();
            attributes[needs::ADMIN_EXPIRATION] = needs::EVENT_SECONDS.to_string().into();
            self.change(
                "keep events for 30 days".to_owned(),
                Method::PUT,
                "",
                &json!({ "attributes": attributes }),
            )
            .await?;
        }
        for (key, what) in
            [("eventsEnabled", "user events"), ("adminEventsEnabled", "admin events")]
        {
            added.extend((config[key] != true).then_some(what));
            config[key] = true.into();
        }
        if added.is_empty() {
            return Ok(());
        }
        self.change(format!("store {}", added.join(", ")), Method::PUT, "/events/config", &config)
            .await
    }

    async fn client(&self, name: &str) -> anyhow::Result<Option<Value>> {
        let Value::Array(found) = self.session.get("/clients", &[("clientId", name)]).await? else {
            bail!("Keycloak has no realm {}; create it first, or check --realm", self.needs.realm);
        };
        Ok(found.into_iter().next())
    }

    async fn change(
        &mut self,
        what: String,
        method: Method,
        path: &str,
        body: &Value,
    ) -> anyhow::Result<()> {
        if !self.is_dry_run {
            self.session
                .write(method, path, body)
                .await
                .with_context(|| format!("cannot {what}"))?;
        }
        self.outcome.changes.push(what);
        Ok(())
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn id_of(object: &Value) -> anyhow::Result<String> {
    let id = object["id"].as_str().context("Keycloak found none")?;
    Ok(percent_encoding::utf8_percent_encode(id, super::PATH_SEGMENT).to_string())
}

fn has_named(roles: &Value, name: &str) -> bool {
    roles.as_array().is_some_and(|roles| roles.iter().any(|role| role["name"] == name))
}
