//! The words of each kind of notification, in each language.
//!
//! `<language>/<kind>.txt` holds the blocks `subject`, `text` and `action`. The text and the HTML
//! part are both laid out from those, so that one file says each thing once.

use std::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet},
    fmt::Write,
    path::Path,
};

use anyhow::{Context, bail};
use chrono::Locale;
use entity::notification::NotificationKind as Kind;
use include_dir::{Dir, include_dir};
use minijinja::{Environment, ErrorKind, State, UndefinedBehavior, value::Serde};
use sea_orm::Iterable;
use serde_json::{Value, json};

use super::samples;
use crate::platform::{
    clock::{self, Time},
    settings,
};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/templates");

pub(super) struct Templates {
    environment: Environment<'static>,
    /// The service's name.
    site: String,
    /// By template, where the subject is the same whatever the fields are. Inboxes list these.
    fixed_subjects: BTreeMap<String, String>,
    /// Those that have a template whose subject is not fixed.
    pub(super) kinds_with_data_in_subject: Vec<Kind>,
    /// The operator's files that are not used, and why.
    pub(super) warnings: Vec<String>,
}

/// What a template can use, by name.
type Variables = BTreeMap<&'static str, minijinja::Value>;
/// The text of a template's blocks, by name.
type Blocks = BTreeMap<&'static str, String>;

/// A notification as its inbox shows it.
pub(super) struct Rendered {
    pub subject: String,
    pub text: String,
    /// All that the layouts can use.
    context: Variables,
}

pub(crate) struct Mail {
    pub subject: String,
    pub text: String,
    pub html: String,
}

impl Templates {
    /// Tries every template, so that a broken one stops the start and not a mail.
    pub(super) fn new(folder: Option<&Path>, site: String) -> anyhow::Result<Self> {
        let mut sources = BTreeMap::new();
        for file in BUILT_IN.files().chain(BUILT_IN.dirs().flat_map(Dir::files)) {
            sources.insert(
                name_of(file.path()),
                file.contents_utf8().unwrap_or_default().replace("\r\n", "\n"),
            );
        }
        let mut own = BTreeMap::new();
        if let Some(folder) = folder {
            read_folder(folder, folder, &mut own)?;
        }
        let with = |own: &BTreeMap<String, String>| {
            Self::from_sources(sources.iter().chain(own), site.clone())
        };
        let all = with(&own)?;
        if own.is_empty() || samples::mails_are_whole(&all) {
            return Ok(all);
        }
        // A mail without its link or its text is of no use, so the file at fault is left out.
        let mut warnings = Vec::new();
        own.retain(|name, source| {
            let alone = with(&BTreeMap::from([(name.clone(), source.clone())]));
            let is_harmless = alone.map_or(true, |alone| samples::mails_are_whole(&alone));
            if !is_harmless {
                warnings.push(format!("The template {name} leaves out a mail's link or text, so the built-in one is used."));
            }
            is_harmless
        });
        Ok(Self { warnings, ..Self::from_sources(sources.iter().chain(&own), site)? })
    }

