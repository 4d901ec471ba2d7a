//! The handle to one timeline and all that is on it.

#[doc(hidden)]
pub(crate) mod engine;
mod failure;
mod hang;
#[doc(hidden)]
pub(crate) mod locking;
mod part_handle;
mod streaming;

use std::borrow::Cow;
use std::fmt;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};
use std::sync::Arc;

use c2xx_pac::{Chip, Hertz, Model};

pub use engine::PartsOnly;
pub use part_handle::{PartHandle, PartHandleOf};

use crate::diagnostic::{Diagnostic, Margin, Policy, Problem};
use crate::error::WiringError;
use crate::ids::{Net, NetKind};
use crate::level::{Drive, Level};
use crate::lock::Lock;
use crate::part::Part;
use crate::time::{Cycle, Span};
use crate::trace::{Source, TextKind, Trace};
use crate::world::World;
use engine::{Engine, TakesChips};
use locking::Locking;

/// A simulation of nets and parts, with no chip. Its methods are those of [`SimulationOf`].
pub type Simulation = SimulationOf<PartsOnly>;

/// Nets, parts and any chips on one timeline. Clones refer to the same simulation.
///
/// `E` says which chips it can have. Name it as [`Simulation`], which has none, or as the
/// `Simulation` of `c2xx-emu`, which has the C2xx.
///
/// Time passes only inside calls: a bus access, or [`run_for`](Self::run_for). Any call in which a
/// fatal [diagnostic](Problem) arises panics with it.
///
/// A [`Net`] of another simulation is taken for some net of this one, or is a panic.
pub struct SimulationOf<E>(Arc<Inner<E>>);

struct Inner<E> {
    engine: Lock<E>,
    clock: Hertz,
}

/// Chips.
impl<E: TakesChips> SimulationOf<E> {
    /// Adds a chip, with a net for each pin. The names of the second chip's nets and parts begin
    /// with `b.`, and so on, for up to eight.
    ///
    /// The chip is held in reset while its board is wired, so it sees no edge in that; see
    /// [`start`](Self::start).
    ///
    /// # Errors
    /// The chip cannot run at this clock, or would be the ninth.
    pub fn add_chip<C: Chip>(&self) -> Result<E::TypedHandle<C>, WiringError> {
        self.add_model(C::VARIANT.model).map(E::typed)
    }

    /// As [`add_chip`](Self::add_chip), for a model that is known only at run time.
    ///
    /// # Errors
    /// The same.
    pub fn add_model(&self, model: Model) -> Result<E::Handle, WiringError> {
        E::add_chip(self, model)
    }

    /// Ends the wiring, and lets new chips out of reset in no time. From here on a chip sees an
    /// edge if [`join`](Self::join), [`bias`](Self::bias) or a new part changes one of its pins.
    ///
    /// Any call that does more than wire the board or look at it does this first.
    #[track_caller]
    pub fn start(&self) {
        self.act(|_| {});
    }
}

/// Building.
impl<E: Engine> SimulationOf<E> {
    /// An empty board, whose time is counted in cycles of `clock`. Its chips run at that rate.
    ///
    /// # Panics
    /// If `clock` is zero, in a simulation that takes no chips. In another, adding a chip is then an error.
    pub fn new(clock: Hertz) -> Self {
        Self(Arc::new(Inner { engine: Lock::new(E::new(clock)), clock }))
    }

    /// Adds a net. It floats until something drives it.
    ///
    /// # Errors
    /// The name is taken, or the simulation has 65,536 nets.
    pub fn add_net(
        &self,
        name: impl Into<Cow<'static, str>>,
        kind: NetKind,
    ) -> Result<Net, WiringError> {
        let name = name.into();
        self.lock().world().circuit.add_net(name, kind)
    }

    /// Attaches `part`, with a net for each of its [leads](Part::leads). It is on no chip's external
    /// bus; for that, attach it through the chip.
    ///
    /// # Errors
    /// The nets do not match its leads in number, or it has [addresses](Part::mappings) and the simulation
    /// has a chip.
    #[track_caller]
    pub fn attach<P: Part>(
        &self,
        part: P,
        nets: &[Net],
    ) -> Result<PartHandleOf<P, E>, WiringError> {
        let part = Box::new(part);
        let id = self.wire(|world| {
            if !world.chips.is_empty() && !part.mappings().is_empty() {
                return Err(WiringError::NoBus { part: part.name().to_owned() });
            }
            world.parts.attach(&mut world.circuit, part, nets, None)
        })?;
        Ok(PartHandleOf::new(self.clone(), id))
    }

