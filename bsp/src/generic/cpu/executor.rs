//! How time passes while every task waits.
//!
//! All controllers share one interrupt, which wakes all tasks. The board's own executor sleeps until that
//! comes. Any other would park its thread for ever, so there a waiting task wakes itself, and naps for
//! the executor whenever it has been polled many times to no purpose. Another task may only be yielding, so
//! the first nap is short, and each is twice as long as the last.

use std::fmt::{self, Display};
use std::mem;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

use c2xx_emu::Cycle;
use c2xx_pac::Cycles;

use super::{Call, Cost, GenericMcu, Manner, Turn};
use crate::generic::controller::Finally;

/// Enough for another executor to have run each of its tasks that can go on.
const IDLE_POLLS: u32 = 128;
const FIRST_NAP: Cycles = Cycles(1000);

/// A controller raises it when something has happened that a task may be waiting for.
#[derive(Clone, Default)]
pub(in crate::generic) struct Interrupt(Arc<Flag>);

impl Interrupt {
    pub(in crate::generic) fn raise(&self) {
        self.0.set();
    }
}

#[derive(Default)]
pub(super) struct Flag(AtomicBool);

impl Flag {
    pub(super) fn set(&self) {
        self.0.store(true, Ordering::Release);
    }

    pub(super) fn is_set(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }

    pub(super) fn take(&self) -> bool {
        self.0.swap(false, Ordering::AcqRel)
    }
}

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.set();
    }
}

/// What the tasks have been waiting for since they were last woken.
#[derive(Default)]
pub(super) struct Sleep {
    pub(super) deadline: Option<Cycle>,
    awaited: Vec<String>,
    has_own_executor: bool,
    idle: Idleness,
}

/// A row of polls by another executor, in which nothing has happened but naps.
#[derive(Clone, Copy, Default)]
struct Idleness {
    last: Cycle,
    polls: u32,
}

struct AnyOf(Vec<String>);

impl Display for AnyOf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0[..] {
            [] => f.write_str("a future that is not the board's"),
            all => f.write_str(&all.join(" or ")),
        }
    }
}

impl Call<'_> {
    /// Has `waker` woken at the next interrupt.
    pub(in crate::generic) fn pend(mut self, waker: &Waker, awaited: &dyn Display) {
        let (all, awaited) = (&mut self.cpu().sleep.awaited, awaited.to_string());
        if !all.contains(&awaited) {
            all.push(awaited);
        }
        self.suspend(waker);
    }

    /// Has `waker` woken at `deadline`, or earlier.
    pub(in crate::generic) fn pend_until(mut self, waker: &Waker, deadline: Cycle) {
        let soonest = &mut self.cpu().sleep.deadline;
        if deadline < soonest.unwrap_or(Cycle::NEVER) {
            *soonest = Some(deadline);
        }
        self.suspend(waker);
    }

    fn suspend(mut self, waker: &Waker) {
        let (mcu, now) = (self.mcu, self.now());
        let Sleep { has_own_executor, idle, .. } = &mut self.cpu().sleep;
        if *has_own_executor {
            drop(self);
            let mut wakers = mcu.wakers();
            if !wakers.iter().any(|known| known.will_wake(waker)) {
                wakers.push(waker.clone());
            }
            return;
        }
        let mut polls = if idle.last == now { idle.polls + 1 } else { 1 };
        if polls.is_multiple_of(IDLE_POLLS) {
            let nap = FIRST_NAP * 2_u64.saturating_pow(polls / IDLE_POLLS - 1);
            if nap < self.world().budget.allowance {
                self.sleep_until(now + nap);
            } else {
                self.sleep();
            }
            if self.take_interrupt() {
                polls = 0;
            }
        }
        self.cpu().sleep.idle = Idleness { last: self.now(), polls };
        drop(self);
        waker.wake_by_ref();
    }

    /// An interrupt or a task's deadline may end it sooner.
    fn sleep_until(&mut self, limit: Cycle) {
        let (start, interrupt) = (self.now(), &self.mcu.0.interrupt.0);
        let end = self.cpu().sleep.deadline.map_or(limit, |deadline| deadline.min(limit));
        while !interrupt.is_set() && !self.is_broken_off() && self.world().step_toward(end) {}
        let slept = self.now() - start;
        self.world().budget.note_delay(slept);
    }

    fn sleep(&mut self) {
        if let Some(deadline) = self.cpu().sleep.deadline {
            return self.sleep_until(deadline);
        }
        let interrupt = &self.mcu.0.interrupt.0;
        let awaited = AnyOf(mem::take(&mut self.cpu().sleep.awaited));
        while let before = self.now()
            && !interrupt.is_set()
            && self.step(&awaited)
        {
            let slept = self.now() - before;
            self.world().budget.note_sleep(slept);
        }
    }

    /// Whether the tasks are due to be woken, after which they say again what they wait for.
    fn take_interrupt(&mut self) -> bool {
        let (now, is_raised) = (self.now(), self.mcu.0.interrupt.0.take());
        let is_broken_off = self.is_broken_off();
        let sleep = &mut self.cpu().sleep;
        let is_due = is_raised || is_broken_off || sleep.deadline.is_some_and(|at| at <= now);
        if is_due {
            sleep.deadline = None;
            sleep.awaited.clear();
        }
        is_due
    }
}

impl GenericMcu {
    fn wakers(&self) -> MutexGuard<'_, Vec<Waker>> {
        self.0.wakers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wake_tasks(&self) {
        let wakers = mem::take(&mut *self.wakers());
        wakers.into_iter().for_each(Waker::wake);
    }

    #[cfg(feature = "embassy-time")]
    pub(crate) fn wake_after(&self, time: std::time::Duration, waker: &Waker) {
        self.enter(Manner::awaited()).end();
        let mut call = self.enter(Manner::awaited());
        let deadline = call.now() + Cycles::covering(time, super::CLOCK);
        call.pend_until(waker, deadline);
    }

    #[track_caller]
    pub(in crate::generic) fn block_on<F: Future>(&self, future: F) -> F::Output {
        let set_own = |own| self.with_cpu(|cpu| mem::replace(&mut cpu.sleep.has_own_executor, own));
        let outer = set_own(true);
        let _leave = Finally(|| {
            set_own(outer);
            self.wake_tasks();
        });
        let (woken, mut future) = (Arc::new(Flag::default()), pin!(future));
        let waker = Waker::from(woken.clone());
        loop {
            woken.take();
            let poll = future.as_mut().poll(&mut Context::from_waker(&waker));
            // An operation that was broken off in a sleep has now had its chance to say where it was.
            self.enter(Manner::blocking()).end();
            if let Poll::Ready(output) = poll {
                return output;
            }
            let mut call = self.enter(Manner::blocking());
            if woken.is_set() {
                call.spend(Cost::Pin);
                let turn = Turn::Status { of: 0, value: 0 };
                call.note_turn(turn, Cycle::NEVER, &"a future that only yields");
            } else {
                call.sleep();
            }
            if call.take_interrupt() {
                drop(call);
                self.wake_tasks();
            }
        }
    }
}
