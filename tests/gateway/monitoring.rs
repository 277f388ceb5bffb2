use serde_json::json;

use crate::support::{Client, Process, Reply, Site, eventually, http, mock_http::MockHttp};

#[tokio::test]
async fn with_no_sender_running_the_metrics_and_doctor_show_it() {
    let site =
        Site::new(&[("notifications.sender", "false"), ("metrics.listen", "127.0.0.1:0")]).await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    ann.inbox().await;
    let url =
        server.output().split_once("metrics are at ").unwrap().1.lines().next().unwrap().to_owned();
    let metrics = async || http().get(&url).send().await.unwrap().text().await.unwrap();

    let waiting = metrics().await;
    for line in [
        r#"postern_jobs_due{kind="DELIVERY"} 1"#,
        "postern_outbox_last_claim_timestamp_seconds 0",
        r#"postern_http_requests_total{route="/graphql",status="200"} 1"#,
    ] {
        assert!(waiting.lines().any(|shown| shown == line), "{line} is not in {waiting}");
    }
    assert_eq!(http().get(format!("{}/metrics", ann.url)).send().await.unwrap().status(), 404);
    let (is_well, report) = site.doctor(&[], &[]).await;
    assert!(!is_well && report.contains("FIX   outbox: No sender is running"), "{report}");

    let _with_sender = site.node(&[("notifications.sender", "true"), ("metrics.listen", "")]).await;
    eventually("the queue to empty", async || {
        metrics().await.contains(r#"postern_jobs_due{kind="DELIVERY"} 0"#).then_some(())
    })
    .await;
    let (is_well, report) = site.doctor(&[], &[]).await;
    assert!(is_well, "{report}");
}

#[tokio::test]
async fn sends_are_counted_by_their_outcome() {
    let gateway = Site::new(&[]).await.node(&[]).await;
    let ann = gateway.user("ann");
    ann.send(
        &ann.new_draft(
            json!({ "participants": crate::support::to(&["bo@x.example", "refuse@x.example"]) }),
        )
        .await,
    )
    .await;
    for line in [
        r#"{what="draft",status="SENT"} 1"#,
        r#"{what="draft",status="FAILED"} 1"#,
        r#"{what="notification",status="SENT"} 2"#,
    ] {
        eventually(line, async || {
            gateway.node.metrics().await.unwrap().contains(line).then_some(())
        })
        .await;
    }
}

#[tokio::test]
async fn traces_show_operations_and_their_io_and_nothing_of_the_users() {
    let exported = std::sync::Arc::new(std::sync::Mutex::new(String::new()));
    let received = exported.clone();
    let collector = MockHttp::start(move |request, body| {
        assert_eq!(request.path(), "/v1/traces");
        received.lock().unwrap().push_str(body);
        actix_web::HttpResponse::Ok().finish()
    });
    let site = Site::new(&[("traces.otlp_url", &collector.url)]).await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    ann.new_draft(json!({ "body": "unsent words" })).await;
    let parent = format!("00-{}-{}-01", hex::encode("trace-of-the-app"), hex::encode("its-span"));
    let search =
        json!({ "query": r#"query Search { drafts(search: "unsent words") { totalCount } }"# });
    let request = ann.request(reqwest::Method::POST, "/graphql").header("traceparent", parent);
    Reply::of(request.json(&search)).await;
    site.relay.mail("ann@home.example", "").await;
    server.terminate();
    assert!(server.ended().await.success());

    // OTLP's protobuf holds texts and ids as they are.
    let exported = exported.lock().unwrap();
    for shown in ["POST /graphql", "Search", r#"FROM "drafts""#, "smtp.data", "its-span"] {
        assert!(exported.contains(shown), "{shown} is not in {exported}");
    }
    assert!(exported.matches("trace-of-the-app").count() >= 3, "request, operation and statement");
    for hidden in ["unsent words", "ann@", ann.token.as_deref().unwrap()] {
        assert!(!exported.contains(hidden), "{hidden} is in a trace");
    }
}
