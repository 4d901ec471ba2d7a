//! The handle to one chip.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use c2xx_pac::{Chip, Cycles, Model, Pin, RESET_PULSE, RESET_SEQUENCE, Register};
use c2xx_sim::internal::{ChipId, Circuit, Locking, PartId, Source, TextKind, WeakSimulation};
use c2xx_sim::part::Part;
use c2xx_sim::trace::Severity;
use c2xx_sim::{Net, NetKind, PartHandleOf, WiringError};

use crate::chip::SspRequests;
use crate::emulator::{Emulator, Simulation};
use crate::node::{Node, World};

thread_local! {
    static CURRENT: RefCell<Option<(WeakSimulation<Emulator>, ChipId, Model)>> = const { RefCell::new(None) };
    /// The same as a number, which every access compares. The weak reference keeps it from being reused.
    static CURRENT_KEY: Cell<usize> = const { Cell::new(0) };
}

/// Reaches an attached part. Its methods are those of [`PartHandleOf`].
pub type PartHandle<P> = PartHandleOf<P, Emulator>;

/// One chip in a [`Simulation`]. Clones refer to the same chip.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dsp {
    pub(crate) simulation: Simulation,
    pub(crate) id: ChipId,
    pub(crate) model: Model,
}

impl Dsp {
    /// The chip that this thread last made or accessed, or whose handler it is in, if it still exists.
    ///
    /// This is how interfaces without a handle, such as a logger, find the board of their own test.
    /// It is `None` inside a part's methods.
    pub fn current() -> Option<Self> {
        let upgrade = |&(ref simulation, id, model): &(WeakSimulation<Emulator>, _, _)| {
            Some(Self { simulation: simulation.upgrade()?, id, model })
        };
        CURRENT.try_with(|current| current.borrow().as_ref().and_then(upgrade)).ok()?
    }

    /// Makes this the [`current`](Self::current) chip.
    #[inline(always)]
    pub fn make_current(&self) {
        if CURRENT_KEY.get() != self.key() {
            self.become_current();
        }
    }

    /// This thread has turned to a board that has no such chip.
    #[doc(hidden)]
    #[inline]
    pub fn forget_current() {
        if CURRENT_KEY.replace(0) != 0 {
            let _ = CURRENT.try_with(RefCell::take);
        }
    }

    #[cold]
    fn become_current(&self) {
        CURRENT_KEY.set(self.key());
        // This fails only while the thread ends, when nobody will ask any more.
        let _ = CURRENT.try_with(|current| {
            current.replace(Some((self.simulation.downgrade(), self.id, self.model)))
        });
    }

    /// Runs `action` with this as the current chip, and then goes back to the one before.
    pub(crate) fn as_current(&self, action: impl FnOnce()) {
        let before = (CURRENT_KEY.get() != self.key()).then(Self::current).flatten();
        self.make_current();
        action();
        before.iter().for_each(Self::make_current);
    }

    #[inline]
    fn key(&self) -> usize {
        self.simulation.address() + self.id.index()
    }

    /// The simulation that it is in.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Which chip it is.
    pub fn model(&self) -> Model {
        self.model
    }

    /// The net on `pin`.
    ///
    /// # Errors
    /// This chip lacks it.
    pub fn pin(&self, pin: Pin) -> Result<Net, WiringError> {
        if !Pin::of(self.model).any(|present| present == pin) {
            return Err(WiringError::no_such_pin(self.model, pin));
        }
        self.net(pin.name())
    }

    /// The net of this chip's board with this name, given without the chip's prefix.
    ///
    /// # Errors
    /// There is none.
    pub fn net(&self, name: &str) -> Result<Net, WiringError> {
        match self.id.prefix() {
            "" => self.simulation.net(name),
            prefix => self.simulation.net(&format!("{prefix}{name}")),
        }
    }

    /// Adds a net to this chip's board. It floats until something drives it.
    ///
    /// # Errors
    /// The name is taken, or the simulation has 65,536 nets.
    pub fn add_net(
        &self,
        name: impl Into<Cow<'static, str>>,
        kind: NetKind,
    ) -> Result<Net, WiringError> {
        self.simulation.add_net(self.id.qualify(name), kind)
    }

