//! The registers, and how far the program has come.

use super::Registers;

#[derive(Debug, Clone)]
pub(crate) struct Core {
    pub(crate) registers: Registers,
    /// Instructions completed. A repeated one counts once.
    pub(crate) instructions: u64,
    /// No interrupt is taken while `instructions` has this value.
    pub(super) shielded: u64,
    /// Passes completed by the instruction at PC, if it is being repeated.
    pub(super) pass: u16,
    /// The instruction at PC, once it has begun: it is fetched only once.
    pub(super) words: [u16; 2],
    /// The address of instruction number n, at n modulo the length.
    addresses: [u16; 256],
    /// The first instruction that ran here, rather than before a snapshot.
    known_from: u64,
}

impl Core {
    pub(super) fn counting_from(instructions: u64) -> Self {
        let (registers, known_from) = (Registers::default(), instructions);
        Self {
            registers,
            instructions,
            shielded: u64::MAX,
            pass: 0,
            words: [0; 2],
            addresses: [0; _],
            known_from,
        }
    }

    /// The addresses of the last instructions, oldest first.
    pub(crate) fn history(&self, count: usize) -> impl Iterator<Item = u16> {
        let first = self.instructions.saturating_sub(count.min(self.addresses.len()) as u64);
        (first.max(self.known_from)..self.instructions)
            .map(|number| self.addresses[usize::from(number as u8)])
    }

    pub(super) fn is_repeating(&self) -> bool {
        self.registers.rptc > 0 || self.pass > 0
    }

    pub(super) fn is_interruptible(&self) -> bool {
        self.shielded != self.instructions && !self.is_repeating()
    }

    /// Notes that instruction `number` ran at `address`, and returns the number of the next.
    #[inline(always)]
    pub(super) fn record(&mut self, number: u64, address: u16, shields_next: bool) -> u64 {
        self.addresses[usize::from(number as u8)] = address;
        if shields_next {
            self.shielded = number + 1;
        }
        number + 1
    }

    /// The instruction at PC has had its last pass.
    #[inline]
    pub(super) fn finish(&mut self, next: u16, shields_next: bool) {
        self.instructions = self.record(self.instructions, self.registers.pc, shields_next);
        (self.pass, self.registers.pc) = (0, next);
    }
}
