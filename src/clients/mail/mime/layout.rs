//! Which parts of a message are its text, and which are files.

use super::Part;

/// Further texts are listed as files.
const MOST_TEXTS: usize = 20;
/// A part of so few bytes holds only line breaks.
const BLANK: usize = 4;
const EXTENSIONS: [(&str, &str); 10] = [
    ("message/rfc822", "eml"),
    ("message/delivery-status", "txt"),
    ("text/plain", "txt"),
    ("text/html", "html"),
    ("text/calendar", "ics"),
    ("application/pdf", "pdf"),
    ("image/png", "png"),
    ("image/jpeg", "jpg"),
    ("image/jpeg", "jpeg"),
    ("image/gif", "gif"),
];

/// Each view lists the parts to show, one after the other. Either may hold parts of the other's type.
#[derive(Default)]
pub struct Layout {
    pub plain: Vec<Part>,
    pub html: Vec<Part>,
    pub files: Vec<File>,
}

#[derive(Clone)]
pub struct File {
    pub part: Part,
    /// Without folders.
    pub name: String,
    /// Safe in a header.
    pub content_type: String,
    pub size: usize,
    /// A picture within the text.
    pub is_inline: bool,
}

impl Layout {
    pub fn of(root: Option<&Part>, message_size: usize) -> Self {
        let mut layout = Self::default();
        // Servers make up one empty part for a multipart in which they find none.
        match root.filter(|root| {
            !root.is_multipart()
                || root
                    .parts
                    .iter()
                    .any(|part| part.size > 0 || part.is_multipart() || part.given_name().is_some())
        }) {
            Some(root) => layout.add(root),
            None => layout.add(&Part::whole_text(message_size)),
        }
        let has_html = layout.html.iter().any(Part::is_html);
        for file in &mut layout.files {
            file.is_inline &= has_html;
        }
        layout
    }

    fn add(&mut self, part: &Part) {
        match part.mime_type.strip_prefix("multipart/") {
            Some("alternative") => self.add_best(&part.parts),
            Some("related") => {
                let start = part.type_parameters.raw("start").and_then(Part::clean_id);
                let is_start = |one: &Part| start.is_some() && one.content_id == start;
                let main = part.parts.iter().position(is_start).unwrap_or(0);
                for (index, one) in part.parts.iter().enumerate() {
                    if index == main || one.content_id.is_none() || one.is_multipart() {
                        self.add(one);
                    } else {
                        self.files.push(File::of(one, true));
                    }
                }
            }
            Some(_) => part.parts.iter().for_each(|one| self.add(one)),
            None if self.is_text(part) => {
                self.plain.push(part.clone());
                self.html.push(part.clone());
            }
            None => self.files.push(File::of(part, part.disposition != "attachment")),
        }
    }

    fn is_text(&self, part: &Part) -> bool {
        let is_first = self.plain.is_empty() && self.files.is_empty();
        (part.is_html() || part.mime_type == "text/plain")
            && part.disposition != "attachment"
            && self.plain.len().max(self.html.len()) < MOST_TEXTS
            && (is_first || part.given_name().is_none())
    }

    fn add_best(&mut self, alternatives: &[Part]) {
        let mut views: Vec<Self> = alternatives.iter().map(Self::of_one).collect();
        self.files.extend(views.iter_mut().flat_map(|view| view.files.drain(..)));
        let has = |parts: &[Part], is_html: bool| {
            parts.iter().any(|part| part.is_html() == is_html && part.size > BLANK)
        };
        let plain = views.iter().find(|view| has(&view.plain, false));
        let html = views.iter().rfind(|view| has(&view.html, true));
        let any = views.iter().find(|view| !view.plain.is_empty());
        self.plain.extend(plain.or(html).or(any).into_iter().flat_map(|view| view.plain.clone()));
        self.html.extend(html.or(plain).or(any).into_iter().flat_map(|view| view.html.clone()));
        self.plain.truncate(MOST_TEXTS);
        self.html.truncate(MOST_TEXTS);
    }

    fn of_one(part: &Part) -> Self {
        let mut layout = Self::default();
        layout.add(part);
        layout
    }
}

impl File {
    fn of(part: &Part, may_be_inline: bool) -> Self {
        let given = part.given_name().unwrap_or_default();
        // A direction mark can make `gpj.exe` read as `exe.jpg`.
        let given = given
            .rsplit(['/', '\\'])
            .next()
            .unwrap_or_default()
            .replace(|c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), "");
        let by_name = || {
            let extension = given.rsplit_once('.')?.1;
            let known =
                EXTENSIONS.iter().find(|(_, known)| known.eq_ignore_ascii_case(extension))?;
            Some(known.0)
                .filter(|mime_type| mime_type.starts_with("image/") && part.content_id.is_some())
        };
        let mime_type = match part.mime_type.as_str() {
            "image/jpg" | "image/pjpeg" => "image/jpeg",
            "application/octet-stream" => by_name().unwrap_or("application/octet-stream"),
            other if other.split('/').all(is_token) => other,
            _ => "application/octet-stream",
        };
        let name = if given.trim_matches([' ', '.']).is_empty() {
            let stem = if mime_type.starts_with("message/") { "message" } else { "attachment" };
            let known = EXTENSIONS.iter().find(|(known, _)| *known == mime_type);
            known.map_or_else(|| stem.to_owned(), |(_, extension)| format!("{stem}.{extension}"))
        } else {
            given[given.ceil_char_boundary(given.len().saturating_sub(500))..].to_owned()
        };
        let parameters =
            ["charset", "method"].into_iter().filter(|_| mime_type.starts_with("text/"));
        let parameters = parameters.filter_map(|name| {
            let value = part.type_parameters.text(name).filter(|value| is_token(value))?;
            Some(format!("; {name}={value}"))
        });
        Self {
            is_inline: may_be_inline
                && part.content_id.is_some()
                && mime_type.starts_with("image/"),
            content_type: std::iter::once(mime_type.to_owned()).chain(parameters).collect(),
            size: part.decoded_size(),
            part: part.clone(),
            name,
        }
    }
}

fn is_token(text: &str) -> bool {
    (1..128).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".+-_".contains(&byte))
}
