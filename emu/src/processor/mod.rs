//! The CPU from one instruction boundary to the next: interrupts, IDLE, reset, and the choice
//! between a sprint and a step.

// What instructions do.
mod alu;
mod datapath;
mod execute;
mod registers;
mod timing;

// When they do it.
mod core;
mod filter;
mod kind;
mod schedule;
mod shortcuts;
mod sprint;
mod step;

// What can be seen of it.
mod debug;
mod mishaps;
mod profile;
mod save;

use std::collections::BTreeSet;

use c2xx_pac::{Cycles, Pin};
use c2xx_sim::internal::{ChipId, Circuit};
use c2xx_sim::{Cycle, Problem};

pub use debug::{Hit, Stop, Until, Watchpoint};
pub use profile::{Profile, Tally};
pub use registers::{CpuRegister, Registers};
pub(crate) use schedule::Processors;

use self::core::Core;
use self::datapath::AccessKind;
use self::debug::Debugger;
use self::shortcuts::Shortcuts;
use self::sprint::sprint;
use self::step::Step;
use self::timing::{Class, Work};
use crate::memory_map::{B0_IN_PROGRAM, FIRST_GLOBAL, Layout, Place, WaitStates};
use crate::node::{Node, World};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Between two instructions, or two passes of one.
    Boundary,
    /// Letting an instruction's time pass. Its accesses come at the end.
    Executing {
        needs_bus: bool,
        bio_was_low: bool,
    },
    /// On the way to a vector.
    Entering {
        needs_bus: bool,
    },
    Idle,
    /// Stopped by an illegal opcode, until a reset or a new PC.
    Crashed,
}

/// How far the CPU can go without a look at the rest of the simulation.
#[derive(Debug, Clone, Copy)]
struct Horizon {
    /// Something else happens in this cycle.
    deadline: Cycle,
    /// Until this cycle, the external bus does not hold it up.
    ready_until: Cycle,
}

pub(crate) struct Processor {
    chip: ChipId,
    pub(crate) core: Core,
    pub(crate) phase: Phase,
    /// When the phase can end. After a sprint this is ahead of the rest of the simulation.
    pub(crate) time: Cycle,
    /// Stopped by a debugger.
    pub(crate) halted: bool,
    pub(crate) debugger: Debugger,
    pub(crate) shortcuts: Box<Shortcuts>,
    /// What the shortcuts were worked out for.
    pub(crate) layout: Layout,
    waits: WaitStates,
    /// The chip's count of written settings when those two were last brought up to date.
    settings_followed: u64,
    /// The last instruction changed GREG, too late for a one-word instruction after it.
    greg_lags: bool,
    /// The chip's count of resets, as far as they have reached the registers.
    resets: u32,
    /// The last sprint ended at an instruction that it could not run.
    is_blocked: bool,
    /// The reset vector has yet to be fetched.
    pub(crate) is_starting: bool,
    /// The areas whose misuse has been reported, by problem and space.
    warned: BTreeSet<(Problem, u8, u16)>,
}

impl Processor {
    fn new(node: &Node, circuit: &Circuit) -> Self {
        let mut core = Core::counting_from(0);
        core.registers.reset();
        Self {
            chip: node.chip.id,
            core,
            phase: Phase::Boundary,
            time: circuit.now,
            halted: false,
            debugger: Debugger::default(),
            shortcuts: Shortcuts::new(),
            layout: Layout::of(&node.chip),
            waits: WaitStates::of_chip(&node.chip),
            settings_followed: node.chip.settings_written(),
            greg_lags: false,
            resets: node.chip.resets,
            is_blocked: false,
            is_starting: true,
            warned: BTreeSet::new(),
        }
    }

    /// When it next does something, if no event comes first.
    #[inline]
    fn due(&self, node: &Node, circuit: &Circuit) -> Cycle {
        let chip = &node.chip;
        if chip.is_in_reset() || self.halted || self.debugger.stop.is_some() {
            return Cycle::NEVER;
        }
        if chip.resets != self.resets {
            return circuit.now;
        }
        match self.phase {
            Phase::Crashed => Cycle::NEVER,
            Phase::Idle if !chip.interrupts.wakes() => Cycle::NEVER,
            Phase::Executing { needs_bus: true, .. } | Phase::Entering { needs_bus: true }
                if self.time <= circuit.now =>
            {
                chip.ready_from(circuit)
            }
            _ => self.time.max(circuit.now),
        }
    }

    /// Whether what is due ends something, and so belongs to the cycle that is ending.
    #[inline]
    fn is_finishing(&self) -> bool {
        matches!(self.phase, Phase::Executing { .. } | Phase::Entering { .. })
    }

