//! Against mocks of Leantime and Dolibarr, neither of which runs here.

use std::sync::{Arc, Mutex};

use actix_web::{HttpRequest, HttpResponse};
use serde_json::{Value, json};

use crate::support::{Client, Gateway, eventually, mock_http::MockHttp};

#[derive(Clone, Copy, Default, PartialEq)]
enum Mood {
    #[default]
    Current,
    /// Leantime before 3.8.
    Wrapping,
    /// Makes the user and reports a failure, as a duplicate or a lost reply does.
    Opaque,
    Limiting,
    SwitchedOff,
}

#[derive(Default)]
struct System {
    mood: Mood,
    users: Vec<Value>,
}

fn leantime(system: &mut System, request: &HttpRequest, call: &Value) -> HttpResponse {
    assert_eq!(
        (request.path(), request.headers().get("x-api-key").unwrap().as_bytes()),
        ("/api/jsonrpc", b"key".as_slice())
    );
    let result = match (call["method"].as_str().unwrap(), system.mood) {
        (_, Mood::Limiting) => {
            return HttpResponse::TooManyRequests()
                .insert_header(("X-RateLimit-Retry-After", "600"))
                .finish();
        }
        ("leantime.rpc.users.users.getUserByEmail", _) => system
            .users
            .iter()
            .position(|user| {
                user["username"] == call["params"]["email"]
                    && (user["status"] == "a" || call["params"]["status"] == "")
            })
            .map_or(json!(false), |n| json!({ "id": 66 + n })),
        ("leantime.rpc.users.users.addUser", mood) => {
            system.users.push(call["params"]["values"].clone());
            if mood == Mood::Opaque {
                return HttpResponse::Ok()
                    .json(json!({ "error": { "code": -32000, "message": "Server error" } }));
            }
            json!(65 + system.users.len())
        }
        (other, _) => panic!("{other}"),
    };
    HttpResponse::Ok().json(
        json!({ "result": if system.mood == Mood::Wrapping { json!([result]) } else { result } }),
    )
}

fn dolibarr(system: &mut System, request: &HttpRequest, person: &Value) -> HttpResponse {
    assert_eq!(request.headers().get("dolapikey").unwrap(), "key");
    let path = percent_encoding::percent_decode_str(request.path()).decode_utf8_lossy();
    if system.mood == Mood::SwitchedOff {
        return HttpResponse::Ok().body("<html>Module Api must be enabled</html>");
    }
    if let Some(email) = path.strip_prefix("/api/index.php/users/email/") {
        return match system.users.iter().position(|user| user["email"] == email) {
            Some(n) => HttpResponse::Ok().json(json!({ "id": (n + 1).to_string() })),
            None => HttpResponse::NotFound()
                .json(json!({ "error": { "code": 404, "message": "Not Found" } })),
        };
    }
    assert!(path == "/api/index.php/users" && !person["login"].as_str().unwrap().contains('@'));
    if system.users.iter().any(|user| user["login"] == person["login"]) {
        let error =
            json!({ "code": 500, "message": "Error creating", "0": "Login ann already exists." });
        return HttpResponse::InternalServerError().json(json!({ "error": error }));
    }
    system.users.push(person.clone());
    HttpResponse::Ok().json(system.users.len())
}

async fn start(
    name: &str,
    roles: &str,
    answer: fn(&mut System, &HttpRequest, &Value) -> HttpResponse,
) -> (Gateway, Arc<Mutex<System>>, MockHttp) {
    let system = Arc::new(Mutex::new(System::default()));
    let shared = system.clone();
    let server = MockHttp::start(move |request, body| {
        answer(
            &mut shared.lock().unwrap(),
            request,
            &serde_json::from_str(body).unwrap_or_default(),
        )
    });
    let [url, key, role_list] =
        ["url", "api_key", "roles"].map(|key| format!("provisioning.{name}.{key}"));
    (
        Gateway::with(&[(&url, &server.url), (&key, "key"), (&role_list, roles)]).await,
        system,
        server,
    )
}

async fn account(user: &Client) -> Value {
    user.get("{ me { provisioning { status externalId lastError } } }").await["provisioning"][0]
        .clone()
}

async fn until(user: &Client, status: &str) -> Value {
    eventually(status, async || {
        Some(account(user).await).filter(|account| account["status"] == status)
    })
    .await
}

