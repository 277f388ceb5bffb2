use postern::settings::{Settings, load};
use secrecy::ExposeSecret;

fn read(file: &[u8], variables: &[(&str, &str)]) -> Result<Settings, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("postern.toml");
    std::fs::write(&path, file).unwrap();
    load(
        Some(&path),
        variables.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())),
    )
    .map_err(|error| format!("{error:#}"))
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let clean = "[mail]\ndomain = \"bücher.example\"\n";
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [clean.as_bytes(), windows.as_bytes(), &utf16] {
        assert_eq!(read(file, &[]).unwrap().mail.domain.unwrap(), "bücher.example");
    }
    assert!(read(b"# caf\xe9", &[]).unwrap_err().contains("save it as UTF-8"));
}

#[test]
fn variables_override_the_file_and_text_stays_text() {
    let variables = [
        ("POSTERN_LIMITS__DEPTH", "7"),
        ("POSTERN_MAIL__ALLOW_PLAINTEXT", "true"),
        ("POSTERN_KEYCLOAK__AUDIENCE", "007"),
        ("POSTERN_LISTEN", "[::1]:80"),
        ("POSTERN_SERVICE_HOST", "set by Kubernetes"),
    ];
    let settings = read(b"[limits]\ndepth = 3\nfields = 9", &variables).unwrap();
    assert_eq!(
        (settings.limits.depth, settings.limits.fields, settings.mail.allow_plaintext),
        (7, 9, true)
    );
    assert_eq!((settings.keycloak.audience.unwrap().as_str(), settings.listen.port()), ("007", 80));
}

#[test]
fn an_unknown_key_or_bad_value_is_named_with_its_source() {
    let cases = [
        (read(b"[mail]\ndomian = 'x'", &[]), "postern.toml: unknown setting `mail.domian`"),
        (
            read(b"", &[("POSTERN_DATABASE_URL", "x")]),
            "POSTERN_DATABASE_URL: unknown setting `database_url`",
        ),
        (
            read(b"", &[("POSTERN_LIMITS__DEPTH", "deep")]),
            "POSTERN_LIMITS__DEPTH: bad value for `limits.depth`",
        ),
        (read(b"\n[mail]\nrelay_url = smtp://me:hunter2@host", &[]), "line 3"),
    ];
    for (result, expected) in cases {
        let error = result.unwrap_err();
        assert!(error.contains(expected) && !error.contains("hunter2"), "{error}");
    }
}

#[test]
fn a_secret_can_come_from_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("secret");
    std::fs::write(&path, "\u{feff}one\r\ntwo\r\n").unwrap();
    let path = path.to_str().unwrap();

    let settings =
        read(b"secret_keys = ['overridden']", &[("POSTERN_SECRET_KEYS_FILE", path)]).unwrap();
    assert_eq!(
        settings.secret_keys.iter().map(ExposeSecret::expose_secret).collect::<Vec<_>>(),
        ["one", "two"]
    );
    assert!(!format!("{settings:?}").contains("two"));
    let both = format!("[database]\nurl = 'a'\nurl_file = '{path}'");
    assert!(read(both.as_bytes(), &[]).unwrap_err().contains("both set"));
}

#[test]
fn the_example_file_loads_as_it_is_and_with_every_setting_switched_on() {
    let example = include_str!("../../deploy/postern.toml");
    assert!(read(example.as_bytes(), &[]).unwrap().oauth.is_empty());
    let switched_on = example.replace("\n# ", "\n");
    assert!(read(switched_on.as_bytes(), &[]).unwrap().oauth.contains_key("microsoft"));
}
