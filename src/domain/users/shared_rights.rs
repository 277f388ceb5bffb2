//! Making sure of a grant that follows a role, for work that no fresh token vouches for.

use chrono::TimeDelta;
use entity::{
    identity::{Model as Identity, Rights},
    user::Model as User,
};

use super::{profile::Welcome, sync};
use crate::{domain::identities, kernel::Kernel, platform::error::Result};

const FRESH_FOR: TimeDelta = TimeDelta::minutes(1);
/// Without the Admin API nothing can be asked, and roles count for so long after the last token.
const TRUSTED_FOR: TimeDelta = TimeDelta::minutes(15);

/// The identity with the rights that its user has by Keycloak's word of the last minute.
pub(crate) async fn with_confirmed_rights(
    kernel: &Kernel,
    user: &User,
    identity: Identity,
) -> Result<Identity> {
    let (db, now) = (kernel.db.reader(), kernel.clock.now());
    let good_until = match kernel.keycloak {
        Some(_) => user.profile_at + FRESH_FOR,
        None => user.token_expires_at.unwrap_or(user.profile_at) + TRUSTED_FOR,
    };
    if !identity.is_shared() || now < good_until {
        return Ok(identity);
    }
    let lasting = identities::rights_without_roles(db, user, identity.id).await?;
    // No event tells of a service account that is deleted with its client.
    if kernel.keycloak.is_none() || (lasting == identity.rights() && user.client_id.is_none()) {
        return Ok(Identity { rights: Some(Rights(lasting)), ..identity });
    }
    Box::pin(sync::refresh(kernel, &user.id, Welcome::InboxOnly)).await?;
    let present = identities::find(db, &user.id, &identity.id.to_string()).await?;
    Ok(present.unwrap_or(Identity { rights: None, ..identity }))
}
