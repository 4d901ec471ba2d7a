//! A wire's future as one description, so that nobody pays for edges that nobody needs.

use crate::level::{Bits, Edge, Level};
use crate::time::{Beat, Cycle, Pace};

/// What a moving output does at each instant of its beat. The last level stays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pattern {
    /// One bit an instant, the earliest in bit 0. Not a [`Bits`], whose padding would grow a trace record.
    Bits { in_order: u32, count: u8 },
    /// Alternating levels; for ever if `steps` is [`Pattern::ENDLESS`].
    Clock { first_high: bool, steps: u32 },
    /// High for one cycle at each instant, else low.
    Pulses,
}

impl Pattern {
    pub const ENDLESS: u32 = u32::MAX;

    #[inline]
    pub fn bits(bits: Bits) -> Self {
        Self::Bits { in_order: bits.to_lsb_first(), count: bits.len() }
    }

    #[inline(always)]
    fn steps(self) -> u64 {
        match self {
            Self::Bits { count, .. } => count.into(),
            Self::Clock { steps: Self::ENDLESS, .. } | Self::Pulses => u64::MAX,
            Self::Clock { steps, .. } => steps.into(),
        }
    }

    #[inline]
    pub(crate) fn is_high(self, step: u64) -> bool {
        match self {
            Self::Bits { in_order, .. } => (in_order >> step) & 1 != 0,
            Self::Clock { first_high, .. } => first_high == step.is_multiple_of(2),
            Self::Pulses => true,
        }
    }

    fn skip(self, done: u64) -> Self {
        match self {
            Self::Bits { in_order, count } => {
                Self::bits(Bits::lsb_first(in_order, count).skip(done as u8))
            }
            Self::Clock { steps, .. } => Self::Clock {
                first_high: self.is_high(done),
                steps: if steps == Self::ENDLESS { steps } else { steps - done as u32 },
            },
            Self::Pulses => self,
        }
    }
}

/// A pattern of at least one step, placed in time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Motion {
    pub(crate) beat: Beat,
    pub pattern: Pattern,
}

impl Motion {
    #[inline]
    fn last_step(&self) -> Cycle {
        self.beat.at(self.pattern.steps() - 1)
    }

    #[inline]
    pub(crate) fn steps_through(&self, moment: Cycle) -> u64 {
        self.beat.count_through(moment).min(self.pattern.steps())
    }

    /// The level at `moment`, unless that is before the first step.
    #[inline(always)]
    fn is_high(&self, moment: Cycle) -> Option<bool> {
        let step = self.beat.last_through(moment)?;
        Some(match self.pattern {
            Pattern::Pulses => self.beat.at(step) == moment,
            pattern => pattern.is_high(step.min(pattern.steps() - 1)),
        })
    }

    fn sample_singly(self, starts_high: bool, beat: Beat, count: u8) -> Bits {
        let sample =
            |index| u32::from(self.is_high(beat.at(index)).unwrap_or(starts_high)) << index;
        Bits::lsb_first((0..count.into()).map(sample).sum(), count)
    }

    /// The next moment at which the level might change.
    pub(crate) fn next_step(&self, after: Cycle) -> Option<Cycle> {
        let done = self.steps_through(after);
        if self.pattern == Pattern::Pulses && self.is_high(after) == Some(true) {
            return Some(after.next());
        }
        (done < self.pattern.steps()).then(|| self.beat.at(done))
    }
}

/// Evenly spaced edges of one kind; perhaps none.
#[derive(Debug, Clone, Copy)]
pub(crate) struct EdgeRun {
    pub(crate) beat: Beat,
    pub(crate) count: u64,
}

impl EdgeRun {
    pub(crate) const NONE: Self = Self { beat: Beat::every(1, Cycle::NEVER), count: 0 };

    #[inline]
    pub(crate) fn has_begun(&self, now: Cycle) -> bool {
        self.count > 0 && self.beat.origin <= now
    }
}

/// `initial` until the motion, if any, begins. `T` is a `Drive` for an output and a [`Level`] for a net.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Waveform<T> {
    pub(crate) initial: T,
    pub motion: Option<Motion>,
}

impl<T: Copy + From<bool>> Waveform<T> {
    #[inline]
    pub fn steady(state: T) -> Self {
        Self { initial: state, motion: None }
    }

    #[inline]
    pub fn moving(initial: T, beat: Beat, pattern: Pattern) -> Self {
        Self { initial, motion: (pattern.steps() > 0).then_some(Motion { beat, pattern }) }
    }

    #[inline(always)]
    pub(crate) fn moves(&self) -> bool {
        self.motion.is_some()
    }

    #[inline]
    pub(crate) fn at(&self, moment: Cycle) -> T {
        let Some(motion) = &self.motion else { return self.initial };
        match motion.is_high(moment) {
            Some(high) => high.into(),
            None => self.initial,
        }
    }

