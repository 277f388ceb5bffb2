//! The short way for the usual save: one that follows the draft's newest revision.
//!
//! It takes no lock while it works out what to write. It then writes in one statement, which does
//! nothing if the user's change counter has moved since the request began. In that case, and in
//! any other that is not plain, the save takes the long way.

use std::sync::Arc;

use entity::draft::Model as Draft;
use quick_cache::{Weighter, sync::Cache};

use super::{Drafts, Save, content::Content, get, is_editable, recent_saves, save::write};
use crate::{
    kernel::access::Owner,
    platform::{error::Result, validation},
};

/// What a draft takes besides its texts, in bytes.
const OVERHEAD: usize = 1024;

/// By user, the draft that this node last saved for them, with the database's generation at the time.
pub(super) struct LastSaved(Cache<String, (u64, Arc<Draft>), BySize>);

#[derive(Clone)]
struct BySize;

impl Weighter<String, (u64, Arc<Draft>)> for BySize {
    fn weight(&self, _: &String, (_, draft): &(u64, Arc<Draft>)) -> u64 {
        let people = 4 * draft.participant_text.len() + 200 * draft.participants.0.len();
        let references: usize = draft.reference_ids.0.iter().map(String::len).sum();
        let saves = draft.recent_saves.iter().flat_map(|saves| &saves.0);
        let saves: usize = saves.map(|save| 100 + save.delta.as_ref().map_or(0, String::len)).sum();
        (OVERHEAD + draft.body.len() + draft.subject.len() + people + references + saves) as u64
    }
}

impl LastSaved {
    pub(super) fn new(bytes: u64) -> Self {
        Self(Cache::with_weighter(1000, bytes, BySize))
    }

    /// If the user's last change of any kind was that save, the draft is still as it was left.
    fn recall(&self, owner: &Owner, id: &str) -> Option<Arc<Draft>> {
        let (generation, draft) = self.0.get(owner.id())?;
        let is_current = generation == owner.kernel.db.generation()
            && draft.change_seq == owner.user().change_seq;
        (is_current && validation::uuid(id) == Some(draft.id)).then_some(draft)
    }
}

/// None if nothing was written, and the long way must be taken.
pub(super) async fn try_save(
    feature: &Drafts,
    owner: &Owner,
    id: &str,
    save: &Save,
) -> Result<Option<Draft>> {
    let (kernel, generation) = (&owner.kernel, owner.kernel.db.generation());
    let stored = match feature.last_saved.recall(owner, id) {
        None => get(owner, id).await?.map(Arc::new),
        recalled => recalled,
    };
    let is_plain = |stored: &Arc<Draft>| {
        is_editable(stored)
            && recent_saves::has_seen_all(stored, save)
            && !recent_saves::is_repeated_or_late(stored, save)
    };
    let Some(stored) = stored.filter(is_plain) else { return Ok(None) };
    let content = Content::of(&stored).with(save.edit.clone());
    if !content.has_sender_of(&stored) {
        return Ok(None);
    }

    let mut tx = owner.begin_unlocked();
    if kernel.db.generation() != generation {
        return Ok(None);
    }
    let draft = write(&mut tx, &stored, Draft::clone(&stored), save, content, None).await?;
    if !tx.commit_if_undisturbed(owner.user()).await? {
        return Ok(None);
    }
    feature.last_saved.0.insert(owner.id().to_owned(), (generation, Arc::new(draft.clone())));
    Ok(Some(draft))
}
