//! Programs that the operator trusts to say which user they act for.

use std::sync::Arc;

use aws_lc_rs::{constant_time, hmac};
use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD};
use secrecy::ExposeSecret;

use super::SignIn;
use crate::{
    domain::users,
    kernel::{Kernel, access::Owner},
    platform::{
        encryption::fingerprint,
        error::{Error, Result},
        settings,
    },
};

/// A client whose password was right.
pub(crate) struct RpcClient<'a> {
    feature: &'a SignIn,
    kernel: &'a Kernel,
    settings: &'a settings::RpcClient,
}

impl<'a> RpcClient<'a> {
    pub(crate) fn sign_in(
        feature: &'a SignIn,
        kernel: &'a Kernel,
        id: &str,
        password: &str,
    ) -> Option<Self> {
        // Hashes are compared, so that the time taken does not give the length away either.
        let same = |a: &str, b: &str| {
            constant_time::verify_slices_are_equal(
                fingerprint(a).as_bytes(),
                fingerprint(b).as_bytes(),
            )
            .is_ok()
        };
        let known =
            kernel.settings.rpc.clients.iter().find(|client| {
                same(&client.id, id) & same(client.password.expose_secret(), password)
            });
        known.filter(|client| client.has_secrets()).map(|settings| Self {
            feature,
            kernel,
            settings,
        })
    }

    pub(crate) fn id(&self) -> &str {
        &self.settings.id
    }

    /// The user whom the request names, if `signature` covers that name and these very bytes.
    pub(crate) async fn act_for(&self, user: &str, body: &[u8], signature: &str) -> Result<Owner> {
        let key =
            hmac::Key::new(hmac::HMAC_SHA256, self.settings.secret.expose_secret().as_bytes());
        let signed = [user.as_bytes(), b":", body].concat();
        let tag = hex::decode(signature)
            .or_else(|_| BASE64_STANDARD_NO_PAD.decode(signature.trim_end_matches('=')));
        if !tag.is_ok_and(|tag| hmac::verify(&key, &signed, &tag).is_ok()) {
            return Err(Error::Forbidden(
                "X-Request-Sign is not the HMAC-SHA256 of `<user>:<body>`.".into(),
            ));
        }
        self.kernel.db.has_room()?;
        let found = users::named(self.kernel, user).await?.filter(|user| user.enabled);
        let user = found.ok_or_else(|| {
            Error::Forbidden("X-Request-User names no user, or more than one.".into())
        })?;
        self.feature.request_limit.take(&user.id)?;
        Ok(Owner::new(self.kernel, Arc::new(user)))
    }
}
