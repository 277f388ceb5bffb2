//! What the fault tests break: a PostgreSQL of their own, and a small disk. Both need root or sudo.

use std::{
    fs::Permissions,
    net::TcpListener,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

/// Runs a shell script as root, with `folder` as `$1`.
pub fn as_root(script: &str, folder: &Path) -> Result<(), String> {
    let elevate = r#"if [ "$(id -u)" = 0 ]; then exec "$@"; else exec sudo -n "$@"; fi"#;
    let mut shell = Command::new("sh");
    shell.args(["-c", elevate, "sh", "sh", "-ec", script, "sh"]).arg(folder).current_dir("/");
    let output = shell.output().map_err(|error| error.to_string())?;
    output.status.success().then_some(()).ok_or_else(|| format!("{script}: {output:?}"))
}

fn open_folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::set_permissions(&folder, Permissions::from_mode(0o777)).unwrap();
    folder
}

pub struct Postgres {
    pub url: String,
    pub port: u16,
    folder: TempDir,
}

impl Postgres {
    pub fn start() -> Self {
        Self::made_by("initdb --username=postern --auth=trust --encoding=UTF8 --locale=C.UTF-8")
    }

    /// A replica that streams from this server.
    pub fn standby(&self) -> Self {
        let source = format!("--host=127.0.0.1 --port={} --username=postern", self.port);
        Self::made_by(&format!("pg_basebackup {source} --write-recovery-conf --checkpoint=fast"))
    }

    fn made_by(command: &str) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let url = format!("postgres://postern@127.0.0.1:{port}/postgres");
        let server = Self { url, port, folder: open_folder() };
        server.run(&format!("{command} --no-sync")).unwrap();
        server.resume();
        server
    }

    pub fn promote(&self) {
        self.run("pg_ctl promote").unwrap();
    }

    pub async fn execute(&self, sql: &str) {
        let db = sea_orm::Database::connect(&self.url).await.unwrap();
        sea_orm::ConnectionTrait::execute_unprepared(&db, sql).await.unwrap();
        db.close().await.unwrap();
    }

    /// From now on, a commit waits until a standby has applied it.
    pub async fn wait_for_standbys(&self) {
        self.execute("ALTER SYSTEM SET synchronous_standby_names = '*'").await;
        self.execute("ALTER SYSTEM SET synchronous_commit = remote_apply").await;
        self.execute("SELECT pg_reload_conf()").await;
    }

    /// `mode` is `fast`, or `immediate` for a crash.
    pub fn stop(&self, mode: &str) {
        self.run(&format!("pg_ctl stop --mode={mode}")).unwrap();
    }

    pub fn resume(&self) {
        let options = format!("-p {} -h 127.0.0.1 -c unix_socket_directories=", self.port);
        self.run(&format!(r#"pg_ctl start --timeout=120 --log="$1/log" -o "{options}""#)).unwrap();
    }

    /// Copies the data as it stands, to go back to.
    pub fn mark(&self) {
        self.while_stopped(r#"cp -a "$1/data" "$1/earlier""#);
    }

    /// Forgets what was written since the mark, as a promoted replica that was behind has.
    pub fn go_back(&self) {
        self.while_stopped(r#"rm -rf "$1/data"; mv "$1/earlier" "$1/data""#);
    }

    fn while_stopped(&self, script: &str) {
        self.stop("fast");
        as_root(script, self.folder.path()).unwrap();
        self.resume();
    }

    fn run(&self, command: &str) -> Result<(), String> {
        let script = format!(
            r#"bin=$(ls -d /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
            setpriv --reuid=postgres --regid=postgres --clear-groups "$bin"/{command} -D "$1/data""#
        );
        as_root(&script, self.folder.path())
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let _ = self.run("pg_ctl stop --mode=immediate");
        let _ = as_root(r#"rm -rf "$1/data" "$1/earlier""#, self.folder.path());
    }
}

pub struct SmallDisk(TempDir);

impl SmallDisk {
    pub fn mount() -> Self {
        let folder = open_folder();
        as_root(r#"mount -t tmpfs -o size=128m tmpfs "$1""#, folder.path()).unwrap();
        Self(folder)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// A folder that PostgreSQL will take for a tablespace.
    pub fn tablespace(&self) -> PathBuf {
        as_root(r#"install -d -o postgres "$1/tables""#, self.path()).unwrap();
        self.path().join("tables")
    }

    pub fn fill(&self) {
        let mut ballast = std::fs::File::create(self.path().join("ballast")).unwrap();
        let error = std::io::copy(&mut std::io::repeat(1), &mut ballast).unwrap_err();
        assert_eq!(error.kind(), std::io::ErrorKind::StorageFull);
    }

    pub fn free(&self) {
        std::fs::remove_file(self.path().join("ballast")).unwrap();
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        let _ = as_root(r#"umount --lazy "$1""#, self.path());
    }
}

/// Runs `scripts/services`, to stop a service and start it again.
pub fn services(arguments: &[&str]) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/services");
    let output = Command::new(script).args(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}
