//! Files for their owner's eyes alone.

use std::{fs::DirBuilder, io::Write, path::Path};

use anyhow::Context;

/// Makes its folder too. It fails if the file exists.
pub(super) fn create(file: &Path, content: &str) -> anyhow::Result<()> {
    let (mut folder, mut options) = (DirBuilder::new(), std::fs::File::options());
    #[cfg(unix)]
    {
        use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
        folder.mode(0o700);
        options.mode(0o600);
    }
    let mut write = || {
        folder.recursive(true).create(file.parent().unwrap_or(Path::new(".")))?;
        let mut file = options.write(true).create_new(true).open(file)?;
        file.write_all(content.as_bytes())?;
        file.sync_all()
    };
    write().with_context(|| format!("cannot write {}", file.display()))
}
