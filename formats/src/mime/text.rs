//! A text part's content, and its plain forms.

use super::{Decoder, Part, charset};
use crate::{address::is_invisible, html};

const EXCERPT_CHARS: usize = 200;
const COMPARED_CHARS: usize = 40;

#[derive(Clone)]
pub struct Text {
    pub is_html: bool,
    /// With `\n` at the ends of lines.
    pub content: String,
}

impl Text {
    /// `bytes` may be the beginning alone.
    pub fn of(part: &Part, bytes: Vec<u8>) -> Self {
        let is_cut = bytes.len() < part.size;
        let bytes = Decoder::new(&part.encoding).decode(bytes, !is_cut);
        // Servers say US-ASCII where the mail says nothing.
        let label = part
            .type_parameters
            .text("charset")
            .filter(|label| !label.eq_ignore_ascii_case("us-ascii"))
            .or_else(|| part.is_html().then(|| meta_charset(&bytes))?);
        let mut content = charset::decode(&bytes, &label.unwrap_or_default()).replace("\r\n", "\n");
        if is_cut && content.ends_with(char::REPLACEMENT_CHARACTER) {
            content.pop();
        }
        let says = |name, value: &[u8]| {
            part.type_parameters.raw(name).is_some_and(|given| given.eq_ignore_ascii_case(value))
        };
        if says("format", b"flowed") && !part.is_html() {
            content = unflowed(&content, says("delsp", b"yes"));
        }
        Self { is_html: part.is_html(), content }
    }

    pub fn is_blank(&self) -> bool {
        !self.is_html && self.content.chars().all(|c| c.is_whitespace() || is_invisible(c))
    }

    pub fn excerpt(&self) -> String {
        if self.is_html {
            // Newsletters pad their opening with hundreds of characters of no width.
            return excerpt(&html::opening_text(&self.content, 40 * EXCERPT_CHARS));
        }
        let own: Vec<&str> = self
            .content
            .lines()
            .filter(|line| !line.starts_with('>'))
            .take(EXCERPT_CHARS)
            .collect();
        Some(excerpt(&own.join("\n")))
            .filter(|own| !own.is_empty())
            .unwrap_or_else(|| excerpt(&self.content))
    }
}

/// Outlook sends its text twice: plainly, and again within `winmail.dat`. This leaves the form that a view prefers.
pub fn without_repeats(texts: Vec<(&Part, Text)>, prefers_html: bool) -> Vec<Text> {
    let opening = |text: &Text| -> String {
        text.excerpt().chars().filter(|c| c.is_alphanumeric()).take(COMPARED_CHARS).collect()
    };
    let mut kept: Vec<Text> = Vec::new();
    for (part, text) in texts {
        match kept
            .last_mut()
            .filter(|last| part.may_repeat && (last.is_blank() || opening(last) == opening(&text)))
        {
            Some(last) if last.is_blank() || (prefers_html && text.is_html) => *last = text,
            // Two texts that only begin alike are both kept.
            Some(last) if last.content.len() >= plain(std::slice::from_ref(&text)).len() / 2 => {}
            _ => kept.push(text),
        }
    }
    kept
}

pub fn plain(texts: &[Text]) -> String {
    let each = texts
        .iter()
        .map(|text| if text.is_html { html::to_text(&text.content) } else { text.content.clone() });
    each.collect::<Vec<_>>().join("\n")
}

pub fn excerpt(text: &str) -> String {
    let words = text
        .split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.chars().all(is_invisible));
    words
        .flat_map(|word| std::iter::once(' ').chain(word.chars()))
        .skip(1)
        .take(EXCERPT_CHARS)
        .collect()
}

fn meta_charset(html: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&html[..html.len().min(1024)]).to_ascii_lowercase();
    let rest =
        head.split_once("<meta")?.1.split_once("charset=")?.1.trim_start_matches(['"', '\'']);
    let label = rest.split(['"', '\'', ' ', '>', ';', '/']).next()?;
    // What could be read as ASCII up to here is not UTF-16, whatever it says.
    Some(label.to_owned()).filter(|label| !label.starts_with("utf-16") && label != "unicode")
}

/// RFC 3676: a line that ends in a space goes on in the next one of its depth of quotes.
fn unflowed(text: &str, deletes_space: bool) -> String {
    let (mut result, mut open) = (String::with_capacity(text.len()), None);
    for (index, line) in text.split('\n').enumerate() {
        let words = line.trim_start_matches('>');
        let (depth, words) = (line.len() - words.len(), words.strip_prefix(' ').unwrap_or(words));
        if open != Some(depth) || words == "-- " {
            result.extend((index > 0).then_some('\n'));
            result.push_str(&line[..depth]);
            result.extend((depth > 0 && !words.is_empty()).then_some(' '));
        }
        open = (words.ends_with(' ') && words != "-- ").then_some(depth);
        result.push_str(&words[..words.len() - usize::from(deletes_space && open.is_some())]);
    }
    result
}
