use proptest::{prelude::*, test_runner::RngSeed};

use super::text;

/// The same whichever side came first.
fn merged(versions: [&str; 3], is_html: bool) -> Option<String> {
    let [base, ours, theirs] = versions;
    let result = text::merge(versions, is_html, false);
    assert_eq!(result, text::merge([base, theirs, ours], is_html, false), "{versions:?}");
    result
}

#[test]
fn edits_to_different_words_are_all_kept_each_in_its_place() {
    for [base, ours, theirs, both] in [
        ["One two. Three four.", "One 2. Three four.", "One two. 3 four.", "One 2. 3 four."],
        ["a b c d", "a c d", "a b d", "a d"],
        [
            "1. A\n2. B\n3. C",
            "1. X\n2. A\n3. B\n4. C",
            "1. A\n2. B now\n3. C",
            "1. X\n2. A\n3. B now\n4. C",
        ],
        ["Pen\t2", "Pencil\t2", "Pen\t3", "Pencil\t3"],
        ["a\n  - b\nc", "a\nc", "a\n  - b\n  - x\nc", "a\n  - x\nc"],
        ["a b", "x a b", "y b", "x y b"],
        [
            "I call. I write.",
            "I call. I come. I write.",
            "I phone. I come. I write.",
            "I phone. I come. I write.",
        ],
        [
            "Hi\nBye",
            "Hi\nDo call me\nBye",
            "Hi\nDo call me today.\nBye",
            "Hi\nDo call me today.\nBye",
        ],
        ["A\nopen\nopen", "A\ndone\nopen", "A\nopen\ndone", "A\ndone\ndone"],
        ["a\nb", "a\nB", "a\nb\nc", "a\nB\nc"],
        ["a\nb\n", "a\nx\nB\n", "a\nx\nb\n", "a\nx\nB\n"],
        ["a\nb", "a\nnew\nb", "a more\nfirst b", "a more\nnew\nfirst b"],
        [
            "Hi you\n\nBye",
            "Hi all\n\nNew\n\nBye",
            "Hi you there\n\nBye",
            "Hi all there\n\nNew\n\nBye",
        ],
        ["A\n\nB\n\nC", "A\n\nX\n\nB", "A\n\nB\n\nY\n\nC", "A\n\nX\n\nB\n\nY"],
        ["A\n\nB\n\nC", "A\n\nX\n\nB", "A\n\nB\n\nC\n\nY", "A\n\nX\n\nB\n\nY"],
        ["A\n\nB", "B", "A\n\nY\n\nB", "Y\n\nB"],
        ["a\r\nb\r\n", "A\nb\n", "a\nB\n", "A\nB\n"],
        ["a\nb", "a\r\nb", "a\nB", "a\r\nB"],
        ["  a  b ", "  A  b ", "  a  b c", "  A  b c"],
        ["a b c", "a b\n\nc", "a B c", "a B\n\nc"],
        ["今日は晴れです。", "明日は晴れです。", "今日は雨です。", "明日は雨です。"],
        ["共１０元！", "共２０元！", "共１０円！", "共２０円！"],
    ] {
        assert_eq!(merged([base, ours, theirs], false).as_deref(), Some(both));
    }
    for [base, ours, theirs, both] in [
        ["<p>a</p><p>b</p>", "<p>A</p><p>b</p>", "<p>a</p><p>B</p>", "<p>A</p><p>B</p>"],
        ["<p>a b c</p>", "<p>a <b>b</b> c</p>", "<p>a x b C</p>", "<p>a x <b>b</b> C</p>"],
        [
            "<p>Hi a</p><p>b</p>",
            "<p>Hi A</p><p>x</p><p>b</p>",
            "<p>Hi a too</p><p>so b</p>",
            "<p>Hi A too</p><p>x</p><p>so b</p>",
        ],
        ["<p>a</p>", "<ul><li>a</li></ul>", "<p>a</p><p>b</p>", "<ul><li>a</li></ul><p>b</p>"],
        ["<p>a b&nbsp;</p>", "<p>A b&nbsp;</p>", "<p>a b c</p>", "<p>A b c</p>"],
        ["<li>a<li>b", "<li>x<li>a<li>b", "<li>a<li>b<li>y", "<li>x<li>a<li>b<li>y"],
        ["a<br>b", "a<br>b<br>c", "a<br>b too", "a<br>b too<br>c"],
    ] {
        assert_eq!(merged([base, ours, theirs], true).as_deref(), Some(both));
    }
}

