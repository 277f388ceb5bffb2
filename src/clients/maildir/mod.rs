//! A Maildir in place of an IMAP server, for `postern dev`. It is simple rather than quick.
//!
//! The folder `A.B` is the directory `.A.B`, as in Maildir++.

use std::{
    collections::HashMap,
    fs,
    io::{self, Read, Seek},
    path::{Path, PathBuf},
    sync::Mutex,
    time::Duration,
};

use async_trait::async_trait;

mod index;

use index::Index;

use formats::{
    folders::{FolderName, Folders, Listed, Namespaces},
    mime::{
        Headers, Layout, Split,
        text::{self, Text},
    },
};

use crate::{
    clients::mail_server::store::{
        Abilities, Counts, Fetched, Filter, HeaderFields, Items, Outcome, Piece, SEEN, Store,
        has_flag, refusal,
    },
    platform::{clock::Time, locks::lock},
};

/// One process has the data folder, so this keeps every index whole.
static TURN: Mutex<()> = Mutex::new(());
const POLL: Duration = Duration::from_millis(200);

pub(crate) struct Maildir {
    root: PathBuf,
    selected: Option<FolderName>,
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
    let unfinished = folder.join("tmp").join(&name);
    fs::write(&unfinished, mail)?;
    if let Some(time) = received_at {
        fs::File::options().write(true).open(&unfinished)?.set_modified(time.into())?;
    }
    fs::rename(unfinished, folder.join("new").join(name))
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
        let place =
            self.place(self.selected.as_ref().ok_or_else(|| refusal("The folder is gone."))?)?;
        in_turn(move || work(fs::metadata(&place).and_then(|_| Index::read(&place))?)).await
    }
}

fn names_in(root: &Path) -> io::Result<Vec<String>> {
    let folders = fs::read_dir(root)?.flatten().filter(|entry| entry.path().is_dir());
    Ok(folders
        .filter_map(|entry| Some(entry.file_name().to_str()?.strip_prefix('.')?.to_owned()))
        .collect())
}

fn matches(filter: &Filter, flags: &[String], file: &Path) -> io::Result<bool> {
    if filter.flags.iter().any(|(flag, is_set)| has_flag(flags, flag) != *is_set)
        || (filter.has_dates() && !filter.fits_date(received_at(file)?))
    {
        return Ok(false);
    }
    if filter.headers.is_empty() && filter.anywhere.is_none() {
        return Ok(true);
    }
    let mail = fs::read(file)?;
    let holds = |text: &str, wanted: &str| text.to_lowercase().contains(&wanted.to_lowercase());
    let split = Split::of(&mail);
    let headers = Headers::parse(&mail).in_charset_of(Some(&split.root));
    let is_in_header =
        |name: &str, wanted: &str| headers.texts(name).any(|text| holds(&text, wanted));
    let is_anywhere = |wanted: &String| {
        let parts = Layout::of(Some(&split.root), mail.len()).plain.into_iter();
        let texts: Vec<Text> = parts
            .filter_map(|part| {
                Some(Text::of(&part, mail[split.places.get(&part.section)?.clone()].to_vec()))
            })
            .collect();
        ["Subject", "From", "To", "Cc", "Bcc", "Reply-To"]
            .iter()
            .any(|name| is_in_header(name, wanted))
            || holds(&text::plain(&texts), wanted)
    };
    Ok(filter.headers.iter().all(|(name, wanted)| is_in_header(name, wanted))
        && filter.anywhere.as_ref().is_none_or(is_anywhere))
}

fn received_at(file: &Path) -> io::Result<Time> {
    Ok(chrono::SubsecRound::trunc_subsecs(Time::from(fs::metadata(file)?.modified()?), 0))
}

