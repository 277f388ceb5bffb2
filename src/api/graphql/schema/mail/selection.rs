//! What must be fetched for the fields that are selected below the one being resolved.

use async_graphql::{
    Context,
    parser::types::{Selection, SelectionSet},
};

use super::filter::MessageFilter;
use crate::{
    clients::mail_server::store::HeaderFields,
    domain::mail::{Listing, Wanted},
    platform::error::Result,
};

/// The fields that lead on to the same messages, or to their files.
const LEADING: [&str; 7] =
    ["edges", "node", "nodes", "latest", "messages", "arrived", "attachments"];

/// Each field as the one that it stands in and its own name. The engine has left no named fragments.
fn selected<'a>(ctx: &Context<'a>) -> Vec<(&'a str, &'a str)> {
    fn gather<'a>(set: &'a SelectionSet, parent: &'a str, names: &mut Vec<(&'a str, &'a str)>) {
        for selection in &set.items {
            match &selection.node {
                Selection::Field(field) => {
                    let name = field.node.name.node.as_str();
                    names.push((parent, name));
                    if LEADING.contains(&name) {
                        gather(&field.node.selection_set.node, name, names);
                    }
                }
                Selection::InlineFragment(inline) => {
                    gather(&inline.node.selection_set.node, parent, names);
                }
                Selection::FragmentSpread(_) => {}
            }
        }
    }
    let mut names = Vec::new();
    gather(&ctx.item.node.selection_set.node, "", &mut names);
    names
}

pub(super) fn has(ctx: &Context<'_>, any_of: &[&str]) -> bool {
    selected(ctx).iter().any(|(_, name)| any_of.contains(name))
}

pub(super) fn wanted(ctx: &Context<'_>) -> Wanted {
    let mut wanted = Wanted::default();
    for (parent, name) in selected(ctx) {
        match name {
            "subject" | "participants" | "sentAt" | "messageId" | "inReplyTo" | "references"
            | "source" => {
                wanted.header = wanted.header.max(HeaderFields::Envelope);
            }
            "header" => wanted.header = HeaderFields::All,
            "hasAttachments" | "attachments" => wanted.files = true,
            "size" if parent == "attachments" => wanted.file_sizes = true,
            "truncated" => wanted.structure = true,
            "excerpt" => wanted.excerpt = true,
            "text" => wanted.text = true,
            "html" | "hasRemoteImages" => wanted.html = true,
            _ => {}
        }
    }
    wanted
}

pub(super) fn listing(
    ctx: &Context<'_>,
    filter: Option<MessageFilter>,
    first: Option<i32>,
    after: Option<String>,
) -> Result<Listing> {
    let filter = filter.map(MessageFilter::checked).transpose()?.unwrap_or_default();
    Ok(Listing {
        filter,
        first,
        after,
        wanted: wanted(ctx),
        wants_count: has(ctx, &["totalCount"]),
    })
}
