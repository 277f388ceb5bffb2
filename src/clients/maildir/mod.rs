//! A Maildir in place of an IMAP server, for `postern dev`. It is simple rather than quick.
//!
//! The folder `A.B` is the directory `.A.B`, as in Maildir++.

use std::{
    collections::{BTreeMap, HashMap},
    fs,
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    io,
    path::{Path, PathBuf},
    sync::Mutex,
    time::Duration,
};

use async_trait::async_trait;
use formats::{
    folders::{FolderName, Folders, Listed, Namespaces},
    search::{SEEN, has_flag},
};

mod index;
mod reading;

use index::Index;

use crate::{
    clients::mail_server::{
        exchange::{Request, Response, Status, Terms, Visit, Visited},
        store::{Abilities, NewMail, Outcome, Quota, Store, folder_is_gone, refusal},
    },
    platform::{clock::Time, locks::lock},
};

/// One process has the data folder, so this keeps every index whole.
static TURN: Mutex<()> = Mutex::new(());
const POLL: Duration = Duration::from_millis(200);

pub(crate) struct Maildir {
    root: PathBuf,
    selected: Option<(FolderName, u32)>,
    /// As of the last call of `changed`.
    told: Option<Index>,
}

async fn in_turn<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> Outcome<T> {
    let done = tokio::task::spawn_blocking(|| {
        let _turn = lock(&TURN);
        work()
    });
    let done = done.await.unwrap_or_else(|error| Err(io::Error::other(error)));
    done.map_err(|error| refusal(format!("The Maildir cannot be used: {}.", error.kind())))
}

/// Puts a mail where the next look at the folder finds it.
pub(crate) fn deliver(
    folder: &Path,
    mail: &[u8],
    received_at: Option<Time>,
    is_seen: bool,
) -> io::Result<()> {
    Index::create(folder)?;
    let name = format!("{}{}", uuid::Uuid::now_v7(), if is_seen { ":2,S" } else { "" });
    fs::rename(write_unfinished(folder, mail, received_at)?, folder.join("new").join(name))
}

fn write_unfinished(folder: &Path, mail: &[u8], received_at: Option<Time>) -> io::Result<PathBuf> {
    let file = folder.join("tmp").join(uuid::Uuid::now_v7().to_string());
    fs::write(&file, mail)?;
    if let Some(time) = received_at {
        fs::File::options().write(true).open(&file)?.set_modified(time.into())?;
    }
    Ok(file)
}

impl Maildir {
    pub(crate) fn new(root: PathBuf) -> Self {
        Self { root, selected: None, told: None }
    }

    fn place(&self, name: &FolderName) -> Outcome<PathBuf> {
        let text = str::from_utf8(&name.0).ok().filter(|text| {
            !text.contains(['/', '\\', '\0']) && !text.split('.').any(str::is_empty)
        });
        let text = text.ok_or_else(|| refusal("A Maildir cannot have a folder of this name."))?;
        Ok(if *name == FolderName::inbox() {
            self.root.clone()
        } else {
            self.root.join(format!(".{text}"))
        })
    }

    async fn with_index<T: Send + 'static>(
        &self,
        work: impl FnOnce(Index) -> io::Result<T> + Send + 'static,
    ) -> Outcome<T> {
        let place = self.place(&self.selected.as_ref().ok_or_else(folder_is_gone)?.0)?;
        in_turn(move || work(fs::metadata(&place).and_then(|_| Index::read(&place))?)).await
    }

    /// None if there is no such folder.
    async fn in_folder<T: Send + 'static>(
        &self,
        name: &FolderName,
        work: impl FnOnce(Index) -> io::Result<T> + Send + 'static,
    ) -> Outcome<Option<T>> {
        let Ok(place) = self.place(name) else { return Ok(None) };
        in_turn(move || place.is_dir().then(|| work(Index::read(&place)?)).transpose()).await
    }

    async fn visit(&mut self, visit: Visit) -> Outcome<Option<Visited>> {
        let name = visit.folder.clone();
        let found = self
            .in_folder(&name, move |index| Ok((reading::visit(&index, &visit)?, index)))
            .await?;
        self.selected = found.as_ref().map(|(visited, _)| (name, visited.validity));
        let (visited, index) = found.unzip();
        self.told = index;
        Ok(visited)
    }

    async fn list(&self) -> Outcome<Folders> {
        let root = self.root.clone();
        let names = in_turn(move || names_in(&root)).await?.into_iter().chain(["INBOX".to_owned()]);
        let listed = names.map(|name| Listed {
            name: FolderName(name.into()),
            delimiter: Some(b'.'),
            attributes: Vec::new(),
        });
        Ok(Folders::new(
            listed.collect(),
            Some(&Namespaces { own: Vec::new(), shared: Vec::new() }),
        ))
    }
}

fn status_of(index: &Index) -> Status {
    let marks: Vec<_> = index.all().map(|(uid, flags, _)| (uid, flags)).collect();
    Status {
        total: marks.len(),
        unread: marks.iter().filter(|(_, flags)| !has_flag(flags, SEEN)).count(),
        validity: Some(index.validity),
        next_uid: Some(index.last_uid + 1),
        version: Some(BuildHasherDefault::<DefaultHasher>::default().hash_one(&marks)),
    }
}

