use anyhow::anyhow;

use crate::{
    cli::{Exit, data_dir::DataDir, print},
    ops::dev::DevSigner,
    platform::{clock::Clock, validation},
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The username, which is also the user's id
    #[arg(long, value_name = "NAME")]
    user: String,
    /// A role to grant, such as postern-admin; may be repeated
    #[arg(long = "role", value_name = "ROLE")]
    roles: Vec<String>,
    #[command(flatten)]
    data_dir: DataDir,
}

pub(super) fn run(args: &Args) -> Result<(), Exit> {
    if !validation::is_user_id(&args.user) {
        return Err(Exit::Usage(anyhow!("--user needs a name on one line")));
    }
    print(&DevSigner::new(&args.data_dir.secret_key()?)?.sign(
        &args.user,
        &args.roles,
        Clock::default().now(),
    )?)
}
