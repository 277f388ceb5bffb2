//! A user's mail accounts: the local one that everybody has, and remote ones at other providers.

use entity::{
    change::ObjectType,
    identity::{
        self, AuthMethod, Checks, IdentityStatus, IdentityType, Infos, MailRight,
        Model as Identity, Protocol, SentCopy,
    },
    user::Model as User,
};
use formats::address::Address;
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, EntityTrait, FromQueryResult, Iterable, Order,
    QueryFilter, QueryOrder, QueryResult,
};
use serde_json::json;
use uuid::Uuid;

use crate::platform::error::UserError;

mod aliases;
mod authorize;
mod check;
mod connect;
mod details;
mod feature;
mod grant;
mod lifecycle;
mod membership;
mod revocation;
mod save;
mod servers;
pub(crate) mod shared;
mod suggest;

pub(crate) use aliases::{MOST_ALIASES, move_local, set_local_aliases};
pub(crate) use authorize::{begin, complete};
pub(crate) use check::{check, note_reading, open_imap_unless_refused, result_of};
pub(crate) use connect::{open_imap, open_sieve, open_smtp};
pub(crate) use details::{Details, SIGNATURE_BYTES};
pub(crate) use feature::{ADDRESSES_CHANGED, Identities};
use feature::{CHECK_IDENTITY, REVOKE_GRANT};
pub(crate) use lifecycle::{delete, set_default};
pub(crate) use membership::{follow_grants, is_granted_any, rights_without_roles};
pub(crate) use revocation::revoke_grants_of;
pub(crate) use save::{Attempt, Changes, NewIdentity, create, update, upsert};
pub(crate) use servers::ServerInput;
pub(crate) use suggest::{Suggestion, suggest};

use crate::{
    kernel::{
        access::{Owner, Viewer},
        history::{self, Snapshot, Versioned},
        transaction::Tx,
    },
    platform::{
        clock::{self, Time},
        error::{Code, Reason, Result, reason},
        storage::rows,
        validation,
    },
};

const DEFAULT_COLOR: &str = "#0082c9";

/// Finds a deleted one too.
pub(crate) async fn get(owner: &Owner, id: &str) -> Result<Option<Identity>> {
    find(owner.kernel.db.reader(), owner.id(), id).await
}

/// All but the deleted ones, oldest first.
pub(crate) async fn of_owner(owner: &Owner) -> Result<Vec<Identity>> {
    all_live(owner.kernel.db.reader(), owner.id()).await
}

/// The deleted or the other identities of those users whom the viewer may see, oldest first.
pub(crate) async fn of_users(
    viewer: &Viewer,
    user_ids: impl IntoIterator<Item = String>,
    deleted: bool,
) -> Result<Vec<Identity>> {
    let found = read(viewer, user_ids, deleted, identity::Column::iter()).await?;
    Ok(found.iter().map(|row| Identity::from_query_result(row, "")).collect::<Result<_, _>>()?)
}

/// As [`of_users`] gives those that are not deleted, with only what names and marks each. The rest
/// is left blank, so such an identity is for showing, and never for connecting or saving.
pub(crate) async fn summaries(viewer: &Viewer, user_id: &str) -> Result<Vec<Identity>> {
    use identity::Column::{
        Aliases, Color, DisplayName, Id, Identifier, IsDefault, Kind, Protocol, Status,
    };
    let columns = [Id, Identifier, Protocol, Kind, Status, DisplayName, Color, Aliases, IsDefault];
    let summary = |row: &QueryResult| {
        let (id, identifier, protocol, kind, status, display_name, color, aliases, is_default) =
            row.try_get_many_by_index()?;
        let blank = keyless(user_id, id, identifier, protocol, Time::UNIX_EPOCH);
        Ok(Identity { kind, status, display_name, color, aliases, is_default, ..blank })
    };
    read(viewer, [user_id.to_owned()], false, columns).await?.iter().map(summary).collect()
}

async fn read(
    viewer: &Viewer,
    user_ids: impl IntoIterator<Item = String>,
    deleted: bool,
    columns: impl IntoIterator<Item = identity::Column>,
) -> Result<Vec<QueryResult>> {
    let db = viewer.kernel.db.reader();
    let user_ids = user_ids.into_iter().filter(|id| viewer.sees_profile_of(id));
    let key = identity::Column::IdentifierKey;
    let theirs = Condition::all()
        .add(rows::among(db, identity::Column::UserId, user_ids))
        .add(if deleted { key.is_null() } else { key.is_not_null() });
    let mut query = rows::select(columns, theirs);
    query
        .order_by(identity::Column::CreatedAt, Order::Asc)
        .order_by(identity::Column::Id, Order::Asc);
    Ok(db.query_jointly(db.get_database_backend().build(&query)).await?)
}

pub(crate) async fn find(
    db: &impl ConnectionTrait,
    user_id: &str,
    id: &str,
) -> Result<Option<Identity>> {
    let Some(id) = validation::uuid(id) else { return Ok(None) };
    Ok(identity::Entity::find_by_id((user_id.to_owned(), id)).one(db).await?)
}

/// For a change, which a deleted identity no longer takes.
async fn find_live(db: &impl ConnectionTrait, user_id: &str, id: &str) -> Result<Identity> {
    let found = find(db, user_id, id).await?.filter(|identity| !identity.is_deleted());
    Ok(found.ok_or_else(|| {
        Code::NotFound.at("id", reason!(IDENTITY_NOT_FOUND, "You have no such identity."))
    })?)
}

fn set_by_admins() -> UserError {
    Code::Invalid.at(
        "id",
        reason!(
            SHARED_MAILBOX_FIXED,
            "Only an administrator can change or remove a shared mailbox."
        ),
    )
}

