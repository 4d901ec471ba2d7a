//! Which source files only pass a call on: those of c2xx, of the traits' crates and of the standard library.

use std::collections::BTreeMap;
use std::panic::Location;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::manifest::{read_manifest, setting};

/// `file` must be absolute.
pub(super) fn is_users(file: &Path) -> bool {
    !is_adapter(file) && !is_one_of_ours(file, siblings(), &is_marked)
}

/// Whether `location` is in a library of c2xx, and so not what a message should name.
pub(crate) fn is_ours(location: &Location<'_>) -> bool {
    // The compiler may have spelt both files from the top of the workspace.
    let src = Path::new(file!()).ancestors().find(|folder| folder.ends_with("src"));
    let siblings = src.and_then(|src| src.ancestors().nth(2));
    siblings.is_some_and(|it| is_one_of_ours(Path::new(location.file()), it, &is_marked))
}

/// The folder that holds this crate and its siblings, in a checkout or as a registry unpacks them.
fn siblings() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.parent().unwrap_or(own)
}

/// A registry's folders are known by name, because the sources may be absent where the tests run.
fn is_one_of_ours(file: &Path, siblings: &Path, is_marked: &dyn Fn(&str) -> bool) -> bool {
    let mut folders =
        file.strip_prefix(siblings).into_iter().flatten().filter_map(|it| it.to_str());
    let name = folders.next().unwrap_or_default();
    folders.next() == Some("src") && (name.starts_with("c2xx-") || is_marked(name))
}

/// Whether the package in the sibling folder `name` says that it is one of our libraries.
fn is_marked(name: &str) -> bool {
    // A sweep asks at every fault, and a part may ask at every edge.
    static KNOWN: Mutex<BTreeMap<String, bool>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.get(name).copied().unwrap_or_else(|| {
        let marked = read_manifest(&siblings().join(name)).is_some_and(|it| has_marker(&it));
        known.insert(name.to_owned(), marked);
        marked
    })
}

fn has_marker(manifest: &str) -> bool {
    setting(manifest, "package.metadata.c2xx", "skip-in-call-sites").is_some_and(|it| it == "true")
}

/// Code that only passes a driver's calls on: the traits' crates, and the standard library.
pub(super) fn is_adapter(file: &Path) -> bool {
    const TRAITS: [&str; 4] =
        ["embedded-hal-", "embedded-io-", "critical-section-", "embassy-time-"];
    let has = |wanted: &dyn Fn(&str) -> bool| file.iter().filter_map(|it| it.to_str()).any(wanted);
    has(&|folder| matches!(folder, "rustc" | "rustlib"))
        || has(&|folder| folder == "registry")
            && has(&|folder| TRAITS.iter().any(|name| folder.starts_with(name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_ours_if_it_is_in_the_src_of_a_marked_sibling() {
        let is_ours = |file| is_one_of_ours(Path::new(file), Path::new("/us"), &|it| it == "new");
        assert!(is_ours("/us/new/src/deep/file.rs"));
        assert!(!is_ours("/us/new/examples/file.rs"));
        assert!(!is_ours("/us/unmarked/src/lib.rs"));
        assert!(!is_ours("/them/new/src/lib.rs"));
    }

    #[test]
    fn a_registrys_folder_of_ours_is_known_without_its_manifest() {
        let file = Path::new("/index/c2xx-new-0.1.0/src/lib.rs");
        assert!(is_one_of_ours(file, Path::new("/index"), &|_| panic!("the disk was read")));
    }

    #[test]
    fn the_marker_counts_only_where_it_is_set() {
        assert!(has_marker("[package.metadata.c2xx]\n# Why.\nskip-in-call-sites = true\n"));
        assert!(!has_marker("[package.metadata.c2xx]\nskip-in-call-sites = false\n"));
        assert!(!has_marker("[package.metadata.c2xx]\n# skip-in-call-sites = true\n"));
        assert!(!has_marker("[package.metadata.c2xx]\n[features]\nskip-in-call-sites = true\n"));
    }

    #[test]
    fn this_crate_is_ours_and_an_absent_one_is_not() {
        assert!(is_ours(Location::caller()));
        assert!(!is_marked("absent"));
    }
}