    /// Of two with one name, the later counts.
    fn from_sources<'a>(
        sources: impl Iterator<Item = (&'a String, &'a String)>,
        site: String,
    ) -> anyhow::Result<Self> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Chainable);
        // In debug builds an error would otherwise print the values in scope, links among them.
        environment.set_debug(false);
        environment.add_filter("datetime", datetime);
        for (name, source) in sources {
            environment.add_template_owned(name.clone(), source.clone())?;
        }
        let mut templates = Self {
            environment,
            site,
            fixed_subjects: BTreeMap::new(),
            kinds_with_data_in_subject: Vec::new(),
            warnings: Vec::new(),
        };
        for (name, _) in templates.environment.templates() {
            if name.ends_with("/common.txt") {
                let no_fields = minijinja::Value::from_object(Variables::new());
                templates.common(language_of(name), &Variables::from([("data", no_fields)]))?;
            } else if !name.starts_with("layout.") && samples::for_file(name).is_none() {
                bail!(
                    "{name} is not the name of a template; expected <language>/<kind>.txt or <language>/custom/<name>.txt"
                );
            }
        }
        samples::previews_of(&templates)?;
        let fixed = |name: &str| Some((name.to_owned(), templates.fixed_subject(name)?));
        templates.fixed_subjects = templates.names().filter_map(fixed).collect();
        let varies = |kind: &Kind| {
            let file = format!("/{}.txt", stem(*kind, None));
            let mut its_own = templates.names().filter(|name| name.ends_with(&file));
            *kind == Kind::Custom
                || its_own.any(|name| !templates.fixed_subjects.contains_key(name))
        };
        templates.kinds_with_data_in_subject = Kind::iter().filter(varies).collect();
        Ok(templates)
    }

    /// Some if the subject is plain words and the site's name. In any doubt it is rendered each time.
    fn fixed_subject(&self, name: &str) -> Option<String> {
        let template = self.environment.get_template(name).ok()?;
        let opening = template.source().strip_prefix("{% block subject %}")?;
        let words = opening.split_once("{% endblock %}")?.0.replace("{{ site }}", &self.site);
        let site = Variables::from([("site", self.site.as_str().into())]);
        let rendered = self.blocks(name, &["subject"], &site).ok()?;
        let is_plain = !words.contains(|c: char| c == '{' || c.is_control());
        (is_plain && rendered.get("subject") == Some(&words)).then_some(words)
    }

    /// As [`Self::words`] would give it, where that needs no rendering.
    pub(super) fn known_subject(
        &self,
        kind: Kind,
        template: Option<&str>,
        languages: &[String],
    ) -> Option<&str> {
        Some(self.fixed_subjects.get(&self.best(languages, &stem(kind, template))?)?)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.environment.templates().map(|(name, _)| name)
    }

    /// `at` stands in for `data.at` where the fields have none.
    pub(super) fn words(
        &self,
        kind: Kind,
        template: Option<&str>,
        languages: &[String],
        data: &Value,
        at: Time,
    ) -> anyhow::Result<Rendered> {
        let stem = stem(kind, template);
        let name = self
            .best(languages, &stem)
            .with_context(|| format!("there is no template <language>/{stem}.txt"))?;
        let mut data = Cow::Borrowed(data);
        if data.is_object() && data.get("at").is_none() {
            data.to_mut()["at"] = clock::format(at).into();
        }
        let mut context = Variables::from([
            ("site", self.site.as_str().into()),
            ("language", language_of(&name).into()),
            ("data", Serde(&*data).into()),
            ("template", name.as_str().into()),
        ]);
        let common = self.common(language_of(&name), &context)?;
        extend(&mut context, common);
        let own = self.blocks(&name, &["subject", "text", "action"], &context)?;
        let (Some(subject), Some(text)) = (own.get("subject"), own.get("text").cloned()) else {
            bail!("{name}:1: a template needs the blocks `subject` and `text`");
        };
        let subject = subject
            .split(|c: char| c.is_control())
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        extend(&mut context, own);
        context.insert("subject", subject.as_str().into());
        // A notifier chooses `data.link`, so only a web address becomes a button.
        let is_web = |link: &&str| link.starts_with("https://") || link.starts_with("http://");
        let link = data["link"].as_str().filter(is_web).filter(|_| context.contains_key("action"));
        context.insert("link", link.into());
        Ok(Rendered { subject, text, context })
    }

    /// Fails if the words would have a hole where a field should be. A template may still test for
    /// a field, or give it a `default`.
    pub(super) fn check_fields(&self, words: &Rendered, data: &Value) -> anyhow::Result<()> {
        let name = words.context.get("template").map(ToString::to_string).unwrap_or_default();
        let (mut data, mut lacking) = (data.clone(), BTreeSet::new());
        for path in self.environment.get_template(&name)?.undeclared_variables(true) {
            let Some(path) = path.strip_prefix("data.").filter(|path| *path != "at") else {
                continue;
            };
            let (mut place, mut steps) = (&mut data, path.split('.').peekable());
            while let (Some(step), Value::Object(fields)) = (steps.next(), place) {
                if fields.get(step).is_none_or(Value::is_null) {
                    lacking.insert(format!("`{path}`"));
                }
                // Empty, so that asking about a field inside it is no fault.
                let empty = if steps.peek().is_some() { json!({}) } else { break };
                place = fields.entry(step).or_insert(empty);
            }
        }
        if let Value::Object(fields) = &mut data {
            fields.entry("at").or_insert_with(|| clock::format(Time::UNIX_EPOCH).into());
        }
        let mut strict = self.environment.clone();
        strict.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        strict.set_formatter(|output, state, value| {
            if value.is_none() {
                return Err(ErrorKind::UndefinedError.into());
            }
            minijinja::escape_formatter(output, state, value)
        });
        let mut context = words.context.clone();
        context.insert("data", Serde(&data).into());
        match blocks_in(&strict, &name, &["subject", "text", "action"], &context) {
            Err(error) if error.kind() == ErrorKind::UndefinedError => bail!(
                "{name}:{} needs a field that `data` lacks. Missing: {}.",
                error.line().unwrap_or(1),
                if lacking.is_empty() {
                    "one inside a list".to_owned()
                } else {
                    Vec::from_iter(lacking).join(", ")
                },
            ),
            _ => Ok(()),
        }
    }

    pub(super) fn mail(&self, words: Rendered) -> anyhow::Result<Mail> {
        let Rendered { subject, text, mut context } = words;
        let text = text.replace("\r\n", "\n");
        let paragraphs =
            text.split("\n\n").map(str::trim).filter(|paragraph| !paragraph.is_empty());
        let lines = |paragraph: &str| paragraph.lines().collect::<minijinja::Value>();
        context.insert("paragraphs", paragraphs.map(lines).collect());
        let context = minijinja::Value::from_object(context);
        let render = |name| self.environment.get_template(name)?.render(context.clone());
        Ok(Mail {
            subject,
            text: format!("{}\n", render("layout.txt")?.trim()),
            html: render("layout.html")?,
        })
    }

    /// Falls back from `fr-CA` to `fr`, to the next language, to English, and last to any.
    fn best(&self, languages: &[String], stem: &str) -> Option<String> {
        let shorter = |tag: &String| Some(tag.rsplit_once('-')?.0.to_owned());
        let tags = languages.iter().flat_map(|tag| {
            std::iter::successors(Some(tag.to_lowercase().replace('_', "-")), shorter)
        });
        let file = format!("{stem}.txt");
        let mut names = tags.chain(["en".to_owned()]).map(|tag| format!("{tag}/{file}"));
        let any = || {
            self.names()
                .filter(|name| name.split_once('/').is_some_and(|(_, rest)| rest == file))
                .min()
                .map(str::to_owned)
        };
        names.find(|name| self.environment.get_template(name).is_ok()).or_else(any)
    }

    fn common(&self, language: &str, context: &Variables) -> anyhow::Result<Blocks> {
        let name = self.best(&[language.to_owned()], "common").context("there is no common.txt")?;
        self.blocks(&name, &["greeting", "link_hint", "footer", "date_format", "locale"], context)
    }

    fn blocks(
        &self,
        name: &str,
        wanted: &[&'static str],
        context: &Variables,
    ) -> anyhow::Result<Blocks> {
        Ok(blocks_in(&self.environment, name, wanted, context)?)
    }
}

