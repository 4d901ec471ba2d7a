//! What the CPU says about code that a real chip would not run as it reads.

use std::fmt::Write;

use c2xx_isa::{Field, Form, Indirect, Instruction, Operand, Update};
use c2xx_pac::Space;
use c2xx_sim::Problem;
use c2xx_sim::part::BusCycle;

use super::{Phase, Processor};
use crate::memory_map::Responder;
use crate::node::{Node, Route, World};

/// How many instructions the report of an illegal opcode shows.
const LAST_INSTRUCTIONS: usize = 8;

impl Node {
    /// The instruction in memory at `address`, if there is one.
    pub(crate) fn instruction_at(&self, address: u16) -> Option<Instruction> {
        let word = |address| match self.locate(BusCycle::read(Space::Program, address)).0 {
            Responder::Ram(cell) | Responder::Rom(cell) => Some(self.memory.get(cell)),
            Responder::Loader(word) => Some(word),
            _ => None,
        };
        Instruction::decode(word(address)?, word(address.wrapping_add(1)).unwrap_or(0))
    }
}

impl Processor {
    #[cold]
    pub(super) fn crash(&mut self, world: &mut World) {
        self.phase = Phase::Crashed;
        let (node, circuit) = world.chip(self.chip);
        let mut message = format!(
            "{:04X}h at {:04X}h is no instruction",
            self.core.words[0], self.core.registers.pc
        );
        for (index, address) in self.core.history(LAST_INSTRUCTIONS).enumerate() {
            let joint = if index == 0 { "; before it ran" } else { " |" };
            let text = node.instruction_at(address).map_or("?".into(), |each| each.to_string());
            let _ = write!(message, "{joint} {address:04X}h {text}");
        }
        circuit.report(node.chip.source, Problem::IllegalOpcode, format_args!("{message}"));
    }

    /// A loop that sweeps an area is one mistake, and gets one warning.
    #[inline]
    pub(super) fn warn_once(&mut self, world: &mut World, route: Route) {
        let Route { target, cycle, .. } = route;
        let Some(problem) = target.problem(cycle) else { return };
        let area = match (cycle.space, problem) {
            (Space::Io, _) => cycle.address,
            (_, Problem::ReservedAddress) => cycle.address >> 8,
            _ => cycle.address >> 12,
        };
        if self.warned.insert((problem, cycle.space as u8, area)) {
            route.check(world, Some(self.core.registers.pc));
        }
    }

    /// `NORM` updates its register two stages later than other instructions do (SPRU127B §5.2).
    /// The model keeps program order, so it warns where that differs.
    pub(super) fn check_norm(&self, world: &mut World) {
        let (node, circuit) = world.chip(self.chip);
        let pc = self.core.registers.pc;
        if Indirect::of(self.core.words[0]).update == Update::None {
            return;
        }
        let mut distance = 1;
        while distance <= 2
            && let Some(later) = node.instruction_at(pc.wrapping_add(distance))
        {
            if overtakes_norm(&later) {
                let message = format_args!(
                    "{later} changes the current AR or ARP within two words of the NORM at {pc:04X}h; a real chip would do that first"
                );
                return circuit.report(node.chip.source, Problem::Caution, message);
            }
            if matches!(later.form(), Form::B | Form::Bacc | Form::Cala | Form::Call | Form::Ret) {
                return;
            }
            distance += later.form().words();
        }
    }
}

fn overtakes_norm(later: &Instruction) -> bool {
    let modifies = |(_, operand): (Field, Operand)| matches!(operand, Operand::Indirect(Indirect { update, next }) if update != Update::None || next.is_some());
    match later.form() {
        Form::Norm => false,
        Form::Adrk | Form::Sbrk => true,
        _ => later.operands().any(modifies),
    }
}
