//! The depth and field count of a document, without expanding its fragments.
//!
//! A fragment is measured at most once for each level of nesting, however often it is spread.

use std::collections::HashMap;

use apollo_compiler::{
    ExecutableDocument, Name,
    ast::Value,
    executable::{Field, Selection, SelectionSet},
};

use crate::platform::{
    error::{Error, Result},
    settings::Limits,
};

/// Of fields and fragments together. It guards the stack, and is not a setting.
pub(super) const MAX_NESTING: usize = 64;
/// An alias is repeated in every item of a list, and in the path of every error below it.
const ALIAS_BYTES: usize = 256;

/// Introspection has limits of its own, so that no setting can break codegen or GraphiQL.
const INTROSPECTION_FIELDS: u64 = 1000;
const INTROSPECTION_LISTS: [&str; 5] =
    ["types", "fields", "inputFields", "interfaces", "possibleTypes"];
const INTROSPECTION_LIST_DEPTH: u64 = 3;

#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    pub fields: u64,
    depth: u64,
    introspection_fields: u64,
    /// How deeply the lists of introspection are nested, as each multiplies the reply.
    list_depth: u64,
}

impl Size {
    pub(crate) fn beside(self, other: Self) -> Self {
        Self {
            fields: self.fields.saturating_add(other.fields),
            depth: self.depth.max(other.depth),
            introspection_fields: self
                .introspection_fields
                .saturating_add(other.introspection_fields),
            list_depth: self.list_depth.max(other.list_depth),
        }
    }

    /// `whose` is "query" or "batch".
    pub(crate) fn check_fields(self, whose: &str, limits: &Limits) -> Result<()> {
        within(whose, "number of fields, with fragments expanded,", self.fields, limits.fields)?;
        within(
            whose,
            "number of introspection fields",
            self.introspection_fields,
            INTROSPECTION_FIELDS,
        )
    }

    pub(crate) fn check_depth(self, limits: &Limits) -> Result<()> {
        within("query", "depth", self.depth, limits.depth)
    }
}

pub(super) fn within(whose: &str, what: &str, found: u64, limit: u64) -> Result<()> {
    if found > limit {
        let message = format!("The {whose}'s {what} is {found}; the limit is {limit}.");
        return Err(Error::LimitExceeded(message));
    }
    Ok(())
}

pub(super) fn value_too_deep(limits: &Limits) -> Error {
    let levels = limits.value_nesting;
    Error::LimitExceeded(format!("A value is nested more than {levels} levels deep."))
}

/// The size of each operation, in the document's order. The whole document is validated, so what
/// does not run counts towards the limit on fields too.
pub(super) fn measure(document: &ExecutableDocument, limits: &Limits) -> Result<Vec<Size>> {
    let mut measurer = Measurer { document, limits, fragments: HashMap::new() };
    let operations = document.operations.iter();
    let sizes = operations.map(|operation| measurer.selections(&operation.selection_set, 0));
    let sizes: Vec<Size> = sizes.collect::<Result<_>>()?;
    let mut all = sizes.iter().copied().fold(Size::default(), Size::beside);
    for name in document.fragments.keys() {
        if !measurer.fragments.contains_key(name) {
            all = all.beside(measurer.fragment(name, 0)?);
        }
    }
    all.check_fields("query", limits)?;
    Ok(sizes)
}

struct Measurer<'a> {
    document: &'a ExecutableDocument,
    limits: &'a Limits,
    /// None while a fragment is being measured, which is how a cycle shows.
    fragments: HashMap<&'a Name, Option<(Size, usize)>>,
}

impl<'a> Measurer<'a> {
    fn selections(&mut self, set: &'a SelectionSet, nesting: usize) -> Result<Size> {
        if nesting > MAX_NESTING {
            return Err(Error::LimitExceeded(
                "The query's fields and fragments are nested too deeply.".into(),
            ));
        }
        set.selections.iter().try_fold(Size::default(), |sum, selection| {
            Ok(sum.beside(match selection {
                Selection::Field(field) => self.field(field, nesting)?,
                Selection::InlineFragment(inline) => {
                    self.selections(&inline.selection_set, nesting + 1)?
                }
                Selection::FragmentSpread(spread) => {
                    self.fragment(&spread.fragment_name, nesting)?
                }
            }))
        })
    }

    /// A fragment that is spread further down than before is measured again, for its nesting.
    fn fragment(&mut self, name: &'a Name, nesting: usize) -> Result<Size> {
        match self.fragments.get(name) {
            Some(None) => {
                return Err(Error::BadInput(format!("The fragment {name} spreads itself.")));
            }
            Some(Some((size, measured_at))) if *measured_at >= nesting => return Ok(*size),
            _ => {}
        }
        // Validation names one that is missing.
        let Some(fragment) = self.document.fragments.get(name) else { return Ok(Size::default()) };
        self.fragments.insert(name, None);
        let size = self.selections(&fragment.selection_set, nesting + 1)?;
        self.fragments.insert(name, Some((size, nesting)));
        Ok(size)
    }

    fn field(&mut self, field: &'a Field, nesting: usize) -> Result<Size> {
        within("query", "longest alias", field.response_key().len() as u64, ALIAS_BYTES as u64)?;
        if !field.arguments.iter().all(|argument| fits(&argument.value, self.limits.value_nesting))
        {
            return Err(value_too_deep(self.limits));
        }
        let name = field.name.as_str();
        let inner = self.selections(&field.selection_set, nesting + 1)?;
        if name == "__schema" || name == "__type" {
            if inner.list_depth > INTROSPECTION_LIST_DEPTH {
                return Err(Error::LimitExceeded(
                    "The query nests the lists of introspection too deeply.".into(),
                ));
            }
            return Ok(Size {
                introspection_fields: inner.fields.saturating_add(1),
                ..Size::default()
            });
        }
        Ok(Size {
            fields: inner.fields.saturating_add(1),
            depth: inner.depth + 1,
            introspection_fields: inner.introspection_fields,
            list_depth: inner.list_depth + u64::from(INTROSPECTION_LISTS.contains(&name)),
        })
    }
}

fn fits(value: &Value, levels: usize) -> bool {
    match value {
        Value::List(items) => levels > 0 && items.iter().all(|item| fits(item, levels - 1)),
        Value::Object(fields) => {
            levels > 0 && fields.iter().all(|(_, field)| fits(field, levels - 1))
        }
        _ => true,
    }
}
