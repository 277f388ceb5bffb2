use std::{net::Ipv4Addr, path::PathBuf};

use crate::{
    api::http::OpenTo,
    cli::{
        Exit,
        data_dir::DataDir,
        print, sample,
        serve::{Server, bind, stop_on_signal},
    },
    ops::dev::{self, DevSigner},
    platform::settings::{Database, Files, Keycloak, Settings},
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The port on 127.0.0.1; 0 takes a free one
    #[arg(long, default_value_t = 8080)]
    port: u16,
    #[command(flatten)]
    data_dir: DataDir,
}

/// Overrides every setting that could lead to real data, as anyone on this machine can sign in.
pub(super) async fn run(args: &Args, mut settings: Settings) -> Result<(), Exit> {
    let key = args.data_dir.secret_key()?;
    let signer = std::sync::Arc::new(DevSigner::new(&key)?);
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
    settings.webmail.enabled = cfg!(feature = "webmail") || settings.webmail.directory.is_some();
    settings.graphiql.enabled = true;
    settings.graphiql.assets_dir = settings.graphiql.assets_dir.or_else(checkouts_editor);

    let listener =
        bind(&mut settings).map_err(|error| error.context("choose another port with --port"))?;
    let node = dev::node(&settings, &signer, &args.data_dir.path).map_err(Exit::Usage)?;
    let server =
        Server::new(&node, listener, OpenTo::ThisMachine(signer.clone())).map_err(Exit::Usage)?;
    node.db.migrate().await?;
    sample::add_once(&node, &signer, &args.data_dir.path).await?;

    stop_on_signal(&node.stopping);
    if node.settings.webmail.enabled {
        print(&format!("The webmail, signed in as alice: {}", node.settings.public_link("/")))?;
    }
    print(&format!("GraphiQL, signed in as alice: {}", node.settings.public_link("/graphiql")))?;
    print(&format!("Mail is written to {}", args.data_dir.path.join("mail").display()))?;
    Ok(server.run().await?)
}

/// The folder that `npm ci --prefix web` fills, in the checkout that we run in or were built from.
fn checkouts_editor() -> Option<PathBuf> {
    let is_filled = |folder: &PathBuf| folder.join("graphiql/graphiql.min.js").is_file();
    [".", env!("CARGO_MANIFEST_DIR")]
        .into_iter()
        .map(|root| PathBuf::from(root).join("web/node_modules"))
        .find(is_filled)
}
