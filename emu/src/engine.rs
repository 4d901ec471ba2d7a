//! Plugs the C2xx into the simulator.

use std::any::Any;
use std::sync::Arc;

use c2xx_pac::{Chip, Hertz, Model};
use c2xx_sim::internal::{Engine, Locking, TakesChips};
use c2xx_sim::{Cycle, WiringError};

use crate::dsp::{Dsp, TypedDsp};
use crate::emulator::{Emulator, Locked, Simulation};
use crate::firmware::idle_along;
use crate::node::{Node, World};
use crate::processor::Processors;

impl Engine for Emulator {
    type Chip = Node;

    fn new(clock: Hertz) -> Self {
        let (world, processors) = (World::new(clock), Processors::default());
        Self { world, processors, locked_variables: Arc::default() }
    }

    #[inline]
    fn world(&mut self) -> &mut World {
        &mut self.world
    }

    #[inline]
    fn step(simulation: &Simulation, emulator: &mut Locked<'_>, limit: Cycle) {
        idle_along(simulation, emulator, limit);
    }

    fn abandon(&mut self) -> Box<dyn Any> {
        Box::new(Vec::from_iter(self.world.chips.iter_mut().map(|node| node.program.abandon())))
    }
}

impl TakesChips for Emulator {
    type Handle = Dsp;
    type TypedHandle<C: Chip> = TypedDsp<C>;

    fn add_chip(simulation: &Simulation, model: Model) -> Result<Dsp, WiringError> {
        let id = simulation.wire(|world| {
            let node = Node::new(model, &mut world.circuit)?;
            let id = node.chip.id;
            world.add_chip(node);
            Ok::<_, WiringError>(id)
        })?;
        let dsp = Dsp { simulation: simulation.clone(), id, model };
        dsp.make_current();
        Ok(dsp)
    }

    fn typed<C: Chip>(dsp: Dsp) -> TypedDsp<C> {
        TypedDsp::new(dsp)
    }
}
