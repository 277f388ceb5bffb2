//! One line of set-up for a test: a gateway with its own database, mock realm and mock relay.

use std::{sync::LazyLock, time::Duration};

use serde_json::Value;
use tokio_rustls::rustls::ClientConfig;

pub mod bucket;
pub mod cable;
mod client;
mod database;
mod gateway;
pub mod ledger;
pub mod mock_http;
pub mod mock_mail;
mod mock_realm;
mod process;
pub mod readers;
pub mod subscriber;

pub use client::{Client, Reply};
pub use database::Database;
pub use gateway::{Gateway, Site};
pub use mock_realm::MockRealm;
pub use process::{Process, postern};

/// Waits for what another task or process will do. The limit only keeps a failure from hanging.
pub async fn eventually<T>(what: &str, mut attempt: impl AsyncFnMut() -> Option<T>) -> T {
    let deadline = tokio::time::Instant::now() + Duration::from_mins(2);
    loop {
        if let Some(found) = attempt().await {
            return found;
        }
        assert!(tokio::time::Instant::now() < deadline, "gave up waiting for {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

pub fn http() -> reqwest::Client {
    static TLS: LazyLock<ClientConfig> =
        LazyLock::new(|| postern::testing::client_config(None).unwrap());
    reqwest::Client::builder()
        .tls_backend_preconfigured(TLS.clone())
        .no_proxy()
        // Well within the time after which the gateway closes one.
        .pool_idle_timeout(std::time::Duration::from_secs(2))
        .redirect(reqwest::redirect::Policy::none())
        .build()
        .unwrap()
}

/// A name that no other test uses.
pub fn unique(prefix: &str) -> String {
    format!("{prefix}{}", &uuid::Uuid::new_v4().simple().to_string()[..12])
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}"))
}

/// One text field of each item of a list.
pub fn pluck<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    items(list).iter().map(|item| text(&item[field])).collect()
}

/// A payload's user errors, as `CODE field.path`.
pub fn refusals(payload: &Value) -> Vec<String> {
    let describe = |error: &Value| {
        let path: Vec<&str> = error["field"].as_array().into_iter().flatten().map(text).collect();
        format!("{} {}", text(&error["code"]), path.join(".")).trim().to_owned()
    };
    items(&payload["userErrors"]).iter().map(describe).collect()
}

/// Lays `changes` over an object. A null removes the field.
pub fn with(mut object: Value, changes: Value) -> Value {
    let (Value::Object(fields), Value::Object(changes)) = (&mut object, changes) else {
        panic!("not objects")
    };
    for (name, value) in changes {
        match value {
            Value::Null => fields.remove(&name),
            value => fields.insert(name, value),
        };
    }
    object
}

/// Participants of the type TO.
pub fn to(addresses: &[&str]) -> Value {
    addresses
        .iter()
        .map(|address| serde_json::json!({ "type": "TO", "address": address }))
        .collect()
}
