//! How much of an identity must be read for the fields that are selected in it.

use async_graphql::SelectionField;

/// The fields that a [summary](crate::domain::identities::summaries) answers.
const IN_SUMMARY: [&str; 10] = [
    "__typename",
    "id",
    "identifier",
    "protocol",
    "type",
    "status",
    "displayName",
    "color",
    "aliases",
    "isDefault",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    Summary,
    Whole,
}

impl Detail {
    /// For a field whose value is an identity, or a list of them.
    pub(crate) fn selected_in(field: SelectionField<'_>) -> Self {
        let is_enough = field.selection_set().all(|inner| IN_SUMMARY.contains(&inner.name()));
        if is_enough { Self::Summary } else { Self::Whole }
    }
}