#[test]
fn rival_edits_and_tags_that_would_cross_are_refused() {
    for versions in [
        ["a b", "a B", "a C"],
        ["Hi.", "Hi. The plan is good.", "Hi. The"],
        ["A\n\nB\n\nC", "B\n\nA\n\nC", "B\n\nC\n\nA"],
        ["It is 3.50 now", "It is 4.50 now", "It is 3.75 now"],
        ["价格１５００元", "价格２５００元", "价格１５０９元"],
        ["Ｔｏｍ", "Ｒｏｍ", "Ｔｏｙ"],
        ["かきく", "か\u{3099}きく", "さきく"],
        ["葛城市", "葛\u{e0100}城市", "宮城市"],
        ["a\nb", "a\nb\nc", "a\nb\nd"],
        ["a\nb\nc", "", "a\nB\nc"],
        ["a b c d", "a d", "a b x c d"],
        ["a\nb c\nd", "a\nd", "a\nx b c\nd"],
        [
            "We met at the old mill today",
            "Please send me the new figures soon",
            "We met at a old mill today",
        ],
    ] {
        assert_eq!(merged(versions, false), None, "{versions:?}");
    }
    for versions in [
        ["<p>a b c</p>", "<p><b>a b</b> c</p>", "<p>a <i>b c</i></p>"],
        ["<p>a b c d</p>", "<p>a <b>b c</b> d</p>", "<p>a b</p><p>c d</p>"],
        ["a<br>b<br>c", "a<br>c", "a<br>x b<br>c"],
        ["a b c", "<a href=x>a b c</a>", "a <a href=y>b</a> c"],
        [
            "<a title=\"a > b\" href=x>a</a>",
            "<a title=\"A > b\" href=x>a</a>",
            "<a title=\"a > b\" href=y>a</a>",
        ],
    ] {
        assert_eq!(merged(versions, true), None, "{versions:?}");
    }
}

