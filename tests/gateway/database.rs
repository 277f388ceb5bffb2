use futures_util::future::join_all;
use serde_json::json;

use crate::support::{Client, Gateway, Process, Site, items};

#[tokio::test]
async fn nodes_that_start_together_on_an_empty_database_migrate_it_once() {
    let site = Site::new(&[]).await;
    let mut nodes = [(); 3].map(|()| Process::start(&["serve"], &site.variables(&[])));
    let ann = Client::new("", Some(site.token("ann", json!({}))));
    for node in &mut nodes {
        assert_eq!(ann.at(&node.url().await).inbox().await, ["WELCOME"]);
    }
    let migrations = <migration::Migrator as migration::MigratorTrait>::migrations().len();
    assert_eq!(
        site.database.number("SELECT count(*) FROM seaql_migrations").await,
        i64::try_from(migrations).unwrap()
    );
}

#[tokio::test]
async fn thirty_two_writers_all_succeed_and_leave_gapless_feeds() {
    let gateway = Gateway::with(&[("workers", "2")]).await;
    join_all((0..32).map(async |writer| {
        let user = gateway.user(&format!("user{}", writer % 8));
        let mut draft = user.new_draft(json!({})).await;
        for save in 1..=5 {
            draft = user.saved(&draft, json!({ "body": save.to_string() })).await;
        }
    }))
    .await;

    let number = async |sql| gateway.database.number(sql).await;
    assert_eq!(number("SELECT count(*) FROM revisions WHERE object_type = 'DRAFT'").await, 32 * 6);
    assert_eq!(number("SELECT count(*) FROM changes WHERE object_type = 'DRAFT'").await, 32 * 6);
    assert_eq!(number("SELECT count(*) FROM users WHERE change_seq <> (SELECT count(*) FROM changes WHERE user_id = users.id)").await, 0);
}

#[tokio::test]
async fn the_number_of_statements_does_not_grow_with_the_reply() {
    let gateway =
        Gateway::with(&[("notifications.sender", "false"), ("limits.cost", "1000000")]).await;
    let admin = gateway.admin();
    let query = "{
        drafts(first: 50) { totalCount nodes { identity { user { unreadNotificationCount } } participants { address } problems { code }
            history { created { author snapshot } changelog(first: 3) { nodes { number } } } } }
        notifications(first: 50) { nodes { sentAt deliveries { status } user { defaultIdentity { id } } } }
        users(first: 50) { nodes { unreadNotificationCount identities { user { id } } } } }";
    let mut counts = Vec::new();
    for rows in [0..2, 2..45] {
        for row in rows.clone() {
            let identity = admin.unchecked_identity(&format!("a{row}@work.example")).await;
            admin.new_draft(json!({ "identityId": identity["id"] })).await;
            gateway.user(&format!("user{row}")).inbox().await;
        }
        // The counter is the whole node's. So the workers' start-up is waited out, and since their
        // polls can only add to a count, the lowest of three is the query's own.
        gateway.fall_quiet().await;
        let mut lowest = u64::MAX;
        for _ in 0..3 {
            let before = gateway.node.statements();
            let reply = admin.ask(query).await;
            lowest = lowest.min(gateway.node.statements() - before);
            assert_eq!(items(&reply.body["data"]["drafts"]["nodes"]).len(), rows.end, "{reply:?}");
        }
        counts.push(lowest);
    }
    // Whether two lists share a batch depends on which arrives first, so the count has a range.
    assert!(counts.iter().all(|count| (5..=20).contains(count)), "{counts:?}");
}
