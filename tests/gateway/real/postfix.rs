//! Sending through real Postfix and Dovecot. Python's `email` package judges what arrives.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::{Value, json};

use super::{
    delivered, delivered_mail, dovecot_account, sending::read_with_python, services_dir, site,
};
use crate::support::{Client, Gateway, items, pluck, text, to, unique, with};

/// With its defaults, and a self-signed certificate.
const USUAL: u16 = 10026;
/// It takes 50 recipients and 200,000 bytes, and has no SMTPUTF8.
const STRICT: u16 = 10027;
/// It takes 200,000 bytes, and does not say so.
const SILENT_ON_SIZE: u16 = 10028;

async fn start() -> Gateway {
    site(&[("mail.allow_plaintext", "true"), ("notifications.sender", "false")])
        .await
        .node(&[])
        .await
}

fn postfix(port: u16) -> Value {
    let smtp = json!({ "host": "localhost", "port": port, "security": "NONE" });
    json!({ "identifier": format!("{}@work.example", unique("ann")), "protocol": "SMTP", "smtp": smtp })
}

fn both_servers() -> [Value; 2] {
    [postfix(USUAL), dovecot_account(&format!("{}@work.example", unique("ann")), "secret")]
}

fn addresses(name: &str, count: usize) -> Vec<String> {
    (0..count).map(|_| format!("{}@a.example", unique(name))).collect()
}

async fn draft(ann: &Client, account: Value, input: Value) -> Value {
    let identity = ann.new_identity(account).await;
    ann.new_draft(with(input, json!({ "identityId": identity["id"] }))).await
}

/// Returns the deliveries, each of which took one attempt.
async fn send(ann: &Client, draft: &Value, status: &str) -> Value {
    ann.send(&ann.draft(draft, "id revision").await).await;
    let deliveries = ann.until(draft, status).await["deliveries"].take();
    assert!(items(&deliveries).iter().all(|delivery| delivery["attempts"] == 1), "{deliveries}");
    deliveries
}

