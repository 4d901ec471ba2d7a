//! From an event's names and fields to its record: the inverse of `Event::fields`.

use std::fmt::Display;

use c2xx_pac::{Address, Cycles, Interrupt, Register};

use super::declared::Declared;
use super::{RawEvent, Result};
use crate::diagnostic::Problem;
use crate::error::list;
use crate::ids::{ChipId, Net};
use crate::input::{OUT_OF_MEMORY, excerpt};
use crate::level::{Bits, Level};
use crate::time::Pace;
use crate::trace::fields::Value;
use crate::trace::names::Source;
use crate::trace::record::{Payload, TextKind};
use crate::trace::text::TRANSACTION;
use crate::trace::{Direction, Severity, WordFault};
use crate::waveform::Pattern;

const LEVELS: [Level; 4] = [Level::Low, Level::High, Level::Floating, Level::Contended];
pub(super) const SEVERITIES: [Severity; 5] =
    [Severity::Trace, Severity::Debug, Severity::Info, Severity::Warn, Severity::Error];

/// The one of `all` that displays as `name`.
pub(super) fn named<T: Display + Copy>(noun: &str, all: &[T], name: &str) -> Result<T> {
    all.iter().copied().find(|each| each.to_string() == name).ok_or_else(|| {
        let known = list(all.iter().map(T::to_string));
        format!("there is no {noun} {}; there are {known}", excerpt(name))
    })
}

