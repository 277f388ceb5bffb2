//! Which parts of a message are its text, and which are files.

use super::Part;
use crate::mime::pictures;

/// Further texts are listed as files.
const MOST_TEXTS: usize = 20;
/// A part of so few bytes holds only line breaks.
const BLANK: usize = 12;
const TEXT_TYPES: [&str; 6] =
    ["text/plain", "text/html", "text/enriched", "text/richtext", "text/markdown", "text/"];
const SIGNATURES: [&str; 3] =
    ["application/pkcs7-signature", "application/x-pkcs7-signature", "application/pgp-signature"];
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
    /// Some parts are in none of these.
    pub is_cut: bool,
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
    /// Then only the HTML can tell whether it is one.
    pub is_doubtful: bool,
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
        layout.is_cut |= root.is_some_and(Part::lacks_parts);
        let has_html = layout.html.iter().any(Part::is_html);
        for file in &mut layout.files {
            (file.is_inline, file.is_doubtful) =
                (file.is_inline && has_html, file.is_doubtful && has_html);
        }
        // An invitation often comes twice: as a view of the text, and as a file.
        let has_invitation = layout.files.iter().any(|file| {
            file.part.given_name().is_some_and(|name| name.to_lowercase().ends_with(".ics"))
        });
        layout.files.retain(|file| {
            !(has_invitation
                && file.part.mime_type == "text/calendar"
                && file.part.given_name().is_none())
        });
        layout
    }

    /// Files for the reader to open.
    pub fn has_attachments(&self) -> bool {
        self.files
            .iter()
            .any(|file| !file.is_inline && !SIGNATURES.contains(&file.part.mime_type.as_str()))
    }

    /// The first text that is likely to have words.
    pub fn opening(&self) -> Option<&Part> {
        self.plain.iter().find(|part| part.size > BLANK / 2).or(self.plain.first())
    }

    /// A picture that the HTML does not show is a file like any other.
    pub fn settle_pictures(&mut self, html: &str) {
        let html = html.to_lowercase();
        for file in self.files.iter_mut().filter(|file| file.is_inline || file.is_doubtful) {
            file.is_inline = file
                .part
                .content_id
                .as_ref()
                .is_some_and(|id| pictures::is_shown(&html, &id.to_lowercase()));
        }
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
            // Its first part holds only what old Macs kept beside a file.
            Some("appledouble") => part.parts.last().into_iter().for_each(|one| self.add(one)),
            Some(_) => part.parts.iter().for_each(|one| self.add(one)),
            None if self.is_text(part) => {
                self.plain.push(part.clone());
                self.html.push(part.clone());
            }
            None => self.files.push(File::of(part, false)),
        }
    }

    fn is_text(&self, part: &Part) -> bool {
        let is_first = self.plain.is_empty() && self.files.is_empty();
        TEXT_TYPES.contains(&part.mime_type.as_str())
            && part.disposition != "attachment"
            && self.plain.len().max(self.html.len()) < MOST_TEXTS
            && (is_first || part.given_name().is_none())
    }

    fn add_best(&mut self, alternatives: &[Part]) {
        let mut views: Vec<Self> = alternatives.iter().map(Self::of_one).collect();
        // Such as those for AMP and for watches.
        let is_other_view = |file: &File| {
            file.part.mime_type.ends_with("-html") && file.part.given_name().is_none()
        };
        self.files.extend(
            views
                .iter_mut()
                .flat_map(|view| view.files.drain(..))
                .filter(|file| !is_other_view(file)),
        );
        let has = |parts: &[Part], is_html: bool| {
            parts.iter().any(|part| part.is_html() == is_html && part.size > BLANK)
        };
        let plain = views.iter().find(|view| has(&view.plain, false));
        let html = views.iter().rfind(|view| has(&view.html, true));
        let any = views.iter().find(|view| !view.plain.is_empty());
        self.plain.extend(plain.or(html).or(any).into_iter().flat_map(|view| view.plain.clone()));
        self.html.extend(html.or(plain).or(any).into_iter().flat_map(|view| view.html.clone()));
        self.is_cut |= views.iter().any(|view| view.is_cut)
            || self.plain.len().max(self.html.len()) > MOST_TEXTS;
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
    fn of(part: &Part, is_related: bool) -> Self {
        let given = part.given_name().unwrap_or_default();
        let is_path = given.starts_with(['/', '.']) || given.contains('\\');
        let given = if is_path { given } else { given.replace('/', "_") };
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
        let is_picture = part.content_id.is_some() && super::pictures::is_raster(mime_type);
        Self {
            is_inline: is_picture && is_related,
            is_doubtful: is_picture && is_related == (part.disposition == "attachment"),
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
