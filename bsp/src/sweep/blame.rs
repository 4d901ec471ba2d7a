//! Whether a panic is the test's or the driver's, when the two may share a file.
//!
//! The test's functions are those that are on the stack as its board is built. The driver's are at
//! least those that call a bus or a pin. Any other is the test's only if it fails an assertion in
//! the test's file, as a helper that checks a result does.

use std::backtrace::Backtrace;
use std::panic::Location;
use std::path::Path;

use c2xx_sim::internal::StackFrame;

use super::quiet::Caught;

/// The stacks that tell, from the run without a fault. They are read only once there is a panic.
#[derive(Debug, Default)]
pub(super) struct Blame {
    wiring: Vec<Backtrace>,
    calls: Vec<Backtrace>,
}

impl Blame {
    /// A board is being built.
    pub(super) fn note_test(&mut self) {
        self.wiring.push(Backtrace::force_capture());
    }

    /// A bus or a pin is being called.
    pub(super) fn note_driver(&mut self) {
        self.calls.push(Backtrace::force_capture());
    }

    /// `origin` is the call of the sweep.
    pub(super) fn is_the_tests(&self, caught: &Caught, origin: &Location<'_>) -> bool {
        let Some(site) = &caught.site else { return false };
        let is_in_tests_file = site.file == origin.file();
        let frames = StackFrame::users(&site.stack);
        let is_site = |it: &StackFrame| it.line == site.line && it.file.ends_with(&site.file);
        let panicking = frames.iter().position(is_site).and_then(|at| Function::of(&frames[at..]));
        // Without debug information, only the file can tell.
        let Some(panicking) = panicking else { return is_in_tests_file };

        let is_it = |frames: &[StackFrame]| Function::of(frames).as_ref() == Some(&panicking);
        let is_within = |stack: &Backtrace| {
            let frames = StackFrame::users(stack);
            (0..frames.len()).any(|at| is_it(&frames[at..]))
        };
        let is_driver = || self.calls.iter().any(|stack| is_it(&StackFrame::users(stack)));
        self.wiring.iter().any(is_within)
            || is_in_tests_file && caught.is_assertion() && !is_driver()
    }
}

#[derive(PartialEq)]
struct Function<'a> {
    file: &'a Path,
    name: String,
}

impl<'a> Function<'a> {
    /// The named function in which the innermost of `frames` is written. A closure whose name does
    /// not say is taken to be written in the nearest caller in its file.
    fn of(frames: &'a [StackFrame]) -> Option<Self> {
        let file = &frames.first()?.file;
        let mut callers = frames.iter().filter(|frame| frame.file == *file);
        Some(Self { file, name: callers.find_map(|frame| own_name(&frame.function))? })
    }
}

/// A backtrace gives a function with its path or without, and with its type arguments or without.
fn own_name(function: &str) -> Option<String> {
    let mut depth = 0;
    let mut path = function.replace("->", "");
    path.retain(|c| {
        depth += i32::from(c == '<') - i32::from(c == '>');
        depth == 0 && c != '>'
    });
    let is_anonymous = |name: &str| {
        name.is_empty()
            || ["{{closure}}", "{closure#", "{async_block#"].iter().any(|it| name.starts_with(it))
    };
    path.rsplit("::").find(|name| !is_anonymous(name)).map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_has_one_name_however_a_backtrace_spells_it() {
        for spelling in [
            "read",
            "read<bus::I2c<fn() -> u8>>",
            "driver::Sensor<I>::read::{{closure}}",
            "<driver::Sensor<I> as io::Read>::read::<u8>::{closure#0}",
        ] {
            assert_eq!(own_name(spelling).as_deref(), Some("read"), "{spelling}");
        }
        assert_eq!(own_name("{async_block#0}<driver::Sensor>"), None);
    }
}
