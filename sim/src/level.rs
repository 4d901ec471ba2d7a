//! What is on a wire.

use std::fmt;

/// What one output does to its net.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Drive {
    /// Drives low.
    Low,
    /// Drives high.
    High,
    /// A resistor to ground; any driver overrides it.
    PullDown,
    /// A resistor to the supply; any driver overrides it.
    PullUp,
    /// Leaves the net alone.
    #[default]
    Floating,
}

impl Drive {
    /// An open-drain output: low, or released.
    #[inline]
    pub const fn open_drain(high: bool) -> Self {
        if high { Self::Floating } else { Self::Low }
    }
}

impl From<bool> for Drive {
    #[inline]
    fn from(high: bool) -> Self {
        if high { Self::High } else { Self::Low }
    }
}

impl From<Level> for Drive {
    /// What gives that level on a net of its own. No one output contends, so that is low, as inputs take it.
    fn from(level: Level) -> Self {
        if level == Level::Floating { Self::Floating } else { level.is_high().into() }
    }
}

/// The state of a net, given all that drives it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Level {
    /// Driven or pulled low.
    Low,
    /// Driven or pulled high.
    High,
    /// Not driven, and not pulled or pulled both ways. Inputs take it for high.
    #[default]
    Floating,
    /// Driven both ways at once. Inputs take it for low.
    Contended,
}

impl Level {
    /// What an input makes of it.
    #[inline]
    pub const fn is_high(self) -> bool {
        matches!(self, Self::High | Self::Floating)
    }
}

impl From<bool> for Level {
    #[inline]
    fn from(high: bool) -> Self {
        if high { Self::High } else { Self::Low }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Low => "low",
            Self::High => "high",
            Self::Floating => "floating",
            Self::Contended => "contended",
        })
    }
}

/// A change of logic level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Edge {
    /// Low to high.
    Rising,
    /// High to low.
    Falling,
}

impl Edge {
    /// The edge that ends at this level.
    #[inline]
    pub const fn to(high: bool) -> Self {
        if high { Self::Rising } else { Self::Falling }
    }

    /// Whether the net is high after it.
    #[inline]
    pub const fn is_rising(self) -> bool {
        matches!(self, Self::Rising)
    }

    /// The other edge.
    #[inline]
    pub const fn opposite(self) -> Self {
        Self::to(!self.is_rising())
    }
}

/// Which edges a listener wants.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Watch {
    /// None.
    #[default]
    Off,
    /// One kind.
    Only(Edge),
    /// Every change.
    Both,
}

impl Watch {
    #[inline]
    pub(crate) fn wants(self, edge: Edge) -> bool {
        matches!(
            (self, edge),
            (Self::Both, _)
                | (Self::Only(Edge::Rising), Edge::Rising)
                | (Self::Only(Edge::Falling), Edge::Falling)
        )
    }

    #[inline]
    #[doc(hidden)]
    pub fn when(self, wanted: bool) -> Self {
        if wanted { self } else { Self::Off }
    }
}

/// Up to 32 bits in the order in which they travel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    /// The earliest in bit 0; zeros above `count`.
    in_order: u32,
    count: u8,
}

impl Bits {
    /// The most that one value holds.
    pub const MAX: u8 = 32;
    /// No bits.
    pub const NONE: Self = Self { in_order: 0, count: 0 };

    /// The low `count` bits of `value`, bit 0 first.
    ///
    /// # Panics
    /// If `count` exceeds [`Bits::MAX`].
    #[inline]
    pub const fn lsb_first(value: u32, count: u8) -> Self {
        assert!(count <= Self::MAX, "at most 32 bits travel together");
        Self { in_order: value & ((1_u64 << count) - 1) as u32, count }
    }

    /// The low `count` bits of `value`, the highest first.
    ///
    /// # Panics
    /// If `count` exceeds [`Bits::MAX`].
    #[inline]
    pub const fn msb_first(value: u32, count: u8) -> Self {
        Self::lsb_first(Self::lsb_first(value, count).to_msb_first(), count)
    }

    /// The number that they spell if the earliest is the least significant.
    #[inline]
    pub const fn to_lsb_first(self) -> u32 {
        self.in_order
    }

    /// The number that they spell if the earliest is the most significant.
    #[inline]
    pub const fn to_msb_first(self) -> u32 {
        self.in_order.reverse_bits().unbounded_shr((Self::MAX - self.count) as u32)
    }

    /// How many there are.
    #[inline]
    pub const fn len(self) -> u8 {
        self.count
    }

    /// Whether there are none.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.count == 0
    }

    /// Bit `index`, counted from the earliest; `false` past the end.
    #[inline]
    pub const fn get(self, index: u8) -> bool {
        self.in_order.unbounded_shr(index as u32) & 1 != 0
    }

    /// These, and after them `later`.
    ///
    /// # Panics
    /// If together they exceed [`Bits::MAX`].
    #[inline]
    pub const fn then(self, later: Self) -> Self {
        let count = self.count + later.count;
        assert!(count <= Self::MAX, "at most 32 bits travel together");
        Self { in_order: self.in_order | ((later.in_order as u64) << self.count) as u32, count }
    }

    /// All but the earliest `count`.
    #[inline]
    pub const fn skip(self, count: u8) -> Self {
        Self {
            in_order: self.in_order.unbounded_shr(count as u32),
            count: self.count.saturating_sub(count),
        }
    }

    /// The earliest `count`, or all if there are fewer.
    #[inline]
    pub const fn take(self, count: u8) -> Self {
        if count < self.count { Self::lsb_first(self.in_order, count) } else { self }
    }

    #[inline]
    #[doc(hidden)]
    pub const fn repeat(high: bool, count: u8) -> Self {
        Self::lsb_first(if high { u32::MAX } else { 0 }, count)
    }
}

impl fmt::Display for Bits {
    /// Earliest first.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.count).try_for_each(|index| write!(f, "{}", u8::from(self.get(index))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bit_order_is_only_a_way_of_reading() {
        let bits = Bits::msb_first(0xF6, 4).then(Bits::lsb_first(0b01, 2));
        assert_eq!(bits.to_string(), "011010");
        assert_eq!((bits.to_msb_first(), bits.to_lsb_first()), (0b011010, 0b010110));
        assert_eq!(bits.skip(1).take(3).to_string(), "110");
        assert_eq!(Bits::msb_first(0x8000_0002, 32).to_lsb_first(), 0x4000_0001);
    }
}
