//! The three status registers.

use std::ops::Range;

// The first register is in the low byte.
const BP_SHIFT: u32 = 2;
const TB: u32 = 1 << 5;
const SEC: u32 = 1 << 6;
const SRP: u32 = 1 << 7;
const SRL: u32 = 1 << 8;
const QE: u32 = 1 << 9;
/// LB1 to LB3, which are never cleared.
const LOCK_BITS: u32 = 0b111 << 11;
const CMP: u32 = 1 << 14;
const WPS: u32 = 1 << 18;
const WRITABLE: u32 = 0x64_7B_FC;

/// Their stored bits, which BUSY, WEL and SUS are not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Status(u32);

impl Status {
    /// Only the bits for the strength of the outputs are set.
    pub(super) const FACTORY: Self = Self(0x60_00_00);

    pub(super) fn register(self, index: u8) -> u8 {
        (self.0 >> (8 * index)) as u8
    }

    /// With the registers from `first` on set to `bytes`.
    pub(super) fn written(self, first: u8, bytes: &[u8]) -> Self {
        let mut all = self.0.to_le_bytes();
        all[first.into()..][..bytes.len()].copy_from_slice(bytes);
        Self(u32::from_le_bytes(all) & WRITABLE | self.0 & LOCK_BITS)
    }

    pub(super) fn after_power_cycle(self) -> Self {
        Self(self.0 & !SRL)
    }

    /// Quad mode takes over WP and HOLD.
    pub(super) fn heeds_pins(self) -> bool {
        !self.has(QE)
    }

    pub(super) fn is_locked(self, wp_is_low: bool) -> bool {
        self.has(SRL) || (self.has(SRP) && self.heeds_pins() && wp_is_low)
    }

    /// `register` is from 1 to 3.
    pub(super) fn locks_security(self, register: u32) -> bool {
        self.has(1 << (LOCK_BITS.trailing_zeros() + register - 1))
    }

    /// Whether the locks of single blocks count, in place of [`protected`](Self::protected).
    pub(super) fn uses_locks(self) -> bool {
        self.has(WPS)
    }

    /// The addresses that cannot be changed in a part of `size` bytes.
    pub(super) fn protected(self, size: u32) -> Range<u32> {
        let length = match self.0 >> BP_SHIFT & 7 {
            0 => 0,
            7 => size,
            level if self.has(SEC) => 0x1000 << (level - 1).min(3),
            level => ((size / 64).max(0x1_0000) << (level - 1)).min(size),
        };
        let length = if self.has(CMP) { size - length } else { length };
        if self.has(TB) != self.has(CMP) { 0..length } else { size - length..size }
    }

    fn has(self, bit: u32) -> bool {
        self.0 & bit != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn protection_follows_the_tables_of_the_w25q32fv() {
        let protected = |bytes: [u8; 2]| Status::FACTORY.written(0, &bytes).protected(0x40_0000);
        assert!(protected([0x00, 0x00]).is_empty());
        assert_eq!(protected([0x04, 0x00]), 0x3F_0000..0x40_0000);
        assert_eq!(protected([0x38, 0x00]), 0..0x20_0000);
        assert_eq!(protected([0x1C, 0x00]), 0..0x40_0000);
        assert_eq!(protected([0x44, 0x00]), 0x3F_F000..0x40_0000);
        assert_eq!(protected([0x74, 0x00]), 0..0x8000);
        assert_eq!(protected([0x04, 0x40]), 0..0x3F_0000);
        assert_eq!(protected([0x64, 0x40]), 0x1000..0x40_0000);
    }
}
