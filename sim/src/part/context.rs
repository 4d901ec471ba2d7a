//! All that a part can see and do.

use std::fmt;
use std::panic::Location;
use std::time::Duration;

use c2xx_pac::{Cycles, Hertz};

use super::{Alarm, Lead, Socket};
use crate::call_site::is_ours;
use crate::circuit::{Booking, Circuit, Wake};
use crate::diagnostic::{Limit, Margin, Problem};
use crate::error::WiringError;
use crate::framing::Framing;
use crate::level::{Bits, Drive, Edge, Level, Watch};
use crate::time::{Beat, Cycle, Period, Span};
use crate::trace::{Direction, Payload, TextKind, WordFault};
use crate::waveform::{Pattern, Waveform};

/// A part's view of the board, for the length of one call. Nothing here takes time.
///
/// Each lead has one output and at most one capture; beginning another replaces it. Methods panic
/// if given a lead that the part does not have.
pub struct Context<'a> {
    pub(crate) circuit: &'a mut Circuit,
    pub(crate) socket: Socket,
    pub(crate) alarms: &'a mut Vec<(Alarm, Booking)>,
}

/// A call that firmware or the test made.
#[derive(Debug, Clone, Copy)]
pub struct Caller(Option<&'static Location<'static>>);

impl Caller {
    /// Its line, unless only the HAL's own is known, as it is in async code.
    pub fn location(self) -> Option<&'static Location<'static>> {
        self.0.filter(|location| !is_ours(location))
    }
}

/// Time.
impl Context<'_> {
    /// The present moment.
    #[inline]
    pub fn now(&self) -> Cycle {
        self.circuit.now
    }

    /// The simulation's clock, whose cycles are the grain of time. On a C2xx board it is CLKOUT1.
    #[inline]
    pub fn clock(&self) -> Hertz {
        self.circuit.clock
    }

    /// The fewest cycles that last at least `span`.
    #[inline]
    pub fn cycles(&self, span: impl Span) -> Cycles {
        span.cycles(self.clock())
    }

    /// Whether a chip's reset has begun at `moment` or later. Firmware is not to blame for what
    /// that does to its pins.
    pub fn was_reset_since(&self, moment: Cycle) -> bool {
        self.circuit.last_reset >= Some(moment)
    }

    /// How long ago `moment` was.
    #[inline]
    pub fn since(&self, moment: Cycle) -> Duration {
        (self.now() - moment).duration(self.clock())
    }

    /// The period of `rate`.
    ///
    /// # Errors
    /// It is zero, or faster than the clock.
    pub fn period(&self, rate: Hertz) -> Result<Period, WiringError> {
        let nearest = rate.clamp(Hertz::Hz(1), self.clock());
        Period::of(rate, self.clock()).ok_or(WiringError::Rate { asked: rate, nearest })
    }

    /// The time between the edges of a square wave of `frequency`.
    ///
    /// # Errors
    /// It is zero, or faster than half the clock.
    pub fn half_period(&self, frequency: Hertz) -> Result<Period, WiringError> {
        let nearest = frequency.min(self.clock() / 2).max(Hertz::Hz(1));
        let edges = Hertz::Hz(frequency.raw().saturating_mul(2));
        Period::of(edges, self.clock()).ok_or(WiringError::Rate { asked: frequency, nearest })
    }

    /// Has [`on_alarm`](super::Part::on_alarm) called after `delay`, and not when it was due before.
    #[inline]
    pub fn set_alarm(&mut self, alarm: Alarm, delay: impl Span) {
        self.book_alarm(alarm, self.now() + self.cycles(delay));
    }

    /// Unsets `alarm`, if it is set.
    #[inline]
    pub fn cancel_alarm(&mut self, alarm: Alarm) {
        self.book_alarm(alarm, Cycle::NEVER);
    }

    fn book_alarm(&mut self, alarm: Alarm, at: Cycle) {
        let (now, wake) = (self.now(), Wake::Part(self.socket.id, alarm));
        match self.alarms.iter_mut().find(|(booked, _)| *booked == alarm) {
            Some((_, booking)) => self.circuit.queue.rebook(booking, at, wake),
            None => {
                self.alarms.retain(|(_, booking)| (now..Cycle::NEVER).contains(&booking.0));
                self.alarms.push((alarm, Booking(at)));
                self.circuit.queue.book(at, wake);
            }
        }
    }
}

