//! The words of every memory, side by side in one array.

use std::ops::{Index, IndexMut, Range};

const LENGTH: usize = 0x8_0000;

/// Block B2, the smallest memory, fills exactly one page.
pub(crate) const PAGE_WORDS: u16 = 32;
pub(super) const PAGES: usize = LENGTH / PAGE_WORDS as usize;

/// A memory, wherever it is mapped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bank {
    Program,
    Data,
    Global,
    Io,
    /// Mask ROM or flash.
    Rom,
    Saram,
    /// B0, B1 and B2, by their data addresses.
    Daram,
}

impl Bank {
    pub(crate) const ALL: [Self; 7] =
        [Self::Program, Self::Data, Self::Global, Self::Io, Self::Rom, Self::Saram, Self::Daram];

    pub(crate) const fn cell(self, offset: u16) -> CellIndex {
        CellIndex((self as u32) << 16 | offset as u32)
    }

    /// What a snapshot calls it.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Program => "program",
            Self::Data => "data",
            Self::Global => "global",
            Self::Io => "io",
            Self::Rom => "rom",
            Self::Saram => "saram",
            Self::Daram => "daram",
        }
    }
}

/// One word of [`Cells`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CellIndex(u32);

impl CellIndex {
    #[inline]
    pub(crate) const fn offset(self, words: u16) -> Self {
        Self(self.0.wrapping_add(words as u32))
    }

    #[inline]
    pub(crate) const fn step(self, words: i16) -> Self {
        Self(self.0.wrapping_add_signed(words as i32))
    }

    pub(crate) const fn back(self, words: u16) -> Self {
        Self(self.0.wrapping_sub(words as u32))
    }

    #[inline]
    pub(super) const fn number(self) -> usize {
        self.0 as usize % LENGTH
    }

    /// The place in [`Cells`] of so many words, from this one up.
    #[inline]
    pub(crate) fn row(self, words: u16) -> Range<usize> {
        self.number()..self.number() + usize::from(words)
    }

    /// Its page, and its bit in a mask of that page's words.
    pub(super) const fn in_page(self) -> (usize, u32) {
        (self.number() / PAGE_WORDS as usize, 1 << (self.0 % PAGE_WORDS as u32))
    }
}

/// The length is a power of two, so that a mask stands in for a bounds check.
pub(crate) type Cells = [u16; LENGTH];

impl Index<CellIndex> for Cells {
    type Output = u16;

    #[inline]
    fn index(&self, cell: CellIndex) -> &u16 {
        &self[cell.number()]
    }
}

impl IndexMut<CellIndex> for Cells {
    #[inline]
    fn index_mut(&mut self, cell: CellIndex) -> &mut u16 {
        &mut self[cell.number()]
    }
}

/// A large array of `zero`s, which the host provides only as it is touched.
pub(crate) fn zeroed<T: Clone, const N: usize>(zero: T) -> Box<[T; N]> {
    vec![zero; N].try_into().unwrap_or_else(|_| unreachable!("the vector has the array's length"))
}
