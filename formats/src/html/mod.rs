//! The text that a reader would see in an HTML body.
//!
//! It reads tokens and builds no tree, so the time is linear however the markup is nested.

pub(crate) mod css;
pub(crate) mod markup_limits;
pub(crate) mod tags;

use html5gum::{DefaultEmitter, Token, Tokenizer};

const HIDDEN: [&[u8]; 4] = [b"script", b"style", b"title", b"template"];
const PARAGRAPHS: [&[u8]; 12] =
    [b"p", b"h1", b"h2", b"h3", b"h4", b"h5", b"h6", b"blockquote", b"table", b"ul", b"ol", b"pre"];
const LINES: [&[u8]; 17] = [
    b"article",
    b"address",
    b"figure",
    b"figcaption",
    b"center",
    b"aside",
    b"main",
    b"caption",
    b"div",
    b"tr",
    b"li",
    b"hr",
    b"dt",
    b"dd",
    b"section",
    b"header",
    b"footer",
];

/// Deeper quotes and lists are shown as this deep.
const DEEPEST: usize = 10;

/// The words alone, up to at least `bytes` of them.
pub fn opening_text(html: &str, bytes: usize) -> String {
    convert(html, bytes, false)
}

/// All the text, with quotes marked, lists numbered, pictures named, and each link's address after it.
pub fn to_text(html: &str) -> String {
    convert(html, usize::MAX, true)
}

fn convert(html: &str, enough: usize, has_marks: bool) -> String {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let (mut text, mut hidden) = (Text { has_marks, ..Text::default() }, false);
    for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
        match token {
            Token::StartTag(tag) => {
                hidden |= HIDDEN.contains(&tag.name.as_slice());
                let attribute = |name: &str| {
                    Some(
                        String::from_utf8_lossy(tag.attributes.get(name.as_bytes())?)
                            .trim()
                            .to_owned(),
                    )
                };
                text.open(&tag.name, attribute);
            }
            Token::EndTag(tag) => {
                hidden &= !HIDDEN.contains(&tag.name.as_slice());
                text.close(&tag.name);
            }
            Token::String(run) if !hidden => text.push(&String::from_utf8_lossy(&run)),
            _ => {}
        }
        if text.written.len() > enough {
            break;
        }
    }
    text.written.trim().to_owned()
}

#[derive(Default)]
struct Text {
    written: String,
    has_marks: bool,
    /// The line breaks, or else the space, that the next character comes after.
    breaks: usize,
    space: bool,
    /// What starts the next line, if that is a list's item.
    marker: String,
    quotes: usize,
    /// The least depth of quotes since the last character, which is that of the blank lines after it.
    blank_quotes: usize,
    /// The next number of each open list that has numbers.
    lists: Vec<Option<i64>>,
    preformatted: usize,
    link: Option<String>,
}

impl Text {
    fn open(&mut self, tag: &[u8], attribute: impl Fn(&str) -> Option<String>) {
        self.break_for(tag);
        let number =
            |name| attribute(name).and_then(|text| text.parse::<i32>().ok()).map(i64::from);
        match tag {
            b"br" => self.breaks += 1,
            b"td" | b"th" => self.space = true,
            b"sup" if self.has_marks => self.push("^"),
            b"pre" => self.preformatted += 1,
            b"ul" => self.lists.push(None),
            b"ol" => self.lists.push(Some(number("start").unwrap_or(1))),
            b"li" => {
                let indent = "  ".repeat(self.lists.len().saturating_sub(1).min(DEEPEST));
                self.marker = match self.lists.last_mut() {
                    Some(Some(next))
                        if attribute("data-list").is_none_or(|kind| kind == "ordered") =>
                    {
                        *next = number("value").unwrap_or(*next) + 1;
                        format!("{indent}{}. ", *next - 1)
                    }
                    _ => format!("{indent}- "),
                };
            }
            b"blockquote" if self.has_marks => self.quotes += 1,
            b"a" if self.has_marks => self.link = attribute("href"),
            b"img" if self.has_marks => {
                attribute("alt")
                    .filter(|alt| !alt.is_empty())
                    .inspect(|alt| self.push(&format!("[{alt}]")));
            }
            _ => {}
        }
    }

