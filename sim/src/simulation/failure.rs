//! The text with which a test fails.

use std::fmt::{self, Write};
use std::panic::Location;

use c2xx_text::Plain;

use crate::call_site::CallSite;
use crate::circuit::Circuit;
use crate::circuit::faults::FirstFault;
use crate::time::Cycle;
use crate::trace::{Category, Event};

/// How many events a failure shows.
const LAST_EVENTS: usize = 12;
/// How many notes it shows, however long ago they were.
const LAST_NOTES: usize = 3;

impl Circuit {
    /// When something happened, and in which call.
    fn occasion(&self, at: Cycle, site: Option<&CallSite>) -> String {
        let elapsed = (at - Cycle::ZERO).duration(self.clock);
        let call = site.map(|site| format!(", in the call at {}", site.resolve()));
        format!("at {at} ({elapsed:?}){}", call.unwrap_or_default())
    }

    pub(crate) fn first_fault(&self) -> Option<String> {
        let FirstFault { at, what, site } = self.faults.first.as_ref()?;
        Some(format!("after a fault: {}\n    {}", Plain(what), self.occasion(*at, site.as_ref())))
    }

    /// The report of the fatal diagnostic, if the call under way is to panic with one.
    #[cold]
    pub(super) fn take_failure(&mut self) -> Option<String> {
        let may_panic = !self.diagnostics.is_attempt && !std::thread::panicking();
        let failure = self.diagnostics.failure.take_if(|_| may_panic)?;
        self.diagnostics.failed_with = Some(failure.problem);
        Some(self.failure_report(&failure, failure.caller))
    }

    pub(super) fn failure_report(
        &self,
        cause: &dyn fmt::Display,
        caller: Option<&'static Location<'static>>,
    ) -> String {
        let occasion = self.occasion(self.now, caller.map(CallSite::capture).as_ref());
        let mut report = format!("{cause}\n  {occasion}");
        if self.diagnostics.test_has_ended {
            report.push_str("\n  after the board was dropped or finished, which removes handlers");
        }
        if let Some(fault) = self.first_fault() {
            let _ = write!(report, "\n  {fault}");
        }
        let trace = self.snapshot().without([Category::Problems]);
        let last = trace.last_events(LAST_EVENTS);
        if !last.is_empty() {
            report.push_str("\n  last events:");
        }
        // A bit-banged bus fills the list with accesses, which say less than its parts have.
        let notes = trace.clone().only([Category::Notes]);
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
