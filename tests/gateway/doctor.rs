use std::net::TcpListener;

use serde_json::json;
use tempfile::TempDir;

use crate::support::{Process, Site, mock_mail::Fault};

#[tokio::test]
async fn doctor_names_the_cause_and_the_fix() {
    let site = Site::new(&[]).await;
    assert!(site.doctor(&[], &[]).await.1.contains("postern migrate"));
    let wrong_issuer =
        site.doctor(&[], &[("keycloak.issuer", &format!("{}-typo", site.realm.issuer))]).await.1;
    assert!(
        wrong_issuer.contains("404") && wrong_issuer.contains("Check `keycloak.issuer`"),
        "{wrong_issuer}"
    );

    site.relay.log().fault = Some(("GREETING", Fault::HangUp));
    let report =
        site.doctor(&["--token", &site.token("ann", json!({ "aud": "account" }))], &[]).await.1;
    assert!(
        report.contains("add an audience mapper") && report.contains("Check `mail.relay_url`"),
        "{report}"
    );
}

#[tokio::test]
async fn whatever_stops_serve_fails_doctor_which_names_every_fault_in_one_run() {
    let (site, folder) = (Site::new(&[]).await, TempDir::new().unwrap());
    let file = |name: &str, content: &str| {
        std::fs::write(folder.path().join(name), content).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    };
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let (taken, garbage) = (
        taken.local_addr().unwrap().to_string(),
        file("garbage", &"not what is expected\n".repeat(100)),
    );
    file("wellcome.txt", "");
    // Each with a word of what is said about it. They concern different settings, and so can all come at once.
    let faults = [
        (("secret_keys", "hunter2"), "secret_keys"),
        (("cors_origins", "mail.example.org"), "cors_origins"),
        (("keycloak.audience", ""), "keycloak.audience"),
        (("keycloak.client_secret", "hunter2"), "keycloak.client_id"),
        (("mail.from", "nobody"), "mail.from"),
        (("mail.relay_url", "http://me:hunter2@relay"), "mail.relay_url"),
        (("mail.ca_file", &garbage), "mail.ca_file"),
        (("redis.url", "rdis://:hunter2@host"), "redis.url"),
        (("oauth.acme.client_id", "id"), "oauth.acme"),
        (("documents.manifests", &garbage), "documents.manifests"),
        (("traces.sample_ratio", "7"), "traces.sample_ratio"),
        (("limits.depth", "deep"), "limits.depth"),
        (("mail.timout", "5s"), "POSTERN_MAIL__TIMEOUT"),
        (("database.url", "postgres://me:hunter2/x@db/postern"), "%2F"),
        (("listen", &taken), "cannot listen"),
    ];
    let (in_no_folder, no_database) = (
        format!("sqlite://{}/none/postern.db", folder.path().display()),
        format!("sqlite://{garbage}"),
    );
    let alone: [(&[(&str, &str)], &str); 9] = [
        (&[("keycloak.issuer", "")], "keycloak.issuer"),
        (&[("mail.domain", "")], "mail.domain"),
        (&[("metrics.listen", &taken)], "metrics.listen"),
        (&[("database.url", &in_no_folder)], "cannot write"),
        (&[("database.url", &no_database)], "not a database"),
        (&[("documents.trusted_only", "true")], "documents.trusted_only"),
        (
            &[("graphiql.enabled", "true"), ("graphiql.assets_dir", "/nowhere")],
            "graphiql.assets_dir",
        ),
        (&[("notifications.templates_dir", folder.path().to_str().unwrap())], "wellcome.txt"),
        (&[("secret_keys", ""), ("secret_keys_file", "/nowhere")], "secret_keys_file"),
    ];
    let each = faults.iter().map(|(change, cause)| (std::slice::from_ref(change), *cause));
    for (changes, cause) in each.chain(alone) {
        let mut server = Process::start(&["serve"], &site.variables(changes));
        assert!(!server.ended().await.success(), "{changes:?}");
        let (is_well, report) = site.doctor(&[], changes).await;
        assert!(
            !is_well && report.lines().any(|line| line.starts_with("FIX") && line.contains(cause)),
            "{changes:?}: {report}"
        );
        let said = report + &server.output();
        assert!(
            !["hunter2", "Os {", "Error(", "Some("].iter().any(|leak| said.contains(leak)),
            "{said}"
        );
    }
    let (_, report) = site.doctor(&[], &faults.map(|(change, _)| change)).await;
    assert!(faults.iter().all(|(_, cause)| report.contains(cause)), "{report}");
}

#[tokio::test]
async fn a_database_that_a_newer_version_has_used_stops_both() {
    let site = Site::new(&[]).await;
    assert!(Process::start(&["migrate"], &site.variables(&[])).ended().await.success());
    site.database
        .execute("INSERT INTO seaql_migrations (version, applied_at) VALUES ('m9999_later', 0)")
        .await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    assert!(!server.ended().await.success() && server.output().contains("newer Postern"));
    let (is_well, report) = site.doctor(&[], &[]).await;
    assert!(!is_well && report.contains("newer Postern"), "{report}");
}

