use async_graphql::{ComplexObject, Context, ID, Result, SimpleObject};
use entity::draft;
use uuid::Uuid;

use crate::{
    api::graphql::schema::caller,
    domain::{drafts, sign_in},
    platform::settings::Settings,
};

/// A file that goes with a draft.
#[derive(SimpleObject)]
#[graphql(complex)]
pub struct Attachment {
    /// A UUID.
    id: ID,
    /// Without folders.
    file_name: String,
    /// As the upload declared it.
    content_type: String,
    /// In bytes.
    size: i64,
    /// GET with the bearer token.
    url: String,
    /// Set for a picture that the HTML shows as `cid:<contentId>`. Upload one with the multipart field `inline`.
    content_id: Option<String>,
    #[graphql(skip)]
    linked_file: String,
}

#[ComplexObject]
impl Attachment {
    /// Works without a token for 10 minutes or a little more, as in `<img src>` and `<a href>`.
    async fn link(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(sign_in::link_to(caller(ctx)?, &self.linked_file)?)
    }
}

impl Attachment {
    pub fn of_draft(settings: &Settings, draft_id: Uuid, file: draft::Attachment) -> Self {
        Self {
            id: file.id.into(),
            url: settings.public_link(&drafts::attachment_path(draft_id, Some(file.id))),
            linked_file: drafts::linked_file(draft_id, file.id),
            file_name: file.file_name,
            content_type: file.content_type,
            size: file.size,
            content_id: file.content_id,
        }
    }
}
