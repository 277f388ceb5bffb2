//! HTML from strangers, made safe to show.

use std::{
    borrow::Cow,
    collections::{HashMap, HashSet},
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use ammonia::{Builder, UrlRelative};
use css_inline::CSSInliner;
use html5gum::{DefaultEmitter, Token, Tokenizer};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::Url;

use super::{pictures, text::Text};
use crate::html::{
    self, css,
    markup_limits::{fits_as_fragment, fits_with_rules},
    tags,
};

const TAGS: &str = "a abbr address article aside b bdi bdo big blockquote br caption center cite code col colgroup dd \
    del details dfn div dl dt em figcaption figure font footer h1 h2 h3 h4 h5 h6 header hr i img ins kbd li main mark nav ol p pre q \
    rp rt ruby s samp section small span strike strong sub summary sup table tbody td tfoot th thead time tr tt u ul var wbr";
/// Their content goes with them.
const DROPPED: &str =
    "script style title template iframe noembed noframes svg math select textarea";
const ATTRIBUTES: &str = "abbr align alt background bgcolor border bordercolor cellpadding cellspacing clear color colspan dir \
    face height hidden href hspace id lang name noshade nowrap reversed rowspan scope size span src start style title type valign value vspace width";
/// Before each `id`, so that none can stand for something of the page that shows the mail.
const TARGET_PREFIX: &str = "mail-";
const INLINED_BYTES: usize = 8 << 20;
const LINK_SCHEMES: [&str; 4] = ["http", "https", "mailto", "tel"];
const RASTER: [&str; 6] = ["png", "jpeg", "jpg", "gif", "webp", "bmp"];
/// What could end a CSS `url()` or a string around it.
const UNSAFE_IN_URL: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'\'').add(b'(').add(b')').add(b'\\').add(b'<').add(b'>');

#[derive(Default)]
pub struct Options {
    /// The address for each of the mail's own pictures, by each of [`Part::names`](super::Part::names).
    pub pictures: HashMap<String, String>,
    pub loads_remote: bool,
    /// For a quote, which takes the look of the mail around it, and has no pictures.
    pub drops_styles: bool,
}

pub struct Rendered {
    pub html: String,
    pub has_remote: bool,
}

struct Sources {
    options: Options,
    has_remote: AtomicBool,
}

pub fn render(texts: &[Text], options: Options) -> Rendered {
    let sources = Arc::new(Sources { options, has_remote: AtomicBool::new(false) });
    let each = texts.iter().map(|text| {
        if !text.is_html {
            return from_plain(&text.content);
        }
        let styled = with_rules_inlined(&text.content);
        if styled.is_none() && !fits_as_fragment(&text.content) {
            return from_plain(&html::to_text(&text.content));
        }
        let html = clean(styled.as_ref().unwrap_or(&text.content), &sources, false);
        if sources.options.drops_styles {
            clean(&tags::without_hidden(&html), &sources, true)
        } else {
            html
        }
    });
    let html = each.map(|html| if texts.len() > 1 { format!("<div>{html}</div>") } else { html });
    Rendered { html: html.collect(), has_remote: sources.has_remote.load(Relaxed) }
}

/// A rule can be copied into every element, so the result is cut off, and dropped, past a size.
fn with_rules_inlined(html: &str) -> Option<String> {
    fits_with_rules(html).then_some(())?;
    let (mut output, inliner) =
        (Bounded(Vec::new()), CSSInliner::options().load_remote_stylesheets(false).build());
    inliner.inline_to(html, &mut output).ok()?;
    String::from_utf8(output.0).ok()
}

