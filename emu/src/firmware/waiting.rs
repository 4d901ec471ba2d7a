//! Letting time pass: waits, delays and IDLE. Each jumps from one event to the next.

use std::fmt;
use std::time::Duration;

use c2xx_pac::{Address, Condition, Cycles, Variant};
use c2xx_sim::Cycle;
use c2xx_sim::internal::{Budget, Locking, Payload};

use super::access::{Forecast, PlannedRead};
use super::handlers::{boundary, idle_along};
use super::master::BusMaster;
use crate::chip::ChipState;
use crate::dsp::Dsp;
use crate::node::World;

/// A delay this long is the driver's own, and a hang names it. A shorter one may be a bit of a bit-banged bus.
const SHORTEST_PAUSE: Duration = Duration::from_micros(100);

/// A wait under way.
pub(super) struct Wait {
    pub(super) address: Address,
    pub(super) condition: Condition,
    /// How many are left, or [`Wait::ENDLESS`].
    pub(super) reads: u64,
}

impl Wait {
    pub(super) const ENDLESS: u64 = u64::MAX;

    #[inline]
    fn spend(&mut self, reads: u64) {
        if self.reads != Self::ENDLESS {
            self.reads -= reads;
        }
    }
}

#[derive(Default)]
pub(super) enum Waited {
    Met(u16),
    /// Its reads are used up, or the test is failing.
    #[default]
    GaveUp,
    /// It goes on once a handler or a reset has been attended to.
    Interrupted,
}

/// What ends a sleep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WakeOn {
    /// The chip's own interrupts, as for IDLE.
    OwnInterrupt,
    /// Those of any chip, because one executor may be running the tasks of several.
    AnyInterrupt,
}

/// What firmware is waiting for, in the guide's words.
struct Awaited {
    variant: &'static Variant,
    address: Address,
    condition: Option<Condition>,
}

impl fmt::Display for Awaited {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let register = self.variant.register_at(self.address);
        let place =
            register.map_or_else(|| self.address.to_string(), |register| register.to_string());
        let Some(condition) = self.condition else { return write!(f, "{place} to change") };
        let (joint, value) = if condition.holds(0) { (" and ", 0) } else { (" or ", 1) };
        let fields = register.map_or(&[][..], |register| self.variant.fields(register));
        let names: Vec<_> = fields
            .iter()
            .filter(|field| field.is_set(condition.mask()))
            .map(|field| field.name())
            .collect();
        if names.is_empty() {
            write!(f, "bits {:04X}h of {place} to be {value}", condition.mask())
        } else {
            write!(f, "{place}.{} to be {value}", names.join(joint))
        }
    }
}

impl BusMaster<'_> {
    fn awaited(&self, address: Address, condition: Option<Condition>) -> Awaited {
        Awaited { variant: self.node().chip.variant, address, condition }
    }

    /// One read that firmware makes by itself, perhaps in a loop of its own.
    #[inline(always)]
    pub(super) fn poll(&mut self, read: &PlannedRead) -> u16 {
        let reading = self.read(read);
        let stuck = self.emulator.world.budget.note_poll();
        if stuck
            || reading.repeated
                && (self.node().program.skips_polls || self.emulator.world.is_budget_due())
        {
            self.reborrow().look_beyond_poll(*read, reading.traced, stuck);
        }
        reading.value
    }

    fn look_beyond_poll(&mut self, read: PlannedRead, value: u16, stuck: bool) {
        let forecast = self.forecast(&read);
        let is_endless = forecast.change == Cycle::NEVER;
        if self.node().program.skips_polls && !is_endless && !self.emulator.needs_attention() {
            self.skip_reads(&read, value, forecast, u64::MAX);
        }
        self.check_polling(&self.awaited(read.address, None), stuck && is_endless);
    }

    pub(super) fn check_polling(&mut self, awaited: &dyn fmt::Display, stuck: bool) {
        if stuck {
            let polls = Budget::FRUITLESS_POLLS;
            self.report_endless(format_args!("firmware has polled {polls} times for {awaited}"));
        } else if self.emulator.world.is_budget_due() {
            self.review_budget(format_args!("while firmware polled for {awaited}"));
        }
    }

    /// Accounts for the repeats of a read that end before anything changes, and says how many they are.
    #[inline]
    fn skip_reads(
        &mut self,
        read: &PlannedRead,
        value: u16,
        forecast: Forecast,
        at_most: u64,
    ) -> u64 {
        let (chip, address) = (self.chip, read.address);
        self.skip_polls(forecast, at_most, |count| Payload::Read { chip, address, value, count })
    }

    /// The same for any poll, of which `record` gives the trace.
    #[inline(always)]
    pub(super) fn skip_polls(
        &mut self,
        Forecast { each, change }: Forecast,
        at_most: u64,
        record: impl FnOnce(u64) -> Payload,
    ) -> u64 {
        let World { circuit, budget, .. } = &mut self.emulator.world;
        let room = change.previous().min(budget.deadline()) - circuit.now;
        let count = (room.0 / each.0).min(at_most);
        if count > 0 {
            circuit.trace.poll(circuit.now + each, record(count));
            circuit.now.0 += each.0 * count;
        }
        count
    }

    /// Goes on with a wait, to the cycle and with the trace of a literal loop of reads.
    #[inline(always)]
    pub(super) fn wait(&mut self, wait: &mut Wait) -> Waited {
        let Wait { address, condition, .. } = *wait;
        let read = self.plan_read(address, condition.mask());
        // Only a destructor that waits while the test unwinds finds a failure, and must not panic again.
        while wait.reads > 0 && !self.has_failed() {
            let reading = self.read(&read);
            wait.spend(1);
            if condition.holds(reading.value) {
                self.emulator.world.budget.last_progress = self.emulator.world.circuit.now;
                return Waited::Met(reading.value);
            }
            if (self.emulator.world.is_budget_due() || self.emulator.needs_attention())
                && let Some(waited) = self.reborrow().break_off(wait)
            {
                return waited;
            }
            let forecast = self.forecast(&read);
            if forecast.change == Cycle::NEVER {
                self.reborrow().wait_in_vain(read, reading.traced, wait);
            } else {
                wait.spend(self.skip_reads(&read, reading.traced, forecast, wait.reads));
            }
        }
        Waited::GaveUp
    }

    /// How a wait ends that cannot go on.
    #[cold]
    fn break_off(&mut self, wait: &Wait) -> Option<Waited> {
        if self.emulator.world.is_budget_due() {
            let awaited = self.awaited(wait.address, Some(wait.condition));
            self.review_budget(format_args!("while firmware waited for {awaited}"));
        }
        if !self.emulator.world.is_over_budget()
            && (self.node().has_stale_statics() || self.emulator.is_interrupted())
        {
            return Some(Waited::Interrupted);
        }
        self.has_failed().then_some(Waited::GaveUp)
    }

    #[cold]
    fn review_delay(&mut self, cycles: Cycles) {
        let is_short = cycles.duration(self.emulator.world.circuit.clock) < SHORTEST_PAUSE;
        let progress = is_short.then_some(self.emulator.world.budget.last_progress);
        self.review_budget_since(progress, format_args!("in a delay"));
    }

    /// Nothing is left that could change what is read.
    #[cold]
    fn wait_in_vain(&mut self, read: PlannedRead, value: u16, wait: &mut Wait) {
        let awaited = self.awaited(wait.address, Some(wait.condition));
        if wait.reads == Wait::ENDLESS {
            return self.report_endless(format_args!("firmware waits for {awaited}"));
        }
        let forecast = self.forecast(&read);
        let skipped = self.skip_reads(&read, value, forecast, wait.reads);
        wait.spend(skipped);
        if self.emulator.world.budget.note_polls(skipped + 1) {
            self.check_polling(&awaited, true);
        }
    }
}

