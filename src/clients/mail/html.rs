//! The text that a reader would see in an HTML body.
//!
//! It reads tokens and builds no tree, so the time is linear however the markup is nested.

use html5gum::{DefaultEmitter, Token, Tokenizer};

const HIDDEN: [&[u8]; 4] = [b"script", b"style", b"title", b"template"];
const PARAGRAPHS: [&[u8]; 12] =
    [b"p", b"h1", b"h2", b"h3", b"h4", b"h5", b"h6", b"blockquote", b"table", b"ul", b"ol", b"pre"];
const LINES: [&[u8]; 9] =
    [b"div", b"tr", b"li", b"hr", b"dt", b"dd", b"section", b"header", b"footer"];

/// The words alone, up to at least `bytes` of them.
pub fn opening_text(html: &str, bytes: usize) -> String {
    convert(html, bytes, false)
}

/// All the text, with the address of each link after it.
pub fn to_text(html: &str) -> String {
    convert(html, usize::MAX, true)
}

fn convert(html: &str, enough: usize, with_links: bool) -> String {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut text = String::new();
    let (mut hidden, mut preformatted) = (false, false);
    let mut link = None;
    for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
        match token {
            Token::StartTag(tag) => {
                hidden |= HIDDEN.contains(&tag.name.as_slice());
                break_for(&tag.name, &mut text);
                match tag.name.as_slice() {
                    b"br" => text.push('\n'),
                    b"li" => text.push_str("- "),
                    b"td" | b"th" => push_words(&mut text, " "),
                    b"pre" => preformatted = true,
                    b"a" if with_links => {
                        link = tag
                            .attributes
                            .get(b"href".as_slice())
                            .map(|href| String::from_utf8_lossy(href).into_owned());
                    }
                    _ => {}
                }
            }
            Token::EndTag(tag) => {
                hidden &= !HIDDEN.contains(&tag.name.as_slice());
                preformatted &= tag.name.as_slice() != b"pre";
                break_for(&tag.name, &mut text);
                let href = link.take_if(|_| tag.name.as_slice() == b"a");
                if let Some(href) =
                    href.filter(|href| href.starts_with("http") && !text.ends_with(href))
                {
                    push_words(&mut text, &format!(" ({href})"));
                }
            }
            Token::String(_) if hidden => {}
            Token::String(run) if preformatted => text.push_str(&String::from_utf8_lossy(&run)),
            Token::String(run) => push_words(&mut text, &String::from_utf8_lossy(&run)),
            _ => {}
        }
        if text.len() > enough {
            break;
        }
    }
    text.trim().to_owned()
}

fn push_words(text: &mut String, run: &str) {
    for c in run.chars() {
        if !c.is_ascii_whitespace() {
            text.push(c);
        } else if !text.ends_with([' ', '\n']) {
            text.push(' ');
        }
    }
}

fn break_for(tag: &[u8], text: &mut String) {
    let wanted = match tag {
        _ if PARAGRAPHS.contains(&tag) => "\n\n",
        _ if LINES.contains(&tag) => "\n",
        _ => return,
    };
    text.truncate(text.trim_end_matches(' ').len());
    while !text.is_empty() && !text.ends_with(wanted) {
        text.push('\n');
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn blocks_lists_and_links_survive_and_styles_do_not() {
        let html = "<style>p>b{}</style><p>Hi  <b>Ann</b> &amp; Bo,</p><ul><li>one<li><a href='https://example.org'>two</a></ul>\
                    <div>a</div><div>b<br>c</div>";
        assert_eq!(
            super::to_text(html),
            "Hi Ann & Bo,\n\n- one\n- two (https://example.org)\n\na\nb\nc"
        );
    }
}
