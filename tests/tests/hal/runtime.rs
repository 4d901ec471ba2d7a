//! critical-section and embassy-time, which follow the board of their thread.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc;
use std::thread;

use c2xx_bsp::Bench;
use c2xx_bsp::hal::{Interrupt, Shared};
use c2xx_bsp::parts::Eeprom;
use c2xx_bsp::prelude::*;
use critical_section::Mutex;
use embassy_time::{Duration, Instant, Ticker, TimeoutError, Timer, with_timeout};
use embedded_io_async::Read;
use futures::future::join;

use crate::support::{Executor, assert_within};

#[test]
fn a_critical_section_holds_back_the_boards_handlers() {
    let board = C209Board::new();
    let interrupts = board.peripherals().interrupts;
    let entered = interrupts.share(false);
    let flag = entered.clone();
    interrupts.listen(Interrupt::Int1, move || {
        critical_section::with(|_| flag.lock(|flag| *flag = true))
    });
    interrupts.enable();

    critical_section::with(|_| {
        critical_section::with(|_| board.button("SW1").press());
        board.run_for(millis(1));
        assert!(!entered.lock(|entered| *entered));
    });
    assert!(entered.lock(|entered| *entered));
}

#[test]
fn a_critical_section_shuts_out_other_threads_and_survives_a_panic() {
    static COUNT: Mutex<Cell<u32>> = Mutex::new(Cell::new(0));
    let increment = || {
        critical_section::with(|cs| {
            let before = COUNT.borrow(cs).get();
            thread::yield_now();
            COUNT.borrow(cs).set(before + 1);
        });
    };

    c2xx_tests::failure_of(|| critical_section::with(|_| panic!("a test fails in a section")));
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..25).for_each(|_| increment()));
        }
    });
    assert_eq!(critical_section::with(|cs| COUNT.borrow(cs).get()), 100);
}

/// Runs a function when it is dropped.
struct OnDrop(fn());

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0();
    }
}

/// Runs `action` on new threads: in their bodies, and then in the destructors of thread-locals that
/// were first used before and after that. It runs three times on each.
fn as_threads_end(threads: usize, action: fn()) {
    thread_local! {
        static EARLY: Cell<Option<OnDrop>> = const { Cell::new(None) };
        static LATE: Cell<Option<OnDrop>> = const { Cell::new(None) };
    }
    let body = move || {
        EARLY.set(Some(OnDrop(action)));
        let _board = C203Board::new();
        action();
        LATE.set(Some(OnDrop(action)));
    };
    // Unlike a scope, `join` waits for the destructors.
    let threads: Vec<_> = (0..threads).map(|_| thread::spawn(body)).collect();
    threads.into_iter().for_each(|thread| thread.join().unwrap());
}

#[test]
fn critical_sections_nest_and_exclude_while_their_threads_end() {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    as_threads_end(4, || {
        for _ in 0..25 {
            critical_section::with(|_| {
                let before = critical_section::with(|_| COUNT.load(Ordering::Relaxed));
                thread::yield_now();
                COUNT.store(before + 1, Ordering::Relaxed);
            });
        }
    });
    assert_eq!(COUNT.load(Ordering::Relaxed), 4 * 3 * 25);
}

#[test]
#[expect(unsafe_code, reason = "only a bare `acquire` can leave a section open")]
fn a_thread_that_fails_with_a_section_open_lets_others_in() {
    let failing = thread::spawn(|| {
        // SAFETY: the section guards nothing, and this thread opens no other.
        let _ = unsafe { critical_section::acquire() };
        panic!("before the release");
    });
    assert!(failing.join().is_err());

    let (entered, has_entered) = mpsc::channel();
    thread::spawn(move || critical_section::with(|_| entered.send(())));
    assert_eq!(has_entered.recv_timeout(secs(60)), Ok(()));
}

#[test]
fn embassy_timers_run_in_the_boards_time() {
    for executor in Executor::ALL {
        let board = C203Board::new();
        let start = Instant::now();
        let after = async |ms| {
            Timer::after_millis(ms).await;
            assert_within(board.elapsed(), millis(ms)..millis(ms) + micros(12));
            assert_eq!(u128::from(start.elapsed().as_micros()), board.elapsed().as_micros());
        };
        executor.run(&board, join(after(2000), after(3)));
    }
}

#[test]
fn embassy_time_outs_end_a_read_or_are_dropped() {
    let board = C203Board::new();
    let mut serial = board.serial(115_200);
    board.terminal().send([b'x'; 100]);
    board.block_on(async {
        let mut read = async || with_timeout(Duration::from_secs(1), serial.read(&mut [0])).await;
        for _ in 0..100 {
            assert_eq!(read().await, Ok(Ok(1)));
        }
        let last_byte = board.now();
        assert_eq!(read().await, Err(TimeoutError));
        assert_within(board.since(last_byte), secs(1) - micros(1)..secs(1) + micros(12));
    });
}

