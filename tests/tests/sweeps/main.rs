//! Sweeps of every published driver that the other tests use, and what they find.
//!
//! Each cause that is listed has been looked up in the driver's source.

mod adapters;
mod i2c_drivers;
mod pin_drivers;
mod spi_drivers;
mod uart_drivers;

use std::collections::BTreeSet;

use c2xx_bsp::prelude::*;
use c2xx_bsp::sweep::{Fault, Finding, Outcome, Sweep};
use embedded_hal::digital::OutputPin;

/// Keeps these tests to seconds. The sample favours the first calls from each line of a driver.
const POINTS: u64 = 24;

/// Sweeps the faults of which a driver is told.
#[track_caller]
fn assert_finds(expected: &[&str], test: impl FnMut() -> Outcome) {
    assert_faults_find(Fault::TOLD, expected, test);
}

#[track_caller]
fn assert_faults_find(faults: &[Fault], expected: &[&str], test: impl FnMut() -> Outcome) {
    let sweep = Sweep::of(faults.iter().copied()).at_most(POINTS).patience(millis(20));
    let report = sweep.run(test);
    println!("{report}");
    assert!(report.missed().is_empty(), "no fault struck at {:?}", report.missed());
    let causes: BTreeSet<_> = report.findings().iter().map(cause).collect();
    assert_eq!(causes, expected.iter().map(ToString::to_string).collect());
}

/// The fault, the verdict, and the file if it is a published crate's.
fn cause(finding: &Finding) -> String {
    let message = c2xx_tests::portable(&finding.message);
    let place = message.lines().find(|line| line.starts_with("  at ")).unwrap();
    let file = place.rsplit(' ').next().unwrap().trim_end_matches(":LINE");
    let file = if file.starts_with("tests/") { String::new() } else { format!(" in {file}") };
    format!("{}: {}{file}", finding.point.fault, finding.verdict)
}

#[test]
#[should_panic = "no fault struck"]
fn finding_nothing_does_not_count_if_a_fault_never_struck() {
    let mut calls = 2;
    assert_faults_find(&[Fault::Error], &[], || {
        let board = C203Board::new();
        let mut pin = board.faulty(board.output("OUT0"));
        Ok((0..std::mem::replace(&mut calls, 1)).try_for_each(|_| pin.set_high())?)
    });
}
