//! A reset stops a real program where it stands. One on the host has to be unwound.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use c2xx_sim::internal::{ChipId, Locking};
use c2xx_sim::{Cycle, Problem};

use crate::dsp::Dsp;
use crate::emulator::Locked;
use crate::node::OnReset;

/// The payload that unwinds firmware.
struct CutOff(ChipId);

/// If `chip` has been reset, drops its firmware's statics, and unwinds that firmware if it is to be cut off.
pub(super) fn forget_if_reset(emulator: &mut Locked<'_>, chip: ChipId) {
    let (node, _) = emulator.world.chip(chip);
    if !node.has_stale_statics() {
        return;
    }
    let lost = node.program.forget(node.chip.resets);
    emulator.unlocked(|| drop(lost));

    let on_reset = &mut emulator.world.chip(chip).0.program.on_reset;
    if *on_reset == OnReset::IsCutOff && !std::thread::panicking() {
        *on_reset = OnReset::IsUnwinding;
        resume_unwind(Box::new(CutOff(chip)));
    }
}

impl Dsp {
    /// Runs `firmware` until it returns or the chip is reset. A reset cuts it off in the call under
    /// way; time then passes until the chip can run again, and the result is `None`.
    ///
    /// The destructors of its variables still run, but the chip ignores them.
    #[track_caller]
    pub fn until_reset<R>(&self, firmware: impl FnOnce() -> R) -> Option<R> {
        let set = |emulator: &mut Locked<'_>, on_reset| {
            std::mem::replace(&mut emulator.world.chip(self.id).0.program.on_reset, on_reset)
        };
        let outer = set(&mut self.ready(), OnReset::IsCutOff);
        let outcome = catch_unwind(AssertUnwindSafe(firmware));
        set(&mut self.simulation.lock(), outer);
        match outcome {
            Ok(result) => Some(result),
            Err(payload) if payload.downcast_ref().is_some_and(|&CutOff(chip)| chip == self.id) => {
                // A destructor may have waited in vain for a chip that ignored it.
                self.simulation.lock().world.circuit.diagnostics.fatal = None;
                drop(self.ready());
                None
            }
            Err(payload) => resume_unwind(payload),
        }
    }

    /// Locks the simulation once any reset is over, and the firmware from before it is forgotten.
    #[track_caller]
    fn ready(&self) -> Locked<'_> {
        let mut emulator = self.simulation.lock();
        self.begin(&mut emulator);
        forget_if_reset(&mut emulator, self.id);
        emulator.fail_if_due();
        emulator
    }

    /// Lets time pass until the chip is out of reset.
    #[cold]
    #[track_caller]
    pub(super) fn wait_out_reset(&self, emulator: &mut Locked<'_>) {
        let mut master = self.master(emulator);
        while master.node().chip.is_in_reset() {
            let soonest = master.emulator.soonest();
            if soonest == Cycle::NEVER || master.emulator.world.is_over_budget() {
                let message = format_args!("firmware runs while the chip is held in reset");
                master.report(Problem::Hang, message);
                break;
            }
            master.emulator.step_toward(soonest);
        }
        forget_if_reset(emulator, self.id);
        // The destructors of its statics may have made calls of their own.
        emulator.world.enter();
    }
}
