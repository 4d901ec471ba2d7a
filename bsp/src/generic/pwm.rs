//! A PWM channel.

use std::convert::Infallible;

use c2xx_pac::Cycles;
use embedded_hal::pwm::{ErrorType, SetDutyCycle};

use super::controller::Controller;
use super::pin::{PinController, Pulses};

/// A PWM channel, whose duty cycle begins at 0. A new duty cycle holds from the next period on.
#[derive(Debug)]
pub struct Pwm {
    pin: Controller<PinController>,
    period: Cycles,
    duty: u16,
    is_enabled: bool,
}

impl Pwm {
    pub(super) fn new(pin: Controller<PinController>, period: Cycles) -> Self {
        Self { pin, period, duty: 0, is_enabled: true }
    }

    /// What it was last set to.
    pub fn duty_cycle(&self) -> u16 {
        self.duty
    }

    /// A disabled channel is low, and keeps its duty cycle for later.
    #[track_caller]
    pub fn set_enabled(&mut self, enabled: bool) {
        self.is_enabled = enabled;
        self.update();
    }

    #[track_caller]
    fn update(&self) {
        let duty = if self.is_enabled { self.duty.into() } else { 0 };
        let high = Cycles(self.period.0 * duty / u64::from(self.max_duty_cycle()));
        self.pin.set(|pin, cx| pin.pulse(cx, Pulses { period: self.period, high }));
    }
}

impl ErrorType for Pwm {
    type Error = Infallible;
}

impl SetDutyCycle for Pwm {
    /// The nanoseconds of a period, or 65,535 if they are more.
    fn max_duty_cycle(&self) -> u16 {
        self.period.0.try_into().unwrap_or(u16::MAX)
    }

    #[track_caller]
    fn set_duty_cycle(&mut self, duty: u16) -> Result<(), Infallible> {
        self.duty = duty.min(self.max_duty_cycle());
        self.update();
        Ok(())
    }
}
