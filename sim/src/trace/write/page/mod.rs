//! The timeline page.
//!
//! Most events of a long run repeat an earlier one in all but time. So the page gets each distinct
//! one once, as a *kind*, and for each event two numbers: the cycles since the last, and its kind.
//! `model.js` reads that.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use c2xx_text::Plain;

use super::FormatWriter;
use super::json::{Joined, Quoted};
use crate::time::Cycle;
use crate::trace::Trace;
use crate::trace::event::{Category, Event, EventKind, Shape};
use crate::trace::record::Record;

const MARKUP: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 6] = [
    include_str!("model.js"),
    include_str!("frames.js"),
    include_str!("paint.js"),
    include_str!("chart.js"),
    include_str!("list.js"),
    include_str!("main.js"),
];

pub(super) struct Page {
    /// The number of each kind, by its JSON.
    kinds: HashMap<String, usize>,
    last: Option<Cycle>,
}

impl Page {
    pub(super) fn begin(trace: &Trace, out: &mut dyn Write) -> io::Result<Self> {
        let names = &trace.history.names;
        let title = Plain(trace.view.title.as_deref().unwrap_or("Timeline")).to_string();
        let notice = trace.truncation().unwrap_or_default();
        let chips: Vec<String> = names.chips.iter().map(ToString::to_string).collect();
        let nets = names.net_names().filter(|net| trace.view.shows_subject(net));
        let nets: Vec<String> = nets.map(|net| Plain(net).to_string()).collect();

        write!(out, "{MARKUP}<style>\n{STYLE}</style>\n")?;
        write!(out, r#"<script id="trace" type="application/json">{{"#)?;
        write!(out, r#""title":{},"notice":{},"#, Quoted(&title), Quoted(&notice))?;
        write!(out, r#""clock":{},"start":{},"#, trace.clock().raw(), trace.start().0)?;
        let categories = Joined(Category::ALL.iter().map(|category| Quoted(category.name())));
        write!(out, r#""categories":[{categories}],"#)?;
        write!(out, r#""chips":[{}],"#, Joined(chips.iter().map(|chip| Quoted(chip))))?;
        write!(out, r#""nets":[{}],"events":["#, Joined(nets.iter().map(|net| Quoted(net))))?;
        Ok(Self { kinds: HashMap::new(), last: None })
    }
}

impl FormatWriter for Page {
    fn add(&mut self, event: &Event<'_>, _: &Record, out: &mut dyn Write) -> io::Result<()> {
        let count = self.kinds.len();
        let kind = *self.kinds.entry(describe(event)).or_insert(count);
        match self.last.replace(event.at) {
            None => write!(out, "{},{kind}", event.at.0),
            Some(last) => write!(out, ",{},{kind}", (event.at - last).0),
        }
    }

    fn end(&mut self, end: Cycle, out: &mut dyn Write) -> io::Result<()> {
        let mut kinds: Vec<_> = self.kinds.iter().collect();
        kinds.sort_unstable_by_key(|&(_, number)| number);
        let kinds = Joined(kinds.iter().map(|(kind, _)| kind));
        writeln!(out, r#"],"kinds":[{kinds}],"end":{}}}</script>"#, end.0)?;
        writeln!(out, "<script>\n'use strict';\n{}</script>", SCRIPTS.concat())
    }
}

/// `[category, verb, subject, detail]`, and then any numbers that drawing it needs.
fn describe(event: &Event<'_>) -> String {
    let (category, verb) = (event.category().name(), event.verb());
    let (subject, mut detail) = (Plain(&event.subject()).to_string(), String::new());
    // Writing to a string cannot fail.
    let _ = event.write_detail(&mut detail);
    let mut kind = format!(r#"["{category}","{verb}",{},{}"#, Quoted(&subject), Quoted(&detail));
    let _ = match event.kind {
        EventKind::Delay { cycles, .. } => write!(kind, ",{}]", cycles.0),
        // The generic board's cycles are nanoseconds.
        EventKind::Pause { length, .. } => write!(kind, ",{}]", length.as_nanos()),
        EventKind::Word { fault, .. } => write!(kind, ",{}]", fault.is_some()),
        EventKind::Level { level, .. } => write!(kind, ",{}]", level as u8),
        EventKind::Wave { initial, from, phase, period, shape, .. } => {
            let (shape, pattern, steps) = match shape {
                Shape::Bits(bits) => ("bits", bits.to_lsb_first(), bits.len().into()),
                Shape::Clock { first_high, steps } => {
                    ("clock", first_high.into(), steps.unwrap_or(0))
                }
                Shape::Pulses => ("pulses", 0, 0),
            };
            let (level, delay, (cycles, per)) =
                (initial as u8, (from - event.at).0, period.ratio());
            write!(kind, r#",{level},{delay},{cycles},{per},{phase},"{shape}",{pattern},{steps}]"#)
        }
        _ => write!(kind, "]"),
    };
    kind
}
