//! The pictures that an HTML body shows.

use std::collections::HashSet;

use aws_lc_rs::digest::{SHA256, digest};
use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use html5gum::{DefaultEmitter, Token, Tokenizer};
use percent_encoding::percent_decode_str;
use url::Url;

use super::compose::File;

const MOST_BASE_BYTES: usize = 200;
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// One whose bytes stood in the HTML. Most mail programs do not show those.
pub struct Picture {
    pub content_id: String,
    name: String,
    content_type: String,
    content: Vec<u8>,
}

impl Picture {
    /// The same URL in the same mail gives the same id.
    pub fn from_data_url(url: &str, message_id: &str) -> Option<Self> {
        let (head, data) = url.trim().split_once(',')?;
        let head = head.to_ascii_lowercase();
        let subtype = head.strip_prefix("data:image/")?.split(';').next()?;
        let is_token = (1..40).contains(&subtype.len())
            && subtype.bytes().all(|b| b.is_ascii_alphanumeric() || b"+.-".contains(&b));
        let mut content: Vec<u8> = percent_decode_str(data).collect();
        if head.ends_with(";base64") {
            content.retain(|byte| !byte.is_ascii_whitespace());
            content = BASE64.decode(content).ok()?;
        }
        let hash = hex::encode(digest(&SHA256, url.as_bytes()).as_ref().get(..12)?);
        is_token.then(|| Self {
            content_id: format!("{hash}.{message_id}"),
            name: format!("picture.{}", subtype.split('+').next().unwrap_or_default()),
            content_type: format!("image/{subtype}"),
            content,
        })
    }

    pub fn as_file(&self) -> File<'_> {
        File { name: &self.name, content_type: &self.content_type, content: &self.content }
    }
}

/// In lower case: the id of each `cid:`, and each other address as it is written and after `<base>`.
pub(super) fn shown_names(html: &str) -> HashSet<String> {
    let base = base_of(html);
    let each = sources(html).into_iter().filter(|source| !source.is_link);
    each.flat_map(|source| names_of(&source.address, base.as_ref())).collect()
}

/// Those of which a part must have one to be meant by the address.
pub(super) fn names_of(address: &str, base: Option<&Url>) -> Vec<String> {
    let address = address.trim();
    let names = match address.split_at_checked(4) {
        Some((scheme, id)) if scheme.eq_ignore_ascii_case("cid:") => {
            vec![id.to_owned(), percent_decode_str(id).decode_utf8_lossy().into_owned()]
        }
        _ if address.starts_with("data:") => Vec::new(),
        _ => base
            .and_then(|base| base.join(address).ok())
            .map(Into::into)
            .into_iter()
            .chain([address.to_owned()])
            .collect(),
    };
    names.iter().map(|name| name.trim_matches([' ', '<', '>']).to_lowercase()).collect()
}

/// What relative addresses are relative to.
pub(super) fn base_of(html: &str) -> Option<Url> {
    let start = html
        .as_bytes()
        .windows(6)
        .position(|bytes| bytes[0] == b'<' && bytes.eq_ignore_ascii_case(b"<base "))?;
    let Token::StartTag(tag) = Tokenizer::new(&html[start..]).flatten().next()? else {
        return None;
    };
    // Each relative address grows by it.
    let address =
        tag.attributes.get(&b"href"[..]).filter(|address| address.len() <= MOST_BASE_BYTES)?;
    Url::parse(&String::from_utf8_lossy(address))
        .ok()
        .filter(|url| ["http", "https"].contains(&url.scheme()))
}

/// A `cid:` in an attribute or a style sheet.
pub struct Reference {
    /// In lower case.
    pub id: String,
    /// For a person: its `alt` with the address, or the address alone.
    pub name: String,
}

/// Those in the text or in a comment show nothing, and are left out.
pub fn references(html: &str) -> Vec<Reference> {
    let reference = |Source { address, name, .. }| {
        let id = address.get(4..).filter(|_| address[..4].eq_ignore_ascii_case("cid:"))?;
        let id =
            percent_decode_str(id).decode_utf8_lossy().trim_matches([' ', '<', '>']).to_lowercase();
        Some(Reference { id, name })
    };
    sources(html).into_iter().filter_map(reference).collect()
}

/// An address in an attribute or a style sheet.
pub struct Source {
    pub address: String,
    /// For a person: its `alt` with the address, or the address alone.
    pub name: String,
    /// A reader follows it, and does not see it in the text.
    pub is_link: bool,
}

