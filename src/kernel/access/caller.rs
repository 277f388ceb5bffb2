//! Who is calling, and the handles that prove what they may do.
//!
//! Each feature function takes the handle that it needs, and a handle comes only from the check
//! for it. So an API cannot reach data without that check.

use std::sync::Arc;

use entity::user::Model as User;
use sea_orm::{EntityTrait, Select};

use super::Token;
use crate::{
    kernel::{Kernel, transaction::Tx},
    platform::{
        error::{Error, Result},
        limits::request_budget::RequestBudget,
        settings::Settings,
        storage::Gathered,
    },
};

#[derive(Clone)]
pub(crate) struct Caller {
    kernel: Kernel,
    client: Arc<str>,
    token: Option<Arc<Token>>,
    /// As of the start of the request. None for a service account without a grant.
    user: Option<Arc<User>>,
}

/// A person acting on their own data, or a service account on its shared mailboxes and drafts.
#[derive(Clone)]
pub(crate) struct Owner {
    pub kernel: Kernel,
    user: Arc<User>,
}

/// Anyone with a token, reading what hangs off an object that they were given.
#[derive(Clone)]
pub(crate) struct Viewer {
    pub kernel: Kernel,
    user_id: Option<String>,
    is_admin: bool,
    is_notifier: bool,
}

/// May queue and cancel notifications. An admin is one too.
pub(crate) struct Notifier {
    pub kernel: Kernel,
    pub id: String,
    pub admin: Option<Admin>,
    /// Otherwise the admin role is all that makes them one.
    has_own_role: bool,
}

/// May lease deliveries, and so read secret links. An admin is not one.
pub(crate) struct Sender {
    pub kernel: Kernel,
}

/// May read the queue's counts: an admin or a sender.
pub(crate) struct OutboxWatcher {
    pub kernel: Kernel,
}

#[derive(Clone)]
pub(crate) struct Admin {
    pub kernel: Kernel,
    /// Whom the revisions that they cause name.
    pub author: String,
    /// None for the operator.
    caller: Option<Caller>,
}

/// Anybody at all, known only by their network address.
pub(crate) struct Visitor {
    pub kernel: Kernel,
    pub client: String,
}

impl OutboxWatcher {
    /// For the metrics and the command line, where no token is involved.
    pub(crate) fn operator(kernel: &Kernel) -> Self {
        Self { kernel: kernel.clone() }
    }
}

impl Admin {
    /// For the command line and for timers, where no token is involved.
    pub(crate) fn operator(kernel: &Kernel) -> Self {
        Self { kernel: kernel.clone(), author: "Postern".to_owned(), caller: None }
    }

    pub(crate) fn viewer(&self) -> Viewer {
        Viewer { kernel: self.kernel.clone(), user_id: None, is_admin: true, is_notifier: false }
    }

    /// Whom the audit log names.
    pub(crate) fn actor(&self) -> &str {
        let Some(caller) = &self.caller else { return "operator" };
        let client_id = || caller.token.as_ref()?.client_id();
        caller.user.as_deref().map(User::actor).or_else(client_id).unwrap_or_default()
    }

    /// Before any change. A token keeps a role that its holder has lost, and could grant it again.
    pub(crate) async fn confirm(&self) -> Result<()> {
        let Some(caller) = &self.caller else { return Ok(()) };
        let (id, settings) = (&caller.token()?.subject, &self.kernel.settings.keycloak);
        let role = &settings.roles.admin;
        let holds = async {
            let Some(keycloak) = &self.kernel.keycloak else {
                // The profile follows the newest token.
                let is_newer = |user: &&User| {
                    caller
                        .session()
                        .is_some_and(|(_, session)| user.profile_at > session.profile.as_of)
                };
                return Ok(caller
                    .user
                    .as_deref()
                    .filter(is_newer)
                    .is_none_or(|user| user.all_roles().contains(&role)));
            };
            match &settings.audience {
                _ if keycloak.roles_of(id).await?.contains(role) => Ok(true),
                Some(client) if keycloak.sees_clients().await? => {
                    keycloak.has_client_role(id, client, role).await
                }
                // Without `view-clients`, a client's roles show only in tokens.
                Some(_) => match caller
                    .session()
                    .map(|(_, session)| &session.profile)
                    .filter(|told| told.client_id.is_none())
                {
                    Some(told) if told.client_roles.iter().flatten().all(|held| held != role) => {
                        Ok(false)
                    }
                    told => {
                        let issued = told.map_or(
                            self.kernel.clock.now() - chrono::TimeDelta::minutes(5),
                            |told| told.as_of,
                        );
                        Ok(!keycloak.may_have_lost_a_role(id, issued.timestamp_millis()).await?)
                    }
                },
                None => Ok(false),
            }
        };
        match holds.await {
            Ok(true) => Ok(()),
            Err(error) if !crate::clients::keycloak::is_no_such_user(&error) => Err(error),
            _ => Err(Error::Forbidden(format!("You no longer have the role {role}."))),
        }
    }
}

