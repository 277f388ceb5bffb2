//! A message's thread in its own folder, the inbox and Sent.

use std::time::Instant;

use super::{
    Account, MailResult, Message, Wanted,
    fetching::Job,
    ids::MessageId,
    thread_id::Reach,
    threads::Threads,
    view::{Scope, View},
};
use crate::{
    clients::mail_server::{Failure, exchange::What},
    platform::error::{Error, Result},
};

/// Of a thread, so many are given at a time.
pub(super) const SHOWN: usize = 100;

/// The last of them, or the last before that one.
pub(super) fn shown<'a>(ids: &'a [MessageId], before: Option<&str>) -> Result<&'a [MessageId]> {
    let place = |before: &str| {
        MessageId::parse(before).and_then(|id| ids.iter().position(|other| *other == id))
    };
    let unknown =
        || Error::BadInput("`before` names no message of this conversation. Load it again.".into());
    let end = before.map_or(Ok(ids.len()), |before| place(before).ok_or_else(unknown))?;
    Ok(&ids[end.saturating_sub(SHOWN)..end])
}

fn ids_in(views: &[View], own: &MessageId) -> Vec<MessageId> {
    let Some(start) = views.iter().position(|view| view.place == own.place()) else {
        return Vec::new();
    };
    let members = Threads::in_views(views, Reach::Anywhere).conversation((start, own.uid));
    members.into_iter().map(|(view, uid)| views[view].place.id(uid)).collect()
}

/// Oldest first. It is whole, or it fails.
pub(crate) async fn conversation(
    message: &Message,
    before: Option<&str>,
    wanted: Wanted,
) -> MailResult<Vec<Message>> {
    let (account, own) = (&message.account, &message.id);
    let work = async {
        let deadline = Instant::now() + account.kernel.settings.mail.timeout;
        let guess = |views: &[View]| {
            let ids = ids_in(views, own);
            Job::for_each_place(
                shown(&ids, before)
                    .unwrap_or_default()
                    .iter()
                    .map(|id| (id, What::Items(wanted.items()))),
            )
        };
        let views = account
            .whole_views(&Scope::Conversation(own.mailbox.name.clone()), guess, deadline)
            .await?;
        let ids = ids_in(&views, own);
        account
            .load(&shown(&ids, before)?.iter().map(|id| (id.clone(), wanted)).collect::<Vec<_>>())
            .await
    };
    account.reading("conversation", work).await
}

impl Account {
    /// Every folder of the scope, with all of its links.
    pub(super) async fn whole_views(
        &self,
        scope: &Scope,
        guess: impl FnOnce(&[View]) -> Vec<Job>,
        deadline: Instant,
    ) -> MailResult<Vec<View>> {
        let mut views = self.views(scope, guess).await?;
        views.refused.pop().map_or(Ok(()), |(_, failure)| Err(failure))?;
        self.link(&views.found, deadline).await?;
        if views.found.iter().any(|view| view.unlinked_below().is_some()) {
            return Err(Failure {
                message: "The folder is still being read. Try again.".to_owned(),
                ..Failure::late()
            }
            .into());
        }
        Ok(views.found)
    }
}
