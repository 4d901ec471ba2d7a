use std::fmt::Debug;
use std::time::Duration;

use c2xx_bsp::Bench;
use c2xx_bsp::emu::SspRequests;
use c2xx_bsp::prelude::*;
use embedded_hal::spi::{Operation, SpiBus, SpiDevice};

use super::adapters::Async;
use super::suite;
use crate::support::{Executor, assert_within, edges, timed};

pub(super) const RATE: Hertz = Hertz::kHz(500);

/// `spi`, with MISO tied to MOSI.
pub(super) fn looped<S>(board: &Bench, spi: S) -> S {
    board.connect("MOSI", "MISO");
    spi
}

/// The times of the edges of SCK since the bus was set up, which takes less than a microsecond.
fn clock_edges(board: &Bench) -> Vec<Cycle> {
    edges(board, "SCK").into_iter().map(|(at, _)| at).filter(|&at| at > Cycle(20)).collect()
}

#[track_caller]
fn assert_idle_after(board: &Bench, bits: usize) {
    assert_eq!(clock_edges(board).len(), 2 * bits);
    board.assert_steady("SCK", millis(1));
}

trait Word: Copy + From<u8> + PartialEq + Debug + 'static {
    const BITS: usize = 8 * size_of::<Self>();
}
impl Word for u8 {}
impl Word for u16 {}
impl Word for u32 {}

mod bus {
    use super::*;

    fn empty_buffers_return_at_once<W: Word>(board: &Bench, spi: &mut impl SpiBus<W>) {
        let time = timed(board, || {
            spi.read(&mut []).unwrap();
            spi.write(&[]).unwrap();
            spi.transfer(&mut [], &[]).unwrap();
            spi.transfer_in_place(&mut []).unwrap();
            spi.flush().unwrap();
        });
        assert_eq!(time, Duration::ZERO);
    }

    fn more_words_than_a_fifo_come_back<W: Word>(board: &Bench, spi: &mut impl SpiBus<W>) {
        let sent = [0x01, 0x80, 0xFF, 0x00, 0xA5, 0x5A, 0x7E].map(W::from);
        let mut words = sent;
        spi.transfer_in_place(&mut words).unwrap();
        assert_eq!(words, sent);
        spi.flush().unwrap();
        assert_idle_after(board, 7 * W::BITS);
    }

    fn a_longer_write_is_all_sent<W: Word>(board: &Bench, spi: &mut impl SpiBus<W>) {
        let mut read = [W::from(0); 2];
        spi.transfer(&mut read, &[1, 2, 3, 4, 5].map(W::from)).unwrap();
        assert_eq!(read, [1, 2].map(W::from));
        spi.flush().unwrap();
        assert_idle_after(board, 5 * W::BITS);
    }

    fn a_longer_read_is_all_filled<W: Word>(board: &Bench, spi: &mut impl SpiBus<W>) {
        let mut read = [W::from(9); 5];
        spi.transfer(&mut read, &[1, 2].map(W::from)).unwrap();
        assert_eq!(read, [1, 2, 0, 0, 0].map(W::from));
        spi.flush().unwrap();
        assert_idle_after(board, 5 * W::BITS);
    }

    fn a_read_gets_no_reply_to_a_write<W: Word>(_: &Bench, spi: &mut impl SpiBus<W>) {
        let mut read = [W::from(9); 2];
        spi.write(&[1, 2, 3].map(W::from)).unwrap();
        spi.read(&mut read).unwrap();
        assert_eq!(read, [0, 0].map(W::from));
    }

    suite! {
        [
            empty_buffers_return_at_once,
            more_words_than_a_fifo_come_back,
            a_longer_write_is_all_sent,
            a_longer_read_is_all_filled,
            a_read_gets_no_reply_to_a_write,
        ]
        both bytes_mode_0: |board| looped(board, board.spi(MODE_0, RATE));
        both bytes_mode_1: |board| looped(board, board.spi(MODE_1, RATE));
        both bytes_mode_2: |board| looped(board, board.spi(MODE_2, RATE));
        both bytes_mode_3: |board| looped(board, board.spi(MODE_3, RATE));
        both words_mode_0: |board| looped(board, board.spi16(MODE_0, RATE));
        both words_mode_1: |board| looped(board, board.spi16(MODE_1, RATE));
        both words_mode_2: |board| looped(board, board.spi16(MODE_2, RATE));
        both words_mode_3: |board| looped(board, board.spi16(MODE_3, RATE));
        generic long_words: |board| looped(board, board.spi(MODE_1, RATE).into_words::<u32>());
        generic fastest: |board| looped(board, board.spi(MODE_3, Hertz::MHz(100)));
        both bytes_async: |board| Async(board, Executor::Own, looped(board, board.spi(MODE_0, RATE)));
        both words_async: |board| Async(board, Executor::Own, looped(board, board.spi16(MODE_0, RATE)));
        both bytes_under_tokio: |board| Async(board, Executor::Tokio, looped(board, board.spi(MODE_3, RATE)));
        c203 bytes_async_if_requests_are_events: |board| {
            board.dsp().set_ssp_requests(SspRequests::Event);
            Async(board, Executor::Own, looped(board, board.spi(MODE_0, RATE)))
        };
    }
}