    /// Makes one net of two. Both names stay valid.
    ///
    /// # Errors
    /// This simulation has no such net.
    #[track_caller]
    pub fn join(&self, one: Net, other: Net) -> Result<(), WiringError> {
        self.wire(|World { circuit, .. }| {
            circuit.join(circuit.check_net(one)?, circuit.check_net(other)?);
            Ok(())
        })
    }

    /// Sets what the board itself does to `net`: a resistor, a tie to a rail, or nothing.
    #[track_caller]
    pub fn bias(&self, net: Net, bias: Drive) {
        self.wire(|world| world.circuit.set_resistor(net, bias));
    }

    /// Holds `net` at a level whatever drives it, as a short would, or with `None` lets it go.
    #[track_caller]
    pub fn force(&self, net: Net, high: Option<bool>) {
        self.act(|world| world.circuit.force(net, high));
    }

    /// Changes how traces show `net`, from its first event on.
    pub fn set_net_kind(&self, net: Net, kind: NetKind) {
        self.lock().world().circuit.trace.names.nets[net.index()].1 = kind;
    }

    /// The net with this name.
    ///
    /// # Errors
    /// There is none.
    pub fn net(&self, name: &str) -> Result<Net, WiringError> {
        self.lock().world().circuit.find_net(name)
    }

    /// The name of every net, in the order in which they were made.
    pub fn net_names(&self) -> Vec<String> {
        self.lock().world().circuit.trace.names.net_names().map(str::to_owned).collect()
    }

    /// The name of `net`.
    pub fn net_name(&self, net: Net) -> String {
        self.lock().world().circuit.trace.names.net(net).to_owned()
    }

    /// The state of `net` now.
    pub fn level(&self, net: Net) -> Level {
        self.lock().world().circuit.net_level(net)
    }
}

/// Time.
impl<E: Engine> SimulationOf<E> {
    /// The rate at which its cycles pass: on a C2xx board, CLKOUT1.
    #[inline]
    pub fn clock(&self) -> Hertz {
        self.0.clock
    }

    /// The present moment.
    pub fn now(&self) -> Cycle {
        self.lock().world().circuit.now
    }

    /// Lets `span` pass, or a little more if a handler is running at its end.
    #[track_caller]
    pub fn run_for(&self, span: impl Span) {
        let end = self.now() + span.cycles(self.clock());
        while self.step(end) {}
    }

    /// Runs to the next cycle in which a model or a handler does something, but not beyond `limit`.
    /// Returns whether `limit` is still ahead. This is not charged to the time budget.
    #[track_caller]
    pub fn step(&self, limit: Cycle) -> bool {
        let mut engine = self.lock();
        engine.world().enter();
        let World { circuit, budget, .. } = engine.world();
        if circuit.now >= limit {
            return false;
        }
        // A handler that hangs is still to be caught, so the budget moves along instead of ending.
        let unspent = budget.deadline() - circuit.now;
        let stop = limit.min(circuit.next_gathered_frame());
        budget.set_deadline(circuit.queue.soonest().min(stop) + unspent);
        E::step(self, &mut engine, stop);
        let World { circuit, budget, .. } = engine.world();
        budget.set_deadline(circuit.now + unspent);
        circuit.now < limit
    }

    /// Gives firmware this much virtual time from now, after which it counts as hung. The default is 60 s.
    ///
    /// A delay or a sleep is charged at most 10 ms, and [`run_for`](Self::run_for) nothing.
    pub fn set_time_budget(&self, budget: impl Span) {
        let mut engine = self.lock();
        let World { budget: account, circuit, .. } = engine.world();
        account.renew(budget.cycles(circuit.clock), circuit.now, circuit.clock);
    }
}

/// The trace, and diagnostics.
impl<E: Engine> SimulationOf<E> {
    /// What has happened so far.
    pub fn trace(&self) -> Trace {
        self.lock().world().circuit.snapshot()
    }

    /// Keeps about this many of the newest events, at 32 bytes each. The default is 2²⁰.
    pub fn set_trace_capacity(&self, events: usize) {
        self.lock().world().circuit.trace.set_capacity(events);
    }

    /// Leaves a note in the trace.
    pub fn mark(&self, text: impl fmt::Display) {
        let text = text.to_string();
        let mut engine = self.lock();
        let circuit = &mut engine.world().circuit;
        circuit.trace.text(circuit.now, Source::BOARD, TextKind::Note, format_args!("{text}"));
    }

    /// Chooses what a kind of diagnostic does from now on. A [hang](Problem::Hang) always fails.
    pub fn set_policy(&self, problem: Problem, policy: Policy) {
        self.lock().world().circuit.diagnostics.set_policy(problem, policy);
    }

