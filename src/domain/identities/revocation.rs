//! Ending a grant at its provider once we have erased it. It is a job, so an outage only delays it.

use std::sync::Arc;

use entity::{
    grant,
    identity::{self, Model as Identity},
    job::Model as Job,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Identities, REVOKE_GRANT, all_live};
use crate::{
    kernel::{
        Kernel,
        jobs::{self, MAX_ATTEMPTS},
        transaction::Tx,
    },
    platform::{
        encryption::fingerprint,
        error::{Error, Result},
    },
};

/// The job has no user, since it must outlast them.
#[derive(Serialize, Deserialize)]
struct Revocation {
    provider: String,
    /// A hash of the address.
    account: String,
    id: Uuid,
    /// Encrypted, in hex.
    token: String,
}

fn context(id: Uuid) -> String {
    format!("token to revoke\n{id}")
}

fn account_of(identity: &Identity) -> String {
    fingerprint(identity.identifier_key.as_deref().unwrap_or_default())
}

/// Before the identity's grant is deleted.
pub(super) async fn queue(tx: &mut Tx, identity: &Identity) -> Result<()> {
    let Some(provider) = identity.oauth_provider.clone() else { return Ok(()) };
    let key = (identity.user_id.clone(), identity.id);
    let Some(grant) = grant::Entity::find_by_id(key).one(&tx.db).await? else { return Ok(()) };
    let (keyring, id) = (&tx.kernel.keyring, identity.id);
    // A token whose key is lost must not keep the identity from being deleted.
    let Ok(token) =
        keyring.decrypt(&grant.refresh_token, &super::grant::context(&grant.user_id, id))
    else {
        return Ok(());
    };
    let token = hex::encode(keyring.encrypt(&token, &context(id))?);
    let revocation = Revocation { provider, account: account_of(identity), id, token };
    jobs::enqueue_with(tx, REVOKE_GRANT, None, &revocation, tx.now).await.map(drop)
}

/// Before a user's rows are deleted.
pub(crate) async fn revoke_grants_of(tx: &mut Tx, user_id: &str) -> Result<()> {
    for identity in all_live(&tx.db, user_id).await? {
        queue(tx, &identity).await?;
    }
    Ok(())
}

pub(super) async fn revoke_grant(feature: Arc<Identities>, kernel: Kernel, job: Job) -> Result<()> {
    let Revocation { provider, account, id, token } = jobs::payload(&job)?;
    // Google ends all of an account's grants at once, also one that was made since or by another user.
    let connected = identity::Entity::find()
        .filter(identity::Column::OauthProvider.eq(&provider))
        .filter(identity::Column::IdentifierKey.is_not_null());
    let is_in_use =
        connected.all(kernel.db.reader()).await?.iter().any(|one| account_of(one) == account);
    let token =
        hex::decode(token).ok().and_then(|token| kernel.keyring.decrypt(&token, &context(id)).ok());
    if let Some((client, token)) = feature.oauth.0.get(&provider).zip(token).filter(|_| !is_in_use)
        && client.revoke(&token).await.is_err()
        && job.attempts < MAX_ATTEMPTS
    {
        return Err(Error::Unavailable(anyhow::anyhow!(
            "{provider} did not take the end of a grant"
        )));
    }
    jobs::finish(kernel.db.writer(), [job.id]).await
}
