//! Managing users, in Keycloak and here.

use std::pin::Pin;

use async_graphql::{Context, ID, InputObject, Object, Result, SimpleObject};
use serde_json::json;

use super::UserPayload;
use crate::{
    api::graphql::schema::{
        audit, caller,
        errors::{DeletePayload, UserError, settle},
    },
    clients::keycloak::Fields,
    domain::{
        provisioning,
        users::{self, NewUser, Summary, UserChanges},
    },
    kernel::access::Admin,
    platform::{error, error::Error, validation},
};

#[derive(Default)]
pub(crate) struct UserAdminMutation;

#[Object]
impl UserAdminMutation {
    /// For an admin: creates the user in Keycloak, assigns roles and queues provisioning.
    async fn user_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The new user.")] input: UserCreateInput,
    ) -> Result<UserPayload> {
        let (admin, roles) = (caller(ctx)?.admin()?, input.roles.clone());
        let created = users::create(&admin, input.into()).await;
        if let Ok(user) = &created {
            audit::record(
                ctx,
                &admin,
                Some(&user.username),
                json!({ "id": user.id, "roles": roles }),
            )
            .await?;
        }
        UserPayload::new(created)
    }

    /// For an admin: changes the user in Keycloak. Disabling them also ends their sessions.
    async fn user_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
        #[graphql(desc = "What to change.")] input: UserUpdateInput,
    ) -> Result<UserPayload> {
        let given = [
            ("email", &input.email),
            ("firstName", &input.first_name),
            ("lastName", &input.last_name),
        ];
        let fields: Vec<&str> =
            given.into_iter().filter(|(_, value)| value.is_some()).map(|(name, _)| name).collect();
        let roles = |given: &Option<Vec<String>>| {
            given.iter().flatten().take(100).map(|role| validation::tidy(role)).collect::<Vec<_>>()
        };
        let detail = json!({ "fields": fields, "enabled": input.enabled, "addRoles": roles(&input.add_roles), "removeRoles": roles(&input.remove_roles) });
        let admin = caller(ctx)?.admin()?;
        UserPayload::new(
            audited(ctx, &admin, &id, detail, Box::pin(users::update(&admin, &id, input.into())))
                .await,
        )
    }

    /// For an admin: further addresses in the site's domain for the user's local identity.
    async fn user_set_aliases(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
        #[graphql(desc = "The whole list. None may be another user's.")] addresses: Vec<String>,
    ) -> Result<UserPayload> {
        let admin = caller(ctx)?.admin()?;
        let work = users::set_aliases(&admin, &id, &addresses);
        UserPayload::new(
            audited(ctx, &admin, &id, json!({ "count": addresses.len() }), Box::pin(work)).await,
        )
    }

    /// For an admin: gives the user's local identity another address, which may be that of a user who is gone.
    async fn user_set_local_address(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
        #[graphql(desc = "In the site's domain.")] address: String,
    ) -> Result<UserPayload> {
        let admin = caller(ctx)?.admin()?;
        let work = users::set_local_address(&admin, &id, &address);
        UserPayload::new(
            audited(
                ctx,
                &admin,
                &id,
                json!({ "address": validation::tidy(&address) }),
                Box::pin(work),
            )
            .await,
        )
    }

    /// For an admin: mails a new invitation to a user who has no password yet. Earlier links stop working.
    async fn user_invite(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
    ) -> Result<UserPayload> {
        let admin = caller(ctx)?.admin()?;
        let work = users::invite_again(&admin, &id);
        UserPayload::new(audited(ctx, &admin, &id, json!({}), Box::pin(work)).await)
    }

    /// For an admin: removes the user from Keycloak and erases all their data.
    async fn user_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
    ) -> Result<DeletePayload> {
        let admin = caller(ctx)?.admin()?;
        let work = users::delete(&admin, &id);
        DeletePayload::new(audited(ctx, &admin, &id, json!({}), Box::pin(work)).await)
    }

    /// For an admin: brings every user in line with Keycloak. One who is gone from it is disabled.
    async fn users_sync(
        &self,
        ctx: &Context<'_>,
        #[graphql(default, desc = "Only counts.")] dry_run: bool,
    ) -> Result<UsersSyncPayload> {
        let admin = caller(ctx)?.admin()?;
        let (summary, user_errors) = settle(users::sync(&admin, dry_run, |_, _| {}).await)?;
        let Summary { created, updated, disabled, unchanged } = summary.unwrap_or_default();
        if user_errors.is_empty() {
            audit::record(ctx, &admin, None, json!({ "dryRun": dry_run, "created": created, "updated": updated, "disabled": disabled })).await?;
        }
        Ok(UsersSyncPayload { created, updated, disabled, unchanged, user_errors })
    }

    /// For an admin: queues FAILED provisioning again.
    async fn user_retry_provisioning(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
    ) -> Result<UserPayload> {
        let admin = caller(ctx)?.admin()?;
        let work = provisioning::retry_provisioning(&admin, &id);
        UserPayload::new(audited(ctx, &admin, &id, json!({}), Box::pin(work)).await)
    }
}

