//! Calls go one way: faces, then features, then storage.

use std::path::{Path, PathBuf};

const FACES: [&str; 4] = ["graphql", "http", "rest", "rpc"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn faces_run_no_statements_and_features_know_no_face() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in sources(&root) {
        let top = file.strip_prefix(&root).unwrap().iter().next().unwrap().to_str().unwrap();
        let banned: &[&str] = match top {
            _ if FACES.contains(&top) => {
                &["sea_orm", "sqlx", ".db.reader", ".db.writer", "Tx::", "Owner::new"]
            }
            "cli" => &["sea_orm", "sqlx"],
            _ => &["actix", "async_graphql", "crate::http", "crate::graphql"],
        };
        let source = std::fs::read_to_string(&file).unwrap();
        for name in banned {
            assert!(!source.contains(name), "{} uses {name}", file.display());
        }
    }
}
