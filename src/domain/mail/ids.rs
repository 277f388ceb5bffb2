//! The ids of what lies on a mail server. Each says where to look, among the caller's own accounts.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use formats::folders::FolderName;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct MailboxId {
    pub identity: Uuid,
    pub name: FolderName,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct MessageId {
    pub mailbox: MailboxId,
    pub validity: u32,
    pub uid: u32,
}

/// A folder, for as long as its UIDs keep their meaning.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub mailbox: MailboxId,
    pub validity: u32,
}

impl Place {
    pub(super) fn id(&self, uid: u32) -> MessageId {
        MessageId { mailbox: self.mailbox.clone(), validity: self.validity, uid }
    }

    pub(super) fn name(&self) -> &FolderName {
        &self.mailbox.name
    }
}

/// Short enough for a cursor, and the same on every node. An empty name gives the account's own.
pub(super) fn key_of(identity: Uuid, name: &[u8]) -> u32 {
    let hash = aws_lc_rs::digest::digest(
        &aws_lc_rs::digest::SHA256,
        &[identity.as_bytes(), name].concat(),
    );
    u32::from_be_bytes(hash.as_ref().first_chunk().copied().unwrap_or_default())
}

impl MailboxId {
    pub(super) fn key(&self) -> u32 {
        key_of(self.identity, &self.name.0)
    }

    pub(crate) fn text(&self) -> String {
        self.write('B', &[])
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::read::<0>(text.strip_prefix('B')?).map(|(id, _)| id)
    }

    fn write(&self, kind: char, numbers: &[u8]) -> String {
        format!(
            "{kind}{}",
            BASE64.encode([self.identity.as_bytes(), numbers, &self.name.0].concat())
        )
    }

    fn read<const N: usize>(text: &str) -> Option<(Self, [u8; N])> {
        let bytes = BASE64.decode(text).ok()?;
        let (identity, rest) = bytes.split_first_chunk()?;
        let (numbers, name) = rest.split_first_chunk()?;
        let is_name = (1..=1000).contains(&name.len()) && !name.contains(&0);
        is_name.then(|| {
            (Self { identity: Uuid::from_bytes(*identity), name: FolderName::new(name) }, *numbers)
        })
    }
}

impl MessageId {
    pub(crate) fn text(&self) -> String {
        self.write('M')
    }

    pub(super) fn place(&self) -> Place {
        Place { mailbox: self.mailbox.clone(), validity: self.validity }
    }

    /// Of one of its parts, or with an empty section of its source. It is safe in a URL's path.
    pub(crate) fn file_text(&self, section: &str) -> String {
        format!("{}~{}", self.text(), section.replace('.', "-"))
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::read(text.strip_prefix('M')?).filter(|id| id.uid > 0)
    }

    pub(super) fn read(text: &str) -> Option<Self> {
        let (mailbox, [a, b, c, d, uid @ ..]) = MailboxId::read::<8>(text)?;
        Some(Self {
            mailbox,
            validity: u32::from_be_bytes([a, b, c, d]),
            uid: u32::from_be_bytes(uid),
        })
    }

    pub(crate) fn parse_file(text: &str) -> Option<(Self, String)> {
        let (message, section) = text.split_once('~')?;
        Some((Self::parse(message)?, section.replace('-', ".")))
    }

    pub(super) fn write(&self, kind: char) -> String {
        self.mailbox.write(kind, &[self.validity.to_be_bytes(), self.uid.to_be_bytes()].concat())
    }
}

impl Serialize for MessageId {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.text().serialize(serializer)
    }
}

/// Also with a UID of 0, for a [`Place`].
impl<'de> Deserialize<'de> for MessageId {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.strip_prefix('M')
            .and_then(Self::read)
            .ok_or_else(|| serde::de::Error::custom("no id of a message"))
    }
}
