//! From a design to a board.

use std::sync::Arc;

use c2xx_emu::{Dsp, Net, NetKind, Pin, Simulation, WiringError};
use c2xx_pac::{ClockMode, Model};

use super::io_port::IoPort;
use super::{Bench, Timeline};
use crate::design::Design;
use crate::error::BoardError;
use crate::generic::GenericMcu;
use crate::mcu::Mcu;
use crate::terminal::Terminal;

/// Building.
impl Bench {
    /// Builds a board around a chip that is known only at run time. It is just out of reset.
    ///
    /// # Errors
    /// If the chip cannot have that clock, or the design names a net that it lacks, has a name or
    /// an address twice, or joins outputs that fight.
    pub fn build(model: Model, design: &Design) -> Result<Self, BoardError> {
        let simulation = Simulation::new(design.clock(model)?);
        Self::assemble(model, design, Arc::new(Timeline::new(simulation)))
    }

    /// Builds a board on the timeline of `neighbour`, so that the two can be [connected](Self::connect).
    ///
    /// In traces its names begin with `b.`, those of a third board with `c.`, and so on.
    ///
    /// # Errors
    /// As [`build`](Self::build); also if the two differ in CLKOUT1, or this would be the ninth.
    pub fn build_beside(
        neighbour: &Self,
        model: Model,
        design: &Design,
    ) -> Result<Self, BoardError> {
        let (asked, needed) = (design.clock(model)?, neighbour.clock());
        if asked != needed {
            return Err(BoardError::ClockMismatch { asked, needed });
        }
        Self::assemble(model, design, neighbour.timeline.clone())
    }

    /// Puts the instruments around a generic microcontroller, whose nets are there already.
    pub(crate) fn around_generic(mcu: GenericMcu) -> Result<Self, WiringError> {
        let timeline = Arc::new(Timeline::new(mcu.simulation().clone()));
        let design = Design::oscillator(mcu.simulation().clock(), ClockMode::Times1);
        let (mcu, (fittings, plugged)) = (Mcu::Generic(mcu), Default::default());
        let terminal = Some(Terminal::attach(&mcu)?);
        let bench = Self { mcu, design, terminal, fittings, plugged, timeline };
        bench.report_wiring();
        Ok(bench)
    }

    fn assemble(
        model: Model,
        design: &Design,
        timeline: Arc<Timeline>,
    ) -> Result<Self, BoardError> {
        let wired = timeline.simulation.attempt(|| Self::wire(model, design, timeline.clone()));
        let bench = wired.map_err(|fight| BoardError::Contention { message: fight.message })??;
        bench.report_wiring();
        Ok(bench)
    }

    fn wire(model: Model, design: &Design, timeline: Arc<Timeline>) -> Result<Self, BoardError> {
        let simulation = &timeline.simulation;
        let dsp = simulation.add_model(model)?;
        design.memory.iter().for_each(|regions| dsp.set_memory(regions.iter().cloned()));
        design.straps.iter().for_each(|&straps| dsp.set_straps(straps));
        for name in &design.nets {
            dsp.add_net(name.clone(), NetKind::Pin)?;
        }
        for port in &design.ports {
            let part = IoPort::new(port.kind, port.address, port.nets.len())?;
            let mut nets = vec![dsp.pin(Pin::Rs)?];
            for name in &port.nets {
                nets.push(dsp.add_net(name.clone(), NetKind::Pin)?);
            }
            dsp.attach(part, &nets)?;
        }
        for (one, other) in &design.links {
            simulation.join(find(&dsp, one)?, find(&dsp, other)?)?;
        }
        for (name, bias) in &design.biases {
            simulation.bias(find(&dsp, name)?, *bias);
        }
        for (name, kind) in &design.kinds {
            simulation.set_net_kind(find(&dsp, name)?, *kind);
        }
        for led in &design.leds {
            find(&dsp, &led.net)?;
        }
        let mcu = Mcu::C2xx(dsp);
        let terminal = design.has_terminal.then(|| Terminal::attach(&mcu)).transpose()?;
        simulation.start();
        let (fittings, plugged) = Default::default();
        Ok(Self { mcu, design: design.clone(), terminal, fittings, plugged, timeline })
    }
}

/// Where the name is that of a pin which this chip lacks, the error says so.
fn find(dsp: &Dsp, name: &str) -> Result<Net, WiringError> {
    dsp.net(name).or_else(|error| {
        Pin::ALL.iter().find(|pin| pin.name() == name).map_or(Err(error), |&pin| dsp.pin(pin))
    })
}
