//! Receiving a multipart body, within a size and a time.

use std::time::Duration;

use actix_multipart::Multipart;
use actix_web::{HttpRequest, error::PayloadError, web::Payload};
use futures_util::{StreamExt, stream};
use tokio::time::timeout;

use super::Problem;
use crate::{ops::Node, platform::error::Error};

/// For the multipart framing and any other fields.
pub(super) const OVERHEAD_BYTES: usize = 1 << 20;
pub(super) const UPLOAD_TIME: Duration = Duration::from_mins(15);

pub(super) fn open(
    node: &Node,
    request: &HttpRequest,
    payload: Payload,
    file_bytes: usize,
) -> Multipart {
    let mut left = file_bytes.saturating_add(OVERHEAD_BYTES);
    let patience = node.settings.limits.slow_reader;
    // Around the whole body, so that a stall in the framing counts as one in the file does.
    let timely = stream::unfold(payload, move |mut payload| async move {
        let chunk = timeout(patience, payload.next()).await;
        Some((chunk.unwrap_or_else(|stall| Some(Err(PayloadError::Io(stall.into()))))?, payload))
    });
    let bounded = timely.fuse().map(move |chunk| {
        left = left
            .checked_sub(chunk.as_ref().map_or(0, bytes::Bytes::len))
            .ok_or(PayloadError::Overflow)?;
        chunk
    });
    Multipart::new(request.headers(), bounded)
}

pub(super) fn broken(error: &actix_multipart::MultipartError) -> Problem {
    match error {
        actix_multipart::MultipartError::Payload(PayloadError::Overflow) => {
            Error::LimitExceeded("The upload is too large.".into()).into()
        }
        actix_multipart::MultipartError::Payload(PayloadError::Io(error))
            if error.kind() == std::io::ErrorKind::TimedOut =>
        {
            too_slow()
        }
        other => Error::BadInput(format!("The body is not complete multipart/form-data: {other}."))
            .into(),
    }
}

pub(super) fn too_slow() -> Problem {
    Error::BadInput("The upload came too slowly.".into()).into()
}
