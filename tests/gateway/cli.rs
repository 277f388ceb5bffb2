use std::collections::BTreeMap;

use reqwest::Method;
use serde_json::json;

use crate::support::{
    Client, Process, Reply, Site, eventually,
    mock_mail::{Fault, MockSmtp, PASSWORD},
    pluck, postern,
};

fn output(arguments: &[&str]) -> String {
    let output = postern(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_committed_schema_is_current() {
    let committed = include_str!("../../schema.graphql");
    assert!(output(&["schema"]) == committed, "run `cargo run -- schema > schema.graphql`");
}

#[tokio::test]
async fn dev_needs_nothing_and_its_tokens_open_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().join("my data?");
    let arguments = ["dev", "--port", "0", "--data-dir", data.to_str().unwrap()];
    let token = output(&["token", "--user", "alice", "--data-dir", arguments[4]]).trim().to_owned();

    for _start in 0..2 {
        let mut dev = Process::start(&arguments, &BTreeMap::new());
        let alice = Client::new(&dev.url().await, Some(token.clone()));
        assert!(dev.output().contains(&format!("{}/graphiql", alice.url)));
        let drafts = alice.get("{ drafts { nodes { subject } } }").await;
        assert_eq!(
            pluck(&drafts["nodes"], "subject"),
            ["Lunch on Friday?", "Quarterly report", "An idea, not finished"]
        );
        assert_eq!(alice.inbox().await, ["IDENTITY_ADDED", "WELCOME"]);
        let offered = Reply::of(alice.request(Method::GET, "/dev/token")).await.body;
        let app = Client::new(&alice.url, offered["token"].as_str().map(str::to_owned));
        assert_eq!(app.get("{ me { username } }").await["username"], "alice");
        let mails = || {
            Some(
                data.join("mail")
                    .read_dir()
                    .ok()?
                    .flatten()
                    .filter(|file| file.path().extension().is_some())
                    .count(),
            )
        };
        eventually("an .eml file", async || mails().filter(|count| *count >= 1)).await;
        assert_eq!(
            Reply::of(alice.request(Method::GET, "/graphiql").header("host", "rebound.example"))
                .await
                .status,
            403
        );
    }

    let gateway = Site::new(&[]).await.node(&[]).await;
    assert_eq!(Reply::of(gateway.anonymous().request(Method::GET, "/dev/token")).await.status, 404);
    assert_eq!(gateway.bearing(token).ask("{ me { id } }").await.status, 401);
}

#[tokio::test]
async fn bad_settings_end_with_2_and_the_fix_and_a_failure_with_1() {
    let site = Site::new(&[]).await;
    let cases = [
        (("secret_keys", ""), 2, "postern keys generate"),
        (("secret_keys", "c2hvcnQ="), 2, "32 bytes"),
        (("keycloak.issuer", ""), 2, "POSTERN_KEYCLOAK__ISSUER"),
        (("keycloak.audience", ""), 2, "keycloak.allowed_clients"),
        (("traces.sample_ratio", "50"), 2, "between 0 and 1"),
        (("mail.domain", ""), 2, "POSTERN_MAIL__DOMAIN"),
        (("mail.relay_url", "http://me:hunter2@localhost"), 2, "smtps://"),
        (("database.url", "mysql://me:hunter2@localhost"), 2, "postgres://"),
        (("database.url", "sqlite:///no/such/folder/postern.db"), 1, "database.url"),
    ];
    for (setting, status, advice) in cases {
        let mut process = Process::start(&["serve"], &site.variables(&[setting]));
        assert_eq!(process.ended().await.code(), Some(status), "{setting:?}");
        assert!(
            process.output().contains(advice) && !process.output().contains("hunter2"),
            "{}",
            process.output()
        );
    }
}

#[tokio::test]
async fn migrate_is_safe_to_repeat_and_a_generated_key_is_accepted() {
    let site = Site::new(&[("secret_keys", output(&["keys", "generate"]).trim())]).await;
    let migrate = || {
        String::from_utf8(postern(&["migrate"]).envs(site.variables(&[])).output().unwrap().stdout)
            .unwrap()
    };
    assert!(!migrate().contains("applied: 0"));
    assert!(migrate().contains("applied: 0"));
    site.node(&[]).await.user("ann").unchecked_identity("ann@work.example").await;
}

#[tokio::test]
async fn a_request_in_progress_is_answered_before_shutdown_and_the_log_holds_no_secret() {
    let site = Site::new(&[("log.level", "trace"), ("mail.timeout", "2s")]).await;
    let mut server = Process::start(&["serve"], &site.variables(&[]));
    let ann = Client::new(&server.url().await, Some(site.token("ann", json!({}))));
    ann.new_draft(json!({ "body": "unsent words" })).await;
    let id = ann.ask("{ __typename }").await.header("x-request-id").to_owned();

    let slow = MockSmtp::start().await;
    slow.log().fault = Some(("AUTH", Fault::Silence));
    let (reply, ()) = tokio::join!(
        ann.add_identity(
            json!({ "identifier": "ann@work.example", "protocol": "SMTP", "smtp": slow.input() })
        ),
        async {
            eventually("the check to begin", async || (slow.log().faults_hit > 0).then_some(()))
                .await;
            server.terminate();
        }
    );
    assert_eq!(reply["checks"][0]["outcome"], "TIMED_OUT");
    assert!(server.ended().await.success());

    let log = server.output();
    assert!(log.contains(&id));
    for secret in [PASSWORD, ann.token.as_deref().unwrap(), "unsent words", "ann@"] {
        assert!(!log.contains(secret), "{secret} is in {log}");
    }
}

#[test]
fn bash_completes_commands_from_the_script() {
    let script = output(&["completions", "bash"]);
    let complete = r#"COMP_WORDS=(postern sy) COMP_CWORD=1; _postern postern sy postern; echo "${COMPREPLY[@]}""#;
    let bash =
        std::process::Command::new("bash").arg("-c").arg(format!("{script}\n{complete}")).output();
    assert_eq!(String::from_utf8(bash.unwrap().stdout).unwrap(), "sync-users\n");
}
