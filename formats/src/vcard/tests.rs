use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use serde_json::{Value, json};

use super::{Data, read, write};

fn only(text: &str) -> Data {
    let cards: Vec<_> = read(text).collect();
    assert!(
        cards.len() == 1 && cards[0].fault.is_none(),
        "{text:?}: {:?}",
        cards.iter().map(|card| &card.fault).collect::<Vec<_>>()
    );
    cards.into_iter().next().unwrap().data
}

#[test]
fn each_version_and_encoding_of_one_card_reads_alike() {
    let expected = json!({
        "fn": "Jörg Müller", "n": { "surname": "Müller", "given": "Jörg" }, "bday": "1985-04-12", "note": "One; two\nthree",
        "email": [{ "params": { "type": "work", "pref": "1" }, "text": "jm@a.example" }],
        "org": [{ "text": "A, B", "units": ["Sales"] }], "photo": [{ "text": "data:image/jpeg;base64,cGljdHVyZQ==" }],
    });
    let v4 = "BEGIN:VCARD\nVERSION:4.0\nFN:Jörg Mü\n ller\nN:Müller;Jörg;;;\nBDAY:19850412\nNOTE:One\\; two\\nthree\nEMAIL;TYPE=work;PREF=1:jm@a.example\nORG:A\\, B;Sales\n\
        PHOTO:data:image/jpeg;base64,cGljdHVyZQ==\nEND:VCARD\n";
    let v3 = "begin:vcard\nversion:3.0\nn:Müller;Jörg\nbday:1985-04-12\nnote:One; two\\Nthree\nemail;type=INTERNET;type=\"WORK,pref\":jm@a.example\norg:A\\, B;Sales;\ntitle:\n\
        photo;encoding=b;type=JPEG:cGlj\n\tdHVyZQ==\nend:vcard";
    let v2 = "BEGIN:VCARD\nVERSION:2.1\nN;CHARSET=Windows-1252;ENCODING=QUOTED-PRINTABLE:M=FCller;J=F6rg\nFN;CHARSET=UTF-8;QUOTED-PRINTABLE:=4A=C3=\n=B6rg M=C3=BCller\nBDAY:19850412\n\
        NOTE;ENCODING=QUOTED-PRINTABLE:One=3B=\n two=0D=0A=\nthree\nEMAIL;PREF;WORK;INTERNET:jm@a.example\nAGENT:\nBEGIN:VCARD\nFN:Other\nEND:VCARD\nORG:A, B;Sales\n\
        PHOTO;JPEG;ENCODING=BASE64:\n  cGlj\ndHVyZQ==\n\nEND:VCARD\n";
    for text in [v4, v3, v2] {
        for saved in [
            text.to_owned(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")),
            text.replace('\n', "\r"),
            format!("\n{}\n\n", text.replace('\n', "\r\r\n")),
        ] {
            assert_eq!(Value::from(only(&saved)), expected, "{saved:?}");
        }
    }
    assert_eq!(Value::from(only(&write("u", &only(v4)))), expected);
}

const AWKWARD: &str = "[aé語 ,;:\\\\\"^n\n=]{0,60}";
const FRAGMENTS: [&str; 14] = [
    "BEGIN:VCARD\n",
    "END:VCARD\n",
    "FN",
    "N",
    "PHOTO",
    ";QUOTED-PRINTABLE",
    ";ENCODING=b",
    ";A=\"",
    ":",
    "=",
    "\n",
    " ",
    "é\\",
    "AGENT:\n",
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_reads_back(name in AWKWARD, street in AWKWARD, label in AWKWARD, key in AWKWARD) {
        let [name, street, label] = [name, street, label].map(|text| format!("a{text}z"));
        let data = json!({ "fn": name, "note": street, "adr": [{ "params": { "label": label }, "group": "item1", "street": street }] });
        let Value::Object(mut data) = data else { unreachable!() };
        prop_assert_eq!(&only(&write("a,b", &data)), &data);
        data.extend([(format!("{key}x"), json!([{ "params": { &key: [1] }, "other": &key }])), ("end".to_owned(), "VCARD".into())]);
        let written = write("u", &data);
        prop_assert!(written.split("\r\n").all(|line| line.len() <= 75 && !line.contains(['\r', '\n'])));
        prop_assert_eq!(&only(&written)["fn"], &data["fn"]);
    }

    #[test]
    fn no_garbage_spoils_the_next_card(fragments in vec(select(&FRAGMENTS[..]), 0..20)) {
        let text = format!("{}\nEND:VCARD\nBEGIN:VCARD\nFN:Last\nEND:VCARD", fragments.concat());
        let last = read(&text).last().unwrap();
        prop_assert!(last.fault.is_none() && last.data["fn"] == "Last");
    }
}

#[test]
fn files_that_were_joined_without_a_line_break_stay_apart() {
    let card = |name| format!("BEGIN:VCARD\r\nVERSION:3.0\r\nFN:{name}\r\nEND:VCARD");
    for between in ["", "\u{feff}", " ", "\u{1a}\u{feff}"] {
        let names: Vec<_> = read(&["A", "B", "C"].map(card).join(between))
            .map(|card| (card.data["fn"].clone(), card.fault))
            .collect();
        assert_eq!(names, ["A", "B", "C"].map(|name| (json!(name), None)), "{between:?}");
    }
    assert!(read(&["A", "B"].map(card).join("junk")).all(|card| card.fault.is_some()));
}

#[test]
fn a_birthday_without_a_year_has_none_and_one_in_words_is_marked_as_text() {
    for (given, day, written) in [
        ("BDAY;X-APPLE-OMIT-YEAR=1604:1604-03-15", "--03-15", "BDAY:--0315"),
        ("BDAY:--03-15", "--03-15", "BDAY:--0315"),
        ("BDAY:--0315", "--03-15", "BDAY:--0315"),
        ("BDAY;VALUE=text:circa 1800", "circa 1800", "BDAY;VALUE=text:circa 1800"),
    ] {
        let data = only(&format!("BEGIN:VCARD\nFN:A\n{given}\nEND:VCARD"));
        assert_eq!(data["bday"], day);
        assert!(write("u", &data).lines().any(|line| line == written), "{given}");
    }
}

#[test]
fn rarer_forms_are_read_whole_and_an_export_reads_back_the_same() {
    for (lines, place, expected) in [
        ("NOTE;ENCODING=QUOTED-PRINTABLE:one= \ntwo", "/note", "onetwo"),
        (
            "TEL;X-CUSTOM(CHARSET=UTF-8,ENCODING=QUOTED-PRINTABLE,=42=C3=BC=72=6F):123",
            "/tel/0/params/type",
            "x-büro",
        ),
        ("GEO:51.9;-8.4", "/geo/0/text", "geo:51.9,-8.4"),
        ("REV:2024-05-01T10:00:00Z", "/rev", "2024-05-01T10:00:00Z"),
        ("FN;ALTID=1;LANGUAGE=ru:А", "/x-fn/0/text", "А"),
        ("LABEL;TYPE=HOME:1 Main St", "/adr/0/params/label", "1 Main St"),
    ] {
        let data = only(&format!("BEGIN:VCARD\nFN:A\n{lines}\nEND:VCARD"));
        assert_eq!(only(&write("u", &data)), data);
        assert_eq!(Value::from(data).pointer(place), Some(&json!(expected)), "{lines}");
    }
}

#[test]
fn each_property_is_exported_in_its_form_of_version_4() {
    for (given, exported) in [
        ("N;SORT-AS=\"Roe,Ada\":Roe;Ada;Eve,May;;PhD,MBA;Paz;Jr.", None),
        ("N;ALTID=1:Roe;Ada;;;\nN;ALTID=1;LANGUAGE=ru:Роу;Ада;;;", None),
        ("FN:Second", None),
        ("BDAY;CALSCALE=gregorian:19850412", None),
        ("KEY;X509;ENCODING=b:YQ==", Some("KEY:data:application/pkix-cert;base64,YQ==")),
        (
            "LABEL;TYPE=work:Here\nADR;TYPE=home:;;A;;;;\nADR;TYPE=work:;;B;;;;",
            Some("ADR;TYPE=home:;;A;;;;\nADR;TYPE=work;LABEL=Here:;;B;;;;"),
        ),
        ("TEL;TYPE=VOICE\\,WORK:1", Some("TEL;TYPE=voice,work:1")),
    ] {
        let written = write("u", &only(&format!("BEGIN:VCARD\nFN:A\n{given}\nEND:VCARD")));
        let expected = format!(
            "BEGIN:VCARD\nVERSION:4.0\nUID:u\nFN:A\n{}\nEND:VCARD\n",
            exported.unwrap_or(given)
        );
        let sorted = |text: &str| {
            text.lines()
                .map(|line| {
                    let (head, value) = line.split_once(':').unwrap();
                    (
                        head.split(';')
                            .map(str::to_owned)
                            .collect::<std::collections::BTreeSet<_>>(),
                        value.to_owned(),
                    )
                })
                .collect::<Vec<_>>()
        };
        assert_eq!(sorted(&written), sorted(&expected));
    }
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let text =
        "BEGIN:VCARD\nVERSION:3.0\nFN:Jörg Müller\nEND:VCARD\nBEGIN:VCARD\nFN:Zoë\nEND:VCARD\n";
    let wide = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let (before, after) = text.as_bytes().split_at(text.find('ö').unwrap() + 1);
    for saved in [
        text.replace('\n', "\r\n\r\n").into_bytes(),
        format!(
            "\u{feff}{}",
            text.replace('\n', "\r").replace("VCARD", "vCard").replace("FN", "fn")
        )
        .into_bytes(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        [before, b"\r\n ", after].concat(),
    ] {
        let mut names = Vec::new();
        let take = |card: super::Card| {
            names.push((card.data["fn"].clone(), card.fault));
            true
        };
        super::read_file(&saved[..], take).unwrap();
        assert_eq!(names, [(json!("Jörg Müller"), None), (json!("Zoë"), None)], "{saved:?}");
    }
}

#[test]
fn a_card_with_too_many_values_is_refused_and_the_next_is_read() {
    let long_parameter = format!("CATEGORIES;X={}:{}\n", "x".repeat(100_000), "a,".repeat(100));
    let many = ["TEL:1\n".repeat(30_000), format!("NICKNAME:{}\n", "a,".repeat(30_000))];
    for lines in many.into_iter().chain([long_parameter]) {
        let most = "TEL:1\n".repeat(super::MOST_VALUES - 1);
        let file =
            format!("BEGIN:VCARD\nFN:A\n{lines}END:VCARD\nBEGIN:VCARD\nFN:B\n{most}END:VCARD\n");
        let cards: Vec<_> = super::read(&file).collect();
        let faults: Vec<_> = cards.iter().map(|card| card.fault.as_deref()).collect();
        assert_eq!(faults, [Some("It has more than 10000 values."), None]);
        assert_eq!(super::entries(cards[1].data.get("tel")).len(), super::MOST_VALUES - 1);
    }
}

#[test]
fn no_parameter_is_dropped_in_silence() {
    let too_many = "Line 3 has more than 100 parameters, or values of one.";
    for (count, fault) in [(100, None), (101, Some(too_many))] {
        let names: Vec<String> = (0..count).map(|number| format!("x{number}")).collect();
        for parameters in [format!("TYPE={}", names.join(",")), names.join("=1;") + "=1"] {
            let file = format!("BEGIN:VCARD\nFN:A\nTEL;{parameters}:1\nEND:VCARD\n");
            assert_eq!(super::read(&file).next().unwrap().fault.as_deref(), fault);
        }
    }
}
