//! What `init` must know: from its flags, or else from the person at the terminal.

use std::{
    io::{IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Context, anyhow, ensure};
use formats::address::ascii_domain;
use url::Url;

use crate::{
    clients::{keycloak::setup::SERVICE_CLIENT, mail_server::parse_url},
    platform::settings::{Faults, parse_web_address},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Where to write postern.toml and its secret files. The database goes there too
    #[arg(long, value_name = "D", default_value = ".")]
    pub(super) dir: PathBuf,
    /// Keycloak's address, such as `https://id.example.org`
    #[arg(long, value_name = "URL")]
    keycloak: Option<String>,
    /// The realm that people sign in to
    #[arg(long, value_name = "NAME")]
    realm: Option<String>,
    /// Only for an app that is hosted apart from Postern: its address
    #[arg(long, value_name = "URL")]
    app_url: Option<String>,
    /// Postern's address as browsers reach it, such as `https://mail.example.org`. The webmail is served there
    #[arg(long, value_name = "URL")]
    public_url: Option<String>,
    /// The domain in which each user gets an address, such as example.org
    #[arg(long, value_name = "DOMAIN")]
    mail_domain: Option<String>,
    /// The SMTP server for notifications and local addresses, such as `smtp://relay.example.org`
    #[arg(long, value_name = "URL")]
    pub(super) relay_url: Option<String>,
    /// The IMAP server that holds people's mail, such as `imaps://imap.example.org`. They sign in to it with their tokens
    #[arg(long, value_name = "URL")]
    pub(super) imap_url: Option<String>,
    /// Its ManageSieve server, for rules [default: port 4190 of the same host]
    #[arg(long, value_name = "URL", requires = "imap_url")]
    pub(super) sieve_url: Option<String>,
    /// The app's client in the realm
    #[arg(long, value_name = "NAME", default_value = "webmail")]
    pub(super) app_client: String,
    /// Give this user of the realm the admin role
    #[arg(long, value_name = "NAME")]
    pub(super) admin_user: Option<String>,
    /// Root certificates for Keycloak, in PEM, if the system does not trust it
    #[arg(long, value_name = "FILE")]
    pub(super) ca_file: Option<PathBuf>,
    /// List what would change, and change nothing
    #[arg(long)]
    pub(super) dry_run: bool,
}

pub(super) struct Answers {
    /// As we reach it.
    pub realm_url: Url,
    pub realm: String,
    pub app_url: Url,
    pub public_url: Url,
    pub mail_domain: String,
    pub store: Option<super::store::StoreUrls>,
}

impl Answers {
    pub(super) fn has_one_address(&self) -> bool {
        self.app_url == self.public_url
    }
}

impl Args {
    pub(super) fn answers(&self) -> anyhow::Result<Answers> {
        let mut faults = Faults::default();
        let keycloak = faults.note(answer(
            "--keycloak",
            self.keycloak.as_deref(),
            "Keycloak's address, such as https://id.example.org",
            base_address,
        ));
        let realm =
            faults.note(answer("--realm", self.realm.as_deref(), "The realm's name", |name| {
                ensure!(
                    !name.is_empty()
                        && !name.contains(['/', '\\'])
                        && !name.contains(char::is_control)
                        && !name.starts_with('.'),
                    "expected the name alone"
                );
                Ok(name.to_owned())
            }));
        let public_url = faults.note(answer(
            if self.public_url.is_none() && self.app_url.is_some() {
                "--app-url"
            } else {
                "--public-url"
            },
            self.public_url.as_deref().or(self.app_url.as_deref()),
            "The address at which people open their mail, such as https://mail.example.org",
            base_address,
        ));
        let app_url = match self.app_url.as_deref().filter(|_| self.public_url.is_some()) {
            Some(given) => faults.note(base_address(given.trim()).context("--app-url")),
            None => public_url.clone(),
        };
        let mail_domain = faults.note(answer(
            "--mail-domain",
            self.mail_domain.as_deref(),
            "The domain of users' addresses, such as example.org",
            |name| {
                ascii_domain(name.trim_start_matches('@'))
                    .filter(|name| name.contains('.'))
                    .context("expected a domain such as example.org")
            },
        ));
        faults.note(
            self.relay_url
                .as_deref()
                .filter(|url| *url != "discard://")
                .map(|url| parse_url(url, "smtp"))
                .transpose()
                .context("--relay-url"),
        );
        let store = faults.note(super::store::StoreUrls::of(self));
        if ["", SERVICE_CLIENT].contains(&self.app_client.trim()) {
            faults.0.push(format!("--app-client needs a name other than {SERVICE_CLIENT}, which is Postern's own client"));
        }
        if self.admin_user.as_ref().is_some_and(|name| name.trim().is_empty()) {
            faults.0.push("--admin-user is empty".to_owned());
        }
        if self.dir.ancestors().any(std::path::Path::is_file) {
            faults.0.push(format!(
                "--dir: {} cannot be a folder, as a file is in its way",
                self.dir.display()
            ));
        }
        let all = || {
            let (mut realm_url, realm) = (keycloak?, realm?);
            // People paste the address of the realm, or of the admin console.
            let root = ["/realms/", "/admin/"]
                .iter()
                .fold(format!("{}/", realm_url.path()), |path, below| {
                    path.split(below).next().unwrap_or_default().to_owned()
                });
            realm_url.set_path(root.trim_end_matches('/'));
            realm_url.path_segments_mut().ok()?.pop_if_empty().extend(["realms", &realm]);
            Some(Answers {
                realm_url,
                realm,
                app_url: app_url?,
                public_url: public_url?,
                mail_domain: mail_domain?,
                store: store?,
            })
        };
        all().filter(|_| faults.0.is_empty()).ok_or_else(|| faults.into())
    }
}

fn base_address(text: &str) -> anyhow::Result<Url> {
    let mut url = parse_web_address(text).map_err(|advice| anyhow!(advice))?;
    ensure!(
        url.username().is_empty() && url.password().is_none(),
        "expected an address without a user or password"
    );
    // People paste the endpoint, the page, or a redirect URI.
    let base = ["/*", "/index.html", "/graphql", "/graphiql"]
        .iter()
        .find_map(|ending| url.path().trim_end_matches('/').strip_suffix(ending));
    if let Some(base) = base.map(str::to_owned) {
        url.set_path(&base);
    }
    url.set_query(None);
    url.set_fragment(None);
    Ok(url)
}

fn answer<T>(
    flag: &'static str,
    given: Option<&str>,
    question: &str,
    read: impl Fn(&str) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    if let Some(given) = given {
        return read(given.trim()).context(flag);
    }
    let missing = || format!("{flag} is missing: {question}");
    ensure!(std::io::stdin().is_terminal(), missing());
    loop {
        write!(std::io::stderr(), "{question}: ")?;
        let mut line = String::new();
        ensure!(std::io::stdin().read_line(&mut line)? > 0, missing());
        match read(line.trim()) {
            Ok(answer) => return Ok(answer),
            Err(advice) => writeln!(std::io::stderr(), "That will not do: {advice}.")?,
        }
    }
}
