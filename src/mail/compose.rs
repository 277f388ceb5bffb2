//! Writing a mail as MIME. Users' text can add no header and no recipient.

use mail_builder::{
    MessageBuilder,
    headers::{address::Address as HeaderAddress, raw::Raw},
};

use super::address::Mailbox;
use crate::clock::Time;

pub struct Message<'a> {
    pub from: Mailbox,
    pub to: Vec<Mailbox>,
    pub subject: &'a str,
    pub date: Time,
    /// Without angle brackets.
    pub id: &'a str,
    /// Headers whose values are ours, never a user's.
    pub extra_headers: Vec<(&'static str, String)>,
    pub text: &'a str,
}

impl Message<'_> {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut builder = MessageBuilder::new()
            .from(header_address(&self.from))
            .to(HeaderAddress::new_list(self.to.iter().map(header_address).collect()))
            .subject(one_line(self.subject))
            .date(self.date.timestamp())
            .message_id(self.id)
            .text_body(self.text);
        for (name, value) in &self.extra_headers {
            builder = builder.header(*name, Raw::new(value));
        }
        let mut bytes = Vec::new();
        builder.serialize(&mut bytes);
        bytes
    }
}

fn header_address(mailbox: &Mailbox) -> HeaderAddress<'static> {
    HeaderAddress::new_address(mailbox.name.as_deref().map(one_line), mailbox.address.to_string())
}

fn one_line(text: &str) -> String {
    text.replace("\r\n", " ").replace(char::is_control, " ")
}
