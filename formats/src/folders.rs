//! An account's folders: their names, their tree, and what each is for.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
};

use encodify::utf7;

use crate::search::comparable;

const MOST_FOLDERS: usize = 20_000;
const MOST_LEVELS: usize = 50;
/// Where servers that name no namespaces keep other people's folders.
const USUALLY_SHARED: [&str; 6] =
    ["shared", "public", "user", "other users", "shared folders", "public folders"];

/// Of calendars, contacts, tasks, and the journal.
const GROUPWARE: [&str; 4] = [
    "calendar,kalender,calendrier,calendario,agenda",
    "contacts,kontakte,contactos,contatti,contactpersonen",
    "tasks,aufgaben,tâches,tareas,attività,taken",
    "journal,diario,logboek",
];

/// As the server spells it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FolderName(pub Vec<u8>);

impl FolderName {
    pub fn new(bytes: &[u8]) -> Self {
        if bytes.eq_ignore_ascii_case(b"INBOX") { Self::inbox() } else { Self(bytes.to_vec()) }
    }

    /// Decoded, as Sieve wants it.
    pub fn text(&self) -> String {
        decode(&self.0)
    }

    pub fn inbox() -> Self {
        Self(b"INBOX".to_vec())
    }
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum Role {
    Inbox,
    Drafts,
    Sent,
    Archive,
    Junk,
    Trash,
}

/// Each role's attribute (RFC 6154), and the names that it has where there is none, the likeliest first.
const ROLES: [(Role, &str, &str); 5] = [
    (
        Role::Drafts,
        "\\drafts",
        "drafts,draft,entwürfe,brouillons,borradores,bozze,concepten,rascunhos,utkast,kladder,koncepty,черновики,下書き,草稿箱",
    ),
    (
        Role::Sent,
        "\\sent",
        "sent,sent items,sent messages,sent mail,sent-mail,gesendet,gesendete elemente,gesendete objekte,envoyés,éléments envoyés,messages envoyés,enviados,elementos enviados,itens enviados,posta inviata,inviata,verzonden,verzonden items,skickat,sendt,sendte elementer,lähetetyt,wysłane,elementy wysłane,odeslané,отправленные,送信済み,送信済みアイテム,已发送",
    ),
    (
        Role::Archive,
        "\\archive",
        "archive,archives,archiv,archivo,archivio,archief,arquivo,arkiv,archiwum,архив",
    ),
    (
        Role::Junk,
        "\\junk",
        "junk,spam,junk e-mail,junk email,junk-e-mail,bulk mail,bulk,courrier indésirable,correo no deseado,posta indesiderata,ongewenste e-mail,skräppost,спам,迷惑メール,垃圾邮件",
    ),
    (
        Role::Trash,
        "\\trash",
        "trash,deleted items,deleted messages,deleted,bin,papierkorb,gelöschte elemente,gelöschte objekte,corbeille,éléments supprimés,papelera,elementos eliminados,cestino,posta eliminata,prullenbak,verwijderde items,lixeira,papperskorg,kosz,koš,корзина,удаленные,ゴミ箱,已删除",
    ),
];

impl Role {
    pub fn usual_name(self) -> &'static str {
        match self {
            Self::Inbox => "INBOX",
            Self::Drafts => "Drafts",
            Self::Sent => "Sent",
            Self::Archive => "Archive",
            Self::Junk => "Junk",
            Self::Trash => "Trash",
        }
    }
}

/// One line of a server's list.
pub struct Listed {
    pub name: FolderName,
    pub delimiter: Option<u8>,
    /// In lower case.
    pub attributes: Vec<String>,
}

/// The prefixes of names.
pub struct Namespaces {
    pub own: Vec<u8>,
    pub shared: Vec<Vec<u8>>,
}

#[derive(Clone)]
pub struct Folder {
    pub name: FolderName,
    pub path: Vec<String>,
    pub parent: Option<FolderName>,
    pub role: Option<Role>,
    pub holds_messages: bool,
    is_shared: bool,
    delimiter: Option<u8>,
    attributes: Vec<String>,
}

#[derive(Clone)]
pub struct Folders {
    /// Parents before children, the inbox first.
    pub all: Vec<Arc<Folder>>,
    prefix: Vec<u8>,
    delimiter: Option<u8>,
    /// One mail can be in several folders, as on Gmail.
    pub are_labels: bool,
    pub is_exchange: bool,
}

