//! An S3 store. A file's name there is `<prefix>/<folder>/<id>`.

use std::{fmt, sync::Arc, time::Duration};

use anyhow::{Context, ensure};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream::BoxStream};
use object_store::{
    GetOptions, ObjectStore, ObjectStoreExt, RetryConfig, aws::AmazonS3Builder,
    buffered::BufWriter, path::Path,
};
use secrecy::ExposeSecret;
use tokio::io::AsyncWriteExt;
use uuid::Uuid;

mod transport;

use transport::OwnClient;

use crate::platform::{
    clock::Time,
    error::{Error, Outage, Result},
    settings::{self, without_slash},
    tls,
};

/// The least that S3 takes for one part of a file.
const PART_BYTES: usize = 5 << 20;
/// The most that a [`Writer`] holds: the part that is under way, and the next.
pub(crate) const WRITER_BYTES: usize = 2 * PART_BYTES;
/// For an answer, or for the next piece of one.
const PATIENCE: Duration = Duration::from_secs(20);
/// A write gets a second more for each so many bytes.
const SLOWEST_RATE: u64 = 50_000;
/// Names the site whose files these are.
const SITE_FILE: &str = "site";

#[derive(Clone)]
pub(crate) struct FileStore {
    store: Arc<dyn ObjectStore>,
    prefix: Path,
}

#[derive(Clone)]
pub(crate) struct Key {
    pub folder: String,
    pub id: Uuid,
}

pub(crate) type Pieces = BoxStream<'static, Result<Bytes>>;

impl FileStore {
    /// None if files are kept in the database.
    pub(crate) fn new(settings: &settings::Files) -> anyhow::Result<Option<Self>> {
        let Some(url) = settings.url.as_deref().map(str::trim).filter(|url| !url.is_empty()) else {
            ensure!(
                settings.endpoint.is_none() && settings.access_key_id.is_none(),
                "`files` needs `url`, such as s3://bucket/prefix"
            );
            return Ok(None);
        };
        let advice = "`files.url` must be like s3://bucket/prefix. The server's address belongs in `files.endpoint`";
        let place = url.strip_prefix("s3://").context(advice)?;
        let (bucket, prefix) = place.split_once('/').unwrap_or((place, ""));
        let is_plain = |c: char| c.is_ascii_alphanumeric() || ".-_".contains(c);
        ensure!(
            !bucket.is_empty() && bucket.chars().all(is_plain) && !prefix.contains(['?', '#']),
            advice
        );
        // Without keys, the library would ask a cloud's metadata address for some.
        let (Some(id), Some(secret)) = (&settings.access_key_id, &settings.secret_access_key)
        else {
            anyhow::bail!("`files.url` needs `files.access_key_id` and `files.secret_access_key`");
        };
        let (id, region) = (id.trim(), settings.region.as_deref().unwrap_or("us-east-1").trim());
        // Both go into a header, and the library panics at what cannot.
        ensure!(
            !id.is_empty() && id.chars().all(|c| c.is_ascii_graphic()),
            "`files.access_key_id` is empty, or holds a character that no key has"
        );
        ensure!(
            !region.is_empty() && region.chars().all(is_plain),
            "`files.region` must be a name such as eu-central-1"
        );
        let tls = tls::client_config(settings.ca_file.as_deref()).context("`files.ca_file`")?;
        let retries = RetryConfig {
            max_retries: 2,
            retry_timeout: Duration::from_secs(10),
            ..RetryConfig::default()
        };
        let mut builder = AmazonS3Builder::new()
            .with_bucket_name(bucket)
            .with_region(region)
            .with_access_key_id(id)
            .with_secret_access_key(secret.expose_secret().trim())
            .with_retry(retries)
            // Not every store has it.
            .with_disable_bulk_delete(true)
            .with_http_connector(OwnClient(tls::streaming_client(tls)?));
        if let Some(endpoint) = &settings.endpoint {
            ensure!(
                endpoint.username().is_empty()
                    && endpoint.query().is_none()
                    && endpoint.fragment().is_none(),
                "`files.endpoint` must be just the server's address, such as https://s3.example.org"
            );
            builder = builder.with_endpoint(without_slash(endpoint));
        }
        let prefix = Path::parse(prefix).ok().context(advice)?;
        Ok(Some(Self { store: Arc::new(builder.build().context("`files`")?), prefix }))
    }

    fn path(&self, key: &Key) -> Path {
        self.prefix.clone().join(key.folder.as_str()).join(key.id.to_string())
    }

    pub(crate) fn writer(&self, key: &Key) -> Writer {
        let writer = BufWriter::with_capacity(self.store.clone(), self.path(key), PART_BYTES);
        Writer { parts: Some(writer.with_max_concurrency(1)), size: 0 }
    }

    pub(crate) async fn write(&self, key: &Key, content: Bytes) -> Result<()> {
        let mut writer = self.writer(key);
        for start in (0..content.len()).step_by(PART_BYTES) {
            writer.add(content.slice(start..content.len().min(start + PART_BYTES))).await?;
        }
        writer.finish().await
    }

    /// None if the store has no such file, or one of another size.
    pub(crate) async fn open(&self, key: &Key, size: i64) -> Result<Option<Pieces>> {
        let found = found(in_time(PATIENCE, self.store.get(&self.path(key))).await?)?;
        let whole = found.filter(|file| i64::try_from(file.meta.size) == Ok(size));
        Ok(whole.map(|file| timely(file.into_stream())))
    }

