//! How CPUs share time with the event queue and with each other.
//!
//! A CPU books nothing. Whenever time is to move, the CPU that is due first runs up to the next
//! event, and moves the time along as it goes.

use c2xx_sim::Cycle;
use c2xx_sim::internal::ChipId;

use super::Processor;
use crate::node::World;

/// The CPUs that have been switched on, in the order of their chips.
#[derive(Default)]
pub(crate) struct Processors(Vec<Processor>);

/// What a CPU does next. Turns are taken in this order, after the events of their cycle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    due: Cycle,
    /// It starts something, rather than finishes it.
    starts: bool,
    /// Its place among the [`Processors`].
    index: usize,
}

impl Processors {
    #[inline]
    pub(crate) fn are_any(&self) -> bool {
        !self.0.is_empty()
    }

    /// The CPU of `chip`, which is switched on if it was not.
    #[inline]
    pub(crate) fn of(&mut self, chip: ChipId, world: &mut World) -> &mut Processor {
        let index = self.0.iter().take_while(|processor| processor.chip < chip).count();
        let (node, circuit) = world.chip(chip);
        if !std::mem::replace(&mut node.runs_machine_code, true) {
            self.0.insert(index, Processor::new(node, circuit));
        }
        &mut self.0[index]
    }

    /// When a model or a CPU next does something; [`Cycle::NEVER`] if nothing will.
    pub(crate) fn soonest(&self, world: &World) -> Cycle {
        let effect = |turn: Turn| if turn.starts { turn.due.next() } else { turn.due };
        self.turns(world).map(effect).fold(world.circuit.queue.soonest(), Cycle::min)
    }

    /// As [`World::step_toward`], with the CPUs running.
    #[inline]
    pub(crate) fn step_toward(&mut self, world: &mut World, limit: Cycle) -> bool {
        let has_happened = self.step_unless_stuck(world, limit);
        if !has_happened {
            world.circuit.now = limit.max(world.circuit.now);
        }
        has_happened
    }

    /// The same, but time stays where it is if there is no limit and nothing left to happen.
    pub(crate) fn step_unless_stuck(&mut self, world: &mut World, limit: Cycle) -> bool {
        loop {
            let event = world.circuit.queue.soonest();
            let turn = self.turns(world).min().filter(|&Turn { due, starts, .. }| {
                due < event && (due < limit || due == limit && !starts)
            });
            match turn {
                Some(turn) if self.take_turn(world, turn, limit) => break,
                Some(_) => {}
                None if event.min(limit) != Cycle::NEVER && world.step_toward(limit) => break,
                None => return false,
            }
        }
        // Something has happened, and what the CPUs finish in this cycle belongs with it.
        while let Some(turn) = self.finishing_turn(world) {
            self.take_turn(world, turn, limit);
        }
        true
    }

    #[inline]
    fn turns(&self, world: &World) -> impl Iterator<Item = Turn> {
        self.0.iter().enumerate().map(|(index, processor)| {
            let due = processor.due(&world.chips[processor.chip.index()], &world.circuit);
            Turn { due, starts: !processor.is_finishing(), index }
        })
    }

    #[inline]
    fn finishing_turn(&self, world: &World) -> Option<Turn> {
        self.turns(world).find(|turn| !turn.starts && turn.due == world.circuit.now)
    }

    /// Returns whether the rest of the simulation may have noticed.
    #[inline]
    fn take_turn(
        &mut self,
        world: &mut World,
        Turn { due, index, .. }: Turn,
        limit: Cycle,
    ) -> bool {
        let others = self.turns(world).filter(|other| other.index != index);
        let deadline = (others.map(|other| other.due.max(due.next())))
            .fold(world.circuit.queue.soonest().min(limit), Cycle::min);
        world.circuit.now = due;
        let is_seen = self.0[index].act(world, deadline);
        if is_seen {
            world.settle();
        }
        is_seen
    }
}
