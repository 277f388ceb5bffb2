//! Seeded searches, held against a plain scan of the same mails.

use std::fmt::Write;

use serde_json::{Value, json};

use super::inbox::{Inbox, mail, minute};
use crate::support::{items, pluck};

super::on_every_store!(
    a_search_finds_what_a_plain_scan_finds,
    a_search_goes_by_the_text_as_it_is_shown,
    folders_and_labels_are_named_as_the_person_sees_them
);

const WORDS: [&str; 6] = ["invoice", "March", "rent", "Tromsø", "holiday", "budget"];
const PEOPLE: [&str; 3] = ["Ada Roe <ada@b.example>", "Max Lee <max@c.example>", "bo@d.example"];

struct Sample {
    /// From, To and Cc.
    people: [&'static str; 3],
    subject: String,
    text: String,
    file: Option<String>,
    hours: i64,
    is_large: bool,
    is_seen: bool,
}

impl Sample {
    fn deal(rng: &mut fastrand::Rng, number: i64) -> Self {
        let mut word = || WORDS[rng.usize(..WORDS.len())];
        let (subject, text, file) = (
            format!("{} {number}", word()),
            format!("{} for {}", word(), word()),
            format!("{}.pdf", word()),
        );
        let people = [(); 3].map(|()| PEOPLE[rng.usize(..3)]);
        Self {
            people,
            subject,
            text,
            file: rng.bool().then_some(file),
            hours: (number * 37) % 120,
            is_large: rng.bool(),
            is_seen: rng.bool(),
        }
    }

    fn source(&self) -> String {
        let [from, to, cc] = self.people;
        let mut headers = format!(
            "From: {from}\nTo: {to}\nCc: {cc}\nX-Mailer: holiday rent\nMIME-Version: 1.0\n"
        );
        let plain = "Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n";
        let mut body =
            format!("{}\n{}", self.text, "0\n".repeat(if self.is_large { 1500 } else { 0 }));
        match &self.file {
            Some(name) => {
                headers += "Content-Type: multipart/mixed; boundary=b\n";
                let name = if name.is_ascii() {
                    format!("name={name}")
                } else {
                    format!("name*=utf-8''{}", name.replace('ø', "%C3%B8"))
                };
                body = format!(
                    "--b\n{plain}\n{body}\n--b\nContent-Type: application/pdf; {name}\n\n0\n--b--"
                );
            }
            None => headers += plain,
        }
        mail(
            &format!("=?utf-8?q?{}?=", self.subject.replace('ø', "=C3=B8").replace(' ', "_")),
            &headers,
            &body,
        )
    }

