//! One run of a test. Boards, faulty buses and futures find it through their thread.

use std::any::Any;
use std::ops::Range;
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fmt, mem};

use c2xx_emu::{Cycle, Plain, Policy, Problem};
use c2xx_pac::Cycles;
use c2xx_sim::internal::{CallSite, Failure, Swept};

use super::blame::Blame;
use super::cancel::Scope;
use super::census::{Census, INCOMING, OUTAGE, RX, Strike};
use super::quiet::{self, Caught};
use super::report::{Cause, Ending};
use super::{Fault, Outcome, Reported, Verdict};
use crate::bench::Timeline;
use crate::bench::supervisor::{self, Call, Callee, Failing, Supervisor};
use crate::faults::{ByteFault, Harm};
use crate::mcu::Mcu;
use crate::{Attached, Bench};

type Test<'a> = &'a mut dyn FnMut() -> Outcome;

/// What is different about a run.
pub(super) enum Setting {
    /// Nothing, but the bytes on these wires are counted.
    Census(&'static [&'static str]),
    Strike {
        fault: Fault,
        strike: Strike,
        budget: Duration,
    },
    Overhead(Cycles),
}

#[derive(Clone)]
pub(super) struct Trial(Arc<Mutex<State>>);

struct State {
    setting: Setting,
    is_quiet: bool,
    /// The chip of each board, in the order in which they were built.
    chips: Vec<Mcu>,
    /// Holding them puts off the parts' last checks, so that those can be told from other failures.
    timelines: Vec<Arc<Timeline>>,
    is_planned: bool,
    is_ending: bool,
    census: Census,
    /// When a future last waited, by [`Scope`].
    last_waits: [Option<Cycle>; 2],
    byte_counters: Vec<(&'static str, Attached<ByteFault>)>,
}

/// The payload that ends a test whose future has been dropped.
struct Abandoned;

impl State {
    fn prepare(&mut self, bench: &Bench) {
        self.chips.push(bench.mcu().clone());
        self.timelines.push(bench.timeline().clone());
        bench.save_timeline_on_failure(!self.is_quiet);
        if let Setting::Census(_) = self.setting {
            self.census.blame.note_test();
        }
        match self.setting {
            Setting::Census([]) => {}
            Setting::Census(_) => bench.deny(Problem::BusHeld),
            Setting::Strike { fault, budget, .. } => {
                bench.set_time_budget(budget);
                bench.deny(Problem::BusHeld);
                // Even a driver that backs out as well as it can leaves a command half sent.
                bench.allow(Problem::Protocol);
                fault.excuses().iter().for_each(|&problem| bench.allow(problem));
            }
            Setting::Overhead(cycles) => bench.set_overhead(cycles),
        }
    }

    fn plan(&mut self, bench: &Bench) {
        match &self.setting {
            Setting::Census(wires) => {
                let parts = bench.plugged();
                let nets = parts.iter().flat_map(|part| &part.nets);
                self.census.lines.extend(nets.map(|&net| bench.simulation().net_name(net)));
                self.census.parts = parts.len();
                for &wire in wires.iter().filter(|wire| bench.mcu().net(wire).is_ok()) {
                    if self.byte_counters.iter().all(|&(counted, _)| counted != wire) {
                        let counter = bench.inject().harm_byte(wire, u64::MAX, Harm::Flip(0));
                        self.byte_counters.push((wire, counter));
                    }
                }
            }
            // A part that is attached later must lose its power with the rest.
            Setting::Strike { strike: Strike::PowerLoss(at), .. } if self.is_planned => {
                let newest = bench.plugged().pop().filter(|_| bench.now() < *at);
                newest.iter().for_each(|part| bench.inject_at(*at).interrupt_supply(part, OUTAGE));
            }
            Setting::Strike { strike, .. } => {
                self.is_planned = self.is_planned || strike.plan(bench)
            }
            Setting::Overhead(_) => {}
        }
    }

    fn allow(&self, problems: &[Problem]) {
        for chip in &self.chips {
            problems.iter().for_each(|&it| chip.simulation().set_policy(it, Policy::Allow));
        }
    }

