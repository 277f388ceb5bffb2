//! Writing a mail as MIME. Users' text can add no header and no recipient.

use std::borrow::Cow;

use base64::{Engine, prelude::BASE64_STANDARD};
use mail_builder::{
    MessageBuilder,
    headers::{content_type::ContentType, message_id::MessageId, raw::Raw},
    mime::MimePart,
};

use super::header_values;
use crate::{Time, address::Mailbox, calendar};

/// Message ids are without angle brackets.
pub struct Message<'a> {
    pub from: Mailbox,
    pub to: Vec<Mailbox>,
    pub cc: Vec<Mailbox>,
    pub bcc: Vec<Mailbox>,
    pub reply_to: Vec<Mailbox>,
    pub subject: &'a str,
    pub date: Time,
    pub id: &'a str,
    pub in_reply_to: Option<&'a str>,
    pub references: &'a [String],
    pub extra_headers: Vec<(&'static str, &'static str)>,
    pub text: Cow<'a, str>,
    /// With it, `text` is the alternative.
    pub html: Option<&'a str>,
    pub files: Vec<File<'a>>,
}

pub struct File<'a> {
    pub name: &'a str,
    pub content_type: &'a str,
    pub content: &'a [u8],
}

/// What the way to a mail's readers can carry besides ASCII.
#[derive(Clone, Copy)]
pub struct Transport {
    /// In addresses.
    pub utf8: bool,
    /// In an attached mail.
    pub eight_bit: bool,
}

impl Transport {
    pub const ANY: Self = Self { utf8: true, eight_bit: true };
}

