use mail_parser::MimeHeaders;
use reqwest::Method;
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::support::{Gateway, Reply, eventually, http, pluck, refusals, text, to};

const FILES: &str = "id revision uploadUrl attachments { id fileName contentType size url }";

#[tokio::test]
async fn a_file_is_downloaded_and_sent_with_the_same_name_and_bytes() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let content: Vec<u8> = (0..=255).cycle().take(300_000).collect();
    let draft =
        ann.new_draft(json!({ "subject": "Report", "participants": to(&["bo@x.example"]) })).await;
    let uploaded = ann.upload(&draft, "Prüfbericht Q1.pdf", "application/pdf", &content).await;
    ann.upload(
        &draft,
        "../../notes %22v2%22.txt",
        "text/plain; charset=iso-8859-1",
        b"bare\nline\rends",
    )
    .await;

    let draft = ann.draft(&draft, FILES).await;
    assert_eq!(
        pluck(&draft["attachments"], "fileName"),
        ["Prüfbericht Q1.pdf", "notes \"v2\".txt"]
    );
    let url = text(&draft["attachments"][0]["url"]);
    assert_eq!(url, format!("{}/{}", text(&draft["uploadUrl"]), text(&uploaded.body["temp_id"])));
    let get = async |token: Option<String>| {
        http().get(url).bearer_auth(token.unwrap()).send().await.unwrap()
    };
    let download = get(ann.token.clone()).await;
    assert_eq!(
        download.headers()["content-disposition"],
        "attachment; filename=\"Pr_fbericht Q1.pdf\"; filename*=UTF-8''Pr%C3%BCfbericht%20Q1.pdf"
    );
    assert_eq!(download.headers()["x-content-type-options"], "nosniff");
    assert!(download.bytes().await.unwrap() == content);
    assert_eq!(get(gateway.admin().token).await.status(), 404);

    ann.send(&draft).await;
    let mail = gateway.relay.mail("bo@x.example", "Report").await;
    let parsed = mail.parsed();
    let files: Vec<_> = parsed
        .attachments()
        .map(|file| (file.attachment_name().unwrap(), file.contents()))
        .collect();
    assert!(
        files
            == [
                ("Prüfbericht Q1.pdf", content.as_slice()),
                ("notes \"v2\".txt", b"bare\nline\rends")
            ]
    );
}

#[tokio::test]
async fn a_removed_file_comes_back_with_its_revision_and_an_older_save_keeps_it() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let file = ann.upload(&draft, "a.txt", "text/plain", b"file's bytes").await.body;
    ann.saved(&draft, json!({ "body": "typed during the upload" })).await;
    let remove = async || {
        ann.on_draft("draftRemoveAttachment", &draft, &format!("attachmentId: {}", file["temp_id"]))
            .await
    };
    let download = async || Reply::of(ann.request(Method::GET, text(&file["location"]))).await;

    remove().await;
    assert_eq!(
        (download().await.status, refusals(&remove().await)),
        (404, vec!["NOT_FOUND attachmentId".to_owned()])
    );
    gateway.wait(300 * 86_400);
    ann.on_draft("draftRestore", &draft, "revision: 3").await;
    gateway.wait(300 * 86_400);
    assert_eq!(download().await.body, "file's bytes");

    remove().await;
    gateway.wait(366 * 86_400);
    eventually("the purge", async || {
        (!gateway.database.dump().await.contains("file's bytes")).then_some(())
    })
    .await;
}

#[tokio::test]
async fn an_upload_is_refused_as_it_passes_the_limit_and_not_at_its_end() {
    let gateway = Gateway::with(&[("limits.attachment_bytes", "1000")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let start = format!(
        "POST /api/v2/messages/{}/attachments HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {}\r\nContent-Length: 999999999\r\n\
         Content-Type: multipart/form-data; boundary=cut\r\n\r\n--cut\r\nContent-Disposition: form-data; name=\"attachment\"; filename=\"a\"\r\n\r\n{}",
        text(&draft["id"]),
        ann.token.as_deref().unwrap(),
        "x".repeat(5000)
    );
    let mut socket = tokio::net::TcpStream::connect(gateway.node.address()).await.unwrap();
    socket.write_all(start.as_bytes()).await.unwrap();
    let mut status = [0; 12];
    socket.read_exact(&mut status).await.unwrap();
    assert_eq!(&status, b"HTTP/1.1 413");

    assert_eq!(ann.upload(&draft, "a", "text/plain", &[0; 600]).await.status, 200);
    assert_eq!(ann.upload(&draft, "b", "text/plain", &[0; 401]).await.status, 413);
    assert_eq!(ann.upload(&draft, "c", "text/plain", &[0; 400]).await.status, 200);
}

#[tokio::test]
async fn files_count_against_the_users_quota() {
    let gateway = Gateway::with(&[("limits.user_bytes", "20000")]).await;
    let ann = gateway.user("ann");
    assert_eq!(
        ann.upload(&ann.new_draft(json!({})).await, "a", "text/plain", &[0; 10_000]).await.status,
        200
    );
    let refused =
        ann.upload(&ann.new_draft(json!({})).await, "b", "text/plain", &[0; 10_000]).await;
    assert!(
        refused.status == 413 && text(&refused.body["errors"][0]["message"]).contains("storage")
    );
}

#[tokio::test]
async fn a_form_with_no_file_or_with_two_attaches_nothing_and_says_so() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let second = b"a\r\n--cut\r\nContent-Disposition: form-data; name=\"attachment\"; filename=\"b\"\r\n\r\nb";
    assert_eq!(ann.upload(&draft, "a", "text/plain", second).await.status, 422);
    assert_eq!(ann.upload(&draft, "", "application/octet-stream", b"").await.status, 422);
    assert_eq!(ann.draft(&draft, "attachments { id }").await["attachments"], json!([]));
}
