use std::collections::VecDeque;
use std::time::Duration;

use c2xx_emu::part::{Alarm, Context, Lead, Part};
use c2xx_emu::{Cycle, Period, Pin, Simulation, Span, WiringError};
use c2xx_pac::{Cycles, Hertz};
use c2xx_parts::uart::UartLine;
use c2xx_sim::FrameFormat;

use crate::attached::Attached;
use crate::error::OrFail;
use crate::mcu::Mcu;
use crate::waiting::run_until;

const FROM_BOARD: Lead = Lead::new(0);
const TO_BOARD: Lead = Lead::new(1);
const LINE: Alarm = Alarm::new(0);
const RELAY: Alarm = Alarm::new(1);

/// Firmware often enables the port first and sets its rate after. Text that was typed before must
/// not go out in between.
const SETTLING_TIME: Duration = Duration::from_micros(100);

/// Someone outside the simulation who sits at a [`Terminal`], such as a program on the host.
///
/// Its methods run while the simulation is locked, so they must not use the board.
pub trait Relay: Send + 'static {
    /// `bytes`, which may be none, have arrived by the virtual time `elapsed`.
    fn show(&mut self, elapsed: Duration, bytes: &[u8]);

    /// What to type next. This is asked only when all that was typed before has left.
    fn keys(&mut self) -> Vec<u8>;
}

/// The terminal on a board's serial port. Clones are the same terminal.
///
/// It follows the port's rate and format unless it is [given a rate](Self::set_baud). What it
/// receives waits until a method takes it.
///
/// ```
/// use c2xx_bsp::prelude::*;
/// use embedded_io::{Read, Write};
///
/// let board = C203Board::new();
/// let mut serial = board.serial(9600);
/// let mut request = [0; 4];
///
/// board.terminal().send("ping");
/// serial.read_exact(&mut request).unwrap();
/// serial.write_all(b"pong\r\n").unwrap();
///
/// assert_eq!(&request, b"ping");
/// assert_eq!(board.terminal().read_line(millis(10)), "pong");
/// board.terminal().assert_silent(secs(1));
/// ```
#[derive(Debug, Clone)]
pub struct Terminal(Attached<TerminalPart>);

impl Terminal {
    pub(crate) fn attach(mcu: &Mcu) -> Result<Self, WiringError> {
        let line = UartLine::new(TO_BOARD, LINE);
        let device = TerminalPart {
            line,
            own_rate: None,
            own_format: None,
            awaits_port: false,
            in_step: false,
            screen: VecDeque::new(),
            errors: 0,
            relay: None,
        };
        Ok(Self(Attached(mcu.attach(device, &[mcu.pin(Pin::Tx)?, mcu.pin(Pin::Rx)?])?)))
    }

    /// Stops following the port, and uses `baud`, with 8N1 unless it is [given a format](Self::set_format).
    ///
    /// # Panics
    /// If `baud` is zero or above CLKOUT1.
    #[track_caller]
    pub fn set_baud(&self, baud: u32) {
        self.try_set_baud(baud).or_fail();
    }

    /// As [`set_baud`](Self::set_baud), without the panic.
    ///
    /// # Errors
    /// If `baud` is zero or above CLKOUT1.
    #[track_caller]
    pub fn try_set_baud(&self, baud: u32) -> Result<(), WiringError> {
        self.0.act(|device, cx| {
            device.own_rate = Some(cx.period(Hertz::Hz(baud))?);
            device.tune(cx);
            Ok(())
        })
    }

    /// Uses frames of `format`, whatever the port's are. A ninth data bit is sent as 0, and is dropped
    /// from what arrives.
    #[track_caller]
    pub fn set_format(&self, format: FrameFormat) {
        self.0.act(|device, cx| {
            device.own_format = Some(format);
            device.tune(cx);
        });
    }

    /// Makes its clock fast by `percent`, or slow if that is negative, from the next frame on.
    ///
    /// # Panics
    /// Unless `percent` is from -50 to 50.
    #[track_caller]
    pub fn skew_baud(&self, percent: f32) {
        self.0.act(|device, cx| {
            device.line.skew_baud(percent);
            device.tune(cx);
        });
    }

