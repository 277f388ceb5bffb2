//! Corrupts good input for each reader of strangers' files. None may panic, or give much more than it got.
//!
//! On Linux, `FUZZ_SEED` and `FUZZ_SECONDS` make a longer run, counted in processor time. It prints the
//! slowest case of each size, which shows time that grows faster than the input.

use std::{collections::BTreeMap, time::Duration};

use crate::{
    address::typed_list,
    calendar::{self, Invitation},
    mime::{
        Headers, safe_html,
        text::Text,
        unsubscribe, uuencode,
        wrappers::{rtf, tests as wrapped},
    },
    vcard,
};

const CASES: usize = 300;
const MOST_BYTES: usize = 1 << 18;

/// What this thread has had. Unlike the clock, it does not count waiting for a busy machine.
fn processor_time() -> Duration {
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap();
    Duration::from_nanos(counts.split(' ').next().unwrap().parse().unwrap())
}

/// `read` returns the bytes of its result.
fn fuzz(good: &[u8], read: impl Fn(&[u8]) -> usize) {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (mut rng, seconds) =
        (fastrand::Rng::with_seed(number("FUZZ_SEED").unwrap_or(1)), number("FUZZ_SECONDS"));
    let (mut used, mut slowest, mut cases) = (Duration::ZERO, BTreeMap::new(), 0);
    assert!(read(good) > 0);
    while seconds.map_or(cases < CASES, |seconds| used.as_secs() < seconds) {
        let mut input = good.to_vec();
        for _ in 0..rng.usize(1..6) {
            let start = rng.usize(..=input.len());
            let place = start..input.len().min(start + rng.usize(..40));
            let piece = input[place.clone()].to_vec();
            let new = match rng.u8(..100) {
                // Many repeats bring out what is quadratic.
                0 => piece.repeat(
                    rng.usize(..MOST_BYTES)
                        / piece.len().max(1)
                        / if seconds.is_some() { 1 } else { 16 },
                ),
                1..20 => piece.repeat(rng.usize(..9)),
                20..40 => [&good[rng.usize(..good.len())..], &piece].concat(),
                _ => piece
                    .iter()
                    .map(|byte| {
                        if rng.u8(..8) == 0 {
                            [0, 0xff, 0x80, b'9', rng.u8(..)][rng.usize(..5)]
                        } else {
                            *byte
                        }
                    })
                    .collect(),
            };
            input.splice(place, new);
        }

        assert!(read(&input) <= 4096 + 30 * input.len(), "case {cases}");
        cases += 1;
        if seconds.is_some() {
            let before = std::mem::replace(&mut used, processor_time());
            let of_its_size =
                slowest.entry(input.len().next_power_of_two().max(1 << 14)).or_default();
            *of_its_size = used.saturating_sub(before).max(*of_its_size);
        }
    }
    println!("{cases} cases in {used:?}. The slowest up to so many bytes: {slowest:?}");
}

fn as_text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn unwrapped(mime_type: &str, bytes: &[u8]) -> usize {
    let layout = wrapped::opened(mime_type, bytes.to_vec());
    layout.html.iter().chain(layout.files.iter().map(|file| &file.part)).map(|part| part.size).sum()
}

const RTF: &str = r"{\rtf1\ansicpg932\fromhtml1{\fonttbl{\f1\fcharset204 A;}}{\*\htmltag1 <b>}\htmlrtf x\htmlrtf0 \f1\'e9\uc2\u-99??\bin2 ab\par}";

#[test]
fn tnef() {
    fuzz(&wrapped::tnef(RTF, &[("a.txt".to_owned(), b"one".to_vec())]), |bytes| {
        unwrapped("application/ms-tnef", bytes)
    });
}

#[test]
fn rtf() {
    fuzz(RTF.as_bytes(), |bytes| rtf::text_of(bytes).1.len());
}

#[test]
fn signed_mail() {
    let mail = b"Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\nText\r\n--b\r\nContent-Type: message/rfc822\r\n\r\nA: b\r\n\r\nc\r\n--b--\r\n";
    fuzz(&wrapped::signed(mail, 200), |bytes| unwrapped("application/pkcs7-mime", bytes));
}

#[test]
fn invitations() {
    let event = "DTSTART;TZID=Customized Time Zone:20260329T023000\r\nDURATION:P1DT2H\r\nRRULE:FREQ=WEEKLY;UNTIL=20270101T000000Z\r\n\
        ATTENDEE;PARTSTAT=ACCEPTED;CN=\"A\":mailto:a@b.example\r\nSUMMARY:a\\, b\r\n c\r\nDTEND;TZID=\"(UTC+01:00) x\":99991231T235959";
    fuzz(calendar::tests::from_outlook(event).as_bytes(), |bytes| {
        let reply = |one: Invitation| {
            one.attendees
                .first()
                .map(|own| one.reply(own, calendar::Answer::Accepted, "", crate::Time::UNIX_EPOCH))
        };
        Invitation::read(&as_text(bytes)).and_then(reply).map_or(0, |reply| reply.len())
    });
}

#[test]
fn vcard_files() {
    let card = b"BEGIN:VCARD\r\nVERSION:3.0\r\nN;SORT-AS=\"R,A\":R\xf6e;Ada;E,M;;\r\nFN;LANGUAGE=de:A\r\nFN:B\r\nNOTE:a\r\n b\r\ng.ADR;TYPE=HOME:;;S\r\n\
        LABEL;TYPE=HOME;CHARSET=UTF-8;QUOTED-PRINTABLE:a=\r\nb\r\nKEY;X509;ENCODING=b:YQ==\r\nCATEGORIES:a,b\r\nEND:VCARD\r\n";
    fuzz(card, |bytes| {
        let mut written = 0;
        let take = |card: vcard::Card| {
            written += vcard::write("", &card.data).len();
            true
        };
        vcard::read_file(bytes, take).unwrap();
        written
    });
}

#[test]
fn texts_and_headers() {
    let text = "List-Unsubscribe: <mailto:a@b.example?subject=x%0A>, <https://b.example>\nTo: =?latin1?Q?é?= T: [a](mailto:a@b.example), mailto:c@d.example?to=e ＜f@g＞;\n\n\
        <base href=https://a.example><a href='#x' id=x>y</a><p style=display:none>z<img src=l.png></p>\nbegin 644 n\n#86)C\n`\nend\n";
    fuzz(text.as_bytes(), |bytes| {
        let (headers, mut text) = (Headers::parse(bytes), as_text(bytes));
        let quote = safe_html::Options {
            drops_styles: bytes.len() % 2 == 0,
            ..safe_html::Options::default()
        };
        let html = safe_html::render(&[Text { is_html: true, content: text.clone() }], quote).html;
        let found = typed_list::split(&text).len()
            + headers.people("To").len()
            + usize::from(unsubscribe::ways(&headers).is_some());
        found
            + html.len()
            + uuencode::take_files(&mut text, "1").iter().map(|file| file.size).sum::<usize>()
    });
}
