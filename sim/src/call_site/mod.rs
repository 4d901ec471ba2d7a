//! The line of the driver or the test that a message should name.

mod manifest;
mod ours;

use std::backtrace::Backtrace;
use std::panic::Location;
use std::path::{self, Path, PathBuf};

pub(crate) use ours::is_ours;

use ours::{is_adapter, is_users};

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
    pub fn resolve(&self) -> String {
        let on_stack = self.stack.as_ref().and_then(|stack| {
            first_users_line(&stack.to_string(), manifest::workspace().as_deref())
        });
        on_stack.unwrap_or_else(|| format!("{}:{}", self.tracked.file(), self.tracked.line()))
    }
}

/// A function on the stack, and where in it the call is.
#[derive(Debug)]
pub struct StackFrame {
    /// As the debug information has it, which may be without its path.
    pub function: String,
    /// Absolute.
    pub file: PathBuf,
    pub line: u32,
    pub column: u32,
}

impl StackFrame {
    /// The frames of the test and the driver, innermost first. Without debug information there are none.
    pub fn users(stack: &Backtrace) -> Vec<Self> {
        users_frames(&stack.to_string()).collect()
    }
}

/// The text of a backtrace is the only view of its frames that stable Rust has.
fn users_frames(stack: &str) -> impl Iterator<Item = StackFrame> {
    let lines = stack.lines().map(str::trim_start);
    lines.clone().zip(lines.skip(1)).filter_map(|(function, place)| {
        let (place, column) = place.strip_prefix("at ")?.rsplit_once(':')?;
        let (file, line) = place.rsplit_once(':').filter(|(file, _)| file.ends_with(".rs"))?;
        let file = path::absolute(file).ok().filter(|file| is_users(file))?;
        let function = function.split_once(": ").map_or(function, |(_number, name)| name);
        let (line, column) = (line.parse().ok()?, column.parse().ok()?);
        Some(StackFrame { function: function.to_owned(), file, line, column })
    })
}

/// A file is spelt as the compiler would spell it: from the `top` of the workspace, if it lies within.
fn users_lines(stack: &str, top: Option<&Path>) -> impl Iterator<Item = String> {
    users_frames(stack).map(move |StackFrame { file, line, .. }| {
        let shown = top.and_then(|top| file.strip_prefix(top).ok()).unwrap_or(&file);
        format!("{}:{line}", shown.display())
    })
}

fn first_users_line(stack: &str, top: Option<&Path>) -> Option<String> {
    users_lines(stack, top).next()
}

/// The lines of the driver and the test that are on the stack now, innermost first.
pub(crate) fn callers() -> Vec<String> {
    users_lines(&Backtrace::force_capture().to_string(), manifest::workspace().as_deref()).collect()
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
        assert_eq!(first_users_line(&stack, None).as_deref(), Some("/drivers/hal/src/lib.rs:4"));
    }

    #[test]
    fn a_frame_is_spelt_from_the_top_of_the_workspace_if_it_lies_within() {
        // A backtrace spells a file from the working directory, which is the package's folder.
        let package = std::env::current_dir().unwrap();
        let spelt =
            |top: &Path| first_users_line("0: a\n at ./tests/it.rs:7:1\n", Some(top)).unwrap();
        let line = Path::new("tests").join("it.rs:7");

        assert_eq!(Path::new(&spelt(&package)), line);
        let from_above = Path::new(package.file_name().unwrap()).join(&line);
        assert_eq!(Path::new(&spelt(package.parent().unwrap())), from_above);
        assert_eq!(Path::new(&spelt(&package.join("elsewhere"))), package.join(&line));
    }
}
