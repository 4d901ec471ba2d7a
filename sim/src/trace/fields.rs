//! An event as named values, which JSON Lines stores and a comparison names.

use std::borrow::Cow;
use std::fmt::{self, Display};

use c2xx_pac::Field;
use c2xx_text::Plain;

use super::event::{Access, Event, EventKind};
use crate::level::Level;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Value<'a> {
    Number(u64),
    /// A word, and how many bits it has.
    Word(u32, u8),
    Flag(bool),
    Text(Cow<'a, str>),
}

impl Value<'_> {
    fn of(text: impl Display) -> Self {
        Self::Text(text.to_string().into())
    }
}

impl Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Word(word, bits) => {
                write!(f, "{word:0digits$X}", digits = bits.div_ceil(4).into())
            }
            Self::Flag(flag) => flag.fmt(f),
            // As the text view has it, so that a text file compares equal to its JSON Lines twin.
            Self::Text(text) => f.write_str(Plain(text).to_string().trim_end()),
        }
    }
}

impl<'a> Event<'a> {
    /// All that it holds besides its time, its verb and its subject.
    pub(super) fn fields(&self) -> Vec<(&'static str, Value<'a>)> {
        use Value::{Flag, Number, Text, Word};
        let optional = |name, value: Option<String>| value.map(|value| (name, Text(value.into())));
        match self.kind {
            EventKind::Read { access, count } => {
                vec![("value", Word(access.value.into(), 16)), ("count", Number(count))]
            }
            EventKind::Write { access } => vec![("value", Word(access.value.into(), 16))],
            EventKind::Bio { low, count, .. } => {
                vec![("level", Value::of(Level::from(!low))), ("count", Number(count))]
            }
            EventKind::Delay { cycles, .. } => vec![("cycles", Number(cycles.0))],
            EventKind::Intm { set, .. } => vec![("set", Flag(set))],
            EventKind::Idle { .. }
            | EventKind::Enter { .. }
            | EventKind::Leave { .. }
            | EventKind::Reset { .. } => Vec::new(),
            EventKind::Level { level, .. } => vec![("level", Value::of(level))],
            EventKind::Wave { initial, from, phase, period, shape, .. } => vec![
                ("level", Value::of(initial)),
                ("delay", Number((from - self.at).0)),
                ("period", Number(period.ratio().0.into())),
                ("per", Number(period.ratio().1.into())),
                ("phase", Number(phase.into())),
                ("shape", Value::of(shape)),
            ],
            EventKind::Word { value, bits, fault, .. } => {
                let always = [("value", Word(value, bits)), ("bits", Number(bits.into()))];
                let fault = optional("fault", fault.map(|fault| fault.to_string()));
                always.into_iter().chain(fault).collect()
            }
            EventKind::Note { text, .. } => vec![("text", Text(text.into()))],
            EventKind::Transaction { text, count, .. } => {
                vec![("text", Text(text.into())), ("count", Number(count))]
            }
            EventKind::Pause { length, .. } => {
                vec![("nanoseconds", Number(length.as_nanos() as u64))]
            }
            EventKind::Log { severity, text, .. } | EventKind::Message { severity, text, .. } => {
                let severity = optional("severity", severity.map(|level| level.to_string()));
                severity.into_iter().chain([("text", Text(text.into()))]).collect()
            }
            EventKind::Problem { problem, text, .. } => {
                vec![("problem", Text(problem.name().into())), ("text", Text(text.into()))]
            }
        }
    }

    pub(super) fn access(&self) -> Option<Access> {
        match self.kind {
            EventKind::Read { access, .. } | EventKind::Write { access } => Some(access),
            _ => None,
        }
    }
}

impl Access {
    /// The fields of its register, if it has a register and that has fields.
    pub(super) fn register_fields(&self) -> &'static [Field] {
        self.register().map_or(&[], |register| self.chip.model.variant().fields(register))
    }
}