    pub(crate) fn follow_reset(&mut self, node: &Node, now: Cycle) {
        if std::mem::replace(&mut self.resets, node.chip.resets) != self.resets {
            self.core.registers.reset();
            self.abandon_instruction();
            (self.time, self.is_starting) = (now, true);
        }
    }

    /// Accounts for a wait that has lasted until `now`, and if it `counts`, tells the profile.
    #[inline]
    pub(crate) fn catch_up(&mut self, now: Cycle, counts: bool) {
        let waited = if counts { now - self.time } else { Cycles::ZERO };
        self.time = self.time.max(now);
        match self.phase {
            Phase::Idle => self.debugger.charge_idle(waited),
            _ if self.is_finishing() => self.debugger.charge(self.core.registers.pc, waited, false),
            _ => {}
        }
    }

    pub(crate) fn abandon_instruction(&mut self) {
        (self.phase, self.core.pass, self.greg_lags) = (Phase::Boundary, 0, false);
    }

    /// Does what is due now, and goes on with instructions that start before `deadline` until one
    /// of them touches the rest of the simulation. Returns whether one did.
    fn act(&mut self, world: &mut World, deadline: Cycle) -> bool {
        let (node, circuit) = world.chip(self.chip);
        self.follow_reset(node, circuit.now);
        self.catch_up(circuit.now, true);
        if self.is_finishing() {
            return self.finish(world);
        }
        self.phase = Phase::Boundary;
        self.follow_memory(node);
        let mut horizon = Horizon { deadline, ready_until: node.chip.ready_until(circuit) };
        self.is_blocked = false;
        loop {
            if self.may_stop() {
                self.debugger.stop = self.stop_reason(world.chip(self.chip).0);
                if self.debugger.stop.is_some() {
                    return true;
                }
            }
            if self.begin(world, &mut horizon) {
                return true;
            }
            if self.time >= horizon.deadline || self.phase != Phase::Boundary {
                return false;
            }
            world.circuit.now = self.time;
        }
    }

    fn takes_interrupt(&self, node: &Node) -> bool {
        node.chip.interrupts.is_due() && self.core.is_interruptible()
    }

    #[inline]
    fn begin(&mut self, world: &mut World, horizon: &mut Horizon) -> bool {
        let (node, circuit) = world.chip(self.chip);
        let is_seen = if std::mem::take(&mut self.is_starting) {
            node.chip.pulse_iack(circuit)
        } else if self.takes_interrupt(node) {
            self.enter_interrupt(node, circuit, *horizon)
        } else if !self.is_blocked
            && !self.greg_lags
            && self.try_sprint(node, circuit.now, *horizon)
        {
            return false;
        } else {
            Step::begin(self, world, *horizon)
        };
        self.is_blocked = false;
        let (node, circuit) = world.chip(self.chip);
        let is_seen = is_seen || circuit.has_news();
        if is_seen || self.phase != Phase::Boundary {
            return is_seen;
        }
        self.follow_memory(node);
        horizon.deadline = horizon.deadline.min(circuit.queue.soonest());
        if circuit.now >= horizon.ready_until {
            horizon.ready_until = node.chip.ready_until(circuit);
        }
        false
    }

    fn finish(&mut self, world: &mut World) -> bool {
        let (node, circuit) = world.chip(self.chip);
        match self.phase {
            Phase::Executing { needs_bus: true, .. } | Phase::Entering { needs_bus: true }
                if !node.chip.bus_is_ready(circuit) =>
            {
                false
            }
            Phase::Executing { bio_was_low, .. } => {
                Step::finish(self, world, bio_was_low) || world.circuit.has_news()
            }
            _ => self.reach_vector(node, circuit),
        }
    }

    /// The CPU forces an `INTR` into the instruction stream (SPRU127B §5.6.3).
    fn enter_interrupt(
        &mut self,
        node: &mut Node,
        circuit: &mut Circuit,
        horizon: Horizon,
    ) -> bool {
        let chip = &mut node.chip;
        let due = chip.interrupts.due().find_map(|due| Some((due, chip.variant.vector(due)?)));
        let Some((interrupt, vector)) = due else { return false };
        chip.acknowledge(interrupt, circuit);

        let code = self.place_of_code(node);
        let cycles = self.cost(code, Work::of(Class::ShortJump));
        let registers = &mut self.core.registers;
        registers.push(registers.pc);
        (registers.pc, registers.intm, self.greg_lags) = (vector, true, false);
        self.phase = Phase::Entering { needs_bus: code.is_external() };
        self.spend(cycles, code.is_external(), horizon, circuit) && self.reach_vector(node, circuit)
    }

    fn reach_vector(&mut self, node: &Node, circuit: &mut Circuit) -> bool {
        self.phase = Phase::Boundary;
        node.chip.pulse_iack(circuit)
    }

