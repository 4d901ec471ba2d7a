//! The CPU's share of a snapshot.

use super::core::Core;
use super::{Phase, Processor};
use crate::chip::SavedValues;

impl Processor {
    pub(crate) fn save(&self, values: &mut SavedValues) {
        let (core, registers) = (&self.core, &self.core.registers);
        let halves = |word: u32| [(word >> 16) as u16, word as u16];
        values.put("ACC", halves(registers.acc));
        values.put("PREG", halves(registers.preg));
        values.put("TREG", [registers.treg]);
        values.put("PC", [registers.pc]);
        values.put("AR", registers.ar);
        values.put("ST", [registers.st0(), registers.st1()]);
        values.put("STACK", registers.stack);
        values.put("RPTC", [registers.rptc]);
        values.put("cpu.pass", [core.pass]);
        values.put("cpu.repeating", core.words.into_iter().filter(|_| core.pass > 0));
        values.put("cpu.greg", [self.layout.greg.into()].into_iter().filter(|_| self.greg_lags));
        values.put_flag("cpu.shielded", core.shielded == core.instructions);
        values.put_flag("cpu.idle", self.phase == Phase::Idle);
    }

    pub(crate) fn restore(&mut self, values: &SavedValues, instructions: u64) {
        let mut core = Core::counting_from(instructions);
        let registers = &mut core.registers;
        let whole = |[high, low]: [u16; 2]| u32::from(high) << 16 | u32::from(low);
        (registers.acc, registers.preg) = (whole(values.array("ACC")), whole(values.array("PREG")));
        (registers.treg, registers.pc) = (values.word("TREG"), values.word("PC"));
        (registers.ar, registers.stack) = (values.array("AR"), values.array("STACK"));
        let [st0, st1] = values.array("ST");
        registers.set_st0(st0);
        registers.set_st1(st1);
        registers.rptc = values.word("RPTC");
        (core.pass, core.words) = (values.word("cpu.pass"), values.array("cpu.repeating"));
        if values.flag("cpu.shielded") {
            core.shielded = instructions;
        }
        self.core = core;
        self.greg_lags = !values.list("cpu.greg").is_empty();
        self.phase = if values.flag("cpu.idle") { Phase::Idle } else { Phase::Boundary };
        (self.is_starting, self.debugger.stopped_at) = (false, None);
    }
}