mod device {
    use embedded_hal_bus::spi::ExclusiveDevice;

    use super::*;

    fn chip_select_spans_the_transaction(board: &Bench, device: &mut impl SpiDevice) {
        let mut echo = [7, 8];
        let pause = Operation::DelayNs(300_000);
        device
            .transaction(&mut [
                Operation::Write(&[1]),
                pause,
                Operation::TransferInPlace(&mut echo),
            ])
            .unwrap();
        assert_eq!(echo, [7, 8]);

        let clock = clock_edges(board);
        let [.., (selected, false), (deselected, true)] = edges(board, "CS0")[..] else {
            panic!("chip select did not pulse")
        };
        assert!(selected < clock[0] && clock[clock.len() - 1] < deselected);
        assert_within((clock[16] - clock[15]).duration(board.clock()), micros(300)..micros(350));
        assert_idle_after(board, 24);
    }

    fn the_short_forms_are_transactions(board: &Bench, device: &mut impl SpiDevice) {
        let (mut read, mut reply, mut echo) = ([9], [9; 2], [3]);
        device.write(&[1]).unwrap();
        device.read(&mut read).unwrap();
        device.transfer(&mut reply, &[2]).unwrap();
        device.transfer_in_place(&mut echo).unwrap();
        assert_eq!((read, reply, echo), ([0], [2, 0], [3]));
        assert_eq!(edges(board, "CS0").iter().filter(|&&(_, high)| !high).count(), 4);
        assert_idle_after(board, 5 * 8);
    }

    suite! {
        [chip_select_spans_the_transaction, the_short_forms_are_transactions]
        both blocking: |board| looped(board, board.spi(MODE_0, RATE)).into_device(board.output("CS0"));
        both asynchronous:
            |board| Async(board, Executor::Own, looped(board, board.spi(MODE_0, RATE)).into_device(board.output("CS0")));
        both embedded_hal_bus_exclusive: |board| {
            ExclusiveDevice::new(looped(board, board.spi(MODE_0, RATE)), board.output("CS0"), board.delay()).unwrap()
        };
    }
}

mod older {
    use embedded_hal_02::blocking::spi::{Operation, Transactional, Transfer, Write, WriteIter};

    use super::*;

    fn each_call_returns_with_the_bus_idle<W: Word, S>(board: &Bench, spi: &mut S)
    where
        S: Transfer<W> + Write<W> + WriteIter<W> + Transactional<W>,
    {
        let sent = [1, 2].map(W::from);
        assert!(spi.write(&sent).is_ok());
        assert_idle_after(board, 2 * W::BITS);
        assert!(spi.transfer(&mut sent.clone()).is_ok_and(|echo| echo == sent));
        assert_idle_after(board, 4 * W::BITS);
        assert!(spi.write_iter(sent).is_ok());
        assert_idle_after(board, 6 * W::BITS);
        let mut echo = sent;
        assert!(spi.exec(&mut [Operation::Write(&sent), Operation::Transfer(&mut echo)]).is_ok());
        assert_idle_after(board, 10 * W::BITS);
    }

    suite! {
        [each_call_returns_with_the_bus_idle]
        both of_bytes: |board| looped(board, board.spi(MODE_0, RATE));
        both of_words: |board| looped(board, board.spi16(MODE_2, RATE));
    }
}

mod non_blocking {
    use embedded_hal_nb::spi::FullDuplex;

    use super::*;

    fn calls_never_block(board: &Bench, spi: &mut impl FullDuplex) {
        let time = timed(board, || {
            assert!(matches!(spi.read(), Err(nb::Error::WouldBlock)));
            (1..=4).for_each(|word| spi.write(word).unwrap());
            assert!(matches!(spi.write(5), Err(nb::Error::WouldBlock)));
        });
        assert_within(time, ..micros(2));
        assert_eq!([(); 4].map(|()| nb::block!(spi.read()).unwrap()), [1, 2, 3, 4]);
    }

    suite! {
        [calls_never_block]
        both of_bytes: |board| looped(board, board.spi(MODE_0, RATE));
    }
}
