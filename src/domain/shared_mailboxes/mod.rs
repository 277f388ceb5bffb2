//! Mailboxes that belong to the site. Admins make them and give grants, and `identities` follows those.

mod feature;
mod grants;
mod handover;

use std::collections::HashMap;

use entity::{
    identity::Model as Identity,
    shared_grant::Model as Grant,
    shared_mailbox::{Column, Entity, Model as Row},
};
pub(crate) use feature::SharedMailboxes;
use formats::address::Address;
pub(crate) use grants::NewGrant;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use serde_json::json;
use uuid::Uuid;

use crate::{
    domain::{
        audit,
        identities::{self, ServerInput, shared},
        users::local_address,
    },
    kernel::{
        Kernel,
        access::{Admin, Caller},
        transaction::Tx,
    },
    platform::{
        clock::Time,
        error::{Code, Result, UserError, reason},
        storage::{rows, signals::Topic},
        validation,
    },
};

pub(crate) struct SharedMailbox {
    pub row: Row,
    /// None but for an admin.
    pub grants: Option<Vec<Grant>>,
    /// The caller's.
    pub identity: Option<Identity>,
}

pub(crate) struct Input {
    pub address: String,
    pub display_name: Option<String>,
    pub signature: Option<String>,
    pub imap: Option<ServerInput>,
    pub smtp: Option<ServerInput>,
    pub grants: Vec<NewGrant>,
}

/// By address.
pub(crate) async fn list(caller: &Caller, only: Option<Uuid>) -> Result<Vec<SharedMailbox>> {
    let (viewer, is_admin) = (caller.viewer()?, caller.admin().is_ok());
    let mut own = HashMap::new();
    if let Some(owner) = caller.mail_user()? {
        own.extend(
            identities::of_owner(&owner)
                .await?
                .into_iter()
                .filter(Identity::is_shared)
                .map(|one| (one.id, one)),
        );
    }
    let db = viewer.kernel.db.reader();
    let granted =
        (!is_admin).then(|| rows::among(db, Column::Id, own.keys().copied().collect::<Vec<_>>()));
    let shown = Condition::all().add_option(granted).add_option(only.map(|id| Column::Id.eq(id)));
    let found = Entity::find().filter(shown).order_by_asc(Column::AddressKey).all(db).await?;
    let mut by_mailbox = HashMap::<Uuid, Vec<Grant>>::new();
    for grant in
        grants::of(db, found.iter().filter(|_| is_admin).map(|row| row.id).collect()).await?
    {
        by_mailbox.entry(grant.mailbox_id).or_default().push(grant);
    }
    let complete = |row: Row| SharedMailbox {
        grants: is_admin.then(|| by_mailbox.remove(&row.id).unwrap_or_default()),
        identity: own.remove(&row.id),
        row,
    };
    Ok(found.into_iter().map(complete).collect())
}

/// Returns its id.
pub(crate) async fn save(feature: &SharedMailboxes, admin: &Admin, input: Input) -> Result<Uuid> {
    admin.confirm().await?;
    let (kernel, address) = (&admin.kernel, checked_address(&admin.kernel, &input)?);
    let stored = shared::with_address(kernel.db.reader(), &address.key()).await?;
    let Input { display_name, signature, imap, smtp, .. } = input;
    validation::line("input.displayName", display_name.as_deref().unwrap_or_default())?;
    validation::text(
        "input.signature",
        signature.as_deref().unwrap_or_default(),
        identities::SIGNATURE_BYTES,
    )?;
    let mut row = Row {
        display_name,
        signature,
        ..stored.clone().unwrap_or_else(|| blank(&address, kernel.clock.now()))
    };
    let given = grants::checked(admin, row.id, input.grants).await?;

    let enters_store = imap.is_none() && row.store_name.is_none();
    let leavers = if stored.is_none() || enters_store {
        handover::leavers(kernel, &address).await?
    } else {
        Vec::new()
    };
    row = shared::with_servers(&feature.identities, kernel, row, imap.as_ref(), smtp.as_ref())
        .await?;
    row.store_name.take_if(|_| imap.is_some());
    if enters_store {
        let name = handover::name_at_store(feature, kernel, &address, &leavers).await?;
        if local_address::was_ever_given(kernel.db.reader(), &address).await? {
            handover::switch_rules_off(feature, kernel, &name).await?;
        }
        row.store_name = Some(name);
    }

    let mut tx = begin(admin).await?;
    if shared::with_address(&tx.db, &address.key()).await? != stored {
        return Err(Code::Conflict
            .at(
                "input.address",
                reason!(
                    SHARED_MAILBOX_CHANGED,
                    "This shared mailbox has just been changed. Look at it again."
                ),
            )
            .into());
    }
    if let Some(stored) = &stored {
        rows::update(&tx.db, stored, &row).await?;
    } else {
        rows::insert(&tx.db, [row.clone()]).await?;
        local_address::give_up_address(&mut tx, &address).await?;
    }
    let named = |grant: &Grant| json!({ "userId": grant.user_id, "role": grant.role, "clientId": grant.client_id, "rights": grant.rights });
    let detail = json!({ "id": row.id, "grants": given.iter().map(named).collect::<Vec<_>>() });
    audit::Entry {
        actor: admin.actor(),
        action: "sharedMailboxSave",
        target: Some(&row.address),
        detail,
    }
    .record_in(&tx)
    .await?;
    grants::replace(&mut tx, row.id, given).await?;
    tx.raise(Topic::shared_mailbox(row.id));
    tx.commit().await.map(|()| row.id)
}

/// No mail is erased.
pub(crate) async fn delete(admin: &Admin, id: &str) -> Result<Uuid> {
    admin.confirm().await?;
    let mut tx = begin(admin).await?;
    let row = shared::find(&tx.db, validation::uuid(id).unwrap_or_default()).await?;
    let row = row.ok_or_else(|| {
        Code::NotFound
            .at("id", reason!(SHARED_MAILBOX_NOT_FOUND, "There is no such shared mailbox."))
    })?;
    grants::replace(&mut tx, row.id, Vec::new()).await?;
    Entity::delete_by_id(row.id).exec(&tx.db).await?;
    audit::Entry {
        actor: admin.actor(),
        action: "sharedMailboxDelete",
        target: Some(&row.address),
        detail: json!({ "id": row.id }),
    }
    .record_in(&tx)
    .await?;
    tx.raise(Topic::shared_mailbox(row.id));
    tx.commit().await.map(|()| row.id)
}

async fn begin(admin: &Admin) -> Result<Tx> {
    let mut tx = Tx::begin(&admin.kernel).await?;
    tx.author.clone_from(&admin.author);
    tx.lock_name("shared mailboxes").await?;

    Ok(tx)
}

/// The site's store and relay serve its own domains only.
fn checked_address(kernel: &Kernel, input: &Input) -> Result<Address, UserError> {
    let field = "input.address";
    let address = Address::parse(&input.address).ok_or_else(|| {
        Code::Invalid.at(field, reason!(ADDRESS_INVALID, "This is not a mail address."))
    })?;
    if input.imap.is_some() && input.smtp.is_some() {
        Ok(address)
    } else {
        local_address::in_own_domain(kernel, field, &input.address)
    }
}

fn blank(address: &Address, created_at: Time) -> Row {
    Row {
        id: Uuid::now_v7(),
        address: address.to_string(),
        address_key: address.key(),
        display_name: None,
        signature: None,
        store_name: None,
        imap: None,
        smtp: None,
        imap_password: None,
        smtp_password: None,
        credentials_version: 0,
        refused_at: None,
        created_at,
    }
}
