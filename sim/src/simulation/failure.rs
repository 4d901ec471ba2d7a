//! The text with which a test fails.

use std::fmt::{self, Write};
use std::mem;
use std::panic::Location;

use c2xx_text::Plain;

use crate::call_site::{CallSite, callers};
use crate::circuit::Circuit;
use crate::circuit::faults::FirstFault;
use crate::diagnostic::{Failure, Problem};
use crate::time::Cycle;
use crate::trace::{Category, Event};
use crate::world::{ChipModel, World};

/// How many events a failure shows.
const LAST_EVENTS: usize = 12;
/// How many notes it shows, however long ago they were.
const LAST_NOTES: usize = 3;
/// How many of the cautions that are not in the trace it repeats.
const LAST_CAUTIONS: usize = 3;
/// How many callers it shows of a call that is in a loop.
const CALLERS: usize = 4;

impl<C: ChipModel> World<C> {
    /// The report of the fatal diagnostic, if the call under way is to panic with one.
    #[cold]
    pub(super) fn take_fatal(&mut self) -> Option<String> {
        let diagnostics = &mut self.circuit.diagnostics;
        let may_panic = !diagnostics.is_attempt && !std::thread::panicking();
        let fatal = diagnostics.fatal.take_if(|_| may_panic)?;
        diagnostics.failed_with = Some(fatal.problem);
        Some(self.fail(Some(fatal.problem), &fatal, fatal.caller))
    }

    /// Notes that the call at `caller` fails, and returns what it is to panic with.
    pub(super) fn fail(
        &mut self,
        problem: Option<Problem>,
        cause: &dyn fmt::Display,
        caller: Option<&'static Location<'static>>,
    ) -> String {
        let place = caller.map(|caller| CallSite::capture(caller).resolve());
        let is_in_loop = mem::take(&mut self.budget.ran_out_in_loop);
        let mut details = if is_in_loop { called_from(place.as_deref()) } else { String::new() };
        for transaction in self.parts.unfinished_transactions(&self.circuit) {
            details.extend(["\n  ", &transaction]);
        }
        let report = self.circuit.failure_report(cause, place.as_deref(), &details);
        let is_over_budget = self.is_over_budget();
        self.circuit.diagnostics.last_failure =
            Some(Failure { problem, place, is_over_budget, report: report.clone() });
        report
    }
}

/// The lines that lead to the call at `place`. A driver's loop is seldom in the function that calls the bus.
pub(super) fn called_from(place: Option<&str>) -> String {
    let mut lines = callers();
    lines.dedup();
    let outer = lines.iter().filter(|line| Some(line.as_str()) != place).take(CALLERS);
    outer.flat_map(|line| ["\n    called from ", line]).collect()
}

impl Circuit {
    /// When something happened, and in the call at which place.
    pub(super) fn occasion(&self, at: Cycle, place: Option<&str>) -> String {
        let elapsed = (at - Cycle::ZERO).duration(self.clock);
        let call = place.map(|place| format!(", in the call at {place}"));
        format!("at {at} ({elapsed:?}){}", call.unwrap_or_default())
    }

    pub(crate) fn first_fault(&self) -> Option<String> {
        let FirstFault { at, what, site } = self.faults.first.as_ref()?;
        let occasion = self.occasion(*at, site.as_ref().map(CallSite::resolve).as_deref());
        Some(format!("after a fault: {}\n    {occasion}", Plain(what)))
    }

    /// A line for each thing that may have led to a failure.
    pub(super) fn earlier_causes(&self) -> String {
        let mut report = String::new();
        if self.diagnostics.test_has_ended {
            report.push_str("\n  after the board was dropped or finished, which removes handlers");
        }
        if let Some(fault) = self.first_fault() {
            let _ = write!(report, "\n  {fault}");
        }
        let cautions = &self.diagnostics.untraced;
        for caution in &cautions[cautions.len().saturating_sub(LAST_CAUTIONS)..] {
            let _ = write!(report, "\n  after {caution}");
        }
        report
    }

    fn failure_report(
        &self,
        cause: &dyn fmt::Display,
        place: Option<&str>,
        details: &str,
    ) -> String {
        let occasion = self.occasion(self.now, place);
        let mut report = format!("{cause}\n  {occasion}{details}{}", self.earlier_causes());
        let trace = self.snapshot().without([Category::Problems]);
        let last = trace.last_events(LAST_EVENTS);
        if !last.is_empty() {
            report.push_str("\n  last events:");
        }
        // A bit-banged bus fills the list with accesses, which say less than its parts have.
        let notes = trace
            .clone()
            .without(Category::ALL.iter().copied().filter(|&it| it != Category::Notes));
        let notes = notes.last_events(LAST_NOTES);
        let earlier: Vec<_> = notes.iter().filter(|note| !last.contains(note)).collect();
        let line = |event: &Event<'_>| format!("\n  {:>10}  {event}", event.at.0);
        report.extend(earlier.iter().copied().map(line));
        if !earlier.is_empty() {
            let _ = write!(report, "\n  {:>10}", "...");
        }
        report.extend(last.iter().map(line));
        report
    }
}