    /// None if the store has no such file. It asks for one byte, since the answer to HEAD does not
    /// tell a missing file from a missing bucket.
    pub(crate) async fn size(&self, key: &Key) -> Result<Option<u64>> {
        let first_byte = GetOptions::new().with_range(Some(0..1));
        match in_time(PATIENCE, self.store.get_opts(&self.path(key), first_byte)).await? {
            // An empty file has no first byte.
            Err(error) if error.to_string().contains("416 Range Not Satisfiable") => Ok(Some(0)),
            other => Ok(found(other)?.map(|file| file.meta.size)),
        }
    }

    pub(crate) async fn remove(&self, key: &Key) -> Result<()> {
        found(in_time(PATIENCE, self.store.delete(&self.path(key))).await?).map(drop)
    }

    /// The files of one folder or of all, each with when it was written. What is named in any other
    /// way is not ours, and is left out.
    pub(crate) fn list(&self, folder: Option<&str>) -> BoxStream<'static, Result<(Key, Time)>> {
        let prefix = self.prefix.clone();
        let within = folder.map_or_else(|| prefix.clone(), |folder| prefix.clone().join(folder));
        let ours = move |file: object_store::ObjectMeta| {
            let parts: Vec<_> = file.location.prefix_match(&prefix)?.collect();
            let [folder, name] = &parts[..] else { return None };
            let id =
                name.as_ref().parse().ok().filter(|id: &Uuid| id.to_string() == name.as_ref())?;
            Some((Key { folder: folder.as_ref().to_owned(), id }, file.last_modified))
        };
        let all = self.store.list(Some(&within).filter(|within| !within.as_ref().is_empty()));
        timely(all).try_filter_map(move |file| std::future::ready(Ok(ours(file)))).boxed()
    }

    pub(crate) async fn site(&self) -> Result<Option<String>> {
        let path = self.prefix.clone().join(SITE_FILE);
        let read = async { self.store.get(&path).await?.bytes().await };
        let bytes = found(in_time(PATIENCE, read).await?)?;
        Ok(bytes.map(|bytes| String::from_utf8_lossy(&bytes).trim().to_owned()))
    }

    pub(crate) async fn set_site(&self, site: &str) -> Result<()> {
        let path = self.prefix.clone().join(SITE_FILE);
        in_time(PATIENCE, self.store.put(&path, site.to_owned().into()))
            .await?
            .map(drop)
            .map_err(failed)
    }
}

/// Dropped unfinished, it leaves nothing in the store.
pub(crate) struct Writer {
    parts: Option<BufWriter>,
    size: usize,
}

impl Writer {
    pub(crate) async fn add(&mut self, bytes: Bytes) -> Result<()> {
        self.size += bytes.len();
        let patience = self.patience();
        let Some(parts) = &mut self.parts else { return Ok(()) };
        in_time(patience, parts.put(bytes)).await?.map_err(failed)
    }

    pub(crate) async fn finish(mut self) -> Result<()> {
        let Some(mut parts) = self.parts.take() else { return Ok(()) };
        in_time(self.patience(), parts.shutdown()).await?.map_err(failed)
    }

    fn patience(&self) -> Duration {
        PATIENCE + Duration::from_secs(self.size.min(WRITER_BYTES) as u64 / SLOWEST_RATE)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let (Some(mut parts), Ok(runtime)) =
            (self.parts.take(), tokio::runtime::Handle::try_current())
        {
            runtime.spawn(async move { in_time(PATIENCE, parts.abort()).await });
        }
    }
}

async fn in_time<T>(limit: Duration, work: impl Future<Output = T>) -> Result<T> {
    let late = |_| outage(format!("no answer in {} s", limit.as_secs()));
    tokio::time::timeout(limit, Box::pin(work)).await.map_err(late)
}

/// The time runs only while an item is asked for, so a reader may pause for as long as it likes.
fn timely<T: Send + 'static>(
    items: BoxStream<'static, object_store::Result<T>>,
) -> BoxStream<'static, Result<T>> {
    let next = |mut items: BoxStream<'static, _>| async move {
        let item = in_time(PATIENCE, items.try_next()).await?.map_err(failed)?;
        Ok(item.map(|item| (item, items)))
    };
    futures_util::stream::try_unfold(items, next).boxed()
}

fn found<T>(result: object_store::Result<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        // A missing bucket is a fault in the settings, and says nothing about the file.
        Err(object_store::Error::NotFound { source, .. })
            if !source.to_string().contains("NoSuchBucket") =>
        {
            Ok(None)
        }
        Err(error) => Err(failed(error)),
    }
}

/// The library's message leaves out why a request could not be sent.
fn failed(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    let error = anyhow::Error::from(error);
    let (message, cause) = (error.to_string(), error.root_cause().to_string());
    outage(if message.contains(&cause) { message } else { format!("{message}: {cause}") })
}

/// Wrong keys count as one too: the operator fixes them, and then all goes on.
pub(crate) fn outage(cause: impl fmt::Display) -> Error {
    Outage("The file store is unavailable for the moment. Try again shortly.")
        .because(anyhow::anyhow!("{cause}"))
}
