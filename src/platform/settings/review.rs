//! Settings that a node starts with, and that cannot work or are probably not what was meant.

use std::time::Duration;

use entity::provisioning::Target;
use secrecy::{ExposeSecret, SecretString};

use super::Settings;
use crate::platform::settings::Faults;

/// Those in the manual's examples.
const EXAMPLES: [&str; 2] = ["a long password", "a long signing key"];
/// Those of `deploy/postern-realm.json`.
const PUBLISHED: [&str; 3] = ["postern-secret", "sender-secret", "mail-secret"];

#[derive(Default)]
pub struct Review {
    pub faults: Vec<String>,
    pub doubts: Vec<String>,
}

impl Settings {
    pub fn review(&self) -> Review {
        let mut review = Review::default();
        let mut need =
            |is_met: bool, advice: &str| review.faults.extend((!is_met).then(|| advice.to_owned()));
        if self.accounts.signup || self.accounts.credential_reset {
            let feature = "Sign-up and password reset (`accounts`) need";
            need(
                self.keycloak.client_id.is_some(),
                &format!(
                    "{feature} the Admin API. Set `keycloak.client_id` and `keycloak.client_secret`."
                ),
            );
            need(self.app_address().is_some(), &format!("{feature} `app_url` for their links."));
        }
        need(
            self.public_url.is_some()
                || (self.trusted_proxies.is_empty() && !self.listen.ip().is_unspecified()),
            "Set `public_url` to the address that clients reach. Without it, links to attachments point at `listen`.",
        );
        need(
            !(self.accounts.directory && self.accounts.signup),
            "With both `accounts.directory` and `accounts.signup`, anybody can sign up and list your people. Switch one off.",
        );
        need(
            self.keycloak.audience.as_deref() != Some(""),
            "`keycloak.audience` is empty, so every token is refused.",
        );
        let limits = &self.limits;
        let counts = [
            ("limits.connections", limits.connections),
            ("limits.connections_per_address", limits.connections_per_address),
            ("limits.request_bytes", limits.request_bytes),
            ("limits.reply_bytes", limits.reply_bytes),
            ("limits.query_bytes", limits.query_bytes),
            ("limits.value_nesting", limits.value_nesting),
            ("limits.body_bytes", limits.body_bytes),
            ("limits.participants", limits.participants),
            ("mail.max_connections", self.mail.max_connections),
        ];
        let others = [
            ("limits.depth", limits.depth),
            ("limits.fields", limits.fields),
            ("limits.cost", limits.cost),
            ("limits.max_page_size", limits.max_page_size.into()),
            ("limits.user_bytes", limits.user_bytes.max(0).unsigned_abs()),
        ];
        let times = [
            ("mail.timeout", self.mail.timeout),
            ("limits.slow_reader", limits.slow_reader),
            ("mail.poll_interval", self.mail.poll_interval),
        ];
        let zeros = counts
            .map(|(key, count)| (key, count == 0))
            .into_iter()
            .chain(others.map(|(key, count)| (key, count == 0)));
        for (key, is_zero) in zeros.chain(times.map(|(key, time)| (key, time.is_zero()))) {
            need(
                !is_zero,
                &format!("`{key}` is 0, which allows nothing. Only a rate of 0 means no limit."),
            );
        }
        self.review_secrets(&mut review);
        self.review_retention(&mut review);
        self.review_slips(&mut review);
        let small_sizes = counts
            .into_iter()
            .filter(|(key, count)| key.ends_with("_bytes") && (1..1024).contains(count));
        review.doubts.extend(small_sizes.map(|(key, count)| {
            format!("`{key}` is only {count} bytes. For megabytes, write {count}MB.")
        }));
        let long_times = times.into_iter().filter(|(_, time)| *time > Duration::from_hours(24));
        review.doubts.extend(long_times.map(|(key, _)| {
            format!("`{key}` is more than a day. Note that m is minutes, and M is months.")
        }));

        let origin = |url: &url::Url| url.origin().ascii_serialization();
        let app = self
            .app_url
            .as_ref()
            .map(origin)
            .filter(|app| Some(app) != self.public_url.as_ref().map(origin).as_ref());
        let is_listed = |app: &String| {
            self.cors_origins
                .iter()
                .any(|one| one == "*" || one.parse().is_ok_and(|one| origin(&one) == *app))
        };
        if let Some(app) = app.filter(|app| self.public_url.is_some() && !is_listed(app)) {
            review.doubts.push(format!("`cors_origins` lacks {app}, so browsers will not let the app call Postern at `public_url`."));
        }
        review
    }

