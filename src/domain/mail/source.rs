//! Where an identity's mail lies, and how it is signed in to.

use async_trait::async_trait;
use entity::{
    identity::{IdentityStatus, IdentityType, Model as Identity},
    user::Model as User,
};

use super::{Mail, MailResult};
use crate::{
    clients::mail_server::store::Store,
    domain::identities,
    kernel::{Kernel, access::Viewer},
};

/// Where the site itself keeps mail.
#[async_trait]
pub(crate) trait SiteStore: Send + Sync {
    /// By which it knows the identity's mailbox. None if it has none.
    fn name_of(&self, kernel: &Kernel, user: &User, identity: &Identity) -> Option<String>;

    async fn open(
        &self,
        kernel: &Kernel,
        name: &str,
        identity: &Identity,
    ) -> MailResult<Box<dyn Store>>;
}

/// When this changes, the connections that were opened before are closed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Remote { credentials_version: i32 },
    SiteStore { name: String },
}

impl Mail {
    /// Whether its owner can read the identity's mail.
    pub(crate) fn is_readable(&self, viewer: &Viewer, user: &User, identity: &Identity) -> bool {
        self.can_read(&viewer.kernel, user, identity)
    }

    pub(crate) fn can_read(&self, kernel: &Kernel, user: &User, identity: &Identity) -> bool {
        self.source(kernel, user, identity).is_some()
    }

    /// None if its mail cannot be read.
    pub(super) fn source(
        &self,
        kernel: &Kernel,
        user: &User,
        identity: &Identity,
    ) -> Option<Source> {
        (user.enabled && !user.blocked && identity.status == IdentityStatus::Active)
            .then_some(())?;
        let name = self.site_store.as_ref().and_then(|store| store.name_of(kernel, user, identity));
        let is_remote = identity.kind == IdentityType::Remote && identity.imap.is_some();
        name.map(|name| Source::SiteStore { name }).or(is_remote
            .then_some(Source::Remote { credentials_version: identity.credentials_version }))
    }

    pub(super) async fn open(
        &self,
        kernel: &Kernel,
        source: &Source,
        identity: &Identity,
    ) -> MailResult<Box<dyn Store>> {
        match (source, &self.site_store) {
            (Source::SiteStore { name }, Some(store)) => store.open(kernel, name, identity).await,
            _ => Ok(Box::new(
                identities::open_imap_unless_refused(&self.identities, kernel, identity).await??,
            )),
        }
    }
}
