//! `/graphiql`: the page, and the editor's files where we serve them ourselves.

use std::collections::HashMap;

use actix_web::{
    HttpResponse,
    http::header,
    web::{self, Data, ServiceConfig},
};
use anyhow::Context;
use bytes::Bytes;
use serde::Deserialize;
use serde_json::{Value, json};

use super::dev_token;
use crate::{
    api::request::failure,
    ops::{Node, dev::DEV_USER},
    platform::settings::{Settings, without_slash},
};

const CDN: &str = "https://cdn.jsdelivr.net";

/// One of the editor's pinned files.
#[derive(Deserialize)]
struct EditorFile {
    package: String,
    version: String,
    path: String,
    integrity: String,
}

pub(super) struct Page {
    config: Value,
    /// Its Content-Security-Policy.
    policy: String,
    /// By their path below `/graphiql/`. Nothing is read from disk on a request's word.
    files: HashMap<String, Bytes>,
}

impl Page {
    /// None where GraphiQL is off.
    pub(super) fn new(all: &Settings) -> anyhow::Result<Option<Self>> {
        let settings = &all.graphiql;
        if !settings.enabled {
            return Ok(None);
        }
        let mut files = HashMap::from([
            ("page.js".to_owned(), Bytes::from_static(include_bytes!("assets/page.js"))),
            ("sign-in.js".to_owned(), Bytes::from_static(include_bytes!("assets/sign-in.js"))),
            (
                "connection.js".to_owned(),
                Bytes::from_static(include_bytes!("assets/connection.js")),
            ),
            ("page.css".to_owned(), Bytes::from_static(include_bytes!("assets/page.css"))),
        ]);
        let mut links = Vec::new();
        for EditorFile { package, version, path, integrity } in
            serde_json::from_str::<Vec<_>>(include_str!("assets/editor.json"))?
        {
            let url = if let Some(folder) = &settings.assets_dir {
                let file = folder.join(&package).join(&path);
                let bytes = std::fs::read(&file).with_context(|| {
                    format!(
                        "`graphiql.assets_dir`: cannot read {}; install {package}@{version} there",
                        file.display()
                    )
                })?;
                files.insert(format!("assets/{package}/{path}"), bytes.into());
                format!("graphiql/assets/{package}/{path}")
            } else {
                format!("{CDN}/npm/{package}@{version}/{path}")
            };
            links.push(json!({ "url": url, "integrity": integrity }));
        }
        let examples: Vec<Value> = include_str!("assets/examples.graphql")
            .split("# --- ")
            .filter_map(|example| example.split_once('\n'))
            .map(|(name, query)| json!({ "name": name.trim(), "query": format!("{}\n", query.trim()) }))
            .collect();
        let realm = all.keycloak.issuer.as_ref().zip(settings.client_id.as_ref());
        let sign_in = realm
            .map(|(issuer, client)| json!({ "issuer": without_slash(issuer), "clientId": client }));
        let config = json!({
            "endpoint": "graphql",
            "token": null,
            "user": null,
            "signIn": sign_in,
            "examples": examples,
            "files": links,
        });
        let keycloak =
            realm.map(|(issuer, _)| format!(" {}", issuer.origin().ascii_serialization()));
        let policy = format!(
            "default-src 'none'; script-src 'self' {CDN}; style-src 'self' 'unsafe-inline' {CDN}; font-src data:; \
             connect-src 'self'{}; frame-ancestors 'none'; base-uri 'none'",
            keycloak.unwrap_or_default()
        );
        Ok(Some(Self { config, policy, files }))
    }
}

pub(super) fn routes(routes: &mut ServiceConfig, page: Option<Data<Page>>, is_home: bool) {
    if let Some(page) = page {
        routes
            .app_data(page)
            .service(web::resource("/graphiql").get(html))
            .service(web::resource("/graphiql/{file:.+}").get(file));
        if is_home {
            routes.service(web::redirect("/", "graphiql"));
        }
    }
}

async fn html(request: actix_web::HttpRequest, page: Data<Page>, node: Data<Node>) -> HttpResponse {
    let mut config = page.config.clone();
    if let Some(token) = dev_token::token(&request, &node) {
        config["token"] = token.into();
        config["user"] = DEV_USER.into();
    }

    // Escaped, so that no text in it can close the script element that it stands in.
    let config = config.to_string().replace('<', "\\u003c");
    HttpResponse::Ok()
        .content_type(mime::TEXT_HTML_UTF_8)
        .insert_header((header::CONTENT_SECURITY_POLICY, page.policy.as_str()))
        // Its address holds Keycloak's code for a moment.
        .insert_header((header::REFERRER_POLICY, "no-referrer"))
        .body(include_str!("assets/page.html").replace("__CONFIG__", &config))
}

async fn file(page: Data<Page>, name: web::Path<String>) -> HttpResponse {
    let Some(bytes) = page.files.get(name.as_str()) else {
        return failure::plain(actix_web::http::StatusCode::NOT_FOUND, "There is no such file.");
    };
    let is_style = name.rsplit('.').next() == Some("css");
    HttpResponse::Ok()
        .content_type(if is_style {
            mime::TEXT_CSS_UTF_8
        } else {
            mime::APPLICATION_JAVASCRIPT_UTF_8
        })
        .body(bytes.clone())
}
