//! Failures in Caliopen's envelope: `{"errors": [{"code", "message"}]}`.

use actix_web::{
    HttpResponse, ResponseError,
    body::BoxBody,
    dev::ServiceResponse,
    http::{
        StatusCode,
        header::{CONTENT_TYPE, HeaderValue},
    },
    middleware::ErrorHandlerResponse,
};
use serde_json::{Value, json};

use crate::{
    api::request::failure,
    domain::mail::MailError,
    platform::error::{Code, Error, UserError, reason},
};

/// The code by which Caliopen's client knows an identity that exists already.
const DUPLICATE: u16 = 6;

#[derive(Debug, thiserror::Error)]
#[error("{error}")]
pub(super) struct Problem {
    error: Error,
    status: StatusCode,
}

impl Problem {
    pub(super) fn invalid(message: &str) -> Self {
        Code::Invalid.because(reason!(REQUEST_INVALID, "{detail}", detail = message)).into()
    }

    pub(super) fn not_found() -> Self {
        Code::NotFound.at("id", reason!(OBJECT_NOT_FOUND, "You have no such object.")).into()
    }

    /// For routes on which the client knows only 422 for what the person can fix.
    pub(super) fn unprocessable(error: Error) -> Self {
        let problem = Self::from(error);
        let is_refusal =
            matches!(problem.error, Error::Refused(_)) && problem.status != StatusCode::NOT_FOUND;
        Self {
            status: if is_refusal { StatusCode::UNPROCESSABLE_ENTITY } else { problem.status },
            ..problem
        }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        error.log();
        let refusal = if let Error::Refused(errors) = &error { errors.first() } else { None };
        let status = match refusal.map(|refusal| (refusal.code, refusal.field.as_deref())) {
            Some((Code::NotFound, Some("id" | "attachmentId"))) => StatusCode::NOT_FOUND,
            Some((Code::Conflict, _)) => StatusCode::CONFLICT,
            Some((Code::TooLarge, Some("attachment"))) => StatusCode::PAYLOAD_TOO_LARGE,
            _ => failure::status(&error),
        };
        Self { error, status }
    }
}

impl From<MailError> for Problem {
    fn from(error: MailError) -> Self {
        match error {
            MailError::Ours(error) => error.into(),
            MailError::Account(failure) => Self {
                error: Code::ConnectionFailed.because(failure.reason()).into(),
                status: StatusCode::BAD_GATEWAY,
            },
        }
    }
}

impl From<UserError> for Problem {
    fn from(error: UserError) -> Self {
        Error::from(error).into()
    }
}

impl ResponseError for Problem {
    fn status_code(&self) -> StatusCode {
        self.status
    }

    fn error_response(&self) -> HttpResponse {
        let code = self.status.as_u16();
        let entry = |error: &UserError| {
            let field = error.field.as_deref().map(|field| field.trim_start_matches("input."));
            json!({ "code": if error.code == Code::Duplicate { DUPLICATE } else { code }, "message": error.reason.message, "reason": error.reason.name, "values": error.reason.values, "field": field })
        };
        let errors: Vec<Value> = match &self.error {
            Error::Refused(errors) => errors.iter().map(entry).collect(),
            other => vec![json!({ "code": code, "message": other.to_string() })],
        };
        failure::head(&self.error).status(self.status).json(json!({ "errors": errors }))
    }
}

/// For the failures that no handler of ours words, such as an unknown path or method. The client
/// takes even a 404 only in the envelope.
#[expect(clippy::unnecessary_wraps, reason = "the library asks for this signature")]
pub(crate) fn in_envelope<B>(
    response: ServiceResponse<B>,
) -> actix_web::Result<ErrorHandlerResponse<B>> {
    let is_rest =
        ["/api/v1", "/api/v2"].iter().any(|root| response.request().path().starts_with(root));
    let json = HeaderValue::from_static("application/json");
    if !is_rest || response.headers().get(CONTENT_TYPE) == Some(&json) {
        return Ok(ErrorHandlerResponse::Response(response.map_into_left_body()));
    }
    let message = match response.status() {
        StatusCode::NOT_FOUND => {
            "Postern does not serve this path. /api/v2/openapi.json lists those that it does."
        }
        StatusCode::METHOD_NOT_ALLOWED => "Postern does not serve this method at this path.",
        other => other.canonical_reason().unwrap_or("The request is refused."),
    };
    let body = json!({ "errors": [{ "code": response.status().as_u16(), "message": message }] })
        .to_string();
    let response = response.map_body(|head, _| {
        head.headers.insert(CONTENT_TYPE, json);
        BoxBody::new(body)
    });
    Ok(ErrorHandlerResponse::Response(response.map_into_right_body()))
}
