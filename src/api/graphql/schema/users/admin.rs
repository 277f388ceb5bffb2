//! Managing users, in Keycloak and here.

use async_graphql::{Context, ID, InputObject, Object, Result, SimpleObject};

use super::UserPayload;
use crate::{
    api::graphql::schema::{
        caller,
        errors::{DeletePayload, UserError, settle},
    },
    clients::keycloak::Fields,
    domain::{
        provisioning,
        users::{self, NewUser, Summary, UserChanges},
    },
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
        UserPayload::new(users::create(&caller(ctx)?.admin()?, input.into()).await)
    }

    /// For an admin: changes the user in Keycloak. Disabling them also ends their sessions.
    async fn user_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
        #[graphql(desc = "What to change.")] input: UserUpdateInput,
    ) -> Result<UserPayload> {
        UserPayload::new(users::update(&caller(ctx)?.admin()?, &id, input.into()).await)
    }

    /// For an admin: further addresses in the site's domain for the user's local identity.
    async fn user_set_aliases(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
        #[graphql(desc = "The whole list. None may be another user's.")] addresses: Vec<String>,
    ) -> Result<UserPayload> {
        UserPayload::new(users::set_aliases(&caller(ctx)?.admin()?, &id, &addresses).await)
    }

    /// For an admin: gives the user's local identity another address, which may be that of a user who is gone.
    async fn user_set_local_address(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
        #[graphql(desc = "In the site's domain.")] address: String,
    ) -> Result<UserPayload> {
        UserPayload::new(users::set_local_address(&caller(ctx)?.admin()?, &id, &address).await)
    }

    /// For an admin: mails a new invitation to a user who has no password yet. Earlier links stop working.
    async fn user_invite(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
    ) -> Result<UserPayload> {
        UserPayload::new(users::invite_again(&caller(ctx)?.admin()?, &id).await)
    }

    /// For an admin: removes the user from Keycloak and erases all their data.
    async fn user_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
    ) -> Result<DeletePayload> {
        DeletePayload::new(users::delete(&caller(ctx)?.admin()?, &id).await)
    }

    /// For an admin: brings every user in line with Keycloak. One who is gone from it is disabled.
    async fn users_sync(
        &self,
        ctx: &Context<'_>,
        #[graphql(default, desc = "Only counts.")] dry_run: bool,
    ) -> Result<UsersSyncPayload> {
        let (summary, user_errors) =
            settle(users::sync(&caller(ctx)?.admin()?, dry_run, |_, _| {}).await)?;
        let Summary { created, updated, disabled, unchanged } = summary.unwrap_or_default();
        Ok(UsersSyncPayload { created, updated, disabled, unchanged, user_errors })
    }

    /// For an admin: queues FAILED provisioning again.
    async fn user_retry_provisioning(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's id.")] id: ID,
    ) -> Result<UserPayload> {
        UserPayload::new(provisioning::retry_provisioning(&caller(ctx)?.admin()?, &id).await)
    }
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
