use serde_json::{Value, json};

use crate::support::{
    Gateway, items,
    mock_mail::{Fault, MockImap, MockSmtp, PASSWORD},
    pluck, refusals, with,
};

struct Provider {
    imap: MockImap,
    smtp: MockSmtp,
}

impl Provider {
    async fn start() -> Self {
        Self { imap: MockImap::start().await, smtp: MockSmtp::start().await }
    }

    fn account(&self) -> Value {
        let smtp = with(self.smtp.input(), json!({ "password": null }));
        json!({ "identifier": "ann@work.example", "protocol": "IMAP", "imap": self.imap.input(), "smtp": smtp })
    }
}

fn outcomes(payload: &Value) -> Vec<&str> {
    pluck(&payload["checks"], "outcome")
}

#[tokio::test]
async fn an_account_is_tried_then_saved_with_its_password_encrypted() {
    let (gateway, provider) = (Gateway::start().await, Provider::start().await);
    let ann = gateway.user("ann");
    let added = ann.add_identity(provider.account()).await;

    assert_eq!(outcomes(&added), ["OK", "OK"]);
    assert_eq!(added["identity"]["smtp"]["username"], "ann@work.example");
    assert!(added["identity"]["lastCheck"].is_string());
    assert_eq!(provider.smtp.log().secrets, [PASSWORD]);
    assert_eq!(ann.inbox().await, ["IDENTITY_ADDED", "WELCOME"]);
    let dump = gateway.database.dump().await;
    assert!(dump.contains("ann@work.example") && !dump.contains(PASSWORD));
}

#[tokio::test]
async fn when_imap_works_and_smtp_refuses_both_are_told_and_nothing_is_saved() {
    let (gateway, provider) = (Gateway::start().await, Provider::start().await);
    let ann = gateway.user("ann");
    let mut account = provider.account();
    account["smtp"]["password"] = "wrong".into();
    let refused = ann.add_identity(account).await;

    assert_eq!(
        (pluck(&refused["checks"], "protocol"), outcomes(&refused)),
        (vec!["IMAP", "SMTP"], vec!["OK", "LOGIN_REFUSED"])
    );
    assert_eq!(refusals(&refused), ["CONNECTION_FAILED input.smtp"]);
    assert!(!gateway.database.dump().await.contains("work.example"));
}

#[tokio::test]
async fn each_way_for_a_server_to_fail_has_its_outcome() {
    let (gateway, provider) =
        (Gateway::with(&[("mail.timeout", "2s")]).await, Provider::start().await);
    let ann = gateway.user("ann");
    let cases = [
        (("GREETING", Fault::Silence), ("AUTH", Fault::Silence), "TIMED_OUT"),
        (
            ("GREETING", Fault::Answer("220 mock ESMTP")),
            ("GREETING", Fault::Answer("* OK IMAP")),
            "PROTOCOL_ERROR",
        ),
        (
            ("GREETING", Fault::Answer("* BYE busy")),
            ("GREETING", Fault::Answer("421 busy")),
            "UNREACHABLE",
        ),
        (
            ("AUTHENTICATE", Fault::Answer("NO [UNAVAILABLE] later")),
            ("AUTH", Fault::Answer("454 later")),
            "UNREACHABLE",
        ),
        (
            ("AUTHENTICATE", Fault::Answer("NO not correct horse battery")),
            ("AUTH", Fault::Answer("535 not correct horse battery")),
            "LOGIN_REFUSED",
        ),
    ];
    for (imap, smtp, outcome) in cases {
        (provider.imap.log().fault, provider.smtp.log().fault) = (Some(imap), Some(smtp));
        let refused = ann.add_identity(provider.account()).await;
        assert_eq!(outcomes(&refused), [outcome, outcome], "{refused}");
        assert!(!refused.to_string().contains(PASSWORD));
    }
}

#[tokio::test]
async fn a_closed_port_is_unreachable_and_an_unknown_name_is_not_found() {
    let gateway = Gateway::start().await;
    // Bound and not listening, so the port stays ours.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let imap = json!({ "host": "127.0.0.1", "port": socket.local_addr().unwrap().port(), "password": "x" });
    let account = json!({ "identifier": "a@b.example", "protocol": "IMAP", "imap": imap });
    assert_eq!(outcomes(&gateway.user("ann").add_identity(account).await), ["UNREACHABLE"]);
}

