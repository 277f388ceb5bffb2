//! The audit log, and the entries that admins' mutations make in it.

use async_graphql::{Context, ID, Object, Result, SimpleObject};
use serde_json::Value;

use super::{caller, connection::PageInfo, scalars::DateTime};
use crate::{
    domain::audit::{self, Entry, Filter},
    kernel::access::Admin,
    platform::{error, paging::Window},
};

/// Under the name of the mutation that is being resolved.
pub(super) async fn record(
    ctx: &Context<'_>,
    admin: &Admin,
    target: Option<&str>,
    detail: Value,
) -> error::Result<()> {
    Entry { actor: admin.actor(), action: ctx.field().name(), target, detail }
        .record(&admin.kernel.without_budget())
        .await
}

#[derive(Default)]
pub(super) struct AuditQuery;

#[Object]
impl AuditQuery {
    /// For an admin: who did what, the newest first.
    async fn audit_events(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those by this username or client id.")] actor: Option<String>,
        #[graphql(desc = "Only those about this username or address.")] target: Option<String>,
        #[graphql(desc = "Only those from this time on.")] since: Option<DateTime>,
        #[graphql(desc = "The size of the page: 20 by default, at most 100.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the page before.")] after: Option<String>,
    ) -> Result<AuditEventConnection> {
        let filter = Filter { actor, target, since: since.map(|time| time.0) };
        let page = audit::list(
            &caller(ctx)?.admin()?,
            filter,
            Window { first, after, ..Window::default() },
        )
        .await?;
        let shown = |entity::audit_event::Model { id, at, actor, action, target, detail }| {
            AuditEvent { id: id.into(), at: DateTime(at), actor, action, target, detail }
        };
        Ok(AuditEventConnection {
            page_info: PageInfo::of(&page),
            nodes: page.items.into_iter().map(|(_, event)| shown(event)).collect(),
        })
    }
}

/// One entry of the audit log. Nobody can change it.
#[derive(SimpleObject)]
struct AuditEvent {
    /// A UUID.
    id: ID,
    /// When it happened.
    at: DateTime,
    /// The username or client id, as it was then. For a command, `operator`.
    actor: String,
    /// The name of the mutation or command, or `read`.
    action: String,
    /// A username or address.
    target: Option<String>,
    /// Ids, counts and Message-IDs. Never a subject, a text or a secret.
    detail: Value,
}

/// A page of the audit log.
#[derive(SimpleObject)]
struct AuditEventConnection {
    /// Its entries.
    nodes: Vec<AuditEvent>,
    /// Whether more follow.
    page_info: PageInfo,
}
