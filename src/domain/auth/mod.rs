//! What a token proves, and the handles through which a [`Caller`] reaches data.

mod caller;
mod claims;
mod dev;
mod session;
mod verifier;

pub(super) use caller::no_token;
pub use caller::{Admin, Caller, Notifier, OutboxWatcher, Owner, Sender, Viewer, Visitor};
pub use dev::{DEV_USER, DevSigner};
pub(super) use session::session_digest;
pub use session::{Profile, Session};
pub(super) use verifier::LIGHTWEIGHT;
pub use verifier::{CLOCK_SKEW, Token, Verifier};