    fn fits(&self, term: &str) -> bool {
        let holds = |text: &str, wanted: &str| {
            text.to_lowercase().contains(&wanted.trim_matches('"').to_lowercase())
        };
        match term.split_once(':') {
            _ if term.starts_with('-') => !self.fits(&term[1..]),
            Some(("from", name)) => holds(self.people[0], name),
            Some(("to", name)) => holds(self.people[1], name),
            Some(("cc", name)) => holds(self.people[2], name),
            Some(("subject", word)) => holds(&self.subject, word),
            Some(("has", _)) => self.file.is_some(),
            Some(("is", state)) => self.is_seen == (state == "read"),
            Some(("larger", _)) => self.is_large,
            // The third of January begins in Tokyo when 39 hours of the year have passed in UTC.
            Some(("after", _)) => self.hours >= 39,
            Some(("before", _)) => self.hours < 39 + 48,
            _ => self
                .people
                .into_iter()
                .chain([&*self.subject, &self.text])
                .chain(self.file.as_deref())
                .any(|text| holds(text, term)),
        }
    }
}

const TERMS: [&str; 22] = [
    "invoice",
    "march",
    "RENT",
    "TROMSØ",
    "oliday",
    "budget.pdf",
    "plain",
    "charset",
    "roe",
    "\"rent for\"",
    "\"for budget\"",
    "from:ada",
    "to:\"max lee\"",
    "cc:d.example",
    "subject:march",
    "subject:tromsø",
    "has:attachment",
    "is:unread",
    "is:read",
    "larger:3K",
    "after:2024-01-03",
    "before:2024-01-05",
];

async fn a_search_finds_what_a_plain_scan_finds(inbox: Inbox) {
    let seed = std::env::var("TEST_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut samples: Vec<Sample> = (0..24).map(|number| Sample::deal(&mut rng, number)).collect();
    inbox.add_all("INBOX", samples.iter().map(|one| (one.source(), minute(60 * one.hours)))).await;
    samples.sort_by_key(|one| -one.hours);
    let read: Vec<Value> = inbox
        .ids()
        .await
        .into_iter()
        .zip(&samples)
        .filter(|(_, one)| one.is_seen)
        .map(|(id, _)| id)
        .collect();
    inbox.change(&format!("messagesMark(ids: {}, seen: true)", json!(read))).await;

    for round in 0..60 {
        let term = |rng: &mut fastrand::Rng| {
            format!(
                "{}{}",
                if rng.u8(..4) == 0 { "-" } else { "" },
                TERMS[rng.usize(..TERMS.len())]
            )
        };
        let mut groups: Vec<Vec<String>> = (0..rng.usize(1..4))
            .map(|_| (0..rng.usize(1..3)).map(|_| term(&mut rng)).collect())
            .collect();
        if let Some(alone) = TERMS.get(round) {
            groups = vec![vec![(*alone).to_owned()]];
        }
        let typed = groups.iter().map(|group| group.join(" OR ")).collect::<Vec<_>>().join(" ");
        let scanned: Vec<&str> = samples
            .iter()
            .filter(|one| groups.iter().all(|group| group.iter().any(|term| one.fits(term))))
            .map(|one| &*one.subject)
            .collect();
        let mut pages = String::new();
        scanned.chunks(9).for_each(|page| write!(pages, "{}|", page.join(" ")).unwrap());
        let found = inbox
            .pages(&format!(
                "first: 9, filter: {{ search: {}, timeZone: \"Asia/Tokyo\" }}",
                json!(typed)
            ))
            .await;
        assert_eq!(found, if scanned.is_empty() { "|" } else { &pages }, "{typed}, seed {seed}");
    }
    for text in [
        ") OR ALL (",
        "{5}\r\nx",
        "a\\\" UID 1:*",
        "label:\\Seen",
        "label:a)",
        &"long ".repeat(400),
        &"ø".repeat(3000),
    ] {
        assert_eq!(
            inbox.subjects(&format!("filter: {{ search: {} }}", json!(text))).await,
            "",
            "{text}"
        );
    }
}

async fn folders_and_labels_are_named_as_the_person_sees_them(inbox: Inbox) {
    inbox
        .add_all(
            "INBOX",
            ["home", "filed", "binned"]
                .into_iter()
                .zip(0..)
                .map(|(subject, at)| (mail(subject, "", "The rent."), minute(at))),
        )
        .await;
    let (ids, folder) = (
        inbox.ids().await,
        inbox.new_mailbox("My  Bills", &Value::Null).await["mailbox"]["id"].take(),
    );
    inbox.change(&format!("messagesMark(ids: [{}], addKeywords: [\"l1\"])", ids[2])).await;
    inbox.change(&format!("messagesMove(ids: [{}], mailboxId: {folder})", ids[1])).await;
    inbox.change(&format!("messagesDelete(ids: [{}])", ids[0])).await;
    inbox.client.mutate("preferencesUpdate(input: { appSettings: { labels: { l1: { name: \"Fu\u{308}r  \\\"später\\\" \" } } } })", "").await;
    for (typed, found) in [
        ("rent", "filed home"),
        ("rent in:trash", "binned"),
        ("in:anywhere", "binned filed home"),
        ("in:\"my bills\" OR in:trash", "binned filed"),
        ("-in:inbox", "filed"),
        ("label:\"für später\"", "home"),
    ] {
        assert_eq!(
            inbox.subjects(&format!("role: null, filter: {{ search: {} }}", json!(typed))).await,
            found,
            "{typed}"
        );
    }
    let filter = "anyOf: [{ subject: \"home\" }, { subject: \"filed\" }], not: { keyword: \"l1\" }, hasAttachments: false, largerThan: 9";
    let page = inbox.client.get(&format!("{{ messages(role: null, filter: {{ {filter} }}) {{ totalCount nodes {{ subject }} }} }}")).await;
    assert_eq!((pluck(&page["nodes"], "subject"), items(&page["nodes"]).len()), (vec!["filed"], 1));
    assert_eq!(page["totalCount"], 1);
}

async fn a_search_goes_by_the_text_as_it_is_shown(inbox: Inbox) {
    let html = "<table style=\"font-family:Arial\"><td>Gr&uuml;&szlig;e, AT&amp;T: a big <i>deal</i> &#1044;&#1086;&#1084; &#x43F;&#x43e;&#x43a;&#x430; &#1044;&#1040;";
    let mails = [
        mail(
            "wrapped",
            "From: Pat O'Brien <pat@a.example>\n",
            "I don't pay the rent\nfor the table",
        ),
        mail("marked", "MIME-Version: 1.0\nContent-Type: text/html\n", html),
    ];
    inbox.add_all("INBOX", mails.into_iter().zip([minute(0), minute(1)])).await;
    for (typed, found) in [
        ("\"rent for\"", "wrapped"),
        ("\"for rent\"", ""),
        ("don’t", "wrapped"),
        ("table", "wrapped"),
        ("-table", "marked"),
        ("arial", ""),
        ("дом пока да", "marked"),
        ("from:o'brien", "wrapped"),
        ("-from:\"Pat O’Brien\"", "marked"),
        ("grüße at&t \"big deal\"", "marked"),
    ] {
        let filter = format!("filter: {{ search: {} }}", json!(typed));
        assert_eq!(inbox.subjects(&filter).await, found, "{typed}");
    }
}
