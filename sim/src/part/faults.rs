//! What a part needs to break a board on purpose.

use std::fmt;

use super::{Context, Lead};

/// Faults.
impl Context<'_> {
    /// Says in the trace that a fault strikes now. A later failure recalls the first.
    pub fn note_fault(&mut self, what: impl fmt::Display) {
        self.circuit.note_fault(what.to_string(), None);
    }

    /// Holds the net of `lead` at a level whatever drives it, or with `None` lets it go.
    pub fn force(&mut self, lead: Lead, high: Option<bool>) {
        self.circuit.force(self.circuit.net_of(self.socket.lead(lead)), high);
    }

    /// Makes the net of `lead` show the opposite of what drives it, or ends that.
    pub fn invert(&mut self, lead: Lead, inverted: bool) {
        self.circuit.invert(self.circuit.net_of(self.socket.lead(lead)), inverted);
    }

    /// Whether the test has [planned](crate::SimulationOf::plan_refusal) that the part shall refuse `what`.
    /// Ask wherever its protocol has a way to say no, such as I2C's NACK.
    pub fn must_refuse(&mut self, what: impl fmt::Display) -> bool {
        let (now, faults) = (self.circuit.now, &mut self.circuit.faults);
        faults.offers += 1;
        let planned = faults.refusals.len();
        faults.refusals.retain_mut(|(from, to_pass)| {
            now < *from || to_pass.checked_sub(1).map(|fewer| *to_pass = fewer).is_some()
        });
        let refuses = faults.refusals.len() < planned;
        if refuses {
            let part = self.circuit.trace.names.source(self.socket.source);
            self.circuit.note_fault(format!("{part} refuses {what}"), None);
        }
        refuses
    }
}
