use std::{collections::BTreeMap, time::Duration};

use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use formats::{folders::Folders, mime::Layout};

use super::{
    command::Command,
    connection::{Answer, Connection, Said},
    fetch::Gathered,
    list,
    response::{Parser, Value},
};
use crate::clients::mail_server::store::Outcome;

/// What the client makes of these bytes as the answer to its first command.
fn answer_to_first(bytes: Vec<u8>) -> Outcome<Answer> {
    let stream = Box::new(tokio::io::join(std::io::Cursor::new(bytes), tokio::io::sink()));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    runtime.block_on(Connection::new(stream, Duration::from_mins(1)).run(Command::new("NOOP")))
}

fn messages_in(answer: Answer) -> BTreeMap<u32, Gathered> {
    let mut said = Said::default();
    answer.said.data.into_iter().for_each(|line| said.add(line));
    said.fetched.by_uid
}

const FRAGMENTS: [&str; 30] = [
    "* 1 FETCH (UID 1 RFC822.SIZE 9 ",
    "BODYSTRUCTURE ",
    "BODY[HEADER.FIELDS (A B)] ",
    "BODY[",
    "* LIST (\\Noselect) \".\" ",
    "* LIST () NIL ",
    "INBOX.",
    "&AOk-",
    "&",
    "(\"text\" \"plain\" (\"name*0*\" \"utf-8''%c3\") NIL NIL \"base64\" 5 1)",
    " \"mixed\" ",
    " \"related\" ",
    "(",
    "(",
    ")",
    ")",
    "\"",
    "\\",
    " ",
    ".",
    "NIL",
    "{3}\r\n",
    "{0}\r\n",
    "{",
    "4294967296",
    "\r\n",
    "\r\n",
    "* OK [",
    "\t",
    "é",
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 20_000, ..ProptestConfig::default() })]

    #[test]
    fn no_garbage_keeps_the_client_from_its_verdict(fragments in vec(select(&FRAGMENTS[..]), 0..25), noise in vec(any::<(usize, u8)>(), 0..3)) {
        let mut bytes = fragments.concat().into_bytes();
        for (at, byte) in noise.into_iter().filter(|(_, byte)| !b"+0123456789".contains(byte)) {
            bytes.insert(at % (bytes.len() + 1), byte);
        }
        bytes.extend(b"   .\r\np1 OK done\r\n");
        let answer = answer_to_first(bytes).unwrap();
        prop_assert!(answer.is_ok());
        let folders = Folders::new(list::listed_in(&answer.said, "LIST"), None);
        prop_assert!(folders.all.iter().all(|folder| !folder.path.is_empty()));
        for message in messages_in(answer).into_values().map(|one| one.message) {
            prop_assert!(Layout::of(message.structure.as_deref(), message.size).files.iter().all(|file| !file.name.is_empty()));
        }
    }

    #[test]
    fn any_text_that_a_command_holds_reads_back_whole(text in "[a \"\\\\(){}3\r\n\té]{0,12}") {
        let command = Command::new("X").text(text.as_bytes()).words("Y");
        let mut parser = Parser::new(1000);
        for (run, literal) in &command.runs {
            parser.line(run);
            parser.push(Value::Text(literal.clone()));
        }
        prop_assert!(!command.end.contains(&b'\n'));
        parser.line(&command.end);
        prop_assert_eq!(&parser.finish()[1], &Value::Text(text.into()));
    }
}

#[test]
fn depth_and_size_are_bounded() {
    let deep = format!(
        "* 1 FETCH (BODYSTRUCTURE {}{} UID 7)\r\np1 OK\r\n",
        "(".repeat(500_000),
        ")".repeat(500_000)
    );
    assert!(messages_in(answer_to_first(deep.into()).unwrap()).contains_key(&7));
    for endless in
        [vec![b'a'; 5 << 20], "* X a a a a a a a a a a a a a a a\r\n".repeat(100_000).into()]
    {
        assert!(answer_to_first(endless).err().unwrap().message.contains("too large"));
    }
    assert!(answer_to_first(b"* X {99999999999999}\r\nshort".to_vec()).is_err());
}

#[test]
fn of_a_huge_structure_the_first_parts_are_kept_and_what_follows_it() {
    let part = format!(r#"("a" "b" ("name" "{}") NIL NIL "7bit" 1)"#, "(n) ".repeat(500));
    let huge = format!(
        "* 1 FETCH (UID 7 BODYSTRUCTURE ({} \"mixed\") FLAGS (x) BODY[HEADER] {{3}}\r\na:b)\r\np1 OK\r\n",
        part.repeat(5000)
    );
    let message = messages_in(answer_to_first(huge.into()).unwrap()).remove(&7).unwrap().message;
    let root = message.structure.unwrap();
    assert!(
        root.is_cut
            && root.mime_type == "multipart/mixed"
            && (100..1000).contains(&root.parts.len())
    );
    assert_eq!((message.flags, message.header), (vec!["x".to_owned()], b"a:b".to_vec()));
}
