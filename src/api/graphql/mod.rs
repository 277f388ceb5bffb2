//! The GraphQL API: `schema` says what can be asked, and `engine` runs a request against it.

pub mod engine;
pub mod schema;
