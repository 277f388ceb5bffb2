use async_graphql::{InputValueError, InputValueResult, MaybeUndefined, Scalar, ScalarType, Value};
use chrono::{Datelike, SubsecRound};

use crate::platform::clock::{self, Time};

#[derive(Clone, Copy)]
pub(crate) struct DateTime(pub Time);

/// RFC 3339. Output is UTC with milliseconds; input may carry any offset.
#[Scalar(specified_by_url = "https://scalars.graphql.org/andimarek/date-time")]
impl ScalarType for DateTime {
    fn parse(value: Value) -> InputValueResult<Self> {
        let Value::String(text) = &value else { return Err(InputValueError::expected_type(value)) };
        let time = chrono::DateTime::parse_from_rfc3339(text)
            .ok()
            .map(|time| time.to_utc().trunc_subsecs(3));
        // Other years would not sort as text, which is how SQLite compares times.
        let time = time.filter(|time| (1..=9999).contains(&time.year()));
        time.map(Self).ok_or_else(|| {
            InputValueError::custom("expected a time such as 2030-01-31T09:00:00+01:00")
        })
    }

    fn to_value(&self) -> Value {
        Value::String(clock::format(self.0))
    }
}

/// An input field as features take it: None when omitted, `Some(None)` when null.
#[expect(clippy::option_option, reason = "the three states of a nullable input field")]
pub(super) fn given<T, U: From<T>>(field: MaybeUndefined<T>) -> Option<Option<U>> {
    field.map_value(Into::into).into()
}
