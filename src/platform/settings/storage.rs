//! Where the data is kept.

use std::path::PathBuf;

use secrecy::SecretString;
use serde::{Deserialize, Deserializer};
use url::Url;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Database {
    pub url: SecretString,
    /// A direct connection. Setting it says that `url` is a transaction pooler.
    pub listen_url: Option<SecretString>,
    #[serde(deserialize_with = "urls")]
    pub replica_urls: Vec<SecretString>,
    pub max_connections: u32,
}

impl Default for Database {
    fn default() -> Self {
        Self {
            url: "sqlite://postern.db".into(),
            listen_url: None,
            replica_urls: Vec::new(),
            max_connections: 30,
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Files {
    /// Without it, attachments are kept in the database.
    pub url: Option<String>,
    #[serde(deserialize_with = "super::values::web_address")]
    pub endpoint: Option<Url>,
    pub region: Option<String>,
    pub access_key_id: Option<String>,
    pub secret_access_key: Option<SecretString>,
    pub ca_file: Option<PathBuf>,
}

/// As any list, but a comma may also stand between the hosts of one URL.
fn urls<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<SecretString>, D::Error> {
    let mut urls: Vec<String> = Vec::new();
    for piece in super::list::<D, String>(deserializer)? {
        match urls.last_mut().filter(|_| !piece.contains("://")) {
            Some(url) => url.extend([",", &piece]),
            None => urls.push(piece),
        }
    }
    Ok(urls.into_iter().map(SecretString::from).collect())
}
