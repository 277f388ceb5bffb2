//! A draft's body for the screen.

use std::collections::HashMap;

use entity::draft::Model as Draft;
use formats::mime::{
    safe_html::{self, Options},
    text::Text,
};

use super::{linked_file, mime};
use crate::platform::{blocking, error::Result};

/// A body can hold a stranger's HTML, as in a forward, so it is cleaned as received mail is.
/// `link_to` gives the address of one of its files.
pub(crate) async fn safe_html(
    draft: &Draft,
    link_to: impl Fn(&str) -> Result<String>,
) -> Result<String> {
    let (is_html, mut pictures) = (!draft.body_is_plain, HashMap::new());
    for file in draft.attachments.0.iter().filter(|_| is_html) {
        let link = link_to(&linked_file(draft.id, file.id))?;
        pictures.insert(mime::content_id(draft, file).to_lowercase(), link);
    }
    let content = if is_html { mime::with_links_as_content_ids(draft) } else { draft.body.clone() };
    let is_heavy = is_html || content.len() > blocking::LARGE;
    let options = Options { pictures, ..Options::default() };
    blocking::run_if(is_heavy, move || {
        safe_html::render(&[Text { is_html, content }], options).html
    })
    .await
}
