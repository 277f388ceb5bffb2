//! A database that the release wrote, made by `scripts/record-database`.

use std::path::{Path, PathBuf};

use mail_parser::MimeHeaders;
use postern::testing::{clock::Time, encryption::fingerprint};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{
    Client, Database, Gateway, Site, items,
    mock_mail::{MockSmtp, PASSWORD},
    text,
};

pub(crate) fn recorded(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/gateway/released/format1").join(name)
}

/// The node, the owner of the data, and what the release recorded of it.
pub(crate) async fn open_format_1() -> (Gateway, Client, Value) {
    let (site, record) = site_of_format_1(Database::new().await).await;
    let gateway = site.node(&[]).await;
    let owner = owner(&gateway, &record);
    (gateway, owner, record)
}

pub(crate) async fn site_of_format_1(database: Database) -> (std::sync::Arc<Site>, Value) {
    let kind = if let Some(file) = database.url.strip_prefix("sqlite://") {
        std::fs::copy(recorded("sqlite.db"), file).unwrap();
        "sqlite"
    } else {
        database.execute(&std::fs::read_to_string(recorded("postgres.sql")).unwrap()).await;
        "postgres"
    };
    let record = std::fs::read(recorded(&format!("{kind}.json"))).unwrap();
    let record: Value = serde_json::from_slice(&record).unwrap();
    // Nothing may expire or be sent, however long ago it was recorded.
    let settings = [
        ("secret_keys", text(&record["secretKey"])),
        ("notifications.sender", "false"),
        ("retention.revisions", "500y"),
        ("retention.deleted_drafts", "500y"),
        ("retention.changes", "500y"),
        ("retention.notifications", "500y"),
        ("limits.cost", "1000000"),
    ];
    (Site::on(database, &settings).await, record)
}

pub(crate) fn owner(gateway: &Gateway, record: &Value) -> Client {
    // A token that says nothing of the profile leaves the stored one as it is.
    let claims = json!({
        "preferred_username": null, "email": null, "email_verified": null, "realm_access": null,
        "exp": i64::from(u32::MAX) * 2,
    });
    gateway.claiming(text(&record["data"]["me"]["id"]), claims)
}

pub(crate) fn draft_with_status<'a>(record: &'a Value, status: &str) -> &'a Value {
    items(&record["data"]["drafts"]["nodes"]).iter().find(|one| one["status"] == status).unwrap()
}

#[tokio::test]
async fn everything_reads_as_the_release_read_it_and_can_be_changed() {
    let (_gateway, owner, record) = open_format_1().await;
    let query = std::fs::read_to_string(recorded("everything.graphql")).unwrap();
    let reply = owner.post(&query, json!({ "deleted": record["deleted"] })).await;
    assert_eq!(reply.body, json!({ "data": record["data"] }));

    let edited = draft_with_status(&record, "EDITING");
    let restored = owner.on_draft("draftRestore", edited, "revision: 30").await;
    assert_eq!(restored["draft"]["body"], edited["history"]["r30"]["snapshot"]["body"]);
    let deleted = json!({ "id": record["deleted"] });
    let restored = owner.on_draft("draftRestore", &deleted, "revision: 1").await;
    assert_eq!(restored["draft"]["subject"], "Thrown away");
}

#[tokio::test]
async fn a_save_to_one_of_its_old_revisions_merges() {
    let (_gateway, owner, record) = open_format_1().await;
    let edited = draft_with_status(&record, "EDITING");
    let old = json!({ "id": edited["id"], "revision": 30 });
    let body = format!("Above all\n\n{}", text(&edited["history"]["r30"]["snapshot"]["body"]));
    let merged = owner
        .saved(&old, json!({ "body": body, "editor": { "id": "window", "sequence": 1 } }))
        .await;
    assert_ne!(edited["body"], edited["history"]["r30"]["snapshot"]["body"]);
    assert_eq!(merged["body"], format!("Above all\n\n{}", text(&edited["body"])));
}

#[tokio::test]
async fn its_scheduled_mail_goes_out_with_the_stored_password_and_attachment() {
    let (gateway, owner, record) = open_format_1().await;
    let draft = draft_with_status(&record, "SCHEDULED");
    let bytes: Vec<u8> = (0..=255).collect();
    let (id, file) = (text(&draft["id"]), text(&draft["attachments"][0]["id"]));
    let download = owner.request(Method::GET, &format!("/api/v2/messages/{id}/attachments/{file}"));
    assert_eq!(download.send().await.unwrap().bytes().await.unwrap(), bytes);

    // A password is encrypted for its server's port, so the mock must take that very one.
    let port = &record["data"]["me"]["identities"][1]["smtp"]["port"];
    let server = MockSmtp::on_port(port.as_u64().unwrap().try_into().unwrap()).await;
    let due: Time = text(&draft["sendAt"]).parse().unwrap();
    gateway.clock.advance((due - gateway.clock.now()).to_std().unwrap());
    owner.until(draft, "SENT").await;
    let mail = server.mail("jo@a.example", "Für später").await;
    assert_eq!(server.log().secrets, [PASSWORD]);
    let parsed = mail.parsed();
    let attachment = parsed.attachment(0).unwrap();
    assert_eq!((attachment.attachment_name(), attachment.contents()), (Some("all.bin"), &*bytes));
}

#[test]
fn its_migrations_are_unchanged() {
    let released = [
        include_str!("../../../migration/src/m0001_users.rs"),
        include_str!("../../../migration/src/m0002_drafts.rs"),
        include_str!("../../../migration/src/m0003_queues.rs"),
        include_str!("../../../migration/src/m0004_accounts.rs"),
    ];
    let digest = fingerprint(&released.concat().replace("\r\n", "\n"));
    assert_eq!(
        digest, "tMC01EVEzfOtDEFIt3fRBsYzwzf19+vzCfxF5FVvirU=",
        "add a migration, and leave the released ones as they are"
    );
}
