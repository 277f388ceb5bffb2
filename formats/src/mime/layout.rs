//! Which parts of a message are its text, and which are files.

use std::collections::HashSet;

use super::{Part, pictures, wrappers};

/// Further texts are listed as files.
const MOST_TEXTS: usize = 20;
/// A part of so few bytes holds only line breaks.
const BLANK: usize = 12;
const TEXT_TYPES: [&str; 6] =
    ["text/plain", "text/html", "text/enriched", "text/richtext", "text/markdown", "text/"];
const SIGNATURES: [&str; 3] =
    ["application/pkcs7-signature", "application/x-pkcs7-signature", "application/pgp-signature"];
const ENCRYPTED: &str = "This mail is encrypted. Open it in a program that has your key.";
const EXTENSIONS: [(&str, &str); 11] = [
    ("message/rfc822", "eml"),
    ("message/delivery-status", "txt"),
    ("text/plain", "txt"),
    ("text/html", "html"),
    ("text/csv", "csv"),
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
    pub is_encrypted: bool,
    /// An invitation, or an answer to one.
    pub calendar: Option<Part>,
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
    /// A picture that has a name, so that only the HTML can tell whether it is within the text.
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
        if layout.is_encrypted && layout.plain.is_empty() {
            let notice =
                Part::holding_text(Part::section_within("TEXT", "1"), false, ENCRYPTED.to_owned());
            (layout.plain, layout.html) = (vec![notice.clone()], vec![notice]);
        }
        let calendars = || layout.files.iter().map(|file| &file.part);
        layout.calendar = (calendars().find(|part| part.mime_type == "text/calendar"))
            .or_else(|| {
                calendars()
                    .find(|part| part.mime_type == "application/ics" || part.has_ending(".ics"))
            })
            .cloned();
        let has_html = layout.html.iter().any(Part::is_html);
        for file in &mut layout.files {
            (file.is_inline, file.is_doubtful) =
                (file.is_inline && has_html, file.is_doubtful && has_html);
        }
        // An invitation often comes twice: as a view of the text, and as a file.
        let has_invitation = layout.files.iter().any(|file| file.part.has_ending(".ics"));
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
        if !self.files.iter().any(|file| file.is_doubtful) {
            return;
        }
        let shown: HashSet<String> = pictures::shown_names(html);
        for file in self.files.iter_mut().filter(|file| file.is_doubtful) {
            file.is_inline = file.part.names().any(|name| shown.contains(&name));
        }
    }

    /// One that was found within a text.
    pub fn add_file(&mut self, part: &Part) {
        if self.files.iter().all(|known| known.part.section != part.section) {
            self.files.push(File::of(part, false));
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
                    if index == main || one.names().next().is_none() || one.is_multipart() {
                        self.add(one);
                    } else {
                        self.files.push(File::of(one, true));
                    }
                }
            }
            // Its first part holds only what old Macs kept beside a file.
            Some("appledouble") => part.parts.last().into_iter().for_each(|one| self.add(one)),
            Some(_) if part.mime_type == wrappers::ENCRYPTED => {
                self.is_encrypted = true;
                self.files.extend(part.parts.last().map(|content| File::of(content, false)));
            }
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
        self.is_encrypted |= views.iter().any(|view| view.is_encrypted);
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
    pub fn is_mail(&self) -> bool {
        ["message/rfc822", "message/global"].contains(&self.part.mime_type.as_str())
            || self.part.has_ending(".eml")
    }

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
            // A wrapper's files have no type but by their name.
            Some(known.0).filter(|mime_type| {
                part.content.is_some()
                    || (mime_type.starts_with("image/") && part.names().next().is_some())
            })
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
        let is_picture = part.names().next().is_some() && pictures::is_raster(mime_type);
        Self {
            is_inline: is_picture && is_related,
            is_doubtful: is_picture,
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
