//! Setting up a site: its settings and secrets, and what its realm lacks. It overwrites nothing.

use std::path::{Path, PathBuf};

use anyhow::Context;
use secrecy::{ExposeSecret, SecretString};

mod answers;
mod settings_file;
mod store;

use answers::Answers;
pub(super) use answers::Args;

use crate::{
    cli::{Exit, print, private_file},
    clients::keycloak::{
        Realm,
        setup::{AdminSession, Needs, Outcome, SERVICE_CLIENT, Setup},
    },
    platform::{encryption, settings},
};

const IMPORT_FILE: &str = "keycloak-import.json";

pub(super) async fn run(args: Args) -> Result<(), Exit> {
    let answers = args.answers().map_err(Exit::Usage)?;
    let folder =
        Folder { path: std::path::absolute(&args.dir).context("--dir")?, is_dry_run: args.dry_run };
    let reached = settings::Keycloak {
        issuer: Some(answers.realm_url.clone()),
        ca_file: args.ca_file.clone(),
        ..settings::Keycloak::default()
    };
    let realm = Realm::new(&reached).map_err(Exit::Usage)?;
    let kept_secret = folder.read(settings_file::CLIENT_SECRET)?;
    let needs = Needs {
        realm: answers.realm.clone(),
        app_client: args.app_client.trim().to_owned(),
        app_url: answers.app_url.clone(),
        public_url: answers.public_url.clone(),
        service_secret: kept_secret.clone().unwrap_or_else(encryption::random_token).into(),
    };

    let credentials = admin_credentials().map_err(Exit::Usage)?;
    let mut outcome = match &credentials {
        Some((name, password)) => {
            set_up_realm(&args, &AdminSession::sign_in(&realm, name, password).await?, &needs)
                .await?
        }
        None => Outcome {
            left_to_do: import_steps(&args, &folder.path.join(IMPORT_FILE)),
            ..Outcome::default()
        },
    };
    let secret = outcome.found_secret.as_ref().unwrap_or(&needs.service_secret).expose_secret();
    if kept_secret.is_some_and(|kept| kept != secret) {
        let file = folder.path.join(settings_file::CLIENT_SECRET);
        outcome.left_to_do.push(format!("The realm's client {SERVICE_CLIENT} has another secret than {}. Copy it there from the client's Credentials tab.", file.display()));
    }

    // With a fixed hostname, a realm calls itself by that and not by the address that we used.
    let issuer =
        realm.discovery().await.map_or_else(|_| realm.issuer.clone(), |found| found.issuer);
    let kept_settings = folder.read(settings_file::NAME)?;
    // Beside settings that someone has written, a new key would only pass for the one that is in use.
    if kept_settings.is_none() {
        folder.write(settings_file::KEYS, &encryption::generate_key())?;
    }
    if let Some(url) = &args.relay_url {
        if folder.read(settings_file::RELAY_URL)?.is_some_and(|kept| kept != url.trim()) {
            let file = folder.path.join(settings_file::RELAY_URL);
            outcome.left_to_do.push(format!(
                "{} names another relay. Change it if you want the new one.",
                file.display()
            ));
        }
        folder.write(settings_file::RELAY_URL, url)?;
    }
    folder.write(settings_file::CLIENT_SECRET, secret)?;
    let text = settings_file::text(
        &args,
        &answers,
        &issuer,
        &folder.path,
        credentials.is_some() && !outcome.lets_people_register,
    )?;
    folder.write(settings_file::NAME, &text)?;
    if credentials.is_none() {
        let import = format!("{:#}", needs.import_file());
        if folder.read(IMPORT_FILE)?.is_some_and(|kept| kept != import) {
            let file = folder.path.join(IMPORT_FILE);
            let step = format!(
                "{} is from other answers or another secret. Delete it, and run this again.",
                file.display()
            );
            outcome.left_to_do.insert(0, step);
        }
        folder.write(IMPORT_FILE, &import)?;
    }

    let config = folder.path.join(settings_file::NAME);
    if let Some(kept) = &kept_settings {
        let lacking = settings_file::lacking(&text, kept);
        outcome.left_to_do.extend((!lacking.is_empty()).then(|| {
            format!(
                "{} was kept. Where you want them, add or change: {}",
                config.display(),
                lacking.join("; ")
            )
        }));
    }
    let has_relay = kept_settings
        .as_ref()
        .unwrap_or(&text)
        .lines()
        .any(|line| line.trim_start().starts_with("relay_url"));
    if answers.store.is_some() {
        print(&store::dovecot_lines(&issuer))?;
        outcome.left_to_do.push("Add the lines above to Dovecot, and reload it.".to_owned());
        outcome.left_to_do.extend(outcome.lets_people_claim_an_email.then(|| {
            format!(
                "The realm lets people choose an e-mail without verifying it. {}",
                crate::clients::keycloak::VERIFY_EMAILS
            )
        }));
    }
    print(&next_steps(&args, &answers, &issuer, &config, outcome.left_to_do, has_relay))
}

