//! The same scenario and firmware on the emulator.

use std::sync::{Arc, Mutex};

use c2xx_bsp::emu::part::{Alarm, Context, Lead, Part};
use c2xx_bsp::emu::{Dsp, Policy, Simulation, Watch};
use c2xx_bsp::pac::{Bus, C203, C204, C209, Chip, F206, Interrupt, Model, Register};
use c2xx_bsp::{Cycles, Drive, Problem, Trace};

use crate::scenario::Scenario;
use crate::step::{Observation, Seen, Step};
use crate::stimulus::{CLOCK, Motion};

const PIN: Lead = Lead::new(0);

/// Plays a track's motions, the next of which is last.
struct Player(Vec<(u64, Motion)>);

impl Part for Player {
    fn name(&self) -> &str {
        "player"
    }

    fn leads(&self) -> &[&'static str] {
        &["OUT"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.on_alarm(cx, Alarm::new(0));
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        match self.0.pop().unwrap().1 {
            Motion::Hold(drive) => cx.drive(PIN, drive),
            Motion::Send(bits, rate) => cx.send(PIN, bits, cx.period(rate).unwrap()),
            Motion::Oscillate(rate) => cx.oscillate(PIN, cx.period(rate).unwrap()),
        }
        if let Some(&(next, _)) = self.0.last() {
            cx.set_alarm(alarm, Cycles(next - cx.now().0));
        }
    }
}

struct Listener;

impl Part for Listener {
    fn name(&self) -> &str {
        "listener"
    }

    fn leads(&self) -> &[&'static str] {
        &["IN"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.watch(PIN, Watch::Both);
    }
}

fn build(scenario: &Scenario) -> Dsp {
    let simulation = Simulation::new(CLOCK);
    Problem::ALL.iter().for_each(|&problem| simulation.set_policy(problem, Policy::Allow));
    let dsp = simulation.add_model(scenario.model).unwrap();
    dsp.set_ssp_requests(scenario.requests);
    let net = |pin| dsp.pin(pin).unwrap();
    for &(from, to) in &scenario.joins {
        simulation.join(net(from), net(to)).unwrap();
    }
    for &pin in &scenario.pulled_down {
        simulation.bias(net(pin), Drive::PullDown);
    }
    for track in &scenario.tracks {
        let player = Player(track.motions.iter().rev().copied().collect());
        dsp.attach(player, &[net(track.pin)]).unwrap();
    }
    for &pin in &scenario.watched {
        dsp.attach(Listener, &[net(pin)]).unwrap();
    }
    dsp
}

/// Takes the steps that the twin took, and stops at the first that goes differently.
pub(crate) fn replay(scenario: &Scenario, expected: &[Observation]) -> (Vec<Observation>, Trace) {
    let dsp = build(scenario);
    let log = match scenario.model {
        Model::C203 => replay_on::<C203>(&dsp, expected),
        Model::C204 => replay_on::<C204>(&dsp, expected),
        Model::F206 => replay_on::<F206>(&dsp, expected),
        _ => replay_on::<C209>(&dsp, expected),
    };
    dsp.simulation().finish();
    (log, dsp.simulation().trace())
}

fn replay_on<C: Chip>(dsp: &Dsp, expected: &[Observation]) -> Vec<Observation> {
    let bus = dsp.bus_as::<C>().unwrap();
    let address = |register| C::VARIANT.address_of(register).unwrap();
    let log = Arc::new(Mutex::new(Vec::new()));
    let record = {
        let (log, simulation) = (log.clone(), dsp.simulation().clone());
        move |seen| log.lock().unwrap().push(Observation { at: simulation.now().0, seen })
    };
    let set_handlers = || {
        for &interrupt in C::VARIANT.interrupts.iter().chain(&[Interrupt::Nmi]) {
            let (handlers_bus, record) = (bus.clone(), record.clone());
            bus.set_handler(interrupt, move || {
                record(Seen::Handler(interrupt, handlers_bus.read(address(Register::Ifr))));
            });
        }
    };

    set_handlers();
    for observation in expected {
        let Seen::Step(step, _) = observation.seen else { continue };
        let mut value = None;
        match step {
            Step::Read(register) => value = Some(bus.read(address(register))),
            Step::Write(register, value) => bus.write(address(register), value),
            Step::Wait(register, condition, reads) => {
                value = bus.wait_at_most(address(register), condition, reads)
            }
            Step::Spin(cycles) => bus.spin(Cycles(cycles)),
            Step::EnableInterrupts => bus.enable_interrupts(),
            Step::DisableInterrupts => _ = bus.disable_interrupts(),
            Step::Idle => bus.idle(),
            Step::Reset => {
                dsp.reset();
                set_handlers();
            }
        }
        record(Seen::Step(step, value));
        if log.lock().unwrap().last() != Some(observation) {
            break;
        }
    }
    std::mem::take(&mut log.lock().unwrap())
}
