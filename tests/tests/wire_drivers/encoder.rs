use std::time::Duration;

use c2xx_bsp::Attached;
use c2xx_bsp::emu::trace::EventKind;
use c2xx_bsp::parts::Encoder;
use c2xx_bsp::prelude::*;
use rotary_encoder_hal::{Direction, Rotary};

use super::board::*;

fn bench(encoder: Encoder) -> (TestBoard, Attached<Encoder>) {
    let board = TestBoard::new();
    let knob = board.attach(encoder, ["IN0", "IN1"]);
    (board, knob)
}

/// Calls `step` every 20 µs while the knob turns, and collects what is not zero.
fn poll(board: &TestBoard, knob: &Attached<Encoder>, mut step: impl FnMut() -> i32) -> Vec<i32> {
    let mut steps = Vec::new();
    while knob.is_turning() {
        steps.push(step());
        board.run_for(micros(20));
    }
    steps.retain(|&step| step != 0);
    steps
}

/// The driver counts each change of a contact, and calls it clockwise when its second pin leads.
fn steps_of_rotary_encoder_hal(encoder: Encoder, turns: &[i32]) -> Vec<i32> {
    let (board, knob) = bench(encoder);
    let mut driver = Rotary::new(board.input("IN1"), board.input("IN0"));
    turns.iter().for_each(|&detents| knob.turn(detents, millis(8)));
    let steps = poll(&board, &knob, || match driver.update().unwrap() {
        Direction::Clockwise => 1,
        Direction::CounterClockwise => -1,
        Direction::None => 0,
    });
    assert_eq!(knob.position(), i64::from(turns.iter().sum::<i32>()));
    steps
}

#[test]
fn rotary_encoder_hal_follows_the_knob() {
    let steps = steps_of_rotary_encoder_hal(Encoder::new(), &[2, -3]);
    assert_eq!(steps, [&[1; 8][..], &[-1; 12]].concat());
}

#[test]
fn rotary_encoder_hal_sees_bounce_that_cancels_out() {
    for seed in 0..5 {
        let steps = steps_of_rotary_encoder_hal(Encoder::new().bounce(millis(1), seed), &[5]);
        assert!(steps.contains(&-1));
        assert_eq!(steps.iter().sum::<i32>(), 20);
    }
}

#[test]
fn rotary_encoder_embedded_counts_detents() {
    use rotary_encoder_embedded::{Direction, RotaryEncoder};
    let (board, knob) = bench(Encoder::new());
    let mut driver =
        RotaryEncoder::new(board.input("IN0"), board.input("IN1")).into_standard_mode();
    knob.turn(3, millis(8));
    knob.turn(-2, millis(8));

    let steps = poll(&board, &knob, || match driver.update() {
        Direction::Clockwise => 1,
        Direction::Anticlockwise => -1,
        Direction::None => 0,
    });

    assert_eq!(steps, [1, 1, 1, -1, -1]);
}

/// When each contact changed in one step of 8 ms, and to what.
fn changes(encoder: Encoder) -> Vec<(Duration, String, Level)> {
    let (board, knob) = bench(encoder);
    knob.turn(1, millis(8));
    board.run_for(secs(1));
    let trace = board.trace().only([Category::Pins]);
    let changes = trace.events().filter_map(|event| match event.kind {
        EventKind::Level { net, level, .. } => {
            Some((Cycles(event.at.0).duration(board.clock()), net.to_owned(), level))
        }
        _ => None,
    });
    changes.collect()
}

#[test]
fn a_step_is_four_even_changes() {
    let expected = [(1, "IN0", false), (3, "IN1", false), (5, "IN0", true), (7, "IN1", true)];
    let expected = expected.map(|(at, net, high)| (millis(at), net.to_owned(), high.into()));
    assert_eq!(changes(Encoder::new()), expected);
}

#[test]
fn bounce_is_seeded_and_settles_in_time() {
    let bouncing = |seed| changes(Encoder::new().bounce(micros(500), seed));
    assert_eq!(bouncing(1), bouncing(1));
    assert_ne!(bouncing(1), bouncing(2));

    for changes in (0..20).map(bouncing) {
        assert!((4 * 3..=4 * 9).contains(&changes.len()));
        assert!(changes.iter().all(|(at, ..)| (1000..=1500).contains(&(at.as_micros() % 2000))));
    }
}

#[test]
fn bounce_longer_than_a_step_keeps_the_contacts_in_order() {
    let mut contacts: Vec<_> =
        changes(Encoder::new().bounce(secs(1), 3)).into_iter().map(|(_, net, _)| net).collect();
    contacts.dedup();
    assert_eq!(contacts, ["IN0", "IN1", "IN0", "IN1"]);
}
