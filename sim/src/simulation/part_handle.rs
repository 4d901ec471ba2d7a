//! A test's hold on a part that the simulation owns.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;

use super::SimulationOf;
use super::engine::{Engine, PartsOnly};
use super::locking::Locking;
use crate::circuit::Wake;
use crate::ids::{Lead, Net, PartId};
use crate::part::{Context, Part};
use crate::time::Cycle;
use crate::world::World;

/// Reaches a part of a [`Simulation`](super::Simulation). Its methods are those of [`PartHandleOf`].
pub type PartHandle<P> = PartHandleOf<P, PartsOnly>;

/// Reaches an attached part of a [`SimulationOf<E>`]. Clones reach the same one.
pub struct PartHandleOf<P, E> {
    simulation: SimulationOf<E>,
    id: PartId,
    part: PhantomData<fn() -> P>,
}

impl<P: Part, E: Engine> PartHandleOf<P, E> {
    #[doc(hidden)]
    pub fn new(simulation: SimulationOf<E>, id: PartId) -> Self {
        Self { simulation, id, part: PhantomData }
    }

    /// The part within `world`, which is its simulation's and is locked already.
    #[doc(hidden)]
    #[inline]
    pub fn within<'a>(&self, world: &'a mut World<E::Chip>) -> (&'a mut P, Context<'a>) {
        let (part, cx) = world.parts.lend(self.id, &mut world.circuit);
        let part: &mut dyn Any = part;
        (part.downcast_mut().expect("a handle has the type of its part"), cx)
    }

    /// The simulation that it is in.
    pub fn simulation(&self) -> &SimulationOf<E> {
        &self.simulation
    }

    /// Runs `action` on the part, now, as if the part had been woken.
    ///
    /// # Panics
    /// If `action` uses the board or a driver, or causes a fatal diagnostic.
    #[track_caller]
    pub fn with<R>(&self, action: impl FnOnce(&mut P, &mut Context<'_>) -> R) -> R {
        self.simulation.act(|world| {
            let (part, mut cx) = self.within(world);
            action(part, &mut cx)
        })
    }

    /// Cuts or restores the part's supply; see [`Part::power_off`]. Its addresses stay mapped.
    #[track_caller]
    pub fn set_powered(&self, powered: bool) {
        self.simulation.act(|world| world.parts.set_powered(self.id, powered, &mut world.circuit));
    }

    /// Will do so at `moment`, or now if that has passed.
    #[track_caller]
    pub fn set_powered_at(&self, moment: Cycle, powered: bool) {
        self.simulation.act(|world| {
            let moment = moment.max(world.circuit.now);
            world.circuit.queue.book(moment, Wake::Supply(self.id, powered));
        });
    }

    /// What traces call it, with its number if it has a namesake.
    pub fn name(&self) -> String {
        let mut engine = self.simulation.lock();
        let world = engine.world();
        world.parts.name(self.id, &world.circuit)
    }

    /// The net that `lead` is on.
    ///
    /// # Panics
    /// If the part has no such lead.
    #[track_caller]
    pub fn net(&self, lead: Lead) -> Net {
        let mut engine = self.simulation.lock();
        let world = engine.world();
        world.circuit.net_of(world.parts.socket(self.id).lead(lead))
    }
}

impl<P, E> Clone for PartHandleOf<P, E> {
    fn clone(&self) -> Self {
        Self { simulation: self.simulation.clone(), ..*self }
    }
}

impl<P, E> fmt::Debug for PartHandleOf<P, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PartHandle<{}>", std::any::type_name::<P>())
    }
}
