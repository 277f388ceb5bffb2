//! What a script must pass before it is written. A script that fails at delivery runs no rule at all.

use chrono::Datelike;
use entity::identity::Model as Identity;
use formats::{
    address::Address,
    search::is_keyword,
    sieve::{self, Rule, Script, Vacation},
};

use super::stored::Stored;
use crate::{
    clients::mail_server::store::keyword_form,
    domain::mail::{Account, MailResult},
    platform::{
        clock::Time,
        error::{Code, Result, UserError, reason},
        validation,
    },
};

const MOST_RULES: usize = 200;
/// Of each list in a rule.
const MOST_ENTRIES: usize = 50;
/// Dovecot drops a longer one in silence.
const KEYWORD_BYTES: usize = 50;
const TEXT_BYTES: usize = 1024;
const REPLY_BYTES: usize = 16 << 10;
pub(super) const SCRIPT_BYTES: usize = 1 << 20;
/// For one mail. They are Dovecot's defaults, less its own `keep` and the reply.
const MOST_FORWARDS: usize = 4;
const MOST_ACTIONS: usize = 30;

/// Gives each folder its name on the server, and each address the form that servers take.
pub(super) async fn complete_rules(
    account: &Account,
    rules: &mut [Rule],
    before: &[Rule],
) -> MailResult<()> {
    validation::count("rules", rules.len(), MOST_RULES)?;
    for (index, rule) in rules.iter_mut().enumerate() {
        let field = |name: &str| format!("rules.{index}.{name}");
        validation::text(&field("name"), &rule.name, TEXT_BYTES)?;
        for (name, count) in [
            ("conditions", rule.conditions.len()),
            ("addKeywords", rule.add_keywords.len()),
            ("forwardTo", rule.forward_to.len()),
        ] {
            validation::count(&field(name), count, MOST_ENTRIES)?;
        }
        for (at, condition) in rule.conditions.iter().enumerate() {
            validation::text(
                &field(&format!("conditions.{at}.contains")),
                &condition.contains,
                TEXT_BYTES,
            )?;
        }
        if let Some(at) = rule.add_keywords.iter().position(|keyword| !is_keyword(keyword)) {
            return Err(Code::Invalid
                .at(&field(&format!("addKeywords.{at}")), keyword_form())
                .into());
        }
        for (at, keyword) in rule.add_keywords.iter().enumerate() {
            validation::text(&field(&format!("addKeywords.{at}")), keyword, KEYWORD_BYTES)?;
        }
        for (at, text) in rule.forward_to.iter_mut().enumerate() {
            let invalid = || {
                Code::InvalidRecipient.at(
                    &field(&format!("forwardTo.{at}")),
                    reason!(ADDRESS_INVALID, "This is not a mail address."),
                )
            };
            *text = Address::parse(text).ok_or_else(invalid)?.to_string();
        }
        rule.move_to.take_if(|folder| folder.path.is_empty());
        if let Some(folder) = &mut rule.move_to {
            validation::count(&field("moveTo"), folder.path.len(), MOST_ENTRIES)?;
            let invalid = |advice| {
                Code::Invalid
                    .at(&field("moveTo"), reason!(FOLDER_NAME_INVALID, "{detail}", detail = advice))
            };
            // So rules can be reordered or switched off while the IMAP server is down.
            folder.name = match before
                .iter()
                .filter_map(|rule| rule.move_to.as_ref())
                .find(|known| known.path == folder.path)
            {
                Some(known) => known.name.clone(),
                None => account.prepare_for_rules(&folder.path).await?.map_err(invalid)?,
            };
        }
    }
    Ok(())
}

pub(super) fn check_totals(script: &Script, stored: &Stored) -> Result<(), UserError> {
    let limit = stored.server.most_forwards().unwrap_or(MOST_FORWARDS);
    if script.most_for_one_mail(|rule| rule.forward_to.len()) > limit {
        return Err(Code::TooLarge.at("rules", reason!(TOO_MANY_FORWARDS, "The server forwards one mail to at most {limit} addresses, and these rules could reach more.", limit = limit)));
    }
    if script.most_for_one_mail(|rule| rule.forward_to.len() + usize::from(rule.move_to.is_some()))
        > MOST_ACTIONS
    {
        return Err(Code::TooLarge.at("rules", reason!(TOO_MANY_COPIES, "These rules could file one mail more than {limit} times. Let some of them stop the later ones.", limit = MOST_ACTIONS)));
    }
    Ok(())
}

pub(super) fn check_vacation(
    Vacation { enabled, from, until, subject, text, .. }: &Vacation,
) -> Result<(), UserError> {
    validation::text("input.subject", subject, TEXT_BYTES)?;
    validation::text("input.text", text, REPLY_BYTES)?;
    if *enabled && text.trim().is_empty() {
        return Err(
            Code::Invalid.at("input.text", reason!(VACATION_EMPTY, "Write the text of the reply."))
        );
    }
    // The server compares them as text, which needs years of four digits.
    let is_usual = from.iter().chain(until).all(|time| (1000..=9999).contains(&time.year()));
    if !is_usual || from.zip(*until).is_some_and(|(from, until)| until <= from) {
        return Err(Code::Invalid.at(
            "input.until",
            reason!(
                VACATION_PERIOD_INVALID,
                "The end must come after the start, and before the year 10000."
            ),
        ));
    }
    Ok(())
}

/// `other_text` is what the other script holds, or is about to.
pub(super) fn check_clash(
    field: &str,
    script: &Script,
    other_text: &str,
    now: Time,
) -> Result<(), UserError> {
    let answers = script
        .vacation
        .as_ref()
        .is_some_and(|it| it.enabled && it.until.is_none_or(|until| now < until));
    let other = script.other.as_ref().filter(|other| answers && other.enabled);
    let Some((other, word)) = other.zip(sieve::clashes_with_a_vacation(other_text)) else {
        return Ok(());
    };
    Err(Code::WrongState.at(field, reason!(
        VACATION_CLASHES,
        "The script “{name}” holds the word “{word}”, and with an out-of-office reply beside it no rule would run. Edit that script, or switch one of the two off.",
        name = other.name, word = word
    )))
}

pub(super) fn answered_addresses(identity: &Identity) -> Vec<String> {
    let all = identity.addresses().filter_map(Address::parse);
    all.filter(|address| address.local.is_ascii()).map(|address| address.to_string()).collect()
}
