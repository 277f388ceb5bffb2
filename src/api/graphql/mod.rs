//! The GraphQL API: `schema` says what can be asked, and `engine` runs a request against it.

pub(crate) mod engine;
pub(crate) mod schema;