    /// Even at a rate of its own, keeps what is typed until 100 µs after the port is enabled.
    #[track_caller]
    pub fn await_port(&self) {
        self.0.act(|device, cx| {
            device.awaits_port = true;
            device.tune(cx);
        });
    }

    /// Types `bytes` back to back, after anything typed before. This itself takes no time.
    ///
    /// While it follows a port that is not enabled, the bytes wait until 100 µs after it is.
    #[track_caller]
    pub fn send(&self, bytes: impl AsRef<[u8]>) {
        self.0.act(|device, cx| device.send(cx, bytes.as_ref()));
    }

    /// Hands the terminal to `relay`, which gets a turn after each `interval`, even while firmware blocks.
    #[track_caller]
    pub fn relay(&self, interval: impl Span, relay: impl Relay) {
        self.0.act(|device, cx| {
            let interval = cx.cycles(interval).max(Cycles(1));
            device.relay = Some((interval, Box::new(relay)));
            cx.set_alarm(RELAY, interval);
        });
    }

    /// Leaves a gap before whatever is typed next. This itself takes no time.
    #[track_caller]
    pub fn pause(&self, length: impl Span) {
        self.0.act(|device, cx| device.line.pause(cx, cx.cycles(length)));
    }

    /// Holds the line low for `length`, after anything typed before. This itself takes no time.
    #[track_caller]
    pub fn send_break(&self, length: impl Span) {
        self.0.act(|device, cx| device.line.send_break(cx, cx.cycles(length)));
    }

    /// Whether all that was typed has left.
    pub fn is_idle(&self) -> bool {
        self.0.with(|device| device.line.is_idle())
    }

    /// How many bytes, pauses and breaks have been typed and have yet to begin.
    pub fn backlog(&self) -> usize {
        self.0.with(|device| device.line.backlog())
    }

    /// Takes what has arrived so far. This takes no time, so a byte still on the wire is not in it.
    pub fn take(&self) -> Vec<u8> {
        self.look(|device| device.screen.drain(..).collect())
    }

    /// The same as text, with U+FFFD for what is not UTF-8.
    pub fn take_text(&self) -> String {
        String::from_utf8_lossy(&self.take()).into_owned()
    }

    /// How many frames have arrived with a framing or parity error, or as a break.
    pub fn errors(&self) -> u64 {
        self.look(|device| device.errors)
    }

    /// Lets time pass until `count` bytes have arrived, and takes them.
    ///
    /// # Panics
    /// If they do not `within` that time.
    #[track_caller]
    pub fn read(&self, count: usize, within: impl Span) -> Vec<u8> {
        self.take_when(within, &format!("{count} bytes"), |screen| {
            (screen.len() >= count).then_some(count)
        })
    }

    /// Lets time pass until a line has arrived, and takes it. The line ending is left off.
    ///
    /// # Panics
    /// If none does `within` that time.
    #[track_caller]
    pub fn read_line(&self, within: impl Span) -> String {
        self.wait_for("\n", within).trim_end_matches(['\r', '\n']).to_owned()
    }

