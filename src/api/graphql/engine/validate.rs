//! Validating a document as the specification says.
//!
//! apollo-compiler does that, but for the rules in [`Rules`], which it misses or applies too widely.

use std::collections::HashSet;

use apollo_compiler::{
    ExecutableDocument, Name, Node, Schema,
    ast::{self, Argument, DirectiveList, InputValueDefinition, Type, Value},
    executable::{Operation, Selection, SelectionSet},
    parser::SourceSpan,
    schema::ExtendedType,
    validation::{DiagnosticList, Valid},
};
use async_graphql::{ScalarType, ServerError};

use super::{
    errors::{Errors, MOST_REPORTED, position, refusal, reported},
    measure::{Size, measure},
    values::DATE_TIME,
};
use crate::{
    api::graphql::schema::DateTime,
    platform::{error::Error, settings::Limits},
};

/// The library's names for what [`Rules`] judges in its place.
const JUDGED_HERE: [&str; 3] = [
    "DisallowedVariableUsage",
    "SubscriptionUsesMultipleFields",
    "SubscriptionUsesConditionalSelection",
];

pub(crate) struct Validated {
    pub document: ExecutableDocument,
    /// Of each operation, in the document's order.
    pub sizes: Vec<Size>,
    /// Whether the replies of each can be cached.
    cacheable: Vec<bool>,
}

impl Validated {
    pub(crate) fn operation(
        &self,
        wanted: Option<&str>,
    ) -> Result<(&Operation, Size, bool), Error> {
        let all = self.document.operations.iter().zip(self.sizes.iter().zip(&self.cacheable));
        let mut fitting = all.filter(|(one, _)| wanted.is_none() || one.name.as_deref() == wanted);
        match (fitting.next(), fitting.next()) {
            (Some((operation, (size, is_cacheable))), None) => {
                Ok((operation, *size, *is_cacheable))
            }
            (None, _) => Err(Error::BadInput(format!(
                "The query has no operation{}.",
                wanted.map(|name| format!(" named {name:.100}")).unwrap_or_default()
            ))),
            _ => Err(Error::BadInput(
                "The query has several operations. Choose one with `operationName`.".into(),
            )),
        }
    }
}

pub(super) fn validate(
    schema: &Valid<Schema>,
    parsed: &ast::Document,
    limits: &Limits,
) -> Result<Validated, Errors> {
    // Measured first, since comparing the fields that must merge takes more than linear time.
    let document =
        parsed.to_executable(schema).map_err(|invalid| reported(invalid.errors.iter()))?;
    let sizes = measure(&document, limits).map_err(refusal)?;
    let (document, found) = match document.validate(schema) {
        Ok(valid) => (valid.into_inner(), None),
        Err(invalid) => (invalid.partial, Some(invalid.errors)),
    };

    let mut rules =
        Rules { schema, document: &document, judged: HashSet::new(), errors: Vec::new() };
    document.operations.iter().for_each(|operation| rules.operation(operation));
    let Rules { judged, errors, .. } = rules;

    let mut mistakes: Vec<_> = found.iter().flat_map(DiagnosticList::iter).collect();
    mistakes.retain(|one| match one.error.unstable_error_name().unwrap_or_default() {
        "UnsupportedValueType" => {
            let start = one.line_column_range().map(|range| (range.start.line, range.start.column));
            !start.is_some_and(|start| judged.contains(&start))
        }
        name => !JUDGED_HERE.contains(&name),
    });
    if !mistakes.is_empty() {
        return Err(reported(mistakes.into_iter()));
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let cacheable = document
        .operations
        .iter()
        .map(|one| super::reply_cache::is_cacheable(schema, one, &document))
        .collect();
    Ok(Validated { document, sizes, cacheable })
}

struct Rules<'a> {
    schema: &'a Schema,
    document: &'a ExecutableDocument,
    /// The line and column of each value whose type is judged here and not by the library.
    judged: HashSet<(usize, usize)>,
    errors: Vec<ServerError>,
}

impl<'a> Rules<'a> {
    fn operation(&mut self, operation: &'a Node<Operation>) {
        for variable in &operation.variables {
            if let Some(default) = &variable.default_value {
                self.value(operation, default, Some(&variable.ty), false);
            }
        }
        self.selections(operation, &operation.selection_set, &mut HashSet::new());
        if operation.is_subscription() {
            self.subscription_root(&operation.selection_set, &mut HashSet::new());
        }
        let mut roots = operation.root_fields(self.document).map(|field| field.response_key());
        let first = roots.next();
        if operation.is_subscription() && roots.any(|other| Some(other) != first) {
            self.refuse(
                operation.location(),
                "A subscription must select only one top-level field.".into(),
            );
        }
    }

