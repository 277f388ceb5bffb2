use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use super::*;
use crate::mime::{Headers, Layout, Split};

fn typed(text: &str) -> Criteria {
    let labels = [("l1".to_owned(), "Für später".to_owned())];
    parse(text, &Context { zone: chrono_tz::Europe::Berlin, labels: &labels, takes_folders: true })
}

fn word(text: &str) -> Criteria {
    Criteria::Word(text.to_owned())
}

#[test]
fn operators_mean_what_the_manual_says_and_all_else_is_a_word() {
    use Criteria::{All, Any, Header as In, Larger, Since};
    for (text, meaning) in [
        (" rent\u{a0}march ", All(vec![word("rent"), word("march")])),
        ("“rent  for” \"the mon", All(vec![word("rent for"), word("the mon")])),
        ("x a OR -b y", All(vec![word("x"), Any(vec![word("a"), word("b").negated()]), word("y")])),
        ("OR a or b OR", All(["OR", "a", "or", "b", "OR"].map(word).into())),
        ("From:\"Jo Lee\"", In(Header::From, "Jo Lee".into())),
        ("from: jo AND a, b", All(vec![In(Header::From, "jo".into()), word("a"), word("b")])),
        ("don’t", Any(vec![word("don't"), word("don’t")])),
        ("\"a\", ‘it is’, 「b」", All(["a", "it", "is", "b"].map(word).into())),
        ("\"見積「A案」に\" سلام، a,\u{200b}", All(["見積「A案」に", "سلام", "a"].map(word).into())),
        ("a OR\u{200e} to:\u{200e}\"b c\"", Any(vec![word("a"), In(Header::To, "b c".into())])),
        (
            "from:\u{202a}a@b\u{202c} c\u{200b} d@e; f;",
            All(vec![In(Header::From, "a@b".into()), word("c"), word("d@e"), word("f;")]),
        ),
        ("-is:unread", Criteria::flag(SEEN, true)),
        ("label:\"für später\"", Criteria::flag("l1", true)),
        ("larger:1.5MB", Larger(3 << 19)),
        ("after:1.3.2026", Since("2026-02-28T23:00:00Z".parse().unwrap())),
        ("after:2026-03-01", Since("2026-02-28T23:00:00Z".parse().unwrap())),
        (
            "after:easter https://a.example - to:",
            All(["after:easter", "https://a.example", "-", "to:"].map(word).into()),
        ),
        ("\"\" ", Criteria::EVERYTHING),
    ] {
        assert_eq!(typed(text), meaning, "{text}");
    }
}

const TERMS: [&str; 18] = [
    "rent",
    "-rent",
    "bill",
    "-bill",
    "ø",
    "-ø",
    "plain",
    "OR",
    "OR",
    "from:jo",
    "-subject:rent",
    "has:attachment",
    "-has:attachment",
    "is:read",
    "after:2026-03-01",
    "before:2026-03-03",
    "\"",
    "larger:150",
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, ..ProptestConfig::default() })]

    #[test]
    fn any_text_parses_into_conditions_that_fit_on_a_line(text in "([-:\" a\r\n\0é“]|OR|label|larger|after|in|9|\\PC){0,12}") {
        let is_bad = |one: &Criteria| {
            one.text().is_some_and(|text| text.is_empty() || text.contains(char::is_control))
                || matches!(one, Criteria::Flag(flag) if !is_keyword(flag) && ![SEEN, FLAGGED].contains(&flag.as_str()))
        };
        prop_assert!(!typed(&text).has(&is_bad));
    }

    #[test]
    fn a_plan_finds_what_reading_every_mail_finds(
        terms in vec(select(&TERMS[..]), 0..16),
        [subject, text, name] in prop::array::uniform3(select(&["rent", "bill ø", "x"][..])),
        hours in 0..120_i64,
        (is_seen, has_file, is_ascii_only) in any::<(bool, bool, bool)>(),
    ) {
        let file = if has_file { format!("Content-Type: a/b; name=\"{name}\"\r\n") } else { String::new() };
        let raw = format!("From: jo@a.example\r\nSubject: {subject}\r\n{file}\r\n{text}");
        let (headers, layout) = (Headers::parse(raw.as_bytes()), Layout::of(Some(&Split::of(raw.as_bytes()).root), raw.len()));
        let received_at = "2026-02-27T00:00:00Z".parse::<Time>().unwrap() + chrono::TimeDelta::hours(hours);
        let flags = Vec::from_iter(is_seen.then(|| SEEN.to_owned()));
        let mail = Mail { flags: &flags, received_at, size: 100 + 20 * text.len(), headers: &headers, layout: &layout, text };

        let criteria = typed(&terms.join(" "));
        let plan = Plan::new(&criteria, is_ascii_only);
        let answers = |question: usize| plan.questions[question].holds_for(&mail);
        let read = Mail { text: if plan.needs_text { text } else { "" }, ..mail };
        let verdict = |mail| plan.matches(&Known { answers: &answers, received_at, mail });
        let found = plan.candidates.holds_for(&mail) && verdict(None).or(verdict(Some(&read))).unwrap();
        prop_assert_eq!(found, criteria.holds_for(&mail));
        prop_assert!(!(is_ascii_only && plan.candidates.has(&|one| one.text().is_some_and(|text| !text.is_ascii()))));
    }
}