fn names_in(root: &Path) -> io::Result<Vec<String>> {
    let folders = fs::read_dir(root)?.flatten().filter(|entry| entry.path().is_dir());
    Ok(folders
        .filter_map(|entry| Some(entry.file_name().to_str()?.strip_prefix('.')?.to_owned()))
        .collect())
}

#[async_trait]
impl Store for Maildir {
    async fn exchange(&mut self, request: &Request, _: Terms) -> Response {
        let (mut visits, mut statuses) = (Vec::new(), HashMap::new());
        for visit in &request.visits {
            visits.push(self.visit(visit.clone()).await);
        }
        for name in &request.statuses {
            let status = self.in_folder(name, |index| Ok(status_of(&index))).await;
            statuses
                .insert(name.clone(), status.and_then(|status| status.ok_or_else(folder_is_gone)));
        }
        let folders = if request.lists_folders { Some(self.list().await) } else { None };
        Response { visits, folders, statuses, breakdown: None }
    }

    async fn create(&mut self, name: &FolderName) -> Outcome<()> {
        let place = self.place(name)?;
        in_turn(move || fs::create_dir(&place).and_then(|()| Index::create(&place))).await
    }

    async fn rename(&mut self, name: &FolderName, new: &FolderName) -> Outcome<()> {
        self.place(new)?;
        let (root, [old, new]) = (
            self.root.clone(),
            [name, new].map(|name| String::from_utf8_lossy(&name.0).into_owned()),
        );
        in_turn(move || {
            for name in names_in(&root)? {
                if let Some(rest) =
                    name.strip_prefix(&old).filter(|rest| rest.is_empty() || rest.starts_with('.'))
                {
                    fs::rename(root.join(format!(".{name}")), root.join(format!(".{new}{rest}")))?;
                }
            }
            Ok(())
        })
        .await
    }

    async fn delete(&mut self, name: &FolderName) -> Outcome<()> {
        let place = self.place(name)?;
        in_turn(move || fs::remove_dir_all(place)).await
    }

    async fn append(&mut self, name: &FolderName, mail: NewMail<'_>) -> Outcome<Option<u32>> {
        let (place, bytes, flags, time) =
            (self.place(name)?, mail.bytes.to_vec(), mail.flags.to_vec(), mail.received_at);
        let add = move |mut index: Index| {
            let uid = index.add(&write_unfinished(&place, &bytes, time)?, flags)?;
            index.write().map(|()| uid)
        };
        self.in_folder(name, add).await?.ok_or_else(folder_is_gone).map(Some)
    }

    async fn quota(&mut self) -> Outcome<Option<Quota>> {
        Ok(None)
    }

    async fn mark(
        &mut self,
        uids: &[u32],
        add: &[String],
        remove: &[String],
    ) -> Outcome<BTreeMap<u32, Vec<String>>> {
        let (uids, add, remove) = (uids.to_vec(), add.to_vec(), remove.to_vec());
        self.with_index(move |mut index| {
            let mut marks = BTreeMap::new();
            for uid in uids {
                let Some(entry) = index.entry(uid) else { continue };
                entry.flags.retain(|flag| !has_flag(&add, flag) && !has_flag(&remove, flag));
                for flag in &add {
                    entry.flags.extend((!has_flag(&entry.flags, flag)).then(|| flag.clone()));
                }
                marks.insert(uid, entry.flags.clone());
            }
            index.write().map(|()| marks)
        })
        .await
    }

    fn abilities(&self) -> Abilities {
        Abilities { moves: true, removes: true, removes_singly: true, has_labels: false }
    }

    async fn transfer(&mut self, uids: &[u32], target: &FolderName) -> Outcome<Vec<(u32, u32)>> {
        let (uids, place) = (uids.to_vec(), self.place(target)?);
        self.with_index(move |index| {
            let mut target = Index::read(&place)?;
            let moved = index
                .among(&uids)
                .map(|(uid, flags, file)| Ok((uid, target.add(&file, flags.to_vec())?)))
                .collect();
            target.write().and(moved)
        })
        .await
    }

    async fn remove(&mut self, uids: &[u32]) -> Outcome<()> {
        let uids = uids.to_vec();
        self.with_index(move |index| {
            index.among(&uids).try_for_each(|(.., file)| fs::remove_file(file))
        })
        .await
    }

    async fn relabel(&mut self, _: &[u32], _: Option<&FolderName>) -> Outcome<Vec<(u32, u32)>> {
        Err(refusal("A Maildir has no labels."))
    }

    async fn watch_others(&mut self) -> Outcome<bool> {
        Ok(false)
    }

    async fn changed(&mut self, _poll_interval: Duration) -> Outcome<bool> {
        loop {
            let now = Some(self.with_index(Ok).await?);
            if self.told != now {
                self.told = now;
                return Ok(true);
            }
            tokio::time::sleep(POLL).await;
        }
    }

    fn selected(&self) -> Option<(&FolderName, u32)> {
        self.selected.as_ref().map(|(name, validity)| (name, *validity))
    }

    fn is_usable(&self) -> bool {
        true
    }

    async fn log_out(&mut self) {}
}
