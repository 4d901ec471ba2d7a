use std::process::Command;

use c2xx_bsp::parts::Eeprom;
use c2xx_bsp::prelude::*;
use c2xx_bsp::sweep::{Fault, Outcome, Report, Sweep, cancellable};
use c2xx_tests::assert_fails;
use embedded_hal::digital::OutputPin;
use embedded_hal::i2c::I2c;

/// Two calls of three bytes each. The driver panics if the second fails.
fn half_careful() -> Outcome {
    let board = C203Board::new();
    board.attach_i2c(Eeprom::at24c02());
    let mut i2c = board.faulty(board.i2c());
    i2c.write_read(0x50, &[0], &mut [0])?;
    i2c.write_read(0x50, &[1], &mut [0]).expect("the second read");
    Ok(())
}

fn points(report: &Report) -> Vec<String> {
    report.findings().iter().map(|finding| finding.point.to_string()).collect()
}

#[test]
fn every_point_is_tried_and_only_the_bad_ones_are_reported() {
    let report = Sweep::new().run(half_careful);
    assert_eq!(report.tried(), 2 + 2 + 6);
    assert_eq!(points(&report), ["error:2", "lasting-error:2", "nack:4", "nack:5", "nack:6"]);
}

#[test]
fn a_point_replays_alone_with_the_same_message() {
    let (all, one) =
        (Sweep::new().run(half_careful), Sweep::new().replay("nack:5").run(half_careful));
    assert_eq!((one.tried(), one.findings()), (1, &all.findings()[3..4]));
}

#[test]
fn a_sample_follows_its_seed_and_misses_no_line() {
    let sample = |seed| {
        let report = Sweep::of([Fault::Error]).at_most(10).seed(seed).run(|| {
            let board = C203Board::new();
            let mut pin = board.faulty(board.output("OUT0"));
            (0..500).for_each(|_| pin.set_high().unwrap());
            pin.set_low().unwrap();
            Ok(())
        });
        assert!(report.to_string().contains("10 of 501"), "{report}");
        assert!(report.to_string().contains("write `?` for `.unwrap()`"), "{report}");
        points(&report)
    };
    assert_eq!(sample(1), sample(1));
    assert_ne!(sample(1), sample(2));
    assert_eq!(sample(1)[9], "error:501");
}

#[test]
fn a_test_that_differs_from_run_to_run_is_found_out() {
    let mut calls = 3;
    let report = Sweep::of([Fault::Error]).run(|| {
        let board = C203Board::new();
        let mut pin = board.faulty(board.output("OUT0"));
        Ok((0..std::mem::replace(&mut calls, 1)).try_for_each(|_| pin.set_high())?)
    });
    let missed: Vec<_> = report.missed().iter().map(ToString::to_string).collect();
    assert_eq!(missed, ["error:2", "error:3"]);
    assert_fails("no fault struck at error:2-3", || report.assert_clean());
}

#[test]
fn a_sweep_that_could_find_nothing_fails() {
    let unwrapped = || Ok(C203Board::new().output("OUT0").set_high()?);
    assert_fails("error: needs calls of a bus or pin that is wrapped", || sweep(unwrapped));
    assert_fails("builds no board", || sweep(|| Ok(())));
    let nobody_there = || Ok(C203Board::new().i2c().write(0x50, &[])?);
    assert_fails("returns an error without any fault: AddressNack", || sweep(nobody_there));
    assert_fails("as it is", || sweep(|| panic!("as it is")));
}

#[test]
fn a_wrong_point_is_named() {
    let replay = |point| move || Sweep::new().replay(point).run(half_careful);
    assert_fails("there is no point nack:7; this sweep has 6 of nack", replay("nack:7"));
    for point in ["nack", "nack:0", "nak:1", ""] {
        assert_fails("is no point; write a fault and a number from 1", replay(point));
    }
}

#[test]
fn outside_a_sweep_nothing_is_cancelled() {
    let board = C203Board::new();
    assert_eq!(board.block_on(cancellable(board.delay().sleep(millis(1)))), Some(()));
}

