use postern::testing::generate_key;
use serde_json::json;

use crate::support::{Process, Site, eventually, mock_mail::MockSmtp, pluck};

#[tokio::test]
async fn a_rotation_can_be_killed_and_run_again_beside_a_live_node() {
    let [old, new] = [generate_key(), generate_key()];
    let site = Site::new(&[
        ("secret_keys", &old),
        ("notifications.sender", "false"),
        ("limits.identities", "200"),
    ])
    .await;
    let (before, server) = (site.node(&[]).await, MockSmtp::start().await);
    let mut identities = Vec::new();
    for n in 0..100 {
        let input = json!({ "identifier": format!("a{n}@work.example"), "protocol": "SMTP", "smtp": server.input() });
        identities.push(
            before.user("ann").submit_identity("identityCreate", input, true).await["identity"]
                .take(),
        );
    }
    let mut refused = Process::start(&["serve"], &site.variables(&[("secret_keys", &new)]));
    assert_eq!(refused.ended().await.code(), Some(2));
    assert!(
        refused.output().contains("no key in `secret_keys` opens 100 of"),
        "{}",
        refused.output()
    );

    let both = [("secret_keys", &*format!("{new},{old}")), ("limits.checks_per_minute", "0")];
    let (live, after) =
        (site.node(&both).await, site.node(&[("secret_keys", &new), both[1]]).await);
    let left = async || after.node.secrets_without_a_key().await.unwrap();
    let killed = Process::start(&["keys", "rotate"], &site.variables(&both));
    eventually("the rotation to begin", async || (left().await < 100).then_some(())).await;
    drop(killed);
    let mut again = Process::start(&["keys", "rotate"], &site.variables(&both));
    for node in [&live, &after] {
        let ann = node.user("ann");
        for identity in &identities {
            assert_eq!(
                pluck(&ann.on_identity("identityCheck", identity).await["checks"], "outcome"),
                ["OK"]
            );
        }
        assert!(again.ended().await.success());
    }
    assert_eq!(left().await, 0);
}

#[tokio::test]
async fn secrets_whose_key_is_lost_are_erased_only_on_request() {
    let site = Site::new(&[]).await;
    let identity = site.node(&[]).await.user("ann").unchecked_identity("ann@work.example").await;
    let other = [("secret_keys", &*generate_key())];
    let run = async |arguments: &[&str]| {
        Process::start(arguments, &site.variables(&other)).ended().await.code()
    };
    assert_eq!(run(&["keys", "rotate"]).await, Some(2));
    assert_eq!(run(&["keys", "rotate", "--discard-unreadable"]).await, Some(0));
    let checked = site.node(&other).await.user("ann").on_identity("identityCheck", &identity).await;
    assert_eq!(pluck(&checked["checks"], "outcome"), ["LOGIN_REFUSED"; 2]);
}
