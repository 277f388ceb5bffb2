//! A message's structure, without its content.

use super::Parameters;

/// Parts past these limits are left out. The source still has them.
pub const MOST_PARTS: usize = 1000;
pub const MOST_DEPTH: usize = 50;

#[derive(Clone, Debug, Default)]
pub struct Part {
    /// How IMAP names it: `1`, `2.1`, or `TEXT` for all that follows the header.
    pub section: String,
    /// In lower case, as are the disposition and the encoding.
    pub mime_type: String,
    pub type_parameters: Parameters,
    pub disposition: String,
    pub disposition_parameters: Parameters,
    pub content_id: Option<String>,
    pub encoding: String,
    /// Still encoded.
    pub size: usize,
    /// Of a multipart. An attached message is one file.
    pub parts: Vec<Self>,
    /// Some of its parts were left out.
    pub is_cut: bool,
}

impl Part {
    /// For a message whose structure makes no sense.
    pub fn whole_text(size: usize) -> Self {
        Self { section: "TEXT".into(), mime_type: "text/plain".into(), size, ..Self::default() }
    }

    pub fn section_below(parent: &str, index: usize) -> String {
        format!("{parent}{}{}", if parent.is_empty() { "" } else { "." }, index + 1)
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

    /// Exact but for base64 and quoted-printable. For base64 it assumes lines of 76.
    pub fn decoded_size(&self) -> usize {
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
