//! How a mailing list says that one can leave it (RFC 2369 and RFC 8058).

use percent_encoding::percent_decode_str;
use url::Url;

use super::Headers;
use crate::address::Address;

const MOST_CHARS: usize = 900;

pub struct Ways {
    /// A page for the person.
    pub url: Option<Url>,
    /// A POST to `url` is enough.
    pub is_one_click: bool,
    pub mail: Option<Mail>,
}

/// A `mailto:` can name any number of recipients. Only the first is taken, so that no list can have a person mail others.
pub struct Mail {
    pub address: Address,
    pub subject: String,
    pub body: String,
}

/// None if it names no way.
pub fn ways(headers: &Headers) -> Option<Ways> {
    let header = headers.texts("List-Unsubscribe").next()?;
    let enclosed = header.split('<').skip(1).filter_map(|rest| rest.split('>').next());
    // Some leave the brackets out, and a long address may have been folded.
    let urls: Vec<Url> = (enclosed.chain(header.split(',').filter(|_| !header.contains('<'))))
        .filter_map(|text| Url::parse(&text.replace(char::is_whitespace, "")).ok())
        .collect();
    let with = |scheme: &str| urls.iter().find(|url| url.scheme() == scheme).cloned();
    let (url, mail) =
        (with("https").or_else(|| with("http")), with("mailto").as_ref().and_then(Mail::of));
    let is_one_click = url.is_some()
        && headers
            .texts("List-Unsubscribe-Post")
            .any(|text| text.eq_ignore_ascii_case("List-Unsubscribe=One-Click"));
    (url.is_some() || mail.is_some()).then_some(Ways { url, is_one_click, mail })
}

impl Mail {
    fn of(url: &Url) -> Option<Self> {
        let decoded = |text: &str| {
            percent_decode_str(text)
                .decode_utf8_lossy()
                .replace('\0', "")
                .chars()
                .take(MOST_CHARS)
                .collect::<String>()
        };
        let field = |name: &str| {
            let mut pairs =
                url.query().unwrap_or_default().split('&').filter_map(|pair| pair.split_once('='));
            pairs
                .find(|(other, _)| other.eq_ignore_ascii_case(name))
                .map(|(_, value)| decoded(value))
        };
        Some(Self {
            address: Address::parse(decoded(url.path()).split(',').next()?)?,
            subject: field("subject")
                .map_or("unsubscribe".to_owned(), |text| text.replace(char::is_control, " ")),
            body: field("body").unwrap_or("unsubscribe".to_owned()),
        })
    }
}
