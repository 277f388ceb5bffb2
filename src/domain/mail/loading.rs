//! Loading as much of messages as was asked for: their headers and structures in one round trip, and their texts in another.

use formats::{
    mime::{Headers, Layout, Part, text},
    search::{DELETED, has_flag},
};

use super::{
    Account, MailResult, Message,
    fetching::{Harvest, Job},
    ids::MessageId,
};
use crate::{
    clients::mail_server::exchange::{Fetched, HeaderFields, Items, What},
    platform::{error::Result, locks::lock},
};

/// What to load besides marks and time of arrival.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "any of them can be asked for")]
pub(crate) struct Wanted {
    pub header: HeaderFields,
    pub size: bool,
    pub structure: bool,
    /// Enough to tell whether it has any.
    pub files: bool,
    /// Each one, also those that take reading a large part to find.
    pub all_files: bool,
    pub file_sizes: bool,
    pub excerpt: bool,
    pub text: bool,
    pub html: bool,
    pub invitation: bool,
}

impl Wanted {
    /// What `draftForward` and the like need.
    pub(crate) const EVERYTHING: Self = Self {
        header: HeaderFields::All,
        size: true,
        structure: true,
        files: true,
        all_files: true,
        file_sizes: false,
        excerpt: false,
        text: true,
        html: true,
        invitation: false,
    };

    /// To find one of its files.
    pub(super) const FILES: Self = Self {
        header: HeaderFields::Envelope,
        files: false,
        text: false,
        html: false,
        ..Self::EVERYTHING
    };

    pub(super) fn reads_content(self) -> bool {
        self.all_files || self.text || self.html || self.invitation
    }

    pub(super) fn items(self) -> Items {
        let structure = self.structure || self.files || self.excerpt || self.reads_content();
        Items {
            header: self.header,
            size: self.size || structure || self.header != HeaderFields::None,
            structure,
            preview: self.excerpt,
        }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self {
            header: self.header.max(other.header),
            size: self.size || other.size,
            structure: self.structure || other.structure,
            files: self.files || other.files,
            all_files: self.all_files || other.all_files,
            invitation: self.invitation || other.invitation,
            file_sizes: self.file_sizes || other.file_sizes,
            excerpt: self.excerpt || other.excerpt,
            text: self.text || other.text,
            html: self.html || other.html,
        }
    }
}

impl Account {
    /// In the order of `wants`, which names each once. Those that are gone are left out.
    pub(super) async fn load(&self, wants: &[(MessageId, Wanted)]) -> MailResult<Vec<Message>> {
        let mut harvest = self
            .fetch(Job::for_each_place(
                wants.iter().map(|(id, wanted)| (id, What::Items(wanted.items()))),
            ))
            .await?;
        // Only the structure tells the character set of such a header.
        let is_unclear = |id: &MessageId| {
            harvest
                .found
                .get(id)
                .is_some_and(|one| one.structure.is_none() && str::from_utf8(&one.header).is_err())
        };
        let unclear = wants
            .iter()
            .filter(|(id, _)| is_unclear(id))
            .map(|(id, wanted)| (id, What::Items(Items { structure: true, ..wanted.items() })));
        let again = self.fetch(Job::for_each_place(unclear)).await?;
        harvest.found.extend(again.found);
        self.add_basics(&mut harvest).await?;
        self.open_wrappers(wants, &mut harvest).await?;

        let mut messages = Vec::new();
        for (id, wanted) in wants {
            let Some(one) = harvest.found.remove(id).filter(|one| !has_flag(&one.flags, DELETED))
            else {
                continue;
            };
            let wanted = Wanted { file_sizes: wanted.file_sizes && wants.len() == 1, ..*wanted };
            messages
                .push((self.message_of(id, one, wanted, harvest.unreadable.contains(id))?, wanted));
        }
        self.add_texts(messages.iter_mut().collect()).await?;
        Ok(messages.into_iter().map(|(message, _)| message).collect())
    }

    /// A message that the server cannot read is still listed.
    pub(super) async fn add_basics(&self, harvest: &mut Harvest) -> MailResult<()> {
        let basics = self
            .fetch(Job::for_each_place(
                harvest.unreadable.iter().map(|id| (id, What::Items(Items::default()))),
            ))
            .await?;
        basics.failure.map_or(Ok(()), Err)?;
        for id in basics.found.keys().filter(|_| harvest.failure.is_some()) {
            self.known_index(&id.mailbox.name).inspect(|index| lock(index).note_unreadable(id.uid));
        }
        harvest.found.extend(basics.found);
        Ok(())
    }

    pub(super) fn message_of(
        &self,
        id: &MessageId,
        one: Fetched,
        wanted: Wanted,
        is_unreadable: bool,
    ) -> Result<Message> {
        let has_layout = wanted.items().structure && !is_unreadable;
        let layout = if has_layout {
            Layout::of(one.structure.as_deref(), one.size)
        } else {
            Layout::default()
        };
        let names: usize = layout.files.iter().map(|file| 500 + 3 * file.name.len()).sum();
        self.count_read(2 * one.header.len() + 500 + names)?;
        // Servers get a preview wrong in other charsets, and take it from parts that are not the text.
        let is_plain_utf8 = |part: &Part| {
            part.mime_type == "text/plain"
                && part.content.is_none()
                && part
                    .type_parameters
                    .raw("charset")
                    .is_some_and(|label| label.eq_ignore_ascii_case(b"utf-8"))
        };
        let preview = one.preview.filter(|_| layout.opening().is_some_and(is_plain_utf8));
        Ok(Message {
            account: self.clone(),
            id: id.clone(),
            flags: one.flags,
            received_at: one.received_at,
            size: one.size,
            headers: Headers::parse(&one.header).in_charset_of(one.structure.as_deref()),
            layout,
            excerpt: preview.as_deref().map(text::excerpt).unwrap_or_default(),
            is_unreadable,
            texts: None,
            calendar: None,
            attached: None,
        })
    }
}
