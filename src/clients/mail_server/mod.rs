//! What the clients of mail servers share: connecting, signing in, and failing.

use entity::identity::CheckOutcome;
use secrecy::{ExposeSecret, SecretString};

pub(crate) mod connector;
pub(crate) mod exchange;
pub(crate) mod guard;
pub(crate) mod store;
mod url;

pub(crate) use connector::Connector;

pub(crate) use self::url::{SIEVE_PORT, parse_url};
use crate::platform::{
    error::{Code, Reason, reason},
    validation,
};

/// Why a talk with a server ended early.
#[derive(Clone, Debug)]
pub struct Failure {
    pub outcome: CheckOutcome,
    pub message: String,
    /// The server said that trying again will not help.
    pub is_permanent: bool,
    /// The fault is the operator's.
    pub is_ours: bool,
    pub cause: Cause,
}

/// Those that call for a step of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Other,
    /// The server takes no further connection.
    TooManyConnections,
    /// It can search only for ASCII.
    Charset,
    /// The account's quota is used up.
    Full,
    /// It has an internal error, as when it cannot read one mail's file.
    ServerFault,
    /// A sign-in was refused with no word of why, so that the password may be right.
    UnclearRefusal,
    /// A master login is right, and may not act for this user.
    NotAuthorized,
    /// The server has no way to sign in with this kind of secret.
    NoMechanism,
    /// The server hangs up on a token this long.
    TokenTooLong,
    /// The site's store wants the person's own token, and this node has none that it takes.
    NeedsToken,
}

impl Failure {
    pub fn new(outcome: CheckOutcome, message: impl AsRef<str>) -> Self {
        Self {
            outcome,
            message: validation::tidy(&without_timing(message.as_ref())),
            is_permanent: false,
            is_ours: false,
            cause: Cause::Other,
        }
    }

    #[must_use]
    pub fn caused_by(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    pub fn late() -> Self {
        Self::new(CheckOutcome::TimedOut, "Time ran out waiting for the mail server.")
    }

    #[must_use]
    pub fn permanent(self) -> Self {
        Self { is_permanent: true, ..self }
    }

    /// Waiting fixes none of these, and trying a refused password again gets an account locked.
    #[must_use]
    pub fn permanent_if_settings_are_wrong(self) -> Self {
        use CheckOutcome::{
            BadCertificate, HostNotAllowed, LoginRefused, NeedsSignIn, WrongSecurity,
        };
        let is_wrong = matches!(
            self.outcome,
            HostNotAllowed | WrongSecurity | BadCertificate | LoginRefused | NeedsSignIn
        );
        if is_wrong { self.permanent() } else { self }
    }

    pub(crate) fn reason(&self) -> Reason {
        if self.cause == Cause::Full {
            return reason!(
                MAILBOX_FULL,
                "The mail account is full. Erase some mail, and try again."
            );
        }
        reason_of(self.outcome, &self.message)
    }

    /// For a change that the server has not made.
    pub(crate) fn code(&self) -> Code {
        if self.cause == Cause::Full { Code::TooLarge } else { Code::ConnectionFailed }
    }

    pub fn temporary(answer: &str) -> Self {
        Self::new(
            CheckOutcome::Unreachable,
            format!("The server cannot serve for the moment: {answer}"),
        )
    }
}

/// Dovecot ends its answers with such as `(0.001 + 0.000 secs)`.
fn without_timing(text: &str) -> String {
    let parts = text
        .rsplit_once(" (")
        .and_then(|(before, rest)| Some((before, rest.split_once(" secs)")?)));
    match parts {
        Some((before, (times, after))) if !times.contains(char::is_alphabetic) => {
            format!("{before}{after}")
        }
        _ => text.to_owned(),
    }
}

/// `detail` says it in English, perhaps in the server's own words.
pub(crate) fn reason_of(outcome: CheckOutcome, detail: &str) -> Reason {
    match outcome {
        CheckOutcome::HostNotAllowed => reason!(SERVER_NOT_ALLOWED, "{detail}", detail = detail),
        CheckOutcome::HostNotFound => reason!(SERVER_NOT_FOUND, "{detail}", detail = detail),
        CheckOutcome::Unreachable => reason!(SERVER_UNREACHABLE, "{detail}", detail = detail),
        CheckOutcome::TimedOut => reason!(SERVER_TIMED_OUT, "{detail}", detail = detail),
        CheckOutcome::WrongSecurity => reason!(SERVER_WRONG_SECURITY, "{detail}", detail = detail),
        CheckOutcome::BadCertificate => {
            reason!(SERVER_BAD_CERTIFICATE, "{detail}", detail = detail)
        }
        CheckOutcome::LoginRefused => reason!(SERVER_LOGIN_REFUSED, "{detail}", detail = detail),
        CheckOutcome::NeedsSignIn => reason!(SERVER_NEEDS_SIGN_IN, "{detail}", detail = detail),
        CheckOutcome::ProtocolError | CheckOutcome::Ok => {
            reason!(SERVER_REFUSED, "{detail}", detail = detail)
        }
    }
}

/// What a server is signed in to with.
#[derive(Clone)]
pub(crate) enum Credential {
    Password(SecretString),
    /// An OAuth access token.
    Bearer(SecretString),
}

impl Credential {
    /// A server's answer to a sign-in, less the secret if it repeats it: answers are stored and shown.
    pub(crate) fn hidden_in(&self, answer: &str) -> String {
        let (Self::Password(secret) | Self::Bearer(secret)) = self;
        answer.replace(secret.expose_secret(), "…")
    }
}

pub(crate) fn sasl_plain(username: &str, password: &SecretString) -> String {
    format!("\0{username}\0{}", password.expose_secret())
}

pub(crate) fn sasl_xoauth2(username: &str, token: &SecretString) -> String {
    format!("user={username}\x01auth=Bearer {}\x01\x01", token.expose_secret())
}

/// RFC 7628.
pub(crate) fn sasl_oauthbearer(server: &entity::identity::Server, token: &SecretString) -> String {
    let name = server.username.replace('=', "=3D").replace(',', "=2C");
    format!(
        "n,a={name},\x01host={}\x01port={}\x01auth=Bearer {}\x01\x01",
        server.host,
        server.port,
        token.expose_secret()
    )
}

/// What a client says to the challenge in which a server explains its refusal of a token.
pub(crate) fn last_word(mechanism: &str) -> &'static str {
    if mechanism == "OAUTHBEARER" { "\x01" } else { "" }
}
