//! Who did what: admins' changes, Bonnie's reads, and all work in shared mailboxes.
//!
//! Entries are only added, and dropped when they are old. None holds a subject, a text or a secret.

mod feature;

use entity::audit_event::{Column, Entity, Model as Event};
pub(crate) use feature::Audit;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use serde_json::Value;
use uuid::Uuid;

use crate::{
    kernel::{Kernel, access::Admin, transaction::Tx},
    platform::{
        clock::Time,
        error::Result,
        paging::{self, Page, Window},
        storage::rows,
        validation,
    },
};

pub(crate) struct Entry<'a> {
    pub actor: &'a str,
    /// The name of the mutation or command, or `read`.
    pub action: &'a str,
    pub target: Option<&'a str>,
    pub detail: Value,
}

impl Entry<'_> {
    pub(crate) async fn record(self, kernel: &Kernel) -> Result<()> {
        rows::insert(kernel.db.writer(), [self.at(kernel.clock.now())]).await
    }

    /// Together with what it tells of, or not at all.
    pub(crate) async fn record_in(self, tx: &Tx) -> Result<()> {
        rows::insert(&tx.db, [self.at(tx.now)]).await
    }

    fn at(self, at: Time) -> Event {
        let (actor, target) = (validation::tidy(self.actor), self.target.map(validation::tidy));
        Event {
            id: Uuid::now_v7(),
            at,
            actor,
            action: self.action.to_owned(),
            target,
            detail: self.detail,
        }
    }
}

pub(crate) async fn record_command(kernel: &Kernel, command: &str, detail: Value) -> Result<()> {
    let operator = Admin::operator(kernel);
    Entry { actor: operator.actor(), action: command, target: None, detail }.record(kernel).await
}

pub(crate) struct Filter {
    pub actor: Option<String>,
    pub target: Option<String>,
    pub since: Option<Time>,
}

/// The newest first.
pub(crate) async fn list(admin: &Admin, filter: Filter, window: Window) -> Result<Page<Event>> {
    let slice = window.slice::<Uuid>("audit", &admin.kernel.settings.limits)?;
    let matching = Condition::all()
        .add_option(filter.actor.map(|actor| Column::Actor.eq(validation::tidy(&actor))))
        .add_option(filter.target.map(|target| Column::Target.eq(validation::tidy(&target))))
        .add_option(filter.since.map(|since| Column::At.gte(since)))
        .add(slice.descending(Column::Id));
    let events = Entity::find().filter(matching).order_by_desc(Column::Id).limit(slice.rows);
    Ok(slice.page(events.all(admin.kernel.db.reader()).await?, |event| {
        paging::cursor("audit", event.id)
    }))
}
