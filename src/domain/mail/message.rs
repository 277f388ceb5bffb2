//! One message, as far as it was loaded.

use std::sync::Arc;

use entity::draft::{Participant, ParticipantType};
use formats::{
    calendar::Invitation,
    mime::{
        Headers, Layout,
        safe_html::{self, Options, Rendered},
        text::{self, Text},
    },
    search::{self, has_flag},
};

use super::{Account, Mail, MailResult, Mailbox, Wanted, ids::MessageId, unwrapping::Attached};
use crate::{
    clients::mail_server::store::refusal,
    kernel::access::Owner,
    platform::{blocking, clock::Time},
};

pub(crate) struct Message {
    pub account: Account,
    pub id: MessageId,
    pub flags: Vec<String>,
    pub received_at: Time,
    pub size: usize,
    pub headers: Headers,
    pub layout: Layout,
    pub excerpt: String,
    /// The server gives only its marks and its time.
    pub(super) is_unreadable: bool,
    /// The plain view and the HTML view. None where the server would not give them.
    pub(super) texts: Option<[Arc<[Text]>; 2]>,
    pub(super) calendar: Option<Arc<str>>,
    /// Set for a mail within the one that `id` names.
    pub attached: Option<Attached>,
}

/// Also by the id of an attached one.
pub(crate) async fn message(
    feature: &Arc<Mail>,
    owner: &Owner,
    id: &str,
    wanted: Wanted,
) -> MailResult<Option<Message>> {
    let Some((id, section)) = MessageId::parse_file(id) else {
        let Some(id) = MessageId::parse(id) else { return Ok(None) };
        return on_server(feature, owner, id, wanted).await;
    };
    let Some(outer) = on_server(feature, owner, id, Wanted::FILES).await? else { return Ok(None) };
    let Some((holder, file)) = Box::pin(outer.holder_of(&section)).await? else { return Ok(None) };
    Box::pin(holder.attached_mail(&file, wanted)).await
}

pub(super) async fn on_server(
    feature: &Arc<Mail>,
    owner: &Owner,
    id: MessageId,
    wanted: Wanted,
) -> MailResult<Option<Message>> {
    let Some(account) = Account::find(feature, owner, id.mailbox.identity).await? else {
        return Ok(None);
    };
    Ok(account.reading("message", account.load(&[(id, wanted)])).await?.pop())
}

impl Message {
    pub(super) fn as_searched<'a>(&'a self, text: &'a str) -> search::Mail<'a> {
        let Self { flags, received_at, size, headers, layout, .. } = self;
        search::Mail { flags, received_at: *received_at, size: *size, headers, layout, text }
    }

    /// For an attached mail, that of its file.
    pub(crate) fn public_id(&self) -> String {
        self.attached
            .as_ref()
            .map_or_else(|| self.id.text(), |attached| self.id.file_text(&attached.section))
    }

    /// Of one of its files, or without one of its source.
    pub(crate) fn file_id(&self, file: Option<&formats::mime::File>) -> String {
        let own = self.attached.as_ref().map_or("", |attached| &attached.section);
        self.id.file_text(file.map_or(own, |file| &file.part.section))
    }

    pub(crate) async fn invitation(&self) -> MailResult<Option<Invitation>> {
        let Some(text) = self.calendar.clone() else { return Ok(None) };
        self.audit_opening().await?;
        Ok(self
            .account
            .compute(text.len() > blocking::LARGE / 4, move || Invitation::read(&text))
            .await?)
    }

    pub(crate) async fn mailbox(&self) -> MailResult<Mailbox> {
        self.account.expected(&self.id.mailbox.name).await
    }

    pub(crate) fn has_flag(&self, flag: &str) -> bool {
        has_flag(&self.flags, flag)
    }

    pub(crate) fn subject(&self) -> String {
        self.headers.texts("Subject").next().unwrap_or_default()
    }

    pub(crate) fn message_id(&self) -> Option<String> {
        self.headers.ids("Message-ID").into_iter().next()
    }

    pub(crate) fn participants(&self) -> Vec<Participant> {
        use ParticipantType::{Bcc, Cc, From, ReplyTo, To};
        let kinds = [(From, "From"), (To, "To"), (Cc, "Cc"), (Bcc, "Bcc"), (ReplyTo, "Reply-To")]
            .into_iter();
        let people = kinds.flat_map(|(kind, name)| {
            self.headers.people(name).into_iter().map(move |person| (kind, person))
        });
        people
            .map(|(kind, (label, address))| Participant {
                kind,
                address,
                label,
                contact_ids: Vec::new(),
            })
            .collect()
    }

    /// For its source.
    pub(crate) fn file_name(&self) -> String {
        let stem: String = self
            .subject()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_.,()".contains(*c))
            .take(80)
            .collect();
        format!(
            "{}.eml",
            Some(stem.trim_matches([' ', '.']))
                .filter(|stem| !stem.is_empty())
                .unwrap_or("message")
        )
    }

    fn view(&self, is_html: bool) -> MailResult<Arc<[Text]>> {
        Ok(self
            .texts
            .as_ref()
            .ok_or_else(|| refusal("The server does not give this message's text."))?
            [usize::from(is_html)]
        .clone())
    }

    pub(crate) async fn text(&self) -> MailResult<String> {
        self.audit_opening().await?;
        self.text_for_searching().await
    }

    /// Nobody sees it, so it is no opening.
    pub(super) async fn text_for_searching(&self) -> MailResult<String> {
        let texts = self.view(false)?;
        Ok(self
            .account
            .compute(texts.iter().any(|text| text.is_html), move || text::plain(&texts))
            .await?)
    }

    pub(crate) async fn html(&self, options: Options) -> MailResult<Rendered> {
        self.audit_opening().await?;
        let texts = self.view(true)?;
        let is_heavy =
            texts.iter().any(|text| text.is_html || text.content.len() > blocking::LARGE);
        Ok(self.account.compute(is_heavy, move || safe_html::render(&texts, options)).await?)
    }
}
