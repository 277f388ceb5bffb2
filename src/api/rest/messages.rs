//! Caliopen's `Message`, which here is a draft or a mail that was one.

use std::time::Duration;

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path},
};
use entity::{
    draft::{DraftStatus, Model as Draft, Participant, ParticipantType},
    identity::Model as Identity,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Person, Problem, Reply, created, json_body, query};
use crate::{
    api::request::RequestBody,
    domain::{
        drafts::{self, Edit, Filter, NewDraft, Save},
        identities,
    },
    kernel::access::Owner,
    ops::Node,
    platform::{
        clock,
        error::{Code, reason},
    },
};

const SEND_PATIENCE: Duration = Duration::from_secs(30);

const PARTICIPANT_TYPES: [(&str, ParticipantType); 5] = [
    ("To", ParticipantType::To),
    ("Cc", ParticipantType::Cc),
    ("Bcc", ParticipantType::Bcc),
    ("From", ParticipantType::From),
    ("Reply-To", ParticipantType::ReplyTo),
];

#[derive(Deserialize)]
struct Body {
    message_id: Option<String>,
    parent_id: Option<String>,
    subject: Option<String>,
    #[serde(rename = "body")]
    text: Option<String>,
    #[serde(rename = "body_is_plain")]
    is_plain: Option<bool>,
    importance_level: Option<i32>,
    user_identities: Option<Vec<String>>,
    participants: Option<Vec<ParticipantBody>>,
    current_state: Option<Box<Body>>,
}

#[derive(Deserialize)]
struct ParticipantBody {
    #[serde(rename = "type")]
    kind: String,
    address: String,
    label: Option<String>,
    contact_ids: Option<Vec<String>>,
}

pub(super) async fn create(Person(owner): Person, node: Data<Node>, payload: RequestBody) -> Reply {
    let mut body: Body = json_body(&node, payload).await?;
    body.user_identities.get_or_insert_default();
    let (id, parent_id) =
        (body.message_id.take(), body.parent_id.take().filter(|id| !id.is_empty()));
    let draft = drafts::create(
        &node.features.drafts,
        &owner,
        NewDraft { id, parent_id, content: body.into_edit()?, ..NewDraft::default() },
    )
    .await?;
    Ok(created(&format!("/api/v2/messages/{}", draft.id), one_shown(&owner, draft).await?))
}

pub(super) async fn patch(
    Person(owner): Person,
    id: Path<String>,
    node: Data<Node>,
    payload: RequestBody,
) -> Reply {
    let mut body: Body = json_body(&node, payload).await?;
    let stored = drafts::get(&owner, &id).await?.ok_or_else(Problem::not_found)?;
    if let Some(mut seen) = body.current_state.take() {
        seen.user_identities.take_if(|identities| identities.is_empty());
        if !drafts::stands_as(&owner, &stored, seen.into_edit()?) {
            return Err(Code::Conflict
                .at(
                    "current_state",
                    reason!(
                        DRAFT_CHANGED_ELSEWHERE,
                        "The draft was changed elsewhere. Load it again."
                    ),
                )
                .into());
        }
    }
    // Whatever is saved between the comparison and this is merged, not overwritten.
    drafts::save(
        &node.features.drafts,
        &owner,
        &id,
        Save {
            base_revision: stored.revision,
            edit: body.into_edit()?,
            editor: None,
            on_conflict: None,
        },
    )
    .await?;
    Ok(HttpResponse::NoContent().finish())
}

