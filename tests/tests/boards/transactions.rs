//! What a failure shows of the I2C transaction that it interrupts.

use c2xx_bsp::parts::Eeprom;
use c2xx_bsp::parts::registers::RegisterMap;
use c2xx_bsp::prelude::*;
use c2xx_tests::failure_of;
use embedded_hal::i2c::I2c;

fn board_with_two_parts() -> C203Board {
    let board = C203Board::new();
    board.save_timeline_on_failure(false);
    board.attach_i2c(RegisterMap::new().on_i2c(0x18));
    board.attach_i2c(Eeprom::at24c02());
    board
}

fn shown(failure: &str) -> Vec<&str> {
    let lines = failure.lines().filter(|line| line.starts_with("  the transaction so far, as "));
    lines.map(|line| line.split_once(" saw it: ").unwrap().1).collect()
}

#[test]
fn a_failure_at_any_moment_shows_the_transaction_once_and_as_far_as_it_came() {
    let mut stages = Vec::new();
    for budget in (0..9000).step_by(100) {
        let board = board_with_two_parts();
        let mut i2c = board.i2c();
        board.set_time_budget(Cycles(budget));
        let failure = failure_of(|| i2c.write_read(0x50, &[0x5A], &mut [0]));
        assert!(shown(&failure).len() <= 1, "{failure}");
        stages.extend(shown(&failure).into_iter().map(str::to_owned));
    }
    let mut stages = stages.iter();
    for expected in [
        "START",
        "START (then the bits 101)",
        "START (then the bits 10100000)",
        "50h write",
        "50h write (then the bits 0101)",
        "50h write 5A",
        "50h write 5A, START (then the bits 1010)",
        "50h write 5A, 50h read FF (3 of its bits sent)",
    ] {
        assert!(stages.any(|stage| stage == expected), "{expected}");
    }
}

#[test]
fn a_finished_transaction_is_not_shown_as_unfinished() {
    let board = board_with_two_parts();
    board.i2c().write(0x50, &[0x5A]).unwrap();
    let failure = failure_of(|| board.simulation().fail("on purpose"));
    assert_eq!(shown(&failure), [""; 0]);
    assert!(failure.contains("50h write 5A"), "{failure}");
}
