//! The inner loop of nearly every C2xx program: a repeated `MAC` or `MACD` that walks through
//! memory. Looking its operands up once instead of on each pass makes it several times faster.

use c2xx_isa::{Form, Indirect, Update};

use super::Registers;
use super::datapath::AccessKind;
use super::registers::is_indirect;
use super::shortcuts::Shortcuts;
use super::timing::{Class, Work};
use crate::memory_map::{CellIndex, Cells};

/// Passes that all cost the same, and whose operands lie in a row.
pub(super) struct Taps {
    pub(super) count: u16,
    pub(super) cycles_each: u8,
    coefficient: CellIndex,
    sample: CellIndex,
    /// 1 or -1.
    step: i16,
    shifts: bool,
}

impl Taps {
    /// The passes from number `pass` on that start within `budget`, leaving out the very last.
    /// `pass` must be one of those that all cost the same.
    pub(super) fn plan(
        form: Form,
        ([word, table], code): ([u16; 2], usize),
        registers: &mut Registers,
        shortcuts: &Shortcuts,
        pass: u16,
        budget: i64,
    ) -> Option<Self> {
        let step = match Indirect::of(word) {
            _ if !is_indirect(word) => return None,
            Indirect { update: Update::Increment, next: None } => 1,
            Indirect { update: Update::Decrement, next: None } => -1,
            _ => return None,
        };
        let (table, address) = (table.wrapping_add(pass), *registers.current_ar());
        let (coefficient, source) = shortcuts.locate(AccessKind::ReadProgram, table)?;
        let (sample, operand) = shortcuts.locate(AccessKind::ReadData, address)?;
        let class = if form == Form::Macd { Class::Macd } else { Class::Mac };
        let cycles_each = shortcuts.cost(code, Work { class, source, operand }).of_pass(pass);

        let affordable = (budget - 1).checked_div(cycles_each.into())? + 1;
        let mut count = i64::from(registers.rptc).min(affordable) as u16;
        count = shortcuts.extent(AccessKind::ReadProgram, table, 1, count);
        count = shortcuts.extent(AccessKind::ReadData, address, step, count);
        let shifts = form == Form::Macd && operand.is_on_chip_ram();
        if shifts {
            let above = address.wrapping_add(1);
            shortcuts
                .locate(AccessKind::WriteData, above)
                .filter(|&found| found == (sample.offset(1), operand))?;
            count = shortcuts.extent(AccessKind::WriteData, above, step, count);
        }
        Some(Self { count, cycles_each, coefficient, sample, step, shifts })
    }

    pub(super) fn run(&self, registers: &mut Registers, cells: &mut Cells) {
        // Only the last pass leaves its mark on the carry and on TREG.
        let early = self.count.saturating_sub(1);
        let done = self.run_together(early, registers, cells).map_or(0, |()| early);
        let mut coefficient = self.coefficient.offset(done);
        let mut at = self.walk(done);
        for _ in done..self.count {
            let sample = cells[at];
            if self.shifts {
                cells[at.offset(1)] = sample;
            }
            registers.multiply_accumulate(sample, cells[coefficient]);
            (coefficient, at) = (coefficient.offset(1), at.step(self.step));
        }
        let ar = registers.current_ar();
        *ar = ar.wrapping_add(self.count.wrapping_mul(self.step as u16));
        registers.rptc -= self.count;
    }

    /// The sample of the pass that comes after so many.
    fn walk(&self, passes: u16) -> CellIndex {
        if self.step > 0 { self.sample.offset(passes) } else { self.sample.back(passes) }
    }

    /// Makes the first `count` passes as one sum and one move. Does nothing if the sum may overflow,
    /// or if a pass would read what another has written.
    fn run_together(&self, count: u16, registers: &mut Registers, cells: &mut Cells) -> Option<()> {
        let ascends = self.step > 0;
        let lowest = if ascends { self.sample } else { self.walk(count.checked_sub(1)?) };
        let (table, line) = (self.coefficient.row(count), lowest.row(count));
        if self.shifts && (ascends || table.start <= line.end && line.start < table.end) {
            return None;
        }
        let (coefficients, samples) = (cells.get(table)?, cells.get(line.clone())?);
        registers.sum_products(samples, coefficients, ascends)?;
        if self.shifts {
            cells.copy_within(line.clone(), line.start + 1);
        }
        Some(())
    }
}
