//! What a token proves, and the handles through which a [`Caller`] reaches data.

mod caller;
mod live_tokens;
mod session;

pub(crate) use caller::{
    Admin, Caller, Notifier, OutboxWatcher, Owner, Sender, Viewer, Visitor, no_token,
};
pub(crate) use live_tokens::LiveTokens;
pub(crate) use session::{CLOCK_SKEW, LIGHTWEIGHT, Profile, Session, Token, session_digest};
