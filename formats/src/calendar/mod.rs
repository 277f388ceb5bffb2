//! Invitations by mail (RFC 5546 and RFC 6047), and the answers to them.

use calcard::{
    Entry, Parser,
    icalendar::{
        ICalendar, ICalendarComponent, ICalendarEntry, ICalendarParameterName as Parameter,
        ICalendarProperty as Property, ICalendarValue,
    },
};
use chrono::TimeDelta;

mod reply;
#[cfg(test)]
pub(crate) mod tests;
mod zones;

pub use reply::REPLY_TYPE;

use crate::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Request,
    Reply,
    Cancel,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Accepted,
    Tentative,
    Declined,
}

impl Answer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Accepted => "ACCEPTED",
            Self::Tentative => "TENTATIVE",
            Self::Declined => "DECLINED",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Accepted, Self::Tentative, Self::Declined]
            .into_iter()
            .find(|one| one.name().eq_ignore_ascii_case(name))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Person {
    /// As it is written, and so perhaps not one.
    pub address: String,
    pub name: Option<String>,
    pub answer: Option<Answer>,
}

/// A day is midnight UTC. So is a time without a zone taken as UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub time: Time,
    pub is_day: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invitation {
    pub method: Method,
    pub uid: String,
    pub sequence: i32,
    /// Set where it is about one occurrence.
    pub occurrence: Option<Moment>,
    pub summary: String,
    pub description: Option<String>,
    pub location: Option<String>,
    pub start: Option<Moment>,
    pub end: Option<Moment>,
    /// The IANA name of the zone in which it recurs.
    pub zone: Option<String>,
    pub recurrence: Option<String>,
    pub organizer: Option<Person>,
    pub attendees: Vec<Person>,
}

impl Invitation {
    /// Of a series with its exceptions, the series. None if the text has no event with a UID.
    pub fn read(text: &str) -> Option<Self> {
        let Entry::ICalendar(calendar) = Parser::new(text.trim_start()).entry() else {
            return None;
        };
        let events = || calendar.components.iter().filter(|one| one.component_type.is_event());
        let event =
            events().find(|one| !one.is_recurrence_override()).or_else(|| events().next())?;
        let method = match text_of(calendar.components.first()?, &Property::Method)
            .unwrap_or_default()
            .to_ascii_uppercase()
            .as_str()
        {
            "REQUEST" => Method::Request,
            "REPLY" => Method::Reply,
            "CANCEL" => Method::Cancel,
            _ => Method::Other,
        };
        let moment = |name: &Property| zones::moment(&calendar, event.property(name)?);
        let (start, sequence) = (
            moment(&Property::Dtstart),
            value(event, &Property::Sequence).and_then(ICalendarValue::as_integer),
        );
        Some(Self {
            method,
            uid: text_of(event, &Property::Uid)?,
            sequence: sequence.unwrap_or(0).clamp(0, i32::MAX.into()).try_into().ok()?,
            occurrence: moment(&Property::RecurrenceId),
            summary: text_of(event, &Property::Summary).unwrap_or_default(),
            description: text_of(event, &Property::Description),
            location: text_of(event, &Property::Location),
            start,
            end: moment(&Property::Dtend).or_else(|| end_after(event, start?)),
            zone: zone_of(&calendar, event),
            recurrence: match value(event, &Property::Rrule) {
                Some(ICalendarValue::RecurrenceRule(rule)) => Some(rule.to_string()),
                _ => text_of(event, &Property::Rrule),
            },
            organizer: event.property(&Property::Organizer).and_then(person),
            attendees: event.properties(&Property::Attendee).filter_map(person).collect(),
        })
    }
}

fn value<'a>(component: &'a ICalendarComponent, name: &Property) -> Option<&'a ICalendarValue> {
    component.property(name)?.values.first()
}

fn text_of(component: &ICalendarComponent, name: &Property) -> Option<String> {
    let texts: Vec<&str> =
        component.property(name)?.values.iter().filter_map(ICalendarValue::as_text).collect();
    Some(texts.join(",").replace('\0', "").trim().to_owned()).filter(|text| !text.is_empty())
}

fn end_after(event: &ICalendarComponent, start: Moment) -> Option<Moment> {
    let length = match value(event, &Property::Duration) {
        Some(ICalendarValue::Duration(length)) => length.to_time_delta()?,
        _ => start.is_day.then_some(TimeDelta::days(1))?,
    };
    Some(Moment {
        time: start.time.checked_add_signed(length).filter(zones::can_be_written)?,
        ..start
    })
}

fn zone_of(calendar: &ICalendar, event: &ICalendarComponent) -> Option<String> {
    let name = event.property(&Property::Dtstart)?.tz_id()?;
    Some(calendar.build_tz_resolver().resolve(name)?.name()?.into_owned())
}

fn person(entry: &ICalendarEntry) -> Option<Person> {
    let parameter = |name: &Parameter| entry.parameter(name)?.as_text();
    // Apple names a person by an id, and gives the address beside it.
    let written = entry.calendar_address();
    let address = written
        .filter(|address| address.contains('@'))
        .or(parameter(&Parameter::Email))
        .or(written)?;
    Some(Person {
        address: address.replace(char::is_control, "").trim().to_owned(),
        name: parameter(&Parameter::Cn)
            .map(|name| name.replace(char::is_control, " "))
            .filter(|name| !name.is_empty()),
        answer: parameter(&Parameter::Partstat).and_then(Answer::named),
    })
}
