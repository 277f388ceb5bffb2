//! A message's structure, without its content.

use bytes::Bytes;

use super::Parameters;

/// Parts past these limits are left out. The source still has them.
pub const MOST_PARTS: usize = 1000;
pub const MOST_DEPTH: usize = 50;
const WITHIN: &str = ".U.";

#[derive(Clone, Debug, Default)]
pub struct Part {
    /// How IMAP names it: `1`, `2.1`, or `TEXT` for all that follows the header. See also [`Self::section_within`].
    pub section: String,
    /// In lower case, as are the disposition and the encoding.
    pub mime_type: String,
    pub type_parameters: Parameters,
    pub disposition: String,
    pub disposition_parameters: Parameters,
    pub content_id: Option<String>,
    /// The address by which HTML can name it too.
    pub location: Option<String>,
    pub encoding: String,
    /// Still encoded.
    pub size: usize,
    /// Of a multipart. An attached message is one file.
    pub parts: Vec<Self>,
    /// Some of its parts were left out.
    pub is_cut: bool,
    /// Of a part that was found within another, which no server can give. Still encoded.
    pub content: Option<Bytes>,
    /// A text that the mail may have had before it too, in a plainer form.
    pub may_repeat: bool,
}

impl Part {
    /// For a message whose structure makes no sense.
    pub fn whole_text(size: usize) -> Self {
        Self { section: "TEXT".into(), mime_type: "text/plain".into(), size, ..Self::default() }
    }

    pub fn section_below(parent: &str, index: usize) -> String {
        format!("{parent}{}{}", if parent.is_empty() { "" } else { "." }, index + 1)
    }

    /// Of a part that is found by reading the one at `outer`.
    pub fn section_within(outer: &str, inner: &str) -> String {
        format!("{outer}{WITHIN}{inner}")
    }

    /// How many parts must be read to find the one at `section`.
    pub fn wrappers_around(section: &str) -> usize {
        section.matches(WITHIN).count()
    }

    pub fn holding(section: String, mime_type: &str, content: impl Into<Bytes>) -> Self {
        let content = content.into();
        Self {
            section,
            mime_type: mime_type.to_owned(),
            size: content.len(),
            content: Some(content),
            ..Self::default()
        }
    }

    pub fn holding_text(section: String, is_html: bool, text: String) -> Self {
        let type_parameters = Parameters(vec![("charset".to_owned(), b"utf-8".to_vec())]);
        Self {
            type_parameters,
            ..Self::holding(section, if is_html { "text/html" } else { "text/plain" }, text)
        }
    }

    pub fn holding_file(
        section: String,
        name: &str,
        mime_type: &str,
        content: impl Into<Bytes>,
    ) -> Self {
        Self {
            disposition: "attachment".to_owned(),
            disposition_parameters: Parameters(vec![("filename".to_owned(), name.into())]),
            ..Self::holding(section, mime_type, content)
        }
    }

    pub fn of_parts(subtype: &str, parts: Vec<Self>) -> Self {
        Self { mime_type: format!("multipart/{subtype}"), parts, ..Self::default() }
    }

    /// Each part that has no parts, in order.
    pub fn for_each_leaf(&mut self, visit: &mut impl FnMut(&mut Self)) {
        if self.is_multipart() {
            self.parts.iter_mut().for_each(|part| part.for_each_leaf(visit));
        } else {
            visit(self);
        }
    }

    /// What HTML can call it, in lower case.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.content_id.iter().chain(&self.location).map(|name| name.to_lowercase())
    }

    pub fn has_ending(&self, ending: &str) -> bool {
        self.given_name().is_some_and(|name| name.to_lowercase().ends_with(ending))
    }

    /// Without brackets and spaces.
    pub fn clean_id(raw: &[u8]) -> Option<String> {
        let id = String::from_utf8_lossy(raw);
        let id = id.trim_matches(|c: char| c.is_whitespace() || c == '<' || c == '>');
        Some(id.to_owned()).filter(|id| !id.is_empty())
    }

    pub fn is_multipart(&self) -> bool {
        self.mime_type.starts_with("multipart/")
    }

    pub fn lacks_parts(&self) -> bool {
        self.is_cut || self.parts.iter().any(Self::lacks_parts)
    }

    pub fn is_html(&self) -> bool {
        self.mime_type == "text/html"
    }

    pub fn given_name(&self) -> Option<String> {
        self.disposition_parameters.text("filename").or_else(|| self.type_parameters.text("name"))
    }

    pub fn first_charset(&self) -> Option<String> {
        let own = self.type_parameters.text("charset");
        own.or_else(|| self.parts.iter().find_map(Self::first_charset))
    }

    /// Of an encoded part whose content is not held, an estimate. For base64 it assumes lines of 76.
    pub fn decoded_size(&self) -> usize {
        if let Some(held) =
            self.content.as_ref().filter(|_| super::Decoder::changes(&self.encoding))
        {
            return super::Decoder::new(&self.encoding).decode(held.to_vec(), true).len();
        }
        if self.encoding != "base64" {
            return self.size;
        }
        (self.size - self.size / 78 * 2) / 4 * 3
    }

    /// Of base64 with lines of one length, from its first and last bytes.
    pub fn exact_size(&self, head: &[u8], tail: &[u8]) -> usize {
        let text = tail.trim_ascii_end();
        let length = self.size.saturating_sub(tail.len() - text.len());
        let line_ends = head
            .iter()
            .position(|byte| *byte == b'\n')
            .map_or(0, |end| length / (end + 1) * (end + 1 - head[..end].trim_ascii_end().len()));
        let padding = text.iter().rev().take_while(|byte| **byte == b'=').count();
        length.saturating_sub(line_ends + padding) * 3 / 4
    }
}
