use c2xx_bsp::Attached;
use c2xx_bsp::parts::W25q;
use c2xx_bsp::parts::spi::SpiTarget;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use embedded_hal::spi::SpiDevice;
use spi_memory::prelude::*;
use w25q32jv::W25q32jv;

use super::board::*;
use crate::support::{ask_spi, messages, notes, pattern};

const RATE: Hertz = Hertz::MHz(1);
const WRITE_ENABLE: &[u8] = &[0x06];

type Driver = W25q32jv<TestSpi, TestOutput, TestOutput>;
type Flash = Attached<SpiTarget<W25q>>;

fn with_driver(part: W25q) -> (TestBoard, Flash, Driver) {
    let board = TestBoard::new();
    let flash = board.attach_spi_with(part, "CS0", ["OUT0", "OUT1"]);
    let (wp, hold) = (board.output("OUT0"), board.output("OUT1"));
    let driver = W25q32jv::new(board.spi_device(MODE_0, RATE), hold, wp).unwrap();
    (board, flash, driver)
}

fn bare(part: W25q) -> (TestBoard, Flash, TestSpi) {
    let board = TestBoard::new();
    let (flash, spi) = (board.attach_spi(part, "CS0"), board.spi_device(MODE_3, Hertz::MHz(10)));
    (board, flash, spi)
}

#[track_caller]
fn send(spi: &mut TestSpi, commands: &[&[u8]]) {
    for command in commands {
        spi.write(command).unwrap();
    }
}

#[test]
fn w25q32jv_erases_writes_and_reads() {
    let (board, flash, mut driver) = with_driver(W25q::w25q32().unique_id(0x1122_3344_5566_7788));
    flash.with(|flash| flash.memory_mut().write(0x0FFF, &[0; 0x1002]));
    let (data, mut read) = (pattern(600), [0; 600]);

    driver.erase_sector(1).unwrap();
    driver.write_blocking(0x10F0, &data).unwrap();
    driver.read(0x10F0, &mut read).unwrap();

    assert_eq!(read[..], data);
    assert_eq!(driver.device_id().unwrap(), 0x1122_3344_5566_7788_u64.to_be_bytes());
    let edges =
        flash.with(|flash| [0x0FFF, 0x1000, 0x1FFF, 0x2000].map(|at| flash.memory().byte(at)));
    assert_eq!(edges, [0, 0xFF, 0xFF, 0]);
    assert_eq!(flash.with(|flash| (flash.erases(), flash.programs())), (1, 4));
    assert_eq!(board.diagnostics(), []);
}

#[test]
fn w25q32jv_does_the_same_asynchronously() {
    let (board, flash, mut driver) = with_driver(W25q::w25q32());
    flash.with(|flash| flash.memory_mut().write(0x3F_FE00, &[0; 512]));
    let (data, mut read) = (pattern(300), [0; 300]);

    board.block_on(async {
        driver.erase_sector_async(1023).await.unwrap();
        driver.write_async(0x3F_FE80, &data).await.unwrap();
        driver.read_async(0x3F_FE80, &mut read).await.unwrap();
    });

    assert_eq!(read[..], data);
    assert_eq!(flash.with(|flash| flash.memory().read(0x3F_FE80, 300)), data);
}

/// The driver is at fault, or leaves it to its caller without saying so.
#[test]
fn w25q32jv_does_not_wait_for_a_reset() {
    let (_board, _, mut driver) = with_driver(W25q::w25q32());
    driver.reset().unwrap();
    assert_fails("into a reset (tRST), which takes 30µs", || driver.read(0, &mut [0]));
}

#[test]
fn spi_memory_writes_and_reads() {
    let board = TestBoard::new();
    board.attach_spi(W25q::w25q128(), "CS0");
    let (spi, cs) = (board.spi(MODE_0, RATE), board.chip_select("CS0"));
    let (mut driver, mut read) = (spi_memory::series25::Flash::init(spi, cs).unwrap(), [0; 300]);

    driver.write_bytes(0xAB_CD00, &mut pattern(300)).unwrap();
    driver.read(0xAB_CD00, &mut read).unwrap();

    assert_eq!(read[..], pattern(300));
    let id = driver.read_jedec_id().unwrap();
    assert_eq!((id.mfr_code(), id.device_id()), (0xEF, &[0x40, 0x18][..]));
}