struct Bounded(Vec<u8>);

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > INLINED_BYTES {
            Err(io::ErrorKind::FileTooLarge.into())
        } else {
            self.0.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The sanitiser drops `<html>` and `<body>`, so other elements take over their look.
fn with_outer_look(html: &str) -> Cow<'_, str> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut wrappers = Vec::new();
    for token in Tokenizer::new_with_emitter(html, emitter).flatten().take(2000) {
        let Token::StartTag(tag) = token else { continue };
        if ![&b"html"[..], b"body"].contains(&tag.name.as_slice()) {
            continue;
        }
        let get = |name: &str| {
            tag.attributes
                .get(name.as_bytes())
                .map(|value| String::from_utf8_lossy(value).into_owned())
        };
        let old_ways = [
            ("bgcolor", "background-color: ", ""),
            ("text", "color: ", ""),
            ("background", "background-image: url(", ")"),
        ];
        let style = old_ways
            .into_iter()
            .filter_map(|(name, before, after)| Some([before, &get(name)?, after].concat()));
        let (style, direction) =
            (style.chain(get("style")).collect::<Vec<_>>().join("; "), get("dir"));
        if !style.is_empty() || direction.is_some() {
            let direction = direction.map(|direction| format!(r#" dir="{}""#, escape(&direction)));
            wrappers.push(format!(
                r#"<div style="{}"{}>"#,
                escape(&style),
                direction.unwrap_or_default()
            ));
        }
        if tag.name.as_slice() == b"body" || wrappers.len() == 2 {
            break;
        }
    }
    if wrappers.is_empty() { html.into() } else { (wrappers.concat() + html).into() }
}

fn clean(html: &str, sources: &Arc<Sources>, is_quote: bool) -> String {
    let (base, targets) =
        (pictures::base_of(html), if is_quote { HashSet::new() } else { targets_of_links(html) });
    let html = if sources.options.drops_styles { html.into() } else { with_outer_look(html) };
    let (words, sources, has_targets) = (
        |list: &'static str| list.split(' ').collect::<HashSet<_>>(),
        sources.clone(),
        !targets.is_empty(),
    );
    let styles = css::Styles::default();
    let cleaned = Builder::empty()
        .tags(words(TAGS).into_iter().filter(|tag| !(*tag == "img" && is_quote)).collect())
        .clean_content_tags(words(DROPPED))
        .tag_attributes(HashMap::new())
        .generic_attributes(words(ATTRIBUTES))
        .url_schemes(LINK_SCHEMES.into_iter().chain(["cid", "data"]).collect())
        .url_relative(UrlRelative::PassThrough)
        .link_rel(Some("noopener noreferrer"))
        .set_tag_attribute_value("a", "target", "_blank")
        .attribute_filter(move |element, name, value| match (element, name) {
            (_, "style") if is_quote => None,
            (_, "style") => {
                Some(styles.filter(value, |address| sources.picture(address, base.as_ref())))
                    .filter(|style| !style.is_empty())
                    .map(Cow::Owned)
            }
            ("img", "src") | (_, "background") => {
                sources.picture(value, base.as_ref()).map(Cow::Owned)
            }
            ("a", "href") => match value.strip_prefix('#') {
                Some(target) => {
                    targets.contains(target).then(|| format!("#{TARGET_PREFIX}{target}"))
                }
                None => link(value, base.as_ref()),
            }
            .map(Cow::Owned),
            (_, "id") | ("a", "name") => {
                targets.contains(value).then(|| format!("{TARGET_PREFIX}{value}").into())
            }
            (_, "src" | "href" | "name") => None,
            _ => Some(value.into()),
        })
        .clean(&html)
        .to_string();
    if has_targets { tags::with_jumps_in_place(&cleaned) } else { cleaned }
}

/// The places within the mail that its links lead to.
fn targets_of_links(html: &str) -> HashSet<String> {
    let is_jump = |(at, _): (usize, &str)| {
        let before = html[..at].strip_suffix(['"', '\'']).unwrap_or(&html[..at]).as_bytes();
        before.last_chunk::<5>().is_some_and(|name| name.eq_ignore_ascii_case(b"href="))
    };
    if !html.match_indices('#').any(is_jump) {
        return HashSet::new();
    }
    let links = pictures::sources(html).into_iter().filter(|source| source.is_link);
    links
        .filter_map(|link| Some(link.address.strip_prefix('#')?.to_owned()))
        .filter(|target| !target.is_empty())
        .collect()
}

fn absolute(address: &str, base: Option<&Url>) -> Option<Url> {
    let address = address.trim();
    let whole = format!("{}{address}", if address.starts_with("//") { "https:" } else { "" });
    Url::options().base_url(base.filter(|_| !address.is_empty())).parse(&whole).ok()
}

fn link(address: &str, base: Option<&Url>) -> Option<String> {
    let is_written_out =
        |url: &Url| address.strip_prefix(url.scheme()).is_some_and(|rest| rest.starts_with(':'));
    absolute(address, base)
        .filter(|url| LINK_SCHEMES.contains(&url.scheme()))
        .map(|url| if is_written_out(&url) { address.to_owned() } else { url.into() })
}

impl Sources {
    fn picture(&self, address: &str, base: Option<&Url>) -> Option<String> {
        let names = if self.options.pictures.is_empty() {
            Vec::new()
        } else {
            pictures::names_of(address, base)
        };
        if let Some(own) = names.iter().find_map(|name| self.options.pictures.get(name)) {
            return Some(utf8_percent_encode(own, UNSAFE_IN_URL).to_string());
        }
        let url = absolute(address, base)?;
        let rest = &url.as_str()[url.scheme().len() + 1..];
        let address = match url.scheme() {
            "data" => {
                let subtype = rest.split([';', ',']).next()?.to_ascii_lowercase();
                RASTER.contains(&subtype.strip_prefix("image/")?).then_some(url.as_str())?
            }
            "http" | "https" => {
                self.has_remote.store(true, Relaxed);
                self.options.loads_remote.then_some(url.as_str())?
            }
            _ => return None,
        };
        Some(utf8_percent_encode(address, UNSAFE_IN_URL).to_string())
    }
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// With its line breaks and spaces, and its web addresses as links.
fn from_plain(text: &str) -> String {
    let (mut html, mut done) = (String::from(r#"<div style="white-space: pre-wrap">"#), 0);
    for (start, _) in text.match_indices("http") {
        let rest = &text[start..];
        if start < done || !(rest.starts_with("http://") || rest.starts_with("https://")) {
            continue;
        }
        let word = rest
            .split(|c: char| c.is_whitespace() || "<>\"".contains(c))
            .next()
            .unwrap_or_default();
        let keeps_bracket = word.contains('(');
        let address =
            word.trim_end_matches(|c| ".,;:!?']".contains(c) || (c == ')' && !keeps_bracket));
        let shown = escape(address);
        html.extend([
            &escape(&text[done..start]),
            r#"<a href=""#,
            &shown,
            r#"" target="_blank" rel="noopener noreferrer">"#,
            &shown,
            "</a>",
        ]);
        done = start + address.len();
    }
    html + &escape(&text[done..]) + "</div>"
}
