//! How the library's requests reach the store.

use async_trait::async_trait;
use object_store::{
    ClientOptions,
    client::{HttpClient, HttpConnector, HttpError, HttpRequest, HttpResponse, HttpService},
    path::Path,
};

/// The library's own client would not trust `files.ca_file`.
#[derive(Clone, Debug)]
pub(super) struct OwnClient(pub reqwest::Client);

impl HttpConnector for OwnClient {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

#[async_trait]
impl HttpService for OwnClient {
    async fn call(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let is_listing = request.uri().query().is_some_and(|query| query.contains("list-type="));
        let response = HttpService::call(&self.0, request).await?;
        if !is_listing {
            return Ok(response);
        }
        let (head, body) = response.into_parts();
        Ok(HttpResponse::from_parts(
            head,
            without_odd_keys(&String::from_utf8_lossy(&body.bytes().await?)).into(),
        ))
    }
}

/// The library fails a whole listing for one key that is no path to it, such as `a//b`. None of ours is like that.
fn without_odd_keys(listing: &str) -> String {
    let mut kept = listing.to_owned();
    let Ok(document) = roxmltree::Document::parse(listing) else { return kept };
    for entry in
        document.root_element().children().rev().filter(|node| node.has_tag_name("Contents"))
    {
        let key = entry.children().find(|node| node.has_tag_name("Key")).and_then(|key| key.text());
        if Path::parse(key.unwrap_or_default()).is_err() {
            kept.replace_range(entry.range(), "");
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_foreign_key_with_an_empty_level_is_skipped() {
        let listing = |keys: &[&str]| {
            let entries: Vec<String> =
                keys.iter().map(|key| format!("<Contents><Key>{key}</Key></Contents>")).collect();
            format!(
                "<ListBucketResult xmlns='s3'>{}<IsTruncated/></ListBucketResult>",
                entries.concat()
            )
        };
        assert_eq!(
            super::without_odd_keys(&listing(&["p/a", "p//b", "p/../c", "p/d"])),
            listing(&["p/a", "p/d"])
        );
    }
}
