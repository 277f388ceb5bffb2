//! Encrypting secrets for storage.
//!
//! An encrypted value is a key id (4 bytes), a random nonce (24 bytes) and the XChaCha20-Poly1305
//! ciphertext. Its context, which names the row and the purpose, is authenticated with it: copied
//! anywhere else, the value cannot be decrypted.

use anyhow::{Context, anyhow, bail};
use aws_lc_rs::{
    digest::{SHA256, digest},
    hmac,
};
use base64::{Engine, prelude::BASE64_STANDARD};
use chacha20poly1305::{
    XChaCha20Poly1305, XNonce,
    aead::{Aead, Generate, KeyInit, Payload},
};
use secrecy::{ExposeSecret, SecretString};

use crate::platform::error::{Error, Result};

type KeyId = [u8; 4];

pub(crate) struct Keyring {
    /// Never empty. The first one encrypts.
    keys: Vec<(KeyId, XChaCha20Poly1305, hmac::Key)>,
}

impl Keyring {
    pub(crate) fn new(encoded: &[SecretString]) -> anyhow::Result<Self> {
        if encoded.is_empty() {
            bail!(
                "`secret_keys` is not set. It encrypts mail passwords. Make a key with `postern keys generate`, \
                 put it in the settings file or in POSTERN_SECRET_KEYS, and keep a copy apart from your backups."
            );
        }
        let keys = encoded.iter().enumerate().map(|(index, key)| {
            parse_key(key).with_context(|| {
                format!("entry {} of `secret_keys` is not 32 bytes in base64; use `postern keys generate`", index + 1)
            })
        });
        Ok(Self { keys: keys.collect::<anyhow::Result<_>>()? })
    }

    /// Of the key that encrypts, and then of the others.
    pub(crate) fn ids(&self) -> impl Iterator<Item = Vec<u8>> {
        self.keys.iter().map(|(id, ..)| id.to_vec())
    }

    pub(crate) fn encrypt(&self, secret: &SecretString, context: &str) -> Result<Vec<u8>> {
        let (id, cipher, _) = &self.keys[0];
        let nonce = XNonce::generate();
        let payload = Payload { msg: secret.expose_secret().as_bytes(), aad: context.as_bytes() };
        let ciphertext = cipher
            .encrypt(&nonce, payload)
            .map_err(|_| Error::internal(anyhow!("encryption failed")))?;
        Ok([id.as_slice(), nonce.as_slice(), &ciphertext].concat())
    }

    pub(crate) fn sign(&self, message: &str) -> hmac::Tag {
        hmac::sign(&self.keys[0].2, message.as_bytes())
    }

    pub(crate) fn has_signed(&self, message: &str, signature: &[u8]) -> bool {
        self.keys.iter().any(|(.., key)| hmac::verify(key, message.as_bytes(), signature).is_ok())
    }

    pub(crate) fn decrypt(&self, encrypted: &[u8], context: &str) -> Result<SecretString> {
        let decrypted = || {
            let (id, rest) = encrypted.split_first_chunk::<4>()?;
            let (nonce, ciphertext) = rest.split_first_chunk::<24>()?;
            let (_, cipher, _) = self.keys.iter().find(|(known, ..)| known == id)?;
            let payload = Payload { msg: ciphertext, aad: context.as_bytes() };
            String::from_utf8(cipher.decrypt(&XNonce::from(*nonce), payload).ok()?).ok()
        };
        decrypted().map(SecretString::from).ok_or_else(|| {
            Error::internal(anyhow!("no key in `secret_keys` decrypts a stored secret"))
        })
    }
}

fn parse_key(encoded: &SecretString) -> Option<(KeyId, XChaCha20Poly1305, hmac::Key)> {
    let key = BASE64_STANDARD.decode(encoded.expose_secret().trim()).ok()?;
    let id =
        *digest(&SHA256, &[b"postern key id:", key.as_slice()].concat()).as_ref().first_chunk()?;
    let signing = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), b"postern signing key");
    Some((
        id,
        XChaCha20Poly1305::new_from_slice(&key).ok()?,
        hmac::Key::new(hmac::HMAC_SHA256, signing.as_ref()),
    ))
}

pub fn generate_key() -> String {
    BASE64_STANDARD.encode(<[u8; 32]>::generate())
}

/// 256 random bits, safe in a URL.
pub(crate) fn random_token() -> String {
    base64::prelude::BASE64_URL_SAFE_NO_PAD.encode(<[u8; 32]>::generate())
}

/// SHA-256 in base64, for what must be recognised later without being kept.
pub fn fingerprint(text: &str) -> String {
    BASE64_STANDARD.encode(digest(&SHA256, text.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_decrypts_only_in_its_context_and_with_its_key() {
        let [old, new] = [generate_key(), generate_key()].map(SecretString::from);
        let encrypted = Keyring::new(std::slice::from_ref(&old))
            .unwrap()
            .encrypt(&"hunter2".into(), "row 1")
            .unwrap();

        let rotated = Keyring::new(&[new.clone(), old]).unwrap();
        assert_eq!(rotated.decrypt(&encrypted, "row 1").unwrap().expose_secret(), "hunter2");
        assert!(rotated.decrypt(&encrypted, "row 2").is_err());
        assert!(rotated.decrypt(&encrypted[..20], "row 1").is_err());
        assert!(Keyring::new(&[new]).unwrap().decrypt(&encrypted, "row 1").is_err());
    }
}
