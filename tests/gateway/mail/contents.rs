//! What a mail holds: wrappers, attached mails, and the habits of old programs.

use serde_json::{Value, json};

use super::{
    answering::start,
    inbox::{Inbox, append, fetch, mail, minute, rich_mail},
};
use crate::support::{eventually, items, pluck, readers, refusals, text};

super::on_every_store!(
    an_attached_mail_is_read_in_place_and_cannot_be_changed,
    odd_mails_read_as_their_senders_meant_them,
    quotes_and_forwards_hold_what_was_shown,
);

fn multipart(subtype: &str, parts: &[&str]) -> String {
    let body: String = parts.iter().flat_map(|part| ["--p\n", part, "\n"]).collect();
    mail(
        "Parts",
        &format!("MIME-Version: 1.0\nContent-Type: multipart/{subtype}; boundary=p\n"),
        &format!("{body}--p--"),
    )
}

fn html(markup: &str) -> String {
    format!("Content-Type: text/html\n\n{markup}")
}

#[tokio::test]
#[ignore = "needs scripts/services and scripts/install-readers"]
async fn outlooks_and_signed_mail_read_as_independent_readers_read_them() {
    let made = readers::ask("wrapped", b"").await;
    for inbox in
        [Inbox::on_dovecot("reader").await, Inbox::on_cyrus().await, Inbox::in_maildir().await]
    {
        for sample in items(&made["samples"]) {
            let read = inbox
                .open(text(&sample["source"]), "text truncated attachments { fileName size link }")
                .await;
            let mut files = Vec::new();
            for file in items(&read["attachments"]) {
                let content = fetch(&file["link"]).await;
                assert_eq!(file["size"], content.len());
                files.push(json!([file["fileName"], hex::encode(content)]));
            }
            assert_eq!(
                json!([text(&read["text"]).trim(), files, read["truncated"]]),
                json!([sample["text"], sample["files"], false])
            );
            assert_eq!(
                inbox.messages("excerpt hasAttachments").await[0],
                json!({ "excerpt": sample["text"], "hasAttachments": true })
            );
        }
        let read =
            inbox.open(text(&made["encrypted"]), "encrypted text attachments { fileName }").await;
        assert!(read["encrypted"] == true && text(&read["text"]).contains("encrypted"), "{read}");
        assert_eq!(pluck(&read["attachments"], "fileName"), ["smime.p7m"]);
    }
}

async fn an_attached_mail_is_read_in_place_and_cannot_be_changed(inbox: Inbox) {
    let inner = format!("Content-Type: message/rfc822\n\n{}", rich_mail("").replace("\r\n", "\n"));
    let fields = "attachments { id message { id subject text attachments { contentId link message { text } } } }";
    let outer = inbox.open(multipart("mixed", &["\nSee below.", &inner]), fields).await;
    let read = &outer["attachments"][0]["message"];
    assert_eq!((text(&read["subject"]), &read["id"]), ("Grüße", &outer["attachments"][0]["id"]));
    assert_eq!(fetch(&read["attachments"][0]["link"]).await, b"picture");
    assert!(
        read["attachments"][0]["message"].is_null()
            && read["attachments"][2]["message"]["text"].is_string(),
        "{read}"
    );
    assert_eq!(inbox.message(&read["id"], "text").await["text"], read["text"]);
    assert_eq!(start(&inbox, "draftReply", &read["id"], "").await["subject"], "Re: Grüße");
    assert_eq!(
        refusals(&inbox.change(&format!("messagesDelete(ids: [{}])", read["id"])).await),
        ["NOT_FOUND ids.0"]
    );
}

async fn odd_mails_read_as_their_senders_meant_them(inbox: Inbox) {
    let read = inbox
        .open(
            mail("Old", "To: root\n", "Here:\nbegin 644 n.txt\n#86)C\n`\nend\nBye"),
            "text participants { address } attachments { fileName link }",
        )
        .await;
    assert_eq!(
        (text(&read["text"]), pluck(&read["attachments"], "fileName")),
        ("Here:\nBye\n", vec!["n.txt"])
    );
    assert_eq!(
        (fetch(&read["attachments"][0]["link"]).await, text(&read["participants"][1]["address"])),
        (b"abc".to_vec(), "root")
    );

    let shown = html(
        "<base href='https://a.example/n/'>1 <img src=logo.png><a href=more>m</a><a href='#s2'>s</a><h2 id=s2>S</h2><p id=other>",
    );
    let pictures = [
        "Content-Type: image/png\nContent-Location: logo.png\n\nlogo",
        "Content-Type: image/png\nContent-ID: <1>\n\nunseen",
    ];
    let read = inbox
        .open(
            multipart("related", &[&shown, pictures[0], pictures[1]]),
            "html attachments { contentId }",
        )
        .await;
    assert_eq!(read["attachments"], json!([{ "contentId": "logo.png" }, { "contentId": null }]));
    for markup in [
        "<img src=\"http://127.0.0.1",
        "href=\"https://a.example/n/more\"",
        "<a href=\"#mail-s2\" rel=\"noopener noreferrer\">",
        "<h2 id=\"mail-s2\">",
        "<p>",
    ] {
        assert!(text(&read["html"]).contains(markup), "{markup}: {read}");
    }
    assert_eq!(inbox.messages("hasAttachments").await[0]["hasAttachments"], true);

    let late = html(&format!("<style>{}</style>Late words", "p { color: red }\n".repeat(3400)));
    let read = inbox.open(multipart("alternative", &[&"\n".repeat(21), &late]), "text").await;
    assert_eq!(
        (text(&read["text"]), text(&inbox.messages("excerpt").await[0]["excerpt"])),
        ("Late words", "Late words")
    );
    inbox.add(multipart("mixed", &[&late])).await;
    assert_eq!(inbox.messages("excerpt").await[0]["excerpt"], "Late words");

    let file = "Content-Type: text/csv; name=a.csv\nContent-Transfer-Encoding: quoted-printable\n\n=E4=F6=FC";
    let read = inbox
        .open(
            multipart("mixed", &[&html("before"), file, &html("after")]),
            "html attachments { size }",
        )
        .await;
    assert_eq!(
        read,
        json!({ "html": "<div>before</div><div>after</div>", "attachments": [{ "size": 3 }] })
    );
}

