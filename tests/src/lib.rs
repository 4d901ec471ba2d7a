//! What the test binaries share, and the documentation's examples as doctests.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

/// The message with which `test` fails, with line numbers taken out so that it can be a snapshot.
///
/// # Panics
/// If it does not fail.
#[track_caller]
pub fn failure_of<R>(test: impl FnOnce() -> R) -> String {
    portable(&exact_failure_of(test))
}

/// Runs `test`, which must fail.
///
/// # Panics
/// Unless it does so with a message that contains `expected`.
#[track_caller]
pub fn assert_fails<R>(expected: &str, test: impl FnOnce() -> R) {
    let message = failure_of(test);
    assert!(message.contains(expected), "expected {expected:?} in:\n{message}");
}

/// As [`failure_of`], word for word.
///
/// # Panics
/// If it does not fail.
#[track_caller]
pub fn exact_failure_of<R>(test: impl FnOnce() -> R) -> String {
    let Err(payload) = catch_unwind(AssertUnwindSafe(test)) else {
        panic!("this was expected to fail")
    };
    let message = payload
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(payload.downcast_ref::<&str>().copied());
    message.expect("a failure is text").to_owned()
}

/// `text` without line numbers, and with the files of published crates named from their own folder.
pub fn portable(text: &str) -> String {
    let words = text.split(' ').map(|word| {
        // Windows has backslashes in its paths.
        let word = if word.contains(".rs:") { word.replace('\\', "/") } else { word.to_owned() };
        let published =
            word.split_once("/registry/src/").and_then(|(_, rest)| rest.split_once('/'));
        published.map_or(&*word, |(_index, file)| file).to_owned()
    });
    let text = words.collect::<Vec<_>>().join(" ");
    let mut pieces = text.split(".rs:");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        text + ".rs:LINE" + piece.trim_start_matches(|c: char| c.is_ascii_digit())
    })
}

/// The path of a recording of real hardware, in the folder that `C2XX_CAPTURES` names. A relative
/// folder is taken from the top of the repository.
///
/// # Panics
/// If the variable is not set or the file is not there, so that no test passes without it.
#[track_caller]
pub fn capture(name: &str) -> PathBuf {
    let folder = std::env::var_os("C2XX_CAPTURES").filter(|folder| !folder.is_empty());
    let folder = folder.expect("set C2XX_CAPTURES to the folder of recordings");
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder).join(name);
    assert!(path.exists(), "there is no recording {}", path.display());
    path
}

macro_rules! pages {
    ($($module:ident = $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $module {}
    )*};
}

pages! {
    readme = "README.md",
    crates = "docs/crates.md",
    boards = "docs/boards.md",
    generic_board = "docs/generic-board.md",
    cpu = "docs/cpu.md",
    traces = "docs/traces.md",
    hal = "docs/hal.md",
    samples = "docs/samples.md",
    from_mock = "docs/from-mock.md",
    parts = "docs/parts.md",
    writing_parts = "docs/writing-parts.md",
    diagnostics = "docs/diagnostics.md",
    faults = "docs/faults.md",
    assembler = "docs/assembler.md",
    porting = "docs/porting.md",
    board_files = "docs/board-files.md",
    versa_filter = "docs/versa-filter.md",
}

/// As `insta::assert_snapshot!`, for a body that is compiled once for each board, and must give one result.
#[macro_export]
macro_rules! assert_shared_snapshot {
    ($name:literal, $value:expr) => {
        insta::with_settings!({ prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!($name, $value);
        })
    };
}
