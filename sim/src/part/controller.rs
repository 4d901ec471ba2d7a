//! What the generic board's controllers need beyond what any part has.

use std::fmt;
use std::time::Duration;

use super::{Context, Lead};
use crate::framing::Framing;
use crate::time::{Beat, Cycle};
use crate::trace::{Payload, Severity, TextKind};

#[doc(hidden)]
impl Context<'_> {
    /// The next edge that the net of `lead` has in store; [`Cycle::NEVER`] if none.
    pub fn next_edge(&self, lead: Lead) -> Cycle {
        self.circuit.next_edge(self.socket.lead(lead))
    }

    /// Samples `lead` just before the first `count` instants of `beat`, as a [capture](Self::capture).
    pub fn sample(&mut self, lead: Lead, beat: Beat, count: u8) {
        let beat = Beat { origin: beat.origin.previous(), ..beat };
        self.circuit.capture_at(self.socket.lead(lead), beat, count, false);
    }

    /// Makes these the [settings](Self::framing) that the parts on the net of `lead` see.
    pub fn announce(&mut self, lead: Lead, framing: Framing) {
        self.circuit.announce_alone(self.socket.lead(lead), framing);
    }

    /// A [reset](Self::was_reset_since) begins.
    pub fn note_reset(&mut self) {
        self.circuit.last_reset = Some(self.now());
    }

    pub fn note_transaction(&mut self, text: fmt::Arguments<'_>) {
        self.circuit.trace.transaction(self.now(), self.socket.source, text);
    }

    pub fn note_pause(&mut self, length: Duration) {
        let nanos = length.as_nanos().try_into().unwrap_or(u64::MAX);
        self.circuit.trace.push(self.now(), Payload::Pause { source: self.socket.source, nanos });
    }

    pub fn note_message(&mut self, severity: Option<Severity>, text: &str) {
        let (now, kind) = (self.now(), TextKind::Message(severity));
        self.circuit.trace.text(now, self.socket.source, kind, format_args!("{text}"));
    }

    /// As [`note`](Self::note), for a target that only repeats what crossed its bus.
    pub fn echo(&mut self, text: impl fmt::Display) {
        self.circuit.trace.text(
            self.now(),
            self.socket.source,
            TextKind::Echo,
            format_args!("{text}"),
        );
    }
}
