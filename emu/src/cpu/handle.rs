//! The handle to one CPU.

use c2xx_isa::Instruction;
use c2xx_pac::Pin;
use c2xx_sim::internal::{ChipId, Locking};
use c2xx_sim::{Cycle, Diagnostic};

use super::{Profile, Registers, Stop, Until, Watchpoint};
use crate::chip::IO_PINS;
use crate::dsp::Dsp;
use crate::emulator::Emulator;
use crate::firmware::boundary;
use crate::node::World;
use crate::processor::{Phase, Processor};

/// The CPU of a [`Dsp`]. Clones refer to the same one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cpu {
    pub(super) dsp: Dsp,
}

impl Dsp {
    /// This chip's CPU. The first call switches it on at the reset vector.
    ///
    /// From then on it runs whenever time passes, and interrupts go to its vectors instead of to
    /// Rust handlers. What shipped firmware is known to get away with, such as touching a reserved
    /// address, becomes a warning that is given once, unless a policy has been set for it.
    pub fn cpu(&self) -> Cpu {
        let cpu = Cpu { dsp: self.clone() };
        cpu.with(|_, world| world.circuit.diagnostics.is_lenient = true);
        cpu
    }
}

/// Running.
impl Cpu {
    /// The chip, through which memory is reached.
    pub fn dsp(&self) -> &Dsp {
        &self.dsp
    }

    /// Runs the whole simulation until this CPU meets `until`, a breakpoint or a watchpoint.
    ///
    /// A run never stops at the address where the last one did before it has executed something.
    /// It ends a [halt](Self::halt), and leaves the CPU ready to go on when time next passes.
    ///
    /// # Errors
    /// A fatal diagnostic, such as an illegal opcode. Unlike other calls, this does not panic with it.
    #[track_caller]
    pub fn run(&self, until: Until) -> Result<Stop, Box<Diagnostic>> {
        self.resume();
        let simulation = &self.dsp.simulation;
        let mut emulator = simulation.lock();
        emulator.world.enter();
        let (processor, world) = self.find(&mut emulator);
        let unspent = world.budget.deadline() - world.circuit.now;
        processor.aim(until);
        let outcome = loop {
            if let Some(failure) = emulator.world.circuit.diagnostics.fatal.take() {
                break Err(failure);
            }
            let next = NextRun::of(&mut emulator, self.dsp.id, until.time);
            let Emulator { world, processors, .. } = &mut *emulator;
            match next {
                NextRun::RunTo(limit) => processors.step_unless_stuck(world, limit),
                NextRun::End(stop) => break Ok(stop),
            };
            if world.circuit.diagnostics.fatal.is_none() && emulator.needs_attention() {
                // Another chip has a Rust handler to run, which may itself hang.
                let now = emulator.world.circuit.now;
                emulator.world.budget.set_deadline(now + unspent);
                boundary(simulation, &mut emulator);
            }
        };
        let (Processor { debugger, core, .. }, world) = self.find(&mut emulator);
        world.budget.set_deadline(world.circuit.now + unspent);
        (debugger.goal, debugger.stop) = (None, None);
        if outcome != Ok(Stop::Time) {
            debugger.stopped_at = Some((core.instructions, core.registers.pc));
        }
        outcome
    }

    /// Stops the CPU as a JTAG pod does. If time then passes, the timer and the serial ports do as
    /// their FREE and SOFT bits say; the rest of the board goes on.
    pub fn halt(&self) {
        self.set_halted(true);
    }

    /// Ends a [halt](Self::halt).
    pub fn resume(&self) {
        self.set_halted(false);
    }

    fn set_halted(&self, halted: bool) {
        self.with(|processor, world| {
            if std::mem::replace(&mut processor.halted, halted) != halted {
                let (node, circuit) = world.chip(self.dsp.id);
                node.chip.set_halted(halted, circuit);
                processor.catch_up(circuit.now, halted);
            }
        });
    }

    pub(super) fn with<R>(&self, action: impl FnOnce(&mut Processor, &mut World) -> R) -> R {
        let mut emulator = self.dsp.simulation.lock();
        emulator.world.start();
        let (processor, world) = self.find(&mut emulator);
        let result = action(processor, world);
        world.settle();
        result
    }

    /// This CPU, once any reset has reached its registers.
    fn find<'a>(&self, emulator: &'a mut Emulator) -> (&'a mut Processor, &'a mut World) {
        let Emulator { world, processors, .. } = emulator;
        let processor = processors.of(self.dsp.id, world);
        processor.follow_reset(&world.chips[self.dsp.id.index()], world.circuit.now);
        (processor, world)
    }
}

/// State.
impl Cpu {
    /// A copy of the registers.
    pub fn registers(&self) -> Registers {
        self.with(|processor, _| processor.core.registers)
    }

