//! The Admin API's errors, which come in four shapes, as user errors on the right field.

use anyhow::anyhow;
use reqwest::StatusCode;
use serde_json::Value;

use crate::platform::{
    error::{Code, Error, UserError},
    validation,
};

pub(super) fn read(status: StatusCode, body: &Value) -> Error {
    match status {
        StatusCode::NOT_FOUND if body["error"] == "User not found" => {
            Code::NotFound.at("id", "There is no such user.").into()
        }
        StatusCode::BAD_REQUEST | StatusCode::CONFLICT => {
            let all = body["errors"].as_array().map_or(std::slice::from_ref(body), Vec::as_slice);
            Error::Refused(all.iter().map(|one| user_error(status, one)).collect())
        }
        _ => Error::Unavailable(anyhow!("Keycloak's Admin API answers {status}")),
    }
}

pub(crate) fn is_no_such_user(error: &Error) -> bool {
    matches!(error, Error::Refused(errors) if errors.iter().any(|error| error.code == Code::NotFound))
}

fn user_error(status: StatusCode, body: &Value) -> UserError {
    let said = ["error_description", "errorMessage", "error"]
        .iter()
        .find_map(|name| body[name].as_str())
        .map(validation::tidy)
        .unwrap_or_default();
    let all = format!("{} {said}", body["error"]).to_lowercase();
    let field = body["field"].as_str().or_else(|| {
        ["password", "username", "email"].into_iter().find(|field| all.contains(field))
    });
    let is_taken = status == StatusCode::CONFLICT || all.contains("exists");
    let what = match field {
        Some("username") => "username",
        Some("email") => "e-mail",
        Some("firstName") => "first name",
        Some("lastName") => "last name",
        Some("password") => "password",
        Some(attribute) => {
            let (attribute, why) = (
                validation::tidy(attribute),
                if said == "error-user-attribute-required" { "requires" } else { "refuses" },
            );
            return Code::NotConfigured.because(format!(
                "The realm's user profile {why} the attribute “{attribute}” ({said}), which Postern cannot set. \
                 Set it in Keycloak, or have it required of users only."
            ));
        }
        None => "change",
    };
    let message = match said.as_str() {
        _ if is_taken => format!("Another user has this {what} already."),
        "invalid-email" | "error-invalid-email" => "This is not a mail address.".to_owned(),
        "error-user-attribute-required" => format!("The {what} must be given."),
        code if code.contains("invalid-length") => format!("The {what} is too short or too long."),
        code if code.contains("invalid-character") => {
            format!("The {what} holds a character that is not allowed.")
        }
        _ => format!("Keycloak refuses this {what}: {said}"),
    };
    UserError {
        code: if is_taken { Code::Duplicate } else { Code::Invalid },
        message,
        field: field.map(|field| format!("input.{field}")),
    }
}
