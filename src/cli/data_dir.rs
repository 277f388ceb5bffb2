//! The folder in which `dev` keeps everything.

use std::path::PathBuf;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use secrecy::SecretString;

use crate::platform::{encryption, settings};

#[derive(clap::Args)]
pub(super) struct DataDir {
    /// Where `dev` keeps its database, its key and the mail that it sends
    #[arg(long = "data-dir", value_name = "DIR", default_value = ".postern")]
    pub path: PathBuf,
}

impl DataDir {
    /// Makes the folder and the key on first use.
    pub(super) fn secret_key(&self) -> anyhow::Result<SecretString> {
        let file = self.path.join("secret.key");
        if !file.exists() {
            super::private_file::create(&file, &encryption::generate_key())?;
        }
        Ok(settings::read_text(&file)?.trim().into())
    }

    pub(super) fn database_url(&self) -> String {
        format!(
            "sqlite://{}",
            utf8_percent_encode(&self.path.join("postern.db").to_string_lossy(), NON_ALPHANUMERIC)
        )
    }
}
