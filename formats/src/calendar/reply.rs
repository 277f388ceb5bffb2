//! Writing the answer to an invitation.

use super::{Answer, Invitation, Moment, Person};
use crate::{
    Time,
    content_lines::{escaped, folded, parameter},
};

pub const REPLY_TYPE: &str = "text/calendar; method=REPLY; charset=utf-8";

impl Invitation {
    pub fn reply(&self, attendee: &Person, answer: Answer, comment: &str, now: Time) -> String {
        let person = |property: &str, Person { address, name, .. }: &Person| {
            let name = name.as_ref().map(|name| format!(";CN={}", parameter(name)));
            format!(
                "{property}{}:mailto:{}",
                name.unwrap_or_default(),
                address.replace(char::is_control, "")
            )
        };
        let moment = |property: &str, moment: Option<Moment>| {
            let Moment { time, is_day } = moment?;
            let form = if is_day { ";VALUE=DATE:%Y%m%d" } else { ":%Y%m%dT%H%M%SZ" };
            Some(format!("{property}{}", time.format(form)))
        };
        let text = |property: &str, text: &str| {
            (!text.is_empty()).then(|| format!("{property}:{}", escaped(text)))
        };
        let event = [
            text("UID", &self.uid),
            moment("RECURRENCE-ID", self.occurrence),
            Some(format!("SEQUENCE:{}", self.sequence)),
            moment("DTSTAMP", Some(Moment { time: now, is_day: false })),
            moment("DTSTART", self.start),
            moment("DTEND", self.end),
            text("SUMMARY", &self.summary),
            self.organizer.as_ref().map(|organizer| person("ORGANIZER", organizer)),
            Some(person(&format!("ATTENDEE;PARTSTAT={}", answer.name()), attendee)),
            text("COMMENT", comment),
        ];
        let event: String = event.iter().flatten().map(|line| folded(line)).collect();
        format!(
            "BEGIN:VCALENDAR\r\nPRODID:-//Postern//Postern//EN\r\nVERSION:2.0\r\nMETHOD:REPLY\r\n\
             BEGIN:VEVENT\r\n{event}END:VEVENT\r\nEND:VCALENDAR\r\n"
        )
    }
}
