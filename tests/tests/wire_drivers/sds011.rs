use c2xx_bsp::parts::Sds011;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use sds011::{Config, SDS011, SDS011Error};

use super::board::*;
use super::support::{Host, complaints};

const ANY: [u8; 2] = [0xFF, 0xFF];
const OURS: [u8; 2] = [0xA1, 0x60];

fn command(data: &[u8], id: [u8; 2], checksum: u8) -> Vec<u8> {
    [&[0xAA, 0xB4], data, &vec![0; 13 - data.len()], &id, &[checksum, 0xAB]].concat()
}

#[test]
fn sds011_rs_polls_and_then_listens() {
    let board = TestBoard::new();
    let sensor = board.attach_uart(Sds011::new().mass([12.3, 45.6]));
    let (driver, delay) = (SDS011::new(board.serial(9600), Config::default()), &mut board.delay());
    board.set_time_budget(secs(200));

    let mut driver = board.block_on(driver.init(delay)).unwrap();
    assert_eq!((driver.id(), driver.version().to_string()), (0xA160, "2015.07.10".into()));
    let reading = board.block_on(driver.measure(delay)).unwrap();
    assert_eq!((reading.pm25(), reading.pm10()), (123, 456));
    assert!(sensor.with(|sensor| sensor.is_asleep() && sensor.is_passive()));

    let mut driver = board.block_on(driver.make_periodic(delay, 2)).unwrap();
    sensor.set_mass([0.1, 2000.0]);
    let began = board.now();
    let reading = board.block_on(driver.measure()).unwrap();
    assert_eq!((reading.pm25(), reading.pm10()), (1, 9999));
    assert_eq!(board.since(began).as_secs(), 120);
}

/// A sensor from the factory reports each second. The driver takes whatever comes next for its reply.
#[test]
fn sds011_rs_is_at_fault_if_the_sensor_has_already_reported() {
    let board = TestBoard::new();
    board.attach_uart(Sds011::new());
    let serial = board.serial(9600).into_buffered::<64, 64>();
    board.run_for(millis(600));

    let outcome = board.block_on(SDS011::new(serial, Config::default()).init(&mut board.delay()));

    assert!(matches!(outcome, Err(SDS011Error::UnexpectedType)));
}

#[test]
fn replies_are_the_protocols_examples() {
    let board = TestBoard::new();
    board.attach_uart(Sds011::new().mass([123.6, 261.8]));
    let mut host = Host::new(&board);
    let new_id = [5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xA0, 0x01];
    let examples: [(_, [u8; 8]); 9] = [
        (command(&[2], ANY, 0x00), [0xC5, 2, 0, 0, 0, 0xA1, 0x60, 0x03]),
        (command(&[2, 1, 1], OURS, 0x05), [0xC5, 2, 1, 1, 0, 0xA1, 0x60, 0x05]),
        (command(&[4], ANY, 0x02), [0xC0, 0xD4, 0x04, 0x3A, 0x0A, 0xA1, 0x60, 0x1D]),
        (command(&[6, 1, 0], OURS, 0x08), [0xC5, 6, 1, 0, 0, 0xA1, 0x60, 0x08]),
        (command(&[6, 1, 1], OURS, 0x09), [0xC5, 6, 1, 1, 0, 0xA1, 0x60, 0x09]),
        (command(&[6], OURS, 0x07), [0xC5, 6, 0, 1, 0, 0xA1, 0x60, 0x08]),
        (command(&[8, 1, 1], OURS, 0x0B), [0xC5, 8, 1, 1, 0, 0xA1, 0x60, 0x0B]),
        (command(&[7], OURS, 0x08), [0xC5, 7, 0x0F, 0x07, 0x0A, 0xA1, 0x60, 0x28]),
        (command(&new_id, OURS, 0xA7), [0xC5, 5, 0, 0, 0, 0xA0, 0x01, 0xA6]),
    ];
    for (request, reply) in examples {
        assert_eq!(host.ask::<10>(&request)[..], [&[0xAA], &reply[..], &[0xAB]].concat());
    }

    host.send(&command(&[4], OURS, 0x05));
    host.assert_hears_nothing(secs(100));
    assert_eq!(complaints(&board), [""; 0]);
}

#[test]
fn it_reports_each_second_while_awake() {
    let board = TestBoard::new();
    let sensor = board.attach_uart(Sds011::new());
    let mut host = Host::new(&board);

    host.read::<30>();
    assert_eq!(board.elapsed().as_millis() / 100, 30);
    host.ask::<10>(&command(&[6, 1, 0], ANY, 0x05));
    host.assert_hears_nothing(secs(10));

    sensor.power_off();
    sensor.power_on();
    assert_eq!(host.read::<10>()[..2], [0xAA, 0xC0]);
}

#[test]
fn bad_commands_are_reported() {
    let send = |commands: &[Vec<u8>]| {
        let board = TestBoard::new();
        board.attach_uart(Sds011::new());
        Host::new(&board).send(&commands.concat());
    };
    assert_fails("are 00 AB, not 02 AB", || send(&[command(&[4], ANY, 0)]));
    assert_fails("no command 8 with data 1, 31", || send(&[command(&[8, 1, 31], ANY, 38)]));
    assert_fails("asleep", || send(&[command(&[6, 1, 0], ANY, 5), command(&[4], ANY, 2)]));
}

#[test]
fn it_counts_a_reading_each_second() {
    let board = TestBoard::new();
    let sensor = board.attach_uart(Sds011::new());
    board.run_for(millis(3500));
    assert_eq!(sensor.readings(), 3);
}
