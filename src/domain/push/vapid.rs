//! The key by which push services know the site (RFC 8292). It is made when it is first asked for.

use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING as P256, EcdsaKeyPair, KeyPair};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use chrono::TimeDelta;
use entity::site_secret::{Entity, Model};
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use sea_orm::EntityTrait;
use secrecy::ExposeSecret;
use serde_json::json;
use url::Url;

use crate::{
    kernel::{Kernel, access::Viewer},
    platform::{
        error::{Error, Result},
        storage::rows,
    },
};

pub(super) const NAME: &str = "vapid";

/// In PKCS #8.
async fn private_key(kernel: &Kernel) -> Result<Vec<u8>> {
    loop {
        if let Some(row) = Entity::find_by_id(NAME).one(kernel.db.reader()).await? {
            let text = kernel.keyring.decrypt(&row.secret.unwrap_or_default(), NAME)?;
            return BASE64.decode(text.expose_secret()).map_err(Error::internal);
        }
        let made = EcdsaKeyPair::generate(&P256)
            .and_then(|pair| pair.to_pkcs8v1())
            .map_err(Error::internal)?;
        let secret = Some(kernel.keyring.encrypt(&BASE64.encode(made).into(), NAME)?);
        rows::insert_if_new(kernel.db.writer(), Model { name: NAME.to_owned(), secret }).await?;
    }
}

fn public_half(private: &[u8]) -> Result<String> {
    Ok(BASE64
        .encode(EcdsaKeyPair::from_pkcs8(&P256, private).map_err(Error::internal)?.public_key()))
}

pub(crate) async fn public_key(viewer: &Viewer) -> Result<String> {
    public_half(&private_key(&viewer.kernel).await?)
}

/// The value of the header `Authorization`.
pub(super) async fn authorization(kernel: &Kernel, endpoint: &Url) -> Result<String> {
    let claims = json!({
        "aud": endpoint.origin().ascii_serialization(),
        "exp": (kernel.clock.now() + TimeDelta::hours(12)).timestamp(),
        "sub": format!("mailto:postmaster@{}", kernel.domain),
    });
    let key = private_key(kernel).await?;
    let token = jsonwebtoken::encode(
        &Header::new(Algorithm::ES256),
        &claims,
        &EncodingKey::from_ec_der(&key),
    );
    Ok(format!("vapid t={}, k={}", token.map_err(Error::internal)?, public_half(&key)?))
}