impl Folders {
    pub fn new(mut listed: Vec<Listed>, namespaces: Option<&Namespaces>) -> Self {
        listed.truncate(MOST_FOLDERS);
        let inbox = FolderName::inbox();
        let delimiter = listed
            .iter()
            .find(|one| one.name == inbox)
            .or(listed.first())
            .and_then(|one| one.delimiter);
        let mut others = listed.iter().filter(|one| one.name != inbox).peekable();
        let prefix = match namespaces {
            Some(namespaces) => namespaces.own.clone(),
            None if others.peek().is_some()
                && others.all(|one| one.name.0.starts_with(b"INBOX.")) =>
            {
                b"INBOX.".to_vec()
            }
            None => Vec::new(),
        };
        let mut found: BTreeMap<FolderName, Folder> = BTreeMap::new();
        let mut waiting = vec![Listed { name: inbox, delimiter, attributes: Vec::new() }];
        waiting.extend(listed);
        let known: HashSet<FolderName> = waiting.iter().map(|one| one.name.clone()).collect();
        while let Some(one) = waiting.pop() {
            let folder = Folder::new(one, &prefix, namespaces);
            if folder.path.len() > MOST_LEVELS
                || found.contains_key(&folder.name)
                || found.len() > 2 * MOST_FOLDERS
            {
                continue;
            }
            // Servers may leave out a level that is no folder itself.
            let missing = folder.parent.clone().filter(|parent| !known.contains(parent));
            waiting.extend(missing.map(|name| Listed {
                name,
                delimiter: folder.delimiter,
                attributes: vec!["\\noselect".to_owned()],
            }));
            found.insert(folder.name.clone(), folder);
        }
        let mut all: Vec<Folder> = found.into_values().collect();
        give_roles(&mut all);
        let ranks: BTreeMap<Vec<String>, Role> =
            all.iter().filter_map(|folder| Some((folder.path.clone(), folder.role?))).collect();
        all.sort_by_cached_key(|folder| {
            let levels = (1..=folder.path.len()).map(|level| {
                let (role, name) = (ranks.get(&folder.path[..level]), &folder.path[level - 1]);
                (role.is_none(), role.copied(), name.to_lowercase(), name.clone())
            });
            (folder.is_shared, levels.collect::<Vec<_>>())
        });
        Self {
            all: all.into_iter().map(Arc::new).collect(),
            prefix,
            delimiter,
            are_labels: false,
            is_exchange: false,
        }
    }

    pub fn named(&self, name: &FolderName) -> Option<&Arc<Folder>> {
        self.all.iter().find(|folder| folder.name == *name)
    }

    pub fn with_role(&self, role: Role) -> Option<&Arc<Folder>> {
        self.all.iter().find(|folder| folder.role == Some(role))
    }

    pub fn at_path(&self, path: &[String]) -> Option<&Arc<Folder>> {
        self.all.iter().find(|folder| folder.path == path && folder.holds_messages)
    }

    /// Follows the person's own choice of the folder for sent mail.
    pub fn choose_sent(&mut self, path: &[String]) {
        let Some(chosen) = self.at_path(path).map(|folder| folder.name.clone()) else { return };
        for folder in &mut self.all {
            if folder.name == chosen && folder.role.is_none_or(|role| role == Role::Sent) {
                Arc::make_mut(folder).role = Some(Role::Sent);
            } else if folder.role == Some(Role::Sent) {
                Arc::make_mut(folder).role = None;
            }
        }
    }

    /// Those that together hold each of the person's mails once, but for Trash and Junk.
    pub fn searchable(&self) -> Vec<FolderName> {
        if let Some(whole) = self.all_mail() {
            return vec![whole.name.clone()];
        }
        // Exchange and Kolab show a person's calendar and the like as folders.
        let is_groupware = |folder: &Folder, names: &str| {
            names.split(',').any(|name| folder.path[0].to_lowercase() == name)
        };
        let has_groupware = self.is_exchange
            || GROUPWARE[..3]
                .iter()
                .all(|names| self.all.iter().any(|folder| is_groupware(folder, names)));
        let each = self.all.iter().filter(|folder| {
            folder.holds_messages
                && !(folder.is_shared
                    || folder.is_view()
                    || matches!(folder.role, Some(Role::Trash | Role::Junk))
                    || (has_groupware && GROUPWARE.iter().any(|names| is_groupware(folder, names))))
        });
        each.map(|folder| folder.name.clone()).collect()
    }

    /// Where folders are labels, the one that holds every mail but for Trash and Junk.
    pub fn all_mail(&self) -> Option<&Arc<Folder>> {
        self.all.iter().find(|folder| self.are_labels && folder.has("\\all"))
    }

    /// The name for a folder of the person's own. The error is for them.
    pub fn name_at(&self, path: &[String]) -> Result<FolderName, String> {
        let first = self.name_below(None, path.first().map_or("", String::as_str))?;
        path.iter().skip(1).try_fold(first, |parent, level| self.name_below(Some(&parent), level))
    }

    pub fn name_below(
        &self,
        parent: Option<&FolderName>,
        level: &str,
    ) -> Result<FolderName, String> {
        let delimiter = parent
            .and_then(|parent| self.named(parent))
            .map_or(self.delimiter, |parent| parent.delimiter);
        if level.trim().is_empty() || level.chars().count() > 200 {
            return Err("A folder's name has from 1 to 200 characters.".to_owned());
        }
        if let Some(c) = level
            .chars()
            .find(|c| c.is_control() || "%*".contains(*c) || delimiter.map(char::from) == Some(*c))
        {
            return Err(format!("On this server, a folder's name cannot hold {c:?}."));
        }
        let start = match (parent, delimiter) {
            (None, _) => self.prefix.clone(),
            (Some(parent), Some(delimiter)) => [&parent.0[..], &[delimiter]].concat(),
            (Some(_), None) => return Err("This server has no folders within folders.".to_owned()),
        };
        Ok(FolderName::new(&[start, encode(level).into_bytes()].concat()))
    }
}

