//! Where a family of chips plugs in.

use std::any::Any;

use c2xx_pac::{Chip, Hertz, Model};

use super::SimulationOf;
use crate::circuit::Circuit;
use crate::error::WiringError;
use crate::ids::{Alarm, Lead};
use crate::level::{Bits, Edge};
use crate::lock::Guard;
use crate::time::Cycle;
use crate::world::{ChipModel, World};

/// What a simulation keeps under its lock: a [`World`], and the software that runs on its chips.
pub trait Engine: Send + Sized + 'static {
    type Chip: ChipModel;

    fn new(clock: Hertz) -> Self;

    fn world(&mut self) -> &mut World<Self::Chip>;

    /// Runs to the next cycle in which something happens, but not beyond `limit`. Interrupt handlers
    /// need the lock, so this may let go of it meanwhile.
    #[track_caller]
    fn step(simulation: &SimulationOf<Self>, engine: &mut Guard<'_, Self>, limit: Cycle);

    /// The test is over. Hands over what holds the simulation, to be dropped once that is unlocked.
    fn abandon(&mut self) -> Box<dyn Any> {
        Box::new(())
    }
}

/// An engine that has chips, and its handles to them.
pub trait TakesChips: Engine {
    type Handle;
    type TypedHandle<C: Chip>;

    fn add_chip(simulation: &SimulationOf<Self>, model: Model)
    -> Result<Self::Handle, WiringError>;

    /// `handle` must be to a `C`.
    fn typed<C: Chip>(handle: Self::Handle) -> Self::TypedHandle<C>;
}

/// The parameter of a [`Simulation`](super::Simulation) that has no chip.
pub struct PartsOnly(World<NoChip>);

pub enum NoChip {}

impl Engine for PartsOnly {
    type Chip = NoChip;

    fn new(clock: Hertz) -> Self {
        assert!(clock.raw() > 0, "a simulation cannot have a clock of 0 Hz; the slowest is 1 Hz");
        Self(World::new(clock))
    }

    fn world(&mut self) -> &mut World<NoChip> {
        &mut self.0
    }

    fn step(_: &SimulationOf<Self>, engine: &mut Guard<'_, Self>, limit: Cycle) {
        engine.0.step_toward(limit);
        engine.fail_if_due();
    }
}

impl ChipModel for NoChip {
    fn start(&mut self, _: &mut Circuit) {
        match *self {}
    }

    fn on_edge(&mut self, _: Lead, _: Edge, _: &mut Circuit) {
        match *self {}
    }

    fn on_alarm(&mut self, _: Alarm, _: &mut Circuit) {
        match *self {}
    }

    fn on_capture(&mut self, _: Lead, _: Bits, _: &mut Circuit) {
        match *self {}
    }
}
