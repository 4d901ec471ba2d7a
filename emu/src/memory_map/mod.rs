//! The words of memory, and what answers at each address.

mod boot;
mod cells;
mod layout;
mod place;
mod region;

use std::borrow::Cow;
use std::collections::BTreeMap;

use c2xx_pac::{Register, Space};
use c2xx_sim::Problem;
use c2xx_sim::internal::PartId;
use c2xx_sim::part::BusCycle;

pub(crate) use cells::{Bank, CellIndex, Cells, PAGE_WORDS, zeroed};
pub(crate) use layout::{B0_IN_PROGRAM, Decoded, FIRST_GLOBAL, Layout};
pub(crate) use place::{Place, WaitStates};
pub use region::Region;

/// Saved memory is kept in rows of this many words, and rows of zeros are left out.
pub(crate) const ROW_WORDS: usize = 16;

pub(crate) type Rows = BTreeMap<(Bank, u16), [u16; ROW_WORDS]>;

/// What answers at an address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Responder {
    Register(Register),
    Ram(CellIndex),
    Rom(CellIndex),
    /// A reserved address that is thought to reach this cell.
    Mirror(CellIndex),
    /// A word of the boot loader.
    Loader(u16),
    Reserved,
    /// The control registers of an F206's flash, which are not modelled.
    FlashControl,
    /// A part, and the space that it sees selected.
    Part(PartId, Space),
    Unmapped(Space),
}

impl Responder {
    /// What is wrong with making `cycle` here, if anything is.
    #[inline]
    pub(crate) fn problem(self, cycle: BusCycle) -> Option<Problem> {
        match self {
            Self::Reserved | Self::Mirror(_) => Some(Problem::ReservedAddress),
            Self::FlashControl => Some(Problem::Undefined),
            Self::Unmapped(_) => Some(Problem::UnmappedAddress),
            Self::Rom(_) if cycle.is_write => Some(Problem::Caution),
            _ => None,
        }
    }
}

pub(crate) struct ChipMemory {
    pub(crate) regions: Cow<'static, [Region]>,
    /// Made on first use: most tests of drivers never touch memory.
    cells: Option<Box<Cells>>,
    /// A bit for each cell of which the CPU keeps a copy, as part of an instruction.
    code: Option<Box<[u32; cells::PAGES]>>,
    /// Code has been overwritten or the board has changed since the CPU last looked.
    pub(crate) is_disturbed: bool,
}

impl ChipMemory {
    pub(crate) fn new() -> Self {
        let regions = Cow::Borrowed(Region::RAM_EVERYWHERE);
        Self { regions, cells: None, code: None, is_disturbed: false }
    }

    /// Writes through this are not noticed, so they must keep clear of pages that hold code.
    #[inline]
    pub(crate) fn cells(&mut self) -> &mut Cells {
        self.cells.get_or_insert_with(|| zeroed(0))
    }

    #[inline]
    pub(crate) fn get(&self, cell: CellIndex) -> u16 {
        self.cells.as_ref().map_or(0, |cells| cells[cell])
    }

    pub(crate) fn set(&mut self, cell: CellIndex, word: u16) {
        let (page, bit) = cell.in_page();
        let old = std::mem::replace(&mut self.cells()[cell], word);
        self.is_disturbed |=
            old != word && self.code.as_ref().is_some_and(|code| code[page] & bit != 0);
    }

    pub(crate) fn rows(&self) -> Rows {
        let Some(cells) = &self.cells else { return Rows::new() };
        let starts = |bank| (0..=u16::MAX).step_by(ROW_WORDS).map(move |address| (bank, address));
        let row = |(bank, address): (Bank, u16)| {
            let words = *cells[bank.cell(address).number()..].first_chunk()?;
            (words != [0; ROW_WORDS]).then_some(((bank, address), words))
        };
        Bank::ALL.into_iter().flat_map(starts).filter_map(row).collect()
    }

    pub(crate) fn set_rows(&mut self, rows: &Rows) {
        (self.cells, self.is_disturbed) = (None, true);
        for (&(bank, address), words) in rows {
            self.cells()[bank.cell(address).number()..][..ROW_WORDS].copy_from_slice(words);
        }
    }

    pub(crate) fn mark_code(&mut self, cell: CellIndex) {
        let (page, bit) = cell.in_page();
        self.code.get_or_insert_with(|| zeroed(0))[page] |= bit;
    }

    pub(crate) fn page_holds_code(&self, cell: CellIndex) -> bool {
        self.code.as_ref().is_some_and(|code| code[cell.in_page().0] != 0)
    }

    /// The CPU has dropped its copies.
    pub(crate) fn forget_code(&mut self) {
        (self.code, self.is_disturbed) = (None, false);
    }
}
