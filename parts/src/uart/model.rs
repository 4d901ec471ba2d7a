use std::ops::{Deref, DerefMut};
use std::time::Duration;

use c2xx_sim::part::{Alarm, Context};
use c2xx_sim::{FrameFormat, Problem, Span};

use super::Shown;
use super::line::UartLine;
use crate::Device;

/// The alarm by which a device speaks unasked: it rings [`UartModel::on_cue`].
///
/// Set it wherever there is a [`Context`], as in `cx.set_alarm(CUE, secs(1))`.
pub const CUE: Alarm = Alarm::new(0xFF00);

/// What a device does with the bytes on its serial line. A [`UartTarget`](super::UartTarget) makes a part of it.
///
/// Bytes are collected into a request, from its [`header`](Self::header) until it
/// [`is_complete`](Self::is_complete) or the line [falls silent](Self::silence).
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait UartModel: Device {
    /// Its rate. A change takes effect once all that was sent before has left.
    fn baud(&self) -> u32 {
        9600
    }

    /// The format of its frames, which is 8N1 by default. It changes as the rate does. A ninth data
    /// bit is sent as 0, and is dropped from what arrives.
    fn frame_format(&self) -> FrameFormat {
        FrameFormat::default()
    }

    /// The bytes with which every request begins. Others between requests are skipped, with a caution.
    fn header(&self) -> &[u8] {
        &[]
    }

    /// Whether these bytes, header included, are a whole request. By default each byte is one,
    /// unless a [`silence`](Self::silence) is there to end it.
    fn is_complete(&self, request: &[u8]) -> bool {
        self.silence().is_none()
    }

    /// The time without a byte that also ends a request, as in Modbus RTU.
    fn silence(&self) -> Option<Duration> {
        None
    }

    /// A request has arrived.
    fn on_request(&mut self, port: &mut Port<'_, '_>, request: &[u8]);

    /// The alarm [`CUE`] is due.
    fn on_cue(&mut self, port: &mut Port<'_, '_>) {}

    /// The line was low for a whole frame. Any request under way has been dropped.
    fn on_break(&mut self, port: &mut Port<'_, '_>) {}

    /// The test ends within a `request`, of which these bytes have come. By default that is a caution.
    fn on_unfinished(&mut self, cx: &mut Context<'_>, request: &[u8]) {
        let message = format_args!("the test ends within a request: {}", Shown(request));
        cx.report(Problem::Caution, message);
    }
}

/// A device's transmitter. It is also its [`Context`], for time, alarms, notes and diagnostics.
#[derive(Debug)]
pub struct Port<'a, 'cx> {
    pub(super) cx: &'a mut Context<'cx>,
    pub(super) line: &'a mut UartLine,
}

impl Port<'_, '_> {
    /// Queues `bytes`, to go back to back after anything queued before, and puts them in the trace.
    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.cx.echo(format_args!("sends {}", Shown(bytes.as_ref())));
        self.line.send(self.cx, bytes.as_ref());
    }

    /// Queues a time of silence, such as the time that it takes to answer.
    pub fn pause(&mut self, length: impl Span) {
        self.line.pause(self.cx, self.cx.cycles(length));
    }

    /// Whether everything queued has left.
    pub fn is_idle(&self) -> bool {
        self.line.is_idle()
    }
}

impl<'cx> Deref for Port<'_, 'cx> {
    type Target = Context<'cx>;

    fn deref(&self) -> &Context<'cx> {
        self.cx
    }
}

impl DerefMut for Port<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.cx
    }
}