#[tokio::test]
async fn everyone_gets_one_leantime_account_whichever_way_it_answers() {
    let (gateway, system, _server) = start("leantime", "", leantime).await;
    for (mood, name, id) in
        [(Mood::Current, "ann", "66"), (Mood::Wrapping, "bob", "67"), (Mood::Opaque, "cy", "68")]
    {
        system.lock().unwrap().mood = mood;
        assert_eq!(until(&gateway.user(name), "DONE").await["externalId"], id);
    }
    assert!(
        account(&gateway.claiming("twin", json!({ "email": null }))).await.is_null(),
        "it waits for an e-mail"
    );
    gateway.wait(1);
    let twin = gateway.claiming("twin", json!({ "email": "ann@home.example" }));
    assert_eq!(until(&twin, "DONE").await["externalId"], "66");
    let users = system.lock().unwrap().users.clone();
    assert_eq!(
        (users.len(), &users[0]["role"], &users[0]["status"], &users[0]["source"]),
        (3, &json!(20), &json!("a"), &json!("oidc"))
    );
}

#[tokio::test]
async fn a_rate_limit_is_waited_out_and_costs_no_attempt() {
    let (gateway, system, _server) = start("leantime", "", leantime).await;
    system.lock().unwrap().mood = Mood::Limiting;
    let ann = gateway.user("ann");
    eventually("the refusal", async || account(&ann).await["lastError"].is_string().then_some(()))
        .await;
    assert_eq!(
        gateway
            .database
            .number("SELECT count(*) FROM jobs WHERE kind = 'PROVISION' AND attempts = 0")
            .await,
        1
    );
    system.lock().unwrap().mood = Mood::Current;
    gateway.wait(600);
    until(&ann, "DONE").await;
}

#[tokio::test]
async fn dolibarr_follows_a_role_granted_later_and_an_admin_can_retry_after_an_outage() {
    let (gateway, system, _server) = start("dolibarr", "Mediation, Expression", dolibarr).await;
    assert!(account(&gateway.user("ann@home")).await.is_null());

    system.lock().unwrap().mood = Mood::SwitchedOff;
    gateway.wait(1);
    let ann = gateway.claiming(
        "ann@home",
        json!({ "email": "ann@home.example", "realm_access": { "roles": ["Expression"] } }),
    );
    let failed = eventually("ten attempts", async || {
        gateway.wait(3600);
        Some(account(&ann).await).filter(|account| account["status"] == "FAILED")
    })
    .await;
    assert!(failed["lastError"].as_str().unwrap().contains("API switched on"));

    system.lock().unwrap().mood = Mood::Current;
    gateway.admin().mutate("userRetryProvisioning(id: \"ann@home\")", "").await;
    assert_eq!(
        until(&ann, "DONE").await,
        json!({ "status": "DONE", "externalId": "1", "lastError": null })
    );
}

#[tokio::test]
async fn an_existing_account_is_linked_only_once_its_address_is_verified_even_if_it_is_just_invited()
 {
    let (gateway, system, _server) = start("leantime", "", leantime).await;
    system.lock().unwrap().users.push(json!({ "username": "ann@home.example", "status": "i" }));
    let ann = gateway.claiming("ann", json!({ "email_verified": false }));
    let waiting = eventually("the look-up", async || {
        Some(account(&ann).await).filter(|account| account["lastError"].is_string())
    })
    .await;
    assert_eq!((&waiting["status"], &waiting["externalId"]), (&json!("PENDING"), &Value::Null));
    gateway.wait(2);
    assert_eq!(until(&gateway.user("ann"), "DONE").await["externalId"], "66");
    assert_eq!(system.lock().unwrap().users.len(), 1);
}

#[tokio::test]
async fn dolibarrs_own_reason_is_shown() {
    let (gateway, system, _server) = start("dolibarr", "", dolibarr).await;
    system.lock().unwrap().users.push(json!({ "login": "ann", "email": "another@home.example" }));
    let ann = gateway.user("ann");
    let error = eventually("the refusal", async || {
        account(&ann).await["lastError"].as_str().map(str::to_owned)
    })
    .await;
    assert!(error.ends_with("Error creating: Login ann already exists."), "{error}");
}

#[tokio::test]
async fn no_account_is_made_for_an_address_until_it_is_verified() {
    let (gateway, system, _server) = start("leantime", "", leantime).await;
    let ann = gateway.claiming("ann", json!({ "email_verified": false }));
    let first = eventually("the first attempt", async || {
        Some(account(&ann).await)
            .filter(|one| one["lastError"].is_string() || one["status"] == "DONE")
    })
    .await;
    assert_eq!((&first["status"], system.lock().unwrap().users.len()), (&json!("PENDING"), 0));
    gateway.wait(2);
    until(&gateway.user("ann"), "DONE").await;
}
