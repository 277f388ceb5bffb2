//! Reading Roundcube's database. Nothing is written to it.

mod dsn;

use anyhow::Context;
pub(crate) use dsn::address;
use sea_orm::{
    ConnectOptions, ConnectionTrait, Database, DatabaseConnection, DbBackend, Statement,
};

pub(crate) struct Roundcube {
    db: DatabaseConnection,
    prefix: String,
    /// Roundcube collects recipients from version 1.5 on.
    collects_recipients: bool,
}

pub(crate) struct Login {
    id: u64,
    pub username: String,
    pub mail_host: String,
}

pub(crate) struct Contact {
    /// The same at each reading.
    pub uid: String,
    pub name: String,
    /// With commas between several.
    pub email: String,
    pub vcard: String,
    pub groups: Vec<String>,
}

pub(crate) struct Sender {
    pub email: String,
    pub name: String,
    pub signature: String,
    pub is_html: bool,
    /// A Reply-To, a Bcc or an organization.
    pub has_extras: bool,
}

/// All that one person has.
pub(crate) struct Belongings {
    pub contacts: Vec<Contact>,
    pub groups: Vec<String>,
    /// Each one's name and address.
    pub recipients: Vec<[String; 2]>,
    /// The standard one first.
    pub senders: Vec<Sender>,
    pub canned_responses: usize,
    pub trusted_senders: usize,
}

impl Roundcube {
    pub(crate) async fn open(address: &str, prefix: &str) -> anyhow::Result<Self> {
        let mut options = ConnectOptions::new(address);
        options
            .max_connections(1)
            .sqlx_logging(false)
            .acquire_timeout(std::time::Duration::from_secs(10));
        let db = Database::connect(options)
            .await
            .map_err(|error| anyhow::anyhow!("cannot open Roundcube's database: {error}"))?;
        let mut opened = Self { db, prefix: prefix.to_owned(), collects_recipients: false };
        let versions = opened.rows(["value"], "system", "name = 'roundcube-version'").await;
        let versions = versions
            .context("this is not Roundcube's database, or its tables have another --prefix")?;
        opened.collects_recipients =
            versions.iter().any(|[version]| version.as_str() >= "2020091000");
        Ok(opened)
    }

    /// The last to sign in first.
    pub(crate) async fn logins(&self) -> anyhow::Result<Vec<Login>> {
        let mut rows =
            self.rows(["last_login", "user_id", "username", "mail_host"], "users", "1 = 1").await?;
        rows.sort_by(|a, b| b.cmp(a));
        rows.into_iter()
            .map(|[_, id, username, mail_host]| Ok(Login { id: id.parse()?, username, mail_host }))
            .collect()
    }

    pub(crate) async fn belongings(&self, login: &Login) -> anyhow::Result<Belongings> {
        let (theirs, kept) =
            (format!("user_id = {}", login.id), format!("user_id = {} AND del = 0", login.id));
        let groups = self.rows(["contactgroup_id", "name"], "contactgroups", &kept).await?;
        let mut groups_of = std::collections::HashMap::<String, Vec<String>>::new();
        for [id, name] in &groups {
            let members = format!("contactgroup_id = {}", id.parse::<u64>()?);
            for [member] in self.rows(["contact_id"], "contactgroupmembers", &members).await? {
                groups_of.entry(member).or_default().push(name.clone());
            }
        }
        let mut contacts =
            self.rows(["contact_id", "name", "email", "vcard"], "contacts", &kept).await?;
        contacts.sort_by_key(|[id, ..]| id.parse::<u64>().ok());
        let contact = |[id, name, email, vcard]: [String; 4]| Contact {
            uid: format!("roundcube-{}-{id}", login.id),
            name,
            email,
            vcard,
            groups: groups_of.remove(&id).unwrap_or_default(),
        };

        let columns = [
            "standard",
            "email",
            "name",
            "signature",
            "html_signature",
            "reply-to",
            "bcc",
            "organization",
        ];
        let mut senders = self.rows(columns, "identities", &kept).await?;
        senders.sort_by_key(|[standard, ..]| standard != "1");
        let sender = |[_, email, name, signature, html, extras @ ..]: [String; 8]| Sender {
            email,
            name,
            signature,
            is_html: html == "1",
            has_extras: extras.iter().any(|extra| !extra.trim().is_empty()),
        };

        let (mut recipients, mut trusted_senders) = (Vec::new(), 0);
        if self.collects_recipients {
            recipients = self
                .rows(["name", "email"], "collected_addresses", &format!("{theirs} AND type = 1"))
                .await?;
            trusted_senders = self
                .rows(["email"], "collected_addresses", &format!("{theirs} AND type = 2"))
                .await?
                .len();
        }
        Ok(Belongings {
            contacts: contacts.into_iter().map(contact).collect(),
            groups: groups.into_iter().map(|[_, name]| name).collect(),
            trusted_senders,
            recipients,
            senders: senders.into_iter().map(sender).collect(),
            // Before version 1.6 they have no table.
            canned_responses: self
                .rows(["response_id"], "responses", &kept)
                .await
                .map_or(0, |all| all.len()),
        })
    }

    /// All as text, since the three databases have other types for one column. Null is empty.
    async fn rows<const N: usize>(
        &self,
        columns: [&str; N],
        table: &str,
        condition: &str,
    ) -> anyhow::Result<Vec<[String; N]>> {
        let backend = self.db.get_database_backend();
        let (quote, kind) = match backend {
            DbBackend::MySql => ('`', "CHAR"),
            DbBackend::Postgres => ('"', "TEXT"),
            _ => ('"', "BLOB"),
        };
        let columns =
            columns.map(|name| format!("CAST({quote}{name}{quote} AS {kind})")).join(", ");
        // A prefix can begin with a schema.
        let table = format!("{}{table}", self.prefix).replace(quote, "");
        let sql = format!(
            "SELECT {columns} FROM {quote}{}{quote} WHERE {condition}",
            table.replace('.', &format!("{quote}.{quote}"))
        );
        let unreadable = |error| anyhow::anyhow!("cannot read the table {table}: {error}");
        let mut rows = Vec::new();
        for found in
            self.db.query_all_raw(Statement::from_string(backend, sql)).await.map_err(unreadable)?
        {
            let mut row = [const { String::new() }; N];
            for (index, cell) in row.iter_mut().enumerate() {
                // SQLite keeps whatever bytes it was given.
                let text = if backend == DbBackend::Sqlite {
                    found
                        .try_get_by_index::<Option<Vec<u8>>>(index)
                        .map(|bytes| bytes.map(|bytes| formats::mime::charset::guess(&bytes)))
                } else {
                    found.try_get_by_index(index)
                };
                *cell = text.map_err(unreadable)?.unwrap_or_default();
            }
            rows.push(row);
        }
        Ok(rows)
    }
}
