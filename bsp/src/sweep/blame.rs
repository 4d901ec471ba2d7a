//! Whether a panic is the test's or the driver's, when the two may share a file.
//!
//! The test's functions are those that are on the stack as its board is built. The driver's are at
//! least those that call a bus or a pin. Any other is the test's only if it fails an assertion in
//! the test's file, as a helper that checks a result does.

use std::backtrace::Backtrace;
use std::fs;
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

    /// `origin` is the call of the sweep, and `trial` has the call that failed in the run that panicked.
    pub(super) fn is_the_tests(
        &self,
        caught: &Caught,
        origin: &Location<'_>,
        trial: &Self,
    ) -> bool {
        let Some(site) = &caught.site else { return false };
        let is_in_tests_file = site.file == origin.file();
        let frames = StackFrame::users(&site.stack);
        let is_site = |it: &StackFrame| it.line == site.line && it.file.ends_with(&site.file);
        let frames = &frames[frames.iter().position(is_site).unwrap_or(frames.len())..];
        // Without debug information, only the file can tell.
        let Some(panicking) = Function::of(frames) else { return is_in_tests_file };

        let is_it = |frames: &[StackFrame]| Function::of(frames).as_ref() == Some(&panicking);
        // Names may come without their paths, and then only its caller tells `Rig::new` from `Led::new`.
        let is_same_call =
            |other: &[StackFrame]| is_closure(&frames[0]) || caller(frames) == caller(other);
        let is_within = |stack: &Backtrace| {
            let frames = StackFrame::users(stack);
            (0..frames.len()).any(|at| is_it(&frames[at..]) && is_same_call(&frames[at..]))
        };
        let mut calls = self.calls.iter().chain(&trial.calls);
        self.wiring.iter().any(is_within)
            || is_in_tests_file
                && is_assertion(&frames[0])
                && !calls.any(|stack| is_it(&StackFrame::users(stack)))
    }
}

fn caller(frames: &[StackFrame]) -> Option<(u32, u32)> {
    frames.get(1).map(|frame| (frame.line, frame.column))
}

fn is_closure(frame: &StackFrame) -> bool {
    frame.function.contains('{')
}

/// Once an assertion has a message of its own, only the source tells it from any other panic.
fn is_assertion(frame: &StackFrame) -> bool {
    let source = fs::read_to_string(&frame.file).unwrap_or_default();
    let line = source.lines().nth(frame.line.saturating_sub(1) as usize).unwrap_or_default();
    let call = line.chars().skip(frame.column.saturating_sub(1) as usize);
    call.take_while(|&c| c != '(').collect::<String>().contains("assert")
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
