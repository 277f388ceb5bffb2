//! Against a mock of Microsoft's and Google's token endpoints, neither of which can be reached from a test.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
};

use actix_web::HttpResponse;
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use futures_util::future::join_all;
use serde_json::{Value, json};
use url::Url;

use crate::support::{
    Client, Gateway, Process, Site, eventually,
    mock_http::MockHttp,
    mock_mail::{Fault, MockImap, MockSmtp},
    pluck, refusals, to,
};

#[derive(Default)]
struct Grants {
    /// Microsoft gives a new refresh token each time. Here the old one then stops working.
    rotates: bool,
    scope: Option<&'static str>,
    error: Option<&'static str>,
    challenge: String,
    refresh_token: String,
    issued: usize,
    asked: usize,
    /// Microsoft's reply to a client that asks too often.
    throttles: bool,
    revoked: Vec<String>,
}

impl Grants {
    fn answer(&mut self, body: &str) -> HttpResponse {
        let form: HashMap<_, _> = url::form_urlencoded::parse(body.as_bytes()).collect();
        if let Some(token) = form.get("token") {
            self.revoked.push(token.to_string());
            return HttpResponse::Ok().finish();
        }
        self.asked += 1;
        if self.throttles {
            return HttpResponse::BadRequest()
                .json(json!({ "error": "invalid_grant", "error_codes": [50196] }));
        }
        let is_first = form["grant_type"] == "authorization_code";
        let is_good = if is_first {
            let digest = aws_lc_rs::digest::digest(
                &aws_lc_rs::digest::SHA256,
                form["code_verifier"].as_bytes(),
            );
            BASE64_URL_SAFE_NO_PAD.encode(digest) == self.challenge
                && form["redirect_uri"] == "https://mail.example.org/oauth"
        } else {
            form["refresh_token"] == self.refresh_token
        };
        if let Some(error) = self.error.or((!is_good).then_some("invalid_grant")) {
            return HttpResponse::BadRequest().json(json!({ "error": error }));
        }
        self.issued += 1;
        let claims = json!({ "email": "ann@work.example", "preferred_username": "login@tenant.example", "name": "Ann" });
        let id_token = [json!({ "alg": "RS256" }), claims, json!("unsigned")]
            .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()))
            .join(".");
        let mut tokens = json!({ "access_token": format!("access{:01394}", self.issued), "expires_in": 3600, "scope": self.scope, "id_token": id_token });
        if is_first || self.rotates {
            self.refresh_token = format!("refresh-secret-{}", self.issued);
            tokens["refresh_token"] = self.refresh_token.as_str().into();
        }
        HttpResponse::Ok().json(tokens)
    }
}

struct World {
    name: &'static str,
    gateway: Gateway,
    ann: Client,
    imap: MockImap,
    smtp: MockSmtp,
    grants: Arc<Mutex<Grants>>,
    _server: MockHttp,
}

impl World {
    async fn of(name: &'static str) -> Self {
        let grants =
            Arc::new(Mutex::new(Grants { rotates: name == "microsoft", ..Grants::default() }));
        let shared = grants.clone();
        let server = MockHttp::start(move |_, body| shared.lock().unwrap().answer(body));
        let (imap, smtp) = (MockImap::start().await, MockSmtp::start().await);
        (imap.log().challenges, smtp.log().challenges) = (name == "google", name == "google");
        let settings = [
            ("client_id", "id".to_owned()),
            ("client_secret", "secret".to_owned()),
            ("token_url", server.url.clone()),
            ("imap_url", format!("imap://127.0.0.1:{}?tls=none", imap.port)),
            ("smtp_url", format!("smtp://127.0.0.1:{}?tls=none", smtp.port)),
        ]
        .map(|(key, value)| (format!("oauth.{name}.{key}"), value));
        let gateway =
            Site::new(&settings.each_ref().map(|(key, value)| (key.as_str(), value.as_str())))
                .await
                .node(&[])
                .await;
        Self { name, ann: gateway.user("ann"), gateway, imap, smtp, grants, _server: server }
    }

    fn grants(&self) -> MutexGuard<'_, Grants> {
        self.grants.lock().unwrap()
    }

    /// The provider's page, with the code that it would add.
    async fn consent(&self) -> Url {
        let mut url = self.ann.oauth_begin(self.name).await;
        self.grants().challenge = parameters(&url).remove("code_challenge").unwrap();
        url.query_pairs_mut().append_pair("code", "the-code");
        url
    }

    async fn connect(&self) -> Value {
        self.ann.oauth_complete(&self.consent().await).await
    }

    async fn check(&self, identity: &Value) -> String {
        pluck(&self.ann.on_identity("identityCheck", identity).await["checks"], "outcome").join(" ")
    }
}

fn parameters(url: &Url) -> HashMap<String, String> {
    url.query_pairs().into_owned().collect()
}

