use std::time::Duration;

use c2xx_sim::part::{Alarm, Context, Lead};
use c2xx_sim::{Drive, Hertz, Problem, millis};

use super::page::PageBuffer;
use crate::i2c::{Ack, End, I2cInterface, I2cModel, Request};
use crate::{Busy, Device, Memory};

const WP: Lead = Lead::new(0);
const WRITTEN: Alarm = Alarm::new(0);

/// Larger parts take two bytes of address.
const LARGEST_WITH_SHORT_ADDRESS: u32 = 2048;

/// A 24xx EEPROM on I2C, erased to FFh. Its own lead is WP, which it pulls low.
///
/// It has byte and page writes, and current, random and sequential reads, at up to 1 MHz.
/// During a write cycle it refuses its address, which is how a driver polls it. A write that wraps
/// within its page, that lacks a STOP or that WP blocks is a [`Problem::Caution`].
///
/// If power fails in the first half of a write cycle, some of the bytes are erased and the rest are
/// as before; in the second half, some are new and the rest are erased. Data sheets promise nothing.
///
/// Omitted: the 24xx00, the block bit of the 24xx1025, serial numbers, identification pages, the
/// rewriting of whole words by parts with error correction, the 100 µs after power-up, and wear.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Eeprom, prelude::*};
/// use embedded_hal::i2c::I2c;
///
/// let board = C203Board::new();
/// let eeprom = board.attach_i2c(Eeprom::at24c256());
///
/// board.i2c().write(0x50, &[0x01, 0x00, b'h', b'i']).unwrap();
/// board.run_for(millis(5));
///
/// assert_eq!(eeprom.with(|eeprom| eeprom.memory().read(0x100, 2)), b"hi");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Eeprom {
    memory: Memory,
    size: u32,
    page_size: u32,
    interface: I2cInterface,
    write_time: Duration,
    pointer: u32,
    /// The address that is coming in, and how many of its bytes are missing.
    incoming: (u32, u8),
    buffer: Option<PageBuffer>,
    busy: Busy,
    write_cycles: u64,
}

impl Eeprom {
    /// A part of `size` bytes in pages of `page_size`, at address 50h, whose write cycle takes 5 ms.
    ///
    /// # Panics
    /// Unless both are powers of two, `size` from 128 bytes to 256 KiB and `page_size` no more.
    #[track_caller]
    pub fn new(size: u32, page_size: u32) -> Self {
        assert!(
            size.is_power_of_two() && (128..=1 << 18).contains(&size),
            "a 24xx EEPROM has a power of two of bytes, from 128 to 262144, not {size}"
        );
        assert!(
            page_size.is_power_of_two() && page_size <= size,
            "a page has a power of two of bytes, up to {size}, not {page_size}"
        );
        Self {
            memory: Memory::new(size.into(), 0xFF),
            size,
            page_size,
            interface: I2cInterface::new(0x50),
            write_time: millis(5),
            pointer: 0,
            incoming: (0, 0),
            buffer: None,
            busy: Busy::default(),
            write_cycles: 0,
        }
    }

    /// A part of 128 bytes in pages of 8.
    pub fn at24c01() -> Self {
        Self::new(128, 8)
    }

    /// A part of 256 bytes in pages of 8.
    pub fn at24c02() -> Self {
        Self::new(256, 8)
    }

    /// A part of 512 bytes in pages of 16.
    pub fn at24c04() -> Self {
        Self::new(512, 16)
    }

    /// A part of 1024 bytes in pages of 16.
    pub fn at24c08() -> Self {
        Self::new(1024, 16)
    }

    /// A part of 2048 bytes in pages of 16.
    pub fn at24c16() -> Self {
        Self::new(2048, 16)
    }

    /// A part of 4096 bytes in pages of 32.
    pub fn at24c32() -> Self {
        Self::new(4096, 32)
    }

    /// A part of 8192 bytes in pages of 32.
    pub fn at24c64() -> Self {
        Self::new(8192, 32)
    }

    /// A part of 16384 bytes in pages of 64.
    pub fn at24c128() -> Self {
        Self::new(16384, 64)
    }

    /// A part of 32768 bytes in pages of 64.
    pub fn at24c256() -> Self {
        Self::new(32768, 64)
    }

    /// A part of 65536 bytes in pages of 128.
    pub fn at24c512() -> Self {
        Self::new(65536, 128)
    }

