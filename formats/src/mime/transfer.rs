//! Undoing a part's transfer encoding, piece by piece, so that a download can stream.
//!
//! The libraries refuse what real mail has: base64 in several padded blocks, or a stray `=`.

/// Longer than any escape, and than a uuencoded line.
const LOOK_AHEAD: usize = 128;

/// In place of the number of bits that are held.
const ENDED: u8 = u8::MAX;

pub struct Decoder {
    encoding: Encoding,
    /// What cannot be decoded before more has come.
    pending: Vec<u8>,
}

enum Encoding {
    None,
    Base64 { bits: u32, count: u8 },
    QuotedPrintable,
    Uuencode { has_begun: bool },
}

impl Decoder {
    /// An unknown encoding is taken for none.
    pub fn new(name: &str) -> Self {
        let encoding = match name.trim_matches([' ', '"', ';']).to_ascii_lowercase().as_str() {
            "base64" => Encoding::Base64 { bits: 0, count: 0 },
            "quoted-printable" | "quoted printable" => Encoding::QuotedPrintable,
            "x-uuencode" | "uuencode" | "x-uue" | "uue" => Encoding::Uuencode { has_begun: false },
            _ => Encoding::None,
        };
        Self { encoding, pending: Vec::new() }
    }

    pub fn changes(name: &str) -> bool {
        !matches!(Self::new(name).encoding, Encoding::None)
    }

    pub fn decode(&mut self, mut piece: Vec<u8>, is_last: bool) -> Vec<u8> {
        piece.splice(..0, self.pending.drain(..));
        let mut decoded = Vec::new();
        let used = match &mut self.encoding {
            Encoding::None => return piece,
            Encoding::Base64 { bits, count } => base64(&piece, bits, count, &mut decoded),
            Encoding::QuotedPrintable => quoted_printable(&piece, is_last, &mut decoded),
            Encoding::Uuencode { has_begun } => uuencode(&piece, is_last, has_begun, &mut decoded),
        };
        self.pending = piece[used..].to_vec();
        decoded
    }
}

fn base64(text: &[u8], bits: &mut u32, count: &mut u8, decoded: &mut Vec<u8>) -> usize {
    decoded.reserve(text.len() / 4 * 3 + 3);
    for &byte in text {
        let six = match byte {
            _ if *count == ENDED => break,
            // A mailing list has put its footer after the content.
            b'-' | b'_' if *count == 0 => {
                *count = ENDED;
                break;
            }
            b'A'..=b'Z' => byte - b'A',
            b'a'..=b'z' => byte - b'a' + 26,
            b'0'..=b'9' => byte - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            b'=' => {
                *count = 0;
                continue;
            }
            _ => continue,
        };
        (*bits, *count) = (*bits << 6 | u32::from(six), *count + 6);
        if *count >= 8 {
            *count -= 8;
            decoded.push((*bits >> *count).to_le_bytes()[0]);
        }
    }
    text.len()
}

fn quoted_printable(text: &[u8], is_last: bool, decoded: &mut Vec<u8>) -> usize {
    let mut at = 0;
    while let Some(plain) = text[at..].iter().position(|byte| *byte == b'=') {
        decoded.extend_from_slice(&text[at..at + plain]);
        at += plain;
        let rest = &text[at + 1..text.len().min(at + LOOK_AHEAD)];
        if !is_last && at + LOOK_AHEAD > text.len() {
            return at;
        }
        let spaces = rest.iter().take_while(|byte| b" \t\r".contains(byte)).count();
        let mut byte = [0];
        at += 1;
        if rest.get(..2).is_some_and(|digits| hex::decode_to_slice(digits, &mut byte).is_ok()) {
            decoded.push(byte[0]);
            at += 2;
        } else if rest.get(spaces) == Some(&b'\n') {
            at += spaces + 1;
        } else if !rest.is_empty() {
            decoded.push(b'=');
        }
    }
    decoded.extend_from_slice(&text[at..]);
    text.len()
}

fn uuencode(text: &[u8], is_last: bool, has_begun: &mut bool, decoded: &mut Vec<u8>) -> usize {
    let mut used = 0;
    for line in text.split_inclusive(|byte| *byte == b'\n') {
        if !is_last && !line.ends_with(b"\n") && line.len() < 4 * LOOK_AHEAD {
            break;
        }
        used += line.len();
        if !*has_begun || line.starts_with(b"end") {
            *has_begun = line.starts_with(b"begin ");
            continue;
        }
        // Spaces at a line's end, which stand for zeros, are often lost.
        let line = line.trim_ascii_end();
        let six =
            |at: usize| u32::from(line.get(at).map_or(0, |byte| byte.wrapping_sub(b' ') & 63));
        let groups = (1..).step_by(4).map(|at| (0..4).fold(0, |bits, n| bits << 6 | six(at + n)));
        let bytes = groups.flat_map(|bits: u32| bits.to_be_bytes().into_iter().skip(1));
        decoded.extend(bytes.take(six(0) as usize));
    }
    used
}
