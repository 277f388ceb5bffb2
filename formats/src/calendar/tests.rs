use proptest::{prelude::*, test_runner::RngSeed};

use super::*;

/// As Outlook writes one, in a zone whose name no table has.
pub(crate) fn from_outlook(event: &str) -> String {
    format!(
        "BEGIN:VCALENDAR\r\nMETHOD:REQUEST\r\nBEGIN:VTIMEZONE\r\nTZID:Customized Time Zone\r\n\
         BEGIN:STANDARD\r\nDTSTART:16010101T030000\r\nTZOFFSETFROM:+0200\r\nTZOFFSETTO:+0100\r\nRRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10\r\nEND:STANDARD\r\n\
         BEGIN:DAYLIGHT\r\nDTSTART:16010101T020000\r\nTZOFFSETFROM:+0100\r\nTZOFFSETTO:+0200\r\nRRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=3\r\nEND:DAYLIGHT\r\nEND:VTIMEZONE\r\n\
         BEGIN:VEVENT\r\nUID:u1\r\nORGANIZER;CN=\"Lee, Jo\":MAILTO:jo@a.example\r\n{event}\r\nEND:VEVENT\r\nEND:VCALENDAR\r\n"
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 300, ..ProptestConfig::default() })]

    #[test]
    fn a_zones_own_rules_and_its_windows_name_give_the_times_of_the_real_zone(days in 0..3000_i64, hour in 3..24_i64) {
        let local = "2020-01-01T00:00:00Z".parse::<Time>().unwrap() + TimeDelta::hours(24 * days + hour);
        let start = |zone: &str| {
            let event = format!("DTSTART;TZID={zone}:{}", local.format("%Y%m%dT%H%M%S"));
            Invitation::read(&from_outlook(&event)).unwrap().start.unwrap()
        };
        prop_assert_eq!([start("Customized Time Zone"), start("W. Europe Standard Time")], [start("Europe/Berlin"); 2]);
        prop_assert_ne!(start("Europe/Berlin").time, local);
    }

    #[test]
    fn any_text_stays_text_in_an_answer(text in "a([é ,;:\\\\\n]|END:VEVENT|\nATTENDEE:mailto:x@b){0,30}z") {
        let event = "DTSTART;VALUE=DATE:20260301\r\nRECURRENCE-ID;VALUE=DATE:20260302\r\nSEQUENCE:4";
        let invitation = Invitation { summary: text.clone(), uid: text.clone(), ..Invitation::read(&from_outlook(event)).unwrap() };
        let attendee = Person { address: "ann@b.example".to_owned(), name: Some("Roe; Ann".to_owned()), answer: Some(Answer::Tentative) };
        let reply = Invitation::read(&invitation.reply(&attendee, Answer::Tentative, &text, Time::UNIX_EPOCH));
        prop_assert_eq!(reply, Some(Invitation { method: Method::Reply, attendees: vec![attendee], ..invitation }));
    }
}
