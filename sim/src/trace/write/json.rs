//! JSON Lines. It is written by hand, because every user compiles this and few need a JSON library.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use super::{Declaration, FormatWriter, VERSION};
use crate::time::Cycle;
use crate::trace::fields::Value;
use crate::trace::record::Record;
use crate::trace::{Event, Trace};
use c2xx_text::steers;

pub(super) struct JsonLines;

impl JsonLines {
    pub(super) fn begin(trace: &Trace, out: &mut dyn Write) -> io::Result<Self> {
        let (dropped, clock, start) = (trace.dropped(), trace.clock().raw(), trace.start().0);
        write!(out, r#"{{"format":"c2xx-trace","version":{VERSION},"dropped":{dropped},"#)?;
        writeln!(out, r#""clock":{clock},"start":{start}}}"#)?;
        Ok(Self)
    }
}

impl FormatWriter for JsonLines {
    fn declare(&mut self, new: &[Declaration], out: &mut dyn Write) -> io::Result<()> {
        new.iter().try_for_each(|(noun, names)| {
            let names = Joined(names.iter().map(|name| Quoted(name)));
            writeln!(out, r#"{{"declare":"{}","names":[{names}]}}"#, noun.name())
        })
    }

    fn add(&mut self, event: &Event<'_>, _: &Record, out: &mut dyn Write) -> io::Result<()> {
        let (at, verb, subject) = (event.at.0, event.verb(), event.subject());
        write!(out, r#"{{"at":{at},"event":"{verb}","subject":{}"#, Quoted(&subject))?;
        for (name, value) in event.fields() {
            match value {
                Value::Number(number) => write!(out, r#","{name}":{number}"#),
                Value::Word(word, _) => write!(out, r#","{name}":{word}"#),
                Value::Flag(flag) => write!(out, r#","{name}":{flag}"#),
                Value::Text(text) => write!(out, r#","{name}":{}"#, Quoted(&text)),
            }?;
        }
        if let Some(access) = event.access().filter(|it| !it.register_fields().is_empty()) {
            let set = access.register_fields().iter().filter(|field| field.is_set(access.value));
            let set = set.map(|field| {
                fmt::from_fn(|f| write!(f, r#""{}":{}"#, field.name(), field.decode(access.value)))
            });
            write!(out, r#","fields":{{{}}}"#, Joined(set))?;
        }
        writeln!(out, "}}")
    }

    fn end(&mut self, end: Cycle, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"end":{}}}"#, end.0)
    }
}

/// A JSON string that is also safe within a `<script>` element and on a terminal.
pub(super) struct Quoted<'a>(pub(super) &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}"),
                _ if c == '<' || steers(c) => write!(f, "\\u{:04x}", u32::from(c)),
                _ => f.write_char(c),
            }?;
        }
        f.write_char('"')
    }
}

/// Items with commas between them.
pub(super) struct Joined<I>(pub(super) I);

impl<I: Iterator<Item: Display> + Clone> Display for Joined<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        self.0
            .clone()
            .try_for_each(|item| write!(f, "{}{item}", std::mem::replace(&mut separator, ",")))
    }
}
