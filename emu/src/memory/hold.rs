//! Another master on the external bus (SPRU127B §4.7).

use c2xx_pac::{Cycles, Pin, Space};
use c2xx_sim::Problem;
use c2xx_sim::internal::{Locking, Source};
use c2xx_sim::part::BusCycle;

use crate::dsp::Dsp;
use crate::node::{Route, World};

const ACCESS: Cycles = Cycles(2);

/// A host processor or DMA controller that borrows a chip's external bus through HOLD and HOLDA.
///
/// HOLD is only an interrupt: the chip gives up the bus when its handler executes `IDLE`, or while
/// it is in reset. An access at any other time is a [`Problem::Contention`]. Addresses are those
/// of the board, so the chip's own memory is out of reach. Each access takes two cycles.
#[derive(Debug, Clone)]
pub struct OutsideMaster {
    dsp: Dsp,
}

impl Dsp {
    /// A second master on this chip's external bus. `None` for a C209, which has no HOLD.
    pub fn outside_master(&self) -> Option<OutsideMaster> {
        self.pin(Pin::Holda).is_ok().then(|| OutsideMaster { dsp: self.clone() })
    }
}

impl OutsideMaster {
    /// Holds HOLD low.
    #[track_caller]
    pub fn request(&self) {
        self.force_hold(Some(false));
    }

    /// Lets go of HOLD.
    #[track_caller]
    pub fn release(&self) {
        self.force_hold(None);
    }

    /// Whether HOLDA is low.
    pub fn is_granted(&self) -> bool {
        self.dsp.with_node(|node, _| node.chip.has_granted_bus())
    }

    /// Reads external memory or a part.
    #[track_caller]
    pub fn read(&self, space: Space, address: u16) -> u16 {
        self.access(BusCycle::read(space, address), Route::read)
    }

    /// Writes external memory or a part.
    #[track_caller]
    pub fn write(&self, space: Space, address: u16, word: u16) {
        self.access(BusCycle::write(space, address), |route, world| route.write(world, word));
    }

    #[track_caller]
    fn force_hold(&self, level: Option<bool>) {
        self.dsp.simulation.act(|world| {
            let (node, circuit) = world.chip(self.dsp.id);
            circuit.force(circuit.net_of(node.chip.pinout[Pin::Int1]), level);
        });
    }

    #[track_caller]
    fn access<R>(&self, cycle: BusCycle, finish: impl FnOnce(&Route, &mut World) -> R) -> R {
        let (mut emulator, chip) = (self.dsp.simulation.lock(), self.dsp.id);
        emulator.world.enter();
        let (node, circuit) = emulator.world.chip(chip);
        if !node.chip.has_granted_bus() {
            let BusCycle { space, address, .. } = cycle;
            let message =
                format_args!("an outside master drives {space} {address:04X}h while HOLDA is high");
            circuit.report(Source::BOARD, Problem::Contention, message);
        }
        let route = Route { chip, target: node.locate_outside(cycle), cycle };
        let end = circuit.now + ACCESS;
        route.select(&mut emulator.world);
        emulator.advance_to(end);

        let world = &mut emulator.world;
        route.check(world, None);
        let result = finish(&route, world);
        world.settle();
        emulator.fail_if_due();
        result
    }
}
