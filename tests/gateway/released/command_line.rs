//! The released commands, flags and settings.

use figment::{
    providers::{Format, Toml},
    value::{Dict, Value},
};
use postern::testing::settings::load;

use crate::support::postern;

const SETTINGS: &str = include_str!("format2/settings.toml");

#[test]
fn commands_that_read_no_settings_succeed() {
    let folder = tempfile::tempdir().unwrap();
    for line in [
        "--version",
        "schema",
        "keys generate",
        "token --user ann",
        "token --user ann --role one --role two --data-dir data",
        "completions bash",
        "completions elvish",
        "completions fish",
        "completions powershell",
        "completions zsh",
    ] {
        let words: Vec<&str> = line.split(' ').collect();
        let output = postern(&words).current_dir(&folder).output().unwrap();
        assert!(output.status.success() && !output.stdout.is_empty(), "{line}: {output:?}");
    }
}

/// A command that complains of its settings file has accepted all of its arguments.
#[test]
fn the_other_commands_get_as_far_as_their_settings() {
    for line in [
        "dev",
        "dev --port 0 --data-dir data",
        "serve",
        "migrate",
        "sync-users",
        "sync-users --dry-run",
        "sender",
        "sender --overdue-seconds 300",
        "templates preview",
        "templates preview folder",
        "doctor",
        "doctor --token a.b.c",
        "copy --to postgres://localhost/postern",
        "files move",
        "restored",
        "keys rotate",
        "keys rotate --discard-unreadable",
    ] {
        let (words, flag) = (line.split(' ').collect::<Vec<_>>(), ["--config", "absent.toml"]);
        for output in [
            postern(&flag).args(&words).output(),
            postern(&words).args(flag).output(),
            postern(&words).env("POSTERN_CONFIG", flag[1]).output(),
        ] {
            let output = output.unwrap();
            let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            assert!(said.contains("cannot read absent.toml"), "{line}: {said}");
            assert_eq!(output.status.code(), Some(2), "{line}");
        }
    }
}

#[test]
fn every_setting_is_accepted_in_a_file_and_as_a_variable() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("postern.toml");
    std::fs::write(&file, include_str!("format1/settings.toml")).unwrap();
    load(Some(&file), []).unwrap();
    std::fs::write(&file, SETTINGS).unwrap();
    let from_file = load(Some(&file), []).unwrap();

    let mut variables = Vec::new();
    flatten("POSTERN_", &Toml::from_str(SETTINGS).unwrap(), &mut variables);
    assert!(variables.len() > 90, "{variables:?}");
    assert_eq!(format!("{:?}", load(None, variables).unwrap()), format!("{from_file:?}"));
}

#[test]
fn every_secret_can_still_be_read_from_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let (file, secret) = (folder.path().join("postern.toml"), folder.path().join("secret"));
    std::fs::write(&secret, "from-a-file\n").unwrap();
    let mut replaced = 0;
    let lines = SETTINGS.lines().map(|line| match line.split_once(" = ") {
        Some((key, value)) if is_secret(key, value) => {
            replaced += 1;
            format!("{key}_file = '{}'\n", secret.display())
        }
        _ => format!("{line}\n"),
    });
    std::fs::write(&file, lines.collect::<String>()).unwrap();
    assert_eq!(replaced, 12);
    let settings = load(Some(&file), []).unwrap();
    assert_eq!(secrecy::ExposeSecret::expose_secret(&settings.database.url), "from-a-file");
}

fn is_secret(key: &str, value: &str) -> bool {
    ["secret_keys", "relay_url", "client_secret", "api_key", "password", "secret"].contains(&key)
        || (key == "url" && !value.starts_with("\"http") && !value.starts_with("\"s3:"))
}

fn flatten(prefix: &str, table: &Dict, variables: &mut Vec<(String, String)>) {
    for (key, value) in table {
        let name = format!("{prefix}{}", key.to_uppercase());
        match value {
            Value::Dict(_, inner) => flatten(&format!("{name}__"), inner, variables),
            Value::String(_, text) => variables.push((name, text.clone())),
            other => {
                // TOML writes an inline table as JSON does, but for the sign after each key.
                let json = serde_json::to_string(other).unwrap();
                let is_table = json.starts_with("[{");
                variables.push((name, if is_table { json.replace("\":", "\"=") } else { json }));
            }
        }
    }
}
