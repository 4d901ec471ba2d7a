//! Diagnostics, faults and sweeps themselves.

mod calls;
mod diagnostics;
mod power;
mod sweeping;
mod verdicts;
mod wires;

use c2xx_bsp::Bench;

#[track_caller]
fn assert_traced(board: &Bench, expected: &str) {
    let trace = board.trace().to_string();
    assert!(trace.contains(expected), "expected {expected:?} in:\n{trace}");
}
