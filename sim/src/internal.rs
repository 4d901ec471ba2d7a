//! What only the other c2xx crates need. It may change in any release, which is safe because they
//! ask for this very version.

use std::fmt;

use c2xx_pac::Cycles;

pub use crate::call_site::{CallSite, StackFrame};
pub use crate::chance::Chance;
pub use crate::circuit::{Booking, Circuit, Owner, Wake};
pub use crate::diagnostic::Failure;
pub use crate::ids::{ChipId, LeadId, PartId};
pub use crate::lock::{Guard, Lock};
pub use crate::part::ExternalBus;
pub use crate::simulation::engine::{Engine, TakesChips};
pub use crate::simulation::locking::{Locking, WeakSimulation};
pub use crate::time::Beat;
pub use crate::trace::{Payload, Source, TextKind};
pub use crate::waveform::{Motion, Pattern, Waveform};
pub use crate::world::{Budget, ChipModel, World};

use crate::part::{Context, Lead};
use crate::simulation::SimulationOf;

/// What a mistyped name was meant to be.
pub mod spelling {
    pub use crate::spelling::{distance, nearest};
}

/// What a sweep asks of the simulations of a test.
pub trait Swept {
    /// As [`SimulationOf::note_fault`], for a fault that concerns an earlier call.
    fn note_fault_in(&self, site: CallSite, what: impl fmt::Display);

    /// How many things parts could have [refused](crate::part::Context::must_refuse) so far.
    fn chances_to_refuse(&self) -> u64;

    /// The line in which a failure recalls the first fault, if one has struck.
    fn first_fault(&self) -> Option<String>;

    /// What the last call that failed has panicked with.
    fn last_failure(&self) -> Option<Failure>;

    /// How much of the [time budget](SimulationOf::set_time_budget) is used.
    fn budget_spent(&self) -> Cycles;
}

impl<E: Engine> Swept for SimulationOf<E> {
    fn note_fault_in(&self, site: CallSite, what: impl fmt::Display) {
        let what = what.to_string();
        self.lock().world().circuit.note_fault(what, Some(site));
    }

    fn chances_to_refuse(&self) -> u64 {
        self.lock().world().circuit.faults.offers
    }

    fn first_fault(&self) -> Option<String> {
        self.lock().world().circuit.first_fault()
    }

    fn last_failure(&self) -> Option<Failure> {
        self.lock().world().circuit.diagnostics.last_failure.clone()
    }

    fn budget_spent(&self) -> Cycles {
        let mut engine = self.lock();
        let world = engine.world();
        world.budget.spent(world.circuit.now)
    }
}

/// What no part on an open-drain bus can tell from the wires.
pub trait Addressed {
    /// The part answers to an address on `lead`. Returns another that has, in this very cycle.
    fn answer_on(&mut self, lead: Lead) -> Option<String>;
}

impl Addressed for Context<'_> {
    fn answer_on(&mut self, lead: Lead) -> Option<String> {
        let (now, net) = (self.now(), self.circuit.net_of(self.socket.lead(lead)));
        let last = self.circuit.faults.last_answer.replace((now, net, self.socket.source));
        let (.., other) = last.filter(|&(at, on, _)| (at, on) == (now, net))?;
        Some(self.circuit.trace.names.source(other).to_owned())
    }
}
