use core::convert::Infallible;
use core::time::Duration;

use c2xx_pac::{Bus, Cycles, Hertz, Interrupt, Peripheral, Shared};
use embedded_hal::pwm::{ErrorType, SetDutyCycle};

use super::Timer;
use crate::gpio::Output;
use crate::period::{MAX_PRESCALE, Period, PeriodError};
use crate::registers::Registers;
use crate::wake::{self, alarms};

/// The handler must be done with one edge before the next is due.
const SHORTEST_PHASE: Cycles = Cycles(64);
const MAX_STEPS: u64 = u16::MAX as u64;

struct Wave<B: Bus> {
    /// `None` once the pin has been given back.
    pin: Option<Output<B>>,
    steps: u16,
    /// The high time, in steps, of the periods to come and of the present one.
    next_high: u16,
    high: u16,
    is_high: bool,
}

impl<B: Bus> Wave<B> {
    #[track_caller]
    fn drive(&mut self, high: bool) {
        self.is_high = high;
        if let Some(pin) = &mut self.pin {
            pin.drive(high);
        }
    }

    /// The timer has just reloaded for the phase that begins, so PRD is free for the one after.
    #[track_caller]
    fn begin_phase(&mut self, bus: &B) {
        self.drive(!self.is_high);
        if self.is_high {
            bus.write(B::PRD, self.steps - self.high - 1);
        } else {
            self.high = self.next_high;
            bus.write(B::PRD, self.high - 1);
        }
    }
}

/// Pulse-width modulation, made by the timer's interrupt on any output.
///
/// The chip has no PWM hardware, so other handlers delay its edges. Except at 0 % and 100 %, a
/// pulse or gap of less than 64 cycles is stretched to that. A new duty starts with a new period.
pub struct Pwm<B: Bus> {
    bus: B,
    wave: B::Shared<Wave<B>>,
    period: Period,
    duty: u16,
    enabled: bool,
    ticking: bool,
}

impl<B: Bus> Pwm<B> {
    #[track_caller]
    pub(super) fn new(mut bus: B, mut pin: Output<B>, rate: Hertz) -> Result<Self, PeriodError> {
        let requested = Duration::from_secs(1).checked_div(rate.raw()).unwrap_or(Duration::MAX);
        let range = SHORTEST_PHASE * 4..=Cycles(MAX_PRESCALE * MAX_STEPS);
        let Cycles(cycles) = PeriodError::check(requested, range, bus.clock())?;
        let prescale = cycles.div_ceil(MAX_STEPS);
        let period = Period { prescale, count: (cycles + prescale / 2) / prescale };

        bus.claim(Peripheral::Timer, format_args!("PWM at {rate} on {}", pin.name()));
        alarms::claim_timer(&bus);
        bus.mask(Interrupt::Timer);
        wake::vacate(&bus, Interrupt::Timer);
        pin.drive(false);
        let steps = period.count as u16;
        let wave = bus.share(Wave { pin: Some(pin), steps, next_high: 0, high: 0, is_high: false });
        Ok(Self { bus, wave, period, duty: 0, enabled: true, ticking: false })
    }

    /// The duty last set, out of `max_duty_cycle`.
    pub fn duty_cycle(&self) -> u16 {
        self.duty
    }

    /// Holds the pin low, or lets it pulse again. The duty is kept.
    #[track_caller]
    pub fn set_enabled(&mut self, enabled: bool) {
        self.enabled = enabled;
        self.apply();
    }

    /// Stops with the pin low, and gives the timer and the pin back.
    #[track_caller]
    #[expect(clippy::missing_panics_doc, reason = "the pin is there until this takes it")]
    pub fn free(mut self) -> (Timer<B>, Output<B>) {
        self.set_enabled(false);
        wake::vacate(&self.bus, Interrupt::Timer);
        alarms::release_timer(&self.bus);
        let pin = self.wave.lock(|wave| wave.pin.take()).expect("only this takes the pin");
        (Timer::new(self.bus), pin)
    }

    #[track_caller]
    fn apply(&mut self) {
        self.bus.check_claim();
        let (bus, steps) = (&self.bus, self.period.count as u16);
        let duty = if self.enabled { self.duty } else { 0 };
        if duty == 0 || duty == steps {
            self.ticking = false;
            bus.mask(Interrupt::Timer);
            return bus.exclusive(&self.wave, |wave| wave.drive(duty != 0));
        }

        let shortest = SHORTEST_PHASE.0.div_ceil(self.period.prescale) as u16;
        let high = duty.clamp(shortest, steps - shortest);
        self.wave.lock(|wave| wave.next_high = high);
        if !self.ticking {
            self.ticking = true;
            // Begin with a short gap, so that the first pulse has both its edges from the handler.
            self.wave.lock(|wave| (wave.high, wave.is_high) = (high, false));
            Period { count: shortest.into(), ..self.period }.load(bus);
            bus.write(B::PRD, high - 1);
            let wave = self.wave.clone();
            wake::serve(bus, Interrupt::Timer, move |bus| wave.lock(|wave| wave.begin_phase(bus)));
            bus.write(B::TCR, self.period.control());
        }
    }
}

impl<B: Bus> ErrorType for Pwm<B> {
    type Error = Infallible;
}

impl<B: Bus> SetDutyCycle for Pwm<B> {
    fn max_duty_cycle(&self) -> u16 {
        self.period.count as u16
    }

    /// A duty above the maximum counts as the maximum.
    #[track_caller]
    fn set_duty_cycle(&mut self, duty: u16) -> Result<(), Infallible> {
        self.duty = duty.min(self.max_duty_cycle());
        self.apply();
        Ok(())
    }
}

show_by_name!(Pwm);
