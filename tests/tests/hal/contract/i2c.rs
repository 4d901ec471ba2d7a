use c2xx_bsp::Bench;
use c2xx_bsp::hal::i2c::{self, Speed};
use c2xx_bsp::prelude::*;
use embedded_hal::i2c::Operation::{Read, Write};
use embedded_hal::i2c::{Error, ErrorKind, I2c, NoAcknowledgeSource};

use super::adapters::{Async, Older};
use super::suite;
use crate::i2c_spy::Spy;
use crate::support::{Executor, assert_within, timed};

fn neighbouring_operations_merge(board: &Bench, i2c: &mut impl I2c) {
    let spy = Spy::on(board);
    let (mut first, mut second) = ([0; 2], [0]);
    let writes = [Write(&[1]), Write(&[]), Write(&[2, 3])];
    let reads = [Read(&mut first), Read(&mut second), Read(&mut [])];
    i2c.transaction(0x50, &mut writes.into_iter().chain(reads).collect::<Vec<_>>()).unwrap();
    assert_eq!(spy.with(Spy::take_log), "S A0+ 01+ 02+ 03+ Sr A1+ 30+ 31+ 32- P");
    assert_eq!((first, second), ([0x30, 0x31], [0x32]));
}

fn each_change_of_direction_repeats_start(board: &Bench, i2c: &mut impl I2c) {
    let spy = Spy::on(board);
    i2c.transaction(0x7F, &mut [Read(&mut [0]), Write(&[0xFF]), Read(&mut [0; 2])]).unwrap();
    assert_eq!(spy.with(Spy::take_log), "S FF+ 30- Sr FE+ FF+ Sr FF+ 31+ 32- P");
}

fn the_short_forms_are_transactions(board: &Bench, i2c: &mut impl I2c) {
    let spy = Spy::on(board);
    let mut buffer = [0; 2];
    i2c.write(0x08, &[0x80]).unwrap();
    i2c.read(0x08, &mut buffer[..1]).unwrap();
    i2c.write_read(0x08, &[0], &mut buffer[1..]).unwrap();
    assert_eq!(spy.with(Spy::take_log), "S 10+ 80+ P S 11+ 30- P S 10+ 00+ Sr 11+ 31- P");
    assert_eq!(buffer, [0x30, 0x31]);
}

fn empty_operations_only_probe(board: &Bench, i2c: &mut impl I2c) {
    let spy = Spy::on(board);
    assert!(timed(board, || i2c.transaction(0x50, &mut []).unwrap()).is_zero());
    i2c.write(0x50, &[]).unwrap();
    i2c.read(0x50, &mut []).unwrap();
    assert_eq!(spy.with(Spy::take_log), "S A0+ P S A1+ 30- P");
}

fn a_refusal_names_its_source_and_stops(board: &Bench, i2c: &mut impl I2c) {
    let spy = Spy::on(board);
    for (byte, source, log) in [
        (0, NoAcknowledgeSource::Address, "S A0- P"),
        (2, NoAcknowledgeSource::Data, "S A0+ 01+ 02- P"),
    ] {
        spy.with(|spy| spy.refuses = Some(byte));
        let error = i2c.write_read(0x50, &[1, 2, 3], &mut [0]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NoAcknowledge(source));
        assert_eq!(spy.with(Spy::take_log), log);
    }
}

fn a_stretched_clock_is_waited_for(board: &Bench, i2c: &mut impl I2c) {
    let spy = Spy::on(board);
    spy.with(|spy| spy.stretch = Some(millis(10)));
    i2c.write_read(0x50, &[1], &mut [0]).unwrap();
    assert_eq!(spy.with(Spy::take_log), "S A0+ 01+ Sr A1+ 30- P");
    assert_within(board.elapsed(), millis(40)..millis(46));
}

fn a_clock_held_too_long_times_out(board: &Bench, i2c: &mut impl I2c<Error = i2c::Error>) {
    let spy = Spy::on(board);
    spy.with(|spy| spy.stretch = Some(secs(1)));
    assert_eq!(i2c.write(0x50, &[0]), Err(i2c::Error::Timeout));
    assert_within(board.elapsed(), millis(100)..millis(500));
    assert!(board.is_high("SDA"));

    board.run_for(secs(1));
    spy.with(|spy| spy.stretch = None);
    i2c.write(0x50, &[7]).unwrap();
    assert_eq!(spy.with(Spy::take_log), "S A0+ P S A0+ 07+ P");
}

#[test]
fn operations_from_an_iterator_merge_across_empty_reads() {
    use embedded_hal_02::blocking::i2c::Operation::{Read, Write};
    use embedded_hal_02::blocking::i2c::TransactionalIter;

    let board = C203Board::new();
    let (spy, mut i2c) = (Spy::on(&board), board.faulty(board.i2c()).failing_call(2));
    let (mut first, mut second) = ([0], [0]);
    let reads = [&mut [][..], &mut first, &mut [], &mut [], &mut second, &mut []].map(Read);

    i2c.exec_iter(0x50, [Write(&[1])].into_iter().chain(reads).chain([Write(&[2])])).unwrap();
    i2c.exec_iter(0x50, [Write(&[3])]).unwrap_err();

    assert_eq!(spy.with(Spy::take_log), "S A0+ 01+ Sr A1+ 30+ 31- Sr A0+ 02+ P");
    assert_eq!((first, second), ([0x30], [0x31]));
}

suite! {
    [
        neighbouring_operations_merge,
        each_change_of_direction_repeats_start,
        the_short_forms_are_transactions,
        empty_operations_only_probe,
        a_refusal_names_its_source_and_stops,
        a_stretched_clock_is_waited_for,
        a_clock_held_too_long_times_out,
    ]
    both standard: |board| board.i2c();
    both fast: |board| board.i2c_at(Speed::Fast);
    generic fast_plus: |board| board.i2c_on("SCL", "SDA", Hertz::MHz(1));
    both version_0_2: |board| Older(board.i2c());
    both asynchronous: |board| Async(board, Executor::Own, board.i2c());
    both under_futures: |board| Async(board, Executor::Futures, board.i2c_at(Speed::Fast));
    c203 on_the_chips_own_pins: |board| {
        board.connect("SCL", Pin::Io0);
        board.connect("SDA", Pin::Io1);
        let p = board.peripherals();
        i2c::I2c::new(p.io0.into_open_drain(), p.io1.into_open_drain(), Speed::Fast)
    };
}
