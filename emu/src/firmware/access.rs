//! Firmware's reads and writes, which take the time of the chip's instructions.

use c2xx_pac::{Address, Cycles, IN_TIME, OUT_TIME, Pin, Register, Space};
use c2xx_sim::internal::Payload;
use c2xx_sim::part::BusCycle;
use c2xx_sim::{Cycle, Problem};

use super::master::BusMaster;
use crate::memory_map::{Place, Responder, WaitStates};
use crate::node::{Node, Reading, Route};

/// A load or a store in data space.
const MOVE_TIME: Cycles = Cycles(1);

/// A read, worked out once for however often it is repeated.
#[derive(Clone, Copy)]
pub(super) struct PlannedRead {
    pub(super) address: Address,
    /// The bits that the reader is known to care about.
    wanted: u16,
    /// Without wait states.
    cost: Cycles,
    register_without_wait: Option<Register>,
}

impl PlannedRead {
    fn cycle(&self) -> BusCycle {
        BusCycle::of(self.address, false, self.wanted)
    }
}

/// What repeating a read would bring.
pub(super) struct Forecast {
    /// The time of each.
    pub(super) each: Cycles,
    /// The first cycle in which one could differ from the last: in what it gives, in what it does
    /// or in how long it takes.
    pub(super) change: Cycle,
}

/// The register at `address`, if there is one and nothing can hold up an access to it.
#[inline]
fn register_without_wait(node: &Node, address: Address) -> Option<Register> {
    match address {
        Address::Io(_) if node.chip.variant.registers_need_ready => None,
        _ => node.chip.variant.register_at(address),
    }
}

#[inline]
fn access_cost(node: &Node, address: Address, port_time: Cycles) -> Cycles {
    (if let Address::Io(_) = address { port_time } else { MOVE_TIME }) + node.program.overhead
}

