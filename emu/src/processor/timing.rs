//! The cycle tables of SPRU127B §7.3.

use crate::memory_map::{Place, WaitStates};

/// Instructions that share a cycle table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// One word and no operand in memory.
    Simple,
    /// Two words and no operand in memory, or a transfer that is not taken.
    TwoWords,
    /// A short constant for an addressing register.
    ShortPointer,
    /// A one-word transfer.
    ShortJump,
    /// A two-word or conditional transfer that is taken.
    Jump,
    Read,
    /// A read for an addressing or status register.
    ReadPointer,
    Write,
    WriteConstant,
    /// A read, and a write to the next address.
    Move,
    Block,
    TableRead,
    TableWrite,
    Mac,
    Macd,
    In,
    Out,
}

impl Class {
    pub(super) const COUNT: usize = Self::Out as usize + 1;
}

/// What picks a cell of the cycle tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Work {
    pub(super) class: Class,
    /// The source of a move, or the coefficient of a `MAC`.
    pub(super) source: Place,
    /// The other operand, or the only one.
    pub(super) operand: Place,
}

impl Work {
    #[inline]
    pub(super) const fn of(class: Class) -> Self {
        Self::on(class, Place::Daram)
    }

    #[inline]
    pub(super) const fn on(class: Class, operand: Place) -> Self {
        Self { class, source: Place::Daram, operand }
    }

    /// The cost of each pass, when the instruction lies at `code`.
    pub(super) fn cost(self, code: Place, waits: WaitStates) -> Cost {
        let Formula { once, setup, each } = self.formula(code, waits);
        // The guide's formulas assume a full pipeline, and can undercut a single pass for n = 2.
        let twice = once.max(setup + 2 * each);
        Cost([once, twice - once, setup + 3 * each - twice, each].map(|cycles| cycles as u8))
    }

    /// Each wait-state term is zero for memory on the chip, which lets one line stand for several
    /// of the guide's rows and columns.
    fn formula(self, code: Place, waits: WaitStates) -> Formula {
        let Self { class, source, operand } = self;
        let [p, s, d] = [code, source, operand].map(|place| i32::from(waits.of(place)));
        // One if the external bus must be turned round between fetching and the operand.
        let turn = i32::from(code.is_external());
        // One if two accesses compete for one block of SARAM.
        let clash = i32::from(operand.competes_with(code));
        let shared = i32::from(operand.competes_with(source));
        let (external, saram) = (operand.is_external(), operand.is_saram());
        let formula = |once, setup, each| Formula { once, setup, each };
        let unrepeated = |once| formula(once, 0, once);
        let like = |class| Self { class, ..self }.formula(code, waits);

        match class {
            Class::Simple => formula(1 + p, p, 1),
            Class::TwoWords => unrepeated(2 + 2 * p),
            Class::ShortPointer => unrepeated(2 + p),
            Class::ShortJump => unrepeated(4 + 3 * p),
            Class::Jump => unrepeated(4 + 4 * p),

            Class::Read if external => formula(1 + d + turn + p, turn + p, 1 + d),
            Class::Read => formula(1 + clash + p, clash + p, 1),
            Class::ReadPointer => {
                let read = like(Class::Read);
                formula(read.once + 1, read.setup, read.each + 1)
            }

            Class::Write if external => formula(2 + d + 2 * turn + p, 2 * turn + p, 2 + d),
            Class::Write => formula(1 + clash + p, 2 * clash + p, 1),
            Class::WriteConstant => unrepeated(like(Class::Write).once + 1 + p),

            Class::Move if external => {
                formula(2 + 2 * d + 3 * turn + p, 3 * turn + p - 2, 4 + 2 * d)
            }
            Class::Move if saram => formula(1 + 2 * clash + p, 3 * clash + p - 2, 2),
            Class::Move => like(Class::Simple),

            Class::Block | Class::TableRead | Class::TableWrite => {
                let fetch = if class == Class::Block { 2 * p } else { p };
                let stall = if class == Class::TableWrite { 1 } else { 2 };
                let outward = 4 + s + d + stall * turn + fetch;
                let inward = 3 + s + clash + fetch;
                match (source.is_external(), external) {
                    (true, true) => formula(outward, stall * turn + fetch, 4 + s + d),
                    (false, true) if class == Class::Block => formula(outward, 2 + fetch, 2 + d),
                    (false, true) => formula(outward, 2 + stall * turn + fetch, 2 + d),
                    _ => formula(inward, 2 - 2 * shared + stall * clash + fetch, 1 + shared + s),
                }
            }

            Class::Macd if saram => {
                formula(3 + s + shared + shared * clash + 2 * p, 2 * clash + 2 * p, 2 + s + shared)
            }
            Class::Mac | Class::Macd => {
                let each = 1 + s + d + shared + i32::from(external && source.is_external());
                formula(2 + 2 * p + each, 2 + 2 * p, each)
            }

            Class::In if external => {
                formula(3 + s + d + 3 * turn + 2 * p, 3 * turn + 2 * p - 1, 4 + s + d)
            }
            Class::In => formula(2 + s + clash + turn + 2 * p, 2 * clash + turn + 2 * p, 2 + s),

            Class::Out if source.is_external() => {
                formula(3 + s + d + 3 * turn + 2 * p, 3 * turn + 2 * p - 2, 5 + s + d)
            }
            Class::Out => {
                let clash = i32::from(source.competes_with(code));
                formula(3 + d + clash + 2 * turn + 2 * p, clash + 3 * turn + 2 * p, 3 + d)
            }
        }
    }
}

/// A single pass takes `once` cycles, and n repeated passes `setup + n * each`.
struct Formula {
    once: i32,
    setup: i32,
    each: i32,
}

/// The cycles that the first, second, third and every later pass add.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Cost([u8; 4]);

impl Cost {
    /// Every pass from this one on costs the same.
    pub(super) const STEADY_FROM: u16 = 3;
    /// No instruction is free.
    pub(super) const UNKNOWN: Self = Self([0; 4]);

    #[inline]
    pub(super) const fn is_known(&self) -> bool {
        self.0[0] != 0
    }

    /// `pass` counts from 0.
    #[inline]
    pub(super) fn of_pass(&self, pass: u16) -> u8 {
        self.0[usize::from(pass.min(Self::STEADY_FROM))]
    }
}
