//! From what a request says of its document, by text or by id, to the parsed document.

use std::{
    collections::HashMap,
    sync::{Arc, atomic::AtomicBool},
};

use anyhow::Context;
use async_graphql::{
    ErrorExtensionValues, ServerError,
    parser::{parse_query, types::ExecutableDocument},
};
use aws_lc_rs::digest::{SHA256, digest};
use quick_cache::{Weighter, sync::Cache};

use super::{manifest, nesting, reply_cache, server_error};
use crate::{
    domain::notifications,
    platform::{
        error::Error,
        settings::{Limits, Settings},
    },
};

/// Each of the two caches, in bytes of text. A parsed document is some tens of times larger.
const CACHE_BYTES: u64 = 1 << 20;

pub struct Document {
    pub parsed: ExecutableDocument,
    /// The SHA-256 of its text, in hex.
    pub hash: String,
    pub is_personal: bool,
    /// Whether it has run without variables, and so is known to be valid without them.
    pub has_run_bare: AtomicBool,
    length: usize,
}

impl Document {
    /// The name of the operation that runs when a request chooses none.
    pub fn only_name(&self) -> Option<&str> {
        Some(self.parsed.operations.iter().next()?.0?.as_str())
    }
}

type DocumentCache = Cache<String, Arc<Document>, ByLength>;

pub struct Documents {
    /// From the manifests, by id and by hash.
    trusted: HashMap<String, Arc<Document>>,
    trusted_only: bool,
    /// By hash: those that a client asked us to keep.
    persisted: DocumentCache,
    /// By hash, and never given out for a hash alone: that would confirm a guess at a text that
    /// someone else sent, which may have a password written into it.
    parsed: DocumentCache,
}

#[derive(Clone)]
struct ByLength;

impl Weighter<String, Arc<Document>> for ByLength {
    fn weight(&self, _: &String, document: &Arc<Document>) -> u64 {
        document.length as u64 + 100
    }
}

impl Documents {
    pub fn new(settings: &Settings) -> anyhow::Result<Self> {
        let (manifests, trusted_only) =
            (&settings.documents.manifests, settings.documents.trusted_only);
        anyhow::ensure!(
            !trusted_only || !manifests.is_empty(),
            "`documents.trusted_only` would refuse every request: name your app's manifest in `documents.manifests`"
        );
        let mut trusted = HashMap::new();
        for text in notifications::SENDER_DOCUMENTS {
            trust(&mut trusted, &hash(text), text, &settings.limits)?;
        }
        for path in manifests {
            let add_all = |entries: Vec<(String, String)>| {
                entries.iter().try_for_each(|(id, text)| {
                    trust(&mut trusted, id, text, &settings.limits)
                        .with_context(|| format!("the document {id}"))
                })
            };
            manifest::read(path)
                .and_then(add_all)
                .with_context(|| format!("`documents.manifests`: {}", path.display()))?;
        }
        let cache = || Cache::with_weighter(1000, CACHE_BYTES, ByLength);
        Ok(Self { trusted, trusted_only, persisted: cache(), parsed: cache() })
    }

    /// `text` is empty where the request gives only an id.
    pub fn find(
        &self,
        id: Option<&str>,
        text: &str,
        limits: &Limits,
    ) -> Result<Arc<Document>, ServerError> {
        let id = id.map(bare);
        if let Some(document) = id.and_then(|id| self.trusted.get(id)) {
            return Ok(document.clone());
        }
        if let Some(id) = id.filter(|_| text.is_empty()) {
            return self.persisted.get(&id.to_ascii_lowercase()).ok_or_else(not_found);
        }
        let hash = hash(text);
        if self.trusted_only {
            let refusal = "This server runs only the documents in its manifests, and this is not one of them.";
            let document = self.trusted.get(&hash).cloned();
            return document.ok_or_else(|| server_error(Error::Forbidden(refusal.into())));
        }
        if id.is_some_and(|id| !id.eq_ignore_ascii_case(&hash)) {
            let refusal = "The document's id is not the SHA-256 of `query`.";
            return Err(server_error(Error::BadInput(refusal.into())));
        }
        let cache = if id.is_some() { &self.persisted } else { &self.parsed };
        if let Some(document) = cache.get(&hash) {
            return Ok(document);
        }
        let document = parse(text, limits)?;
        cache.insert(hash, document.clone());
        Ok(document)
    }
}

fn trust(
    trusted: &mut HashMap<String, Arc<Document>>,
    id: &str,
    text: &str,
    limits: &Limits,
) -> anyhow::Result<()> {
    let document = parse(text, limits).map_err(|error| anyhow::anyhow!(error.message))?;
    let earlier = trusted.insert(bare(id).to_owned(), document.clone());
    anyhow::ensure!(
        earlier.is_none_or(|earlier| earlier.hash == document.hash),
        "another document has the same id"
    );
    trusted.insert(document.hash.clone(), document);
    Ok(())
}

fn parse(text: &str, limits: &Limits) -> Result<Arc<Document>, ServerError> {
    nesting::check_text(text, limits).map_err(server_error)?;
    let parsed = parse_query(text)?;
    let is_personal = reply_cache::is_personal(&parsed);
    let has_run_bare = AtomicBool::new(false);
    Ok(Arc::new(Document {
        parsed,
        is_personal,
        has_run_bare,
        hash: hash(text),
        length: text.len(),
    }))
}

fn hash(text: &str) -> String {
    hex::encode(digest(&SHA256, text.as_bytes()))
}

/// Some tools write the algorithm before a hash, and some do not.
fn bare(id: &str) -> &str {
    id.strip_prefix("sha256:").unwrap_or(id)
}

/// Clients know it by this very message or code, and then send the text.
fn not_found() -> ServerError {
    let mut extensions = ErrorExtensionValues::default();
    extensions.set("code", "PERSISTED_QUERY_NOT_FOUND");
    ServerError { extensions: Some(extensions), ..ServerError::new("PersistedQueryNotFound", None) }
}
