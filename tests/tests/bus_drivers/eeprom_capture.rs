//! The model beside a recording of a real 24AA025.

use std::fs::File;
use std::io::BufReader;

use c2xx_bsp::parts::Eeprom;
use c2xx_bsp::prelude::*;
use c2xx_tests::capture;
use vcd::{Command, Parser, TimescaleUnit, Value};

use crate::support::notes;

/// The time in nanoseconds, and SCL and SDA from then on.
fn recording() -> Vec<(u64, [bool; 2])> {
    let file = File::open(capture("24aa025_page_wrap.vcd")).unwrap();
    let mut parser = Parser::new(BufReader::new(file));
    let header = parser.parse_header().unwrap();
    assert_eq!(header.timescale, Some((10, TimescaleUnit::NS)));
    let sda = header.find_var(&["libsigrok", "SDA"]).unwrap().code;
    let mut states = vec![(0, [true; 2])];
    for command in parser {
        let (_, lines) = states.last_mut().unwrap();
        match command.unwrap() {
            Command::ChangeScalar(code, value) => {
                lines[usize::from(code == sda)] = value == Value::V1
            }
            Command::Timestamp(time) => {
                let lines = *lines;
                states.push((10 * time, lines));
            }
            _ => {}
        }
    }
    states
}

/// Follows the recorded bus, to know whose bit it is.
#[derive(Default)]
struct Turns {
    /// Since the START, nine to a byte.
    clocks: u32,
    reading: bool,
    targets_turn: bool,
}

impl Turns {
    fn follow(&mut self, before: [bool; 2], [scl, sda]: [bool; 2]) {
        match (before[0], scl) {
            (true, true) if before[1] != sda => *self = Self::default(),
            (false, true) => {
                self.clocks += 1;
                let ends_read = self.clocks.is_multiple_of(9) && sda;
                self.reading = if self.clocks == 8 { sda } else { self.reading && !ends_read };
            }
            (true, false) => {
                self.targets_turn = (self.clocks % 9 == 8) != (self.reading && self.clocks > 8);
            }
            _ => {}
        }
    }
}

#[test]
#[ignore = "needs the recordings in C2XX_CAPTURES"]
fn given_the_recorded_requests_it_answers_as_the_real_one_did() {
    let board = C203Board::new();
    board.attach_i2c(Eeprom::new(256, 16));
    let (mut turns, mut before, mut compared) = (Turns::default(), [true; 2], 0);

    for (time, lines @ [scl, sda]) in recording() {
        board.run_for(nanos(time) - board.elapsed());
        turns.follow(before, lines);
        board.drive("SCL", Drive::open_drain(scl));
        board.drive("SDA", Drive::open_drain(sda || turns.targets_turn));
        if turns.targets_turn && scl && !before[0] {
            assert_eq!(board.is_high("SDA"), sda, "at {time} ns");
            compared += 1;
        }
        before = lines;
    }

    // Two reads of 32 bytes with three acknowledges each, and a write of 16 bytes after two more.
    assert_eq!(compared, 2 * (32 * 8 + 3) + 18);
    let last = notes(&board).pop().unwrap();
    assert!(last.contains("read 08 09 0A 0B 0C 0D 0E 0F 00 01 02 03 04 05 06 07 FF"), "{last}");
}
