//! Caliopen's `UserIdentity`. The route decides its `type`, whatever a body says.

use std::collections::BTreeMap;

use actix_web::{
    HttpResponse,
    web::{Data, Path},
};
use entity::identity::{IdentityStatus, IdentityType, Model as Identity, Protocol, Server};
use formats::address::Address;
use secrecy::SecretString;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use uuid::Uuid;

use super::{Person, Problem, Reply, created, json_body};
use crate::{
    api::request::RequestBody,
    domain::identities::{self, Changes, Details, NewIdentity, ServerInput},
    kernel::access::Owner,
    ops::Node,
    platform::clock,
};

/// What `current_state` is compared in. The rest is made by the server, or never shown.
const COMPARED: [&str; 3] = ["display_name", "infos", "status"];

#[derive(Deserialize)]
struct Body {
    identifier: Option<String>,
    protocol: Option<String>,
    display_name: Option<String>,
    status: Option<String>,
    infos: Option<BTreeMap<String, String>>,
    credentials: Option<Credentials>,
    current_state: Option<Map<String, Value>>,
}

#[derive(Default, Deserialize)]
struct Credentials {
    inusername: Option<String>,
    inpassword: Option<String>,
    outusername: Option<String>,
    outpassword: Option<String>,
}

pub(super) async fn list_local(Person(owner): Person) -> Reply {
    list(&owner, IdentityType::Local, "local_identities").await
}

pub(super) async fn list_remote(Person(owner): Person) -> Reply {
    list(&owner, IdentityType::Remote, "remote_identities").await
}

pub(super) async fn get_local(Person(owner): Person, id: Path<String>) -> Reply {
    Ok(HttpResponse::Ok().json(shown(&find(&owner, &id, IdentityType::Local).await?)))
}

pub(super) async fn get_remote(Person(owner): Person, id: Path<String>) -> Reply {
    Ok(HttpResponse::Ok().json(shown(&find(&owner, &id, IdentityType::Remote).await?)))
}

pub(super) async fn create(Person(owner): Person, node: Data<Node>, payload: RequestBody) -> Reply {
    let body: Body = json_body(&node, payload).await?;
    let (Some(identifier), Some(protocol)) = (body.identifier.clone(), body.protocol()?) else {
        return Err(Problem::invalid("`identifier` and `protocol` must be given."));
    };
    let Changes { details, imap, smtp, .. } = body.into_changes(None)?;
    let new = NewIdentity {
        id: Uuid::now_v7(),
        identifier,
        protocol,
        details,
        imap: imap.flatten(),
        smtp: smtp.flatten(),
    };
    let identity = identities::create(&node.features.identities, &owner, new, false).await.result?;
    Ok(created(
        &format!("/api/v2/identities/remotes/{}", identity.id),
        json!({ "remote_id": identity.id }),
    ))
}

pub(super) async fn patch(
    Person(owner): Person,
    id: Path<String>,
    node: Data<Node>,
    payload: RequestBody,
) -> Reply {
    let body: Body = json_body(&node, payload).await?;
    let stored = find(&owner, &id, IdentityType::Remote).await?;
    let is_renamed = body.identifier.as_deref().is_some_and(|given| {
        Address::parse(given).map(|address| address.key()) != stored.identifier_key
    });
    if is_renamed || body.protocol()?.is_some_and(|protocol| protocol != stored.protocol) {
        return Err(Problem::invalid(
            "`identifier` and `protocol` never change. Add another identity instead.",
        ));
    }
    let now = shown(&stored);
    let differs = |name: &&str| {
        body.current_state
            .as_ref()
            .and_then(|seen| seen.get(*name))
            .is_some_and(|seen| !seen.is_null() && *seen != now[name])
    };
    if let Some(name) = COMPARED.into_iter().find(differs) {
        return Err(Problem::invalid(&format!(
            "`current_state.{name}` is out of date. Load the identity again."
        )));
    }
    let attempt = identities::update(
        &node.features.identities,
        &owner,
        &id,
        Some(stored.revision),
        body.into_changes(Some(&stored))?,
        false,
    )
    .await;
    attempt.result.map_err(Problem::unprocessable)?;
    Ok(HttpResponse::NoContent().finish())
}

pub(super) async fn delete(node: Data<Node>, Person(owner): Person, id: Path<String>) -> Reply {
    find(&owner, &id, IdentityType::Remote).await?;
    identities::delete(&node.features.identities, &owner, &id).await?;
    Ok(HttpResponse::NoContent().finish())
}