/// Inputs.
impl Context<'_> {
    /// The state of the net on `lead`.
    #[inline]
    pub fn level(&self, lead: Lead) -> Level {
        self.circuit.level(self.socket.lead(lead))
    }

    /// Its logic level.
    #[inline]
    pub fn is_high(&self, lead: Lead) -> bool {
        self.level(lead).is_high()
    }

    /// Its logic level in the cycle before, which is what a flip-flop clocked now takes.
    #[inline]
    pub fn was_high(&self, lead: Lead) -> bool {
        self.circuit.level_before(self.socket.lead(lead)).is_high()
    }

    /// Its logic level, with a [`Problem::FloatingInput`] if it has none.
    #[inline]
    pub fn read(&mut self, lead: Lead) -> bool {
        self.circuit.read_input(self.socket.lead(lead))
    }

    /// Chooses the edges of `lead` for which [`on_edge`](super::Part::on_edge) is called.
    #[inline]
    pub fn watch(&mut self, lead: Lead, watch: Watch) {
        self.circuit.watch(self.socket.lead(lead), watch);
    }

    /// When the `count`-th such edge will come, if whoever drives the net has already decided.
    #[inline]
    pub fn foresee(&self, lead: Lead, edge: Edge, count: u32) -> Option<Cycle> {
        let at =
            self.circuit.signal(self.socket.lead(lead)).nth_edge(self.now(), edge, count.into());
        (at != Cycle::NEVER).then_some(at)
    }

    /// Samples `lead` at the next `count` such edges of `clock`, and then calls
    /// [`on_capture`](super::Part::on_capture). Each sample is the level just before its edge.
    ///
    /// To count edges, capture the clock itself.
    ///
    /// # Panics
    /// If `count` exceeds [`Bits::MAX`].
    #[inline]
    pub fn capture(&mut self, lead: Lead, clock: Lead, edge: Edge, count: u8) {
        self.circuit.capture(self.socket.lead(lead), self.socket.lead(clock), edge, count);
    }

    /// Samples an asynchronous frame of `count` bits, whose start bit begins now, in the middle of
    /// each bit. If the start bit proves high, the capture ends with that bit alone.
    ///
    /// # Panics
    /// If `count` exceeds [`Bits::MAX`].
    #[inline]
    pub fn capture_frame(&mut self, lead: Lead, bit: Period, count: u8) {
        self.circuit.capture_at(
            self.socket.lead(lead),
            Beat::centres(self.now(), bit),
            count,
            true,
        );
    }

    /// From now on, gathers the asynchronous frames of `count` bits that arrive on `lead`, for
    /// [`take_frames`](Self::take_frames). The part is not woken, which makes this much cheaper than
    /// a capture of each; it suits a part that only a test listens to. A start bit that proves
    /// high gives no frame.
    ///
    /// Another call changes `bit` from the next frame on. With `None`, or another `count`, the
    /// frames not yet taken are lost.
    ///
    /// # Panics
    /// Unless `count` is from 1 to 16.
    pub fn gather_frames(&mut self, lead: Lead, bit: Option<Period>, count: u8) {
        match bit {
            Some(bit) => self.circuit.gather(self.socket.lead(lead), bit, count),
            None => self.circuit.stop_gathering(self.socket.lead(lead)),
        }
    }

    /// The frames [gathered](Self::gather_frames) on `lead` since the last call, start bits included.
    pub fn take_frames(&mut self, lead: Lead) -> impl Iterator<Item = Bits> + use<> {
        self.circuit.take_frames(self.socket.lead(lead))
    }

    /// Ends the capture on `lead` without a call, and returns what it has. That is every sample if
    /// the last fell in this very cycle.
    #[inline]
    pub fn stop_capture(&mut self, lead: Lead) -> Bits {
        self.circuit.stop_capture(self.socket.lead(lead))
    }

    /// The settings of the board's asynchronous port, if one is enabled and on the net of `lead`.
    ///
    /// This is for a terminal whose user has read the manual. A real device knows only its own rate.
    #[inline]
    pub fn framing(&self, lead: Lead) -> Option<Framing> {
        self.circuit.framing(self.socket.lead(lead))
    }
}

