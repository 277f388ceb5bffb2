//! Caliopen's `Contact`, to read. Its client looks each recipient up before it saves a draft.

use actix_web::{HttpRequest, HttpResponse, web::Path};
use entity::groupware_object::{Kind, Model as Object};
use formats::vcard;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Person, Problem, Reply, query};
use crate::{
    domain::groupware::{self, Filter},
    kernel::history::Versioned,
    platform::clock,
};

pub(super) async fn list(Person(owner): Person, request: HttpRequest) -> Reply {
    #[derive(Deserialize)]
    struct Wanted {
        uri: Option<String>,
        limit: Option<i32>,
        offset: Option<u32>,
    }
    let wanted: Wanted = query(&request)?;
    // The client leaves a plus sign as it is. No contact has an address of another protocol.
    let address = wanted
        .uri
        .map(|uri| uri.strip_prefix("email:").unwrap_or_default().trim().replace(' ', "+"));
    let filter = Filter { address, ..Filter::all(Kind::Contact) };
    let found =
        groupware::slice(&owner, &filter, wanted.limit, wanted.offset.unwrap_or_default()).await?;
    let contacts: Vec<Value> = found.iter().map(shown).collect();
    Ok(HttpResponse::Ok()
        .json(json!({ "total": groupware::count(&owner, &filter).await?, "contacts": contacts })))
}

pub(super) async fn get(Person(owner): Person, id: Path<String>) -> Reply {
    let found = groupware::get(&owner, &id).await?.filter(|object| object.kind == Kind::Contact);
    Ok(HttpResponse::Ok().json(shown(&found.ok_or_else(Problem::not_found)?)))
}

fn shown(contact: &Object) -> Value {
    let data = contact.snapshot();
    let part = |name: &str| vcard::texts(data.get("n").and_then(|parts| parts.get(name))).join(" ");
    let emails: Vec<Value> =
        vcard::addresses_of(&data).iter().map(|address| json!({ "address": address })).collect();
    let phones: Vec<Value> =
        vcard::texts(data.get("tel")).iter().map(|number| json!({ "number": number })).collect();
    json!({
        "contact_id": contact.id,
        "user_id": contact.user_id,
        "title": vcard::name_of(&data).unwrap_or_default(),
        "given_name": part("given"),
        "family_name": part("surname"),
        "emails": emails,
        "phones": phones,
        "date_insert": clock::format(contact.created_at),
        "date_update": clock::format(contact.updated_at),
    })
}