#[test]
fn a_cancellation_names_its_await_whatever_the_executor() {
    use embedded_hal_async::{delay::DelayNs, i2c::I2c};
    const FIRST_AWAIT: u32 = line!() + 2;
    async fn driver(delay: &mut impl DelayNs, i2c: &mut impl I2c) {
        delay.delay_ms(1).await;
        i2c.write(0x50, &[]).await.unwrap();
    }

    let report = Sweep::of([Fault::Cancel]).run(|| {
        let board = C203Board::new();
        board.attach_i2c(Eeprom::at24c02());
        let (delay, i2c) = (&mut board.delay(), &mut board.i2c());
        assert!(futures::executor::block_on(cancellable(driver(delay, i2c))).is_some());
        Ok(())
    });

    let line = |message: &str| message.rsplit(':').next().unwrap().parse::<u32>().unwrap();
    let lines: Vec<_> =
        report.findings().iter().map(|it| line(&it.message) - FIRST_AWAIT).collect();
    assert_eq!((lines[0], lines[lines.len() - 1]), (0, 1), "{report}");
    assert!(lines.len() < 10, "{report}");
}

#[test]
fn a_long_time_out_is_no_hang_even_after_a_real_one() {
    use embedded_hal::delay::DelayNs;
    let report = Sweep::of([Fault::Error]).patience(millis(100)).run(|| {
        let board = C203Board::new();
        let (mut pin, mut delay) = (board.faulty(board.output("OUT0")), board.delay());
        for _ in 0..2 {
            if pin.set_high().is_err() {
                loop {
                    delay.delay_ms(1);
                }
            }
        }
        if pin.set_low().is_err() {
            (0..90).for_each(|_| delay.delay_ms(1));
        }
        Ok(())
    });
    assert_eq!(points(&report), ["error:1", "error:2"]);
}

#[test]
fn every_kind_of_fault_strikes_at_all_its_points_on_every_bus() {
    use embedded_hal::spi::SpiDevice;
    let report = Sweep::of(Fault::ALL.iter().copied()).at_most(40).run(|| {
        let board = C203Board::new();
        board.attach_i2c(Eeprom::at24c02());
        board.attach_spi(c2xx_bsp::parts::W25q::w25q32(), "CS0");
        // Firmware that asks nothing of its answers, so that no fault can make it wrong.
        board.until_reset(|| {
            let _port = board.serial(115_200);
            let mut i2c = board.faulty(board.i2c().with_timeout(micros(100)));
            board.terminal().send("hi");
            i2c.write_read(0x50, &[0], &mut [0]).ok();
            board.spi_device(MODE_3, Hertz::MHz(1)).write(&[0x9F, 0]).ok();
            board.block_on(board.delay().sleep(micros(300)));
        });
        Ok(())
    });

    report.assert_clean();
    let table = report.to_string();
    assert!(Fault::ALL.iter().all(|fault| table.contains(&format!("\n{fault} "))), "{table}");
}

#[test]
fn a_transaction_without_a_stop_fails_only_a_sweep() {
    let test = || {
        let board = C203Board::new();
        board.attach_i2c(Eeprom::at24c02());
        let mut sda = board.open_drain("SDA");
        sda.set_low()?;
        board.block_on(board.delay().sleep(millis(1)));
        Ok(sda.set_high()?)
    };
    assert_fails("left a bus unusable at cancel:1\n\n    [bus-held]", || sweep(test));

    let board = C203Board::new();
    board.attach_i2c(Eeprom::at24c02());
    board.drive("SDA", false);
    board.finish();
    assert_eq!(board.diagnostics()[0].problem, Problem::BusHeld);
}

/// What the next test runs in a process of its own, to see what is printed.
#[test]
fn a_sweep_beside_a_panicking_thread() {
    let report = Sweep::new().run(|| {
        std::thread::spawn(|| panic!("the neighbour")).join().unwrap_err();
        half_careful()
    });
    println!("{report}");
    assert_fails("afterwards", || panic!("afterwards"));
}

fn output_with(replay: &str) -> String {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "sweeping::a_sweep_beside_a_panicking_thread", "--nocapture"])
        .env("C2XX_REPLAY", replay)
        .env_remove("C2XX_TIMELINES")
        .env_remove("RUST_BACKTRACE")
        .output()
        .unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn a_sweep_silences_its_own_panics_and_no_others() {
    let output = output_with("");
    assert_eq!(output.matches("the neighbour").count(), 1 + 10, "{output}");
    assert_eq!(output.matches("panicked at tests/").count(), 1 + 10 + 1, "{output}");
    assert!(!output.contains("timeline: "), "{output}");
}

#[test]
fn the_variable_that_the_report_names_replays_a_point_and_saves_its_timeline() {
    let output = output_with("nack:4");
    assert!(output.contains("at 1 of 1 point\n") && output.contains("timeline: "), "{output}");
    assert!(output_with("nonsense").contains("C2XX_REPLAY: \"nonsense\" is no point"));
}
