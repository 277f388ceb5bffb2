//! The parts of an identity that no server needs to agree to.

use entity::identity::{Infos, Model as Identity, SentCopy};
use formats::mime::{
    safe_html::{self, Options},
    text::Text,
};
use serde_json::Value;

use super::DEFAULT_COLOR;
use crate::platform::{
    error::{Code, UserError, reason},
    validation,
};

pub(crate) const SIGNATURE_BYTES: usize = 64 << 10;
const INFOS: usize = 50;
const INFO_BYTES: usize = 2 << 10;

/// None leaves a field as it is. `Some(None)` clears it, or puts its default back.
#[derive(Clone, Default)]
#[expect(clippy::option_option, reason = "the three states of a nullable input field")]
pub(crate) struct Details {
    pub display_name: Option<Option<String>>,
    pub color: Option<Option<String>>,
    pub signature: Option<Option<String>>,
    pub signature_html: Option<Option<String>>,
    pub infos: Option<Option<Value>>,
    pub sent_copy: Option<Option<SentCopy>>,
}

impl Details {
    pub(super) fn apply(&self, identity: &mut Identity) -> Result<(), UserError> {
        if let Some(name) = &self.display_name {
            validation::text(
                "input.displayName",
                name.as_deref().unwrap_or_default(),
                validation::SHORT,
            )?;
            identity.display_name.clone_from(name);
        }
        if let Some(color) = &self.color {
            identity.color = checked_color(color.as_deref().unwrap_or(DEFAULT_COLOR))?;
        }
        if let Some(signature) = &self.signature {
            validation::text(
                "input.signature",
                signature.as_deref().unwrap_or_default(),
                SIGNATURE_BYTES,
            )?;
            identity.signature.clone_from(signature);
        }
        if let Some(html) = &self.signature_html {
            identity.signature_html = safe_signature("input.signatureHtml", html.as_deref())?;
        }
        if let Some(infos) = &self.infos {
            identity.infos = infos.clone().map(checked_infos).transpose()?.unwrap_or_default();
        }
        if let Some(sent_copy) = self.sent_copy {
            identity.sent_copy = sent_copy.unwrap_or(SentCopy::Auto);
        }
        Ok(())
    }
}

/// Its pictures stay, also those from the web, such as a company's logo.
pub(super) fn safe_signature(field: &str, html: Option<&str>) -> Result<Option<String>, UserError> {
    let Some(html) = html.filter(|html| !html.trim().is_empty()) else { return Ok(None) };
    validation::text(field, html, SIGNATURE_BYTES)?;
    let options = Options { loads_remote: true, ..Options::default() };
    let safe = safe_html::render(&[Text { is_html: true, content: html.to_owned() }], options).html;
    validation::text(field, &safe, SIGNATURE_BYTES).map(|()| Some(safe))
}

/// Apps put it straight into their styles, so it is a colour and nothing else.
fn checked_color(color: &str) -> Result<String, UserError> {
    let digits =
        color.strip_prefix('#').filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()));
    match digits.map(str::len) {
        Some(3 | 6) => Ok(color.to_owned()),
        _ => Err(Code::Invalid
            .at("input.color", reason!(COLOR_INVALID, "Expected a colour such as #0082c9."))),
    }
}

fn checked_infos(json: Value) -> Result<Infos, UserError> {
    let field = "input.infos";
    let mut infos: Infos = serde_json::from_value(json).map_err(|_| {
        Code::Invalid.at(field, reason!(NOT_AN_OBJECT_OF_TEXTS, "Expected an object of strings."))
    })?;
    validation::count(field, infos.0.len(), INFOS)?;
    for (key, value) in &infos.0 {
        validation::line(field, key)?;
        validation::text(field, value, INFO_BYTES)?;
    }
    // In a diff the empty string stands for a removed entry, so it cannot also be a value.
    infos.0.retain(|_, value| !value.is_empty());
    Ok(infos)
}
