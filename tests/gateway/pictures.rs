//! Links to a draft's files. `real/postfix.rs` follows pictures into the mail.

use serde_json::{Value, json};

use crate::support::{Client, Gateway, Reply, http, refusals, text, to};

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
    let [(picture, proof), (other, _)] = [0, 1].map(|index| first[index].rsplit_once('/').unwrap());
    for forged in [
        format!("{other}/{proof}"),
        format!("{picture}/{}", proof.replacen('W', "X", 1)),
        format!("{picture}/x"),
    ] {
        assert_eq!(fetch(&forged).await.status, 403);
    }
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
