//! The memory chips on a board.

use std::ops::RangeInclusive;

use c2xx_pac::Space;

use super::Responder;
use super::cells::Bank;

/// A stretch of plain external memory. Anything that does more than hold words is a
/// [part](crate::part::Part::mappings), and parts answer before regions do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Region {
    space: Space,
    addresses: RangeInclusive<u16>,
    /// Where its first word is kept.
    home: (Space, u16),
    writable: bool,
}

impl Region {
    /// What a board has until it is told otherwise.
    pub const RAM_EVERYWHERE: &[Self] = &[
        Self::ram(Space::Program, 0..=0xFFFF),
        Self::ram(Space::Data, 0..=0xFFFF),
        Self::ram(Space::Global, 0x8000..=0xFFFF),
    ];

    /// RAM, which holds zeros at power-on.
    pub const fn ram(space: Space, addresses: RangeInclusive<u16>) -> Self {
        Self { space, home: (space, *addresses.start()), addresses, writable: true }
    }

    /// Memory that a loader can fill but the chip cannot write.
    pub const fn rom(space: Space, addresses: RangeInclusive<u16>) -> Self {
        Self { writable: false, ..Self::ram(space, addresses) }
    }

    /// Makes this a second view of the words from `first` up in `space`, as on a board that leaves
    /// a select pin or an address line undecoded.
    #[must_use]
    pub const fn same_as(self, space: Space, first: u16) -> Self {
        Self { home: (space, first), ..self }
    }

    #[inline]
    pub(crate) fn decode(&self, space: Space, address: u16) -> Option<Responder> {
        if space != self.space || !self.addresses.contains(&address) {
            return None;
        }
        let bank = match self.home.0 {
            Space::Program => Bank::Program,
            Space::Data => Bank::Data,
            Space::Global => Bank::Global,
            Space::Io => Bank::Io,
        };
        let cell = bank.cell(self.home.1.wrapping_add(address - self.addresses.start()));
        Some(if self.writable { Responder::Ram(cell) } else { Responder::Rom(cell) })
    }
}