    #[inline]
    fn place_of_code(&self, node: &Node) -> Place {
        let pc = self.core.registers.pc;
        match self.shortcuts.locate(AccessKind::ReadProgram, pc) {
            Some((_, place)) => place,
            None => node.locate_in(&self.layout, AccessKind::ReadProgram.at(pc)).1,
        }
    }

    /// What the next pass costs.
    #[inline]
    fn cost(&mut self, code: Place, work: Work) -> Cycles {
        let cost = self.shortcuts.cost_mut(code, work);
        if !cost.is_known() {
            *cost = work.cost(code, self.waits);
        }
        Cycles(cost.of_pass(self.core.pass).into())
    }

    /// Is busy for `cycles`. If nothing else happens meanwhile, lets them pass and returns `true`.
    #[inline]
    fn spend(
        &mut self,
        cycles: Cycles,
        needs_bus: bool,
        horizon: Horizon,
        circuit: &mut Circuit,
    ) -> bool {
        self.debugger.charge(self.core.registers.pc, cycles, false);
        self.time = circuit.now + cycles;
        let is_clear = self.time < horizon.deadline.min(circuit.queue.soonest())
            && (!needs_bus || self.time < horizon.ready_until);
        if is_clear {
            circuit.now = self.time;
        }
        is_clear
    }

    /// Returns whether it got anywhere.
    #[inline]
    fn try_sprint(&mut self, node: &mut Node, now: Cycle, horizon: Horizon) -> bool {
        let (pc, before) = (self.core.registers.pc, self.core.instructions);
        let mut budget = (horizon.deadline.min(horizon.ready_until) - now).0;
        if budget == 0 {
            return false;
        }
        if !self.core.is_repeating() {
            // An interrupt that has been held back is taken after one instruction.
            let single = node.chip.interrupts.is_due() || self.debugger.is_profiling();
            budget = budget.min(if single { 1 } else { self.debugger.steps_left(before) });
        }
        let sprint = sprint(&mut self.core, &self.shortcuts, node.memory.cells(), budget);
        let cycles = Cycles(sprint.cycles);
        self.is_blocked = sprint.is_blocked;
        let finished = self.core.instructions != before;
        self.debugger.charge(pc, cycles, finished);
        self.time = now + cycles;
        finished || cycles != Cycles::ZERO
    }

    /// Drops the shortcuts that a change to the map, the wait states or the code has made untrue.
    #[inline]
    fn follow_memory(&mut self, node: &mut Node) {
        let chip = &node.chip;
        if chip.settings_written() != self.settings_followed
            || chip.cnf != self.layout.cnf
            || chip.booting != self.layout.booting
            || node.memory.is_disturbed
        {
            self.follow_changed_memory(node);
        }
    }

    fn follow_changed_memory(&mut self, node: &mut Node) {
        let waits = WaitStates::of_chip(&node.chip);
        if std::mem::replace(&mut self.waits, waits) != waits {
            self.shortcuts.forget_costs();
        }
        let mut layout = Layout::of(&node.chip);
        if self.greg_lags {
            layout.greg = self.layout.greg;
        } else {
            self.settings_followed = node.chip.settings_written();
        }
        if layout != self.layout || node.memory.is_disturbed {
            self.remap(node, layout);
        }
    }

    fn remap(&mut self, node: &mut Node, new: Layout) {
        let old = std::mem::replace(&mut self.layout, new);
        // Some firmware switches these two all the time, so they spare what they can.
        if old.greg != new.greg {
            self.shortcuts.forget_data(FIRST_GLOBAL..=u16::MAX);
        }
        if old.cnf != new.cnf {
            self.shortcuts.forget_data(0..=0x03FF);
            self.shortcuts.forget_program(B0_IN_PROGRAM..=u16::MAX);
        }
        let mut rest = old;
        (rest.greg, rest.cnf) = (new.greg, new.cnf);
        if rest != new || node.memory.is_disturbed {
            self.shortcuts.forget_data(0..=u16::MAX);
            self.shortcuts.forget_program(0..=u16::MAX);
            node.memory.forget_code();
        }
    }

    /// Shows the rest of the chip INTM, CNF and XF. Returns whether the pin has moved.
    pub(crate) fn publish(&self, node: &mut Node, circuit: &mut Circuit) -> bool {
        let (registers, xf) = (&self.core.registers, node.chip.pinout[Pin::Xf]);
        node.chip.cnf = registers.cnf;
        node.chip.set_intm(registers.intm, circuit);
        let moves = circuit.output(xf) != registers.xf.into();
        if moves {
            circuit.drive(xf, registers.xf.into());
        }
        moves
    }
}
