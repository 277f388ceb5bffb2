//! Crashes, overload, and peers that hold on without saying anything.

use std::time::Duration;

use futures_util::{StreamExt, future::join_all, stream::FuturesUnordered};
use reqwest::Method;
use sea_orm::ConnectionTrait;
use serde_json::json;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::support::{
    Client, Gateway, Process, Reply, Site, eventually,
    ledger::Ledger,
    mock_mail::{Fault, MockSmtp},
    subscriber::Socket,
    text,
};

#[tokio::test]
async fn a_node_that_is_killed_during_writes_loses_none_that_it_acknowledged() {
    let site = Site::new(&[]).await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    let ledger = Ledger::open(&site, &[&server.url().await]).await;
    for _ in 0..5 {
        drop(server);
        server = Process::start(&["serve"], &site.variables(&[]));
        ledger.move_to(&[&server.url().await]);
        ledger.progress().await;
    }
    assert!(ledger.audit(&site).await > 0);
}

#[tokio::test]
async fn with_the_database_stuck_requests_are_shed_and_those_that_waited_go_through() {
    let settings = [("limits.database_queue", "3"), ("database.max_connections", "6")];
    let gateway = Gateway::with(&settings).await;
    let ann = gateway.user("ann");
    // The workers that start up would fill so short a queue.
    gateway.fall_quiet().await;
    let identity = ann.local_identity().await;
    let identity = text(&identity["id"]);
    gateway.fall_quiet().await;
    let create = format!(
        "mutation {{ draftCreate(input: {{ identityId: \"{identity}\" }}) {{ draft {{ id }} }} }}"
    );

    let blocker = gateway.database.begin().await;
    blocker.execute_unprepared("UPDATE users SET revision = revision").await.unwrap();
    let mut replies = FuturesUnordered::new();
    let shed = loop {
        replies.push(ann.ask(&create));
        if let Ok(reply) = tokio::time::timeout(Duration::from_millis(200), replies.next()).await {
            break reply.unwrap();
        }
    };
    assert_eq!((shed.status, shed.code(), shed.header("retry-after")), (503, "UNAVAILABLE", "2"));
    assert!((3..20).contains(&replies.len()), "{} were queued", replies.len());

    blocker.rollback().await.unwrap();
    let waited: Vec<Reply> = replies.collect().await;
    let written = waited.iter().filter(|reply| reply.code().is_empty()).count();
    assert!(written >= 3);
    assert_eq!(ann.get("{ drafts { totalCount } }").await["totalCount"], written);
}

/// Sends `opening`, then nothing. Returns what the server says before it hangs up.
async fn fall_silent(gateway: &Gateway, opening: &str) -> String {
    let mut stream = TcpStream::connect(gateway.url.trim_start_matches("http://")).await.unwrap();
    stream.write_all(opening.as_bytes()).await.unwrap();
    let mut heard = Vec::new();
    let end = tokio::time::timeout(Duration::from_secs(50), stream.read_to_end(&mut heard));
    assert!(end.await.is_ok(), "still connected after {opening:?}");
    String::from_utf8_lossy(&heard).into_owned()
}

#[tokio::test]
async fn a_client_that_falls_silent_at_any_point_is_let_go() {
    let gateway = Gateway::with(&[("limits.slow_reader", "1s")]).await;
    let ann = gateway.user("ann");
    let draft = ann.new_draft(json!({})).await;
    let head = |path: &str, content_type: &str| {
        let token = ann.token.as_deref().unwrap();
        format!(
            "POST {path} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\nContent-Type: {content_type}\r\nContent-Length: 9000\r\n\r\n"
        )
    };
    let upload = head(
        &format!("/api/v2/messages/{}/attachments", text(&draft["id"])),
        "multipart/form-data; boundary=cut",
    );
    let part =
        "--cut\r\nContent-Disposition: form-data; name=\"attachment\"; filename=\"a\"\r\n\r\nhalf";
    let health = "GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n";
    let openings = [
        String::new(),
        "POST /graphql HTTP/1.1\r\nHo".to_owned(),
        health.to_owned(),
        format!("{health}GET /heal"),
        head("/graphql", "application/json") + "{\"query\":",
        head("/graphql", "text/plain"),
        head("/healthz", "text/plain"),
        upload.clone(),
        upload + part,
    ];
    let mute_socket = async { Socket::open(&gateway.url).await.next().await };
    let (answers, socket) = tokio::join!(
        join_all(openings.iter().map(|text| fall_silent(&gateway, text))),
        mute_socket
    );
    assert!(answers[4].contains("too slowly"), "{}", answers[4]);
    assert_eq!(socket, json!({ "closed": 4408 }));
    assert_eq!(ann.draft(&draft, "attachments { id }").await["attachments"], json!([]));
}

