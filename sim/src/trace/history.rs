//! The records behind a trace, which all its views share.

use std::sync::Arc;

use c2xx_pac::Hertz;

use super::names::Names;
use super::record::{Payload, Record};
use crate::ids::Net;
use crate::level::Level;
use crate::time::Cycle;
use crate::waveform::Waveform;

/// A run of records with the text that they refer to. The oldest are dropped a chunk at a time.
#[derive(Debug, Clone, Default)]
pub(super) struct Chunk {
    pub(super) records: Vec<Record>,
    pub(super) text: String,
}

impl Chunk {
    pub(super) const RECORDS: usize = 2048;
    pub(super) const TEXT_BYTES: usize = 1 << 16;

    pub(super) fn entries(&self) -> impl Iterator<Item = (Record, &str)> {
        self.records.iter().map(|record| (*record, self.text.as_str()))
    }

    pub(super) fn start(&self) -> Option<Cycle> {
        self.records.first().map(|record| record.at)
    }

    /// Brings what each net is doing up to the end of this chunk.
    pub(super) fn advance(&self, signals: &mut Vec<Waveform<Level>>) {
        self.records.iter().for_each(|record| apply(record, signals));
    }
}

/// Notes in `signals`, which is indexed by net, what `record` says of a net.
pub(super) fn apply(record: &Record, signals: &mut Vec<Waveform<Level>>) {
    if let Some((net, signal)) = record.signal() {
        signals.resize(signals.len().max(net.index() + 1), Waveform::default());
        signals[net.index()] = signal;
    }
}

#[derive(Debug, Clone)]
pub(super) struct History {
    pub(super) names: Names,
    pub(super) chunks: Vec<Arc<Chunk>>,
    /// By net, what it was doing before the first record; floating if absent.
    pub(super) baseline: Vec<Waveform<Level>>,
    pub(super) dropped: u64,
    pub(super) clock: Hertz,
    pub(super) start: Cycle,
    pub(super) end: Cycle,
}

impl History {
    /// Without the chunks that are not needed to keep `count` records.
    pub(super) fn newest(&self, count: usize) -> Self {
        let mut kept = self.clone();
        let mut total: usize = self.chunks.iter().map(|chunk| chunk.records.len()).sum();
        let needless = |chunk: &&Arc<Chunk>| {
            total -= chunk.records.len();
            total >= count.max(1)
        };
        let needless = self.chunks.iter().take_while(needless).count();
        for chunk in kept.chunks.drain(..needless) {
            chunk.advance(&mut kept.baseline);
            kept.dropped = kept.dropped.saturating_add(chunk.records.len() as u64);
        }
        if needless > 0 {
            kept.start = kept.chunks[0].start().unwrap_or(self.end);
        }
        kept
    }

    /// What each net was doing as `start` came, as records of the cycle before it.
    pub(super) fn signals_before(&self, start: Cycle) -> impl Iterator<Item = Record> {
        let mut signals = self.baseline.clone();
        let records = self.chunks.iter().flat_map(|chunk| &chunk.records);
        records.take_while(|it| it.at < start).for_each(|record| apply(record, &mut signals));
        let at = start.previous();
        (0..=u16::MAX).map(Net).zip(signals).map(move |(net, mut signal)| {
            signal.forget_past(at);
            Record { at, what: Payload::signal(at, net, &signal) }
        })
    }
}
