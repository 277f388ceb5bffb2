use postern::testing::settings::{Settings, load};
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

#[test]
fn what_kubernetes_sets_for_any_service_named_postern_something_is_ignored() {
    let links = [
        ("POSTERN_DB_SERVICE_HOST", "10.0.0.1"),
        ("POSTERN_REDIS_SERVICE_PORT_REDIS", "6379"),
        ("POSTERN_DB_PORT", "tcp://10.0.0.1:5432"),
        ("POSTERN_WEB_PORT_80_TCP", "tcp://10.0.0.2:80"),
        ("POSTERN_WEB__2_PORT_53_UDP_ADDR", "10.0.0.2"),
    ];
    assert!(read(b"", &links).is_ok());
    assert!(
        read(b"", &[("POSTERN_DATABASE__PORT", "5432")]).unwrap_err().contains("unknown setting")
    );
}

#[test]
fn values_are_read_as_people_and_env_files_write_them() {
    let variables = [
        ("POSTERN_APP_URL", ""),
        ("POSTERN_KEYCLOAK__AUDIENCE", "  "),
        ("POSTERN_MAIL__DOMAIN", " \"example.org\" "),
        ("POSTERN_MAIL__FROM", "\"Example\" <no-reply@example.org>"),
        ("POSTERN_CORS_ORIGINS", "'[\"https://a.example\"]'"),
        ("POSTERN_LOG__LEVEL", "WARN"),
        ("POSTERN_LISTEN", ":9000"),
        ("POSTERN_LIMITS__DEPTH", " 7\r"),
        ("POSTERN_LIMITS__ATTACHMENT_BYTES", "10MB"),
    ];
    let file = b"[keycloak]\naudience = 'postern'\n[limits]\nbody_bytes = '1.5 MiB'";
    let Settings { app_url, keycloak, mail, cors_origins, log, listen, limits, .. } =
        read(file, &variables).unwrap();
    assert_eq!(
        (app_url, keycloak.audience.unwrap().as_str(), listen.to_string().as_str()),
        (None, "postern", "0.0.0.0:9000")
    );
    assert_eq!(
        [mail.domain.unwrap(), mail.from.unwrap(), cors_origins.concat()],
        ["example.org", variables[3].1, "https://a.example"]
    );
    assert_eq!(
        (limits.depth, limits.attachment_bytes, limits.body_bytes),
        (7, 10_000_000, 1_572_864)
    );
    assert!(matches!(log.level, postern::testing::settings::LogLevel::Warn));
}

#[test]
fn a_mistake_is_answered_with_the_right_spelling_or_form_and_no_secret() {
    let cases = [
        ("POSTERN_MAIL_DOMAIN", "x", "did you mean POSTERN_MAIL__DOMAIN?"),
        (
            "POSTERN_OAUTH_GOOGLE_CLIENT_SECRET_FILE",
            "Cargo.toml",
            "did you mean POSTERN_OAUTH__GOOGLE",
        ),
        ("POSTERN_KEYCLOAK__ROLES_ADMIN", "x", "did you mean POSTERN_KEYCLOAK__ROLES__ADMIN?"),
        ("POSTERN_PUBLIC__URL", "x", "did you mean POSTERN_PUBLIC_URL?"),
        ("POSTERN_APP_URL", "localhost:5173", "starts with https://"),
        ("POSTERN_LISTEN", "9000", "such as 127.0.0.1:8080"),
        ("POSTERN_LIMITS__BODY_BYTES", "1,000 bytes", "such as 1048576, 10MB"),
        ("POSTERN_WORKERS", "-1", "a whole number"),
        ("POSTERN_MAIL__TIMEOUT", "30", "a duration with its unit"),
        ("POSTERN_DATABASE", "postgres://me:hunter2@db", "must be a table"),
        ("POSTERN_RPC__CLIENTS", "kolab:hunter2", "[[rpc.clients]]"),
        ("POSTERN_DATABASE__URL_FILE", "postgres://me:hunter2@db/x", "cannot read"),
    ];
    for (variable, value, advice) in cases {
        let error = read(b"", &[(variable, value)]).unwrap_err();
        assert!(
            error.starts_with(variable) && error.contains(advice) && !error.contains("hunter2"),
            "{error}"
        );
    }
    for (file, advice) in [
        ("[mail]\nrelayurl = 'x'", "did you mean `mail.relay_url`?"),
        ("[documents]\ntrusted_proxies = []", "move `trusted_proxies` above"),
        ("[mail]\ntimeout = 5s", "needs quotes"),
    ] {
        let error = read(file.as_bytes(), &[]).unwrap_err();
        assert!(error.contains(advice), "{error}");
    }
}

