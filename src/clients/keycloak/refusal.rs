//! The Admin API's errors, which come in four shapes, as user errors on the right field.

use anyhow::anyhow;
use reqwest::StatusCode;
use serde_json::Value;

use crate::platform::{
    error::{Code, Error, UserError, reason},
    validation,
};

pub(super) fn read(status: StatusCode, body: &Value) -> Error {
    match status {
        StatusCode::NOT_FOUND if body["error"] == "User not found" => {
            Code::NotFound.at("id", reason!(USER_NOT_FOUND, "There is no such user.")).into()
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
            return Code::NotConfigured.because(reason!(PROFILE_ATTRIBUTE, "The realm's user profile {why} the attribute “{attribute}” ({detail}), which Postern cannot set. Set it in Keycloak, or have it required of users only.", why = why, attribute = attribute, detail = said));
        }
        None => "change",
    };
    let reason = match said.as_str() {
        _ if is_taken => {
            reason!(PROFILE_VALUE_TAKEN, "Another user has this {what} already.", what = what)
        }
        "invalid-email" | "error-invalid-email" => {
            reason!(ADDRESS_INVALID, "This is not a mail address.")
        }
        "error-user-attribute-required" => {
            reason!(PROFILE_VALUE_NEEDED, "The {what} must be given.", what = what)
        }
        code if code.contains("invalid-length") => {
            reason!(PROFILE_VALUE_LENGTH, "The {what} is too short or too long.", what = what)
        }
        code if code.contains("invalid-character") => {
            reason!(
                PROFILE_VALUE_CHARACTER,
                "The {what} holds a character that is not allowed.",
                what = what
            )
        }
        _ => reason!(
            PROFILE_VALUE_REFUSED,
            "Keycloak refuses this {what}: {detail}",
            what = what,
            detail = said
        ),
    };
    UserError {
        code: if is_taken { Code::Duplicate } else { Code::Invalid },
        reason,
        field: field.map(|field| format!("input.{field}")),
    }
}
