//! Links to a draft's files. `real/postfix.rs` follows pictures into the mail.

use serde_json::{Value, json};

use crate::support::{Client, Gateway, Reply, eventually, http, refusals, text, to};

async fn links(client: &Client, draft: &Value) -> Vec<String> {
    let files = client.draft(draft, "attachments { link }").await;
    crate::support::pluck(&files["attachments"], "link").into_iter().map(str::to_owned).collect()
}

async fn fetch(link: &str) -> Reply {
    Reply::of(http().get(link)).await
}

#[tokio::test]
async fn a_link_shows_only_raster_pictures_and_names_one_file_for_some_minutes() {
    let gateway = Gateway::start().await;
    // To the start of one of the five minutes in which a link stays the same.
    gateway.wait(300 - gateway.clock.now().timestamp().unsigned_abs() % 300);
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let uploaded = ann.upload_as("inline", &draft, "a.png", "image/png", b"picture").await.body;
    ann.upload(&draft, "a.svg", "image/svg+xml", b"<svg onload='alert(1)'/>").await;
    assert_eq!(ann.upload_as("inline", &draft, "a.html", "text/html", b"x").await.status, 422);
    let ids = ann.draft(&draft, "attachments { contentId }").await;
    assert_eq!(
        ids["attachments"],
        json!([{ "contentId": text(&uploaded["content_id"]) }, { "contentId": null }])
    );

    let first = links(&ann, &draft).await;
    for (link, disposition) in first.iter().zip(["inline", "attachment"]) {
        let reply = fetch(link).await;
        assert!(
            reply.header("content-disposition").starts_with(disposition)
                && reply.header("cache-control").starts_with("private")
        );
        assert!(
            reply.header("x-content-type-options") == "nosniff"
                && reply.header("content-security-policy").contains("sandbox")
        );
    }
    // A proxy's log leaves the query out, so the path alone must open nothing.
    let [(picture, proof), (other, _)] = [0, 1].map(|index| first[index].split_once('?').unwrap());
    for forged in [
        format!("{other}?{proof}"),
        format!("{picture}?{}", proof.replacen('W', "X", 1)),
        format!("{picture}?signature=x"),
    ] {
        assert_eq!(fetch(&forged).await.status, 403);
    }
    assert_eq!(fetch(picture).await.status, 401);
    gateway.wait(100);
    assert_eq!(links(&ann, &draft).await, first);
    gateway.wait(600);
    assert_eq!(fetch(&first[0]).await.body, "picture");
    gateway.wait(200);
    assert_eq!(fetch(&first[0]).await.status, 403);

    let fresh = links(&ann, &draft).await;
    assert_eq!(fetch(&fresh[0]).await.body, "picture", "no cached reply holds an expired link");
    ann.on_draft("draftDelete", &draft, "").await;
    assert_eq!(fetch(&fresh[0]).await.status, 404);
}

#[tokio::test]
async fn a_link_ends_with_its_users_access() {
    let gateway = Gateway::start().await;
    let mut given = Vec::new();
    for name in ["ann", "bob", "cy"] {
        let user = gateway.user(name);
        let draft = user.new_draft(json!({})).await;
        user.upload(&draft, "a.png", "image/png", b"picture").await;
        given.extend(links(&user, &draft).await);
    }
    gateway.database.execute("UPDATE users SET enabled = false WHERE id = 'ann'").await;
    let events = json!({ "http://schemas.openid.net/event/backchannel-logout": {} });
    let logout =
        gateway.token("bob", json!({ "typ": "Logout", "aud": "webmail", "events": events }));
    let request = http()
        .post(format!("{}/auth/backchannel-logout", gateway.url))
        .form(&[("logout_token", logout)]);
    assert_eq!(Reply::of(request).await.status, 200);
    for (link, status) in given.iter().zip([403, 403, 200]) {
        assert_eq!(fetch(link).await.status, status);
    }
}

#[tokio::test]
async fn no_link_that_expires_goes_out_in_a_mail() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft =
        ann.new_draft(json!({ "subject": "Look", "participants": to(&["jo@a.example"]) })).await;
    ann.upload(&draft, "a.png", "image/png", b"picture").await;
    let link = links(&ann, &draft).await.remove(0);
    let write = async |body: String| {
        let newest = ann.draft(&draft, "id revision").await;
        ann.saved(&newest, json!({ "body": body, "bodyIsPlain": false })).await
    };
    let linking = write(format!("<a href='{link}'>here</a>")).await;
    assert_eq!(refusals(&ann.send(&linking).await), ["INVALID body"]);
    ann.send(&write(format!("<img src='{link}'>")).await).await;
    let mail = gateway.relay.mail("jo@a.example", "Look").await;
    assert!(mail.parsed().body_html(0).unwrap().starts_with("<img src='cid:"));
}

