//! The faults that a test has planned, and the first that struck.

use super::Circuit;
use crate::call_site::CallSite;
use crate::ids::Net;
use crate::time::Cycle;
use crate::trace::{Source, TextKind};

#[derive(Debug, Default)]
pub(crate) struct Faults {
    /// The first that struck, which every later failure mentions.
    pub(crate) first: Option<FirstFault>,
    /// How often a part has asked whether to refuse.
    pub(crate) offers: u64,
    /// For each planned refusal, when its count begins and how many offers are still to pass.
    pub(crate) refusals: Vec<(Cycle, u64)>,
    /// The last part that answered to an address: when, and on which net.
    pub(crate) last_answer: Option<(Cycle, Net, Source)>,
}

#[derive(Debug)]
pub(crate) struct FirstFault {
    pub(crate) at: Cycle,
    pub(crate) what: String,
    pub(crate) site: Option<CallSite>,
}

impl Circuit {
    pub(crate) fn note_fault(&mut self, what: String, site: Option<CallSite>) {
        self.trace.text(self.now, Source::BOARD, TextKind::Note, format_args!("fault: {what}"));
        self.faults.first.get_or_insert_with(|| FirstFault {
            at: self.now,
            what,
            site: site.or_else(|| self.diagnostics.caller.map(CallSite::capture)),
        });
    }
}
