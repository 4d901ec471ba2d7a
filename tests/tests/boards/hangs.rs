use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::{env, thread};

use c2xx_bsp::hal::Interrupt;
use c2xx_bsp::pac::{Address, Bus, Condition};
use c2xx_bsp::prelude::*;
use c2xx_tests::{exact_failure_of, failure_of};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::InputPin;
use embedded_hal::i2c::I2c;
use embedded_hal::spi::SpiDevice;
use embedded_hal_async::digital::Wait;
use embedded_io::Read;

#[test]
fn a_read_with_nobody_sending_fails_at_once() {
    let board = C203Board::new();
    let mut serial = board.serial(9600);
    insta::assert_snapshot!(failure_of(|| serial.read(&mut [0])));
    assert!(board.now() < Cycle(100));
}

#[test]
fn sleeping_with_nothing_to_wake_the_cpu_fails_at_once() {
    let failure = failure_of(|| C203Board::new().bus().idle());
    assert!(
        failure.starts_with("[hang] cpu: the CPU sleeps until NMI, but nothing is left"),
        "{failure}"
    );
}

#[test]
fn a_wait_under_a_periodic_interrupt_runs_out_of_budget() {
    let board = C203Board::new();
    let bus = board.bus();
    bus.set_handler(Interrupt::Timer, || {});
    bus.write(Address::Data(0x0004), 0x0004);
    bus.enable_interrupts();
    board.set_time_budget(secs(1));
    let failure = failure_of(|| board.serial(9600).read(&mut [0]));
    assert!(
        failure
            .contains("the budget of 1s of virtual time ran out while firmware waited for IOSR."),
        "{failure}"
    );
}

#[test]
fn a_polling_loop_with_delays_runs_out_of_budget() {
    let board = C203Board::new();
    let mut p = board.peripherals();
    let failure = failure_of(|| {
        while p.bio.is_high().unwrap() {
            p.delay.delay_ms(5);
        }
    });
    assert!(failure.contains("the budget of 60s"), "{failure}");
}

const STATUS_LINE: u32 = line!() + 3;
fn is_busy(flash: &mut impl SpiDevice) -> bool {
    let mut words = [0x05, 0];
    flash.transfer_in_place(&mut words).unwrap();
    words[1] & 1 != 0
}

const LOOP_LINE: u32 = line!() + 3;
fn poll_a_dead_flash(board: &C203Board) {
    let mut flash = board.spi_device(MODE_0, Hertz::MHz(1));
    while is_busy(&mut flash) {}
}

fn the_call_and_its_loop() -> String {
    format!("in the call at {0}:{STATUS_LINE}\n    called from {0}:{LOOP_LINE}\n", file!())
}

const IN_A_LOOP: &str = "in a loop that keeps making this call";

#[test]
fn polling_a_dead_flash_is_blamed_on_the_drivers_loop_wherever_the_budget_ends() {
    for budget in (20_000..20_700).step_by(23) {
        let board = C203Board::new();
        board.set_time_budget(Cycles(budget));
        let failure = exact_failure_of(|| poll_a_dead_flash(&board));
        assert!(failure.lines().next().unwrap().contains(IN_A_LOOP), "{failure}");
        assert!(failure.contains(&the_call_and_its_loop()), "{failure}");
    }
}

#[test]
fn so_is_a_loop_over_i2c_or_nb_or_a_future() {
    use embedded_hal_async::spi::SpiBus;
    use embedded_hal_nb::spi::FullDuplex;

    let loops: [fn(&C203Board); 3] = [
        |board| while board.i2c().write(0x50, &[]).is_err() {},
        |board| {
            let mut spi = board.spi(MODE_0, Hertz::MHz(1));
            while FullDuplex::write(&mut spi, 0x05).is_ok()
                && nb::block!(FullDuplex::read(&mut spi)) == Ok(0xFF)
            {}
        },
        |board| {
            let mut spi = board.spi(MODE_0, Hertz::MHz(1));
            board.block_on(async { while SpiBus::write(&mut spi, &[0x05]).await.is_ok() {} });
        },
    ];
    for endless in loops {
        let board = C203Board::new();
        board.set_time_budget(millis(2));
        let found = board.expect(Problem::Hang, || endless(&board));
        assert!(found.message.contains(IN_A_LOOP), "{found}");
    }
}

#[test]
fn a_wait_is_still_blamed_while_a_handler_keeps_writing() {
    let board = C203Board::new();
    let (bus, handlers) = (board.bus(), board.bus());
    bus.set_handler(Interrupt::Timer, move || handlers.write(Address::Io(0x0000), 1));
    bus.write(Address::Data(0x0004), 0x0004);
    bus.enable_interrupts();
    board.set_time_budget(millis(500));
    let found = board.expect(Problem::Hang, || board.serial(9600).read(&mut [0]));
    assert!(found.message.contains("while firmware waited for IOSR."), "{found}");
}

