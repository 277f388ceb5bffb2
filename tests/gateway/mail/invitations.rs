//! Invitations to meetings, and the answers to them.

use serde_json::{Value, json};

use super::inbox::{Inbox, fetch, mail};
use crate::support::{eventually, items, readers, refusals, with};

const FIELDS: &str = "method uid sequence summary recurrenceId start end allDay recurrence organizer { address } attendees { address answer }";
const WEEKLY: &str = "DTSTART;TZID=Pacific Standard Time:20260706T090000\nDTEND;TZID=Pacific Standard Time:20260706T093000\nRRULE:FREQ=WEEKLY;COUNT=30;BYDAY=MO";

fn invitation(inbox: &Inbox, method: &str, organizer: &str, sequence: u8, times: &str) -> String {
    let zone = "BEGIN:VTIMEZONE\nTZID:Pacific Standard Time\nBEGIN:STANDARD\nDTSTART:16010101T020000\nTZOFFSETFROM:-0700\nTZOFFSETTO:-0800\nRRULE:FREQ=YEARLY;BYDAY=1SU;BYMONTH=11\nEND:STANDARD\n\
        BEGIN:DAYLIGHT\nDTSTART:16010101T020000\nTZOFFSETFROM:-0800\nTZOFFSETTO:-0700\nRRULE:FREQ=YEARLY;BYDAY=2SU;BYMONTH=3\nEND:DAYLIGHT\nEND:VTIMEZONE";
    let body = format!(
        "BEGIN:VCALENDAR\nPRODID:test\nVERSION:2.0\nMETHOD:{method}\n{zone}\nBEGIN:VEVENT\nUID:meeting-1\nDTSTAMP:20260101T000000Z\nSEQUENCE:{sequence}\nSUMMARY:Plan\\, and caf\n é\n{times}\n\
         ORGANIZER;CN=\"Lee, Jo\":mailto:{organizer}\nATTENDEE;PARTSTAT=ACCEPTED:mailto:max@b.example\nATTENDEE;PARTSTAT=NEEDS-ACTION:mailto:{}\nEND:VEVENT\nEND:VCALENDAR",
        inbox.address
    );
    mail(
        "Meeting",
        &format!(
            "MIME-Version: 1.0\nContent-Type: text/calendar; method={method}; charset=utf-8\n"
        ),
        &body,
    )
}

async fn answer(inbox: &Inbox, id: &Value, answer: &str) -> Value {
    let call =
        format!("invitationReply(messageId: {id}, answer: {answer}, comment: \"Late;\\nsorry\")");
    inbox.client.mutate(&call, "draft { id participants { type address } }").await
}

async fn events(inbox: &Inbox) -> Value {
    inbox.client.get("{ groupwareObjects(type: EVENT) { nodes { uid data } } }").await["nodes"]
        .take()
}

#[tokio::test]
#[ignore = "needs scripts/services and scripts/install-readers"]
async fn invitations_and_their_answers_read_as_icalendar_reads_them() {
    let inbox = Inbox::on_dovecot("reader").await;
    let moved = "RECURRENCE-ID;TZID=Pacific Standard Time:20261207T090000\nDTSTART;TZID=Pacific Standard Time:20261208T090000\nDTEND:20261208T180000Z";
    let whole_days = "DTSTART;VALUE=DATE:20260301\nDTEND;VALUE=DATE:20260303";
    for (sequence, (method, times)) in (0..).zip([
        ("REQUEST", WEEKLY),
        ("REQUEST", moved),
        ("REQUEST", whole_days),
        ("CANCEL", moved),
    ]) {
        let source = invitation(&inbox, method, "boss@a.example", sequence, times);
        let read = inbox.open(&source, &format!("id invitation {{ {FIELDS} }}")).await;
        assert_eq!(read["invitation"], readers::ask("invitation", source.as_bytes()).await);
        let payload = answer(&inbox, &read["id"], "TENTATIVE").await;
        if method == "CANCEL" {
            assert_eq!(refusals(&payload), ["INVALID messageId"]);
            continue;
        }
        assert_eq!(
            payload["draft"]["participants"],
            json!([{ "type": "TO", "address": "boss@a.example" }, { "type": "FROM", "address": inbox.address }])
        );
        let copy = eventually("the copy in Sent", async || {
            let sent =
                inbox.client.get("{ messages(role: SENT) { nodes { source { link } } } }").await;
            Some(sent["nodes"][0].clone())
                .filter(|_| items(&sent["nodes"]).len() > usize::from(sequence))
        });
        let reply = readers::ask("invitation", &fetch(&copy.await["source"]["link"]).await).await;
        let mut expected = with(
            read["invitation"].clone(),
            json!({ "method": "REPLY", "attendees": [{ "address": inbox.address, "answer": "TENTATIVE" }] }),
        );
        expected["recurrence"] = Value::Null;
        assert_eq!(reply, expected);
    }
}

#[tokio::test]
async fn only_the_persons_answer_to_the_same_organizers_newest_version_changes_an_event() {
    let inbox = Inbox::in_maildir().await;
    let arrive = async |method: &str, organizer: &str, sequence| {
        inbox
            .open(invitation(&inbox, method, organizer, sequence, WEEKLY), "id invitation { uid }")
            .await["id"]
            .take()
    };
    let standing = async |id: &Value| {
        inbox.message(id, "invitation { answer outdated }").await["invitation"].take()
    };
    let (old, new) = (
        arrive("REQUEST", "boss@a.example", 1).await,
        arrive("REQUEST", "boss@a.example", 2).await,
    );
    assert_eq!(events(&inbox).await, json!([]));
    answer(&inbox, &old, "DECLINED").await;
    assert_eq!(standing(&new).await, json!({ "answer": null, "outdated": false }));
    answer(&inbox, &new, "ACCEPTED").await;
    let stored = events(&inbox).await;
    assert_eq!(
        json!([
            items(&stored).len(),
            stored[0]["uid"],
            stored[0]["data"]["dtstart"],
            stored[0]["data"]["tzid"]
        ]),
        json!([1, "meeting-1", "2026-07-06T16:00:00.000Z", "America/Los_Angeles"])
    );

    assert_eq!(standing(&old).await, json!({ "answer": null, "outdated": true }));
    assert_eq!(refusals(&answer(&inbox, &old, "DECLINED").await), ["WRONG_STATE messageId"]);
    arrive("CANCEL", "boss@a.example", 3).await;
    assert_eq!(events(&inbox).await, stored);
    answer(&inbox, &arrive("REQUEST", "stranger@c.example", 9).await, "DECLINED").await;
    assert_eq!(events(&inbox).await[1], stored[0]);
    assert_eq!(standing(&new).await, json!({ "answer": "ACCEPTED", "outdated": false }));
}
