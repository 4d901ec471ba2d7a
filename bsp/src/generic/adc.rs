//! The analogue-to-digital converter. Nets carry only logic levels, so it keeps their voltages itself.

use std::collections::HashMap;

use c2xx_emu::part::Part;
use c2xx_emu::{Cycle, Net, Plain, Problem};

use super::controller::Controller;
use super::cpu::{Cost, Manner, Turn};
use super::summary::{Notation, Summary};
use super::transaction::Transaction;

const REFERENCE_VOLTS: f32 = 3.3;
const STEPS: f32 = 4096.0;

#[derive(Default)]
pub(super) struct Converter {
    pub(super) volts: HashMap<Net, f32>,
}

impl Part for Converter {
    fn name(&self) -> &str {
        "adc"
    }

    fn leads(&self) -> &[&'static str] {
        &["RS"]
    }
}

/// An input of an ideal 12-bit converter, whose reference is 3.3 V.
#[derive(Debug)]
pub struct AnalogInput {
    pub(super) converter: Controller<Converter>,
    pub(super) net: Net,
    pub(super) name: String,
}

impl AnalogInput {
    /// Converts the voltage that the test [has set](super::GenericBoard::set_volts) to the nearest of 0 to
    /// 4,095. That takes as long as it does to start a bus transfer.
    ///
    /// If the test has set none, it is a [floating input](Problem::FloatingInput).
    #[track_caller]
    pub fn read(&mut self) -> u16 {
        let (converter, manner) = (&self.converter, Manner::blocking());
        let volts = converter.begin(manner, Cost::Bus, |converter, cx| {
            converter.volts.get(&self.net).copied().unwrap_or_else(|| {
                let name = Plain(&self.name);
                let message = format_args!("{name} has no voltage; give it one with `set_volts`");
                cx.report(Problem::FloatingInput, message);
                0.0
            })
        });
        let code = (volts / REFERENCE_VOLTS * STEPS).round().clamp(0.0, STEPS - 1.0) as u16;

        let summary = Summary::new(Some(self.name.clone()), Notation::Text);
        Transaction::new(converter, manner, summary).trace(Some(&format!("read {code}")));

        let mut call = converter.mcu.enter(manner);
        let turn = Turn::Status { of: converter.id(), value: code };
        call.note_turn(
            turn,
            Cycle::NEVER,
            &format_args!("{}, which stays at {code}", Plain(&self.name)),
        );
        call.end();
        code
    }
}