pub(super) async fn delete(Person(owner): Person, id: Path<String>) -> Reply {
    drafts::delete(&owner, &id).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub(super) async fn get(Person(owner): Person, id: Path<String>) -> Reply {
    let draft = drafts::get(&owner, &id).await?.ok_or_else(Problem::not_found)?;
    Ok(HttpResponse::Ok().json(one_shown(&owner, draft).await?))
}

pub(super) async fn list(node: Data<Node>, Person(owner): Person, request: HttpRequest) -> Reply {
    #[derive(Deserialize)]
    struct Wanted {
        is_draft: Option<bool>,
        discussion_id: Option<String>,
        limit: Option<i32>,
        offset: Option<u32>,
    }
    let wanted: Wanted = query(&request)?;
    let statuses = match wanted.is_draft {
        Some(true) => None,
        Some(false) => Some(vec![DraftStatus::Sent]),
        None => Some(drafts::all_statuses()),
    };
    let filter = Filter { statuses, discussion_id: wanted.discussion_id, ..Filter::default() };
    let found = drafts::slice(
        &node.features.drafts,
        &owner,
        &filter,
        wanted.limit,
        wanted.offset.unwrap_or_default(),
    )
    .await?;
    Ok(HttpResponse::Ok().json(json!({ "total": drafts::count(&node.features.drafts, &owner, &filter).await?, "messages": all_shown(&owner, &found).await? })))
}

pub(super) async fn act(
    Person(owner): Person,
    id: Path<String>,
    node: Data<Node>,
    payload: RequestBody,
) -> Reply {
    #[derive(Deserialize)]
    struct Actions {
        actions: Vec<String>,
    }
    if json_body::<Actions>(&node, payload).await?.actions != ["send"] {
        return Err(Problem::invalid(r#"The only action is {"actions": ["send"]}."#));
    }
    let draft = drafts::get(&owner, &id).await?.ok_or_else(Problem::not_found)?;
    // A second click waits for the send that the first one began.
    if drafts::is_editable(&draft) {
        drafts::send(&node.features.drafts, &owner, &id, draft.revision, None, 0)
            .await
            .map_err(Problem::unprocessable)?;
    }
    let draft = drafts::wait_until_settled(&owner, &id, SEND_PATIENCE).await?;
    let cause = draft
        .deliveries
        .0
        .iter()
        .find_map(|one| Some(format!("{}: {}", one.address, one.last_error.as_ref()?)))
        .unwrap_or_default();
    match draft.status {
        DraftStatus::Sent if !cause.is_empty() => Err(Problem::invalid(&format!(
            "The mail was sent, but not to every recipient. {cause}"
        ))),
        DraftStatus::Sent => Ok(HttpResponse::Ok().json(one_shown(&owner, draft).await?)),
        DraftStatus::Scheduled | DraftStatus::Sending => Err(Problem::invalid(
            format!("The mail is still queued, and will be tried again. {cause}").trim(),
        )),
        status => Err(Problem::invalid(&format!("The mail is {}. {cause}", status.name()))),
    }
}

impl Body {
    fn into_edit(self) -> Result<Edit, Problem> {
        let identity_id = match self.user_identities.as_deref() {
            None => None,
            Some([id]) => Some(id.clone()),
            Some(_) => {
                return Err(Problem::invalid(
                    "`user_identities` must hold exactly one identity's id.",
                ));
            }
        };
        let participant = |given: ParticipantBody| {
            let kind =
                PARTICIPANT_TYPES.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given.kind));
            let (_, kind) = kind.ok_or_else(|| {
                Problem::invalid("A participant's `type` is To, Cc, Bcc, From or Reply-To.")
            })?;
            let label = given.label.filter(|label| !label.is_empty());
            Ok::<_, Problem>(Participant {
                kind: *kind,
                address: given.address,
                label,
                contact_ids: given.contact_ids.unwrap_or_default(),
            })
        };
        Ok(Edit {
            identity_id,
            alias: None,
            subject: self.subject,
            body: self.text,
            body_is_plain: self.is_plain,
            participants: self
                .participants
                .map(|people| people.into_iter().map(participant).collect())
                .transpose()?,
            importance_level: self.importance_level,
        })
    }
}

async fn one_shown(owner: &Owner, draft: Draft) -> Result<Value, Problem> {
    Ok(all_shown(owner, &[draft]).await?.pop().unwrap_or_default())
}

pub(super) async fn all_shown(owner: &Owner, drafts: &[Draft]) -> Result<Vec<Value>, Problem> {
    let mut known = identities::of_owner(owner).await?;
    if drafts.iter().any(|draft| known.iter().all(|identity| identity.id != draft.identity_id)) {
        known.extend(identities::of_users(&owner.viewer(), [owner.id().to_owned()], true).await?);
    }
    let parents = drafts::discussions::parents(owner, drafts).await?;
    let each = drafts.iter().map(|draft| {
        let mut shown =
            shown(draft, known.iter().find(|identity| identity.id == draft.identity_id));
        if let Some(parent) = draft.in_reply_to.as_ref().and_then(|id| parents.get(id)) {
            shown["parent_id"] = json!(parent);
        }
        shown
    });
    Ok(each.collect())
}

fn shown(draft: &Draft, identity: Option<&Identity>) -> Value {
    let participant = |person: Participant| {
        let kind =
            PARTICIPANT_TYPES.iter().find(|(_, kind)| *kind == person.kind).map(|(name, _)| name);
        let label = person.label.unwrap_or_default();
        json!({ "type": kind, "address": person.address, "label": label, "protocol": "email", "contact_ids": person.contact_ids })
    };
    let people = draft
        .participants
        .0
        .iter()
        .cloned()
        .chain(identity.map(|identity| drafts::sender(draft, identity)));
    let date = clock::format(draft.sent_at.unwrap_or(draft.updated_at));
    json!({
        "message_id": draft.id,
        "raw_msg_id": draft.id,
        "discussion_id": draft.discussion_id,
        "user_id": draft.user_id,
        "user_identities": [draft.identity_id],
        "type": "email",
        "subject": draft.subject,
        "body": draft.body,
        "body_is_plain": draft.body_is_plain,
        "excerpt": draft.excerpt,
        "participants": people.map(participant).collect::<Vec<_>>(),
        "attachments": draft.attachments.0.iter().map(super::attachments::shown).collect::<Vec<_>>(),
        "importance_level": draft.importance_level,
        "external_references": {
            "message_id": draft.message_id,
            "parent_id": draft.in_reply_to.as_deref().unwrap_or_default(),
            "ancestors_ids": draft.reference_ids,
        },
        "date": date,
        "date_sort": date,
        "date_insert": clock::format(draft.created_at),
        "is_draft": draft.status != DraftStatus::Sent,
        "is_answered": false,
        "is_unread": false,
        "is_received": false,
    })
}
