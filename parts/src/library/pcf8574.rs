use c2xx_sim::part::{Context, Lead};
use c2xx_sim::{Drive, Edge, Hertz, Watch};

use crate::Device;
use crate::i2c::{Ack, I2cInterface, I2cModel};

const INT: Lead = Lead::new(8);

/// NXP's PCF8574 port expander, on I2C at up to 100 kHz. Its own leads are P0 to P7 and INT.
///
/// A written 0 drives its pin low, and a 1 pulls it up, so that it can be an input. INT is an open
/// drain, low while the pins differ from what they were at the last read or write.
///
/// Omitted: the brief strong drive when a pin goes high, and the delays of the pins and of INT.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Pcf8574, prelude::*};
/// use embedded_hal::i2c::I2c;
///
/// let board = C203Board::new();
/// board.attach_i2c(Pcf8574::new());
/// board.connect("pcf8574.INT", Pin::Int1);
///
/// board.drive("pcf8574.P3", false);
/// assert!(!board.is_high(Pin::Int1));
///
/// let mut pins = [0];
/// board.i2c().read(0x20, &mut pins).unwrap();
/// assert_eq!(pins, [0b1111_0111]);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Pcf8574 {
    interface: I2cInterface,
    latch: u8,
    /// The pins at the last read or write.
    seen: u8,
}

impl Pcf8574 {
    /// An expander at address 20h.
    pub fn new() -> Self {
        Self { interface: I2cInterface::new(0x20), latch: 0xFF, seen: 0xFF }
    }

    /// At this address: 20h to 27h, or 38h to 3Fh for a PCF8574A.
    #[track_caller]
    pub fn address(self, address: u8) -> Self {
        Self { interface: I2cInterface::new(address), ..self }
    }

    /// The last byte written.
    pub fn latch(&self) -> u8 {
        self.latch
    }

    fn store(&mut self, cx: &mut Context<'_>, byte: u8) {
        self.latch = byte;
        for (bit, lead) in port() {
            cx.drive(lead, if byte & bit != 0 { Drive::PullUp } else { Drive::Low });
        }
        self.sample(cx);
    }

    fn sample(&mut self, cx: &mut Context<'_>) -> u8 {
        self.seen = levels(cx);
        cx.drive(INT, Drive::Floating);
        self.seen
    }
}

/// The leads of the port, each with its bit.
fn port() -> impl Iterator<Item = (u8, Lead)> {
    (0..8).map(|index| (1 << index, Lead::new(index)))
}

fn levels(cx: &Context<'_>) -> u8 {
    port().filter(|&(_, lead)| cx.is_high(lead)).map(|(bit, _)| bit).sum()
}

impl Default for Pcf8574 {
    fn default() -> Self {
        Self::new()
    }
}

impl Device for Pcf8574 {
    fn name(&self) -> &str {
        "pcf8574"
    }

    fn leads(&self) -> &[&'static str] {
        &["P0", "P1", "P2", "P3", "P4", "P5", "P6", "P7", "INT"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.store(cx, 0xFF);
        port().for_each(|(_, lead)| cx.watch(lead, Watch::Both));
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, _edge: Edge) {
        cx.drive(INT, Drive::open_drain(levels(cx) == self.seen));
    }
}

impl I2cModel for Pcf8574 {
    fn i2c(&mut self) -> I2cInterface {
        self.interface.max_clock(Hertz::kHz(100))
    }

    fn write(&mut self, cx: &mut Context<'_>, byte: u8) -> Ack {
        self.store(cx, byte);
        Ack::Yes
    }

    fn read(&mut self, cx: &mut Context<'_>) -> u8 {
        self.sample(cx)
    }
}
