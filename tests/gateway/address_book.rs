//! The address book as a file, and its groups.

use reqwest::Method;
use serde_json::{Value, json};

use crate::{
    groupware::{delete, saved},
    support::{Client, Gateway, Reply, pluck, readers, text},
};

async fn import(client: &Client, file: &[u8]) -> Reply {
    let body = [
        b"--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.vcf\"\r\n\r\n",
        file,
        b"\r\n--cut--\r\n",
    ]
    .concat();
    let request = client
        .request(Method::POST, "/contacts/import")
        .header("content-type", "multipart/form-data; boundary=cut");
    Reply::of(request.body(body)).await
}

async fn export(client: &Client) -> String {
    let reply = Reply::of(client.request(Method::GET, "/contacts.vcf")).await;
    assert_eq!(reply.status, 200);
    text(&reply.body).to_owned()
}

fn counts(reply: &Reply) -> Value {
    json!(["created", "updated", "unchanged"].map(|count| &reply.body[count]))
}

const RICH: &str = "BEGIN:VCARD\r\nVERSION:3.0\r\nUID:rich\r\nFN:Ada Roe\r\nFN:Ада\r\nN:Roe;Ada;Eve,May;;PhD,MBA\r\nORG:A\\, B;Sales\r\nNOTE:One\\ntwo\r\n\
    item1.EMAIL;TYPE=work:ada@a.example\r\nitem1.X-ABLABEL:Club\r\nTEL;TYPE=VOICE,WORK:1\r\nADR;TYPE=home:;;1 Main St;Oslo;;;\r\nCATEGORIES:Choir\r\n\
    PHOTO;ENCODING=b;TYPE=JPEG:cGljdHVyZQ==\r\nURL:https://a.example/\r\nEND:VCARD\r\n";

#[tokio::test]
#[ignore = "needs scripts/install-readers"]
async fn an_export_has_every_property_that_vobject_finds_in_the_import() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    import(&ann, RICH.as_bytes()).await;
    assert_eq!(
        readers::ask("cards", export(&ann).await.as_bytes()).await,
        readers::ask("cards", RICH.as_bytes()).await
    );
}

#[tokio::test]
async fn a_large_file_is_imported_and_importing_an_export_changes_nothing() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let photo = "cGljdHVy".repeat(12_000);
    let cards = (0..50).flat_map(|number| {
        [
            b"BEGIN:VCARD\nFN:J\xf6rg M\xfcller ",
            format!("{number}\nPHOTO;ENCODING=b:{photo}\nEND:VCARD\n").as_bytes(),
        ]
        .concat()
    });
    let reply = import(
        &ann,
        &cards.chain(RICH.bytes()).chain(*b"BEGIN:VCARD\nFN:Cut off\n").collect::<Vec<u8>>(),
    )
    .await;
    assert_eq!(
        (counts(&reply), &reply.body["userErrors"][0]["values"]["line"]),
        (json!([51, 0, 0]), &json!(200 + RICH.lines().count() + 1))
    );
    saved(
        &ann,
        "CONTACT",
        "by hand",
        json!({ "email": "bo@b.example", "colour": "blue", "label": [{ "text": "Here" }] }),
    )
    .await;
    delete(&ann, &saved(&ann, "CONTACT", "gone", json!({ "fn": "Gone" })).await).await;

    let (book, before) = (export(&ann).await, ann.get("{ me { changeCursor } }").await);
    assert!(
        book.contains("FN:Jörg Müller 49\r\n") && book.contains("FN:Ада") && !book.contains("Gone")
    );
    assert_eq!(counts(&import(&ann, book.as_bytes()).await), json!([0, 52, 52]));
    assert_eq!(ann.get("{ me { changeCursor } }").await, before);
    assert_eq!(export(&gateway.user("bob")).await, "");
    assert_eq!(
        [
            import(&ann, b"no card").await.status,
            import(&gateway.anonymous(), RICH.as_bytes()).await.status
        ],
        [422, 401]
    );
}

#[tokio::test]
async fn contacts_that_share_a_category_are_a_group() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    import(&ann, RICH.as_bytes()).await;
    let bo = json!({ "fn": "Bo", "email": ["bo@b.example", "bo@c.example"], "categories": ["choir", "Board"] });
    let bo = saved(&ann, "CONTACT", "bo", bo).await;
    let groups = ann.get("{ contactGroups { name members { address } } }").await;
    assert_eq!(
        (pluck(&groups, "name"), pluck(&groups[1]["members"], "address")),
        (vec!["Board", "Choir"], vec!["ada@a.example", "bo@b.example"])
    );
    delete(&ann, &bo).await;
    assert_eq!(ann.get("{ contactGroups { name } }").await, json!([{ "name": "Choir" }]));
}
