//! Only its owner reads mail, and Postern keeps none of it.

use reqwest::Method;
use serde_json::{Value, json};

use super::{
    faults::start,
    inbox::{CYRUS, DOVECOT, Inbox, append, fetch, imap, mail, minute, rich_mail},
    proxy::Proxy,
};
use crate::support::{
    Gateway, Process, Reply, Site, eventually, http, pluck, refusals, text, to, unique,
};

fn store(url: &str) -> [(&str, &str); 4] {
    [
        ("mail.store.imap_url", url),
        ("mail.store.master_user", "master"),
        ("mail.store.master_password", "master-secret"),
        ("notifications.sender", "false"),
    ]
}

async fn log_out(gateway: &Gateway, name: &str) {
    let events = json!({ "http://schemas.openid.net/event/backchannel-logout": {} });
    let token = gateway.token(name, json!({ "typ": "Logout", "aud": "webmail", "events": events }));
    assert_eq!(
        Reply::of(
            http()
                .post(format!("{}/auth/backchannel-logout", gateway.url))
                .form(&[("logout_token", token)])
        )
        .await
        .status,
        200
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn the_master_login_opens_only_the_mailbox_of_a_verified_address() {
    for port in [DOVECOT, CYRUS] {
        let gateway = Gateway::with(&store(&format!("imap://127.0.0.1:{port}?tls=none"))).await;
        let name = unique("boss");
        let address = format!("{name}@example.org");
        imap(
            port,
            &address,
            &[&append("INBOX", "", minute(0), mail("private", "", "").as_bytes())],
        )
        .await;
        let query = "{ me { identities { identifier canRead mailboxes { totalCount } } } }";
        for (id, claims) in [
            ("made-up", json!({ "preferred_username": name })),
            ("unverified", json!({ "email": address, "email_verified": false })),
            ("elsewhere", json!({ "email": format!("{name}@other.example") })),
            ("invisible", json!({ "email": format!("\u{200b}{address}") })),
        ] {
            let stranger = gateway.claiming(id, claims);
            let local = stranger.get(query).await["identities"][0].take();
            assert_eq!(
                json!([local["canRead"], local["mailboxes"], local["identifier"] == address]),
                json!([false, [], id == "made-up"]),
                "{id}"
            );
            assert_eq!(
                stranger.get("{ messages(role: null) { totalCount } }").await["totalCount"],
                0
            );
        }
        let boss = gateway.claiming("real", json!({ "email": address }));
        assert_eq!(
            pluck(&boss.get("{ messages { nodes { subject } } }").await["nodes"], "subject"),
            ["private"]
        );
        boss.send(&boss.new_draft(json!({ "participants": to(&["jo@a.example"]) })).await).await;
        eventually("the copy", async || {
            (boss.get("{ messages(role: SENT) { totalCount } }").await["totalCount"] == 1)
                .then_some(())
        })
        .await;

        gateway.wait(5);
        let changed =
            gateway.claiming("real", json!({ "email": address, "email_verified": false }));
        assert_eq!(changed.get("{ messages { totalCount } }").await["totalCount"], 0);
    }
}

#[tokio::test]
async fn a_store_that_goes_by_usernames_is_refused_where_people_choose_them() {
    let site = Site::new(
        &[&store("imap://127.0.0.1:1?tls=none")[..], &[("mail.store.login", "username")]].concat(),
    )
    .await;
    let mut server = Process::start(&["serve"], &site.variables(&[("accounts.signup", "true")]));
    assert!(
        !server.ended().await.success() && server.output().contains("mail.store.login"),
        "{}",
        server.output()
    );
    let (is_well, report) = site.doctor(&[], &[]).await;
    assert!(
        !is_well && report.contains("who chooses usernames") && !report.contains("master-secret"),
        "{report}"
    );
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn nobody_else_reads_or_changes_mail_whatever_ids_they_hold() {
    let (gateway, _proxy, inbox) = start(&[]).await;
    let message = inbox.open(rich_mail(""), "id mailbox { id } source { url }").await;
    let (id, mailbox) = (&message["id"], &message["mailbox"]["id"]);
    for other in [gateway.user("bob"), gateway.admin()] {
        let found = other.ask(&format!("{{ message(id: {id}) {{ id }} mailbox(id: {mailbox}) {{ id }} node(id: {id}) {{ id }} }}")).await;
        assert_eq!(
            found.body,
            json!({ "data": { "message": null, "mailbox": null, "node": null } })
        );
        for call in [
            format!("messagesDelete(ids: [{id}], forever: true)"),
            format!("draftForward(messageId: {id})"),
            format!("mailboxRename(id: {mailbox}, name: \"x\")"),
        ] {
            assert!(refusals(&other.mutate(&call, "").await)[0].starts_with("NOT_FOUND"), "{call}");
        }
        let path = text(&message["source"]["url"]).strip_prefix(&gateway.url).unwrap();
        assert_eq!(Reply::of(other.request(Method::GET, path)).await.status, 404);
    }
    let profile = gateway.admin().ask("{ user(id: \"ann\") { identities(type: REMOTE) { canRead mailboxes { name } mailbox(role: INBOX) { name } } } }").await;
    assert_eq!(
        (profile.code(), &profile.body["data"]["user"]["identities"]),
        ("FORBIDDEN", &json!([{ "canRead": true, "mailboxes": null, "mailbox": null }]))
    );
    assert_eq!(inbox.ids().await.len(), 1);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn connections_close_on_a_new_password_on_switching_off_and_on_logout() {
    let (gateway, proxy, inbox) = start(&[]).await;
    let server = json!({ "host": "127.0.0.1", "port": proxy.port, "security": "NONE", "password": "secret", "username": inbox.address.to_uppercase() });
    for change in [json!({ "imap": server }), json!({ "active": false })] {
        inbox.ids().await;
        proxy.until_open(1).await;
        assert!(refusals(&inbox.client.update_identity(&inbox.identity, change).await).is_empty());
        proxy.until_open(0).await;
    }
    assert_eq!(
        inbox.account("canRead mailboxes { id }").await,
        json!({ "canRead": false, "mailboxes": [] })
    );
    inbox.client.update_identity(&inbox.identity, json!({ "active": true })).await;

    let mut socket = inbox.watch().await;
    proxy.until_open(2).await;
    log_out(&gateway, "ann").await;
    assert_eq!(socket.next().await, json!({ "closed": 4403 }));
    proxy.until_open(0).await;
    let sign_ins = proxy.count("AUTHENTICATE");
    gateway.fall_quiet().await;
    assert_eq!(proxy.count("AUTHENTICATE"), sign_ins);
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn mail_that_was_only_read_is_in_no_table_log_or_cached_reply() {
    let (gateway, proxy) = (Gateway::start().await, Proxy::start().await);
    let mut node = Process::start(&["serve"], &gateway.variables(&[("log.level", "trace")]));
    let mut inbox: Inbox = proxy.inbox(&gateway).await;
    inbox.client = inbox.client.at(&node.url().await);
    assert!(inbox.messages("id").await.is_empty());

    let raw = mail(
        "Zebra subject",
        "From: Zebra <zebra@a.example>\n",
        "<p>Zebra text<table><b>x<td></i>",
    )
    .replace("\r\n\r\n", "\r\nContent-Type: text/html\r\n\r\n");
    let message = inbox.open(raw, "id subject excerpt text html participants { address } conversation { id } source { link }").await;
    assert!(
        text(&message["html"]).contains("Zebra text")
            && !fetch(&message["source"]["link"]).await.is_empty()
    );
    assert_eq!(inbox.subjects("filter: { search: \"zebra\" }").await, "Zebra subject");
    let folder = inbox.new_mailbox("Zebra folder", &Value::Null).await["mailbox"]["id"].take();
    inbox.change(&format!("messagesMove(ids: [{}], mailboxId: {folder})", message["id"])).await;

    let kept = format!("{}{}", gateway.database.dump().await, node.output()).to_lowercase();
    assert!(kept.contains(&inbox.address) && kept.contains("/graphql") && !kept.contains("zebra"));
}
