//! From what a request says of its document, by text or by id, to the validated document.

use std::{collections::HashMap, sync::Arc};

use anyhow::{Context, anyhow};
use apollo_compiler::{Schema, ast, name, schema::ExtendedType, ty, validation::Valid};
use async_graphql::{ErrorExtensionValues, ServerError};
use aws_lc_rs::digest::{SHA256, digest};
use quick_cache::{Weighter, sync::Cache};

use super::{
    errors::{Errors, refusal},
    manifest,
    parse::parse,
    validate::{Validated, validate},
};
use crate::{
    api::graphql::schema,
    domain::notifications,
    platform::{
        error::Error,
        settings::{Limits, Settings},
    },
};

/// Each of the two caches, in bytes of text. A parsed document is some tens of times larger.
const CACHE_BYTES: u64 = 1 << 20;

pub(crate) struct Document {
    /// The verdict on it, which no variable changes.
    pub validated: Result<Validated, Errors>,
    /// The SHA-256 of its text, in hex.
    pub hash: String,
    length: usize,
}

impl Document {
    /// Fails only for a text that is no document at all.
    fn read(text: &str, schema: &Valid<Schema>, limits: &Limits) -> Result<Arc<Self>, Errors> {
        let validated = validate(schema, &parse(text, limits)?, limits);
        Ok(Arc::new(Self { validated, hash: hash(text), length: text.len() }))
    }
}

type DocumentCache = Cache<String, Arc<Document>, ByLength>;

pub(crate) struct Documents {
    /// What they are validated against.
    pub schema: Valid<Schema>,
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
    /// `webmail` is the manifest of the app that we serve ourselves.
    pub(crate) fn new(settings: &Settings, webmail: Option<&[u8]>) -> anyhow::Result<Self> {
        let (manifests, trusted_only) =
            (&settings.documents.manifests, settings.documents.trusted_only);
        anyhow::ensure!(
            !trusted_only || !manifests.is_empty() || webmail.is_some(),
            "`documents.trusted_only` would refuse every request: name your app's manifest in `documents.manifests`"
        );
        let (schema, mut trusted) = (validation_schema(settings)?, HashMap::new());
        for text in notifications::SENDER_DOCUMENTS {
            trust(&mut trusted, &hash(text), text, &schema, &settings.limits)?;
        }
        let mut add_all = |json: &[u8]| {
            manifest::read(json)?.iter().try_for_each(|(id, text)| {
                trust(&mut trusted, id, text, &schema, &settings.limits)
                    .with_context(|| format!("the document {id}"))
            })
        };
        webmail
            .filter(|_| trusted_only)
            .map(&mut add_all)
            .transpose()
            .context("the webmail's documents")?;
        for path in manifests {
            crate::platform::settings::read_text(path)
                .and_then(|json| add_all(json.as_bytes()))
                .with_context(|| format!("`documents.manifests`: {}", path.display()))?;
        }
        let cache = || Cache::with_weighter(1000, CACHE_BYTES, ByLength);
        Ok(Self { schema, trusted, trusted_only, persisted: cache(), parsed: cache() })
    }

    /// `text` is empty where the request gives only an id.
    pub(crate) fn find(
        &self,
        id: Option<&str>,
        text: &str,
        limits: &Limits,
    ) -> Result<Arc<Document>, Errors> {
        let id = id.map(bare);
        if let Some(document) = id.and_then(|id| self.trusted.get(id)) {
            return Ok(document.clone());
        }
        if let Some(id) = id.filter(|_| text.is_empty()) {
            return self.persisted.get(&id.to_ascii_lowercase()).ok_or_else(|| vec![not_found()]);
        }
        let hash = hash(text);
        if self.trusted_only {
            let reason = "This server runs only the documents in its manifests, and this is not one of them.";
            let document = self.trusted.get(&hash).cloned();
            return document.ok_or_else(|| refusal(Error::Forbidden(reason.into())));
        }
        if id.is_some_and(|id| !id.eq_ignore_ascii_case(&hash)) {
            let reason = "The document's id is not the SHA-256 of `query`.";
            return Err(refusal(Error::BadInput(reason.into())));
        }
        let cache = if id.is_some() { &self.persisted } else { &self.parsed };
        if let Some(document) = cache.get(&hash) {
            return Ok(document);
        }
        let document = Document::read(text, &self.schema, limits)?;
        cache.insert(hash, document.clone());
        Ok(document)
    }
}

fn trust(
    trusted: &mut HashMap<String, Arc<Document>>,
    id: &str,
    text: &str,
    schema: &Valid<Schema>,
    limits: &Limits,
) -> anyhow::Result<()> {
    let document =
        Document::read(text, schema, limits).map_err(|errors| anyhow!("{}", errors[0].message))?;
    // It may be an old version's, which no client sends any more.
    if let Err(errors) = &document.validated {
        tracing::warn!("the trusted document {id} will be refused: {}", errors[0].message);
    }
    let earlier = trusted.insert(bare(id).to_owned(), document.clone());
    anyhow::ensure!(
        earlier.is_none_or(|earlier| earlier.hash == document.hash),
        "another document has the same id"
    );
    trusted.insert(document.hash.clone(), document);
    Ok(())
}

fn validation_schema(settings: &Settings) -> anyhow::Result<Valid<Schema>> {
    let sdl = schema::served_sdl(settings.graphql.federation);
    let schema = Schema::parse_and_validate(sdl, "schema.graphql");
    let mut schema =
        schema.map_err(|invalid| anyhow!("the schema: {}", invalid.errors))?.into_inner();
    // The executor has this field of introspection, newer clients ask for it, and the validator lacks it.
    if let Some(ExtendedType::Object(meta)) = schema.types.get_mut("__Type") {
        let field = ast::FieldDefinition {
            description: None,
            name: name!("isOneOf"),
            arguments: Vec::new(),
            ty: ty!(Boolean),
            directives: ast::DirectiveList::new(),
        };
        meta.make_mut().fields.insert(field.name.clone(), field.into());
    }
    Ok(Valid::assume_valid(schema))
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
