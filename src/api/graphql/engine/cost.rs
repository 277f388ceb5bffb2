//! What an operation is reckoned to cost before it runs. What it really takes is counted as it runs.

use async_graphql::parser::types::{Field, OperationType, Selection, SelectionSet};
use async_graphql_value::{ConstValue, Value};

use crate::platform::settings::Limits;

/// Fields that return a page.
const PAGED: [&str; 8] = [
    "drafts",
    "deletedDrafts",
    "notifications",
    "users",
    "outbox",
    "changelog",
    "groupwareObjects",
    "recipientSuggestions",
];
/// Fields that return a list without pages, each with a length to reckon with.
const LISTS: [(&str, u64); 4] =
    [("identities", 20), ("participants", 10), ("deliveries", 10), ("attachments", 5)];
/// Fields that can be as large as a body, or take long.
const HEAVY: [&str; 5] = ["body", "snapshot", "diff", "mailSettings", "vcard"];
/// The beginnings of the names of the fields below which all is mail.
const LEAD_TO_MAIL: [&str; 3] = ["message", "mailbox", "inboxChanges"];
/// Fields that take a mail server's work, each with its cost and, where it has no pages, a length to reckon with.
const MAIL: [(&str, u64, u64); 10] = [
    ("mailboxes", 50, 10),
    ("mailbox", 10, 1),
    ("message", 50, 1),
    ("messages", 50, 5),
    ("threads", 500, 1),
    ("conversation", 200, 5),
    ("arrived", 50, 20),
    ("text", 100, 1),
    ("html", 100, 1),
    ("hasRemoteImages", 50, 1),
];
const MAIL_SEARCH_COST: u64 = 1000;
const HEAVY_COST: u64 = 200;
const MUTATION_COST: u64 = 500;
const SEARCH_COST: u64 = 2500;
const ENTITY_COST: u64 = 20;

/// Of fields that are merged and have their values, as `bind` leaves them.
pub fn of_operation(kind: OperationType, fields: &SelectionSet, limits: &Limits) -> u64 {
    let writes = if kind == OperationType::Mutation { fields.items.len() as u64 } else { 0 };
    of_set(fields, false, limits).saturating_add(writes * MUTATION_COST)
}

fn of_set(set: &SelectionSet, is_mail: bool, limits: &Limits) -> u64 {
    set.items.iter().fold(0, |cost: u64, selection| match &selection.node {
        Selection::Field(field) => cost.saturating_add(of_field(&field.node, is_mail, limits)),
        // There is one for each type that the object can have, and just one applies.
        Selection::InlineFragment(one) => {
            let is_mail = one.node.type_condition.as_ref().is_some_and(|condition| {
                ["Message", "Mailbox"].contains(&condition.node.on.node.as_str())
            });
            cost.max(of_set(&one.node.selection_set.node, is_mail, limits))
        }
        Selection::FragmentSpread(_) => cost,
    })
}

fn of_field(field: &Field, is_mail: bool, limits: &Limits) -> u64 {
    let name = field.name.node.as_str();
    if name == "__schema" || name == "__type" {
        return 0;
    }
    let argument = |name| field.get_argument(name).map(|value| &value.node);
    let selects = |names: [&str; 3]| {
        field.selection_set.node.items.iter().any(|one| matches!(&one.node, Selection::Field(one) if names.contains(&one.node.name.node.as_str())))
    };
    // Other types have fields named `message` and `mailbox`, which are texts.
    let is_mail = is_mail
        || (!field.selection_set.node.items.is_empty()
            && LEAD_TO_MAIL.iter().any(|start| name.starts_with(start)));
    let inner = of_set(&field.selection_set.node, is_mail, limits);
    let is_paged = PAGED.contains(&name) || (is_mail && selects(["nodes", "edges", "pageInfo"]));
    let of_mail = MAIL.iter().find(|(known, ..)| is_mail && *known == name).copied();
    let own = match (argument("search"), argument("representations")) {
        (Some(Value::String(text)), _) if !text.trim().is_empty() => SEARCH_COST,
        (_, Some(Value::List(entities))) => {
            return inner.saturating_add(ENTITY_COST).saturating_mul(entities.len() as u64);
        }
        _ if is_mail && argument("filter").is_some_and(has_text) => MAIL_SEARCH_COST,
        _ if HEAVY.contains(&name) || (name == "html" && !is_mail) => HEAVY_COST,
        _ => of_mail.map_or(1, |(_, cost, _)| cost),
    };
    let repeats = if is_paged {
        let asked = ["first", "last"].into_iter().filter_map(|name| match argument(name)? {
            Value::Number(number) => number.as_u64(),
            _ => None,
        });
        asked.max().unwrap_or(limits.page_size.into()).clamp(1, limits.max_page_size.max(1).into())
    } else {
        LISTS
            .iter()
            .find(|(list, _)| *list == name)
            .map_or(of_mail.map_or(1, |(.., length)| length), |(_, length)| *length)
    };
    inner.saturating_mul(repeats).saturating_add(own)
}

fn has_text(filter: &Value) -> bool {
    matches!(filter, Value::Object(conditions) if conditions.values().any(|value| matches!(value, Value::String(_))))
}

/// Roughly its size in bytes. Each use of a variable copies it, and each KiB copied costs 1.
pub fn weight(value: &ConstValue) -> u64 {
    8 + match value {
        ConstValue::String(text) => text.len() as u64,
        ConstValue::List(items) => items.iter().map(|item| 64 + weight(item)).sum(),
        ConstValue::Object(fields) => {
            fields.iter().map(|(name, field)| 64 + name.len() as u64 + weight(field)).sum()
        }
        _ => 0,
    }
}
