//! The files of the built app, read once when the node starts.

use std::{collections::HashMap, path::Path};

use anyhow::Context;
use bytes::Bytes;

/// By their path, with `/` between folders and none at the start.
pub(super) type Files = HashMap<String, Bytes>;

pub(super) fn in_folder(root: &Path) -> anyhow::Result<Files> {
    let (mut files, mut waiting) = (Files::new(), vec![String::new()]);
    while let Some(folder) = waiting.pop() {
        let unreadable =
            || format!("`webmail.directory`: cannot read {}", root.join(&folder).display());
        for entry in std::fs::read_dir(root.join(&folder)).with_context(unreadable)? {
            let entry = entry.with_context(unreadable)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') {
                continue;
            }
            if entry.path().is_dir() {
                waiting.push(format!("{folder}{name}/"));
            } else {
                let bytes = std::fs::read(entry.path()).with_context(unreadable)?;
                files.insert(format!("{folder}{name}"), bytes.into());
            }
        }
    }
    Ok(files)
}

/// Empty without the cargo feature.
pub(super) fn built_in() -> Files {
    #[cfg(feature = "webmail")]
    static APP: include_dir::Dir = include_dir::include_dir!("$OUT_DIR/web/dist");
    #[cfg(not(feature = "webmail"))]
    static APP: include_dir::Dir = include_dir::Dir::new("", &[]);

    let (mut files, mut waiting) = (Files::new(), vec![&APP]);
    while let Some(folder) = waiting.pop() {
        waiting.extend(folder.dirs());
        files.extend(folder.files().map(|file| {
            (file.path().to_string_lossy().replace('\\', "/"), Bytes::from_static(file.contents()))
        }));
    }
    files
}