#[tokio::test]
async fn a_picture_that_the_draft_lacks_is_a_problem_that_names_it() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    for (body, name) in [
        ("<img src='cid:gone@a.example' alt='The plan'>", "The plan"),
        ("<IMG SRC=\"CID:logo%40a.example\">", "logo"),
        ("<p style='background: url(cid:paper)'>x</p>", "paper"),
        ("<img src='cid&#58;spelled'>", "spelled"),
        ("<img src='blob:https://mail.example.org/1' alt='Pasted'>", "Pasted"),
        ("<img src='FILE:///C:/chart.png'>", "chart.png"),
        (&format!("<img src='{}/api/v2/messages/1/attachments/2'>", gateway.url), "attachments/2"),
    ] {
        let input =
            json!({ "body": body, "bodyIsPlain": false, "participants": to(&["jo@a.example"]) });
        let sent = ann.send(&ann.new_draft(input).await).await;
        assert_eq!(refusals(&sent), ["INVALID body"], "{body}");
        assert!(text(&sent["userErrors"][0]["message"]).contains(name), "{sent}");
    }
    for (body, is_plain) in [("<p>Write cid:name for it.</p>", false), ("<img src='cid:a'>", true)]
    {
        let input =
            json!({ "body": body, "bodyIsPlain": is_plain, "participants": to(&["jo@a.example"]) });
        assert_eq!(ann.new_draft(input).await["problems"], json!([]), "{body}");
    }
}

#[tokio::test]
async fn a_drafts_html_is_cleaned_and_shows_its_own_pictures() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({ "body": "<b>plain</b>" })).await;
    assert!(text(&ann.draft(&draft, "html").await["html"]).contains("&lt;b&gt;plain"));
    let picture = ann.upload_as("inline", &draft, "a.png", "image/png", b"picture").await.body;
    let body = format!(
        "<p onclick='x()'>Hi</p><script>x()</script><img src='cid:{}'>",
        text(&picture["content_id"])
    );
    ann.saved(&draft, json!({ "body": body, "bodyIsPlain": false })).await;
    let shown = ann.draft(&draft, "html").await;
    let html = text(&shown["html"]);
    assert!(html.contains("Hi") && !html.contains("x()"), "{html}");
    let link = html.split_once("src=\"").unwrap().1.split_once('"').unwrap().0;
    assert_eq!(fetch(link).await.body, "picture");
}

#[tokio::test]
async fn a_copy_of_a_deleted_draft_has_its_text_and_files_and_outlasts_it() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let draft =
        ann.new_draft(json!({ "subject": "Plan", "participants": to(&["jo@a.example"]) })).await;
    ann.upload(&draft, "a.txt", "text/plain", b"file").await;
    let picture = ann.upload_as("inline", &draft, "a.png", "image/png", b"picture").await.body;
    let body = format!("<img src='cid:{}'>", text(&picture["content_id"]));
    ann.saved(&draft, json!({ "body": body, "bodyIsPlain": false })).await;
    ann.on_draft("draftDelete", &draft, "").await;

    let new_id = format!("newId: \"{}\"", uuid::Uuid::new_v4());
    let copy = ann.on_draft("draftCopy", &draft, &new_id).await["draft"].take();
    assert_eq!(ann.on_draft("draftCopy", &draft, &new_id).await["draft"], copy);
    assert_eq!((&copy["subject"], &copy["problems"]), (&json!("Plan"), &json!([])));
    assert_ne!(copy["messageId"], draft["messageId"]);

    gateway.wait(400 * 86_400);
    let purged = "SELECT count(*) FROM drafts";
    eventually("the purge", async || (gateway.database.number(purged).await == 1).then_some(()))
        .await;
    ann.send(&copy).await;
    let mail = gateway.relay.mail("jo@a.example", "Plan").await;
    let parsed = mail.parsed();
    let mut files: Vec<&[u8]> =
        parsed.attachments().map(mail_parser::MessagePart::contents).collect();
    files.sort_unstable();
    assert_eq!(files, [b"file".as_slice(), b"picture"]);
}
