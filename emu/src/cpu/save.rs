//! Saving a chip, and resuming from that.

use super::Cpu;
use super::{Snapshot, SnapshotError};
use crate::chip::SavedValues;
use crate::processor::Phase;
use c2xx_sim::Cycle;
use c2xx_sim::internal::Locking;

/// Snapshots.
impl Cpu {
    /// Saves the chip and its memory, once any instruction under way has ended.
    #[track_caller]
    pub fn save(&self) -> Snapshot {
        let busy_until = self.with(|processor, _| processor.time);
        self.advance_to(busy_until);
        let values = self.values();
        self.with(|processor, world| Snapshot {
            model: self.dsp.model,
            time: world.circuit.now,
            instructions: processor.core.instructions,
            values,
            rows: world.chip(self.dsp.id).0.memory.rows(),
        })
    }

    #[track_caller]
    fn advance_to(&self, moment: Cycle) {
        let mut emulator = self.dsp.simulation.lock();
        emulator.world.enter();
        emulator.advance_to(moment);
        emulator.fail_if_due();
    }

    fn values(&self) -> SavedValues {
        let mut values = SavedValues::default();
        self.with(|processor, world| {
            let (node, circuit) = world.chip(self.dsp.id);
            processor.save(&mut values);
            node.chip.save(&mut values, circuit);
        });
        values
    }

    /// Makes this chip and its memory what `snapshot` holds.
    ///
    /// If the simulation has not yet reached the snapshot's time, it first runs there with the chip
    /// held in reset, so that a new board goes on from the very cycle at which the old one stopped.
    ///
    /// # Errors
    /// It is of another model, or lacks a value.
    #[track_caller]
    pub fn restore(&self, snapshot: &Snapshot) -> Result<(), SnapshotError> {
        if snapshot.model != self.dsp.model {
            return Err(SnapshotError::Model { saved: snapshot.model, board: self.dsp.model });
        }
        if let Some(name) = snapshot.values.missing(&self.values()) {
            return Err(SnapshotError::Missing(name.clone()));
        }
        self.resume();
        self.dsp.simulation.act(|world| {
            let (node, circuit) = world.chip(self.dsp.id);
            node.chip.begin_reset(circuit);
            world.budget.forgive(snapshot.time - world.circuit.now);
        });
        self.advance_to(snapshot.time);
        self.with(|processor, world| {
            let (node, circuit) = world.chip(self.dsp.id);
            node.memory.set_rows(&snapshot.rows);
            node.chip.restore(&snapshot.values, circuit);
            processor.restore(&snapshot.values, snapshot.instructions);
            processor.time = circuit.now;
            processor.publish(node, circuit);
            if processor.phase == Phase::Idle {
                node.chip.enter_idle(circuit);
            }
            processor.layout.greg = snapshot.values.word("cpu.greg") as u8;
        });
        Ok(())
    }
}
