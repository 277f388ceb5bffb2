//! Writing down what is done in a shared mailbox. Each entry comes before the deed, so none is missing.

use serde_json::{Value, json};

use super::{
    Account, MailResult, Message, Wanted,
    ids::{MailboxId, Place},
};
use crate::{
    clients::mail_server::exchange::HeaderFields,
    domain::audit,
    platform::{error::Result, locks::lock, validation},
};

impl Account {
    /// It adds the names of this account's folders that `detail` has the ids of.
    pub(crate) async fn audit(&self, action: &str, mut detail: Value) -> Result<()> {
        let Some(actor) = &self.actor else { return Ok(()) };
        for (key, named) in [("mailboxId", "folder"), ("moveTo", "toFolder"), ("newId", "toFolder")]
        {
            let id = detail[key].as_str().and_then(MailboxId::parse);
            if let Some(id) = id.filter(|id| id.identity == self.identity.id) {
                detail[named] = validation::tidy(&id.name.text()).into();
            }
        }
        audit::Entry { actor, action, target: Some(&self.identity.identifier), detail }
            .record(&self.pool.kernel)
            .await
    }

    async fn headers_of(&self, place: &Place, uids: &[u32]) -> MailResult<Vec<Message>> {
        let wanted = Wanted { header: HeaderFields::Threading, ..Wanted::default() };
        let wants: Vec<_> = uids.iter().map(|uid| (place.id(*uid), wanted)).collect();
        self.reading("audit", self.without_budget().load(&wants)).await
    }

    /// An id ends with a move, so the entry also has each mail's Message-ID.
    pub(super) async fn audit_change(
        &self,
        action: &str,
        place: &Place,
        uids: &[u32],
        mut detail: Value,
    ) -> MailResult<()> {
        if self.actor.is_none() {
            return Ok(());
        }
        let found = self.headers_of(place, uids).await?;
        if found.is_empty() {
            return Ok(());
        }
        detail["mailboxId"] = place.mailbox.text().into();
        detail["count"] = found.len().into();
        detail["messageIds"] = found.iter().filter_map(message_id).collect();
        Ok(self.audit(action, detail).await?)
    }
}

fn message_id(message: &Message) -> Option<String> {
    message.message_id().map(|id| validation::tidy(&id))
}

impl Message {
    /// Before its text, a file of it or its source is given out. One request makes one entry for it.
    pub(crate) async fn audit_opening(&self) -> Result<()> {
        if self.account.actor.is_none() || !lock(&self.account.opened).insert(self.id.clone()) {
            return Ok(());
        }
        let record = async {
            let mut known = message_id(self);
            if known.is_none() {
                // The request may have needed no header.
                let alone =
                    super::apart(self.account.headers_of(&self.id.place(), &[self.id.uid]).await)?;
                known = alone.unwrap_or_default().first().and_then(message_id);
            }
            self.account
                .audit("read", json!({ "id": self.id.text(), "messageIds": Vec::from_iter(known) }))
                .await
        };
        Box::pin(record).await.inspect_err(|_| _ = lock(&self.account.opened).remove(&self.id))
    }
}
