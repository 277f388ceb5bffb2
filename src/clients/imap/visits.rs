//! A request's visits and its questions about folders, sent as one batch.

use std::{collections::BTreeMap, ops::Range, time::Instant};

use formats::folders::FolderName;

use super::{
    Selected, Session,
    command::Command,
    connection::{Answers, Batch, Said},
    fetch,
    response::{Value, Verdict},
    search::{self, Dialect},
};
use crate::clients::mail_server::{
    Failure,
    exchange::{Matches, Request, Response, Terms, Visit, Visited, What, Within},
    store::{Outcome, folder_is_gone, is_refusal, refusal},
};

const MOST_REPEATS: usize = 5;
/// Yahoo shows a folder's newest so many to a client that also knows sequence numbers.
const SHOWN_AT_YAHOO: usize = 10_000;

/// Commands that follow one SELECT. A visit has several where its searches' answers could not be told apart otherwise.
struct Stage {
    number: usize,
    opening: Opening,
    /// Each search's commands.
    searches: Vec<Range<usize>>,
    fetches: Range<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Opening {
    Select(usize),
    /// The folder is selected, and this NOOP catches up with it.
    CatchUp(usize),
    None,
}

/// Why a visit gave nothing.
enum Miss {
    /// Its answers may be out of date, or cannot be told apart.
    Repeat,
    NoFolder,
    Failed(Failure),
    /// The server may mean that there is no such folder.
    NotSelected(Failure),
}

impl Session {
    #[tracing::instrument(target = "trace", name = "imap.fetch", skip_all)]
    pub(super) async fn answer(&mut self, request: &Request, mut terms: Terms) -> Response {
        let mut outcomes: Vec<Result<Visited, Miss>> =
            request.visits.iter().map(|_| Err(Miss::Repeat)).collect();
        let mut response = Response {
            visits: Vec::new(),
            folders: None,
            statuses: <_>::default(),
            breakdown: None,
        };
        let mut is_surveyed = false;
        for _ in 0..MOST_REPEATS {
            let mut open: Vec<usize> = (0..outcomes.len())
                .filter(|at| matches!(outcomes[*at], Err(Miss::Repeat)))
                .collect();
            let selected = self.selected.as_ref().map(|selected| &selected.name);
            open.sort_by_key(|at| Some(&request.visits[*at].folder) != selected);
            // A server that limits its searches must first say how many messages a folder holds.
            let at_once = if self.message_limit().is_some() { 1 } else { usize::MAX };
            let mut batches: Vec<&[usize]> = open.chunks(at_once).collect();
            batches.extend((!is_surveyed && open.is_empty()).then_some(&[][..]));
            for (number, some) in batches.iter().enumerate() {
                let visits: Vec<&Visit> = some.iter().map(|at| &request.visits[*at]).collect();
                let survey = (!is_surveyed && number + 1 == batches.len()).then_some(request);
                let found = self.run_batch(&visits, survey, terms, &mut response).await;
                some.iter().zip(found).for_each(|(at, outcome)| outcomes[*at] = outcome);
                is_surveyed |= survey.is_some();
                terms.patience = None;
            }
        }
        let is_unclear =
            outcomes.iter().any(|outcome| matches!(outcome, Err(Miss::NotSelected(_))));
        let folders = if is_unclear { self.plain_list().await.ok() } else { None };
        let each =
            outcomes.into_iter().zip(&request.visits).map(|(outcome, visit)| match outcome {
                Ok(visited) => Ok(Some(visited)),
                Err(Miss::NoFolder) => Ok(None),
                Err(Miss::NotSelected(_))
                    if folders.as_ref().is_some_and(|all| {
                        all.named(&visit.folder).is_none_or(|folder| !folder.holds_messages)
                    }) =>
                {
                    Ok(None)
                }
                Err(Miss::NotSelected(failure) | Miss::Failed(failure)) => Err(failure),
                Err(Miss::Repeat) => {
                    Err(Failure::temporary("Another program keeps removing these messages."))
                }
            });
        Response { visits: each.collect(), ..response }
    }