    fn close(&mut self, tag: &[u8]) {
        match tag {
            b"pre" => self.preformatted = self.preformatted.saturating_sub(1),
            b"ul" | b"ol" => {
                self.lists.pop();
                self.marker.clear();
            }
            b"blockquote" => self.quotes = self.quotes.saturating_sub(1),
            b"a" => {
                let link = self.link.take().unwrap_or_default();
                let (scheme, rest) = link.split_once(':').unwrap_or_default();
                let leads_out = ["http", "https", "ftp", "mailto", "tel"]
                    .contains(&&*scheme.to_ascii_lowercase());
                let written = self.written.strip_suffix('/').unwrap_or(&self.written);
                let before = written.strip_suffix(rest.trim_matches('/'));
                let is_spelled_out = before.is_some_and(|before| {
                    !before.ends_with(|c: char| c.is_alphanumeric() || "-.".contains(c))
                });
                if leads_out && !is_spelled_out {
                    self.push(&format!(" ({link})"));
                }
            }
            _ => {}
        }
        self.blank_quotes = self.blank_quotes.min(self.quotes);
        self.break_for(tag);
    }

    fn break_for(&mut self, tag: &[u8]) {
        if PARAGRAPHS.contains(&tag) && self.lists.is_empty() {
            self.breaks = self.breaks.max(2);
        } else if PARAGRAPHS.contains(&tag) || LINES.contains(&tag) {
            self.breaks = self.breaks.max(1);
        }
    }

    fn push(&mut self, run: &str) {
        for c in run.chars() {
            match c {
                '\n' if self.preformatted > 0 => self.breaks += 1,
                _ if c.is_ascii_whitespace() && self.preformatted == 0 => self.space = true,
                _ => {
                    self.catch_up();
                    self.written.push(c);
                }
            }
        }
    }

    fn catch_up(&mut self) {
        let marks = |depth: usize| ">".repeat(depth.min(DEEPEST));
        if self.breaks > 0 || self.written.is_empty() {
            if !self.written.is_empty() {
                // Mail programs know a signature by this line, with its space.
                self.written += if self.written.ends_with("\n--") { " " } else { "" };
                self.written += &format!("\n{}", marks(self.blank_quotes)).repeat(self.breaks - 1);
                self.written.push('\n');
            }
            self.written += &marks(self.quotes);
            self.written += if self.quotes > 0 { " " } else { "" };
            self.written += &std::mem::take(&mut self.marker);
        } else if self.space {
            self.written.push(' ');
        }
        (self.breaks, self.space, self.blank_quotes) = (0, false, self.quotes);
    }
}

#[cfg(test)]
mod tests {
    use super::to_text;

    #[test]
    fn blocks_lists_and_links_survive_and_styles_do_not() {
        let html = "<style>p>b{}</style><p>Hi  <b>Ann</b> &amp; Bo,</p><ul><li>one<li><a href='https://example.org'>two</a></ul>\
                    <div>a</div><div>b<br>c</div>";
        assert_eq!(to_text(html), "Hi Ann & Bo,\n\n- one\n- two (https://example.org)\n\na\nb\nc");
    }

    #[test]
    fn a_link_is_compared_with_its_last_words_and_not_with_every_slash_before_it() {
        let link = |text: &str| to_text(&format!("<a href='https://a.example'>{text}</a>"));
        assert_eq!(link("a.example/"), "a.example/");
        assert_eq!(link("a.example//"), "a.example// (https://a.example)");
    }

    #[test]
    fn editors_own_markup_reads_as_it_looks() {
        let html = "<ol><li data-list=bullet>a</ol><ul><li></li></ul><figure>b<figcaption>10<sup>2</sup></figcaption></figure>\
                    -- <br><a href='https://a.example'>not-a.example</a>";
        assert_eq!(to_text(html), "- a\n\nb\n10^2\n-- \nnot-a.example (https://a.example)");
    }

    #[test]
    fn quotes_numbers_targets_and_pictures_are_spelled_out() {
        let html = "<p>Yes.</p><blockquote><p>One<br>two</p><p>three</p><blockquote>older</blockquote></blockquote>\
                    <ol start=3><li><p>a</p><ul><li>b</ul><li><img alt='a chart'></ol>\
                    <a href='mailto:jo@a.example'>Jo</a>, <a href='mailto:jo@a.example'>jo@a.example</a>";
        let text = "Yes.\n\n> One\n> two\n>\n> three\n>\n>> older\n\n3. a\n  - b\n4. [a chart]\n\nJo (mailto:jo@a.example), jo@a.example";
        assert_eq!(to_text(html), text);
    }
}
