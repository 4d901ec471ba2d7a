//! All that a test does to a board from outside.

mod assembly;
mod buses;
mod codec;
mod diagnostics;
mod io_port;
#[cfg(feature = "board-files")]
mod listed;
mod measure;
mod panel;
mod pins;
mod plugged;
mod probe;
mod signals;
mod spi_glue;
pub(crate) mod supervisor;
mod timeline;
mod wire;

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use c2xx_emu::part::Part;
use c2xx_emu::trace::Trace;
use c2xx_emu::{Cycle, Dsp, Net, NetKind, Simulation, Span};
use c2xx_pac::{Cycles, Hertz, RESET_SEQUENCE};

pub use diagnostics::Margins;
#[cfg(feature = "board-files")]
pub(crate) use listed::Listed;
pub use measure::PulseTrain;
pub use panel::{Button, Led};
pub(crate) use plugged::Plugged;
use probe::Probe;
use spi_glue::SpiGlue;
pub(crate) use timeline::Timeline;
pub use wire::{Wire, Wires};

use crate::attached::Attached;
use crate::design::Design;
use crate::error::{BoardError, OrFail};
use crate::mcu::Mcu;
use crate::terminal::Terminal;
use crate::waiting::run_until;

/// How long a board holds RS low: a little more than the chip needs.
pub(crate) const RESET_HOLD: Cycles = Cycles(c2xx_pac::RESET_PULSE.0 + 2);

/// A board with the instruments around it, whatever its chip. Every [`Board`](crate::Board) is one.
///
/// Time passes only in a driver's calls and in the methods that say so. A method that is given a
/// net or a name that the board lacks panics, and names those that it has. Any method panics with
/// a fatal [diagnostic](crate::Problem) that arises in it.
///
/// Dropping it ends the test: parts report what was left undone, and handlers are removed. If
/// the test has failed, its [timeline is saved](Self::save_timeline_on_failure).
pub struct Bench {
    mcu: Mcu,
    design: Design,
    terminal: Option<Terminal>,
    fittings: Mutex<Fittings>,
    plugged: Mutex<Vec<Plugged>>,
    timeline: Arc<Timeline>,
}

/// What is put on the board only once a test needs it.
#[derive(Default)]
pub(crate) struct Fittings {
    probes: BTreeMap<Net, Attached<Probe>>,
    device_names: Vec<String>,
    spi_glue: Option<Attached<SpiGlue>>,
    #[cfg(feature = "board-files")]
    pub(crate) listed: Vec<Listed>,
}

/// Wiring.
impl Bench {
    /// Puts `part` on the board, with a net for each of its leads.
    ///
    /// # Panics
    /// Where [`try_attach`](Self::try_attach) gives an error.
    #[track_caller]
    pub fn attach<P: Part>(&self, part: P, wires: impl Wires) -> Attached<P> {
        self.try_attach(part, wires).or_fail()
    }

    /// As [`attach`](Self::attach), without the panic.
    ///
    /// # Errors
    /// If a wire does not exist, there are more or fewer than leads, or its addresses are taken.
    #[track_caller]
    pub fn try_attach<P: Part>(
        &self,
        part: P,
        wires: impl Wires,
    ) -> Result<Attached<P>, BoardError> {
        let nets = wires.find_all(&self.mcu)?;
        let part = self.fit(part, &nets)?;
        let plugged = Plugged::new(part.handle(), nets);
        self.plugged.lock().unwrap_or_else(PoisonError::into_inner).push(plugged);
        self.report_wiring();
        Ok(part)
    }

    /// Attaches an instrument or a piece of the board itself, which no fault unplugs.
    #[track_caller]
    pub(crate) fn fit<P: Part>(&self, part: P, nets: &[Net]) -> Result<Attached<P>, BoardError> {
        Ok(Attached(self.mcu.attach(part, nets)?))
    }

