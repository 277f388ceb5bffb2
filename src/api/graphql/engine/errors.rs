//! Errors as they stand in a reply.

use async_graphql::ServerError;

use crate::platform::error::Error;

pub fn server_error(error: Error) -> ServerError {
    let async_graphql::Error { message, extensions, .. } = error.into();
    ServerError { extensions, ..ServerError::new(message, None) }
}

/// Gives a code to the library's own errors, all of which are about the request, and the request
/// id to those that only the log can explain.
pub fn complete_errors(errors: &mut [ServerError], request_id: &str) {
    for error in errors {
        // The library quotes a value of the wrong type, and apps send errors on to their trackers.
        if let Some((expected, _)) =
            error.message.split_once(", found ").filter(|(_, found)| found.contains("password"))
        {
            error.message = format!("{expected}.");
        }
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
