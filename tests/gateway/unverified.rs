//! Mail to an address that a user has typed and nobody has confirmed.

use serde_json::json;

use crate::support::{Gateway, eventually};

async fn all_sent(gateway: &Gateway) {
    let pending = "SELECT count(*) FROM deliveries WHERE status = 'PENDING'";
    eventually("the mails", async || (gateway.database.number(pending).await == 0).then_some(()))
        .await;
}

#[tokio::test]
async fn a_stranger_gets_a_few_mails_without_the_users_words_and_the_last_verified_address_gets_all()
 {
    let gateway = Gateway::start().await;
    gateway.user("ann").local_identity().await;
    gateway.wait(5);
    let ann = gateway.claiming(
        "ann",
        json!({ "email": "stranger@a.example", "email_verified": false, "given_name": "BUY-NOW" }),
    );
    for n in 0..10 {
        let identity = ann.unchecked_identity(&format!("buy-now-{n}@spam.example")).await;
        ann.on_identity("identityDelete", &identity).await;
    }
    all_sent(&gateway).await;
    let to_stranger = gateway.relay.mails_for("stranger@a.example");
    assert_eq!(to_stranger.len(), 3);
    for mail in to_stranger {
        let whole =
            format!("{} {}", mail.text(), mail.parsed().body_html(0).unwrap()).to_lowercase();
        assert!(!whole.contains("buy-now") && !whole.contains("ann@home"), "{}", mail.text());
    }
    let to_owner = gateway.relay.mails_for("ann@home.example");
    assert_eq!(to_owner.iter().filter(|mail| mail.text().contains("@spam.example")).count(), 20);
    assert_eq!(ann.inbox().await.len(), 22);

    gateway.wait(3600);
    ann.unchecked_identity("later@work.example").await;
    all_sent(&gateway).await;
    assert_eq!(gateway.relay.mails_for("stranger@a.example").len(), 4);
}

#[tokio::test]
async fn changing_the_address_again_and_again_reaches_few_strangers() {
    let gateway = Gateway::start().await;
    for n in 0..20 {
        gateway.wait(5);
        gateway
            .claiming(
                "ann",
                json!({ "email": format!("stranger{n}@a.example"), "email_verified": false }),
            )
            .local_identity()
            .await;
    }
    all_sent(&gateway).await;
    assert_eq!(gateway.relay.log().mails.len(), 6);
}
