//! An inverted index of the runs of three characters in numbered texts, in any letter case.
//!
//! It only rules texts out: trigrams share lists by their hash, and their order is not kept.
//!
//! It is stored in shards, so that a search reads little of it. A shard is its lists one after the
//! other. A list is its length in bytes, and then the steps from one text's number to the next.
//! Each of these integers is LEB128.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::LazyLock,
};

use unicode_normalization::UnicodeNormalization;

pub const SHARDS: usize = 512;
const LISTS_A_SHARD: usize = 128;
/// More of a long search's trigrams would rule out little more.
const MOST_ASKED: usize = 8;
/// Turkish pairs them otherwise than English does.
const LETTERS_I: [char; 4] = ['i', 'I', 'ı', 'İ'];

/// Which list a trigram is in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u16);

impl Slot {
    pub fn shard(self) -> usize {
        usize::from(self.0) / LISTS_A_SHARD
    }

    /// The numbers in its list, rising.
    pub fn read(self, shard: &[u8]) -> impl Iterator<Item = i64> {
        numbers(lists(shard).nth(usize::from(self.0) % LISTS_A_SHARD).unwrap_or_default())
    }
}

/// The ways to write the same word that differ in their length: with its accents apart or not, and with `ß` or `ss`.
pub fn spellings(needle: &str) -> BTreeSet<String> {
    let wide = needle.replace(['ß', 'ẞ'], "ss");
    let sharp = |text: &str| {
        ["ss", "SS"].iter().fold(text.to_owned(), |text, pair| text.replace(pair, "ß"))
    };
    // In `Schlossstraße`, only some are sharp.
    let each_alone = wide
        .to_ascii_lowercase()
        .match_indices("ss")
        .take(3)
        .map(|(at, _)| [&wide[..at], "ß", &wide[at + 2..]].concat())
        .collect::<Vec<_>>();
    let forms = [needle.to_owned(), sharp(&wide), wide].into_iter().chain(each_alone);
    forms.flat_map(|form| [form.nfc().collect(), form.nfd().collect(), form]).collect()
}

/// Lists that every text with one of the [`spellings`] of `needle` is in. None of them for fewer than three characters.
pub fn slots_to_ask(needle: &str) -> BTreeSet<Slot> {
    let each: Vec<BTreeSet<Slot>> =
        spellings(needle).iter().map(|form| slots(form).collect()).collect();
    let all: Vec<Slot> =
        slots(needle).filter(|slot| each.iter().all(|own| own.contains(slot))).collect();
    all.iter().step_by(all.len().div_ceil(MOST_ASKED).max(1)).copied().collect()
}

/// Stored indexes depend on this hash and on `fold`. A change to either must delete them.
fn slots(text: &str) -> impl Iterator<Item = Slot> {
    let windows = text.chars().scan(0, |last_three: &mut u64, c| {
        *last_three = (*last_three << 21 | u64::from(fold(c))) & (u64::MAX >> 1);
        Some(*last_three)
    });
    windows.skip(2).map(|three| Slot((three.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as u16))
}

/// The same for all the letters that a search takes as one.
fn fold(c: char) -> char {
    if c.is_ascii() {
        return c.to_ascii_lowercase();
    } else if LETTERS_I.contains(&c) {
        return 'i';
    }
    let lower = single(c.to_lowercase()).unwrap_or(c);
    single(lower.to_uppercase()).and_then(|upper| single(upper.to_lowercase())).unwrap_or(lower)
}

/// A letter in all its cases, as far as each is one character.
pub fn cases(c: char) -> BTreeSet<char> {
    if LETTERS_I.contains(&c) {
        return LETTERS_I.into();
    }
    let mut cases = BTreeSet::from([c]);
    cases.extend(single(c.to_lowercase()));
    cases.extend(single(c.to_uppercase()));
    cases.extend(single(c.to_uppercase()).and_then(|upper| single(upper.to_lowercase())));
    if !c.is_ascii() {
        let folded = fold(c);
        cases.extend(single(folded.to_uppercase()).filter(|upper| fold(*upper) == folded));
        cases.extend(FURTHER_FORMS.get(&folded).into_iter().flatten());
    }
    cases
}

/// By their `fold`, the letters that no change of its case leads to, such as the Greek final sigma.
static FURTHER_FORMS: LazyLock<BTreeMap<char, Vec<char>>> = LazyLock::new(|| {
    let mut forms = BTreeMap::<_, Vec<_>>::new();
    for (c, folded) in ('\u{80}'..='\u{ffff}').map(|c| (c, fold(c))) {
        if folded != c && single(folded.to_uppercase()) != Some(c) {
            forms.entry(folded).or_default().push(c);
        }
    }
    forms
});

fn single(mut letters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if letters.len() == 1 { letters.next() } else { None }
}

pub struct Builder(Vec<List>);

#[derive(Clone, Default)]
struct List {
    steps: Vec<u8>,
    last: i64,
}

impl List {
    fn add(&mut self, number: i64) {
        if number > self.last {
            write(&mut self.steps, number.abs_diff(self.last));
            self.last = number;
        }
    }
}

impl Default for Builder {
    fn default() -> Self {
        Self(vec![List::default(); SHARDS * LISTS_A_SHARD])
    }
}

impl Builder {
    /// Takes over a stored shard, without the texts that are gone.
    pub fn resume(&mut self, number: usize, shard: &[u8], is_kept: impl Fn(&i64) -> bool) {
        let own = self.0.iter_mut().skip(number * LISTS_A_SHARD).take(LISTS_A_SHARD);
        for (list, stored) in own.zip(lists(shard)) {
            numbers(stored).filter(&is_kept).for_each(|number| list.add(number));
        }
    }

    /// Numbers start at 1 and must not fall. Several texts can have the same.
    pub fn add(&mut self, number: i64, text: &str) {
        slots(text).for_each(|slot| self.0[usize::from(slot.0)].add(number));
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|list| list.steps.len()).sum()
    }

    pub fn into_shards(self) -> Vec<Vec<u8>> {
        let shard = |lists: &[List]| {
            let mut bytes = Vec::new();
            for list in lists {
                write(&mut bytes, list.steps.len() as u64);
                bytes.extend_from_slice(&list.steps);
            }
            bytes
        };
        self.0.chunks(LISTS_A_SHARD).map(shard).collect()
    }
}

