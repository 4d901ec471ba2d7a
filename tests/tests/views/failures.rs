//! The page that a failed test leaves behind.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

use c2xx_bsp::emu::part::{Context, Part};
use c2xx_bsp::parts::registers::RegisterMap;
use c2xx_bsp::prelude::*;
use embedded_hal::digital::OutputPin;
use embedded_hal::i2c::I2c;

use crate::support::toggle;

fn page_of(test: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name(format!("c2xx/views/{test}.html"))
}

/// Runs `test` as the harness would, and gives the page that it left.
fn page_after(name: &str, test: fn(&C203Board)) -> Option<String> {
    let _ = fs::remove_file(page_of(name));
    let thread = thread::Builder::new().name(name.into()).spawn(move || test(&C203Board::new()));
    let _ = thread.unwrap().join();
    fs::read_to_string(page_of(name)).ok()
}

#[test]
fn any_panic_saves_the_newest_events() {
    let page = page_after("plain_panic", |board| {
        board.mark("long ago");
        toggle(board, 30_000);
        board.mark("just now");
        panic!("an assertion of the test's own");
    });
    let page = page.unwrap();
    assert!(page.contains("just now") && page.contains("(truncated") && !page.contains("long ago"));
}

#[test]
fn so_does_a_failure_that_comes_as_the_board_is_dropped() {
    struct Unfinished;

    impl Part for Unfinished {
        fn name(&self) -> &str {
            "unfinished"
        }

        fn leads(&self) -> &[&'static str] {
            &[]
        }

        fn finish(&mut self, cx: &mut Context<'_>) {
            cx.report(Problem::ChipSelect, "still selected");
        }
    }

    let page = page_after("late_failure", |board| drop(board.attach(Unfinished, ())));
    assert!(page.unwrap().contains("still selected"));
}

#[test]
fn nothing_is_saved_on_success_or_when_switched_off() {
    assert_eq!(page_after("success", |board| toggle(board, 10)), None);
    let switched_off = page_after("switched_off", |board| {
        board.save_timeline_on_failure(false);
        panic!("as a fault sweep expects");
    });
    assert_eq!(switched_off, None);
}

#[test]
#[should_panic = "on purpose"]
fn a_test_that_panics() {
    let _board = C203Board::new();
    panic!("on purpose");
}

#[test]
fn the_path_is_printed_unless_the_environment_says_off() {
    let output_with = |setting| {
        let mut test = Command::new(env::current_exe().unwrap());
        test.args(["--exact", "failures::a_test_that_panics", "--nocapture"]);
        String::from_utf8(test.env("C2XX_TIMELINES", setting).output().unwrap().stderr).unwrap()
    };
    let line = format!("timeline: {}", page_of("failures.a_test_that_panics").display());
    assert!(output_with("on").replace('\\', "/").contains(&line.replace('\\', "/")));
    assert!(!output_with("off").contains("timeline"));
}

#[test]
#[should_panic = "[contention]"]
fn a_test_with_two_mistakes() {
    let board = C203Board::new();
    board.attach_i2c(RegisterMap::new().on_i2c(0x18));
    assert!(board.i2c().write(0x30, &[0]).is_err() && board.i2c().write(0x31, &[0]).is_err());
    board.drive("OUT0", Level::High);
}

#[test]
fn cautions_are_printed_and_so_is_the_way_past_a_diagnostic() {
    let mut test = Command::new(env::current_exe().unwrap());
    test.args(["--exact", "failures::a_test_with_two_mistakes", "--nocapture"]);
    let output = String::from_utf8(test.output().unwrap().stderr).unwrap();

    let caution = "nobody answers address 30h; this part is at 18h, without the R/W bit";
    assert!(output.contains(caution) && !output.contains("address 31h"), "{output}");
    assert!(output.contains("`board.allow(Problem::Contention)`"), "{output}");
}

#[test]
#[should_panic = "in the driver"]
fn a_test_that_panics_after_a_start() {
    let board = C203Board::new();
    board.attach_i2c(RegisterMap::new().on_i2c(0x18));
    board.open_drain("SDA").set_low().unwrap();
    panic!("in the driver");
}

#[test]
fn a_panic_of_the_drivers_own_is_followed_by_the_transaction_so_far() {
    let mut test = Command::new(env::current_exe().unwrap());
    test.args(["--exact", "failures::a_test_that_panics_after_a_start", "--nocapture"]);
    let output = String::from_utf8(test.output().unwrap().stderr).unwrap();
    assert!(output.contains("the transaction so far, as registers saw it: START\n"), "{output}");
}

/// It passes, since a board cannot tell that from returning `Err`.
#[test]
fn a_test_that_ends_without_a_panic() {
    let board = C203Board::new();
    board.attach_i2c(RegisterMap::new().on_i2c(0x18));
    assert!(board.i2c().write(0x19, &[0]).is_err());
}

#[test]
fn without_a_panic_there_are_cautions_and_on_request_a_page() {
    let output_with = |setting| {
        let mut test = Command::new(env::current_exe().unwrap());
        test.args(["--exact", "failures::a_test_that_ends_without_a_panic", "--nocapture"]);
        String::from_utf8(test.env("C2XX_TIMELINES", setting).output().unwrap().stderr).unwrap()
    };
    let page = page_of("failures.a_test_that_ends_without_a_panic");
    let _ = fs::remove_file(&page);

    let output = output_with("");
    assert!(output.contains("nobody answers address 19h") && !page.exists(), "{output}");
    assert!(output_with("all").contains("timeline: "));
    assert!(fs::read_to_string(page).unwrap().contains("nobody answers address 19h"));
}
