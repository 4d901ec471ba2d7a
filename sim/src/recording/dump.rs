//! What a value change dump holds.

use std::collections::TryReserveError;

use super::signal::{Moment, Signal};
use crate::level::Level;

#[derive(Debug, Clone, Default)]
pub(super) struct Dump {
    pub(super) variables: Vec<VcdName>,
    pub(super) tracks: Vec<Track>,
    /// What its times count.
    pub(super) unit: Moment,
    pub(super) end: u64,
}

/// A name for a track. A track can have several.
#[derive(Debug, Clone)]
pub(super) struct VcdName {
    /// With its scopes.
    pub(super) name: String,
    /// The numbers of a vector's leftmost and rightmost bit.
    pub(super) range: Option<(i32, i32)>,
    pub(super) track: usize,
}

/// The values given for one identifier code.
#[derive(Debug, Clone)]
pub(super) struct Track {
    pub(super) width: u32,
    pub(super) is_digital: bool,
    /// The time of each value, and where in `levels` it ends.
    values: Vec<(u64, usize)>,
    /// Each value as it was written: leftmost bit first, perhaps without its leading zeros.
    levels: Vec<Level>,
}

impl VcdName {
    pub(super) fn title(&self) -> String {
        let name = &self.name;
        self.range.map_or(name.clone(), |(left, right)| format!("{name}[{right}] to [{left}]"))
    }
}

impl Track {
    pub(super) fn new(width: u32, is_digital: bool) -> Self {
        Self { width, is_digital, values: Vec::new(), levels: Vec::new() }
    }

    pub(super) fn add(&mut self, time: u64, value: &[Level]) -> Result<(), TryReserveError> {
        self.levels.try_reserve(value.len())?;
        self.values.try_reserve(1)?;
        self.levels.extend_from_slice(value);
        self.values.push((time, self.levels.len()));
        Ok(())
    }
}

impl Dump {
    pub(super) fn moment(&self, time: u64) -> Moment {
        Moment(self.unit.0.saturating_mul(time.into()))
    }

    /// Each wire's name, its track, and its place counted from the right.
    pub(super) fn bits(&self) -> impl Iterator<Item = (String, usize, u32)> {
        self.variables.iter().flat_map(|VcdName { name, range, track }| {
            (0..self.tracks[*track].width).map(move |bit| match *range {
                None => (name.clone(), *track, bit),
                Some((left, right)) => {
                    let step = if left < right { -1 } else { 1 };
                    (format!("{name}[{}]", right + step * bit as i32), *track, bit)
                }
            })
        })
    }

    pub(super) fn signal(&self, track: usize, bit: u32) -> Signal {
        let Track { values, levels, .. } = &self.tracks[track];
        let mut start = 0;
        let values = values.iter().map(|&(at, end)| {
            let value = &levels[std::mem::replace(&mut start, end)..end];
            let padding = if value[0] == Level::High { Level::Low } else { value[0] };
            (self.moment(at), value.iter().rev().nth(bit as usize).copied().unwrap_or(padding))
        });
        Signal::new(values, self.moment(self.end))
    }
}