/// With its line, unless that is only an example.
type Key = (String, Option<String>);

/// The sample's tables, each with its keys.
fn sample() -> Vec<(String, Vec<Key>)> {
    let (mut tables, mut comment, mut is_optional) =
        (vec![(String::new(), Vec::new())], String::new(), false);
    let mut follows_prose = false;
    for line in include_str!("../../deploy/postern.toml").lines() {
        let setting = line.strip_prefix("# ");
        let last =
            tables.last_mut().unwrap().1.last_mut().and_then(|(_, line): &mut Key| line.as_mut());
        if let Some(prose) = line.strip_prefix("##") {
            comment = if follows_prose { comment + prose } else { prose.to_owned() };
        } else if let Some(more) = setting.filter(|setting| setting.starts_with([' ', ']'])) {
            if let Some(list) = last {
                *list += more;
            }
        } else if setting.unwrap_or(line).starts_with('[') {
            tables.push((setting.unwrap_or(line).to_owned(), Vec::new()));
            is_optional = setting.is_some();
        } else if let Some((key, _)) = setting.unwrap_or(line).split_once(" = ") {
            let default = setting.filter(|_| !is_optional && !comment.contains("Example"));
            tables.last_mut().unwrap().1.push((key.to_owned(), default.map(str::to_owned)));
        }
        follows_prose = line.starts_with("##");
    }
    tables
}

#[test]
fn the_example_file_has_every_key_that_the_code_knows() {
    let tables = sample();
    let name = |head: &str| head.trim_matches(['[', ']']).to_owned();
    // One provider need not show every key.
    let kind = |table: &str| {
        if table.starts_with("oauth.") { "oauth".to_owned() } else { table.to_owned() }
    };
    let mut listed = vec!["documents.strict".to_owned()];
    for (head, keys) in &tables {
        let table = kind(&name(head));
        listed.extend(
            keys.iter()
                .map(|(key, _)| format!("{table}.{key}"))
                .chain([format!(".{table}"), table.clone()]),
        );
    }
    for (head, _) in &tables {
        let error = read(format!("{head}\nquite_unlike_any = 1").as_bytes(), &[]).unwrap_err();
        let known = error.split_once("the known ones here are ").unwrap().1.lines().next().unwrap();
        for key in known.split(", ").map(|key| format!("{}.{key}", kind(&name(head)))) {
            let is_listed = |one: &String| *one == key || one.starts_with(&format!("{key}."));
            assert!(listed.iter().any(is_listed), "deploy/postern.toml lacks {key}");
        }
    }
}

#[test]
fn the_example_file_shows_the_true_defaults() {
    let (default, mut checked) = (format!("{:?}", read(b"", &[]).unwrap()), 0);
    for (head, keys) in sample() {
        for line in keys.into_iter().filter_map(|(_, line)| line) {
            let settings = read(format!("{head}\n{line}").as_bytes(), &[]).unwrap();
            assert!(format!("{settings:?}") == default, "{head} {line} is not the default");
            checked += 1;
        }
    }
    assert!(checked > 50, "{checked}");
}

#[test]
fn a_no_break_space_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "[mail]\ndomain =\u{a0}\"example.org\"\n").unwrap();
    let error = postern::testing::settings::load(Some(file.path()), []).err().unwrap();
    assert!(format!("{error:#}").contains("no-break space"), "{error:#}");
}
