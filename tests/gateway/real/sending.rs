use std::{
    io::Write,
    process::{Command, Stdio},
};

use base64::{Engine, prelude::BASE64_STANDARD};
use reqwest::Method;
use serde_json::{Value, json};

use super::{IMAP_STARTTLS, SMTP_STARTTLS, delivered, dovecot_account, services_dir, site};
use crate::support::{Reply, eventually, pluck, text, to, unique, with};

pub fn read_with_python(arguments: &[&str], input: &[u8]) -> Value {
    let mut command = Command::new("python3");
    command
        .arg("-c")
        .arg(include_str!("read_mail.py"))
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut python = command.spawn().unwrap();
    python.stdin.take().unwrap().write_all(input).unwrap();
    serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap()
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_draft_with_a_file_goes_through_dovecot_and_its_copy_is_filed_with_the_bcc() {
    let gateway = site(&[]).await.node(&[]).await;
    let ann = gateway.user("ann");
    let [sender, recipient, hidden] =
        ["ann", "bo", "hidden"].map(|name| format!("{}@work.example", unique(name)));
    let identity = ann
        .new_identity(with(
            dovecot_account(&sender, "secret"),
            json!({ "displayName": "Änn Müller" }),
        ))
        .await;
    assert_eq!(identity["smtp"]["security"], "STARTTLS");

    let (subject, body, label) =
        ("Grüße aus Köln 🎉", "Hallo,\n.\nanbei der Bericht.", r#"Lee, Bo (Billing) :: "HQ""#);
    let people = json!([{ "type": "TO", "address": recipient, "label": label }, { "type": "BCC", "address": hidden }]);
    let draft = ann.new_draft(json!({ "identityId": identity["id"], "subject": subject, "body": body, "participants": people })).await;
    let content: Vec<u8> = (0..=255).cycle().take(100_000).collect();
    ann.upload(&draft, "Prüfbericht Q1.pdf", "application/pdf", &content).await;
    ann.send(&ann.draft(&draft, "id revision").await).await;
    ann.until(&draft, "SENT").await;

    let expected = json!({
        "from": [["Änn Müller", sender]], "to": [[label, recipient]], "subject": subject, "text": body,
        "files": [["Prüfbericht Q1.pdf", BASE64_STANDARD.encode(content)]], "defects": [],
    });
    for address in [&recipient, &hidden] {
        assert_eq!(read_with_python(&[], &delivered(address)[0].raw), expected);
    }
    let unfiled = "SELECT count(*) FROM jobs WHERE kind = 'SENT_COPY'";
    eventually("the copy", async || (gateway.database.number(unfiled).await == 0).then_some(()))
        .await;
    let copy = read_with_python(
        &[services_dir().join("ca.pem").to_str().unwrap(), &sender, "Gesendet"],
        b"",
    );
    assert_eq!(copy, with(expected, json!({ "bcc": [["", hidden]] })));
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_missing_sent_folder_is_made() {
    let gateway = site(&[]).await.node(&[]).await;
    let ann = gateway.user("ann");
    // Added as Caliopen's client does it.
    let account = json!({
        "identifier": format!("{}@work.example", unique("nosent")), "protocol": "email", "type": "local",
        "infos": { "inserver": format!("localhost:{IMAP_STARTTLS}"), "outserver": format!("localhost:{SMTP_STARTTLS}") },
        "credentials": { "inpassword": "secret", "outusername": "", "outpassword": "" },
    });
    let added = Reply::of(ann.request(Method::POST, "/api/v2/identities/remotes").json(&account))
        .await
        .body;
    let shown = Reply::of(ann.request(Method::GET, text(&added["location"]))).await.body;
    assert_eq!(
        (&shown["type"], &shown["protocol"], &shown["credentials"]),
        (&json!("remote"), &json!("imap"), &Value::Null)
    );

    let [refused, deferred] = ["refuse", "defer"].map(|name| format!("{}@x.example", unique(name)));
    let draft = ann
        .new_draft(
            json!({ "identityId": added["remote_id"], "participants": to(&[&refused, &deferred]) }),
        )
        .await;
    ann.send(&draft).await;
    eventually("the copy", async || {
        (ann.get("{ messages(role: SENT) { totalCount } }").await["totalCount"] == 1).then_some(())
    })
    .await;
    assert_eq!(pluck(&ann.until(&draft, "SENT").await["deliveries"], "status"), ["FAILED", "SENT"]);
    assert_eq!(delivered(&deferred).len(), 1);
}
