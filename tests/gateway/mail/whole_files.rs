//! A mail's file arrives whole, or its download visibly fails.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::{Value, json};

use super::{
    faults::start,
    inbox::{Inbox, mail},
    proxy::Mishap,
};
use crate::support::{http, items, text};

/// Adds a mail with a file of about that size. Returns the message, and the file.
pub async fn add_file(inbox: &Inbox, size: usize, seed: u64) -> (Value, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut file = vec![0; size + rng.usize(..1000)];
    rng.fill(&mut file);
    let lines: Vec<String> = file.chunks(57).map(|line| BASE64_STANDARD.encode(line)).collect();
    let body = format!(
        "--m\n\nText.\n--m\nContent-Type: application/pdf; name=a.pdf\nContent-Transfer-Encoding: base64\n\n{}\n--m--",
        lines.join("\n")
    );
    let mail =
        mail("Large", "MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=m\n", &body);
    (inbox.open(mail, "id attachments { link }").await, file)
}

/// None if a browser would say that the download failed. It stops at 32 MiB.
pub async fn try_fetch(link: &Value) -> Option<Vec<u8>> {
    let mut response = http().get(text(link)).send().await.ok()?.error_for_status().ok()?;
    let mut bytes = Vec::new();
    while bytes.len() < 32 << 20
        && let Some(piece) = response.chunk().await.ok()?
    {
        bytes.extend(piece);
    }
    Some(bytes)
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_mail_that_another_program_moves_meanwhile_gives_no_fragment() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    inbox.imap(&[b"CREATE Kept"]).await;
    let move_away = async || {
        proxy.until_mishap().await;
        assert!(proxy.count("BODY.PEEK[2]") > 1, "the file was not yet under way");
        inbox.imap(&[b"SELECT INBOX", b"MOVE 1:* Kept"]).await;
        proxy.resume();
    };

    let (message, file) = add_file(&inbox, 20_000_000, 1).await;
    proxy.log().mishap = Some((12, Mishap::Pause));
    let (got, ()) = tokio::join!(try_fetch(&message["attachments"][0]["link"]), move_away());
    assert!(got.as_ref().is_none_or(|got| *got == file), "{:?} bytes", got.map(|got| got.len()));

    let (message, file) = add_file(&inbox, 20_000_000, 2).await;
    proxy.log().commands.clear();
    proxy.log().mishap = Some((12, Mishap::Pause));
    let forward =
        format!("mutation {{ draftForward(messageId: {}) {{ __typename }} }}", message["id"]);
    let (forwarded, ()) = tokio::join!(inbox.client.ask(&forward), move_away());
    let drafts = inbox.client.get("{ drafts { nodes { attachments { size } } } }").await;
    let whole = json!({ "attachments": [{ "size": file.len() }] });
    assert!(items(&drafts["nodes"]).iter().all(|draft| *draft == whole), "{drafts}");
    assert_eq!(items(&drafts["nodes"]).is_empty(), forwarded.code() == "MAIL_UNAVAILABLE");
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_server_that_answers_each_range_with_the_whole_part_gives_the_file() {
    let (_gateway, proxy, inbox) = start(&[]).await;
    // Around the size of one piece, once encoded.
    for size in [1000, 382_000, 383_200, 2_000_000] {
        let (message, file) = add_file(&inbox, size, 3).await;
        proxy.log().ignores_ranges = true;
        let got = try_fetch(&message["attachments"][0]["link"]).await;
        assert!(got.as_ref() == Some(&file), "{:?} of {size} bytes", got.map(|got| got.len()));
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_download_ends_with_its_own_session_and_outlasts_another() {
    let (gateway, proxy, inbox) = start(&[]).await;
    let (message, file) = add_file(&inbox, 4_000_000, 4).await;
    let other = gateway.claiming("ann", json!({ "sid": "another" }));
    for (client, is_whole) in [(&other, true), (&inbox.client, false)] {
        proxy.log().mishap = Some((5, Mishap::Pause));
        let sign_out = async {
            proxy.until_mishap().await;
            client.mutate("signOut", "").await;
            proxy.resume();
        };
        let (got, ()) = tokio::join!(try_fetch(&message["attachments"][0]["link"]), sign_out);
        assert!(got.as_ref() == is_whole.then_some(&file), "{:?} bytes", got.map(|got| got.len()));
    }
}
