//! Giving out files: to a bearer token, and to a signed link.

use actix_web::{
    HttpRequest, HttpResponse, HttpResponseBuilder,
    body::SizedStream,
    guard::GuardContext,
    http::header::{
        self, Charset, ContentDisposition, DispositionParam, DispositionType, ExtendedValue,
    },
    web::{Bytes, Data, Path},
};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{MailUser, Problem, Reply};
use crate::{
    api::request::{authenticate, client_address},
    domain::{drafts, mail, sign_in},
    kernel::access::{Owner, Session, no_token},
    ops::Node,
    platform::{error::Error, tasks},
};

pub(super) async fn with_token(MailUser(owner): MailUser, path: Path<(String, String)>) -> Reply {
    from_draft(&owner, (&path.0, &path.1), to_save).await
}

fn signature(query: &str) -> Option<&str> {
    query.split('&').find_map(|pair| pair.strip_prefix("signature="))
}

pub(super) fn is_signed(request: &GuardContext<'_>) -> bool {
    request.head().uri.query().and_then(signature).is_some()
}

pub(super) async fn with_link(node: Data<Node>, request: HttpRequest, file: Path<String>) -> Reply {
    let proof = signature(request.query_string()).unwrap_or_default();
    let (owner, session, seconds_left) =
        sign_in::open_link(&node.sign_in, &node, &file, proof, &client_address(&request)).await?;
    let head = |name, content_type: &str| {
        let is_raster = formats::mime::pictures::is_raster(content_type);
        let mut response = head(
            name,
            content_type,
            if is_raster { DispositionType::Inline } else { DispositionType::Attachment },
        );
        response
            .insert_header((header::CACHE_CONTROL, format!("private, max-age={seconds_left}")))
            .insert_header((header::REFERRER_POLICY, "no-referrer"))
            .insert_header((header::CROSS_ORIGIN_RESOURCE_POLICY, "cross-origin"));
        response
    };
    let Some((draft_id, file_id)) = file.split_once('.') else {
        return from_mail(&node, (&owner, session), &file, head).await;
    };
    from_draft(&owner, (draft_id, file_id), head).await
}

pub(super) async fn mail_with_token(
    node: Data<Node>,
    request: HttpRequest,
    file: Path<String>,
) -> Reply {
    let caller = authenticate(&node, &request).await?;
    let (owner, (_, session)) = (caller.mail_owner()?, caller.session().ok_or_else(no_token)?);
    from_mail(&node, (&owner, session.clone()), &file, to_save).await
}

async fn from_draft(
    owner: &Owner,
    (draft_id, file_id): (&str, &str),
    head: impl FnOnce(String, &str) -> HttpResponseBuilder,
) -> Reply {
    let (file, pieces) = drafts::open_download(owner, draft_id, file_id).await?;
    let body = SizedStream::new(file.size.unsigned_abs(), pieces.inspect_err(Error::log));
    Ok(head(file.file_name, &file.content_type).body(body))
}

/// A failure after the first piece breaks the connection off, so that no client takes half a file for all.
async fn from_mail(
    node: &Node,
    (owner, session): (&Owner, Session),
    file: &str,
    head: impl FnOnce(String, &str) -> HttpResponseBuilder,
) -> Reply {
    let mut download = Box::pin(mail::download(&node.features.mail, owner, file))
        .await?
        .ok_or_else(Problem::not_found)?;
    let mut response = head(download.name.clone(), &download.content_type);
    let first = download.next().await?.unwrap_or_default();
    let ended =
        Box::pin(tasks::on_its_own(sign_in::until_logged_out(node.without_budget(), session)));
    let rest = stream::try_unfold((download, ended), async |(mut download, mut ended)| {
        let piece = tokio::select! {
            biased;
            () = &mut ended => None,
            piece = download.next() => piece.ok(),
        };
        let piece = piece
            .ok_or_else(|| std::io::Error::other("a download from a mail server broke off"))?;
        Ok(piece.map(|bytes| (bytes, (download, ended))))
    });
    let pieces = stream::iter([std::io::Result::Ok(first)]).chain(rest);
    Ok(response.streaming(
        pieces.try_filter(|bytes| std::future::ready(!bytes.is_empty())).map_ok(Bytes::from),
    ))
}

fn to_save(name: String, content_type: &str) -> HttpResponseBuilder {
    head(name, content_type, DispositionType::Attachment)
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
