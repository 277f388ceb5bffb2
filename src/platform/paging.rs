//! Paging by position in a sort order, so that a cursor stays right while rows come and go.

use std::str::FromStr;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use sea_orm::{ColumnTrait, Condition, Order, Value};

use crate::platform::{
    error::{Error, Result},
    settings::Limits,
};

/// Which part of a list to read, by Relay's rules.
#[derive(Clone, Default)]
pub(crate) struct Window {
    pub first: Option<i32>,
    pub after: Option<String>,
    pub last: Option<i32>,
    pub before: Option<String>,
}

/// The rows to read for a [`Window`], whose cursors hold positions of the type `P`.
pub(crate) struct Slice<P> {
    pub after: Option<P>,
    pub before: Option<P>,
    /// How many to read: one more than the page, to learn whether there are more.
    pub rows: u64,
    /// Whether they are read from the end, in the reverse of the list's order.
    is_backward: bool,
    /// With `first` and `last` together, how many of the first ones are kept.
    keep_last: Option<usize>,
}

pub(crate) struct Page<T> {
    /// Each item with its cursor.
    pub items: Vec<(String, T)>,
    pub has_next: bool,
    pub has_previous: bool,
}

impl<T> Default for Page<T> {
    fn default() -> Self {
        Self { items: Vec::new(), has_next: false, has_previous: false }
    }
}

impl<T> Page<T> {
    pub(crate) fn filter_map<U>(self, mut convert: impl FnMut(T) -> Option<U>) -> Page<U> {
        let items = self
            .items
            .into_iter()
            .filter_map(|(cursor, item)| Some((cursor, convert(item)?)))
            .collect();
        Page { items, has_next: self.has_next, has_previous: self.has_previous }
    }
}

impl Window {
    pub(crate) fn slice<P: FromStr>(&self, list_name: &str, limits: &Limits) -> Result<Slice<P>> {
        let read = |cursor: &Option<String>| {
            cursor.as_deref().map(|cursor| position(list_name, cursor)).transpose()
        };
        let is_backward = self.first.is_none()
            && (self.last.is_some() || (self.after.is_none() && self.before.is_some()));
        let (first, last) = (size("first", self.first, limits)?, size("last", self.last, limits)?);
        Ok(Slice {
            after: read(&self.after)?,
            before: read(&self.before)?,
            rows: u64::from(if is_backward { last } else { first }) + 1,
            is_backward,
            keep_last: (self.first.is_some() && self.last.is_some()).then_some(last as usize),
        })
    }
}

impl<P> Slice<P> {
    /// The order in which to read a list that is shown in `shown`.
    pub(crate) fn order(&self, shown: Order) -> Order {
        match (self.is_backward, shown) {
            (true, Order::Asc) => Order::Desc,
            (true, _) => Order::Asc,
            (false, shown) => shown,
        }
    }

    /// The rows between the cursors, in a list that is shown in descending order of `column`.
    pub(crate) fn descending(&self, column: impl ColumnTrait) -> Condition
    where
        P: Copy + Into<Value>,
    {
        Condition::all()
            .add_option(self.after.map(|after| column.lt(after)))
            .add_option(self.before.map(|before| column.gt(before)))
    }

    pub(crate) fn page<T>(&self, mut rows: Vec<T>, cursor_of: impl Fn(&T) -> String) -> Page<T> {
        let has_more = rows.len() as u64 == self.rows;
        if has_more {
            rows.pop();
        }
        let dropped = self.keep_last.map_or(0, |kept| rows.len().saturating_sub(kept));
        rows.drain(..dropped);
        let (has_previous, has_next) = if self.is_backward {
            rows.reverse();
            (has_more, self.before.is_some())
        } else {
            (self.after.is_some() || dropped > 0, has_more)
        };
        Page {
            items: rows.into_iter().map(|row| (cursor_of(&row), row)).collect(),
            has_next,
            has_previous,
        }
    }
}

pub(crate) fn size(argument: &str, asked: Option<i32>, limits: &Limits) -> Result<u32> {
    match asked.map(u32::try_from) {
        None => Ok(limits.page_size.min(limits.max_page_size)),
        Some(Err(_)) => Err(Error::BadInput(format!("`{argument}` cannot be negative."))),
        Some(Ok(size)) if size > limits.max_page_size => Err(Error::LimitExceeded(format!(
            "`{argument}` can be at most {}.",
            limits.max_page_size
        ))),
        Some(Ok(size)) => Ok(size),
    }
}

/// For REST, whose clients ask for more than a page holds and take what they get.
pub(crate) fn capped_size(asked: Option<i32>, limits: &Limits) -> Result<u64> {
    let most = limits.max_page_size.try_into().unwrap_or(i32::MAX);
    size("limit", asked.map(|asked| asked.min(most)), limits).map(u64::from)
}

/// The list's name is part of the cursor, so that one list refuses another's.
pub(crate) fn cursor(list: &str, position: impl std::fmt::Display) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(format!("{list}:{position}"))
}

pub(crate) fn position<P: FromStr>(list: &str, cursor: &str) -> Result<P> {
    let text =
        BASE64_URL_SAFE_NO_PAD.decode(cursor).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    text.filter(|text| !text.contains('\0'))
        .and_then(|text| text.strip_prefix(list)?.strip_prefix(':')?.parse().ok())
        .ok_or_else(|| {
            Error::BadInput(format!(
                "This is not a cursor of `{list}`. Pass one back exactly as it came."
            ))
        })
}