    /// What is left of the motion without the steps before `now`.
    #[inline]
    pub(crate) fn future(&self, now: Cycle) -> Option<Motion> {
        let motion = self.motion.as_ref()?;
        if motion.beat.origin >= now {
            return Some(*motion);
        }
        let is_brief = motion.pattern == Pattern::Pulses;
        let done = motion.steps_through(if is_brief { now.previous() } else { now });
        (done < motion.pattern.steps())
            .then(|| Motion { beat: motion.beat.skip(done), pattern: motion.pattern.skip(done) })
    }

    /// Forgets the steps before `now`, so that a finished motion becomes a steady state.
    #[inline]
    pub(crate) fn forget_past(&mut self, now: Cycle) {
        if let Some(motion) = &self.motion
            && motion.beat.origin < now
        {
            (self.initial, self.motion) = (self.at(now), self.future(now));
        }
    }
}

/// Where a net's waveform stands in one cycle.
pub(crate) struct Present {
    pub(crate) level_before: Level,
    pub(crate) level: Level,
    /// Whether its [future](Waveform::future) has a motion.
    pub(crate) moves_on: bool,
}

impl Waveform<Level> {
    #[inline(always)]
    pub(crate) fn present(&self, now: Cycle) -> Present {
        let level = match self.motion {
            None => self.initial,
            Some(motion @ Motion { pattern, .. }) if motion.last_step() < now => {
                pattern.is_high(pattern.steps() - 1).into()
            }
            Some(_) => return self.present_in_motion(now),
        };
        Present { level_before: level, level, moves_on: false }
    }

    fn present_in_motion(&self, now: Cycle) -> Present {
        let moves_on = self.future(now).is_some();
        Present { level_before: self.at(now.previous()), level: self.at(now), moves_on }
    }

    /// The next edges of this kind, as far as they are evenly spaced.
    #[inline(always)]
    pub(crate) fn edges_after(&self, after: Cycle, edge: Edge) -> EdgeRun {
        let Some(Motion { beat, pattern }) = self.motion else { return EdgeRun::NONE };
        let high = edge.is_rising();
        if let Pattern::Clock { first_high, steps: Pattern::ENDLESS } = pattern
            && beat.origin <= after
        {
            let edges = beat.skip((first_high != high) as u64).every_other();
            return EdgeRun { beat: edges.skip(edges.count_through(after)), count: u64::MAX };
        }
        let done = beat.count_through(after);
        let starts_there = self.initial.is_high() == high;
        match pattern {
            _ if done >= pattern.steps() => EdgeRun::NONE,
            Pattern::Bits { in_order, count } => {
                let there =
                    Bits::lsb_first(if high { in_order } else { !in_order }, count).to_lsb_first();
                let ahead = (there & !(there << 1 | starts_there as u32)) >> done;
                let step = done + ahead.trailing_zeros() as u64;
                EdgeRun { beat: beat.skip(step), count: (ahead != 0) as u64 }
            }
            Pattern::Clock { .. } => {
                let mut step = done + (pattern.is_high(done) != high) as u64;
                if step == 0 && starts_there {
                    step = 2;
                }
                let count = pattern.steps().saturating_sub(step).div_ceil(2);
                EdgeRun { beat: beat.skip(step).every_other(), count }
            }
            Pattern::Pulses => {
                let beat = if high { beat } else { Beat { origin: beat.origin.next(), ..beat } };
                EdgeRun { beat: beat.skip(beat.count_through(after)), count: u64::MAX }
            }
        }
    }

    /// When the `count`-th edge of this kind comes, counting from 1; [`Cycle::NEVER`] if it does not.
    pub(crate) fn nth_edge(&self, mut after: Cycle, edge: Edge, mut count: u64) -> Cycle {
        while count > 0 {
            let run = self.edges_after(after, edge);
            if run.count == 0 {
                return Cycle::NEVER;
            }
            let used = run.count.min(count);
            after = run.beat.at(used - 1);
            count -= used;
        }
        after
    }

    /// When the next edge of this kind comes; [`Cycle::NEVER`] if none does.
    #[inline]
    pub(crate) fn next(&self, edge: Edge, after: Cycle) -> Cycle {
        if self.rests_by(after) { Cycle::NEVER } else { self.next_in_motion(edge, after) }
    }

    /// Whether it makes no step after `moment`.
    #[inline]
    pub(crate) fn rests_by(&self, moment: Cycle) -> bool {
        self.motion.is_none_or(|motion| motion.last_step() <= moment)
    }

    fn next_in_motion(&self, edge: Edge, after: Cycle) -> Cycle {
        let run = self.edges_after(after, edge);
        if run.count > 0 { run.beat.origin } else { Cycle::NEVER }
    }

