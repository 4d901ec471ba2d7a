//! The buffer in which a memory collects the bytes of a write.

use std::ops::Range;

/// Bytes for one page. Those that pass its end go to its start, over any that came before.
#[derive(Debug, Clone)]
pub(super) struct PageBuffer {
    first: u32,
    count: usize,
    cells: Vec<Option<u8>>,
}

impl PageBuffer {
    /// For a page of `size` bytes, to be filled from `address` on.
    pub(super) fn new(address: u32, size: u32) -> Self {
        Self { first: address, count: 0, cells: vec![None; size as usize] }
    }

    pub(super) fn push(&mut self, byte: u8) {
        let offset = self.next_offset();
        self.cells[offset] = Some(byte);
        self.count += 1;
    }

    pub(super) fn page(&self) -> Range<u32> {
        let size = self.cells.len() as u32;
        let start = self.first / size * size;
        start..start + size
    }

    pub(super) fn first_address(&self) -> u32 {
        self.first
    }

    pub(super) fn next_address(&self) -> u32 {
        self.page().start + self.next_offset() as u32
    }

    pub(super) fn has_wrapped(&self) -> bool {
        self.count > (self.page().end - self.first) as usize
    }

    /// Each with its address, from the lowest.
    pub(super) fn bytes(&self) -> Vec<(u64, u8)> {
        let cells = (self.page().start.into()..).zip(&self.cells);
        cells.filter_map(|(address, &cell)| Some((address, cell?))).collect()
    }

    fn next_offset(&self) -> usize {
        (self.first as usize + self.count) % self.cells.len()
    }
}
