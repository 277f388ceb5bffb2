//! An id for all that a list matches, on every page, but for what arrives after it was read.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use formats::search::Criteria;
use serde::{Deserialize, Serialize};

use super::{ids::MessageId, thread_id::Reach};
use crate::kernel::access::Owner;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct WholeList {
    pub(super) criteria: Criteria,
    /// None for a list of messages.
    pub(super) threads: Option<Reach>,
    /// The highest UID of each of its folders.
    pub(super) tops: Vec<MessageId>,
    /// The accounts of which it could not see all mail.
    pub(super) lacking: Vec<uuid::Uuid>,
}

impl Default for WholeList {
    fn default() -> Self {
        Self { criteria: Criteria::NOTHING, threads: None, tops: Vec::new(), lacking: Vec::new() }
    }
}

fn signed(owner: &Owner, content: &str) -> String {
    format!("list\n{}\n{content}", owner.id())
}

impl WholeList {
    /// Signed, since its criteria go into commands.
    pub(crate) fn id(&self, owner: &Owner) -> String {
        let content = BASE64.encode(serde_json::to_vec(self).unwrap_or_default());
        format!("L{content}.{}", BASE64.encode(owner.kernel.keyring.sign(&signed(owner, &content))))
    }

    pub(super) fn parse(owner: &Owner, id: &str) -> Option<Self> {
        let (content, signature) = id.strip_prefix('L')?.split_once('.')?;
        owner
            .kernel
            .keyring
            .has_signed(&signed(owner, content), &BASE64.decode(signature).ok()?)
            .then_some(())?;
        serde_json::from_slice(&BASE64.decode(content).ok()?).ok()
    }
}
