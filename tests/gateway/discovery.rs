//! Against a mock name server, to which every host is the loopback address, and a mock web server.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

use actix_web::HttpResponse;
use hickory_resolver::proto::{
    op::Message,
    rr::{
        RData, Record, RecordType,
        rdata::{A, MX, SRV},
    },
};
use serde_json::{Value, json};

use crate::support::{Client, Gateway, mock_http::MockHttp, pluck};

fn record(name: &str, kind: RecordType) -> Option<RData> {
    let host = |name: &str| name.parse().unwrap();
    Some(match (name, kind) {
        (_, RecordType::A) => RData::A(A::new(127, 0, 0, 1)),
        ("hosted.example.", RecordType::MX) => {
            RData::MX(MX::new(10, host("mx1.eu.provider.example.")))
        }
        ("firm.example.", RecordType::MX) => {
            RData::MX(MX::new(0, host("firm.mail.business.provider.example.")))
        }
        ("_imap._tcp.starttls.example.", RecordType::SRV) => {
            RData::SRV(SRV::new(0, 1, 143, host("in.srv.example.")))
        }
        ("_imaps._tcp.srv.example.", RecordType::SRV) => {
            RData::SRV(SRV::new(0, 1, 993, host("in.srv.example.")))
        }
        ("_submissions._tcp.srv.example.", RecordType::SRV) => {
            RData::SRV(SRV::new(0, 0, 0, host(".")))
        }
        ("_submission._tcp.srv.example.", RecordType::SRV) => {
            RData::SRV(SRV::new(0, 1, 587, host("out.srv.example.")))
        }
        _ => return None,
    })
}

async fn name_server() -> String {
    let socket = tokio::net::UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let address = socket.local_addr().unwrap().to_string();
    tokio::spawn(async move {
        let mut buffer = [0; 1024];
        while let Ok((length, peer)) = socket.recv_from(&mut buffer).await {
            let mut message = Message::from_vec(&buffer[..length]).unwrap().into_response();
            let (name, kind) = (message.queries[0].name.clone(), message.queries[0].query_type);
            // The source that never answers.
            if !name.to_ascii().contains("autoconfig.silent") {
                message.add_answers(
                    record(&name.to_ascii(), kind).map(|data| Record::from_rdata(name, 60, data)),
                );
                socket.send_to(&message.to_vec().unwrap(), peer).await.unwrap();
            }
        }
    });
    address
}

fn file(host: &str) -> String {
    let server = |tag, kind, port, security| {
        format!(
            "<{tag} type='{kind}'><hostname> {host} </hostname><port>{port}</port><socketType>{security}</socketType><username>%EMAILLOCALPART%</username></{tag}>"
        )
    };
    let servers = [
        server("incomingServer", "pop3", 995, "SSL"),
        server("incomingServer", "imap", 143, "plain"),
        server("incomingServer", "imap", 993, "SSL"),
        server("outgoingServer", "smtp", 587, "STARTTLS"),
    ];
    format!(
        "\u{feff}<?xml version='1.0'?>\r\n<clientConfig><emailProvider>{}</emailProvider></clientConfig>",
        servers.concat()
    )
}

async fn start(settings: &[(&str, &str)]) -> (Gateway, Arc<AtomicUsize>, MockHttp) {
    let requests = Arc::new(AtomicUsize::new(0));
    let counter = requests.clone();
    let web = MockHttp::start(move |request, _| {
        counter.fetch_add(1, Ordering::Relaxed);
        let host = request.connection_info().host().to_owned();
        let (name, port) = host.split_once(':').unwrap();
        let redirect = |to: &str| {
            HttpResponse::Found()
                .insert_header(("location", format!("http://{to}:{port}/")))
                .finish()
        };
        let is_told = request.query_string() == "emailaddress=ann%40own.example";
        match name {
            "autoconfig.own.example" if !is_told => HttpResponse::BadRequest().finish(),
            "provider.example" if !request.query_string().is_empty() => {
                panic!("a third party is told the address")
            }
            "mail.business.provider.example" => {
                HttpResponse::Ok().body(file("business.provider.example"))
            }
            "autoconfig.own.example" | "127.0.0.1" => {
                HttpResponse::Ok().body(file("mail.%EMAILDOMAIN%"))
            }
            "own.example" | "silent.example" => HttpResponse::Ok().body(file("second.example")),
            "provider.example" => HttpResponse::Ok().body(file("imap.gmail.com")),
            "moved.example" => redirect("own.example"),
            "numeric.example" => redirect("127.0.0.1"),
            "huge.example" => HttpResponse::Ok().body(file("huge.example") + &" ".repeat(100_000)),
            "deep.example" => HttpResponse::Ok().body("<a>".repeat(20_000)),
            _ => HttpResponse::NotFound().finish(),
        }
    });
    let port = web.url.rsplit(':').next().unwrap();
    let own = [
        (
            "discovery.urls",
            &*format!("http://autoconfig.{{domain}}:{port}/, http://{{domain}}:{port}/"),
        ),
        ("discovery.nameserver", &name_server().await),
        ("oauth.google.client_id", "id"),
        ("mail.allow_plaintext", ""),
    ];
    (Gateway::with(&[&own, settings].concat()).await, requests, web)
}

