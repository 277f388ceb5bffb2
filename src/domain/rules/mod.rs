//! Rules and the out-of-office reply. They live on the account's ManageSieve server, and nowhere else.

mod checks;
mod feature;
mod following;
mod stored;

use std::{collections::HashSet, sync::Arc};

pub(crate) use feature::Rules;
pub(crate) use following::rename_mailbox;
use formats::{
    address::key_of,
    sieve::{Rule, Script, Vacation},
};
use serde_json::json;
use stored::Stored;

use crate::{
    clients::mail_server::store::is_refusal,
    domain::{
        mail::{Account, Mail, MailError, MailResult},
        notifications::{self, Event},
    },
    kernel::{Kernel, access::Caller, leases},
    platform::{
        error::{Code, UserError, reason},
        validation,
    },
};

pub(crate) struct MailRules {
    pub version: String,
    pub script: Script,
    /// Of `script.other`.
    pub other_text: String,
}

pub(crate) enum Change {
    Rules(Vec<Rule>),
    Vacation(Vacation),
    Other { enabled: Option<bool>, text: Option<String> },
}

impl From<&Stored> for MailRules {
    fn from(stored: &Stored) -> Self {
        let script = stored.script();
        let other_text =
            script.other.as_ref().map(|other| stored.text_of(other)).unwrap_or_default();
        Self { version: stored.version(), script, other_text }
    }
}

/// None where the account has no ManageSieve server.
pub(crate) async fn read(account: &Account) -> MailResult<Option<MailRules>> {
    account.reading("rules", async { Ok(open(account).await?.as_ref().map(MailRules::from)) }).await
}

async fn open(account: &Account) -> MailResult<Option<Stored>> {
    let Some(server) = account.scripts().await? else { return Ok(None) };
    Ok(Some(Stored::read(server).await?))
}

/// ManageSieve has no conditional write, so changes to one account take turns.
async fn alone<T>(
    kernel: &Kernel,
    account: &Account,
    work: impl Future<Output = MailResult<T>>,
) -> MailResult<T> {
    let (name, length) = (
        format!("rules {}", account.site_wide_name()),
        kernel.settings.mail.timeout.saturating_mul(2),
    );
    leases::during(kernel, &name, length, account.reading("rules_change", work)).await?
}

/// After a CONFLICT too, the rules are as they now stand.
pub(crate) async fn change(
    mail: &Arc<Mail>,
    caller: &Caller,
    identity_id: &str,
    base_version: &str,
    change: Change,
) -> MailResult<(MailRules, Option<UserError>)> {
    let owner = caller.mail_owner()?;
    let account =
        Account::find(mail, &owner, validation::uuid(identity_id).unwrap_or_default()).await?;
    let account = account.ok_or_else(|| {
        Code::NotFound.at(
            "identityId",
            reason!(IDENTITY_NOT_READABLE, "You have no such identity whose mail can be read."),
        )
    })?;
    if account.identity.is_shared() {
        caller.admin()?.confirm().await?;
    }
    // Set as soon as mail may go to someone new, so that no later failure keeps that quiet.
    let mut forwarding = None;
    let work = async {
        let missing = || {
            Code::NotConfigured.at(
                "identityId",
                reason!(NO_RULES_SERVER, "This account's server offers no rules."),
            )
        };
        let mut stored = open(&account).await?.ok_or_else(missing)?;
        if stored.version() != base_version {
            let why = reason!(
                RULES_CHANGED_ELSEWHERE,
                "The rules were changed elsewhere. Look at them again."
            );
            return Ok(((&stored).into(), Some(Code::Conflict.at("baseVersion", why))));
        }
        let field = match change {
            Change::Rules(_) => "rules",
            Change::Vacation(_) => "input",
            Change::Other { .. } => "text",
        };
        let result = apply(&owner.kernel, &account, &mut stored, change, &mut forwarding).await;
        forwarding.take_if(|_| !stored.may_have_changed);
        match result {
            Err(MailError::Account(failure)) if is_refusal(&failure) => Err(Code::Invalid
                .at(field, reason!(SCRIPT_REFUSED, "{detail}", detail = failure.message))
                .into()),
            Err(other) => Err(other),
            Ok(()) => Ok(((&Stored::read(stored.server).await?).into(), None)),
        }
    };
    let result = Box::pin(alone(&owner.kernel, &account, work)).await;
    if let Some(addresses) = forwarding {
        let (mut tx, user) = owner.begin().await?;
        notifications::notify(&mut tx, &user, Event::ForwardingAdded(&account.identity, addresses))
            .await?;
        tx.commit().await?;
    }
    result
}

