//! Good input, damaged at random, for each parser that is ours.
//!
//! The runs are seeded and short. `FUZZ_SEED` and `FUZZ_CASES` make others.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use fastrand::Rng;
use formats::address::{Address, Mailbox};
use serde_json::json;

use crate::support::{Gateway, items, text};

const ODDITIES: &[&str] = &[
    "\0",
    "\r\n",
    "\n",
    " ",
    "\"",
    "\\",
    "é",
    "🎉",
    "\u{feff}",
    "\u{202e}",
    "\u{2028}",
    "İ",
    "-1",
    "0",
    "null",
    "2147483647",
    "2147483648",
    "-9223372036854775808",
    "9223372036854775807",
    "1e999",
    "1.5",
];

/// `usual` is the number of cases in a short run, and `words` are what the parser looks for.
fn damaged(corpus: &[String], words: &[&str], usual: usize) -> Vec<String> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<usize>().unwrap());
    let mut rng = Rng::with_seed(setting("FUZZ_SEED").unwrap_or(1) as u64);
    let span = |rng: &mut Rng, text: &str| {
        let start = text.floor_char_boundary(rng.usize(..=text.len()));
        let longest = rng.choice([0, 1, 4, 40]).unwrap();
        start..text.floor_char_boundary(start + rng.usize(..=longest))
    };
    let case = |_| {
        let mut text = rng.choice(corpus).unwrap().clone();
        for _ in 0..rng.choice([1, 1, 1, 2, 4]).unwrap() {
            let donor = rng.choice(corpus).unwrap();
            let piece = match rng.u8(..8) {
                0 => "",
                1 => &donor[span(&mut rng, donor)],
                2 | 3 => *rng.choice(ODDITIES).unwrap(),
                _ => *rng.choice(words).unwrap(),
            };
            let piece = piece.repeat(if rng.u8(..30) == 0 { rng.usize(..300) } else { 1 });
            // Half the time a whole word is replaced, which more often leaves the rest readable.
            let mut place = span(&mut rng, &text);
            if rng.bool() {
                let is_edge = |c: char| !c.is_ascii_alphanumeric();
                place.start = text[..place.start].trim_end_matches(|c| !is_edge(c)).len();
                place.end =
                    text[place.start..].find(is_edge).map_or(text.len(), |end| place.start + end);
            }
            text.replace_range(place, &piece);
        }
        text
    };
    (0..setting("FUZZ_CASES").unwrap_or(usual)).map(case).collect()
}

