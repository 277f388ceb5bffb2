//! Reading the settings: a TOML file, then the environment over it.

use std::path::Path;

use anyhow::{Context, anyhow};
use figment::{
    Figment,
    error::Kind,
    providers::{Format, Serialized, Toml},
    value::{Dict, Value},
};
use serde::{Deserialize, Deserializer};

use super::{Files, Settings, environment, spelling};
use crate::platform::faults::Faults;

/// The endings of the keys that hold secrets. Each has a variant that ends in `_file`.
const SECRETS: [&str; 12] = [
    "secret_keys",
    "database.url",
    "database.listen_url",
    "database.replica_urls",
    "files.secret_access_key",
    "redis.url",
    ".relay_url",
    ".client_secret",
    ".api_key",
    ".password",
    ".master_password",
    ".secret",
];

pub fn load(
    file: Option<&Path>,
    environment: impl IntoIterator<Item = (String, String)>,
) -> anyhow::Result<Settings> {
    let (settings, faults) = load_what_is_good(file, environment)?;
    if faults.0.is_empty() { Ok(settings) } else { Err(faults.into()) }
}

/// Leaves out each setting that is at fault. It fails only if the file cannot be read at all.
pub(crate) fn load_what_is_good(
    file: Option<&Path>,
    environment: impl IntoIterator<Item = (String, String)>,
) -> anyhow::Result<(Settings, Faults)> {
    let mut from_file = Dict::new();
    if let Some(path) = file {
        from_file = Toml::from_str(&read_text(path)?).map_err(|error| {
            // The parser's own text quotes the line, which may hold a secret.
            let place = error.to_string().lines().next().unwrap_or_default().to_owned();
            let is_after_value = error.message().contains("expected newline");
            let advice = if is_after_value { "; a value with a unit needs quotes" } else { "" };
            anyhow!("{}: {place}: {}{advice}", path.display(), error.message())
        })?;
    }
    let mut sources = Sources { file, ..Sources::default() };
    let (mut environment, mut overrides) = (Vec::from_iter(environment), Figment::new());
    environment.sort();
    for (key, value) in
        environment.iter().filter_map(|(name, text)| environment::setting(name, text))
    {
        overrides = overrides.merge(Serialized::default(&key, value));
        sources.variables.push(key);
    }
    let mut from_environment: Dict = overrides.extract()?;
    sources.prepare("", &mut from_file);
    sources.prepare("", &mut from_environment);

    let merged = Figment::from(Serialized::defaults(from_file))
        .merge(Serialized::defaults(from_environment));
    let mut all: Dict = merged.extract()?;
    loop {
        match Figment::from(Serialized::defaults(&all)).extract_lossy() {
            // Without its endpoint, what is left of `files` would lead to Amazon.
            Ok(settings) if sources.files_are_at_fault => {
                return Ok((Settings { files: Files::default(), ..settings }, sources.faults));
            }
            Ok(settings) => return Ok((settings, sources.faults)),
            Err(error) => {
                sources.explain(&error);
                if !remove(&mut all, &error.path) {
                    return Err(sources.faults.into());
                }
            }
        }
    }
}

#[derive(Default)]
struct Sources<'a> {
    file: Option<&'a Path>,
    /// The keys that variables set.
    variables: Vec<String>,
    faults: Faults,
    files_are_at_fault: bool,
}