/// The driver is at fault: it takes a sector for 256 bytes.
#[test]
fn spi_memory_erases_the_first_sector_again_and_again() {
    let board = TestBoard::new();
    let flash = board.attach_spi(W25q::w25q32(), "CS0");
    flash.with(|flash| flash.memory_mut().write(0x0FFF, &[0, 0]));
    let (spi, cs) = (board.spi(MODE_0, Hertz::kHz(100)), board.chip_select("CS0"));

    spi_memory::series25::Flash::init(spi, cs).unwrap().erase_sectors(0, 2).unwrap();

    assert_eq!(
        flash.with(|flash| (flash.erases(), flash.memory().read(0x0FFF, 2))),
        (2, vec![0xFF, 0])
    );
}

#[test]
fn it_gives_its_ids_and_reads_past_the_end() {
    let (_board, flash, mut spi) = bare(W25q::w25q32());
    flash.with(|flash| flash.memory_mut().write(0, &[7]));
    assert_eq!(ask_spi(&mut spi, &[0x9F]), [0xEF, 0x40, 0x16]);
    assert_eq!(ask_spi(&mut spi, &[0x90, 0, 0, 0]), [0xEF, 0x15, 0xEF]);
    assert_eq!(ask_spi(&mut spi, &[0xAB, 0, 0, 0]), [0x15, 0x15]);
    assert_eq!(ask_spi(&mut spi, &[0x0B, 0x3F, 0xFF, 0xFF, 0]), [0xFF, 7]);
}

#[test]
fn each_write_is_busy_for_its_time() {
    let writes: [(&[u8], _, _); 6] = [
        (&[0x02, 0, 0, 0, 0], micros(700), millis(3)),
        (&[0x01, 0], millis(10), millis(15)),
        (&[0x20, 0, 0, 0], millis(45), millis(400)),
        (&[0x52, 0, 0, 0], millis(120), millis(1600)),
        (&[0xD8, 0, 0, 0], millis(150), secs(2)),
        (&[0xC7], secs(10), secs(50)),
    ];
    for (command, typical, longest) in writes {
        for (part, time) in [(W25q::w25q32(), typical), (W25q::w25q32().slowest(), longest)] {
            let (board, _, mut spi) = bare(part);
            send(&mut spi, &[WRITE_ENABLE, command]);
            board.run_for(time - micros(10));
            assert_eq!(ask_spi(&mut spi, &[0x05]), [0b11], "{command:02X?}");
            board.run_for(micros(10));
            assert_eq!(ask_spi(&mut spi, &[0x05]), [0], "{command:02X?}");
        }
    }
}

#[test]
fn a_program_wraps_in_its_page_and_only_clears_bits() {
    let (board, flash, mut spi) = bare(W25q::w25q16());
    flash.with(|flash| flash.memory_mut().write(0x100, &[0x0F]));
    send(&mut spi, &[WRITE_ENABLE, &[0x02, 0, 0x01, 0xFF, 0x11, 0x3C]]);
    board.run_for(millis(1));

    let cells = flash.with(|flash| [0x1FF, 0x100, 0x200].map(|at| flash.memory().byte(at)));
    assert_eq!(cells, [0x11, 0x0C, 0xFF]);
    assert_eq!(notes(&board), ["write enable", "page program of 2 bytes at 0001FFh"]);
    assert_eq!(messages(&board, Problem::Caution).len(), 2);
}

#[test]
fn misuse_is_named() {
    let erase: &[u8] = &[0x20, 0, 0x10, 0];
    let cases: [(&[&[u8]], &str); 6] = [
        (&[erase], "erase 4 KiB at 001000h is ignored: write enable must come first"),
        (&[WRITE_ENABLE, erase, &[0x03]], "into a sector erase, which takes 45ms"),
        (&[WRITE_ENABLE, &[0x20, 0, 0]], "erase 4 KiB is ignored: CS rose after 3 bytes"),
        (&[&[0x66], WRITE_ENABLE, &[0x99]], "enable reset must come just before it"),
        (&[&[0xB9], &[0xAB]], "into the entry to power-down (tDP), which takes 3µs"),
        (&[&[0x07]], "instruction 07h is ignored: the part has none such"),
    ];
    for (commands, expected) in cases {
        assert_fails(expected, || send(&mut bare(W25q::w25q32()).2, commands));
    }
}

