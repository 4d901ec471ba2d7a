//! defmt on the host.

use std::cell::Cell;
use std::path::Path;
use std::process::Command;
use std::sync::{Barrier, Mutex};
use std::thread;

use c2xx_bsp::emu::trace::EventKind;
use c2xx_bsp::hal::Interrupt;
use c2xx_bsp::prelude::*;
use c2xx_bsp::{Bench, boards};
use c2xx_samples::{blinky, timer_interrupt};
use c2xx_tests::{assert_fails, failure_of};
use embedded_hal::delay::DelayNs;

/// The text of each message so far.
pub(crate) fn logged(board: &Bench) -> Vec<String> {
    let trace = board.trace();
    let texts = trace.events().filter_map(|event| match event.kind {
        EventKind::Log { text, .. } => Some(text.to_owned()),
        _ => None,
    });
    texts.collect()
}

#[derive(defmt::Format)]
enum Reading {
    Missing,
    Valid { celsius: f32, raw: [u8; 2] },
}

struct Millivolts(u16);

impl defmt::Format for Millivolts {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{} mV", self.0);
    }
}

defmt::bitflags! {
    struct Status: u8 {
        const READY = 1;
        const BUSY = 2;
        const FAULT = 4;
    }
}

#[test]
fn a_message_lies_at_its_cycle_and_takes_no_time() {
    let board = C203Board::new();

    board.run_for(Cycles(70));
    defmt::error!("too hot");
    defmt::flush();
    defmt::println!("\x1B[2J{}", "\n");

    let expected =
        "        70  log   cpu     ERROR too hot\n        70  log   cpu     \\u{1b}[2J\\n\n";
    assert_eq!(board.trace().to_string(), expected);
    assert_eq!(board.now(), Cycle(70));
}

#[test]
fn values_are_decoded() {
    let board = C203Board::new();

    defmt::println!("{}", [Reading::Missing, Reading::Valid { celsius: 21.5, raw: [1, 2] }]);
    defmt::println!("{} {=u8:#04x} {=[u8]:a}", Millivolts(3300), 10, b"ok\0"[..]);
    defmt::println!("{}", Status::READY | Status::FAULT);
    defmt::println!("{}", board.peripherals().xf);

    let expected = [
        "[Missing, Valid { celsius: 21.5, raw: [1, 2] }]",
        "3300 mV 0x0a b\"ok\\x00\"",
        "READY | FAULT",
        "Output { .. }",
    ];
    assert_eq!(logged(&board), expected);
}

#[test]
fn parallel_tests_each_get_their_own_messages() {
    let start = Barrier::new(8);
    thread::scope(|scope| {
        for flashes in 200..208 {
            let start = &start;
            scope.spawn(move || {
                let board = C203Board::new();
                start.wait();
                blinky::run(board.peripherals().xf, board.delay(), flashes).unwrap();
                let expected = (1..=flashes).map(|flash| format!("flash {flash} of {flashes}"));
                assert_eq!(logged(&board), expected.collect::<Vec<_>>());
            });
        }
    });
}

#[test]
fn a_handler_logs_as_its_own_chip_even_before_its_first_access() {
    let first = C203Board::new();
    let second = C203Board::build_beside(&first, &boards::c203()).unwrap();
    let mut p = second.peripherals();
    p.timer.start_periodic(millis(1)).unwrap();
    p.interrupts.listen(Interrupt::Timer, || defmt::println!("handler"));
    p.interrupts.enable();

    first.delay().delay_us(1500);
    defmt::println!("main");

    let logs = first.trace().only([Category::Logs]).without_times().to_string();
    assert_eq!(logs, "log   b.cpu   handler\nlog   cpu     main\n");
}

#[test]
fn two_boards_in_one_thread_keep_their_messages_apart() {
    let (one, other) = (C203Board::new(), C209Board::new());
    let (p, q) = (one.peripherals(), other.peripherals());

    blinky::run(p.xf, p.delay, 1).unwrap();
    timer_interrupt::run(q.timer, &q.interrupts, q.xf, 1).unwrap();

    assert_eq!([logged(&one), logged(&other)], [["flash 1 of 1"], ["tick 1"]]);
}

#[test]
fn a_defmt_panic_fails_the_test_with_its_message() {
    let without_a_board = failure_of(|| defmt::panic!("no answer from {=u8:#x}", 0x48));
    assert_eq!(without_a_board, "firmware panicked at 'no answer from 0x48'");

    let board = C203Board::new();
    board.run_for(Cycles(20));
    let failure = failure_of(|| defmt::assert_eq!(board.now().0, 21));
    assert!(failure.starts_with("firmware panicked at 'assertion failed"), "{failure}");
    assert!(
        failure.contains("20") && failure.contains("21") && failure.contains("(1µs)"),
        "{failure}"
    );
}