async fn apply(
    kernel: &Kernel,
    account: &Account,
    stored: &mut Stored,
    change: Change,
    forwarding: &mut Option<Vec<String>>,
) -> MailResult<()> {
    let MailRules { mut script, other_text, .. } = (&*stored).into();
    match change {
        Change::Rules(mut rules) => {
            checks::complete_rules(account, &mut rules, &script.rules).await?;
            let mut known: HashSet<String> =
                forwarded_to(&script.rules).map(|address| key_of(address)).collect();
            let added: Vec<String> = forwarded_to(&rules)
                .filter(|address| known.insert(key_of(address)))
                .cloned()
                .collect();
            script.rules = rules;
            checks::check_totals(&script, stored)?;
            account
                .audit(
                    "rulesSet",
                    json!({ "count": script.rules.len(), "addedForwards": added.len() }),
                )
                .await?;
            *forwarding = Some(added).filter(|added| !added.is_empty());
            Ok(stored.write(&mut script).await?)
        }
        Change::Vacation(vacation) => {
            checks::check_vacation(&vacation)?;
            let enabled = vacation.enabled;
            script.vacation = Some(Vacation {
                addresses: checks::answered_addresses(&account.identity),
                ..vacation
            });
            checks::check_clash(
                "input.enabled",
                &script,
                &stored.with_included(&other_text),
                kernel.clock.now(),
            )?;
            account.audit("vacationSet", json!({ "enabled": enabled })).await?;
            Ok(stored.write(&mut script).await?)
        }
        Change::Other { enabled, text } => {
            let missing = || {
                Code::NotFound
                    .because(reason!(NO_OTHER_SCRIPT, "No other program's script is in use here."))
            };
            let other = script.other.as_mut().ok_or_else(missing)?;
            let (name, was_on) = (other.name.clone(), other.enabled);
            other.enabled = enabled.unwrap_or(was_on);
            let (is_on, text) = (other.enabled, text.filter(|text| *text != other_text));
            validation::text("text", text.as_deref().unwrap_or_default(), checks::SCRIPT_BYTES)?;
            let field = if text.is_some() { "text" } else { "enabled" };
            checks::check_clash(
                field,
                &script,
                &stored.with_included(text.as_deref().unwrap_or(&other_text)),
                kernel.clock.now(),
            )?;
            account
                .audit("otherScriptSet", json!({ "enabled": is_on, "edited": text.is_some() }))
                .await?;
            *forwarding = (text.is_some() || is_on != was_on).then(Vec::new);
            // The text first, since the server may refuse it. But one that is to be off must never run.
            let is_switched_off = was_on && !is_on;
            let (early, late) = if is_switched_off { (None, text) } else { (text, None) };
            if let Some(text) = early {
                stored.put(&name, text.into_bytes()).await?;
            }
            if is_on != was_on {
                stored.write(&mut script).await?;
            }
            if let Some((text, other)) = late.zip(script.other) {
                stored.put(&other.name, text.into_bytes()).await?;
            }
            Ok(())
        }
    }
}

fn forwarded_to(rules: &[Rule]) -> impl Iterator<Item = &String> {
    rules.iter().filter(|rule| rule.enabled).flat_map(|rule| &rule.forward_to)
}