impl Sources<'_> {
    fn variable(&self, key: &str) -> Option<&String> {
        self.variables.iter().find(|set| {
            format!("{set}.").starts_with(&format!("{key}.")) || key.starts_with(&format!("{set}."))
        })
    }

    fn fault(&mut self, key: &str, message: &str) {
        self.files_are_at_fault |= key.starts_with("file") || key.ends_with("endpoint");
        let source = self
            .variable(key)
            .map(|key| environment::variable_of(key))
            .or_else(|| self.file.map(|path| path.display().to_string()));
        self.faults.0.push(format!("{}: {message}", source.unwrap_or_default()));
    }

    /// Replaces each `x_file` with an `x` that holds the file's text, and each text with its usual form.
    fn prepare(&mut self, prefix: &str, table: &mut Dict) {
        for (name, mut value) in std::mem::take(table) {
            let key = format!("{prefix}{name}");
            match &mut value {
                Value::Dict(_, inner) => self.prepare(&format!("{key}."), inner),
                Value::Array(_, items) => {
                    for item in items {
                        if let Value::Dict(_, inner) = item {
                            self.prepare(&format!("{key}."), inner);
                        }
                    }
                }
                Value::String(_, path) if key.strip_suffix("_file").is_some_and(is_secret) => {
                    let plain = name.trim_end_matches("_file");
                    match read_text(Path::new(path)) {
                        _ if table.contains_key(plain) => self.fault(
                            &key,
                            &format!("`{key}` and `{prefix}{plain}` are both set; keep one"),
                        ),
                        Ok(secret) => _ = table.insert(plain.to_owned(), secret.trim().into()),
                        Err(error) => {
                            self.fault(&key, &format!("`{key}`: {}", without_path(&error, path)));
                        }
                    }
                    continue;
                }
                Value::String(_, text) => match spelling::usual_form(&key, text) {
                    Ok(usual) => value = usual.unwrap_or(value),
                    Err(advice) => {
                        self.fault(&key, &format!("bad value for `{key}`: {advice}"));
                        continue;
                    }
                },
                _ => {}
            }
            table.insert(name, value);
        }
    }

    fn explain(&mut self, error: &figment::Error) {
        let key = error.path.join(".");
        let message = match &error.kind {
            Kind::UnknownField(name, known) => {
                let variable = self.variable(&key);
                let table = key.strip_suffix(name.as_str()).unwrap_or_default();
                let nearest =
                    known.iter().map(|known| (strsim::osa_distance(name, known), known)).min();
                let meant = respelled(variable.unwrap_or(&key)).or(nearest
                    .filter(|(distance, _)| *distance <= 2)
                    .map(|(_, known)| format!("{table}{known}")));
                match meant {
                    Some(meant) if variable.is_some() => format!(
                        "unknown setting `{key}`; did you mean {}?",
                        environment::variable_of(&meant)
                    ),
                    Some(meant) => format!("unknown setting `{key}`; did you mean `{meant}`?"),
                    None if variable.is_none() && is_known(name) => format!(
                        "unknown setting `{key}`; move `{name}` above the file's first [table]"
                    ),
                    None => format!(
                        "unknown setting `{key}`; the known ones here are {}",
                        known.join(", ")
                    ),
                }
            }
            // A setting that was at fault has been left out, and named.
            Kind::MissingField(name)
                if self.faults.0.iter().any(|fault| fault.contains(&format!(".{name}"))) =>
            {
                return;
            }
            Kind::MissingField(name) => format!("`{key}` needs `{name}`"),
            _ if is_secret(&key) => format!("`{key}` must be text in quotes"),
            // What stands in the place of a table may be the secret that belongs in it.
            Kind::InvalidType(_, expected)
                if expected.starts_with("struct") || expected.ends_with("map") =>
            {
                format!("`{key}` must be a table of settings")
            }
            Kind::InvalidType(_, expected) if expected.ends_with("sequence") => {
                format!("`{key}` must be a list of tables, each under [[{key}]]")
            }
            Kind::InvalidType(_, expected) | Kind::InvalidValue(_, expected) => {
                format!("bad value for `{key}`: expected {}", plainly(expected))
            }
            Kind::UnknownVariant(_, known) => {
                format!("bad value for `{key}`: expected one of {}", known.join(", "))
            }
            kind => format!("bad value for `{key}`: {kind}"),
        };
        self.fault(&key, &message);
    }
}

/// People put the secret itself where its file's name belongs.
fn without_path(error: &anyhow::Error, path: &str) -> String {
    let looks_like_a_path =
        !path.contains(['@', '=']) && (path.contains('/') || Path::new(path).extension().is_some());
    let message = format!("{error:#}");
    if looks_like_a_path || path.is_empty() {
        message
    } else {
        message.replace(path, "the file that it names")
    }
}

fn plainly(expected: &str) -> &str {
    match expected {
        "usize" | "u64" | "u32" | "i64" | "a usize" => "a whole number that is not negative",
        "f64" => "a number",
        "a boolean" => "true or false",
        "a duration" => "a duration with its unit, such as \"30s\", \"12h\" or \"90d\"",
        "a string" => "text in quotes",
        other => other,
    }
}

/// The known key that differs from this one only in where it has `_` and where `.`.
fn respelled(key: &str) -> Option<String> {
    let words: Vec<&str> =
        key.split(['_', '.', '-']).filter(|word| !word.is_empty()).take(8).collect();
    let joined = |dots: u32| {
        let parts = words
            .iter()
            .enumerate()
            .flat_map(|(index, word)| [if dots >> index & 1 == 1 { "." } else { "_" }, word]);
        parts.skip(1).collect::<String>()
    };
    (0..1 << words.len()).step_by(2).map(joined).find(|other| other != key && is_known(other))
}

fn is_known(key: &str) -> bool {
    let key = key.strip_suffix("_file").filter(|plain| is_secret(plain)).unwrap_or(key);
    match Figment::from(Serialized::default(key, "x")).extract_lossy::<Settings>() {
        Ok(_) => true,
        Err(error) => match &error.kind {
            Kind::UnknownField(..) => false,
            Kind::InvalidType(_, expected)
                if expected.starts_with("struct") || expected.ends_with("map") =>
            {
                false
            }
            Kind::MissingField(_) => true,
            _ => error.path.join(".") == key,
        },
    }
}

/// Takes out the value at `path`, or the list that it is in.
fn remove(table: &mut Dict, path: &[String]) -> bool {
    let Some((name, rest)) = path.split_first() else { return false };
    match table.get_mut(name) {
        Some(Value::Dict(_, inner)) if !rest.is_empty() => remove(inner, rest),
        _ => table.remove(name).is_some(),
    }
}

fn is_secret(key: &str) -> bool {
    SECRETS.iter().any(|ending| key.ends_with(ending))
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