fn admin_credentials() -> anyhow::Result<Option<(String, SecretString)>> {
    match ["KEYCLOAK_ADMIN", "KEYCLOAK_ADMIN_PASSWORD"]
        .map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
    {
        [Some(name), Some(password)] => Ok(Some((name, password.into()))),
        [None, Some(_)] => {
            anyhow::bail!("KEYCLOAK_ADMIN_PASSWORD is set, and KEYCLOAK_ADMIN is not")
        }
        [_, None] => Ok(None),
    }
}

async fn set_up_realm(args: &Args, session: &AdminSession, needs: &Needs) -> Result<Outcome, Exit> {
    let mut setup = Setup { session, needs, is_dry_run: args.dry_run, outcome: Outcome::default() };
    let result = setup.run(args.admin_user.as_deref()).await;
    // Also after a failure, for what was changed until then.
    for change in &setup.outcome.changes {
        print(&format!(
            "{} {change}",
            if args.dry_run { "Would, in the realm:" } else { "In the realm:" }
        ))?;
    }
    result?;
    if setup.outcome.changes.is_empty() {
        print("The realm has all that Postern needs. Nothing was changed there.")?;
    }
    Ok(setup.outcome)
}

fn import_steps(args: &Args, file: &Path) -> Vec<String> {
    let mut steps = vec![
        format!(
            "In Keycloak's console, import {} with all of its parts: Realm settings, Action, Partial import. \
             Or create the realm from it. Then delete the file, which holds a secret.",
            file.display()
        ),
        "After a partial import, switch on \"Save events\" for user and admin events: Realm settings, Events.".to_owned(),
    ];
    steps.extend(
        args.admin_user.as_ref().map(|name| {
            format!("Give {name} the role {}: Users, Role mapping.", Needs::admin_role())
        }),
    );
    steps.push("Or skip the steps above: run this again with both KEYCLOAK_ADMIN and KEYCLOAK_ADMIN_PASSWORD set.".to_owned());
    steps
}

fn next_steps(
    args: &Args,
    answers: &Answers,
    issuer: &str,
    config: &Path,
    mut steps: Vec<String>,
    has_relay: bool,
) -> String {
    let (public_url, config) = (settings::without_slash(&answers.public_url), config.display());
    steps.extend((!has_relay).then(|| {
        format!(
            "Set `mail.relay_url` in {config}, for notifications and mail from local addresses."
        )
    }));
    steps.extend(
        settings_file::direct_address(&answers.public_url).is_none().then(|| {
            format!("Have your TLS proxy pass {public_url} on to the address in `listen`.")
        }),
    );
    steps.extend((answers.has_one_address() && !cfg!(feature = "webmail")).then(|| {
        format!("This binary has no webmail. Install it with `--features webmail`, and set `webmail.enabled` in {config}.")
    }));
    let quoted = format!("'{}'", config.to_string().replace('\'', r"'\''"));
    steps.push(format!("Check it all: postern doctor --config {quoted}"));
    steps.push(format!("Start it: postern serve --config {quoted}"));
    let steps: Vec<String> =
        steps.iter().zip(1..).map(|(step, number)| format!("{number}. {step}")).collect();
    let last = if answers.has_one_address() {
        format!("Then open {public_url}")
    } else {
        let config = serde_json::json!({ "apiUrl": public_url, "issuer": issuer, "clientId": args.app_client.trim() });
        format!(
            "For the app, whose GraphQL endpoint is {public_url}/graphql, this is its webmail.json:\n{config}"
        )
    };
    format!("\nLeft to do:\n{}\n\n{last}", steps.join("\n"))
}

struct Folder {
    path: PathBuf,
    is_dry_run: bool,
}

impl Folder {
    fn read(&self, name: &str) -> anyhow::Result<Option<String>> {
        let file = self.path.join(name);
        file.exists().then(|| Ok(settings::read_text(&file)?.trim().to_owned())).transpose()
    }

    fn write(&self, name: &str, content: &str) -> Result<(), Exit> {
        let file = self.path.join(name);
        let done = match (file.exists(), self.is_dry_run) {
            (true, _) => "Kept",
            (false, true) => "Would write",
            (false, false) => private_file::create(&file, &format!("{}\n", content.trim_end()))
                .map(|()| "Wrote")?,
        };
        print(&format!("{done} {}", file.display()))
    }
}
