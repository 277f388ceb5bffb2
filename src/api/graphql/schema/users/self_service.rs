//! The mutations that need no token.

use async_graphql::{Context, InputObject, Object, Result};

use crate::{
    api::graphql::schema::{caller, errors::Acknowledgement},
    clients::keycloak::Fields,
    domain::self_service,
};

#[derive(Default)]
pub(crate) struct SelfServiceMutation;

#[Object]
impl SelfServiceMutation {
    /// Mails a link with which to sign up. Needs no token. The reply is the same whether or not the address has an account.
    async fn signup_request(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Where the link goes.")] email: String,
        #[graphql(desc = "BCP 47 tags for the mail and the new user, preferred first.")] languages: Option<Vec<String>>,
    ) -> Result<Acknowledgement> {
        Acknowledgement::new(
            self_service::request_signup(
                &caller(ctx)?.visitor(),
                &email,
                &languages.unwrap_or_default(),
            )
            .await,
        )
    }

    /// Creates the account. Needs no token. A refusal does not use up the link.
    async fn signup_complete(
        &self,
        ctx: &Context<'_>,
        #[graphql(secret, desc = "From the link's fragment.")] token: String,
        #[graphql(desc = "The new account.")] input: SignupInput,
    ) -> Result<Acknowledgement> {
        let SignupInput { username, password, first_name, last_name } = input;
        let fields =
            Fields { username: Some(username), first_name, last_name, ..Fields::default() };
        Acknowledgement::new(
            self_service::complete_signup(&caller(ctx)?.visitor(), &token, fields, password.into())
                .await,
        )
    }

    /// Mails a link with which to choose a password. Needs no token. The reply is the same whether or not the address has an account.
    async fn credential_reset_request(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account's verified address.")] email: String,
    ) -> Result<Acknowledgement> {
        Acknowledgement::new(self_service::request_reset(&caller(ctx)?.visitor(), &email).await)
    }

    /// Sets the password and ends the account's sessions. Needs no token. A refusal does not use up the link.
    async fn credential_reset_complete(
        &self,
        ctx: &Context<'_>,
        #[graphql(secret, desc = "From the link's fragment.")] token: String,
        #[graphql(secret, desc = "It must meet the realm's password policy.")] password: String,
    ) -> Result<Acknowledgement> {
        Acknowledgement::new(
            self_service::complete_reset(&caller(ctx)?.visitor(), &token, password.into()).await,
        )
    }
}

/// What a person chooses when they sign up.
#[derive(InputObject)]
struct SignupInput {
    /// Keycloak stores it in lower case.
    username: String,
    /// It must meet the realm's password policy.
    #[graphql(secret)]
    password: String,
    /// By default, Keycloak asks a user without both names for them at sign-in.
    first_name: Option<String>,
    /// Their family name.
    last_name: Option<String>,
}
