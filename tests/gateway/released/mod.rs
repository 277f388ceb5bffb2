//! The two compatibility promises: programs written against a release keep working, and the data
//! that it stored opens whole.
//!
//! `format1/` is a record of the release at commit `e4c632f`, and is never edited.
//! `web/tests/released-schema.spec.ts` compares its schema with today's.

mod command_line;
pub(crate) mod database;
mod routes;
