//! What must be fetched for the fields that are selected below the one being resolved.

use async_graphql::{
    Context,
    parser::types::{Field, Selection, SelectionSet},
};

use super::filter::MessageFilter;
use crate::{
    api::graphql::schema::mail_owner,
    clients::mail_server::exchange::HeaderFields,
    domain::mail::{Listing, ThreadParts, Wanted},
    platform::error::Result,
};

/// The fields that lead on to the entries of a list.
const TO_ENTRIES: [&str; 3] = ["edges", "node", "nodes"];

/// The fields of a set, and those below the `leading` ones. The engine has left no named fragments.
fn fields<'a>(set: &'a SelectionSet, leading: &[&str]) -> Vec<&'a Field> {
    let each = set.items.iter().flat_map(|selection| match &selection.node {
        Selection::Field(field) if leading.contains(&name(&field.node)) => {
            fields(&field.node.selection_set.node, leading)
        }
        Selection::Field(field) => vec![&field.node],
        Selection::InlineFragment(inline) => fields(&inline.node.selection_set.node, leading),
        Selection::FragmentSpread(_) => Vec::new(),
    });
    each.collect()
}

fn name(field: &Field) -> &str {
    field.name.node.as_str()
}

fn own<'a>(ctx: &Context<'a>, leading: &[&str]) -> Vec<&'a Field> {
    fields(&ctx.item.node.selection_set.node, leading)
}

/// Among the field's own selections.
pub(super) fn has(ctx: &Context<'_>, any_of: &[&str]) -> bool {
    own(ctx, &[]).into_iter().any(|field| any_of.contains(&name(field)))
}

/// For a field that gives messages, or a payload or an event that holds some.
pub(super) fn wanted(ctx: &Context<'_>) -> Wanted {
    wanted_by(own(ctx, &["messages", "arrived"]))
}

fn wanted_by<'a>(of_message: impl IntoIterator<Item = &'a Field>) -> Wanted {
    let mut wanted = Wanted::default();
    for field in of_message {
        match name(field) {
            "subject" | "participants" | "sentAt" | "messageId" | "inReplyTo" | "references"
            | "source" => {
                wanted.header = wanted.header.max(HeaderFields::Envelope);
            }
            "header" | "unsubscribe" => wanted.header = HeaderFields::All,
            "size" => wanted.size = true,
            "hasAttachments" => wanted.files = true,
            "attachments" => {
                (wanted.files, wanted.all_files) = (true, true);
                wanted.file_sizes |= fields(&field.selection_set.node, &[])
                    .into_iter()
                    .any(|field| name(field) == "size");
            }
            "truncated" | "encrypted" => wanted.structure = true,
            "invitation" => wanted.invitation = true,
            "excerpt" => wanted.excerpt = true,
            "text" => wanted.text = true,
            "html" | "hasRemoteImages" => wanted.html = true,
            _ => {}
        }
    }
    wanted
}

/// What a list holds, and which of its folders it can choose.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub is_threads: bool,
    pub takes_folders: bool,
}

pub(super) async fn listing(
    ctx: &Context<'_>,
    kind: Kind,
    filter: Option<MessageFilter>,
    first: Option<i32>,
    after: Option<String>,
) -> Result<Listing> {
    let criteria = match filter {
        Some(filter) => filter.checked(&mail_owner(ctx)?, kind.takes_folders).await?,
        None => formats::search::Criteria::EVERYTHING,
    };
    let of_entry = own(ctx, &TO_ENTRIES);
    let below = |wanted: &str| {
        let found: Vec<&Field> =
            of_entry.iter().copied().filter(|field| name(field) == wanted).collect();
        (!found.is_empty()).then(|| {
            wanted_by(found.into_iter().flat_map(|field| fields(&field.selection_set.node, &[])))
        })
    };
    let threads = kind.is_threads.then(|| ThreadParts {
        messages: below("messages"),
        matches: below("matches"),
        unread: below("unreadCount").is_some(),
    });
    let wanted = if kind.is_threads {
        below("latest").unwrap_or_default()
    } else {
        wanted_by(of_entry.iter().copied())
    };
    Ok(Listing { criteria, first, after, wanted, wants_count: has(ctx, &["totalCount"]), threads })
}
