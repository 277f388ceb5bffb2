//! Which of a draft's pictures reach the recipient.

use mail_parser::MimeHeaders;
use serde_json::json;

use super::{delivered_mail, site};
use crate::support::{text, to, unique};

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_picture_that_the_text_no_longer_shows_is_not_sent() {
    let gateway = site(&[]).await.node(&[]).await;
    let ann = gateway.user("ann");
    for (is_plain, wanted) in [(false, vec!["file.png", "shown.png"]), (true, vec!["file.png"])] {
        let address = format!("{}@a.example", unique("jo"));
        let draft =
            ann.new_draft(json!({ "subject": "Look", "participants": to(&[&address]) })).await;
        ann.upload(&draft, "file.png", "image/png", b"attached").await;
        ann.upload_as("inline", &draft, "deleted.png", "image/png", b"private").await;
        let shown = ann.upload_as("inline", &draft, "shown.png", "image/png", b"public").await.body;
        let body = format!("<img src='cid:{}'>", text(&shown["content_id"]));
        ann.send(&ann.saved(&draft, json!({ "body": body, "bodyIsPlain": is_plain })).await).await;

        let mail = delivered_mail(&address, "Look").await;
        let parsed = mail.parsed();
        let mut names: Vec<_> =
            parsed.parts.iter().filter_map(MimeHeaders::attachment_name).collect();
        names.sort_unstable();
        assert_eq!(names, wanted);
    }
}
