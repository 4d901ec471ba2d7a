//! The line of the driver or the test that a message should name.

use std::backtrace::Backtrace;
use std::collections::BTreeMap;
use std::panic::Location;
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

/// The line of the driver or the test from which a call came, whatever lies in between.
///
/// `#[track_caller]` does not reach through a future, a destructor or another crate's adapter. Then
/// only the stack can tell, which is cheap to capture and slow to read.
#[derive(Debug)]
pub struct CallSite {
    tracked: &'static Location<'static>,
    stack: Option<Backtrace>,
}

impl CallSite {
    /// That of this call.
    #[track_caller]
    pub fn here() -> Self {
        Self::capture(Location::caller())
    }

    pub(crate) fn capture(tracked: &'static Location<'static>) -> Self {
        let in_between = is_ours(tracked) || is_adapter(Path::new(tracked.file()));
        Self { tracked, stack: in_between.then(Backtrace::force_capture) }
    }

    /// `file:line`. Without debug information, the best that is known may be a line of ours.
    pub(crate) fn resolve(&self) -> String {
        let on_stack = self.stack.as_ref().and_then(|stack| {
            let top = running_package().and_then(|it| workspace_of(&it, &read_manifest));
            first_foreign(&stack.to_string(), top.as_deref())
        });
        on_stack.unwrap_or_else(|| format!("{}:{}", self.tracked.file(), self.tracked.line()))
    }
}

/// The text of a backtrace is the only view of its frames that stable Rust has.
///
/// A file is spelt as the compiler would spell it: from the `top` of the workspace, if it lies within.
fn first_foreign(stack: &str, top: Option<&Path>) -> Option<String> {
    stack.lines().find_map(|frame| {
        let (place, _column) = frame.trim_start().strip_prefix("at ")?.rsplit_once(':')?;
        let (file, line) = place.rsplit_once(':')?;
        let whole = path::absolute(file).ok()?;
        if !file.ends_with(".rs")
            || is_adapter(&whole)
            || is_one_of_ours(&whole, siblings(), &is_marked)
        {
            return None;
        }
        let shown = top.and_then(|top| whole.strip_prefix(top).ok()).unwrap_or(&whole);
        Some(format!("{}:{line}", shown.display()))
    })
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

/// Cargo starts a test in its package's folder, and names that too, in case the test moves.
fn running_package() -> Option<PathBuf> {
    env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).or_else(|| env::current_dir().ok())
}

/// The top of the workspace of the package in or above `folder`, found as Cargo finds it.
fn workspace_of(folder: &Path, read: &dyn Fn(&Path) -> Option<String>) -> Option<PathBuf> {
    let mut manifests = folder.ancestors().filter_map(|it| Some((it, read(it)?))).peekable();
    let (package, _) = *manifests.peek()?;
    let top = manifests.find(|(top, manifest)| {
        let lists_package = |key| {
            let list = setting(manifest, "workspace", key).unwrap_or_default();
            list.split(['"', '\'']).skip(1).step_by(2).any(|it| package.starts_with(top.join(it)))
        };
        lines(manifest).any(|line| line.starts_with("[workspace"))
            && (lists_package("members") || !lists_package("exclude"))
    });
    Some(top.map_or(package, |(top, _)| top).to_owned())
}

fn read_manifest(folder: &Path) -> Option<String> {
    fs::read_to_string(folder.join("Cargo.toml")).ok()
}

/// The text of a value. This reads manifests as people write them, since a parser for all of TOML
/// would lengthen every driver's first build.
fn setting(manifest: &str, table: &str, key: &str) -> Option<String> {
    let header = format!("[{table}]");
    let after_header = lines(manifest).skip_while(|line| *line != header).skip(1);
    let mut body = after_header.take_while(|line| !line.starts_with('['));
    let first = body.find_map(|line| line.strip_prefix(key)?.trim_start().strip_prefix('='))?;
    let mut value = first.trim_start().to_owned();
    while value.starts_with('[') && !value.ends_with(']') {
        value += body.next()?;
    }
    Some(value)
}

/// Without comments and indentation.
fn lines(manifest: &str) -> impl Iterator<Item = &str> {
    manifest.lines().map(|line| line.split('#').next().unwrap_or_default().trim())
}

/// Code that only passes a driver's calls on: the traits' crates, and the standard library.
fn is_adapter(file: &Path) -> bool {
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
    fn frames_of_ours_and_of_adapters_are_passed_over() {
        let stack = format!(
            "0: a\n at {}/src/lib.rs:1:1\n\
             1: b\n at /rustc/5980/library/core/src/future/future.rs:2:2\n\
             2: c\n at /registry/src/index/embedded-hal-bus-0.3.0/src/spi/shared.rs:3:3\n\
             3: no_debug_information\n\
             4: d\n at /drivers/hal/src/lib.rs:4:4\n",
            env!("CARGO_MANIFEST_DIR")
        );
        assert_eq!(first_foreign(&stack, None).as_deref(), Some("/drivers/hal/src/lib.rs:4"));
    }

    #[test]
    fn a_frame_is_spelt_from_the_top_of_the_workspace_if_it_lies_within() {
        // A backtrace spells a file from the working directory, which is the package's folder.
        let package = env::current_dir().unwrap();
        let spelt = |top: &Path| first_foreign("0: a\n at ./tests/it.rs:7:1\n", Some(top)).unwrap();
        let line = Path::new("tests").join("it.rs:7");

        assert_eq!(Path::new(&spelt(&package)), line);
        let from_above = Path::new(package.file_name().unwrap()).join(&line);
        assert_eq!(Path::new(&spelt(package.parent().unwrap())), from_above);
        assert_eq!(Path::new(&spelt(&package.join("elsewhere"))), package.join(&line));
    }

    #[test]
    fn the_workspace_is_the_one_that_cargo_would_find() {
        let read = |folder: &Path| {
            let manifest = match folder.to_str()? {
                "/all" => {
                    "[workspace] # Ours.\n\
                     members = ['drivers/*', 'old/kept']\n\
                     exclude = [\n  # It's gone.\n  \"old\",\n]\n\
                     [package]\nexclude = ['drivers']"
                }
                "/all/nested" => "[package]\n[workspace.dependencies]",
                "/all/drivers/a" | "/all/old/b" | "/all/old/kept" | "/alone" | "/alone/inner" => {
                    "[package]\nversion.workspace = true\n# [workspace]"
                }
                _ => return None,
            };
            Some(manifest.to_owned())
        };
        for (folder, top) in [
            ("/all", Some("/all")),
            ("/all/drivers/a", Some("/all")),
            ("/all/nested", Some("/all/nested")),
            ("/all/old/b", Some("/all/old/b")),
            ("/all/old/kept", Some("/all")),
            ("/alone/inner", Some("/alone/inner")),
            ("/alone/tests", Some("/alone")),
            ("/nowhere", None),
        ] {
            assert_eq!(workspace_of(Path::new(folder), &read), top.map(PathBuf::from), "{folder}");
        }
    }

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
