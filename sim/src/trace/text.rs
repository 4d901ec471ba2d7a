//! The text view. Users keep it in snapshots, so every character of it is part of the format.

use std::fmt::{self, Write};

use c2xx_pac::Address;
use c2xx_text::Plain;

use super::Trace;
use super::event::{Access, Direction, Event, EventKind, Shape};
use crate::level::Level;

/// The verb of a transaction, which its line leaves out.
pub(super) const TRANSACTION: &str = "transaction";
/// A length of time is shown in the largest of these units that keeps it whole. Each has its nanoseconds.
pub(super) const UNITS: [(&str, u64); 4] =
    [("ns", 1), ("us", 1_000), ("ms", 1_000_000), ("s", 1_000_000_000)];

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(notice) = self.truncation() {
            writeln!(f, "{notice}")?;
        }
        for mut event in self.events() {
            if self.view.times {
                write!(f, "{:>10}  ", event.at.0)?;
            }
            if let EventKind::Read { count, .. }
            | EventKind::Bio { count, .. }
            | EventKind::Transaction { count, .. } = &mut event.kind
                && !self.view.counts
            {
                *count = 1;
            }
            writeln!(f, "{event}")?;
        }
        Ok(())
    }
}

impl Trace {
    /// What every view of a truncated trace says in its first line.
    pub(super) fn truncation(&self) -> Option<String> {
        let dropped = self.dropped();
        (dropped > 0).then(|| format!("(truncated: the first {dropped} events were dropped)"))
    }
}

impl Access {
    pub(super) fn subject(&self) -> String {
        let prefix = self.chip.prefix;
        match (self.register(), self.address) {
            (Some(register), _) => format!("{prefix}{register}"),
            (None, Address::Io(port)) => format!("{prefix}io:{port:04X}"),
            (None, Address::Data(cell)) => format!("{prefix}data:{cell:04X}"),
        }
    }
}

impl Event<'_> {
    /// What it is about: a register, an address, a net, an interrupt or a part.
    pub fn subject(&self) -> String {
        match self.kind {
            EventKind::Read { access, .. } | EventKind::Write { access } => access.subject(),
            EventKind::Bio { chip, .. } => format!("{}BIO", chip.prefix),
            EventKind::Delay { chip, .. }
            | EventKind::Intm { chip, .. }
            | EventKind::Idle { chip }
            | EventKind::Reset { chip }
            | EventKind::Log { chip, .. } => format!("{}cpu", chip.prefix),
            EventKind::Enter { chip, interrupt } | EventKind::Leave { chip, interrupt } => {
                format!("{}{interrupt}", chip.prefix)
            }
            EventKind::Level { net: name, .. }
            | EventKind::Wave { net: name, .. }
            | EventKind::Word { source: name, .. }
            | EventKind::Note { source: name, .. }
            | EventKind::Transaction { source: name, .. }
            | EventKind::Pause { source: name, .. }
            | EventKind::Message { source: name, .. }
            | EventKind::Problem { source: name, .. } => name.to_owned(),
        }
    }

    pub(super) fn verb(&self) -> &'static str {
        match self.kind {
            EventKind::Read { .. } | EventKind::Bio { .. } => "read",
            EventKind::Write { .. } => "write",
            EventKind::Delay { .. } | EventKind::Pause { .. } => "delay",
            EventKind::Intm { .. } => "intm",
            EventKind::Idle { .. } => "idle",
            EventKind::Enter { .. } => "enter",
            EventKind::Leave { .. } => "leave",
            EventKind::Reset { .. } => "reset",
            EventKind::Level { .. } => "pin",
            EventKind::Wave { .. } => "wave",
            EventKind::Word { direction: Direction::Sent, .. } => "send",
            EventKind::Word { direction: Direction::Received, .. } => "recv",
            EventKind::Note { .. } => "note",
            EventKind::Log { .. } | EventKind::Message { .. } => "log",
            EventKind::Transaction { .. } => TRANSACTION,
            EventKind::Problem { .. } => "alert",
        }
    }

    pub(super) fn write_detail(&self, out: &mut impl Write) -> fmt::Result {
        match self.kind {
            EventKind::Read { access, count } => {
                write!(out, "{}{}", WithFields(access), Repeats(count))
            }
            EventKind::Write { access } => write!(out, "{}", WithFields(access)),
            EventKind::Bio { low, count, .. } => {
                write!(out, "{}{}", Level::from(!low), Repeats(count))
            }
            EventKind::Delay { cycles, .. } => write!(out, "{cycles}"),
            EventKind::Transaction { text, count, .. } => {
                write!(out, "{}{}", Plain(text), Repeats(count))
            }
            EventKind::Pause { length, .. } => {
                let nanos = length.as_nanos() as u64;
                let whole = UNITS.iter().rfind(|(_, size)| nanos.is_multiple_of(*size));
                whole.map_or(Ok(()), |(unit, size)| write!(out, "{} {unit}", nanos / size))
            }
            EventKind::Intm { set, .. } => {
                out.write_str(if set { "interrupts off" } else { "interrupts on" })
            }
            EventKind::Idle { .. }
            | EventKind::Enter { .. }
            | EventKind::Leave { .. }
            | EventKind::Reset { .. } => Ok(()),
            EventKind::Level { level, .. } => write!(out, "{level}"),
            EventKind::Wave { initial, from, phase, period, shape, .. } => {
                write!(out, "{initial}, from +{}", (from - self.at).0)?;
                if phase > 0 {
                    write!(out, "+{phase}/{}", period.ratio().1)?;
                }
                write!(out, " every {period}: {shape}")
            }
            EventKind::Word { value, bits, fault, .. } => {
                let digits = bits.div_ceil(4).max(1);
                write!(out, "{value:0digits$X}", digits = digits.into())?;
                if u16::from(bits) != 4 * u16::from(digits) || value.unbounded_shr(bits.into()) != 0
                {
                    write!(out, "  ({bits} bits)")?;
                }
                if bits == 8 {
                    write_character(out, value as u8)?;
                }
                fault.map_or(Ok(()), |fault| write!(out, "  {fault}"))
            }
            EventKind::Note { text, .. }
            | EventKind::Log { severity: None, text, .. }
            | EventKind::Message { severity: None, text, .. } => {
                write!(out, "{}", Plain(text))
            }
            EventKind::Log { severity: Some(severity), text, .. }
            | EventKind::Message { severity: Some(severity), text, .. } => {
                write!(out, "{severity} {}", Plain(text))
            }
            EventKind::Problem { problem, text, .. } => write!(out, "[{problem}] {}", Plain(text)),
        }
    }
}

impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = String::with_capacity(80);
        match self.verb() {
            TRANSACTION => write!(line, "{} ", spelled(&self.subject()))?,
            verb => write!(line, "{verb:<5} {:<7} ", spelled(&self.subject()))?,
        }
        self.write_detail(&mut line)?;
        f.write_str(line.trim_end())
    }
}

/// A name as a line has it. What a reader would take for padding, or for a declared blank, is escaped.
pub(super) fn spelled(name: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        if !name.is_empty() && name.trim().len() == name.len() && !name.contains('\\') {
            return fmt::Display::fmt(&Plain(name), f);
        }
        let escaped = |blanks: &str| -> String {
            blanks.chars().map(|blank| format!("\\u{{{:04x}}}", u32::from(blank))).collect()
        };
        let (start, middle) = (name.trim_end(), name.trim());
        let (before, after) = (&start[..start.len() - middle.len()], &name[start.len()..]);
        let middle = Plain(middle).to_string().replace(r"\u{20}", r"\u{5c}u{20}");
        f.pad(&if name.is_empty() {
            r#""""#.into()
        } else {
            escaped(before) + &middle + &escaped(after)
        })
    })
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Bits(bits) => bits.fmt(f),
            Self::Clock { first_high, steps } => {
                write!(f, "clock from {}", Level::from(first_high))?;
                steps.map_or(Ok(()), |steps| write!(f, " for {steps} steps"))
            }
            Self::Pulses => f.write_str("pulses"),
        }
    }
}

fn write_character(out: &mut impl Write, byte: u8) -> fmt::Result {
    match byte {
        b' '..=b'~' => write!(out, "  '{}'", char::from(byte)),
        b'\t' | b'\n' | b'\r' => write!(out, "  '{}'", byte.escape_ascii()),
        _ => Ok(()),
    }
}

struct Repeats(u64);

impl fmt::Display for Repeats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 > 1 { write!(f, "  (x{})", self.0) } else { Ok(()) }
    }
}

/// The word in hex, and then its fields that are not zero.
struct WithFields(Access);

impl fmt::Display for WithFields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Access { chip, value, .. } = self.0;
        write!(f, "{value:04X}")?;
        let register = match self.0.register() {
            None => return Ok(()),
            Some(it) if it.holds_a_character() => return write_character(f, value as u8),
            Some(it) if it.holds_a_number() => return write!(f, "  = {value}"),
            Some(register) => register,
        };
        let mut separator = "  ";
        for field in
            chip.model.variant().fields(register).iter().filter(|field| field.is_set(value))
        {
            write!(f, "{separator}{}", field.name())?;
            if field.width() > 1 {
                write!(f, "={}", field.decode(value))?;
            }
            separator = " ";
        }
        Ok(())
    }
}
