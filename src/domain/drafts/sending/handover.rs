//! One SMTP transaction up to its final dot, for as many of a draft's recipients as the server takes.

use std::{sync::LazyLock, time::Duration};

use entity::{
    draft::{Model as Draft, ParticipantType},
    identity::{CheckOutcome, IdentityType, Model as Identity},
};
use formats::{address::Address, mime::compose::Transport};
use tokio::{sync::Semaphore, time::Instant};

use crate::{
    clients::{
        mail_server::Failure,
        smtp::{Naming, Session, relay::Channel},
    },
    domain::{
        drafts::{Drafts, mime, sender},
        identities,
    },
    kernel::Kernel,
    platform::error::Result,
};

/// Many more sends than this can wait on slow servers, but only so many with large files in memory.
static LARGE_MAILS: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(32));
const LARGE_BYTES: i64 = 1 << 20;

/// Recipients go by their position in the draft's deliveries. One that is in neither list was not
/// tried, or must be named again on a new connection.
#[derive(Default)]
pub(super) struct Handover {
    pub refused: Vec<(usize, Failure)>,
    pub accepted: Vec<usize>,
    /// It awaits the final dot if any was accepted.
    pub channel: Option<Channel>,
    /// Set when a server hung up after so many, and so may take fewer.
    pub most_recipients: Option<usize>,
    /// Whether a hang-up at the first recipient fails that one alone, and whether it did.
    pub may_blame_first: bool,
    pub blamed_first: bool,
}

impl Handover {
    /// Fails those of `recipients` that have no verdict of their own.
    pub(super) fn fail(&mut self, recipients: &[usize], failure: &Failure) {
        let others = recipients
            .iter()
            .filter(|index| self.refused.iter().all(|(refused, _)| refused != *index));
        let others: Vec<_> = others.map(|index| (*index, failure.clone())).collect();
        self.refused.extend(others);
        (self.accepted, self.channel) = (Vec::new(), None);
    }

    /// Names at most `most` of `pending`, and no more once `patience` has run out.
    pub(super) async fn run(
        &mut self,
        feature: &Drafts,
        kernel: &Kernel,
        (draft, identity): (&Draft, &Identity),
        pending: &[usize],
        most: usize,
        patience: Duration,
    ) -> Result<()> {
        let mut recipients = Vec::new();
        for &index in pending {
            match Address::parse(&draft.deliveries.0[index].address) {
                Some(address) => recipients.push((index, address)),
                None => self.refused.push((
                    index,
                    Failure::new(CheckOutcome::ProtocolError, "This is not a mail address.")
                        .permanent(),
                )),
            }
        }
        let Some(from) =
            Address::parse(&sender(draft, identity).address).filter(|_| !recipients.is_empty())
        else {
            return Ok(());
        };
        let mut channel = match connect(feature, kernel, identity).await? {
            Ok(channel) => channel,
            Err(failure) => {
                self.fail(pending, &failure);
                return Ok(());
            }
        };

        // A later server without SMTPUTF8 bounces such a mail for all of its recipients. So those
        // who do not need it get a mail of their own, unless the answer's address needs it.
        let replies =
            draft.participants.0.iter().filter(|person| person.kind == ParticipantType::ReplyTo);
        let all_need_utf8 = replies
            .filter_map(|person| Address::parse(&person.address))
            .chain([from.clone()])
            .any(|address| !address.local.is_ascii());
        let utf8 = all_need_utf8 || recipients.iter().all(|(_, address)| !address.local.is_ascii());
        recipients.retain(|(_, address)| utf8 || address.local.is_ascii());
        recipients.truncate(most);
        let offered = if let Channel::Smtp(session) = &channel {
            session.transport()
        } else {
            Transport::ANY
        };

        let is_large = draft.attachments.0.iter().map(|file| file.size).sum::<i64>() > LARGE_BYTES;
        let _room = if is_large { LARGE_MAILS.acquire().await.ok() } else { None };
        let transport = Transport { utf8: utf8 && offered.utf8, ..offered };
        let mail = match mime::as_sent(kernel, draft, identity, Some(transport)).await? {
            Ok(mail) => mail,
            Err(failure) => {
                self.fail(pending, &failure);
                return Ok(());
            }
        };
        let result = if let Channel::Smtp(session) = &mut channel {
            match session.announce(&from, utf8, &mail).await {
                Ok(()) => self.talk(session, &recipients, &mail, Instant::now() + patience).await,
                refused => refused,
            }
        } else {
            self.accepted = recipients.iter().map(|(index, _)| *index).collect();
            let to: Vec<Address> = recipients.iter().map(|(_, address)| address.clone()).collect();
            match channel.offer(&from, &to).await {
                Ok(_) => channel.upload(&mail).await,
                Err(failure) => Err(failure),
            }
        };
        match result {
            Ok(()) => self.channel = Some(channel),
            Err(failure) => {
                self.fail(
                    &recipients.iter().map(|(index, _)| *index).collect::<Vec<_>>(),
                    &failure,
                );
            }
        }
        Ok(())
    }

