//! A chip saved in mid-run, so that many tests can share one long boot.

mod text;

use std::fmt;

use c2xx_pac::Model;
use c2xx_sim::Cycle;

use crate::chip::SavedValues;
use crate::memory_map::Rows;

/// A chip and its memory at one moment, made by [`Cpu::save`](crate::cpu::Cpu::save).
///
/// It holds the CPU, the memory on the chip and on the board, every register, pending interrupts,
/// the timer's counters, and what waits in the serial ports' buffers.
///
/// It does not hold the parts, the wiring, the trace or breakpoints: the board on which it is
/// resumed brings its own. A word that a serial port was shifting in or out is lost.
///
/// It displays as versioned text, and parses from that.
#[derive(Clone, PartialEq, Eq)]
pub struct Snapshot {
    pub(super) model: Model,
    pub(super) time: Cycle,
    pub(super) instructions: u64,
    pub(super) values: SavedValues,
    pub(super) rows: Rows,
}

impl Snapshot {
    /// The chip that was saved.
    pub fn model(&self) -> Model {
        self.model
    }

    /// When it was saved.
    pub fn time(&self) -> Cycle {
        self.time
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot")
            .field("model", &self.model)
            .field("time", &self.time)
            .finish_non_exhaustive()
    }
}

/// Why a [`Snapshot`] cannot be read or resumed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SnapshotError {
    /// The text does not begin as a snapshot does.
    #[error("this is not a c2xx snapshot")]
    Foreign,
    /// It was written by a later release.
    #[error("this snapshot has version {0}, but only version {known} is known here; a newer c2xx reads it", known = text::VERSION)]
    Version(u32),
    /// It is longer than any snapshot.
    #[error("this is larger than the limit of {} for a snapshot", text::LARGEST)]
    TooLarge,
    /// The last line is missing.
    #[error("the snapshot is cut short after line {0}")]
    Truncated(usize),
    /// A line is not what it should be.
    #[error("line {line} of the snapshot: expected {expected}")]
    #[non_exhaustive]
    Malformed {
        /// Its number, from 1.
        line: usize,
        /// What belongs there.
        expected: &'static str,
    },
    /// The line with this name is not there.
    #[error("the snapshot has no line `{0}`")]
    Missing(String),
    /// It is of another chip.
    #[error("a snapshot of a {saved} cannot be resumed on a {board}")]
    #[non_exhaustive]
    Model {
        /// The chip that was saved.
        saved: Model,
        /// The chip on the board.
        board: Model,
    },
}
