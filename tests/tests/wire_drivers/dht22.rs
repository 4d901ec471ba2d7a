use std::time::Duration;

use c2xx_bsp::parts::Dht22;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use dht_sensor::{DhtError, dht22};

use super::board::*;
use super::support::complaints;

/// Reads with dht-sensor, and gives °C and %.
fn read(board: &TestBoard) -> Result<(f32, f32), DhtError<std::convert::Infallible>> {
    let reading = dht22::blocking::read(&mut board.delay(), &mut board.open_drain(PIN_0))?;
    Ok((reading.temperature, reading.relative_humidity))
}

fn board_with(sensor: Dht22) -> TestBoard {
    let board = TestBoard::new();
    board.attach(sensor, PIN_0);
    board
}

#[test]
fn dht_sensor_reads_what_the_test_set() {
    let board = TestBoard::new();
    let sensor = board.attach(Dht22::new().celsius(23.8).humidity(72.1), PIN_0);
    assert_eq!(read(&board).unwrap(), (23.8, 72.1));

    sensor.set_celsius(-10.1);
    sensor.set_humidity(130.0);
    board.run_for(secs(2));
    assert_eq!(read(&board).unwrap(), (-10.1, 100.0));
    assert_eq!(sensor.conversions(), 2);
    assert_eq!(complaints(&board), [""; 0]);
}

#[test]
fn dht_sensor_reads_asynchronously() {
    let board = board_with(Dht22::new().celsius(-0.4).humidity(9.9));
    let mut pin = board.open_drain(PIN_0);

    let reading = board.block_on(dht22::r#async::read(&mut board.delay(), &mut pin)).unwrap();

    assert_eq!((reading.temperature, reading.relative_humidity), (-0.4, 9.9));
}

#[test]
fn dht_sensor_reads_through_a_port_of_the_c209() {
    let board = C209Board::new();
    board.attach(Dht22::new().celsius(61.5), "OD3");
    let reading = dht22::blocking::read(&mut board.delay(), &mut board.open_drain("OD3"));
    assert_eq!(reading.unwrap().temperature, 61.5);
}

#[test]
fn dht_sensor_notices_a_wrong_checksum() {
    let board = TestBoard::new();
    board.attach(Dht22::new(), PIN_0).with(Dht22::corrupt_next);
    assert!(matches!(read(&board), Err(DhtError::ChecksumMismatch)));
    board.run_for(secs(2));
    assert_eq!(read(&board).unwrap(), (20.0, 50.0));
}

/// The driver looks after 48 µs, takes the idle line for the sensor's response, and so counts the
/// response as the first bit. The data sheet gives the sensor up to 200 µs.
#[test]
fn dht_sensor_is_at_fault_with_a_slow_sensor() {
    let board = board_with(Dht22::new().response_delay(micros(60)));
    assert!(matches!(read(&board), Err(DhtError::ChecksumMismatch)));
}

/// The lengths of the next `count` levels on the line, in µs, beginning with a high.
fn levels(board: &TestBoard, count: usize) -> Vec<u128> {
    let length = |index: usize| {
        let began = board.now();
        board.wait_for(PIN_0, Level::from(index % 2 == 1), millis(1));
        board.since(began).as_micros()
    };
    (0..count).map(length).collect()
}

fn start(board: &TestBoard, length: Duration) {
    board.pulse(PIN_0, false, length);
    board.run_for(length);
}

#[test]
fn the_answer_is_the_data_sheets_example() {
    let board = board_with(Dht22::new().humidity(65.8).celsius(26.9));
    start(&board, millis(1));

    let mut expected = vec![30, 80, 80];
    for bit in "0000001010010010_0000000100001101_10100010".replace('_', "").chars() {
        expected.extend([50, if bit == '1' { 70 } else { 26 }]);
    }
    expected.push(50);
    assert_eq!(levels(&board, expected.len()), expected);
    board.assert_steady(PIN_0, secs(3));
}

#[test]
fn a_short_start_signal_is_reported_and_not_answered() {
    let board = board_with(Dht22::new());
    board.allow(Problem::Timing);
    start(&board, micros(799));
    board.assert_steady(PIN_0, millis(5));
    assert_eq!(
        complaints(&board),
        ["[timing] dht22: the start signal must be at least 800µs but was 799µs"]
    );
}

#[test]
fn readings_must_be_two_seconds_apart() {
    let board = board_with(Dht22::new());
    read(&board).unwrap();
    board.run_for(secs(1));
    assert_fails("the time between readings must be at least 2s", || read(&board));
}

#[test]
fn after_a_power_cycle_it_needs_a_second() {
    let board = TestBoard::new();
    let sensor = board.attach(Dht22::new(), PIN_0);
    board.allow(Problem::Timing);
    sensor.power_off();
    board.run_for(secs(5));
    sensor.power_on();

    assert!(matches!(read(&board), Err(DhtError::Timeout)));
    assert!(complaints(&board)[0].contains("the wait after power-up must be at least 1s"));
    board.run_for(secs(1));
    assert_eq!(read(&board).unwrap(), (20.0, 50.0));
}

#[test]
fn a_start_signal_within_the_answer_is_reported() {
    let board = board_with(Dht22::new());
    start(&board, millis(1));
    board.run_for(millis(1));
    assert_fails("[busy] dht22: SDA is held low", || start(&board, millis(1)));
}

#[test]
fn embedded_dht_rs_reads_it_too() {
    let board = board_with(Dht22::new().celsius(-7.5).humidity(33.3));
    let mut driver = embedded_dht_rs::dht22::Dht22::new(board.open_drain(PIN_0), board.delay());
    let reading = driver.read().unwrap();
    assert_eq!((reading.temperature, reading.humidity), (-7.5, 33.3));
}
