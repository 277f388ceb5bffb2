//! Writing a mail as MIME. Users' text can add no header and no recipient.

use std::borrow::Cow;

use mail_builder::{
    MessageBuilder,
    headers::{address::Address as HeaderAddress, message_id::MessageId, raw::Raw},
};

use super::address::Mailbox;
use crate::clock::Time;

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
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut builder = MessageBuilder::new()
            .from(header_address(&self.from))
            .subject(one_line(self.subject))
            .date(self.date.timestamp())
            .message_id(self.id)
            .text_body(&*self.text);
        for (name, people) in
            [("To", &self.to), ("Cc", &self.cc), ("Bcc", &self.bcc), ("Reply-To", &self.reply_to)]
        {
            if !people.is_empty() {
                builder = builder.header(
                    name,
                    HeaderAddress::new_list(people.iter().map(header_address).collect()),
                );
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
        if let Some(html) = self.html {
            builder = builder.html_body(html);
        }
        let mut bytes = Vec::new();
        builder.serialize(&mut bytes);
        bytes
    }
}

/// A document wrapped as a message, the way Kolab keeps objects that are not mail.
pub fn xml_document(subject: &str, date: Time, xml: &str) -> Vec<u8> {
    let builder = MessageBuilder::new().subject(one_line(subject)).date(date.timestamp());
    let mut bytes = Vec::new();
    builder.body(mail_builder::mime::MimePart::new("text/xml", xml)).serialize(&mut bytes);
    bytes
}

fn header_address(mailbox: &Mailbox) -> HeaderAddress<'static> {
    HeaderAddress::new_address(mailbox.name.as_deref().map(one_line), mailbox.address.to_string())
}

fn one_line(text: &str) -> String {
    text.replace("\r\n", " ").replace(char::is_control, " ")
}
