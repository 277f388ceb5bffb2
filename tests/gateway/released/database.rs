//! Databases that the releases wrote, made by `scripts/record-database`.

use std::path::{Path, PathBuf};

use mail_parser::MimeHeaders;
use postern::testing::{Time, fingerprint};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{
    Client, Database, Gateway, Site, items,
    mock_mail::{MockSmtp, PASSWORD},
    text,
};

pub(crate) const FORMATS: [u8; 2] = [1, 2];

pub(crate) fn recorded(format: u8, name: &str) -> PathBuf {
    let folder = format!("tests/gateway/released/format{format}");
    Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join(name)
}

/// The node, the owner of the data, and what the release recorded of it.
async fn open(format: u8) -> (Gateway, Client, Value) {
    let (site, record) = site_of(format, Database::new().await).await;
    let gateway = site.node(&[]).await;
    let owner = owner(&gateway, &record);
    (gateway, owner, record)
}

pub(crate) async fn site_of(format: u8, database: Database) -> (std::sync::Arc<Site>, Value) {
    let kind = if let Some(file) = database.url.strip_prefix("sqlite://") {
        std::fs::copy(recorded(format, "sqlite.db"), file).unwrap();
        "sqlite"
    } else {
        database.execute(&std::fs::read_to_string(recorded(format, "postgres.sql")).unwrap()).await;
        "postgres"
    };
    let record = std::fs::read(recorded(format, &format!("{kind}.json"))).unwrap();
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
    for format in FORMATS {
        let (_gateway, owner, record) = open(format).await;
        let query = std::fs::read_to_string(recorded(format, "everything.graphql")).unwrap();
        let reply = owner.post(&query, json!({ "deleted": record["deleted"] })).await;
        assert_eq!(reply.body, json!({ "data": record["data"] }));

        let edited = draft_with_status(&record, "EDITING");
        let restored = owner.on_draft("draftRestore", edited, "revision: 30").await;
        assert_eq!(restored["draft"]["body"], edited["history"]["r30"]["snapshot"]["body"]);
        let deleted = json!({ "id": record["deleted"] });
        let restored = owner.on_draft("draftRestore", &deleted, "revision: 1").await;
        assert_eq!(restored["draft"]["subject"], "Thrown away");
    }
}

#[tokio::test]
async fn a_save_to_one_of_its_old_revisions_merges() {
    for format in FORMATS {
        let (_gateway, owner, record) = open(format).await;
        let edited = draft_with_status(&record, "EDITING");
        let old = json!({ "id": edited["id"], "revision": 30 });
        let body = format!("Above all\n\n{}", text(&edited["history"]["r30"]["snapshot"]["body"]));
        let merged = owner
            .saved(&old, json!({ "body": body, "editor": { "id": "window", "sequence": 1 } }))
            .await;
        assert_ne!(edited["body"], edited["history"]["r30"]["snapshot"]["body"]);
        assert_eq!(merged["body"], format!("Above all\n\n{}", text(&edited["body"])));
    }
}

#[tokio::test]
async fn its_scheduled_mail_goes_out_with_the_stored_password_alias_and_files() {
    // A password is encrypted for its server's port, so the mock must take that very one.
    let server = MockSmtp::on_port(10926).await;
    for format in FORMATS {
        let (gateway, owner, record) = open(format).await;
        let draft = draft_with_status(&record, "SCHEDULED");
        let bytes: Vec<u8> = (0..=255).collect();
        let (id, file) = (text(&draft["id"]), text(&draft["attachments"][0]["id"]));
        let download =
            owner.request(Method::GET, &format!("/api/v2/messages/{id}/attachments/{file}"));
        assert_eq!(download.send().await.unwrap().bytes().await.unwrap(), bytes);

        let due: Time = text(&draft["sendAt"]).parse().unwrap();
        gateway.clock.advance((due - gateway.clock.now()).to_std().unwrap());
        owner.until(draft, "SENT").await;
        let mail = server.mail("jo@a.example", "Für später").await;
        assert_eq!(std::mem::take(&mut *server.log()).secrets, [PASSWORD]);
        let parsed = mail.parsed();
        let file =
            |name| parsed.parts.iter().find(|part| part.attachment_name() == Some(name)).unwrap();
        assert_eq!(file("all.bin").contents(), bytes);
        if format > 1 {
            let picture = file("plan.png");
            let shown = format!("cid:{}", picture.content_id().unwrap());
            assert!(
                picture.contents() == b"picture" && parsed.body_html(0).unwrap().contains(&shown)
            );
            assert_eq!(mail.from, "sales@work.example");
        }
    }
}

