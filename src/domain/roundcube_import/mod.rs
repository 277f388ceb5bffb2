//! Bringing people's contacts, collected recipients, names and signatures over from Roundcube.

mod contacts;
mod senders;

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use formats::address::Address;
use serde::Serialize;
use serde_json::json;
use uuid::Uuid;

use crate::{
    clients::{
        mail_server::parse_url,
        roundcube::{Login, Roundcube},
    },
    domain::{
        audit, groupware,
        identities::Identities,
        users::{self, mailbox},
    },
    kernel::access::{Admin, Owner},
    platform::error::{Error, Result},
};

#[derive(Default, Serialize)]
pub(crate) struct Counts {
    pub users: usize,
    pub contacts: usize,
    /// Of `contacts`, those that were here already just so.
    pub unchanged: usize,
    pub groups: usize,
    pub recipients: usize,
    pub senders: usize,
}

pub(crate) struct Import<'a> {
    pub identities: &'a Arc<Identities>,
    pub admin: &'a Admin,
    pub source: Roundcube,
    /// Takes only the users of this IMAP host.
    pub mail_host: Option<&'a str>,
    /// For usernames that have none.
    pub domain: Option<&'a str>,
    pub is_dry_run: bool,
}

impl Import<'_> {
    /// `skip` is told of each thing that is left behind: whose it is, and what and why.
    pub(crate) async fn run(&self, skip: impl Fn(&str, &str)) -> Result<Counts> {
        let kernel = &self.admin.kernel;
        let mut by_name = HashMap::new();
        for user in users::people().all(kernel.db.reader()).await? {
            by_name.extend(
                mailbox::login_of(kernel, &user).map(|name| (name.to_ascii_lowercase(), user)),
            );
        }
        let (logins, mut counts) =
            (self.source.logins().await.map_err(Error::Internal)?, Counts::default());
        let mut hosts = HashMap::<String, HashSet<String>>::new();
        for login in &logins {
            hosts
                .entry(self.name_at_store(login))
                .or_default()
                .insert(login.mail_host.to_ascii_lowercase());
        }
        let (mut taken, mut seen) = (HashSet::new(), HashSet::new());
        for login in &logins {
            let (name, skip) =
                (self.name_at_store(login), |what: &str| skip(&login.username, what));
            if !self.is_of_our_store(login, hosts[&name].len() > 1) {
                skip(&format!(
                    "everything at {}, which may be another person's. To take it, name that host with --mail-host.",
                    login.mail_host
                ));
            } else if let Some(user) = by_name.get(&name) {
                counts.users += usize::from(taken.insert(&user.id));
                Box::pin(self.take(
                    login,
                    &Owner::new(kernel, Arc::new(user.clone())),
                    &mut counts,
                    &mut seen,
                    &skip,
                ))
                .await?;
            } else if !name.contains('@')
                && by_name.keys().any(|other| other.starts_with(&format!("{name}@")))
            {
                skip(
                    "everything, as names at the store have a domain. If it is the same person, name that with --domain.",
                );
            } else {
                skip(
                    "everything, as no user has this name at the store. If they are in Keycloak with a verified e-mail, run `postern sync-users` first.",
                );
            }
        }
        if !self.is_dry_run {
            audit::record_command(kernel, "import roundcube", json!(counts)).await?;
        }
        Ok(counts)
    }

    fn name_at_store(&self, Login { username, .. }: &Login) -> String {
        let domain = self.domain.filter(|_| !username.contains('@'));
        domain
            .map_or(username.clone(), |domain| format!("{username}@{domain}"))
            .to_ascii_lowercase()
    }

    /// One Roundcube can serve several IMAP hosts, at which one name is two people.
    fn is_of_our_store(&self, login: &Login, is_ambiguous: bool) -> bool {
        let store = self.admin.kernel.settings.mail.store.as_ref();
        let ours = store
            .and_then(|store| parse_url(&store.imap_url, "imap").ok())
            .map(|(server, _)| server.host);
        let wanted = self.mail_host.or(ours.as_deref().filter(|_| is_ambiguous));
        wanted.is_none_or(|host| host.eq_ignore_ascii_case(&login.mail_host))
    }

    async fn take(
        &self,
        login: &Login,
        owner: &Owner,
        counts: &mut Counts,
        seen: &mut HashSet<Uuid>,
        skip: &impl Fn(&str),
    ) -> Result<()> {
        let found = self.source.belongings(login).await.map_err(Error::Internal)?;

        let filled: HashSet<&String> =
            found.contacts.iter().flat_map(|contact| &contact.groups).collect();
        counts.groups += filled.len();
        for group in found.groups.iter().filter(|group| !filled.contains(group)) {
            skip(&format!("the group “{group}”, as it is empty."));
        }
        if found.canned_responses > 0 {
            skip(&format!("canned responses ({}), as Postern has none.", found.canned_responses));
        }

        if found.trusted_senders > 0 {
            skip(&format!(
                "trusted senders ({}). Their pictures load again once that is allowed here.",
                found.trusted_senders
            ));
        }
        let count = found.contacts.len();
        let (file, left) =
            contacts::as_file(found.contacts, owner.kernel.settings.limits.body_bytes).await?;
        for what in &left {
            skip(what);
        }

        let mut people = Vec::new();
        for [name, email] in found.recipients {
            match Address::parse(&email) {
                Some(address) => people.push((name, address)),
                None => {
                    skip(&format!("the collected recipient “{email}”, as it is no mail address."));
                }
            }
        }
        if self.is_dry_run {
            counts.contacts += count;
            counts.recipients += people.len();
        } else {
            let report = if count == 0 {
                Ok(groupware::ImportReport::default())
            } else {
                groupware::import_file(owner, file).await
            };
            match report {
                Ok(report) => {
                    counts.contacts += (report.created + report.updated) as usize;
                    counts.unchanged += report.unchanged as usize;
                    report.errors.iter().for_each(|error| {
                        skip(&format!("of the contacts: {}", error.reason.message));
                    });
                }
                Err(refusal @ Error::Refused(_)) => skip(&format!("the contacts: {refusal}")),
                Err(other) => return Err(other),
            }
            if !people.is_empty() {
                counts.recipients += groupware::add_known_recipients(owner, people).await?;
            }
        }
        counts.senders += senders::take(self, owner, found.senders, seen, skip).await?;
        Ok(())
    }
}
