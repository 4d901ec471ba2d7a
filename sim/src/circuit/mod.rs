//! What all chips and parts share: the time, the event queue, the nets and the trace.
//!
//! Each pin of a chip or part is a *lead* on a *net*. A lead's output is a [waveform](crate::waveform), and the
//! net works out its own waveform whenever one of them is replaced. Listeners either watch edges,
//! which costs an event each, or ask for a [capture](capture) or a [shift](shift), which cost an
//! event a word, or [gather](gather) frames, which costs none.

mod capture;
mod drivers;
pub(crate) mod faults;
mod gather;
mod net;
mod queue;
mod resolve;
mod shift;
mod watch;
mod wiring;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt;

use c2xx_pac::Hertz;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use net::Owner;
pub use queue::{Booking, Wake};

use self::faults::Faults;
use crate::diagnostic::{Diagnostics, Problem};
use crate::ids::{LeadId, Net};
use crate::level::Edge;
use crate::time::Cycle;
use crate::trace::{Recorder, Source, TextKind, Trace};

/// Room for a stock board and a few parts.
const STOCK_NETS: usize = 100;

/// Something a lead's owner is told within the present cycle. Telling it at once could re-enter
/// the model that caused it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notice {
    Edge(Edge),
    Framing,
}

#[derive(Debug)]
pub struct Circuit {
    pub now: Cycle,
    /// The events that were booked for this cycle are running; firmware and tests come after them.
    pub(crate) is_amid_events: bool,
    pub clock: Hertz,
    pub queue: queue::Queue,
    pub(crate) notices: VecDeque<(LeadId, Notice)>,
    pub trace: Recorder,
    pub diagnostics: Diagnostics,
    pub(crate) faults: Faults,
    pub last_reset: Option<Cycle>,
    nets: Vec<net::NetState>,
    nets_by_name: FxHashMap<Cow<'static, str>, Net>,
    leads: Vec<net::LeadState>,
    /// The leads that have a gatherer.
    gathering: Vec<LeadId>,
}

impl Circuit {
    pub(crate) fn new(clock: Hertz) -> Self {
        Self {
            now: Cycle::ZERO,
            is_amid_events: false,
            clock,
            queue: queue::Queue::new(),
            notices: VecDeque::new(),
            trace: Recorder::new(),
            diagnostics: Diagnostics::default(),
            faults: Faults::default(),
            last_reset: None,
            nets: Vec::with_capacity(STOCK_NETS),
            nets_by_name: FxHashMap::with_capacity_and_hasher(STOCK_NETS, FxBuildHasher),
            leads: Vec::with_capacity(STOCK_NETS),
            gathering: Vec::new(),
        }
    }

    /// Whether anything is left to do in this cycle, or a call is to fail.
    #[inline]
    pub fn has_news(&self) -> bool {
        !self.notices.is_empty()
            || self.queue.soonest() <= self.now
            || self.diagnostics.fatal.is_some()
    }

    /// What has happened so far.
    pub(crate) fn snapshot(&self) -> Trace {
        self.trace.snapshot(self.clock, self.now)
    }

    /// Raises a diagnostic. If it is fatal, the call that is under way fails as it ends.
    #[cold]
    pub fn report(&mut self, source: Source, problem: Problem, message: fmt::Arguments<'_>) {
        let message = message.to_string();
        let name = self.trace.names.source(source);
        if self.diagnostics.raise(self.now, name, problem, &message) {
            self.trace.text(
                self.now,
                source,
                TextKind::Problem(problem),
                format_args!("{message}"),
            );
        }
    }
}
