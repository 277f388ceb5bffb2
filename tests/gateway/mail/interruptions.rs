//! The IMAP connection is cut, or the HTTP one reset, at each step of a piece of work. The work is then
//! repeated once, and a second IMAP client says what the server holds.

use serde_json::{Value, json};
use tokio::{io::AsyncWriteExt, net::TcpStream};

use super::{
    faults::start,
    inbox::{Inbox, append, fetch, mail, minute},
    proxy::{Mishap, Proxy, Rule},
    whole_files::{add_file, try_fetch},
};
use crate::support::{Client, eventually, items, pluck, text};

const MISHAPS: [Mishap; 3] = [Mishap::CutBefore, Mishap::CutAfter, Mishap::Pause];

/// A request as it goes over the wire.
fn request(client: &Client, target: &str, query: Option<&str>) -> String {
    let body = query.map(|query| json!({ "query": query }).to_string()).unwrap_or_default();
    format!(
        "{} {target} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {}\r\nConnection: close\r\n\
         Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
        if query.is_some() { "POST" } else { "GET" },
        client.token.as_deref().unwrap(),
        body.len(),
    )
}

/// Sends the request with a mishap at one step. At a pause, the HTTP connection is reset.
/// False if the work has fewer steps, and so ran undisturbed.
async fn disturb(proxy: &Proxy, client: &Client, request: &str, at: (usize, Mishap)) -> bool {
    proxy.log().mishap = Some(at);
    let mut http = TcpStream::connect(client.url.trim_start_matches("http://")).await.unwrap();
    http.write_all(request.as_bytes()).await.unwrap();
    let mut discarded = tokio::io::sink();
    let is_paused = tokio::select! {
        _ = tokio::io::copy(&mut http, &mut discarded) => false,
        () = proxy.until_mishap(), if at.1 == Mishap::Pause => true,
    };
    if is_paused {
        http.set_zero_linger().unwrap();
        drop(http);
        // A later request is answered only after the node has seen the reset.
        client.get("{ me { id } }").await;
        proxy.resume();
    }
    proxy.log().mishap.take().is_none()
}

/// The sorted subjects of all that a folder holds, whether hidden or not.
async fn held(inbox: &Inbox, folder: &str) -> Vec<String> {
    let select = format!("EXAMINE {folder}");
    let fetch = b"UID FETCH 1:* (FLAGS BODY.PEEK[HEADER.FIELDS (SUBJECT)])";
    let said = inbox.imap(&[select.as_bytes(), fetch]).await;
    let subject = |message: &str| {
        // The server also tells of marks that another session is changing.
        let rest = message.split_once("Subject: ").map_or("(changing)", |(_, rest)| rest);
        let subject = rest.lines().next().unwrap();
        format!("{subject}{}", if message.contains("\\Deleted") { " (hidden)" } else { "" })
    };
    let mut subjects: Vec<String> = said.split(" FETCH (").skip(1).map(subject).collect();
    subjects.sort();
    subjects
}

/// Fills the inbox anew and empties `Kept`. Some of the mails are the same to the byte.
/// Returns the ids of a choice of them, with the subjects of those and of the rest.
async fn deal(inbox: &Inbox, rng: &mut fastrand::Rng) -> (Value, [Vec<String>; 2]) {
    let mut commands: Vec<Vec<u8>> = Vec::new();
    for folder in ["Kept", "INBOX"] {
        let select = format!("SELECT {folder}");
        let empty = [&*select, "UID STORE 1:* +FLAGS.SILENT (\\Deleted)", "EXPUNGE"];
        commands.extend(empty.map(Vec::from));
    }
    for _ in 0..rng.usize(3..9) {
        let mail = mail(&rng.u8(1..5).to_string(), "", "Text.");
        commands.push(append("INBOX", "", minute(0), mail.as_bytes()));
    }
    inbox.imap(&commands.iter().map(Vec::as_slice).collect::<Vec<_>>()).await;
    let mut all = inbox.messages("id subject").await;
    rng.shuffle(&mut all);
    let rest = all.split_off(rng.usize(1..all.len()));
    let [chosen, rest] = [json!(all), json!(rest)];
    let subjects = [&chosen, &rest].map(|some| {
        let mut subjects: Vec<_> = pluck(some, "subject").into_iter().map(str::to_owned).collect();
        subjects.sort();
        subjects
    });
    (json!(pluck(&chosen, "id")), subjects)
}

