//! From bytes to text, whether or not their character set is named rightly.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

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

pub fn guess(bytes: &[u8]) -> String {
    guessed(bytes).decode(bytes).0.into_owned()
}

pub fn guessed(bytes: &[u8]) -> &'static Encoding {
    // The detector would say the same, after trying every other encoding on each byte.
    if !bytes.contains(&0x1b) && str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Allow);
    // An excerpt of UTF-8 can end in the middle of a character.
    detector.feed(bytes, !has_utf8(bytes));
    detector.guess(None, Utf8Detection::Allow)
}

fn has_utf8(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
}
