//! The words of each kind of notification.

use anyhow::Context;
use entity::notification::{Model as Notification, NotificationKind};
use include_dir::{Dir, include_dir};
use minijinja::{Environment, context, value::Serde};
use serde_json::Value;

use crate::{
    auth::Viewer,
    error::{Error, Result},
    settings::Settings,
};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/templates");

pub struct Templates {
    environment: Environment<'static>,
}

pub struct Rendered {
    pub subject: String,
    pub text: String,
}

/// The text of a notification that the viewer holds, in `language` if there is one in it.
pub fn render(
    viewer: &Viewer,
    notification: &Notification,
    language: Option<String>,
) -> Result<Rendered> {
    let languages: Vec<String> =
        language.into_iter().chain(notification.languages.0.iter().cloned()).collect();
    viewer
        .app
        .postman
        .templates
        .render(notification.kind, &languages, &notification.data)
        .map_err(Error::Internal)
}

impl Templates {
    pub fn new(_settings: &Settings) -> anyhow::Result<Self> {
        let mut environment = Environment::new();
        for file in BUILT_IN.dirs().flat_map(Dir::files) {
            let source = file.contents_utf8().context("a template is not UTF-8")?;
            environment.add_template_owned(file.path().to_string_lossy().into_owned(), source)?;
        }
        Ok(Self { environment })
    }

    pub fn render(
        &self,
        kind: NotificationKind,
        _languages: &[String],
        data: &Value,
    ) -> anyhow::Result<Rendered> {
        let template =
            self.environment.get_template(&format!("en/{}.txt", kind.name().to_lowercase()))?;
        let mut captured = template.render_captured(context! { data => Serde(data) })?;
        let mut block = |name| {
            captured
                .with_state_mut(|state| state.render_block(name))
                .map(|text| text.trim().to_owned())
        };
        Ok(Rendered { subject: block("subject")?, text: block("text")? })
    }
}
