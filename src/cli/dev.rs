use std::{net::Ipv4Addr, path::PathBuf};

use super::{
    Exit, Node,
    data_dir::DataDir,
    print, sample,
    serve::{bind, stop_on_signal},
};
use crate::{
    domain::{
        app::{App, Dev},
        auth::DevSigner,
    },
    platform::{
        clock::Clock,
        settings::{Database, Files, Keycloak, Settings},
    },
};

#[derive(clap::Args)]
pub struct Args {
    /// The port on 127.0.0.1; 0 takes a free one
    #[arg(long, default_value_t = 8080)]
    port: u16,
    #[command(flatten)]
    data_dir: DataDir,
}

/// Overrides every setting that could lead to real data, as anyone on this machine can sign in.
pub async fn run(args: &Args, mut settings: Settings) -> Result<(), Exit> {
    let key = args.data_dir.secret_key()?;
    let dev = Dev { signer: DevSigner::new(&key)?, mail_dir: args.data_dir.path.join("mail") };
    settings.listen = (Ipv4Addr::LOCALHOST, args.port).into();
    settings.public_url = None;
    settings.secret_keys = vec![key];
    settings.database =
        Database { url: args.data_dir.database_url().into(), ..Database::default() };
    settings.files = Files::default();
    settings.keycloak = Keycloak { roles: settings.keycloak.roles, ..Keycloak::default() };
    settings.mail.domain.get_or_insert_with(|| "example.org".to_owned());
    // The sample account's servers are made up.
    settings.mail.check_interval = std::time::Duration::ZERO;
    settings.mail.store = None;
    settings.provisioning = crate::platform::settings::Provisioning::default();
    settings.graphiql.enabled = true;
    settings.graphiql.assets_dir = settings.graphiql.assets_dir.or_else(checkouts_editor);

    let listener =
        bind(&mut settings).map_err(|error| error.context("choose another port with --port"))?;
    let app = App::new(settings, Clock::default(), Some(dev)).map_err(Exit::Usage)?;
    let node = Node::new(&app, listener).map_err(Exit::Usage)?;
    app.db.migrate().await?;
    sample::add_once(&app).await?;

    stop_on_signal(&app.stopping);
    print(&format!("GraphiQL, signed in as alice: {}", app.settings.public_link("/graphiql")))?;
    print(&format!("Mail is written to {}", args.data_dir.path.join("mail").display()))?;
    Ok(node.run().await?)
}

/// The folder that `npm ci --prefix web` fills, in the checkout that we run in or were built from.
fn checkouts_editor() -> Option<PathBuf> {
    let is_filled = |folder: &PathBuf| folder.join("graphiql/graphiql.min.js").is_file();
    [".", env!("CARGO_MANIFEST_DIR")]
        .into_iter()
        .map(|root| PathBuf::from(root).join("web/node_modules"))
        .find(is_filled)
}
