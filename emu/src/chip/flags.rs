//! Flags that hardware sets and software clears by writing 1.

use c2xx_sim::Cycle;

/// Setting wins over clearing in the same cycle, so that no event is lost.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct StickyFlags {
    bits: u16,
    newest: u16,
    newest_at: Cycle,
    /// Those of the newest that were set already.
    repeated: u16,
}

impl StickyFlags {
    #[inline]
    pub(crate) fn get(&self) -> u16 {
        self.bits
    }

    #[inline]
    pub(crate) fn set(&mut self, bits: u16, at: Cycle) {
        if at > self.newest_at {
            (self.newest, self.repeated, self.newest_at) = (0, 0, at);
        }
        if at == self.newest_at {
            self.repeated |= bits & self.bits & !self.newest;
            self.newest |= bits;
        }
        self.bits |= bits;
    }

    #[inline]
    pub(crate) fn clear(&mut self, bits: u16, now: Cycle) {
        let spared = if now == self.newest_at { self.newest } else { 0 };
        self.bits &= !bits | spared;
    }

    /// Takes back one setting, even one of this cycle. A flag that this cycle set anew stays.
    #[inline]
    pub(crate) fn withdraw(&mut self, bits: u16, now: Cycle) {
        let spared = if now == self.newest_at { self.repeated } else { 0 };
        self.bits &= !bits | spared;
    }
}
