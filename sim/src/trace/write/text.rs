//! The text view as a file: its lines, and after `#` all else that a reader needs.

use std::io::{self, Write};

use super::{Declaration, FormatWriter, VERSION};
use crate::time::Cycle;
use crate::trace::record::Record;
use crate::trace::text::spelled;
use crate::trace::{Event, Trace};

pub(super) struct Text;

impl Text {
    pub(super) fn begin(trace: &Trace, out: &mut dyn Write) -> io::Result<Self> {
        write!(out, "# c2xx-trace version {VERSION}")?;
        if let Some(notice) = trace.truncation() {
            write!(out, " {notice}")?;
        }
        writeln!(out, "\n# clock {} Hz\n# start {}", trace.clock().raw(), trace.start().0)?;
        Ok(Self)
    }
}

impl FormatWriter for Text {
    fn declare(&mut self, new: &[Declaration], out: &mut dyn Write) -> io::Result<()> {
        for (noun, names) in new {
            write!(out, "# {}", noun.name())?;
            for name in names {
                write!(out, " {}", spelled(name).to_string().replace(' ', r"\u{20}"))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    fn add(&mut self, event: &Event<'_>, _: &Record, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{:>10}  {event}", event.at.0)
    }

    fn end(&mut self, end: Cycle, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "# end {}", end.0)
    }
}