async fn all_live(db: &impl ConnectionTrait, user_id: &str) -> Result<Vec<Identity>> {
    let query = identity::Entity::find().filter(identity::Column::UserId.eq(user_id));
    Ok(query
        .filter(identity::Column::IdentifierKey.is_not_null())
        .order_by_asc(identity::Column::CreatedAt)
        .all(db)
        .await?)
}

pub(crate) async fn local_address(
    db: &impl ConnectionTrait,
    user_id: &str,
) -> Result<Option<String>> {
    Ok(all_live(db, user_id)
        .await?
        .into_iter()
        .find(|identity| identity.kind == IdentityType::Local)
        .map(|local| local.identifier))
}

pub(crate) async fn create_local(tx: &mut Tx, user: &User, address: &Address) -> Result<Identity> {
    let local = Identity {
        kind: IdentityType::Local,
        display_name: user.full_name(),
        is_default: true,
        auth_method: AuthMethod::None,
        ..blank(&user.id, Uuid::now_v7(), address, Protocol::Smtp, tx.now)
    };
    history::save(tx, None, local).await
}

fn blank(user_id: &str, id: Uuid, address: &Address, protocol: Protocol, now: Time) -> Identity {
    let keyless = keyless(user_id, id, address.to_string(), protocol, now);
    Identity { identifier_key: Some(address.key()), ..keyless }
}

fn keyless(user_id: &str, id: Uuid, identifier: String, protocol: Protocol, now: Time) -> Identity {
    Identity {
        user_id: user_id.to_owned(),
        id,
        identifier,
        identifier_key: None,
        protocol,
        kind: IdentityType::Remote,
        status: IdentityStatus::Active,
        display_name: None,
        color: DEFAULT_COLOR.to_owned(),
        signature: None,
        signature_html: None,
        aliases: None,
        rights: None,
        is_default: false,
        infos: Infos::default(),
        imap: None,
        smtp: None,
        imap_password: None,
        smtp_password: None,
        credentials_version: 0,
        auth_method: AuthMethod::Password,
        oauth_provider: None,
        sent_copy: SentCopy::Auto,
        sent_mailbox: None,
        last_check: None,
        checks: Checks::default(),
        revision: 0,
        created_at: now,
        updated_at: now,
    }
}

/// Why no mail can be sent on behalf of this identity, if none can.
pub(crate) fn unusable_because(identity: &Identity) -> Option<Reason> {
    match identity.status {
        _ if !identity.allows(MailRight::Send) => Some(reason!(
            SENDER_NOT_GRANTED,
            "You may not send from this shared mailbox. Choose another identity."
        )),
        IdentityStatus::Deleted => {
            Some(reason!(SENDER_DELETED, "The draft's identity has been deleted. Choose another."))
        }
        IdentityStatus::Inactive => {
            Some(reason!(SENDER_SWITCHED_OFF, "The draft's identity is switched off."))
        }
        IdentityStatus::Active
            if identity.kind == IdentityType::Remote && identity.smtp.is_none() =>
        {
            Some(reason!(
                SENDER_WITHOUT_SERVER,
                "The draft's identity has no SMTP server to send through."
            ))
        }
        IdentityStatus::Active => None,
    }
}

impl Versioned for Identity {
    const TYPE: ObjectType = ObjectType::Identity;

    fn owner_id(&self) -> &str {
        &self.user_id
    }

    fn object_id(&self) -> String {
        self.id.to_string()
    }

    fn revision(&self) -> i32 {
        self.revision
    }

    fn mailbox(&self) -> &'static str {
        "Identities"
    }

    fn is_deleted(&self) -> bool {
        self.status == IdentityStatus::Deleted
    }

    fn snapshot(&self) -> Snapshot {
        let mut snapshot = history::snapshot_of(json!({
            "id": self.id,
            "identifier": self.identifier,
            "protocol": self.protocol,
            "type": self.kind,
            "status": self.status,
            "displayName": self.display_name,
            "color": self.color,
            "signature": self.signature,
            "isDefault": self.is_default,
            "infos": self.infos,
            "imap": self.imap,
            "smtp": self.smtp,
            "authMethod": self.auth_method,
            "oauthProvider": self.oauth_provider,
            "credentialsVersion": self.credentials_version,
            "sentCopy": self.sent_copy,
            "createdAt": clock::format(self.created_at),
        }));
        snapshot
            .extend(self.aliases.as_ref().map(|aliases| ("aliases".to_owned(), json!(aliases))));
        snapshot.extend(self.rights.as_ref().map(|rights| ("rights".to_owned(), json!(rights))));
        snapshot
            .extend(self.sent_mailbox.as_ref().map(|path| ("sentMailbox".to_owned(), json!(path))));
        snapshot.extend(
            self.signature_html.clone().map(|html| ("signatureHtml".to_owned(), html.into())),
        );
        snapshot
    }

    fn stamp(&mut self, revision: i32, _change_seq: i64, now: Time) {
        self.revision = revision;
        self.updated_at = now;
    }
}

/// It counts as a connection check does, since the person's mail names the server.
pub(crate) async fn post_one_click(
    feature: &Identities,
    owner: &Owner,
    url: &url::Url,
) -> Result<Result<(), String>> {
    feature.check_limit.take(owner.id())?;
    let posted =
        feature.one_click.post(url, |post| post.form(&[("List-Unsubscribe", "One-Click")])).await;
    Ok(posted.and_then(|status| {
        // Many lead on to a page that says "done", although they should not.
        let is_done = status.is_success() || [302, 303].contains(&status.as_u16());
        is_done.then_some(()).ok_or_else(|| format!("Its server answers {status}."))
    }))
}