#[tokio::test]
async fn stalled_large_bodies_leave_room_for_everyone_elses() {
    let gateway = Gateway::with(&[("limits.request_bytes", "200000")]).await;
    let (ann, bob) = (gateway.user("ann"), gateway.user("bob"));
    let mut stalled = Vec::new();
    for token in [None, bob.token.as_deref()].repeat(12) {
        let authorization = token.map(|token| format!("Bearer {token}")).unwrap_or_default();
        let request = format!(
            "POST /graphql HTTP/1.1\r\nHost: x\r\nAuthorization: {authorization}\r\nContent-Type: application/json\r\nContent-Length: 199000\r\n\r\n{}",
            " ".repeat(198_000)
        );
        let mut stream =
            TcpStream::connect(gateway.url.trim_start_matches("http://")).await.unwrap();
        let _ = stream.write_all(request.as_bytes()).await;
        stalled.push(stream);
    }
    let large = json!({ "padding": " ".repeat(190_000) });
    let is_refused = async || {
        let request = bob.request(Method::POST, "/graphql");
        let sent =
            request.json(&json!({ "query": "{ __typename }", "variables": large })).send().await;
        (sent.ok()?.status() == 503).then_some(())
    };
    eventually("bob to have used up his share", is_refused).await;
    assert_eq!(ann.run("{ __typename }", large).await, "Query");
}

#[tokio::test]
async fn more_mutations_on_one_socket_than_there_are_connections_all_succeed() {
    let gateway = Gateway::with(&[("database.max_connections", "3")]).await;
    let ann = gateway.user("ann");
    let create = format!(
        "mutation {{ draftCreate(input: {{ identityId: {} }}) {{ draft {{ revision }} }} }}",
        ann.local_identity().await["id"]
    );
    let mut socket = Socket::signed_in(&ann).await;
    for id in 0..15 {
        socket.send(json!({ "type": "subscribe", "id": id.to_string(), "payload": { "query": create } })).await;
    }
    for _ in 0..30 {
        let message = socket.next().await;
        assert!(["next", "complete"].contains(&text(&message["type"])), "{message}");
    }
    assert_eq!(ann.get("{ drafts { totalCount } }").await["totalCount"], 15);
}

#[tokio::test]
async fn mail_servers_that_never_answer_hold_up_nobody_else() {
    let settings = [("mail.timeout", "1h"), ("database.max_connections", "6")];
    let (gateway, mute) = (Gateway::with(&settings).await, MockSmtp::start().await);
    mute.log().fault = Some(("GREETING", Fault::Silence));
    let (ann, bob) = (gateway.user("ann"), gateway.user("bob"));
    let checks = join_all((0..25).map(|n| {
        let address = format!("ann{n}@work.example");
        ann.add_identity(json!({ "identifier": address, "protocol": "SMTP", "smtp": mute.input() }))
    }));
    let others = async {
        eventually("the checks", async || (mute.log().faults_hit >= 25).then_some(())).await;
        for user in [&ann, &bob] {
            let draft = user
                .new_draft(json!({ "participants": crate::support::to(&["x@x.example"]) }))
                .await;
            user.send(&draft).await;
            user.until(&draft, "SENT").await;
        }
    };
    tokio::select! {
        _ = checks => panic!("the mute server answered"),
        () = others => {}
    }
}