    /// The same for an edge of either kind.
    #[inline]
    pub(crate) fn next_edge(&self, after: Cycle) -> Cycle {
        if self.moves() {
            self.next(Edge::to(!self.at(after).is_high()), after)
        } else {
            Cycle::NEVER
        }
    }

    /// If this is an endless clock, all its edges from the next of this kind.
    #[inline]
    pub(crate) fn clock_from(&self, after: Cycle, edge: Edge) -> Option<Beat> {
        let Motion { beat, pattern: Pattern::Clock { steps: Pattern::ENDLESS, .. } } =
            self.motion?
        else {
            return None;
        };
        let first = self.edges_after(after, edge).beat;
        Some(Beat { origin: first.origin, pace: Pace { cycles: beat.pace.cycles, ..first.pace } })
    }

    /// What an input sees at the first `count` instants of `beat`, if it takes the initial level
    /// for `starts_high`.
    #[inline(always)]
    pub(crate) fn sample(&self, starts_high: bool, beat: Beat, count: u8) -> Bits {
        match self.motion {
            None => Bits::repeat(starts_high, count),
            // One sample a bit: a shift does it.
            Some(Motion { beat: own, pattern: Pattern::Bits { in_order, count: length } })
                if beat.pace == own.pace && beat.pace.per == 1 =>
            {
                let spare = u64::BITS - length as u32;
                let last_bit_repeated = (in_order as i64) << spare >> spare;
                let samples = match own.last_through(beat.origin) {
                    Some(first) => last_bit_repeated >> first.min(32),
                    None => {
                        let early = beat.count_through(own.origin.previous()).min(32);
                        last_bit_repeated << early | if starts_high { (1 << early) - 1 } else { 0 }
                    }
                };
                Bits::lsb_first(samples as u32, count)
            }
            Some(motion) => motion.sample_singly(starts_high, beat, count),
        }
    }
}

#[cfg(test)]
mod tests {
    use c2xx_pac::{Cycles, Hertz};

    use super::*;
    use crate::time::Period;

    const END: u64 = 90;

    fn waveforms() -> Vec<Waveform<Level>> {
        let whole = Beat::every(3, Cycle(10));
        let fractional = Beat::new(Cycle(10), Period::of(Hertz::Hz(3), Hertz::Hz(7)).unwrap());
        let mut all = vec![Waveform::moving(Level::Low, whole, Pattern::Pulses)];
        for initial in [Level::Low, Level::High, Level::Floating] {
            for beat in [whole, fractional] {
                let patterns = [
                    Pattern::bits(Bits::msb_first(0b0100_1110, 8)),
                    Pattern::bits(Bits::msb_first(0b101, 3)),
                    Pattern::Clock { first_high: true, steps: 7 },
                    Pattern::Clock { first_high: false, steps: Pattern::ENDLESS },
                ];
                all.extend(patterns.map(|pattern| Waveform::moving(initial, beat, pattern)));
            }
        }
        all
    }

    #[test]
    fn predicted_edges_are_those_seen_cycle_by_cycle() {
        for waveform in waveforms() {
            let high = |cycle| waveform.at(Cycle(cycle)).is_high();
            for (after, edge) in
                (0..40).flat_map(|after| [(after, Edge::Rising), (after, Edge::Falling)])
            {
                let mut seen = (after + 1..END).filter(|&cycle| {
                    high(cycle) == edge.is_rising() && high(cycle - 1) != high(cycle)
                });
                for nth in 1..5 {
                    assert_eq!(
                        waveform.nth_edge(Cycle(after), edge, nth),
                        seen.next().map_or(Cycle::NEVER, Cycle)
                    );
                }
            }
        }
    }

    #[test]
    fn forgetting_the_past_keeps_the_future() {
        for (waveform, now) in
            waveforms().into_iter().flat_map(|each| (0..40).map(move |now| (each, now)))
        {
            let mut trimmed = waveform;
            trimmed.forget_past(Cycle(now));
            assert!((now..END).all(|cycle| trimmed.at(Cycle(cycle)) == waveform.at(Cycle(cycle))));
        }
    }

    #[test]
    fn sampling_in_bulk_equals_sampling_singly() {
        for (waveform, start) in
            waveforms().into_iter().flat_map(|each| (0..40).map(move |at| (each, at)))
        {
            for cycles in [3, 6] {
                let bits = waveform.sample(
                    waveform.initial.is_high(),
                    Beat::every(cycles, Cycle(start)),
                    12,
                );
                for index in 0..12 {
                    let moment = Cycle(start) + Cycles(cycles.into()) * index.into();
                    assert_eq!(bits.get(index), waveform.at(moment).is_high());
                }
            }
        }
    }
}
