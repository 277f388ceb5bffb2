//! Paging by position in a sort order, so that a cursor stays right while rows come and go.

use std::str::FromStr;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};

use crate::platform::{
    error::{Error, Result},
    settings::Limits,
};

pub struct PageRequest {
    pub first: Option<i32>,
    pub after: Option<String>,
}

pub struct Page<T> {
    /// Each item with its cursor.
    pub items: Vec<(String, T)>,
    pub has_next: bool,
    pub has_previous: bool,
}

impl<T> Page<T> {
    pub fn filter_map<U>(self, mut convert: impl FnMut(T) -> Option<U>) -> Page<U> {
        let items = self
            .items
            .into_iter()
            .filter_map(|(cursor, item)| Some((cursor, convert(item)?)))
            .collect();
        Page { items, has_next: self.has_next, has_previous: self.has_previous }
    }
}

impl PageRequest {
    /// The number of rows to fetch: one more than the page, to learn whether another follows.
    pub fn rows_to_fetch(&self, limits: &Limits) -> Result<u64> {
        Ok(u64::from(size("first", self.first, limits)?) + 1)
    }

    pub fn position<P: FromStr>(&self, list: &str) -> Result<Option<P>> {
        self.after.as_deref().map(|cursor| position(list, cursor)).transpose()
    }

    /// Makes the page from at most `asked` rows, which [`Self::rows_to_fetch`] gave.
    pub fn page<T>(
        &self,
        mut rows: Vec<T>,
        asked: u64,
        cursor_of: impl Fn(&T) -> String,
    ) -> Page<T> {
        let has_next = rows.len() as u64 == asked;
        if has_next {
            rows.pop();
        }
        let items = rows.into_iter().map(|row| (cursor_of(&row), row)).collect();
        Page { items, has_next, has_previous: self.after.is_some() }
    }
}

pub fn size(argument: &str, asked: Option<i32>, limits: &Limits) -> Result<u32> {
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

/// The list's name is part of the cursor, so that one list refuses another's.
pub fn cursor(list: &str, position: impl std::fmt::Display) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(format!("{list}:{position}"))
}

pub fn position<P: FromStr>(list: &str, cursor: &str) -> Result<P> {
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