#[tokio::test]
async fn microsoft_signs_in_under_the_login_name_and_its_newest_refresh_token_is_kept() {
    let world = World::of("microsoft").await;
    let page = world.consent().await;
    assert!(
        page.as_str()
            .starts_with("https://login.microsoftonline.com/common/oauth2/v2.0/authorize?")
    );
    let asked = parameters(&page);
    assert!(
        asked["scope"].contains("SMTP.Send offline_access")
            && asked["code_challenge_method"] == "S256"
            && asked["login_hint"] == "a&b@x.example"
    );
    let identity = world.ann.oauth_complete(&page).await["identity"].take();
    assert_eq!(
        (&identity["identifier"], &identity["smtp"]["username"]),
        (&json!("ann@work.example"), &json!("login@tenant.example"))
    );
    assert_eq!(world.smtp.log().secrets[0].len(), 1400);

    let second = world.gateway.site.node(&[]).await;
    let nodes = [world.ann.clone(), world.ann.at(&second.url)];
    for round in 1..=3 {
        // Ahead of the hour that the token has.
        world.gateway.wait(3400);
        for checked in join_all(
            nodes.iter().cycle().take(4).map(|node| node.on_identity("identityCheck", &identity)),
        )
        .await
        {
            assert_eq!(pluck(&checked["checks"], "outcome"), ["OK", "OK"]);
        }
        assert_eq!(world.grants().issued, 1 + 2 * round, "without Redis, each node refreshes once");
    }
    assert!(!world.gateway.database.dump().await.contains("refresh-secret"));
    let moved = world.ann.update_identity(&identity, json!({ "smtp": world.smtp.input() })).await;
    assert_eq!(refusals(&moved), ["INVALID input.smtp"]);
}

#[tokio::test]
async fn a_tenant_with_smtp_off_still_connects_and_says_so() {
    let world = World::of("microsoft").await;
    world.smtp.log().fault = Some((
        "AUTH",
        Fault::Answer("535 5.7.139 SmtpClientAuthentication is disabled for the Tenant"),
    ));
    let connected = world.connect().await;
    assert!(connected["identity"].is_object());
    assert_eq!(pluck(&connected["checks"], "outcome"), ["OK", "LOGIN_REFUSED"]);
}

#[tokio::test]
async fn google_keeps_its_one_refresh_token_challenges_a_bad_token_and_files_its_own_copy() {
    let world = World::of("google").await;
    let asked = parameters(&world.consent().await);
    assert_eq!((&*asked["access_type"], &*asked["prompt"]), ("offline", "consent"));
    world.grants().scope = Some("openid email");
    assert_eq!(refusals(&world.connect().await), ["INVALID code"]);
    world.grants().scope = Some("https://mail.google.com/ openid email");
    let identity = world.connect().await["identity"].take();
    assert_eq!(identity["imap"]["username"], "ann@work.example");

    for _ in 0..2 {
        let token = world.smtp.log().secrets.last().unwrap().clone();
        (world.imap.log().revoked, world.smtp.log().revoked) = (vec![token.clone()], vec![token]);
        assert_eq!(world.check(&identity).await, "OK OK");
    }
    let draft = world
        .ann
        .new_draft(json!({ "identityId": identity["id"], "participants": to(&["bo@x.example"]) }))
        .await;
    let visits = world.imap.log().connections;
    world.ann.send(&draft).await;
    world.ann.until(&draft, "SENT").await;
    assert_eq!(
        world.gateway.database.number("SELECT count(*) FROM jobs WHERE kind = 'SENT_COPY'").await,
        0
    );
    assert_eq!(world.imap.log().connections, visits);
}

#[tokio::test]
async fn a_server_without_xoauth2_gets_oauthbearer() {
    let world = World::of("microsoft").await;
    (world.imap.log().lacks_xoauth2, world.smtp.log().lacks_xoauth2) = (true, true);
    assert_eq!(pluck(&world.connect().await["checks"], "outcome"), ["OK", "OK"]);
}

#[tokio::test]
async fn a_state_works_once_on_any_node_and_only_for_whoever_began() {
    let world = World::of("google").await;
    let second = world.gateway.site.node(&[]).await;
    let redirect = world.consent().await;
    assert_eq!(
        refusals(&world.gateway.user("eve").oauth_complete(&redirect).await),
        ["TOKEN_INVALID state"]
    );
    assert!(refusals(&world.ann.at(&second.url).oauth_complete(&redirect).await).is_empty());
    assert_eq!(refusals(&world.ann.oauth_complete(&redirect).await), ["TOKEN_INVALID state"]);

    let late = world.consent().await;
    world.gateway.wait(16 * 60);
    assert_eq!(refusals(&world.ann.oauth_complete(&late).await), ["TOKEN_INVALID state"]);
}

