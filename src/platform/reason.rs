//! Messages that an app can translate. `docs/build/reasons.md` lists them, and a test holds it to the code.

use std::borrow::Cow;

use serde_json::{Map, Value};

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Reason {
    /// Names this very message.
    pub name: Cow<'static, str>,
    /// In English.
    pub message: String,
    pub values: Map<String, Value>,
}

/// Takes a name, a text and the values in the text. The text can use no others, so an app gets all
/// that it needs for its own.
macro_rules! reason {
    ($name:ident, $text:literal $(, $key:ident = $value:expr)* $(,)?) => {{
        $(let $key = &$value;)*
        $crate::platform::error::Reason {
            name: stringify!($name).into(),
            message: format!(concat!($text) $(, $key = $key)*),
            values: serde_json::Map::from_iter([$((stringify!($key).to_owned(), serde_json::json!($key))),*]),
        }
    }};
}

pub(crate) use reason;
