//! The text of Outlook's compressed RTF, or the HTML from which it was made (MS-OXRTFEX).

use std::collections::HashMap;

use encoding_rs::{Encoding, WINDOWS_1252};

const HEADER_BYTES: usize = 16;
/// It grows to at most nine times as much.
const MOST_BYTES: usize = 2 << 20;
const MOST_DEPTH: usize = 1000;
/// Groups that hold no text, although they do not say so with `\*`.
const NO_TEXT: [&str; 9] =
    ["fonttbl", "colortbl", "stylesheet", "info", "pict", "object", "header", "footer", "fldinst"];
/// The code page of each of Windows' character sets.
const CHARACTER_SETS: [(i32, u16); 13] = [
    (128, 932),
    (129, 949),
    (134, 936),
    (136, 950),
    (161, 1253),
    (162, 1254),
    (163, 1258),
    (177, 1255),
    (178, 1256),
    (186, 1257),
    (204, 1251),
    (222, 874),
    (238, 1250),
];

/// Also whether it is HTML.
pub(super) fn read(compressed: &[u8]) -> Option<(bool, String)> {
    let number =
        |at: usize| usize::try_from(u32::from_le_bytes(*compressed.get(at..)?.first_chunk()?)).ok();
    // The library trusts the two sizes.
    let compressed = compressed.get(..number(0)?.checked_add(4)?)?;
    let content =
        compressed.len().checked_sub(HEADER_BYTES).filter(|bytes| *bytes <= MOST_BYTES)?;
    let growth = if compressed[8..].starts_with(b"MELA") { 1 } else { 9 };
    (number(4)? <= growth * content).then_some(())?;
    let rtf = compressed_rtf::decompress_rtf(compressed).ok()?;
    Some(text_of(&rtf.chars().filter_map(|c| u8::try_from(c).ok()).collect::<Vec<u8>>()))
}

/// What holds until the end of a group.
#[derive(Clone, Copy, Default)]
struct Group {
    is_skipped: bool,
    /// It is only there for readers of RTF.
    is_rendering: bool,
    is_markup: bool,
    font: i32,
    /// How many characters follow a `\u` for readers that do not know it.
    stand_ins: usize,
}

struct Reader {
    is_html: bool,
    group: Group,
    encoding: &'static Encoding,
    fonts: HashMap<i32, &'static Encoding>,
    to_skip: usize,
    /// Not yet decoded, since a character can take several.
    bytes: Vec<u8>,
    text: Vec<u16>,
}

pub(crate) fn text_of(mut rest: &[u8]) -> (bool, String) {
    let group = Group { stand_ins: 1, ..Group::default() };
    let mut reader = Reader {
        is_html: false,
        group,
        encoding: WINDOWS_1252,
        fonts: HashMap::new(),
        to_skip: 0,
        bytes: Vec::new(),
        text: Vec::new(),
    };
    let (mut outer, mut depth) = (Vec::new(), 0_usize);
    while let Some(&byte) = rest.split_off_first() {
        match byte {
            b'{' => {
                outer.extend((depth < MOST_DEPTH).then_some(reader.group));
                depth += 1;
            }
            b'}' => {
                reader.decode();
                depth = depth.saturating_sub(1);
                reader.group = outer.drain(depth.min(outer.len())..).next().unwrap_or(reader.group);
            }
            b'\\' => reader.control(&mut rest),
            b'\r' | b'\n' | 0 => {}
            _ => reader.push_byte(byte),
        }
    }
    reader.decode();
    (reader.is_html, String::from_utf16_lossy(&reader.text))
}

fn take<'a>(rest: &mut &'a [u8], fits: impl Fn(&u8) -> bool) -> &'a str {
    let length = rest.iter().take_while(|byte| fits(byte)).count();
    rest.split_off(..length).and_then(|taken| str::from_utf8(taken).ok()).unwrap_or_default()
}

impl Reader {
    fn control(&mut self, rest: &mut &[u8]) {
        let word = take(rest, u8::is_ascii_alphabetic);
        if word.is_empty() {
            return self.symbol(rest);
        }
        let number: Option<i32> =
            take(rest, |byte| byte.is_ascii_digit() || *byte == b'-').parse().ok();
        *rest = rest.strip_prefix(b" ").unwrap_or(rest);
        self.decode();
        let count = number.and_then(|number| usize::try_from(number).ok()).unwrap_or(0);
        match word {
            "fromhtml" => self.is_html = true,
            "htmlrtf" => self.group.is_rendering = number != Some(0),
            "htmltag" => self.group.is_markup = true,
            "ansicpg" => {
                self.encoding = u16::try_from(count)
                    .ok()
                    .and_then(codepage::to_encoding)
                    .unwrap_or(self.encoding);
            }
            "f" => self.group.font = number.unwrap_or(0),
            "fcharset" => {
                let known = CHARACTER_SETS.iter().find(|(set, _)| Some(*set) == number);
                self.fonts.extend(
                    known.and_then(|(_, page)| {
                        Some((self.group.font, codepage::to_encoding(*page)?))
                    }),
                );
            }
            "bin" => *rest = rest.get(count..).unwrap_or_default(),
            "uc" => self.group.stand_ins = count,
            "u" => {
                let unit = u16::try_from(number.unwrap_or(0).rem_euclid(1 << 16)).unwrap_or(0);
                self.text.extend(self.is_shown().then_some(unit));
                self.to_skip = self.group.stand_ins;
            }
            "par" | "line" | "row" => self.push('\n'),
            "tab" | "cell" => self.push('\t'),
            "lquote" => self.push('‘'),
            "rquote" => self.push('’'),
            "ldblquote" => self.push('“'),
            "rdblquote" => self.push('”'),
            "endash" => self.push('–'),
            "emdash" => self.push('—'),
            "bullet" => self.push('•'),
            _ => self.group.is_skipped |= NO_TEXT.contains(&word),
        }
    }

    fn symbol(&mut self, rest: &mut &[u8]) {
        match rest.split_off_first() {
            Some(b'\'') => {
                let mut byte = [0];
                if rest
                    .split_off(..2)
                    .is_some_and(|digits| hex::decode_to_slice(digits, &mut byte).is_ok())
                {
                    self.push_byte(byte[0]);
                }
            }
            Some(&byte @ (b'\\' | b'{' | b'}')) => self.push_byte(byte),
            Some(b'*') => self.group.is_skipped |= !rest.starts_with(b"\\htmltag"),
            Some(b'~') => self.push('\u{a0}'),
            Some(b'_') => self.push('-'),
            Some(b'\r' | b'\n') => self.push('\n'),
            _ => {}
        }
    }

    fn is_shown(&self) -> bool {
        !self.group.is_skipped && (self.group.is_markup || !self.group.is_rendering)
    }

    fn push_byte(&mut self, byte: u8) {
        match self.to_skip.checked_sub(1) {
            Some(left) => self.to_skip = left,
            None => self.bytes.extend(self.is_shown().then_some(byte)),
        }
    }

    fn push(&mut self, c: char) {
        self.decode();
        if self.is_shown() {
            self.text.extend(c.encode_utf16(&mut [0; 2]).iter());
        }
    }

    fn decode(&mut self) {
        let of_font = self.fonts.get(&self.group.font).filter(|_| !self.group.is_markup);
        let (text, _) = of_font.unwrap_or(&self.encoding).decode_without_bom_handling(&self.bytes);
        self.text.extend(text.encode_utf16());
        self.bytes.clear();
    }
}
