//! Counting a reply against its request's budget, as each part of it is resolved.

use async_graphql::{Pos, ServerResult, Value, parser::types::Field};

use crate::platform::limits::request_budget::RequestBudget;

/// Less than this can wait to be counted until its object is complete.
const LITTLE: usize = 4096;

/// What one object adds to the reply, and has not been counted yet.
pub(crate) struct Tally<'a> {
    budget: &'a RequestBudget,
    bytes: usize,
    values: usize,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(budget: &'a RequestBudget) -> Self {
        Self { budget, bytes: 0, values: 0 }
    }

    pub(crate) fn add_key(&mut self, key: &str) {
        self.bytes += key.len() + 4;
        self.values += 1;
    }

    /// Adds what `value` has beyond the parts of it that were counted when they were resolved.
    pub(crate) fn add(&mut self, field: &Field, value: &Value) -> ServerResult<()> {
        let mut text = 0;
        match value {
            leaf if field.selection_set.node.items.is_empty() => {
                let (bytes, values) = whole(leaf);
                (text, self.values) = (bytes, self.values + values);
            }
            Value::Object(fields) => fields.keys().for_each(|key| self.add_key(key)),
            _ => {}
        }
        self.add_written(text)
    }

    /// For a text whose length as JSON is known.
    pub(crate) fn add_written(&mut self, bytes: usize) -> ServerResult<()> {
        self.bytes += bytes;
        if self.bytes > LITTLE { self.settle() } else { Ok(()) }
    }

    pub(crate) fn settle(&mut self) -> ServerResult<()> {
        self.budget
            .add_to_reply(std::mem::take(&mut self.bytes), std::mem::take(&mut self.values))
            .map_err(|error| async_graphql::Error::from(error).into_server_error(Pos::default()))
    }
}

/// Its length as JSON, and the number of values inside it.
fn whole(value: &Value) -> (usize, usize) {
    let add =
        |(bytes, values), (more, inner): (usize, usize)| (bytes + more + 1, values + inner + 1);
    match value {
        Value::String(text) => (text_length(text), 0),
        Value::Enum(name) => (name.len() + 2, 0),
        Value::List(items) => items.iter().map(whole).fold((2, 0), add),
        Value::Object(fields) => {
            let (bytes, values) = fields.values().map(whole).fold((2, 0), add);
            (bytes + fields.keys().map(|key| text_length(key) + 1).sum::<usize>(), values)
        }
        _ => (4, 0),
    }
}

fn text_length(text: &str) -> usize {
    /// Takes JSON text and keeps only its length.
    struct Length(usize);

    impl std::io::Write for Length {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0 += bytes.len();
            Ok(bytes.len())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    // Escapes can make a text six times as long, which matters only for long ones.
    if text.len() <= 64 {
        return text.len() + 2;
    }
    let mut length = Length(0);
    let _ = serde_json::to_writer(&mut length, text);
    length.0
}
