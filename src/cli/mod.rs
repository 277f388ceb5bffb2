//! The `postern` command, one file a subcommand.

use std::{io::Write, path::PathBuf, process::ExitCode};

use clap::{
    Parser, Subcommand,
    builder::{OsStringValueParser, TypedValueParser},
};

mod completions;
mod copy;
mod data_dir;
mod dev;
mod doctor;
mod files;
mod import;
mod init;
mod keys;
mod migrate;
mod private_file;
mod restored;
mod sample;
mod schema;
mod sender;
mod serve;
mod sync_users;
mod templates;
mod token;

pub(crate) use serve::Server;

use crate::platform::{
    error::Error,
    settings::{self, Settings},
    telemetry::logging,
};

/// A GraphQL gateway for mail apps whose people sign in with Keycloak.
#[derive(Parser)]
#[command(name = "postern", version)]
struct Cli {
    /// A TOML file of settings. Variables such as `POSTERN_DATABASE__URL` override it.
    #[arg(long, global = true, value_name = "FILE", env = "POSTERN_CONFIG", value_parser = OsStringValueParser::new().map(PathBuf::from))]
    config: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run with no set-up: SQLite, sample data, and GraphiQL already signed in
    Dev(dev::Args),
    /// Print a token that `dev` accepts and `serve` never does
    Token(token::Args),
    /// Write the settings for a site, and add to its Keycloak realm what Postern needs
    Init(Box<init::Args>),
    /// Run the server and its background work, after migrating the database
    Serve,
    /// Bring the database's schema up to date
    Migrate,
    /// Print the GraphQL schema
    Schema(schema::Args),
    /// Bring the database's users in line with Keycloak's
    SyncUsers(sync_users::Args),
    /// Bring people's data over from another program
    #[command(subcommand)]
    Import(import::Command),
    /// Deliver notifications from outside, through the GraphQL API and with no database
    Sender(sender::Args),
    /// Work on the texts of notifications
    #[command(subcommand)]
    Templates(templates::Command),
    /// Try each configured system and say what to fix
    Doctor(doctor::Args),
    /// Manage the keys that encrypt stored secrets
    #[command(subcommand)]
    Keys(keys::Command),
    /// Copy a stopped site's database to an empty PostgreSQL
    Copy(copy::Args),
    /// Manage where attachments are kept
    #[command(subcommand)]
    Files(files::Command),
    /// Run once on a restored or copied database: hold back its queued mail, and reset cursors
    Restored(restored::Args),
    /// Print a script that completes these commands in a shell
    Completions(completions::Args),
}

/// Why a command ends with a status other than 0.
enum Exit {
    /// Status 2: the arguments or the settings are wrong.
    Usage(anyhow::Error),
    /// Status 1.
    Failure(anyhow::Error),
}

impl From<anyhow::Error> for Exit {
    fn from(error: anyhow::Error) -> Self {
        Self::Failure(error)
    }
}

impl From<Error> for Exit {
    fn from(error: Error) -> Self {
        Self::Failure(error.into_cause())
    }
}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build();
    let result = runtime
        .map_err(|error| Exit::Failure(error.into()))
        .and_then(|runtime| runtime.block_on(dispatch(cli)));
    crate::platform::telemetry::traces::stop();
    let (status, error) = match result {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Exit::Failure(error)) => (1, error),
        Err(Exit::Usage(error)) => (2, error),
    };
    eprintln!("error: {error:#}");
    ExitCode::from(status)
}

async fn dispatch(cli: Cli) -> Result<(), Exit> {
    let config = cli.config.filter(|path| !path.as_os_str().is_empty());
    let settings = || load_settings(config.as_deref());
    match cli.command {
        Command::Dev(args) => dev::run(&args, settings()?).await,
        Command::Token(args) => token::run(&args),
        Command::Serve => serve::run(settings()?).await,
        Command::Migrate => migrate::run(&settings()?).await,
        Command::Schema(args) => schema::run(&args),
        Command::SyncUsers(args) => Box::pin(sync_users::run(&args, &settings()?)).await,
        Command::Import(command) => Box::pin(import::run(&command, &settings()?)).await,
        Command::Doctor(args) => Box::pin(doctor::run(&args, config.as_deref())).await,
        Command::Init(_) if config.is_some() && std::env::var_os("POSTERN_CONFIG").is_none() => {
            Err(Exit::Usage(anyhow::anyhow!(
                "init reads no --config. Name the folder to write to with --dir."
            )))
        }
        Command::Init(args) => Box::pin(init::run(*args)).await,
        Command::Sender(args) => sender::run(&args, &settings()?).await,
        Command::Templates(command) => templates::run(&command, settings()?),
        Command::Keys(command) => keys::run(&command, settings).await,
        Command::Copy(args) => Box::pin(copy::run(&args, &settings()?)).await,
        Command::Files(command) => Box::pin(files::run(&command, &settings()?)).await,
        Command::Restored(args) => Box::pin(restored::run(&args, &settings()?)).await,
        Command::Completions(args) => completions::run(&args),
    }
}

fn variables() -> impl Iterator<Item = (String, String)> {
    std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
}

fn load_settings(file: Option<&std::path::Path>) -> Result<Settings, Exit> {
    let settings = settings::load(file, variables()).map_err(Exit::Usage)?;
    logging::start(&settings).map_err(Exit::Usage)?;
    Ok(settings)
}

/// Writes a line to standard output. A reader that has left, such as `head`, is no failure.
fn print(line: &str) -> Result<(), Exit> {
    match writeln!(std::io::stdout(), "{line}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Exit::Failure(error.into()))
        }
        _ => Ok(()),
    }
}
