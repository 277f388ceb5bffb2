//! Mailing a link with which to choose a password: for a reset, or as a new user's invitation.

use chrono::TimeDelta;
use entity::{ticket::Purpose, user::Model as User};
use serde_json::Value;

use crate::{
    domain::notifications::{Event, Queued},
    kernel::{
        Kernel,
        one_time_tokens::{self, NewTicket},
        transaction::Tx,
    },
    platform::{
        clock::{Time, span},
        error::{Code, Result, UserError, reason},
        settings::without_slash,
    },
};

const RESET_LIFE: TimeDelta = TimeDelta::hours(1);
const INVITATION_LIFE: TimeDelta = TimeDelta::days(3);

pub(crate) fn app_url(kernel: &Kernel) -> Result<&str, UserError> {
    kernel.settings.app_address().map(without_slash).ok_or_else(|| {
        Code::NotConfigured
            .because(reason!(NO_APP_URL, "`app_url` is not set, so no link can be mailed."))
    })
}

/// It comes late on purpose: by then, whoever got into the mailbox may no longer be there to delete it.
pub(crate) fn notice(kernel: &Kernel, user: &User, asked_at: Time) -> Queued {
    let send_after = asked_at + span(kernel.settings.notifications.reset_notice_delay);
    Queued { send_after, ..Queued::of(Event::CredentialResetRequested, Some(user), asked_at) }
}

pub(crate) async fn invite(tx: &mut Tx, user: &User) -> Result<()> {
    mail_link(tx, user, true).await
}

pub(crate) async fn mail_link(tx: &mut Tx, user: &User, invitation: bool) -> Result<()> {
    let expires_at = tx.now + if invitation { INVITATION_LIFE } else { RESET_LIFE };
    let ticket = NewTicket {
        purpose: Purpose::Reset,
        user_id: Some(user.id.clone()),
        address: user.email.clone(),
        details: Value::Null,
        expires_at,
    };
    let link = format!(
        "{}/reset#token={}",
        app_url(&tx.kernel)?,
        one_time_tokens::issue(tx, ticket).await?
    );
    let queued = Queued::of(
        Event::CredentialReset { username: &user.username, expires_at, invitation },
        Some(user),
        tx.now,
    );
    Queued { link: Some((link.into(), expires_at)), ..queued }.write(tx).await.map(drop)
}
