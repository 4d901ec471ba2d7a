//! What an instruction asks of the rest of the chip.

use c2xx_pac::Space;
use c2xx_sim::part::BusCycle;

use super::timing::Work;
use crate::memory_map::Place;

/// The instruction cannot go on here and now. It has changed nothing, and is started again.
#[derive(Debug, Clone, Copy)]
pub(super) struct Deferred;

pub(super) type Attempt<T = ()> = Result<T, Deferred>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum AccessKind {
    ReadProgram,
    ReadData,
    WriteData,
    WriteProgram,
    ReadPort,
    WritePort,
}

impl AccessKind {
    pub(super) const fn at(self, address: u16) -> BusCycle {
        match self {
            Self::ReadProgram => BusCycle::read(Space::Program, address),
            Self::ReadData => BusCycle::read(Space::Data, address),
            Self::ReadPort => BusCycle::read(Space::Io, address),
            Self::WriteProgram => BusCycle::write(Space::Program, address),
            Self::WriteData => BusCycle::write(Space::Data, address),
            Self::WritePort => BusCycle::write(Space::Io, address),
        }
    }

    pub(super) const fn has_shortcuts(self) -> bool {
        matches!(self, Self::ReadProgram | Self::ReadData | Self::WriteData)
    }
}

/// What an instruction does besides computing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    /// It may write INTM, XF or CNF, which the rest of the chip sees.
    Control,
    Idle,
    /// It enters this vector.
    SoftwareInterrupt(u16),
}

/// The two ways to run an instruction: a [sprint](super::sprint) and a [step](super::step).
///
/// An instruction makes every call that can be deferred before it changes anything, and calls
/// [`spend`](Self::spend) last of those.
pub(super) trait Datapath {
    /// A word that has been found, and is ready for one access.
    type Cell: Copy;

    fn second_word(&self) -> u16;

    /// How many passes of a repeat have gone before.
    fn pass(&self) -> u16;

    fn locate(&mut self, access: AccessKind, address: u16) -> Attempt<(Self::Cell, Place)>;

    fn bio_is_low(&mut self) -> Attempt<bool>;

    fn announce(&mut self, effect: Effect) -> Attempt;

    /// Lets the instruction's time pass. Its accesses fall at the end of that time.
    fn spend(&mut self, work: Work) -> Attempt;

    fn read(&mut self, cell: Self::Cell) -> u16;

    fn write(&mut self, cell: Self::Cell, word: u16);

    /// No interrupt is taken between this instruction and the next (§5.6.9).
    fn shield_next(&mut self);
}
