//! The scripts on an account's server, and what they amount to.

use std::collections::BTreeMap;

use formats::sieve::{Other, Script};
use serde_json::json;

use crate::{
    clients::{mail_server::store::Outcome, sieve::Scripts},
    domain::mail::MailResult,
    platform::encryption::fingerprint,
};

const OURS: &str = "postern";

pub(super) struct Stored {
    pub server: Box<dyn Scripts>,
    texts: BTreeMap<String, Vec<u8>>,
    active: Option<String>,
    /// The server may have taken a change, whatever came of the rest.
    pub may_have_changed: bool,
}

impl Stored {
    pub(super) async fn read(mut server: Box<dyn Scripts>) -> Outcome<Self> {
        let (mut texts, mut active) = (BTreeMap::new(), None);
        for (name, is_active) in server.list().await? {
            active = active.or(is_active.then(|| name.clone()));
            texts.insert(name.clone(), server.get(&name).await?);
        }
        Ok(Self { server, texts, active, may_have_changed: false })
    }

    pub(super) fn version(&self) -> String {
        let digest = |text| aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, text);
        let each: Vec<_> =
            self.texts.iter().map(|(name, text)| (name, hex::encode(digest(text)))).collect();
        fingerprint(&json!([self.active, each]).to_string())
    }

    pub(super) fn text_of(&self, other: &Other) -> String {
        String::from_utf8_lossy(self.texts.get(&other.name).map_or(&[], Vec::as_slice)).into_owned()
    }

    /// The text, and after it those of all the scripts that it may include.
    pub(super) fn with_included(&self, text: &str) -> String {
        let (mut all, mut rest) = (text.to_owned(), self.texts.iter().collect::<Vec<_>>());
        while let Some(at) = rest.iter().position(|(name, _)| {
            *name != OURS && all.contains("include") && all.contains(&format!("\"{name}\""))
        }) {
            all += &String::from_utf8_lossy(rest.swap_remove(at).1);
        }
        all
    }

    fn ours(&self) -> Option<Script> {
        Script::read(self.texts.get(OURS)?)
    }

    fn runs_ours(&self) -> bool {
        self.active.as_deref() == Some(OURS) && self.ours().is_some()
    }

    /// What runs reads as enabled, and nothing else does. Ours counts as another program's once that has changed it.
    pub(super) fn script(&self) -> Script {
        let mut script = self.ours().unwrap_or_default();
        script.other.take_if(|other| !self.texts.contains_key(&other.name));
        if !self.runs_ours() {
            script.rules.iter_mut().for_each(|rule| rule.enabled = false);
            script.vacation.iter_mut().for_each(|vacation| vacation.enabled = false);
            script.other.iter_mut().for_each(|other| other.enabled = false);
            script.other =
                self.active.clone().map(|name| Other { name, enabled: true }).or(script.other);
        }
        script
    }

    pub(super) async fn put(&mut self, name: &str, text: Vec<u8>) -> Outcome<()> {
        if self.texts.get(name) == Some(&text) {
            return Ok(());
        }
        let result = self.server.put(name, &text).await;
        self.may_have_changed |= !result.as_ref().is_err_and(|failure| failure.is_permanent);
        result.map(|()| drop(self.texts.insert(name.to_owned(), text)))
    }

    /// Each step leaves an active script that works: the old one, or the new one.
    pub(super) async fn write(&mut self, script: &mut Script) -> Outcome<()> {
        if let Some(edited) = self.texts.get(OURS).filter(|_| self.ours().is_none()).cloned() {
            let is_free = |name: &String| self.texts.get(name).is_none_or(|text| *text == edited);
            let name = (1..=u16::MAX)
                .map(|number| format!("{OURS}-edited-{number}"))
                .find(is_free)
                .unwrap_or_default();
            self.put(&name, edited).await?;
            script
                .other
                .iter_mut()
                .filter(|other| other.name == OURS)
                .for_each(|other| other.name.clone_from(&name));
        }
        self.put(OURS, script.write(self.server.makes_folders()).into_bytes()).await?;
        if self.active.as_deref() != Some(OURS) {
            self.may_have_changed = true;
            self.server.activate(OURS).await?;
        }
        Ok(())
    }

    /// Changes what ours says, and not which script is active.
    pub(super) async fn update_ours(
        &mut self,
        change: impl AsyncFnOnce(&mut Script) -> MailResult<()>,
    ) -> MailResult<()> {
        let Some(before) = self.ours() else { return Ok(()) };
        let mut after = before.clone();
        change(&mut after).await?;
        if after != before {
            self.put(OURS, after.write(self.server.makes_folders()).into_bytes()).await?;
        }
        Ok(())
    }
}
