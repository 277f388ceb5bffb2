//! What an IMAP server says. Any bytes give some response, so one odd line never ends a session.

/// Deeper lists are read as empty.
const MOST_DEPTH: usize = 150;
/// What a value takes in memory, besides its text.
pub(super) const VALUE_BYTES: usize = 48;
/// Ends an item of a FETCH from which parts were left out.
pub(super) const CUT: &str = "X-CUT";

pub(super) enum Response {
    /// `+`: the server waits for more.
    Prompt,
    Status(Status),
    /// What follows the `*` of any other line. Empty for a line that makes no sense.
    Data(Vec<Value>),
}

#[derive(Clone)]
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
pub(super) struct Parser {
    /// The lists that are open, the outermost first.
    outer: Vec<Vec<Value>>,
    current: Vec<Value>,
    /// How many lists are open whose content is left out.
    skipped: usize,
    /// What one item of a FETCH, such as a structure, may take in memory. Then its further parts are left out.
    item_room: usize,
    item_bytes: usize,
    is_cut: bool,
    /// What the values take in memory.
    pub bytes: usize,
    /// How much of that lies within items.
    pub nested_bytes: usize,
}

impl Parser {
    pub(super) fn new(item_room: usize) -> Self {
        Self {
            outer: Vec::new(),
            current: Vec::new(),
            skipped: 0,
            item_room,
            item_bytes: 0,
            is_cut: false,
            bytes: 0,
            nested_bytes: 0,
        }
    }

    /// Takes the whole values at the start of a line that goes on. Returns how many bytes that was.
    pub(super) fn start_of_line(&mut self, start: &[u8]) -> usize {
        // Room for the mark of a literal, which may be about to end.
        self.values(start, 32)
    }

    /// How much of the next literal is worth keeping, if that differs from a piece of a message.
    pub(super) fn literal_room(&self, header_room: usize) -> Option<usize> {
        let is_header = |name: &Value| name.text().to_ascii_uppercase().starts_with("BODY[HEADER");
        let is_piece = |name: &Value| matches!(name, Value::Atom(name) if has_section(name));
        match self.current.last() {
            _ if self.skipped > 0 => Some(0),
            Some(name) if is_piece(name) => is_header(name).then_some(header_room),
            _ => Some(16 << 10),
        }
    }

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
        let (rest, length) =
            literal().map_or((line, None), |(before, length)| (before, Some(length)));
        self.values(rest, 0);
        length
    }

    fn values(&mut self, bytes: &[u8], margin: usize) -> usize {
        let mut rest = bytes;
        while let Some(first) = rest.first() {
            let mut used = 1;
            match first {
                b' ' => {}
                b'(' => self.open(),
                b')' => self.close(),
                _ => {
                    let (value, length) = if *first == b'"' { quoted(rest) } else { atom(rest) };
                    if length + margin > rest.len() {
                        break;
                    }
                    self.push(value);
                    used = length;
                }
            }
            rest = &rest[used..];
        }
        bytes.len() - rest.len()
    }

    fn is_within_item(&self) -> bool {
        self.outer.len() >= 2
    }

    pub(super) fn push(&mut self, value: Value) {
        let bytes = VALUE_BYTES + value.bytes().map_or(0, <[u8]>::len);
        if self.skipped > 0 {
            return;
        }
        if self.is_within_item() {
            // The parts that are open may still end, unless they are endless themselves.
            if self.item_bytes > 2 * self.item_room && !matches!(value, Value::List(_)) {
                self.is_cut = true;
                return;
            }
            self.item_bytes += bytes;
            self.nested_bytes += bytes;
        }
        self.bytes += bytes;
        self.current.push(value);
    }

    fn open(&mut self) {
        let is_list = |value: Option<&Value>| matches!(value, Some(Value::List(_)));
        let is_further_part = is_list(self.current.first()) && is_list(self.current.last());
        let room = if is_further_part { self.item_room } else { 2 * self.item_room };
        if self.skipped > 0
            || self.outer.len() >= MOST_DEPTH
            || (self.is_within_item() && self.item_bytes > room)
        {
            (self.skipped, self.is_cut) = (self.skipped + 1, true);
        } else {
            self.outer.push(std::mem::take(&mut self.current));
        }
    }

    fn close(&mut self) {
        if self.skipped > 0 {
            self.skipped -= 1;
        } else if let Some(outer) = self.outer.pop() {
            let mut list = std::mem::replace(&mut self.current, outer);
            if self.outer.len() == 1 {
                list.extend(std::mem::take(&mut self.is_cut).then(|| Value::Atom(CUT.into())));
                self.item_bytes = 0;
            }
            self.push(Value::List(list));
        }
    }

    pub(super) fn finish(mut self) -> Vec<Value> {
        self.skipped = 0;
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

pub(super) fn has_section(name: &[u8]) -> bool {
    name.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"BODY["))
}

fn atom(rest: &[u8]) -> (Value, usize) {
    let from = if has_section(rest) {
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
