use std::{collections::HashMap, sync::Arc};

use async_graphql::{Context, ID, Object, Result, SimpleObject};
use formats::{
    mime::safe_html::{Options, Rendered},
    search::{ANSWERED, FLAGGED, SEEN},
};

use super::{Mailbox, invitation::Invitation, reported, selection};
use crate::{
    api::graphql::schema::{
        caller,
        drafts::{Attachment, Participant},
        features, mail_owner,
        marks::{Cost, Length},
        scalars::DateTime,
        sequential::{Sequential, SequentialList},
    },
    domain::{
        drafts,
        mail::{self, MailResult},
        sign_in,
    },
};

#[derive(Clone)]
pub(crate) struct Message(Arc<(mail::Message, Renderings)>);

/// Without remote pictures, and with them. Each is made once.
type Renderings = [tokio::sync::OnceCell<Rendered>; 2];

impl From<mail::Message> for Message {
    fn from(message: mail::Message) -> Self {
        Self(Arc::new((message, Renderings::default())))
    }
}

impl Message {
    pub(in crate::api::graphql::schema) fn mail(&self) -> &mail::Message {
        &self.0.0
    }

    /// The mail that its file with this id is.
    pub(in crate::api::graphql::schema) async fn attached(
        &self,
        ctx: &Context<'_>,
        id: &str,
    ) -> MailResult<Option<Self>> {
        let mail = self.mail();
        let Some(file) = mail.layout.files.iter().find(|file| mail.file_id(Some(file)) == id)
        else {
            return Ok(None);
        };
        Ok(Box::pin(mail.attached_mail(file, selection::wanted(ctx))).await?.map(Into::into))
    }

    async fn rendered(&self, ctx: &Context<'_>, loads_remote: bool) -> MailResult<&Rendered> {
        let render = async || {
            let (mail, mut pictures) = (self.mail(), HashMap::new());
            for file in &mail.layout.files {
                for name in file.part.names() {
                    pictures
                        .insert(name, sign_in::link_to(caller(ctx)?, &mail.file_id(Some(file)))?);
                }
            }
            mail.html(Options { pictures, loads_remote, drops_styles: false }).await
        };
        self.0.1[usize::from(loads_remote)].get_or_try_init(render).await
    }
}

/// A mail on a server. Reading it does not mark it as seen.
#[Object]
impl Message {
    /// Changes when the message moves.
    pub async fn id(&self) -> ID {
        self.mail().public_id().into()
    }

    /// Where it lies.
    #[graphql(directive = Cost::apply(10))]
    async fn mailbox(&self) -> Result<Sequential<Mailbox>> {
        Ok(Sequential(Mailbox::listed(self.mail().mailbox().await?)))
    }

    /// Empty if it has none.
    async fn subject(&self) -> String {
        self.mail().subject()
    }

