//! A GraphQL client with one caller's token.

use reqwest::{Method, RequestBuilder, header::HeaderMap};
use serde_json::{Value, json};

use super::{http, pluck, refusals, text, with};

pub const ERRORS: &str = "userErrors { code field message }";
const DRAFT: &str = "draft { id revision status subject body bodyIsPlain excerpt importanceLevel discussionId messageId \
    inReplyTo references identity { id status } participants { type address label } problems { code field } }";
const IDENTITY: &str = "identity { id identifier status revision displayName color signature infos isDefault lastCheck \
    imap { host port security username } smtp { host port security username } } checks { protocol outcome message }";

#[derive(Clone)]
pub struct Client {
    pub url: String,
    pub token: Option<String>,
    http: reqwest::Client,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    /// A body that is not JSON is here as a string.
    pub body: Value,
}

impl Reply {
    pub async fn of(request: RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let body = response.text().await.unwrap();
        Self { status, headers, body: serde_json::from_str(&body).unwrap_or(Value::String(body)) }
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// Of the first GraphQL error; empty if there is none.
    pub fn code(&self) -> &str {
        self.body["errors"][0]["extensions"]["code"].as_str().unwrap_or_default()
    }

    pub fn message(&self) -> &str {
        self.body["errors"][0]["message"].as_str().unwrap_or_default()
    }
}

impl Client {
    pub fn new(url: &str, token: Option<String>) -> Self {
        Self { url: url.to_owned(), token, http: http() }
    }

    /// The same caller at another node.
    pub fn at(&self, url: &str) -> Self {
        Self::new(url, self.token.clone())
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.http.request(method, format!("{}{path}", self.url));
        match &self.token {
            Some(token) => request.bearer_auth(token),
            None => request,
        }
    }

    pub async fn post_json(&self, body: &Value) -> Reply {
        Reply::of(self.request(Method::POST, "/graphql").json(body)).await
    }

    pub async fn post(&self, query: &str, variables: Value) -> Reply {
        self.post_json(&json!({ "query": query, "variables": variables })).await
    }

    pub async fn ask(&self, query: &str) -> Reply {
        self.post(query, json!({})).await
    }

    /// The value of the one field that the operation asks for. There must be no error.
    pub async fn run(&self, query: &str, variables: Value) -> Value {
        let reply = self.post(query, variables).await;
        assert!(reply.status == 200 && reply.body["errors"].is_null(), "{query}\n{reply:?}");
        let fields = reply.body["data"].as_object().unwrap();
        assert_eq!(fields.len(), 1, "{query}");
        fields.values().next().unwrap().clone()
    }

    pub async fn get(&self, query: &str) -> Value {
        self.run(query, json!({})).await
    }

    /// As [`Self::get`], for several fields.
    pub async fn data(&self, query: &str) -> Value {
        let mut reply = self.ask(query).await;
        assert!(reply.status == 200 && reply.body["errors"].is_null(), "{query}\n{reply:?}");
        reply.body["data"].take()
    }

    /// As [`Self::data`], but asks until the answer is not UNAVAILABLE, as an app does.
    pub async fn insist(&self, query: &str) -> Value {
        for _ in 0..2400 {
            let mut reply = self.ask(query).await;
            if reply.code().is_empty() {
                return reply.body["data"].take();
            }
            assert_eq!(reply.code(), "UNAVAILABLE");
            tokio::time::sleep(std::time::Duration::from_millis(50)).await;
        }
        panic!("gave up waiting for the database");
    }

    pub async fn insist_on_identity(&self) -> Value {
        let mut data = self.insist("{ me { identities(type: LOCAL) { id } } }").await;
        data["me"]["identities"][0]["id"].take()
    }

    /// Runs `call`, such as `draftDelete(id: "…")`, and returns its payload with `fields`.
    pub async fn mutate(&self, call: &str, fields: &str) -> Value {
        self.get(&format!("mutation {{ {call} {{ {fields} {ERRORS} }} }}")).await
    }

    pub async fn local_identity(&self) -> Value {
        self.get("{ me { identities(type: LOCAL) { id identifier } } }").await["identities"][0]
            .take()
    }

    pub async fn inbox(&self) -> Vec<String> {
        let page = self.get("{ notifications(first: 100) { nodes { kind } } }").await;
        pluck(&page["nodes"], "kind").into_iter().map(str::to_owned).collect()
    }

    /// Under the local identity, unless the input names another.
    pub async fn create_draft(&self, input: Value) -> Value {
        let input = with(json!({ "identityId": self.local_identity().await["id"] }), input);
        let query = format!(
            "mutation($input: DraftCreateInput!) {{ draftCreate(input: $input) {{ {DRAFT} {ERRORS} }} }}"
        );
        self.run(&query, json!({ "input": input })).await
    }

    pub async fn new_draft(&self, input: Value) -> Value {
        succeeded(self.create_draft(input).await, "draft")
    }

