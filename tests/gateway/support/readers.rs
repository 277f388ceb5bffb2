//! Independent readers, which `scripts/install-readers` installs.

use std::{
    io::{Seek, Write},
    path::PathBuf,
};

use serde_json::Value;

/// Calls a function of `readers.py`.
pub async fn ask(function: &'static str, input: &[u8]) -> Value {
    let home = || PathBuf::from(std::env::var_os("HOME").unwrap()).join(".cache");
    let cache = std::env::var_os("XDG_CACHE_HOME").map_or_else(home, PathBuf::from);
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).and_then(|()| file.rewind()).unwrap();
    let mut python = std::process::Command::new("python3");
    python
        .args(["-c", include_str!("readers.py"), function])
        .env("PYTHONPATH", cache.join("postern/readers"))
        .stdin(file);
    let output = tokio::task::spawn_blocking(move || python.output()).await.unwrap().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}
