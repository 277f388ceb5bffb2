use base64::{Engine, prelude::BASE64_STANDARD};
use reqwest::Method;
use serde_json::{Value, json};

use super::inbox::{Inbox, Place, arrived_until, fetch, mail, minute, rich_mail};
use crate::support::{Reply, items, pluck, text};

super::on_every_store!(
    pages_hold_each_message_once_while_mail_comes_and_goes,
    filters_find_what_matches,
    a_message_opens_with_its_text_pictures_and_files_and_stays_unread,
    malformed_and_oversized_mail_is_listed_and_readable,
    what_mail_programs_send_is_sorted_into_text_pictures_and_files,
    a_large_file_comes_whole,
    answers_form_threads_even_to_an_absent_mail,
    arrivals_and_marks_are_pushed,
);

async fn pages_hold_each_message_once_while_mail_comes_and_goes(inbox: Inbox) {
    assert_eq!(inbox.pages("first: 2").await, "|");
    inbox.add_numbered(3).await;
    inbox.add_as(mail("hidden", "", "").as_bytes(), minute(0), true).await;
    inbox.add(mail("4", "", "")).await;
    inbox.add(mail("5", "", "")).await;
    assert_eq!(inbox.pages("first: 2").await, "5 4|3 2|1|");

    let first = inbox
        .mailbox("INBOX", "totalCount messages(first: 2) { totalCount edges { cursor } }")
        .await;
    assert_eq!((&first["totalCount"], &first["messages"]["totalCount"]), (&json!(5), &json!(5)));
    let ids = inbox.ids().await;
    inbox.add(mail("6", "", "")).await;
    inbox.change(&format!("messagesDelete(ids: [{}, {}], forever: true)", ids[0], ids[2])).await;
    let cursors = &first["messages"]["edges"];
    assert_eq!(inbox.subjects(&format!("after: {}", cursors[1]["cursor"])).await, "2 1");
    assert_eq!(inbox.subjects(&format!("after: {}", cursors[0]["cursor"])).await, "4 2 1");
    assert!(inbox.message(&ids[0], "id").await.is_null());
    assert_eq!(
        inbox.client.ask("{ messages(after: \"x\") { totalCount } }").await.code(),
        "BAD_USER_INPUT"
    );
}

