//! One net's history as edges, made on demand from the waveforms in the trace.

use std::iter;

use super::Trace;
use crate::error::UnknownName;
use crate::level::Level;
use crate::time::Cycle;
use crate::waveform::{Pattern, Waveform};

impl Trace {
    /// The level of `net` at [`start`](Self::start), and then each change up to [`end`](Self::end).
    ///
    /// Only the last level of a cycle counts. Filters by category or subject do not apply.
    ///
    /// # Errors
    /// The trace has no such net.
    pub fn changes(
        &self,
        net: &str,
    ) -> Result<impl Iterator<Item = (Cycle, Level)> + use<'_>, UnknownName> {
        let net = self.history.names.find_net(net)?;
        let baseline = self.history.baseline.get(net.index()).copied().unwrap_or_default();
        let records = self.history.chunks.iter().flat_map(|chunk| &chunk.records);
        let replacements = records.filter_map(move |record| match record.signal() {
            Some((subject, signal)) if subject == net => Some((record.at, signal)),
            _ => None,
        });
        Ok(expand(baseline, replacements, self.start(), self.end()))
    }

    /// No fewer than the [`changes`](Self::changes) of all nets that pass the filter by subject.
    ///
    /// A free-running clock is one event however long it runs, so a short file can stand for more
    /// edges than could ever be drawn or compared. This tells without going through them.
    pub fn changes_at_most(&self) -> u64 {
        let (start, end) = (self.start(), self.end());
        let within = |(since, signal): (Cycle, Waveform<Level>), until: Cycle| {
            let Some(motion) = signal.motion else { return 1 };
            let [before, through] =
                [since, until].map(|at| motion.steps_through(at.clamp(start, end)));
            let edges_a_step = if motion.pattern == Pattern::Pulses { 2 } else { 1 };
            (through - before).saturating_mul(edges_a_step).saturating_add(edges_a_step)
        };
        let history = &*self.history;
        let before = |net| history.baseline.get(net).copied().unwrap_or_default();
        let mut nets: Vec<_> =
            (0..history.names.nets.len()).map(|net| (0, (Cycle::ZERO, before(net)))).collect();
        for record in history.chunks.iter().flat_map(|chunk| &chunk.records) {
            if let Some((net, signal)) = record.signal() {
                let (count, doing) = &mut nets[net.index()];
                let done = std::mem::replace(doing, (record.at, signal));
                *count = within(done, record.at).saturating_add(*count);
            }
        }
        let shown =
            history.names.net_names().zip(nets).filter(|(name, _)| self.view.shows_subject(name));
        shown
            .flat_map(|(_, (count, doing))| [count, within(doing, Cycle::NEVER)])
            .fold(0, u64::saturating_add)
    }
}

fn expand(
    mut signal: Waveform<Level>,
    replacements: impl Iterator<Item = (Cycle, Waveform<Level>)>,
    start: Cycle,
    end: Cycle,
) -> impl Iterator<Item = (Cycle, Level)> {
    let mut replacements = replacements.peekable();
    let (mut upcoming, mut shown) = (Some(start), None);
    iter::from_fn(move || {
        loop {
            let moment = upcoming.filter(|&moment| moment <= end)?;
            while let Some((_, newer)) = replacements.next_if(|&(at, _)| at <= moment) {
                signal = newer;
            }
            let step = signal.motion.and_then(|motion| motion.next_step(moment));
            upcoming = step.into_iter().chain(replacements.peek().map(|&(at, _)| at)).min();
            let level = signal.at(moment);
            if shown.replace(level) != Some(level) {
                return Some((moment, level));
            }
        }
    })
}
