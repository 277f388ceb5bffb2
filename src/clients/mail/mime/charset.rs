//! From bytes to text, whether or not their character set is named rightly.

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, WINDOWS_1252};

pub fn decode(bytes: &[u8], label: &str) -> String {
    // RFC 2231 lets a language follow the name.
    let label = label.split('*').next().unwrap_or_default().trim().to_ascii_lowercase();
    let label = match label.as_str() {
        "ascii" | "us-ascii" | "ansi_x3.4-1968" => "",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "unicode-1-1-utf-7" => "utf-7",
        other => other,
    };
    let text = match Encoding::for_label_no_replacement(label.as_bytes()) {
        Some(encoding) if encoding == UTF_8 && !has_utf8(bytes) => guess(bytes),
        Some(encoding) => encoding.decode(bytes).0.into_owned(),
        None => mail_parser::decoders::charsets::map::charset_decoder(label.as_bytes())
            .map_or_else(|| guess(bytes), |decode| decode(bytes)),
    };
    if text.contains('\0') { text.replace('\0', "") } else { text }
}

/// UTF-8 where most of it reads as that, and otherwise what older Western programs wrote.
pub fn guess(bytes: &[u8]) -> String {
    let is_utf8 = match str::from_utf8(bytes) {
        Ok(text) if text.contains("\x1b$B") => return ISO_2022_JP.decode(bytes).0.into_owned(),
        Ok(_) => true,
        // Perhaps it was cut in the middle of its last character.
        Err(cut) if cut.error_len().is_none() => has_utf8(bytes),
        Err(_) => is_mostly_utf8(bytes),
    };
    if is_utf8 { UTF_8 } else { WINDOWS_1252 }.decode(bytes).0.into_owned()
}

fn has_utf8(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
}

/// Two neighbours in an older set can be a character of UTF-8 by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut characters, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += usize::from(!chunk.invalid().is_empty());
    }
    characters > strays
}
