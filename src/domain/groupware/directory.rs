//! The site's people, as recipients. The list is made again whenever a user or a local identity has changed.

use std::{collections::HashMap, sync::Arc};

use entity::{identity, identity::IdentityType, user, user::Model as User};
use formats::address::Address;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, sea_query::Expr};

use super::suggest::{Suggestion, indexed_words};
use crate::{
    domain::users::{self, mailbox},
    kernel::{Kernel, access::Owner},
    platform::{clock::Time, error::Result},
};

/// How many there are, the sum of their revisions, which only rise, and when the newest came.
type Stamp = [(i64, Option<i64>, Option<Time>); 2];

#[derive(Default)]
pub(super) struct Directory(tokio::sync::Mutex<Option<(Stamp, Arc<[Colleague]>)>>);

struct Colleague {
    user_id: String,
    address: String,
    name: Option<String>,
    words: String,
}

fn local_identities() -> sea_orm::Select<identity::Entity> {
    identity::Entity::find().filter(identity::Column::Kind.eq(IdentityType::Local))
}

impl Directory {
    /// Those in whom each of the folded words begins a word, by name.
    pub(super) async fn matching(
        &self,
        owner: &Owner,
        typed: &[&str],
        most: usize,
    ) -> Result<Vec<Suggestion>> {
        if !owner.kernel.settings.accounts.directory || typed.is_empty() {
            return Ok(Vec::new());
        }
        let starts: Vec<String> = typed.iter().map(|word| format!(" {word}")).collect();
        let all = self.current(&owner.kernel.without_budget()).await?;
        let found = all.iter().filter(|one| {
            one.user_id != owner.id() && starts.iter().all(|start| one.words.contains(start))
        });
        Ok(found
            .take(most)
            .map(|one| Suggestion {
                address: one.address.clone(),
                label: one.name.clone(),
                contact_id: None,
            })
            .collect())
    }

    async fn current(&self, kernel: &Kernel) -> Result<Arc<[Colleague]>> {
        let (db, sums) = (kernel.db.reader(), || {
            ["count(*)", "sum(revision)", "max(created_at)"].map(Expr::cust)
        });
        let stamp = [
            users::people().select_only().exprs(sums()).into_tuple().one(db).await?,
            local_identities().select_only().exprs(sums()).into_tuple().one(db).await?,
        ]
        .map(Option::unwrap_or_default);
        let mut known = self.0.lock().await;
        if let Some((_, all)) = known.as_ref().filter(|(known, _)| *known == stamp) {
            return Ok(all.clone());
        }
        let addresses = local_identities()
            .select_only()
            .columns([identity::Column::UserId, identity::Column::Identifier]);
        let mut addresses: HashMap<String, String> =
            addresses.into_tuple().all(db).await?.into_iter().collect();
        let colleague = |user: User| {
            let address = addresses.remove(&user.id)?;
            // No mail arrives at an address that was made up for someone without a mailbox.
            let has_mailbox = user.has_given_address
                || mailbox::address_of(kernel, &user).is_none_or(|found| {
                    found.is_ok_and(|own| own.key() == formats::address::key_of(&address))
                });
            (has_mailbox && kernel.is_own_domain(&Address::parse(&address)?.domain))
                .then_some(())?;
            let name = user.full_name();
            Some(Colleague {
                words: indexed_words(name.as_deref().unwrap_or_default(), &address),
                user_id: user.id,
                address,
                name,
            })
        };
        let enabled = users::people().filter(user::Column::Enabled.eq(true)).all(db).await?;
        let mut all: Vec<Colleague> = enabled.into_iter().filter_map(colleague).collect();
        all.sort_by(|a, b| a.words.cmp(&b.words));
        Ok(known.insert((stamp, all.into())).1.clone())
    }
}
