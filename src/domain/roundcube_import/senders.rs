//! Names and signatures. They go only to an address that the user has here, and replace nothing that they chose here.

use std::collections::HashSet;

use entity::{identity::Model as Identity, marker};
use sea_orm::EntityTrait;
use serde_json::json;
use uuid::Uuid;

use super::Import;
use crate::{
    clients::roundcube::Sender,
    domain::identities::{self, Changes, Details},
    kernel::access::Owner,
    platform::{
        encryption::fingerprint,
        error::{Error, Result},
        storage::rows,
    },
};

fn marker_of(identity: &Identity, content: &serde_json::Value) -> marker::Model {
    marker::Model {
        digest: fingerprint(
            &json!(["roundcube", identity.user_id, identity.id, content]).to_string(),
        ),
    }
}

/// Of the name, and of the signature. Each is stored for one that the import wrote, and so may replace.
fn as_they_stand(identity: &Identity) -> [marker::Model; 2] {
    [
        json!({ "name": identity.display_name }),
        json!({ "signature": [&identity.signature, &identity.signature_html] }),
    ]
    .map(|content| marker_of(identity, &content))
}

async fn is_marked(owner: &Owner, marker: &marker::Model) -> Result<bool> {
    Ok(marker::Entity::find_by_id(&marker.digest).one(owner.kernel.db.reader()).await?.is_some())
}

/// `seen` holds the identities that have had their turn. Returns how many it changed.
pub(super) async fn take(
    import: &Import<'_>,
    owner: &Owner,
    senders: Vec<Sender>,
    seen: &mut HashSet<Uuid>,
    skip: &impl Fn(&str),
) -> Result<usize> {
    let (own, mut count) = (identities::of_owner(owner).await?, 0);
    for sender in senders {
        let key = formats::address::key_of(&sender.email);
        let skip = |what: &str, why: &str| skip(&format!("{what} of {}, as {why}.", sender.email));
        let Some(identity) = own.iter().find(|one| one.identifier_key.as_ref() == Some(&key))
        else {
            skip(
                "the name and signature",
                "that is not the address of one of their accounts here, and an import grants none",
            );
            continue;
        };
        if !seen.insert(identity.id) {
            skip("a further name and signature", "an address has one of each here");
            continue;
        }
        if sender.has_extras {
            skip("the Reply-To, Bcc and organization", "an identity has none here");
        }
        // What was taken once, and has been changed or cleared since, does not come back.
        let taken = marker_of(identity, &json!([sender.name, sender.signature]));
        if is_marked(owner, &taken).await? {
            continue;
        }
        let [name, signature] = as_they_stand(identity);

        let mut details = Details::default();
        if !sender.name.trim().is_empty() && identity.display_name.as_ref() != Some(&sender.name) {
            if is_marked(owner, &name).await?
                || identity.display_name.is_none()
                || identity.display_name == owner.user().full_name()
            {
                details.display_name = Some(Some(sender.name.clone()));
            } else {
                skip("the name", "they have another here");
            }
        }
        if !sender.signature.trim().is_empty() {
            let has_none = identity.signature.as_deref().is_none_or(str::is_empty)
                && identity.signature_html.is_none();
            if has_none || is_marked(owner, &signature).await? {
                let plain = if sender.is_html {
                    formats::html::to_text(&sender.signature)
                } else {
                    sender.signature.replace("\r\n", "\n")
                };
                details.signature = Some(Some(plain.trim_end().to_owned()));
                details.signature_html = Some(sender.is_html.then(|| sender.signature.clone()));
            } else {
                skip("the signature", "they have one here");
            }
        }
        let written = [details.display_name.is_some(), details.signature.is_some()];
        if !written.contains(&true) {
            continue;
        }
        if !import.is_dry_run {
            let (id, changes) =
                (identity.id.to_string(), Changes { details, ..Changes::default() });
            let saved = match identities::update(
                import.identities,
                owner,
                &id,
                Some(identity.revision),
                changes,
                true,
            )
            .await
            .result
            {
                Err(refusal @ Error::Refused(_)) => {
                    skip(
                        "the name and signature",
                        &format!("it was refused: {}", refusal.to_string().trim_end_matches('.')),
                    );
                    continue;
                }
                other => other?,
            };
            let ours = as_they_stand(&saved)
                .into_iter()
                .zip(written)
                .filter_map(|(marker, is_written)| is_written.then_some(marker));
            for marker in ours.chain([taken]) {
                rows::insert_if_new(owner.kernel.db.writer(), marker).await?;
            }
        }
        count += 1;
    }
    Ok(count)
}
