//! The people who sign in. Keycloak owns who they are; we keep a copy and their preferences.

use entity::{
    change::ObjectType,
    identity::{self, IdentityType},
    user::{self, Model as User},
};
use formats::address::Address;
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, EntityTrait, Order, PaginatorTrait, QueryFilter,
    QueryOrder, QuerySelect, Select,
    sea_query::{BinOper, Expr},
};
use serde_json::json;

mod aliases;
mod app_settings;
mod erase;
mod feature;
mod held_email;
pub(super) mod invitation;
mod keycloak_events;
pub(super) mod local_address;
pub(crate) mod mailbox;
pub(super) mod manage;
pub(super) mod password_links;
mod preferences;
pub(super) mod profile;
mod security_notices;
pub(super) mod sessions;
mod shared_rights;
pub(super) mod sync;
mod token_profile;

pub(crate) use aliases::set_aliases;
pub(crate) use app_settings::app_settings;
pub(crate) use erase::delete;
use feature::UNDO_CREATION;
pub(crate) use feature::Users;
pub(crate) use invitation::invite_again;
pub(crate) use local_address::set_local_address;
pub(crate) use manage::{NewUser, UserChanges, create, roles, update};
pub(crate) use preferences::{Preferences, update_preferences};
pub(crate) use sessions::{end_session, sign_out, try_sign_in, with_access};
pub(crate) use shared_rights::with_confirmed_rights;
pub(crate) use sync::{Summary, sync};

use crate::{
    clients::keycloak::AdminApi,
    kernel::{
        Kernel,
        access::{Admin, Viewer},
        history::{self, Snapshot, Versioned},
    },
    platform::{
        clock::{self, Time},
        error::{Code, Error, Result, UserError, reason},
        paging::{self, Page, Window},
        storage::{rows, search},
        validation,
    },
};

pub(super) fn keycloak(kernel: &Kernel) -> Result<&AdminApi, UserError> {
    let missing = || {
        reason!(
            NO_ADMIN_API,
            "Postern has no access to Keycloak's Admin API: `keycloak.client_id` and `keycloak.client_secret` are not set."
        )
    };
    kernel.keycloak.as_ref().ok_or_else(|| Code::NotConfigured.because(missing()))
}

fn no_such_user() -> UserError {
    Code::NotFound.at("id", reason!(USER_NOT_FOUND, "There is no such user."))
}

/// The users who are no service accounts.
pub(crate) fn people() -> Select<user::Entity> {
    user::Entity::find().filter(user::Column::ClientId.is_null())
}

/// For the audit log: the username, or the id of one whom only Keycloak knows. It refuses a service account.
pub(crate) async fn name_of_person(admin: &Admin, id: &str) -> Result<String> {
    match load(&admin.viewer(), [id.to_owned()]).await?.pop() {
        Some(user) if user.client_id.is_some() => Err(no_such_user().into()),
        found => Ok(found.map_or_else(|| id.to_owned(), |user| user.username)),
    }
}

/// Those of the users that exist and that the viewer may see.
pub(crate) async fn load(
    viewer: &Viewer,
    ids: impl IntoIterator<Item = String>,
) -> Result<Vec<User>> {
    let db = viewer.kernel.db.reader();
    let ids = ids.into_iter().filter(|id| validation::is_user_id(id) && viewer.sees_profile_of(id));
    Ok(user::Entity::find().filter(rows::among(db, user::Column::Id, ids)).all(db).await?)
}

/// The user with this id, or else the only enabled one who has it as a local address or verified e-mail.
pub(crate) async fn named(kernel: &Kernel, name: &str) -> Result<Option<User>> {
    let db = kernel.db.reader();
    if !validation::is_user_id(name) {
        return Ok(None);
    }
    if let Some(user) = people().filter(user::Column::Id.eq(name)).one(db).await? {
        return Ok(Some(user));
    }
    let mut owners = owners_of(db, name).await?;
    owners.retain(|owner| owner.enabled);
    Ok(owners.pop().filter(|_| owners.is_empty()))
}