async fn filters_find_what_matches(inbox: Inbox) {
    let utf8 = "MIME-Version: 1.0\nContent-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n";
    for (minutes, mail) in [
        (0, mail("trip", utf8, "We fly to Tromsø.")),
        (
            30,
            mail(
                "quoted",
                "From: Max <max@b.example>\nTo: team@c.example\n",
                "He said \"so) be\\ it\".",
            ),
        ),
        (60, mail("bill", "", "Please pay.")),
    ] {
        inbox.add_as(mail.as_bytes(), minute(minutes), false).await;
    }
    let ids = inbox.ids().await;
    inbox
        .change(&format!(
            "messagesMark(ids: [{}], seen: true, flagged: true, addKeywords: [\"$Work\"])",
            ids[0]
        ))
        .await;
    for (filter, found) in [
        ("search: \"tromsø\"", "trip"),
        (r#"search: "\"so) be\\ it""#, "quoted"),
        (r#"search: "x\r\np9 LOGOUT""#, ""),
        ("search: \" \"", "bill quoted trip"),
        ("from: \"MAX@\", to: \"team\"", "quoted"),
        ("subject: \"il\", flagged: true, keyword: \"$Work\"", "bill"),
        ("seen: false", "quoted trip"),
        (
            "receivedSince: \"2024-01-01T01:30:00+01:00\", receivedBefore: \"2024-01-01T01:00:00Z\"",
            "quoted",
        ),
    ] {
        assert_eq!(inbox.subjects(&format!("filter: {{ {filter} }}")).await, found, "{filter}");
        let count = inbox
            .client
            .get(&format!("{{ messages(filter: {{ {filter} }}) {{ totalCount }} }}"))
            .await;
        assert_eq!(count["totalCount"], found.split_whitespace().count(), "{filter}");
    }
    let folder = inbox.new_mailbox("Trips", &Value::Null).await["mailbox"]["id"].take();
    inbox.change(&format!("messagesMove(ids: [{}], mailboxId: {folder})", ids[1])).await;
    assert_eq!(inbox.pages("role: null, first: 1").await, "bill|quoted|trip|");
    inbox.change(&format!("messagesDelete(ids: [{}])", ids[0])).await;
    assert_eq!(inbox.subjects("role: null").await, "quoted trip");
}

async fn a_message_opens_with_its_text_pictures_and_files_and_stays_unread(inbox: Inbox) {
    let raw = rich_mail(
        "Date: Tue, 2 Jan 2024 10:00:00 +0100\nMessage-ID: <m@a.example>\nCc: \"Roe, Max\" <max@b.example>\nList-Id: =?utf-8?q?=C3=A9?= <l>\n",
    );
    let fields = "id subject sentAt receivedAt messageId participants { type label address } header(name: \"list-id\") excerpt text html hasRemoteImages \
        whole: html(remoteImages: true) hasAttachments attachments { fileName contentType contentId size link url } source { link fileName }";
    let message = inbox.open(&raw, fields).await;
    let expected = json!({
        "subject": "Grüße", "sentAt": "2024-01-02T09:00:00.000Z", "receivedAt": "2024-01-01T00:00:00.000Z", "messageId": "m@a.example", "header": ["é <l>"],
        "participants": [{ "type": "FROM", "label": "Jo Lee", "address": "jo@a.example" }, { "type": "CC", "label": "Roe, Max", "address": "max@b.example" }],
        "excerpt": "Grüße", "text": "Grüße", "hasRemoteImages": true, "hasAttachments": true,
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&message[field], value, "{field}");
    }
    let (html, files) = (text(&message["html"]), &message["attachments"]);
    assert!(
        html.contains("color: teal")
            && html.contains(text(&files[0]["link"]).rsplit_once('/').unwrap().0),
        "{html}"
    );
    assert!(
        !html.contains("x()")
            && !html.contains("far.example")
            && text(&message["whole"]).contains("https://far.example/seen")
    );
    assert_eq!(pluck(files, "fileName"), ["attachment.png", "ü.pdf", "message.eml"]);
    assert_eq!(
        (&files[0]["contentId"], &files[0]["size"], &files[1]["contentId"]),
        (&json!("a@b"), &json!(7), &Value::Null)
    );
    for (file, content) in
        items(files).iter().zip(["picture", "%PDF", "Subject: Inner\r\n\r\nHello"])
    {
        assert_eq!(fetch(&file["link"]).await, content.as_bytes());
    }
    let path = text(&files[1]["url"]).strip_prefix(&inbox.client.url).unwrap();
    assert_eq!(Reply::of(inbox.client.request(Method::GET, path)).await.body, "%PDF");
    assert_eq!(fetch(&message["source"]["link"]).await, raw.as_bytes());

    let again = inbox.client.get(&format!("{{ node(id: {}) {{ ... on Message {{ seen subject mailbox {{ role unreadCount }} }} }} }}", message["id"])).await;
    assert_eq!(
        again,
        json!({ "seen": false, "subject": "Grüße", "mailbox": { "role": "INBOX", "unreadCount": 1 } })
    );
    let plain = inbox
        .open(mail("plain", "", "<b> see https://a.example/?a&b."), "html hasAttachments sentAt")
        .await;
    assert!(
        text(&plain["html"]).contains("&lt;b&gt; see <a href=\"https://a.example/?a&amp;b\"")
            && plain["hasAttachments"] == false,
        "{plain}"
    );
}

async fn malformed_and_oversized_mail_is_listed_and_readable(inbox: Inbox) {
    let typed = |kind: &str, body: &str| {
        mail("odd", &format!("MIME-Version: 1.0\nContent-Type: {kind}\n"), body)
    };
    let long = "Grüße ".repeat(3000);
    let in_base64: Vec<String> =
        long.as_bytes().chunks(57).map(|line| BASE64_STANDARD.encode(line)).collect();
    for (mail, start) in [
        (typed("multipart/mixed; boundary=none", "No parts here."), "No parts here."),
        (
            typed("text/plain; charset=x-unknown\nContent-Transfer-Encoding: x-odd", "Still text."),
            "Still text.",
        ),
        (
            typed(
                "text/plain; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable",
                &"Gr=FC=DFe =\n".repeat(3000),
            ),
            "Grüße Grüße",
        ),
        (
            typed(
                "text/plain; charset=utf-8\nContent-Transfer-Encoding: base64",
                &in_base64.join("\n"),
            ),
            "Grüße Grüße",
        ),
        (typed("text/html", &format!("Deep{}", "<div>\n".repeat(20_000))), "Deep"),
    ] {
        let message = inbox.open(&mail, "text html").await;
        let excerpt = inbox.messages("excerpt").await[0]["excerpt"].take();
        assert!(
            [&message["text"], &excerpt]
                .iter()
                .all(|shown| text(shown).starts_with(start) && !text(shown).contains('\u{fffd}')),
            "{start}: {excerpt} {}",
            message["text"]
        );
        assert!(text(&message["html"]).contains(start) && text(&excerpt).chars().count() <= 200);
    }
    let nested: String = (0..300)
        .map(|level| {
            format!("--{level}x\nContent-Type: multipart/mixed; boundary={}x\n\n", level + 1)
        })
        .collect::<Vec<_>>()
        .concat();
    for mail in [
        typed("multipart/mixed; boundary=0x", &nested),
        typed("multipart/mixed; boundary=b", &"--b\nContent-Type: a/b\n\nx\n".repeat(3000)),
    ] {
        let message = inbox.open(&mail, "subject text attachments { id } source { link }").await;
        assert!(message["subject"] == "odd" && items(&message["attachments"]).len() <= 1000);
        assert_eq!(fetch(&message["source"]["link"]).await, mail.as_bytes());
    }
    // Cyrus replaces such bytes as it stores the mail.
    let is_cyrus = matches!(inbox.place, Place::Imap(super::inbox::CYRUS));
    for (header, subject) in
        [("", "café"), ("Content-Type: text/plain; charset=cp1251\r\n", "cafй")]
    {
        let mail = [
            header.as_bytes(),
            b"MIME-Version: 1.0\r\nFrom: a@b.example\r\nSubject: caf\xe9\r\n\r\nx\r\n",
        ]
        .concat();
        let message = inbox.open(mail, "subject").await;
        assert_eq!(message["subject"], if is_cyrus { "cafX" } else { subject });
    }
}

async fn what_mail_programs_send_is_sorted_into_text_pictures_and_files(inbox: Inbox) {
    let photo = "image/png; name=a.png\nContent-ID: <p@x>\nContent-Disposition: inline\n\nx";
    let views = [
        "text/plain\n\n \n \n ",
        "text/x-amp-html\n\n<p>Amp",
        "text/html\n\n<title>Not this</title><p>Words to read",
    ];
    for (kind, parts, excerpt, has_files) in [
        ("mixed", &["text/html\n\n<p>Look here", photo][..], "Look here", true),
        ("mixed", &["text/html\n\n<p>Look here<img src=cid:p@x>", photo], "Look here", false),
        (
            "mixed",
            &["text/plain\n\n\n", photo, "text/plain\n\nSent from a phone"],
            "Sent from a phone",
            true,
        ),
        ("alternative", &views, "Words to read", false),
        (
            "signed",
            &[
                "text/plain; charset=utf-7\n\nTroms+APg- calls",
                "application/pkcs7-signature; name=smime.p7s\n\nx",
            ],
            "Tromsø calls",
            false,
        ),
        (
            "mixed",
            &[
                "text/html\nContent-Transfer-Encoding: quoted-printable\n\n<meta charset=3Dwindows-1251>=C4=E0",
            ],
            "Да",
            false,
        ),
    ] {
        let body: Vec<String> =
            parts.iter().map(|part| format!("--b\nContent-Type: {part}\n")).collect();
        inbox
            .add(mail(
                "x",
                &format!("MIME-Version: 1.0\nContent-Type: multipart/{kind}; boundary=b\n"),
                &(body.concat() + "--b--"),
            ))
            .await;
        assert_eq!(
            inbox.messages("excerpt hasAttachments").await[0],
            json!({ "excerpt": excerpt, "hasAttachments": has_files })
        );
    }
}

async fn a_large_file_comes_whole(inbox: Inbox) {
    let mut content = vec![0; 1_500_001];
    fastrand::Rng::with_seed(1).fill(&mut content);
    let lines: Vec<String> = content.chunks(57).map(|line| BASE64_STANDARD.encode(line)).collect();
    let headers = "MIME-Version: 1.0\nContent-Type: application/zip; name=\"../a.zip\"\nContent-Transfer-Encoding: base64\n";
    let file = inbox
        .open(mail("big", headers, &lines.join("\n")), "attachments { fileName size link }")
        .await["attachments"][0]
        .take();
    assert_eq!((text(&file["fileName"]), &file["size"]), ("a.zip", &json!(content.len())));
    assert!(fetch(&file["link"]).await == content);
}

async fn answers_form_threads_even_to_an_absent_mail(inbox: Inbox) {
    for (subject, headers) in [
        ("a1", "Message-ID: <a1@x>\n"),
        ("b2", "Message-ID: <b2@x>\nIn-Reply-To: <b1@x>\n"),
        ("c", ""),
        ("b3", "Message-ID: <b3@x>\nReferences: <b1@x>\n"),
        ("a2", "Message-ID: <a2@x>\nIn-Reply-To: <a1@x>\nReferences: <a1@x>\n"),
    ] {
        inbox.add(mail(subject, headers, "")).await;
    }
    inbox.change(&format!("messagesMark(ids: [{}], seen: true)", inbox.ids().await[0])).await;
    let threads = async |arguments: &str| {
        let fields = format!(
            "threads({arguments}) {{ nodes {{ id totalCount unreadCount latest {{ subject }} messages {{ subject }} }} pageInfo {{ hasNextPage endCursor }} }}"
        );
        inbox.mailbox("INBOX", &fields).await["threads"].take()
    };
    let shown = |page: &Value| {
        let each = items(&page["nodes"]).iter().map(|one| {
            format!(
                "{} {}/{}",
                pluck(&one["messages"], "subject").join("+"),
                one["unreadCount"],
                one["totalCount"]
            )
        });
        each.collect::<Vec<_>>()
    };
    let first = threads("first: 2").await;
    assert_eq!(shown(&first), ["a1+a2 1/2", "b2+b3 2/2"]);
    assert_eq!(
        shown(&threads(&format!("after: {}", first["pageInfo"]["endCursor"])).await),
        ["c 1/1"]
    );
    assert_eq!(shown(&threads("filter: { subject: \"b2\" }").await), ["b2+b3 2/2"]);

    inbox.add(mail("b4", "References: <b1@x> <b3@x>\n", "")).await;
    let later = threads("first: 1").await["nodes"][0].take();
    assert_eq!((&later["id"], text(&later["latest"]["subject"])), (&first["nodes"][1]["id"], "b4"));
}

async fn arrivals_and_marks_are_pushed(inbox: Inbox) {
    inbox.add_numbered(1).await;
    let (mut first, mut second) = (inbox.watch().await, inbox.watch().await);
    inbox.deliver("new").await;
    for socket in [&mut first, &mut second] {
        assert_eq!(arrived_until(socket, 2, 2).await, ["new"]);
    }
    let ids = inbox.ids().await;
    inbox.change(&format!("messagesMark(ids: [{}], seen: true)", ids[0])).await;
    assert!(arrived_until(&mut first, 2, 1).await.is_empty());
    inbox.change(&format!("messagesDelete(ids: [{}])", ids[1])).await;
    assert!(arrived_until(&mut first, 1, 0).await.is_empty());
}
