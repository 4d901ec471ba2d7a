//! One chip in a simulation, with all that belongs to it alone.

mod claims;
mod program;
mod route;
mod statics;

use c2xx_pac::{Address, Interrupt, Model, Register, Space};
use c2xx_sim::internal::{ChipModel, Circuit, ExternalBus};
use c2xx_sim::part::{Alarm, BusCycle, Lead};
use c2xx_sim::{Bits, Edge, WiringError};

pub(crate) use claims::Claim;
pub(crate) use program::OnReset;
pub(crate) use route::{Reading, Route};
pub(crate) use statics::Handler;

use crate::chip::ChipState;
use crate::memory_map::{ChipMemory, Decoded, Layout, Place, Responder};
use program::HostProgram;

pub(crate) type World = c2xx_sim::internal::World<Node>;

/// A chip with its memory, the parts on its bus, and what the host keeps for its Rust firmware.
pub struct Node {
    pub(crate) chip: ChipState,
    pub(crate) external: ExternalBus,
    pub(crate) memory: ChipMemory,
    pub(crate) program: HostProgram,
    /// Interrupts go to the CPU, and not to Rust handlers.
    pub(crate) runs_machine_code: bool,
}

impl ChipModel for Node {
    fn start(&mut self, circuit: &mut Circuit) {
        self.chip.start(circuit);
    }

    #[inline]
    fn on_edge(&mut self, lead: Lead, edge: Edge, circuit: &mut Circuit) {
        self.chip.on_edge(lead, edge, circuit);
    }

    #[inline]
    fn on_alarm(&mut self, alarm: Alarm, circuit: &mut Circuit) {
        self.chip.on_alarm(alarm, circuit);
    }

    #[inline]
    fn on_capture(&mut self, lead: Lead, bits: Bits, circuit: &mut Circuit) {
        self.chip.on_capture(lead, bits, circuit);
    }
}

impl Node {
    pub(crate) fn new(model: Model, circuit: &mut Circuit) -> Result<Self, WiringError> {
        let chip = ChipState::new(model, circuit)?;
        Ok(Self {
            external: ExternalBus::new(chip.id),
            chip,
            memory: ChipMemory::new(),
            program: HostProgram::default(),
            runs_machine_code: false,
        })
    }

    /// Whether the chip has been reset since its firmware's statics were made.
    #[inline]
    pub(crate) fn has_stale_statics(&self) -> bool {
        self.chip.resets != self.program.statics_from
    }

    /// Whether a reset has come in the middle of firmware's access, which then has no effect (§5.7).
    #[inline]
    pub(crate) fn is_cut_off(&self) -> bool {
        self.chip.is_in_reset()
            || matches!(self.program.on_reset, OnReset::IsCutOff) && self.has_stale_statics()
    }

    /// The interrupt for which a Rust handler would start now.
    pub(crate) fn due_interrupt(&self) -> Option<Interrupt> {
        let is_ours = !self.runs_machine_code && !self.chip.is_in_reset();
        let mut due = self.chip.interrupts.due().filter(|_| is_ours);
        due.find(|&interrupt| !self.program.statics.handlers.is_running(interrupt))
    }
}

/// Address decoding.
impl Node {
    /// Decodes an address that software gives.
    #[inline(always)]
    pub(crate) fn locate(&self, cycle: BusCycle) -> (Responder, Place) {
        match self.register(cycle) {
            Some(register) => (Responder::Register(register), Place::Fixed),
            // No setting moves the board's ports, and drivers reach their pins through them.
            None if cycle.space == Space::Io && cycle.address < Address::FIRST_ON_CHIP_PORT => {
                (self.locate_outside(cycle), Place::Port)
            }
            None => self.locate_in(&Layout::of(&self.chip), cycle),
        }
    }

    #[inline]
    pub(crate) fn register(&self, cycle: BusCycle) -> Option<Register> {
        self.chip.variant.register_at(cycle.operand()?)
    }

    /// As [`locate`](Self::locate), for an address that is no register.
    pub(crate) fn locate_in(&self, layout: &Layout, cycle: BusCycle) -> (Responder, Place) {
        match layout.decode(cycle.space, cycle.address, cycle.is_write) {
            Decoded::Inside(target, place) => (target, place),
            Decoded::Outside(space, place) => (self.locate_outside(cycle.seen_in(space)), place),
        }
    }

    /// Decodes an address on the external bus.
    #[inline]
    pub(crate) fn locate_outside(&self, cycle: BusCycle) -> Responder {
        match self.external.decode(cycle) {
            Some(part) => Responder::Part(part, cycle.space),
            None => (self.memory.regions.iter().rev())
                .find_map(|region| region.decode(cycle.space, cycle.address))
                .unwrap_or(Responder::Unmapped(cycle.space)),
        }
    }
}
