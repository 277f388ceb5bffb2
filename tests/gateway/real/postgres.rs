//! PostgreSQL as operators name it and set it up.

use super::{POSTGRES, site};
use crate::support::{Process, unique};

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
