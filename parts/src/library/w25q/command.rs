//! An instruction, with what has followed it since CS fell.

use std::fmt;

use super::instruction::Instruction;
use crate::library::page::PageBuffer;

pub(super) const PAGE: u32 = 256;

#[derive(Debug, Clone)]
pub(super) struct Command {
    pub(super) instruction: Instruction,
    pub(super) address: u32,
    /// Of what has followed the opcode.
    pub(super) length: usize,
    /// What is to be written, once there is any.
    pub(super) data: Option<PageBuffer>,
}

impl Command {
    pub(super) fn new(instruction: Instruction) -> Self {
        Self { instruction, address: 0, length: 0, data: None }
    }

    /// How many bytes of data have passed, once the header has.
    pub(super) fn data_length(&self) -> Option<usize> {
        self.length.checked_sub(self.instruction.header())
    }

    /// Takes the next byte, in a part of `size` bytes.
    pub(super) fn push(&mut self, byte: u8, size: u32) {
        if self.length < 3 && self.instruction.has_address() {
            self.address = (self.address << 8 | u32::from(byte)) % size;
        } else if self.instruction.writes() {
            self.data.get_or_insert_with(|| PageBuffer::new(self.address, PAGE)).push(byte);
        }
        self.length += 1;
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instruction.fmt(f)?;
        match self.data_length().filter(|_| self.instruction.has_address()) {
            None => Ok(()),
            Some(0) => write!(f, " at {:06X}h", self.address),
            Some(1) => write!(f, " of 1 byte at {:06X}h", self.address),
            Some(bytes) => write!(f, " of {bytes} bytes at {:06X}h", self.address),
        }
    }
}
