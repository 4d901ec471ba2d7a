use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)
}

/// The code in and under `path`, without comments.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// For each top-level module of the crate in `name`, the others that it names.
fn imports(name: &str) -> BTreeMap<String, BTreeSet<String>> {
    let paths = fs::read_dir(folder(name).join("src")).unwrap().map(|entry| entry.unwrap().path());
    let modules = paths.filter(|path| !path.ends_with("lib.rs")).map(|path| {
        let (module, code) = (path.file_stem().unwrap().to_str().unwrap().to_owned(), code(&path));
        let first_word = |path: &str| path.split([':', ';', ' ']).next().unwrap().to_owned();
        let used =
            code.split("crate::").skip(1).map(first_word).filter(|it| *it != module).collect();
        (module, used)
    });
    modules.collect()
}

#[test]
fn imports_run_one_way_between_top_level_modules() {
    for name in ["sim", "emu"] {
        let (mut left, mut settled) = (imports(name), BTreeSet::new());
        assert!(left.values().any(|used| !used.is_empty()));
        while let Some((module, _)) = left.iter().find(|(_, used)| used.is_subset(&settled)) {
            let module = module.clone();
            left.remove(&module);
            settled.insert(module);
        }
        assert!(left.is_empty(), "in {name}, these use a cycle or a re-export: {left:#?}");
    }
}

#[test]
fn the_simulator_and_the_parts_depend_on_no_chip_model() {
    for (name, allowed) in [("sim", &["c2xx-pac", "c2xx-text"][..]), ("parts", &["c2xx-sim"])] {
        let manifest = fs::read_to_string(folder(name).join("Cargo.toml")).unwrap();
        let lines = manifest.lines().skip_while(|line| *line != "[dependencies]").skip(1);
        let names =
            lines.take_while(|it| !it.starts_with('[')).flat_map(|it| it.split(['.', ' ']).next());
        assert_eq!(Vec::from_iter(names.filter(|name| name.starts_with("c2xx"))), allowed);
    }
}
