//! The timer (§8.4): a delay, a count-down, periodic interrupts, a monotonic clock and PWM.
//!
//! ```
//! use c2xx_hal::{Bus, Interrupt, Peripherals, timer::PeriodError};
//! use core::time::Duration;
//! use embedded_hal::digital::StatefulOutputPin;
//!
//! fn blink(mut p: Peripherals<impl Bus>) -> Result<(), PeriodError> {
//!     p.timer.start_periodic(Duration::from_millis(10))?;
//!     p.interrupts.listen(Interrupt::Timer, move || p.xf.toggle().unwrap());
//!     p.interrupts.enable();
//!     Ok(())
//! }
//!
//! let board = c2xx_bsp::C203Board::new();
//! blink(board.peripherals())?;
//! assert_eq!(board.measure_for("XF", Duration::from_millis(100)).period().as_millis(), 20);
//! # Ok::<(), PeriodError>(())
//! ```

mod monotonic;
mod pwm;

use core::convert::Infallible;
use core::time::Duration;

use c2xx_pac::fields::tcr;
use c2xx_pac::{Bus, Condition, Cycles, Hertz, Interrupt, Peripheral};
pub use monotonic::{Instant, Monotonic};
pub use pwm::Pwm;

#[cfg(feature = "embedded-hal-02")]
pub use crate::eh02::NotRunning;

use crate::delay::delay_ns;
use crate::gpio::Output;
use crate::period::Period;
pub use crate::period::PeriodError;
use crate::registers::{IFR, Registers};
use crate::wake::alarms;

/// The timer. It does one thing at a time: each call that starts it ends what it did before.
pub struct Timer<B: Bus> {
    bus: B,
    /// The hardware periods in one count-down; zero while none runs.
    laps: u64,
    laps_done: u64,
}

impl<B: Bus> Timer<B> {
    pub(crate) fn new(bus: B) -> Self {
        Self { bus, laps: 0, laps_done: 0 }
    }

    /// Starts a count-down of at least `duration`, which repeats. See [`wait`](Self::wait).
    #[track_caller]
    pub fn start(&mut self, duration: Duration) {
        let Cycles(cycles) = Cycles::covering(duration, self.bus.clock());
        let laps = cycles.div_ceil(Period::MAX.0).max(1);
        self.bus.claim(Peripheral::Timer, format_args!("a period of {duration:?}"));
        alarms::claim_timer(&self.bus);
        self.bus.mask(Interrupt::Timer);
        self.run(Period::covering(Cycles(cycles.div_ceil(laps))), laps);
    }

    /// Pulses TOUT and requests [`Interrupt::Timer`] once in each `period`: 2 to 2²⁰ cycles.
    ///
    /// The period is rounded up to one that the timer can make, which is returned.
    ///
    /// # Errors
    /// If it is outside that range.
    #[track_caller]
    pub fn start_periodic(&mut self, period: Duration) -> Result<Duration, PeriodError> {
        let range = Period::MIN..=Period::MAX;
        let cycles = PeriodError::check(period, range, self.bus.clock())?;
        self.bus.claim(Peripheral::Timer, format_args!("a period of {period:?}"));
        let period = Period::covering(cycles);
        alarms::claim_timer(&self.bus);
        self.run(period, 1);
        Ok(period.cycles().duration(self.bus.clock()))
    }

    /// Succeeds once each time the count-down ends.
    ///
    /// One of more than 2²⁰ cycles is counted in laps, and runs long unless this is called in each.
    ///
    /// # Errors
    /// `WouldBlock` until then, and while none runs.
    #[track_caller]
    pub fn wait(&mut self) -> nb::Result<(), Infallible> {
        if self.is_running() {
            self.bus.check_claim();
        }
        if self.bus.is_pending(Interrupt::Timer) && self.is_running() {
            self.bus.clear_pending(Interrupt::Timer);
            self.laps_done = (self.laps_done + 1) % self.laps;
            if self.laps_done == 0 {
                return Ok(());
            }
        }
        Err(nb::Error::WouldBlock)
    }

    /// Whether a count-down or periodic interrupt has been started and not cancelled.
    pub fn is_running(&self) -> bool {
        self.laps > 0
    }

    /// Stops the timer and withdraws its interrupt.
    #[track_caller]
    pub fn cancel(&mut self) {
        if self.hand_to_alarms() {
            self.bus.write(B::TCR, tcr::TSS.mask());
            self.bus.clear_pending(Interrupt::Timer);
        }
    }

    /// Waits for at least `duration`.
    #[track_caller]
    pub fn delay(&mut self, duration: Duration) {
        if duration.is_zero() {
            return;
        }
        let cycles = Cycles::covering(duration, self.bus.clock());
        if !self.hand_to_alarms() {
            return self.bus.spin(cycles);
        }
        self.bus.claim(Peripheral::Timer, format_args!("delays"));
        let last_lap = Cycles((cycles.0 - 1) % Period::MAX.0 + 1);
        self.bus.mask(Interrupt::Timer);
        if cycles > last_lap {
            // Polling for each whole lap would tell us nothing that counting cycles does not.
            self.bus.spin(cycles - last_lap);
        }
        self.run(Period::covering(last_lap), 0);
        self.bus.wait(IFR, Condition::AnySet(B::flag(Interrupt::Timer)));
    }

    /// Sleeps for at least `duration`, as [`Delay::sleep`](crate::delay::Delay::sleep) does.
    pub async fn sleep(&mut self, duration: Duration) {
        self.hand_to_alarms();
        alarms::sleep(&self.bus, Cycles::covering(duration, self.bus.clock())).await;
    }

    /// A clock that starts now. It takes the timer's interrupt, and enables interrupts.
    #[track_caller]
    pub fn into_monotonic(mut self) -> Monotonic<B> {
        self.hand_to_alarms();
        self.bus.claim(Peripheral::Timer, format_args!("a monotonic clock"));
        Monotonic::start(self.bus)
    }

    /// Pulses on `pin` at about `rate`, starting at a duty of zero. It enables interrupts.
    ///
    /// # Errors
    /// Unless a period is from 256 cycles to just under 2²⁰: 20 Hz to 78 kHz at 20 MHz.
    #[track_caller]
    pub fn into_pwm(self, pin: Output<B>, rate: Hertz) -> Result<Pwm<B>, PeriodError> {
        Pwm::new(self.bus, pin, rate)
    }

    /// Ends our own use of the hardware. Returns false if sleeping futures are using it.
    fn hand_to_alarms(&mut self) -> bool {
        self.laps = 0;
        alarms::release_timer(&self.bus)
    }

    #[track_caller]
    fn run(&mut self, period: Period, laps: u64) {
        (self.laps, self.laps_done) = (laps, 0);
        period.load(&self.bus);
        if period.slack() > Cycles::ZERO {
            self.bus.spin(period.slack());
        }
        self.bus.write(B::TCR, period.control());
    }
}

delay_ns!(Timer);
show_by_name!(Timer);
