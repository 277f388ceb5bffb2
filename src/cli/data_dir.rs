//! The folder in which `dev` keeps everything.

use std::{fs::DirBuilder, io::Write, path::PathBuf};

use anyhow::Context;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use secrecy::SecretString;

use crate::platform::{encryption, settings};

#[derive(clap::Args)]
pub struct DataDir {
    /// Where `dev` keeps its database, its key and the mail that it sends
    #[arg(long = "data-dir", value_name = "DIR", default_value = ".postern")]
    pub path: PathBuf,
}

impl DataDir {
    /// Makes the folder and the key on first use.
    pub fn secret_key(&self) -> anyhow::Result<SecretString> {
        let file = self.path.join("secret.key");
        if !file.exists() {
            self.create(&file).with_context(|| format!("cannot write {}", file.display()))?;
        }
        Ok(settings::read_text(&file)?.trim().into())
    }

    fn create(&self, file: &std::path::Path) -> std::io::Result<()> {
        let (mut folder, mut options) = (DirBuilder::new(), std::fs::File::options());
        #[cfg(unix)]
        {
            use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
            folder.mode(0o700);
            options.mode(0o600);
        }
        folder.recursive(true).create(&self.path)?;
        options
            .write(true)
            .create_new(true)
            .open(file)?
            .write_all(encryption::generate_key().as_bytes())
    }

    pub fn database_url(&self) -> String {
        format!(
            "sqlite://{}",
            utf8_percent_encode(&self.path.join("postern.db").to_string_lossy(), NON_ALPHANUMERIC)
        )
    }
}
