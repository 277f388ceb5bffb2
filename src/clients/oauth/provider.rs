//! One provider: its settings laid over what we know of Microsoft and Google.

use std::collections::BTreeMap;

use anyhow::{Context, ensure};
use entity::identity::Server;
use secrecy::SecretString;
use serde::Deserialize;
use tokio::sync::OnceCell;
use url::Url;

use super::{TokenError, Tokens};
use crate::platform::error::{Reason, reason};
use crate::{
    clients::mail_server::parse_url,
    platform::settings::{OauthProvider, Settings, without_slash},
};

const MICROSOFT_PERSONAL_TENANT: &str = "9188040d-6c67-4c5b-b112-36a304b66dad";
const GOOGLE_MAIL_SCOPE: &str = "https://mail.google.com/";

/// By name.
pub(crate) struct Providers(pub BTreeMap<String, Provider>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flavour {
    Microsoft,
    Google,
    Standard,
}

pub(crate) struct Provider {
    flavour: Flavour,
    pub(super) client_id: String,
    pub(super) client_secret: Option<SecretString>,
    pub(super) redirect_uri: String,
    pub(super) scopes: Vec<String>,
    pub(super) http: reqwest::Client,
    issuer: Option<Url>,
    endpoints: OnceCell<Endpoints>,
    pub imap: Option<Server>,
    pub smtp: Option<Server>,
}

#[derive(Deserialize)]
#[expect(clippy::struct_field_names, reason = "they are those of the discovery document")]
pub(super) struct Endpoints {
    pub authorization_endpoint: Url,
    pub token_endpoint: Url,
    pub revocation_endpoint: Option<Url>,
}

/// The account that a user has just connected.
pub(crate) struct Connected {
    pub address: String,
    pub name: Option<String>,
    pub imap: Option<Server>,
    pub smtp: Option<Server>,
}

#[derive(Default)]
struct Preset {
    authorize_url: Option<String>,
    token_url: Option<String>,
    scopes: &'static str,
    imap_url: Option<&'static str>,
    smtp_url: Option<&'static str>,
}

fn preset(flavour: Flavour, tenant: &str) -> Preset {
    match flavour {
        Flavour::Microsoft => Preset {
            authorize_url: Some(format!(
                "https://login.microsoftonline.com/{tenant}/oauth2/v2.0/authorize"
            )),
            token_url: Some(format!(
                "https://login.microsoftonline.com/{tenant}/oauth2/v2.0/token"
            )),
            scopes: "https://outlook.office.com/IMAP.AccessAsUser.All https://outlook.office.com/SMTP.Send offline_access openid profile email",
            imap_url: Some("imaps://outlook.office365.com:993"),
            smtp_url: Some("smtp://smtp.office365.com:587"),
        },
        Flavour::Google => Preset {
            authorize_url: Some("https://accounts.google.com/o/oauth2/v2/auth".to_owned()),
            token_url: Some("https://oauth2.googleapis.com/token".to_owned()),
            scopes: "https://mail.google.com/ openid email",
            imap_url: Some("imaps://imap.gmail.com:993"),
            smtp_url: Some("smtps://smtp.gmail.com:465"),
        },
        Flavour::Standard => Preset { scopes: "openid email offline_access", ..Preset::default() },
    }
}

impl Providers {
    pub(crate) fn new(settings: &Settings, http: &reqwest::Client) -> anyhow::Result<Self> {
        let provider = |(name, given): (&String, &OauthProvider)| {
            let provider = Provider::new(name, given, settings, http)
                .with_context(|| format!("`oauth.{name}`"))?;
            Ok((name.clone(), provider))
        };
        settings.oauth.iter().map(provider).collect::<anyhow::Result<_>>().map(Self)
    }
}

impl Provider {
    fn new(
        name: &str,
        given: &OauthProvider,
        settings: &Settings,
        http: &reqwest::Client,
    ) -> anyhow::Result<Self> {
        let flavour = match name {
            "microsoft" => Flavour::Microsoft,
            "google" => Flavour::Google,
            _ => Flavour::Standard,
        };
        let preset = preset(flavour, given.tenant.as_deref().unwrap_or("common"));
        let endpoint = |given: &Option<Url>, preset: Option<String>| {
            given.clone().or_else(|| preset.filter(|_| given.is_none())?.parse().ok())
        };
        let is_preset = given.issuer.is_none();
        let known = endpoint(&given.authorize_url, preset.authorize_url.filter(|_| is_preset))
            .zip(endpoint(&given.token_url, preset.token_url.filter(|_| is_preset)));
        ensure!(
            known.is_some() || given.issuer.is_some(),
            "set `issuer`, or both `authorize_url` and `token_url`"
        );
        let server = |given: Option<&str>, protocol| {
            given.map(|url| parse_url(url, protocol).map(|(server, _)| server)).transpose()
        };
        let imap =
            server(given.imap_url.as_deref().or(preset.imap_url), "imap").context("`imap_url`")?;
        let smtp =
            server(given.smtp_url.as_deref().or(preset.smtp_url), "smtp").context("`smtp_url`")?;
        ensure!(imap.is_some() || smtp.is_some(), "set `imap_url`, `smtp_url` or both");
        let app_url = settings
            .app_address()
            .context("it needs `app_url`: the provider sends people back to <app_url>/oauth")?;
        Ok(Self {
            flavour,
            client_id: given.client_id.clone(),
            client_secret: given.client_secret.clone(),
            redirect_uri: format!("{}/oauth", without_slash(app_url)),
            scopes: if given.scopes.is_empty() {
                preset.scopes.split(' ').map(str::to_owned).collect()
            } else {
                given.scopes.clone()
            },
            http: http.clone(),
            issuer: given.issuer.clone(),
            endpoints: OnceCell::new_with(known.map(|(authorization_endpoint, token_endpoint)| {
                let googles =
                    token_endpoint.join("revoke").ok().filter(|_| flavour == Flavour::Google);
                let revocation_endpoint = given.revoke_url.clone().or(googles);
                Endpoints { authorization_endpoint, token_endpoint, revocation_endpoint }
            })),
            imap,
            smtp,
        })
    }

    /// Found on first use, so that a provider which is down does not stop the start.
    pub(super) async fn endpoints(&self) -> Result<&Endpoints, TokenError> {
        let discover = async || {
            let url = format!(
                "{}/.well-known/openid-configuration",
                self.issuer.as_ref().map(without_slash).unwrap_or_default()
            );
            self.http.get(url).send().await?.error_for_status()?.json().await
        };
        self.endpoints.get_or_try_init(discover).await.map_err(|error: reqwest::Error| {
            TokenError::Outage(format!("its discovery fails: {error}"))
        })
    }

    pub(super) fn extra_parameters(&self) -> &'static [(&'static str, &'static str)] {
        match self.flavour {
            // Without both, Google gives a refresh token only the first time, or never.
            Flavour::Google => &[("access_type", "offline"), ("prompt", "consent")],
            Flavour::Microsoft => &[("prompt", "select_account")],
            Flavour::Standard => &[],
        }
    }

    /// Whose account the tokens open and at which servers, or what the user must do differently.
    pub(crate) fn connected(&self, tokens: &Tokens) -> Result<Connected, Reason> {
        // On Google's consent page, mail can be unticked.
        let lacks_mail =
            |granted: &String| !granted.split(' ').any(|scope| scope == GOOGLE_MAIL_SCOPE);
        if self.flavour == Flavour::Google && tokens.scopes.as_ref().is_some_and(lacks_mail) {
            return Err(reason!(
                OAUTH_MAIL_NOT_GRANTED,
                "Access to mail was not granted. Try again, and leave that permission ticked."
            ));
        }
        let claim =
            |name: &str| tokens.claims[name].as_str().map(crate::platform::validation::tidy);
        let login = if self.flavour == Flavour::Microsoft {
            claim("preferred_username").or_else(|| claim("email"))
        } else {
            claim("email")
        };
        let login = login.ok_or_else(|| {
            reason!(OAUTH_ADDRESS_UNTOLD, "The provider did not say which address this is.")
        })?;
        let for_user = |server: &Option<Server>| {
            server.clone().map(|server| Server { username: login.clone(), ..server })
        };
        let mut smtp = for_user(&self.smtp);
        if let Some(server) = smtp.as_mut().filter(|server| {
            server.host == "smtp.office365.com" && tokens.claims["tid"] == MICROSOFT_PERSONAL_TENANT
        }) {
            "smtp-mail.outlook.com".clone_into(&mut server.host);
        }
        Ok(Connected {
            address: claim("email").unwrap_or_else(|| login.clone()),
            name: claim("name"),
            imap: for_user(&self.imap),
            smtp,
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn microsofts_personal_accounts_have_their_own_smtp_server() {
        let variables = [
            ("POSTERN_OAUTH__MICROSOFT__CLIENT_ID", "id"),
            ("POSTERN_APP_URL", "https://mail.example.org"),
        ];
        let settings = crate::platform::settings::load(
            None,
            variables.map(|(name, value)| (name.to_owned(), value.to_owned())),
        )
        .unwrap();
        let providers = Providers::new(
            &settings,
            &crate::platform::tls::http_client(crate::platform::tls::client_config(None).unwrap())
                .unwrap(),
        )
        .unwrap();
        for (tenant, host) in [
            (MICROSOFT_PERSONAL_TENANT, "smtp-mail.outlook.com"),
            ("a-company", "smtp.office365.com"),
        ] {
            let claims = json!({ "tid": tenant, "preferred_username": "ann@x.example" });
            let tokens = Tokens {
                access: "a".into(),
                lifetime: std::time::Duration::ZERO,
                refresh: None,
                scopes: None,
                claims,
            };
            let account = providers.0["microsoft"].connected(&tokens).unwrap();
            assert_eq!(
                (account.imap.unwrap().host.as_str(), account.smtp.unwrap().host.as_str()),
                ("outlook.office365.com", host)
            );
        }
    }
}
