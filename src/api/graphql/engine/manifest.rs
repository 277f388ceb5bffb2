//! The files in which build tools list an app's documents.

use std::collections::BTreeMap;

use anyhow::Context;
use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
#[serde(untagged)]
enum Manifest {
    Apollo {
        operations: Vec<Operation>,
    },
    /// GraphQL Code Generator's and Relay's.
    ById(BTreeMap<String, String>),
}

#[derive(Deserialize)]
struct Operation {
    id: String,
    body: String,
}

/// Each document's id and text.
pub(super) fn read(json: &[u8]) -> anyhow::Result<Vec<(String, String)>> {
    let json: Value = serde_json::from_slice(json).context("it is not JSON")?;
    let manifest = serde_json::from_value(json).ok().context(
        "expected an object from ids to documents, or Apollo's manifest with its `operations`",
    )?;
    Ok(match manifest {
        Manifest::Apollo { operations } => {
            operations.into_iter().map(|operation| (operation.id, operation.body)).collect()
        }
        Manifest::ById(documents) => documents.into_iter().collect(),
    })
}
