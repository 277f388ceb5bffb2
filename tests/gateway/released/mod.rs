//! The two compatibility promises: programs written against a release keep working, and the data
//! that it stored opens whole.
//!
//! `format1/` and `format2/` are records of the releases at the commits `e4c632f` and `5c69b9d`, and are
//! never edited. `web/conformance/released-schema.spec.ts` compares the newest one's schema with today's.

mod command_line;
pub(crate) mod database;
mod routes;
