//! From stored records to events.

use std::time::Duration;

use c2xx_pac::Cycles;

use super::event::{Access, ChipTag, Event, EventKind, Shape};
use super::names::Names;
use super::record::{Payload, Record, TextKind};
use crate::ids::ChipId;
use crate::level::Bits;
use crate::waveform::Pattern;

impl Names {
    /// The source and text of a transaction, and how often it was made.
    pub(super) fn transaction<'a>(
        &'a self,
        record: &Record,
        text: &'a str,
    ) -> Option<([&'a str; 2], u64)> {
        let Payload::Transaction { source, start, end, count } = record.what else { return None };
        Some(([self.source(source), &text[start as usize..end as usize]], count))
    }

    /// `text` is the arena of the record's chunk.
    pub(crate) fn decode<'a>(&'a self, record: &Record, text: &'a str) -> Event<'a> {
        let tag = |chip: ChipId| ChipTag { prefix: chip.prefix(), model: self.chips[chip.index()] };
        let access = |chip, address, value| Access { chip: tag(chip), address, value };
        let kind = match record.what {
            Payload::Read { chip, address, value, count } => {
                EventKind::Read { access: access(chip, address, value), count }
            }
            Payload::Write { chip, address, value } => {
                EventKind::Write { access: access(chip, address, value) }
            }
            Payload::Bio { chip, low, count } => EventKind::Bio { chip: tag(chip), low, count },
            Payload::Delay { chip, cycles } => EventKind::Delay { chip: tag(chip), cycles },
            Payload::Intm { chip, set } => EventKind::Intm { chip: tag(chip), set },
            Payload::Idle { chip } => EventKind::Idle { chip: tag(chip) },
            Payload::Enter { chip, interrupt } => EventKind::Enter { chip: tag(chip), interrupt },
            Payload::Return { chip, interrupt } => EventKind::Leave { chip: tag(chip), interrupt },
            Payload::Reset { chip } => EventKind::Reset { chip: tag(chip) },
            Payload::Level { net, level } => {
                EventKind::Level { net: self.net(net), kind: self.nets[net.index()].1, level }
            }
            Payload::Wave { net, initial, delay, pace, pattern } => EventKind::Wave {
                net: self.net(net),
                initial,
                from: record.at + Cycles(delay.into()),
                phase: pace.phase,
                period: pace.period(),
                shape: pattern.into(),
            },
            Payload::Word { source, direction, value, bits, fault } => {
                EventKind::Word { source: self.source(source), direction, value, bits, fault }
            }
            Payload::Transaction { source, start, end, count } => {
                let text = &text[start as usize..end as usize];
                EventKind::Transaction { source: self.source(source), text, count }
            }
            Payload::Pause { source, nanos } => EventKind::Pause {
                source: self.source(source),
                length: Duration::from_nanos(nanos),
            },
            Payload::Text { source, kind, start, end } => {
                let (source, text) = (self.source(source), &text[start as usize..end as usize]);
                match kind {
                    TextKind::Note | TextKind::Echo => EventKind::Note { source, text },
                    TextKind::Message(severity) => EventKind::Message { source, severity, text },
                    TextKind::Log(chip, severity) => {
                        EventKind::Log { chip: tag(chip), severity, text }
                    }
                    TextKind::Problem(problem) => EventKind::Problem { source, problem, text },
                }
            }
        };
        Event { at: record.at, kind }
    }
}

impl From<Pattern> for Shape {
    fn from(pattern: Pattern) -> Self {
        match pattern {
            Pattern::Bits { in_order, count } => Self::Bits(Bits::lsb_first(in_order, count)),
            Pattern::Clock { first_high, steps } => {
                Self::Clock { first_high, steps: (steps != Pattern::ENDLESS).then_some(steps) }
            }
            Pattern::Pulses => Self::Pulses,
        }
    }
}