    /// The parts that the test has attached, oldest first.
    pub(crate) fn plugged(&self) -> Vec<Plugged> {
        self.plugged.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Wires two nets together. To reach another board on this timeline, give its [`net`](Self::net).
    #[track_caller]
    pub fn connect(&self, one: impl Wire, other: impl Wire) {
        self.simulation().join(self.net(one), self.net(other)).or_fail();
    }

    /// The net that `wire` names on this board.
    #[track_caller]
    pub fn net(&self, wire: impl Wire) -> Net {
        wire.find(&self.mcu).or_fail()
    }

    /// Adds a net, which floats until something drives it.
    ///
    /// # Panics
    /// If the name is taken.
    #[track_caller]
    pub fn add_net(&self, name: &str) -> Net {
        self.mcu.add_net(name.to_owned().into(), NetKind::Pin).or_fail()
    }

    /// The terminal on the serial port.
    ///
    /// # Panics
    /// If the board's design has none.
    #[track_caller]
    pub fn terminal(&self) -> &Terminal {
        self.terminal
            .as_ref()
            .ok_or("this board has no terminal; `Design::terminal` adds one")
            .or_fail()
    }

    /// Whether the board's design has a [`terminal`](Self::terminal).
    pub fn has_terminal(&self) -> bool {
        self.terminal.is_some()
    }

    /// The chip, for what is not offered here.
    ///
    /// # Panics
    /// On a [`GenericBoard`](crate::GenericBoard), which has none.
    #[inline]
    #[track_caller]
    pub fn dsp(&self) -> &Dsp {
        let Mcu::C2xx(dsp) = &self.mcu else {
            panic!("this needs a C2xx, and the generic board has none; use a `C203Board`")
        };
        dsp
    }

    pub(crate) fn mcu(&self) -> &Mcu {
        &self.mcu
    }

    /// The simulation that the board is in, for what is not offered here.
    #[inline]
    pub fn simulation(&self) -> &Simulation {
        self.mcu.simulation()
    }

    pub(crate) fn timeline(&self) -> &Arc<Timeline> {
        &self.timeline
    }

    pub(crate) fn design(&self) -> &Design {
        &self.design
    }

    pub(crate) fn fittings(&self) -> MutexGuard<'_, Fittings> {
        self.fittings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Time.
impl Bench {
    /// The rate of its cycles: CLKOUT1, or 1 GHz on the generic board.
    pub fn clock(&self) -> Hertz {
        self.simulation().clock()
    }

    /// The present moment.
    pub fn now(&self) -> Cycle {
        self.simulation().now()
    }

    /// The virtual time since power-on.
    pub fn elapsed(&self) -> Duration {
        self.since(Cycle::ZERO)
    }

    /// The virtual time since `moment`.
    pub fn since(&self, moment: Cycle) -> Duration {
        (self.now() - moment).duration(self.clock())
    }

    /// Lets `span` pass. Parts and interrupt handlers run meanwhile.
    #[track_caller]
    pub fn run_for(&self, span: impl Span) {
        self.simulation().run_for(span);
    }

    /// Lets time pass until `condition` holds. It is asked whenever a part, a peripheral or a
    /// handler has done something; for the level of a net, use [`wait_for`](Self::wait_for).
    ///
    /// # Panics
    /// If it does not hold `within` that time.
    #[track_caller]
    pub fn wait_until(&self, within: impl Span, condition: impl FnMut() -> bool) {
        if !run_until(self.simulation(), within, condition) {
            self.simulation().fail(format_args!(
                "the condition did not hold within {:?}",
                self.duration(within)
            ));
        }
    }

    /// Gives firmware this much virtual time from now, after which it counts as hung. The default
    /// is 60 s, to which a delay or a sleep adds at most 10 ms and the test's own waiting nothing.
    pub fn set_time_budget(&self, budget: impl Span) {
        self.simulation().set_time_budget(budget);
    }

    /// Adds `cycles` to every access that firmware makes, to mimic a slower CPU.
    pub fn set_overhead(&self, cycles: Cycles) {
        match &self.mcu {
            Mcu::C2xx(dsp) => dsp.set_overhead(cycles),
            Mcu::Generic(mcu) => mcu.set_overhead(cycles),
        }
    }

    /// Makes `nb::block!` and other tight polling loops skip ahead; see [`Dsp::set_skip_ahead`].
    ///
    /// On the generic board this says whether [long polls slow down](crate::generic#polling), as they do by default.
    pub fn set_skip_ahead(&self, skip: bool) {
        match &self.mcu {
            Mcu::C2xx(dsp) => dsp.set_skip_ahead(skip),
            Mcu::Generic(mcu) => mcu.set_slows_polls(skip),
        }
    }

    /// Resets the chip and the board's latches by holding RS low. Drivers made before are then stale.
    #[track_caller]
    pub fn reset(&self) {
        self.pulse(c2xx_emu::Pin::Rs, false, RESET_HOLD);
        self.run_for(RESET_HOLD + RESET_SEQUENCE);
    }

    pub(crate) fn duration(&self, span: impl Span) -> Duration {
        span.cycles(self.clock()).duration(self.clock())
    }
}

/// The trace.
impl Bench {
    /// What has happened so far, on every board of the timeline. It displays as text, ready for a snapshot.
    pub fn trace(&self) -> Trace {
        self.simulation().trace()
    }

    /// Leaves a note in the trace.
    pub fn mark(&self, text: impl Display) {
        self.simulation().mark(text);
    }
}

impl fmt::Debug for Bench {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut bench = f.debug_struct("Bench");
        if let Mcu::C2xx(dsp) = &self.mcu {
            bench.field("model", &dsp.model());
        }
        bench.field("clock", &self.clock()).finish_non_exhaustive()
    }
}
