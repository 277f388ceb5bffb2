//! A prefix of its own for one test, in the S3 store that `scripts/services` starts.

use futures_util::TryStreamExt;
use object_store::{ObjectStore, ObjectStoreExt, aws::AmazonS3Builder, path::Path};

use super::unique;

pub const PORT: u16 = 18333;

pub struct Bucket {
    endpoint: String,
    url: String,
    prefix: String,
}

impl Bucket {
    pub fn at(endpoint: &str) -> Self {
        let prefix = unique("tests/");
        Self { endpoint: endpoint.to_owned(), url: format!("s3://postern/{prefix}"), prefix }
    }

    pub fn on_port(port: u16) -> Self {
        Self::at(&format!("http://127.0.0.1:{port}"))
    }

    pub fn settings(&self) -> [(&str, &str); 4] {
        [
            ("files.url", &self.url),
            ("files.endpoint", &self.endpoint),
            ("files.access_key_id", "postern"),
            ("files.secret_access_key", "files-secret"),
        ]
    }

    fn store(&self) -> impl ObjectStore {
        let direct = AmazonS3Builder::new()
            .with_endpoint(format!("http://127.0.0.1:{PORT}"))
            .with_allow_http(true)
            .with_bucket_name("postern")
            .with_access_key_id("postern")
            .with_secret_access_key("files-secret");
        object_store::prefix::PrefixStore::new(direct.build().unwrap(), self.prefix.as_str())
    }

    /// The names below the prefix that lie in a folder, sorted.
    pub async fn files(&self) -> Vec<String> {
        let all = self.store().list(None).map_ok(|file| file.location.to_string());
        let mut names: Vec<String> = all.try_collect().await.unwrap();
        names.retain(|name| name.contains('/'));
        names.sort();
        names
    }

    pub async fn put(&self, name: &str) {
        self.store().put(&Path::from(name), "other bytes".into()).await.unwrap();
    }

    pub async fn remove(&self, name: &str) {
        self.store().delete(&Path::from(name)).await.unwrap();
    }
}
