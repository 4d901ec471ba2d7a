//! Firmware's hold on the simulation, during which time passes.
//!
//! A failure or a reset *breaks off* an operation: from then on no time passes, nothing is done and every
//! wait gives up. So the operation runs to its end, where it is traced, and only then unwinds.

use std::fmt::Display;
use std::panic::{Location, resume_unwind};
use std::pin::pin;
use std::task::{self, Poll, Waker};

use c2xx_emu::part::{Context, Part, PartHandle};
use c2xx_emu::{Cycle, Emulator};
use c2xx_pac::Cycles;
use c2xx_sim::internal::{Budget, Circuit, Engine, Guard, Locking, Source, World};

use super::{Cpu, GenericMcu, Turn, Unwinding};

/// Where firmware began an operation, and whether that waits or lets other tasks run.
#[derive(Clone, Copy)]
pub(in crate::generic) struct Manner {
    site: &'static Location<'static>,
    pub(in crate::generic) blocks: bool,
}

impl Manner {
    #[track_caller]
    pub(in crate::generic) fn blocking() -> Self {
        Self { site: Location::caller(), blocks: true }
    }

    #[track_caller]
    pub(in crate::generic) fn awaited() -> Self {
        Self { site: Location::caller(), blocks: false }
    }

    pub(in crate::generic) fn made_blocking(self) -> Self {
        Self { blocks: true, ..self }
    }
}

/// Each operation is written once, as a future. In a blocking manner it is ready at its first poll.
#[track_caller]
pub(in crate::generic) fn blocking<F: Future>(operation: impl FnOnce(Manner) -> F) -> F::Output {
    let operation = pin!(operation(Manner::blocking()));
    match operation.poll(&mut task::Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => unreachable!("a blocking operation has yielded"),
    }
}

/// What a call takes before it has any effect.
#[derive(Clone, Copy)]
pub(in crate::generic) enum Cost {
    Pin,
    Bus,
}

pub(in crate::generic) struct Call<'a> {
    pub(super) mcu: &'a GenericMcu,
    engine: Guard<'a, Emulator>,
}

impl GenericMcu {
    #[track_caller]
    pub(in crate::generic) fn enter(&self, manner: Manner) -> Call<'_> {
        self.make_current();
        let mut call = Call { mcu: self, engine: self.simulation().lock() };
        call.circuit().diagnostics.caller = Some(manner.site);
        call
    }
}

impl Call<'_> {
    pub(super) fn world(&mut self) -> &mut World<<Emulator as Engine>::Chip> {
        self.engine.world()
    }

    fn circuit(&mut self) -> &mut Circuit {
        &mut self.world().circuit
    }

    pub(in crate::generic) fn now(&mut self) -> Cycle {
        self.circuit().now
    }

    pub(super) fn cpu(&mut self) -> &mut Cpu {
        self.mcu.0.cpu.within(self.engine.world()).0
    }

    /// The part, even if the operation is broken off.
    pub(in crate::generic) fn reach<P: Part>(
        &mut self,
        part: &PartHandle<P>,
    ) -> (&mut P, Context<'_>) {
        part.within(self.world())
    }

    /// Does something to `part`, in no time.
    pub(in crate::generic) fn act<P: Part, R: Default>(
        &mut self,
        part: &PartHandle<P>,
        action: impl FnOnce(&mut P, &mut Context<'_>) -> R,
    ) -> R {
        if self.is_broken_off() {
            return R::default();
        }
        let (part, mut cx) = self.reach(part);
        let result = action(part, &mut cx);
        self.world().settle();
        result
    }

    pub(in crate::generic) fn is_broken_off(&mut self) -> bool {
        self.circuit().diagnostics.fatal.is_some() || self.mcu.0.cut_off.is_set()
    }

    /// Ends an operation, and unwinds firmware if that was broken off.
    #[track_caller]
    pub(in crate::generic) fn end(mut self) {
        self.review_budget(&"while firmware ran");
        self.engine.fail_if_due();
        if self.mcu.0.cut_off.is_set() && !std::thread::panicking() {
            resume_unwind(Box::new(Unwinding(self.mcu.clone())));
        }
    }
}

