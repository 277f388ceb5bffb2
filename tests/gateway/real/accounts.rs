use serde_json::json;

use super::{
    IMAP_STARTTLS, IMAP_TLS, Realm, SMTP_STARTTLS, SMTP_TLS, delivered_mail, dovecot_account,
    gateway_for, keycloak::PASSWORD, site,
};
use crate::support::{pluck, refusals, text, unique, with};

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_person_signs_in_adds_an_account_saves_a_draft_and_is_told_by_mail() {
    let realm = Realm::shared();
    let (gateway, person) = (gateway_for(&realm, &[]).await, realm.add_person().await);
    let user = gateway.bearing(realm.token(&person).await);
    assert_eq!(
        user.get("{ me { id displayName } }").await,
        json!({ "id": person.id, "displayName": "Test Person" })
    );

    let address = format!("{}@work.example", person.username);
    let refused = user.add_identity(dovecot_account(&address, "wrong")).await;
    assert_eq!(pluck(&refused["checks"], "outcome"), ["LOGIN_REFUSED"; 2]);
    assert_eq!(
        refusals(&refused),
        ["CONNECTION_FAILED input.imap", "CONNECTION_FAILED input.smtp"]
    );
    assert!(!gateway.database.dump().await.contains(&address));

    let identity = user.new_identity(dovecot_account(&address, "secret")).await;
    let draft = user.new_draft(json!({ "identityId": identity["id"], "body": "Hello" })).await;
    assert_eq!(
        user.draft(&draft, "body identity { identifier }").await,
        json!({ "body": "Hello", "identity": { "identifier": address } })
    );
    assert!(delivered_mail(&person.email, "was added").await.text().contains(&address));
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn only_access_tokens_for_us_pass_and_a_service_account_is_no_user() {
    let realm = Realm::shared();
    let (gateway, person) = (gateway_for(&realm, &[]).await, realm.add_person().await);
    let tokens = realm.sign_in(&person.username, PASSWORD).await.body;
    let of_client = async |id, secret| {
        realm
            .grant(&[
                ("grant_type", "client_credentials"),
                ("client_id", id),
                ("client_secret", secret),
            ])
            .await
            .body
    };
    for other in [
        &tokens["id_token"],
        &tokens["refresh_token"],
        &of_client("postern", "postern-secret").await["access_token"],
    ] {
        assert_eq!(gateway.bearing(text(other).to_owned()).ask("{ me { id } }").await.status, 401);
    }
    let sender = of_client("postern-sender", "sender-secret").await;
    assert!(
        gateway
            .bearing(text(&sender["access_token"]).to_owned())
            .get("{ me { id } }")
            .await
            .is_null()
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_odd_password_signs_in_over_both_protocols_and_both_kinds_of_tls() {
    let gateway = site(&[]).await.node(&[]).await;
    let password = r#"pä"ss\wörd %p {5}"#;
    let other_way = json!({
        "imap": { "host": "localhost", "port": IMAP_STARTTLS, "password": password },
        "smtp": { "host": "127.0.0.1", "port": SMTP_TLS, "security": "TLS" },
    });
    let account = dovecot_account("odd@example.org", password);
    for (name, account) in [("ann", account.clone()), ("bob", with(account, other_way))] {
        assert_eq!(
            pluck(&gateway.user(name).add_identity(account).await["checks"], "outcome"),
            ["OK"; 2]
        );
    }
}

/// The time limit is far beyond the test's patience, so these outcomes cannot come from waiting it out.
#[tokio::test]
#[ignore = "needs scripts/services"]
async fn the_wrong_kind_of_tls_for_a_port_is_named() {
    let gateway = site(&[("mail.timeout", "1h")]).await.node(&[]).await;
    for (security, imap, smtp) in
        [("TLS", IMAP_STARTTLS, SMTP_STARTTLS), ("STARTTLS", IMAP_TLS, SMTP_TLS)]
    {
        let server = |port| json!({ "host": "localhost", "port": port, "security": security, "password": "secret" });
        let account = json!({ "identifier": "ann@work.example", "protocol": "IMAP", "imap": server(imap), "smtp": server(smtp) });
        let refused = tokio::time::timeout(
            std::time::Duration::from_mins(1),
            gateway.user("ann").add_identity(account),
        )
        .await
        .unwrap();
        assert_eq!(pluck(&refused["checks"], "outcome"), ["WRONG_SECURITY"; 2], "{refused}");
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_unknown_authority_is_a_bad_certificate() {
    let gateway = site(&[("mail.ca_file", "")]).await.node(&[]).await;
    let refused = gateway
        .user("ann")
        .add_identity(dovecot_account(&format!("{}@work.example", unique("a")), "secret"))
        .await;
    assert_eq!(pluck(&refused["checks"], "outcome"), ["BAD_CERTIFICATE"; 2]);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_temporary_failure_is_not_a_refused_login() {
    let gateway = site(&[]).await.node(&[]).await;
    let refused =
        gateway.user("ann").add_identity(dovecot_account("tempfail@example.org", "secret")).await;
    assert_eq!(pluck(&refused["checks"], "outcome"), ["UNREACHABLE"; 2], "{refused}");
}