/// Leaves out those that the template lacks.
fn blocks_in(
    environment: &Environment<'_>,
    name: &str,
    wanted: &[&'static str],
    context: &Variables,
) -> Result<Blocks, minijinja::Error> {
    let context = minijinja::Value::from_object(context.clone());
    let mut captured = environment.get_template(name)?.render_captured(context)?;
    let mut found = BTreeMap::new();
    for block in wanted {
        match captured.with_state_mut(|state| state.render_block(block)) {
            Err(error) if error.kind() == ErrorKind::UnknownBlock => {}
            rendered => found.extend([(*block, rendered?.trim().to_owned())]),
        }
    }
    Ok(found)
}

fn stem(kind: Kind, template: Option<&str>) -> String {
    template.map_or_else(|| kind.name().to_owned(), |name| format!("custom/{name}")).to_lowercase()
}

fn extend(context: &mut Variables, blocks: Blocks) {
    context.extend(blocks.into_iter().map(|(name, text)| (name, text.into())));
}

pub(super) fn language_of(name: &str) -> &str {
    name.split('/').next().unwrap_or_default()
}

fn name_of(path: &Path) -> String {
    let mut parts: Vec<String> =
        path.iter().map(|part| part.to_string_lossy().to_lowercase()).collect();
    if let [language, _, ..] = parts.as_mut_slice() {
        *language = language.replace('_', "-");
    }
    parts.join("/")
}

/// Passes over what editors and Kubernetes leave in a folder.
fn read_folder(
    root: &Path,
    folder: &Path,
    sources: &mut BTreeMap<String, String>,
) -> anyhow::Result<()> {
    for entry in folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))? {
        let path = entry?.path();
        if path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.')) {
            continue;
        }
        if path.is_dir() {
            read_folder(root, &path, sources)?;
        } else if path.extension().is_some_and(|ending| {
            ending.eq_ignore_ascii_case("txt") || ending.eq_ignore_ascii_case("html")
        }) {
            sources.insert(name_of(path.strip_prefix(root)?), settings::read_text(&path)?);
        }
    }
    Ok(())
}

/// Writes an RFC 3339 time in the template's language. Anything else is passed through.
#[expect(
    clippy::needless_pass_by_value,
    reason = "the library hands filters their arguments by value"
)]
fn datetime(state: &State<'_, '_>, value: minijinja::Value) -> Result<String, minijinja::Error> {
    let Some(time) = value.as_str().and_then(|text| text.parse::<Time>().ok()) else {
        if value.is_undefined() && state.undefined_behavior() == UndefinedBehavior::SemiStrict {
            return Err(ErrorKind::UndefinedError.into());
        }
        return Ok(value.to_string());
    };
    let setting = |name| state.lookup(name).map(|value| value.to_string()).unwrap_or_default();
    let language = setting("language");
    let (base, region) = language.split_once('-').unwrap_or((&language, &language));
    let names = [
        setting("locale"),
        format!("{base}_{}", region.to_uppercase()),
        format!("{base}_{}", base.to_uppercase()),
    ];
    let locale =
        names.iter().find_map(|name| Locale::try_from(name.as_str()).ok()).unwrap_or(Locale::en_US);
    let pattern = Some(setting("date_format"))
        .filter(|pattern| !pattern.is_empty())
        .unwrap_or_else(|| "%F %R UTC".to_owned());
    let mut text = String::new();
    write!(text, "{}", time.format_localized(&pattern, locale)).map_err(|_| {
        minijinja::Error::new(
            ErrorKind::InvalidOperation,
            "`date_format` in common.txt is not a strftime pattern",
        )
    })?;
    Ok(text)
}
