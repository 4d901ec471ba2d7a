//! From the bytes of either bus to whole registers.

use c2xx_sim::part::Context;
use c2xx_sim::{Bits, Problem};
use embedded_hal::spi::Mode;

use super::{Increment, RegisterMap, RegisterModel};
use crate::i2c::{Ack, End, I2cInterface, I2cModel, Request};
use crate::spi::{SpiInterface, SpiModel};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Address,
    /// With the first byte of a wide address.
    AddressLow(u8),
    /// With how many are left.
    Dummy(u8),
    Reading,
    Writing,
}

/// Where a burst has got to.
#[derive(Debug, Clone, Default)]
pub(super) struct Cursor {
    stage: Stage,
    on_spi: bool,
    address: u16,
    /// The address came with the flag of [`Increment::OnFlag`].
    flagged: bool,
    /// The burst has gone on from the address that it was given.
    has_moved: bool,
    /// The value on its way in or out, and how many of its bytes have gone.
    latch: u32,
    offset: u8,
    /// On SPI, the byte that is going out, and whether the transcript's last went out too.
    reply: Option<u8>,
    was_reply: Option<bool>,
}

impl RegisterMap {
    fn begin(&mut self, stage: Stage, on_spi: bool) {
        let Cursor { address, flagged, .. } = self.cursor;
        self.cursor = Cursor { stage, on_spi, address, flagged, ..Cursor::default() };
    }

    /// Notes what counts of an exchange on SPI: the reply if there is one, and else what came in.
    fn transcribe(&mut self, cx: &mut Context<'_>, received: u8) {
        let is_reply = self.cursor.reply.is_some();
        if self.cursor.was_reply.replace(is_reply) != Some(is_reply) {
            self.transcript.begin(if is_reply { "read" } else { "write" });
        }
        self.transcript.byte(cx, self.cursor.reply.unwrap_or(received), Ack::Yes);
    }

    fn top_address_bit(&self) -> u16 {
        if self.wide_addresses { 0x8000 } else { 0x80 }
    }

    fn point_at(&mut self, mut address: u16) {
        let (top, mut stage) = (self.top_address_bit(), Stage::Writing);
        if self.cursor.on_spi {
            if (address & top != 0) != self.spi_flags_writes {
                stage = reading_after(self.spi_dummy_bytes);
            }
            address &= !top;
        }
        let flag = top >> u8::from(self.cursor.on_spi);
        let flagged = self.increment == Increment::OnFlag && address & flag != 0;
        if flagged {
            address &= !flag;
        }
        // SPI has no room for the top bit, yet data sheets give some registers with it.
        if self.cursor.on_spi
            && !self.table.contains_key(&address)
            && self.table.contains_key(&(address | top))
        {
            address |= top;
        }
        self.cursor = Cursor { stage, address, flagged, offset: 0, ..self.cursor };
    }

    fn present_width(&self) -> u8 {
        self.table.get(&self.cursor.address).map_or(1, |register| register.width)
    }

    /// Where in its register the present byte lies.
    fn shift(&self) -> u32 {
        let (offset, last) = (self.cursor.offset, self.present_width().saturating_sub(1));
        8 * u32::from(if self.little_endian { offset } else { last - offset })
    }

    /// Goes past a byte. If that was a register's last, returns its address and goes on to the next.
    fn step(&mut self) -> Option<u16> {
        self.cursor.offset += 1;
        if self.cursor.offset < self.present_width() {
            return None;
        }
        let (address, mask) = (self.cursor.address, (self.top_address_bit() - 1) << 1 | 1);
        if self.cursor.flagged || matches!(self.increment, Increment::Always | Increment::OnRead) {
            let next = if self.last == Some(address) { 0 } else { address.wrapping_add(1) & mask };
            (self.cursor.address, self.cursor.has_moved) = (next, true);
        }
        self.cursor.offset = 0;
        Some(address)
    }
}

fn reading_after(dummy_bytes: u8) -> Stage {
    if dummy_bytes == 0 { Stage::Reading } else { Stage::Dummy(dummy_bytes) }
}

/// The byte that is next to go out.
fn peek(device: &mut impl RegisterModel, cx: &mut Context<'_>) -> u8 {
    let Cursor { address, offset, .. } = device.registers().cursor;
    if !device.registers().table.contains_key(&address) {
        return 0;
    }
    if offset == 0 {
        device.before_read(cx, address);
        device.registers().cursor.latch = device.registers().get(address);
    }
    let map = device.registers();
    (map.cursor.latch >> map.shift()) as u8
}

