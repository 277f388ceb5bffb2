//! What becomes of a mail once the draft that was begun from it is sent.

use std::sync::Arc;

use entity::identity::MailRight;
use formats::search::{ANSWERED, DELETED};

use super::{Account, Action, Mail, MailResult, Message, MessageId, Wanted, change};
use crate::{
    clients::mail_server::{
        Failure,
        exchange::{Fetch, Items, Request, What},
    },
    kernel::{Kernel, access::Owner},
    platform::error::Code,
};

const FORWARDED: &str = "$Forwarded";

/// What a draft is to the mail from which it was begun.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Reply,
    Forward,
    Continuation,
}

impl Message {
    /// What a draft keeps, so that this message is marked, or goes to Trash, once the draft is sent.
    pub(crate) fn as_origin(&self, origin: Origin) -> Option<String> {
        let flag = match origin {
            Origin::Reply => ANSWERED,
            Origin::Forward => FORWARDED,
            Origin::Continuation => DELETED,
        };
        self.attached.is_none().then(|| format!("{flag} {}", self.id.text()))
    }
}

/// A message that has moved since stays as it is.
pub(crate) async fn settle_origin(
    feature: &Arc<Mail>,
    kernel: &Kernel,
    user: Arc<entity::user::Model>,
    origin: &str,
) -> MailResult<()> {
    let Some((flag, id)) =
        origin.split_once(' ').and_then(|(flag, id)| Some((flag, MessageId::parse(id)?)))
    else {
        return Ok(());
    };
    let owner = Owner::new(kernel, user);
    let account = Account::find(feature, &owner, id.mailbox.identity).await?;
    let may_do_it = |account: &Account| {
        account.identity.allows(MailRight::Change)
            || (flag != DELETED && account.identity.allows(MailRight::Send))
    };
    let Some(account) = account.filter(may_do_it) else { return Ok(()) };
    if flag == DELETED {
        let action = Action::Delete { forever: false };
        let changed =
            Box::pin(change(feature, &owner, &[id.text()], &action, Wanted::default())).await?;
        let cut_off = changed.errors.into_iter().find(|error| error.code == Code::ConnectionFailed);
        return cut_off
            .map_or(Ok(()), |error| Err(Failure::temporary(&error.reason.message).into()));
    }
    let work = async {
        let fetch = Fetch { uids: Vec::new(), what: What::Items(Items::default()) };
        let Some((mut store, ..)) = account.open(&id.place(), Request::default(), &[fetch]).await?
        else {
            return Ok(());
        };
        Ok(store.mark(&[id.uid], &[flag.to_owned()], &[]).await.map(drop)?)
    };
    account.writing("change", work).await
}