    async fn talk(
        &mut self,
        session: &mut Session,
        recipients: &[(usize, Address)],
        mail: &[u8],
        deadline: Instant,
    ) -> Result<(), Failure> {
        for (index, address) in recipients {
            match session.name(address).await {
                Ok(Naming::Answered(Ok(()))) => self.accepted.push(*index),
                Ok(Naming::Full(_)) if !(self.accepted.is_empty() && self.refused.is_empty()) => {
                    break;
                }
                Ok(Naming::Answered(Err(failure)) | Naming::Full(failure)) => {
                    self.refused.push((*index, failure));
                }
                // The server may choke on this one address.
                Err(failure)
                    if self.may_blame_first
                        && *index == recipients[0].0
                        && failure.outcome != CheckOutcome::TimedOut =>
                {
                    self.refused.push((*index, failure));
                    (self.blamed_first, self.most_recipients) = (true, Some(usize::MAX));
                    return Ok(());
                }
                Err(failure) => return self.hung_up(self.accepted.len() + 1, failure),
            }
            if Instant::now() > deadline {
                break;
            }
        }
        if self.accepted.is_empty() {
            return Ok(());
        }
        session
            .try_upload(mail)
            .await
            .unwrap_or_else(|failure| self.hung_up(self.accepted.len(), failure))
    }

    /// Servers hang up after too many errors or recipients. A new connection gets further only if
    /// it has fewer to name.
    fn hung_up(&mut self, named: usize, failure: Failure) -> Result<(), Failure> {
        self.accepted.clear();
        if self.refused.is_empty() {
            self.most_recipients = Some(named / 2)
                .filter(|most| *most > 0 && failure.outcome != CheckOutcome::TimedOut);
            self.most_recipients.ok_or(failure)?;
        }
        Ok(())
    }
}

async fn connect(
    feature: &Drafts,
    kernel: &Kernel,
    identity: &Identity,
) -> Result<Result<Channel, Failure>> {
    let mut shared = None;
    if identity.is_shared() {
        shared = identities::shared::find(kernel.db.reader(), identity.id)
            .await?
            .as_ref()
            .map(identities::shared::as_identity);
    }
    let identity = shared.as_ref().unwrap_or(identity);
    let is_stood_in_for = feature
        .relay
        .as_ref()
        .zip(identity.smtp.as_ref())
        .is_some_and(|(relay, server)| relay.stands_in_for(server));
    if (identity.kind != IdentityType::Remote && identity.smtp.is_none()) || is_stood_in_for {
        // A relay that refuses us is the operator's to fix, so that is always tried again.
        return Ok(match &feature.relay {
            Some(relay) => relay.open().await,
            None => Err(Failure::new(CheckOutcome::Unreachable, "No relay is set up.")),
        });
    }
    let session = identities::open_smtp(&feature.identities, kernel, identity).await?;
    Ok(session
        .map(|session| Channel::Smtp(Box::new(session)))
        .map_err(Failure::permanent_if_settings_are_wrong))
}
