//! The address book as a file: in, and out.

use std::{io::Seek, pin::pin};

use actix_web::{
    HttpRequest, HttpResponse,
    http::header::{self, ContentDisposition},
    web::{Bytes, Data, Payload},
};
use async_graphql::InputType;
use futures_util::TryStreamExt;
use serde_json::{Value, json};
use tokio::{io::AsyncWriteExt, sync::Semaphore, time::timeout};

use super::{
    Person, Problem, Reply,
    form::{self, OVERHEAD_BYTES, UPLOAD_TIME, broken, too_slow},
};
use crate::{
    api::{graphql::schema::errors::UserErrorCode, request::header_text},
    domain::groupware,
    ops::Node,
    platform::error::{Error, UserError},
};

const FILE_BYTES: usize = 100 << 20;
/// Each takes a core, and memory for what tells its cards apart. Others wait.
static IMPORTS: Semaphore = Semaphore::const_new(1);

pub(super) async fn import(
    Person(owner): Person,
    request: HttpRequest,
    payload: Payload,
    node: Data<Node>,
    budget: Data<super::UploadBudget>,
) -> Reply {
    let too_large =
        || Problem::from(Error::LimitExceeded("The file is larger than 100 MiB. Split it.".into()));
    if header_text(&request, "content-length")
        .parse()
        .is_ok_and(|bytes: usize| bytes > FILE_BYTES + OVERHEAD_BYTES)
    {
        return Err(too_large());
    }
    let on_disk = |error: std::io::Error| Error::Unavailable(error.into());
    // The file takes room on the disk and not in memory, but one limit keeps their number down too.
    let mut held = budget.0.share(owner.id());
    let receive = async {
        let (mut form, mut found) = (pin!(form::open(&node, &request, payload, FILE_BYTES)), None);
        while let Some(mut field) = form.try_next().await.map_err(|error| broken(&error))? {
            if field.name() != Some("file") {
                continue;
            }
            if found.is_some() {
                return Err(Problem::invalid("Send one file a request. Nothing was imported."));
            }
            let (mut file, mut size) =
                (tokio::fs::File::from_std(tempfile::tempfile().map_err(on_disk)?), 0);
            while let Some(chunk) = field.try_next().await.map_err(|error| broken(&error))? {
                size += chunk.len();
                (size <= FILE_BYTES).then_some(()).ok_or_else(too_large)?;
                held.grow(chunk.len() / 8)?;
                file.write_all(&chunk).await.map_err(on_disk)?;
            }
            file.flush().await.map_err(on_disk)?;
            found = Some(file.into_std().await);
        }
        found.ok_or_else(|| Problem::invalid("Send the vCards as the multipart field `file`."))
    };
    let mut file = timeout(UPLOAD_TIME, receive).await.map_err(|_| too_slow())??;
    file.rewind().map_err(on_disk)?;
    // It runs to its end, as a mutation does, even if the connection is lost.
    let work = actix_web::rt::spawn(async move {
        let (_turn, _held) = (IMPORTS.acquire().await, held);
        groupware::import_file(&owner, file).await
    });
    let report = work.await.map_err(Error::internal)??;
    let shown = |UserError { code, reason, .. }| json!({ "code": UserErrorCode::from(code).to_value(), "message": reason.message, "reason": reason.name, "values": reason.values });
    let errors: Vec<Value> = report.errors.into_iter().map(shown).collect();
    Ok(HttpResponse::Ok().json(json!({ "created": report.created, "updated": report.updated, "unchanged": report.unchanged, "userErrors": errors })))
}

/// A failure breaks the connection off, so that no client takes half a book for all.
pub(super) async fn export(Person(owner): Person) -> HttpResponse {
    HttpResponse::Ok()
        .content_type("text/vcard; charset=utf-8")
        .insert_header(ContentDisposition::attachment("contacts.vcf"))
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .streaming(groupware::export(owner).inspect_err(Error::log).map_ok(Bytes::from))
}
