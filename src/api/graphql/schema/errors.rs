//! Failures as clients see them.

use async_graphql::{Enum, ErrorExtensionValues, ErrorExtensions, ID, SimpleObject, Value};

use super::marks::Cached;
use crate::platform::error::{self, Error, Reason};

/// The only way for `?` to reach the client, so no cause is shown by accident.
impl From<Error> for async_graphql::Error {
    fn from(error: Error) -> Self {
        error.log();
        Self::new(error.to_string()).extend_with(|_, extensions| {
            extensions.set("code", error.code());
            if let Some(reason) = error.reason() {
                add_reason(extensions, reason);
            }
        })
    }
}

pub(super) fn add_reason(extensions: &mut ErrorExtensionValues, reason: Reason) {
    extensions.set("reason", &*reason.name);
    extensions.set("values", Value::from_json(reason.values.into()).unwrap_or_default());
}

/// For a row that another one names, and which only an erasure during this request can have removed.
pub(super) fn missing(what: &str) -> async_graphql::Error {
    Error::internal(anyhow::anyhow!("a reply lacks its {what}")).into()
}

/// Parts a mutation's outcome into its payload. What the person cannot fix stays an error.
pub(super) fn settle<T>(
    result: error::Result<T>,
) -> async_graphql::Result<(Option<T>, Vec<UserError>)> {
    match result {
        Ok(value) => Ok((Some(value), Vec::new())),
        Err(Error::Refused(errors)) => Ok((None, errors.into_iter().map(Into::into).collect())),
        Err(error) => Err(error.into()),
    }
}

/// A failure that the person can act on. Nothing was changed.
#[derive(SimpleObject)]
#[graphql(directive = Cached::apply())]
pub(super) struct UserError {
    /// What kind of failure it is, for programs.
    pub code: UserErrorCode,
    /// What is wrong, in English.
    message: String,
    /// Names this very message, such as `ALIAS_TAKEN`, for an app to translate. The manual lists them all.
    reason: String,
    /// What the message is filled in with, by name.
    values: serde_json::Value,
    /// The path to the argument at fault, such as `["input", "participants", "2", "address"]`.
    field: Option<Vec<String>>,
}

impl From<error::UserError> for UserError {
    fn from(error: error::UserError) -> Self {
        let field = error.field.map(|path| path.split('.').map(str::to_owned).collect());
        let Reason { name, message, values } = error.reason;
        Self {
            code: error.code.into(),
            message,
            reason: name.into_owned(),
            values: values.into(),
            field,
        }
    }
}

/// The kinds of `UserError`.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "error::Code")]
pub enum UserErrorCode {
    /// A value has the wrong form, or is not allowed here.
    Invalid,
    /// The id names nothing of the caller's.
    NotFound,
    /// It exists already.
    Duplicate,
    /// It was changed elsewhere, in a way that cannot be combined with this change.
    Conflict,
    /// A limit on size or number is passed.
    TooLarge,
    /// The object's status does not allow this.
    WrongState,
    /// The draft has no TO, CC or BCC.
    NoRecipients,
    /// A participant's address is not a mail address.
    InvalidRecipient,
    /// The identity is deleted, switched off, or has no server to send through.
    IdentityUnusable,
    /// A mail server could not be signed in to. The payload's `checks` say why.
    ConnectionFailed,
    /// A link or `state` is unknown, used or expired.
    TokenInvalid,
    /// The operator has not set this feature up.
    NotConfigured,
}

/// The outcome of a deletion.
#[derive(SimpleObject)]
pub(super) struct DeletePayload {
    /// The id to drop from caches. Null if nothing was deleted.
    deleted_id: Option<ID>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}

impl DeletePayload {
    pub(super) fn new(result: error::Result<impl Into<ID>>) -> async_graphql::Result<Self> {
        let (id, user_errors) = settle(result)?;
        Ok(Self { deleted_id: id.map(Into::into), user_errors })
    }
}

/// The outcome of a mutation that has nothing to return.
#[derive(SimpleObject)]
pub(super) struct Acknowledgement {
    /// Empty on success.
    user_errors: Vec<UserError>,
}

impl Acknowledgement {
    pub(super) fn new(result: error::Result<()>) -> async_graphql::Result<Self> {
        Ok(Self { user_errors: settle(result)?.1 })
    }
}
