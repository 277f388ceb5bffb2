//! A mock of the part of Keycloak that tokens need: discovery, the key set, and client credentials
//! with the secret `secret`, where the client's id is also its one role.

use std::sync::{Arc, Mutex};

use actix_web::HttpResponse;
use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use serde_json::{Value, json};

use super::{mock_http::MockHttp, unique};

pub struct MockRealm {
    pub issuer: String,
    state: Arc<Mutex<State>>,
    _server: MockHttp,
}

#[derive(Default)]
struct State {
    /// The last one signs.
    keys: Vec<(String, Ed25519KeyPair)>,
    is_down: bool,
    fetches: usize,
}

impl MockRealm {
    pub fn start() -> Self {
        let state = Arc::new(Mutex::new(State::default()));
        let shared = state.clone();
        let server = MockHttp::start(move |request, body| {
            let mut state = shared.lock().unwrap();
            let issuer = format!("http://{}/realms/acme", request.connection_info().host());
            match request.path() {
                _ if state.is_down => HttpResponse::BadGateway().finish(),
                "/realms/acme/.well-known/openid-configuration" => {
                    HttpResponse::Ok().json(json!({ "issuer": issuer, "jwks_uri": format!("{issuer}/protocol/openid-connect/certs") }))
                }
                "/realms/acme/protocol/openid-connect/certs" => {
                    state.fetches += 1;
                    let encryption = json!({ "kid": "enc", "kty": "RSA", "alg": "RSA-OAEP", "use": "enc", "n": "AQAB", "e": "AQAB" });
                    let signing = state.keys.iter().map(|(id, key)| {
                        let x = BASE64_URL_SAFE_NO_PAD.encode(key.public_key());
                        json!({ "kid": id, "kty": "OKP", "crv": "Ed25519", "alg": "EdDSA", "use": "sig", "x": x })
                    });
                    HttpResponse::Ok().json(json!({ "keys": std::iter::once(encryption).chain(signing).collect::<Vec<_>>() }))
                }
                "/realms/acme/protocol/openid-connect/token" if body.ends_with("client_secret=secret") => {
                    let client = body.split('&').find_map(|pair| pair.strip_prefix("client_id="));
                    let claims = json!({
                        "iss": issuer, "aud": "postern", "typ": "Bearer", "iat": 0, "exp": 1u64 << 33, "sub": unique("service"),
                        "client_id": client, "realm_access": { "roles": [client] },
                    });
                    HttpResponse::Ok().json(json!({ "access_token": state.sign(&claims), "expires_in": 300 }))
                }
                "/realms/acme/protocol/openid-connect/token" => HttpResponse::Unauthorized().json(json!({ "error": "unauthorized_client" })),
                _ => HttpResponse::NotFound().finish(),
            }
        });
        let realm = Self { issuer: format!("{}/realms/acme", server.url), state, _server: server };
        realm.add_key();
        realm
    }

    pub fn add_key(&self) {
        self.state.lock().unwrap().keys.push((unique("key-"), Ed25519KeyPair::generate().unwrap()));
    }

    pub fn remove_oldest_key(&self) {
        self.state.lock().unwrap().keys.remove(0);
    }

    pub fn set_down(&self, is_down: bool) {
        self.state.lock().unwrap().is_down = is_down;
    }

    pub fn fetches(&self) -> usize {
        self.state.lock().unwrap().fetches
    }

    pub fn sign(&self, claims: &Value) -> String {
        self.state.lock().unwrap().sign(claims)
    }
}

impl State {
    fn sign(&self, claims: &Value) -> String {
        let (id, key) = self.keys.last().unwrap();
        let header = Header { kid: Some(id.clone()), ..Header::new(Algorithm::EdDSA) };
        jsonwebtoken::encode(
            &header,
            claims,
            &EncodingKey::from_ed_der(key.to_pkcs8v1().unwrap().as_ref()),
        )
        .unwrap()
    }
}