/// That byte has gone out.
fn consume(device: &mut impl RegisterModel, cx: &mut Context<'_>) {
    let map = device.registers();
    let problem = if map.cursor.has_moved { Problem::Caution } else { Problem::Protocol };
    let Some(address) = map.step() else { return };
    if map.table.contains_key(&address) {
        device.after_read(cx, address);
    } else {
        cx.report(problem, format_args!("{address:02X}h is read, but there is no such register"));
    }
}

/// A byte has come in.
fn take(device: &mut impl RegisterModel, cx: &mut Context<'_>, byte: u8) {
    let map = device.registers();
    let high = match map.cursor.stage {
        Stage::Address if map.wide_addresses => return map.cursor.stage = Stage::AddressLow(byte),
        Stage::Address => 0,
        Stage::AddressLow(high) => high,
        Stage::Dummy(left) => return map.cursor.stage = reading_after(left - 1),
        Stage::Reading => return consume(device, cx),
        Stage::Writing => return store(device, cx, byte),
    };
    map.point_at(u16::from_be_bytes([high, byte]));
    if map.cursor.stage == Stage::Writing && map.present_width() == 0 {
        store(device, cx, 0);
    }
}

fn store(device: &mut impl RegisterModel, cx: &mut Context<'_>, byte: u8) {
    let map = device.registers();
    let earlier = if map.cursor.offset == 0 { 0 } else { map.cursor.latch };
    let byte = if map.present_width() == 0 { 0 } else { u32::from(byte) };
    let value = earlier | byte << map.shift();
    map.cursor.latch = value;
    let Some(address) = map.step() else { return };
    if map.increment == Increment::OnRead {
        map.cursor.stage = Stage::Address;
    }
    let fault = match map.table.get(&address) {
        Some(register) if register.writable => {
            let kept = device.before_write(cx, address, value);
            device.registers().set(address, kept);
            return device.after_write(cx, address, value);
        }
        Some(register) => format!("{} is read-only", register.name),
        None => "there is no such register".to_owned(),
    };
    cx.report(
        Problem::Protocol,
        format_args!("{value:02X}h is written to {address:02X}h, but {fault}"),
    );
}

fn end_burst(device: &mut impl RegisterModel, cx: &mut Context<'_>) {
    let map = device.registers();
    if let Cursor { stage: Stage::Writing, offset: offset @ 1.., address, .. } = map.cursor {
        let (name, width) = (map.table[&address].name, map.present_width());
        cx.report(
            Problem::Protocol,
            format_args!("{name} got {offset} of its {width} bytes, and keeps its value"),
        );
    }
    device.after_burst(cx);
}

impl<T: RegisterModel> I2cModel for T {
    #[track_caller]
    fn i2c(&mut self) -> I2cInterface {
        self.registers().i2c.expect("a register map needs `on_i2c` before it goes on I2C")
    }

    fn start(&mut self, _cx: &mut Context<'_>, request: Request) -> Ack {
        self.registers()
            .begin(if request.is_read { Stage::Reading } else { Stage::Address }, false);
        Ack::Yes
    }

    fn write(&mut self, cx: &mut Context<'_>, byte: u8) -> Ack {
        take(self, cx, byte);
        Ack::Yes
    }

    fn read(&mut self, cx: &mut Context<'_>) -> u8 {
        let byte = peek(self, cx);
        consume(self, cx);
        byte
    }

    fn end(&mut self, cx: &mut Context<'_>, _end: End) {
        end_burst(self, cx);
    }
}

impl<T: RegisterModel> SpiModel for T {
    type Word = u8;

    #[track_caller]
    fn spi(&mut self) -> SpiInterface {
        self.registers().spi.expect("a register map needs `on_spi` before it goes on SPI")
    }

    fn select(&mut self, cx: &mut Context<'_>, _mode: Mode) {
        // A loss of power ends a transaction without a rise of CS.
        self.registers().transcript.remark("(cut short)");
        self.registers().transcript.flush(cx);
        self.registers().begin(Stage::Address, true);
    }

    fn reply(&mut self, cx: &mut Context<'_>) -> Option<u8> {
        let reply = (self.registers().cursor.stage == Stage::Reading).then(|| peek(self, cx));
        self.registers().cursor.reply = reply;
        reply
    }

    fn receive(&mut self, cx: &mut Context<'_>, word: u8) {
        self.registers().transcribe(cx, word);
        take(self, cx, word);
    }

    fn deselect(&mut self, cx: &mut Context<'_>, _stray: Bits) {
        self.registers().transcript.flush(cx);
        end_burst(self, cx);
    }
}