#[test]
fn a_handler_in_which_the_budget_happens_to_end_is_not_taken_for_a_loop() {
    let endings = (20_000..20_200).step_by(5).map(|budget| {
        let board = C203Board::new();
        let mut p = board.peripherals();
        p.timer.start_periodic(micros(10)).unwrap();
        p.interrupts.listen(Interrupt::Timer, {
            let bus = board.bus();
            move || bus.write(Address::Io(0x0000), 1)
        });
        p.interrupts.enable();
        board.set_time_budget(Cycles(budget));
        board.expect(Problem::Hang, || board.serial(9600).read(&mut [0])).message
    });
    let endings: Vec<_> = endings.collect();
    assert!(endings.iter().any(|it| it.contains("while firmware ran")), "{endings:?}");
    assert!(!endings.iter().any(|it| it.contains(IN_A_LOOP)), "{endings:?}");
}

/// A budget of years has no checkpoints, and nor has a run once it has been called long.
#[test]
fn the_checkpoints_of_the_budget_move_no_trace() {
    let run = |budget| {
        let board = C203Board::new();
        board.set_time_budget(budget);
        board.set_skip_ahead(true);
        let (mut serial, mut delay, mut pin) =
            (board.serial(300), board.delay(), board.input("IN0"));
        for _ in 0..4 {
            embedded_io::Write::write_all(&mut serial, b"ABCDE").unwrap();
            (0..12).for_each(|_| delay.delay_ms(9));
            board.block_on(async {
                for _ in 0..120 {
                    delay.sleep(millis(1)).await;
                }
            });
            let level = pin.is_high().unwrap();
            board.drive_after(millis(70), "IN0", !level);
            while pin.is_high().unwrap() == level {}
        }
        (board.now(), board.trace().to_string())
    };
    assert!(run(secs(60)) == run(secs(100_000_000)));
}

/// It runs itself again as the test that hangs, with the harness capturing its output.
#[test]
fn a_long_hang_says_on_standard_error_where_it_is() {
    const HANGS: &str = "C2XX_TEST_HANGS";
    if env::var_os(HANGS).is_some() {
        let board = C203Board::new();
        board.set_time_budget(secs(600));
        return poll_a_dead_flash(&board);
    }
    let name = thread::current().name().unwrap().to_owned();
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", &name]).env(HANGS, "1").env_remove("RUST_TEST_NOCAPTURE");
    let mut hung = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();

    let lines = BufReader::new(hung.stderr.take().unwrap()).lines().map_while(Result::ok);
    let notice: String = lines.take(3).map(|line| line + "\n").collect();
    hung.kill().unwrap();
    hung.wait().unwrap();

    assert!(notice.starts_with(&format!("c2xx: {name} may be hung")), "{notice}");
    assert!(notice.contains(IN_A_LOOP) && notice.ends_with(&the_call_and_its_loop()), "{notice}");
}

#[test]
fn a_tight_polling_loop_fails_long_before_the_budget() {
    let board = C209Board::new();
    let mut bio = board.peripherals().bio;
    let failure = failure_of(|| while bio.is_high().unwrap() {});
    assert!(failure.contains("polled 10000000 times for BIO to change"), "{failure}");
}

#[test]
fn so_does_an_async_wait_on_a_pin_that_is_sampled() {
    let board = C203Board::new();
    for mut pin in [board.input("IN0"), board.peripherals().bio] {
        let failure = failure_of(|| board.block_on(pin.wait_for_low()));
        assert!(failure.contains("polled 10000000 times"), "{failure}");
    }
}

#[test]
fn one_long_wait_with_a_limit_is_no_hang() {
    let board = C203Board::new();
    let low = Condition::AllClear(1);
    assert_eq!(board.bus().wait_at_most(Address::Io(0x0001), low, 20_000_000), None);
}

#[test]
fn a_wait_for_bio_ends_as_a_loop_of_tests_would() {
    let run = |delay, wait: fn(&C203Board) -> bool| {
        let board = C203Board::new();
        board.drive_after(Cycles(delay), Pin::Bio, false);
        (wait(&board), board.now(), board.trace().to_string())
    };
    for delay in 1..120 {
        let looped = run(delay, |board| (0..20).any(|_| board.bus().bio_is_low()));
        assert_eq!(run(delay, |board| board.bus().bio_reaches(false, 20)), looped);
    }
}

#[test]
fn a_failure_says_that_the_board_was_dropped() {
    let mut serial = C203Board::new().serial(9600);
    let failure = failure_of(|| serial.read(&mut [0]));
    assert!(failure.contains("after the board was dropped"), "{failure}");
}

#[test]
fn a_long_delay_is_no_hang() {
    let board = C203Board::new();
    board.delay().delay_ms(3_600_000);
    assert!(board.elapsed() >= secs(3600));
}

#[test]
fn a_write_to_a_reserved_address_is_reported() {
    let board = C209Board::new();
    let failure = failure_of(|| board.bus().write(Address::Io(0xFFF4), 0x41));
    assert!(failure.starts_with(
        "[reserved-address] cpu: I/O FFF4h is written, but it is reserved on the C209"
    ));
    assert!(failure.contains("hangs.rs:LINE"), "{failure}");
}

#[test]
fn a_panic_in_an_attempt_leaves_diagnostics_fatal() {
    let board = C209Board::new();
    failure_of(|| board.simulation().attempt(|| panic!("the user's own")));
    let failure = failure_of(|| board.bus().write(Address::Io(0xFFF4), 0x41));
    assert!(failure.starts_with("[reserved-address]"), "{failure}");
}
