//! Invitations to meetings.

use async_graphql::{Context, Enum, Object, Result, SimpleObject};
use entity::draft::{self, ParticipantType};
use formats::calendar::{self, Answer, Method, Moment};

use crate::{
    api::graphql::schema::{
        drafts::Participant,
        mail_owner,
        marks::{Cost, Length},
        scalars::DateTime,
    },
    domain::groupware,
};

pub(super) struct Invitation(calendar::Invitation, tokio::sync::OnceCell<groupware::Standing>);

impl From<calendar::Invitation> for Invitation {
    fn from(invitation: calendar::Invitation) -> Self {
        Self(invitation, tokio::sync::OnceCell::new())
    }
}

impl Invitation {
    async fn standing(&self, ctx: &Context<'_>) -> Result<groupware::Standing> {
        let owner = mail_owner(ctx)?;
        Ok(*self.1.get_or_try_init(|| groupware::standing_of(&owner, &self.0)).await?)
    }
}

fn time(moment: Option<Moment>) -> Option<DateTime> {
    moment.map(|moment| DateTime(moment.time))
}

/// A meeting that a mail is about. Anyone can write anything in one, and it changes no stored event.
#[Object]
impl Invitation {
    /// What the mail does.
    async fn method(&self) -> InvitationMethod {
        self.0.method.into()
    }

    /// The same in all mails about the meeting.
    async fn uid(&self) -> &str {
        &self.0.uid
    }

    /// Rises with each new version.
    async fn sequence(&self) -> i32 {
        self.0.sequence
    }

    /// Set where it is about one occurrence: when that was to begin.
    async fn recurrence_id(&self) -> Option<DateTime> {
        time(self.0.occurrence)
    }

    /// The caller has answered a later version.
    #[graphql(directive = Cost::apply(10))]
    async fn outdated(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(self.standing(ctx).await?.is_outdated)
    }

    /// Empty if it has none.
    async fn summary(&self) -> &str {
        &self.0.summary
    }

    /// Plain text.
    async fn description(&self) -> Option<&str> {
        self.0.description.as_deref()
    }

    /// Where it takes place.
    async fn location(&self) -> Option<&str> {
        self.0.location.as_deref()
    }

    /// For an all-day event, midnight UTC of its day.
    async fn start(&self) -> Option<DateTime> {
        time(self.0.start)
    }

    /// For an all-day event, midnight UTC of the day after its last.
    async fn end(&self) -> Option<DateTime> {
        time(self.0.end)
    }

    /// Then show its days in UTC.
    async fn all_day(&self) -> bool {
        self.0.start.is_some_and(|start| start.is_day)
    }

    /// The RRULE, such as `FREQ=WEEKLY;BYDAY=MO`.
    async fn recurrence(&self) -> Option<&str> {
        self.0.recurrence.as_deref()
    }

    /// Whom an answer goes to.
    async fn organizer(&self) -> Option<Participant<'static>> {
        let calendar::Person { address, name, .. } = self.0.organizer.clone()?;
        Some(
            draft::Participant {
                kind: ParticipantType::From,
                address,
                label: name,
                contact_ids: Vec::new(),
            }
            .into(),
        )
    }

    /// As the mail lists them. In a REPLY, the one who answers.
    #[graphql(directive = Length::apply(10))]
    async fn attendees(&self) -> Vec<Attendee> {
        let shown = |calendar::Person { address, name, answer }| Attendee {
            address,
            label: name,
            answer: answer.map(Into::into),
        };
        self.0.attendees.iter().cloned().map(shown).collect()
    }

    /// What the caller last answered to this version.
    #[graphql(directive = Cost::apply(10))]
    async fn answer(&self, ctx: &Context<'_>) -> Result<Option<InvitationAnswer>> {
        Ok(self.standing(ctx).await?.answer.map(Into::into))
    }
}

/// Someone who is invited.
#[derive(SimpleObject)]
struct Attendee {
    /// Their mail address.
    address: String,
    /// The name to show.
    label: Option<String>,
    /// Null if the mail tells of none.
    answer: Option<InvitationAnswer>,
}

/// What a mail does with a meeting.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Method")]
enum InvitationMethod {
    /// It invites, or changes the meeting. Only this can be answered.
    Request,
    /// An attendee answers.
    Reply,
    /// The meeting, or one occurrence, is called off.
    Cancel,
    /// Such as an event that is only published.
    Other,
}

/// An answer to an invitation.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Answer")]
pub(super) enum InvitationAnswer {
    /// Yes.
    Accepted,
    /// Maybe.
    Tentative,
    /// No.
    Declined,
}
