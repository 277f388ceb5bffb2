//! What Postern needs of a place that holds Sieve scripts: a ManageSieve server, or in `dev` a folder.

mod files;
mod session;

use async_trait::async_trait;
pub(crate) use files::ScriptFolder;
pub(crate) use session::Session;

use crate::clients::mail_server::store::Outcome;

#[async_trait]
pub(crate) trait Scripts: Send {
    /// Each name, with whether that script is the active one.
    async fn list(&mut self) -> Outcome<Vec<(String, bool)>>;

    async fn get(&mut self, name: &str) -> Outcome<Vec<u8>>;

    /// Replaces it whole, or not at all.
    async fn put(&mut self, name: &str, text: &[u8]) -> Outcome<()>;

    /// With an empty name, none is active.
    async fn activate(&mut self, name: &str) -> Outcome<()>;

    /// Whether a rule can make a folder that is missing.
    fn makes_folders(&self) -> bool;

    /// For one mail, if the server tells.
    fn most_forwards(&self) -> Option<usize>;
}
