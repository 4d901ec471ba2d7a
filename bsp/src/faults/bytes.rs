//! Faults that wait for a certain byte on a serial line, SPI or I2C.

use c2xx_emu::part::{Alarm, Context, Lead, Part};
use c2xx_emu::{Cycle, Edge, Framing, Watch};
use c2xx_pac::Cycles;

const DATA: Lead = Lead::new(0);
const CLOCK: Lead = Lead::new(1);

const ARM: Alarm = Alarm::new(0);
const HARM_BEGINS: Alarm = Alarm::new(1);
const HARM_ENDS: Alarm = Alarm::new(2);
const STOP_BIT: Alarm = Alarm::new(3);
/// An I2C controller that sees its own bit flipped gives up, and the clock does not fall again.
const CLOCK_STOPPED: Alarm = Alarm::new(4);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Harm {
    /// Inverts the bit of this weight.
    Flip(u8),
    Drop,
    Break,
}

/// How bytes are told apart on the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    Serial,
    Spi,
    I2c,
}

pub(crate) struct ByteFault {
    link: Link,
    from: Cycle,
    /// How many bytes pass unharmed.
    to_pass: u64,
    harm: Harm,
    what: String,
    /// How many have passed.
    pub(crate) bytes: u64,
    /// Edges of SCK, or rising edges of SCL, in the present byte.
    edges: u8,
    /// When the inversion on a clocked link began, while it lasts.
    flipping: Option<Cycle>,
    is_done: bool,
}

impl ByteFault {
    pub(super) fn new(link: Link, from: Cycle, to_pass: u64, harm: Harm, what: String) -> Self {
        Self { link, from, to_pass, harm, what, bytes: 0, edges: 0, flipping: None, is_done: false }
    }

    fn on_start_bit(&mut self, cx: &mut Context<'_>, Framing { bit, format, .. }: Framing) {
        let before_stop = u32::from(format.sampled_bits()) - 1;
        cx.watch(DATA, Watch::Off);
        let into_stop_bit = bit.times(before_stop) + Cycles(bit.times(1).0 / 2);
        self.bytes += 1;
        if self.bytes <= self.to_pass {
            return cx.set_alarm(STOP_BIT, into_stop_bit);
        }
        cx.note_fault(&self.what);
        match self.harm {
            Harm::Flip(weight) => {
                cx.set_alarm(HARM_BEGINS, bit.times(u32::from(weight) + 1));
                cx.set_alarm(HARM_ENDS, bit.times(u32::from(weight) + 2));
            }
            // The line is restored in the stop bit, so that the next byte keeps its start.
            Harm::Drop => {
                cx.force(DATA, Some(true));
                cx.set_alarm(HARM_ENDS, into_stop_bit);
            }
            Harm::Break => {
                cx.force(DATA, Some(false));
                cx.set_alarm(HARM_ENDS, bit.times(before_stop + 1) + into_stop_bit);
            }
        }
    }

    fn on_spi_clock(&mut self, cx: &mut Context<'_>, edge: Edge) {
        // A lone edge is a change of mode, not the first of a byte.
        if self.edges == 0 && cx.foresee(CLOCK, edge.opposite(), 1).is_none() {
            return;
        }
        self.edges = (self.edges + 1) % 16;
        self.bytes += u64::from(self.edges == 0);
        if self.edges.is_multiple_of(2) {
            self.between_bits(cx, self.edges / 2);
        }
    }

    fn on_i2c_clock(&mut self, cx: &mut Context<'_>, edge: Edge) {
        if edge.is_rising() {
            self.edges += 1;
            if let Some(began) = self.flipping {
                cx.set_alarm(CLOCK_STOPPED, (cx.now() - began) * 4);
            }
            return;
        }
        if self.edges == 9 {
            (self.edges, self.bytes) = (0, self.bytes + 1);
        }
        self.between_bits(cx, self.edges);
    }

    /// A START or a STOP. What looked like the first bit of a byte was not.
    fn on_i2c_condition(&mut self, cx: &mut Context<'_>) {
        self.edges = 0;
        if self.flipping.take().is_some() {
            cx.cancel_alarm(CLOCK_STOPPED);
            cx.invert(DATA, false);
        }
    }

    fn end_flip(&mut self, cx: &mut Context<'_>) {
        if self.flipping.take().is_some() {
            self.is_done = true;
            cx.invert(DATA, false);
            cx.note_fault(&self.what);
        }
    }

    /// The bit that comes next on a clocked link is this far into its byte.
    fn between_bits(&mut self, cx: &mut Context<'_>, position: u8) {
        self.end_flip(cx);
        let is_next = matches!(self.harm, Harm::Flip(weight) if weight + position == 7);
        if is_next && self.bytes == self.to_pass && !self.is_done {
            self.flipping = Some(cx.now());
            cx.invert(DATA, true);
        }
    }
}

impl Part for ByteFault {
    fn name(&self) -> &str {
        "fault"
    }

    fn leads(&self) -> &[&'static str] {
        if self.link == Link::Serial { &["data"] } else { &["data", "clock"] }
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.set_alarm(ARM, self.from - cx.now());
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        match (alarm, self.link) {
            (CLOCK_STOPPED, _) => self.end_flip(cx),
            (HARM_BEGINS, _) => cx.invert(DATA, true),
            (HARM_ENDS, _) if matches!(self.harm, Harm::Flip(_)) => cx.invert(DATA, false),
            (HARM_ENDS, _) => cx.force(DATA, None),
            (_, Link::Serial) => cx.watch(DATA, Watch::Only(Edge::Falling)),
            (_, Link::Spi) => {
                cx.watch(CLOCK, Watch::Both);
                self.between_bits(cx, 0);
            }
            (_, Link::I2c) => {
                cx.watch(CLOCK, Watch::Both);
                cx.watch(DATA, Watch::Both);
            }
        }
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        if self.link == Link::I2c {
            self.end_flip(cx);
        }
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {
        match self.link {
            Link::Serial => {
                if let Some(framing) = cx.framing(DATA) {
                    self.on_start_bit(cx, framing);
                }
            }
            Link::Spi => self.on_spi_clock(cx, edge),
            Link::I2c if lead == CLOCK => self.on_i2c_clock(cx, edge),
            Link::I2c if cx.is_high(CLOCK) => self.on_i2c_condition(cx),
            Link::I2c => {}
        }
    }
}
