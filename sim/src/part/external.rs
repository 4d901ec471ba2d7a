//! The external bus, as whole accesses rather than as pins (SPRU127B §4.1).

use std::ops::RangeInclusive;

use c2xx_pac::{Address, Space};

use crate::error::WiringError;
use crate::ids::{ChipId, PartId};

/// One access on the external bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct BusCycle {
    /// Which select pins are low.
    pub space: Space,
    /// The address pins.
    pub address: u16,
    /// Whether it is a write.
    pub is_write: bool,
    /// Of a read, the bits that the firmware is known to depend on; often none are known.
    pub wanted: u16,
}

#[doc(hidden)]
impl BusCycle {
    #[inline]
    pub const fn read(space: Space, address: u16) -> Self {
        Self { space, address, is_write: false, wanted: 0 }
    }

    #[inline]
    pub const fn write(space: Space, address: u16) -> Self {
        Self { is_write: true, ..Self::read(space, address) }
    }

    #[inline]
    pub const fn of(address: Address, is_write: bool, wanted: u16) -> Self {
        match address {
            Address::Data(address) => Self { space: Space::Data, address, is_write, wanted },
            Address::Io(address) => Self { space: Space::Io, address, is_write, wanted },
        }
    }

    /// The same access with other select pins low, as when data space is global.
    #[inline]
    pub const fn seen_in(self, space: Space) -> Self {
        Self { space, ..self }
    }

    /// The address as firmware and the trace know it. They have no name for program space.
    #[inline]
    pub const fn operand(self) -> Option<Address> {
        match self.space {
            Space::Data => Some(Address::Data(self.address)),
            Space::Io => Some(Address::Io(self.address)),
            Space::Program | Space::Global => None,
        }
    }
}

/// Addresses at which a part answers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mapping {
    space: Space,
    addresses: RangeInclusive<u16>,
    reads: bool,
    writes: bool,
    is_passive: bool,
}

impl Mapping {
    /// Reads and writes of `addresses`.
    pub fn new(space: Space, addresses: RangeInclusive<u16>) -> Self {
        Self { space, addresses, reads: true, writes: true, is_passive: false }
    }

    /// Leaves writes to another part.
    #[must_use]
    pub fn read_only(self) -> Self {
        Self { writes: false, ..self }
    }

    /// Leaves reads to another part.
    #[must_use]
    pub fn write_only(self) -> Self {
        Self { reads: false, ..self }
    }

    /// Promises that a read changes nothing, and that what it gives changes only with a write, the
    /// part's leads or its alarms. A wait on such an address can skip ahead.
    #[must_use]
    pub fn passive(self) -> Self {
        Self { is_passive: true, ..self }
    }

    /// The first address at which both would answer.
    fn clash(&self, other: &Self) -> Option<u16> {
        let first = *self.addresses.start().max(other.addresses.start());
        let same_cycles =
            self.space == other.space && (self.reads && other.reads || self.writes && other.writes);
        (same_cycles && self.addresses.contains(&first) && other.addresses.contains(&first))
            .then_some(first)
    }
}

/// Which parts answer where on one chip's external bus.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct ExternalBus {
    pub(super) chip: ChipId,
    mappings: Vec<(Mapping, PartId)>,
}

#[doc(hidden)]
impl ExternalBus {
    pub fn new(chip: ChipId) -> Self {
        Self { chip, mappings: Vec::new() }
    }

    /// The part that answers `cycle`.
    #[inline]
    pub fn decode(&self, cycle: BusCycle) -> Option<PartId> {
        self.find(cycle).map(|&(_, part)| part)
    }

    /// Whether that part's mapping is [passive](Mapping::passive).
    pub fn is_passive(&self, cycle: BusCycle) -> bool {
        self.find(cycle).is_some_and(|(mapping, _)| mapping.is_passive)
    }

    #[inline]
    fn find(&self, cycle: BusCycle) -> Option<&(Mapping, PartId)> {
        self.mappings.iter().find(|(mapping, _)| {
            cycle.address <= *mapping.addresses.end()
                && cycle.address >= *mapping.addresses.start()
                && mapping.space == cycle.space
                && if cycle.is_write { mapping.writes } else { mapping.reads }
        })
    }

    /// Refuses a mapping of `part` that is on chip, or that another part is in the way of.
    pub(super) fn check(
        &self,
        part: &str,
        mapping: &Mapping,
        name_of: impl Fn(PartId) -> String,
    ) -> Result<(), WiringError> {
        let (space, end) = (mapping.space, *mapping.addresses.end());
        if space == Space::Io && end >= Address::FIRST_ON_CHIP_PORT {
            return Err(WiringError::OnChipAddress { part: part.to_owned(), address: end });
        }
        for (taken, other) in &self.mappings {
            if let Some(address) = mapping.clash(taken) {
                let (part, other, last) =
                    (part.to_owned(), name_of(*other), *taken.addresses.end());
                return Err(WiringError::AddressTaken { part, other, space, address, last });
            }
        }
        Ok(())
    }

    pub(super) fn map(&mut self, part: PartId, mappings: Vec<Mapping>) {
        self.mappings.extend(mappings.into_iter().map(|mapping| (mapping, part)));
    }
}
