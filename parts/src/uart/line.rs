use std::collections::VecDeque;

use c2xx_sim::part::{Alarm, Context, Lead};
use c2xx_sim::{Cycles, Drive, FrameFormat, Hertz, Period};

#[derive(Debug, Clone, Copy)]
enum Outgoing {
    Byte(u8),
    /// The line is held at this level for so long.
    Hold(bool, Cycles),
}

/// A UART's clock and transmitter, for a part to embed, with a queue of bytes
/// to send. The part passes on the alarm.
///
/// Between transmissions the output is only pulled high, so that another sender can share the line.
#[derive(Debug, Clone)]
pub struct UartLine {
    transmit: Lead,
    alarm: Alarm,
    bit: Option<Period>,
    /// By how many percent its clock is fast.
    skew: f32,
    format: FrameFormat,
    queue: VecDeque<Outgoing>,
    sending: bool,
}

impl UartLine {
    /// A line that has no rate yet, and so neither sends nor receives.
    pub fn new(transmit: Lead, alarm: Alarm) -> Self {
        Self {
            transmit,
            alarm,
            bit: None,
            skew: 0.0,
            format: FrameFormat::default(),
            queue: VecDeque::new(),
            sending: false,
        }
    }

    /// Sets the time of a bit and the format, from the next frame on. `None` suspends the line.
    pub fn configure(&mut self, cx: &mut Context<'_>, bit: Option<Period>, format: FrameFormat) {
        (self.bit, self.format) = (bit, format);
        self.start(cx);
    }

    /// Makes its clock fast by `percent`, or slow if that is negative, from the next frame on.
    ///
    /// # Panics
    /// Unless `percent` is from -50 to 50.
    #[track_caller]
    pub fn skew_baud(&mut self, percent: f32) {
        assert!(percent.abs() <= 50.0, "a skew is from -50 to 50 percent, not {percent}");
        self.skew = percent;
    }

    /// Forgets its rate and all that is queued. The error of its clock stays.
    pub fn clear(&mut self) {
        *self = Self { skew: self.skew, ..Self::new(self.transmit, self.alarm) };
    }

    /// That of its frames.
    #[inline]
    pub fn format(&self) -> FrameFormat {
        self.format
    }

    /// The time of a bit by its own clock.
    #[inline]
    pub fn bit(&self, cx: &Context<'_>) -> Option<Period> {
        if self.skew == 0.0 {
            return self.bit;
        }
        let rate = f64::from(self.bit?.rate(cx.clock()).raw()) * f64::from(1.0 + self.skew / 100.0);
        cx.period(Hertz::Hz(rate.round() as u32)).ok().or(self.bit)
    }

    /// Queues bytes, to go back to back.
    pub fn send(&mut self, cx: &mut Context<'_>, bytes: &[u8]) {
        self.queue.extend(bytes.iter().copied().map(Outgoing::Byte));
        self.start(cx);
    }

    /// Queues a time of silence.
    pub fn pause(&mut self, cx: &mut Context<'_>, length: Cycles) {
        self.queue.push_back(Outgoing::Hold(true, length));
        self.start(cx);
    }

    /// Puts a time of silence before all that is queued.
    pub fn hold_back(&mut self, length: Cycles) {
        self.queue.push_front(Outgoing::Hold(true, length));
    }

    /// Queues a break, and a stop bit after it.
    pub fn send_break(&mut self, cx: &mut Context<'_>, length: Cycles) {
        self.queue.push_back(Outgoing::Hold(false, length));
        self.start(cx);
    }

    /// Whether everything queued has left.
    pub fn is_idle(&self) -> bool {
        !self.sending && self.queue.is_empty()
    }

    /// How many bytes, pauses and breaks have yet to begin.
    pub fn backlog(&self) -> usize {
        self.queue.len()
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        if !self.sending {
            self.on_alarm(cx);
        }
    }

    /// The alarm has rung.
    pub fn on_alarm(&mut self, cx: &mut Context<'_>) {
        let next = self.bit(cx).and_then(|bit| Some((bit, self.queue.pop_front()?)));
        self.sending = next.is_some();
        match next {
            None => cx.drive(self.transmit, Drive::PullUp),
            Some((bit, Outgoing::Byte(byte))) => {
                let frame = self.format.encode(byte.into());
                cx.send(self.transmit, frame, bit);
                cx.set_alarm(self.alarm, bit.times(frame.len().into()));
            }
            Some((bit, Outgoing::Hold(high, length))) => {
                cx.drive(self.transmit, if high { Drive::PullUp } else { Drive::Low });
                cx.set_alarm(self.alarm, length);
                if !high {
                    self.queue.push_front(Outgoing::Hold(true, bit.times(1)));
                }
            }
        }
    }
}
