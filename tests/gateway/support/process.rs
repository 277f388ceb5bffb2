//! The real binary, in a process of its own.

use std::{
    collections::BTreeMap,
    fs::File,
    process::{Child, Command, ExitStatus},
};

use tempfile::TempDir;

use super::eventually;

/// With none of the developer's own settings.
pub fn postern(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_postern"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("POSTERN_")) {
        command.env_remove(name);
    }
    command.args(arguments);
    command
}

/// Killed without warning when dropped.
pub struct Process {
    child: Child,
    folder: TempDir,
}

impl Process {
    pub fn start(arguments: &[&str], variables: &BTreeMap<String, String>) -> Self {
        Self::of(postern(arguments).envs(variables))
    }

    pub fn of(command: &mut Command) -> Self {
        let folder = TempDir::new().unwrap();
        let output = File::create(folder.path().join("output")).unwrap();
        let child = command.stdout(output.try_clone().unwrap()).stderr(output).spawn().unwrap();
        Self { child, folder }
    }

    /// It has no [`Self::output`].
    pub fn logging_to(command: &mut Command, log: File) -> Self {
        Self { child: command.stderr(log).spawn().unwrap(), folder: TempDir::new().unwrap() }
    }

    /// The most that it has had resident, in bytes.
    #[cfg(target_os = "linux")]
    pub fn peak_memory(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let kibibytes = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
        kibibytes.parse::<u64>().unwrap() << 10
    }

    /// Standard output and standard error together.
    pub fn output(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("output")).unwrap()
    }

    /// Waits until it listens.
    pub async fn url(&mut self) -> String {
        eventually("the server to listen", async || {
            let output = self.output();
            assert!(self.child.try_wait().unwrap().is_none(), "it ended: {output}");
            Some(format!("http://{}", output.split_once("listening on ")?.1.split_once('\n')?.0))
        })
        .await
    }

    pub fn terminate(&self) {
        assert!(Command::new("kill").arg(self.child.id().to_string()).status().unwrap().success());
    }

    /// None while it runs.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().unwrap()
    }

    pub async fn ended(&mut self) -> ExitStatus {
        eventually("the process to end", async || self.status()).await
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let status = self.child.wait();
        if std::thread::panicking() {
            let output = std::fs::read_to_string(self.folder.path().join("output"));
            eprintln!("a process ended with {status:?}:\n{}", output.unwrap_or_default());
        }
    }
}
