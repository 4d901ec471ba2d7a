//! A board gives the same trace whatever other tests do, or did, in its process, and however it
//! was compiled.

use std::path::Path;
use std::sync::Barrier;
use std::thread;

use c2xx_bsp::hal::Interrupt;
use c2xx_bsp::parts::{Bme280, Eeprom, Encoder, Mt6701};
use c2xx_bsp::prelude::*;
use c2xx_bsp::{Format, Trace, boards};
use c2xx_tests::failure_of;
use embedded_hal::digital::StatefulOutputPin;
use embedded_hal::spi::SpiDevice;
use embedded_hal_async::i2c::I2c;
use embedded_io::Write;

const SEED: u64 = 7;

/// Writes 3 × (-7)ⁿ to a port, for n from 1 to 6.
const POWERS: &str = "
        LAR   AR1,#5
        MAR   *,AR1
        LDP   #32
        SPLK  #3,0
next    LT    0
        MPY   #-7
        SPL   0
        OUT   0,0
        RPT   #255
        NOP
        BANZ  next
        IDLE
";

/// Two boards that use every bus, parts that reckon in floating point, and all that a process could
/// share by mistake: chance, handlers, the executor, critical sections, the logger, embassy's clock
/// and the CPU.
fn play(seed: u64) -> Trace {
    let board = C203Board::new();
    let neighbour = C209Board::build_beside(&board, &boards::c209()).unwrap();
    let start = embassy_time::Instant::now();
    board.attach_i2c(Bme280::new().celsius(23.8).pascals(99_876.5).humidity(41.7));
    board.attach_spi(Mt6701::new().degrees(123.4), "CS0");
    board.block_on(async {
        let mut i2c = board.i2c();
        i2c.write(0x76, &[0xF2, 0x01, 0xF4, 0x25]).await.unwrap();
        embassy_time::Timer::after_millis(10).await;
        i2c.write_read(0x76, &[0xF7], &mut [0; 8]).await.unwrap();
    });

    board.mark("all at once");
    neighbour.load_source(POWERS);
    board.attach(Encoder::new().bounce(micros(5), seed), ("IN0", "IN1")).turn(2, micros(50));
    let mut p = board.peripherals();
    p.timer.start_periodic(micros(50)).unwrap();
    p.interrupts.listen(Interrupt::Timer, move || p.xf.toggle().unwrap());
    p.interrupts.enable();

    let mut serial = board.serial(250_000);
    board.terminal().send("!");
    critical_section::with(|_| {
        serial.write_all(b"go").unwrap();
        thread::yield_now();
    });
    board.spi_device(MODE_1, Hertz::MHz(1)).read(&mut [0; 3]).unwrap();
    board.run_for(micros(100));
    defmt::println!("done at {=u64}", start.elapsed().as_micros());
    board.trace()
}

/// Every event of [`play`], as JSON Lines.
fn scene(seed: u64) -> String {
    let mut text = Vec::new();
    play(seed).write(Format::JsonLines, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// Runs `work` on `count` threads that all start together.
fn in_parallel(count: usize, work: impl Fn(usize) + Sync) {
    let start = Barrier::new(count);
    thread::scope(|scope| {
        for index in 0..count {
            let (start, work) = (&start, &work);
            scope.spawn(move || {
                start.wait();
                work(index);
            });
        }
    });
}

#[test]
fn the_scene_shows_all_that_it_uses() {
    let trace = scene(SEED);
    for part in [r#""enter""#, r#""intm""#, r#""log""#, r#""send""#, "76h", "b.io:0000", "IN1"] {
        let mut events = trace.lines().filter(|line| line.starts_with(r#"{"at""#));
        assert!(events.any(|event| event.contains(part)), "no event has {part}");
    }
    assert!(trace != scene(SEED + 1));
}

/// The snapshot holds what arithmetic can check: 123.4° is 5616 steps with a CRC of 0Fh, a character
/// takes 800 cycles, an SPI word 320 and the timer 1000. For the rest, `.ci/run` compares the file
/// that this leaves with the one that an optimised build does.
#[test]
fn every_build_gives_one_trace() {
    let trace = play(SEED);
    trace.save(Path::new(env!("CARGO_TARGET_TMPDIR")).join("determinism.jsonl")).unwrap();
    let subjects = ["board", "TINT", "XF", "asp", "ssp", "CS0", "b.io:0000"];
    insta::assert_snapshot!(trace.about(subjects));
}

#[test]
fn a_thousand_boards_on_parallel_threads_give_one_trace() {
    let alone = scene(SEED);
    in_parallel(50, |index| {
        for round in 0..20 {
            assert!(scene(SEED) == alone, "thread {index} differs in round {round}");
        }
    });
}

/// A failure's message, and the test that causes it.
type Mishap = (&'static str, fn(&C203Board));

/// The places in which a test can panic while it holds something.
const MISHAPS: [Mishap; 6] = [
    ("in a handler", |board| {
        let mut p = board.peripherals();
        p.timer.start_periodic(micros(100)).unwrap();
        p.interrupts.listen(Interrupt::Timer, || panic!("in a handler"));
        p.interrupts.idle_until(|| false);
    }),
    ("in a critical section", |board| {
        board.peripherals().interrupts.enable();
        critical_section::with(|_| critical_section::with(|_| panic!("in a critical section")));
    }),
    ("in a part", |board| board.attach_i2c(Eeprom::at24c02()).with(|_| panic!("in a part"))),
    ("in a future", |board| {
        board.block_on(async {
            embassy_time::Timer::after_micros(10).await;
            panic!("in a future");
        });
    }),
    ("in a log message", |_| {
        struct Unprintable;
        impl defmt::Format for Unprintable {
            fn format(&self, _: defmt::Formatter<'_>) {
                panic!("in a log message");
            }
        }
        defmt::println!("{}", Unprintable);
    }),
    ("[contention]", |board| {
        board.drive(Pin::Xf, false);
        board.run_for(micros(1));
    }),
];

#[test]
fn a_panic_disturbs_neither_other_threads_nor_the_next_test_on_its_own() {
    let alone = scene(SEED);
    // Half of the threads never panic.
    in_parallel(2 * MISHAPS.len(), |index| {
        for round in 0..5 {
            if let Some((message, mishap)) = MISHAPS.get(index) {
                let failure = failure_of(|| {
                    let board = C203Board::new();
                    board.save_timeline_on_failure(false);
                    mishap(&board);
                });
                assert!(failure.contains(message), "{failure}");
            }
            assert!(scene(SEED) == alone, "thread {index} differs in round {round}");
        }
    });
}
