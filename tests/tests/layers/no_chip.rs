use c2xx_bsp::parts::i2c::I2cTarget;
use c2xx_bsp::parts::{Dht22, Pcf8574};
use c2xx_bsp::sim::part::{Mapping, Part, Space};
use c2xx_bsp::sim::{
    Cycles, Drive, Hertz, Level, Net, NetKind, Simulation, micros, millis, trace::Category,
};
use c2xx_tests::assert_fails;

fn pulled_up(simulation: &Simulation, name: &str) -> Net {
    let net = simulation.add_net(name.to_owned(), NetKind::Pin).unwrap();
    simulation.bias(net, Drive::PullUp);
    net
}

#[test]
fn a_sensor_answers_a_pulse() {
    let simulation = Simulation::new(Hertz::MHz(1));
    let data = pulled_up(&simulation, "DATA");
    let sensor = simulation.attach(Dht22::new().celsius(23.8), &[data]).unwrap();

    simulation.run_for(millis(1));
    simulation.force(data, Some(false));
    simulation.run_for(millis(1));
    simulation.force(data, None);
    simulation.run_for(millis(10));

    assert_eq!(sensor.with(|sensor, _| sensor.conversions()), 1);
    // The host's pulse, the response, forty bits and the end.
    let trace = simulation.trace();
    let lows = trace.changes("DATA").unwrap().filter(|&(_, level)| level == Level::Low);
    assert_eq!(lows.count(), 1 + 1 + 40 + 1);
}

#[test]
fn an_i2c_target_takes_a_byte() {
    let simulation = Simulation::new(Hertz::MHz(1));
    let names = ["P0", "P1", "P2", "P3", "P4", "P5", "P6", "P7", "INT", "SCL", "SDA"];
    let nets @ [.., scl, sda] = names.map(|name| pulled_up(&simulation, name));
    let expander = simulation.attach(I2cTarget::new(Pcf8574::new()), &nets).unwrap();
    let set = |net, high: bool| {
        simulation.run_for(micros(5));
        simulation.force(net, (!high).then_some(false));
    };

    set(sda, false);
    for byte in [0x20 << 1, 0xA5_u16] {
        // The ninth bit is left to the target.
        for bit in (0..9).rev().map(|place| (byte << 1 | 1) >> place & 1 != 0) {
            [(scl, false), (sda, bit), (scl, true)]
                .into_iter()
                .for_each(|(net, high)| set(net, high));
        }
        assert_eq!(simulation.level(sda), Level::Low);
    }
    [(scl, false), (sda, false), (scl, true), (sda, true)]
        .into_iter()
        .for_each(|it| set(it.0, it.1));

    assert_eq!(expander.with(|expander, _| expander.latch()), 0xA5);
    let notes = simulation.trace().only([Category::Notes]).without_times();
    assert_eq!(notes.to_string(), "note  pcf8574 20h write A5\n");
}

#[test]
fn a_diagnostic_fails_the_call_in_which_time_passes() {
    let simulation = Simulation::new(Hertz::MHz(1));
    let data = pulled_up(&simulation, "DATA");
    simulation.attach(Dht22::new(), &[data]).unwrap();
    simulation.force(data, Some(false));
    simulation.run_for(millis(1));
    simulation.force(data, None);
    simulation.bias(data, Drive::High);

    assert_fails("[contention] board: DATA is driven high", || simulation.run_for(Cycles(1000)));
}

#[test]
fn a_clock_that_stands_still_is_refused() {
    assert_fails("the slowest is 1 Hz", || Simulation::new(Hertz::Hz(0)));
}

#[test]
fn a_part_with_addresses_is_not_left_off_the_bus_of_a_chip() {
    struct Latch;

    impl Part for Latch {
        fn name(&self) -> &str {
            "latch"
        }

        fn leads(&self) -> &[&'static str] {
            &[]
        }

        fn mappings(&self) -> Vec<Mapping> {
            vec![Mapping::new(Space::Io, 0x10..=0x10)]
        }
    }

    let error = c2xx_bsp::C203Board::new().simulation().attach(Latch, &[]).unwrap_err();
    assert!(error.to_string().contains("attach it through the chip"), "{error}");
}
