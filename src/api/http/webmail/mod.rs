//! The webmail's page, files and configuration. The app itself is an ordinary client of the API.

use actix_web::{
    HttpRequest, HttpResponse,
    http::{
        Method,
        header::{self, AcceptEncoding, Encoding, Header},
    },
    web::Data,
};
use anyhow::{Context, ensure};
use bytes::Bytes;
use serde_json::json;

mod files;

use crate::{
    api::request::header_text,
    platform::{
        encryption::fingerprint,
        settings::{Settings, without_slash},
    },
};

/// By which a browser installs the app.
const MANIFEST: &str = "manifest.webmanifest";
const PAGE: &str = "index.html";
const CONFIG: &str = "webmail.json";
/// What is missing below these is no page of the app.
const NOT_THE_APP: [&str; 4] = ["api/", "assets/", "dev/", "graphiql"];

pub(super) struct App {
    files: files::Files,
    /// Its Content-Security-Policy.
    policy: String,
    /// Changes with any of the files.
    tag: String,
}

impl App {
    /// Where the webmail is off, it has only the configuration, for an app that is being developed.
    pub(super) fn new(all: &Settings) -> anyhow::Result<Self> {
        let (settings, mut files) = (&all.webmail, files::Files::new());
        if settings.enabled {
            ensure!(
                all.public_url.as_ref().is_none_or(|url| url.path() == "/"),
                "The webmail needs a host name of its own, and `public_url` has a path."
            );
            files = settings
                .directory
                .as_deref()
                .map_or_else(|| Ok(files::built_in()), files::in_folder)?;
            let page = files.get(PAGE).context(match settings.directory {
                Some(_) => "`webmail.directory` has no index.html. Name the folder that the app's build has filled.",
                None => "`webmail.enabled` is set, and this binary has no webmail. Install it with `--features webmail`.",
            })?;
            let page = titled(&String::from_utf8_lossy(page), &settings.name);
            let manifest = files
                .get(MANIFEST)
                .and_then(|bytes| serde_json::from_slice::<serde_json::Map<_, _>>(bytes).ok());
            // Their compressed forms hold what the build made, and not what is served.
            files.retain(|name, _| {
                ![PAGE, CONFIG, MANIFEST].iter().any(|own| name.starts_with(own))
            });
            if let Some(mut manifest) = manifest {
                manifest.insert("name".to_owned(), settings.name.as_str().into());
                files.insert(MANIFEST.to_owned(), json!(manifest).to_string().into());
            }
            files.insert(PAGE.to_owned(), page.into());
        }

        let mut logo = None;
        if let Some(file) = &settings.logo_file {
            let kind =
                mime_guess::from_path(file).first().filter(|kind| kind.type_() == mime::IMAGE);
            let ending = kind
                .and(file.extension())
                .context("`webmail.logo_file` must end in .png, .jpg, .webp or .svg")?;
            let bytes = std::fs::read(file)
                .with_context(|| format!("`webmail.logo_file`: cannot read {}", file.display()))?;
            let name = format!("webmail-logo.{}", ending.to_string_lossy());
            logo = Some(format!("/{name}"));
            files.insert(name, bytes.into());
        }
        let issuer = all.keycloak.issuer.as_ref();
        let config = json!({
            "name": settings.name,
            "logoUrl": logo,
            "issuer": issuer.map(without_slash),
            "clientId": settings.client_id,
            "adminRole": all.keycloak.roles.admin,
            "features": { "signup": all.accounts.signup, "passwordReset": all.accounts.credential_reset },
        });
        files.insert(CONFIG.to_owned(), config.to_string().into());

        let keycloak = issuer.map(|url| url.origin().ascii_serialization()).unwrap_or_default();
        // Links to files name this origin, under whichever name the page was opened.
        let own = all.public_link("");
        // Mail brings its own styles and, once allowed, pictures. Its frame narrows this further.
        let policy = format!(
            "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob: https: http:; \
             font-src 'self' data:; connect-src 'self' blob: data: {own} {keycloak}; frame-src 'self'; manifest-src 'self'; worker-src 'self'; \
             form-action 'self' {keycloak}; base-uri 'none'; frame-ancestors 'none'"
        );
        let mut unhashed: Vec<_> =
            files.iter().filter(|(name, _)| !name.starts_with("assets/")).collect();
        unhashed.sort();
        let tag = format!("W/\"{}\"", fingerprint(&format!("{policy}{unhashed:?}")));
        Ok(Self { files, policy, tag })
    }

    /// The list of the documents that the app sends.
    pub(super) fn manifest(&self) -> Option<&[u8]> {
        self.files.get("persisted-documents.json").map(|bytes| &bytes[..])
    }

    fn answer(&self, request: &HttpRequest) -> Option<HttpResponse> {
        let path = request.path().trim_start_matches('/');
        let is_page = (path.is_empty() || header_text(request, "accept").contains("text/html"))
            && !NOT_THE_APP.iter().any(|start| path.starts_with(start));
        let name = if self.files.contains_key(path) { path } else { is_page.then_some(PAGE)? };
        let plain = self.files.get(name)?;

        let is_known = header_text(request, "if-none-match") == self.tag;
        let mut response = if is_known { HttpResponse::NotModified() } else { HttpResponse::Ok() };
        response
            .insert_header((header::CONTENT_SECURITY_POLICY, self.policy.as_str()))
            // The page's address holds Keycloak's code for a moment.
            .insert_header((header::REFERRER_POLICY, "no-referrer"))
            .insert_header((header::VARY, "Accept-Encoding"));
        // The build names these after their content.
        if name.starts_with("assets/") {
            response.insert_header((header::CACHE_CONTROL, "public, max-age=31536000, immutable"));
        } else {
            response
                .insert_header((header::CACHE_CONTROL, "no-cache"))
                .insert_header((header::ETAG, self.tag.as_str()));
        }
        if is_known {
            return Some(response.finish());
        }
        let kind = mime_guess::from_path(name).first_or_octet_stream();
        let charset = if kind.type_() == mime::TEXT { "; charset=utf-8" } else { "" };
        response.content_type(format!("{kind}{charset}"));
        Some(match self.compressed(request, name) {
            Some((encoding, bytes)) => {
                response.insert_header((header::CONTENT_ENCODING, encoding.to_string())).body(bytes)
            }
            None => response.body(plain.clone()),
        })
    }

    fn compressed(&self, request: &HttpRequest, name: &str) -> Option<(Encoding, Bytes)> {
        let accepted = AcceptEncoding::parse(request).ok()?;
        [(Encoding::brotli(), "br"), (Encoding::gzip(), "gz")].into_iter().find_map(
            |(encoding, ending)| {
                let bytes = self.files.get(&format!("{name}.{ending}"))?.clone();
                (accepted.negotiate(std::iter::once(&encoding)).as_ref() == Some(&encoding))
                    .then_some((encoding, bytes))
            },
        )
    }
}

/// For a request that no route has taken.
pub(super) async fn serve(request: HttpRequest) -> HttpResponse {
    let app = request.app_data::<Option<Data<App>>>().and_then(Option::as_ref);
    let app = app.filter(|_| [Method::GET, Method::HEAD].contains(request.method()));
    match app.and_then(|app| app.answer(&request)) {
        Some(response) => response,
        None => super::not_found(),
    }
}

fn titled(page: &str, name: &str) -> String {
    let around = page.split_once("<title>").zip(page.split_once("</title>"));
    let name = name.replace('&', "&amp;").replace('<', "&lt;");
    around.map_or_else(
        || page.to_owned(),
        |((before, _), (_, after))| format!("{before}<title>{name}</title>{after}"),
    )
}
