//! The APIs that clients call. They translate, and hold no rule.

pub mod graphql;
pub mod http;
pub mod request;
pub mod rest;
pub mod rpc;
