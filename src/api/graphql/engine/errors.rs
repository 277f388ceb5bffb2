//! Errors as they stand in a reply.

use apollo_compiler::{
    diagnostic::Diagnostic,
    parser::{SourceMap, SourceSpan},
    validation::DiagnosticData,
};
use async_graphql::{Pos, ServerError};

use crate::platform::error::Error;

/// Why a request is refused before anything runs. Never empty.
pub(crate) type Errors = Vec<ServerError>;

/// One short document can hold thousands of mistakes.
pub(super) const MOST_REPORTED: usize = 20;

pub(crate) fn server_error(error: Error) -> ServerError {
    let async_graphql::Error { message, extensions, .. } = error.into();
    ServerError { extensions, ..ServerError::new(message, None) }
}

pub(super) fn refusal(error: Error) -> Errors {
    vec![server_error(error)]
}

pub(super) fn is_outage(error: &ServerError) -> bool {
    error.extensions.as_ref().and_then(|all| all.get("code")) == Some(&"UNAVAILABLE".into())
}

pub(super) fn position(place: Option<SourceSpan>, sources: &SourceMap) -> Option<Pos> {
    let start = place?.line_column(sources)?;
    Some(Pos { line: start.line, column: start.column })
}

/// The library's messages name a value's kind and never quote it, so they hold no password.
pub(super) fn reported<'a>(found: impl Iterator<Item = Diagnostic<'a, DiagnosticData>>) -> Errors {
    let error = |one: Diagnostic<'_, DiagnosticData>| {
        let place = one.line_column_range().map(|range| range.start);
        let place = place.map(|start| Pos { line: start.line, column: start.column });
        ServerError::new(one.error.to_string(), place)
    };
    found.take(MOST_REPORTED).map(error).collect()
}

/// Gives a code to the errors about the document, and the request id to those that only the log
/// can explain.
pub(crate) fn complete_errors(errors: &mut [ServerError], request_id: &str) {
    for error in errors {
        let extensions = error.extensions.get_or_insert_default();
        match extensions.get("code") {
            None => extensions.set("code", "BAD_USER_INPUT"),
            Some(code) if *code == "INTERNAL".into() || *code == "UNAVAILABLE".into() => {
                extensions.set("requestId", request_id);
            }
            Some(_) => {}
        }
    }
}