impl Notifier {
    /// See [`Admin::confirm`].
    pub(crate) async fn confirm(&self) -> Result<()> {
        match self.admin.as_ref().filter(|_| !self.has_own_role) {
            Some(admin) => admin.confirm().await,
            None => Ok(()),
        }
    }
}

impl Caller {
    pub(crate) fn new(
        kernel: &Kernel,
        client: &str,
        token: Option<Arc<Token>>,
        user: Option<Arc<User>>,
    ) -> Self {
        Self { kernel: kernel.clone(), client: client.into(), token, user }
    }

    /// The same caller, whose reads count against a request's budget.
    /// One that reads only the caller's own data may do so on a replica.
    pub(crate) fn within(mut self, budget: Arc<RequestBudget>, is_personal: bool) -> Self {
        let db = self.kernel.db.within(budget);
        self.kernel.db = Arc::new(match self.user.as_ref().filter(|_| is_personal) {
            Some(user) => db.with_replicas_for(user),
            None => db,
        });
        self
    }

    pub(crate) fn visitor(&self) -> Visitor {
        Visitor { kernel: self.kernel.clone(), client: self.client.to_string() }
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.kernel.settings
    }

    pub(crate) fn subject(&self) -> Option<&str> {
        Some(&self.token.as_ref()?.subject)
    }

    /// Changes when the database may have been replaced by a copy that is behind.
    pub(crate) fn database_generation(&self) -> u64 {
        self.kernel.db.generation()
    }

    /// A person's row and roles, which together decide what they can see.
    pub(crate) fn user_and_roles(&self) -> Option<(&User, &[String])> {
        Some((self.user.as_deref()?, &self.token.as_ref()?.roles))
    }

    /// None for a service account, which owns nothing.
    pub(crate) fn person(&self) -> Result<Option<Owner>> {
        Ok(self.mail_user()?.filter(|owner| owner.user.client_id.is_none()))
    }

    pub(crate) fn owner(&self) -> Result<Owner> {
        self.person()?.ok_or_else(owns_nothing)
    }

    /// For mail and drafts: a person, or a service account with a grant.
    pub(crate) fn mail_user(&self) -> Result<Option<Owner>> {
        self.token()?;
        Ok(self.user.clone().map(|user| Owner::new(&self.kernel, user)))
    }

    pub(crate) fn mail_owner(&self) -> Result<Owner> {
        self.mail_user()?.ok_or_else(owns_nothing)
    }

    /// None for one without a grant.
    pub(crate) fn service_account(&self) -> Result<Option<Owner>> {
        self.token()?
            .client_id()
            .ok_or_else(|| Error::Forbidden("This is for service accounts.".into()))?;
        self.mail_user()
    }

    pub(crate) fn viewer(&self) -> Result<Viewer> {
        let (held, names) = (&self.token()?.roles, &self.settings().keycloak.roles);
        let user_id = self.user.as_ref().map(|user| user.id.clone());
        Ok(Viewer {
            kernel: self.kernel.clone(),
            user_id,
            is_admin: held.contains(&names.admin),
            is_notifier: held.contains(&names.notifier),
        })
    }

    pub(crate) fn notifier(&self) -> Result<Notifier> {
        let names = &self.settings().keycloak.roles;
        self.require(&[&names.admin, &names.notifier])?;
        Ok(Notifier {
            kernel: self.kernel.clone(),
            id: self.token()?.subject.clone(),
            admin: self.admin().ok(),
            has_own_role: self.require(&[&names.notifier]).is_ok(),
        })
    }

