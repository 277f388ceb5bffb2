//! Reading the settings: a TOML file, then the environment over it.

use std::path::Path;

use anyhow::{Context, anyhow};
use figment::{
    Figment,
    error::Kind,
    providers::{Format, Serialized, Toml},
    value::{Dict, Value},
};

use super::{Files, Settings, environment};
use crate::platform::settings::Faults;

pub fn load(
    file: Option<&Path>,
    environment: impl IntoIterator<Item = (String, String)>,
) -> anyhow::Result<Settings> {
    let (settings, faults) = load_what_is_good(file, environment)?;
    if faults.0.is_empty() { Ok(settings) } else { Err(faults.into()) }
}

/// Leaves out each setting that is at fault. It fails only if the file cannot be read at all.
pub fn load_what_is_good(
    file: Option<&Path>,
    environment: impl IntoIterator<Item = (String, String)>,
) -> anyhow::Result<(Settings, Faults)> {
    let mut from_file = Dict::new();
    if let Some(path) = file {
        let text = read_text(path)?;
        from_file = Toml::from_str(&text).map_err(|error| {
            // The parser's own text quotes the line, which may hold a secret.
            let place = error.to_string().lines().next().unwrap_or_default().to_owned();
            let is_after_value = error.message().contains("expected newline");
            let line = error.span().and_then(|span| text.split_at_checked(span.start));
            let line = line
                .into_iter()
                .flat_map(|(before, after)| [before.rsplit('\n').next(), after.lines().next()]);
            let is_odd = |c: &char| {
                !c.is_ascii() && (c.is_whitespace() || formats::address::is_invisible(*c))
            };
            let advice = match line.flatten().flat_map(str::chars).find(is_odd) {
                Some('\u{a0}') => {
                    "; the line has a no-break space (U+00A0), so type a plain one".to_owned()
                }
                Some(odd) => format!(
                    "; the line has the invisible character U+{:04X}, so type it anew",
                    u32::from(odd)
                ),
                None if is_after_value => "; a value with a unit needs quotes".to_owned(),
                None => String::new(),
            };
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
    sources.read_files("", &mut from_file);
    sources.read_files("", &mut from_environment);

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
            set.strip_suffix("_file") == Some(key)
                || format!("{set}.").starts_with(&format!("{key}."))
                || key.starts_with(&format!("{set}."))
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

    /// Replaces each `x_file` with an `x` that holds the file's text. `ca_file` and `logo_file` are settings themselves.
    fn read_files(&mut self, prefix: &str, table: &mut Dict) {
        for (name, mut value) in std::mem::take(table) {
            let key = format!("{prefix}{name}");
            match &mut value {
                Value::Dict(_, inner) => self.read_files(&format!("{key}."), inner),
                Value::Array(_, items) => {
                    for item in items {
                        if let Value::Dict(_, inner) = item {
                            self.read_files(&format!("{key}."), inner);
                        }
                    }
                }
                Value::String(_, path)
                    if name.ends_with("_file")
                        && !["ca_file", "logo_file"].contains(&name.as_str()) =>
                {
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
                let given = variable.and_then(|key| key.strip_prefix(table)).unwrap_or(name);
                let meant =
                    nearest(&given.replace('.', "_"), known).map(|name| format!("{table}{name}"));
                match meant {
                    Some(meant) if variable.is_some() => format!(
                        "unknown setting `{key}`; did you mean {}?",
                        environment::variable_of(&meant)
                    ),
                    Some(meant) => format!("unknown setting `{key}`; did you mean `{meant}`?"),
                    None if variable.is_none() && top_keys().contains(&name.as_str()) => format!(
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

/// The known key that is a typo away, or the table that the name begins with and the rest inside it.
fn nearest(name: &str, known: &[&str]) -> Option<String> {
    let typo = known.iter().map(|known| (strsim::osa_distance(name, known), known)).min();
    let inside =
        |table: &&str| Some(format!("{table}.{}", name.strip_prefix(table)?.strip_prefix('_')?));
    typo.filter(|(distance, _)| *distance <= 2)
        .map(|(_, known)| (*known).to_owned())
        .or_else(|| known.iter().find_map(inside))
}

fn top_keys() -> &'static [&'static str] {
    match Figment::from(Serialized::default("?", ""))
        .extract::<Settings>()
        .map_err(|error| error.kind)
    {
        Err(Kind::UnknownField(_, known)) => known,
        _ => &[],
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