#[tokio::test]
async fn starttls_never_falls_back_to_plain_text() {
    let (gateway, provider) = (Gateway::start().await, Provider::start().await);
    let mut account = provider.account();
    (account["imap"]["security"], account["smtp"]["security"]) =
        ("STARTTLS".into(), "STARTTLS".into());
    assert_eq!(outcomes(&gateway.user("ann").add_identity(account).await), ["WRONG_SECURITY"; 2]);
    assert!(provider.imap.log().secrets.is_empty() && provider.smtp.log().secrets.is_empty());
}

#[tokio::test]
async fn private_hosts_and_plain_text_are_refused_by_default() {
    let provider = Provider::start().await;
    let gateway =
        Gateway::with(&[("mail.allow_private_hosts", ""), ("mail.allow_plaintext", "")]).await;
    let ann = gateway.user("ann");
    assert_eq!(
        refusals(&ann.add_identity(provider.account()).await),
        ["INVALID input.imap.security"]
    );
    for host in ["127.0.0.1", "localhost", "2130706433", "[::ffff:127.0.0.1]"] {
        let imap = with(provider.imap.input(), json!({ "host": host, "security": "STARTTLS" }));
        let refused =
            ann.add_identity(with(provider.account(), json!({ "imap": imap, "smtp": null }))).await;
        assert_eq!(outcomes(&refused), ["HOST_NOT_ALLOWED"], "{host}");
    }
    assert_eq!(provider.imap.log().connections, 0);
}

#[tokio::test]
async fn an_identifier_is_unique_whatever_its_case_and_spaces_until_it_is_deleted() {
    let (gateway, provider) = (Gateway::start().await, Provider::start().await);
    let ann = gateway.user("ann");
    let named = |identifier: &str| with(provider.account(), json!({ "identifier": identifier }));
    let first = ann.new_identity(named("ann@example.org")).await;
    assert_eq!(
        refusals(&ann.add_identity(named(" Ann@Example.ORG ")).await),
        ["DUPLICATE input.identifier"]
    );
    gateway.user("bob").new_identity(named("ann@example.org")).await;

    let draft = ann.new_draft(json!({ "identityId": first["id"] })).await;
    assert_eq!(ann.on_identity("identityDelete", &first).await["identity"]["status"], "DELETED");
    let with_secrets = "SELECT count(*) FROM identities WHERE user_id = 'ann' AND (imap_password IS NOT NULL OR smtp_password IS NOT NULL)";
    assert_eq!(gateway.database.number(with_secrets).await, 0);
    assert_ne!(ann.new_identity(named("ann@example.org")).await["id"], first["id"]);
    assert_eq!(
        ann.draft(&draft, "identity { id status }").await["identity"],
        json!({ "id": first["id"], "status": "DELETED" })
    );
    assert_eq!(
        ann.inbox().await,
        ["IDENTITY_ADDED", "IDENTITY_REMOVED", "IDENTITY_ADDED", "WELCOME"]
    );
}

#[tokio::test]
async fn a_stored_password_is_never_sent_to_another_server() {
    let (gateway, provider, thief) =
        (Gateway::start().await, Provider::start().await, Provider::start().await);
    let ann = gateway.user("ann");
    let identity = ann.new_identity(provider.account()).await;
    let no_password = |server: Value| with(server, json!({ "password": null }));

    let moves = [
        ("imap", no_password(thief.imap.input())),
        ("smtp", no_password(thief.smtp.input())),
        ("imap", with(no_password(provider.imap.input()), json!({ "host": "localhost" }))),
        ("smtp", with(no_password(provider.smtp.input()), json!({ "security": "TLS" }))),
    ];
    for (field, server) in moves {
        assert_eq!(
            refusals(&ann.update_identity(&identity, json!({ field: server })).await),
            [format!("INVALID input.{field}.password")]
        );
    }
    assert_eq!(thief.imap.log().connections + thief.smtp.log().connections, 0);

    let renamed = with(no_password(provider.imap.input()), json!({ "username": "ann" }));
    assert_eq!(
        outcomes(&ann.update_identity(&identity, json!({ "imap": renamed })).await),
        ["OK", "OK"]
    );
    assert_eq!(ann.inbox().await[0], "IDENTITY_CREDENTIALS_CHANGED");
}

