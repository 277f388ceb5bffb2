//! Rules and out-of-office replies.

mod types;

use std::sync::Arc;

use async_graphql::{Context, ID, Object, Result, SimpleObject};
pub(super) use types::MailRules;
use types::{RuleInput, Vacation};

use super::{
    caller,
    errors::{UserError, settle},
    features,
    mail::reached,
    mail_owner,
    marks::Cost,
};
use crate::domain::{
    mail::Account,
    rules::{self, Change},
};

pub(super) async fn of(
    ctx: &Context<'_>,
    identity: &Arc<entity::identity::Model>,
) -> Result<Option<MailRules>> {
    let Some(account) = Account::of(&features(ctx).mail, &mail_owner(ctx)?, identity.clone())?
    else {
        return Ok(None);
    };
    Ok(rules::read(&account).await?.map(Into::into))
}

#[derive(Default)]
pub(super) struct RulesMutation;

#[Object]
impl RulesMutation {
    /// Replaces an account's rules. Only an admin with a grant changes a shared mailbox's rules, reply or script.
    #[graphql(directive = Cost::apply(200))]
    async fn rules_set(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account.")] identity_id: ID,
        #[graphql(desc = "The `version` last seen. If it is no longer the newest: CONFLICT.")]
        base_version: String,
        #[graphql(desc = "All of them, at most 200, in the order in which they run.")] rules: Vec<
            RuleInput,
        >,
    ) -> Result<MailRulesPayload> {
        let change = Change::Rules(rules.into_iter().map(Into::into).collect());
        MailRulesPayload::after(ctx, &identity_id, &base_version, change).await
    }

    /// Sets the out-of-office reply. It is refused while the other script is on and holds `vacation` or `reject`.
    #[graphql(directive = Cost::apply(200))]
    async fn vacation_set(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account.")] identity_id: ID,
        #[graphql(desc = "The `version` last seen. If it is no longer the newest: CONFLICT.")]
        base_version: String,
        #[graphql(desc = "The reply.")] input: Vacation,
    ) -> Result<MailRulesPayload> {
        MailRulesPayload::after(ctx, &identity_id, &base_version, Change::Vacation(input.into()))
            .await
    }

    /// Edits another program's script, or switches it on or off. Nothing else changes that script.
    #[graphql(directive = Cost::apply(200))]
    async fn other_script_set(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account.")] identity_id: ID,
        #[graphql(desc = "The `version` last seen. If it is no longer the newest: CONFLICT.")]
        base_version: String,
        #[graphql(desc = "Whether it runs. Default: as it is.")] enabled: Option<bool>,
        #[graphql(desc = "Sieve, which the server checks. Default: as it is.")] text: Option<
            String,
        >,
    ) -> Result<MailRulesPayload> {
        MailRulesPayload::after(ctx, &identity_id, &base_version, Change::Other { enabled, text })
            .await
    }
}

/// The outcome of a change to an account's rules.
#[derive(SimpleObject)]
struct MailRulesPayload {
    /// As they now stand, also after a CONFLICT. Null after any other refusal.
    rules: Option<MailRules>,
    /// Empty on success.
    user_errors: Vec<UserError>,
}

impl MailRulesPayload {
    async fn after(
        ctx: &Context<'_>,
        identity_id: &str,
        base_version: &str,
        change: Change,
    ) -> Result<Self> {
        let changed =
            rules::change(&features(ctx).mail, caller(ctx)?, identity_id, base_version, change);
        let (changed, mut user_errors) = settle(reached(Box::pin(changed).await)?)?;
        let (rules, conflict) = changed.unzip();
        user_errors.extend(conflict.flatten().map(Into::into));
        Ok(Self { rules: rules.map(Into::into), user_errors })
    }
}