impl BusMaster<'_> {
    #[inline]
    pub(super) fn plan_read(&self, address: Address, wanted: u16) -> PlannedRead {
        let node = self.node();
        let cost = access_cost(node, address, IN_TIME);
        PlannedRead {
            address,
            wanted,
            cost,
            register_without_wait: register_without_wait(node, address),
        }
    }

    /// The word is read in the instruction's last cycle.
    #[inline(always)]
    pub(super) fn read(&mut self, read: &PlannedRead) -> Reading {
        let Some(register) = read.register_without_wait else {
            return self.reborrow().read_routed(*read);
        };
        self.pass(read.cost);
        let (node, circuit) = self.split();
        if node.is_cut_off() {
            return Reading::default();
        }
        let reading = node.chip.traced_read((read.address, register), read.wanted, circuit);
        self.emulator.world.settle();
        reading
    }

    fn read_routed(&mut self, read: PlannedRead) -> Reading {
        let Some(route) = self.reach(read.cycle(), read.cost) else { return Reading::default() };
        let world = &mut self.emulator.world;
        route.check(world, None);
        let reading = route.traced_read(world);
        world.settle();
        reading
    }

    #[inline(always)]
    pub(super) fn write(&mut self, address: Address, value: u16) {
        let (node, chip) = (self.node(), self.chip);
        let cost = access_cost(node, address, OUT_TIME);
        if let Some(register) = register_without_wait(node, address) {
            self.pass(cost);
            let (node, circuit) = self.split();
            if !node.is_cut_off() {
                circuit.trace.push(circuit.now, Payload::Write { chip, address, value });
                node.chip.write(register, value, circuit);
            }
        } else {
            self.reborrow().write_routed(address, value, cost);
        }
        self.emulator.world.budget.last_progress = self.emulator.world.circuit.now;
        self.emulator.world.budget.note_progress();
        self.emulator.world.settle();
    }

    fn write_routed(&mut self, address: Address, value: u16, cost: Cycles) {
        if let Some(route) = self.reach(BusCycle::of(address, true, 0), cost) {
            route.traced_write(&mut self.emulator.world, value);
            route.check(&mut self.emulator.world, None);
        }
    }

    /// Runs an access up to its last cycle, and says who answers it; `None` if a reset has cut it off.
    #[inline(always)]
    fn reach(&mut self, cycle: BusCycle, cycles: Cycles) -> Option<Route> {
        let (target, place) = self.node().locate(cycle);
        let route = Route { chip: self.chip, target, cycle };
        if place.is_external() {
            self.run_external_cycle(&route, place, cycles);
        } else {
            self.pass(cycles);
            if let Responder::Register(_) = target {
                self.wait_for_ready();
            }
        }
        if self.node().is_cut_off() { None } else { Some(route) }
    }

    #[inline(always)]
    fn run_external_cycle(&mut self, route: &Route, place: Place, cycles: Cycles) {
        let (wait_states, BusCycle { space, is_write, .. }) =
            (self.wait_states(place), route.cycle);
        // An external write lasts two cycles (§8.5), which the time of OUT already allows for.
        let slow_write = Cycles((is_write && matches!(space, Space::Data)) as u64);
        route.select(&mut self.emulator.world);
        self.pass(cycles + slow_write + wait_states);
        if self.wait_for_ready() && wait_states == Cycles::ZERO {
            let message = format_args!(
                "READY stretches an access to {space} space, which has no wait state; a real chip may see it too late"
            );
            self.report(Problem::Caution, message);
        }
    }

    #[inline]
    fn wait_states(&self, place: Place) -> Cycles {
        Cycles(WaitStates::of_chip(&self.node().chip).of(place).into())
    }

    /// Waits for READY, and for the end of a hold. Returns whether there was a wait.
    #[inline(always)]
    fn wait_for_ready(&mut self) -> bool {
        let mut has_waited = false;
        while let (chip, world) = (&self.node().chip, &self.emulator.world)
            && !chip.bus_is_ready(&world.circuit)
            && !chip.is_in_reset()
        {
            let ready = chip.pinout[Pin::Ready];
            let next = self.emulator.soonest().min(world.circuit.next_edge(ready));
            if next == Cycle::NEVER || next > world.budget.deadline() {
                let pin = if world.circuit.is_high(ready) { "HOLD" } else { "READY" };
                let message = format_args!("an access waits for {pin}, which stays low");
                self.report(Problem::Hang, message);
                break;
            }
            has_waited |= next > world.circuit.now;
            self.emulator.advance_to(next);
        }
        has_waited
    }

    #[inline]
    pub(super) fn forecast(&mut self, read: &PlannedRead) -> Forecast {
        let (wait_states, silent_change) = match read.register_without_wait {
            Some(register) => {
                let (chip, circuit) = (&self.node().chip, &self.emulator.world.circuit);
                (Cycles::ZERO, chip.next_silent_change(register, read.wanted, circuit))
            }
            None => self.reborrow().routed_outlook(read.cycle()),
        };
        let change = silent_change.min(self.emulator.soonest());
        Forecast { each: read.cost + wait_states, change }
    }

    /// The wait states of `cycle`, and when it could differ without an event to say so.
    fn routed_outlook(&self, cycle: BusCycle) -> (Cycles, Cycle) {
        let (node, world) = (self.node(), &self.emulator.world);
        let ((target, place), circuit) = (node.locate(cycle), &world.circuit);
        let silent_change = match target {
            Responder::Register(register) => {
                node.chip.next_silent_change(register, cycle.wanted, circuit)
            }
            Responder::Ram(_) | Responder::Rom(_) => Cycle::NEVER,
            Responder::Part(part, space) if node.external.is_passive(cycle.seen_in(space)) => {
                world.parts.next_edge(part, circuit)
            }
            _ => circuit.now.next(),
        };
        let ready = circuit.next_edge(node.chip.pinout[Pin::Ready]);
        (self.wait_states(place), silent_change.min(ready))
    }
}
