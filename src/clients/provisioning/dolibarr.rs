use entity::user::Model as User;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::{Method, RequestBuilder, StatusCode};
use secrecy::ExposeSecret;
use serde_json::json;

use super::{ProvisioningError, exchange, id_in, refusal};
use crate::platform::settings::{Site, without_slash};

pub(super) async fn find(
    http: &reqwest::Client,
    site: &Site,
    email: &str,
) -> Result<Option<String>, ProvisioningError> {
    match exchange(request(
        http,
        site,
        Method::GET,
        &format!("/email/{}", utf8_percent_encode(email, NON_ALPHANUMERIC)),
    ))
    .await?
    {
        (StatusCode::NOT_FOUND, _) => Ok(None),
        (status, body) => id_in(&body["id"]).map(Some).ok_or_else(|| refusal(status, &body)),
    }
}

pub(super) async fn create(
    http: &reqwest::Client,
    site: &Site,
    user: &User,
    email: &str,
) -> Result<String, ProvisioningError> {
    // A login cannot hold an @. The domain stays in it, or two people could have the same.
    let login = user.username.replace(|c: char| !(c.is_alphanumeric() || "-_".contains(c)), ".");
    let lastname = user.last_name.as_ref().unwrap_or(&user.username);
    let person = json!({ "login": login, "lastname": lastname, "firstname": user.first_name.as_deref().unwrap_or_default(), "email": email });
    let (status, body) = exchange(request(http, site, Method::POST, "").json(&person)).await?;
    id_in(&body).ok_or_else(|| refusal(status, &body))
}

fn request(http: &reqwest::Client, site: &Site, method: Method, below: &str) -> RequestBuilder {
    http.request(method, format!("{}/api/index.php/users{below}", without_slash(&site.url)))
        .header("DOLAPIKEY", site.api_key.expose_secret())
}
