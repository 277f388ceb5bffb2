use clap::CommandFactory;

use crate::cli::{Cli, Exit, print};

#[derive(clap::Args)]
pub(super) struct Args {
    shell: clap_complete::Shell,
}

pub(super) fn run(args: &Args) -> Result<(), Exit> {
    // Through a buffer, as the library panics when its reader has left.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "postern", &mut script);
    print(String::from_utf8_lossy(&script).trim_end())
}
