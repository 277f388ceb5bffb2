//! From a lease to a mail at the relay.

use std::{
    ops::Deref,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, atomic::AtomicI64},
};

use anyhow::Context;

use formats::{
    address::{Address, Mailbox},
    mime::compose::Message,
};

use super::{
    leases::{Lease, Outcome, Report},
    templates::Templates,
};
use crate::{
    clients::smtp::relay::Relay,
    platform::{
        clock::{Clock, Time},
        settings::Settings,
    },
};

pub(crate) struct NotificationMailer {
    pub from: Mailbox,
    pub relay: Option<Arc<Relay>>,
    pub(super) templates: Templates,
    /// The second in which this node last wrote down that a sender asked for work.
    pub(super) last_claim_noted: AtomicI64,
}

type Failure = (Outcome, String);

/// A lease with its mail written.
pub(super) struct Letter {
    lease: Lease,
    mail: Result<(Address, Vec<u8>), Failure>,
}

impl Deref for Letter {
    type Target = Lease;

    fn deref(&self) -> &Lease {
        &self.lease
    }
}

impl NotificationMailer {
    pub(crate) fn new(settings: &Settings, relay: Option<Arc<Relay>>) -> anyhow::Result<Self> {
        let from = settings.mail.sender()?;
        let site = from.name.clone().unwrap_or_else(|| from.address.domain.clone());
        let folder = settings.notifications.templates_dir.as_deref();
        let templates = Templates::new(folder, site).with_context(|| {
            format!("the templates in {}", folder.unwrap_or("Postern".as_ref()).display())
        })?;
        for warning in &templates.warnings {
            tracing::warn!("{warning}");
        }
        Ok(Self { from, relay, templates, last_claim_noted: AtomicI64::new(0) })
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.templates.warnings
    }

    /// Gives up before the lease ends, since another sender may then take the same delivery.
    #[tracing::instrument(target = "trace", name = "notification.deliver", skip_all)]
    pub(super) async fn deliver(&self, letter: Letter, clock: &Clock) -> Report {
        let (Letter { lease, mail }, now) = (letter, clock.now());
        let result = tokio::select! {
            biased;
            () = clock.sleep_until(now + (lease.expires_at - now) * 3 / 4) => {
                Err((Outcome::Retry, "The relay took too long.".to_owned()))
            }
            result = async { self.send(mail?).await } => result,
        };
        let (outcome, detail) = result
            .map_or_else(|(outcome, detail)| (outcome, Some(detail)), |()| (Outcome::Sent, None));
        if outcome != Outcome::Sent {
            // The detail is kept with the delivery and not logged: servers repeat the address in it.
            tracing::warn!(notification = %lease.notification_id, retry = outcome == Outcome::Retry, "a notification was not delivered");
        }
        Report { lease_id: lease.id, outcome, detail }
    }

    pub(super) fn write(&self, lease: Lease, now: Time) -> Letter {
        let mail = catch_unwind(AssertUnwindSafe(|| self.compose(&lease, now)))
            .unwrap_or_else(|_| Err((Outcome::Retry, "The mail could not be written.".to_owned())));
        Letter { lease, mail }
    }

    fn compose(&self, lease: &Lease, now: Time) -> Result<(Address, Vec<u8>), Failure> {
        let to = Address::parse(&lease.address)
            .ok_or((Outcome::Failed, "This is not a mail address.".to_owned()))?;
        let words = self.templates.words(
            lease.kind,
            lease.template.as_deref(),
            &lease.languages,
            &lease.data,
            now,
        );
        let rendered = words.and_then(|words| self.templates.mail(words));
        let rendered = rendered.map_err(|error| (Outcome::Retry, format!("{error:#}")))?;
        let message = Message {
            to: vec![Mailbox { name: None, address: to.clone() }],
            extra_headers: vec![("Auto-Submitted", "auto-generated")],
            text: rendered.text.as_str().into(),
            html: Some(&rendered.html),
            ..Message::new(self.from.clone(), &rendered.subject, now, &lease.message_id)
        };
        Ok((to, message.to_bytes()))
    }

    async fn send(&self, (to, mail): (Address, Vec<u8>)) -> Result<(), Failure> {
        let relay =
            self.relay.as_ref().ok_or((Outcome::Retry, "No relay is set up.".to_owned()))?;
        let verdict = relay.deliver(&self.from.address, &to, &mail).await;
        verdict.map_err(|failure| {
            (if failure.is_permanent { Outcome::Failed } else { Outcome::Retry }, failure.message)
        })
    }
}