    fn first_fault(&self) -> Option<String> {
        self.chips.iter().find_map(|chip| chip.simulation().first_fault())
    }

    /// What a board says of `caught`, if a board raised it.
    fn failure_behind(&self, caught: &Caught) -> Option<Failure> {
        let mut failures = self.chips.iter().filter_map(|chip| chip.simulation().last_failure());
        failures.find(|failure| failure.report == caught.message())
    }

    /// A panic's message, with the place and the fault that a board's own report would name.
    fn describe(&self, caught: &Caught) -> String {
        let lines: Vec<_> = caught.message().lines().map(|line| Plain(line).to_string()).collect();
        let mut text = lines.join("\n");
        if self.failure_behind(caught).is_none() {
            text.extend(caught.place().map(|place| format!("\n  at {place}")));
            text.extend(self.first_fault().map(|fault| format!("\n  {fault}")));
        }
        text
    }
}

impl Supervisor for Trial {
    fn on_wiring(&self, bench: &Bench) {
        let state = &mut *self.state();
        if !state.chips.contains(bench.mcu()) {
            state.prepare(bench);
        }
        if state.chips[0] == *bench.mcu() {
            state.plan(bench);
        }
    }

    fn on_resettable(&self, span: Range<Cycle>) {
        self.state().census.resettable.push(span);
    }

    fn on_call(&self, call: Call) -> Option<Failing> {
        let state = &mut *self.state();
        if matches!(state.setting, Setting::Census(_)) && !state.census.has_seen(call.site) {
            state.census.blame.note_driver();
        }
        let number = state.census.note_call(call.site);
        let Setting::Strike { strike: Strike::Call(nth, failing), .. } = state.setting else {
            return None;
        };
        // Behind an adapter all calls have one site, so the census saw only the first.
        if number == nth {
            state.census.blame.note_driver();
        }
        // No driver can keep its times, or let go of a bus, with a pin that does not obey.
        if number == nth && call.on == Callee::Pin {
            state.allow(&[Problem::Timing]);
            if call.may_raise_pin() || failing == Failing::ForGood {
                state.allow(&[Problem::ChipSelect, Problem::BusHeld]);
            }
        }
        (number == nth).then_some(failing)
    }
}

/// What the test's futures ask.
impl Trial {
    pub(super) fn current() -> Option<Self> {
        let supervisor: Arc<dyn Any> = supervisor::current()?;
        supervisor.downcast_ref().cloned()
    }

    pub(super) fn drops_at_next_wait(&self, scope: Scope) -> bool {
        let state = self.state();
        let next = (state.census.waits[scope as usize] + 1, scope);
        matches!(state.setting, Setting::Strike { strike: Strike::Wait(nth, within), .. } if (nth, within) == next)
    }

    /// A future waits, at `site` if that is known. Returns whether it is to be dropped.
    pub(super) fn on_wait(&self, scope: Scope, site: Option<CallSite>) -> bool {
        let is_due = self.drops_at_next_wait(scope);
        let state = &mut *self.state();
        let Some(simulation) = state.chips.first().map(Mcu::simulation) else { return false };
        // Other executors poll a waiting future many times before any time passes.
        let now = Some(simulation.now());
        if mem::replace(&mut state.last_waits[scope as usize], now) == now {
            return false;
        }
        state.census.waits[scope as usize] += 1;
        if is_due {
            let site = site.unwrap_or_else(CallSite::here);
            simulation.note_fault_in(site, "a future is dropped while it waits");
        }
        is_due
    }

    /// Judges the buses before any destructor can tidy them, and ends the test.
    pub(super) fn abandon_current() -> ! {
        Self::current().iter().for_each(Self::end);
        resume_unwind(Box::new(Abandoned))
    }
}

/// Running.
impl Trial {
    pub(super) fn new(setting: Setting, is_quiet: bool) -> Self {
        Self(Arc::new(Mutex::new(State {
            setting,
            is_quiet,
            chips: Vec::new(),
            timelines: Vec::new(),
            is_planned: false,
            is_ending: false,
            census: Census::default(),
            last_waits: [None; 2],
            byte_counters: Vec::new(),
        })))
    }

