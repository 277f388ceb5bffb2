//! `postern copy`.

use serde_json::json;

use super::{POSTGRES, POSTGRES_18};
use crate::{
    released::database::{FORMATS, recorded, site_of},
    support::{Client, Database, Process, Site, eventually, text},
};

async fn empty_postgres(server: &str) -> Database {
    Database::on(Some(server.to_owned())).await
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services"]
async fn a_released_site_on_sqlite_answers_every_query_as_before_and_its_file_is_unchanged() {
    for format in FORMATS {
        let (site, record) = site_of(format, Database::on(None).await).await;
        let (target, source) = (empty_postgres(POSTGRES).await, site.database.dump().await);
        for words in ["The copy is complete", "complete already"] {
            let (is_done, report) = site.command(&["copy", "--to", &target.url], &[]).await;
            assert!(
                is_done && report.contains(words) && report.contains("attachments: "),
                "{report}"
            );
        }
        assert!(site.database.dump().await == source);
        let file = std::path::Path::new(site.database.url.strip_prefix("sqlite://").unwrap());
        assert!(!file.with_added_extension("copying").exists());

        let node = site.node(&[("database.url", &target.url)]).await;
        let owner = crate::released::database::owner(&node, &record);
        let query = std::fs::read_to_string(recorded(format, "everything.graphql")).unwrap();
        let reply = owner.post(&query, json!({ "deleted": record["deleted"] })).await;
        assert_eq!(reply.body, json!({ "data": record["data"] }));
        let edited = crate::released::database::draft_with_status(&record, "EDITING");
        assert_eq!(owner.saved(edited, json!({ "body": "moved" })).await["body"], "moved");
        assert_eq!(
            super::status(&owner, "/readyz").await,
            200,
            "it is not taken for a restored dump"
        );
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs scripts/services start cluster"]
async fn a_copy_refuses_a_running_site_and_a_used_target_and_is_run_again_after_a_kill() {
    for source in [Database::on(None).await, empty_postgres(POSTGRES).await] {
        let (site, target) = (
            Site::on(source, &[("notifications.sender", "false")]).await,
            empty_postgres(POSTGRES_18).await,
        );
        let copy = ["copy", "--to", target.url.as_str()];
        assert!(site.command(&copy, &[]).await.1.contains("nothing to copy"));
        let mut server = Process::start(&["serve"], &site.variables(&[]));
        let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
        let draft = ann.new_draft(json!({ "body": "Grüße 👋" })).await;
        for index in 0..9 {
            ann.upload(&draft, "a", "text/plain", &vec![index; 1 << 20]).await;
        }
        let cards = (0..600).map(|index| {
            format!(
                "BEGIN:VCARD\nVERSION:3.0\nFN:Zoë {index}\nEMAIL:z{index}@x.example\nEND:VCARD\n"
            )
        });
        let import =
            "mutation($cards: String!) { contactsImport(vcards: $cards) { userErrors { code } } }";
        assert_eq!(
            ann.run(import, json!({ "cards": cards.collect::<String>() })).await["userErrors"],
            json!([])
        );
        let query =
            "{ me { changeCursor } drafts { nodes { body revision attachments { id size } } }
            groupwareObjects(type: CONTACT, first: 20) { totalCount nodes { id data } } }";
        let before = ann.data(query).await;
        let (is_done, report) = site.command(&copy, &[]).await;
        assert!(!is_done && report.contains("a node is running"), "{report}");
        server.terminate();
        server.ended().await;

        let killed = Process::start(&copy, &site.variables(&[]));
        eventually("the copy to begin", async || {
            killed.output().contains("drafts: ").then_some(())
        })
        .await;
        drop(killed);
        assert_eq!(target.number("SELECT count(*) FROM users").await, 0);
        let (is_done, report) = site.command(&copy, &[]).await;
        assert!(is_done, "{report}");
        // A table that a later migration adds must be copied too.
        let tables = "SELECT count(*) FROM pg_tables WHERE schemaname = 'public' AND tablename NOT IN ('seaql_migrations', 'instance')";
        assert_eq!(
            report.matches(" rows\n").count(),
            usize::try_from(target.number(tables).await).unwrap()
        );

        let mut server =
            Process::start(&["serve"], &site.variables(&[("database.url", &target.url)]));
        let ann = ann.at(&server.url().await);
        assert_eq!(ann.data(query).await, before);
        let draft = ann.saved(&draft, json!({ "subject": "Written on the copy" })).await;
        server.terminate();
        server.ended().await;
        let (is_done, report) = site.command(&copy, &[]).await;
        assert!(!is_done && report.contains("is not empty"), "{report}");
        let kept =
            format!("SELECT count(*) FROM drafts WHERE subject = '{}'", text(&draft["subject"]));
        assert_eq!(target.number(&kept).await, 1);
    }
}