#[tokio::test]
async fn an_update_keeps_what_is_omitted_clears_what_is_null_and_honours_its_base() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let identity = ann.unchecked_identity("ann@work.example").await;
    assert_eq!(
        (&identity["imap"]["security"], &identity["smtp"]["security"]),
        (&json!("TLS"), &json!("STARTTLS"))
    );

    ann.update_identity(
        &identity,
        json!({ "displayName": "Ann", "signature": "-- A", "infos": { "a": "b" } }),
    )
    .await;
    let updated =
        ann.update_identity(&identity, json!({ "signature": null })).await["identity"].take();
    assert_eq!(
        updated,
        with(
            identity.clone(),
            json!({ "displayName": "Ann", "infos": { "a": "b" }, "revision": 3 })
        )
    );
    assert_eq!(
        ann.update_identity(&identity, json!({ "displayName": "Ann" })).await["identity"]["revision"],
        3
    );

    let stale = ann
        .mutate(
            &format!("identityUpdate(id: {}, baseRevision: 1, input: {{}})", identity["id"]),
            "",
        )
        .await;
    assert_eq!(refusals(&stale), ["CONFLICT baseRevision"]);
    let cases = [
        (json!({ "color": "red; x" }), "INVALID input.color"),
        (json!({ "infos": { "a": 1 } }), "INVALID input.infos"),
        (json!({ "infos": { "a": "\u{0}" } }), "INVALID input.infos"),
        (json!({ "imap": null }), "INVALID input.imap"),
        (json!({ "imap": { "host": "imap://x", "port": 993 } }), "INVALID input.imap.host"),
        (json!({ "imap": { "host": "localhost", "port": 70_000 } }), "INVALID input.imap.port"),
        (
            json!({ "imap": { "host": "localhost", "port": 993, "username": "a\r\nb" } }),
            "INVALID input.imap.username",
        ),
    ];
    for (input, refusal) in cases {
        assert_eq!(refusals(&ann.update_identity(&identity, input).await), [refusal]);
    }
}

#[tokio::test]
async fn an_upsert_creates_then_updates_with_one_password_for_both_servers() {
    let (gateway, provider) = (Gateway::start().await, Provider::start().await);
    let ann = gateway.user("ann");
    let mut outdated = provider.account();
    outdated["imap"]["password"] = "outdated".into();
    let first = ann.submit_identity("identityUpsert", outdated, true).await;
    let second = ann.submit_identity("identityUpsert", provider.account(), false).await;
    assert_eq!(
        (&second["identity"]["id"], outcomes(&second)),
        (&first["identity"]["id"], vec!["OK", "OK"])
    );
    assert_eq!(
        ann.submit_identity("identityUpsert", provider.account(), false).await["identity"]["revision"],
        2
    );
}

#[tokio::test]
async fn there_is_always_one_active_default_and_the_local_identity_stays() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let (local, work) =
        (ann.local_identity().await, ann.unchecked_identity("ann@work.example").await);
    let defaults = async || {
        let me = ann.get("{ me { identities { id isDefault } } }").await;
        items(&me["identities"])
            .iter()
            .filter(|one| one["isDefault"] == true)
            .map(|one| one["id"].clone())
            .collect::<Vec<_>>()
    };

    ann.on_identity("identitySetDefault", &work).await;
    assert_eq!(defaults().await, [work["id"].clone()]);
    ann.update_identity(&work, json!({ "active": false })).await;
    assert_eq!(defaults().await, [local["id"].clone()]);
    assert_eq!(
        refusals(&ann.on_identity("identitySetDefault", &work).await),
        ["IDENTITY_UNUSABLE id"]
    );

    assert_eq!(refusals(&ann.on_identity("identityDelete", &local).await), ["INVALID id"]);
    let smtp = json!({ "smtp": { "host": "localhost", "port": 587, "password": "x" } });
    assert_eq!(refusals(&ann.update_identity(&local, smtp).await), ["INVALID input.smtp"]);
}