    /// Saves a change made to `seen`, and returns the payload.
    pub async fn save(&self, seen: &Value, input: Value) -> Value {
        let query = format!(
            "mutation($id: ID!, $base: Int!, $input: DraftUpdateInput!) {{
                draftUpdate(id: $id, baseRevision: $base, input: $input) {{ {DRAFT} {ERRORS} }} }}"
        );
        self.run(&query, json!({ "id": seen["id"], "base": seen["revision"], "input": input }))
            .await
    }

    pub async fn saved(&self, seen: &Value, input: Value) -> Value {
        succeeded(self.save(seen, input).await, "draft")
    }

    /// Runs a mutation that takes the draft's id and `arguments`.
    pub async fn on_draft(&self, mutation: &str, draft: &Value, arguments: &str) -> Value {
        let fields = if mutation == "draftDelete" { "deletedId" } else { DRAFT };
        self.mutate(&format!("{mutation}(id: {} {arguments})", draft["id"]), fields).await
    }

    pub async fn draft(&self, draft: &Value, fields: &str) -> Value {
        self.get(&format!("{{ draft(id: {}) {{ {fields} }} }}", draft["id"])).await
    }

    pub async fn send(&self, draft: &Value) -> Value {
        self.on_draft("draftSend", draft, &format!("revision: {}", draft["revision"])).await
    }

    /// Waits for a status, and returns how the send stands.
    pub async fn until(&self, draft: &Value, status: &str) -> Value {
        let fields = "id revision status sentAt sentCopyError deliveries { address status attempts lastError }";
        super::eventually(status, async || {
            Some(self.draft(draft, fields).await).filter(|draft| draft["status"] == status)
        })
        .await
    }

    /// A TEST notification, unless the input says otherwise. Returns the payload.
    pub async fn enqueue(&self, input: Value) -> Value {
        let query = format!(
            "mutation($input: NotificationEnqueueInput!) {{ notificationEnqueue(input: $input) {{
                notification {{ id title text languages user {{ id }} deliveries {{ address status }} }} {ERRORS} }} }}"
        );
        self.run(&query, json!({ "input": with(json!({ "kind": "TEST" }), input) })).await
    }

    pub async fn upload(
        &self,
        draft: &Value,
        name: &str,
        content_type: &str,
        content: &[u8],
    ) -> Reply {
        self.upload_as("attachment", draft, name, content_type, content).await
    }

    /// Posts a file as a browser does.
    pub async fn upload_as(
        &self,
        field: &str,
        draft: &Value,
        name: &str,
        content_type: &str,
        content: &[u8],
    ) -> Reply {
        let head = format!(
            "--cut\r\nContent-Disposition: form-data; name=\"{field}\"; filename=\"{name}\"\r\nContent-Type: {content_type}\r\n\r\n"
        );
        let request = self
            .request(Method::POST, &format!("/api/v2/messages/{}/attachments", text(&draft["id"])));
        let request = request.header("content-type", "multipart/form-data; boundary=cut");
        Reply::of(request.body([head.as_bytes(), content, b"\r\n--cut--\r\n"].concat())).await
    }

    /// `mutation` is `identityCreate` or `identityUpsert`.
    pub async fn submit_identity(&self, mutation: &str, input: Value, skip_check: bool) -> Value {
        let query = format!(
            "mutation($input: IdentityCreateInput!) {{ {mutation}(input: $input, skipCheck: {skip_check}) {{ {IDENTITY} {ERRORS} }} }}"
        );
        self.run(&query, json!({ "input": input })).await
    }

    pub async fn add_identity(&self, input: Value) -> Value {
        self.submit_identity("identityCreate", input, false).await
    }

    pub async fn new_identity(&self, input: Value) -> Value {
        succeeded(self.add_identity(input).await, "identity")
    }

    /// One whose servers are never tried.
    pub async fn unchecked_identity(&self, identifier: &str) -> Value {
        let imap = json!({ "host": "localhost", "port": 993, "password": "stored-secret" });
        let input = json!({ "identifier": identifier, "protocol": "IMAP", "imap": imap, "smtp": { "host": "localhost", "port": 587 } });
        succeeded(self.submit_identity("identityCreate", input, true).await, "identity")
    }

    pub async fn update_identity(&self, identity: &Value, input: Value) -> Value {
        let query = format!(
            "mutation($id: ID!, $input: IdentityUpdateInput!) {{ identityUpdate(id: $id, input: $input) {{ {IDENTITY} {ERRORS} }} }}"
        );
        self.run(&query, json!({ "id": identity["id"], "input": input })).await
    }

    pub async fn oauth_begin(&self, provider: &str) -> url::Url {
        let payload = self
            .mutate(
                &format!("oauthBegin(provider: \"{provider}\", loginHint: \"a&b@x.example\")"),
                "authorizationUrl",
            )
            .await;
        text(&payload["authorizationUrl"]).parse().unwrap()
    }

    /// With what the provider's redirect brought.
    pub async fn oauth_complete(&self, redirect: &url::Url) -> Value {
        let [state, code] = ["state", "code"]
            .map(|name| redirect.query_pairs().find(|(key, _)| key == name).unwrap().1);
        self.mutate(&format!("oauthComplete(state: \"{state}\", code: \"{code}\")"), IDENTITY).await
    }

    /// Runs a mutation that takes only the identity's id.
    pub async fn on_identity(&self, mutation: &str, identity: &Value) -> Value {
        self.mutate(&format!("{mutation}(id: \"{}\")", text(&identity["id"])), IDENTITY).await
    }
}

fn succeeded(mut payload: Value, field: &str) -> Value {
    assert!(refusals(&payload).is_empty(), "{payload}");
    payload[field].take()
}
