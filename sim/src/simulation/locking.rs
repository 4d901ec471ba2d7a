//! How a call gets into a simulation, and how it fails on the way out.

use std::panic::Location;
use std::sync::{Arc, Weak};

use super::engine::Engine;
use super::{Inner, SimulationOf};
use crate::lock::Guard;
use crate::world::World;

const REENTERED: &str =
    "the board is used from within one of its own parts; use the part's `Context`";

/// A trait, because a hidden method of the simulation's own would shadow a user's of the same name.
pub trait Locking<E: Engine> {
    #[track_caller]
    fn lock(&self) -> Guard<'_, E>;

    /// Changes something from outside, in no time.
    #[track_caller]
    fn act<R>(&self, action: impl FnOnce(&mut World<E::Chip>) -> R) -> R;

    /// The same for a change to the wiring, which leaves new chips in reset.
    #[track_caller]
    fn wire<R>(&self, action: impl FnOnce(&mut World<E::Chip>) -> R) -> R;

    fn downgrade(&self) -> WeakSimulation<E>;

    /// A number that no other simulation has while a weak handle to this one lives.
    fn address(&self) -> usize;
}

impl<E: Engine> Locking<E> for SimulationOf<E> {
    #[inline(always)]
    fn lock(&self) -> Guard<'_, E> {
        self.0.engine.lock(REENTERED)
    }

    fn act<R>(&self, action: impl FnOnce(&mut World<E::Chip>) -> R) -> R {
        self.wire(|world| {
            world.start();
            action(world)
        })
    }

    fn wire<R>(&self, action: impl FnOnce(&mut World<E::Chip>) -> R) -> R {
        let mut engine = self.lock();
        let world = engine.world();
        world.circuit.diagnostics.caller = Some(Location::caller());
        let result = action(world);
        world.settle();
        engine.fail_if_due();
        result
    }

    fn downgrade(&self) -> WeakSimulation<E> {
        WeakSimulation(Arc::downgrade(&self.0))
    }

    #[inline]
    fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl<E: Engine> Guard<'_, E> {
    /// Panics with the fatal diagnostic, if there is one and the thread is not unwinding already.
    #[inline]
    #[track_caller]
    pub fn fail_if_due(&mut self) {
        let world = self.world();
        if world.circuit.diagnostics.fatal.is_some()
            && let Some(report) = world.take_fatal()
        {
            // The panic hook is the user's, and may look at the board.
            self.release();
            panic!("{report}");
        }
    }
}

/// A handle that does not keep its simulation alive.
pub struct WeakSimulation<E>(Weak<Inner<E>>);

impl<E> WeakSimulation<E> {
    /// `None` if it is gone, or if this thread has it locked, as it has inside a part's methods.
    pub fn upgrade(&self) -> Option<SimulationOf<E>> {
        self.0.upgrade().filter(|inner| !inner.engine.is_held_here()).map(SimulationOf)
    }
}
