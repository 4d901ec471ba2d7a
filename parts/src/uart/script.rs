use std::collections::VecDeque;
use std::fmt;
use std::panic::Location;
use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{FrameFormat, Problem};

use super::{CUE, Port, Shown, UartModel};
use crate::Device;

/// A serial device that plays its side of one conversation.
///
/// ```
/// use c2xx_bsp::{parts::uart::Script, prelude::*};
/// use embedded_io::{Read, Write};
///
/// let board = C203Board::new();
/// board.attach_uart(Script::new(9600).expect("AT\r").pause(millis(20)).send("OK\r"));
/// let mut serial = board.serial(9600);
/// let mut reply = [0; 3];
///
/// serial.write_all(b"AT\r").unwrap();
/// serial.read_exact(&mut reply).unwrap();
///
/// assert_eq!(&reply, b"OK\r");
/// ```
///
/// The first byte that departs from the script is a [`Problem::Protocol`], and so is a request that
/// has not come when the test ends. How the driver divides its reads and writes does not matter.
#[derive(Debug, Clone)]
#[must_use]
pub struct Script {
    baud: u32,
    format: FrameFormat,
    steps: VecDeque<Step>,
    /// How many requests have come as they should.
    served: usize,
    /// What had come of the next one when the test ended.
    unfinished: Vec<u8>,
}

#[derive(Debug, Clone)]
enum Step {
    Expect(Expected),
    Send(Vec<u8>),
    Pause(Duration),
}

#[derive(Debug, Clone)]
struct Expected {
    bytes: Vec<u8>,
    written_at: &'static Location<'static>,
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}:{})", Shown(&self.bytes), self.written_at.file(), self.written_at.line())
    }
}

impl Script {
    /// An empty script for a device at `baud`.
    pub fn new(baud: u32) -> Self {
        Self {
            baud,
            format: FrameFormat::default(),
            steps: VecDeque::new(),
            served: 0,
            unfinished: Vec::new(),
        }
    }

    /// The same with frames of another format than 8N1.
    pub fn with_format(self, format: FrameFormat) -> Self {
        Self { format, ..self }
    }

    /// Waits for exactly these bytes.
    #[track_caller]
    pub fn expect(self, request: impl AsRef<[u8]>) -> Self {
        match request.as_ref().to_vec() {
            bytes if bytes.is_empty() => self,
            bytes => self.then(Step::Expect(Expected { bytes, written_at: Location::caller() })),
        }
    }

    /// Sends these bytes: as the reply to the last request, or unasked if there was none.
    pub fn send(self, reply: impl AsRef<[u8]>) -> Self {
        self.then(Step::Send(reply.as_ref().to_vec()))
    }

    /// Stays silent for so long before it sends anything more.
    pub fn pause(self, length: Duration) -> Self {
        self.then(Step::Pause(length))
    }

    /// Whether every request has come.
    pub fn is_done(&self) -> bool {
        self.awaited().is_none()
    }

    fn then(mut self, step: Step) -> Self {
        self.steps.push_back(step);
        self
    }

    fn awaited(&self) -> Option<&Expected> {
        self.steps.iter().find_map(|step| match step {
            Step::Expect(expected) => Some(expected),
            _ => None,
        })
    }

    fn play_to_next_request(&mut self, port: &mut Port<'_, '_>) {
        loop {
            match self.steps.front() {
                Some(Step::Send(bytes)) => port.send(bytes),
                Some(Step::Pause(length)) => port.pause(*length),
                Some(Step::Expect(_)) | None => return,
            }
            self.steps.pop_front();
        }
    }
}

impl Device for Script {
    fn name(&self) -> &str {
        "script"
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.set_alarm(CUE, Duration::ZERO);
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        let Some(expected) = self.awaited() else { return };
        let outcome = match &self.unfinished[..] {
            [] => "nothing of it came".to_owned(),
            unfinished => format!("only {} came", Shown(unfinished)),
        };
        cx.report(
            Problem::Protocol,
            format_args!(
                "the test ends before request {}, {expected}: {outcome}. If it was written last, \
                 it may still be in the transmitter: flush the port or let time pass",
                self.served + 1
            ),
        );
    }
}

impl UartModel for Script {
    fn baud(&self) -> u32 {
        self.baud
    }

    fn frame_format(&self) -> FrameFormat {
        self.format
    }

    /// A request that has gone wrong is complete too, since the rest may never come.
    fn is_complete(&self, request: &[u8]) -> bool {
        let rest = self.awaited().and_then(|expected| expected.bytes.strip_prefix(request));
        rest.is_none_or(<[u8]>::is_empty)
    }

    fn on_cue(&mut self, port: &mut Port<'_, '_>) {
        self.play_to_next_request(port);
    }

    fn on_request(&mut self, port: &mut Port<'_, '_>, request: &[u8]) {
        let (number, got) = (self.served + 1, Shown(request));
        let complaint = match self.awaited() {
            Some(expected) if expected.bytes == request => {
                self.served = number;
                self.steps.pop_front();
                return self.play_to_next_request(port);
            }
            Some(expected) => format!("request {number} should be {expected}, but begins {got}"),
            None => format!("request {number} begins {got}, but the script has ended"),
        };
        port.report(Problem::Protocol, complaint);
    }

    fn on_unfinished(&mut self, _cx: &mut Context<'_>, request: &[u8]) {
        self.unfinished = request.to_vec();
    }
}