#[async_trait]
impl Store for Maildir {
    async fn folders(&mut self) -> Outcome<Folders> {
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

    async fn counts(&mut self, names: &[FolderName]) -> Outcome<Vec<Outcome<Counts>>> {
        let mut all = Vec::new();
        for name in names {
            self.selected = Some(name.clone());
            let count = |index: Index| {
                Ok(Counts {
                    total: index.visible().count(),
                    unread: index.visible().filter(|(_, flags, _)| !has_flag(flags, SEEN)).count(),
                })
            };
            all.push(self.with_index(count).await);
        }
        Ok(all)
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

    async fn append(&mut self, name: &FolderName, mail: &[u8]) -> Outcome<()> {
        let (place, mail) = (self.place(name)?, mail.to_vec());
        in_turn(move || deliver(&place, &mail, None, true)).await
    }

    async fn select(&mut self, name: &FolderName) -> Outcome<Option<u32>> {
        self.selected = self.place(name).is_ok_and(|place| place.is_dir()).then(|| name.clone());
        if self.selected.is_none() {
            return Ok(None);
        }
        Ok(Some(self.told.insert(self.with_index(Ok).await?).validity))
    }

    async fn newest(
        &mut self,
        filter: &Filter,
        up_to: Option<u32>,
        most: usize,
    ) -> Outcome<Vec<u32>> {
        let filter = filter.clone();
        self.with_index(move |index| {
            let below = index.visible().filter(|(uid, ..)| up_to.is_none_or(|limit| *uid <= limit));
            below
                .filter_map(|(uid, flags, file)| {
                    matches(&filter, flags, &file).map(|fits| fits.then_some(uid)).transpose()
                })
                .take(most)
                .collect()
        })
        .await
    }

    async fn count(&mut self, filter: &Filter) -> Outcome<usize> {
        Ok(self.newest(filter, None, usize::MAX).await?.len())
    }

    async fn fetch(&mut self, uids: &[u32], items: Items) -> Outcome<Vec<Fetched>> {
        let uids = uids.to_vec();
        let fetch = move |(uid, flags, file): (u32, &[String], PathBuf)| {
            let mail = if items.structure || items.header != HeaderFields::None {
                fs::read(&file)?
            } else {
                Vec::new()
            };
            let split = Split::of(&mail);
            Ok(Fetched {
                uid,
                flags: flags.to_vec(),
                received_at: received_at(&file)?,
                size: usize::try_from(fs::metadata(&file)?.len()).unwrap_or(usize::MAX),
                header: mail[split.places["HEADER"].clone()]
                    .iter()
                    .take(256 << 10)
                    .copied()
                    .collect(),
                structure: items.structure.then_some(split.root),
                preview: None,
            })
        };
        self.with_index(move |index| index.among(&uids).map(fetch).collect()).await
    }

    async fn read(
        &mut self,
        uids: &[u32],
        pieces: &[Piece],
    ) -> Outcome<HashMap<u32, Vec<Vec<u8>>>> {
        let (uids, pieces) = (uids.to_vec(), pieces.to_vec());
        let read = move |(uid, _, file): (u32, &[String], PathBuf)| {
            let places = Split::of(&fs::read(&file)?).places;
            let each = pieces.iter().map(|piece| {
                let place = places.get(&piece.section).cloned().unwrap_or_default();
                let (mut file, mut bytes) = (fs::File::open(&file)?, Vec::new());
                file.seek(io::SeekFrom::Start((place.start + piece.start) as u64))?;
                file.take(piece.length.min(place.len().saturating_sub(piece.start)) as u64)
                    .read_to_end(&mut bytes)?;
                Ok(bytes)
            });
            Ok((uid, each.collect::<io::Result<_>>()?))
        };
        self.with_index(move |index| index.among(&uids).map(read).collect()).await
    }

    async fn mark(&mut self, uids: &[u32], add: &[String], remove: &[String]) -> Outcome<()> {
        let (uids, add, remove) = (uids.to_vec(), add.to_vec(), remove.to_vec());
        self.with_index(move |mut index| {
            for uid in uids {
                let Some(entry) = index.entry(uid) else { continue };
                entry.flags.retain(|flag| !has_flag(&add, flag) && !has_flag(&remove, flag));
                for flag in &add {
                    entry.flags.extend((!has_flag(&entry.flags, flag)).then(|| flag.clone()));
                }
            }
            index.write()
        })
        .await
    }

    fn abilities(&self) -> Abilities {
        Abilities { moves: true, removes: true, erases_only_in_trash: false }
    }

    async fn next_uid(&mut self, name: &FolderName) -> Outcome<u32> {
        let place = self.place(name)?;
        let last = move || Ok(Index::read(&place)?.visible().map(|(uid, ..)| uid).max());
        Ok(in_turn(last).await?.unwrap_or(0) + 1)
    }

    async fn uids_from(&mut self, first: u32) -> Outcome<Vec<u32>> {
        self.with_index(move |index| {
            Ok(index.visible().map(|(uid, ..)| uid).filter(|uid| *uid >= first).collect())
        })
        .await
    }

    async fn transfer(&mut self, uids: &[u32], target: &FolderName) -> Outcome<Vec<(u32, u32)>> {
        let (uids, place) = (uids.to_vec(), self.place(target)?);
        self.with_index(move |index| {
            let mut target = Index::read(&place)?;
            let oldest_first = index.among(&uids).collect::<Vec<_>>().into_iter().rev();
            let moved = oldest_first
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

    async fn changed(&mut self, _poll_interval: Duration) -> Outcome<()> {
        loop {
            let now = Some(self.with_index(Ok).await?);
            if self.told != now {
                self.told = now;
                return Ok(());
            }
            tokio::time::sleep(POLL).await;
        }
    }

    async fn refresh(&mut self) -> Outcome<()> {
        Ok(())
    }

    fn selected(&self) -> Option<&FolderName> {
        self.selected.as_ref()
    }

    fn is_usable(&self) -> bool {
        true
    }

    async fn log_out(&mut self) {}
}
