//! The forms in which recipients are copied from web pages, chats and headers.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use super::key_of;

/// Longer than any name with its address.
const MOST_BYTES: usize = 1100;

/// With `Name <address>` for a Markdown link and for wide brackets, the bare addresses for a `mailto:`, and a group's members without its name.
pub(super) fn in_usual_form(text: &str) -> Cow<'_, str> {
    if !text.contains([':', '＜', '〈', '（']) {
        return text.into();
    }
    let text = text
        .replace(['＜', '〈'], "<")
        .replace(['＞', '〉'], ">")
        .replace('（', "(")
        .replace('）', ")");
    let text = without_links(&text);
    let words = text
        .split_inclusive(char::is_whitespace)
        .map(|word| recipients_in(word).map_or(Cow::Borrowed(word), Cow::Owned));
    words.collect::<String>().split_inclusive(';').map(members_of).collect::<String>().into()
}

fn without_links(text: &str) -> String {
    let link = |rest: &str| {
        let (name, rest) = rest.split_once("](mailto:")?;
        let (target, after) = rest
            .split_once(')')
            .filter(|_| name.len() < MOST_BYTES && !name.contains(['"', '\\']))?;
        let address = percent_decode_str(target.split('?').next()?).decode_utf8_lossy();
        // A link that shows one address and leads to another is in doubt.
        let name = if key_of(name) == key_of(&address) {
            ""
        } else {
            Some(name).filter(|name| !name.contains('@'))?
        };
        Some(format!("\"{name}\" <{address}>{after}"))
    };
    let mut pieces = text.split('[');
    let first = pieces.next().unwrap_or_default().to_owned();
    std::iter::once(first)
        .chain(pieces.map(|rest| link(rest).unwrap_or_else(|| format!("[{rest}"))))
        .collect()
}

/// Of a `mailto:` with a query. One that names others in Cc or Bcc is left for the person to sort out.
fn recipients_in(word: &str) -> Option<String> {
    let rest = word.get(7..).filter(|_| word[..7].eq_ignore_ascii_case("mailto:"))?;
    let (path, query) = rest.split_once('?')?;
    let mut recipients = vec![path];
    for (name, value) in query.trim_end().split('&').filter_map(|pair| pair.split_once('=')) {
        match name.to_ascii_lowercase().as_str() {
            "to" => recipients.push(value),
            "cc" | "bcc" => return None,
            _ => {}
        }
    }
    Some(percent_decode_str(&recipients.join(",")).decode_utf8_lossy().into_owned() + ", ")
}

/// Of `Team: a@b.example, c@d.example;`. Any other text comes back as it is.
fn members_of(text: &str) -> Cow<'_, str> {
    let group = text
        .split_once(':')
        .filter(|(_, members)| members.ends_with(';') && !members.contains(':'));
    let members = group.and_then(|(before, members)| {
        let (others, name) = before
            .rsplit_once(',')
            .filter(|(others, _)| others.contains('@'))
            .unwrap_or(("", before));
        let is_header = ["mailto", "cc", "bcc"]
            .iter()
            .any(|header| name.trim().to_ascii_lowercase().ends_with(header));
        let is_name = !is_header
            && !name.contains(['@', '<', '(', '\n'])
            && name.matches('"').count() % 2 == 0;
        is_name.then(|| format!("{others};{members}"))
    });
    members.map_or(text.into(), Cow::Owned)
}