#[test]
fn each_thread_has_the_embassy_time_of_its_own_board() {
    thread::scope(|scope| {
        for period in 1..=4 {
            scope.spawn(move || {
                let board = C209Board::new();
                let mut ticker = Ticker::every(Duration::from_millis(period));
                (0..100).for_each(|_| board.block_on(ticker.next()));
                assert_eq!(Instant::now().as_millis(), 100 * period);
            });
        }
    });
}

#[test]
fn a_loop_that_watches_the_embassy_clock_ends() {
    let board = C203Board::new();
    embassy_time::block_for(Duration::from_secs(2));
    assert_within(board.elapsed(), secs(2)..millis(2010));
}

#[test]
fn embassy_time_stands_still_without_a_board() {
    assert!((0..1000).all(|_| Instant::now().as_ticks() == 0));

    let board = C203Board::new();
    assert_eq!(Instant::now().as_ticks(), 0);
    board.run_for(millis(3));
    assert_eq!(Instant::now().as_micros(), 3000);

    // Nor is there one inside a part.
    let eeprom = board.attach_i2c(Eeprom::at24c02());
    assert_eq!(eeprom.with(|_| Instant::now().as_micros()), 3000);
    assert_eq!(Instant::now().as_micros(), 3000);

    drop((eeprom, board));
    assert_eq!(Instant::now().as_micros(), 3000);
}

#[test]
fn an_embassy_wait_without_a_board_ends() {
    embassy_time::block_for(Duration::from_secs(100));
    assert_within(Instant::now().as_secs(), 100..=101);
    futures::executor::block_on(Timer::after_secs(100));
    assert_within(Instant::now().as_secs(), 200..=202);
}

#[test]
fn embassy_time_goes_on_while_its_thread_ends() {
    thread_local!(static LAST: Cell<Instant> = const { Cell::new(Instant::MIN) });
    static WAITS: AtomicU32 = AtomicU32::new(0);
    as_threads_end(1, || {
        embassy_time::block_for(Duration::from_millis(1));
        let now = Instant::now();
        if now >= LAST.replace(now) + Duration::from_millis(1) {
            WAITS.fetch_add(1, Ordering::Relaxed);
        }
    });
    assert_eq!(WAITS.load(Ordering::Relaxed), 3);
}

#[test]
fn a_new_board_carries_the_embassy_clock_on() {
    for boards in 1..=3 {
        let board = C203Board::new();
        assert_eq!(Instant::now().as_millis(), 5 * (boards - 1));
        board.block_on(Timer::at(Instant::from_millis(5 * boards)));
        assert_within(board.elapsed(), millis(5) - micros(12)..millis(5) + micros(12));
        assert_eq!(Instant::now().as_millis(), 5 * boards);
    }
}

#[test]
fn a_reset_leaves_the_embassy_clock_alone() {
    for _ in 0..2 {
        let board = C203Board::new();
        let start = Instant::now();
        board.run_for(millis(2));
        assert_eq!(start.elapsed().as_micros(), 2000);
        board.dsp().reset();
        assert_eq!(u128::from(start.elapsed().as_micros()), board.elapsed().as_micros());
    }
}

#[test]
fn the_embassy_clock_neither_goes_back_nor_leaps_between_two_boards() {
    let (old, young) = (C203Board::new(), C209Board::new());
    old.delay().delay(secs(10));
    assert_eq!(Instant::now().as_secs(), 10);
    let read_on = |board: &Bench| {
        board.dsp().make_current();
        Instant::now()
    };

    let mut last = Instant::now();
    for _ in 0..3 {
        for board in [&*young, &*old] {
            assert_eq!(read_on(board), last);
            board.run_for(millis(1));
            last += Duration::from_millis(1);
            assert_eq!(read_on(board), last);
        }
    }
}

#[test]
fn an_embassy_deadline_counts_the_time_spent_on_another_board() {
    let (one, other) = (C203Board::new(), C209Board::new());
    let mut timer = Timer::at(Instant::from_millis(10));
    let time_out = with_timeout(Duration::from_millis(1), &mut timer);
    assert_eq!(one.block_on(time_out), Err(TimeoutError));
    other.block_on(async { Timer::after_millis(4).await });

    one.block_on(timer);
    assert_within(Instant::now().as_micros(), 10_000..10_012);
    assert_within(one.elapsed(), millis(6) - micros(12)..millis(6) + micros(12));
}

#[test]
fn every_run_on_a_thread_keeps_embassy_time_to_the_same_cycles() {
    let timed = || {
        let before_the_board = Instant::now();
        let board = C203Board::new();
        // Runs end between two ticks.
        board.run_for(Cycles(1007));
        board.block_on(Timer::after_micros(333));
        embassy_time::block_for(Duration::from_micros(50));
        (before_the_board.elapsed(), board.trace().to_string())
    };
    // The readings of one run must not add to those of the next, and pass for a busy wait.
    let only_reading = || {
        let board = C203Board::new();
        let start = Instant::now();
        ((0..40).map(|_| start.elapsed()).max().unwrap(), board.trace().to_string())
    };
    for run in [only_reading, timed] {
        let first = run();
        (0..5).for_each(|_| assert_eq!(run(), first));
    }
}
