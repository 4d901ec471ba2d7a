//! Interrupt handlers as closures, under the chip's own rules of masking and priority.

use c2xx_pac::{Cycles, Interrupt};
use c2xx_sim::internal::{ChipId, Locking, Payload};
use c2xx_sim::{Cycle, Problem};

use super::master::BusMaster;
use super::reset::forget_if_reset;
use crate::dsp::Dsp;
use crate::emulator::{Locked, Simulation};
use crate::node::Handler;

/// The forced INTR, and the branch at the vector (SPRU127B §5.6.9).
const ENTRY: Cycles = Cycles(8);
/// CLRC INTM and RET.
const EXIT: Cycles = Cycles(5);

/// A handler that is out of its vector. It goes back even if it panics.
struct Running<'a> {
    simulation: &'a Simulation,
    chip: ChipId,
    interrupt: Interrupt,
    handler: Option<Handler>,
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let mut emulator = self.simulation.lock();
        let vectors = &mut emulator.world.chip(self.chip).0.program.statics.handlers;
        if let Some(slot @ None) = vectors.slot(self.interrupt) {
            *slot = self.handler.take();
        }
    }
}

/// Runs one-cycle instructions until `limit`, or up to the next cycle in which something happens,
/// and then takes any interrupt. Returns the time that went to handlers.
#[inline]
#[track_caller]
pub(crate) fn idle_along(
    simulation: &Simulation,
    emulator: &mut Locked<'_>,
    limit: Cycle,
) -> Cycles {
    let next = emulator.world.circuit.now.next();
    let limit = if emulator.is_interrupted() { limit.min(next) } else { limit };
    emulator.step_toward(limit);
    let before = emulator.world.circuit.now;
    boundary(simulation, emulator);
    emulator.world.circuit.now - before
}

/// An instruction boundary. Each chip takes at most one interrupt, because the interrupted
/// code advances by one instruction between two (§5.6.8).
#[inline]
#[track_caller]
pub(crate) fn boundary(simulation: &Simulation, emulator: &mut Locked<'_>) {
    if emulator.needs_attention() {
        attend(simulation, emulator);
    }
}

#[track_caller]
fn attend(simulation: &Simulation, emulator: &mut Locked<'_>) {
    for chip in (0..emulator.world.chips.len() as u8).map(ChipId) {
        emulator.fail_if_due();
        forget_if_reset(emulator, chip);
        let due = emulator.world.chips[chip.index()].due_interrupt();
        if let Some(interrupt) = due.filter(|_| emulator.may_interrupt()) {
            take(simulation, emulator, chip, interrupt);
        }
    }
    emulator.fail_if_due();
}

#[track_caller]
fn take(simulation: &Simulation, emulator: &mut Locked<'_>, chip: ChipId, interrupt: Interrupt) {
    let last_progress = emulator.world.budget.last_progress;
    let mut master = BusMaster { emulator, chip };
    let (node, circuit) = master.split();
    let (caller, model) = (circuit.diagnostics.caller, node.chip.variant.model);
    // Only NMI can find INTM set, and then its handler must leave it so.
    let (resets, intm) = (node.chip.resets, node.chip.interrupts.intm);
    let outer_handler = node.program.in_handler_since.replace(circuit.now);
    node.chip.acknowledge(interrupt, circuit);
    if node.program.statics.handlers.slot(interrupt).is_none() {
        let why = if node.program.is_abandoned {
            "its handler was dropped with the board"
        } else {
            "it has no handler"
        };
        master.report(Problem::UnhandledInterrupt, format_args!("{interrupt} is taken, but {why}"));
    }
    master.spend(ENTRY);
    emulator.fail_if_due();

    let vectors = &mut emulator.world.chip(chip).0.program.statics.handlers;
    let handler = vectors.slot(interrupt).and_then(Option::take);
    if handler.is_some() {
        emulator.unlocked(|| {
            let mut running = Running { simulation, chip, interrupt, handler };
            Dsp { simulation: simulation.clone(), id: chip, model }
                .as_current(|| running.handler.iter_mut().for_each(|handler| handler()));
        });
    }

    emulator.world.circuit.diagnostics.caller = caller;
    emulator.world.budget.last_progress = last_progress;
    let mut master = BusMaster { emulator, chip };
    master.spend(EXIT);
    let (node, circuit) = master.split();
    node.program.in_handler_since = outer_handler;
    if node.chip.resets == resets {
        node.chip.interrupts.intm = intm;
        circuit.trace.push(circuit.now, Payload::Return { chip, interrupt });
    }
}