async fn list(owner: &Owner, kind: IdentityType, name: &str) -> Reply {
    let all: Vec<Value> = identities::of_owner(owner)
        .await?
        .iter()
        .filter(|identity| identity.kind == kind)
        .map(shown)
        .collect();
    Ok(HttpResponse::Ok().json(json!({ "total": all.len(), name: all })))
}

async fn find(owner: &Owner, id: &str, kind: IdentityType) -> Result<Identity, Problem> {
    let found = identities::get(owner, id).await?;
    found
        .filter(|identity| identity.kind == kind && identity.status != IdentityStatus::Deleted)
        .ok_or_else(Problem::not_found)
}

fn shown(identity: &Identity) -> Value {
    let mut infos = identity.infos.0.clone();
    for (name, server) in [("inserver", &identity.imap), ("outserver", &identity.smtp)] {
        infos.extend(server.as_ref().map(|server| (name.to_owned(), host_and_port(server))));
    }
    let mut shown = json!({
        "identity_id": identity.id,
        "user_id": identity.user_id,
        "identifier": identity.identifier,
        "protocol": identity.protocol.name().to_lowercase(),
        "type": identity.kind.name().to_lowercase(),
        "status": identity.status.name().to_lowercase(),
        "display_name": identity.display_name.as_deref().unwrap_or_default(),
        "infos": infos,
    });
    if let Some(time) = identity.last_check {
        shown["last_check"] = clock::format(time).into();
    }
    shown
}

fn host_and_port(server: &Server) -> String {
    if server.host.contains(':') {
        format!("[{}]:{}", server.host, server.port)
    } else {
        format!("{}:{}", server.host, server.port)
    }
}

impl Body {
    fn protocol(&self) -> Result<Option<Protocol>, Problem> {
        match self.protocol.as_deref().map(str::to_lowercase).as_deref() {
            None => Ok(None),
            Some("imap" | "email") => Ok(Some(Protocol::Imap)),
            Some("smtp") => Ok(Some(Protocol::Smtp)),
            Some(_) => Err(Problem::invalid("`protocol` must be imap, email or smtp.")),
        }
    }

    fn into_changes(mut self, stored: Option<&Identity>) -> Result<Changes, Problem> {
        let active = match self.status.as_deref() {
            None => None,
            Some(status @ ("active" | "inactive")) => Some(status == "active"),
            Some(_) => return Err(Problem::invalid("`status` must be active or inactive.")),
        };
        let mut place = |name: &str, stored: Option<&Server>| {
            let given = self
                .infos
                .as_mut()
                .and_then(|infos| infos.remove(name))
                .filter(|place| !place.trim().is_empty());
            (given.clone().or_else(|| stored.map(host_and_port)), given.is_some())
        };
        let inbound = place("inserver", stored.and_then(|identity| identity.imap.as_ref()));
        let outbound = place("outserver", stored.and_then(|identity| identity.smtp.as_ref()));
        let Credentials { inusername, inpassword, outusername, outpassword } =
            self.credentials.unwrap_or_default();
        let details = Details {
            display_name: self.display_name.map(|name| Some(name).filter(|name| !name.is_empty())),
            infos: self.infos.map(|infos| Some(json!(infos))),
            ..Details::default()
        };
        Ok(Changes {
            details,
            imap: server(inbound, 993, inusername, inpassword)?.map(Some),
            smtp: server(outbound, 587, outusername, outpassword)?.map(Some),
            active,
            ..Changes::default()
        })
    }
}

/// None if the body says nothing about this server. A form's empty fields say nothing.
fn server(
    (place, is_given): (Option<String>, bool),
    usual_port: i32,
    username: Option<String>,
    password: Option<String>,
) -> Result<Option<ServerInput>, Problem> {
    let [username, password] =
        [username, password].map(|text| text.filter(|text| !text.is_empty()));
    let Some(place) = place.filter(|_| is_given || username.is_some() || password.is_some()) else {
        return Ok(None);
    };
    let (host, port) = match place.trim().rsplit_once(':').filter(|(_, port)| !port.ends_with(']'))
    {
        Some((host, port)) => {
            (host, port.parse().map_err(|_| Problem::invalid("A server is written as host:port."))?)
        }
        None => (place.as_str(), usual_port),
    };
    Ok(Some(ServerInput {
        host: host.to_owned(),
        port,
        security: None,
        username,
        password: password.map(SecretString::from),
    }))
}
