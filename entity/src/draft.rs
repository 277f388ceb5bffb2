use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Texts, delivery::DeliveryStatus};

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "drafts")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub identity_id: Uuid,
    /// The identity's alias that it is sent as.
    pub alias: Option<String>,
    pub status: DraftStatus,
    pub subject: String,
    pub body: String,
    pub body_is_plain: bool,
    pub excerpt: String,
    pub participants: Participants,
    /// The participants' labels and addresses without JSON around them, for searching.
    pub participant_text: String,
    pub importance_level: i32,
    pub discussion_id: Uuid,
    pub message_id: String,
    pub in_reply_to: Option<String>,
    pub reference_ids: Texts,
    /// The mark to set once it is sent, and the id of the received mail that gets it.
    pub origin: Option<String>,
    pub attachments: Attachments,
    pub send_at: Option<DateTimeUtc>,
    pub sent_at: Option<DateTimeUtc>,
    /// The revision that sending was asked for, by which a repeat of that call is known.
    pub sent_revision: Option<i32>,
    /// What the send took from the relay's hourly limit, for a refund if it is cancelled.
    pub usage_id: Option<Uuid>,
    pub deliveries: Recipients,
    pub sent_copy_error: Option<String>,
    /// Oldest first.
    pub recent_saves: Option<RecentSaves>,
    /// The change-feed number of the last revision. It orders a user's drafts, with no ties.
    pub change_seq: i64,
    pub revision: i32,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
    /// A deleted draft keeps its row for as long as it can be restored.
    pub deleted_at: Option<DateTimeUtc>,
}

impl Model {
    pub fn blank(user_id: &str, id: Uuid, identity_id: Uuid, created_at: DateTimeUtc) -> Self {
        Self {
            user_id: user_id.to_owned(),
            id,
            identity_id,
            alias: None,
            status: DraftStatus::Editing,
            subject: String::new(),
            body: String::new(),
            body_is_plain: true,
            excerpt: String::new(),
            participants: Participants::default(),
            participant_text: String::new(),
            importance_level: 0,
            discussion_id: Uuid::nil(),
            message_id: String::new(),
            in_reply_to: None,
            reference_ids: Texts::default(),
            origin: None,
            attachments: Attachments::default(),
            send_at: None,
            sent_at: None,
            sent_revision: None,
            usage_id: None,
            deliveries: Recipients::default(),
            sent_copy_error: None,
            recent_saves: None,
            change_seq: 0,
            revision: 0,
            created_at,
            updated_at: created_at,
            deleted_at: None,
        }
    }
}

plain_table!();
json_list!(Participants, Participant);
json_list!(Attachments, Attachment);
json_list!(Recipients, Recipient);
json_list!(RecentSaves, RecentSave);

/// A window's last save, or a merged save that named no window.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RecentSave {
    /// A hash of the window's id, or else of the save itself.
    pub key: String,
    /// None without a window.
    pub sequence: Option<i32>,
    /// The draft's revision after it.
    pub revision: i32,
    /// From that revision to what the window showed, where they differ.
    pub delta: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Attachment {
    pub id: Uuid,
    pub file_name: String,
    pub content_type: String,
    pub size: i64,
    /// Of a picture within the text. Without angle brackets.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub content_id: Option<String>,
}

/// How the send stands for one address.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipient {
    pub address: String,
    pub status: DeliveryStatus,
    pub attempts: i32,
    pub last_error: Option<String>,
    pub sent_at: Option<DateTimeUtc>,
    /// Set just before the final dot, and cleared with the server's answer.
    pub awaits_answer: bool,
    /// A hash of what the mail said, by which a second send knows that it is the same mail.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub content: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Participant {
    #[serde(rename = "type")]
    pub kind: ParticipantType,
    pub address: String,
    pub label: Option<String>,
    pub contact_ids: Vec<String>,
}

text_enum!(ParticipantType { From = "FROM", To = "TO", Cc = "CC", Bcc = "BCC", ReplyTo = "REPLY_TO", });
text_enum!(DraftStatus {
    Editing = "EDITING",
    Scheduled = "SCHEDULED",
    Sending = "SENDING",
    Sent = "SENT",
    Failed = "FAILED",
    Unconfirmed = "UNCONFIRMED",
});
