//! The two memories, and the address counter that they share.

pub(super) const CELLS: u8 = 80;
const SECOND_LINE: u8 = 0x40;
const CGRAM_BYTES: u8 = 64;

#[derive(Debug, Clone)]
pub(super) struct Memories {
    /// By address, so there are gaps that no line shows.
    pub(super) ddram: [u8; 0x80],
    pub(super) cgram: [u8; CGRAM_BYTES as usize],
    pub(super) counter: u8,
    pub(super) in_cgram: bool,
    pub(super) two_lines: bool,
}

impl Memories {
    pub(super) fn new() -> Self {
        Self { ddram: [b' '; _], cgram: [0; _], counter: 0, in_cgram: false, two_lines: false }
    }

    pub(super) fn line_length(&self) -> u8 {
        if self.two_lines { CELLS / 2 } else { CELLS }
    }

    /// The address of a place on a line, which is a ring. `None` for a line that is not driven.
    pub(super) fn address(&self, line: u8, place: u8) -> Option<u8> {
        (line == 0 || self.two_lines).then(|| line * SECOND_LINE + place % self.line_length())
    }

    /// Whether the counter points at a cell that exists.
    pub(super) fn is_on_a_cell(&self) -> bool {
        let place = if self.two_lines { self.counter % SECOND_LINE } else { self.counter };
        self.in_cgram || place < self.line_length()
    }

    pub(super) fn cell(&mut self) -> &mut u8 {
        let memory: &mut [u8] = if self.in_cgram { &mut self.cgram } else { &mut self.ddram };
        &mut memory[usize::from(self.counter)]
    }

    /// Moves the counter by one. The end of each line runs on to the start of the other.
    pub(super) fn step(&mut self, forward: bool) {
        let last = self.line_length() - 1;
        let second = if self.two_lines { SECOND_LINE } else { 0 };
        let plain = self.counter.wrapping_add_signed(if forward { 1 } else { -1 });
        self.counter = match (self.counter, forward) {
            _ if self.in_cgram => plain % CGRAM_BYTES,
            (at, true) if at == second + last => 0,
            (at, true) if at == last => second,
            (0, false) => second + last,
            (at, false) if at == second => last,
            _ => plain % self.ddram.len() as u8,
        };
    }
}
