//! Searching among enough drafts for there to be an index.

use serde_json::{Value, json};

use crate::support::{Client, Gateway, eventually, pluck, to};

const PAGE: &str = "query($search: String!, $first: Int, $after: String, $last: Int) {
    drafts(search: $search, first: $first, after: $after, last: $last) {
        totalCount nodes { id } pageInfo { hasNextPage endCursor } } }";
const WORDS: [&str; 9] =
    ["invoice", "Grüße", "ΟΔΌΣ", "οδός", "100%", "a*b[c]", "東京タワー", "abcd", "bcde"];
const NEEDLES: [&str; 13] = [
    "INVOICE",
    "grÜße",
    "οδός",
    "ΟΔΌΣ",
    "0% ",
    "*b[",
    "京タワ",
    "abcde",
    "number 17.",
    "p3@x",
    "in",
    "absent",
    "rewritten",
];

/// Each draft's id with all its words, last changed first.
type Known = Vec<(Value, String)>;

async fn add(user: &Client, known: &mut Known, number: usize) {
    let mut chance = fastrand::Rng::with_seed(number as u64);
    let body: Vec<_> = (0..3).map(|_| WORDS[chance.usize(..WORDS.len())]).collect();
    let (subject, body) = (format!("Number {number}."), body.join(" "));
    let address = format!("p{}@x.example", number % 7);
    let input = json!({ "subject": subject, "body": body, "participants": to(&[&address]) });
    known.insert(0, (user.new_draft(input).await, [subject, body, address].join("\n")));
}

async fn assert_all_are_found(user: &Client, known: &Known) {
    for needle in NEEDLES {
        let has = |words: &str| words.to_uppercase().contains(&needle.trim().to_uppercase());
        let expected: Vec<_> =
            known.iter().filter(|(_, words)| has(words)).map(|(draft, _)| &draft["id"]).collect();
        let (mut found, mut after) = (Vec::new(), Value::Null);
        loop {
            let page =
                user.run(PAGE, json!({ "search": needle, "first": 15, "after": after })).await;
            assert_eq!(page["totalCount"], expected.len(), "{needle}");
            found.extend(pluck(&page["nodes"], "id").into_iter().map(Value::from));
            after = page["pageInfo"]["endCursor"].clone();
            if page["pageInfo"]["hasNextPage"] == false {
                break;
            }
        }
        assert_eq!(Vec::from_iter(&found), expected, "{needle}");
        let end = user.run(PAGE, json!({ "search": needle, "last": 3 })).await;
        assert_eq!(pluck(&end["nodes"], "id"), found[found.len().saturating_sub(3)..], "{needle}");
    }
}

async fn indexed_through(gateway: &Gateway) -> i64 {
    gateway.site.database.number("SELECT coalesce(max(through_seq), 0) FROM search_shards").await
}

#[tokio::test]
async fn a_search_finds_the_same_before_and_after_its_index_has_caught_up() {
    let gateway = Gateway::with(&[("limits.requests_per_second", "0")]).await;
    let (ann, mut known) = (gateway.user("ann"), Known::new());
    gateway.user("bob").new_draft(json!({ "body": "invoice" })).await;
    for number in 0..150 {
        add(&ann, &mut known, number).await;
    }
    let first = eventually("an index", async || {
        Some(indexed_through(&gateway).await).filter(|seq| *seq > 0)
    })
    .await;
    assert_all_are_found(&ann, &known).await;

    let (old, _) = known.remove(140);
    let new = json!({ "subject": "", "body": "Rewritten", "participants": [] });
    known.insert(0, (ann.saved(&old, new).await, "Rewritten".into()));
    let (deleted, words) = known.remove(133);
    ann.mutate(&format!("draftDelete(id: {})", deleted["id"]), "userErrors { code }").await;
    assert_all_are_found(&ann, &known).await;

    for number in 150..170 {
        add(&ann, &mut known, number).await;
    }
    let before = indexed_through(&gateway).await.max(first);
    assert_all_are_found(&ann, &known).await;
    eventually("a newer index", async || (indexed_through(&gateway).await > before).then_some(()))
        .await;
    ann.on_draft("draftRestore", &deleted, "revision: 1").await;
    known.insert(0, (deleted, words));
    assert_all_are_found(&ann, &known).await;

    // Only a search that asks the index overlooks a change that is made behind its back.
    let hide = "UPDATE drafts SET subject = 'smuggled' WHERE subject = 'Number 3.'";
    gateway.site.database.execute(hide).await;
    assert_eq!(ann.run(PAGE, json!({ "search": "smuggled" })).await["totalCount"], 0);
    gateway.site.database.execute("DELETE FROM search_shards").await;
    assert_eq!(ann.run(PAGE, json!({ "search": "smuggle" })).await["totalCount"], 1);
}

#[tokio::test]
async fn a_word_is_found_in_its_other_spellings() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    ann.new_draft(json!({ "body": "Schlossstraße, Diyarbakır, İzmir, cafe\u{301}, Füsse" })).await;
    for needle in ["strasse", "diyarbakir", "izmir", "café", "fu\u{308}ße"] {
        assert_eq!(ann.run(PAGE, json!({ "search": needle })).await["totalCount"], 1, "{needle}");
    }
}
