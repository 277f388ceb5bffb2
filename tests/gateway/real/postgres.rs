//! PostgreSQL as operators name it and set it up.

use sea_orm::ConnectionTrait;
use serde_json::json;

use super::{POSTGRES, site};
use crate::support::{Process, eventually, subscriber::Socket, unique};

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn ssl_in_a_url_never_means_plain_text_and_no_parameters_value_is_logged() {
    let site = site(&[]).await;
    let with = |parameters: &str| format!("{}?{parameters}", site.database.url);
    let (is_well, report) = site.doctor(&[], &[("database.url", &with("ssl=true"))]).await;
    assert!(!is_well && report.contains("does not support TLS"), "{report}");
    let (is_well, report) =
        site.doctor(&[], &[("database.url", &with("sslpassword=hunter2"))]).await;
    assert!(is_well && report.contains("`sslpassword`") && !report.contains("hunter2"), "{report}");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_role_without_rights_is_told_so_and_one_that_may_only_use_the_tables_is_enough() {
    let (site, role) = (site(&[]).await, unique("role"));
    site.database.execute(&format!("CREATE ROLE {role} LOGIN PASSWORD 'postern'")).await;
    let url = site.database.url.replacen("//postern:", &format!("//{role}:"), 1);
    let as_role = [("database.url", url.as_str())];
    for _ in ["before the tables are made", "after"] {
        let mut server = Process::start(&["serve"], &site.variables(&as_role));
        assert!(
            !server.ended().await.success() && server.output().contains("lacks rights"),
            "{}",
            server.output()
        );
        let (is_well, report) = site.doctor(&[], &as_role).await;
        assert!(!is_well && report.contains("lacks rights"), "{report}");
        assert!(Process::start(&["migrate"], &site.variables(&[])).ended().await.success());
    }
    site.database
        .execute(&format!(
            "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO {role}"
        ))
        .await;
    Process::start(&["serve"], &site.variables(&as_role)).url().await;

    let latin = unique("test_");
    site.database
        .execute(&format!(
            "CREATE DATABASE {latin} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0"
        ))
        .await;
    let url = format!("{}/{latin}", POSTGRES.rsplit_once('/').unwrap().0);
    assert!(site.doctor(&[], &[("database.url", &url)]).await.1.contains("encoding is LATIN1"));
    site.database.execute(&format!("DROP DATABASE {latin} WITH (FORCE)")).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_host_off_loopback_needs_tls_unless_the_url_says_otherwise() {
    let site = site(&[]).await;
    // The resolver takes this name to loopback, but nothing in the URL says so.
    let url = site.database.url.replace("127.0.0.1", "127.1");
    let report = site.refusal_to_serve(&[("database.url", &url)]).await;
    assert!(report.contains("TLS") && report.contains("sslmode=disable"), "{report}");
    for mode in ["disable", "prefer"] {
        let url = format!("{url}?sslmode={mode}");
        Process::start(&["serve"], &site.variables(&[("database.url", &url)])).url().await;
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn protection_that_cannot_be_given_as_asked_is_refused() {
    let (site, authority) = (site(&[]).await, super::services_dir().join("ca.pem"));
    for (parameters, words) in [
        (format!("sslmode=verify-ca&sslrootcert={}", authority.display()), "sslmode=verify-full"),
        (format!("sslmode=require&sslrootcert={}", authority.display()), "sslmode=verify-full"),
        ("channel_binding=require".to_owned(), "channel_binding"),
        ("sslcrl=revoked.pem".to_owned(), "sslcrl"),
    ] {
        let url = format!("{}?{parameters}", site.database.url);
        let report = site.refusal_to_serve(&[("database.url", &url)]).await;
        assert!(report.contains(words), "{parameters}: {report}");
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_change_whose_object_could_not_be_read_is_told_once_it_can_be() {
    let site = site(&[("notifications.sender", "false")]).await;
    let node = site.node(&[]).await;
    let ann = node.user("ann");
    let cursor = ann.get("{ me { changeCursor } }").await["changeCursor"].take();
    for body in ["one", "two"] {
        ann.new_draft(json!({ "body": body })).await;
    }

    let lock = site.database.begin().await;
    lock.execute_unprepared("LOCK TABLE drafts").await.unwrap();
    let mut socket = Socket::following(&ann, &cursor).await;
    let cut = "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
        WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE 'SELECT \"drafts\".\"user_id\"%'";
    eventually("the read of the draft", async || {
        (site.database.number(cut).await > 0).then_some(())
    })
    .await;
    lock.rollback().await.unwrap();
    for body in ["one", "two"] {
        assert_eq!(socket.change().await["node"]["body"], body);
    }
}
