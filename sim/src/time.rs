//! Virtual time: moments, and steps that need not be a whole number of cycles.

use std::cmp::Ordering;
use std::fmt;
use std::hint::cold_path;
use std::ops::{Add, Sub};
use std::time::Duration;

use c2xx_pac::{Cycles, Hertz};

/// A moment: the number of cycles since the simulation began. On a C2xx board they are those of
/// CLKOUT1, since the first reset ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Cycle(pub u64);

impl Cycle {
    /// Where every simulation starts.
    pub const ZERO: Self = Self(0);
    #[doc(hidden)]
    pub const NEVER: Self = Self(u64::MAX);

    #[inline]
    #[doc(hidden)]
    pub fn next(self) -> Self {
        self + Cycles(1)
    }

    #[inline]
    #[doc(hidden)]
    pub fn previous(self) -> Self {
        Self(self.0.saturating_sub(1))
    }
}

impl Ord for Cycle {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

/// A derived comparison is three calls in a debug build, and moments are compared at every step.
impl PartialOrd for Cycle {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline]
    fn lt(&self, other: &Self) -> bool {
        self.0 < other.0
    }

    #[inline]
    fn le(&self, other: &Self) -> bool {
        self.0 <= other.0
    }

    #[inline]
    fn gt(&self, other: &Self) -> bool {
        self.0 > other.0
    }

    #[inline]
    fn ge(&self, other: &Self) -> bool {
        self.0 >= other.0
    }
}

impl Add<Cycles> for Cycle {
    type Output = Self;

    #[inline]
    fn add(self, span: Cycles) -> Self {
        Self(self.0.saturating_add(span.0))
    }
}

impl Sub for Cycle {
    type Output = Cycles;

    /// The time since `earlier`, or zero if it is in fact later.
    #[inline]
    fn sub(self, earlier: Self) -> Cycles {
        Cycles(self.0.saturating_sub(earlier.0))
    }
}

impl fmt::Display for Cycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cycle {}", self.0)
    }
}

/// A length of time, given either as a [`Duration`] or as [`Cycles`].
pub trait Span: Copy {
    /// The fewest cycles of `clock` that last at least this long.
    fn cycles(self, clock: Hertz) -> Cycles;
}

impl Span for Cycles {
    #[inline]
    fn cycles(self, _clock: Hertz) -> Cycles {
        self
    }
}

impl Span for Duration {
    #[inline]
    fn cycles(self, clock: Hertz) -> Cycles {
        Cycles::covering(self, clock)
    }
}

/// The time of one bit or half of a clock: at least a cycle, and not always a whole number of them.
///
/// Edges fall on whole cycles, but rounding does not add up from one to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Period {
    cycles: u32,
    per: u16,
}

impl Period {
    /// Leaves room to double a period.
    const MAX_NUMERATOR: u32 = u32::MAX / 2;

    /// The period of `rate`. `None` if that is zero, or faster than `clock`.
    pub fn of(rate: Hertz, clock: Hertz) -> Option<Self> {
        let (cycles, per) = (u64::from(clock.raw()), u64::from(rate.raw()));
        if per == 0 || per > cycles {
            return None;
        }
        let limit = u64::from(Self::MAX_NUMERATOR);
        let exact = per / greatest_common_divisor(cycles, per);
        let denominator = exact.min(u16::MAX.into()).min(limit * per / cycles);
        let numerator = (cycles * denominator + per / 2) / per;
        (denominator > 0).then_some(Self { cycles: numerator as u32, per: denominator as u16 })
    }

    /// A whole number of cycles. `None` if that is zero, or 2³¹ or more.
    pub fn whole(cycles: Cycles) -> Option<Self> {
        let cycles = u32::try_from(cycles.0).ok()?;
        (1..=Self::MAX_NUMERATOR).contains(&cycles).then_some(Self { cycles, per: 1 })
    }

    /// Its length as a number of cycles, and what that is divided by.
    pub fn ratio(self) -> (u32, u16) {
        (self.cycles, self.per)
    }

    /// The length of `count` periods, rounded up.
    #[inline]
    pub fn times(self, count: u32) -> Cycles {
        Cycles((u64::from(self.cycles) * u64::from(count)).div_ceil(self.per.into()))
    }

    /// How many of these periods fit in a second of `clock`, to the nearest.
    pub fn rate(self, clock: Hertz) -> Hertz {
        let (cycles, per) = (u64::from(self.cycles), u64::from(self.per));
        Hertz::from_raw(((u64::from(clock.raw()) * per + cycles / 2) / cycles) as u32)
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.per {
            1 => Cycles(self.cycles.into()).fmt(f),
            per => write!(f, "{}/{per} cycles", self.cycles),
        }
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// A [`Beat`] without its origin: instant k lies (`phase` + k × `cycles`) / `per` cycles after it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub struct Pace {
    pub(crate) cycles: u32,
    pub(crate) per: u16,
    pub(crate) phase: u16,
}

impl Pace {
    pub(crate) fn period(self) -> Period {
        Period { cycles: self.cycles, per: self.per }
    }
}

/// Evenly spaced instants, numbered from 0 at `origin`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub struct Beat {
    pub(crate) origin: Cycle,
    pub(crate) pace: Pace,
}