    /// Lets time pass until `text` has arrived, and takes everything up to its end.
    ///
    /// # Panics
    /// If it does not `within` that time.
    #[track_caller]
    pub fn wait_for(&self, text: &str, within: impl Span) -> String {
        let mut next_end = text.len();
        let bytes = self.take_when(within, &format!("{text:?}"), |screen| {
            let found =
                (next_end..=screen.len()).find(|&end| screen[..end].ends_with(text.as_bytes()));
            next_end = next_end.max(screen.len() + 1);
            found
        });
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Lets `span` pass.
    ///
    /// # Panics
    /// If anything arrives in that time, or has arrived and not been taken.
    #[track_caller]
    pub fn assert_silent(&self, span: impl Span) {
        if run_until(self.simulation(), span, || self.look(|device| !device.screen.is_empty())) {
            self.simulation()
                .fail(format_args!("the terminal was to stay silent, but got {}", self.shown()));
        }
    }

    /// Takes as many bytes as `enough` says, once it says so.
    #[track_caller]
    fn take_when(
        &self,
        within: impl Span,
        awaited: &str,
        mut enough: impl FnMut(&[u8]) -> Option<usize>,
    ) -> Vec<u8> {
        let mut taken = None;
        run_until(self.simulation(), within, || {
            taken = self.look(|TerminalPart { screen, .. }| {
                enough(screen.make_contiguous()).map(|count| screen.drain(..count).collect())
            });
            taken.is_some()
        });
        let Some(taken) = taken else {
            let clock = self.simulation().clock();
            let (within, shown) = (within.cycles(clock).duration(clock), self.shown());
            self.simulation().fail(format_args!(
                "the terminal did not get {awaited} within {within:?}; it has {shown}"
            ));
        };
        taken
    }

    fn shown(&self) -> String {
        const LAST_BYTES: usize = 200;
        self.look(|device| {
            let screen = device.screen.make_contiguous();
            let hidden = screen.len().saturating_sub(LAST_BYTES);
            format!(
                "{}\"{}\"",
                if hidden > 0 { "..." } else { "" },
                screen[hidden..].escape_ascii()
            )
        })
    }

    /// Reaches the device once it has taken all that has arrived.
    fn look<R>(&self, action: impl FnOnce(&mut TerminalPart) -> R) -> R {
        self.0.act(|device, cx| {
            device.receive(cx);
            action(device)
        })
    }

    fn simulation(&self) -> &Simulation {
        self.0.handle().simulation()
    }
}

struct TerminalPart {
    line: UartLine,
    own_rate: Option<Period>,
    own_format: Option<FrameFormat>,
    /// It keeps silent until the port is enabled, though it may have a rate of its own.
    awaits_port: bool,
    /// Whether the line has a rate.
    in_step: bool,
    screen: VecDeque<u8>,
    errors: u64,
    relay: Option<(Cycles, Box<dyn Relay>)>,
}

impl TerminalPart {
    fn send(&mut self, cx: &mut Context<'_>, bytes: &[u8]) {
        cx.note(format_args!("types \"{}\"", bytes.escape_ascii()));
        self.line.send(cx, bytes);
    }

    fn receive(&mut self, cx: &mut Context<'_>) {
        let format = self.line.format();
        for (word, fault) in cx.take_frames(FROM_BOARD).filter_map(|frame| format.decode(frame)) {
            self.screen.push_back(word as u8);
            self.errors += u64::from(fault.is_some());
        }
    }

    fn serve_relay(&mut self, cx: &mut Context<'_>) {
        self.receive(cx);
        let Some((interval, relay)) = &mut self.relay else { return };
        cx.set_alarm(RELAY, *interval);
        relay.show(cx.since(Cycle::ZERO), self.screen.make_contiguous());
        self.screen.clear();
        let keys = if self.line.is_idle() { relay.keys() } else { Vec::new() };
        if !keys.is_empty() {
            self.send(cx, &keys);
        }
    }

    fn tune(&mut self, cx: &mut Context<'_>) {
        let (bit, format) = match (self.own_rate, cx.framing(FROM_BOARD)) {
            (None, Some(port)) => (Some(port.bit), port.format),
            (_, None) if self.awaits_port => (None, FrameFormat::default()),
            (own_rate, _) => (own_rate, FrameFormat::default()),
        };
        let heeds_port = self.own_rate.is_none() || self.awaits_port;
        self.awaits_port &= bit.is_none();
        if bit.is_some() && heeds_port && !self.in_step && !self.line.is_idle() {
            self.line.hold_back(cx.cycles(SETTLING_TIME));
        }
        self.in_step = bit.is_some();
        // The frames not yet taken are of the old format, and without a rate they would be lost.
        self.receive(cx);
        self.line.configure(cx, bit, self.own_format.unwrap_or(format));
        cx.gather_frames(FROM_BOARD, self.line.bit(cx), self.line.format().sampled_bits());
    }
}

impl Part for TerminalPart {
    fn name(&self) -> &str {
        "terminal"
    }

    fn leads(&self) -> &[&'static str] {
        &["RXD", "TXD"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.tune(cx);
    }

    fn on_framing(&mut self, cx: &mut Context<'_>, lead: Lead) {
        if lead == FROM_BOARD {
            self.tune(cx);
        }
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        if alarm == RELAY { self.serve_relay(cx) } else { self.line.on_alarm(cx) }
    }
}
