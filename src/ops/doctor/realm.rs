//! Checking the realm, as far as the service account's rights reach.

use anyhow::{Context, anyhow, bail, ensure};

use super::Findings;
use crate::{
    clients::keycloak::{AdminApi, Realm},
    domain::{sign_in::Verifier, users},
    ops::Node,
    platform::{clock::Clock, error::Error, settings::Keycloak},
};

/// `node` comes with whether its database can be read.
pub(super) async fn examine(
    findings: &mut Findings,
    settings: &Keycloak,
    public_url: &str,
    token: Option<&str>,
    node: Option<(&Node, bool)>,
) {
    let Ok(realm) = Realm::new(settings) else { return };
    if !findings.note("keycloak", keys(&realm, token.is_some()).await) {
        return;
    }
    if let (Some(token), Ok(verifier)) = (token, Verifier::for_keycloak(settings)) {
        findings.note("token", explain(&verifier, token, node).await);
    }
    let Ok(Some(api)) = AdminApi::new(settings) else { return };
    if !findings.note("admin api", rights(&api).await) {
        return;
    }
    if !settings.poll_interval.is_zero() {
        findings.note("events", events(&api).await);
    }
    findings.note("user profile", attributes(&api).await);
    let lists_people = node.is_some_and(|(node, _)| node.settings.accounts.directory);
    if lists_people && api.lets_people_register().await.unwrap_or(false) {
        let advice = "The realm lets anybody register, and `accounts.directory` then lists your people to them. Switch one off.";
        findings.note("directory", Err(anyhow!(advice)));
    }
    if let Err(error) = clients(findings, &api, settings, public_url).await {
        findings.note("clients", Err(error.into_cause()));
    }
}

async fn keys(realm: &Realm, has_token: bool) -> anyhow::Result<String> {
    let advice = "Check `keycloak.issuer`: it is the realm's address as browsers reach it, such as https://id.example.org/realms/acme";
    let keys = realm.signing_keys().await.map_err(|error| anyhow!("{error:#}. {advice}."))?;
    let hint = if has_token {
        ""
    } else {
        " To check your app's audience, pass one of its tokens with --token."
    };
    Ok(format!("{} answers. Signing keys: {}.{hint}", realm.issuer, keys.len()))
}

async fn explain(
    verifier: &Verifier,
    token: &str,
    node: Option<(&Node, bool)>,
) -> anyhow::Result<String> {
    let token = verifier
        .verify(token.trim().trim_start_matches("Bearer "), Clock::default().now())
        .await
        .map_err(Error::into_cause)?;
    if token.client_id().is_none() {
        let (node, has_database) = node.context(
            "Its signature and audience are good. Fix the settings, and try it again for the rest.",
        )?;
        users::try_sign_in(node, &token.session, has_database).await.map_err(Error::into_cause)?;
    }
    let kind = if token.client_id().is_none() { "a person" } else { "a service account" };
    Ok(format!("It is good, and names {kind} with the roles [{}].", token.roles.join(", ")))
}

async fn rights(api: &AdminApi) -> anyhow::Result<String> {
    let missing = api.missing_rights().await.map_err(Error::into_cause)?;
    ensure!(
        missing.is_empty(),
        "The service account lacks {}. Assign these roles of realm-management to it.",
        missing.join(", ")
    );
    Ok("The service account has its rights.".to_owned())
}

async fn events(api: &AdminApi) -> anyhow::Result<String> {
    match api.stores_events().await.map_err(Error::into_cause)? {
        (true, true) => {
            let lacking = api.unstored_event_types().await.map_err(Error::into_cause)?;
            ensure!(
                lacking.is_empty(),
                "The realm does not store {}, so those go unnoticed. Add them to the saved types under Realm settings, Events.",
                lacking.join(", ")
            );
            Ok("User and admin events are stored.".to_owned())
        }
        (of_users, _) => bail!(
            "{} events are switched off, so changes made in Keycloak go unnoticed. Turn on \"Save events\" for both kinds under Realm settings, Events.",
            if of_users { "Admin" } else { "User" }
        ),
    }
}

async fn attributes(api: &AdminApi) -> anyhow::Result<String> {
    let required = api.required_attributes().await.map_err(Error::into_cause)?;
    ensure!(
        required.is_empty(),
        "It requires {} of admins, so Postern can create no user, and change none who lacks it. Under Realm settings, User profile, have it required for users only.",
        required.join(", ")
    );
    Ok("It requires nothing that Postern cannot give.".to_owned())
}

async fn clients(
    findings: &mut Findings,
    api: &AdminApi,
    settings: &Keycloak,
    public_url: &str,
) -> Result<(), Error> {
    let Some(apps) =
        api.app_clients(settings.audience.as_deref(), &settings.allowed_clients).await?
    else {
        findings.warn("Your app's logout and role scopes were not checked. For that, give the service account view-clients.".to_owned());
        return Ok(());
    };
    if apps.is_empty() {
        let advice = "No enabled client that people sign in to fits `keycloak.audience` and `keycloak.allowed_clients`. Enable your app's, and give it an audience mapper as `postern init` does.";
        findings.note("clients", Err(anyhow!(advice)));
        return Ok(());
    }
    // It may name us by an inner address, so only its end is compared.
    let path = "/auth/backchannel-logout";
    let reporting = apps.iter().find(|app| {
        !app.has_front_channel_logout
            && app.backchannel_url.as_ref().is_some_and(|url| url.ends_with(path))
    });
    findings.note("logout", reporting.map(|app| format!("The client {} reports logouts by the back channel.", app.name)).ok_or_else(|| {
        anyhow!("The client {} sends us no back-channel logout. Switch its front-channel logout off, and set its back-channel URL to {public_url}{path}.", apps[0].name)
    }));
    let admin = &settings.roles.admin;
    let is_realm_role = api.roles().await?.iter().any(|role| role.name == *admin);
    if !is_realm_role {
        findings.warn(format!("The realm has no role {admin} (`keycloak.roles.admin`). Unless it is a role of Postern's client, nobody is an admin."));
    }
    for app in &apps {
        if app.lacks_subject {
            findings.note("clients", Err(anyhow!("The lightweight tokens of {} lack `sub`. In the scope basic, switch \"Add to lightweight access token\" on for it.", app.name)));
        }
        if is_realm_role && app.role_scope.as_ref().is_some_and(|scope| !scope.contains(admin)) {
            findings.warn(format!("The client {} has \"Full scope allowed\" off and {admin} is not in its scope, so nobody is an admin through it.", app.name));
        }
        if app.signs_with == "ES512" || app.signs_with.starts_with("HS") {
            let advice = anyhow!(
                "The tokens of {} are signed with {}, which Postern refuses. Choose ES256, ES384, EdDSA or an RSA algorithm.",
                app.name,
                app.signs_with
            );
            findings.note("clients", Err(advice));
        }
    }
    Ok(())
}