#[tokio::test]
async fn no_document_breaks_a_request() {
    let gateway = Gateway::with(&[("cache.reply_bytes", "0")]).await;
    let ann = gateway.user("ann");
    let id = ann.new_draft(json!({})).await["id"].take();
    let corpus = [
        "query Q($n: Int = 2, $s: Boolean = true) { drafts(first: $n, status: [EDITING]) { nodes { ...D @include(if: $s) } } } fragment D on Draft { id body }".to_owned(),
        "{ me { identities { ... on Identity { user { id } } } history { changelog(last: 1) { nodes { snapshot } } diff(from: 1, to: 1) { __typename } } } } # note".to_owned(),
        "{ __type(name: \"Draft\") { fields { type { ofType { name } } } } a: notifications(first: 1) { edges { cursor } } }".to_owned(),
        format!("mutation M($b: String, $i: ID = {id}) {{ draftUpdate(id: $i, baseRevision: 1, input: {{ body: $b, subject: \"\"\"a\"\"\", participants: [{{ type: TO, address: \"\\u0041\" }}] }}) {{ draft {{ id }} }} ...F }} fragment F on Mutation {{ __typename }}"),
        format!("query($v: [DraftStatus!]) {{ node(id: {id}) {{ ... on Draft {{ history {{ revision(number: 1) {{ author }} }} }} }} drafts(status: $v, search: \"a\") {{ totalCount }} }}"),
    ];
    let words = [
        "{",
        "}",
        "(",
        ")",
        "[",
        "]",
        "$n",
        "$v",
        "$",
        "!",
        ":",
        "=",
        "#",
        "\"\"\"",
        "\\uD800",
        "...",
        "...D",
        "...F",
        "... on Query",
        "@skip(if: $s)",
        "@include",
        "@x",
        "query",
        "mutation",
        "subscription",
        "fragment",
        "Query",
        "Draft",
        "Node",
        "Int",
        "[Int]",
        "Nothing",
        "DraftUpdateInput",
        "JSON",
        "__typename",
        "__schema",
        "id",
        "me",
        "first",
    ];
    let mut ran = 0;
    for query in damaged(&corpus, &words, 1500) {
        let request = ann.request(reqwest::Method::POST, "/graphql");
        let sent =
            request.json(&json!({ "query": query, "variables": { "s": false } })).send().await;
        let response = sent.unwrap_or_else(|error| panic!("{query:?}: {error}"));
        let (status, body) = (response.status(), response.text().await.unwrap());
        let is_ours = status.is_server_error() || body.contains(r#""code":"INTERNAL""#);
        assert!(!is_ours, "{query:?}: {body}");
        ran += usize::from(body.starts_with(r#"{"data""#));
    }
    assert!(ran > 20, "only {ran} documents were sound enough to run");
}

#[tokio::test]
async fn a_damaged_cursor_is_refused_or_read_as_a_position() {
    let gateway = Gateway::start().await;
    let admin = gateway.admin();
    admin.new_draft(json!({})).await;
    let lists = [
        "drafts(after: $c)",
        "notifications(after: $c)",
        "users(after: $c)",
        "outbox(after: $c)",
        "me { history { changelog(after: $c)",
        "me { history { changelog(before: $c, last: 2)",
    ];
    for list in lists {
        let closing = "}".repeat(list.matches('{').count());
        let query =
            format!("query($c: String) {{ {list} {{ pageInfo {{ endCursor }} }} {closing} }}");
        let first = admin.run(&query, json!({})).await.to_string();
        let cursor = first.split('"').nth_back(1).unwrap();
        let corpus = [String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(cursor).unwrap()).unwrap()];
        let positions = damaged(&corpus, &[":", "-", "+", "99999999999", "-2147483648", "%"], 100);
        let cursors = positions.iter().map(|position| BASE64_URL_SAFE_NO_PAD.encode(position));
        for cursor in cursors.chain(damaged(&[cursor.to_owned()], &["=", "/"], 20)) {
            let reply = admin.post(&query, json!({ "c": cursor })).await;
            assert!(["", "BAD_USER_INPUT"].contains(&reply.code()), "{list} {cursor}: {reply:?}");
        }
    }
}

#[test]
fn an_address_that_is_accepted_is_safe_on_the_wire_and_reads_back_as_itself() {
    let corpus = [
        "ann@example.org",
        " Ann.Lee+tag@Bücher.Example ",
        "Ann Lee <ann@example.org>",
        "\"Lee, \\\"Ann\\\"\" <o'neil@xn--bcher-kva.example>",
        "用户@例子.example",
    ];
    let words = [
        "@", ".", "<", ">", ",", ";", "(", "=?", "?=", "xn--", "。", "＠", "ß", "\u{ad}", "\u{85}",
        "-", "_",
    ];
    let accepted =
        damaged(&corpus.map(str::to_owned), &words, 20_000).into_iter().filter_map(|text| {
            let address = Mailbox::parse(&text)?.address;
            let written = address.to_string();
            let is_unsafe =
                |c: char| c.is_control() || c.is_whitespace() || "<>,;:()[]\"\\".contains(c);
            assert!(!written.contains(is_unsafe) && written.len() <= 254, "{text:?}");
            assert_eq!(Address::parse(&written), Some(address), "{text:?}");
            let header = format!("To: <{written}>\r\n\r\n");
            let mail = mail_parser::MessageParser::new().parse(&header).unwrap();
            assert_eq!(mail.to().and_then(|to| to.first()?.address()), Some(&*written), "{text:?}");
            Some(())
        });
    assert!(accepted.count() > 100);
}

#[tokio::test]
async fn every_json_rpc_body_gets_a_json_rpc_answer() {
    let gateway = crate::rpc::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "one" })).await;
    ann.saved(&draft, json!({ "body": "two" })).await;
    let uid = text(&draft["id"]);
    let call = |method: &str, params| json!({ "jsonrpc": "2.0", "id": 1, "method": format!("draft.{method}"), "params": params });
    let corpus = [
        call("diff", json!({ "uid": uid, "rev": "1:2", "mailbox": null })),
        call("diff", json!({ "uid": uid, "rev1": 2, "rev2": "1", "instance": null })),
        call("get", json!({ "uid": uid, "rev": 1, "folder": "Drafts" })),
        json!([
            call("rawdata", json!({ "uid": uid, "rev": "2" })),
            call("changelog", json!({ "uid": uid }))
        ]),
    ];
    let words = [
        "[]",
        "{}",
        "true",
        ":",
        "rev",
        "rev1",
        "id",
        "msguid",
        "user",
        "identity",
        "created",
        "lastmodified",
        "\\u0000",
        "\\ud800",
        "3",
    ];
    let mut results = 0;
    for body in damaged(&corpus.map(|call| call.to_string()), &words, 800) {
        let reply = crate::rpc::post(&gateway, "ann", &body).await;
        let answers = if reply.body.is_array() { reply.body } else { json!([reply.body]) };
        assert!([200, 204].contains(&reply.status), "{body}: {}", reply.status);
        for answer in items(&answers).iter().filter(|_| reply.status == 200) {
            assert!(
                answer["jsonrpc"] == "2.0" && answer["error"]["code"] != -32603,
                "{body}: {answer}"
            );
            results += usize::from(answer["result"].is_object());
        }
    }
    assert!(results > 10, "only {results} calls were sound enough to run");
}