async fn received(address: &str) -> Value {
    let mail = delivered_mail(address, "").await;
    assert_eq!(delivered(address).len(), 1, "{address}");
    read_with_python(&["parts"], &mail.raw)
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn everyone_in_a_pasted_list_gets_the_mail() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    for account in both_servers() {
        let mut all = addresses("p", 4);
        all.push(format!("{}@a.example", unique(&"reply+".repeat(12))));
        let [a, b, c, d, long] = &all[..] else { unreachable!() };
        let typed =
            format!("{a}\nMax Roe <{b}>; Roe, Jo ({c}) <{c}>\tmailto:\u{200b}{d}\u{200f} {long},");
        let references: Vec<String> = (0..600)
            .map(|n| format!("<{n}.{}@x.example>", "r".repeat(60)))
            .chain(["bad one".into()])
            .collect();
        send(
            &ann,
            &draft(
                &ann,
                account,
                json!({ "participants": to(&[&typed]), "references": references }),
            )
            .await,
            "SENT",
        )
        .await;
        let named =
            json!([["", a], ["Max Roe", b], [format!("Roe, Jo ({c})"), c], ["", d], ["", long]]);
        for address in &all {
            let mail = received(address).await;
            assert_eq!((&mail["to"], &mail["defects"]), (&named, &json!([])));
        }
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn unknown_recipients_do_not_keep_the_mail_from_the_others() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    let [usual, dovecot] = both_servers();
    // With 20, Postfix hangs up at DATA.
    for (account, name, count) in
        [(usual, "unknown", 45), (postfix(USUAL), "unknown", 20), (dovecot, "refuse", 25)]
    {
        let (good, bad) = (addresses("good", 3), addresses(name, count));
        let split = if count == 20 { 3 } else { 1 };
        let typed = [&good[..split], &bad, &good[split..]].concat().join(",");
        let deliveries = send(
            &ann,
            &draft(&ann, account, json!({ "participants": to(&[&typed]) })).await,
            "SENT",
        )
        .await;
        for delivery in items(&deliveries) {
            let is_bad = text(&delivery["address"]).starts_with(name);
            assert_eq!(delivery["status"], if is_bad { "FAILED" } else { "SENT" });
            assert_eq!(
                delivery["lastError"].as_str().is_some_and(|error| error.starts_with("550")),
                is_bad
            );
        }
        for address in &good {
            received(address).await;
        }
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn recipients_past_the_servers_limit_follow_at_once() {
    let gateway = start().await;
    let (ann, all) = (gateway.user("ann"), addresses("many", 120));
    let deliveries = send(
        &ann,
        &draft(&ann, postfix(STRICT), json!({ "participants": to(&[&all.join(",")]) })).await,
        "SENT",
    )
    .await;
    assert_eq!(pluck(&deliveries, "status"), ["SENT"; 120]);
    for address in &all {
        delivered_mail(address, "").await;
        assert_eq!(delivered(address).len(), 1);
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_mail_past_the_servers_size_fails_at_once_and_says_so() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    for (port, words) in [(STRICT, "at most 200000"), (SILENT_ON_SIZE, "too big (the mail has 3")] {
        let large = draft(
            &ann,
            postfix(port),
            json!({ "participants": to(&["jo@a.example"]), "body": "word ".repeat(60_000) }),
        )
        .await;
        let deliveries = send(&ann, &large, "FAILED").await;
        assert!(text(&deliveries[0]["lastError"]).contains(words), "{deliveries}");
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_address_that_needs_smtputf8_costs_no_other_recipient_the_mail() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    for (port, kind, statuses) in [
        (STRICT, "CC", &["SENT", "FAILED"][..]),
        (STRICT, "BCC", &["SENT", "FAILED"]),
        (STRICT, "REPLY_TO", &["SENT"]),
        (USUAL, "CC", &["SENT", "SENT"]),
        (USUAL, "BCC", &["SENT", "SENT"]),
    ] {
        let [jo, soren] = ["jo", "søren"].map(|name| addresses(name, 1).remove(0));
        let people = json!([{ "type": "TO", "address": jo }, { "type": kind, "address": soren }]);
        let deliveries = send(
            &ann,
            &draft(&ann, postfix(port), json!({ "participants": people })).await,
            "SENT",
        )
        .await;
        assert_eq!(pluck(&deliveries, "status"), statuses);
        assert_eq!(received(&jo).await["defects"], json!([]));
        let raw = String::from_utf8(delivered(&jo).remove(0).raw).unwrap();
        assert!(raw.is_ascii() && !raw.contains("with UTF8SMTP"), "{raw}");
        if port == USUAL {
            let raw = String::from_utf8(delivered_mail(&soren, "").await.raw).unwrap();
            assert!(
                raw.contains("with UTF8SMTP")
                    && raw.contains(&format!("Cc: <{soren}>")) == (kind == "CC"),
                "{raw}"
            );
        }
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn pictures_and_files_arrive_with_their_types_and_names() {
    let gateway = start().await;
    let ann = gateway.user("ann");
    for account in both_servers() {
        let jo = addresses("jo", 1).remove(0);
        let draft =
            draft(&ann, account, json!({ "participants": to(&[&jo]), "bodyIsPlain": false })).await;
        let eml = "Subject: Old\nContent-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\n.Grüße\n";
        for (field, name, content_type, content) in [
            ("inline", "by-id.png", "image/png", "one"),
            ("inline", "by-link.png", "image/png", "two"),
            ("inline", "unused.png", "image/png", "three"),
            ("attachment", r"a\b.txt", "text/plain", "Grüße"),
            ("attachment", "a.ics", "text/calendar; method=REQUEST", "BEGIN:VCALENDAR"),
            ("attachment", "old.eml", "message/rfc822", eml),
        ] {
            assert_eq!(
                ann.upload_as(field, &draft, name, content_type, content.as_bytes()).await.status,
                200
            );
        }
        let now = ann.draft(&draft, "id revision attachments { contentId link }").await;
        let (files, data) = (
            &now["attachments"],
            format!("data:image/gif;base64,{}", BASE64_STANDARD.encode("four")),
        );
        let pictures = format!(
            "<img src='cid:{}' alt=Chart><img src={}><img src={data}><img src={data}>",
            text(&files[0]["contentId"]),
            files[1]["link"]
        );
        ann.saved(
            &now,
            json!({ "body": format!("<blockquote>Well?</blockquote><ol><li>{pictures}</ol>") }),
        )
        .await;
        send(&ann, &draft, "SENT").await;

        let mail = received(&jo).await;
        assert_eq!((text(&mail["text"]), &mail["defects"]), ("> Well?\n\n1. [Chart]", &json!([])));
        assert_eq!(mail["shown"], json!(["one", "two", "four", "four"]));
        let parts = json!([
            ["multipart/related", "image/gif", "picture.gif", "four"],
            ["multipart/related", "image/png", "by-id.png", "one"],
            ["multipart/related", "image/png", "by-link.png", "two"],
            ["multipart/mixed", "text/plain; charset=utf-8", r"a\b.txt", "Grüße"],
            ["multipart/mixed", "text/calendar; method=REQUEST", "a.ics", "BEGIN:VCALENDAR"],
            ["multipart/mixed", "message/rfc822", "old.eml", ".Grüße\n"],
        ]);
        assert_eq!(mail["parts"], parts);
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_self_signed_certificate_is_trusted_once_it_is_listed_and_only_for_its_own_name() {
    let unlisted = start().await;
    let listed = unlisted
        .site
        .node(&[("mail.ca_file", services_dir().join("postfix.pem").to_str().unwrap())])
        .await;
    for (gateway, host, message) in [
        (
            &unlisted,
            "localhost",
            json!("The certificate is self-signed, and is not among those that this site trusts."),
        ),
        (&listed, "127.0.0.1", json!("The certificate is for another host name.")),
        (&listed, "localhost", Value::Null),
    ] {
        let account = with(postfix(USUAL), json!({ "smtp": { "host": host, "port": USUAL } }));
        assert_eq!(
            gateway.user("ann").add_identity(account).await["checks"][0]["message"],
            message
        );
    }
}