    /// Changes the registers. A new PC also ends `IDLE` and abandons an instruction under way.
    pub fn set_registers(&self, change: impl FnOnce(&mut Registers)) {
        let mut registers = self.registers();
        change(&mut registers);
        self.with(|processor, world| {
            let (node, circuit) = world.chip(self.dsp.id);
            if std::mem::replace(&mut processor.core.registers, registers).pc != registers.pc {
                processor.catch_up(circuit.now, true);
                processor.abandon_instruction();
                processor.is_starting = false;
            }
            processor.publish(node, circuit);
        });
    }

    /// How many instructions it has completed. A repeated one counts once.
    pub fn instructions(&self) -> u64 {
        self.with(|processor, _| processor.core.instructions)
    }

    /// Whether it is asleep after `IDLE`.
    pub fn is_idle(&self) -> bool {
        self.with(|processor, _| processor.phase == Phase::Idle)
    }

    /// Whether nothing on the board is due to happen, nor any pin to move that an instruction can
    /// test, unless this CPU brings it about. The timer may still count.
    pub fn is_undisturbed(&self) -> bool {
        let mut emulator = self.dsp.simulation.lock();
        let (node, circuit) = emulator.world.chip(self.dsp.id);
        let tested = [Pin::Bio, Pin::Ready].into_iter().chain(IO_PINS);
        circuit.queue.soonest().min(circuit.next_gathered_frame()) == Cycle::NEVER
            && (tested.filter_map(|pin| node.chip.pinout.get(pin)))
                .all(|lead| circuit.next_edge(lead) == Cycle::NEVER)
    }

    /// The addresses of the last `count` instructions, oldest first. It remembers 256.
    pub fn history(&self, count: usize) -> Vec<u16> {
        self.with(|processor, _| processor.core.history(count).collect())
    }

    /// The instruction at a program address. `None` for an illegal opcode, or where there is no memory.
    pub fn instruction_at(&self, address: u16) -> Option<Instruction> {
        self.dsp.with_node(|node, _| node.instruction_at(address))
    }
}

/// Debugging. Breakpoints and watchpoints act only within [`run`](Self::run), and change no timing.
impl Cpu {
    /// Stops runs just before the instruction at `address`.
    pub fn add_breakpoint(&self, address: u16) {
        self.with(|processor, _| {
            processor.debugger.breakpoints.insert(address);
            processor.shortcuts.forget_instruction(address);
        });
    }

    /// Returns whether there was one.
    pub fn remove_breakpoint(&self, address: u16) -> bool {
        self.with(|processor, _| processor.debugger.breakpoints.remove(&address))
    }

    /// Stops runs just after an access that `watchpoint` covers.
    pub fn add_watchpoint(&self, watchpoint: Watchpoint) {
        self.with(|processor, world| {
            processor.debugger.watchpoints.push(watchpoint);
            world.chip(self.dsp.id).0.memory.is_disturbed = true;
        });
    }

    /// Returns whether there was one.
    pub fn remove_watchpoint(&self, watchpoint: &Watchpoint) -> bool {
        self.with(|processor, _| {
            let watchpoints = &mut processor.debugger.watchpoints;
            let index = watchpoints.iter().position(|other| other == watchpoint);
            index.map(|index| watchpoints.remove(index)).is_some()
        })
    }

    /// Starts counting by address, from zero. That slows the emulator, not the chip.
    pub fn start_profile(&self) {
        self.with(|processor, world| {
            processor.catch_up(world.circuit.now, true);
            processor.debugger.profile = Some(Profile::new());
        });
    }

    /// The counts so far; `None` before [`start_profile`](Self::start_profile).
    pub fn profile(&self) -> Option<Profile> {
        self.with(|processor, world| {
            processor.catch_up(world.circuit.now, !processor.halted);
            processor.debugger.profile.clone()
        })
    }
}

/// How a run goes on.
enum NextRun {
    RunTo(Cycle),
    End(Stop),
}

impl NextRun {
    /// For a run of the CPU of `chip` that is to last until `end`.
    #[inline]
    fn of(emulator: &mut Emulator, chip: ChipId, end: Option<Cycle>) -> Self {
        let Emulator { world, processors, .. } = emulator;
        let (processor, now) = (processors.of(chip, world), world.circuit.now);
        let (stop, busy_until) =
            (processor.stop_reason(&world.chips[chip.index()]), processor.time);
        let is_over = end.is_some_and(|end| now >= end);
        match stop {
            _ if busy_until > now && (is_over || stop.is_some()) => Self::RunTo(busy_until),
            Some(stop) => Self::End(stop),
            None if is_over => Self::End(Stop::Time),
            None if end.is_none() && processors.soonest(world) == Cycle::NEVER => {
                match world.circuit.next_gathered_frame() {
                    Cycle::NEVER => Self::End(Stop::Stuck),
                    frame_end => Self::RunTo(frame_end),
                }
            }
            None => Self::RunTo(end.unwrap_or(Cycle::NEVER)),
        }
    }
}