/// Those whose local address, alias or verified e-mail this is. Keycloak keeps e-mails in lower case.
pub(super) async fn owners_of(db: &impl ConnectionTrait, address: &str) -> Result<Vec<User>> {
    let Some(key) = Address::parse(address).map(|address| address.key()) else {
        return Ok(Vec::new());
    };
    let local_owner = local_owner(db, &key).await?;
    let spellings = [key, address.trim().to_lowercase(), address.trim().to_owned()];
    let verified = Condition::all()
        .add(user::Column::Email.is_in(spellings))
        .add(user::Column::EmailVerified.eq(true));
    Ok(user::Entity::find()
        .filter(Condition::any().add(verified).add(user::Column::Id.is_in(local_owner)))
        .limit(10)
        .all(db)
        .await?)
}

/// The id of the user who has it as their local address or alias.
async fn local_owner(db: &impl ConnectionTrait, key: &str) -> Result<Option<String>> {
    let local = identity::Entity::find()
        .filter(identity::Column::IdentifierKey.eq(key))
        .filter(identity::Column::Kind.eq(IdentityType::Local));
    let alias = entity::local_alias::Entity::find_by_id(key).one(db).await?;
    Ok(local.one(db).await?.map(|identity| identity.user_id).or(alias.map(|alias| alias.user_id)))
}

/// By username.
pub(crate) async fn list(
    admin: &Admin,
    search: Option<&str>,
    window: impl Into<Window>,
) -> Result<Page<User>> {
    let slice = window.into().slice::<String>("users", &admin.kernel.settings.limits)?;
    let mut query = matching(admin, search)?;
    for (position, side) in
        [(&slice.after, BinOper::GreaterThan), (&slice.before, BinOper::SmallerThan)]
    {
        let Some(position) = position else { continue };
        let (username, id) = position
            .rsplit_once('\n')
            .ok_or_else(|| Error::BadInput("This cursor is damaged.".into()))?;
        let place = Expr::tuple([Expr::col(user::Column::Username), Expr::col(user::Column::Id)]);
        query = query.filter(sea_orm::ExprTrait::binary(
            place,
            side,
            Expr::tuple([username.into(), id.into()]),
        ));
    }
    let order = slice.order(Order::Asc);
    let query =
        query.order_by(user::Column::Username, order.clone()).order_by(user::Column::Id, order);
    let users = query.limit(slice.rows).all(admin.kernel.db.reader());
    let users = search::run(&admin.kernel.db, &admin.author, search, users).await?;
    Ok(slice.page(users, |user| {
        paging::cursor("users", format_args!("{}\n{}", user.username, user.id))
    }))
}

pub(crate) async fn count(admin: &Admin, search: Option<&str>) -> Result<u64> {
    search::run(
        &admin.kernel.db,
        &admin.author,
        search,
        matching(admin, search)?.count(admin.kernel.db.reader()),
    )
    .await
}

/// Each word must occur somewhere, so that `ann lee` finds a first and a last name.
fn matching(admin: &Admin, search: Option<&str>) -> Result<Select<user::Entity>> {
    let columns = [
        user::Column::Username,
        user::Column::Email,
        user::Column::FirstName,
        user::Column::LastName,
    ];
    search.unwrap_or_default().split_whitespace().take(10).try_fold(people(), |query, word| {
        Ok(query.filter(search::any_contains(admin.kernel.db.backend(), &columns, word)?))
    })
}

impl Versioned for User {
    const TYPE: ObjectType = ObjectType::User;

    fn owner_id(&self) -> &str {
        &self.id
    }

    fn object_id(&self) -> String {
        self.id.clone()
    }

    fn revision(&self) -> i32 {
        self.revision
    }

    fn mailbox(&self) -> &'static str {
        "Profile"
    }

    fn is_deleted(&self) -> bool {
        false
    }

    fn snapshot(&self) -> Snapshot {
        history::snapshot_of(json!({
            "id": self.id,
            "username": self.username,
            "email": self.email,
            "emailVerified": self.email_verified,
            "firstName": self.first_name,
            "lastName": self.last_name,
            "enabled": self.enabled,
            "roles": self.all_roles(),
            "languages": self.languages,
            "mutedKinds": self.muted_kinds,
            "createdAt": clock::format(self.created_at),
        }))
    }

    fn stamp(&mut self, revision: i32, _change_seq: i64, now: Time) {
        self.revision = revision;
        self.updated_at = now;
    }
}
