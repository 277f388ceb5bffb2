//! Finding messages. A search goes down from the newest in growing windows, so a page costs the
//! same in a folder of any size.

use chrono::{Datelike, TimeDelta};

use super::{
    Session,
    command::{Command, uids_in},
    response::Value,
};
use crate::{
    clients::mail_server::store::{Filter, Items, Outcome, refusal},
    platform::clock::Time,
};

/// Keeps the answer to one search within the limit on a line.
const WIDEST: u32 = 200_000;
/// Where a filter lets few through, narrower windows only add round trips.
const FILTERED_WINDOW: u32 = 1000;

impl Session {
    pub(super) async fn search_downward(
        &mut self,
        filter: &Filter,
        up_to: Option<u32>,
        most: usize,
    ) -> Outcome<Vec<u32>> {
        let mut top = match up_to {
            Some(uid) => self.position_of(uid).await?,
            None => self.connection.exists,
        };
        let wanted = u32::try_from(most).unwrap_or(u32::MAX);
        let mut width = wanted.max(if *filter == Filter::default() { 1 } else { FILTERED_WINDOW });
        let mut found: Vec<u32> = Vec::new();
        // Messages that go meanwhile only move the others down, so none is skipped.
        while top.min(self.connection.exists) > 0 && found.len() < most {
            top = top.min(self.connection.exists);
            let below = top.saturating_sub(width.min(self.widest()));
            let mut uids = self.search(&format!("{}:{top} UNDELETED", below + 1), filter).await?;
            uids.retain(|uid| {
                up_to.is_none_or(|limit| *uid <= limit)
                    && found.last().is_none_or(|last| uid < last)
            });
            if filter.has_dates() {
                let fetched = self.fetch_items(&uids, Items::default()).await?.into_iter();
                uids = fetched
                    .filter(|one| filter.fits_date(one.received_at))
                    .map(|one| one.uid)
                    .collect();
            }
            uids.sort_unstable_by(|a, b| b.cmp(a));
            uids.dedup();
            found.extend(uids);
            (top, width) = (below, width.saturating_mul(8));
            if found.len() > 10 * WIDEST as usize {
                return Err(refusal("The folder holds too many messages for this."));
            }
        }
        found.truncate(most);
        Ok(found)
    }

    pub(super) async fn count_matches(&mut self, filter: &Filter) -> Outcome<usize> {
        if *filter == Filter::default() && self.connection.exists <= self.widest() {
            let hidden = self.search("DELETED", filter).await?.len();
            return Ok((self.connection.exists as usize).saturating_sub(hidden));
        }
        if self.has("ESEARCH") && !filter.has_dates() && self.widest() == WIDEST {
            let answer = self.run_search("RETURN (COUNT) ", "UNDELETED", filter).await?;
            let mut pairs = answer.lines("ESEARCH").flat_map(|line| line.windows(2));
            return Ok(pairs
                .find(|pair| pair[0].is("COUNT"))
                .and_then(|pair| pair[1].number())
                .unwrap_or(0));
        }
        Ok(self.search_downward(filter, None, usize::MAX).await?.len())
    }

    /// Yahoo looks at only so many messages in one command.
    fn widest(&self) -> u32 {
        let limit = self
            .offered
            .iter()
            .find_map(|name| name.strip_prefix("MESSAGELIMIT=")?.parse::<u32>().ok());
        limit.map_or(WIDEST, |limit| limit.clamp(100, WIDEST))
    }

    /// A sequence number at or above that of every message up to this UID.
    async fn position_of(&mut self, uid: u32) -> Outcome<u32> {
        let answer = self.connection.ok(Command::new(format!("UID FETCH {uid} (UID)"))).await?;
        let is_it = |pair: &[Value]| pair[0].is("UID") && pair[1].number() == Some(uid);
        let position = answer.data.iter().find_map(|line| match &line[..] {
            [position, _, items] if items.list().windows(2).any(is_it) => position.number(),
            _ => None,
        });
        if let Some(position) = position {
            return Ok(position);
        }
        let changes = self.connection.changes;
        // With `*` as its end, the range would always hold the last message.
        let newer = self.search(&format!("UID {uid}:{}", u32::MAX), &Filter::default()).await?;
        let newer = u32::try_from(newer.iter().filter(|other| **other > uid).count()).unwrap_or(0);
        Ok(self
            .connection
            .exists
            .saturating_add(self.connection.changes.wrapping_sub(changes))
            .saturating_sub(newer))
    }

    pub(super) async fn search(&mut self, scope: &str, filter: &Filter) -> Outcome<Vec<u32>> {
        let answer = self.run_search("", scope, filter).await?;
        // Some servers answer in the newer form unasked.
        let sets = answer
            .lines("ESEARCH")
            .flat_map(|line| line.windows(2))
            .filter(|pair| pair[0].is("ALL"));
        let newer = sets.take(1).flat_map(|pair| uids_in(&pair[1].text(), WIDEST as usize));
        Ok(answer.lines("SEARCH").flatten().filter_map(Value::number).chain(newer).collect())
    }

    async fn run_search(
        &mut self,
        returns: &str,
        scope: &str,
        filter: &Filter,
    ) -> Outcome<super::connection::Answer> {
        let is_ascii = filter
            .headers
            .iter()
            .map(|(_, text)| text)
            .chain(&filter.anywhere)
            .all(|text| text.is_ascii());
        let charset = if is_ascii { "" } else { "CHARSET UTF-8 " };
        let mut command = Command::new(format!("UID SEARCH {returns}{charset}{scope}"));
        for (flag, is_set) in &filter.flags {
            let not = if *is_set { "" } else { "UN" };
            command = command.words(&match flag.strip_prefix('\\') {
                Some(system) => format!("{not}{}", system.to_ascii_uppercase()),
                None => format!("{not}KEYWORD {flag}"),
            });
        }
        // A server goes by whole days in a zone of its own, so this only narrows the search.
        for (key, time, margin) in [("SINCE", filter.since, -1), ("BEFORE", filter.before, 2)] {
            if let Some(time) = time.filter(|time: &Time| (1971..2100).contains(&time.year())) {
                command = command.words(&format!(
                    "{key} {}",
                    (time + TimeDelta::days(margin)).format("%d-%b-%Y")
                ));
            }
        }
        for (name, text) in &filter.headers {
            let key = if ["From", "To", "Subject"].contains(name) {
                name.to_ascii_uppercase()
            } else {
                format!("HEADER {name}")
            };
            command = command.words(&key).text(text.as_bytes());
        }
        if let Some(text) = &filter.anywhere {
            command = command.words("TEXT").text(text.as_bytes());
        }
        let answer = self.connection.run(command).await?;
        if answer.status.code("BADCHARSET").is_some()
            || (!is_ascii
                && !answer.is_ok()
                && answer.status.text.to_lowercase().contains("charset"))
        {
            return Err(refusal(
                "This server cannot search in the charset UTF-8. Use only ASCII letters.",
            ));
        }
        answer.ok()
    }
}