#[test]
fn in_power_down_it_hears_only_the_release() {
    let (board, flash, mut spi) = bare(W25q::w25q32());
    board.allow(Problem::Protocol);
    for (command, id) in [(0xB9, 0xFF), (0xAB, 0xEF)] {
        spi.write(&[command]).unwrap();
        board.run_for(micros(3));
        assert_eq!(ask_spi(&mut spi, &[0x9F]), [id]);
        assert_eq!(flash.is_asleep(), command == 0xB9);
    }
}

#[test]
fn protection_holds_and_wp_guards_it_and_only_its_stored_kind_outlasts_power() {
    let (board, flash, mut spi) = bare(W25q::w25q32());
    send(&mut spi, &[WRITE_ENABLE, &[0x01, 0x84]]);
    board.run_for(millis(10));
    send(&mut spi, &[WRITE_ENABLE, &[0x02, 0x3F, 0, 0, 0], WRITE_ENABLE, &[0xC7]]);
    board.drive("w25q.WP", false);
    send(&mut spi, &[WRITE_ENABLE, &[0x01, 0]]);
    assert_eq!(ask_spi(&mut spi, &[0x05]), [0x84]);
    assert_eq!(flash.with(|flash| (flash.programs(), flash.erases())), (0, 0));

    board.release("w25q.WP");
    send(&mut spi, &[&[0x50], &[0x01, 0]]);
    assert_eq!(ask_spi(&mut spi, &[0x05]), [0]);
    flash.power_off();
    flash.power_on();
    assert_eq!(ask_spi(&mut spi, &[0x05]), [0x84]);
}

#[test]
fn it_is_deaf_while_held() {
    let (board, _, mut spi) = bare(W25q::w25q32());
    board.drive("w25q.HOLD", false);
    assert_eq!(ask_spi(&mut spi, &[0x9F]), [0xFF]);
}

#[test]
fn losing_power_tears_a_program_and_an_erase() {
    let (board, flash, mut spi) = bare(W25q::w25q32());
    let mut cut_after = |command: &[u8], time| {
        send(&mut spi, &[WRITE_ENABLE, command]);
        board.run_for(time);
        flash.power_off();
        flash.power_on();
        board.run_for(secs(1));
    };
    cut_after(&[0x02, 0, 0x0F, 0, 0, 0, 0, 0], micros(265));
    assert_eq!(flash.with(|flash| flash.memory().read(0xF00, 4)), [0, 0x0F, 0xFF, 0xFF]);

    flash.with(|flash| flash.memory_mut().write(0, &[0]));
    cut_after(&[0x20, 0, 0, 0], millis(20));
    assert_eq!(flash.with(|flash| [0, 0xF00].map(|at| flash.memory().byte(at))), [0xFF, 0]);
}

/// BUSY and SUS.
fn busy_and_suspended(spi: &mut TestSpi) -> (bool, bool) {
    let ([first], [second]) = (ask_spi(spi, &[0x05]), ask_spi(spi, &[0x35]));
    (first & 1 != 0, second & 0x80 != 0)
}

#[test]
fn a_suspended_erase_makes_way_for_a_program_and_then_takes_the_rest_of_its_time() {
    let (board, flash, mut spi) = bare(W25q::w25q32());
    flash.with(|flash| flash.memory_mut().write(0x0FFF, &[0, 7]));
    send(&mut spi, &[WRITE_ENABLE, &[0x20, 0, 0, 0]]);
    board.run_for(millis(15));
    send(&mut spi, &[&[0x75]]);
    assert_eq!(busy_and_suspended(&mut spi), (true, true));
    board.run_for(micros(20));
    assert_eq!(busy_and_suspended(&mut spi), (false, true));

    send(&mut spi, &[WRITE_ENABLE, &[0x02, 0, 0x10, 0x01, 8]]);
    board.run_for(secs(1));
    assert_eq!(ask_spi(&mut spi, &[0x03, 0, 0x10, 0]), [7, 8]);
    assert_eq!(board.diagnostics(), []);
    assert_eq!(ask_spi(&mut spi, &[0x03, 0, 0x0F, 0xFF]), [0]);
    assert_eq!(
        messages(&board, Problem::Caution),
        ["read of 1 byte at 000FFFh meets a suspended write"]
    );

    send(&mut spi, &[&[0x7A]]);
    board.run_for(micros(29_900));
    assert_eq!(busy_and_suspended(&mut spi), (true, false));
    board.run_for(micros(100));
    assert_eq!(ask_spi(&mut spi, &[0x03, 0, 0x0F, 0xFF]), [0xFF, 7]);
}

