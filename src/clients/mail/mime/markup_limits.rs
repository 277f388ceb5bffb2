//! Whether HTML can be parsed and styled in bounded time, memory and stack. It builds no tree.
//!
//! Where a browser's rules are intricate, this keeps an element open for longer than a browser would.

use html5gum::{DefaultEmitter, Token, Tokenizer};

const MOST_TAGS: usize = 100_000;
const MOST_DEPTH: usize = 400;
const MOST_ATTRIBUTES: usize = 200;
/// A parser copies each formatting element that is left open into every later block.
const MOST_COPIED_BYTES: usize = 64 << 20;
const NODE_BYTES: usize = 128;
/// Any rule can be copied into every element.
const MOST_STYLE_WORK: usize = 100_000_000;

const NEVER_NESTED: [&str; 15] = [
    "p", "br", "hr", "img", "meta", "link", "input", "area", "base", "col", "wbr", "source",
    "html", "head", "body",
];
const FORMATTING: [&str; 14] = [
    "a", "b", "big", "code", "em", "font", "i", "nobr", "s", "small", "strike", "strong", "tt", "u",
];
const CELLS: [&str; 3] = ["td", "th", "caption"];
const TABLE_PARTS: [&str; 5] = ["table", "tbody", "thead", "tfoot", "tr"];
/// Their end tags close whatever is open within them.
const BLOCKS: [&str; 9] =
    ["div", "blockquote", "center", "ul", "ol", "dl", "pre", "section", "article"];
/// No end tag reaches past these, but for a table's own.
const BARRIERS: [&str; 9] =
    ["table", "object", "marquee", "applet", "template", "select", "svg", "math", "button"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Allowed {
    OnlyText,
    Markup,
    StyleRules,
}

pub fn allowed(html: &str) -> Allowed {
    // Without its switch to raw text, the tokenizer sees every tag that a parser could.
    let tokens = Tokenizer::new_with_emitter(html, DefaultEmitter::<()>::default()).flatten();
    let (mut open, mut tags, mut copied) = (Vec::<(String, usize)>::new(), 0, 0);
    for token in tokens {
        match token {
            Token::StartTag(tag) if tag.attributes.len() > MOST_ATTRIBUTES => {
                return Allowed::OnlyText;
            }
            Token::StartTag(tag) => {
                let name = String::from_utf8_lossy(&tag.name).into_owned();
                let is = |names: &[&str]| names.contains(&name.as_str());
                let block =
                    open.iter().rposition(|(other, _)| !FORMATTING.contains(&other.as_str()));
                if is(&["td", "th", "tr"])
                    || (is(&["li", "dd", "dt", "option"])
                        && block.is_some_and(|at| open[at].0 == name))
                {
                    close(&mut open, &name);
                }
                let bytes = tag
                    .attributes
                    .iter()
                    .map(|(name, value)| name.len() + value.len() + NODE_BYTES / 2);
                let weight = if is(&FORMATTING) { NODE_BYTES + bytes.sum::<usize>() } else { 0 };
                if !is(&NEVER_NESTED) {
                    open.push((name, weight));
                }
            }
            Token::EndTag(tag) => close(&mut open, &String::from_utf8_lossy(&tag.name)),
            _ => continue,
        }
        let in_cell = open.iter().rev().take_while(|(name, _)| !CELLS.contains(&name.as_str()));
        copied += in_cell.map(|(_, weight)| weight).sum::<usize>();
        tags += 1;
        if open.len() > MOST_DEPTH || tags > MOST_TAGS || copied > MOST_COPIED_BYTES {
            return Allowed::OnlyText;
        }
    }
    if has_modest_rules(html, tags) { Allowed::StyleRules } else { Allowed::Markup }
}

fn close(open: &mut Vec<(String, usize)>, name: &str) {
    let is_of_table = CELLS.contains(&name) || TABLE_PARTS.contains(&name);
    let stops = |other: &str| {
        other == name
            || BARRIERS.contains(&other)
            || (!is_of_table && CELLS.contains(&other))
            || !(is_of_table
                || BLOCKS.contains(&name)
                || FORMATTING.contains(&name)
                || FORMATTING.contains(&other)
                || other == "span")
    };
    let Some(at) =
        open.iter().rposition(|(other, _)| stops(other)).filter(|at| open[*at].0 == name)
    else {
        return;
    };
    let inner = open.split_off(at + 1);
    open.pop();
    if !is_of_table {
        open.extend(
            inner.into_iter().filter(|(_, weight)| *weight > 0 || FORMATTING.contains(&name)),
        );
    }
}

/// False too where there are none.
fn has_modest_rules(html: &str, tags: usize) -> bool {
    let html = html.to_ascii_lowercase();
    let sheets = html.split("</style>").filter_map(|before| Some(before.split_once("<style")?.1));
    (1..=MOST_STYLE_WORK).contains(&sheets.map(str::len).sum::<usize>().saturating_mul(tags))
}