impl Folder {
    fn new(
        Listed { mut name, delimiter, attributes }: Listed,
        prefix: &[u8],
        namespaces: Option<&Namespaces>,
    ) -> Self {
        if name.0.len() > 1 && name.0.last().copied() == delimiter {
            name.0.pop();
        }
        let inner =
            name.0.strip_prefix(prefix).filter(|inner| !inner.is_empty()).unwrap_or(&name.0);
        let levels: Vec<&[u8]> = inner.split(|byte| Some(*byte) == delimiter).collect();
        let path: Vec<String> = levels.iter().map(|level| decode(level)).collect();
        let parent = levels
            .last()
            .filter(|_| levels.len() > 1)
            .map(|last| FolderName::new(&name.0[..name.0.len() - last.len() - 1]));
        let is_shared = match namespaces {
            Some(namespaces) => namespaces.shared.iter().any(|shared| {
                let is_within = name.0.starts_with(shared)
                    || shared.split_last().is_some_and(|(_, root)| root == name.0);
                // Beside `INBOX.`, the shared prefix may be empty.
                is_within
                    && name != FolderName::inbox()
                    && !(name.0.starts_with(prefix) && prefix.len() >= shared.len())
            }),
            None => {
                path[0].starts_with('#')
                    || (path.len() > 1 && USUALLY_SHARED.contains(&path[0].to_lowercase().as_str()))
            }
        };
        let holds_messages =
            !attributes.iter().any(|one| one == "\\noselect" || one == "\\nonexistent");
        Self { name, path, parent, role: None, holds_messages, is_shared, delimiter, attributes }
    }

    /// Whether it is the one that a person means by this, which is [`comparable`].
    pub fn is_called(&self, name: &str) -> bool {
        let name = if name == "spam" && self.role == Some(Role::Junk) { "junk" } else { name };
        self.role.is_some_and(|role| role.usual_name().eq_ignore_ascii_case(name))
            || self.path.last().is_some_and(|last| comparable(last) == name)
            || comparable(&self.path.join("/")) == name
    }

    fn has(&self, attribute: &str) -> bool {
        self.attributes.iter().any(|one| one == attribute)
    }

    /// It shows mail that lies in other folders.
    fn is_view(&self) -> bool {
        ["\\all", "\\flagged", "\\important"].iter().any(|attribute| self.has(attribute))
    }
}

/// Each role goes to one folder at most, and never to a shared one.
fn give_roles(all: &mut [Folder]) {
    let mut give = |role: Role, fits: &dyn Fn(&Folder) -> bool| {
        if all.iter().all(|folder| folder.role != Some(role)) {
            let mut free = all.iter_mut().filter(|folder| {
                folder.role.is_none() && folder.holds_messages && !folder.is_shared
            });
            free.find(|folder| fits(folder))
                .into_iter()
                .for_each(|folder| folder.role = Some(role));
        }
    };
    give(Role::Inbox, &|folder| folder.name == FolderName::inbox());
    for (role, attribute, _) in ROLES {
        give(role, &|folder| folder.has(attribute));
    }
    // Gmail archives a mail by moving it to All Mail.
    give(Role::Archive, &|folder| folder.has("\\all") && folder.path[0].starts_with("[G"));
    for above in ["", "INBOX", "[Gmail]", "[Google Mail]"] {
        for (role, _, names) in ROLES {
            let rank = |folder: &Folder| {
                let (last, before) = folder.path.split_last()?;
                (before.concat() == above).then_some(())?;
                let last = last.to_lowercase();
                names.split(',').position(|name| name == last)
            };
            for is_usual in [true, false] {
                give(role, &|folder| rank(folder).is_some_and(|rank| (rank == 0) == is_usual));
            }
        }
    }
}

/// In IMAP's modified UTF-7.
fn encode(text: &str) -> String {
    utf7::IMAP.encode(text)
}

/// A name that is not well encoded stays as it is.
fn decode(level: &[u8]) -> String {
    utf7::IMAP
        .lenient()
        .decode(level)
        .unwrap_or_else(|_| String::from_utf8_lossy(level).into_owned())
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_name_reads_back(name in "[a&\\-+ü語🙂 \"]{0,12}") {
            prop_assert!(encode(&name).is_ascii());
            prop_assert_eq!(decode(encode(&name).as_bytes()), name);
        }
    }

    #[test]
    fn names_are_encoded_as_the_standard_shows() {
        assert_eq!(encode("台北"), "&U,BTFw-");
    }
}
