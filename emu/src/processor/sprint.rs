//! The fast way to run: instructions that touch nothing but plain memory.
//!
//! A sprint never sees the rest of the simulation. It ends at its deadline, or before the first
//! instruction that needs more than the [`Shortcuts`] know; [`Step`](super::step) runs that one.
//!
//! [`execute`] is compiled once for each [kind](super::kind), so that each copy does only what its opcode needs.

use c2xx_isa::Form;

use super::core::Core;
use super::datapath::{AccessKind, Attempt, Datapath, Deferred, Effect};
use super::execute::execute;
use super::filter::Taps;
use super::kind::by_kind;
use super::shortcuts::Shortcuts;
use super::timing::{Cost, Work};
use crate::memory_map::{CellIndex, Cells, Place};

/// What a sprint has done.
pub(super) struct Sprint {
    pub(super) cycles: u64,
    /// It has come to an instruction that only a step can run.
    pub(super) is_blocked: bool,
}

/// Runs instructions that start within `budget` cycles. It may stop early, and always does after
/// an `RPT` and after what that repeats.
#[inline]
pub(super) fn sprint(
    core: &mut Core,
    shortcuts: &Shortcuts,
    cells: &mut Cells,
    budget: u64,
) -> Sprint {
    let budget = budget.min(i32::MAX as u64) as i64;
    let (left, is_blocked) = if core.is_repeating() {
        let left =
            by_kind!(shortcuts.kind(core.registers.pc), repeated(core, shortcuts, cells, budget));
        (left, left == budget)
    } else {
        let left = straight(core, shortcuts, cells, budget);
        (left, left > 0 && !core.is_repeating())
    };
    Sprint { cycles: (budget - left) as u64, is_blocked }
}

/// What changes with every instruction, apart from the core so that it can live in host registers.
struct Counters {
    pc: u16,
    instructions: u64,
    left: i64,
}

/// Returns what is left of the budget.
#[inline(never)]
fn straight(core: &mut Core, shortcuts: &Shortcuts, cells: &mut Cells, left: i64) -> i64 {
    let mut counters = Counters { pc: core.registers.pc, instructions: core.instructions, left };
    while counters.left > 0
        && by_kind!(shortcuts.kind(counters.pc), once(core, shortcuts, cells, &mut counters))
    {}
    (core.registers.pc, core.instructions) = (counters.pc, counters.instructions);
    counters.left
}

/// Returns whether the sprint can go on.
#[cfg_attr(optimised, inline(always))]
fn once<const KIND: u8>(
    core: &mut Core,
    shortcuts: &Shortcuts,
    cells: &mut Cells,
    counters: &mut Counters,
) -> bool {
    let Some((form, mode)) = shortcuts.kind(counters.pc).parts::<KIND>() else { return false };
    let ([word, second], code) = shortcuts.instruction(counters.pc);
    let mut path =
        Path { shortcuts, cells, code, second, left: counters.left, pass: 0, shields: false };
    let Ok(next) = execute(&mut core.registers, &mut path, form, mode.narrow(word), counters.pc)
    else {
        std::hint::cold_path();
        return false;
    };
    let instructions = core.record(counters.instructions, counters.pc, path.shields);
    *counters = Counters { pc: next, instructions, left: path.left };
    !matches!(form, Form::Rpt | Form::RptShort)
}

/// Returns what is left of the budget.
#[inline(never)]
fn repeated<const KIND: u8>(
    core: &mut Core,
    shortcuts: &Shortcuts,
    cells: &mut Cells,
    left: i64,
) -> i64 {
    let pc = core.registers.pc;
    let parts = shortcuts.kind(pc).parts::<KIND>();
    let Some((form, mode)) = parts.filter(|(form, _)| form.is_repeatable()) else { return left };
    let (words @ [word, second], code) = shortcuts.instruction(pc);
    // A repeat that has overwritten itself goes on with the words that it fetched.
    if core.pass > 0 && core.words != words {
        return left;
    }
    core.words = words;
    let mut path = Path { shortcuts, cells, code, second, left, pass: core.pass, shields: false };
    while path.left > 0
        && let Ok(next) = execute(&mut core.registers, &mut path, form, mode.narrow(word), pc)
    {
        if !core.registers.count_down() {
            core.finish(next, path.shields);
            return path.left;
        }
        path.pass = path.pass.wrapping_add(1);
        if matches!(form, Form::Mac | Form::Macd)
            && path.left > 0
            && path.pass >= Cost::STEADY_FROM
            && let Some(taps) = Taps::plan(
                form,
                (words, code),
                &mut core.registers,
                shortcuts,
                path.pass,
                path.left,
            )
        {
            taps.run(&mut core.registers, path.cells);
            path.pass = path.pass.wrapping_add(taps.count);
            path.left -= i64::from(taps.count) * i64::from(taps.cycles_each);
        }
    }
    core.pass = path.pass;
    path.left
}

struct Path<'a> {
    shortcuts: &'a Shortcuts,
    cells: &'a mut Cells,
    code: usize,
    second: u16,
    left: i64,
    pass: u16,
    shields: bool,
}

impl Datapath for Path<'_> {
    type Cell = CellIndex;

    #[inline]
    fn second_word(&self) -> u16 {
        self.second
    }

    #[inline]
    fn pass(&self) -> u16 {
        self.pass
    }

    #[inline]
    fn locate(&mut self, access: AccessKind, address: u16) -> Attempt<(CellIndex, Place)> {
        self.shortcuts.locate(access, address).ok_or(Deferred)
    }

    #[inline]
    fn bio_is_low(&mut self) -> Attempt<bool> {
        Err(Deferred)
    }

    #[inline]
    fn announce(&mut self, _effect: Effect) -> Attempt {
        Err(Deferred)
    }

    #[inline]
    fn spend(&mut self, work: Work) -> Attempt {
        let cost = self.shortcuts.cost(self.code, work);
        if !cost.is_known() {
            return Err(Deferred);
        }
        self.left -= i64::from(cost.of_pass(self.pass));
        Ok(())
    }

    #[inline]
    fn read(&mut self, cell: CellIndex) -> u16 {
        self.cells[cell]
    }

    #[inline]
    fn write(&mut self, cell: CellIndex, word: u16) {
        self.cells[cell] = word;
    }

    #[inline]
    fn shield_next(&mut self) {
        self.shields = true;
    }
}