#[tokio::test]
async fn a_revoked_grant_needs_a_sign_in_is_told_once_and_can_be_renewed() {
    let world = World::of("microsoft").await;
    let identity = world.connect().await["identity"].take();
    world.grants().refresh_token = "revoked".to_owned();
    world.gateway.wait(3600);
    for _ in 0..2 {
        assert_eq!(world.check(&identity).await, "NEEDS_SIGN_IN NEEDS_SIGN_IN");
    }
    assert_eq!(world.ann.inbox().await, ["IDENTITY_NEEDS_ATTENTION", "IDENTITY_ADDED", "WELCOME"]);

    assert_eq!(world.connect().await["identity"]["id"], identity["id"]);
    assert_eq!(world.check(&identity).await, "OK OK");
    world.ann.on_identity("identityDelete", &identity).await;
    assert_eq!(world.gateway.database.number("SELECT count(*) FROM grants").await, 0);
}

#[tokio::test]
async fn a_wrong_client_secret_keeps_the_tokens_and_tells_the_operator_not_the_user() {
    let world = World::of("microsoft").await;
    let identity = world.connect().await["identity"].take();
    world.grants().error = Some("invalid_client");
    let mut node = Process::start(&["serve"], &world.gateway.variables(&[]));
    let checked = world.ann.at(&node.url().await).on_identity("identityCheck", &identity).await;
    assert_eq!(pluck(&checked["checks"], "outcome"), ["UNREACHABLE"; 2]);
    assert!(
        node.output().contains("ERROR") && node.output().contains("oauth.microsoft.client_id"),
        "{}",
        node.output()
    );
    assert_eq!(world.ann.inbox().await, ["IDENTITY_ADDED", "WELCOME"]);

    world.grants().error = None;
    world.gateway.wait(3600);
    assert_eq!(world.check(&identity).await, "OK OK");
    world.imap.log().fault = Some(("AUTHENTICATE", Fault::Answer("NO [UNAVAILABLE] later")));
    assert_eq!(world.check(&identity).await, "UNREACHABLE OK");
}

#[tokio::test]
async fn a_refresh_token_outlives_a_key_rotation_and_a_redis_that_is_down() {
    let world = World::of("microsoft").await;
    let identity = world.connect().await["identity"].take();
    let new_key = postern::testing::generate_key();
    let both = format!("{new_key},{}", world.gateway.variables(&[])["POSTERN_SECRET_KEYS"]);
    assert!(
        Process::start(&["keys", "rotate"], &world.gateway.variables(&[("secret_keys", &both)]))
            .ended()
            .await
            .success()
    );

    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let node = world
        .gateway
        .site
        .node(&[
            ("secret_keys", &new_key),
            ("redis.url", &format!("redis://{}", closed.local_addr().unwrap())),
        ])
        .await;
    assert_eq!(
        pluck(
            &world.ann.at(&node.url).on_identity("identityCheck", &identity).await["checks"],
            "outcome"
        ),
        ["OK", "OK"]
    );
    assert_eq!(world.grants().issued, 2);
}

#[tokio::test]
async fn a_refusal_by_the_accounts_own_admin_is_told_to_the_user() {
    let world = World::of("google").await;
    let identity = world.connect().await["identity"].take();
    world.grants().error = Some("admin_policy_enforced");
    world.gateway.wait(3600);
    let checked = world.ann.on_identity("identityCheck", &identity).await;
    assert_eq!(pluck(&checked["checks"], "outcome"), ["NEEDS_SIGN_IN"; 2]);
    assert!(pluck(&checked["checks"], "message")[0].contains("admin"), "{checked}");
}

#[tokio::test]
async fn a_throttled_refresh_is_an_outage_and_is_not_repeated_at_once() {
    let world = World::of("microsoft").await;
    let identity = world.connect().await["identity"].take();
    world.grants().throttles = true;
    world.gateway.wait(3600);
    for _ in 0..3 {
        assert_eq!(world.check(&identity).await, "UNREACHABLE UNREACHABLE");
    }
    assert_eq!(world.grants().asked, 2);
    world.grants().throttles = false;
    world.gateway.wait(300);
    assert_eq!(world.check(&identity).await, "OK OK");
}

#[tokio::test]
async fn the_grant_of_a_deleted_identity_is_revoked_unless_the_account_is_still_in_use() {
    let world = World::of("google").await;
    let identity = world.connect().await["identity"].take();
    let bob = world.gateway.user("bob");
    let bobs = World { ann: bob, ..world };
    let shared = bobs.connect().await["identity"].take();
    let until_done = async || {
        let left = "SELECT count(*) FROM jobs WHERE kind = 'REVOKE_GRANT'";
        eventually("the job", async || {
            (bobs.gateway.database.number(left).await == 0).then_some(())
        })
        .await;
        bobs.grants().revoked.clone()
    };
    bobs.gateway.user("ann").on_identity("identityDelete", &identity).await;
    assert!(until_done().await.is_empty(), "Google would end the other user's grant too");
    bobs.ann.on_identity("identityDelete", &shared).await;
    assert_eq!(until_done().await, ["refresh-secret-2"]);
}
