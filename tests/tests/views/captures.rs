//! Real hardware, as logic analysers recorded it for the sigrok project.

use std::convert::Infallible;

use c2xx_bsp::hal::serial::Error;
use c2xx_bsp::prelude::*;
use c2xx_bsp::{Recording, Signal};
use c2xx_tests::capture;
use embedded_hal::digital::{ErrorType, InputPin, OutputPin};
use embedded_hal_nb::serial::Read;

fn signal(file: &str, name: &str) -> Signal {
    let signal = Recording::load(capture(file)).and_then(|recording| recording.signal(name));
    signal.unwrap_or_else(|error| panic!("{error}"))
}

fn receive(signal: &Signal, baud: u32) -> Vec<Result<u8, Error>> {
    let board = C203Board::new();
    let mut serial = board.serial(baud);
    board.play(Pin::Rx, signal);
    let mut received = Vec::new();
    while board.elapsed() < signal.duration() + millis(3) {
        match serial.read() {
            Err(nb::Error::WouldBlock) => board.run_for(micros(10)),
            Err(nb::Error::Other(error)) => received.push(Err(error)),
            Ok(byte) => received.push(Ok(byte)),
        }
    }
    received
}

#[test]
#[ignore = "needs the recordings in C2XX_CAPTURES"]
fn the_serial_port_receives_what_sigrok_decoded() {
    let list = std::fs::read_to_string(capture("uart.jsonl")).unwrap();
    let mut seen = [0; 2];
    for line in list.lines() {
        let entry: serde_json::Value = serde_json::from_str(line).unwrap();
        let text = |key: &str| entry[key].as_str().unwrap();
        let baud = entry["baud"].as_u64().unwrap() as u32;
        let received = receive(&signal(text("file"), text("signal")), baud);

        let is_clean = entry["decoder_warnings"] == 0;
        seen[usize::from(is_clean)] += 1;
        if is_clean {
            let hex: Result<String, _> =
                received.iter().map(|byte| byte.map(|byte| format!("{byte:02X}"))).collect();
            assert_eq!(hex.as_deref(), Ok(text("bytes")), "{}", text("file"));
        } else {
            assert!(received.contains(&Err(Error::Framing)), "{}: {received:?}", text("file"));
        }
    }
    assert!(seen.iter().all(|&count| count > 0));
}

/// A pin on which the recorded answer begins as the driver ends its start signal.
struct Answered<'a, P> {
    pin: P,
    board: &'a C203Board,
    answer: Signal,
}

impl<P> ErrorType for Answered<'_, P> {
    type Error = Infallible;
}

impl<P: OutputPin<Error = Infallible>> OutputPin for Answered<'_, P> {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.pin.set_low()
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        let was_starting = !self.board.is_high(Pin::Io0);
        self.pin.set_high()?;
        if was_starting {
            self.board.play(Pin::Io0, &self.answer);
        }
        Ok(())
    }
}

impl<P: InputPin<Error = Infallible>> InputPin for Answered<'_, P> {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        self.pin.is_high()
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.pin.is_low()
    }
}

#[test]
#[ignore = "needs the recordings in C2XX_CAPTURES"]
fn dht_sensor_reads_a_real_sensors_answer() {
    let line = signal("am2302.vcd", "SDA");
    let (released, _) = line.changes().skip(1).find(|&(_, level)| level == Level::High).unwrap();
    let board = C203Board::new();
    let mut p = board.peripherals();
    let answer = line.since(released).open_drain();
    let mut pin = Answered { pin: p.io0.into_open_drain(), board: &board, answer };

    let reading = dht_sensor::dht22::blocking::read(&mut p.delay, &mut pin).unwrap();

    assert_eq!((reading.relative_humidity, reading.temperature), (72.1, 23.8));
}