    /// As its headers name them, FROM first. Anyone can write any name and address there.
    #[graphql(directive = Length::apply(10))]
    async fn participants(&self) -> SequentialList<Participant<'static>> {
        self.mail().participants().into_iter().map(Into::into).collect()
    }

    /// From the Date header; null where that cannot be read.
    async fn sent_at(&self) -> Option<DateTime> {
        self.mail().headers.date().map(DateTime)
    }

    /// When the server got it.
    async fn received_at(&self) -> DateTime {
        DateTime(self.mail().received_at)
    }

    /// Of its source, in bytes.
    async fn size(&self) -> i32 {
        self.mail().size.try_into().unwrap_or(i32::MAX)
    }

    /// Whether it has been marked as read.
    async fn seen(&self) -> bool {
        self.mail().has_flag(SEEN)
    }

    /// Whether it has a flag or star.
    async fn flagged(&self) -> bool {
        self.mail().has_flag(FLAGGED)
    }

    /// Whether a reply to it has been sent.
    async fn answered(&self) -> bool {
        self.mail().has_flag(ANSWERED)
    }

    /// Its other marks, such as `$Forwarded`.
    async fn keywords(&self) -> Vec<&String> {
        self.mail().flags.iter().filter(|flag| !flag.starts_with('\\')).collect()
    }

    /// Without angle brackets.
    async fn message_id(&self) -> Option<String> {
        self.mail().message_id()
    }

    /// The Message-ID of the mail that it answers.
    async fn in_reply_to(&self) -> Option<String> {
        self.mail().headers.ids("In-Reply-To").into_iter().next()
    }

    /// The Message-IDs of the thread before it, oldest first.
    async fn references(&self) -> Vec<String> {
        self.mail().headers.ids("References")
    }

    /// Plain text, at most 200 characters.
    async fn excerpt(&self) -> &str {
        &self.mail().excerpt
    }

    /// Files for the reader to open; pictures within the text do not count.
    async fn has_attachments(&self) -> bool {
        self.mail().layout.has_attachments()
    }

    /// Its files. Pictures within the text have a `contentId`.
    #[graphql(directive = Length::apply(5))]
    async fn attachments(&self, ctx: &Context<'_>) -> Result<SequentialList<Attachment>> {
        let settings = caller(ctx)?.settings();
        Ok(self
            .mail()
            .layout
            .files
            .iter()
            .map(|file| Attachment::of_mail(settings, self, Some(file)))
            .collect())
    }

    /// It cannot be read here. Its text says so in English, and its file is the encrypted content.
    async fn encrypted(&self) -> bool {
        self.mail().layout.is_encrypted
    }

    /// The meeting that it is about.
    #[graphql(directive = Cost::apply(50))]
    async fn invitation(&self) -> Result<Option<Invitation>> {
        Ok(self.mail().invitation().await?.map(Into::into))
    }

    /// How to leave the list that it came from.
    async fn unsubscribe(&self, ctx: &Context<'_>) -> Result<Option<Unsubscribe>> {
        let found = drafts::Unsubscribe::of(self.mail(), caller(ctx)?.settings());
        Ok(found.map(|drafts::Unsubscribe { url, posts, mail }| Unsubscribe {
            automatic: posts || mail.is_some(),
            url: url.map(Into::into),
            address: mail.map(|mail| mail.address.to_string()),
        }))
    }

    /// Some text or files are past a limit, and only in `source`.
    async fn truncated(&self) -> bool {
        self.mail().is_truncated()
    }

    /// Made from the HTML where there is no plain part.
    #[graphql(directive = Cost::apply(100))]
    async fn text(&self, ctx: &Context<'_>) -> Result<String> {
        reported(ctx, self.mail().text().await)
    }

    /// Safe to show, with inline pictures as links. Made from the text where there is no HTML part.
    #[graphql(directive = Cost::apply(100))]
    async fn html(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            default,
            desc = "Keeps the pictures that load from elsewhere, which tells their senders of the reader."
        )]
        remote_images: bool,
    ) -> Result<&str> {
        reported(ctx, self.rendered(ctx, remote_images).await.map(|rendered| &*rendered.html))
    }

    /// Whether `html` has more to show with `remoteImages`.
    #[graphql(directive = Cost::apply(50))]
    async fn has_remote_images(&self, ctx: &Context<'_>) -> Result<bool> {
        reported(
            ctx,
            self.rendered(ctx, self.0.1[1].initialized()).await.map(|rendered| rendered.has_remote),
        )
    }

    /// Its conversation in this mailbox, the inbox and Sent, oldest first. Of a longer one, the newest 100.
    #[graphql(directive = Cost::apply(200), directive = Length::apply(5))]
    async fn conversation(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of one of its messages, to get the 100 before that one.")] before: Option<ID>,
    ) -> Result<Vec<Self>> {
        if self.mail().attached.is_some() {
            let alone = mail::message(
                &features(ctx).mail,
                &mail_owner(ctx)?,
                &self.mail().public_id(),
                selection::wanted(ctx),
            )
            .await;
            return Ok(reported(ctx, alone)?.into_iter().map(Into::into).collect());
        }
        let found = Box::pin(mail::conversation(
            self.mail(),
            before.as_deref().map(String::as_str),
            selection::wanted(ctx),
        ))
        .await;
        Ok(reported(ctx, found)?.into_iter().map(Into::into).collect())
    }

    /// The decoded values of a header.
    async fn header(
        &self,
        #[graphql(desc = "In any letter case, such as `List-Unsubscribe`.")] name: String,
    ) -> Vec<String> {
        self.mail().headers.texts(name.trim()).collect()
    }

    /// The message's own bytes, as an .eml file.
    async fn source(&self, ctx: &Context<'_>) -> Result<Attachment> {
        Ok(Attachment::of_mail(caller(ctx)?.settings(), self, None))
    }
}

/// How to leave a mailing list.
#[derive(SimpleObject)]
struct Unsubscribe {
    /// `messageUnsubscribe` can do it. Otherwise send the person to `url`.
    automatic: bool,
    /// The list's page for it.
    url: Option<String>,
    /// Where it will send a mail, if it will. Show it beforehand.
    address: Option<String>,
}
