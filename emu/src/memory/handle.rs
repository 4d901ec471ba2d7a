//! Memory as a test, a loader or a debugger reaches it: from outside, in no time.

use std::fmt;

use c2xx_pac::Space;
use c2xx_sim::Cycle;
use c2xx_sim::internal::Locking;
use c2xx_sim::part::BusCycle;

use super::{Region, Straps};
use crate::dsp::Dsp;
use crate::memory_map::Responder;
use crate::node::Route;

/// Nothing at an address can take a word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoMemory {
    /// The space.
    pub space: Space,
    /// The address.
    pub address: u16,
}

impl fmt::Display for NoMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no memory at {} {:04X}h", self.space, self.address)
    }
}

impl std::error::Error for NoMemory {}

/// Memory. Addresses are decoded as the chip would decode them now, except that
/// [`Space::Global`] reaches global memory whatever GREG holds.
impl Dsp {
    /// Replaces the board's external memory. Where regions overlap, the later one answers.
    pub fn set_memory(&self, regions: impl IntoIterator<Item = Region>) {
        let regions = regions.into_iter().collect();
        self.with_node(|node, _| (node.memory.regions, node.memory.is_disturbed) = (regions, true));
    }

    /// The board's external memory.
    pub fn memory(&self) -> Vec<Region> {
        self.with_node(|node, _| node.memory.regions.to_vec())
    }

    /// The levels on the pins that are sampled at reset.
    pub fn straps(&self) -> Straps {
        self.with_node(|node, _| node.chip.straps)
    }

    /// Changes those pins. That takes hold at once if no time has passed, else at the next reset.
    pub fn set_straps(&self, straps: Straps) {
        self.with_node(|node, circuit| {
            node.chip.straps = straps;
            if circuit.now == Cycle::ZERO {
                node.chip.sample_straps();
            }
        });
    }

    /// The word in memory or in a register, without the side effects of a read. `None` where there
    /// is nothing, and where a part answers: only a real read could ask that.
    pub fn peek_memory(&self, space: Space, address: u16) -> Option<u16> {
        self.with_node(|node, circuit| match node.locate(BusCycle::read(space, address)).0 {
            Responder::Register(register) => Some(node.chip.peek(register, circuit)),
            Responder::Ram(cell) | Responder::Rom(cell) | Responder::Mirror(cell) => {
                Some(node.memory.get(cell))
            }
            Responder::Loader(word) => Some(word),
            Responder::Reserved
            | Responder::FlashControl
            | Responder::Part(..)
            | Responder::Unmapped(_) => None,
        })
    }

    /// Whether a word belongs there. That leaves out the reserved mirrors of B0 and B1, which
    /// [`poke_memory`](Self::poke_memory) takes all the same.
    pub fn can_poke(&self, space: Space, address: u16) -> bool {
        let cycle = BusCycle::write(space, address);
        self.with_node(|node, _| takes_words(node.locate(cycle).0))
    }

    /// Puts a word in memory, ROM included. A register or a part sees an ordinary write, and a
    /// fatal diagnostic that this raises fails the next call that lets time pass.
    ///
    /// # Errors
    /// Nothing at that address can take a word.
    pub fn poke_memory(&self, space: Space, address: u16, word: u16) -> Result<(), NoMemory> {
        let (world, cycle) = (&mut self.simulation.lock().world, BusCycle::write(space, address));
        world.start();
        let node = world.chip(self.id).0;
        match node.locate(cycle).0 {
            Responder::Rom(cell) | Responder::Mirror(cell) => node.memory.set(cell, word),
            target if takes_words(target) => {
                Route { chip: self.id, target, cycle }.write(world, word);
                world.settle();
            }
            _ => return Err(NoMemory { space, address }),
        }
        Ok(())
    }
}

fn takes_words(target: Responder) -> bool {
    matches!(
        target,
        Responder::Ram(_) | Responder::Rom(_) | Responder::Register(_) | Responder::Part(..)
    )
}