#[test]
fn an_edit_stays_with_its_item_when_the_list_is_put_in_another_order() {
    let mut random = fastrand::Rng::with_seed(1);
    for is_html in [false, true] {
        let list = |items: &[String]| {
            let items = items.iter().zip(1..).map(|(item, n)| {
                if is_html { format!("<li>{item}</li>") } else { format!("{n}. {item}\n") }
            });
            if is_html {
                format!("<ul>{}</ul>", items.collect::<String>())
            } else {
                items.collect()
            }
        };
        for _ in 0..300 {
            let base: Vec<String> = (0..random.usize(2..6)).map(|n| format!("item{n}")).collect();
            let mut moved = base.clone();
            random.shuffle(&mut moved);
            let chosen = random.choice(&base).unwrap();
            let edited = |items: &[String]| {
                let items = items
                    .iter()
                    .map(|item| if item == chosen { format!("{item} now") } else { item.clone() });
                list(&items.collect::<Vec<_>>())
            };
            let result = merged([&list(&base), &list(&moved), &edited(&base)], is_html);
            assert!(
                result.as_ref().is_none_or(|text| *text == edited(&moved)),
                "{chosen} of {moved:?}: {result:?}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 10_000, ..ProptestConfig::default() })]

    #[test]
    fn whatever_the_texts_no_new_word_is_lost_or_doubled(
        base in "(a|b| |\n|\r\n|<p>|</p>|<br>|<){0,12}",
        ours in "(a|b|x| |\n|<p>|</p>|<br>|&nbsp;){0,12}",
        theirs in "(a|b|é| |\n|<p>|</p>|<b>|語){0,12}",
        is_html: bool,
    ) {
        if let Some(merged) = text::merge([&base, &ours, &theirs], is_html, true) {
            for (side, mark) in [(&ours, 'x'), (&theirs, 'é')] {
                prop_assert_eq!(merged.matches(mark).count(), side.matches(mark).count());
            }
        }
    }
}

#[test]
fn a_shared_addition_hides_no_clash_beside_it() {
    for versions in [
        ["Pay 100 euros.", "Pay 200 euros now.", "Send 300 euros now."],
        ["Meet on Monday.", "Meet on Tuesday at noon.", "Meet next Friday at noon."],
        ["Hi Ann\nBye", "Hi Anna\nNew\nBye", "Dear Anne\nNew\nBye"],
        ["Monday we meet", "At noon Tuesday we meet", "At noon Friday they meet"],
    ] {
        assert_eq!(merged(versions, false), None, "{versions:?}");
    }
    let list = ["- milk\n- eggs\n", "- bread\n- eggs\n", "- milk\n- bread\n- eggs\n"];
    assert!(merged(list, false).is_none_or(|text| text == list[1]));
}

/// Its words repeat, and its sentences end in a full stop that clings to a word.
#[test]
fn a_sentence_that_both_windows_add_to_prose_appears_once() {
    let words = ["I", "we", "the", "call", "write", "it", "soon"];
    let mut random = fastrand::Rng::with_seed(3);
    let mut merges = 0;
    for _ in 0..5000 {
        let mut sentence = |last: String| {
            let start = (0..random.usize(1..4)).map(|_| words[random.usize(..words.len())]);
            format!("{} {last}.", start.collect::<Vec<_>>().join(" "))
        };
        let base: Vec<String> = (0..3).map(|n| sentence(format!("old{n}"))).collect();
        let (shared, place) = (sentence("both".to_owned()), random.usize(..=3));
        let mut side = |name: &str| {
            let (mut all, own) = (base.clone(), random.usize(..5));
            if let Some(one) = all.get_mut(own) {
                *one = one.replace("old", name);
            }
            all.insert(place, shared.clone());
            all.join(" ")
        };
        let versions = [base.join(" "), side("ours"), side("theirs")];
        if let Some(result) = text::merge(versions.each_ref().map(|one| &**one), false, false) {
            merges += 1;
            let shape = |text: &str| text.replace("ours", "old").replace("theirs", "old");
            assert_eq!(shape(&result), shape(&versions[1]), "{versions:#?}");
        }
    }
    assert!(merges > 3500, "{merges}");
}

#[test]
fn giving_way_leaves_no_element_open() {
    let resolved = text::resolve(["<p></p>", "<p>New</p>", "<p>New</p><p></p>"], true, false);
    assert_eq!(resolved.matches("<p>").count(), resolved.matches("</p>").count(), "{resolved}");
}

/// Each window may also change any word of the text, those beside the addition most of all.
#[test]
fn text_that_both_windows_add_appears_once_whatever_else_they_changed() {
    let mut random = fastrand::Rng::with_seed(2);
    let layouts = [
        (false, ["", "\n", ""]),
        (false, ["", "\n\n", "\n"]),
        (false, ["", " ", "."]),
        (true, ["<p>", "</p><p>", "</p>"]),
        (true, ["", "<br>", ""]),
        (true, ["<ul><li>", "</li><li>", "</li></ul>"]),
    ];
    for (is_html, [start, between, end]) in layouts {
        let mut merges = 0;
        for _ in 0..2000 {
            let (pieces, width) = (random.usize(1..5), random.usize(1..4));
            let shared: Vec<String> = (0..random.usize(1..5)).map(|n| format!("both{n}")).collect();
            let place = random.usize(..=pieces);
            // For each word of the base: who changes it, and how.
            let fates: Vec<(u8, u8)> =
                (0..pieces * width).map(|_| (random.u8(1..6), random.u8(..4))).collect();
            let written = |sides: &[u8]| {
                let word = |at: usize| match fates[at] {
                    (side, _) if !sides.contains(&side) => Some(format!("old{at}")),
                    (_, 0) => None,
                    (_, 1) => Some(format!("new{at}")),
                    (_, 2) => Some(format!("new{at} old{at}")),
                    _ => Some(format!("old{at} new{at}")),
                };
                let piece = |n: usize| (n * width..(n + 1) * width).filter_map(word).collect();
                let mut all: Vec<Vec<String>> = (0..pieces).map(piece).collect();
                all.splice(place..place, sides.first().map(|_| shared.clone()));
                all.retain(|words| !words.is_empty());
                let all: Vec<String> = all.iter().map(|words| words.join(" ")).collect();
                format!("{start}{}{end}", all.join(between))
            };
            let versions = [written(&[]), written(&[1]), written(&[2])];
            let Some(result) = text::merge(versions.each_ref().map(|one| &**one), is_html, false)
            else {
                continue;
            };
            merges += 1;
            let both = written(&[1, 2]);
            let own = (0..fates.len()).map(|at| format!("new{at}"));
            for word in shared.iter().cloned().chain(own) {
                let count = |text: &str| {
                    text.split(|c: char| !c.is_alphanumeric()).filter(|one| *one == word).count()
                };
                assert_eq!(count(&result), count(&both), "{word} in {result:?} of {versions:#?}");
            }
        }
        println!("{merges} of 2000 with {between:?}");
        assert!(merges >= 1600, "{merges} of 2000 with {between:?}");
    }
}

/// Prose repeats its words, and the merge cannot tell one "the" from another by itself.
#[test]
fn of_edits_to_different_words_of_prose_at_least_99_in_100_merge_exactly() {
    let words = "the the the a a of to and in is it we you for on that with this be at mail plan team week next send new".split(' ');
    let words: Vec<&str> = words.collect();
    let mut random = fastrand::Rng::with_seed(1);
    for (is_html, [start, between, end]) in
        [(false, ["", "\n\n", "\n"]), (true, ["<p>", "</p><p>", "</p>"])]
    {
        let mut exact = 0;
        for _ in 0..2000 {
            let base: Vec<&str> = (0..60).map(|_| words[random.usize(..words.len())]).collect();
            let mut places: Vec<usize> = (0..base.len()).collect();
            random.shuffle(&mut places);
            let edits: Vec<(usize, u8)> =
                places[..4].iter().map(|place| (*place, random.u8(..3))).collect();
            let written = |edits: &[(usize, u8)]| {
                let word = |at: usize| match edits.iter().find(|(place, _)| *place == at) {
                    None => Some(base[at].to_owned()),
                    Some((_, 0)) => None,
                    Some((_, 1)) => Some(format!("new{at}")),
                    Some(_) => Some(format!("{} new{at}", base[at])),
                };
                let paragraphs = (0..4)
                    .map(|n| (15 * n..15 * n + 15).filter_map(word).collect::<Vec<_>>().join(" "));
                format!("{start}{}{end}", paragraphs.collect::<Vec<_>>().join(between))
            };
            let result = text::merge(
                [&written(&[]), &written(&edits[..2]), &written(&edits[2..])],
                is_html,
                false,
            );
            exact += usize::from(result == Some(written(&edits)));
        }
        println!("{exact} of 2000 with {between:?}");
        assert!(exact >= 1980);
    }
}
