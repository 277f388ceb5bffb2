//! Driving the real Keycloak, as its admin and as its users.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Reply, http, text, unique};

pub const SERVER: &str = "http://127.0.0.1:18080";
pub const PASSWORD: &str = "a long first password";

pub struct Realm {
    pub name: String,
}

/// Someone with a verified address, whose password is [`PASSWORD`].
pub struct Person {
    pub id: String,
    pub username: String,
    pub email: String,
}

impl Realm {
    /// The one that the services script imports. Tests may add to it, and count nothing in it but their own.
    pub fn shared() -> Self {
        Self { name: "postern".to_owned() }
    }

    /// A copy of that one, for a test that changes or counts things in it.
    pub async fn own() -> Self {
        let name = unique("realm");
        let mut file: Value =
            serde_json::from_str(include_str!("../../../deploy/postern-realm.json")).unwrap();
        file["realm"] = name.as_str().into();
        Self { name: String::new() }.admin(Method::POST, "", file).await;
        Self { name }
    }

    pub async fn empty() -> Self {
        let name = unique("realm");
        Self { name: String::new() }
            .admin(Method::POST, "", json!({ "realm": name, "enabled": true }))
            .await;
        Self { name }
    }

    pub async fn read(&self, path: &str) -> Value {
        self.admin(Method::GET, path, Value::Null).await.body
    }

    /// Returns the new object's path below the realm.
    pub async fn add(&self, collection: &str, object: Value) -> String {
        let created = self.admin(Method::POST, collection, object).await;
        format!("{collection}/{}", created.header("location").rsplit('/').next().unwrap())
    }

    /// The client's path below the realm.
    pub async fn client(&self, client_id: &str) -> String {
        format!(
            "/clients/{}",
            text(
                &self
                    .admin(Method::GET, &format!("/clients?clientId={client_id}"), Value::Null)
                    .await
                    .body[0]["id"]
            )
        )
    }

    pub fn issuer(&self) -> String {
        format!("{SERVER}/realms/{}", self.name)
    }

    pub async fn grant(&self, form: &[(&str, &str)]) -> Reply {
        Reply::of(
            http().post(format!("{}/protocol/openid-connect/token", self.issuer())).form(form),
        )
        .await
    }

    pub async fn sign_in(&self, username: &str, password: &str) -> Reply {
        let form = [
            ("grant_type", "password"),
            ("client_id", "webmail"),
            ("scope", "openid"),
            ("username", username),
            ("password", password),
        ];
        self.grant(&form).await
    }

    pub async fn token(&self, person: &Person) -> String {
        text(&self.sign_in(&person.username, PASSWORD).await.body["access_token"]).to_owned()
    }

    /// Calls the Admin API below this realm, and expects success.
    pub async fn admin(&self, method: Method, path: &str, body: Value) -> Reply {
        let master = Self { name: "master".to_owned() };
        let grant = master
            .grant(&[
                ("grant_type", "password"),
                ("client_id", "admin-cli"),
                ("username", "admin"),
                ("password", "admin"),
            ])
            .await;
        let url = format!("{SERVER}/admin/realms/{}{path}", self.name);
        let request = http()
            .request(method, url.trim_end_matches('/'))
            .bearer_auth(text(&grant.body["access_token"]));
        let reply = Reply::of(if body.is_null() { request } else { request.json(&body) }).await;
        assert!(reply.status < 300, "{path}: {reply:?}");
        reply
    }

    /// Saves the profile as Keycloak's own account pages do.
    pub async fn account_pages(&self, person: &Person, profile: Value) {
        let saved = Reply::of(
            http()
                .post(format!("{}/account", self.issuer()))
                .bearer_auth(self.token(person).await)
                .json(&profile),
        )
        .await;
        assert_eq!(saved.status, 204, "{saved:?}");
    }

    /// Uses "Forgot password?" on Keycloak's sign-in page.
    pub async fn forget_password(&self, person: &Person) {
        let smtp = json!({ "host": "127.0.0.1", "port": "10025", "from": "keycloak@example.org" });
        self.admin(Method::PUT, "", json!({ "resetPasswordAllowed": true, "smtpServer": smtp }))
            .await;
        submit(
            &format!("{}/login-actions/reset-credentials", self.issuer()),
            &[("username", &person.username)],
        )
        .await;
    }

    pub async fn add_person(&self) -> Person {
        let username = unique("person");
        let email = format!("{username}@home.example");
        let user = json!({
            "username": username, "email": email, "emailVerified": true, "firstName": "Test", "lastName": "Person", "enabled": true,
            "credentials": [{ "type": "password", "value": PASSWORD, "temporary": false }],
        });
        let created = self.admin(Method::POST, "/users", user).await;
        Person {
            id: created.header("location").rsplit('/').next().unwrap().to_owned(),
            username,
            email,
        }
    }
}

/// Loads one of Keycloak's pages and posts its form, as a browser would.
pub async fn submit(url: &str, form: &[(&str, &str)]) -> Reply {
    let page = Reply::of(http().get(url)).await;
    let cookies: Vec<&str> = page
        .headers
        .get_all("set-cookie")
        .iter()
        .filter_map(|cookie| cookie.to_str().ok()?.split(';').next())
        .collect();
    let action = text(&page.body)
        .split("action=\"")
        .nth(1)
        .unwrap_or_else(|| panic!("{page:?}"))
        .split('"')
        .next()
        .unwrap();
    Reply::of(
        http().post(action.replace("&amp;", "&")).header("cookie", cookies.join("; ")).form(form),
    )
    .await
}
