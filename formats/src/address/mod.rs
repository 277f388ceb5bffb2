//! Mail addresses, as people type them and as servers need them.

mod pasted;
pub mod typed_list;

use std::fmt;

use unicode_normalization::char::is_combining_mark;

/// An address that is safe in a header and in an SMTP command. Its domain is lower-case ASCII.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub local: String,
    pub domain: String,
}

impl Address {
    /// Takes `local@domain` with outer spaces. Quoted local parts and address literals are refused.
    pub fn parse(text: &str) -> Option<Self> {
        let text = visible(text);
        let (local, domain) =
            text.rsplit_once('@').filter(|(_, domain)| !domain.contains(is_punctuation))?;
        let top_level = domain.rsplit(['.', '。']).next().unwrap_or_default();
        top_level.chars().all(|c| c.is_ascii() || is_foreign_letter(c)).then_some(())?;
        let is_atom = |atom: &str| !atom.is_empty() && atom.chars().all(is_atom_char);
        // Parsers decode encoded words even here, and would then read another address.
        let fits = local.split('.').all(is_atom) && !local.contains("=?");
        let is_label = |label: &str| !label.starts_with('-') && !label.ends_with('-');
        let domain = ascii_domain(domain)
            .filter(|domain| domain.contains('.') && domain.split('.').all(is_label))?;
        (fits && local.len() + domain.len() < 254).then(|| Self { local: local.to_owned(), domain })
    }

    /// The form in which two spellings of one address are equal.
    pub fn key(&self) -> String {
        self.to_string().to_lowercase()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.local, self.domain)
    }
}

/// [`Address::key`], or the text itself where it is no address.
pub fn key_of(text: &str) -> String {
    Address::parse(text).map_or_else(|| text.to_owned(), |address| address.key())
}

/// Without outer spaces, and the marks of no width that come along when an address is copied.
pub fn visible(text: &str) -> String {
    text.replace(is_invisible, "").trim().to_owned()
}

pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{fffc}')
}

fn is_atom_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(c) || is_foreign_letter(c)
}

fn is_foreign_letter(c: char) -> bool {
    !c.is_ascii() && (c.is_alphanumeric() || is_combining_mark(c) || "·・".contains(c))
}

/// It comes from the sentence around an address. Punycode would take it into the domain.
fn is_punctuation(c: char) -> bool {
    matches!(c, '«' | '»' | '\u{2010}'..='\u{205e}' | '、' | '\u{3008}'..='\u{301f}' | '＜' | '＞' | '，' | '；' | '：')
}

/// The punycode form of a host name, if it is one.
pub fn ascii_domain(name: &str) -> Option<String> {
    let ascii = (name.len() <= 1024).then(|| idna::domain_to_ascii(name).ok())??;
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_')
    };
    (ascii.len() <= 253 && ascii.split('.').all(is_label)).then_some(ascii)
}

/// An address with the name to show for it.
#[derive(Clone, Debug)]
pub struct Mailbox {
    pub name: Option<String>,
    pub address: Address,
}

impl Mailbox {
    pub fn parse(text: &str) -> Option<Self> {
        let (name, address) = split_name(text);
        Some(Self { name, address: Address::parse(address)? })
    }
}

/// Splits `Ann Lee <ann@example.org>`. Anything else comes back whole, as the address: that
/// includes a pasted list, of which splitting would turn all but the last into a name.
pub fn split_name(text: &str) -> (Option<String>, &str) {
    let Some((name, address)) =
        text.trim().strip_suffix('>').and_then(|rest| rest.rsplit_once('<'))
    else {
        return (None, text);
    };
    let name = name.trim();
    let name =
        match name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).and_then(unquote) {
            Some(unquoted) => unquoted,
            None if name.contains(['<', '>'])
                || (name.contains('@') && name.contains([',', ';'])) =>
            {
                return (None, text);
            }
            None => name.to_owned(),
        };
    (Some(name).filter(|name| !name.is_empty()), address.trim())
}

/// None if a quote inside ends the string early.
fn unquote(inner: &str) -> Option<String> {
    let mut chars = inner.chars();
    let mut text = String::new();
    while let Some(c) = chars.next() {
        match c {
            '"' => return None,
            '\\' => text.push(chars.next()?),
            _ => text.push(c),
        }
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn domains_become_punycode_and_local_parts_keep_their_case() {
        assert_eq!(
            Address::parse(" Ann@Bücher.Example ").unwrap().to_string(),
            "Ann@xn--bcher-kva.example"
        );
    }

    #[test]
    fn unfinished_addresses_are_refused() {
        for text in [
            "",
            "ann",
            "ann@",
            "ann@exam",
            "@example.org",
            "a..b@example.org",
            "a b@example.org",
            "a@b.org,c@d.org",
            "max@-b.example",
            "max@b-.example",
        ] {
            assert_eq!(Address::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_name_is_split_off_and_a_list_is_left_whole() {
        assert_eq!(
            split_name("Ann Lee <ann@example.org>"),
            (Some("Ann Lee".into()), "ann@example.org")
        );
        assert_eq!(
            split_name(r#""Lee, \"A\"" <a@example.org> "#),
            (Some(r#"Lee, "A""#.into()), "a@example.org")
        );
        assert_eq!(split_name("<a@example.org>"), (None, "a@example.org"));
        for whole in [
            "Ann <ann@exa",
            "A <a@example.org>, B <b@example.org>",
            "a@example.org, B <b@example.org>",
        ] {
            assert_eq!(split_name(whole), (None, whole));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn what_is_accepted_is_one_address_and_reads_back(text in "[a-cä.<\"\r\n ,]{1,4}@[a-cü>\n]{1,3}\\.[a-c]{1,2}") {
            if let Some(Mailbox { address, .. }) = Mailbox::parse(&text) {
                prop_assert!(!address.to_string().contains(['<', '>', '"', '\r', '\n', ' ', ',']));
                prop_assert_eq!(Address::parse(&address.to_string()), Some(address));
            }
        }
    }
}
