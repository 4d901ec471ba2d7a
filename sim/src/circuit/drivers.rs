//! From what drives a net to its level.

use crate::level::{Drive, Level};
use crate::waveform::Waveform;

/// A count of the outputs on a net by what they do, so that a change to one needs no look at the others.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Drivers {
    /// By [`Drive`] for the steady ones, and then those that move.
    counts: [u32; 8],
    /// A bit for each count that is not zero.
    kinds: u8,
}

const MOVING: u8 = Drive::Floating as u8 + 1;
const STRONG: u8 = bit(Drive::Low) | bit(Drive::High);

const fn bit(drive: Drive) -> u8 {
    1 << drive as u8
}

impl Drivers {
    #[inline]
    fn kind(output: &Waveform<Drive>) -> u8 {
        if output.moves() { MOVING } else { output.initial as u8 }
    }

    #[inline]
    pub(super) fn add(&mut self, output: &Waveform<Drive>) {
        let kind = Self::kind(output);
        self.counts[kind as usize] += 1;
        self.kinds |= 1 << kind;
    }

    #[inline]
    fn remove(&mut self, kind: u8) {
        self.counts[kind as usize] -= 1;
        self.kinds ^= ((self.counts[kind as usize] == 0) as u8) << kind;
    }

    #[inline]
    pub(super) fn replace(&mut self, old: &Waveform<Drive>, new: &Waveform<Drive>) {
        if !(old.moves() && new.moves()) {
            self.remove(Self::kind(old));
            self.add(new);
        }
    }

    /// An output that was moving has made its last step, and is now `steady`.
    pub(super) fn note_rest(&mut self, steady: &Waveform<Drive>) {
        self.remove(MOVING);
        self.add(steady);
    }

    #[inline]
    pub(super) fn are_steady(&self) -> bool {
        self.kinds & 1 << MOVING == 0
    }

    /// Whether one output moves, and nothing else drives the net against it.
    #[inline]
    pub(super) fn have_lone_mover(&self) -> bool {
        self.counts[MOVING as usize] == 1 && self.kinds & STRONG == 0
    }

    /// The level that the steady outputs give together with `others`.
    #[inline]
    pub(super) fn level_with(&self, others: Drives) -> Level {
        // By table, since data would defeat the host's branch prediction.
        static LEVELS: [Level; 16] = {
            let (mut levels, mut kinds) = ([Level::Floating; _], 0);
            while kinds < levels.len() {
                levels[kinds] = Drives(kinds as u8).resolve();
                kinds += 1;
            }
            levels
        };
        LEVELS[(self.kinds | others.0) as usize % 16]
    }
}

/// Some kinds of drive.
#[derive(Debug, Clone, Copy)]
pub(super) struct Drives(u8);

impl Drives {
    pub(super) const NONE: Self = Self(0);

    #[inline]
    pub(super) const fn and(self, drive: Drive) -> Self {
        Self(self.0 | bit(drive))
    }

    const fn resolve(self) -> Level {
        let [low, high] = [self.0 & bit(Drive::Low) != 0, self.0 & bit(Drive::High) != 0];
        let [down, up] = [self.0 & bit(Drive::PullDown) != 0, self.0 & bit(Drive::PullUp) != 0];
        match (low, high, down, up) {
            (true, true, ..) => Level::Contended,
            (true, ..) | (_, false, true, false) => Level::Low,
            (_, true, ..) | (_, _, false, true) => Level::High,
            _ => Level::Floating,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drivers_beat_resistors_and_fight_each_other() {
        use Drive::*;
        let level = |drives: &[Drive]| {
            let mut drivers = Drivers::default();
            drives.iter().for_each(|&drive| drivers.add(&Waveform::steady(drive)));
            drivers.level_with(Drives::NONE)
        };
        assert_eq!(level(&[Floating]), Level::Floating);
        assert_eq!(level(&[PullUp, Floating]), Level::High);
        assert_eq!(level(&[PullDown]), Level::Low);
        assert_eq!(level(&[PullUp, PullDown]), Level::Floating);
        assert_eq!(level(&[PullUp, Low, Low]), Level::Low);
        assert_eq!(level(&[PullDown, High]), Level::High);
        assert_eq!(level(&[Low, High]), Level::Contended);
    }
}
