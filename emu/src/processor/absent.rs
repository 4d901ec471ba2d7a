//! What stands in for the CPU without the feature `cpu`: no chip ever has one.

use c2xx_sim::Cycle;

use crate::node::World;

#[derive(Default)]
pub(crate) struct Processors {}

impl Processors {
    #[inline]
    pub(crate) fn are_any(&self) -> bool {
        false
    }

    pub(crate) fn soonest(&self, world: &World) -> Cycle {
        world.circuit.queue.soonest()
    }

    pub(crate) fn step_toward(&mut self, world: &mut World, limit: Cycle) -> bool {
        world.step_toward(limit)
    }
}