    /// A secret that anyone can know or guess must open nothing.
    pub fn refuse_known_secrets(&self) -> anyhow::Result<()> {
        let mut faults = Faults::default();
        for (key, secret) in self.secrets() {
            let what = if is_placeholder(secret) {
                "a placeholder, which anyone can guess. Postern expands no variables in a value"
            } else if EXAMPLES.contains(&secret) {
                "the manual's example, which is public"
            } else if PUBLISHED.contains(&secret) && !self.is_trial() {
                "the sample realm's, which is public"
            } else {
                continue;
            };
            let name = key.rsplit('.').next().unwrap_or_default();
            faults.0.push(format!(
                "`{key}` is {what}. Put the real secret in a file, and name that with {name}_file = \"/path/to/the/file\""
            ));
        }
        for (key, url) in [
            ("mail.relay_url", self.mail.relay_url.as_ref()),
            ("database.url", Some(&self.database.url)),
            ("redis.url", self.redis.url.as_ref()),
        ] {
            let login = url.and_then(|url| {
                url.expose_secret().split_once("://")?.1.rsplit_once('@')?.0.split_once(':')
            });
            if login.is_some_and(|(_, password)| is_placeholder(password)) {
                faults.0.push(format!("`{key}` has a placeholder for its password. Postern expands no variables in a value. Put the whole URL in a file, and name that with {key}_file = \"/path/to/the/file\""));
            }
        }
        if faults.0.is_empty() { Ok(()) } else { Err(faults.into()) }
    }

    fn is_trial(&self) -> bool {
        let host = self.keycloak.issuer.as_ref().and_then(url::Url::host_str);
        host.is_some_and(|host| ["127.0.0.1", "localhost", "[::1]"].contains(&host))
    }

    fn secrets(&self) -> Vec<(String, &str)> {
        let mut secrets: Vec<(String, Option<&SecretString>)> =
            vec![("keycloak.client_secret".to_owned(), self.keycloak.client_secret.as_ref())];
        secrets.extend(self.oauth.iter().map(|(name, provider)| {
            (format!("oauth.{name}.client_secret"), provider.client_secret.as_ref())
        }));
        for (name, target) in [("leantime", Target::Leantime), ("dolibarr", Target::Dolibarr)] {
            secrets.push((
                format!("provisioning.{name}.api_key"),
                self.provisioning.site(target).map(|site| &site.api_key),
            ));
        }
        secrets.push((
            "mail.store.master_password".to_owned(),
            self.mail.store.as_ref().and_then(|store| store.master_password.as_ref()),
        ));
        secrets.push(("files.secret_access_key".to_owned(), self.files.secret_access_key.as_ref()));
        for client in &self.rpc.clients {
            secrets.extend(
                [("password", &client.password), ("secret", &client.secret)].map(
                    |(name, secret)| (format!("rpc.clients.{}.{name}", client.id), Some(secret)),
                ),
            );
        }
        let given = secrets.into_iter().filter_map(|(key, secret)| Some((key, secret?)));
        given.map(|(key, secret)| (key, secret.expose_secret().trim())).collect()
    }

    fn review_secrets(&self, review: &mut Review) {
        for (key, secret) in self.secrets() {
            if secret.is_empty() {
                review
                    .faults
                    .push(format!("`{key}` is empty, so it opens nothing. Check its file."));
            } else if PUBLISHED.contains(&secret) && self.is_trial() {
                review.doubts.push(format!("`{key}` is the sample realm's, which is public. Use it only to try Postern out."));
            }
        }
    }

    fn review_slips(&self, review: &mut Review) {
        let mut doubt =
            |is_so: bool, advice: &str| review.doubts.extend(is_so.then(|| advice.to_owned()));
        doubt(
            self.public_link("").trim_end_matches('/').ends_with("/graphql"),
            "`public_url` ends in /graphql. It is the address before that, since links to files start with it too.",
        );
        doubt(
            self.keycloak.audience.as_ref().is_some_and(|audience| audience.contains(',')),
            "`keycloak.audience` has a comma, and is one name and no list.",
        );
        for (key, list) in [
            ("keycloak.allowed_clients", &self.keycloak.allowed_clients),
            ("mail.disabled_extensions", &self.mail.disabled_extensions),
        ] {
            doubt(
                list.iter().any(|entry| entry.contains([' ', ';'])),
                &format!(
                    "`{key}` has an entry with a space or a semicolon. Set entries apart with commas."
                ),
            );
        }
    }

    fn review_retention(&self, review: &mut Review) {
        let kept = &self.retention;
        let all = [
            ("revisions", kept.revisions),
            ("deleted_drafts", kept.deleted_drafts),
            ("changes", kept.changes),
            ("notifications", kept.notifications),
            ("audit", kept.audit),
        ];
        for (name, time) in all.into_iter().filter(|(_, time)| *time < Duration::from_hours(2)) {
            review.doubts.push(format!(
                "`retention.{name}` erases after {} minutes. Note that 0s is not \"for ever\", and that m is minutes: write 6months or 100years.",
                time.as_secs() / 60
            ));
        }
    }
}

/// What a shell or a template should have replaced, or a person.
fn is_placeholder(secret: &str) -> bool {
    let marks = [("${", "}"), ("$(", ")"), ("{{", "}}"), ("<", ">")];
    let is_name = |name: &str| {
        name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
    };
    let variable = secret.strip_prefix('$').or_else(|| secret.strip_prefix('%')?.strip_suffix('%'));
    variable.is_some_and(is_name)
        || marks.iter().any(|(start, end)| secret.starts_with(start) && secret.ends_with(end))
        || secret.replace(['-', '_'], "").eq_ignore_ascii_case("changeme")
}
