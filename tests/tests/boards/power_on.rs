//! A new chip is held in reset until it is wired.

use c2xx_bsp::emu::{Simulation, TypedDsp};
use c2xx_bsp::pac::{Address, Bus, C203, Register};
use c2xx_bsp::prelude::*;

const IFR: Address = Address::Data(0x0006);
const INT1: u16 = 0x0001;

fn new_chip(simulation: &Simulation) -> TypedDsp<C203> {
    simulation.add_chip().unwrap()
}

fn pull_down_int1(chip: &TypedDsp<C203>) {
    chip.simulation().bias(chip.pin(Pin::Int1).unwrap(), Drive::PullDown);
}

fn has_seen_an_edge(chip: &TypedDsp<C203>) -> bool {
    chip.simulation().run_for(Cycles(10));
    chip.bus().read(IFR) & INT1 != 0
}

#[test]
fn wiring_makes_no_edge() {
    let chip = new_chip(&Simulation::new(Hertz::MHz(20)));
    // Looking does not end the wiring.
    assert_eq!(chip.peek(Register::Sspcr).map(|value| value & 0x0030), Some(0x0030));
    pull_down_int1(&chip);
    assert!(!has_seen_an_edge(&chip));
}

#[test]
fn the_same_change_is_an_edge_once_the_chip_has_started() {
    let chip = new_chip(&Simulation::new(Hertz::MHz(20)));
    chip.simulation().start();
    pull_down_int1(&chip);
    assert!(has_seen_an_edge(&chip));

    let board = C203Board::new();
    board.bias(Pin::Int1, Drive::PullDown);
    board.run_for(Cycles(10));
    assert_eq!(board.bus().read(IFR) & INT1, INT1);
}

#[test]
fn a_stimulus_in_cycle_0_is_an_edge() {
    let chip = new_chip(&Simulation::new(Hertz::MHz(20)));
    chip.simulation().force(chip.pin(Pin::Int1).unwrap(), Some(false));
    assert!(has_seen_an_edge(&chip));
}

#[test]
fn a_later_chip_starts_when_the_first_one_runs() {
    let simulation = Simulation::new(Hertz::MHz(20));
    let first = new_chip(&simulation).bus();
    first.spin(Cycles(100));
    let second = new_chip(&simulation);
    pull_down_int1(&second);

    first.spin(Cycles(50));
    assert_eq!(second.peek(Register::Tim), Some(0xFFFF - 50));
    assert!(!has_seen_an_edge(&second));
}
