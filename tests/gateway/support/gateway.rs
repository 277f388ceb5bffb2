//! A gateway in the test's own process, and the site that it is part of.

use std::{collections::BTreeMap, ops::Deref, sync::Arc, time::Duration};

use postern::testing::{Clock, RunningNode};
use serde_json::{Value, json};

use super::{Client, Database, MockRealm, bucket::Bucket, mock_mail::MockSmtp, with};

/// What the nodes of one installation share.
pub struct Site {
    pub database: Database,
    pub realm: MockRealm,
    pub relay: MockSmtp,
    pub clock: Clock,
    variables: BTreeMap<String, String>,
}

fn variable((key, value): &(&str, &str)) -> (String, String) {
    (format!("POSTERN_{}", key.replace('.', "__").to_uppercase()), (*value).to_owned())
}

impl Site {
    pub async fn new(settings: &[(&str, &str)]) -> Arc<Self> {
        Self::on(Database::new().await, settings).await
    }

    /// `settings` are keys such as `mail.domain`. An empty value unsets one.
    pub async fn on(database: Database, settings: &[(&str, &str)]) -> Arc<Self> {
        let (realm, relay) = (MockRealm::start(), MockSmtp::start().await);
        let defaults: &[(&str, &str)] = &[
            ("listen", "127.0.0.1:0"),
            ("workers", "1"),
            ("app_url", "https://mail.example.org"),
            ("secret_keys", &postern::testing::generate_key()),
            ("database.url", database.pooled_url.as_ref().unwrap_or(&database.url)),
            ("database.listen_url", database.pooled_url.as_ref().map_or("", |_| &database.url)),
            ("keycloak.issuer", &realm.issuer),
            ("keycloak.audience", "postern"),
            ("mail.domain", "example.org"),
            ("mail.relay_url", &format!("smtp://127.0.0.1:{}?tls=none", relay.port)),
            ("mail.allow_private_hosts", "true"),
            ("mail.allow_plaintext", "true"),
            // Moving the clock must not send a check to a server that no test set up.
            ("mail.check_interval", "0s"),
            ("limits.requests_per_second", "0"),
        ];
        let bucket =
            std::env::var("TEST_FILES_ENDPOINT").ok().map(|endpoint| Bucket::at(&endpoint));
        let files = bucket.iter().flat_map(Bucket::settings);
        let variables = defaults.iter().copied().chain(files).chain(settings.iter().copied());
        let variables = variables.map(|setting| variable(&setting)).collect();
        Arc::new(Self { database, realm, relay, clock: Clock::default(), variables })
    }

    /// The site's settings as environment variables, with `changes` laid over them.
    pub fn variables(&self, changes: &[(&str, &str)]) -> BTreeMap<String, String> {
        let mut variables = self.variables.clone();
        if changes.iter().any(|(key, _)| *key == "database.url") {
            variables.remove("POSTERN_DATABASE__LISTEN_URL");
        }
        variables.extend(changes.iter().map(variable));
        variables.retain(|_, value| !value.is_empty());
        variables
    }

    pub async fn node(self: &Arc<Self>, changes: &[(&str, &str)]) -> Gateway {
        let settings = postern::testing::settings::load(None, self.variables(changes)).unwrap();
        let node = RunningNode::start(settings, self.clock.clone()).await.unwrap();
        Gateway { url: format!("http://{}", node.address()), node, site: self.clone() }
    }

    /// The claims of a person's access token, as Keycloak writes them. Their id is their name.
    pub fn claims(&self, name: &str) -> Value {
        let now = self.clock.now().timestamp();
        json!({
            "iss": self.realm.issuer, "aud": ["account", "postern"], "azp": "webmail", "typ": "Bearer",
            "iat": now, "exp": now + 1000 * 86_400, "sub": name, "sid": format!("session-of-{name}"),
            "preferred_username": name, "email": format!("{name}@home.example"), "email_verified": true,
            "realm_access": { "roles": [] },
        })
    }

    pub fn token(&self, name: &str, changes: Value) -> String {
        self.realm.sign(&with(self.claims(name), changes))
    }

    /// Whether `postern doctor` found all well, and what it printed.
    pub async fn doctor(&self, arguments: &[&str], changes: &[(&str, &str)]) -> (bool, String) {
        self.command(&[&["doctor"], arguments].concat(), changes).await
    }

    /// Whether the command succeeded, and what it printed.
    pub async fn command(&self, arguments: &[&str], changes: &[(&str, &str)]) -> (bool, String) {
        let mut process = super::Process::start(arguments, &self.variables(changes));
        (process.ended().await.success(), process.output())
    }

    /// What `postern serve` prints as it refuses to start.
    pub async fn refusal_to_serve(&self, changes: &[(&str, &str)]) -> String {
        let mut server = super::Process::start(&["serve"], &self.variables(changes));
        let status = super::eventually("serve to end", async || {
            assert!(!server.output().contains("listening on"), "it starts with {changes:?}");
            server.status()
        });
        assert!(!status.await.success());
        server.output()
    }

    pub fn wait(&self, seconds: u64) {
        self.clock.advance(Duration::from_secs(seconds));
    }
}

pub struct Gateway {
    pub url: String,
    pub node: RunningNode,
    pub site: Arc<Site>,
}

impl Gateway {
    pub async fn start() -> Self {
        Self::with(&[]).await
    }

    pub async fn with(settings: &[(&str, &str)]) -> Self {
        Site::on(Database::migrated().await, settings).await.node(&[]).await
    }

    /// Waits for two seconds in which the node runs no statement.
    pub async fn fall_quiet(&self) {
        let mut statements = 0;
        super::eventually("the node to fall quiet", async || {
            tokio::time::sleep(Duration::from_secs(2)).await;
            (std::mem::replace(&mut statements, self.node.statements()) == statements).then_some(())
        })
        .await;
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.url, None)
    }

    pub fn bearing(&self, token: String) -> Client {
        Client::new(&self.url, Some(token))
    }

    /// Someone whose token differs from the usual one by `changes`.
    pub fn claiming(&self, name: &str, changes: Value) -> Client {
        self.bearing(self.token(name, changes))
    }

    pub fn user(&self, name: &str) -> Client {
        self.claiming(name, json!({}))
    }

    pub fn admin(&self) -> Client {
        self.claiming("root", json!({ "realm_access": { "roles": ["postern-admin"] } }))
    }

    /// `postern sender` for this node.
    pub fn sender(&self, arguments: &[&str], changes: &[(&str, &str)]) -> super::Process {
        let own = [
            ("public_url", self.url.as_str()),
            ("database.url", ""),
            ("keycloak.client_id", "postern-sender"),
            ("keycloak.client_secret", "secret"),
        ];
        super::Process::start(
            &[&["sender"], arguments].concat(),
            &self.variables(&[&own, changes].concat()),
        )
    }

    /// A service account with one role.
    pub fn service(&self, role: &str) -> Client {
        self.claiming(
            "robot",
            json!({ "client_id": "robot", "sid": null, "realm_access": { "roles": [role] } }),
        )
    }
}

impl Deref for Gateway {
    type Target = Site;

    fn deref(&self) -> &Site {
        &self.site
    }
}
