//! Postern: the GraphQL back end of a mail app whose people sign in with Keycloak.
//!
//! The layers are listed from the top. An import points down this list or stays in its layer.
//! `docs/contribute/architecture.md` is the map.

// The database drivers' types are nested deeply.
#![recursion_limit = "256"]

mod cli;

mod api;

mod ops;

mod domain;

mod kernel;

mod clients;

mod platform;

pub use cli::run;
pub mod testing;
