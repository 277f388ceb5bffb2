//! The lines of ManageSieve (RFC 5804).

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Word {
    /// In upper case. A parenthesis is one too.
    Atom(String),
    Text(Vec<u8>),
}

/// The words of a line, and the length of the literal that follows it, if one does.
/// None if it is not ManageSieve.
pub fn words(line: &[u8]) -> Option<(Vec<Word>, Option<usize>)> {
    let (mut words, mut rest) = (Vec::new(), line.trim_ascii());
    while let Some((first, after)) = rest.split_first() {
        let (word, after) = match first {
            b'{' => {
                let digits = str::from_utf8(after.strip_suffix(b"}")?).ok()?;
                return Some((words, Some(digits.trim_end_matches('+').parse().ok()?)));
            }
            b'"' => quoted(after)?,
            b'(' | b')' => (Word::Atom(char::from(*first).into()), after),
            _ => {
                let end = rest.iter().position(|byte| b" ()".contains(byte));
                let (atom, after) = rest.split_at(end.unwrap_or(rest.len()));
                (Word::Atom(str::from_utf8(atom).ok()?.to_ascii_uppercase()), after)
            }
        };
        words.push(word);
        rest = after.trim_ascii_start();
    }
    Some((words, None))
}

fn quoted(after_the_quote: &[u8]) -> Option<(Word, &[u8])> {
    let (mut text, mut bytes) = (Vec::new(), after_the_quote.iter());
    loop {
        match bytes.next()? {
            b'"' => return Some((Word::Text(text), bytes.as_slice())),
            b'\\' => text.push(*bytes.next()?),
            other => text.push(*other),
        }
    }
}

/// A command with its line's end. No text can end it early.
pub fn command(verb: &str, texts: &[&[u8]]) -> Vec<u8> {
    let mut line = verb.as_bytes().to_vec();
    for text in texts {
        let is_plain = |byte: &u8| (b' '..=b'~').contains(byte) && !b"\"\\".contains(byte);
        if text.len() < 1000 && text.iter().all(is_plain) {
            line.extend([b" \"", *text, b"\""].concat());
        } else {
            line.extend([format!(" {{{}+}}\r\n", text.len()).as_bytes(), text].concat());
        }
    }
    line.extend(b"\r\n");
    line
}
