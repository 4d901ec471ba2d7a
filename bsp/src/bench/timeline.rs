//! The end of a test, and the page that a failed one leaves behind.

use std::cell::Cell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs, io, thread};

use c2xx_emu::{Plain, Problem, Simulation};

use super::Bench;

/// Keeps the page cheap for tests that panic on purpose.
const EVENTS: usize = 20_000;
/// A test that catches many panics writes its last file again and again, rather than fill the disk.
const FILES_A_TEST: u32 = 8;
const CAUTIONS_SHOWN: usize = 5;

/// Ends the simulation when the last board on it goes.
pub(crate) struct Timeline {
    pub(super) simulation: Simulation,
    saves_on_failure: AtomicBool,
}

impl Timeline {
    pub(super) fn new(simulation: Simulation) -> Self {
        Self { simulation, saves_on_failure: AtomicBool::new(true) }
    }
}

impl Drop for Timeline {
    fn drop(&mut self) {
        // Finishing can itself fail the test, and then only a destructor still runs.
        let _witness = self.saves_on_failure.get_mut().then(|| PostMortem(&self.simulation));
        self.simulation.finish();
    }
}

/// Failed tests.
impl Bench {
    /// Chooses whether a failure leaves advice and a page behind, for every board of the timeline.
    ///
    /// By default, a board that is dropped by a panic saves its last 20,000 or so events as
    /// `target/c2xx/BINARY/TEST.html`, and prints the path among the test's output.
    ///
    /// A test that fails by returning `Err` drops its board as one that passes does, so it gets
    /// only the advice. Set the environment variable `C2XX_TIMELINES` to `all` to have every board
    /// save its page, or to `off` for none.
    pub fn save_timeline_on_failure(&self, save: bool) {
        self.timeline.saves_on_failure.store(save, Ordering::Relaxed);
    }
}

/// Gives advice, and saves the timeline if it is dropped by a panic.
struct PostMortem<'a>(&'a Simulation);

impl Drop for PostMortem<'_> {
    fn drop(&mut self) {
        static PAGES: LazyLock<Option<OsString>> = LazyLock::new(|| env::var_os("C2XX_TIMELINES"));

        advise(self.0);
        let is_wanted = match &*PAGES {
            Some(pages) if pages == "off" => false,
            Some(pages) if pages == "all" => true,
            _ => thread::panicking(),
        };
        match if is_wanted { save(self.0) } else { Ok(None) } {
            Ok(Some(path)) => eprintln!("timeline: {}", Plain(&path.to_string_lossy())),
            Ok(None) => {}
            Err(error) => eprintln!("the timeline could not be saved: {error}"),
        }
    }
}

/// A caution fails nothing, but it is often why an `unwrap`, a `?` or an assertion did.
///
/// The test harness captures `eprintln!` and shows it only if the test fails, which a board
/// without a panic cannot know.
fn advise(simulation: &Simulation) {
    let has_panicked = thread::panicking();
    let is_test = || env::current_exe().is_ok_and(|program| lies_in(&program, "deps"));
    let cautions = simulation.diagnostics().into_iter().filter(|it| it.problem == Problem::Caution);
    let cautions = simulation.untraced_cautions().into_iter().chain(cautions);
    for caution in cautions.take(CAUTIONS_SHOWN).filter(|_| has_panicked || is_test()) {
        eprintln!("noted at {}: {caution}", caution.at);
    }
    // The failure of a call has shown them already.
    if has_panicked && simulation.failed_with().is_none() {
        simulation.unfinished_transactions().iter().for_each(|line| eprintln!("{line}"));
    }
    if has_panicked
        && let Some(problem) = simulation.failed_with().filter(|&it| it != Problem::Hang)
    {
        eprintln!("to carry on past this: `board.allow(Problem::{problem:?})`");
    }
}

fn lies_in(program: &Path, folder: &str) -> bool {
    program.parent().is_some_and(|parent| parent.ends_with(folder))
}

/// Saves nothing for a program that was not built by Cargo here, such as an installed one.
fn save(simulation: &Simulation) -> io::Result<Option<PathBuf>> {
    thread_local!(static SAVED: Cell<u32> = const { Cell::new(0) });

    let program = env::current_exe()?;
    let Some(target) = target_directory(&program) else { return Ok(None) };
    let thread = thread::current();
    let test = thread.name().unwrap_or("unnamed");
    let count = SAVED.with(|saved| (saved.get() + 1).min(FILES_A_TEST));
    SAVED.set(count);
    let suffix = if count == 1 { String::new() } else { format!("-{count}") };

    let directory = target.join("c2xx").join(file_name(&binary_name(&program)));
    fs::create_dir_all(&directory)?;
    let path = directory.join(format!("{}{suffix}.html", file_name(test)));
    simulation.trace().newest(EVENTS).titled(test).save(&path)?;
    Ok(Some(path))
}

/// Cargo puts a test in `TARGET/PROFILE/deps`, but rustdoc puts one among the temporary files.
fn target_directory(program: &Path) -> Option<PathBuf> {
    if lies_in(program, "deps") || lies_in(program, "examples") {
        return program.ancestors().nth(3).map(Path::to_owned);
    }
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR")?);
    let nearest = || package.ancestors().map(|it| it.join("target")).find(|it| it.is_dir());
    env::var_os("CARGO_TARGET_DIR").map(PathBuf::from).or_else(nearest)
}

/// Without the hash that Cargo adds, so that a rebuilt test replaces its old page.
fn binary_name(program: &Path) -> String {
    let stem = program.file_stem().unwrap_or_default().to_string_lossy();
    match stem.rsplit_once('-') {
        Some((name, hash)) if hash.len() == 16 => name.to_owned(),
        _ => stem.into_owned(),
    }
}

/// The end of `name`, in characters that every file system takes.
fn file_name(name: &str) -> String {
    const LONGEST: usize = 150;
    let safe = |c: char| if c.is_alphanumeric() || matches!(c, '.' | '-') { c } else { '_' };
    let name: String = name.replace("::", ".").chars().map(safe).collect();
    name[name.ceil_char_boundary(name.len().saturating_sub(LONGEST))..].to_owned()
}
