//! Errors as HTTP statuses and headers. Each API adds its own body.

use actix_web::{
    HttpResponse, HttpResponseBuilder,
    http::{StatusCode, header},
};

use crate::platform::error::Error;

pub(crate) fn status(error: &Error) -> StatusCode {
    match error {
        Error::Refused(_) => StatusCode::UNPROCESSABLE_ENTITY,
        Error::Unauthenticated(_) => StatusCode::UNAUTHORIZED,
        Error::Forbidden(_) => StatusCode::FORBIDDEN,
        Error::BadInput(_) => StatusCode::BAD_REQUEST,
        Error::LimitExceeded(_) => StatusCode::PAYLOAD_TOO_LARGE,
        Error::RateLimited { .. } => StatusCode::TOO_MANY_REQUESTS,
        Error::Unavailable(_) => StatusCode::SERVICE_UNAVAILABLE,
        Error::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

pub(crate) fn head(error: &Error) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(status(error));
    match error {
        Error::Unauthenticated(_) => response.insert_header((
            header::WWW_AUTHENTICATE,
            r#"Bearer realm="postern", error="invalid_token""#,
        )),
        Error::RateLimited { wait, .. } => {
            response.insert_header((header::RETRY_AFTER, wait.as_secs() + 1))
        }
        Error::Unavailable(_) => response.insert_header((header::RETRY_AFTER, 2)),
        _ => &mut response,
    };
    response
}

pub(crate) fn plain(status: StatusCode, message: &str) -> HttpResponse {
    HttpResponse::build(status).content_type(mime::TEXT_PLAIN_UTF_8).body(format!("{message}\n"))
}