/// Outputs.
impl Context<'_> {
    /// Drives `lead` until further notice. `true` and `false` drive high and low.
    #[inline]
    pub fn drive(&mut self, lead: Lead, drive: impl Into<Drive>) {
        self.circuit.drive(self.socket.lead(lead), drive.into());
    }

    /// Drives `bits` on `lead`, the first now and one more each `period`. The last stays.
    #[inline]
    pub fn send(&mut self, lead: Lead, bits: Bits, period: Period) {
        self.play(lead, Beat::new(self.now(), period), Pattern::bits(bits));
    }

    /// Drives `first` now, and then one of `bits` at each such edge of `clock`. The last stays.
    #[inline]
    pub fn shift(
        &mut self,
        lead: Lead,
        first: impl Into<Drive>,
        bits: Bits,
        clock: Lead,
        edge: Edge,
    ) {
        self.circuit.shift(
            self.socket.lead(lead),
            first.into(),
            bits,
            self.socket.lead(clock),
            edge,
        );
    }

    /// Drives a square wave that is high from now, and changes each `half_period`. It costs nothing
    /// while nobody watches it.
    pub fn oscillate(&mut self, lead: Lead, half_period: Period) {
        let pattern = Pattern::Clock { first_high: true, steps: Pattern::ENDLESS };
        self.play(lead, Beat::new(self.now(), half_period), pattern);
    }

    /// Lets `pulses` periods of the square wave on `clock` through to `lead`, from its first `from`
    /// edge in or after this cycle. Each begins by leaving the level `idle_high` and ends by returning to it.
    ///
    /// Returns `false`, and does nothing, unless `clock` carries an endless square wave.
    pub fn gate(
        &mut self,
        lead: Lead,
        clock: Lead,
        from: Edge,
        pulses: u16,
        idle_high: bool,
    ) -> bool {
        let Some(beat) =
            self.circuit.signal(self.socket.lead(clock)).clock_from(self.now().previous(), from)
        else {
            return false;
        };
        self.play(
            lead,
            beat,
            Pattern::Clock { first_high: !idle_high, steps: 2 * u32::from(pulses) },
        );
        true
    }

    /// Leaves the part as it was before it was first powered.
    pub(crate) fn let_go(&mut self) {
        let id = self.socket.id;
        self.circuit.queue.cancel_all(|wake| matches!(wake, Wake::Part(part, _) if part == id));
        for lead in self.socket.leads() {
            self.watch(lead, Watch::Off);
            self.stop_capture(lead);
            self.circuit.stop_gathering(self.socket.lead(lead));
        }
        self.socket.leads().for_each(|lead| self.drive(lead, Drive::Floating));
    }

    /// Drives `pattern` at the instants of `beat`, of which none has passed.
    #[doc(hidden)]
    #[inline]
    pub fn play(&mut self, lead: Lead, beat: Beat, pattern: Pattern) {
        let lead = self.socket.lead(lead);
        self.circuit.play(lead, Waveform::moving(self.circuit.output(lead), beat, pattern));
    }
}

/// The trace, and diagnostics.
impl Context<'_> {
    /// Says in the trace what the part did, as in `cx.note(format_args!("erase sector {n}"))`.
    pub fn note(&mut self, text: impl fmt::Display) {
        self.circuit.trace.text(
            self.now(),
            self.socket.source,
            TextKind::Note,
            format_args!("{text}"),
        );
    }

    /// Puts a word of `bits` bits in the trace. Much cheaper than a note.
    #[inline]
    pub fn word(&mut self, direction: Direction, value: u32, bits: u8, fault: Option<WordFault>) {
        self.circuit.trace.push(
            self.now(),
            Payload::Word { source: self.socket.source, direction, value, bits, fault },
        );
    }

    /// The call that is under way, for a later report to name.
    #[inline]
    pub fn caller(&self) -> Caller {
        Caller(self.circuit.diagnostics.caller)
    }

    /// Complains of being used against the data sheet. Unless the test allows `problem`, the call
    /// under way fails; if it does, go on as the real part would.
    pub fn report(&mut self, problem: Problem, message: impl fmt::Display) {
        self.circuit.report(self.socket.source, problem, format_args!("{message}"));
    }

    /// Holds a time against the data sheet's `rule`, keeps the worst for the margin report, and
    /// reports a [`Problem::Timing`] if it breaks the limit. Returns whether it keeps it.
    pub fn check(&mut self, rule: &'static str, measured: Duration, limit: Limit) -> bool {
        let (at, circuit) = (self.now(), &mut *self.circuit);
        let margins = circuit.diagnostics.margins.entry(self.socket.id).or_default();
        let slack = limit.slack_ns(measured);
        match margins.iter_mut().find(|margin| margin.limit == limit && margin.rule == rule) {
            Some(worst) if slack < limit.slack_ns(worst.measured) => {
                (worst.measured, worst.at) = (measured, at)
            }
            Some(_) => {}
            None => {
                let source = circuit.trace.names.source(self.socket.source).to_owned();
                margins.push(Margin { source, rule, limit, measured, at });
            }
        }
        if slack < 0 {
            self.report(
                Problem::Timing,
                format_args!("{rule} must be {limit} but was {measured:?}"),
            );
        }
        slack >= 0
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("now", &self.now()).finish_non_exhaustive()
    }
}