#[doc(hidden)]
impl Beat {
    #[inline]
    pub const fn new(origin: Cycle, period: Period) -> Self {
        Self { origin, pace: Pace { cycles: period.cycles, per: period.per, phase: 0 } }
    }

    #[inline]
    pub const fn every(cycles: u32, origin: Cycle) -> Self {
        Self::new(origin, Period { cycles, per: 1 })
    }

    /// The middles of the periods that follow `start`.
    #[inline]
    pub(crate) fn centres(start: Cycle, period: Period) -> Self {
        Self::new(start, period).later_by(period.cycles / 2, 1)
    }

    #[inline(always)]
    pub fn at(self, index: u64) -> Cycle {
        self.skip(index).origin
    }

    /// The same instants, less the first `count`.
    #[inline(always)]
    pub fn skip(self, count: u64) -> Self {
        self.later_by(self.pace.cycles, count)
    }

    #[inline(always)]
    fn later_by(self, fractions: u32, times: u64) -> Self {
        let (fractions, per) = (fractions as u64, self.pace.per as u64);
        if per == 1 {
            return Self { origin: self.origin + Cycles(fractions) * times, ..self };
        }
        // Each `per` times make whole cycles. Taking those first keeps the rest within 64 bits.
        cold_path();
        let rest = self.pace.phase as u64 + fractions * (times % per);
        Self {
            origin: self.origin + Cycles(fractions) * (times / per) + Cycles(rest / per),
            pace: Pace { phase: (rest % per) as u16, ..self.pace },
        }
    }

    /// Instants 0, 2, 4 and so on.
    #[inline]
    pub fn every_other(self) -> Self {
        Self { pace: Pace { cycles: self.pace.cycles * 2, ..self.pace }, ..self }
    }

    /// How many instants lie at or before `moment`.
    #[inline(always)]
    pub fn count_through(self, moment: Cycle) -> u64 {
        self.last_through(moment).map_or(0, |last| last.saturating_add(1))
    }

    /// The number of the last of them, if there is one.
    #[inline(always)]
    pub(crate) fn last_through(self, moment: Cycle) -> Option<u64> {
        if moment < self.origin {
            return None;
        }
        let (elapsed, Pace { cycles, per, phase }) = (moment.0 - self.origin.0, self.pace);
        let (cycles, per) = (cycles as u64, per as u64);
        // A frame is mostly asked about its first bit, and that saves a division.
        let rounds = if elapsed < cycles { 0 } else { elapsed / cycles };
        if per == 1 {
            return Some(rounds);
        }
        // Each `cycles` cycles hold `per` instants.
        cold_path();
        Some(rounds * per + ((elapsed % cycles + 1) * per - 1 - phase as u64) / cycles)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLOCK: Hertz = Hertz::MHz(20);

    #[test]
    fn a_fractional_period_does_not_drift() {
        let beat = Beat::new(Cycle(7), Period::of(Hertz::Hz(115_200), CLOCK).unwrap());
        assert_eq!(beat.at(1), Cycle(7 + 173));
        assert_eq!(beat.at(115_200 * 3600), Cycle(7 + 20_000_000 * 3600));
    }

    #[test]
    fn counting_instants_inverts_finding_them() {
        for rate in [20_000_000, 7_372_801, 3_072_000, 9600, 3] {
            let beat = Beat::centres(Cycle(5), Period::of(Hertz::Hz(rate), CLOCK).unwrap());
            for index in 0..200 {
                assert_eq!(beat.count_through(beat.at(index)), index + 1);
                assert_eq!(beat.count_through(beat.at(index).previous()), index);
                assert_eq!(beat.skip(3).every_other().at(index), beat.at(3 + 2 * index));
            }
        }
    }

    #[test]
    fn a_rate_must_lie_between_zero_and_the_clock() {
        assert_eq!(Period::of(Hertz::Hz(0), CLOCK), None);
        assert_eq!(Period::of(Hertz::Hz(20_000_001), CLOCK), None);
        assert_eq!(Period::of(CLOCK, CLOCK), Period::whole(Cycles(1)));
        assert_eq!(
            Period::of(Hertz::Hz(7_372_801), CLOCK).unwrap().rate(CLOCK).raw() / 100,
            73_728
        );
    }
}
