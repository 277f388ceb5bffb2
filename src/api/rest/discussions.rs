//! Caliopen's `Discussion`: the drafts and sent mails that follow up each other.

use actix_web::{HttpRequest, HttpResponse, web::Path};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Person, Problem, Reply, messages, query};
use crate::{
    domain::drafts::discussions::{self, Discussion},
    kernel::access::Owner,
    platform::clock,
};

pub(super) async fn list(Person(owner): Person, request: HttpRequest) -> Reply {
    #[derive(Deserialize)]
    struct Wanted {
        limit: Option<i32>,
        offset: Option<u32>,
    }
    let Wanted { limit, offset } = query(&request)?;
    let found = discussions::slice(&owner, None, limit, offset.unwrap_or_default()).await?;
    Ok(HttpResponse::Ok().json(json!({ "total": discussions::count(&owner).await?, "discussions": shown(&owner, found).await? })))
}

pub(super) async fn get(Person(owner): Person, id: Path<String>) -> Reply {
    let found = discussions::slice(&owner, Some(&id), None, 0).await?;
    Ok(HttpResponse::Ok().json(shown(&owner, found).await?.pop().ok_or_else(Problem::not_found)?))
}

async fn shown(owner: &Owner, found: Vec<Discussion>) -> Result<Vec<Value>, Problem> {
    let (latest, totals): (Vec<_>, Vec<_>) = found
        .into_iter()
        .map(|one| (one.latest, (one.total, one.attachments, one.began_at)))
        .unzip();
    let each = messages::all_shown(owner, &latest).await?.into_iter().zip(totals).map(
        |(last, (total, attachments, began_at))| {
            let mut shown = json!({
                "protocol": "email",
                "total_count": total,
                "unread_count": 0,
                "attachment_count": attachments,
                "tags": [],
                "date_insert": clock::format(began_at),
                "date_update": last["date"],
                "last_message_id": last["message_id"],
                "last_message_date": last["date"],
                "last_message_subject": last["subject"],
            });
            for field in [
                "discussion_id",
                "user_id",
                "subject",
                "excerpt",
                "participants",
                "importance_level",
            ] {
                shown[field] = last[field].clone();
            }
            shown
        },
    );
    Ok(each.collect())
}
