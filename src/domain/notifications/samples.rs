//! Made-up fields, with which every template is tried at the start and shown in a preview.

use entity::notification::NotificationKind as Kind;
use sea_orm::Iterable;
use serde_json::json;

use super::{
    NotificationMailer,
    templates::{Mail, Templates, language_of},
};
use crate::platform::clock::Time;

/// The kind that a file is for, and its name if it is a custom one.
pub(super) fn for_file(name: &str) -> Option<(Kind, Option<&str>)> {
    let stem = name.split_once('/')?.1.strip_suffix(".txt")?;
    match stem.strip_prefix("custom/") {
        Some(custom) => Some((Kind::Custom, Some(custom))),
        None => Kind::iter()
            .find(|kind| *kind != Kind::Custom && kind.name().eq_ignore_ascii_case(stem))
            .map(|kind| (kind, None)),
    }
}

/// Each template's mail, under its name without the ending.
pub(crate) fn previews(mailer: &NotificationMailer) -> anyhow::Result<Vec<(String, Mail)>> {
    previews_of(&mailer.templates)
}

pub(super) fn previews_of(templates: &Templates) -> anyhow::Result<Vec<(String, Mail)>> {
    let data = json!({
        "name": "Alice Example", "username": "alice", "address": "alice@example.org",
        "at": "2030-02-14T09:30:00Z", "expiresAt": "2030-02-14T10:30:00Z",
        "link": "https://mail.example.org/reset#token=sample", "invitation": false,
        "oldEmail": "alice@old.example", "newEmail": "alice@new.example", "oldName": "Alice Sample", "newName": "Alice Example",
        "added": ["editor"], "removed": ["guest"],
        "identifier": "alice@work.example", "protocol": "IMAP", "outcome": "LOGIN_REFUSED", "addresses": ["alice@home.example"], "status": "SENT", "failed": 2,
    });
    let mut mails = Vec::new();
    for (name, (kind, custom)) in templates.names().filter_map(|name| Some((name, for_file(name)?)))
    {
        let words =
            templates.words(kind, custom, &[language_of(name).to_owned()], &data, Time::UNIX_EPOCH);
        let words = match words {
            // It may be reckoning with fields that only its notifier knows. Each use tries it with those.
            Err(error)
                if custom.is_some()
                    && error.downcast_ref::<minijinja::Error>().is_some_and(lacks_a_value) =>
            {
                continue;
            }
            other => other?,
        };
        mails.push((name.trim_end_matches(".txt").to_owned(), templates.mail(words)?));
    }
    mails.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(mails)
}

/// Whether both parts of each mail with a link have the link, and both parts of any mail its text.
pub(super) fn mails_are_whole(templates: &Templates) -> bool {
    let has = |kind, language: &str, data, wanted: Option<&str>| {
        let Ok(words) =
            templates.words(kind, None, &[language.to_owned()], &data, Time::UNIX_EPOCH)
        else {
            return true;
        };
        // The longest word, as a layout may wrap or escape the rest.
        let word = words
            .text
            .split(|c: char| !c.is_alphanumeric())
            .max_by_key(|word| word.len())
            .unwrap_or_default()
            .to_owned();
        templates.mail(words).is_ok_and(|mail| {
            [mail.text, mail.html].iter().all(|part| part.contains(wanted.unwrap_or(&word)))
        })
    };
    let link = |invitation: bool| json!({ "link": "https://mail.example.org/#token=Sample42", "invitation": invitation });
    let linked = templates.names().filter_map(|name| Some((for_file(name)?.0, language_of(name))));
    has(Kind::CredentialChanged, "en", json!({}), None)
        && linked
            .filter(|(kind, _)| matches!(kind, Kind::SignupConfirmation | Kind::CredentialReset))
            .all(|(kind, language)| {
                [false, true]
                    .into_iter()
                    .all(|invitation| has(kind, language, link(invitation), Some("Sample42")))
            })
}

fn lacks_a_value(error: &minijinja::Error) -> bool {
    use minijinja::ErrorKind::{InvalidOperation, MissingArgument, UndefinedError};
    matches!(error.kind(), InvalidOperation | MissingArgument | UndefinedError)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_in_every_language_keeps_users_text_as_text() {
        let templates = Templates::new(None, "Example".to_owned()).unwrap();
        let odd = "<img src=x>\r\n\r\nBcc: \"x\"@example.org {{ 6 * 7 }}";
        let mut data = json!({ "added": [odd], "removed": [odd], "failed": 1, "status": "FAILED", "link": "https://x.example/#\"><img" });
        for field in [
            "name",
            "username",
            "address",
            "oldEmail",
            "newEmail",
            "oldName",
            "newName",
            "identifier",
            "message",
        ] {
            data[field] = odd.into();
        }
        for kind in Kind::iter().filter(|kind| *kind != Kind::Custom) {
            let mut texts = std::collections::BTreeSet::new();
            for language in ["en", "fr", "de", "es"] {
                let mail = templates
                    .mail(
                        templates
                            .words(kind, None, &[language.to_owned()], &data, Time::UNIX_EPOCH)
                            .unwrap(),
                    )
                    .unwrap();
                assert!(
                    !mail.subject.is_empty() && !mail.subject.contains(['\r', '\n']),
                    "{kind:?}"
                );
                assert!(
                    mail.html.contains(&format!("lang=\"{language}\""))
                        && mail.html.contains("&lt;img")
                        && !mail.html.contains("<img")
                );
                assert!(
                    mail.text.contains("<img src=x>") && mail.text.contains("{{ 6 * 7 }}"),
                    "{kind:?}"
                );
                let has_link = matches!(kind, Kind::SignupConfirmation | Kind::CredentialReset);
                assert_eq!(
                    (mail.text.contains("https://x.example"), mail.html.contains("href=")),
                    (has_link, has_link),
                    "{kind:?}"
                );
                texts.insert(mail.text);
            }
            assert_eq!(texts.len(), 4);
        }
    }

    #[test]
    fn dates_are_written_in_the_mails_language() {
        let mails = previews_of(&Templates::new(None, "Example".to_owned()).unwrap()).unwrap();
        for (language, month) in
            [("en", "February"), ("fr", "février"), ("de", "Februar"), ("es", "febrero")]
        {
            let (_, mail) = mails
                .iter()
                .find(|(name, _)| *name == format!("{language}/identity_added"))
                .unwrap();
            assert!(mail.text.split_whitespace().any(|word| word == month), "{}", mail.text);
        }
    }
}