    /// Puts `part` on this chip's board, with a net for each of its [leads](Part::leads).
    ///
    /// # Errors
    /// The nets do not match its leads in number, or one of its addresses is taken or is on chip.
    #[track_caller]
    pub fn attach<P: Part>(&self, part: P, nets: &[Net]) -> Result<PartHandle<P>, WiringError> {
        let id = self.attach_boxed(Box::new(part), nets)?;
        Ok(PartHandle::new(self.simulation.clone(), id))
    }

    #[track_caller]
    fn attach_boxed(&self, part: Box<dyn Part>, nets: &[Net]) -> Result<PartId, WiringError> {
        self.simulation.wire(|World { circuit, parts, chips, .. }| {
            let node = &mut chips[self.id.index()];
            node.memory.is_disturbed = true;
            parts.attach(circuit, part, nets, Some(&mut node.external))
        })
    }

    /// Looks at this chip or changes a setting of it, in no time.
    pub(crate) fn with_node<R>(&self, action: impl FnOnce(&mut Node, &mut Circuit) -> R) -> R {
        let mut emulator = self.simulation.lock();
        let (node, circuit) = emulator.world.chip(self.id);
        action(node, circuit)
    }

    /// What `register` holds, without the time, the trace or the side effects of a read.
    /// `None` if the chip lacks it.
    pub fn peek(&self, register: Register) -> Option<u16> {
        let has_it = self.model.variant().has(register);
        has_it.then(|| self.with_node(|node, circuit| node.chip.peek(register, circuit)))
    }

    /// Whether the clock shows on the CLKOUT1 pin, which is too fast to be a net.
    pub fn drives_clkout1(&self) -> bool {
        self.with_node(|node, _| node.chip.drives_clkout1())
    }

    /// Resets the chip as a pulse on RS would, and runs to the end of that. Firmware loses its handlers.
    #[track_caller]
    pub fn reset(&self) {
        self.simulation.act(|world| {
            let (node, circuit) = world.chip(self.id);
            node.chip.pulse_reset(circuit);
        });
        self.simulation.run_for(RESET_PULSE + RESET_SEQUENCE);
    }

    /// Adds `cycles` to every call that Rust firmware makes, to mimic a slower CPU.
    pub fn set_overhead(&self, cycles: Cycles) {
        self.with_node(|node, _| node.program.overhead = cycles);
    }

    /// Lets a poll that gives what the last one gave stand for all its repeats up to the next event.
    ///
    /// A loop such as `nb::block!` then ends on the same cycle with the same trace, in a few calls.
    /// But a loop that counts its calls, or that polls twice and then does something else, sees time jump.
    pub fn set_skip_ahead(&self, skip: bool) {
        self.with_node(|node, _| node.program.skips_polls = skip);
    }

    /// Chooses how the synchronous port requests its interrupts.
    pub fn set_ssp_requests(&self, requests: SspRequests) {
        self.with_node(|node, _| node.chip.ssp_requests = requests);
    }

    /// Puts a message of this chip's firmware in the trace.
    pub fn log(&self, severity: Option<Severity>, message: impl fmt::Display) {
        let message = message.to_string();
        let circuit = &mut self.simulation.lock().world.circuit;
        circuit.trace.text(
            circuit.now,
            Source::BOARD,
            TextKind::Log(self.id, severity),
            format_args!("{message}"),
        );
    }
}

/// A [`Dsp`] that is known to be a `C`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TypedDsp<C> {
    dsp: Dsp,
    chip: PhantomData<C>,
}

impl<C: Chip> TypedDsp<C> {
    pub(crate) fn new(dsp: Dsp) -> Self {
        Self { dsp, chip: PhantomData }
    }
}

impl<C> Deref for TypedDsp<C> {
    type Target = Dsp;

    fn deref(&self) -> &Dsp {
        &self.dsp
    }
}
