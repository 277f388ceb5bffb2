//! Reaching the server that holds an account's rules.

use std::time::{Duration, Instant};

use entity::identity::CheckOutcome;

use super::{Account, MailError, MailResult, source::Source};
use crate::{
    clients::{
        mail_server::store::{folder_for, is_refusal},
        sieve::Scripts,
    },
    platform::error::Result,
};

/// So long a remote host is not asked again, after it had no such server or refused the sign-in.
const REMEMBERED_FOR: Duration = Duration::from_mins(5);

impl Account {
    /// None where it has no ManageSieve server.
    pub(crate) async fn scripts(&self) -> MailResult<Option<Box<dyn Scripts>>> {
        let known = self.with_overview(|overview| overview.lacks_scripts.clone());
        if let Some((_, failure)) = known.filter(|(time, _)| time.elapsed() < REMEMBERED_FOR) {
            return failure.map_or(Ok(None), |failure| Err(failure.into()));
        }
        let opened =
            Box::pin(self.pool.feature.open_scripts(&self.kernel, &self.source, &self.identity))
                .await;
        let lack = match &opened {
            Ok(None) => Some(None),
            Err(MailError::Account(failure)) if failure.outcome == CheckOutcome::ProtocolError => {
                Some(Some(failure.clone()))
            }
            _ => None,
        };
        let lack = lack.filter(|_| !matches!(self.source, Source::SiteStore { .. }));
        self.with_overview(|overview| {
            overview.lacks_scripts = lack.map(|failure| (Instant::now(), failure));
        });
        opened
    }

    /// What a rule calls the folder at this path, which need not exist yet. Inside is why no folder can be there.
    pub(crate) async fn name_in_rules(
        &self,
        path: &[String],
    ) -> MailResult<Result<String, String>> {
        let folders = self.folders().await?;
        let name = folders
            .at_path(path)
            .map_or_else(|| folders.name_at(path), |folder| Ok(folder.name.clone()));
        Ok(name.map(|name| name.text()))
    }

    /// As [`Self::name_in_rules`], and makes the folder. Only the server knows every name that it refuses.
    pub(crate) async fn prepare_for_rules(
        &self,
        path: &[String],
    ) -> MailResult<Result<String, String>> {
        let (name, folders) = (self.name_in_rules(path).await?, self.folders().await?);
        let exists =
            |name: &String| name.eq_ignore_ascii_case("INBOX") || folders.at_path(path).is_some();
        if name.as_ref().map_or(true, exists) {
            return Ok(name);
        }
        match folder_for(&mut *self.lease().await?, formats::folders::Role::Inbox, Some(path)).await
        {
            Err(failure) if is_refusal(&failure) => Ok(Err(failure.message)),
            made => Ok(Ok(made?.text())),
        }
    }

    /// The same for all who share the account, on every node.
    pub(crate) fn site_wide_name(&self) -> String {
        format!("{} {}", self.identity.id, self.pool.user_id())
    }
}
