//! The APIs that clients call. They translate, and hold no rule.

pub(crate) mod graphql;
pub(crate) mod http;
pub(crate) mod request;
pub(crate) mod rest;
pub(crate) mod rpc;
