use serde_json::json;
use tempfile::TempDir;

use crate::support::{Gateway, Process, Site, postern, refusals, text};

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

fn template(subject: &str, text: &str) -> String {
    format!(
        "\u{feff}{{% block subject %}}{subject}{{% endblock %}}\r\n{{% block text %}}\r\n{text}\r\n{{% endblock %}}\r\n"
    )
}

#[tokio::test]
async fn an_operator_adds_languages_and_templates_and_languages_fall_back() {
    let invoice = template(
        "Invoice {{ data.number }}",
        "{{ (data.net * 1.2) | round(2) }} due {{ data.due | datetime }}.",
    ) + "{% block action %}Pay{% endblock %}";
    let files = [
        ("pt_BR/test.txt", template("Teste", "Olá")),
        ("fr/test.txt", template("Essai", "Salut")),
        ("de/custom/invoice.txt", invoice),
    ];
    let templates = folder(&files.each_ref().map(|(name, content)| (*name, content.as_str())));
    let gateway =
        Gateway::with(&[("notifications.templates_dir", templates.path().to_str().unwrap())]).await;
    let admin = gateway.service("postern-admin");
    let title = async |languages| {
        admin.enqueue(json!({ "addresses": ["a@x.example"], "languages": languages })).await["notification"]["title"].take()
    };

    assert_eq!(title(json!(["pt-BR"])).await, "Teste");
    assert_eq!(title(json!(["fr-CA", "pt-BR"])).await, "Essai");
    assert_eq!(title(json!(["sv", "fr"])).await, "Essai");
    assert_eq!(title(json!(["sv"])).await, title(json!(["en"])).await);

    let data = json!({ "number": "7\r\nBcc: x@x.example", "net": 10, "due": "2030-03-01T08:00:00+01:00", "link": "https://x.example/pay" });
    let queued = admin.enqueue(json!({ "kind": "CUSTOM", "template": "invoice", "data": data, "addresses": ["b@x.example"] })).await;
    assert!(text(&queued["notification"]["text"]).contains("März"));
    let mail = gateway.relay.mail("b@x.example", "Invoice 7 Bcc: x@x.example").await;
    assert!(mail.text().contains("https://x.example/pay") && mail.parsed().bcc().is_none());
}

#[tokio::test]
async fn a_broken_template_stops_the_start_and_names_its_file_and_line() {
    let site = Site::new(&[]).await;
    let cases = [
        ("fr/welcome.txt", template("Salut", "{% if %}"), "fr/welcome.txt:3"),
        ("en/custom/a.txt", template("Hi", "{{ data.name | nonsense }}"), "en/custom/a.txt:3"),
        ("en/test.txt", "Just words".to_owned(), "en/test.txt:1"),
        ("en/wellcome.txt", template("Hi", "Hi"), "en/wellcome.txt"),
        ("layout.html", "\n{{ nonsense() }}".to_owned(), "layout.html:2"),
    ];
    for (name, content, place) in cases {
        let templates = folder(&[(name, &content)]);
        let mut server = Process::start(
            &["serve"],
            &site.variables(&[("notifications.templates_dir", templates.path().to_str().unwrap())]),
        );
        assert_eq!(server.ended().await.code(), Some(2));
        assert!(server.output().contains(place), "{}", server.output());
    }
}

#[test]
fn a_preview_writes_every_mail_and_needs_no_settings() {
    let out = TempDir::new().unwrap();
    assert!(
        postern(&["templates", "preview", out.path().to_str().unwrap()])
            .output()
            .unwrap()
            .status
            .success()
    );
    for language in ["en", "fr", "de", "es"] {
        assert_eq!(out.path().join(language).read_dir().unwrap().count(), 2 * 16);
    }
}

#[tokio::test]
async fn a_template_without_its_link_or_an_empty_layout_gives_way_to_the_built_in_one() {
    let (linkless, own) = (template("Reset", "Follow the link."), template("Our own", "Welcome."));
    let templates = folder(&[
        ("fr/credential_reset.txt", &linkless),
        ("layout.html", ""),
        ("en/welcome.txt", &own),
    ]);
    let (path, preview) = (templates.path().to_str().unwrap(), TempDir::new().unwrap());
    let mut command = postern(&["templates", "preview", preview.path().to_str().unwrap()]);
    assert!(
        command
            .env("POSTERN_NOTIFICATIONS__TEMPLATES_DIR", path)
            .output()
            .unwrap()
            .status
            .success()
    );
    let shown = |name: &str| std::fs::read_to_string(preview.path().join(name)).unwrap();
    assert!(
        shown("fr/credential_reset.html").contains("token=sample")
            && shown("en/welcome.html").contains("Our own")
    );

    let (is_well, report) =
        Site::new(&[("notifications.templates_dir", path)]).await.doctor(&[], &[]).await;
    assert!(
        is_well
            && ["fr/credential_reset.txt", "layout.html"]
                .iter()
                .all(|name| report.contains(&format!("warn  The template {name}"))),
        "{report}"
    );
}

#[tokio::test]
async fn a_custom_notification_that_would_have_a_hole_is_refused() {
    let words = "{{ data.sum.net }}{% if data.note %} ({{ data.note }}){% endif %} {{ data.unit | default('EUR') }}";
    let templates =
        folder(&[("en/custom/invoice.txt", &template("Invoice {{ data.number }}", words))]);
    let gateway =
        Gateway::with(&[("notifications.templates_dir", templates.path().to_str().unwrap())]).await;
    let admin = gateway.service("postern-admin");
    let enqueue = async |data| {
        admin.enqueue(json!({ "kind": "CUSTOM", "template": "invoice", "data": data, "addresses": ["b@x.example"] })).await
    };
    for (data, lacking) in [
        (json!({ "sum": { "net": 1 } }), "`number`"),
        (json!({ "number": null, "sum": { "net": 1 } }), "`number`"),
        (json!({ "number": 7, "sum": {} }), "`sum.net`"),
    ] {
        let refused = enqueue(data).await;
        assert_eq!(refusals(&refused), ["INVALID input.data"]);
        assert!(text(&refused["userErrors"][0]["message"]).contains(lacking), "{refused}");
    }
    let queued = enqueue(json!({ "number": 7, "sum": { "net": 1 } })).await;
    assert!(text(&queued["notification"]["text"]).contains("1 EUR"), "{queued}");
}
