//! `<type>.<action>`. An object, or a revision, that is not there is the result `false`.

use entity::{change::ObjectType, groupware_object::Kind};
use formats::mime::compose::xml_document;
use serde_json::{Value, json};

use super::{envelope::Fault, kolab_xml, params, xml};
use crate::{
    domain::{drafts, groupware},
    kernel::{
        access::Owner,
        history::{self, Key, Revision, Snapshot},
    },
    platform::{clock, error::Result},
};

enum Action {
    Created,
    LastModified,
    Changelog,
    Get(Option<i32>),
    RawData(Option<i32>),
    Diff(i32, i32),
}

pub(super) async fn call(owner: &Owner, method: &str, params: &Value) -> Result<Value, Fault> {
    let (kind, action) = method.split_once('.').ok_or_else(Fault::method_not_found)?;
    let (object_type, kind) = match kind {
        "draft" | "mail" => (ObjectType::Draft, None),
        "identity" => (ObjectType::Identity, None),
        "user" => (ObjectType::User, None),
        "contact" => (ObjectType::GroupwareObject, Some(Kind::Contact)),
        "event" => (ObjectType::GroupwareObject, Some(Kind::Event)),
        "task" => (ObjectType::GroupwareObject, Some(Kind::Task)),
        "note" => (ObjectType::GroupwareObject, Some(Kind::Note)),
        _ => return Err(Fault::method_not_found()),
    };
    let action = match action {
        "created" => Action::Created,
        "lastmodified" => Action::LastModified,
        "changelog" => Action::Changelog,
        "get" => Action::Get(params::revision(params)?),
        "rawdata" => Action::RawData(params::revision(params)?),
        "diff" => params::revision_pair(params).map(|(old, new)| Action::Diff(old, new))?,
        _ => return Err(Fault::method_not_found()),
    };
    let uid = params::uid(params)?;

    let newest = match kind {
        Some(kind) => groupware::with_uid(owner, kind, uid).await?.as_ref().map(Key::of),
        None => history::find(owner, uid).await?.filter(|key| key.object_type == object_type),
    };
    let Some(object) = newest.map(|newest| Object { owner, newest, kind, uid }) else {
        return Ok(false.into());
    };
    if let Some(folder) = params::folder(params).filter(|_| kind.is_some()) {
        let revisions = object.revisions(1..=object.newest.number).await?;
        if !revisions.iter().any(|revision| params::names_folder(folder, &revision.mailbox)) {
            return Ok(false.into());
        }
    }
    let mut result = run(&object, action).await?.unwrap_or(false.into());
    if let Value::Object(fields) = &mut result {
        // As the client spelled it, since it compares the two.
        fields.insert("uid".to_owned(), uid.into());
    }
    Ok(result)
}

async fn run(object: &Object<'_>, action: Action) -> Result<Option<Value>> {
    let newest = object.newest.number;
    Ok(match action {
        Action::Created => object.revisions(1..=1).await?.first().map(described),
        Action::LastModified => object.revisions(newest..=newest).await?.first().map(described),
        Action::Changelog => Some(
            json!({ "changes": object.revisions(1..=newest).await?.iter().map(described).collect::<Vec<_>>() }),
        ),
        Action::Get(number) => {
            let number = number.unwrap_or(newest);
            object
                .snapshot(number)
                .await?
                .map(|snapshot| json!({ "rev": number, "xml": object.xml(&snapshot) }))
        }
        Action::RawData(number) => object
            .mime(number.unwrap_or(newest))
            .await?
            .map(|bytes| String::from_utf8_lossy(&bytes).into()),
        Action::Diff(old, new) => {
            let both = object.snapshot(old).await?.zip(object.snapshot(new).await?);
            both.map(
                |(before, after)| json!({ "rev": new, "changes": object.changes(&before, &after) }),
            )
        }
    })
}

fn described(revision: &Revision) -> Value {
    json!({
        "rev": revision.number,
        "op": revision.operation,
        "date": clock::format(revision.created_at),
        "user": revision.author,
        "mailbox": revision.mailbox,
    })
}

struct Object<'a> {
    owner: &'a Owner,
    newest: Key,
    /// Of a groupware object.
    kind: Option<Kind>,
    uid: &'a str,
}

impl Object<'_> {
    async fn revisions(&self, numbers: std::ops::RangeInclusive<i32>) -> Result<Vec<Revision>> {
        let keys: Vec<Key> = numbers.filter_map(|number| self.newest.earlier(number)).collect();
        history::revisions(&self.owner.viewer(), &keys).await
    }

    async fn snapshot(&self, number: i32) -> Result<Option<Snapshot>> {
        Ok(history::snapshots(&self.owner.viewer(), self.newest.earlier(number).as_slice())
            .await?
            .into_values()
            .next())
    }

    fn xml(&self, snapshot: &Snapshot) -> String {
        match self.kind {
            Some(kind) => kolab_xml::document(kind, self.uid, snapshot),
            None => xml::document(&self.newest.object_type.name().to_lowercase(), snapshot),
        }
    }

    /// For groupware, what was added has no `old`, as in Bonnie's description. The other types have null there.
    fn changes(&self, before: &Snapshot, after: &Snapshot) -> Vec<Value> {
        let shown = |change: history::PropertyChange| {
            let (is_bare, mut shown) = (self.kind.is_some() && change.old.is_null(), json!(change));
            shown.as_object_mut().filter(|_| is_bare).map(|fields| fields.remove("old"));
            shown
        };
        history::diff(before, after).into_iter().map(shown).collect()
    }

    /// A draft is the mail that it would be. Anything else is its XML in a MIME wrapper.
    async fn mime(&self, number: i32) -> Result<Option<Vec<u8>>> {
        let Some(revision) = self.revisions(number..=number).await?.pop() else { return Ok(None) };
        if self.newest.object_type == ObjectType::Draft {
            return drafts::revision_as_mail(
                self.owner,
                &self.newest.object_id,
                number,
                revision.created_at,
            )
            .await;
        }
        Ok(self.snapshot(number).await?.map(|snapshot| {
            xml_document(
                if self.kind.is_some() { self.uid } else { &self.newest.object_id },
                revision.created_at,
                &self.xml(&snapshot),
            )
        }))
    }
}