/// Each request passes one limit, or is as costly as the limits allow, and many come at once.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_flood_of_requests_past_every_limit_is_refused_within_a_cap_on_memory() {
    const CAP: u64 = 256 << 20;
    let site =
        Site::new(&[("limits.identities", "1"), ("limits.attachment_bytes", "1000000")]).await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    let draft = ann.new_draft(json!({})).await;

    let with = |query: &str, value: String| {
        format!(r#"{{"query":{},"variables":{{"v":{value}}}}}"#, json!(query))
    };
    let node = "query($v: ID!) { node(id: $v) { id } }";
    let save = format!(
        "mutation($v: DraftUpdateInput!) {{ draftUpdate(id: {}, baseRevision: 1, input: $v) {{ userErrors {{ code }} }} }}",
        draft["id"]
    );
    let add = "mutation($v: IdentityCreateInput!) { identityCreate(input: $v, skipCheck: true) { userErrors { code } } }";
    let account = json!({ "identifier": "a@x.example", "protocol": "SMTP", "smtp": { "host": "localhost", "port": 587, "password": "p" } });
    let mut cases = vec![
        (with(node, json!("x".repeat(5 << 20)).to_string()), "LIMIT_EXCEEDED"),
        (with(node, format!("[{}0]", "0,".repeat(2_000_000))), "LIMIT_EXCEEDED"),
        (with(node, format!("[{}0]", "0,".repeat(49_000))), "BAD_USER_INPUT"),
        (with(node, "[".repeat(40_000)), "BAD_USER_INPUT"),
        (with(&save, json!({ "body": "x".repeat(3 << 20) }).to_string()), "TOO_LARGE"),
        (
            with(
                &save,
                json!({ "participants": crate::support::to(&["a@x.example"; 501]) }).to_string(),
            ),
            "TOO_LARGE",
        ),
        (with(add, account.to_string()), "TOO_LARGE"),
    ];
    let documents = crate::limits::documents_past_a_limit().into_iter();
    cases.extend(
        documents.map(|(query, _)| (json!({ "query": query }).to_string(), "LIMIT_EXCEEDED")),
    );

    for (body, code) in cases {
        let body = bytes::Bytes::from(body);
        let post = async || {
            let request =
                ann.request(Method::POST, "/graphql").header("content-type", "application/json");
            // A server that refuses before the end of a body may hang up before its answer is read.
            let response = request.body(body.clone()).send().await.ok();
            response.filter(|response| response.status() != 408)?.text().await.ok()
        };
        for answer in join_all((0..48).map(|_| post())).await.into_iter().flatten() {
            assert!(
                answer.contains(code) || answer.contains("UNAVAILABLE"),
                "{code}: {answer:.300}"
            );
        }
        eventually(code, async || post().await.filter(|answer| answer.contains(code))).await;
    }
    assert!(server.peak_memory() < CAP, "{} MiB", server.peak_memory() >> 20);
    ann.saved(&draft, json!({ "body": "x".repeat(1 << 20) })).await;
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn uploads_at_once_and_past_the_limit_are_refused_within_a_cap_on_memory() {
    let site = Site::new(&[("limits.attachment_bytes", "2000000")]).await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    let draft = ann.new_draft(json!({})).await;
    let part =
        b"--cut\r\nContent-Disposition: form-data; name=\"attachment\"; filename=\"a\"\r\n\r\n";
    let form = bytes::Bytes::from([&part[..], &vec![b'x'; 4_000_000], b"\r\n--cut--\r\n"].concat());
    let path = format!("/api/v2/messages/{}/attachments", text(&draft["id"]));
    let uploads = (0..150).map(|_| {
        let request = ann.request(Method::POST, &path);
        request
            .header("content-type", "multipart/form-data; boundary=cut")
            .body(form.clone())
            .send()
    });
    // On a busy machine, some of so many connections send their head too late, and get a bare 408.
    for response in join_all(uploads).await.into_iter().flatten() {
        assert!([408, 413, 422, 429, 503].contains(&response.status().as_u16()), "{response:?}");
    }
    assert!(server.peak_memory() < 256 << 20, "{} MiB", server.peak_memory() >> 20);
    assert_eq!(ann.upload(&draft, "a", "text/plain", b"fits").await.status, 200);
}