    async fn run_batch(
        &mut self,
        visits: &[&Visit],
        survey: Option<&Request>,
        terms: Terms,
        response: &mut Response,
    ) -> Vec<Result<Visited, Miss>> {
        let mut window = None;
        if let (Some(most), [visit]) = (self.message_limit(), visits) {
            let found = self.send(&[&Visit::to(&visit.folder)], None, terms, None, response).await;
            let Some(Ok(Visited { exists, .. })) = found.first() else {
                self.send(&[], survey, terms, None, response).await;
                return found;
            };
            window = u32::try_from(*exists)
                .ok()
                .filter(|exists| *exists > most)
                .map(|exists| (most, exists));
        }
        self.send(visits, survey, terms, window, response).await
    }

    async fn send(
        &mut self,
        visits: &[&Visit],
        survey: Option<&Request>,
        terms: Terms,
        window: Option<(u32, u32)>,
        response: &mut Response,
    ) -> Vec<Result<Visited, Miss>> {
        let mut batch = Batch::default();
        (batch.patience, batch.deadline) = (terms.patience, terms.deadline);
        batch.begin_stage();
        // NetEase's servers open no folder for a client that has not named itself.
        if self.offered.remove("ID") {
            batch.add(Command::new(r#"ID ("name" "Postern")"#));
        }
        let dialect = Dialect { is_extended: self.has("ESEARCH"), window };
        let plans: Vec<Vec<Stage>> = visits
            .iter()
            .enumerate()
            .map(|(at, visit)| self.plan(&mut batch, visit, (at == 0).then_some(terms), dialect))
            .collect();
        let survey = survey.map(|request| self.plan_survey(&mut batch, request));

        let (began, exists) = (Instant::now(), self.connection.reader.exists);
        let mut answers = self.connection.run_together(&batch).await;
        let mut found = Vec::new();
        for (visit, stages) in visits.iter().zip(&plans) {
            found.push(self.read_visit(visit, stages, &mut answers, (began, exists)));
        }
        response.breakdown = response.breakdown.take().or(answers.breakdown.clone());
        if let Some(survey) = survey {
            self.read_survey(&survey, &answers, response).await;
        }
        found
    }

    /// `first` is given for the batch's first visit, whose folder may be selected already.
    fn plan(
        &self,
        batch: &mut Batch,
        visit: &Visit,
        first: Option<Terms>,
        dialect: Dialect,
    ) -> Vec<Stage> {
        let select = |batch: &mut Batch| {
            let number = batch.begin_stage();
            (number, Opening::Select(batch.add(Command::new("SELECT").text(&visit.folder.0))))
        };
        let selected =
            self.selected.as_ref().filter(|selected| selected.name == visit.folder).zip(first);
        let (number, opening) = match selected {
            Some((selected, terms))
                if terms.current_at.is_none_or(|time| selected.current_at >= time) =>
            {
                (0, Opening::None)
            }
            // A server need not tell that another program has renamed the selected folder. The inbox keeps its name.
            Some(_) if visit.folder == FolderName::inbox() => {
                (0, Opening::CatchUp(batch.add(Command::new("NOOP"))))
            }
            _ => select(batch),
        };
        let add_all = |batch: &mut Batch, commands: Vec<Command>| {
            let numbers: Vec<usize> =
                commands.into_iter().map(|command| batch.add(command)).collect();
            numbers.first().map_or(0..0, |first| *first..first + numbers.len())
        };
        let most = self.message_limit().map_or(5000, |most| most as usize);
        let fetches =
            visit.fetches.iter().flat_map(|one| fetch::commands(one, self.has("PREVIEW"), most));
        let mut stages = vec![Stage {
            number,
            opening,
            searches: Vec::new(),
            fetches: add_all(batch, fetches.collect()),
        }];
        for (at, one) in visit.searches.iter().enumerate() {
            if at > 0 && !dialect.is_extended {
                let (number, opening) = select(batch);
                stages.push(Stage { number, opening, searches: Vec::new(), fetches: 0..0 });
            }
            let last = stages.len() - 1;
            stages[last].searches.push(add_all(batch, search::commands(one, dialect)));
        }
        for fetch in &visit.fetches {
            if let What::Pieces(pieces) = &fetch.what {
                batch.piece_bytes =
                    pieces.iter().map(|piece| piece.length + 1).fold(batch.piece_bytes, usize::max);
            }
        }
        stages
    }

    /// `before` is when the batch was sent, and how many messages the selected folder then held.
    fn read_visit(
        &mut self,
        visit: &Visit,
        stages: &[Stage],
        answers: &mut Answers,
        before: (Instant, u32),
    ) -> Result<Visited, Miss> {
        // Each is read, so that we know which folder the last has left selected.
        let opened: Vec<_> =
            stages.iter().map(|stage| self.read_opening(visit, stage, answers, before)).collect();
        let mut opened = opened.into_iter();
        let (validity, exists) = opened.next().unwrap_or(Err(Miss::Repeat))?;
        let mut matches = Vec::new();
        for (stage, opened) in stages.iter().zip([Ok((validity, exists))].into_iter().chain(opened))
        {
            for commands in &stage.searches {
                let is_last = matches!(visit.searches[matches.len()].within, Within::Last);
                matches.push(match &opened {
                    // Some servers refuse `*` in an empty folder.
                    Ok(_) if is_last && exists == 0 => Ok(Matches::default()),
                    Ok((same, _)) if *same == validity => {
                        self.read_search(stage, commands, answers)?
                    }
                    Err(Miss::Failed(failure)) => Err(failure.clone()),
                    _ => Err(folder_is_gone()),
                });
            }
        }

        let stage = &stages[0];
        let verdicts = || stage.fetches.clone().filter_map(|command| answers.verdict(command).ok());
        // For a message that has just gone, servers make up empty values. Once they have reported that it is gone, they leave it out.
        if verdicts().any(|status| status.code("EXPUNGEISSUED").is_some()) {
            self.selected = None;
            return Err(Miss::Repeat);
        }
        let is_throttled = verdicts()
            .any(|status| status.code("THROTTLED").or(status.code("MESSAGELIMIT")).is_some());
        let mut fetch_failure = stage.fetches.clone().find_map(|command| answers.ok(command).err());
        let mut gathered = std::mem::take(&mut answers.stages[stage.number].fetched.by_uid);
        let mut fetched = BTreeMap::new();
        let may_lack_some = fetch_failure.is_some() || is_throttled;
        for fetch in visit.fetches.iter().filter(|_| may_lack_some) {
            for uid in &fetch.uids {
                if gathered.get(uid).is_none_or(|one| !one.has_all_of(&fetch.what)) {
                    gathered.remove(uid);
                    fetch_failure.get_or_insert_with(|| {
                        Failure::temporary("It gives only some of the messages.")
                    });
                }
            }
        }
        // The server may tell of other messages too.
        for uid in visit.fetches.iter().flat_map(|fetch| &fetch.uids) {
            fetched.extend(
                gathered
                    .remove(uid)
                    .filter(fetch::Gathered::is_answer)
                    .map(|one| (*uid, one.message)),
            );
        }
        let hides_old_mail =
            exists >= SHOWN_AT_YAHOO && (self.has("UIDONLY") && self.message_limit().is_some());
        Ok(Visited { validity, exists, hides_old_mail, matches, fetched, fetch_failure })
    }

    /// Returns the UIDVALIDITY, and how many messages the stage's commands saw.
    fn read_opening(
        &mut self,
        visit: &Visit,
        stage: &Stage,
        answers: &Answers,
        (began, exists): (Instant, u32),
    ) -> Result<(u32, usize), Miss> {
        let said = &answers.stages[stage.number];
        match stage.opening {
            Opening::Select(command) => {
                self.selected = None;
                return self.read_select(&visit.folder, said, answers, command, began);
            }
            Opening::CatchUp(command) => {
                let has_data = !(said.data.is_empty() && said.fetched.by_uid.is_empty())
                    || said.fetched.has_new_marks;
                // Dovecot holds every verdict back until a slow search behind it has ended.
                answers
                    .ok(command)
                    .map(drop)
                    .or_else(|failure| has_data.then_some(()).ok_or(Miss::Failed(failure)))?;
                let is_warned = said
                    .notes
                    .iter()
                    .any(|note| note.verdict != Verdict::Ok && note.code("ALERT").is_none());
                if is_warned || said.code("UIDVALIDITY").or(said.code("CLOSED")).is_some() {
                    self.selected = None;
                }
                self.selected.iter_mut().for_each(|selected| selected.current_at = began);
                // It also catches up only after the commands behind the NOOP.
                if said.fetched.has_new_marks || said.data.iter().any(|line| is_news(line, exists))
                {
                    return Err(Miss::Repeat);
                }
            }
            Opening::None => {}
        }
        self.selected
            .as_ref()
            .map(|selected| (selected.validity, exists as usize))
            .ok_or(Miss::Repeat)
    }

    fn read_select(
        &mut self,
        name: &FolderName,
        said: &Said,
        answers: &Answers,
        command: usize,
        began: Instant,
    ) -> Result<(u32, usize), Miss> {
        let status = answers.verdict(command).map_err(Miss::Failed)?;
        match answers.ok(command) {
            Err(_) if status.code("NONEXISTENT").is_some() => return Err(Miss::NoFolder),
            Err(failure) if is_refusal(&failure) => return Err(Miss::NotSelected(failure)),
            other => other.map_err(Miss::Failed)?,
        };
        let exists = said.data.iter().find_map(|line| match &line[..] {
            [count, word] if word.is("EXISTS") => count.number::<u32>(),
            _ => None,
        });
        let exists = exists.ok_or_else(|| {
            Miss::Failed(refusal("The server does not say how many messages the folder holds."))
        })?;
        let validity = said.code("UIDVALIDITY").map_or(0, super::list::validity_in);
        let keeps_deleted = |flags: &str| flags.to_ascii_lowercase().contains("\\deleted");
        let may_remove = status.code("READ-ONLY").or(said.code("READ-ONLY")).is_none()
            && said.code("PERMANENTFLAGS").is_none_or(keeps_deleted);
        self.selected =
            Some(Selected { name: name.clone(), validity, current_at: began, may_remove });
        self.told_changes = self.connection.reader.changes;
        Ok((validity, exists as usize))
    }

    fn read_search(
        &mut self,
        stage: &Stage,
        commands: &Range<usize>,
        answers: &Answers,
    ) -> Result<Outcome<Matches>, Miss> {
        let said = &answers.stages[stage.number];
        let is_alone = stage.searches.len() == 1;
        if !is_alone && said.lines("SEARCH").next().is_some() {
            // The server offers the extension, and answers without it.
            self.offered.remove("ESEARCH");
            return Err(Miss::Repeat);
        }
        let (matches, answered) =
            search::matches_in(said, (!is_alone).then(|| &answers.tags[commands.clone()]));
        for command in commands.clone() {
            match answers.ok(command) {
                Ok(status) if status.code("MESSAGELIMIT").is_some() => {
                    return Ok(Err(refusal("The server has searched only some of the messages.")));
                }
                Err(_) if answered == commands.len() && answers.verdict(command).is_err() => {}
                Err(failure) => return Ok(Err(failure)),
                Ok(_) => {}
            }
        }
        Ok(Ok(matches))
    }

    /// Yahoo looks at only so many messages in one command.
    pub(super) fn message_limit(&self) -> Option<u32> {
        let limit = self
            .offered
            .iter()
            .find_map(|name| name.strip_prefix("MESSAGELIMIT=")?.parse::<u32>().ok());
        limit.map(|limit| limit.max(100))
    }
}

/// Whether the server says, unasked, that a message came or went.
fn is_news(line: &[Value], exists: u32) -> bool {
    match line {
        [count, word] if word.is("EXISTS") => count.number() != Some(exists),
        [_, word] => word.is("EXPUNGE"),
        _ => false,
    }
}
