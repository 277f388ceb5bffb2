use entity::user::Model as User;
use secrecy::ExposeSecret;
use serde_json::{Value, json};

use super::{ProvisioningError, exchange, id_in, refusal, trouble};
use crate::platform::{
    encryption,
    settings::{Site, without_slash},
};

const EDITOR_ROLE: u8 = 20;

pub(super) async fn find(
    http: &reqwest::Client,
    site: &Site,
    email: &str,
) -> Result<Option<String>, ProvisioningError> {
    // Without the empty status, it finds nobody who is invited or inactive.
    Ok(id_in(
        &call(http, site, "getUserByEmail", json!({ "email": email, "status": "" })).await?["id"],
    ))
}

pub(super) async fn create(
    http: &reqwest::Client,
    site: &Site,
    user: &User,
    email: &str,
) -> Result<String, ProvisioningError> {
    let values = json!({
        "username": email,
        // Required, and never needed: the user signs in through Keycloak.
        "password": format!("{}aA1!", encryption::random_token()),
        "role": EDITOR_ROLE,
        "firstname": user.first_name.as_ref().unwrap_or(&user.username),
        "lastname": user.last_name.as_deref().unwrap_or_default(),
        "status": "a",
        "source": "oidc",
    });
    id_in(&call(http, site, "addUser", json!({ "values": values })).await?)
        .ok_or_else(|| trouble("It made no user."))
}

async fn call(
    http: &reqwest::Client,
    site: &Site,
    method: &str,
    params: Value,
) -> Result<Value, ProvisioningError> {
    let call = json!({ "jsonrpc": "2.0", "id": 1, "method": format!("leantime.rpc.users.users.{method}"), "params": params });
    let request = http
        .post(format!("{}/api/jsonrpc", without_slash(&site.url)))
        .header("x-api-key", site.api_key.expose_secret());
    let (status, mut body) = exchange(request.json(&call)).await?;
    match body["result"].take() {
        Value::Null => Err(refusal(status, &body)),
        // Before version 3.8, a result comes wrapped in a list.
        Value::Array(wrapped) => Ok(wrapped.into_iter().next().unwrap_or_default()),
        result => Ok(result),
    }
}
