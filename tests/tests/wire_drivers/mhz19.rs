use c2xx_bsp::parts::Mhz19;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use mh_z19c::MhZ19C;
use nb::block;

use super::board::*;
use super::support::{Host, complaints};

// The data sheet's examples.
const READ: [u8; 9] = [0xFF, 0x01, 0x86, 0, 0, 0, 0, 0, 0x79];
const ZERO: [u8; 9] = [0xFF, 0x01, 0x87, 0, 0, 0, 0, 0, 0x78];
const SPAN_2000: [u8; 9] = [0xFF, 0x01, 0x88, 0x07, 0xD0, 0, 0, 0, 0xA0];
const RANGE_2000: [u8; 9] = [0xFF, 0x01, 0x99, 0, 0, 0, 0x07, 0xD0, 0x8F];

/// Reads with the packets of the mh-z19 crate.
fn ppm(host: &mut Host) -> u32 {
    mh_z19::parse_gas_concentration_ppm(&host.ask::<9>(&mh_z19::read_gas_concentration(1))).unwrap()
}

#[test]
fn mh_z19c_reads_what_the_test_set() {
    let board = TestBoard::new();
    let sensor = board.attach_uart(Mhz19::new().ppm(812).celsius(23.25));
    let mut driver = MhZ19C::new(board.serial(9600));
    board.set_skip_ahead(true);

    assert_eq!(block!(driver.read_co2_ppm()).unwrap(), 812);
    block!(driver.set_self_calibrate(false)).unwrap();
    assert_eq!(&block!(driver.get_firmware_version()).unwrap(), b"0502");
    assert!(!sensor.self_calibrates());

    sensor.set_ppm(6000);
    assert_eq!(block!(driver.read_co2_ppm()).unwrap(), 5000);
    let both = loop {
        if let Ok(mut driver) = driver.upgrade_to_v5() {
            break block!(driver.read_co2_and_temp()).unwrap();
        }
    };
    assert_eq!((both.co2_ppm, both.temp_celsius), (6000, 23.25));
}

#[test]
fn mh_z19c_loses_step_with_a_sensor_that_acknowledges() {
    let board = TestBoard::new();
    board.attach_uart(Mhz19::new().acknowledging());
    let mut driver = MhZ19C::new(board.serial(9600));
    board.set_skip_ahead(true);

    block!(driver.set_self_calibrate(true)).unwrap();

    assert!(matches!(block!(driver.read_co2_ppm()), Err(mh_z19c::Error::UartError(_))));
}

#[test]
fn the_reply_is_the_data_sheets_example() {
    let board = TestBoard::new();
    board.attach_uart(Mhz19::new().ppm(544).celsius(-40.0));
    assert_eq!(Host::new(&board).ask(&READ), [0xFF, 0x86, 0x02, 0x20, 0, 0, 0, 0, 0x58]);
}

#[test]
fn calibration_moves_later_readings() {
    let board = TestBoard::new();
    let sensor = board.attach_uart(Mhz19::new().ppm(600));
    let mut host = Host::new(&board);
    let breathe = |ppm| sensor.set_ppm(ppm);

    host.send(&ZERO);
    assert_eq!(ppm(&mut host), 400);
    breathe(1400);
    assert_eq!(ppm(&mut host), 1200);
    host.send(&SPAN_2000);
    assert_eq!(ppm(&mut host), 2000);
    breathe(1000);
    assert_eq!(ppm(&mut host), 1200);
}

#[test]
fn the_range_limits_readings_in_either_form() {
    let board = TestBoard::new();
    board.attach_uart(Mhz19::new().ppm(7000));
    let mut host = Host::new(&board);

    host.send(&RANGE_2000);
    host.assert_hears_nothing(secs(1));
    assert_eq!(ppm(&mut host), 2000);
    assert_eq!(host.ask::<9>(&[0xFF, 0x01, 0x9B, 0, 0, 0, 0, 0, 0x64])[4..6], [0x07, 0xD0]);
    assert_eq!(complaints(&board), [""; 0]);

    host.send(&mh_z19::set_detection_range(1, 10_000));
    assert_eq!(ppm(&mut host), 7000);
    assert!(complaints(&board)[0].starts_with("[caution] mh-z19: the range is in bytes 3 and 4"));
}

#[test]
fn it_preheats_for_three_minutes() {
    for (wait, cautions) in [(179, 1), (180, 0)] {
        let board = TestBoard::new();
        let sensor = board.attach_uart(Mhz19::new());
        sensor.power_off();
        sensor.power_on();
        board.run_for(secs(wait));
        ppm(&mut Host::new(&board));
        assert_eq!(complaints(&board).len(), cautions);
    }
}

#[test]
fn bad_commands_are_reported() {
    let send = |command: [u8; 9]| {
        let board = TestBoard::new();
        board.attach_uart(Mhz19::new());
        Host::new(&board).send(&command);
    };
    assert_fails("checksum is 00h, not 79h", || send([0xFF, 0x01, 0x86, 0, 0, 0, 0, 0, 0]));
    assert_fails("there is no command 01h", || send([0xFF, 0x01, 0x01, 0, 0, 0, 0, 0, 0xFE]));
    assert_fails("3000 ppm is not among", || send(mh_z19::set_detection_range(1, 3000)));
    assert_fails("a span of 2000 ppm is calibrated in 400 ppm", || send(SPAN_2000));
}

#[test]
fn an_undocumented_command_that_is_not_modelled_is_only_a_caution() {
    let board = TestBoard::new();
    let (sensor, mut host) = (board.attach_uart(Mhz19::new()), Host::new(&board));
    host.send(&[0xFF, 0x01, 0x84, 0, 0, 0, 0, 0, 0x7B]);
    host.assert_hears_nothing(millis(20));
    assert_eq!(host.ask::<9>(&[0xFF, 0x01, 0x86, 0, 0, 0, 0, 0, 0x79])[..2], [0xFF, 0x86]);

    assert_eq!(sensor.readings(), 1);
    assert_eq!(
        complaints(&board),
        ["[caution] mh-z19: the undocumented command 84h is not modelled"]
    );
}
