//! Reading the settings: a TOML file, then the environment over it.

use std::{collections::BTreeMap, path::Path};

use anyhow::{Context, anyhow, bail};
use figment::{
    Figment,
    error::Kind,
    providers::{Format, Serialized, Toml},
    value::{Dict, Value},
};
use serde::{Deserialize, Deserializer};

use super::Settings;

const PREFIX: &str = "POSTERN_";

/// The endings of the keys that hold secrets. Each has a variant that ends in `_file`.
const SECRETS: [&str; 8] = [
    "secret_keys",
    "database.url",
    "redis.url",
    ".relay_url",
    ".client_secret",
    ".api_key",
    ".password",
    ".secret",
];

pub fn load(
    file: Option<&Path>,
    environment: impl IntoIterator<Item = (String, String)>,
) -> anyhow::Result<Settings> {
    let mut from_file = Dict::new();
    if let Some(path) = file {
        from_file = Toml::from_str(&read_text(path)?).map_err(|error| {
            // The parser's own text quotes the line, which may hold a secret.
            let place = error.to_string().lines().next().unwrap_or_default().to_owned();
            anyhow!("{}: {place}: {}", path.display(), error.message())
        })?;
    }

    let variables: BTreeMap<String, String> =
        environment.into_iter().filter(|(name, _)| is_setting(name)).collect();
    let mut overrides = Figment::new();
    for (name, value) in &variables {
        overrides = overrides.merge(Serialized::default(&key_of(name), variable_value(value)));
    }
    let mut from_environment: Dict = overrides.extract()?;

    read_secret_files("", &mut from_file)?;
    read_secret_files("", &mut from_environment)?;
    let merged = Figment::from(Serialized::defaults(from_file))
        .merge(Serialized::defaults(from_environment));
    merged.extract_lossy().map_err(|error| {
        let key = error.path.join(".");
        let variable = variables
            .keys()
            .find(|name| format!("{}.", key_of(name)).starts_with(&format!("{key}.")));
        let source = variable
            .cloned()
            .or_else(|| file.map(|path| path.display().to_string()))
            .unwrap_or_default();
        match error.kind {
            Kind::UnknownField(_, known) => {
                anyhow!(
                    "{source}: unknown setting `{key}`; the known ones here are {}",
                    known.join(", ")
                )
            }
            _ if is_secret(&key) => anyhow!("{source}: `{key}` must be text in quotes"),
            kind => anyhow!("{source}: bad value for `{key}`: {kind}"),
        }
    })
}

/// Kubernetes gives every pod `POSTERN_PORT` and its like once a service is named `postern`.
fn is_setting(variable: &str) -> bool {
    variable.strip_prefix(PREFIX).is_some_and(|name| {
        !(["CONFIG", "PORT"].contains(&name)
            || name.starts_with("PORT_")
            || name.starts_with("SERVICE_"))
    })
}

fn key_of(variable: &str) -> String {
    variable[PREFIX.len()..].to_lowercase().replace("__", ".")
}

/// Text stays text, so that a secret such as `007` is not read as a number. A TOML array is a list.
fn variable_value(text: &str) -> Value {
    let array = text
        .starts_with('[')
        .then(|| Toml::from_str::<Dict>(&format!("list = {text}")).ok()?.remove("list"));
    array.flatten().unwrap_or_else(|| text.trim_end_matches(['\r', '\n']).into())
}

fn is_secret(key: &str) -> bool {
    SECRETS.iter().any(|ending| key.ends_with(ending))
}

/// Replaces each `x_file` with an `x` that holds the file's text.
fn read_secret_files(prefix: &str, table: &mut Dict) -> anyhow::Result<()> {
    for (name, mut value) in std::mem::take(table) {
        let key = format!("{prefix}{name}");
        match &mut value {
            Value::Dict(_, inner) => read_secret_files(&format!("{key}."), inner)?,
            Value::Array(_, items) => {
                for item in items {
                    if let Value::Dict(_, inner) = item {
                        read_secret_files(&format!("{key}."), inner)?;
                    }
                }
            }
            Value::String(_, path) if key.strip_suffix("_file").is_some_and(is_secret) => {
                let secret = read_text(Path::new(path)).with_context(|| format!("`{key}`"))?;
                if table
                    .insert(name.trim_end_matches("_file").to_owned(), secret.trim().into())
                    .is_some()
                {
                    bail!("`{key}` and `{}` are both set; keep one", key.trim_end_matches("_file"));
                }
                continue;
            }
            _ => {}
        }
        table.insert(name, value);
    }
    Ok(())
}

/// A list, or one text of entries set apart by commas or line breaks.
pub fn list<'de, D: Deserializer<'de>, T: TryFrom<String, Error: std::fmt::Display>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a list of texts")]
    enum Written {
        List(Vec<String>),
        Text(String),
    }
    let entries = match Written::deserialize(deserializer)? {
        Written::List(entries) => entries,
        Written::Text(text) => {
            text.split([',', '\n']).map(|entry| entry.trim().to_owned()).collect()
        }
    };
    entries
        .into_iter()
        .filter(|entry| !entry.is_empty())
        .map(|entry| T::try_from(entry).map_err(serde::de::Error::custom))
        .collect()
}

/// Reads an operator's file as editors save it: UTF-8 or marked UTF-16, with any line ending.
pub fn read_text(path: &Path) -> anyhow::Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let (encoding, mark) =
        encoding_rs::Encoding::for_bom(&bytes).unwrap_or((encoding_rs::UTF_8, 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .filter(|text| !text.contains('\0'))
        .with_context(|| format!("{} is not UTF-8 text; save it as UTF-8", path.display()))?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
