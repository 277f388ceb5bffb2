use std::path::PathBuf;

use anyhow::Context;

use crate::{
    cli::{Exit, print},
    domain::notifications::{self, NotificationMailer},
    platform::settings::Settings,
};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Write every mail, in every language, to a folder
    Preview {
        /// Where to write them
        #[arg(default_value = "preview")]
        folder: PathBuf,
    },
}

pub(super) fn run(
    Command::Preview { folder }: &Command,
    mut settings: Settings,
) -> Result<(), Exit> {
    settings.mail.domain.get_or_insert_with(|| "example.org".to_owned());
    let mails =
        notifications::previews(&NotificationMailer::new(&settings, None).map_err(Exit::Usage)?)?;
    for (name, mail) in &mails {
        for (ending, content) in
            [("html", &mail.html), ("txt", &format!("Subject: {}\n\n{}", mail.subject, mail.text))]
        {
            let path = folder.join(format!("{name}.{ending}"));
            let write = || {
                std::fs::create_dir_all(path.parent().unwrap_or(folder))
                    .and_then(|()| std::fs::write(&path, content))
            };
            write().with_context(|| format!("cannot write {}", path.display()))?;
        }
    }
    print(&format!("Wrote {} mails, each as .html and .txt, to {}", mails.len(), folder.display()))
}