fn lists(mut shard: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = usize::try_from(read(&mut shard)?).ok()?;
        shard.split_off(..length)
    })
}

fn numbers(mut list: &[u8]) -> impl Iterator<Item = i64> {
    let mut number: i64 = 0;
    std::iter::from_fn(move || {
        number = number.checked_add_unsigned(read(&mut list)?)?;
        Some(number)
    })
}

fn write(bytes: &mut Vec<u8>, mut value: u64) {
    while value > 0x7f {
        bytes.push(value.to_le_bytes()[0] | 0x80);
        value >>= 7;
    }
    bytes.push(value.to_le_bytes()[0]);
}

fn read(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn letters_beyond_ascii_that_fold_alike_find_each_other() {
        for c in ('\u{80}'..=char::MAX).filter(|c| fold(*c) != *c && !fold(*c).is_ascii()) {
            assert_eq!(cases(c), cases(fold(c)), "{c:?}");
        }
        assert_eq!(String::from_iter(cases('Σ')), "Σςσ");
    }

    #[test]
    fn all_cases_of_any_letter_fold_alike() {
        for c in char::MIN..=char::MAX {
            assert!(cases(c).into_iter().all(|other| fold(other) == fold(c)), "{c:?}");
        }
    }

    #[test]
    fn the_stored_hash_is_fixed() {
        assert_eq!(slots("aBcÉ").map(|slot| slot.0).collect::<Vec<_>>(), [13_275, 26_117]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 20, ..ProptestConfig::default() })]

        #[test]
        fn a_resumed_index_names_exactly_the_kept_texts_with_a_trigram(
            texts in vec((1..100_000i64, "[abÉé🎉]{0,30}", any::<bool>()), 1..40),
            needle in "[aB🎉]{3}",
        ) {
            let (mut shards, mut number, mut holders) = (Vec::<Vec<u8>>::new(), 0, Vec::new());
            let mut gone = Vec::new();
            for half in texts.chunks(20).chain([&[][..]]) {
                let mut builder = Builder::default();
                for (index, shard) in shards.iter().enumerate() {
                    builder.resume(index, shard, |number| !gone.contains(number));
                }
                for (step, text, is_kept) in half {
                    number += step;
                    builder.add(number, text);
                    if !is_kept {
                        gone.push(number);
                    } else if text.to_lowercase().contains(&needle.to_lowercase()) {
                        holders.push(number);
                    }
                }
                shards = builder.into_shards();
            }
            let slot = slots_to_ask(&needle).pop_first().unwrap();
            prop_assert_eq!(slot.read(&shards[slot.shard()]).collect::<Vec<_>>(), holders);
        }
    }
}