impl<'a> Message<'a> {
    pub fn new(from: Mailbox, subject: &'a str, date: Time, id: &'a str) -> Self {
        Self {
            from,
            to: Vec::new(),
            cc: Vec::new(),
            bcc: Vec::new(),
            reply_to: Vec::new(),
            subject,
            date,
            id,
            in_reply_to: None,
            references: &[],
            extra_headers: Vec::new(),
            text: Cow::Borrowed(""),
            html: None,
            files: Vec::new(),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.write(&[], Transport::ANY)
    }

    /// `pictures` are those that the HTML shows, each with its Content-ID.
    pub fn write(&self, pictures: &[(&str, File<'_>)], transport: Transport) -> Vec<u8> {
        let mut builder = MessageBuilder::new()
            .header("From", header_values::mailboxes(std::slice::from_ref(&self.from), true))
            .header("Subject", header_values::text(self.subject))
            .date(self.date.timestamp())
            .message_id(self.id)
            .body(self.body(pictures, transport));
        for (name, people) in
            [("To", &self.to), ("Cc", &self.cc), ("Bcc", &self.bcc), ("Reply-To", &self.reply_to)]
        {
            if !people.is_empty() {
                builder = builder.header(name, header_values::mailboxes(people, transport.utf8));
            }
        }
        if let Some(id) = self.in_reply_to {
            builder = builder.in_reply_to(id);
        }
        if !self.references.is_empty() {
            builder = builder.references(MessageId::new_list(self.references.iter()));
        }
        for (name, value) in &self.extra_headers {
            builder = builder.header(*name, Raw::new(*value));
        }
        let mut bytes = Vec::new();
        builder.serialize(&mut bytes);
        bytes
    }

    fn body(&self, pictures: &[(&str, File<'_>)], transport: Transport) -> MimePart<'static> {
        let body = text_part("text/plain", &self.text);
        let mut other_views = Vec::new();
        if let Some(html) = self.html {
            let picture = |(id, file): &(&str, File<'_>)| {
                file_part(file, "inline", transport)
                    .header("Content-ID", Raw::new(format!("<{id}>")))
            };
            let related = ContentType::new("multipart/related").attribute("type", "text/html");
            other_views.push(joined(
                related,
                text_part("text/html", html),
                pictures.iter().map(picture),
            ));
        }
        // Outlook takes no answer to an invitation from a file.
        let (answers, files): (Vec<_>, Vec<_>) =
            self.files.iter().partition(|file| file.content_type == calendar::REPLY_TYPE);
        other_views.extend(
            answers.iter().map(|answer| in_base64(calendar::REPLY_TYPE.to_owned(), answer.content)),
        );
        let body = joined(ContentType::new("multipart/alternative"), body, other_views.into_iter());
        joined(
            ContentType::new("multipart/mixed"),
            body,
            files.iter().map(|file| file_part(file, "attachment", transport)),
        )
    }
}

fn joined(
    kind: ContentType<'static>,
    first: MimePart<'static>,
    others: impl ExactSizeIterator<Item = MimePart<'static>>,
) -> MimePart<'static> {
    if others.len() == 0 {
        first
    } else {
        MimePart::new(kind, std::iter::once(first).chain(others).collect::<Vec<_>>())
    }
}

/// Always quoted-printable, which keeps lines short and lets the text end without a line break.
fn text_part(content_type: &'static str, text: &str) -> MimePart<'static> {
    let mut encoded = encodify::qp::BODY.encode(text).into_bytes();
    if !encoded.ends_with(b"\r\n") {
        // SMTP ends a mail with a line break. This makes that one a soft one.
        encoded.extend_from_slice(b"=\r\n");
    }
    MimePart::new(ContentType::new(content_type).attribute("charset", "utf-8"), encoded)
        .transfer_encoding("quoted-printable")
}

/// In base64, so that the bytes arrive as they are. A container may not be encoded so. A mail goes
/// as it is where it can, and any other container as a plain file.
fn file_part(
    file: &File<'_>,
    disposition: &'static str,
    transport: Transport,
) -> MimePart<'static> {
    let essence = file.content_type.split(';').next().unwrap_or_default();
    let named = |part: MimePart<'static>| {
        part.header("Content-Disposition", header_values::disposition(disposition, file.name))
    };
    let is_mail = essence == "message/rfc822" && (transport.eight_bit || file.content.is_ascii());
    if let Some(mail) = is_mail.then(|| with_wire_lines(file.content)).flatten() {
        let encoding = if mail.is_ascii() { "7bit" } else { "8bit" };
        return named(MimePart::raw(mail).header("Content-Type", Raw::new(essence.to_owned())))
            .transfer_encoding(encoding);
    }
    // Without a charset, readers take a text for ASCII.
    let is_unmarked_utf8 = || {
        !file.content_type.contains("charset=")
            && !file.content.is_ascii()
            && str::from_utf8(file.content).is_ok()
    };
    let content_type = match essence.split('/').next() {
        Some("multipart" | "message") => "application/octet-stream".to_owned(),
        Some("text") if is_unmarked_utf8() => format!("{}; charset=utf-8", file.content_type),
        _ => file.content_type.to_owned(),
    };
    named(in_base64(content_type, file.content))
}

fn in_base64(content_type: String, content: &[u8]) -> MimePart<'static> {
    let mut encoded = String::with_capacity(content.len() / 57 * 78 + 80);
    for chunk in content.chunks(57) {
        encoded.push_str(if encoded.is_empty() { "" } else { "\r\n" });
        BASE64_STANDARD.encode_string(chunk, &mut encoded);
    }
    MimePart::raw(encoded.into_bytes())
        .header("Content-Type", Raw::new(content_type))
        .transfer_encoding("base64")
}

/// With CRLF at each line's end. None if SMTP cannot carry a line as it is.
fn with_wire_lines(mail: &[u8]) -> Option<Vec<u8>> {
    let lines: Vec<&[u8]> = mail
        .split(|byte| *byte == b'\n')
        .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
        .collect();
    let fits = |line: &&[u8]| line.len() <= 998 && !line.contains(&0) && !line.contains(&b'\r');
    lines.iter().all(fits).then(|| lines.join(&b"\r\n"[..]))
}

/// A document wrapped as a message, the way Kolab keeps objects that are not mail.
pub fn xml_document(subject: &str, date: Time, xml: &str) -> Vec<u8> {
    let builder = MessageBuilder::new()
        .header("Subject", header_values::text(subject))
        .date(date.timestamp());
    let mut bytes = Vec::new();
    builder.body(text_part("text/xml", xml)).serialize(&mut bytes);
    bytes
}

#[cfg(test)]
mod tests {
    use mail_parser::{MessageParser, MimeHeaders};
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::{header_values::one_line, *};

    /// Pieces that have each broken some mail library.
    fn awkward(pieces: usize) -> impl Strategy<Value = String> {
        let piece = prop_oneof![
            6 => "[a-c]{1,6}",
            4 => "[ \"\\\\,;:<>()@=?_.%'*é🎉\t]",
            1 => prop::sample::select(&["\r\n", "\n", "\r", "\nBcc: x@example.org", "\n.\n", "=?utf-8?q?x?=", "  ", "From "][..]).prop_map(str::to_owned),
            1 => (60..300usize).prop_map(|length| "x".repeat(length)),
        ];
        vec(piece, 0..pieces).prop_map(|pieces| pieces.concat())
    }

    #[test]
    fn the_last_encoded_line_is_as_short_as_the_others() {
        for (length, end) in (70..80).flat_map(|length| ["x", " ", "é"].map(|end| (length, end))) {
            let mail = xml_document("", Time::UNIX_EPOCH, &("x".repeat(length) + end));
            let mail = String::from_utf8(mail).unwrap();
            let (_, body) = mail.split_once("\r\n\r\n").unwrap();
            assert!(body.lines().all(|line| line.len() <= 76), "{body}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1500, ..ProptestConfig::default() })]

        #[test]
        fn whatever_is_written_is_read_back(
            subject in awkward(20), label in awkward(10), body in awkward(60), name in awkward(10), content in vec(any::<u8>(), 0..200), is_html: bool,
        ) {
            let mailbox = Mailbox { name: Some(label.clone()), ..Mailbox::parse("ann@example.org").unwrap() };
            let name = format!("f{}.txt", one_line(&name));
            let message = Message {
                to: vec![mailbox.clone()],
                text: body.as_str().into(),
                html: is_html.then_some(&body),
                files: vec![File { name: &name, content_type: "application/pdf", content: &content }],
                ..Message::new(mailbox, &subject, Time::UNIX_EPOCH, "id@example.org")
            };
            let bytes = message.to_bytes();
            prop_assert!(bytes.is_ascii() && bytes.split(|byte| *byte == b'\n').all(|line| line.len() < 999));

            let parsed = MessageParser::default().parse(&bytes).unwrap();
            prop_assert_eq!(parsed.headers().len(), 7);
            prop_assert_eq!(parsed.subject().unwrap_or_default().trim(), one_line(&subject).trim().to_owned());
            let to: Vec<_> = parsed.to().unwrap().iter().map(|to| (to.name().unwrap_or_default().trim(), to.address())).collect();
            let label = one_line(&label);
            prop_assert_eq!(to, [(label.trim(), Some("ann@example.org"))]);
            let read = if is_html { parsed.body_html(0) } else { parsed.body_text(0) };
            prop_assert_eq!(read.unwrap_or_default().replace("\r\n", "\n"), body.replace("\r\n", "\n"));
            let file = parsed.attachment(0).unwrap();
            prop_assert_eq!((file.attachment_name(), file.contents()), (Some(name.as_str()), content.as_slice()));
        }
    }
}
