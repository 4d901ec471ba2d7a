//! What the part does while it is busy.

use std::ops::Range;
use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{micros, millis};

use super::status::Status;
use crate::library::page::PageBuffer;
use crate::{Busy, Memory};

pub(super) const SECTOR: u32 = 0x1000;
pub(super) const BLOCK: u32 = 0x1_0000;
pub(super) const SUSPEND_TIME: Duration = micros(20);

/// Which cells an address names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Area {
    Array,
    Security,
}

#[derive(Debug, Clone)]
pub(super) enum Job {
    Program(Area, PageBuffer),
    Erase(Area, Range<u32>),
    Status(Status),
    /// Bringing another job to a halt.
    Suspend,
}

impl Job {
    /// The addresses that it may change.
    pub(super) fn reach(&self) -> Option<(Area, Range<u32>)> {
        match self {
            Self::Program(area, buffer) => Some((*area, buffer.page())),
            Self::Erase(area, range) => Some((*area, range.clone())),
            Self::Status(_) | Self::Suspend => None,
        }
    }

    pub(super) fn can_be_suspended(&self) -> bool {
        matches!(self.reach(), Some((Area::Array, range)) if range.len() <= BLOCK as usize)
    }

    /// Whether `other` may run while this one is suspended.
    pub(super) fn makes_way_for(&self, other: &Self) -> bool {
        matches!(
            (self, other),
            (Self::Program(..), Self::Erase(..)) | (Self::Erase(..), Self::Program(..))
        )
    }

    /// Its name, and its typical and longest times.
    pub(super) fn timing(&self) -> (&'static str, [Duration; 2]) {
        match self {
            Self::Program(..) => ("a page program", [micros(700), millis(3)]),
            Self::Status(_) => ("a status write", [millis(10), millis(15)]),
            Self::Suspend => ("a suspend (tSUS)", [SUSPEND_TIME; 2]),
            Self::Erase(_, range) => match range.len() as u64 / 1024 {
                ..=4 => ("a sector erase", [millis(45), millis(400)]),
                32 => ("a block erase", [millis(120), millis(1600)]),
                64 => ("a block erase", [millis(150), millis(2000)]),
                size => ("a chip erase", [10_000, 50_000].map(|time| millis(time * size / 4096))),
            },
        }
    }

    /// Changes as many cells as there has been time for, from the lowest address up.
    pub(super) fn apply(&self, cx: &Context<'_>, busy: Busy, memory: &mut Memory) {
        match self {
            Self::Program(_, buffer) => {
                let bytes = buffer.bytes();
                let bits_done = busy.done_of(cx, 8 * bytes.len());
                for (index, (address, byte)) in bytes.into_iter().enumerate() {
                    let untouched =
                        u8::MAX.unbounded_shr(bits_done.saturating_sub(8 * index) as u32);
                    memory.write(address, &[memory.byte(address) & (byte | untouched)]);
                }
            }
            Self::Erase(_, range) => {
                memory.erase(range.start.into(), busy.done_of(cx, range.len()) as u64)
            }
            Self::Status(_) | Self::Suspend => {}
        }
    }
}