    pub(crate) fn sender(&self) -> Result<Sender> {
        self.require(&[&self.settings().keycloak.roles.sender])?;
        Ok(Sender { kernel: self.kernel.clone() })
    }

    pub(crate) fn outbox_watcher(&self) -> Result<OutboxWatcher> {
        let names = &self.settings().keycloak.roles;
        self.require(&[&names.admin, &names.sender])?;
        Ok(OutboxWatcher { kernel: self.kernel.clone() })
    }

    pub(crate) fn admin(&self) -> Result<Admin> {
        self.require(&[&self.settings().keycloak.roles.admin])?;
        let author = self.user.as_deref().map_or_else(|| "A service account".to_owned(), author);
        Ok(Admin { kernel: self.kernel.clone(), author, caller: Some(self.clone()) })
    }

    /// None without a token.
    pub(crate) fn session(&self) -> Option<(&Kernel, &super::Session)> {
        Some((&self.kernel, &self.token.as_ref()?.session))
    }

    pub(crate) fn shown_token(&self) -> Option<&Token> {
        self.token.as_deref()
    }

    pub(crate) fn into_parts(self) -> (Kernel, Arc<str>, Option<Arc<Token>>) {
        (self.kernel, self.client, self.token)
    }

    fn token(&self) -> Result<&Token> {
        self.token.as_deref().ok_or_else(no_token)
    }

    fn require(&self, any_of: &[&str]) -> Result<()> {
        if self.token()?.roles.iter().any(|role| any_of.contains(&role.as_str())) {
            return Ok(());
        }
        Err(Error::Forbidden(format!("This needs the role {}.", any_of.join(" or "))))
    }
}

impl Owner {
    pub(crate) fn new(kernel: &Kernel, user: Arc<User>) -> Self {
        Self { kernel: kernel.clone(), user }
    }

    pub(crate) fn id(&self) -> &str {
        &self.user.id
    }

    /// As of the start of the request.
    pub(crate) fn user(&self) -> &Arc<User> {
        &self.user
    }

    pub(crate) fn viewer(&self) -> Viewer {
        Viewer {
            kernel: self.kernel.clone(),
            user_id: Some(self.user.id.clone()),
            is_admin: false,
            is_notifier: false,
        }
    }

    /// Starts a write in the owner's name, and returns their row as it stands under the lock.
    pub(crate) async fn begin(&self) -> Result<(Tx, User)> {
        let mut tx = Tx::begin(&self.kernel).await?;
        let user = tx.lock_user(self.id()).await?;
        let user = user.ok_or_else(Error::erased)?;
        tx.author = author(&user);
        Ok((tx, user))
    }

    /// See [`Tx::unlocked`].
    pub(crate) fn begin_unlocked(&self) -> Tx<Gathered> {
        let mut tx = Tx::unlocked(&self.kernel, &self.user);
        tx.author = author(&self.user);
        tx
    }

    /// As [`Self::begin`], for a write that starts from one row of the owner's.
    pub(crate) async fn begin_with<E: EntityTrait>(
        &self,
        row: Select<E>,
    ) -> Result<(Tx, Option<E::Model>)> {
        let mut tx = Tx::begin(&self.kernel).await?;
        tx.author = author(&self.user);
        let found = tx.lock_user_with(self.id(), row).await?;
        Ok((tx, found))
    }
}

impl Viewer {
    pub(crate) fn is(&self, user_id: &str) -> bool {
        self.user_id.as_deref() == Some(user_id)
    }

    /// A notifier sees where the notifications that they are handed go, and nothing else of the user.
    pub(crate) fn sees_deliveries_of(&self, user_id: Option<&str>) -> bool {
        self.is_admin || self.is_notifier || user_id.is_some_and(|id| self.is(id))
    }

    /// A profile and its identities are open to their owner and to admins. Drafts never are.
    pub(crate) fn sees_profile_of(&self, user_id: &str) -> bool {
        self.is_admin || self.is(user_id)
    }
}

fn owns_nothing() -> Error {
    Error::Forbidden("A service account has no data of its own.".into())
}

pub(crate) fn no_token() -> Error {
    Error::Unauthenticated("Sign in, and send the token as `Authorization: Bearer …`.".into())
}

/// How revisions name the user.
pub(super) fn author(user: &User) -> String {
    match &user.email {
        Some(email) => format!("{} <{email}>", user.display_name()),
        None => user.display_name(),
    }
}