    /// Only a request's variables would tell whether such a subscription has its one field.
    fn subscription_root(&mut self, set: &'a SelectionSet, seen: &mut HashSet<&'a Name>) {
        for selection in &set.selections {
            for argument in selection.directives().iter().flat_map(|one| &one.arguments) {
                if argument.value.as_variable().is_some() {
                    self.refuse(
                        argument.location(),
                        "A variable cannot skip or include a subscription's top-level field."
                            .into(),
                    );
                }
            }
            let inner = match selection {
                Selection::Field(_) => None,
                Selection::InlineFragment(inline) => Some(&inline.selection_set),
                Selection::FragmentSpread(spread) => {
                    (self.document.fragments.get(&spread.fragment_name))
                        .filter(|fragment| seen.insert(&fragment.name))
                        .map(|fragment| &fragment.selection_set)
                }
            };
            inner.inspect(|inner| self.subscription_root(inner, seen));
        }
    }

    fn selections(
        &mut self,
        operation: &Operation,
        set: &'a SelectionSet,
        seen: &mut HashSet<&'a Name>,
    ) {
        for selection in &set.selections {
            self.directives(operation, selection.directives());
            match selection {
                Selection::Field(field) => {
                    self.arguments(operation, &field.arguments, &field.definition.arguments);
                    self.selections(operation, &field.selection_set, seen);
                }
                Selection::InlineFragment(inline) => {
                    self.selections(operation, &inline.selection_set, seen);
                }
                Selection::FragmentSpread(spread) => {
                    let fragment = self.document.fragments.get(&spread.fragment_name);
                    if let Some(fragment) = fragment.filter(|fragment| seen.insert(&fragment.name))
                    {
                        self.selections(operation, &fragment.selection_set, seen);
                    }
                }
            }
        }
    }

    fn directives(&mut self, operation: &Operation, directives: &DirectiveList) {
        for directive in directives {
            if let Some(definition) = self.schema.directive_definitions.get(&directive.name) {
                self.arguments(operation, &directive.arguments, &definition.arguments);
            }
        }
    }

    fn arguments(
        &mut self,
        operation: &Operation,
        given: &[Node<Argument>],
        known: &[Node<InputValueDefinition>],
    ) {
        for argument in given {
            if let Some(place) = known.iter().find(|known| known.name == argument.name) {
                self.value(
                    operation,
                    &argument.value,
                    Some(&place.ty),
                    place.default_value.is_some(),
                );
            }
        }
    }

    /// `expected` is None inside a JSON value, where anything goes.
    fn value(
        &mut self,
        operation: &Operation,
        value: &Node<Value>,
        expected: Option<&Type>,
        has_default: bool,
    ) {
        let definition = expected.and_then(|ty| self.schema.types.get(ty.inner_named_type()));
        if expected.is_none() {
            self.judge(value);
        }
        match (&**value, definition) {
            (Value::Variable(name), _) => {
                self.variable(operation, value, name, expected, has_default);
            }
            (Value::Null, _) => {}
            (Value::List(items), _) if expected.is_some_and(Type::is_list) => {
                for item in items {
                    self.value(operation, item, expected.map(Type::item_type), false);
                }
            }
            (literal, Some(ExtendedType::Scalar(scalar)))
                if scalar.name == "DateTime"
                    && literal
                        .as_str()
                        .is_none_or(|text| DateTime::parse(text.into()).is_err()) =>
            {
                self.refuse(value.location(), format!("Expected {DATE_TIME}."));
            }
            (Value::List(items), _) => {
                for item in items {
                    self.value(operation, item, None, false);
                }
            }
            (Value::Object(fields), _) => {
                let (known, mut names) =
                    (definition.and_then(ExtendedType::as_input_object), HashSet::new());
                for (name, field) in fields {
                    if !names.insert(name) {
                        self.refuse(
                            name.location(),
                            format!("The input field `{name}` is given twice."),
                        );
                    }
                    let place = known.and_then(|known| known.fields.get(name));
                    let has_default = place.is_some_and(|place| place.default_value.is_some());
                    self.value(operation, field, place.map(|place| &*place.ty), has_default);
                }
            }
            _ => {}
        }
    }

    fn variable(
        &mut self,
        operation: &Operation,
        usage: &Node<Value>,
        name: &Name,
        expected: Option<&Type>,
        has_default: bool,
    ) {
        self.judge(usage);
        let Some(variable) = operation.variables.iter().find(|variable| variable.name == *name)
        else {
            return self
                .refuse(usage.location(), format!("The variable `${name}` is not defined."));
        };
        let Some(expected) = expected else { return };
        let has_default =
            has_default || variable.default_value.as_ref().is_some_and(|value| !value.is_null());
        let wanted = if has_default { expected.clone().nullable() } else { expected.clone() };
        if !variable.ty.is_assignable_to(&wanted) {
            let declared = &variable.ty;
            let message = format!(
                "The variable `${name}` has the type `{declared}`, and is used where `{expected}` is expected."
            );
            self.refuse(usage.location(), message);
        }
    }

    fn judge(&mut self, value: &Node<Value>) {
        let place = position(value.location(), &self.document.sources);
        self.judged.extend(place.map(|place| (place.line, place.column)));
    }

    fn refuse(&mut self, place: Option<SourceSpan>, message: String) {
        let mistake = ServerError::new(message, position(place, &self.document.sources));
        if self.errors.len() < MOST_REPORTED && !self.errors.contains(&mistake) {
            self.errors.push(mistake);
        }
    }
}
