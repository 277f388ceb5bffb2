//! Scripts that are kept in a folder, and never run.

use std::{io, path::PathBuf};

use async_trait::async_trait;
use tokio::fs;

use super::Scripts;
use crate::clients::mail_server::{Failure, store::Outcome};

const ENDING: &str = ".sieve";
/// Holds the name of the active one.
const ACTIVE: &str = "active";

pub(crate) struct ScriptFolder(pub PathBuf);

fn failure(error: &io::Error) -> Failure {
    Failure::temporary(&error.to_string())
}

impl ScriptFolder {
    async fn names(&self) -> io::Result<Vec<(String, bool)>> {
        fs::create_dir_all(&self.0).await?;
        let active = fs::read_to_string(self.0.join(ACTIVE)).await.unwrap_or_default();
        let (mut entries, mut names) = (fs::read_dir(&self.0).await?, Vec::new());
        while let Some(entry) = entries.next_entry().await? {
            let file = entry.file_name().to_string_lossy().into_owned();
            names.extend(
                file.strip_suffix(ENDING).map(|name| (name.to_owned(), name == active.trim())),
            );
        }
        Ok(names)
    }

    async fn replace(&self, file: &str, content: &[u8]) -> Outcome<()> {
        let unfinished = self.0.join("unfinished");
        fs::write(&unfinished, content).await.map_err(|error| failure(&error))?;
        fs::rename(unfinished, self.0.join(file)).await.map_err(|error| failure(&error))
    }
}

#[async_trait]
impl Scripts for ScriptFolder {
    async fn list(&mut self) -> Outcome<Vec<(String, bool)>> {
        self.names().await.map_err(|error| failure(&error))
    }

    async fn get(&mut self, name: &str) -> Outcome<Vec<u8>> {
        fs::read(self.0.join(format!("{name}{ENDING}"))).await.map_err(|error| failure(&error))
    }

    async fn put(&mut self, name: &str, text: &[u8]) -> Outcome<()> {
        self.replace(&format!("{name}{ENDING}"), text).await
    }

    async fn activate(&mut self, name: &str) -> Outcome<()> {
        self.replace(ACTIVE, name.as_bytes()).await
    }

    fn makes_folders(&self) -> bool {
        true
    }

    fn most_forwards(&self) -> Option<usize> {
        None
    }
}
