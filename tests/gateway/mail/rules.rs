//! Finding the server that holds a remote account's rules.

use serde_json::json;

use super::inbox::DOVECOT;
use crate::support::{Gateway, cable::Cable, pluck, unique};

const SIEVE: u16 = 4190;

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_server_that_has_once_answered_is_not_taken_for_absent_when_it_is_down() {
    // An address of its own, since the port is fixed.
    let host = format!("127.41.{}.{}", fastrand::u8(..), fastrand::u8(1..255));
    let imap = Cable::between(&format!("{host}:0"), DOVECOT).await;
    let sieve = Cable::between(&format!("{host}:{SIEVE}"), SIEVE).await;
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let add = async || {
        let imap =
            json!({ "host": host, "port": imap.port, "security": "NONE", "password": "secret" });
        let address = format!("{}@work.example", unique("rules"));
        ann.new_identity(json!({ "identifier": address, "protocol": "IMAP", "imap": imap })).await["id"].take()
    };
    let (known, new) = (add().await, add().await);
    let rules = |id| format!("{{ identity(id: {id}) {{ rules {{ version }} }} }}");
    assert!(ann.get(&rules(&known)).await["rules"]["version"].is_string());

    sieve.cut();
    assert!(ann.get(&rules(&new)).await["rules"].is_null());
    assert_eq!(
        ann.ask(&rules(&known)).await.body["errors"][0]["path"],
        json!(["identity", "rules"])
    );
    let made = ann
        .mutate(&format!("mailboxCreate(identityId: {known}, name: \"A\")"), "mailbox { id }")
        .await;
    let rename = format!(
        "mutation {{ mailboxRename(id: {}, name: \"B\") {{ userErrors {{ reason }} }} }}",
        made["mailbox"]["id"]
    );
    assert_eq!(pluck(&ann.get(&rename).await["userErrors"], "reason"), ["RULES_NOT_RENAMED"]);

    sieve.reconnect();
    assert!(ann.get(&rules(&known)).await["rules"]["version"].is_string());
}
