//! `postern init` without Keycloak's password. `real/init.rs` has the rest.

use std::{collections::BTreeMap, path::Path};

use tempfile::TempDir;

use crate::support::{MockRealm, Process, postern};

/// Whether it succeeded, and what it printed.
pub fn init(from: &Path, arguments: &str, admin_password: Option<&str>) -> (bool, String) {
    let mut command = postern(&["init", "--dir", "my site"]);
    command.args(arguments.split(' ')).current_dir(from).env("KEYCLOAK_ADMIN", "admin");
    let output = command
        .env("KEYCLOAK_ADMIN_PASSWORD", admin_password.unwrap_or_default())
        .output()
        .unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

pub fn files(from: &Path) -> BTreeMap<String, String> {
    let all = from.join("my site").read_dir().into_iter().flatten().map(|file| file.unwrap());
    all.map(|file| {
        (file.file_name().into_string().unwrap(), std::fs::read_to_string(file.path()).unwrap())
    })
    .collect()
}

#[tokio::test]
async fn the_settings_that_it_writes_work_from_any_folder_and_are_never_overwritten() {
    let (realm, folder) = (MockRealm::start(), TempDir::new().unwrap());
    let arguments = format!(
        "--keycloak {}/ --realm acme --app-url https://mail.example.org/app/ --public-url https://api.example.org/graphql --mail-domain Example.org",
        realm.issuer
    );
    let (_, said) = init(folder.path(), &format!("{arguments} --dry-run"), None);
    assert!(said.contains("Would write") && files(folder.path()).is_empty(), "{said}");

    let (succeeded, said) = init(folder.path(), &arguments, None);
    let written = files(folder.path());
    assert!(
        succeeded
            && said.contains(&format!("\"issuer\":\"{}\"", realm.issuer))
            && said.contains("\"apiUrl\":\"https://api.example.org\"")
            && said.contains("mail.relay_url"),
        "{said}"
    );
    assert_eq!(
        written.keys().collect::<Vec<_>>(),
        ["client-secret", "keycloak-import.json", "postern.toml", "secret-keys"]
    );
    assert!(
        !["client-secret", "secret-keys"]
            .iter()
            .any(|name| (said.clone() + &written["postern.toml"]).contains(written[*name].trim()))
    );
    let config = folder.path().join("my site/postern.toml");
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(
            &config.with_file_name("secret-keys").metadata().unwrap()
        ) & 0o077,
        0
    );

    let (succeeded, said) =
        init(folder.path(), &arguments.replace("Example.org", "other.example"), None);
    assert!(
        succeeded
            && said.contains("mail.domain = \"other.example\"")
            && !said.contains("from other answers")
            && files(folder.path()) == written,
        "{said}"
    );
    let (_, said) = init(folder.path(), &format!("{arguments} --app-client other"), None);
    assert!(said.contains("from other answers") && files(folder.path()) == written, "{said}");

    let mut server = Process::of(
        postern(&["serve", "--config", config.to_str().unwrap()])
            .env("POSTERN_LISTEN", "127.0.0.1:0")
            .current_dir("/"),
    );
    let anyone = crate::support::Client::new(&server.url().await, None);
    assert_eq!(anyone.ask("query($unused: ID) { __typename }").await.code(), "BAD_USER_INPUT");
    assert!(config.with_file_name("postern.db").exists());
}

#[tokio::test]
async fn one_address_is_enough_and_needs_no_cors() {
    let (realm, folder) = (MockRealm::start(), TempDir::new().unwrap());
    let arguments = format!(
        "--keycloak {} --realm acme --public-url https://mail.example.org --mail-domain example.org",
        realm.issuer
    );
    let (succeeded, said) = init(folder.path(), &arguments, None);
    assert!(succeeded && said.contains("Then open https://mail.example.org"), "{said}");
    let written = files(folder.path());
    let settings = &written["postern.toml"];
    assert!(settings.contains("app_url = \"https://mail.example.org\""), "{settings}");
    assert!(settings.contains("[webmail]") && !settings.contains("cors_origins"), "{settings}");
    assert!(written["keycloak-import.json"].contains("\"https://mail.example.org/*\""));
}

#[test]
fn without_a_terminal_it_names_all_that_is_missing_or_wrong_and_writes_nothing() {
    let folder = TempDir::new().unwrap();
    let (succeeded, said) =
        init(folder.path(), "--keycloak id.example.org --realm acme --admin-user=", None);
    assert!(!succeeded && files(folder.path()).is_empty());
    assert!(
        [
            "--keycloak: expected",
            "--admin-user is empty",
            "--public-url is missing",
            "--mail-domain is missing"
        ]
        .iter()
        .all(|fault| said.contains(fault)),
        "{said}"
    );
}