pub fn sources(html: &str) -> Vec<Source> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let (mut found, mut in_style) = (Vec::new(), false);
    let mut add = |address: &str, alt: &str, is_link| {
        let address = address.trim().trim_matches(['"', '\'']);
        let shown = &address[..address.floor_char_boundary(200)];
        let name =
            if alt.trim().is_empty() { shown.to_owned() } else { format!("{alt} ({shown})") };
        found.extend((!address.is_empty()).then(|| Source {
            address: address.to_owned(),
            name,
            is_link,
        }));
    };
    for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
        match token {
            Token::StartTag(tag) => {
                in_style = tag.name.as_slice() == b"style";
                let get = |name: &str| {
                    let value = tag.attributes.get(name.as_bytes());
                    value.map(|value| String::from_utf8_lossy(value)).unwrap_or_default()
                };
                let alt = get("alt");
                for name in ["src", "background", "poster", "href"] {
                    add(&get(name), &alt, name == "href");
                }
                get("srcset").split([',', ' ']).for_each(|address| add(address, &alt, false));
                in_css(&get("style")).for_each(|address| add(address, "", false));
            }
            Token::String(css) if in_style => {
                in_css(&String::from_utf8_lossy(&css)).for_each(|address| add(address, "", false));
            }
            _ => in_style = false,
        }
    }
    found
}

/// What stands in each pair of brackets.
fn in_css(css: &str) -> impl Iterator<Item = &str> {
    css.split('(').skip(1).map(|rest| rest.split(')').next().unwrap_or_default())
}

/// Offers each `src`, `background` and CSS `url()` within a tag for replacement. All else stays byte for byte.
pub fn replace_sources(html: &str, mut replace: impl FnMut(&str) -> Option<String>) -> String {
    let (bytes, mut result) = (html.as_bytes(), String::with_capacity(html.len()));
    let (mut at, mut done, mut in_tag) = (0, 0, false);
    while let Some(&byte) = bytes.get(at) {
        let follows = |name: &str| {
            let before = bytes[at.saturating_sub(20)..at].trim_ascii_end();
            before
                .len()
                .checked_sub(name.len())
                .is_some_and(|start| before[start..].eq_ignore_ascii_case(name.as_bytes()))
        };
        let is_source = in_tag
            && ((byte == b'=' && (follows("src") || follows("background")))
                || (byte == b'(' && follows("url")));
        let is_other_value = in_tag && byte == b'=' && !follows("style");
        in_tag = (in_tag && byte != b'>')
            || (byte == b'<' && bytes.get(at + 1).is_some_and(u8::is_ascii_alphabetic));
        at += 1;
        if !is_source && !is_other_value {
            continue;
        }
        let rest = html[at..].trim_start();
        let quote = ["\"", "'", "&quot;"].into_iter().find(|quote| rest.starts_with(quote));
        let start = html.len() - rest.len() + quote.map_or(0, str::len);
        let length = match quote {
            Some(quote) => html[start..].find(quote),
            None => html[start..]
                .find(|c: char| c.is_whitespace() || c == '>' || (c == ')' && byte == b'(')),
        };
        at = length.map_or(html.len(), |length| start + length);
        if let Some(new) = is_source.then(|| replace(&html[start..at])).flatten() {
            result.extend([&html[done..start], &new]);
            done = at;
        }
    }
    result + &html[done..]
}

/// Whether every browser shows a picture of this type, and runs no script in it.
pub fn is_raster(mime_type: &str) -> bool {
    let subtype = mime_type.split(';').next().unwrap_or_default().strip_prefix("image/");
    subtype.is_some_and(|subtype| ["png", "jpeg", "gif", "webp", "avif", "bmp"].contains(&subtype))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_sources_within_tags_are_replaced() {
        let html = "src=a <IMG alt='x > src=a' SRC = \"a\"><td background=a style=\"background: url(&quot;a&quot;), url(a)\">url(a)<a href=a>";
        let expected = "src=a <IMG alt='x > src=a' SRC = \"B\"><td background=B style=\"background: url(&quot;B&quot;), url(B)\">url(a)<a href=a>";
        assert_eq!(
            super::replace_sources(html, |source| (source == "a").then(|| "B".to_owned())),
            expected
        );
    }
}
