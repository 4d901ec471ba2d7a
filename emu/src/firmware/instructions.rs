//! The instructions behind a [`ChipBus`](super::ChipBus). Nothing here is generic over the chip, so
//! that users' crates do not compile the emulator's insides again.

use c2xx_pac::{Address, Condition, Cycles, Pin};
use c2xx_sim::internal::{Locking, Payload};
use c2xx_sim::{Cycle, Drive};

use super::access::Forecast;
use super::handlers::boundary;
use super::master::BusMaster;
use super::waiting::{Wait, Waited, WakeOn};
use crate::dsp::Dsp;
use crate::emulator::Locked;
use crate::node::OnReset;

/// A BCND that is not taken (SPRU127B §7.3).
const BIO_TEST: Cycles = Cycles(2);
/// SETC, CLRC and SST.
const STATUS_ACCESS: Cycles = Cycles(1);

impl Dsp {
    /// Begins an instruction, once any reset is over. Returns `false` to firmware that is being
    /// unwound, whose destructors must not reach the chip.
    #[inline(always)]
    #[track_caller]
    pub(super) fn begin(&self, emulator: &mut Locked<'_>) -> bool {
        self.make_current();
        let world = &mut emulator.world;
        world.enter();
        let node = &world.chips[self.id.index()];
        match node.program.on_reset {
            OnReset::IsUnwinding => return false,
            _ if node.chip.is_in_reset() => self.wait_out_reset(emulator),
            _ => {}
        }
        true
    }

    #[inline]
    pub(super) fn master<'a>(&self, emulator: &'a mut Locked<'_>) -> BusMaster<'a> {
        BusMaster { emulator, chip: self.id }
    }

    /// Runs one instruction, and then any handler that is due.
    #[inline(always)]
    #[track_caller]
    fn execute<R: Default>(&self, instruction: impl FnOnce(&mut BusMaster<'_>) -> R) -> R {
        let mut emulator = self.simulation.lock();
        if !self.begin(&mut emulator) {
            return R::default();
        }
        let mut master = self.master(&mut emulator);
        let result = instruction(&mut master);
        if master.emulator.world.is_budget_due() || master.emulator.needs_attention() {
            self.attend(&mut emulator);
        }
        result
    }

    /// Ends an instruction after which a review of the budget, a handler, a reset or a failure is due.
    #[cold]
    #[track_caller]
    fn attend(&self, emulator: &mut Locked<'_>) {
        let mut master = self.master(emulator);
        if master.emulator.world.is_budget_due() && !master.has_failed() {
            master.review_budget(format_args!("while firmware ran"));
        }
        boundary(&self.simulation, emulator);
    }

    #[track_caller]
    pub(super) fn read(&self, address: Address, wanted: u16) -> u16 {
        self.execute(move |master| master.poll(&master.plan_read(address, wanted)))
    }

    #[track_caller]
    pub(super) fn write(&self, address: Address, value: u16) {
        self.execute(move |master| master.write(address, value));
    }

    #[track_caller]
    pub(super) fn write_shadowed(&self, address: Address, mask: u16, bits: u16, once: u16) {
        self.execute(move |master| {
            let shadow = master.split().0.program.statics.shadow(address);
            *shadow = *shadow & !mask | bits & mask;
            let value = *shadow | once;
            master.write(address, value);
        });
    }

    #[track_caller]
    pub(super) fn wait(
        &self,
        address: Address,
        condition: Condition,
        reads: Option<u64>,
    ) -> Option<u16> {
        let mut wait = Wait { address, condition, reads: reads.unwrap_or(Wait::ENDLESS) };
        while wait.reads > 0 {
            match self.execute(|master| master.wait(&mut wait)) {
                Waited::Met(value) => return Some(value),
                Waited::GaveUp => break,
                Waited::Interrupted => {}
            }
        }
        None
    }

    #[track_caller]
    pub(super) fn set_xf(&self, high: bool) {
        self.execute(|master| {
            master.spend(STATUS_ACCESS);
            let (node, circuit) = master.split();
            circuit.drive(node.chip.pinout[Pin::Xf], high.into());
            master.emulator.world.budget.note_progress();
            master.emulator.world.settle();
        });
    }

    #[track_caller]
    pub(super) fn xf(&self) -> bool {
        self.execute(|master| {
            master.spend(STATUS_ACCESS);
            let (node, circuit) = master.split();
            circuit.output(node.chip.pinout[Pin::Xf]) == Drive::High
        })
    }

    #[track_caller]
    pub(super) fn disable_interrupts(&self) -> bool {
        self.execute(|master| !master.set_intm(true))
    }

    /// No handler runs before the next instruction is over (§5.6.8).
    #[track_caller]
    pub(super) fn enable_interrupts(&self) {
        let mut emulator = self.simulation.lock();
        self.begin(&mut emulator);
        self.master(&mut emulator).set_intm(false);
        emulator.fail_if_due();
    }

    /// A future waits under an executor that knows nothing of the chip.
    #[track_caller]
    pub(super) fn pend(&self) {
        let mut emulator = self.simulation.lock();
        self.begin(&mut emulator);
        let (node, circuit) = emulator.world.chip(self.id);
        if node.program.idle_polls.note(circuit.now) {
            drop(emulator);
            self.idle(WakeOn::AnyInterrupt);
        }
    }

    #[track_caller]
    pub(super) fn bio_is_low(&self) -> bool {
        self.execute(|master| master.test_bio())
    }

    #[track_caller]
    pub(super) fn bio_reaches(&self, high: bool, tests: u64) -> bool {
        let mut left = tests;
        while left > 0 {
            // One call for the test and its repeats, as each call ends at an instruction boundary.
            let misses = self.execute(|master| {
                let low = master.test_bio();
                (low == high).then(|| 1 + master.skip_bio_tests(low, left - 1))
            });
            let Some(misses) = misses else { return true };
            left -= misses;
        }
        false
    }
}

impl BusMaster<'_> {
    /// Returns whether BIO is low.
    fn test_bio(&mut self) -> bool {
        self.spend(BIO_TEST);
        let (node, circuit) = self.split();
        let low = !circuit.read_input(node.chip.pinout[Pin::Bio]);
        circuit.trace.poll(circuit.now, Payload::Bio { chip: node.chip.id, low, count: 1 });
        let stuck =
            self.emulator.world.budget.note_poll() && self.next_bio_change() == Cycle::NEVER;
        self.check_polling(&"BIO to change", stuck);
        low
    }

    /// Accounts for up to `at_most` repeats of the test just made, and says how many.
    fn skip_bio_tests(&mut self, low: bool, at_most: u64) -> u64 {
        if self.emulator.needs_attention() {
            return 0;
        }
        let (each, change, chip) = (self.cost(BIO_TEST), self.next_bio_change(), self.chip);
        let record = |count| Payload::Bio { chip, low, count };
        let count = self.skip_polls(Forecast { each, change }, at_most, record);
        let stuck = self.emulator.world.budget.note_polls(count) && change == Cycle::NEVER;
        self.check_polling(&"BIO to change", stuck);
        count
    }

    fn next_bio_change(&self) -> Cycle {
        let bio = self.node().chip.pinout[Pin::Bio];
        self.emulator.world.circuit.next_edge(bio).min(self.emulator.soonest())
    }

    /// Returns the old INTM.
    fn set_intm(&mut self, set: bool) -> bool {
        self.spend(STATUS_ACCESS);
        let (node, circuit) = self.split();
        node.chip.set_intm(set, circuit)
    }
}
