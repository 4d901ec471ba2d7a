//! The locks of single blocks, which protect the array while WPS is set.

use std::ops::Range;

use super::job::{BLOCK, SECTOR};

/// By default all are locked, as after a reset.
#[derive(Debug, Clone, Default)]
pub(super) struct Locks {
    /// By sector. Those beyond its end are locked.
    is_open: Vec<bool>,
}

impl Locks {
    /// What shares a lock with `address`: a block, or a sector of the first or the last block.
    pub(super) fn unit(address: u32, size: u32) -> Range<u32> {
        let length = if (BLOCK..size - BLOCK).contains(&address) { BLOCK } else { SECTOR };
        let start = address / length * length;
        start..start + length
    }

    pub(super) fn set(&mut self, addresses: Range<u32>, locked: bool) {
        let sectors = sectors(addresses);
        self.is_open.resize(self.is_open.len().max(sectors.end), false);
        self.is_open[sectors].fill(!locked);
    }

    pub(super) fn cover_any(&self, addresses: Range<u32>) -> bool {
        sectors(addresses).any(|sector| self.is_open.get(sector) != Some(&true))
    }
}

fn sectors(addresses: Range<u32>) -> Range<usize> {
    (addresses.start / SECTOR) as usize..addresses.end.div_ceil(SECTOR) as usize
}