    /// Runs `action`, during which `problem` fails nothing, and returns the first of that kind.
    /// A [hang](Problem::Hang) still panics, but that is caught here and only ends `action`.
    pub fn catch(&self, problem: Problem, action: impl FnOnce()) -> Option<Diagnostic> {
        self.lock().world().circuit.diagnostics.expected.push((problem, None));
        let outcome = catch_unwind(AssertUnwindSafe(action));
        let caught =
            self.lock().world().circuit.diagnostics.expected.pop().and_then(|(_, first)| first);
        match outcome {
            Err(payload) if problem != Problem::Hang || caught.is_none() => resume_unwind(payload),
            _ => caught,
        }
    }

    /// Runs `action` to its end, with no diagnostic causing a panic. This is for wiring that comes
    /// from a user; Rust firmware that hung would not end.
    ///
    /// # Errors
    /// The first fatal diagnostic in `action`.
    pub fn attempt<R>(&self, action: impl FnOnce() -> R) -> Result<R, Box<Diagnostic>> {
        let was_attempt =
            std::mem::replace(&mut self.lock().world().circuit.diagnostics.is_attempt, true);
        let outcome = catch_unwind(AssertUnwindSafe(action));
        let failure = {
            let mut engine = self.lock();
            let diagnostics = &mut engine.world().circuit.diagnostics;
            diagnostics.is_attempt = was_attempt;
            diagnostics.fatal.take()
        };
        let result = outcome.unwrap_or_else(|payload| resume_unwind(payload));
        failure.map_or(Ok(result), Err)
    }

    /// The diagnostics so far, oldest first: the first hundred of each kind.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.lock().world().circuit.diagnostics.kept.clone()
    }

    /// The cautions that are neither among those nor in the trace, oldest first.
    #[doc(hidden)]
    pub fn untraced_cautions(&self) -> Vec<Diagnostic> {
        self.lock().world().circuit.diagnostics.untraced.clone()
    }

    /// A line for each transaction that is under way, as a failure would show it.
    #[doc(hidden)]
    pub fn unfinished_transactions(&self) -> Vec<String> {
        let mut engine = self.lock();
        let World { parts, circuit, .. } = engine.world();
        parts.unfinished_transactions(circuit)
    }

    /// The kind of the last diagnostic that failed a call.
    pub fn failed_with(&self) -> Option<Problem> {
        self.lock().world().circuit.diagnostics.failed_with
    }

    /// For each timing rule of each part, the closest that it came to being broken.
    pub fn margins(&self) -> Vec<Margin> {
        self.lock().world().circuit.diagnostics.margins.values().flatten().cloned().collect()
    }

    /// Fails the test as a diagnostic does.
    ///
    /// # Panics
    /// Always, with `message`, the time and the last events.
    #[track_caller]
    pub fn fail(&self, message: impl fmt::Display) -> ! {
        let message = message.to_string();
        let report = self.lock().world().fail(None, &message, Some(Location::caller()));
        panic!("{report}")
    }

    /// Ends the test: parts report what was left undone, and handlers are dropped. Without this,
    /// a handler that holds the bus keeps the simulation's memory for ever. Each part is told once.
    ///
    /// # Panics
    /// If what a part reports is fatal.
    #[track_caller]
    pub fn finish(&self) {
        let abandoned = self.lock().abandon();
        drop(abandoned);
        // What a failed call left undone is not news.
        if !std::thread::panicking() && self.failed_with().is_none() {
            self.lock().world().circuit.diagnostics.test_has_ended = false;
            self.act(|world| world.parts.finish(&mut world.circuit));
        }
        self.lock().world().circuit.diagnostics.test_has_ended = true;
    }
}

/// Faults.
impl<E: Engine> SimulationOf<E> {
    /// As [`Context::note_fault`](crate::part::Context::note_fault), for a fault that no part causes.
    #[track_caller]
    pub fn note_fault(&self, what: impl fmt::Display) {
        let what = what.to_string();
        let mut engine = self.lock();
        engine.world().enter();
        engine.world().circuit.note_fault(what, None);
    }

    /// From the moment `from`, lets parts accept `to_pass` things and has the next
    /// [refused](crate::part::Context::must_refuse).
    pub fn plan_refusal(&self, from: Cycle, to_pass: u64) {
        self.lock().world().circuit.faults.refusals.push((from, to_pass));
    }
}

impl<E> Clone for SimulationOf<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E> fmt::Debug for SimulationOf<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("clock", &self.0.clock).finish_non_exhaustive()
    }
}

impl<E> PartialEq for SimulationOf<E> {
    /// Whether both refer to one simulation.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<E> Eq for SimulationOf<E> {}
