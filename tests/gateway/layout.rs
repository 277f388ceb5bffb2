//! The architecture's rules on imports, read from the source.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    sync::LazyLock,
};

use syn::{UseTree, visit::Visit};

/// From the top down.
const LAYERS: [&str; 7] = ["cli", "api", "ops", "domain", "kernel", "clients", "platform"];

struct Source {
    module: Vec<String>,
    text: String,
    /// Each path into this crate that it names, from the crate's root.
    imports: Vec<Vec<String>>,
    /// How many `mod` blocks the visit is in.
    nesting: usize,
}

impl Source {
    fn read(root: &Path, file: &Path) -> Self {
        let path = file.strip_prefix(root).unwrap().with_extension("");
        let module = path.iter().map(|part| part.to_str().unwrap().to_owned());
        let module = module.filter(|part| part != "mod").collect();
        let text = std::fs::read_to_string(file).unwrap();
        let parsed = syn::parse_file(&text).unwrap();
        let mut source = Self { module, text, imports: Vec::new(), nesting: 0 };
        source.visit_file(&parsed);
        source
    }

    fn note(&mut self, path: &[String]) {
        let ups = path.iter().take_while(|part| *part == "super").count();
        if path[0] == "crate" && path.len() > 1 {
            self.imports.push(path[1..].to_vec());
        } else if ups > self.nesting && path.len() > ups {
            let kept = self.module.len() + self.nesting - ups;
            self.imports.push([&self.module[..kept], &path[ups..]].concat());
        }
    }

    fn note_tree(&mut self, before: &[String], tree: &UseTree) {
        let then = |name: &syn::Ident| [before, &[name.to_string()]].concat();
        match tree {
            UseTree::Path(step) => self.note_tree(&then(&step.ident), &step.tree),
            UseTree::Name(last) => self.note(&then(&last.ident)),
            UseTree::Rename(last) => self.note(&then(&last.ident)),
            UseTree::Glob(_) => self.note(before),
            UseTree::Group(group) => group.items.iter().for_each(|one| self.note_tree(before, one)),
        }
    }
}

impl Visit<'_> for Source {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.note_tree(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.note(&path.segments.iter().map(|part| part.ident.to_string()).collect::<Vec<_>>());
        syn::visit::visit_path(self, path);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        self.nesting += 1;
        syn::visit::visit_item_mod(self, item);
        self.nesting -= 1;
    }
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn sources() -> &'static [Source] {
    static SOURCES: LazyLock<Vec<Source>> = LazyLock::new(read_sources);
    &SOURCES
}

fn read_sources() -> Vec<Source> {
    let files = LAYERS.iter().flat_map(|layer| files(&root().join(layer)));
    let rust = files.filter(|file| file.extension().is_some_and(|ending| ending == "rs"));
    rust.map(|file| Source::read(&root(), &file)).collect()
}

#[test]
fn the_top_folder_shows_the_layers_and_nothing_else() {
    let entries = root().read_dir().unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let expected = LAYERS.into_iter().chain(["lib.rs", "main.rs", "testing.rs"]).map(str::to_owned);
    let visible: BTreeSet<String> = names.filter(|name| !name.starts_with('.')).collect();
    assert_eq!(visible, expected.collect());
}

#[test]
fn imports_point_down() {
    for Source { module, imports, .. } in sources() {
        let allowed: Vec<&str> = LAYERS.into_iter().skip_while(|name| *name != module[0]).collect();
        for import in imports {
            let (module, path) = (module.join("::"), import.join("::"));
            assert!(allowed.contains(&&*import[0]), "{module} imports {path}");
        }
    }
}

#[test]
fn the_parts_of_a_layer_import_each_other_in_no_circle() {
    let sources = sources();
    for parent in LAYERS[1..].iter().map(|layer| vec![*layer]).chain([vec!["api", "graphql"]]) {
        let part = |path: &[String]| {
            let is_inside = path.get(..parent.len())? == parent;
            path.get(parent.len()).filter(|_| is_inside).cloned()
        };
        let mut imports: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for source in sources {
            let Some(own) = part(&source.module) else { continue };
            let others = source.imports.iter().filter_map(|path| part(path));
            imports.entry(own.clone()).or_default().extend(others.filter(|other| *other != own));
        }
        assert!(imports.len() > 1, "{parent:?} was not read");
        // Taking away the parts that import none of the others leaves only circles and their users.
        while let Some(free) = imports
            .iter()
            .find(|(_, used)| used.iter().all(|other| !imports.contains_key(other)))
            .map(|(name, _)| name.clone())
        {
            imports.remove(&free);
        }
        assert!(imports.is_empty(), "there is a circle in {parent:?} among {imports:?}");
    }
}

#[test]
fn apis_run_no_statements_and_the_layers_below_know_no_web_framework() {
    for Source { module, text, .. } in sources() {
        let banned: &[&str] = match &*module[0] {
            "api" => &["sea_orm", "sqlx", ".db.reader", ".db.writer", "Tx::", "Owner::new"],
            "cli" => &["sea_orm", "sqlx"],
            _ => &["actix", "async_graphql"],
        };
        for name in banned {
            assert!(!text.contains(name), "{} uses {name}", module.join("::"));
        }
    }
}

#[test]
fn the_formats_do_no_io_and_are_not_async() {
    let all = files(&root().with_file_name("formats").join("src"));
    // That one is a test.
    for file in all.into_iter().filter(|file| !file.ends_with("fuzz.rs")) {
        let text = std::fs::read_to_string(&file).unwrap();
        for name in ["async ", "std::fs", "std::net", "std::env", "std::process"] {
            assert!(!text.contains(name), "{} uses {name}", file.display());
        }
    }
}
