//! Serving the webmail, and what it keeps at the gateway. `web/app/tests/` has the app itself.

use reqwest::Method;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Client, Gateway, Reply, Site, refusals};

fn built_app() -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::create_dir(folder.path().join("assets")).unwrap();
    for (name, content) in [
        ("index.html", "<title>Built</title><p>The page"),
        ("index.html.gz", "with the built title"),
        ("assets/app-1.js", "plain"),
        ("assets/app-1.js.br", "brotli"),
        ("assets/app-1.js.gz", "gzip"),
        (".env", "SECRET=1"),
    ] {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

async fn get(client: &Client, path: &str, header: (&str, &str)) -> Reply {
    Reply::of(client.request(Method::GET, path).header(header.0, header.1)).await
}

const AS_A_PAGE: (&str, &str) = ("accept", "text/html");

#[tokio::test]
async fn the_page_has_the_sites_name_and_a_strict_policy_at_every_address_of_the_app() {
    let app = built_app();
    let gateway = Gateway::with(&[
        ("webmail.enabled", "true"),
        ("webmail.directory", app.path().to_str().unwrap()),
        ("webmail.name", "R&D </title><script>"),
    ])
    .await;
    let anyone = gateway.anonymous();
    for path in ["/", "/drafts/17", "/.env"] {
        let page = get(&anyone, path, AS_A_PAGE).await;
        assert_eq!(page.body, "<title>R&amp;D &lt;/title>&lt;script></title><p>The page");
        assert!(page.header("content-security-policy").contains("script-src 'self';"));
        assert_eq!(page.header("cache-control"), "no-cache");
        assert_eq!(get(&anyone, path, ("if-none-match", "other")).await.status == 200, path == "/");
    }
    let page = get(&anyone, "/", ("accept-encoding", "gzip")).await;
    assert_eq!(page.header("content-encoding"), "");
    assert_eq!(get(&anyone, "/", ("if-none-match", page.header("etag"))).await.status, 304);
    for path in ["/assets/gone.js", "/api/v9"] {
        assert_eq!(get(&anyone, path, AS_A_PAGE).await.status, 404, "{path}");
    }

    for (accepted, sent) in [("gzip, br", "brotli"), ("gzip, br;q=0", "gzip"), ("zstd", "plain")] {
        let script = get(&anyone, "/assets/app-1.js", ("accept-encoding", accepted)).await;
        assert_eq!(script.body, sent);
        assert!(script.header("cache-control").contains("immutable"));
    }
    let config = get(&anyone, "/webmail.json", ("accept", "*/*")).await.body;
    assert_eq!(
        [&config["name"], &config["issuer"], &config["features"]["signup"]],
        [&json!("R&D </title><script>"), &json!(gateway.realm.issuer), &json!(false)]
    );
}

#[tokio::test]
async fn it_is_off_by_default_and_a_site_that_cannot_serve_it_does_not_start() {
    let (site, empty) = (Site::new(&[]).await, TempDir::new().unwrap());
    assert_eq!(get(&site.node(&[]).await.anonymous(), "/drafts/17", AS_A_PAGE).await.status, 404);
    let on = [("webmail.enabled", "true"), ("webmail.directory", empty.path().to_str().unwrap())];
    assert!(site.refusal_to_serve(&on).await.contains("has no index.html"));
    let below = [on[0], ("public_url", "https://example.org/mail")];
    assert!(site.refusal_to_serve(&below).await.contains("a host name of its own"));
}

#[tokio::test]
async fn app_settings_merge_by_key_and_only_their_user_reads_them() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let update = async |settings: Value| {
        let query = "mutation($settings: JSON) { preferencesUpdate(input: { appSettings: $settings }) { \
            user { appSettings } userErrors { code field } } }";
        ann.run(query, json!({ "settings": settings })).await
    };
    update(json!({ "undo": 5, "labels": { "a": 1 }, "theme": "dark" })).await;
    let kept = json!({ "undo": 5, "labels": { "b": "\u{0}" } });
    let changed = update(json!({ "labels": kept["labels"], "theme": null })).await;
    assert_eq!(changed["user"]["appSettings"], kept);

    assert_eq!(refusals(&update(json!([1])).await), ["INVALID input.appSettings"]);
    let large = json!({ "large": "x".repeat(256 << 10) });
    assert_eq!(refusals(&update(large).await), ["TOO_LARGE input.appSettings"]);
    assert_eq!(ann.get("{ me { appSettings } }").await["appSettings"], kept);
    let seen = gateway.admin().get("{ user(id: \"ann\") { appSettings } }").await;
    assert_eq!(seen["appSettings"], json!({}));
}
