use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

const CHUNK: u64 = 512;

/// The cells of a flash, an EEPROM or a card. Only those that were written take room on the host.
///
/// Methods panic if given an address beyond the end.
///
/// ```
/// use c2xx_bsp::parts::Memory;
///
/// let mut memory = Memory::new(1 << 32, 0xFF);
/// memory.write(0x1000, b"hi");
/// assert_eq!(memory.read(0x0FFF, 3), b"\xFFhi");
/// ```
#[derive(Clone)]
pub struct Memory {
    size: u64,
    blank: u8,
    chunks: BTreeMap<u64, Box<[u8; CHUNK as usize]>>,
}

impl Memory {
    /// `size` bytes, each of them `blank`.
    pub fn new(size: u64, blank: u8) -> Self {
        Self { size, blank, chunks: BTreeMap::new() }
    }

    /// How many bytes it has.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The byte at `address`.
    #[track_caller]
    pub fn byte(&self, address: u64) -> u8 {
        self.span(address, 1);
        let chunk = self.chunks.get(&(address / CHUNK));
        chunk.map_or(self.blank, |chunk| chunk[(address % CHUNK) as usize])
    }

    /// The `count` bytes from `address` on.
    #[track_caller]
    pub fn read(&self, address: u64, count: usize) -> Vec<u8> {
        self.span(address, count as u64).map(|address| self.byte(address)).collect()
    }

    /// Stores `bytes` from `address` on.
    #[track_caller]
    pub fn write(&mut self, mut address: u64, mut bytes: &[u8]) {
        self.span(address, bytes.len() as u64);
        while !bytes.is_empty() {
            let chunk = self.chunks.entry(address / CHUNK);
            let chunk = chunk.or_insert_with(|| Box::new([self.blank; _]));
            let room = &mut chunk[(address % CHUNK) as usize..];
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(room.len()));
            room[..piece.len()].copy_from_slice(piece);
            address += piece.len() as u64;
        }
    }

    /// Makes the `count` bytes from `address` on blank.
    #[track_caller]
    pub fn erase(&mut self, address: u64, count: u64) {
        let Range { start, end } = self.span(address, count);
        for (index, chunk) in self.chunks.range_mut(start / CHUNK..end.div_ceil(CHUNK)) {
            let within = |address: u64| address.saturating_sub(index * CHUNK).min(CHUNK) as usize;
            chunk[within(start)..within(end)].fill(self.blank);
        }
    }

    #[track_caller]
    fn span(&self, address: u64, count: u64) -> Range<u64> {
        let (end, size) = (address.saturating_add(count), self.size);
        assert!(
            end <= size,
            "{count} bytes at {address:X}h do not fit a memory of {size:X}h bytes"
        );
        address..end
    }
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").field("size", &self.size).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_may_begin_and_end_anywhere() {
        let (mut memory, bytes) =
            (Memory::new(2048, 0xFF), Vec::from_iter((0..251).cycle().take(600)));
        memory.write(500, &bytes);
        assert_eq!(memory.read(499, 602), [&[0xFF], &bytes[..], &[0xFF]].concat());
    }

    #[test]
    fn erasing_stops_at_the_byte() {
        let mut memory = Memory::new(2048, 0xFF);
        memory.write(0, &[0; 2048]);
        memory.erase(510, 515);
        assert_eq!(memory.read(509, 517), [&[0][..], &[0xFF; 515], &[0]].concat());
    }

    #[test]
    #[should_panic = "2 bytes at FFh do not fit a memory of 100h bytes"]
    fn the_end_is_kept() {
        Memory::new(256, 0).write(255, &[1, 2]);
    }
}