#[tokio::test]
async fn a_check_is_recorded_tells_of_a_failure_once_and_keeps_the_secret() {
    let (gateway, provider) = (Gateway::start().await, Provider::start().await);
    let ann = gateway.user("ann");
    let identity = ann.new_identity(provider.account()).await;

    provider.smtp.log().fault =
        Some(("AUTH", Fault::Answer("454 4.7.0 Temporary authentication failure")));
    for _ in 0..2 {
        assert_eq!(
            outcomes(&ann.on_identity("identityCheck", &identity).await),
            ["OK", "UNREACHABLE"]
        );
    }
    provider.smtp.log().fault = None;
    let recovered = ann.on_identity("identityCheck", &identity).await;
    assert_eq!(
        (outcomes(&recovered), &recovered["identity"]["revision"]),
        (vec!["OK", "OK"], &json!(1))
    );
    assert_eq!(ann.inbox().await, ["IDENTITY_NEEDS_ATTENTION", "IDENTITY_ADDED", "WELCOME"]);
}

#[tokio::test]
async fn identities_and_checks_are_limited() {
    let provider = Provider::start().await;
    let gateway =
        Gateway::with(&[("limits.identities", "2"), ("limits.checks_per_minute", "1")]).await;
    let ann = gateway.user("ann");
    let identity = ann.new_identity(provider.account()).await;
    assert_eq!(
        refusals(
            &ann.add_identity(with(provider.account(), json!({ "identifier": "b@b.example" })))
                .await
        ),
        ["TOO_LARGE"]
    );
    let again = ann
        .ask(&format!("mutation {{ identityCheck(id: {}) {{ __typename }} }}", identity["id"]))
        .await;
    assert_eq!(again.code(), "RATE_LIMITED");
}

#[tokio::test]
async fn the_daily_check_tells_of_each_trouble_once_goes_on_after_a_hiccup_and_stops_trying_a_refused_password()
 {
    let (gateway, provider) =
        (Gateway::with(&[("mail.check_interval", "24h")]).await, Provider::start().await);
    let ann = gateway.user("ann");
    let identity = ann.new_identity(provider.account()).await;
    let next_day = async || {
        let yesterday = postern::testing::format_time(gateway.clock.now());
        let idle = "SELECT count(*) FROM jobs WHERE kind = 'CHECK_IDENTITY' AND attempts = 0";
        crate::support::eventually("the last check to end", async || {
            (gateway.database.number(idle).await == 1).then_some(())
        })
        .await;
        gateway.wait(24 * 3600);
        let query =
            format!("{{ identity(id: {}) {{ lastCheck checks {{ outcome }} }} }}", identity["id"]);
        let is_new = |now: &Value| now["lastCheck"].as_str().is_some_and(|time| *time > *yesterday);
        outcomes(
            &crate::support::eventually("a check", async || {
                Some(ann.get(&query).await).filter(is_new)
            })
            .await,
        )
        .join(" ")
    };

    assert_eq!(next_day().await, "OK OK");
    provider.imap.log().fault = Some(("AUTHENTICATE", Fault::Answer("NO [UNAVAILABLE] later")));
    for _ in 0..2 {
        assert_eq!(next_day().await, "UNREACHABLE OK");
    }
    provider.imap.log().fault =
        Some(("AUTHENTICATE", Fault::Answer("NO [AUTHENTICATIONFAILED] no")));
    for _ in 0..3 {
        assert_eq!(next_day().await, "LOGIN_REFUSED OK");
    }
    assert_eq!(provider.imap.log().faults_hit, 3);
    assert_eq!(
        ann.inbox().await,
        ["IDENTITY_NEEDS_ATTENTION", "IDENTITY_NEEDS_ATTENTION", "IDENTITY_ADDED", "WELCOME"]
    );
}
