//! The parameters of `Content-Type` and `Content-Disposition`.

use percent_encoding::percent_decode;

use super::{charset, header};

/// Each name, in any letter case, with its value as the mail has it.
#[derive(Clone, Debug, Default)]
pub struct Parameters(pub Vec<(String, Vec<u8>)>);

impl Parameters {
    /// Returns what stands before them too, in lower case.
    pub fn parse(value: &[u8]) -> (String, Self) {
        let (mut pieces, mut piece) = (Vec::new(), Vec::new());
        let (mut is_quoted, mut bytes) = (false, value.iter().copied().peekable());
        while let Some(byte) = bytes.next() {
            match byte {
                b'"' => is_quoted = !is_quoted,
                // Any other backslash is more likely part of a Windows path.
                b'\\' if is_quoted => {
                    piece.push(bytes.next_if(|next| b"\"\\".contains(next)).unwrap_or(byte));
                }
                b';' if !is_quoted => pieces.push(std::mem::take(&mut piece)),
                _ => piece.push(byte),
            }
        }
        pieces.push(piece);
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes.trim_ascii()).to_ascii_lowercase();
        let pairs = pieces.iter().filter_map(|piece| {
            let (name, value) = piece.split_at(piece.iter().position(|byte| *byte == b'=')?);
            // The semicolon before the first may be missing.
            Some((
                text(name).rsplit([' ', '\t']).next()?.to_owned(),
                value[1..].trim_ascii().to_vec(),
            ))
        });
        let head = text(&pieces[0]);
        (head.split([' ', '\t', '(']).next().unwrap_or_default().to_owned(), Self(pairs.collect()))
    }

    pub fn raw(&self, name: &str) -> Option<&[u8]> {
        self.0.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|(_, value)| &**value)
    }

    /// Joins and decodes the sections of RFC 2231. None if it is empty.
    pub fn text(&self, name: &str) -> Option<String> {
        let mut sections: Vec<(u32, bool, &[u8])> = Vec::new();
        for (other, value) in &self.0 {
            if let Some((stem, rest)) = other.split_once('*')
                && stem.eq_ignore_ascii_case(name)
            {
                let number = rest.trim_end_matches('*').parse().unwrap_or(0);
                sections.push((number, other.ends_with('*'), value));
            }
        }
        sections.sort_by_key(|(number, ..)| *number);
        sections.dedup_by_key(|(number, ..)| *number);
        let (mut label, mut bytes) = (String::new(), Vec::new());
        for (index, (_, is_encoded, mut value)) in sections.into_iter().enumerate() {
            let parts: Vec<&[u8]> = value.splitn(3, |byte| *byte == b'\'').collect();
            if let (0, true, [charset, _language, rest]) = (index, is_encoded, &parts[..]) {
                (label, value) = (String::from_utf8_lossy(charset).into_owned(), rest);
            }
            if is_encoded { bytes.extend(percent_decode(value)) } else { bytes.extend(value) }
        }
        let joined = charset::decode(&bytes, &label);
        // Most programs write encoded words here, though the standard forbids it.
        let value = if joined.is_empty() { self.raw(name)? } else { joined.as_bytes() };
        Some(header::decode(value)).filter(|text| !text.is_empty())
    }
}
