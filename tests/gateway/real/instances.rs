//! Copies of a PostgreSQL database, and of one whose files are in a store.

use serde_json::json;

use super::POSTGRES;
use crate::{
    instances::{is_known_as_a_copy, stop_with_mail_due},
    support::{
        Database, Site,
        bucket::{Bucket, PORT},
        eventually,
    },
};

async fn postgres() -> Database {
    Database::on(Some(POSTGRES.to_owned())).await
}

fn restore(from: &Database, to: &Database) {
    let script =
        r#"dump=$(pg_dump --clean --if-exists "$1") && psql -q -v ON_ERROR_STOP=1 "$2" <<<"$dump""#;
    let mut shell = std::process::Command::new("bash");
    let output = shell.args(["-c", script, "-", &from.url, &to.url]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_restored_dump_sends_nothing_in_a_new_database_or_in_the_old_one() {
    let site = Site::on(postgres().await, &[]).await;
    let (draft, other) = (stop_with_mail_due(&site).await, postgres().await);
    for target in [&other, &site.database] {
        restore(&site.database, target);
        is_known_as_a_copy(&site, &target.url, &draft).await;
    }
    assert!(site.relay.mails_for("due@x.example").is_empty());
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn a_copy_removes_none_of_the_originals_files_until_it_has_taken_the_store() {
    let bucket = Bucket::on_port(PORT);
    let site = Site::on(postgres().await, &bucket.settings()).await;
    let (original, other) = (site.node(&[]).await, postgres().await);
    let ann = original.user("ann");
    let draft = ann.new_draft(json!({})).await;
    assert_eq!(ann.upload(&draft, "before", "text/plain", b"in both").await.status, 200);
    restore(&site.database, &other);
    assert_eq!(ann.upload(&draft, "after", "text/plain", b"in the original").await.status, 200);
    drop(original);

    let copy = [("database.url", other.url.as_str())];
    let (is_done, report) = site.command(&["restored"], &copy).await;
    let node = site.node(&copy).await;
    node.fall_quiet().await;
    site.wait(3 * 86_400);
    node.fall_quiet().await;
    assert_eq!(bucket.files().await.len(), 2);
    assert!(is_done && report.contains("--take-files"), "{report}");

    assert!(site.command(&["restored", "--moved", "--take-files"], &copy).await.0);
    eventually("the sweep", async || {
        site.wait(3600);
        (bucket.files().await.len() == 1).then_some(())
    })
    .await;
}