/// Calls a function in the middle of its message.
struct Calling<F>(F);

impl<F: Fn()> defmt::Format for Calling<F> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.0();
        defmt::write!(f, "outer");
    }
}

thread_local!(static ON_TIMESTAMP: Cell<Option<Box<dyn FnOnce()>>> = const { Cell::new(None) });

defmt::timestamp!("{=u8}", {
    let action = ON_TIMESTAMP.try_with(Cell::take).ok().flatten();
    action.into_iter().for_each(|action| action());
    0
});

const REENTERED: &str = "defmt's logger is acquired again while it writes a message";

/// A board whose timer calls `handler` every millisecond.
fn ticking(handler: fn()) -> C203Board {
    let board = C203Board::new();
    let mut p = board.peripherals();
    p.timer.start_periodic(millis(1)).unwrap();
    p.interrupts.listen(Interrupt::Timer, handler);
    p.interrupts.enable();
    board
}

#[test]
fn logging_within_a_message_panics_and_leaves_the_logger_usable() {
    let log = || defmt::println!("inner");
    assert_fails(REENTERED, || defmt::println!("{}", Calling(log)));

    let board = C203Board::new();
    assert_fails(REENTERED, || defmt::println!("{}", Calling(log)));
    assert_fails(REENTERED, || defmt::println!("{}", Calling(defmt::flush)));
    let wait_and_log = || {
        board.delay().delay_us(1);
        log();
    };
    assert_fails(REENTERED, || defmt::println!("{}", Calling(wait_and_log)));
    ON_TIMESTAMP.set(Some(Box::new(log)));
    assert_fails(REENTERED, || defmt::println!("stamped"));

    defmt::println!("{}", Calling(|| ()));
    assert_eq!(logged(&board), ["inner", "inner", "inner", "outer"]);
}

#[test]
fn a_format_that_logs_itself_panics_before_the_stack_overflows() {
    fn log() {
        defmt::println!("{}", Calling(log));
    }
    let board = C203Board::new();

    assert_fails(REENTERED, log);
    defmt::println!("after");

    assert_eq!(logged(&board), ["after"]);
}

#[test]
fn a_format_that_logs_panics_in_a_handler_too() {
    let board = ticking(|| defmt::println!("{}", Calling(|| defmt::println!("inner"))));
    assert_fails(REENTERED, || board.run_for(micros(1500)));
}

#[test]
fn logging_survives_any_number_of_formats_that_panic() {
    let board = C203Board::new();

    for _ in 0..100 {
        assert_fails("cannot", || defmt::println!("{}", Calling(|| panic!("cannot"))));
    }
    defmt::println!("{}", Calling(|| ()));

    assert_eq!(logged(&board), ["outer"]);
}

#[test]
fn a_handler_may_log_while_a_timestamp_or_a_format_uses_the_chip() {
    let board = ticking(|| defmt::println!("handler"));
    let mut delay = board.delay();

    ON_TIMESTAMP.set(Some(Box::new(move || delay.delay_us(1500))));
    defmt::println!("stamped");
    defmt::println!("{}", Calling(|| board.delay().delay_ms(1)));

    assert_eq!(logged(&board), ["handler", "stamped", "handler", "outer"]);
}

#[test]
fn a_destructor_logs_while_its_thread_ends() {
    static SEEN: Mutex<Vec<String>> = Mutex::new(Vec::new());
    struct Parting;
    impl Drop for Parting {
        fn drop(&mut self) {
            let failure = failure_of(|| defmt::panic!("too late"));
            let board = C203Board::new();
            defmt::println!("goodbye");
            SEEN.lock().unwrap().extend([failure].into_iter().chain(logged(&board)));
        }
    }
    thread_local!(static PARTING: Parting = const { Parting });

    let body = || {
        // Thread-locals are destroyed in the reverse order of their first use.
        drop(C203Board::new());
        PARTING.with(|_| defmt::println!("hello"));
    };
    thread::spawn(body).join().unwrap();

    assert_eq!(*SEEN.lock().unwrap(), ["firmware panicked at 'too late'", "goodbye"]);
}

#[test]
#[ignore = "builds a crate of its own"]
fn a_driver_outside_the_workspace_links_and_logs() {
    let driver = Path::new(env!("CARGO_MANIFEST_DIR")).join("defmt-driver");
    // Sharing the workspace's build directory saves compiling the decoder again.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();

    let mut cargo = Command::new(env!("CARGO"));
    let cargo = cargo.arg("test").current_dir(driver).env("CARGO_TARGET_DIR", target);
    let output = cargo.env_remove("DEFMT_LOG").output().unwrap();

    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && report.contains("2 passed"), "{report}");
}
