use async_graphql::{ComplexObject, Context, ID, Result, SimpleObject};
use entity::draft;
use formats::mime::File;
use uuid::Uuid;

use crate::{
    api::graphql::schema::{Nullable, mail::Message, marks::Cost},
    api::graphql::schema::{caller, marks::Cached},
    domain::{drafts, sign_in},
    platform::settings::Settings,
};

/// A file that goes with a draft or a message.
#[derive(SimpleObject)]
#[graphql(complex)]
pub(crate) struct Attachment {
    /// For a draft's file, a UUID.
    #[graphql(directive = Cached::apply())]
    id: ID,
    /// Without folders.
    #[graphql(directive = Cached::apply())]
    file_name: String,
    /// As the upload or the mail declared it.
    #[graphql(directive = Cached::apply())]
    content_type: String,
    /// In bytes. For a file in a list of messages, it is an estimate.
    #[graphql(directive = Cached::apply())]
    size: i64,
    /// GET with the bearer token.
    #[graphql(directive = Cached::apply())]
    url: String,
    /// Set for a picture that the HTML shows as `cid:<contentId>`. Upload one with the multipart field `inline`.
    #[graphql(directive = Cached::apply())]
    content_id: Option<String>,
    #[graphql(skip)]
    linked_file: String,
    #[graphql(skip)]
    holder: Option<Message>,
}

#[ComplexObject]
impl Attachment {
    /// Works without a token for 10 minutes or a little more, as in `<img src>` and `<a href>`.
    async fn link(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(sign_in::link_to(caller(ctx)?, &self.linked_file)?)
    }

    /// An attached mail, to be read as any other. It cannot be marked or moved. Null for a draft's file.
    #[graphql(directive = Cost::apply(20))]
    async fn message(&self, ctx: &Context<'_>) -> Nullable<Message> {
        self.holder.as_ref()?.attached(ctx, &self.id).await.map_err(Into::into).transpose()
    }
}

impl Attachment {
    /// Without a file, the message's source.
    pub(crate) fn of_mail(settings: &Settings, holder: &Message, file: Option<&File>) -> Self {
        let message = holder.mail();
        let id = message.file_id(file);
        Self {
            url: settings.public_link(&format!("/files/{id}")),
            file_name: file.map_or_else(|| message.file_name(), |file| file.name.clone()),
            content_type: file.map_or("message/rfc822", |file| &file.content_type).to_owned(),
            size: file.map_or(message.size, |file| file.size).try_into().unwrap_or(i64::MAX),
            content_id: file.filter(|file| file.is_inline).and_then(|file| {
                file.part.content_id.clone().or_else(|| file.part.location.clone())
            }),
            holder: Some(holder.clone()),
            linked_file: id.clone(),
            id: id.into(),
        }
    }

    pub(crate) fn of_draft(settings: &Settings, draft_id: Uuid, file: draft::Attachment) -> Self {
        Self {
            id: file.id.into(),
            url: settings.public_link(&drafts::attachment_path(draft_id, Some(file.id))),
            linked_file: drafts::linked_file(draft_id, file.id),
            file_name: file.file_name,
            content_type: file.content_type,
            size: file.size,
            content_id: file.content_id,
            holder: None,
        }
    }
}
