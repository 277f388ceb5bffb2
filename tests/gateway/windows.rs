//! Several windows on one draft, each of which just sends what it shows.

use serde_json::{Value, json};

use crate::support::{Client, Gateway, pluck, refusals, text, to, with};

fn from(window: &str, sequence: usize, input: Value) -> Value {
    with(input, json!({ "editor": { "id": window, "sequence": sequence } }))
}

#[tokio::test]
async fn a_windows_own_saves_never_conflict_and_an_undo_is_saved_as_one() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let opened =
        ann.new_draft(json!({ "body": "Hi\n\nBye", "participants": to(&["jo@a.example"]) })).await;
    let hidden = json!([{ "type": "TO", "address": "jo@a.example" }, { "type": "BCC", "address": "boss@a.example" }]);
    let first = from("left", 1, json!({ "body": "Dea\n\nBye", "participants": hidden }));
    ann.saved(&opened, first.clone()).await;
    ann.saved(&opened, from("right", 1, json!({ "body": "Hi\n\nRegards" }))).await;
    ann.saved(&opened, from("left", 2, json!({ "body": "Dear Jo\n\nBye" }))).await;
    let last = ann
        .saved(
            &opened,
            from(
                "left",
                4,
                json!({ "body": "Dear Joe\n\nBye", "participants": to(&["jo@a.example"]) }),
            ),
        )
        .await;
    assert_eq!(last["body"], "Dear Joe\n\nRegards");
    assert_eq!(pluck(&last["participants"], "type"), ["TO", "FROM"]);

    for late in [first, from("left", 3, json!({ "body": "late" }))] {
        assert_eq!(ann.saved(&opened, late).await, last);
    }
    // Once it has loaded the other's change, it can take that back too.
    assert_eq!(
        ann.saved(&last, from("left", 5, json!({ "body": "Dear Joe\n\nBye" }))).await["body"],
        "Dear Joe\n\nBye"
    );
    let rival = ann.save(&opened, from("right", 2, json!({ "body": "Hello\n\nRegards" }))).await;
    assert_eq!(refusals(&rival), ["CONFLICT baseRevision"]);
}

#[tokio::test]
async fn a_save_that_changed_nothing_still_outranks_an_earlier_one() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let opened = ann.new_draft(json!({ "body": "Hi" })).await;
    assert_eq!(ann.saved(&opened, from("left", 2, json!({ "body": "Hi" }))).await, opened);
    assert_eq!(ann.saved(&opened, from("left", 1, json!({ "body": "Hi, undone" }))).await, opened);
    assert_eq!(ann.saved(&opened, from("left", 3, json!({ "body": "Ho" }))).await["revision"], 2);
}

#[tokio::test]
async fn a_repeated_save_changes_nothing_whatever_was_saved_in_between() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    for needed_a_merge in [false, true] {
        for between in ["Hello\n\nNew\n\nBye", "Hi\n\nNewer\n\nBye", "Hi\n\nBye"] {
            let opened = ann.new_draft(json!({ "body": "Hi\n\nBye" })).await;
            if needed_a_merge {
                ann.saved(&opened, json!({ "subject": "other" })).await;
            }
            let addition = json!({ "body": "Hi\n\nNew\n\nBye" });
            let last = ann
                .saved(&ann.saved(&opened, addition.clone()).await, json!({ "body": between }))
                .await;
            assert_eq!(ann.saved(&opened, addition).await, last);
        }
    }
}

#[tokio::test]
async fn recipients_merge_as_a_set_unless_the_windows_disagree_on_who_sees_them() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let opened =
        ann.new_draft(json!({ "participants": to(&["a@x.example", "b@x.example"]) })).await;
    ann.saved(
        &opened,
        json!({ "participants": to(&["b@x.example", "c@x.example", "Dee <d@x.example>"]) }),
    )
    .await;
    let merged = ann.saved(&opened, json!({ "participants": to(&["a@x.example", "b@x.example", "D@x.example", "e@x.example"]) })).await;
    assert_eq!(
        pluck(&merged["participants"], "address"),
        ["b@x.example", "c@x.example", "d@x.example", "e@x.example", "ann@example.org"]
    );
    assert_eq!(merged["participants"][2]["label"], "Dee");
    let hidden = json!({ "participants": [{ "type": "BCC", "address": "c@x.example" }] });
    assert_eq!(refusals(&ann.save(&opened, hidden).await), ["CONFLICT baseRevision"]);
}

#[tokio::test]
async fn plain_words_are_not_merged_into_html() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let opened = ann.new_draft(json!({ "body": "one two three" })).await;
    ann.saved(&opened, json!({ "body": "<p>one two three</p>", "bodyIsPlain": false })).await;
    assert_eq!(
        refusals(&ann.save(&opened, json!({ "body": "one <two> three" })).await),
        ["CONFLICT baseRevision"]
    );
}

/// Every word is unlike any other, and starts with the letter of the one window that edits it.
struct Window {
    letter: char,
    opened: Value,
    editor: String,
    paragraphs: Vec<Vec<String>>,
    sent: usize,
    /// The number of its newest save that succeeded, and its own words in that.
    saved: (usize, Vec<String>),
}

fn paragraphs(body: &str) -> Vec<Vec<String>> {
    let plain = body.replace("</p><p>", "\n\n").replace("<p>", "").replace("</p>", "");
    plain.split("\n\n").map(|words| words.split(' ').map(str::to_owned).collect()).collect()
}

fn body(paragraphs: &[Vec<String>], is_html: bool) -> String {
    let all: Vec<String> = paragraphs.iter().map(|words| words.join(" ")).collect();
    if is_html { format!("<p>{}</p>", all.join("</p><p>")) } else { all.join("\n\n") }
}

