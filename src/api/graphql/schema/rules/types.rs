use async_graphql::{Enum, InputObject, SimpleObject};
use formats::sieve;

use crate::{api::graphql::schema::scalars::DateTime, domain::rules};

/// What an account's server does with mail as it arrives. Only what really runs reads as enabled.
#[derive(SimpleObject)]
pub(crate) struct MailRules {
    /// Changes with any script on the server. Pass it as `baseVersion`.
    version: String,
    /// In the order in which they run.
    rules: Vec<Rule>,
    /// It runs before the rules. Null if none was ever set.
    vacation: Option<Vacation>,
    /// The script that another program had made active. It runs after the rules.
    other_script: Option<SieveScript>,
}

impl From<rules::MailRules> for MailRules {
    fn from(rules::MailRules { version, script, other_text }: rules::MailRules) -> Self {
        let vacation = |sieve::Vacation { enabled, from, until, subject, text, .. }| Vacation {
            enabled,
            from: from.map(DateTime),
            until: until.map(DateTime),
            subject,
            text,
        };
        Self {
            version,
            rules: script.rules.into_iter().map(Into::into).collect(),
            vacation: script.vacation.map(vacation),
            other_script: script.other.map(|sieve::Other { name, enabled }| SieveScript {
                name,
                text: other_text,
                enabled,
            }),
        }
    }
}

/// What to do with the mail that meets some conditions.
#[derive(SimpleObject)]
#[expect(clippy::struct_excessive_bools, reason = "they are the type's fields")]
struct Rule {
    /// For the person alone.
    name: String,
    /// Whether it runs.
    enabled: bool,
    /// False: one condition is enough.
    match_all: bool,
    /// Without any, it takes every mail.
    conditions: Vec<RuleCondition>,
    /// The `path` of the mailbox to file it in.
    move_to: Option<Vec<String>>,
    /// Marks it as read.
    seen: bool,
    /// Gives it a flag or star.
    flagged: bool,
    /// Gives it these keywords.
    add_keywords: Vec<String>,
    /// Sends a copy to these addresses.
    forward_to: Vec<String>,
    /// No later rule runs, nor does the other script.
    stop: bool,
}

impl From<sieve::Rule> for Rule {
    fn from(rule: sieve::Rule) -> Self {
        let sieve::Rule {
            name,
            enabled,
            match_all,
            seen,
            flagged,
            add_keywords,
            forward_to,
            stop,
            ..
        } = rule;
        let condition = |sieve::Condition { field, contains, negated }| RuleCondition {
            field: field.into(),
            contains,
            negated,
        };
        let (conditions, move_to) = (
            rule.conditions.into_iter().map(condition).collect(),
            rule.move_to.map(|folder| folder.path),
        );
        Self {
            name,
            enabled,
            match_all,
            conditions,
            move_to,
            seen,
            flagged,
            add_keywords,
            forward_to,
            stop,
        }
    }
}

/// A rule to save.
#[derive(InputObject)]
#[expect(clippy::struct_excessive_bools, reason = "they are the type's fields")]
pub(super) struct RuleInput {
    /// For the person alone.
    name: String,
    /// Whether it runs.
    #[graphql(default = true)]
    enabled: bool,
    /// False: one condition is enough.
    #[graphql(default = true)]
    match_all: bool,
    /// At most 50. Without any, it takes every mail.
    conditions: Vec<RuleCondition>,
    /// A mailbox's `path`. One that is missing is made.
    move_to: Option<Vec<String>>,
    /// Marks it as read.
    #[graphql(default)]
    seen: bool,
    /// Gives it a flag or star.
    #[graphql(default)]
    flagged: bool,
    /// Words in ASCII, such as `$Work`.
    add_keywords: Option<Vec<String>>,
    /// Addresses to send a copy to. The mail itself always stays.
    forward_to: Option<Vec<String>>,
    /// No later rule runs, nor does the other script.
    #[graphql(default = true)]
    stop: bool,
}

impl From<RuleInput> for sieve::Rule {
    fn from(input: RuleInput) -> Self {
        let RuleInput { name, enabled, match_all, seen, flagged, stop, .. } = input;
        let condition = |RuleCondition { field, contains, negated }| sieve::Condition {
            field: field.into(),
            contains,
            negated,
        };
        Self {
            name,
            enabled,
            match_all,
            conditions: input.conditions.into_iter().map(condition).collect(),
            move_to: input.move_to.map(|path| sieve::Folder { path, name: String::new() }),
            seen,
            flagged,
            add_keywords: input.add_keywords.unwrap_or_default(),
            forward_to: input.forward_to.unwrap_or_default(),
            stop,
        }
    }
}

/// One test of a rule.
#[derive(SimpleObject, InputObject)]
#[graphql(input_name = "RuleConditionInput")]
struct RuleCondition {
    /// Where to look.
    field: RuleField,
    /// Any part of it, in any letter case.
    contains: String,
    /// It must not be there.
    #[graphql(default)]
    negated: bool,
}

/// The part of a mail that a rule looks at.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "sieve::Field")]
enum RuleField {
    /// The sender's name and address.
    From,
    /// The names and addresses in To and Cc.
    Recipient,
    /// The subject.
    Subject,
    /// The header that names a mailing list.
    ListId,
    /// The text.
    Body,
}

/// The out-of-office reply. Each sender gets it once in seven days.
#[derive(SimpleObject, InputObject)]
#[graphql(input_name = "VacationInput")]
pub(super) struct Vacation {
    /// Whether it answers between `from` and `until`.
    enabled: bool,
    /// Null is at once.
    from: Option<DateTime>,
    /// From then on it no longer answers. Null is never.
    until: Option<DateTime>,
    /// If it is empty, the server makes one from the mail's.
    subject: String,
    /// Plain text.
    text: String,
}

impl From<Vacation> for sieve::Vacation {
    fn from(Vacation { enabled, from, until, subject, text }: Vacation) -> Self {
        Self {
            enabled,
            from: from.map(|time| time.0),
            until: until.map(|time| time.0),
            subject,
            text,
            addresses: Vec::new(),
        }
    }
}

/// A script that Postern runs and shows, and never interprets.
#[derive(SimpleObject)]
struct SieveScript {
    /// Its name on the server.
    name: String,
    /// In Sieve.
    text: String,
    /// Whether it runs.
    enabled: bool,
}
