//! Settings in environment variables, as shells, env files and Kubernetes leave them.

use figment::{
    providers::{Format, Toml},
    value::{Dict, Value},
};

const PREFIX: &str = "POSTERN_";

/// The key and value that a variable sets. None if it is not ours, or is empty.
pub(super) fn setting(variable: &str, text: &str) -> Option<(String, Value)> {
    let name = variable
        .strip_prefix(PREFIX)
        .filter(|name| *name != "CONFIG" && !is_service_link(name, text))?;
    // Docker's env files keep the quotes that a shell would take off.
    let text = text.trim();
    let unquoted = |quote| {
        text.strip_prefix(quote)?
            .strip_suffix(quote)
            .filter(|inner: &&str| inner.starts_with('[') || !inner.contains(quote))
    };
    let text = Some(['"', '\''].into_iter().find_map(unquoted).unwrap_or(text))
        .filter(|text| !text.trim().is_empty())?;
    // Text stays text, so that a secret such as `007` is not read as a number. A TOML array is a list.
    let array = text
        .starts_with('[')
        .then(|| Toml::from_str::<Dict>(&format!("list = {text}")).ok()?.remove("list"));
    Some((name.to_lowercase().replace("__", "."), array.flatten().unwrap_or_else(|| text.into())))
}

pub(super) fn variable_of(key: &str) -> String {
    format!("{PREFIX}{}", key.replace('.', "__").to_uppercase())
}

/// Kubernetes gives every pod such variables for each service whose name starts with `postern`.
fn is_service_link(name: &str, value: &str) -> bool {
    let words: Vec<&str> = name.split('_').collect();
    let has = |pair: fn(&[&str]) -> bool| words.windows(2).any(pair);
    ["PORT", "SERVICE"].contains(&words[0])
        || has(|pair| matches!(pair, ["SERVICE", "HOST" | "PORT"]))
        || has(|pair| pair[0] == "PORT" && pair[1].parse::<u16>().is_ok())
        || (name.ends_with("_PORT") && (value.contains("://") || !name.contains("__")))
}
