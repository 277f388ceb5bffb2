use proptest::{prelude::*, test_runner::RngSeed};

use super::{wire::Word, *};

const TEXT: &str = r#"([\\"{};#\r\n\x00 ]|\$\{hex:22\}|#= |\PC){0,12}"#;

fn script_of(text: &str) -> Script {
    let rule = Rule {
        name: text.to_owned(),
        enabled: true,
        conditions: vec![Condition {
            field: Field::Body,
            contains: text.to_owned(),
            negated: true,
        }],
        move_to: Some(Folder { path: vec![text.to_owned()], name: text.to_owned() }),
        ..Rule::default()
    };
    let vacation = Vacation {
        enabled: true,
        from: Some(Time::UNIX_EPOCH),
        until: None,
        subject: format!("a{text}"),
        text: text.to_owned(),
        addresses: Vec::new(),
    };
    Script {
        vacation: Some(vacation),
        rules: vec![rule],
        other: Some(Other { name: text.to_owned(), enabled: true }),
    }
}

/// What is left without the strings, and without the commas of their lists.
fn outside_strings(commands: &str) -> String {
    let (mut left, mut is_inside, mut letters) = (String::new(), false, commands.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '"' => is_inside = !is_inside,
            '\\' if is_inside => drop(letters.next()),
            _ if is_inside || ", ".contains(letter) => {}
            _ => left.push(letter),
        }
    }
    left
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_reads_back_and_stays_in_its_string(text in TEXT) {
        let script = script_of(&text);
        prop_assert_eq!(Script::read(script.write(true).as_bytes()), Some(script.clone()));
        prop_assert_eq!(outside_strings(&commands::of(&script, true)), outside_strings(&commands::of(&script_of("a"), true)));
    }

    #[test]
    fn a_changed_script_is_not_ours(place: prop::sample::Index, byte: u8) {
        let mut text = script_of("a").write(true).into_bytes();
        text.insert(place.index(text.len() + 1), byte);
        prop_assert_eq!(Script::read(&text), None);
    }

    #[test]
    fn a_command_carries_any_text(text in TEXT) {
        let sent = wire::command("GETSCRIPT", &[text.as_bytes()]);
        let (line, rest) = sent.split_at(sent.iter().position(|byte| *byte == b'\n').unwrap() + 1);
        let (mut words, literal) = wire::words(line).unwrap();
        words.extend(literal.map(|length| Word::Text(rest[..length].to_vec())));
        prop_assert_eq!(words, [Word::Atom("GETSCRIPT".into()), Word::Text(text.into())]);
    }

    #[test]
    fn no_line_gives_more_words_than_it_has_bytes(line in r#"[a"\\(){}+1 \t\r]{0,20}"#) {
        prop_assert!(wire::words(line.as_bytes()).is_none_or(|(words, _)| words.len() <= line.len()));
    }
}

#[test]
fn only_rules_that_one_mail_can_meet_together_add_up() {
    let rule = |count, stop| Rule {
        enabled: true,
        stop,
        forward_to: vec![String::new(); count],
        ..Rule::default()
    };
    let rules = vec![rule(3, true), rule(1, false), rule(3, true), rule(2, true)];
    assert_eq!(
        Script { rules, ..Script::default() }.most_for_one_mail(|rule| rule.forward_to.len()),
        4
    );
}

#[test]
fn a_long_paragraph_of_a_reply_is_wrapped() {
    let mut script = script_of("a");
    script.vacation.as_mut().unwrap().text = "Grüße ".repeat(400) + &"я".repeat(900);
    let commands = commands::of(&script, true);
    assert!(commands.lines().all(|line| line.len() < 998));
    assert_eq!((commands.matches("Grüße").count(), commands.matches('я').count()), (400, 900));
}
