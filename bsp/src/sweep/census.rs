//! The points that a run without a fault has shown.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::panic::Location;
use std::time::Duration;

use c2xx_emu::trace::{Category, EventKind, Trace};
use c2xx_emu::{Cycle, NetKind, Span};
use c2xx_pac::Cycles;
use c2xx_sim::internal::Chance;

use super::blame::Blame;
use super::cancel::Scope;
use super::{Fault, Point};
use crate::bench::supervisor::Failing;
use crate::faults::Harm;
use crate::{Bench, micros, millis};

/// The wires on which bytes come to the chip.
pub(super) const INCOMING: [&str; 3] = [RX, "MISO", "SDA"];
pub(super) const RX: &str = "RX";

/// A line's first call may differ from its second, but seldom its second from the rest.
const FAVOURED_CALLS_A_LINE: u64 = 2;
const EDGES_A_MOMENT: u64 = 16;
/// A pause as long as this may hide a write cycle.
const LONG_PAUSE: Duration = micros(200);
pub(super) const OUTAGE: Duration = millis(1);

/// A point, as what has to be done to reach it.
#[derive(Debug, Clone)]
pub(super) enum Strike {
    Call(u64, Failing),
    Wait(u64, Scope),
    Nack(u64),
    Byte(&'static str, u64, Harm),
    Freeze(String, Cycle),
    /// The part is given by its place among those attached.
    Unplug(usize, Cycle),
    Reset(Cycle),
    PowerLoss(Cycle),
}

impl Strike {
    /// Plans it on `bench`, unless what it strikes is not attached yet. Returns whether it did.
    pub(super) fn plan(&self, bench: &Bench) -> bool {
        let has = |wire: &str| bench.mcu().net(wire).is_ok();
        match *self {
            Self::Call(..) | Self::Wait(..) => {}
            Self::Nack(nth) => bench.inject().nack(nth),
            Self::Byte(wire, nth, harm) if has(wire) => {
                drop(bench.inject().harm_byte(wire, nth, harm))
            }
            Self::Freeze(ref wire, at) if has(wire) => bench.inject_at(at).freeze(wire),
            Self::Byte(..) | Self::Freeze(..) => return false,
            Self::Unplug(index, at) => match bench.plugged().get(index) {
                Some(part) => bench.inject_at(at).unplug_any(part),
                None => return false,
            },
            Self::Reset(at) => bench.inject_at(at).reset(),
            Self::PowerLoss(at) => bench.inject_at(at).cut_power(OUTAGE),
        }
        true
    }
}

#[derive(Debug, Default)]
pub(super) struct Census {
    pub(super) calls: u64,
    calls_by_line: BTreeMap<&'static Location<'static>, u64>,
    favoured_calls: Vec<u64>,
    /// By [`Scope`].
    pub(super) waits: [u64; 2],
    pub(super) refusable: u64,
    pub(super) bytes: BTreeMap<&'static str, u64>,
    pub(super) parts: usize,
    /// The nets that parts are on.
    pub(super) lines: BTreeSet<String>,
    pub(super) resettable: Vec<Range<Cycle>>,
    /// What the run used of its time budget.
    pub(super) busy_for: Duration,
    pub(super) blame: Blame,
    moments: Vec<Cycle>,
    resettable_moments: Vec<Cycle>,
    line_changes: Vec<(String, Cycle)>,
}

impl Census {
    /// Returns its number.
    pub(super) fn note_call(&mut self, site: &'static Location<'static>) -> u64 {
        self.calls += 1;
        let from_there = self.calls_by_line.entry(site).or_default();
        *from_there += 1;
        if *from_there <= FAVOURED_CALLS_A_LINE {
            self.favoured_calls.push(self.calls);
        }
        self.calls
    }

    pub(super) fn has_seen(&self, site: &'static Location<'static>) -> bool {
        self.calls_by_line.contains_key(site)
    }