async fn disturb_each_step_of_a_change(is_move: bool, disabled: &str, seed: u64) {
    let (_gateway, proxy, inbox) = start(&[("mail.disabled_extensions", disabled)]).await;
    let kept = inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take();
    let mut rng = fastrand::Rng::with_seed(seed);
    for mishap in MISHAPS {
        for step in 0.. {
            let (ids, [chosen, rest]) = deal(&inbox, &mut rng).await;
            let (call, moved) = if is_move {
                (format!("messagesMove(ids: {ids}, mailboxId: {kept})"), chosen)
            } else {
                (format!("messagesDelete(ids: {ids}, forever: true)"), Vec::new())
            };
            let query = format!("mutation {{ {call} {{ userErrors {{ code }} }} }}");
            let request = request(&inbox.client, "/graphql", Some(&query));
            let was_disturbed = disturb(&proxy, &inbox.client, &request, (step, mishap)).await;

            let stored = async || [held(&inbox, "INBOX").await, held(&inbox, "Kept").await];
            let wanted = [rest, moved];
            if mishap == Mishap::Pause {
                let what = format!("a change to end by itself after a reset at step {step}");
                eventually(&what, async || (stored().await == wanted).then_some(())).await;
            }
            inbox.client.ask(&query).await;
            assert_eq!(stored().await, wanted, "{mishap:?} at step {step}, seed {seed}");
            if !was_disturbed {
                assert!(step > 2, "the change took only {step} steps");
                break;
            }
        }
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_move_leaves_each_mail_once() {
    disturb_each_step_of_a_change(true, "", 1).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_move_without_the_move_command_leaves_each_mail_once() {
    disturb_each_step_of_a_change(true, "move", 2).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_move_without_move_and_uidplus_leaves_each_mail_once() {
    disturb_each_step_of_a_change(true, "move,uidplus", 3).await;
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn an_erasure_leaves_nothing() {
    for (disabled, seed) in [("", 4), ("move,uidplus", 5)] {
        disturb_each_step_of_a_change(false, disabled, seed).await;
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn the_repeat_of_a_change_that_was_cut_off_reports_it_as_done() {
    let (_gateway, proxy, inbox) = start(&[("mail.disabled_extensions", "move")]).await;
    let kept = inbox.new_mailbox("Kept", &Value::Null).await["mailbox"]["id"].take();
    for (call, command) in [
        (format!("messagesMove(mailboxId: {kept}"), "COPY"),
        ("messagesDelete(forever: true".to_owned(), "STORE"),
    ] {
        inbox.add_numbered(10).await;
        let call = format!("{call}, ids: {})", json!(inbox.ids().await));
        proxy.log().rules = vec![(command, Rule::LoseAnswer)];
        inbox.change(&call).await;
        let repeat = inbox.change(&call).await;
        assert_eq!((&repeat["userErrors"], items(&repeat["removedIds"]).len()), (&json!([]), 10));
        assert_eq!((held(&inbox, "INBOX").await.len(), held(&inbox, "Kept").await.len()), (0, 10));
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_download_is_whole_or_fails() {
    for (disabled, seed) in [("", 6), ("move", 7)] {
        let (_gateway, proxy, inbox) = start(&[("mail.disabled_extensions", disabled)]).await;
        let (message, file) = add_file(&inbox, 1 << 20, seed).await;
        let link = &message["attachments"][0]["link"];
        let target = text(link).strip_prefix(&inbox.client.url).unwrap();
        for mishap in MISHAPS {
            for step in 0.. {
                let was_disturbed = if mishap == Mishap::Pause {
                    let request = request(&inbox.client, target, None);
                    disturb(&proxy, &inbox.client, &request, (step, mishap)).await
                } else {
                    proxy.log().mishap = Some((step, mishap));
                    let got = try_fetch(link).await;
                    assert!(got.is_none_or(|got| got == file), "{mishap:?} at step {step}");
                    proxy.log().mishap.take().is_none()
                };
                assert!(fetch(link).await == file, "after {mishap:?} at step {step}");
                if !was_disturbed {
                    assert!(step > 2, "the download took only {step} steps");
                    break;
                }
            }
        }
        assert_eq!(held(&inbox, "INBOX").await, ["Large"]);
    }
}

#[tokio::test]
#[ignore = "needs scripts/services"]
async fn a_forward_makes_one_draft_with_the_whole_file() {
    for (disabled, seed) in [("", 8), ("move", 9)] {
        let (_gateway, proxy, inbox) = start(&[("mail.disabled_extensions", disabled)]).await;
        let (message, file) = add_file(&inbox, 500 << 10, seed).await;
        for mishap in MISHAPS {
            for step in 0.. {
                let draft = json!({ "id": uuid::Uuid::new_v4() });
                let call =
                    format!("draftForward(messageId: {}, id: {})", message["id"], draft["id"]);
                let query = format!("mutation {{ {call} {{ userErrors {{ code }} }} }}");
                let request = request(&inbox.client, "/graphql", Some(&query));
                let was_disturbed = disturb(&proxy, &inbox.client, &request, (step, mishap)).await;
                assert_eq!(inbox.client.get(&query).await["userErrors"], json!([]));

                let all = inbox.client.get("{ drafts { nodes { attachments { link } } } }").await;
                let [only] = items(&all["nodes"]) else { panic!("{all}") };
                let [attached] = items(&only["attachments"]) else { panic!("{only}") };
                assert!(fetch(&attached["link"]).await == file, "{mishap:?} at step {step}");
                inbox.client.on_draft("draftDelete", &draft, "").await;
                if !was_disturbed {
                    assert!(step > 2, "the forward took only {step} steps");
                    break;
                }
            }
        }
        assert_eq!(held(&inbox, "INBOX").await, ["Large"]);
    }
}
