//! How an operation fails, in terms that every API can translate.

use std::time::Duration;

pub(crate) use super::reason::{Reason, reason};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The text of each variant is safe to show to the caller. Causes are for the log alone.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Something that the person can fix. Nothing was changed.
    #[error("{}", .0.first().map_or("", |error| &error.reason.message))]
    Refused(Vec<UserError>),
    #[error("{0}")]
    Unauthenticated(String),
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    BadInput(String),
    #[error("{0}")]
    LimitExceeded(String),
    #[error("{}", rate_limited(what, *wait).message)]
    RateLimited { what: &'static str, wait: Duration },
    #[error("{}", .0.downcast_ref().unwrap_or(&Outage::GENERAL))]
    Unavailable(anyhow::Error),
    #[error("Internal error. Quote the request id when you report it.")]
    Internal(anyhow::Error),
}

/// What the caller is told of an [`Error::Unavailable`].
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Outage(pub &'static str);

impl Outage {
    const GENERAL: Self = Self("The service is unavailable for the moment. Try again shortly.");

    pub(crate) fn because(self, cause: anyhow::Error) -> Error {
        Error::Unavailable(cause.context(self))
    }
}

impl Error {
    pub fn internal(cause: impl Into<anyhow::Error>) -> Self {
        Self::Internal(cause.into())
    }

    /// The panic itself has been logged, with its place.
    pub fn panicked() -> Self {
        Self::Internal(anyhow::anyhow!("the request ended in a panic"))
    }

    /// For a caller whose own row is gone.
    pub fn erased() -> Self {
        Self::Unauthenticated("This account has been deleted.".into())
    }

    /// The value of `extensions.code`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Refused(_) | Self::BadInput(_) => "BAD_USER_INPUT",
            Self::Unauthenticated(_) => "UNAUTHENTICATED",
            Self::Forbidden(_) => "FORBIDDEN",
            Self::LimitExceeded(_) => "LIMIT_EXCEEDED",
            Self::RateLimited { .. } => "RATE_LIMITED",
            Self::Unavailable(_) => "UNAVAILABLE",
            Self::Internal(_) => "INTERNAL",
        }
    }

    /// For an app to translate. None where the code says all that a person needs.
    pub fn reason(&self) -> Option<Reason> {
        match self {
            Self::Refused(errors) => errors.first().map(|error| error.reason.clone()),
            Self::RateLimited { what, wait } => Some(rate_limited(what, *wait)),
            _ => None,
        }
    }

    /// Logs the cause that the caller is not shown, if there is one.
    pub fn log(&self) {
        match self {
            Self::Unavailable(cause) => tracing::warn!("unavailable: {cause:#}"),
            Self::Internal(cause) => tracing::error!("internal error: {cause:#}"),
            _ => tracing::debug!(code = self.code(), "refused"),
        }
    }

    /// A failure of the database, for one more of the callers who waited for it.
    #[must_use]
    pub fn repeated(&self) -> Self {
        match self {
            Self::Unavailable(cause) => Self::Unavailable(anyhow::anyhow!("{cause:#}")),
            Self::Internal(cause) => Self::Internal(anyhow::anyhow!("{cause:#}")),
            Self::LimitExceeded(message) => Self::LimitExceeded(message.clone()),
            other => Self::Internal(anyhow::anyhow!("{other}")),
        }
    }

    /// The whole story, for the operator's terminal.
    pub fn into_cause(self) -> anyhow::Error {
        match self {
            Self::Unavailable(cause) if cause.is::<Outage>() => {
                anyhow::anyhow!("{}", cause.root_cause())
            }
            Self::Unavailable(cause) | Self::Internal(cause) => cause,
            other => other.into(),
        }
    }
}

fn rate_limited(what: &str, wait: Duration) -> Reason {
    reason!(
        RATE_LIMITED,
        "Too many {what}. Try again in {seconds} s.",
        what = what,
        seconds = wait.as_secs() + 1
    )
}

impl From<UserError> for Error {
    fn from(error: UserError) -> Self {
        Self::Refused(vec![error])
    }
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct UserError {
    pub code: Code,
    pub reason: Reason,
    /// The path to the argument at fault, joined with dots: `input.participants.2.address`.
    pub field: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Code {
    Invalid,
    NotFound,
    Duplicate,
    Conflict,
    TooLarge,
    WrongState,
    NoRecipients,
    InvalidRecipient,
    IdentityUnusable,
    ConnectionFailed,
    TokenInvalid,
    NotConfigured,
}

impl Code {
    pub fn at(self, field: &str, reason: Reason) -> UserError {
        UserError { code: self, reason, field: Some(field.to_owned()) }
    }

    pub fn because(self, reason: Reason) -> UserError {
        UserError { code: self, reason, field: None }
    }
}