    pub(super) fn note_moments(&mut self, trace: Trace) {
        let trace = trace.with([Category::Lines, Category::Words, Category::Notes]);
        let long_pause = LONG_PAUSE.cycles(trace.clock());
        let (mut edges, mut moments) = (0u64, vec![Cycle::ZERO]);
        for event in trace.events().filter(|event| event.at > Cycle::ZERO) {
            if let EventKind::Level { net, .. } | EventKind::Wave { net, .. } = event.kind
                && self.lines.contains(net)
            {
                self.line_changes.push((net.to_owned(), Cycle(event.at.0 - 1)));
            }
            let is_moment = match event.kind {
                EventKind::Level { kind: NetKind::Line, .. } => {
                    edges += 1;
                    edges.is_multiple_of(EDGES_A_MOMENT)
                }
                EventKind::Level { .. } | EventKind::Word { .. } | EventKind::Note { .. } => true,
                _ => false,
            };
            moments.extend(is_moment.then_some(event.at + Cycles(1)));
        }
        moments.push(trace.end());

        for pair in moments.windows(2) {
            let pause = pair[1] - pair[0];
            let quarters = if pause >= long_pause { 0..4 } else { 0..1 };
            self.moments.extend(quarters.map(|quarter| pair[0] + Cycles(pause.0 / 4) * quarter));
        }
        self.moments.retain(|&moment| Cycle::ZERO < moment && moment < trace.end());
        self.moments.dedup();
        let is_within =
            |at: &&Cycle| self.resettable.iter().any(|it| it.start < **at && **at < it.end);
        self.resettable_moments = self.moments.iter().filter(is_within).copied().collect();
    }

    fn scope(&self) -> Scope {
        if self.waits[Scope::Marked as usize] > 0 { Scope::Marked } else { Scope::Whole }
    }

    pub(super) fn count(&self, fault: Fault) -> u64 {
        match fault {
            Fault::Error | Fault::LastingError => self.calls,
            Fault::Nack => self.refusable,
            Fault::Cancel => self.waits[self.scope() as usize],
            Fault::Break | Fault::DroppedByte => self.bytes.get(RX).copied().unwrap_or(0),
            Fault::FlippedBit => 8 * self.bytes.values().sum::<u64>(),
            Fault::StuckLine => self.line_changes.len() as u64,
            Fault::Unplug => (self.parts * self.moments.len()) as u64,
            Fault::Reset | Fault::PowerLoss => self.resettable_moments.len() as u64,
        }
    }

    /// `point` must be one of those counted.
    pub(super) fn strike(&self, Point { fault, number }: Point) -> Strike {
        let (index, moments) = (number as usize - 1, &self.moments);
        match fault {
            Fault::Error => Strike::Call(number, Failing::Once),
            Fault::LastingError => Strike::Call(number, Failing::ForGood),
            Fault::Nack => Strike::Nack(number),
            Fault::Cancel => Strike::Wait(number, self.scope()),
            Fault::Break => Strike::Byte(RX, number, Harm::Break),
            Fault::DroppedByte => Strike::Byte(RX, number, Harm::Drop),
            Fault::FlippedBit => {
                let bytes = self.bytes.iter();
                let mut bytes =
                    bytes.flat_map(|(&wire, &count)| (1..=count).map(move |n| (wire, n)));
                let (wire, nth) = bytes.nth(index / 8).expect("the point was counted");
                Strike::Byte(wire, nth, Harm::Flip((index % 8) as u8))
            }
            Fault::StuckLine => {
                let (line, at) = self.line_changes[index].clone();
                Strike::Freeze(line, at)
            }
            Fault::Unplug => Strike::Unplug(index / moments.len(), moments[index % moments.len()]),
            Fault::Reset => Strike::Reset(self.resettable_moments[index]),
            Fault::PowerLoss => Strike::PowerLoss(self.resettable_moments[index]),
        }
    }

    /// Every point of `fault`, or a sample if there are more than `at_most`.
    pub(super) fn sample(&self, fault: Fault, at_most: u64, chance: Chance) -> Vec<Point> {
        let is_call = matches!(fault, Fault::Error | Fault::LastingError);
        let is_favoured = |number| is_call && self.favoured_calls.binary_search(&number).is_ok();
        let rank = |number| (!is_favoured(number), chance.draw(number, u64::MAX), number);
        let mut ranked: Vec<_> = (1..=self.count(fault)).map(rank).collect();
        ranked.sort_unstable();
        ranked.truncate(at_most.try_into().unwrap_or(usize::MAX));
        let mut points: Vec<_> =
            ranked.iter().map(|&(.., number)| Point { fault, number }).collect();
        points.sort();
        points
    }
}