fn is_own(letter: char, word: &str) -> bool {
    word.trim_start_matches("<b>").starts_with(letter)
}

fn own_words(letter: char, body: &str) -> Vec<String> {
    paragraphs(body).concat().into_iter().filter(|word| is_own(letter, word)).collect()
}

impl Window {
    fn open(letter: char, draft: Value) -> Self {
        let body = text(&draft["body"]);
        let (paragraphs, saved) = (paragraphs(body), (0, own_words(letter, body)));
        Self {
            letter,
            opened: draft,
            editor: crate::support::unique("window"),
            paragraphs,
            sent: 0,
            saved,
        }
    }

    fn edit(&mut self, random: &mut fastrand::Rng, step: usize, is_html: bool) {
        let places = self
            .paragraphs
            .iter()
            .enumerate()
            .flat_map(|(row, words)| (0..words.len()).map(move |at| (row, at)));
        let own: Vec<_> =
            places.filter(|(row, at)| is_own(self.letter, &self.paragraphs[*row][*at])).collect();
        let (row, at) = own[random.usize(..own.len())];
        let (new, words) = (format!("{}{step}", self.letter), &mut self.paragraphs[row]);
        match random.u8(..5) {
            0 if at > 0 => drop(words.remove(at)),
            1 => words.insert(at + 1, new),
            2 if at == 0 => self.paragraphs.insert(row + 1, vec![new.clone(), new + "x"]),
            3 if is_html && !words[at].starts_with('<') => {
                words[at] = format!("<b>{}</b>", words[at]);
            }
            _ => words[at] = new,
        }
    }
}

/// Returns how many edits were made, and how many of them ended in a conflict.
async fn simulate(ann: &Client, seed: u64) -> (usize, usize) {
    let (mut random, is_html) = (fastrand::Rng::with_seed(seed), seed.is_multiple_of(2));
    let letters = &['x', 'y', 'z'][..2 + usize::from(seed % 4 > 1)];
    let word = |n: usize| format!("{}-{n}", letters[(n + n / 12) % letters.len()]);
    let first: Vec<Vec<String>> =
        (0..6).map(|row| (12 * row..12 * row + 12).map(word).collect()).collect();
    let draft =
        ann.new_draft(json!({ "body": body(&first, is_html), "bodyIsPlain": !is_html })).await;
    let mut windows: Vec<Window> =
        letters.iter().map(|letter| Window::open(*letter, draft.clone())).collect();
    let (mut network, mut edits, mut conflicts) = (Vec::<(usize, Value, Value)>::new(), 0, 0);
    for step in 0.. {
        if step < 45 && (network.is_empty() || random.bool()) {
            let index = random.usize(..windows.len());
            let window = &mut windows[index];
            window.edit(&mut random, step, is_html);
            (window.sent, edits) = (window.sent + 1, edits + 1);
            let input = from(
                &window.editor,
                window.sent,
                json!({ "body": body(&window.paragraphs, is_html) }),
            );
            network.push((index, window.opened.clone(), input));
            continue;
        }
        if network.is_empty() {
            break;
        }
        let at = random.usize(..network.len());
        let (index, opened, input) =
            if random.u8(..4) == 0 { network[at].clone() } else { network.swap_remove(at) };
        let (mut reply, window) = (ann.save(&opened, input.clone()).await, &mut windows[index]);
        let sequence = usize::try_from(input["editor"]["sequence"].as_u64().unwrap()).unwrap();
        if !refusals(&reply).is_empty() {
            // Its person gives up what is unsaved.
            assert_eq!(refusals(&reply), ["CONFLICT baseRevision"]);
            assert_eq!(own_words(window.letter, text(&reply["draft"]["body"])), window.saved.1);
            network.retain(|(other, ..)| *other != index);
            (*window, conflicts) =
                (Window::open(window.letter, reply["draft"].take()), conflicts + 1);
            continue;
        }
        if sequence > window.saved.0 {
            window.saved = (sequence, own_words(window.letter, text(&input["body"])));
        }
        let stored = text(&reply["draft"]["body"]).to_owned();
        if window.saved.0 == window.sent && random.bool() {
            (window.paragraphs, window.opened) = (paragraphs(&stored), reply["draft"].take());
        }
        for window in &windows {
            assert_eq!(own_words(window.letter, &stored), window.saved.1, "seed {seed}: {stored}");
        }
        let is_whole = |word: &String| {
            letters.iter().any(|letter| is_own(*letter, word))
                && word.starts_with("<b>") == word.ends_with("</b>")
        };
        assert!(paragraphs(&stored).concat().iter().all(is_whole), "seed {seed}: {stored}");
        assert_eq!(body(&paragraphs(&stored), is_html), stored, "seed {seed}");
    }
    (edits, conflicts)
}

/// For a longer run: `WINDOW_RUNS=1000 cargo test --test gateway windows:: -- --nocapture`.
#[tokio::test]
async fn saves_that_are_delayed_repeated_and_reordered_lose_and_double_no_word() {
    let gateway = Gateway::start().await;
    let (ann, mut edits, mut conflicts) = (gateway.user("ann"), 0, 0);
    for seed in 0..std::env::var("WINDOW_RUNS").map_or(32, |runs| runs.parse().unwrap()) {
        let counts = simulate(&ann, seed).await;
        (edits, conflicts) = (edits + counts.0, conflicts + counts.1);
    }
    println!("{conflicts} conflicts in {edits} edits");
    assert!(conflicts * 100 <= edits);
}
