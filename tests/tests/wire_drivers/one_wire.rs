//! The 1-Wire target, under a master whose times a test can spoil.

use std::time::Duration;

use c2xx_bsp::parts::one_wire::{Next, OneWireModel, Rom};
use c2xx_bsp::parts::{Context, Device};
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;

use super::board::*;
use super::support::complaints;

pub(crate) const SKIP_ROM: u8 = 0xCC;
const LINE: &str = "OD0";

/// Drives the line from the bench, with exact times.
#[derive(Clone, Copy)]
pub(crate) struct Master<'a> {
    board: &'a TestBoard,
    reset_low: Duration,
    reset_high: Duration,
    one_low: Duration,
    zero_low: Duration,
    slot: Duration,
}

impl<'a> Master<'a> {
    /// One that is at the data sheet's limits.
    pub(crate) fn new(board: &'a TestBoard) -> Self {
        Self {
            board,
            reset_low: micros(480),
            reset_high: micros(480),
            one_low: micros(1),
            zero_low: micros(60),
            slot: micros(61),
        }
    }

    /// Holds the line `low`, and gives its level `at` a time within the `whole`.
    fn pulse(self, low: Duration, at: Duration, whole: Duration) -> bool {
        self.board.pulse(LINE, false, low);
        self.board.run_for(at);
        let high = self.board.is_high(LINE);
        self.board.run_for(whole - at);
        high
    }

    pub(crate) fn reset(self) -> bool {
        let low = self.reset_low;
        !self.pulse(low, low + micros(70), low + self.reset_high)
    }

    pub(crate) fn bit(self, bit: bool) -> bool {
        self.pulse(if bit { self.one_low } else { self.zero_low }, micros(15), self.slot)
    }

    fn byte(self, byte: u8) -> u8 {
        (0..8).map(|index| u8::from(self.bit(byte >> index & 1 != 0)) << index).sum()
    }

    /// Resets, writes `request` and reads.
    pub(crate) fn ask<const N: usize>(self, request: &[u8]) -> [u8; N] {
        assert!(self.reset(), "no presence pulse");
        self.continue_with(request)
    }

    fn continue_with<const N: usize>(self, request: &[u8]) -> [u8; N] {
        for &byte in request {
            self.byte(byte);
        }
        std::array::from_fn(|_| self.byte(0xFF))
    }
}

/// After command 01h, answers each byte with its complement.
struct Inverter(Rom);

impl Device for Inverter {}

impl OneWireModel for Inverter {
    fn rom(&self) -> Rom {
        self.0
    }

    fn on_request(&mut self, _cx: &mut Context, request: &[u8]) -> Next {
        match *request {
            [1] => Next::Receive,
            [1, .., last] => Next::SendThenReceive(vec![!last]),
            _ => Next::Unknown,
        }
    }
}

/// The example in Maxim's application note 27.
const ADDRESS: [u8; 8] = [0x02, 0x1C, 0xB8, 0x01, 0x00, 0x00, 0x00, 0xA2];

fn board() -> TestBoard {
    let board = TestBoard::new();
    board.attach_one_wire(Inverter(Rom::new(0x02, 0x01_B81C)), LINE);
    board
}

#[test]
fn presence_follows_a_reset_within_the_data_sheets_times() {
    let board = board();
    board.pulse(LINE, false, micros(480));
    board.run_for(micros(480));

    board.assert_steady(LINE, micros(15));
    board.wait_for(LINE, Level::Low, micros(45));
    board.assert_steady(LINE, micros(60));
    board.wait_for(LINE, Level::High, micros(180));
}

#[test]
fn a_master_at_the_limits_is_served_without_complaint() {
    let board = board();
    let master = Master { one_low: micros(15), ..Master::new(&board) };
    assert_eq!(master.ask(&[0x33]), ADDRESS);

    let master = Master { zero_low: micros(120), slot: micros(121), ..Master::new(&board) };
    assert_eq!(master.ask(&[SKIP_ROM, 1, 0x0F]), [0xF0]);
    assert_eq!(master.continue_with(&[0xA5]), [0x5A]);
    assert_eq!(complaints(&board), [""; 0]);
}

#[test]
fn match_rom_needs_every_bit() {
    let board = board();
    let ask =
        |address: [u8; 8]| Master::new(&board).ask(&[&[0x55], &address[..], &[1, 0xFF]].concat());

    assert_eq!(ask(ADDRESS), [0x00]);
    for bit in 0..64 {
        let other = u64::from_le_bytes(ADDRESS) ^ 1 << bit;
        assert_eq!(ask(other.to_le_bytes()), [0xFF], "bit {bit}");
    }
}

#[test]
fn a_reset_within_a_byte_starts_afresh() {
    let board = board();
    let master = Master::new(&board);
    master.reset();
    for _ in 0..7 {
        master.bit(true);
    }
    assert_eq!(master.ask(&[0x33]), ADDRESS);
}

#[test]
fn each_broken_time_is_named() {
    type Spoil = fn(&mut Master);
    let cases: [(Spoil, &str); 8] = [
        (|m| m.reset_low = micros(470), "a reset pulse must be at least 480µs but was 470µs"),
        (
            |m| m.reset_high = micros(400),
            "after a reset pulse must be at least 480µs but was 400µs",
        ),
        (|m| m.one_low = nanos(500), "opens a slot must be at least 1µs but was 500ns"),
        (|m| m.one_low = micros(16), "low of a 1 must be at most 15µs but was 16µs"),
        (|m| m.zero_low = micros(45), "low of a 0 must be at least 60µs but was 45µs"),
        (|m| (m.zero_low, m.slot) = (micros(130), micros(140)), "at most 120µs but was 130µs"),
        (|m| m.slot = micros(50), "a time slot must be at least 60µs but was 50µs"),
        (|m| m.slot = nanos(60_500), "recovery between slots must be at least 1µs but was 500ns"),
    ];
    for (spoil, message) in cases {
        let board = board();
        let mut master = Master::new(&board);
        spoil(&mut master);
        assert_fails(message, || master.ask::<0>(&[0x33]));
    }
}

#[test]
fn unknown_commands_are_reported() {
    let board = board();
    let master = Master::new(&board);
    board.allow(Problem::Protocol);

    master.ask::<0>(&[0x44]);
    master.ask::<0>(&[SKIP_ROM, 0x44]);
    master.ask::<0>(&[&[0x55], &ADDRESS[..], &[0x44]].concat());

    assert_eq!(
        complaints(&board),
        [
            "[protocol] Inverter: 44h follows a reset, but is no ROM command",
            "[caution] Inverter: there is no command 44",
            "[protocol] Inverter: there is no command 44",
        ]
    );
}
