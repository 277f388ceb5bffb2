//! Giving out files: to a bearer token, and to a signed link.

use actix_web::{
    HttpRequest, HttpResponse, HttpResponseBuilder,
    http::header::{
        self, Charset, ContentDisposition, DispositionParam, DispositionType, ExtendedValue,
    },
    web::{Data, Path},
};

use super::{Person, Problem, Reply};
use crate::{
    api::request::client_address,
    domain::{app::App, drafts, sign_in},
};

/// No browser runs a script in these.
const RASTER: [&str; 6] =
    ["image/png", "image/jpeg", "image/gif", "image/webp", "image/avif", "image/bmp"];

pub async fn with_token(Person(owner): Person, path: Path<(String, String)>) -> Reply {
    let (file, content) = drafts::download(&owner, &path.0, &path.1).await?;
    Ok(head(file.file_name, &file.content_type, DispositionType::Attachment).body(content))
}

pub async fn with_link(
    app: Data<App>,
    request: HttpRequest,
    path: Path<(String, String)>,
) -> Reply {
    let (owner, seconds_left) =
        sign_in::open_link(&app, &path.0, &path.1, &client_address(&request)).await?;
    let (draft_id, file_id) = path.0.split_once('.').ok_or_else(Problem::not_found)?;
    let (file, content) = drafts::download(&owner, draft_id, file_id).await?;
    let is_raster = RASTER.contains(&file.content_type.split(';').next().unwrap_or_default());
    Ok(head(
        file.file_name,
        &file.content_type,
        if is_raster { DispositionType::Inline } else { DispositionType::Attachment },
    )
    .insert_header((header::CACHE_CONTROL, format!("private, max-age={seconds_left}")))
    .insert_header((header::REFERRER_POLICY, "no-referrer"))
    .insert_header((header::CROSS_ORIGIN_RESOURCE_POLICY, "cross-origin"))
    .body(content))
}

fn head(name: String, content_type: &str, disposition: DispositionType) -> HttpResponseBuilder {
    let ascii = name.replace(|c: char| !c.is_ascii() || c == '%', "_");
    let exact = ExtendedValue {
        charset: Charset::Ext("UTF-8".to_owned()),
        language_tag: None,
        value: name.into_bytes(),
    };
    let parameters = vec![DispositionParam::Filename(ascii), DispositionParam::FilenameExt(exact)];
    let mut response = HttpResponse::Ok();
    response
        .content_type(content_type)
        .insert_header(ContentDisposition { disposition, parameters })
        .insert_header((header::CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'"));
    response
}
