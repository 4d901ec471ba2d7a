//! Collects records in bounded memory.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt::{self, Write};
use std::mem;
use std::sync::Arc;

use c2xx_pac::Hertz;

use super::Trace;
use super::history::{Chunk, History, apply};
use super::names::{Names, Source};
use super::record::{Payload, Record, TextKind};
use super::stream::Tap;
use crate::ids::{Net, NetKind};
use crate::level::Level;
use crate::time::Cycle;
use crate::waveform::Waveform;

#[derive(Debug)]
struct Sealed {
    /// Shared with the traces taken so far, which makes taking one cheap.
    chunk: Arc<Chunk>,
    /// Its last record of each net, so that dropping it need not read it all.
    last_signals: Vec<Record>,
}

#[derive(Debug)]
pub struct Recorder {
    pub names: Names,
    open: Chunk,
    /// By net, how many records `open` had with its last one; zero if there is none.
    signal_marks: Vec<u16>,
    sealed: VecDeque<Sealed>,
    chunk_limit: usize,
    dropped: u64,
    /// By net, what it was doing when the oldest kept record was made.
    baseline: Vec<Waveform<Level>>,
    /// Controllers record whole transactions, so a trace hides what only repeats them.
    pub has_transactions: bool,
    /// Streams, which get each chunk before it is dropped.
    pub(crate) taps: Vec<Arc<dyn Tap>>,
}

impl Recorder {
    pub(crate) const DEFAULT_CAPACITY: usize = 1 << 20;

    pub(crate) fn new() -> Self {
        Self {
            names: Names::new(),
            open: Chunk { records: Vec::with_capacity(128), text: String::new() },
            signal_marks: Vec::with_capacity(64),
            sealed: VecDeque::new(),
            chunk_limit: Self::DEFAULT_CAPACITY / Chunk::RECORDS,
            dropped: 0,
            baseline: Vec::new(),
            has_transactions: false,
            taps: Vec::new(),
        }
    }

    pub(crate) fn add_net(&mut self, name: Cow<'static, str>, kind: NetKind) {
        self.names.add_net(name, kind);
        self.signal_marks.push(0);
    }

    pub(crate) fn set_capacity(&mut self, events: usize) {
        self.chunk_limit = events.div_ceil(Chunk::RECORDS);
    }

    #[inline(always)]
    pub fn push(&mut self, at: Cycle, what: Payload) {
        if self.open.records.len() == self.open.records.capacity() {
            self.make_room();
        }
        self.open.records.push(Record { at, what });
    }

    #[cold]
    fn make_room(&mut self) {
        match Chunk::RECORDS.checked_sub(self.open.records.len()) {
            None | Some(0) => self.seal(),
            Some(spare) => self.open.records.reserve_exact(spare.min(self.open.records.len())),
        }
    }

    /// Records a poll, as a repeat of the last record if it is one. Returns whether it was.
    #[inline(always)]
    pub fn poll(&mut self, at: Cycle, what: Payload) -> bool {
        if let [.., last] = &mut self.open.records[..]
            && last.what.absorb(&what)
        {
            return true;
        }
        self.push(at, what);
        false
    }

    /// Records that `net` does this from now on.
    #[inline(always)]
    pub(crate) fn signal(&mut self, now: Cycle, net: Net, signal: &Waveform<Level>) {
        self.push(now, Payload::signal(now, net, signal));
        self.signal_marks[net.index()] = self.open.records.len() as u16;
    }

    pub fn text(&mut self, at: Cycle, source: Source, kind: TextKind, text: fmt::Arguments<'_>) {
        let (start, end) = self.store(text);
        self.push(at, Payload::Text { source, kind, start, end });
    }

    pub(crate) fn transaction(&mut self, at: Cycle, source: Source, text: fmt::Arguments<'_>) {
        let (start, end) = self.store(text);
        self.push(at, Payload::Transaction { source, start, end, count: 1 });
    }

    /// Puts `text` in the chunk that the next record will be in, and says where.
    fn store(&mut self, text: fmt::Arguments<'_>) -> (u32, u32) {
        if self.open.records.len() >= Chunk::RECORDS || self.open.text.len() > Chunk::TEXT_BYTES {
            self.seal();
        }
        let start = self.open.text.len() as u32;
        // Only a faulty `Display` can fail here, and what it wrote until then is still worth keeping.
        let _ = self.open.text.write_fmt(text);
        (start, self.open.text.len() as u32)
    }

    #[cold]
    fn seal(&mut self) {
        let places = self.signal_marks.iter_mut().filter_map(|mark| mem::take(mark).checked_sub(1));
        let last_signals = places.map(|place| self.open.records[usize::from(place)]).collect();
        self.sealed.push_back(Sealed { chunk: Arc::new(mem::take(&mut self.open)), last_signals });
        while self.sealed.len() > self.chunk_limit {
            self.taps.iter().for_each(|tap| tap.take_oldest(self));
            let Some(oldest) = self.sealed.pop_front() else { break };
            self.dropped += oldest.chunk.records.len() as u64;
            oldest.last_signals.iter().for_each(|record| apply(record, &mut self.baseline));
            self.open = Arc::into_inner(oldest.chunk).unwrap_or_default();
        }
        self.open.records.clear();
        self.open.records.reserve_exact(Chunk::RECORDS);
        self.open.text.clear();
    }

    pub(super) fn oldest(&self) -> &Chunk {
        self.sealed.front().map_or(&self.open, |sealed| &sealed.chunk)
    }

    pub(crate) fn snapshot(&self, clock: Hertz, end: Cycle) -> Trace {
        let sealed = self.sealed.iter().map(|sealed| sealed.chunk.clone());
        let chunks = sealed.chain([Arc::new(self.open.clone())]).collect();
        let (names, baseline, dropped) = (self.names.clone(), self.baseline.clone(), self.dropped);
        let start = if dropped > 0 { self.oldest().start().unwrap_or(end) } else { Cycle::ZERO };
        let trace = Trace::new(History { names, chunks, baseline, dropped, clock, start, end });
        if self.has_transactions { trace.without_echoes() } else { trace }
    }
}