impl Dsp {
    #[track_caller]
    pub(super) fn spin(&self, cycles: Cycles) {
        let mut emulator = self.simulation.lock();
        self.begin(&mut emulator);
        let World { circuit, budget, chips, .. } = &mut emulator.world;
        circuit.trace.push(circuit.now, Payload::Delay { chip: self.id, cycles });
        budget.note_delay(cycles);
        let mut end = circuit.now + cycles + chips[self.id.index()].program.overhead;
        // Most delays, such as those between the edges of a bit-banged bus, meet no event.
        if !budget.is_due(end) && end < emulator.soonest() && !emulator.needs_attention() {
            return emulator.advance_to(end);
        }
        while let World { circuit, .. } = &emulator.world
            && circuit.now < end
            && circuit.diagnostics.fatal.is_none()
        {
            let in_handlers = idle_along(&self.simulation, &mut emulator, end);
            end = end + in_handlers;
            // Handlers make a long delay longer still, which is no more a hang than the delay is.
            emulator.world.budget.forgive(in_handlers.min(cycles));
        }
        if emulator.world.is_budget_due() {
            self.master(&mut emulator).review_delay(cycles);
        }
        emulator.fail_if_due();
    }

    #[track_caller]
    pub(super) fn idle(&self, wake_on: WakeOn) {
        let mut emulator = self.simulation.lock();
        self.begin(&mut emulator);
        let mut master = self.master(&mut emulator);
        master.spend(Cycles(1));
        let (node, circuit) = master.split();
        node.chip.enter_idle(circuit);
        let resets = node.chip.resets;
        master.emulator.world.settle();
        loop {
            let mut master = self.master(&mut emulator);
            let (sleeper, world) = (&master.node().chip, &master.emulator.world);
            if sleeper.interrupts.wakes() || sleeper.resets != resets || master.has_failed() {
                break;
            }
            let (start, soonest) = (world.circuit.now, master.emulator.soonest());
            if master.emulator.is_interrupted() && !world.is_over_budget() {
                if wake_on == WakeOn::AnyInterrupt {
                    break;
                }
                boundary(&self.simulation, &mut emulator);
            } else if soonest == Cycle::NEVER {
                let awaited = enabled_interrupts(sleeper);
                master.report_endless(format_args!("the CPU sleeps until {awaited}"));
            } else if world.is_budget_due() {
                let awaited = enabled_interrupts(sleeper);
                master.review_budget(format_args!("while the CPU slept until {awaited}"));
            } else {
                master.emulator.world.budget.note_sleep(soonest - start);
                master.emulator.step_toward(soonest);
            }
        }
        let mut master = self.master(&mut emulator);
        if master.emulator.world.is_budget_due() && !master.has_failed() {
            master.review_budget(format_args!("in IDLE"));
        }
        boundary(&self.simulation, &mut emulator);
    }
}

/// As in `TINT or NMI`.
fn enabled_interrupts(ChipState { variant, interrupts, .. }: &ChipState) -> String {
    let enabled =
        variant.interrupts.iter().filter(|&&it| interrupts.imr() & interrupts.bit(it) != 0);
    enabled.map(|it| it.name()).chain(["NMI"]).collect::<Vec<_>>().join(" or ")
}
