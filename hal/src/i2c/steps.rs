//! Turns a transaction into the conditions and bytes that go on the wires.

use core::iter::Fuse;
use core::{mem, slice};

use embedded_hal::i2c::{AddressMode, Operation};
use heapless::Deque;

use super::Error;

mod sealed {
    pub trait Sealed: Copy + Into<u16> {
        const WIDTH: u32;
    }

    impl Sealed for u8 {
        const WIDTH: u32 = 7;
    }

    impl Sealed for u16 {
        const WIDTH: u32 = 10;
    }
}

/// A target's address: `u8` for 7 bits, `u16` for 10.
pub trait Address: AddressMode + sealed::Sealed {}

impl Address for u8 {}
impl Address for u16 {}

/// Lends out the operations of a slice.
///
/// With a closure in its place, the compiler could not prove that a transaction's future is `Send`.
pub struct Lent<'a, 'b>(pub slice::IterMut<'a, Operation<'b>>);

impl<'a> Iterator for Lent<'a, '_> {
    type Item = Operation<'a>;

    fn next(&mut self) -> Option<Operation<'a>> {
        self.0.next().map(|operation| match operation {
            Operation::Read(buffer) => Operation::Read(buffer),
            Operation::Write(bytes) => Operation::Write(bytes),
        })
    }
}

/// A target that was cut off has at most eight bits and an acknowledge left to clock out.
pub const RECOVERY_CLOCKS: usize = 9;

/// The first byte of a 10-bit address, before its two top bits and the direction go in.
const TEN_BIT_PREFIX: u8 = 0b1111_0000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Start,
    Restart,
    Write { byte: u8, if_refused: Error },
    Read { acknowledge: bool },
    Stop,
}

/// A transaction under way. Take each step with `next_step`, and report it with `note`.
pub struct Steps<'a, I, O> {
    address: u16,
    ten_bit: bool,
    /// Bytes to send ahead of those of the first write.
    lead_in: Fuse<I>,
    /// What is left of the present operation.
    present: Option<Operation<'a>>,
    /// The one after it, which decides whether a read goes on.
    upcoming: Option<Operation<'a>>,
    later: Fuse<O>,
    /// The direction of the last address sent.
    reading: Option<bool>,
    /// Steps that come before the next data byte.
    planned: Deque<Step, 6>,
    result: Result<(), Error>,
    ended: bool,
}

impl<'a, I: Iterator<Item = u8>, O: Iterator<Item = Operation<'a>>> Steps<'a, I, O> {
    pub fn new<A: Address>(address: A, lead_in: I, operations: O) -> Result<Self, Error> {
        let address = address.into();
        if address >> A::WIDTH != 0 {
            return Err(Error::InvalidAddress(address));
        }
        let mut later = operations.fuse();
        let (present, upcoming) = (later.next(), later.next());
        Ok(Self {
            address,
            ten_bit: A::WIDTH == 10,
            lead_in: lead_in.fuse(),
            ended: present.is_none(),
            present,
            upcoming,
            later,
            reading: None,
            planned: Deque::new(),
            result: Ok(()),
        })
    }

    pub fn next_step(&mut self) -> Option<Step> {
        while self.planned.is_empty() && !self.ended {
            if let Some(step) = self.advance() {
                return Some(step);
            }
        }
        self.planned.pop_front()
    }

    /// Takes what a step came to: a byte, if it read one.
    pub fn note(&mut self, outcome: Result<Option<u8>, Error>) {
        match outcome {
            Ok(None) => {}
            Ok(Some(byte)) => {
                if let Some(Operation::Read(buffer)) = &mut self.present
                    && let Some(place) = buffer.split_off_first_mut()
                {
                    *place = byte;
                }
            }
            Err(error) => {
                self.result = self.result.and(Err(error));
                self.planned.clear();
                self.ended = true;
                // After any other error the lines are not ours to move.
                if matches!(error, Error::AddressNack | Error::DataNack) {
                    self.plan(Step::Stop);
                }
            }
        }
    }

    pub fn result(self) -> Result<(), Error> {
        self.result
    }

    fn advance(&mut self) -> Option<Step> {
        let Some(operation) = &mut self.present else {
            self.ended = true;
            return Some(Step::Stop);
        };
        let reading = matches!(operation, Operation::Read(_));
        if self.reading != Some(reading) {
            self.plan_address(reading);
            return None;
        }
        let write = |byte| Some(Step::Write { byte, if_refused: Error::DataNack });
        match operation {
            Operation::Write(_) if let Some(byte) = self.lead_in.next() => write(byte),
            Operation::Write(bytes @ [_, ..]) => write(*bytes.split_off_first()?),
            Operation::Read([_, ..]) => Some(Step::Read { acknowledge: self.reads_more_than(1) }),
            _ => {
                self.present = mem::replace(&mut self.upcoming, self.later.next());
                None
            }
        }
    }

    fn plan_address(&mut self, reading: bool) {
        let write = |byte| Step::Write { byte, if_refused: Error::AddressNack };
        let [high, low] = self.address.to_be_bytes();
        let first_byte = if self.ten_bit { TEN_BIT_PREFIX | high << 1 } else { low << 1 };
        let is_first = self.reading.replace(reading).is_none();

        self.plan(if is_first { Step::Start } else { Step::Restart });
        // A 10-bit target is always selected by a write, and remembers that for a read.
        if self.ten_bit && (is_first || !reading) {
            self.plan(write(first_byte));
            self.plan(write(low));
            if !reading {
                return;
            }
            self.plan(Step::Restart);
        }
        self.plan(write(first_byte | u8::from(reading)));
        if reading && !self.reads_more_than(0) {
            // The target already drives its first bit, and lets go only after a refused byte.
            self.plan(Step::Read { acknowledge: false });
        }
    }

    fn plan(&mut self, step: Step) {
        self.planned.push_back(step).expect("an address takes at most six steps");
    }

    /// Whether the present read has more than `count` bytes left, or another read carries it on.
    fn reads_more_than(&mut self, count: usize) -> bool {
        while let Some(Operation::Read([])) = self.upcoming {
            self.upcoming = self.later.next();
        }
        matches!(&self.present, Some(Operation::Read(buffer)) if buffer.len() > count)
            || matches!(self.upcoming, Some(Operation::Read(_)))
    }
}
