use super::{Exit, print};
use crate::secrets;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a new key for `secret_keys`
    Generate,
}

pub fn run(command: &Command) -> Result<(), Exit> {
    match command {
        Command::Generate => print(&secrets::generate_key()),
    }
}
