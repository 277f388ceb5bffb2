//! One folder of a Maildir, with the UIDs and marks of its messages in a file beside them.

use std::{
    collections::{BTreeMap, HashSet},
    fs, io,
    path::{Path, PathBuf},
};

use formats::search::{ANSWERED, DELETED, FLAGGED, SEEN};
use serde::{Deserialize, Serialize};

const FILE: &str = "postern-index.json";
const LETTERS: [(char, &str); 4] = [('S', SEEN), ('F', FLAGGED), ('R', ANSWERED), ('T', DELETED)];

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Index {
    #[serde(skip)]
    folder: PathBuf,
    pub validity: u32,
    pub last_uid: u32,
    messages: BTreeMap<u32, Entry>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Entry {
    /// In `cur/`.
    file: String,
    pub flags: Vec<String>,
}

impl Index {
    pub(super) fn create(folder: &Path) -> io::Result<()> {
        ["tmp", "new", "cur"].into_iter().try_for_each(|name| fs::create_dir_all(folder.join(name)))
    }

    /// Takes in the files that have appeared, and forgets those that are gone.
    pub(super) fn read(folder: &Path) -> io::Result<Self> {
        Self::create(folder)?;
        let stored: Option<Self> =
            fs::read(folder.join(FILE)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let stored = stored.map(|index| Self { folder: folder.to_owned(), ..index });
        let blank = || Self {
            folder: folder.to_owned(),
            validity: fastrand::u32(1..),
            last_uid: 0,
            messages: BTreeMap::new(),
        };
        let mut index = stored.clone().unwrap_or_else(blank);
        let mut files = Vec::new();
        for place in ["cur", "new"] {
            for entry in fs::read_dir(folder.join(place))?.flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                if let Some(about) =
                    entry.metadata().ok().filter(|about| about.is_file() && !name.starts_with('.'))
                {
                    files.push((about.modified()?, name, entry.path(), place == "new"));
                }
            }
        }
        files.sort();
        let present: HashSet<&String> =
            files.iter().filter(|(.., is_new)| !is_new).map(|(_, name, ..)| name).collect();
        index.messages.retain(|_, entry| present.contains(&entry.file));
        let known: HashSet<String> =
            index.messages.values().map(|entry| entry.file.clone()).collect();
        for (_, name, path, _) in
            files.iter().filter(|(_, name, _, is_new)| *is_new || !known.contains(name))
        {
            let letters = name.split_once(":2,").unwrap_or_default().1;
            index.add(
                path,
                LETTERS
                    .iter()
                    .filter(|(letter, _)| letters.contains(*letter))
                    .map(|(_, flag)| (*flag).to_owned())
                    .collect(),
            )?;
        }
        if stored.as_ref() != Some(&index) {
            index.write()?;
        }
        Ok(index)
    }

    pub(super) fn write(&self) -> io::Result<()> {
        let unfinished = self.folder.join("tmp").join(FILE);
        fs::write(&unfinished, serde_json::to_vec(self)?)?;
        fs::rename(unfinished, self.folder.join(FILE))
    }

    /// Moves the file into this folder, and returns its UID.
    pub(super) fn add(&mut self, path: &Path, flags: Vec<String>) -> io::Result<u32> {
        let file = format!("{}.eml", uuid::Uuid::now_v7());
        fs::rename(path, self.folder.join("cur").join(&file))?;
        self.last_uid += 1;
        self.messages.insert(self.last_uid, Entry { file, flags });
        Ok(self.last_uid)
    }

    /// Each with its marks and its file, by UID.
    pub(super) fn all(&self) -> impl DoubleEndedIterator<Item = (u32, &[String], PathBuf)> {
        self.messages
            .iter()
            .map(|(uid, entry)| (*uid, &entry.flags[..], self.folder.join("cur").join(&entry.file)))
    }

    pub(super) fn among(&self, uids: &[u32]) -> impl Iterator<Item = (u32, &[String], PathBuf)> {
        let uids: HashSet<u32> = uids.iter().copied().collect();
        self.all().filter(move |(uid, ..)| uids.contains(uid))
    }

    pub(super) fn entry(&mut self, uid: u32) -> Option<&mut Entry> {
        self.messages.get_mut(&uid)
    }
}
