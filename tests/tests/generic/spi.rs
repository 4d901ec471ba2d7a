use c2xx_bsp::parts::W25q;
use c2xx_bsp::prelude::*;
use c2xx_tests::{assert_fails, failure_of};
use embedded_hal::spi::{Operation, SpiBus, SpiDevice};

use crate::{edges, gaps, lines};

/// Winbond, and a W25Q32.
const IDENTITY: [u8; 3] = [0xEF, 0x40, 0x16];

fn identify(flash: &mut impl SpiDevice) -> [u8; 3] {
    let mut reply = [0; 3];
    flash.transaction(&mut [Operation::Write(&[0x9F]), Operation::Read(&mut reply)]).unwrap();
    reply
}

#[test]
fn each_device_has_its_own_mode_and_rate() {
    let board = GenericBoard::new();
    let mut slow = board.spi(MODE_0, Hertz::MHz(1)).into_device(board.chip_select("CS0"));
    let mut fast = board.spi(MODE_3, Hertz::MHz(40)).into_device(board.chip_select("CS1"));
    board.attach_spi(W25q::w25q32(), "CS0");
    board.attach_spi(W25q::w25q32(), "CS1");
    board.run_for(millis(10));

    let start = board.now();
    assert_eq!(identify(&mut slow), IDENTITY);
    // Two moves of the chip select, two transfers, and 32 clocks.
    assert_eq!(board.since(start), micros(4 + 32));
    assert!(!board.is_high("SCK"));

    let start = board.now();
    assert_eq!(identify(&mut fast), IDENTITY);
    assert_eq!(board.since(start), micros(4) + nanos(32 * 25));
    assert!(board.is_high("SCK"));

    let trace = board.trace().only([Category::Transactions]).without_times();
    assert_eq!(
        trace.to_string(),
        "spi CS0 write 9F, read EF 40 16\nspi CS1 write 9F, read EF 40 16\n"
    );
}

#[test]
fn a_frame_for_a_ws2812_has_no_gap_between_bytes() {
    // At 2.4 MHz a 1 is `110`, so 24 of them are nine bytes.
    let board = GenericBoard::new();
    board.spi(MODE_0, Hertz::kHz(2400)).write(&[0xDB, 0x6D, 0xB6].repeat(3)).unwrap();

    let pulses = gaps(&edges(&board, "MOSI"));
    assert_eq!(pulses.len(), 2 * 24 - 1);
    for (index, length) in pulses.into_iter().enumerate() {
        let allowed = if index % 2 == 0 { 833..=834 } else { 416..=417 };
        assert!(allowed.contains(&length), "pulse {index} lasts {length} ns");
    }
}

#[test]
fn a_long_transfer_is_abridged() {
    let board = GenericBoard::new();
    board.spi(MODE_0, Hertz::MHz(100)).write(&[0_u8; 1000]).unwrap();
    board.spi16(MODE_0, Hertz::MHz(100)).transfer_in_place(&mut [0x1234]).unwrap();

    // With all bytes zero, Adler-32's first sum stays 1 and its second counts them: 1000 is 3E8h.
    let bulk = "spi write 00 00 00 00 00 00 00 00 ... (1000 bytes, Adler-32 03E80001)";
    assert_eq!(lines(&board), [bulk, "spi transfer 1234 -> FFFF"]);
}

#[test]
fn a_failure_ends_with_the_transaction_and_names_its_line() {
    let board = GenericBoard::new();
    let mut flash = board.spi_device(MODE_0, Hertz::MHz(8));
    board.attach_spi(W25q::w25q32(), "CS0");
    board.run_for(millis(10));
    flash.write(&[0x06]).unwrap();
    flash.write(&[0x20, 0, 0, 0]).unwrap();

    let failure = failure_of(|| flash.write(&[0x06]));

    assert!(failure.starts_with("[busy]"), "{failure}");
    assert!(failure.contains("in the call at tests/tests/generic/spi.rs"), "{failure}");
    assert!(failure.contains("spi CS0 write 20 00 00 00\n"), "{failure}");
    assert!(failure.ends_with("spi CS0 write 06, broken off"), "{failure}");
}

#[test]
fn the_wrong_mode_is_diagnosed() {
    let board = GenericBoard::new();
    let mut flash = board.spi_device(MODE_1, Hertz::MHz(8));
    board.attach_spi(W25q::w25q32(), "CS0");
    board.run_for(millis(10));
    assert_fails("[spi-mode]", || identify(&mut flash));
}

#[test]
fn a_rate_out_of_range_names_the_nearest() {
    let board = GenericBoard::new();
    assert_fails("the nearest valid rate is 100000000 Hz", || board.spi(MODE_0, Hertz::MHz(4000)));
    assert_fails("the nearest valid rate is 1 Hz", || board.spi(MODE_0, Hertz::Hz(0)));
}
