//! critical-section and embassy-time, which follow the board of their thread.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc;
use std::thread;

use c2xx_bsp::hal::{Interrupt, Shared};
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
        let after = async |ms| {
            Timer::after_millis(ms).await;
            assert_within(board.elapsed(), millis(ms)..millis(ms) + micros(12));
            assert_eq!(u128::from(Instant::now().as_micros()), board.elapsed().as_micros());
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
fn embassy_time_without_a_board_says_so() {
    let failure = c2xx_tests::failure_of(Instant::now);
    assert_eq!(failure, "embassy-time follows a board, but this thread has none; make one first");
}
