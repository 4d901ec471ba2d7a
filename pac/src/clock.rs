use core::fmt;
use core::ops::{Add, AddAssign, Mul, Sub};
use core::time::Duration;

/// A frequency in whole hertz.
pub type Hertz = fugit::HertzU32;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// A span of time in periods of CLKOUT1, the CPU clock. Arithmetic saturates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Cycles(pub u64);

impl Cycles {
    /// No time at all.
    pub const ZERO: Self = Self(0);

    /// The fewest cycles of `clock` that last at least `duration`.
    pub const fn covering(duration: Duration, clock: Hertz) -> Self {
        let hertz = clock.raw() as u64;
        let fraction = (duration.subsec_nanos() as u64 * hertz).div_ceil(NANOS_PER_SECOND);
        Self(duration.as_secs().saturating_mul(hertz).saturating_add(fraction))
    }

    /// How long this many cycles of `clock` last, rounded down to a nanosecond.
    ///
    /// # Panics
    /// If `clock` is zero.
    pub const fn duration(self, clock: Hertz) -> Duration {
        let hertz = clock.raw() as u64;
        Duration::new(self.0 / hertz, (self.0 % hertz * NANOS_PER_SECOND / hertz) as u32)
    }
}

impl Add for Cycles {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Cycles {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Cycles {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Cycles {
    type Output = Self;

    #[inline]
    fn mul(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

impl fmt::Display for Cycles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} cycle{}", self.0, if self.0 == 1 { "" } else { "s" })
    }
}

/// The time of IN, from on-chip code and without wait states (§7.3).
pub const IN_TIME: Cycles = Cycles(2);

/// The time of OUT, from on-chip code and without wait states (§7.3).
pub const OUT_TIME: Cycles = Cycles(3);

/// The least time for which RS must be low (§5.7).
pub const RESET_PULSE: Cycles = Cycles(6);

/// From the end of RS to the first fetch. The figure is recalled, and not checked against §5.7.
pub const RESET_SEQUENCE: Cycles = Cycles(16);

/// How CLKOUT1 is made from the input clock. Straps choose it; no register shows it (§8.2.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum ClockMode {
    /// Half the input. The only mode that works from a crystal.
    DivideBy2,
    /// The input, through the PLL.
    Times1,
    /// Twice the input, through the PLL.
    Times2,
    /// Four times the input, through the PLL.
    Times4,
}

impl ClockMode {
    /// CLKOUT1 for this input clock.
    pub const fn output(self, input: Hertz) -> Hertz {
        Hertz::from_raw(match self {
            Self::DivideBy2 => input.raw() / 2,
            Self::Times1 => input.raw(),
            Self::Times2 => input.raw().saturating_mul(2),
            Self::Times4 => input.raw().saturating_mul(4),
        })
    }
}

impl fmt::Display for ClockMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::DivideBy2 => "/2",
            Self::Times1 => "x1",
            Self::Times2 => "x2",
            Self::Times4 => "x4",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLOCK: Hertz = Hertz::MHz(20);

    #[test]
    fn a_duration_is_rounded_up_to_whole_cycles() {
        let cycles = |nanos| Cycles::covering(Duration::from_nanos(nanos), CLOCK).0;
        assert_eq!([0, 1, 50, 51].map(cycles), [0, 1, 1, 2]);
        assert_eq!(Cycles::covering(Duration::MAX, CLOCK), Cycles(u64::MAX));
    }

    #[test]
    fn cycles_convert_back_to_a_duration() {
        assert_eq!(Cycles(20_000_003).duration(CLOCK), Duration::new(1, 150));
    }

    #[test]
    fn each_mode_scales_the_input() {
        use ClockMode::*;
        let outputs = [DivideBy2, Times1, Times2, Times4].map(|mode| mode.output(Hertz::MHz(10)));
        assert_eq!(outputs, [5, 10, 20, 40].map(Hertz::MHz));
    }
}
