//! An empty database for one test.

use std::fmt::Write;

use sea_orm::{ConnectionTrait, DatabaseConnection, DbBackend, DbErr, Statement};
use tempfile::TempDir;
use tokio::sync::OnceCell;
use url::Url;

use super::unique;

pub struct Database {
    pub url: String,
    /// The same database through a transaction pooler, which nodes then use.
    pub pooled_url: Option<String>,
    /// The server's address and our database's name, on PostgreSQL.
    created: Option<(String, String)>,
    _folder: TempDir,
}

impl Database {
    pub async fn new() -> Self {
        Self::on(std::env::var("TEST_DATABASE_URL").ok()).await.pooled_if_asked()
    }

    /// With its tables made, as a copy of one that is migrated once.
    pub async fn migrated() -> Self {
        static TEMPLATE: OnceCell<Vec<u8>> = OnceCell::const_new();
        let server = std::env::var("TEST_DATABASE_URL").ok();
        let template = TEMPLATE.get_or_init(|| template(server.clone())).await;
        if server.is_some() {
            return Self::create(server, str::from_utf8(template).unwrap()).await.pooled_if_asked();
        }
        let database = Self::on(None).await;
        std::fs::write(database.url.strip_prefix("sqlite://").unwrap(), template).unwrap();
        database
    }

    fn pooled_if_asked(self) -> Self {
        match std::env::var("TEST_POOLER_PORT") {
            Ok(port) => self.behind_pooler(port.parse().unwrap()),
            Err(_) => self,
        }
    }

    pub fn behind_pooler(mut self, port: u16) -> Self {
        self.pooled_url = Some(self.url_at(port));
        self
    }

    pub fn url_at(&self, port: u16) -> String {
        let mut url = Url::parse(&self.url).unwrap();
        url.set_port(Some(port)).unwrap();
        url.into()
    }

    /// On that PostgreSQL server, or without one on SQLite.
    pub async fn on(server: Option<String>) -> Self {
        Self::create(server, "template1").await
    }

    async fn create(server: Option<String>, template: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let Some(server) = server else {
            return Self {
                url: format!("sqlite://{}/postern.db", folder.path().display()),
                pooled_url: None,
                created: None,
                _folder: folder,
            };
        };
        let name = unique("test_");
        let admin = primary(&server).await.expect("PostgreSQL is not running");
        admin
            .execute_unprepared(&format!("CREATE DATABASE {name} TEMPLATE {template}"))
            .await
            .unwrap();
        admin.close().await.unwrap();
        let url = format!("{}/{name}", server.rsplit_once('/').unwrap().0);
        Self { url, pooled_url: None, created: Some((server, name)), _folder: folder }
    }

    async fn connect(&self) -> DatabaseConnection {
        primary(&self.url).await.unwrap()
    }

    pub async fn execute(&self, sql: &str) {
        self.connect().await.execute_unprepared(sql).await.unwrap();
    }

    pub async fn begin(&self) -> sea_orm::DatabaseTransaction {
        sea_orm::TransactionTrait::begin(&self.connect().await).await.unwrap()
    }

    pub async fn number(&self, sql: &str) -> i64 {
        let db = self.connect().await;
        let row =
            db.query_one_raw(Statement::from_string(db.get_database_backend(), sql)).await.unwrap();
        row.unwrap().try_get_by_index(0).unwrap()
    }

    /// Every text, JSON and binary value in every table.
    pub async fn dump(&self) -> String {
        let db = self.connect().await;
        let backend = db.get_database_backend();
        let query = async |sql: String| {
            db.query_all_raw(Statement::from_string(backend, sql)).await.unwrap()
        };
        let tables = match backend {
            DbBackend::Postgres => {
                "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'"
            }
            _ => "SELECT name FROM sqlite_master WHERE type = 'table'",
        };
        let mut dump = String::new();
        for table in query(tables.to_owned()).await {
            let table: String = table.try_get_by_index(0).unwrap();
            for row in query(format!("SELECT * FROM {table}")).await {
                for index in 0..row.column_names().len() {
                    let text = row.try_get_by_index::<String>(index).ok();
                    let bytes = || {
                        row.try_get_by_index::<Vec<u8>>(index)
                            .ok()
                            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
                    };
                    let json = || {
                        row.try_get_by_index::<serde_json::Value>(index)
                            .ok()
                            .map(|json| json.to_string())
                    };
                    writeln!(
                        dump,
                        "{table}: {}",
                        text.or_else(bytes).or_else(json).unwrap_or_default()
                    )
                    .unwrap();
                }
            }
        }
        dump
    }
}

/// A SQLite file's bytes, or the name of a PostgreSQL database, which the next run replaces.
async fn template(server: Option<String>) -> Vec<u8> {
    let database = Database::on(server.clone()).await;
    let migrated =
        super::postern(&["migrate"]).env("POSTERN_DATABASE__URL", &database.url).output();
    assert!(migrated.unwrap().status.success());
    // Each copy then takes itself for a site's own database.
    let db = database.connect().await;
    db.execute_unprepared("DELETE FROM instance").await.unwrap();
    db.close().await.unwrap();
    let Some((server, name)) = &database.created else {
        return std::fs::read(database.url.strip_prefix("sqlite://").unwrap()).unwrap();
    };
    let admin = primary(server).await.unwrap();
    for sql in [
        "DROP DATABASE IF EXISTS test_template",
        &format!("CREATE DATABASE test_template TEMPLATE {name}"),
    ] {
        admin.execute_unprepared(sql).await.unwrap();
    }
    "test_template".into()
}

/// Of several hosts, the one that takes writes.
async fn primary(url: &str) -> Result<DatabaseConnection, DbErr> {
    let Some((login, rest)) = url.split_once('@').filter(|(_, rest)| rest.contains(',')) else {
        return sea_orm::Database::connect(url).await;
    };
    let (hosts, name) = rest.split_once('/').unwrap();
    for host in hosts.split(',').filter(|host| std::net::TcpStream::connect(host).is_ok()) {
        if let Ok(db) = sea_orm::Database::connect(format!("{login}@{host}/{name}")).await
            && db.execute_unprepared("SELECT pg_current_wal_lsn()").await.is_ok()
        {
            return Ok(db);
        }
    }
    Err(DbErr::Custom("no host takes writes".to_owned()))
}

impl Drop for Database {
    fn drop(&mut self) {
        let Some((server, name)) = self.created.take() else { return };
        // Not waited for: PostgreSQL first waits for every connection that is still being opened,
        // and this thread may be the one opening it.
        std::thread::spawn(move || {
            tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(
                async {
                    let admin = primary(&server).await?;
                    admin.execute_unprepared(&format!("DROP DATABASE {name} WITH (FORCE)")).await
                },
            )
        });
    }
}
