//! With the feature `webmail`, builds the app into `OUT_DIR/web/dist`, from where it is embedded.

use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

/// What npm and the app's build write, and what they do not read.
const LEFT_OUT: [&str; 4] = ["node_modules", "dist", "generated", "tests"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_WEBMAIL").is_none() {
        return Ok(());
    }
    // A copy, since a build may write nowhere else.
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let web = out.join("web");
    for folder in
        ["app", "client"].map(|name| web.join(name)).iter().filter(|folder| folder.exists())
    {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(&web)?;
    let mut sources =
        Vec::from(["schema.graphql", "web/.npmrc", "web/app", "web/client"].map(PathBuf::from));
    for entry in fs::read_dir("web")? {
        let path = entry?.path();
        sources.extend(path.extension().is_some_and(|ending| ending == "json").then_some(path));
    }
    for source in &sources {
        copy(source, &out)?;
    }

    let (lock, installed) = (fs::read("web/package-lock.json")?, out.join("installed-lock"));
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        npm(&web, &["ci", "--no-audit", "--no-fund", "--ignore-scripts", "--omit=dev"])?;
        fs::write(installed, lock)?;
    }
    npm(&web, &["run", "build"])
}

fn copy(source: &Path, out: &Path) -> Result<(), Box<dyn Error>> {
    if source.is_file() {
        println!("cargo::rerun-if-changed={}", source.display());
        fs::copy(source, out.join(source))?;
    } else if !LEFT_OUT.iter().any(|name| source.ends_with(name)) {
        fs::create_dir_all(out.join(source))?;
        for entry in fs::read_dir(source)? {
            copy(&entry?.path(), out)?;
        }
    }
    Ok(())
}

fn npm(folder: &Path, arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    let status = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        // Cargo reads our own output for instructions.
        .stdout(std::io::stderr())
        .status()
        .map_err(|error| {
            format!("The feature webmail needs Node 20.19 or later, and npm cannot be run: {error}")
        })?;
    if status.success() {
        Ok(())
    } else {
        Err(format!("npm {} failed", arguments.join(" ")).into())
    }
}
