//! Web Push: telling a browser of new mail and notifications while the app is closed.

mod delivery;
mod feature;
mod vapid;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use entity::push_subscription::{Column, Entity, Model as Row};
pub(crate) use feature::Push;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, SelectExt};
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;
pub(crate) use vapid::public_key;
use web_push_native::{Auth, p256::PublicKey};

use crate::{
    domain::{mail::Account, users, watches},
    kernel::access::{Caller, Owner, no_token},
    platform::{
        encryption::fingerprint,
        error::{Code, Result, UserError, reason},
        storage::rows,
    },
};

/// Past this, a user's oldest makes room.
const MOST_A_USER: usize = 20;

/// As a browser's `PushSubscription` gives it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Recipient {
    pub endpoint: String,
    pub p256dh: String,
    pub auth: String,
}

impl Recipient {
    fn keys(&self) -> Result<(PublicKey, Auth), UserError> {
        let bytes = |text: &str| {
            BASE64.decode(text.trim_end_matches('=').replace('+', "-").replace('/', "_")).ok()
        };
        let invalid = |field| {
            Code::Invalid.at(
                field,
                reason!(
                    PUSH_KEY_INVALID,
                    "Expected the key that the browser's subscription gives, in base64url."
                ),
            )
        };
        let public = bytes(&self.p256dh).and_then(|bytes| PublicKey::from_sec1_bytes(&bytes).ok());
        let auth = bytes(&self.auth).and_then(|bytes| <[u8; 16]>::try_from(bytes).ok());
        Ok((public.ok_or_else(|| invalid("p256dh"))?, auth.ok_or_else(|| invalid("auth"))?.into()))
    }
}

fn context(id: Uuid) -> String {
    format!("push\n{id}")
}

/// It takes the endpoint from whoever had it, and lasts as long as the caller's session.
pub(crate) async fn subscribe(feature: &Push, caller: &Caller, recipient: Recipient) -> Result<()> {
    let (owner, (kernel, session)) = (caller.owner()?, caller.session().ok_or_else(no_token)?);
    recipient.keys()?;
    let refused = |why| {
        Code::Invalid.at(
            "endpoint",
            reason!(URL_NOT_ALLOWED, "Postern cannot post to this address. {detail}", detail = why),
        )
    };
    feature.http.accept(&recipient.endpoint).await.map_err(refused)?;
    let mut begun = Vec::new();
    if !Entity::find().filter(Column::UserId.eq(owner.id())).exists(kernel.db.reader()).await? {
        let accounts = Account::watchable(&feature.mail, &owner).await?.into_iter();
        let looks: Vec<_> = accounts.map(|account| watches::from_now(kernel, account)).collect();
        begun = futures_util::future::try_join_all(looks).await?;
    }

    let (mut tx, _) = owner.begin().await?;
    // A logout during the wait for the mail servers would have missed it.
    users::sessions::require_open(&tx, session).await?;
    let endpoint_digest = digest_of(&recipient.endpoint);
    tx.lock_name(&endpoint_digest).await?;
    let known =
        Entity::find().filter(Column::EndpointDigest.eq(&endpoint_digest)).one(&tx.db).await?;
    Entity::delete_many().filter(Column::EndpointDigest.eq(&endpoint_digest)).exec(&tx.db).await?;
    let others = Entity::find()
        .filter(Column::UserId.eq(owner.id()))
        .order_by_desc(Column::IssuedAt)
        .all(&tx.db)
        .await?;
    for old in others.iter().skip(MOST_A_USER - 1) {
        Entity::delete_by_id(old.id).exec(&tx.db).await?;
    }
    // Pushes that are queued name it by its id, which only its own user's may go on doing.
    let id = known
        .filter(|known| known.user_id == owner.id())
        .map_or_else(Uuid::now_v7, |known| known.id);
    let [session_digest, sign_in_digest, ..] = session.digests.clone();
    let recipient =
        Some(kernel.keyring.encrypt(&json!(recipient).to_string().into(), &context(id))?);
    let row = Row {
        id,
        user_id: owner.id().to_owned(),
        endpoint_digest,
        recipient,
        session_digest,
        sign_in_digest,
        issued_at: session.profile.as_of,
    };
    rows::insert(&tx.db, [row]).await?;
    for watch in begun {
        watches::begin(&mut tx, watch).await?;
    }
    tx.commit().await
}

pub(crate) async fn unsubscribe(owner: &Owner, endpoint: &str) -> Result<()> {
    let own = Entity::delete_many().filter(Column::UserId.eq(owner.id()));
    own.filter(Column::EndpointDigest.eq(digest_of(endpoint)))
        .exec(owner.kernel.db.writer())
        .await?;
    Ok(())
}

fn digest_of(endpoint: &str) -> String {
    fingerprint(&format!("push endpoint:{}", endpoint.trim()))
}
