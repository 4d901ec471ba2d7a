use c2xx_bsp::Bench;
use c2xx_bsp::emu::trace::EventKind;
use c2xx_bsp::prelude::*;
use embedded_hal::i2c::I2c;
use embedded_hal::spi::{Operation, SpiDevice};

/// The notes that parts have left in the trace.
pub(crate) fn notes(board: &Bench) -> Vec<String> {
    let trace = board.trace().with([Category::Notes]);
    let notes = trace.events().filter_map(|event| match event.kind {
        EventKind::Note { text, .. } => Some(text.to_owned()),
        _ => None,
    });
    notes.collect()
}

/// The messages of the diagnostics of one kind.
pub(crate) fn messages(board: &Bench, problem: Problem) -> Vec<String> {
    let diagnostics = board.diagnostics().into_iter();
    diagnostics.filter(|found| found.problem == problem).map(|found| found.message).collect()
}

#[track_caller]
pub(crate) fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

/// Sends `request` and then reads, in one transaction.
#[track_caller]
pub(crate) fn ask_spi<const N: usize>(spi: &mut impl SpiDevice, request: &[u8]) -> [u8; N] {
    let mut reply = [0; N];
    spi.transaction(&mut [Operation::Write(request), Operation::Read(&mut reply)]).unwrap();
    reply
}

/// Writes `request` and then reads, with a repeated START between.
#[track_caller]
pub(crate) fn ask_i2c<const N: usize>(i2c: &mut impl I2c, address: u8, request: &[u8]) -> [u8; N] {
    let mut reply = [0; N];
    i2c.write_read(address, request, &mut reply).unwrap();
    reply
}

/// Bytes that repeat at no power of two.
pub(crate) fn pattern(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index % 251) as u8).collect()
}

/// An I2C controller made of the test's own leads, which keeps no rule that it is not told to.
pub(crate) struct Fingers<'a>(pub(crate) &'a Bench);

impl Fingers<'_> {
    pub(crate) fn set(&self, line: &str, high: bool, then_wait_ns: u64) {
        self.0.drive(line, Drive::open_drain(high));
        self.0.run_for(nanos(then_wait_ns));
    }

    pub(crate) fn start(&self) {
        self.set("SDA", false, 5000);
        self.set("SCL", false, 2500);
    }

    /// Clocks out the top `count` bits of `bits`.
    pub(crate) fn bits(&self, bits: u8, count: u8) {
        for place in 0..count {
            self.set("SDA", bits << place >= 0x80, 2500);
            self.set("SCL", true, 5000);
            self.set("SCL", false, 2500);
        }
    }

    pub(crate) fn bytes(&self, bytes: &[u8]) {
        for &byte in bytes {
            self.bits(byte, 8);
            self.bits(0xFF, 1);
        }
    }

    pub(crate) fn stop(&self) {
        self.set("SDA", false, 2500);
        self.set("SCL", true, 5000);
        self.set("SDA", true, 5000);
    }
}