#[tokio::test]
async fn a_raw_byte_in_an_encoded_word_is_in_that_words_character_set() {
    let source = b"From: =?iso-8859-1?Q?Ren\xe9?= <r@a.example>\r\nSubject: =?iso-8859-1?Q?Caf\xe9_ouvert?=\r\nContent-Type: text/plain; charset=iso-8859-1\r\n\r\n\xe9";
    let read = Inbox::in_maildir().await.open(source, "subject participants { label }").await;
    assert_eq!(read, json!({ "subject": "Café ouvert", "participants": [{ "label": "René" }] }));
}

async fn quotes_and_forwards_hold_what_was_shown(inbox: Inbox) {
    let shown = html(
        "<style>.p { display: none }</style><div class=p>secret<br><b>too</b></div><span style='DISPLAY:none'>secret</span>Seen<img src=cid:a>",
    );
    let source = multipart(
        "related",
        &[&shown, "Content-Type: application/octet-stream\nContent-ID: <a>\n\npicture"],
    );
    let id = inbox.open(format!("Message-ID: <m@a.example>\r\n{source}"), "id").await["id"].take();
    let reply = start(&inbox, "draftReply", &id, "").await;
    assert!(
        text(&reply["body"]).ends_with("<blockquote type=\"cite\">Seen</blockquote>"),
        "{reply}"
    );
    let forward = start(&inbox, "draftForward", &id, "").await;
    assert!(
        text(&forward["body"])
            .contains(&format!("cid:{}", text(&forward["attachments"][0]["contentId"])))
    );
    assert_eq!(forward["references"], json!(["m@a.example"]));
}

#[test]
fn a_subject_gets_one_mark() {
    use formats::mime::subject::{of_forward, of_reply};
    for subject in ["RE : Plan", "Re[2]: Plan", "RES: Plan", "Odp: Plan", "回复：Plan"] {
        assert_eq!(
            (of_reply(subject), of_forward(subject)),
            (subject.to_owned(), format!("Fwd: {subject}"))
        );
    }
    assert_eq!([of_forward("TR: Plan"), of_reply("R2: Plan")], ["TR: Plan", "Re: R2: Plan"]);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn another_programs_draft_is_continued_and_leaves_its_folder_once_it_is_sent() {
    let inbox = Inbox::on_dovecot("reader").await;
    let source = rich_mail("To: max@b.example\nBcc: sam@c.example\nIn-Reply-To: <m@a.example>\n");
    inbox
        .imap(&[b"CREATE Drafts", &append("Drafts", "\\Draft", minute(0), source.as_bytes())])
        .await;
    let received = inbox.open(&source, "id").await["id"].take();
    let begun: Value =
        inbox.mailbox("DRAFTS", "messages { nodes { id } }").await["messages"]["nodes"][0]["id"]
            .take();
    for id in [&received, &begun] {
        let draft = start(&inbox, "draftFromMessage", id, "").await;
        assert_eq!(
            json!([draft["subject"], draft["inReplyTo"], items(&draft["attachments"]).len()]),
            json!(["Grüße", "m@a.example", 3])
        );
        assert_eq!(pluck(&draft["participants"], "type"), ["TO", "BCC", "FROM"]);
        assert_eq!(inbox.subjects("role: DRAFTS").await, "Grüße");
        inbox.client.send(&draft).await;
        inbox.client.until(&draft, "SENT").await;
    }
    eventually("the draft to leave", async || {
        inbox.subjects("role: DRAFTS").await.is_empty().then_some(())
    })
    .await;
    assert_eq!(
        [inbox.subjects("role: TRASH").await, inbox.subjects("role: INBOX").await],
        ["Grüße", "Grüße"]
    );
}

#[tokio::test]
async fn large_mails_with_pictures_spoil_no_list() {
    let inbox = Inbox::in_maildir().await;
    let large = html(&format!("<img src=cid:a><!-- {} -->", "x\n".repeat(1 << 20)));
    let source =
        multipart("related", &[&large, "Content-Type: image/png\nContent-ID: <a>\n\npicture"]);
    for _ in 0..12 {
        inbox.add(&source).await;
    }
    assert_eq!(
        inbox.messages("hasAttachments").await,
        vec![json!({ "hasAttachments": false }); 12]
    );
}
