//! Delays and count-downs.

use std::convert::Infallible;
use std::future::poll_fn;
use std::task::Poll;
use std::time::Duration;

use c2xx_emu::Cycle;
use c2xx_pac::Cycles;
use c2xx_sim::{micros, millis, nanos};

use super::cpu::{CLOCK, Cost, GenericMcu, Manner, Turn};

/// A delay, blocking or async.
#[derive(Debug, Clone)]
pub struct Delay(pub(super) GenericMcu);

impl Delay {
    /// Blocks for `duration`.
    #[track_caller]
    pub fn delay(&mut self, duration: Duration) {
        if !duration.is_zero() {
            self.0.pause(duration);
        }
    }

    async fn sleep(&self, duration: Duration) {
        let manner = Manner::awaited();
        self.0.let_pass(manner, duration).await;
        self.0.enter(manner).end();
    }
}

impl GenericMcu {
    /// A step of an operation.
    pub(super) async fn let_pass(&self, manner: Manner, duration: Duration) {
        let length = Cycles::covering(duration, CLOCK);
        let deadline = match self.enter(manner) {
            _ if duration.is_zero() => return,
            mut call if manner.blocks => return call.delay(length),
            mut call => {
                call.spend(Cost::Pin);
                call.note_progress();
                call.now() + length
            }
        };
        poll_fn(|task| {
            let mut call = self.enter(manner);
            if call.now() >= deadline || call.is_broken_off() {
                return Poll::Ready(());
            }
            call.pend_until(task.waker(), deadline);
            Poll::Pending
        })
        .await;
    }
}

macro_rules! delays {
    ($($method:ident: $unit:ident),*) => {
        impl embedded_hal::delay::DelayNs for Delay {
            $(#[track_caller]
            fn $method(&mut self, count: u32) {
                self.delay($unit(count.into()));
            })*
        }

        impl embedded_hal_async::delay::DelayNs for Delay {
            $(async fn $method(&mut self, count: u32) {
                self.sleep($unit(count.into())).await;
            })*
        }
    };
}

delays!(delay_ns: nanos, delay_us: micros, delay_ms: millis);

/// A periodic timer that firmware polls.
#[derive(Debug)]
pub struct CountDown {
    mcu: GenericMcu,
    /// Its period, and when that next ends.
    running: Option<(Cycles, Cycle)>,
}

impl CountDown {
    pub(super) fn new(mcu: GenericMcu) -> Self {
        Self { mcu, running: None }
    }

    /// Begins a period of `duration`, and another whenever one ends.
    #[track_caller]
    pub fn start(&mut self, duration: Duration) {
        let period = Cycles::covering(duration, CLOCK).max(Cycles(1));
        let mut call = self.mcu.enter(Manner::blocking());
        call.spend(Cost::Pin);
        call.note_progress();
        self.running = Some((period, call.now() + period));
        call.end();
    }

    /// Succeeds once for each period that has ended. Like a timer's flag, it does not count those it missed.
    ///
    /// # Errors
    /// `WouldBlock` until then, and for ever if it is not running.
    #[track_caller]
    pub fn wait(&mut self) -> nb::Result<(), Infallible> {
        let of = std::ptr::from_ref(self).addr();
        let mut call = self.mcu.enter(Manner::blocking());
        call.spend(Cost::Pin);
        let now = call.now();
        let result = match &mut self.running {
            Some((period, end)) if *end <= now => {
                *end = *end + *period * ((now - *end).0 / period.0 + 1);
                call.note_progress();
                Ok(())
            }
            running => {
                let (end, polled) = match *running {
                    Some((_, end)) => (end, "a count-down"),
                    None => (Cycle::NEVER, "a count-down that is not running"),
                };
                call.note_turn(Turn::Status { of, value: 0 }, end, &polled);
                Err(nb::Error::WouldBlock)
            }
        };
        call.end();
        result
    }

    /// Whether it has been started, and not cancelled since.
    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Stops it.
    pub fn cancel(&mut self) {
        self.running = None;
    }
}