#[test]
fn a_suspend_has_its_limits() {
    let suspended = |write: &[u8]| {
        let (board, _, mut spi) = bare(W25q::w25q32());
        send(&mut spi, &[WRITE_ENABLE, write, &[0x75]]);
        board.run_for(micros(20));
        (board, spi)
    };
    let (erase, program): (&[u8], &[u8]) = (&[0x20, 0, 0, 0], &[0x02, 0, 0, 0, 0]);
    assert_eq!(busy_and_suspended(&mut suspended(&[0xC7]).1), (true, false));
    assert_eq!(busy_and_suspended(&mut suspended(&[0x04]).1), (false, false));
    for (first, second) in [(erase, erase), (program, program), (erase, &[0x01, 0])] {
        assert_fails("a suspended write must end first", || {
            send(&mut suspended(first).1, &[WRITE_ENABLE, second]);
        });
    }
    assert_fails("resume to suspend (tSUS) must be at least 20µs", || {
        send(&mut suspended(erase).1, &[&[0x7A], &[0x75]]);
    });
}

#[test]
fn a_security_register_is_apart_from_the_array_and_can_be_locked_for_good() {
    let (board, flash, mut spi) = bare(W25q::w25q32());
    let mut read_after = |write: &[u8]| {
        send(&mut spi, &[WRITE_ENABLE, write]);
        board.run_for(millis(45));
        ask_spi(&mut spi, &[0x48, 0, 0x20, 0xFF, 0])
    };
    assert_eq!(read_after(&[0x42, 0, 0x20, 0x00, 1]), [0xFF, 1]);
    assert_eq!(read_after(&[0x44, 0, 0x20, 0x77]), [0xFF, 0xFF]);
    assert_eq!(read_after(&[0x42, 0, 0x20, 0xFF, 2]), [2, 0xFF]);
    for write in [&[0x20, 0, 0x20, 0][..], &[0x31, 0x10], &[0x31, 0], &[0x44, 0, 0x20, 0]] {
        assert_eq!(read_after(write), [2, 0xFF]);
    }
    assert_eq!(flash.with(|flash| flash.memory().byte(0x20FF)), 0xFF);
    assert_fails("the registers are at 1000h", || read_after(&[0x44, 0, 0x21, 0]));
}

#[test]
fn with_wps_set_each_block_has_a_lock_and_so_has_each_sector_at_the_ends() {
    let (board, flash, mut spi) = bare(W25q::w25q32());
    let locks = |spi: &mut TestSpi| {
        let sectors = [[0, 0], [0, 0x10], [0x01, 0], [0x01, 0xF0], [0x3F, 0xE0], [0x3F, 0xF0]];
        sectors.map(|[high, middle]| ask_spi::<1>(spi, &[0x3D, high, middle, 0])[0])
    };
    send(&mut spi, &[&[0x50], &[0x11, 0x04]]);
    for unlock in [[0x39, 0, 0x10, 0], [0x39, 0x01, 0x80, 0], [0x39, 0x3F, 0xFF, 0xFF]] {
        send(&mut spi, &[WRITE_ENABLE, &unlock]);
    }
    assert_eq!(locks(&mut spi), [1, 0, 0, 0, 1, 0]);

    for middle in [0x00, 0x10] {
        send(&mut spi, &[WRITE_ENABLE, &[0x02, 0, middle, 0, 0]]);
        board.run_for(millis(1));
    }
    assert_eq!(flash.with(|flash| [0, 0x1000].map(|at| flash.memory().byte(at))), [0xFF, 0]);

    send(&mut spi, &[WRITE_ENABLE, &[0x98], WRITE_ENABLE, &[0x36, 0x01, 0, 0]]);
    assert_eq!(locks(&mut spi), [0, 0, 1, 1, 0, 0]);
    send(&mut spi, &[WRITE_ENABLE, &[0x7E], &[0x04]]);
    assert_eq!(locks(&mut spi), [1; 6]);
    assert_fails("unlock all is ignored: write enable must come first", || spi.write(&[0x98]));
}
