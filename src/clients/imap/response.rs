//! What an IMAP server says. Any bytes give some response, so one odd line never ends a session.

/// Deeper lists are read as empty.
const MOST_DEPTH: usize = 150;

pub(super) enum Response {
    /// `+`: the server waits for more.
    Prompt,
    Status(Status),
    /// What follows the `*` of any other line. Empty for a line that makes no sense.
    Data(Vec<Value>),
}

pub(super) struct Status {
    /// `*` for none.
    pub tag: String,
    pub verdict: Verdict,
    /// Without its brackets.
    pub code: String,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Ok,
    No,
    Bad,
    Bye,
    Preauth,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// Also a number, a flag and `NIL`.
    Atom(Vec<u8>),
    /// Quoted, or a literal.
    Text(Vec<u8>),
    List(Vec<Self>),
}

impl Status {
    /// None for a line of another kind. `line` is without its end.
    pub(super) fn parse(line: &[u8]) -> Option<Self> {
        let mut words = line.splitn(3, |byte| *byte == b' ');
        let (tag, word) = (words.next()?, words.next()?);
        let known = [
            ("OK", Verdict::Ok),
            ("NO", Verdict::No),
            ("BAD", Verdict::Bad),
            ("BYE", Verdict::Bye),
            ("PREAUTH", Verdict::Preauth),
        ];
        let (_, verdict) =
            known.into_iter().find(|(name, _)| name.as_bytes().eq_ignore_ascii_case(word))?;
        let rest = String::from_utf8_lossy(words.next().unwrap_or_default());
        let (code, text) =
            rest.strip_prefix('[').and_then(|rest| rest.split_once(']')).unwrap_or(("", &rest));
        let tag = String::from_utf8_lossy(tag).into_owned();
        Some(Self { tag, verdict, code: code.to_owned(), text: text.trim().to_owned() })
    }

    /// What follows the name, if that is the code's.
    pub(super) fn code(&self, name: &str) -> Option<&str> {
        let (first, rest) = self.code.split_once(' ').unwrap_or((&self.code, ""));
        first.eq_ignore_ascii_case(name).then_some(rest)
    }
}

impl Value {
    pub(super) fn is(&self, word: &str) -> bool {
        matches!(self, Self::Atom(atom) if atom.eq_ignore_ascii_case(word.as_bytes()))
    }

    /// None for `NIL` and for a list.
    pub(super) fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Atom(bytes) | Self::Text(bytes) if !self.is("NIL") => Some(bytes),
            _ => None,
        }
    }

    pub(super) fn into_bytes(self) -> Option<Vec<u8>> {
        self.bytes()?;
        let (Self::Atom(bytes) | Self::Text(bytes)) = self else { return None };
        Some(bytes)
    }

    pub(super) fn text(&self) -> String {
        String::from_utf8_lossy(self.bytes().unwrap_or_default()).into_owned()
    }

    pub(super) fn number<N: std::str::FromStr>(&self) -> Option<N> {
        str::from_utf8(self.bytes()?).ok()?.parse().ok()
    }

    /// Empty for anything else.
    pub(super) fn list(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { &[] }
    }
}

/// Takes the lines and literals of one response in turn.
#[derive(Default)]
pub(super) struct Parser {
    /// The lists that are open, the outermost first.
    outer: Vec<Vec<Value>>,
    current: Vec<Value>,
    too_deep: usize,
    pub values: usize,
}

impl Parser {
    /// Returns the length of the literal that follows, if the line announces one.
    pub(super) fn line(&mut self, line: &[u8]) -> Option<u64> {
        let literal = || {
            let inner = line.strip_suffix(b"}")?;
            let (before, digits) = inner.split_at(inner.iter().rposition(|byte| *byte == b'{')?);
            Some((
                before.strip_suffix(b"~").unwrap_or(before),
                str::from_utf8(&digits[1..]).ok()?.parse().ok()?,
            ))
        };
        let (mut rest, length) =
            literal().map_or((line, None), |(before, length)| (before, Some(length)));
        while let Some(first) = rest.first() {
            let mut used = 1;
            match first {
                b' ' => {}
                b'(' if self.outer.len() >= MOST_DEPTH => self.too_deep += 1,
                b'(' => self.outer.push(std::mem::take(&mut self.current)),
                b')' => self.close(),
                _ => {
                    let (value, length) = if *first == b'"' { quoted(rest) } else { atom(rest) };
                    self.push(value);
                    used = length;
                }
            }
            rest = &rest[used..];
        }
        length
    }

    pub(super) fn push(&mut self, value: Value) {
        if self.too_deep == 0 {
            self.values += 1;
            self.current.push(value);
        }
    }

    fn close(&mut self) {
        if self.too_deep > 0 {
            self.too_deep -= 1;
        } else if let Some(outer) = self.outer.pop() {
            let list = std::mem::replace(&mut self.current, outer);
            self.push(Value::List(list));
        }
    }

    pub(super) fn finish(mut self) -> Vec<Value> {
        self.too_deep = 0;
        while !self.outer.is_empty() {
            self.close();
        }
        self.current
    }
}

/// Some servers do not escape a quote, so one ends the text only where a value can end.
fn quoted(rest: &[u8]) -> (Value, usize) {
    let (mut text, mut at) = (Vec::new(), 1);
    while let Some(&byte) = rest.get(at) {
        at += 1;
        match (byte, rest.get(at)) {
            (b'"', None | Some(b' ' | b')' | b'(')) => break,
            (b'\\', Some(next @ (b'"' | b'\\'))) => {
                text.push(*next);
                at += 1;
            }
            _ => text.push(byte),
        }
    }
    (Value::Text(text), at)
}

fn atom(rest: &[u8]) -> (Value, usize) {
    let has_section = rest.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"BODY["));
    let from = if has_section {
        rest.iter().position(|byte| *byte == b']').unwrap_or(rest.len())
    } else {
        0
    };
    let length = rest[from..]
        .iter()
        .position(|byte| b" ()".contains(byte))
        .map_or(rest.len(), |end| from + end);
    (Value::Atom(rest[..length].to_vec()), length)
}
