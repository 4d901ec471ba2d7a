//! From the items of a file to a trace.

use std::sync::Arc;

use c2xx_pac::Hertz;

use super::declared::Declared;
use super::{Item, RawEvent, Result};
use crate::input::OUT_OF_MEMORY;
use crate::time::Cycle;
use crate::trace::Trace;
use crate::trace::history::{self, Chunk, History};
use crate::trace::names::Names;
use crate::trace::record::Record;

/// Leaves room for the arithmetic on a waveform that runs to the end.
const LAST_CYCLE: u64 = u64::MAX - 1;

pub(super) struct Builder {
    /// Its names are added at the end.
    history: History,
    declared: Declared,
    open: Chunk,
    /// The time of the newest event.
    now: Option<Cycle>,
    has_ended: bool,
}

impl Builder {
    pub(super) fn new() -> Self {
        let history = History {
            names: Names::new(),
            chunks: Vec::new(),
            baseline: Vec::new(),
            dropped: 0,
            clock: Hertz::Hz(0),
            start: Cycle::ZERO,
            end: Cycle::ZERO,
        };
        Self {
            history,
            declared: Declared::new(),
            open: Chunk::default(),
            now: None,
            has_ended: false,
        }
    }

    pub(super) fn declared(&self) -> &Declared {
        &self.declared
    }

    pub(super) fn add(&mut self, item: Item<'_>) -> Result<()> {
        match item {
            _ if self.has_ended => return Err("the trace goes on after its end".into()),
            Item::Clock(_) | Item::Start(_) if self.now.is_some() => {
                return Err("the clock and the start belong before the first event".into());
            }
            Item::Dropped(count) => self.history.dropped = count,
            Item::Clock(hertz) => {
                let valid = u32::try_from(hertz).ok().filter(|&hertz| hertz > 0);
                self.history.clock = Hertz::Hz(valid.ok_or(format!("{hertz} Hz is not a clock"))?);
            }
            Item::Start(at) => self.history.start = Cycle(at),
            Item::Declare(noun, name) => self.declared.add(noun, name)?,
            Item::Event(entry) => self.event(&entry)?,
            Item::End(at) => {
                self.now = self.now.max(Some(self.history.start));
                self.history.end = self.advance(at)?;
                self.has_ended = true;
            }
        }
        Ok(())
    }

    fn advance(&mut self, at: u64) -> Result<Cycle> {
        match self.now.replace(Cycle(at)) {
            Some(Cycle(last)) if at < last => Err(format!("time goes back from {last} to {at}")),
            _ if at > LAST_CYCLE => Err(format!("cycle {at} is beyond the end of time")),
            _ => Ok(Cycle(at)),
        }
    }

    fn event(&mut self, entry: &RawEvent<'_>) -> Result<()> {
        if self.open.records.len() == Chunk::RECORDS || self.open.text.len() > Chunk::TEXT_BYTES {
            self.history.chunks.push(Arc::new(std::mem::take(&mut self.open)));
        }
        let at = self.advance(entry.at)?;
        let record = Record { at, what: entry.resolve(&self.declared, &mut self.open.text)? };
        if at >= self.history.start {
            self.open.records.try_reserve(1).map_err(|_| OUT_OF_MEMORY)?;
            self.open.records.push(record);
        } else if record.signal().is_some() {
            history::apply(&record, &mut self.history.baseline);
        } else {
            return Err(format!("this event is before the start, {}", self.history.start));
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Trace> {
        if !self.has_ended {
            return Err("the trace has no end line, so it has been cut short".into());
        }
        if self.history.clock.raw() == 0 {
            return Err("the trace does not state its clock".into());
        }
        self.history.chunks.push(Arc::new(self.open));
        self.history.names = self.declared.names;
        Ok(Trace::new(self.history))
    }
}