async fn find(user: &Client, domain: &str) -> Value {
    user.get(&format!("{{ mailSettings(address: \"ann@{domain}\") {{ imap {{ host port security username }} smtp {{ host port }} oauthProvider source }} }}")).await
}

#[tokio::test]
async fn each_source_is_used_in_its_turn() {
    let (gateway, _, _web) = start(&[]).await;
    let ann = gateway.user("ann");
    let own = find(&ann, "own.example").await;
    assert_eq!(
        own[0]["imap"],
        json!({ "host": "mail.own.example", "port": 993, "security": "TLS", "username": "ann" })
    );
    assert_eq!(pluck(&own, "source").len(), 1);
    for domain in ["silent.example", "moved.example"] {
        assert_eq!(find(&ann, domain).await[0]["imap"]["host"], "second.example", "{domain}");
    }
    assert_eq!(find(&ann, "hosted.example").await[0]["oauthProvider"], "google");
    assert_eq!(find(&ann, "firm.example").await[0]["imap"]["host"], "business.provider.example");
    assert_eq!(find(&ann, "starttls.example").await[0]["imap"]["security"], "STARTTLS");
    let by_srv = find(&ann, "srv.example").await;
    assert_eq!(
        (&by_srv[0]["imap"]["host"], &by_srv[0]["smtp"]),
        (&json!("in.srv.example"), &json!({ "host": "out.srv.example", "port": 587 }))
    );
}

#[tokio::test]
async fn files_that_are_too_large_too_deep_or_at_a_bare_address_are_not_read() {
    let (gateway, _, _web) = start(&[]).await;
    for domain in
        ["unknown.example", "huge.example", "deep.example", "numeric.example", "127.0.0.1"]
    {
        assert_eq!(find(&gateway.user("ann"), domain).await, json!([]), "{domain}");
    }
}

#[tokio::test]
async fn a_name_with_a_private_address_is_not_dialled() {
    let (gateway, requests, _web) = start(&[("mail.allow_private_hosts", "")]).await;
    assert_eq!(find(&gateway.user("ann"), "own.example").await, json!([]));
    assert_eq!(requests.load(Ordering::Relaxed), 0);
}

#[tokio::test]
async fn a_third_party_is_asked_only_about_a_domain_that_has_no_settings_of_its_own() {
    let (gateway, _, web) = start(&[]).await;
    let asked = Arc::new(AtomicUsize::new(0));
    let counter = asked.clone();
    let database = MockHttp::start(move |_, _| {
        counter.fetch_add(1, Ordering::Relaxed);
        HttpResponse::Ok().body(file("listed.example"))
    });
    let [own, other] = [&web, &database].map(|server| server.url.rsplit(':').next().unwrap());
    let urls =
        format!("http://autoconfig.{{domain}}:{own}/, http://database.example:{other}/{{domain}}");
    let node = gateway.site.node(&[("discovery.urls", &urls)]).await;
    for (domain, host, count) in
        [("own.example", "mail.own.example", 0), ("unknown.example", "listed.example", 1)]
    {
        assert_eq!(find(&node.user("ann"), domain).await[0]["imap"]["host"], host);
        node.fall_quiet().await;
        assert_eq!(asked.load(Ordering::Relaxed), count);
    }
}
