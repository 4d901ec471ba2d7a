//! The two ends of a read or a write, which take no time. Every bus master comes through here.

use c2xx_pac::{Address, Register};
use c2xx_sim::Problem;
use c2xx_sim::internal::{ChipId, Circuit, Payload};
use c2xx_sim::part::BusCycle;

use super::World;
use crate::chip::ChipState;
use crate::memory_map::Responder;

/// A finished read.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reading {
    pub(crate) value: u16,
    /// What the trace says of it.
    pub(crate) traced: u16,
    /// Whether the trace folded it into the read before.
    pub(crate) repeated: bool,
}

impl ChipState {
    #[inline(always)]
    pub(crate) fn traced_read(
        &mut self,
        (address, register): (Address, Register),
        wanted: u16,
        circuit: &mut Circuit,
    ) -> Reading {
        let value = self.read(register, wanted, circuit);
        let traced = value & !self.untraced_bits(register, circuit);
        let record = Payload::Read { chip: self.id, address, value: traced, count: 1 };
        Reading { value, traced, repeated: circuit.trace.poll(circuit.now, record) }
    }
}

/// One access of one chip, and what answers it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Route {
    pub(crate) chip: ChipId,
    pub(crate) target: Responder,
    pub(crate) cycle: BusCycle,
}

impl Route {
    /// The access begins.
    #[inline]
    pub(crate) fn select(&self, world: &mut World) {
        if let Responder::Part(id, space) = self.target {
            world.wake_part(id, |part, cx| part.on_select(cx, self.cycle.seen_in(space)));
            world.settle();
        }
    }

    #[inline(always)]
    pub(crate) fn read(&self, world: &mut World) -> u16 {
        let (node, circuit) = world.chip(self.chip);
        match self.target {
            Responder::Register(register) => node.chip.read(register, self.cycle.wanted, circuit),
            Responder::Ram(cell) | Responder::Rom(cell) | Responder::Mirror(cell) => {
                node.memory.get(cell)
            }
            Responder::Loader(word) => word,
            Responder::Reserved | Responder::FlashControl => 0,
            Responder::Part(id, space) => {
                world.wake_part(id, |part, cx| part.on_read(cx, self.cycle.seen_in(space)))
            }
            Responder::Unmapped(_) => u16::MAX,
        }
    }

    #[inline(always)]
    pub(crate) fn write(&self, world: &mut World, value: u16) {
        let (node, circuit) = world.chip(self.chip);
        match self.target {
            Responder::Register(register) if !node.chip.is_in_reset() => {
                node.chip.write(register, value, circuit)
            }
            Responder::Ram(cell) | Responder::Mirror(cell) => node.memory.set(cell, value),
            Responder::Part(id, space) => {
                world.wake_part(id, |part, cx| part.on_write(cx, self.cycle.seen_in(space), value))
            }
            _ => {}
        }
    }

    #[inline]
    pub(crate) fn traced_read(&self, world: &mut World) -> Reading {
        let Some(address) = self.cycle.operand() else {
            return Reading { value: self.read(world), ..Reading::default() };
        };
        if let Responder::Register(register) = self.target {
            let (node, circuit) = world.chip(self.chip);
            return node.chip.traced_read((address, register), self.cycle.wanted, circuit);
        }
        let value = self.read(world);
        let record = Payload::Read { chip: self.chip, address, value, count: 1 };
        let repeated = world.circuit.trace.poll(world.circuit.now, record);
        Reading { value, traced: value, repeated }
    }

    #[inline]
    pub(crate) fn traced_write(&self, world: &mut World, value: u16) {
        if let Some(address) = self.cycle.operand() {
            let record = Payload::Write { chip: self.chip, address, value };
            world.circuit.trace.push(world.circuit.now, record);
        }
        self.write(world, value);
    }

    /// Raises a diagnostic if software should not make this access. `pc` is that of machine code.
    #[inline]
    pub(crate) fn check(&self, world: &mut World, pc: Option<u16>) {
        if let Some(problem) = self.target.problem(self.cycle) {
            self.report(world, pc, problem);
        }
    }

    #[cold]
    fn report(self, world: &mut World, pc: Option<u16>, problem: Problem) {
        let (node, circuit) = world.chip(self.chip);
        let BusCycle { space, address, is_write, .. } = self.cycle;
        let (access, done) = if is_write { ("write", "written") } else { ("read", "read") };
        let by = pc.map_or_else(String::new, |pc| format!(" by the instruction at {pc:04X}h"));
        let but = |why: &str| format!("{space} {address:04X}h is {done}{by}, but {why}");
        let message = match self.target {
            Responder::Unmapped(space) => {
                format!("nothing on the board answers a {access} of {space} {address:04X}h{by}")
            }
            Responder::Rom(_) => but("it is read-only"),
            Responder::FlashControl => but("the control registers of the flash are not modelled"),
            _ => but(&format!("it is reserved on the {}", node.chip.variant.model)),
        };
        circuit.report(node.chip.source, problem, format_args!("{message}"));
    }
}
