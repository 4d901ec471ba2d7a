//! What is said of firmware that is using up its time budget.

use std::io::{self, Write};
use std::{fmt, thread};

use c2xx_text::Plain;

use super::failure::called_from;
use crate::call_site::CallSite;
use crate::diagnostic::Problem;
use crate::time::Cycle;
use crate::trace::Source;
use crate::world::{ChipModel, World};

const IN_A_LOOP: &str = "in a loop that keeps making this call";

impl<C: ChipModel> World<C> {
    /// Reports a hang if the budget has run out, and otherwise passes any checkpoint that is due.
    ///
    /// Firmware is `doing` something, such as "in a delay". If it last got anything done only a short
    /// while ago, that is not what holds it up: the driver's loop around the call is. With no
    /// `last_progress`, no loop is blamed.
    #[cold]
    pub fn review_budget(
        &mut self,
        source: Source,
        doing: fmt::Arguments<'_>,
        last_progress: Option<Cycle>,
    ) {
        let now = self.circuit.now;
        let is_loop = last_progress.is_some_and(|at| self.budget.is_brief(now - at, now));
        let doing: &dyn fmt::Display = if is_loop { &IN_A_LOOP } else { &doing };
        if self.is_over_budget() {
            self.budget.ran_out_in_loop = is_loop;
            let allowance = self.budget.allowance.duration(self.circuit.clock);
            let message = format_args!(
                "the budget of {allowance:?} of virtual time ran out {doing}; `set_time_budget` raises it"
            );
            self.circuit.report(source, Problem::Hang, message);
        } else if self.is_budget_due() && self.budget.pass_checkpoint(now) {
            // The test harness would hold back `eprintln!` until the test is over.
            let _ = io::stderr().write_all(self.long_run_notice(doing).as_bytes());
        }
    }

    /// Reports a hang: firmware is `doing` something that no event will ever end.
    #[cold]
    pub fn report_endless(&mut self, source: Source, doing: fmt::Arguments<'_>) {
        let message = format_args!("{doing}, but nothing is left that could end that");
        self.circuit.report(source, Problem::Hang, message);
    }

    fn long_run_notice(&self, doing: &dyn fmt::Display) -> String {
        let Self { circuit, budget, .. } = self;
        let [spent, allowance] =
            [budget.spent(circuit.now), budget.allowance].map(|it| it.duration(circuit.clock));
        let place = circuit.diagnostics.caller.map(|it| CallSite::capture(it).resolve());
        format!(
            "c2xx: {} may be hung: {spent:.1?} of its budget of {allowance:?} of virtual time has gone, \
             lately {doing}\n  {}{}{}\n  it fails when the budget runs out; `set_time_budget` makes that sooner\n",
            Plain(thread::current().name().unwrap_or("a thread")),
            circuit.occasion(circuit.now, place.as_deref()),
            called_from(place.as_deref()),
            circuit.earlier_causes(),
        )
    }
}