impl RawEvent<'_> {
    /// Any text is added to `arena`.
    pub(super) fn resolve(&self, names: &Declared, arena: &mut String) -> Result<Payload> {
        let chip = || self.chip(names).map(|(chip, _)| chip);
        let mut store = || {
            let (source, start) = (self.source(names)?, arena.len() as u32);
            let text = self.text("text")?;
            arena.try_reserve(text.len()).map_err(|_| OUT_OF_MEMORY)?;
            arena.push_str(text);
            Ok::<_, String>((source, start, arena.len() as u32))
        };
        if self.verb == TRANSACTION {
            let (source, start, end) = store()?;
            return Ok(Payload::Transaction { source, start, end, count: self.positive("count")? });
        }
        let mut text =
            |kind| store().map(|(source, start, end)| Payload::Text { source, kind, start, end });
        Ok(match self.verb {
            "read" if self.chip(names)?.1 == "BIO" => Payload::Bio {
                chip: chip()?,
                low: named("level", &LEVELS[..2], self.text("level")?)? == Level::Low,
                count: self.positive("count")?,
            },
            "read" => Payload::Read {
                chip: chip()?,
                address: self.address(names)?,
                value: self.number("value")?,
                count: self.positive("count")?,
            },
            "write" => Payload::Write {
                chip: chip()?,
                address: self.address(names)?,
                value: self.number("value")?,
            },
            "delay" if self.field("nanoseconds").is_ok() => {
                Payload::Pause { source: self.source(names)?, nanos: self.number("nanoseconds")? }
            }
            "delay" => {
                Payload::Delay { chip: self.cpu(names)?, cycles: Cycles(self.number("cycles")?) }
            }
            "intm" => Payload::Intm { chip: self.cpu(names)?, set: self.flag("set")? },
            "idle" => Payload::Idle { chip: self.cpu(names)? },
            "reset" => Payload::Reset { chip: self.cpu(names)? },
            "enter" => Payload::Enter { chip: chip()?, interrupt: self.interrupt(names)? },
            "leave" => Payload::Return { chip: chip()?, interrupt: self.interrupt(names)? },
            "pin" => Payload::Level { net: self.net(names)?, level: self.level()? },
            "wave" => Payload::Wave {
                net: self.net(names)?,
                initial: self.level()?,
                delay: self.number("delay")?,
                pace: self.pace()?,
                pattern: self.pattern()?,
            },
            "send" | "recv" => Payload::Word {
                source: self.source(names)?,
                direction: if self.verb == "send" { Direction::Sent } else { Direction::Received },
                value: self.number("value")?,
                bits: self.number("bits")?,
                fault: self.optional("fault", WordFault::ALL)?,
            },
            "note" => text(TextKind::Note)?,
            "log" if names.chips().is_empty() => {
                text(TextKind::Message(self.optional("severity", &SEVERITIES)?))?
            }
            "log" => {
                text(TextKind::Log(self.cpu(names)?, self.optional("severity", &SEVERITIES)?))?
            }
            "alert" => {
                text(TextKind::Problem(named("problem", Problem::ALL, self.text("problem")?)?))?
            }
            verb => return Err(format!("{} is not a kind of event", excerpt(verb))),
        })
    }

    /// The chip that the subject belongs to, and the subject without its prefix.
    fn chip(&self, names: &Declared) -> Result<(ChipId, &str)> {
        let mut chips = (0..names.chips().len() as u8).rev().map(ChipId);
        let found = chips.find_map(|chip| Some((chip, self.subject.strip_prefix(chip.prefix())?)));
        found.ok_or_else(|| "no chip has been declared".into())
    }

    fn cpu(&self, names: &Declared) -> Result<ChipId> {
        let (chip, name) = self.chip(names)?;
        (name == "cpu").then_some(chip).ok_or_else(|| self.unknown("CPU"))
    }

    fn address(&self, names: &Declared) -> Result<Address> {
        let (chip, name) = self.chip(names)?;
        let hex = |digits| u16::from_str_radix(digits, 16).ok();
        let address = match name.split_once(':') {
            Some(("io", digits)) => hex(digits).map(Address::Io),
            Some(("data", digits)) => hex(digits).map(Address::Data),
            _ => (Register::ALL.iter().find(|register| register.name() == name))
                .and_then(|&register| names.chips()[chip.index()].variant().address_of(register)),
        };
        address.ok_or_else(|| self.unknown("register or address"))
    }

    fn interrupt(&self, names: &Declared) -> Result<Interrupt> {
        let (chip, name) = self.chip(names)?;
        let maskable = names.chips()[chip.index()].variant().interrupts;
        named("interrupt", &[maskable, &[Interrupt::Nmi]].concat(), name)
    }

    fn net(&self, names: &Declared) -> Result<Net> {
        names.net(self.subject).ok_or_else(|| self.unknown("net"))
    }

    fn source(&self, names: &Declared) -> Result<Source> {
        names.source(self.subject).ok_or_else(|| self.unknown("source"))
    }

    fn unknown(&self, noun: &str) -> String {
        format!("{} is not a {noun} of this trace", excerpt(self.subject))
    }

    fn level(&self) -> Result<Level> {
        named("level", &LEVELS, self.text("level")?)
    }

    fn pace(&self) -> Result<Pace> {
        let (cycles, per): (u32, u16) = (self.positive("period")?, self.positive("per")?);
        let phase = self.number("phase")?;
        if cycles < per.into() || phase >= per {
            return Err("a wave's period is at least a cycle, and its phase less than one".into());
        }
        Ok(Pace { cycles, per, phase })
    }

    fn pattern(&self) -> Result<Pattern> {
        let shape = self.text("shape")?;
        let clock = |first, steps| {
            let first = named("level", &LEVELS[..2], first).ok()?;
            (steps > 0).then_some(Pattern::Clock { first_high: first.is_high(), steps })
        };
        let pattern = match shape.splitn(7, ' ').collect::<Vec<_>>()[..] {
            ["pulses"] => Some(Pattern::Pulses),
            ["clock", "from", first] => clock(first, Pattern::ENDLESS),
            ["clock", "from", first, "for", steps, "steps"] => {
                steps.parse().ok().and_then(|steps| clock(first, steps))
            }
            [bits] if bits.len() <= Bits::MAX.into() && !bits.starts_with('+') => {
                let value = u32::from_str_radix(bits, 2).ok();
                value.map(|value| Pattern::bits(Bits::msb_first(value, bits.len() as u8)))
            }
            _ => None,
        };
        pattern.ok_or_else(|| format!("{} is not the shape of a wave", excerpt(shape)))
    }

    fn field(&self, name: &str) -> Result<&Value<'_>> {
        let found = self.fields.iter().find(|(each, _)| *each == name);
        found.map(|(_, value)| value).ok_or_else(|| format!("this event has no {name}"))
    }

    fn number<T: TryFrom<u64>>(&self, name: &str) -> Result<T> {
        match *self.field(name)? {
            Value::Number(number) => {
                number.try_into().map_err(|_| format!("the {name} {number} is too large"))
            }
            _ => Err(format!("the {name} must be a number")),
        }
    }

    fn positive<T: TryFrom<u64>>(&self, name: &str) -> Result<T> {
        match self.field(name)? {
            Value::Number(0) => Err(format!("the {name} cannot be 0")),
            _ => self.number(name),
        }
    }

    fn flag(&self, name: &str) -> Result<bool> {
        match *self.field(name)? {
            Value::Flag(flag) => Ok(flag),
            _ => Err(format!("\"{name}\" must be true or false")),
        }
    }

    fn text(&self, name: &str) -> Result<&str> {
        match self.field(name)? {
            Value::Text(text) => Ok(text),
            _ => Err(format!("the {name} must be a string")),
        }
    }

    fn optional<T: Display + Copy>(&self, name: &str, all: &[T]) -> Result<Option<T>> {
        self.field(name).ok().map(|_| named(name, all, self.text(name)?)).transpose()
    }
}
