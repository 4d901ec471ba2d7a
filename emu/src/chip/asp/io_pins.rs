//! IO0-IO3 (SPRU127B §10.3.5). Pin n is bit n of ASPCR, of IOSR, and of the masks here.

use std::iter;

use c2xx_sim::internal::{Circuit, LeadId};
use c2xx_sim::{Cycle, Drive, Watch};

use super::Settings;

pub(super) const ALL_PINS: u16 = 0x000F;

#[derive(Debug, Clone)]
pub(super) struct IoPins {
    leads: [LeadId; 4],
    outputs: u16,
    pub(super) latches: u16,
    /// The levels of the inputs, for as long as they are watched.
    watched_levels: Option<u16>,
}

impl IoPins {
    pub(super) fn new(leads: [LeadId; 4]) -> Self {
        Self { leads, outputs: 0, latches: 0, watched_levels: None }
    }

    /// The pins under `mask`, each with its own bit.
    #[inline]
    fn each(&self, mask: u16) -> impl Iterator<Item = (u16, LeadId)> {
        let mut left = mask & ALL_PINS;
        iter::from_fn(move || {
            let lead = *self.leads.get(left.trailing_zeros() as usize)?;
            let bit = left & left.wrapping_neg();
            left ^= bit;
            Some((bit, lead))
        })
    }

    /// Sets the directions, and stops watching the pins whose changes no longer count.
    pub(super) fn configure(&mut self, settings: Settings, circuit: &mut Circuit) {
        (self.outputs, self.watched_levels) = (settings.control & ALL_PINS, None);
        for (_, lead) in self.each(if settings.is_enabled() { self.outputs } else { ALL_PINS }) {
            circuit.watch(lead, Watch::Off);
        }
        for (bit, lead) in self.each(ALL_PINS) {
            let latch = Drive::from(self.latches & bit != 0);
            circuit.drive(lead, if self.outputs & bit != 0 { latch } else { Drive::Floating });
        }
    }

    pub(super) fn watch_inputs(&mut self, circuit: &mut Circuit) {
        for (_, lead) in self.each(!self.outputs) {
            circuit.watch(lead, Watch::Both);
        }
        self.watched_levels = Some(self.sense(!self.outputs, circuit));
    }

    pub(super) fn on_edge(&mut self, pin: usize, circuit: &Circuit) {
        let bit = 1 << pin & !self.outputs;
        self.watched_levels = self.watched_levels.map(|old| old & !bit | self.sense(bit, circuit));
    }

    fn sense(&self, mask: u16, circuit: &Circuit) -> u16 {
        self.each(mask).map(|(bit, lead)| bit * u16::from(circuit.is_high(lead))).sum()
    }

    #[inline]
    pub(super) fn write(&mut self, value: u16, circuit: &mut Circuit) {
        let changed = (self.latches ^ value) & self.outputs;
        self.latches ^= changed;
        for (bit, lead) in self.each(changed) {
            circuit.drive(lead, (value & bit != 0).into());
        }
    }

    #[inline]
    pub(super) fn levels(&self, circuit: &Circuit) -> u16 {
        let inputs = self.watched_levels.unwrap_or_else(|| self.sense(!self.outputs, circuit));
        self.latches & self.outputs | inputs
    }

    pub(super) fn check_inputs(&self, mask: u16, circuit: &mut Circuit) {
        for (_, lead) in self.each(mask & !self.outputs) {
            circuit.read_input(lead);
        }
    }

    #[inline]
    pub(super) fn next_change(&self, circuit: &Circuit) -> Cycle {
        self.each(!self.outputs)
            .map(|(_, lead)| circuit.next_edge(lead))
            .min()
            .unwrap_or(Cycle::NEVER)
    }
}