#[tokio::test]
async fn its_contacts_are_sorted_by_name_and_found_by_words() {
    let (_gateway, owner, _) = open(2).await;
    for (arguments, uid) in [
        ("orderBy: NAME, first: 1", "edited"),
        ("orderBy: NAME, last: 1", "typed"),
        ("search: \"aberg anna\"", "edited"),
    ] {
        let list =
            format!("{{ groupwareObjects(type: CONTACT, {arguments}) {{ nodes {{ uid }} }} }}");
        assert_eq!(owner.get(&list).await["nodes"], json!([{ "uid": uid }]), "{arguments}");
    }
}

#[tokio::test]
async fn its_contacts_categories_are_groups() {
    let (site, record) = site_of(2, Database::new().await).await;
    let data = r#"{"email":"zoya@b.example","categories":[{"text":"Choir"}]}"#;
    site.database
        .execute(&format!("UPDATE groupware_objects SET data = '{data}' WHERE uid = 'typed'"))
        .await;
    let gateway = site.node(&[]).await;
    let groups =
        owner(&gateway, &record).get("{ contactGroups { name members { address } } }").await;
    assert_eq!(groups, json!([{ "name": "Choir", "members": [{ "address": "zoya@b.example" }] }]));
}

#[tokio::test]
async fn the_file_that_its_contacts_came_from_can_be_imported_again_and_undoes_nothing() {
    let (_gateway, owner, record) = open(2).await;
    let import =
        "mutation($vcards: String!) { contactsImport(vcards: $vcards) { created unchanged } }";
    let vcards = std::fs::read_to_string(recorded(2, "contacts.vcf")).unwrap();
    let report = owner.run(import, json!({ "vcards": vcards })).await;
    assert_eq!(report, json!({ "created": 0, "unchanged": 3 }));
    let query = std::fs::read_to_string(recorded(2, "everything.graphql")).unwrap();
    let reply = owner.post(&query, json!({ "deleted": record["deleted"] })).await;
    assert_eq!(reply.body["data"]["contacts"], record["data"]["contacts"]);

    owner.run(import, json!({ "vcards": vcards.replace("Clerk", "Chief") })).await;
    let merged = owner.get("{ groupwareObject(type: CONTACT, uid: \"edited\") { vcard } }").await;
    let vcard = text(&merged["vcard"]);
    assert!(vcard.contains("TITLE:Chief") && vcard.contains("Edited by Alice"), "{vcard}");
}

#[test]
fn its_migrations_are_unchanged() {
    let released = [
        include_str!("../../../migration/src/m0001_users.rs"),
        include_str!("../../../migration/src/m0002_drafts.rs"),
        include_str!("../../../migration/src/m0003_queues.rs"),
        include_str!("../../../migration/src/m0004_accounts.rs"),
        include_str!("../../../migration/src/m0005_composing.rs"),
        include_str!("../../../migration/src/m0006_blocked_users.rs"),
        include_str!("../../../migration/src/m0007_reading.rs"),
        include_str!("../../../migration/src/m0008_groupware.rs"),
        include_str!("../../../migration/src/m0009_file_store.rs"),
        include_str!("../../../migration/src/m0010_search_index.rs"),
    ];
    let digest = fingerprint(&released.concat().replace("\r\n", "\n"));
    assert_eq!(
        digest, "MeWquw12obgFYc9BiSADmjuYdJ0oT15bZ36ROH0uyOc=",
        "add a migration, and leave the released ones as they are"
    );
}
