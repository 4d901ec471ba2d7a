use std::mem;

use c2xx_sim::part::{Alarm, Context, Lead, Part};
use c2xx_sim::trace::WordFault;
use c2xx_sim::{Bits, Edge, FrameFormat, Hertz, Problem, Watch};

use super::{CUE, Port, Shown, UartLine, UartModel};
use crate::device::{derefs_to_device, target_leads};

const LINE: Alarm = Alarm::new(u16::MAX);
const SILENCE: Alarm = Alarm::new(u16::MAX - 1);

/// Makes a [`Part`] of a [`UartModel`], to which it dereferences.
///
/// Its leads are the device's own, then RXD and TXD. It keeps the device's rate whatever the chip
/// does, puts requests and replies in the trace, and reports a framing error.
#[derive(Debug)]
pub struct UartTarget<D> {
    device: D,
    leads: Vec<&'static str>,
    rxd: Lead,
    line: UartLine,
    /// The rate that `line` is set to.
    baud: Option<u32>,
    request: Vec<u8>,
}

impl<D: UartModel> UartTarget<D> {
    /// For `Bench::attach`, to put `device` on other nets than the serial port's.
    pub fn new(device: D) -> Self {
        let (leads, [rxd, txd]) = target_leads(&device, ["RXD", "TXD"]);
        let line = UartLine::new(txd, LINE);
        Self { device, leads, rxd, line, baud: None, request: Vec::new() }
    }

    /// Whatever the device does may change its rate.
    fn call<R>(
        &mut self,
        cx: &mut Context<'_>,
        action: impl FnOnce(&mut D, &mut Port<'_, '_>) -> R,
    ) -> R {
        let result = action(&mut self.device, &mut Port { cx, line: &mut self.line });
        self.tune(cx);
        result
    }

    fn tune(&mut self, cx: &mut Context<'_>) {
        let (baud, format) = (self.device.baud(), self.device.frame_format());
        if (self.baud != Some(baud) || self.line.format() != format) && self.line.is_idle() {
            self.baud = Some(baud);
            let bit = cx.period(Hertz::Hz(baud));
            let bit = bit.inspect_err(|error| cx.report(Problem::Protocol, error)).ok();
            self.line.configure(cx, bit, format);
        }
    }

    fn on_byte(&mut self, cx: &mut Context<'_>, byte: u8) {
        self.request.push(byte);
        let header = self.device.header();
        let begins = |bytes: &[u8]| bytes.iter().zip(header).all(|(byte, wanted)| byte == wanted);
        let stray = (0..self.request.len()).take_while(|&at| !begins(&self.request[at..])).count();
        if stray > 0 {
            let (skipped, header) = (Shown(&self.request[..stray]), Shown(header));
            cx.report(Problem::Caution, format_args!("skips {skipped}; requests begin {header}"));
            self.request.drain(..stray);
        }
        if self.request.len() >= header.len().max(1) && self.device.is_complete(&self.request) {
            self.deliver(cx);
        } else if let Some(silence) = self.device.silence() {
            cx.set_alarm(SILENCE, silence);
        }
    }

    fn deliver(&mut self, cx: &mut Context<'_>) {
        let request = mem::take(&mut self.request);
        if !request.is_empty() {
            cx.echo(format_args!("gets {}", Shown(&request)));
            self.call(cx, |device, port| device.on_request(port, &request));
        }
    }

    /// Names both settings if the port's are too far from ours for every frame to survive.
    fn mismatch(&self, cx: &Context<'_>) -> Option<String> {
        let (port, format) = (cx.framing(self.rxd)?, self.line.format());
        let (ours, theirs) = (self.baud?, port.bit.rate(cx.clock()).raw());
        if ours.abs_diff(theirs) > ours / 20 {
            return Some(format!("the device runs at {ours} baud and the serial port at {theirs}"));
        }
        // A receiver looks at one stop bit, however many are sent.
        let body = |format: FrameFormat| (format.data_bits(), format.parity());
        (body(format) != body(port.format))
            .then(|| format!("the device takes {format} and the serial port sends {}", port.format))
    }
}

impl<D: UartModel> Part for UartTarget<D> {
    fn name(&self) -> &str {
        self.device.name()
    }

    fn leads(&self) -> &[&'static str] {
        &self.leads
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.watch(self.rxd, Watch::Only(Edge::Falling));
        self.tune(cx);
        self.call(cx, |device, port| device.power_on(port));
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        self.device.power_off(cx);
        self.request.clear();
        self.line.clear();
        self.baud = None;
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {
        if lead == self.rxd {
            self.tune(cx);
            if let Some(bit) = self.line.bit(cx) {
                cx.watch(self.rxd, Watch::Off);
                cx.capture_frame(self.rxd, bit, self.line.format().sampled_bits());
            }
        } else {
            self.call(cx, |device, port| device.on_edge(port, lead, edge));
        }
    }

    fn on_capture(&mut self, cx: &mut Context<'_>, _lead: Lead, bits: Bits) {
        cx.watch(self.rxd, Watch::Only(Edge::Falling));
        let Some((word, fault)) = self.line.format().decode(bits) else { return };
        match (fault, self.mismatch(cx)) {
            (None, None) => {}
            (Some(WordFault::Break), None) => {
                self.request.clear();
                cx.note("gets a break");
                return self.call(cx, D::on_break);
            }
            (Some(WordFault::Parity), None) => {
                cx.report(Problem::Protocol, "a byte arrives with the wrong parity")
            }
            (Some(_), None) => cx.report(Problem::Protocol, "a byte arrives with its stop bit low"),
            (_, Some(settings)) => {
                cx.report(Problem::Protocol, format_args!("a byte arrives garbled: {settings}"));
            }
        }
        self.on_byte(cx, word as u8);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        match alarm {
            LINE => {
                self.line.on_alarm(cx);
                self.tune(cx);
            }
            SILENCE => self.deliver(cx),
            CUE => self.call(cx, D::on_cue),
            _ => self.call(cx, |device, port| device.on_alarm(port, alarm)),
        }
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        if !self.request.is_empty() {
            self.device.on_unfinished(cx, &mem::take(&mut self.request));
        }
        self.device.finish(cx);
    }
}

derefs_to_device!(UartTarget);

/// These are not methods, so that they hide none of the device's.
impl<D: UartModel> UartTarget<D> {
    /// Makes the device's clock fast by `percent`, or slow if that is negative, from the next frame on.
    ///
    /// # Panics
    /// Unless `percent` is from -50 to 50.
    #[track_caller]
    pub fn skew_baud(target: &mut Self, percent: f32) {
        target.line.skew_baud(percent);
    }

    /// Reaches the device with its port, for a change that makes it speak or set an alarm.
    pub fn with_port<R>(
        target: &mut Self,
        cx: &mut Context<'_>,
        action: impl FnOnce(&mut D, &mut Port<'_, '_>) -> R,
    ) -> R {
        target.call(cx, action)
    }
}