    /// Runs `test` without a fault. If it panics, so does this.
    pub(super) fn take_census(faults: &[Fault], test: Test<'_>) -> Result<Census, String> {
        let wires: &[_] = match faults {
            [] => &[],
            _ if faults.contains(&Fault::FlippedBit) => &INCOMING,
            _ => &[RX],
        };
        let trial = Self::new(Setting::Census(wires), false);
        if let Err(Reported(error)) = trial.run(test).unwrap_or_else(|it| resume_unwind(it.payload))
        {
            return Err(format!("the test returns an error without any fault: {}", Plain(&error)));
        }

        let state = &mut *trial.state();
        let first = state.chips.first().ok_or("the test builds no board on this thread")?;
        let mut census = mem::take(&mut state.census);
        let simulations = state.chips.iter().map(Mcu::simulation);
        let spent = simulations.map(|it| it.budget_spent().duration(it.clock()));
        census.busy_for = spent.max().unwrap_or_default();
        census.refusable = first.simulation().chances_to_refuse();
        census.bytes.extend(state.byte_counters.iter().map(|it| (it.0, it.1.with(|it| it.bytes))));
        if faults.iter().any(|fault| !Fault::TOLD.contains(fault)) {
            census.note_moments(first.simulation().trace());
        }
        Ok(census)
    }

    /// The message with which `test` fails, if it does.
    pub(super) fn failure(&self, test: Test<'_>) -> Option<String> {
        self.run(test).err().map(|caught| self.state().describe(&caught))
    }

    pub(super) fn judge(
        &self,
        test: Test<'_>,
        is_the_tests: impl Fn(&Caught, &Blame) -> bool,
    ) -> Ending {
        let result = self.run(test);
        let state = self.state();
        let caught = match result {
            Ok(_) if state.first_fault().is_none() => return Ending::Missed,
            Ok(Err(_)) => return Ending::Reported,
            Err(caught) if !caught.payload.is::<Abandoned>() => caught,
            _ => return Ending::Survived,
        };
        let failure = state.failure_behind(&caught);
        let problem = failure.as_ref().and_then(|failure| failure.problem);
        let verdict = match problem {
            Some(Problem::Hang) => Verdict::Hung,
            Some(_) if state.is_ending => Verdict::LeftBusUnusable,
            Some(_) => Verdict::Diagnosed,
            None if is_the_tests(&caught, &state.census.blame) => Verdict::BrokeAssertion,
            None => Verdict::Panicked,
        };
        let hint = match (verdict, &failure) {
            (Verdict::Hung, Some(Failure { is_over_budget: true, .. })) => {
                Some("if the driver has a longer time-out, raise `Sweep::patience`")
            }
            (Verdict::BrokeAssertion, _) if caught.is_unwrapped_error() => {
                Some("to accept an error from the driver, write `?` for `.unwrap()`")
            }
            _ => None,
        };
        let place = failure.map_or_else(|| caught.place(), |failure| failure.place);
        Ending::Found {
            cause: Cause { verdict, place, problem },
            message: state.describe(&caught),
            hint,
        }
    }

    fn run(&self, test: Test<'_>) -> Result<Outcome, Caught> {
        /// Lets go of the timelines while a panic is still under way, which is what saves them.
        struct Running<'a>(&'a Trial, Option<Arc<dyn Supervisor>>);

        impl Drop for Running<'_> {
            fn drop(&mut self) {
                supervisor::replace(self.1.take());
                let timelines = mem::take(&mut self.0.state().timelines);
                drop(timelines);
            }
        }

        let is_quiet = self.state().is_quiet;
        quiet::catch(is_quiet, || {
            let _running = Running(self, supervisor::replace(Some(Arc::new(self.clone()))));
            let outcome = test();
            self.end();
            outcome
        })
    }

    /// Has the parts make their last checks.
    fn end(&self) {
        let mut state = self.state();
        state.is_ending = true;
        let chips = state.chips.clone();
        drop(state);
        chips.iter().for_each(|chip| chip.simulation().finish());
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trial").finish_non_exhaustive()
    }
}