/// Time.
impl Call<'_> {
    pub(in crate::generic) fn spend(&mut self, cost: Cost) {
        let (now, cpu) = (self.now(), self.cpu());
        cpu.polling.note_call(now);
        let time = cpu.overhead + if let Cost::Pin = cost { cpu.pin_cost } else { cpu.bus_cost };
        if cpu.is_in_reset {
            self.wait_out_reset();
        }
        self.pass(time);
    }

    pub(in crate::generic) fn delay(&mut self, length: Cycles) {
        self.spend(Cost::Pin);
        self.world().budget.note_delay(length);
        self.pass(length);
        self.note_progress();
    }

    fn pass(&mut self, time: Cycles) {
        let end = self.now() + time;
        while !self.is_broken_off() && self.world().step_toward(end) {}
    }

    /// Goes from event to event until `check` has a result.
    pub(in crate::generic) fn wait<R>(
        &mut self,
        awaited: &dyn Display,
        mut check: impl FnMut(&mut Self) -> Option<R>,
    ) -> Option<R> {
        loop {
            let result = check(self);
            if result.is_some() || !self.step(awaited) {
                return result;
            }
        }
    }

    /// Goes to the next event, and returns whether there was one to go to.
    pub(super) fn step(&mut self, awaited: &dyn Display) -> bool {
        self.review_budget(&format_args!("while firmware waited for {awaited}"));
        if self.is_broken_off() {
            return false;
        }
        let soonest = self.circuit().queue.soonest();
        if soonest == Cycle::NEVER {
            self.world()
                .report_endless(Source::BOARD, format_args!("firmware waits for {awaited}"));
            return false;
        }
        self.world().step_toward(soonest)
    }

    pub(super) fn wait_out_reset(&mut self) {
        self.wait(&"the end of a reset", |call| (!call.cpu().is_in_reset).then_some(()));
    }
}

/// Polling.
impl Call<'_> {
    /// What firmware has just done is no part of a loop that polls.
    pub(in crate::generic) fn note_progress(&mut self) {
        self.cpu().polling.forget();
    }

    /// Firmware has set a pin, as a loop that polls a bus may do.
    pub(in crate::generic) fn note_output(&mut self, has_changed: bool) {
        let (now, polling) = (self.now(), &mut self.cpu().polling);
        if has_changed {
            polling.note_edge();
        }
        polling.note_return(now);
    }

    /// Slows a loop that `turn` repeats, but not past an event or the `change` that the caller foresees.
    pub(in crate::generic) fn note_turn(
        &mut self,
        turn: Turn,
        change: Cycle,
        polled: &dyn Display,
    ) {
        let (now, event) = (self.now(), self.circuit().queue.soonest().min(change));
        let Cpu { polling, sleep, .. } = self.cpu();
        let next = sleep.deadline.filter(|&at| at > now).map_or(event, |at| at.min(event));
        let extra = polling.note(turn, now, next);
        polling.note_return(now + extra);
        self.pass(extra);
        let hint = if extra > Cycles::ZERO { Self::SLOWED } else { "" };
        self.review_budget(&format_args!("while firmware polled {polled}{hint}"));
        if self.world().budget.note_poll() && next == Cycle::NEVER {
            let polls = Budget::FRUITLESS_POLLS;
            self.world().report_endless(
                Source::BOARD,
                format_args!("firmware has polled {polled} {polls} times"),
            );
        }
    }

    const SLOWED: &'static str =
        " (a loop that counts its turns to time out needs `set_skip_ahead(false)`)";
}

/// Hangs.
impl Call<'_> {
    fn review_budget(&mut self, doing: &dyn Display) {
        if self.world().is_budget_due() && !self.is_broken_off() {
            self.world().review_budget(Source::BOARD, format_args!("{doing}"), None);
        }
    }
}
