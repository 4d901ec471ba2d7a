use core::fmt;

use c2xx_pac::Hertz;

/// A bit lasts this many cycles for each count of BRD (§10.3.3).
pub(super) const CYCLES_PER_COUNT: u32 = 16;

/// Bits a second.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Baud(pub u32);

impl Baud {
    /// The rate that `divisor` gives, to the nearest whole number.
    pub(super) fn of(clock: Hertz, divisor: u16) -> Self {
        let bit = CYCLES_PER_COUNT * u32::from(divisor);
        Self(clock.raw().saturating_add(bit / 2).checked_div(bit).unwrap_or(0))
    }
}

impl fmt::Display for Baud {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} baud", self.0)
    }
}

/// How a frame ends.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum StopBits {
    /// One stop bit.
    #[default]
    One,
    /// Two stop bits, sent and required.
    Two,
}

/// The settings of a serial port. Frames always have eight data bits and no parity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Config {
    pub(super) baud: Baud,
    pub(super) stop_bits: StopBits,
    tolerance_permille: u16,
}

impl Config {
    /// One stop bit, at a rate within 2 % of `baud`.
    pub const fn new(baud: Baud) -> Self {
        Self { baud, stop_bits: StopBits::One, tolerance_permille: 20 }
    }

    /// Sets the number of stop bits.
    pub const fn stop_bits(self, stop_bits: StopBits) -> Self {
        Self { stop_bits, ..self }
    }

    /// Sets how far the real rate may be from the one asked for, in thousandths.
    pub const fn tolerance_permille(self, tolerance_permille: u16) -> Self {
        Self { tolerance_permille, ..self }
    }

    /// The rate that a chip with this CPU clock would really use.
    ///
    /// # Errors
    /// If that is beyond the tolerance.
    pub fn actual_baud(&self, clock: Hertz) -> Result<Baud, BaudError> {
        self.divisor(clock).map(|divisor| Baud::of(clock, divisor))
    }

    pub(super) fn divisor(&self, clock: Hertz) -> Result<u16, BaudError> {
        let hertz = u64::from(clock.raw());
        let per_count = u64::from(self.baud.0) * u64::from(CYCLES_PER_COUNT);
        let quotient = hertz.checked_div(per_count).unwrap_or(u64::MAX);
        let [faster, slower] =
            [quotient, quotient.saturating_add(1)].map(|count| count.clamp(1, u16::MAX.into()));
        // The clock that would make `count` exact, against the one we have.
        let miss = |count: u64| hertz.abs_diff(per_count * count);
        let divisor = if miss(faster) * slower <= miss(slower) * faster { faster } else { slower };

        let allowed = u128::from(per_count * divisor) * u128::from(self.tolerance_permille);
        if u128::from(miss(divisor)) * 1000 > allowed {
            let nearest = Baud::of(clock, divisor as u16);
            return Err(BaudError { requested: self.baud, nearest, clock });
        }
        Ok(divisor as u16)
    }
}

impl From<Baud> for Config {
    fn from(baud: Baud) -> Self {
        Self::new(baud)
    }
}

/// A rate that no divisor comes near enough to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct BaudError {
    /// What was asked for.
    pub requested: Baud,
    /// The nearest rate that the port can make.
    pub nearest: Baud,
    /// The CPU clock, which the port divides.
    pub clock: Hertz,
}

impl fmt::Display for BaudError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { requested, nearest, clock } = self;
        write!(f, "a clock of {clock} cannot make {requested}; the nearest is {nearest}")
    }
}

impl core::error::Error for BaudError {}

#[cfg(test)]
mod tests {
    extern crate std;
    use std::string::ToString;

    use super::*;

    fn divisor(baud: u32, megahertz: u32) -> Result<u16, BaudError> {
        Config::new(Baud(baud)).divisor(Hertz::MHz(megahertz))
    }

    /// Table 10-2 truncates, so it has 0411h for the quotient 1041.67.
    #[test]
    fn the_divisor_is_the_nearest() {
        let divisors = [1200, 4800, 9600, 19200].map(|baud| divisor(baud, 20).unwrap());
        assert_eq!(divisors, [0x0412, 0x0104, 0x0082, 0x0041]);
        assert_eq!(divisor(2_500_000, 40), Ok(1));
    }

    #[test]
    fn no_other_divisor_gives_a_nearer_rate() {
        for baud in (20..1_300_000).step_by(1009) {
            let config = Config::new(Baud(baud)).tolerance_permille(1000);
            let chosen = config.divisor(Hertz::MHz(20)).unwrap();
            let miss = |divisor: u16| (1_250_000.0 / f64::from(divisor) - f64::from(baud)).abs();
            assert!(miss(chosen) <= miss(chosen - 1).min(miss(chosen + 1)), "{baud} baud");
        }
    }

    /// 1 250 000 over 65 is 19 230.8, and over 130 is 9615.4.
    #[test]
    fn the_rate_is_rounded_to_the_nearest() {
        assert_eq!([65, 130].map(|count| Baud::of(Hertz::MHz(20), count).0), [19_231, 9615]);
    }

    #[test]
    fn an_impossible_rate_names_the_nearest() {
        let nearest = |baud| divisor(baud, 20).unwrap_err().nearest.0;
        // 20 MHz / 16 = 1 250 000, over 1, 2, 5 and 65 535.
        assert_eq!(
            [u32::MAX, 950_000, 921_600, 230_400, 10, 0].map(nearest),
            [1_250_000, 1_250_000, 625_000, 250_000, 19, 19]
        );
        assert_eq!(
            divisor(230_400, 20).unwrap_err().to_string(),
            "a clock of 20000000 Hz cannot make 230400 baud; the nearest is 250000 baud"
        );
    }

    /// 115 200 baud comes out as 113 636, which is 1.36 % slow.
    #[test]
    fn the_tolerance_can_be_set() {
        let actual = |permille| {
            Config::new(Baud(115_200)).tolerance_permille(permille).actual_baud(Hertz::MHz(20))
        };
        assert_eq!(actual(14), Ok(Baud(113_636)));
        assert!(actual(13).is_err());
        let exact = Config::new(Baud(125_000)).tolerance_permille(0);
        assert_eq!(exact.actual_baud(Hertz::MHz(20)), Ok(Baud(125_000)));
    }
}