    /// A part of 131072 bytes in pages of 256.
    pub fn at24cm01() -> Self {
        Self::new(131072, 256)
    }

    /// A part of 262144 bytes in pages of 256, whose write cycle takes 10 ms.
    pub fn at24cm02() -> Self {
        Self::new(1 << 18, 256).write_time(millis(10))
    }

    /// At this address, which pins A2 to A0 choose from 50h to 57h. Low bits that select a block
    /// of the memory do not count.
    #[track_caller]
    pub fn address(self, address: u8) -> Self {
        Self { interface: I2cInterface::new(address), ..self }
    }

    /// A write cycle takes this long.
    pub fn write_time(self, write_time: Duration) -> Self {
        Self { write_time, ..self }
    }

    /// What it holds. A write shows here once its cycle is over.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// What it holds, for the test to change.
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// How many write cycles it has begun.
    pub fn write_cycles(&self) -> u64 {
        self.write_cycles
    }

    fn address_bytes(&self) -> u8 {
        if self.size > LARGEST_WITH_SHORT_ADDRESS { 2 } else { 1 }
    }

    fn buffer_byte(&mut self, byte: u8) {
        let buffer =
            self.buffer.get_or_insert_with(|| PageBuffer::new(self.pointer, self.page_size));
        buffer.push(byte);
        self.pointer = buffer.next_address();
    }

    /// Does as much of the write cycle as there has been time for: it erases, and then programs.
    fn commit(&mut self, cx: &Context<'_>) {
        let Some(buffer) = self.buffer.take() else { return };
        let bytes = buffer.bytes();
        let erasing = bytes.iter().map(|&(address, _)| (address, 0xFF));
        let steps = erasing.chain(bytes.iter().copied());
        for (address, byte) in steps.take(self.busy.done_of(cx, 2 * bytes.len())) {
            self.memory.write(address, &[byte]);
        }
    }
}

impl Device for Eeprom {
    fn name(&self) -> &str {
        "eeprom"
    }

    fn leads(&self) -> &[&'static str] {
        &["WP"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.drive(WP, Drive::PullDown);
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        if self.busy.is_active(cx) {
            self.commit(cx);
        }
        self.buffer = None;
        (self.busy, self.pointer) = (Busy::default(), 0);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        self.commit(cx);
    }
}

impl I2cModel for Eeprom {
    fn i2c(&mut self) -> I2cInterface {
        let block_bits = (self.size - 1) >> (8 * self.address_bytes());
        self.interface.ignoring(block_bits as u16).max_clock(Hertz::MHz(1))
    }

    fn start(&mut self, cx: &mut Context<'_>, request: Request) -> Ack {
        if self.busy.is_active(cx) {
            return Ack::No;
        }
        // The cycle may end in this very instant, before its alarm.
        self.commit(cx);
        cx.cancel_alarm(WRITTEN);
        self.incoming = (request.address.into(), self.address_bytes());
        Ack::Yes
    }

    fn write(&mut self, _cx: &mut Context<'_>, byte: u8) -> Ack {
        match self.incoming {
            (_, 0) => self.buffer_byte(byte),
            (high, missing) => {
                self.incoming = (high << 8 | u32::from(byte), missing - 1);
                if missing == 1 {
                    self.pointer = self.incoming.0 % self.size;
                }
            }
        }
        Ack::Yes
    }

    fn read(&mut self, _cx: &mut Context<'_>) -> u8 {
        let byte = self.memory.byte(self.pointer.into());
        self.pointer = (self.pointer + 1) % self.size;
        byte
    }

    fn end(&mut self, cx: &mut Context<'_>, end: End) {
        let Some(buffer) = &self.buffer else { return };
        let start = buffer.first_address();
        if end != End::Stop || cx.is_high(WP) {
            let cause = if end == End::Stop { "WP is high" } else { "it did not end with a STOP" };
            self.buffer = None;
            return cx.report(
                Problem::Caution,
                format_args!("the write at {start:X}h is lost: {cause}"),
            );
        }
        if buffer.has_wrapped() {
            let size = self.page_size;
            cx.report(
                Problem::Caution,
                format_args!("the write at {start:X}h wraps to the start of its {size}-byte page"),
            );
        }
        self.write_cycles += 1;
        self.busy = Busy::start(cx, "a write cycle", self.write_time);
        cx.set_alarm(WRITTEN, self.write_time);
    }
}
