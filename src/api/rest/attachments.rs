//! Uploading and removing files. GraphQL's `uploadUrl` leads here too.

use std::pin::pin;

use actix_multipart::Field;
use actix_web::{
    HttpRequest, HttpResponse,
    http::header::{self, ContentDisposition},
    web::{Data, Path, Payload},
};
use entity::draft::Attachment;
use futures_util::TryStreamExt;
use serde_json::{Value, json};
use tokio::time::timeout;

use super::{
    MailUser, Problem, Reply, created,
    form::{self, OVERHEAD_BYTES, UPLOAD_TIME, broken, too_slow},
};
use crate::{
    domain::drafts::{self, Upload, UploadLimit},
    kernel::files::Incoming,
    ops::Node,
    platform::limits::shared_limit::{Reservation, SharedLimit},
};

/// The memory that all of a node's uploads may hold together.
pub(crate) struct UploadBudget(pub(super) SharedLimit);

impl UploadBudget {
    pub(crate) fn new(node: &Node) -> Self {
        let one_upload = usize::try_from(node.settings.limits.attachment_bytes).unwrap_or_default();
        Self(SharedLimit::for_bodies_of(one_upload.max(OVERHEAD_BYTES)))
    }
}

pub(super) async fn upload(
    MailUser(owner): MailUser,
    id: Path<String>,
    request: HttpRequest,
    payload: Payload,
    node: Data<Node>,
    budget: Data<UploadBudget>,
) -> Reply {
    let room = drafts::room(&owner, &id).await?;
    let most = usize::try_from(node.settings.limits.attachment_bytes).unwrap_or_default();
    let mut held = budget.0.share(owner.id());
    let receive = async {
        let mut form = pin!(form::open(&node, &request, payload, most));
        let (mut file, mut is_inline) = (None, false);
        while let Some(mut field) = form.try_next().await.map_err(|error| broken(&error))? {
            // A part without a name is text, or a file input that was left empty.
            let name = file_name(&field);
            if field.name() == Some("inline") && name.is_empty() {
                let value = field.bytes(16).await.ok().and_then(Result::ok).unwrap_or_default();
                is_inline |= [&b"true"[..], b"1", b"on", b"yes"].contains(&&*value);
            }
            if !matches!(field.name(), Some("attachment" | "inline")) || name.is_empty() {
                continue;
            }
            is_inline |= field.name() == Some("inline");
            if file.is_some() {
                return Err(Problem::invalid("Send one file a request. None was attached."));
            }
            let mut content = Incoming::new(&node, owner.id()).await?;
            read(&mut field, &mut content, &room, &mut held).await?;
            let content_type = field
                .headers()
                .get("content-type")
                .map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
                .unwrap_or_default();
            file = Some(Upload { name, content_type, content, is_inline: false });
        }
        file.map(|file| Upload { is_inline, ..file }).ok_or_else(|| {
            Problem::invalid(
                "Send a file, with its file name, as the multipart field `attachment` or `inline`.",
            )
        })
    };
    let upload = timeout(UPLOAD_TIME, receive).await.map_err(|_| too_slow())??;
    let (draft, file) = drafts::attach_upload(&owner, &id, upload).await?;
    let mut reply = shown(&file);
    reply["revision"] = draft.revision.into();
    Ok(created(&drafts::attachment_path(draft.id, Some(file.id)), reply))
}

/// Stops at the first byte that there is no room for.
async fn read(
    field: &mut Field,
    content: &mut Incoming,
    room: &UploadLimit,
    held: &mut Reservation,
) -> Result<(), Problem> {
    while let Some(chunk) = field.try_next().await.map_err(|error| broken(&error))? {
        room.check(content.size() + chunk.len())?;
        held.grow(content.growth(chunk.len()))?;
        content.add(chunk).await?;
    }
    Ok(())
}

fn file_name(field: &Field) -> String {
    let disposition = field.content_disposition();
    let extended = disposition
        .and_then(ContentDisposition::get_filename_ext)
        .map(|name| String::from_utf8_lossy(&name.value).into_owned());
    // Browsers write a backslash as it is, where the library reads an escape and drops it.
    let raw = field
        .headers()
        .get(header::CONTENT_DISPOSITION)
        .map(|raw| String::from_utf8_lossy(raw.as_bytes()));
    let quoted = raw.as_deref().and_then(|raw| raw.split_once("filename=\"")?.1.strip_suffix('"'));
    let literal = quoted.filter(|name| !name.contains('"') && !name.contains("\\\\"));
    // They write these three as escapes, and leave any other percent sign as it is.
    let plain = (literal.or(disposition.and_then(ContentDisposition::get_filename)))
        .map(|name| name.replace("%22", "\"").replace("%0D", "\r").replace("%0A", "\n"));
    extended.or(plain).unwrap_or_default()
}

pub(super) async fn remove(MailUser(owner): MailUser, path: Path<(String, String)>) -> Reply {
    drafts::detach(&owner, &path.0, &path.1).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub(super) fn shown(file: &Attachment) -> Value {
    let mut shown = json!({ "temp_id": file.id, "file_name": file.file_name, "content_type": file.content_type, "size": file.size });
    shown["is_inline"] = file.content_id.is_some().into();
    file.content_id.iter().for_each(|id| shown["content_id"] = id.as_str().into());
    shown
}
