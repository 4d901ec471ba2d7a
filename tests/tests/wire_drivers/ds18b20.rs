use c2xx_bsp::parts::Ds18b20;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use onewire::{DS18B20, DeviceSearch, OneWire, Sensor};

use super::board::*;
use super::one_wire::{Master, SKIP_ROM};
use super::support::{complaints, notes};

const CONVERT: [u8; 2] = [SKIP_ROM, 0x44];
const READ: [u8; 2] = [SKIP_ROM, 0xBE];
const COPY: [u8; 2] = [SKIP_ROM, 0x48];
const RECALL: [u8; 2] = [SKIP_ROM, 0xB8];

fn write(high: i8, low: i8, configuration: u8) -> [u8; 5] {
    [SKIP_ROM, 0x4E, high as u8, low as u8, configuration]
}

/// Finds each sensor with the onewire crate and reads it. Gives the low byte of each serial number.
fn read_all_with_onewire(board: &TestBoard, parasite_mode: bool) -> Vec<(u8, f32)> {
    let mut delay = board.delay();
    let mut bus = OneWire::new(board.open_drain(PIN_0), parasite_mode);
    let (mut search, mut readings) = (DeviceSearch::new(), Vec::new());
    while let Some(device) = bus.search_next(&mut search, &mut delay).unwrap() {
        let serial = device.address[1];
        let sensor = DS18B20::new(device).unwrap();
        let wait = sensor.start_measurement(&mut bus, &mut delay).unwrap();
        board.run_for(millis(wait.into()));
        readings.push((serial, sensor.read_measurement(&mut bus, &mut delay).unwrap()));
    }
    readings.sort_by_key(|&(serial, _)| serial);
    readings
}

#[test]
fn onewire_finds_and_reads_several_on_a_bus() {
    let board = TestBoard::new();
    let sensors = [(1, 25.0625), (2, -10.125), (3, 125.0), (0x83, -55.0)];
    for (serial, celsius) in sensors {
        board.attach_one_wire(Ds18b20::new(serial.into()).celsius(celsius), PIN_0);
    }
    assert_eq!(read_all_with_onewire(&board, false), sensors);

    // At fault, though sensors get by: the driver makes a glitch after the last byte of a command.
    let glitch = "[caution] ds18b20: the line is released for under 1µs within a slot";
    assert_eq!(complaints(&board)[0], glitch);
}

/// The driver pulls the line low after each byte that it writes, and leaves it so. A sensor with a
/// supply of its own gets by; one that lives on the line loses its conversion.
#[test]
fn onewire_is_at_fault_with_parasite_power() {
    let board = TestBoard::new();
    board.attach_one_wire(Ds18b20::new(1).parasitic().celsius(21.0), PIN_0);
    board.allow(Problem::Protocol);

    assert_eq!(read_all_with_onewire(&board, true), [(1, 85.0)]);
    assert_eq!(
        complaints(&board),
        ["[protocol] ds18b20: the line goes low during a conversion, and takes the power away",]
    );
}

#[test]
fn the_ds18b20_crate_configures_saves_and_finds_alarms() {
    let board = TestBoard::new();
    let hot = board.attach_one_wire(Ds18b20::new(1).celsius(41.7), "OD0");
    board.attach_one_wire(Ds18b20::new(2).celsius(20.0), "OD0");
    let bus = &mut one_wire_bus::OneWire::new(board.open_drain("OD0")).unwrap();
    let delay = &mut board.delay();
    let open = |address| ds18b20::Ds18b20::new::<()>(address).unwrap();

    let found: Vec<_> = bus.devices(false, delay).map(Result::unwrap).collect();
    assert_eq!(found.len(), 2);
    for sensor in found.into_iter().map(open) {
        sensor.set_config(-5, 40, ds18b20::Resolution::Bits10, bus, delay).unwrap();
        sensor.save_to_eeprom(bus, delay).unwrap();
    }
    ds18b20::start_simultaneous_temp_measurement(bus, delay).unwrap();
    ds18b20::Resolution::Bits10.delay_for_measurement_time(delay);
    let alarmed: Vec<_> = bus.devices(true, delay).map(Result::unwrap).collect();

    assert_eq!(alarmed.len(), 1);
    assert_eq!(alarmed[0].0.to_le_bytes(), hot.with(|hot| hot.rom().bytes()));
    assert_eq!(hot.eeprom(), [40, 0xFB, 0x3F]);
    let data = open(alarmed[0]).read_data(bus, delay).unwrap();
    assert_eq!((data.alarm_temp_low, data.alarm_temp_high), (-5, 40));
    // At fault: the register counts sixteenths at any resolution, but the driver takes quarters.
    assert_eq!(data.temperature, 4.0 * 41.5);
    assert_eq!(complaints(&board), [""; 0]);
}

