//! Which servers a user may add, and which passwords they get.

use serde_json::{Value, json};

use crate::support::{
    Gateway,
    mock_mail::{MockImap, MockSmtp, PASSWORD},
    pluck, refusals, text,
};

/// These are saved untried, so nothing is dialled.
#[tokio::test]
async fn only_the_operator_can_allow_a_relay_without_a_password_or_a_port_that_is_not_for_mail() {
    let add = async |settings: &[(&str, &str)], smtp: &Value| {
        let gateway = Gateway::with(settings).await;
        let input = json!({ "identifier": "boss@work.example", "protocol": "SMTP", "smtp": smtp });
        gateway.user("ann").submit_identity("identityCreate", input, true).await
    };
    let open = json!({ "host": "relay.invalid", "port": 25, "security": "STARTTLS" });
    let odd = json!({ "host": "relay.invalid", "port": 6379, "security": "TLS", "password": "x" });
    let default = ("mail.allow_private_hosts", "");
    for (smtp, field, line) in
        [(&open, "password", "allow_private_hosts = true"), (&odd, "port", "extra_ports = [6379]")]
    {
        let refused = add(&[default], smtp).await;
        assert_eq!(refusals(&refused), [format!("INVALID input.smtp.{field}")]);
        assert!(text(&refused["userErrors"][0]["message"]).contains(line), "{refused}");
        assert_eq!(add(&[], smtp).await["userErrors"], json!([]));
    }
    assert_eq!(add(&[default, ("mail.extra_ports", "6379")], &odd).await["userErrors"], json!([]));
}

#[tokio::test]
async fn a_new_imap_password_goes_to_the_smtp_server_that_shared_the_old_one_and_to_no_other() {
    let gateway = Gateway::start().await;
    let (ann, imap, smtp) = (gateway.user("ann"), MockImap::start().await, MockSmtp::start().await);
    for (own_password, outcome, tried) in
        [(Value::Null, "OK", PASSWORD), (json!("its own"), "LOGIN_REFUSED", "its own")]
    {
        let with = |server, password| crate::support::with(server, json!({ "password": password }));
        let input = json!({
            "identifier": format!("{outcome}@work.example"), "protocol": "IMAP",
            "imap": with(imap.input(), json!("old")), "smtp": with(smtp.input(), own_password),
        });
        let identity = ann.submit_identity("identityCreate", input, true).await["identity"].take();
        let update = "mutation($id: ID!, $input: IdentityUpdateInput!) { identityUpdate(id: $id, input: $input, skipCheck: true) { __typename } }";
        ann.run(update, json!({ "id": identity["id"], "input": { "imap": imap.input() } })).await;
        assert_eq!(
            pluck(&ann.on_identity("identityCheck", &identity).await["checks"], "outcome"),
            ["OK", outcome]
        );
        assert_eq!(smtp.log().secrets.last().unwrap(), tried);
    }
}
