//! Links to one file of one user, for where a browser sends no token.
//!
//! A link stands for the session that asked for it, so it ends with a logout as a token does.

use std::sync::Arc;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use secrecy::ExposeSecret;
use serde_json::json;

use super::SignIn;
use crate::{
    domain::users,
    kernel::{
        Kernel,
        access::{Caller, Owner, Profile, Session, no_token},
    },
    platform::{
        clock::Time,
        error::{Error, Result},
        storage::signals::Topic,
    },
};

/// For so many seconds a link stays the same, so that a browser can cache its file.
const WINDOW: i64 = 300;
/// It works for at least so many after it was given out.
const LIFE: i64 = 600;
/// With a longer token in it, proxies would refuse the link.
const CARRIED_BYTES: usize = 4000;

/// `file` is safe in a URL's path.
pub(crate) fn link_to(caller: &Caller, file: &str) -> Result<String> {
    let (kernel, session) = caller.session().ok_or_else(no_token)?;
    let window = kernel.clock.now().timestamp() / WINDOW * WINDOW;
    // Only a logout after this time ends the link. One before it would have ended the token.
    let issued = window.max(session.profile.as_of.timestamp());
    let claims = BASE64.encode(
        json!([session.profile.id, session.digests[..2], issued, window + WINDOW + LIFE])
            .to_string(),
    );
    let signature = BASE64.encode(kernel.keyring.sign(&signed(file, &claims)));
    // Another node may get the link, and has then never seen the token that opens the store.
    let is_needed = kernel.store_takes_tokens()
        && kernel.db.backend() == sea_orm::DbBackend::Postgres
        && !file.contains('.');
    let token = caller
        .shown_token()
        .filter(|token| is_needed && token.bearer.expose_secret().len() < CARRIED_BYTES);
    let mut carried = String::new();
    if let Some(token) = token {
        let encrypted = kernel.keyring.encrypt(&token.bearer, &carried_for(&session.profile.id))?;
        carried = format!(".{}", BASE64.encode(token.for_links.get_or_init(|| encrypted)));
    }
    // In the query, which proxies can leave out of their logs.
    Ok(kernel
        .settings
        .public_link(&format!("/files/{file}?signature={claims}.{signature}{carried}")))
}

fn carried_for(user_id: &str) -> String {
    format!("token in a link\n{user_id}")
}

/// One that has expired is of no use, and no fault of the link's.
async fn note_carried_token(
    feature: &SignIn,
    kernel: &Kernel,
    user_id: &str,
    text: &str,
) -> Option<()> {
    let bearer = kernel.keyring.decrypt(&BASE64.decode(text).ok()?, &carried_for(user_id)).ok()?;
    let token = feature.verifier.verify(bearer.expose_secret(), kernel.clock.now()).await.ok()?;
    kernel.live_tokens.note(&token);
    Some(())
}

fn signed(file: &str, claims: &str) -> String {
    format!("file\n{file}\n{claims}")
}

/// The file's owner, their session, and the seconds that the link has left. The handle is for that file alone.
pub(crate) async fn open_link(
    feature: &SignIn,
    kernel: &Kernel,
    file: &str,
    proof: &str,
    client: &str,
) -> Result<(Owner, Session, i64)> {
    let mut parts = proof.splitn(3, '.');
    let (signed_part, carried) = (parts.next().zip(parts.next()), parts.next());
    let read = || -> Option<(String, [String; 2], i64, i64)> {
        let (claims, signature) = signed_part?;
        kernel
            .keyring
            .has_signed(&signed(file, claims), &BASE64.decode(signature).ok()?)
            .then_some(())?;
        serde_json::from_slice(&BASE64.decode(claims).ok()?).ok()
    };
    let ended =
        || Error::Forbidden("This link has expired or is not valid. Load the page again.".into());
    let Some((id, digests, issued, expiry)) = read() else {
        return Err(super::count_anonymous(feature, client).err().unwrap_or_else(ended));
    };
    let left =
        Some(expiry - kernel.clock.now().timestamp()).filter(|left| *left > 0).ok_or_else(ended)?;
    kernel.db.has_room()?;
    feature.request_limit.take(&format!("files:{id}"))?;
    let profile = Profile {
        id,
        as_of: Time::from_timestamp(issued, 0).ok_or_else(ended)?,
        ..Profile::default()
    };
    let session = Session::with_digests(digests, profile);
    let user = users::with_access(kernel, &session).await?.ok_or_else(ended)?;
    if let Some(carried) = carried {
        note_carried_token(feature, kernel, &user.id, carried).await;
    }
    Ok((Owner::new(kernel, Arc::new(user)), session, left))
}

/// Returns when a signal shows that this session has ended, for a download that is under way.
pub(crate) async fn until_logged_out(kernel: Kernel, session: Session) {
    let [mut own, mut any] = [Topic::access(&session.profile.id), Topic::any_access()]
        .map(|topic| kernel.signals.listen(topic));
    loop {
        tokio::select! {
            () = own.raised() => {}
            () = any.raised() => {}
        }
        if let Ok(None) = users::with_access(&kernel, &session).await {
            return;
        }
    }
}
