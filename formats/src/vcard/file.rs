//! Reading a file of cards as it was saved, a little at a time.

use std::io::{self, Read};

use encoding_rs_io::DecodeReaderBytes;

use super::{Card, read};
use crate::mime::charset;

const STEP_BYTES: u64 = 1 << 20;
/// A larger card is read as one that lacks its end.
const MOST_CARD_BYTES: usize = 8 << 20;
const END: &[u8] = b"END:VCARD";
const BEGIN: &[u8] = b"BEGIN:VCARD";

/// Gives each card to `take`, until that says false.
pub fn read_file(file: impl Read, mut take: impl FnMut(Card) -> bool) -> io::Result<()> {
    let (mut file, mut pending, mut lines_before) = (DecodeReaderBytes::new(file), Vec::new(), 0);
    loop {
        let is_last = file.by_ref().take(STEP_BYTES).read_to_end(&mut pending)? == 0;
        let mut cuts: Vec<usize> = std::iter::once(0).chain(borders(&pending)).collect();
        cuts.extend(
            (is_last || (cuts.len() == 1 && pending.len() > MOST_CARD_BYTES))
                .then_some(pending.len()),
        );
        let cards: Vec<_> =
            cuts.windows(2).map(|cut| whole_characters(&pending[cut[0]..cut[1]])).collect();
        // Files are joined from several programs' exports, and one card is little to guess from.
        let unclear = cards.iter().filter(|card| str::from_utf8(card).is_err());
        let sample = unclear
            .flat_map(|card| card.split_inclusive(|byte| *byte == b'\n'))
            .filter(|line| !line.is_ascii());
        let guessed = charset::guessed(&sample.collect::<Vec<_>>().concat()).name();
        for bytes in cards {
            let text = String::from_utf8(bytes).unwrap_or_else(|error| {
                let bytes = error.as_bytes();
                charset::decode(bytes, named_charset(bytes).unwrap_or(guessed))
            });
            if !read(&text).all(|card| take(Card { line: lines_before + card.line, ..card })) {
                return Ok(());
            }
            lines_before += text.matches(if text.contains('\n') { '\n' } else { '\r' }).count();
        }
        if is_last {
            return Ok(());
        }
        pending.drain(..cuts.last().copied().unwrap_or(0));
    }
}

fn starts_with(bytes: &[u8], start: &[u8]) -> bool {
    bytes.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
}

/// Where a card begins right after the end of another.
fn borders(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let ends =
        (3..bytes.len()).filter(|at| bytes[*at] == b':' && starts_with(&bytes[at - 3..], END));
    ends.filter_map(|colon| {
        let after = colon - 3 + END.len();
        let next = after + bytes[after..].iter().position(u8::is_ascii_graphic)?;
        starts_with(&bytes[next..], BEGIN).then_some(next)
    })
}

/// Some programs fold a line in the middle of a character. The fold is moved to its end.
fn whole_characters(card: &[u8]) -> Vec<u8> {
    let mut bytes = card.to_vec();
    for at in 1..bytes.len() {
        let fold = [&b"\r\n "[..], b"\n ", b"\r\n\t", b"\n\t"]
            .into_iter()
            .find(|fold| bytes[at - 1] >= 0x80 && bytes[at..].starts_with(fold));
        if let Some(fold) = fold.filter(|fold| {
            bytes.get(at + fold.len()).is_some_and(|next| (0x80..0xc0).contains(next))
        }) {
            bytes[at..=at + fold.len()].rotate_right(1);
        }
    }
    bytes
}

/// vCard 2.1 names it on each line that needs one.
fn named_charset(card: &[u8]) -> Option<&str> {
    let line = card.split(|byte| b"\r\n".contains(byte)).find(|line| !line.is_ascii())?;
    let head = line.split(|byte| *byte == b':').next()?;
    let named = head.split(|byte| *byte == b';').find(|one| starts_with(one, b"CHARSET="))?;
    str::from_utf8(&named[b"CHARSET=".len()..]).ok()
}