#[test]
fn before_a_conversion_it_reads_85_degrees() {
    let board = TestBoard::new();
    board.attach_one_wire(Ds18b20::new(1), "OD0");
    let scratchpad = [0x50, 0x05, 0x4B, 0x46, 0x7F, 0xFF, 0x0C, 0x10, 0x1C];
    assert_eq!(Master::new(&board).ask(&READ), scratchpad);
}

#[test]
fn temperatures_are_coded_as_in_the_data_sheets_table() {
    let board = TestBoard::new();
    let sensor = board.attach_one_wire(Ds18b20::new(1), "OD0");
    let master = Master::new(&board);
    let table = [(125.0, 0x07D0), (10.125, 0x00A2), (0.5, 8), (-0.5, 0xFFF8), (-25.0625, 0xFE6F)];
    for (celsius, code) in table {
        sensor.set_celsius(celsius);
        master.ask::<0>(&CONVERT);
        board.run_for(millis(750));
        assert_eq!(u16::from_le_bytes(master.ask(&READ)), code);
    }
    assert_eq!(sensor.conversions(), 5);
}

#[test]
fn read_slots_show_each_resolutions_conversion_time() {
    let board = TestBoard::new();
    board.attach_one_wire(Ds18b20::new(1).celsius(0.9375), "OD0");
    let master = Master::new(&board);
    let table = [(0x1F, 93_750, 8), (0x3F, 187_500, 12), (0x5F, 375_000, 14), (0x7F, 750_000, 15)];
    for (configuration, length, sixteenths) in table {
        master.ask::<0>(&write(0, 0, configuration));
        master.ask::<0>(&CONVERT);
        board.run_for(micros(length - 30));
        assert_eq!([master.bit(true), master.bit(true)], [false, true]);
        assert_eq!(master.ask(&READ), [sixteenths, 0]);
    }
}

#[test]
fn only_copied_settings_outlast_a_recall_or_a_power_cycle() {
    let board = TestBoard::new();
    let sensor = board.attach_one_wire(Ds18b20::new(0xC2), "OD0");
    let master = Master::new(&board);
    master.ask::<0>(&write(30, -1, 0x80));
    master.ask::<0>(&COPY);
    board.run_for(millis(10));
    c2xx_tests::assert_shared_snapshot!(
        "wire_drivers__ds18b20__only_copied_settings_outlast_a_recall_or_a_power_cycle",
        notes(&board)
    );

    master.ask::<0>(&write(1, 2, 0x7F));
    master.ask::<0>(&RECALL);
    assert_eq!(master.ask::<5>(&READ)[2..], [30, 0xFF, 0x1F]);

    master.ask::<0>(&write(1, 2, 0x7F));
    master.ask::<0>(&COPY);
    sensor.power_off();
    assert!(!master.reset());
    sensor.power_on();
    assert_eq!(master.ask::<5>(&READ)[2..], [30, 0xFF, 0x1F]);
}

#[test]
fn it_says_how_it_is_powered() {
    for (sensor, supplied) in [(Ds18b20::new(1), true), (Ds18b20::new(1).parasitic(), false)] {
        let board = TestBoard::new();
        board.attach_one_wire(sensor.celsius(1.0), "OD0");
        let master = Master::new(&board);
        master.ask::<0>(&[SKIP_ROM, 0xB4]);
        assert_eq!(master.bit(true), supplied);

        master.ask::<0>(&CONVERT);
        board.run_for(millis(750));
        assert_eq!(master.ask(&READ), [16, 0]);
    }
}

#[test]
fn misuse_is_reported() {
    let run = |first: &[u8]| {
        let board = TestBoard::new();
        board.attach_one_wire(Ds18b20::new(1), "OD0");
        Master::new(&board).ask::<0>(first);
        Master::new(&board).ask::<2>(&READ)
    };
    assert_fails("into a conversion, which takes 750ms", || run(&CONVERT));
    assert_fails("into an EEPROM write, which takes 10ms", || run(&COPY));
    assert_fails("Write Scratchpad ends after 2 of 3 bytes", || run(&write(0, 0, 0)[..4]));
}