/// A change that fails may have been made in part at Keycloak, so it is logged too, and marked.
async fn audited<T>(
    ctx: &Context<'_>,
    admin: &Admin,
    id: &str,
    mut detail: serde_json::Value,
    work: Pin<Box<impl Future<Output = error::Result<T>>>>,
) -> error::Result<T> {
    let (mut name, result) = (users::name_of_person(admin, id).await?, work.await);
    // The change may be how we came to know them.
    if name == id {
        name = users::name_of_person(admin, id).await?;
    }
    detail["id"] = validation::tidy(id).into();
    match &result {
        Err(Error::Forbidden(_)) => return result,
        Err(error) => {
            detail["failed"] = error.reason().map_or(error.code().into(), |why| why.name).into();
        }
        Ok(_) => {}
    }
    audit::record(ctx, admin, Some(&name), detail).await?;
    result
}

/// A user to create.
#[derive(InputObject)]
struct UserCreateInput {
    /// Keycloak stores it in lower case.
    username: String,
    /// Keycloak stores it in lower case.
    email: String,
    /// Whether you vouch for the address.
    #[graphql(default)]
    email_verified: bool,
    /// By default, Keycloak asks a user without both names for them at sign-in.
    first_name: Option<String>,
    /// Their family name.
    last_name: Option<String>,
    /// Without one, the user is mailed a link to choose it.
    #[graphql(secret)]
    password: Option<String>,
    /// Names from `roles`.
    roles: Option<Vec<String>>,
    /// BCP 47 tags, preferred first.
    languages: Option<Vec<String>>,
}

impl From<UserCreateInput> for NewUser {
    fn from(input: UserCreateInput) -> Self {
        let UserCreateInput {
            username,
            email,
            email_verified,
            first_name,
            last_name,
            password,
            roles,
            languages,
        } = input;
        Self {
            fields: Fields {
                username: Some(username),
                email: Some(email),
                email_verified: Some(email_verified),
                first_name,
                last_name,
                enabled: None,
            },
            password: password.map(Into::into),
            roles: roles.unwrap_or_default(),
            languages: languages.unwrap_or_default(),
        }
    }
}

/// An omitted field stays.
#[derive(InputObject)]
struct UserUpdateInput {
    /// A new address counts as not verified.
    email: Option<String>,
    /// Their given name.
    first_name: Option<String>,
    /// Their family name.
    last_name: Option<String>,
    /// False refuses their tokens and keeps their data.
    enabled: Option<bool>,
    /// Realm roles to grant.
    add_roles: Option<Vec<String>>,
    /// Realm roles to take away.
    remove_roles: Option<Vec<String>>,
}

impl From<UserUpdateInput> for UserChanges {
    fn from(input: UserUpdateInput) -> Self {
        let UserUpdateInput { email, first_name, last_name, enabled, add_roles, remove_roles } =
            input;
        let fields = Fields { email, first_name, last_name, enabled, ..Fields::default() };
        Self {
            fields,
            add_roles: add_roles.unwrap_or_default(),
            remove_roles: remove_roles.unwrap_or_default(),
        }
    }
}

/// What a sync did, or would do, counted in users.
#[derive(SimpleObject)]
struct UsersSyncPayload {
    /// New to us.
    created: u32,
    /// Changed in Keycloak.
    updated: u32,
    /// Disabled in Keycloak, or gone from it.
    disabled: u32,
    /// Already in line.
    unchanged: u32,
    /// Empty on success.
    user_errors: Vec<UserError>,
}