#[tokio::test]
async fn a_token_that_serve_refuses_is_not_called_good() {
    let site = Site::new(&[]).await;
    let nameless = site.token("9c1d", json!({ "preferred_username": null, "email": null }));
    let (is_well, report) = site.doctor(&["--token", &nameless], &[]).await;
    assert!(
        !is_well && report.contains("lightweight") && !report.contains("It is good"),
        "{report}"
    );
}

#[tokio::test]
async fn serve_does_not_start_with_a_secret_that_anyone_can_guess() {
    let site = Site::new(&[("keycloak.client_id", "postern")]).await;
    let bonnie =
        |password| format!(r#"[{{ id = "kolab", password = "{password}", secret = "k3y" }}]"#);
    let (placeholder, example) = (bonnie("${SECRET}"), bonnie("a long password"));
    let own_secret = ("keycloak.client_secret", "s3cret");
    let cases: [(&[(&str, &str)], &str); 6] = [
        (&[own_secret, ("mail.relay_url", "smtp://me:${PW}@127.0.0.1:1")], "relay_url_file = "),
        (&[own_secret, ("rpc.clients", &placeholder)], "password_file = "),
        (&[own_secret, ("rpc.clients", &example)], "password_file = "),
        (&[("keycloak.client_secret", "${SECRET}")], "client_secret_file = "),
        (
            &[
                ("keycloak.client_secret", "postern-secret"),
                ("keycloak.issuer", "https://keycloak.invalid/realms/postern"),
                ("keycloak.internal_url", &site.realm.issuer),
            ],
            "client_secret_file = ",
        ),
        (
            &[
                own_secret,
                ("provisioning.leantime.url", &site.realm.issuer),
                ("provisioning.leantime.api_key", "<your key>"),
            ],
            "api_key_file = ",
        ),
    ];
    for (changes, line) in cases {
        let report = site.refusal_to_serve(changes).await;
        assert!(report.contains(line), "{report}");
    }
}

#[tokio::test]
async fn a_new_site_passes_and_gets_no_file_and_so_does_one_that_is_running() {
    let (site, folder) = (Site::new(&[]).await, TempDir::new().unwrap());
    let url = format!("sqlite://{}/postern.db", folder.path().display());
    let (is_well, report) =
        site.doctor(&[], &[("database.url", &url), ("retention.revisions", "6m")]).await;
    assert!(
        is_well && report.contains("warn  `retention.revisions` erases after 6 minutes"),
        "{report}"
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);

    let mut server = Process::start(&["serve"], &site.variables(&[("retention.changes", "0s")]));
    let url = server.url().await;
    assert!(server.output().contains("`retention.changes` erases after 0 minutes"));
    let (is_well, report) =
        site.doctor(&[], &[("listen", url.trim_start_matches("http://"))]).await;
    assert!(is_well && report.contains("A node is running"), "{report}");
}

#[tokio::test]
async fn each_likely_slip_gets_a_warning() {
    let site = Site::new(&[]).await;
    let slips = [
        ("mail.relay_url", "discard://"),
        ("public_url", "https://api.example.org/graphql/"),
        ("keycloak.audience", "postern,account"),
        ("keycloak.allowed_clients", "web mobile"),
        ("mail.disabled_extensions", "MOVE;IDLE"),
        ("mail.timeout", "30M"),
        ("limits.request_bytes", "4"),
    ];
    let (clean, slipped) = (site.doctor(&[], &[]).await.1, site.doctor(&[], &slips).await.1);
    for (key, _) in slips {
        let warning = format!("warn  `{key}`");
        assert!(slipped.contains(&warning) && !clean.contains(&warning), "{key}: {slipped}");
    }
}

#[tokio::test]
async fn what_starts_and_cannot_work_fails_too() {
    let site = Site::new(&[]).await;
    let changes = [
        ("accounts.signup", "true"),
        ("trusted_proxies", "10.0.0.0/8"),
        ("limits.cost", "0"),
        ("limits.user_bytes", "0"),
        (
            "rpc.clients",
            r#"[{ id = "kolab", password = "", secret = "<a long signing key>" }, { id = "two", password = "${PASSWORD}", secret = "CHANGE_ME" }]"#,
        ),
    ];
    let (is_well, report) = site.doctor(&[], &changes).await;
    for cause in [
        "need the Admin API",
        "Set `public_url`",
        "`limits.cost` is 0",
        "`limits.user_bytes` is 0",
        "two.password` is a placeholder",
        "two.secret` is a placeholder",
        "password` is empty",
        "kolab.secret` is a placeholder",
    ] {
        assert!(!is_well && report.contains(cause), "{cause}: {report}");
    }
}

#[tokio::test]
async fn a_store_is_not_tried_with_part_of_its_settings_left_out() {
    let site = Site::new(&[]).await;
    let files = [
        ("files.url", "s3://bucket"),
        ("files.endpoint", "http://127.0.0.1:1"),
        ("files.access_key_id", "id"),
        ("files.secret_access_key", "secret"),
        ("files.regoin", "north"),
    ];
    let (is_well, report) = site.doctor(&[], &files).await;
    assert!(
        !is_well && report.contains("FILES__REGION") && !report.contains(" files: "),
        "{report}"
    );
}
