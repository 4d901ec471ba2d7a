use std::process::Command;

use c2xx_bsp::Trace;
use c2xx_bsp::parts::{Bme280, W25q};
use c2xx_bsp::prelude::*;
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_hal::i2c::I2c;
use embedded_hal::spi::SpiDevice;
use embedded_io::Write;

use crate::lines;

fn every_bus() -> GenericBoard {
    let board = GenericBoard::new();
    let mut flash = board.spi_device(MODE_0, Hertz::MHz(1));
    board.attach_i2c(Bme280::new());
    board.attach_spi(W25q::w25q32(), "CS0");
    board.delay().delay_ms(2);
    board.output("OUT0").set_high().unwrap();
    (0..2).for_each(|_| board.i2c().write_read(0x76, &[0xD0], &mut [0]).unwrap());
    flash.transfer_in_place(&mut [0x9F, 0]).unwrap();
    board.serial(115_200).write_all(b"Hi").unwrap();
    board.run_for(micros(200));
    board
}

#[test]
fn the_trace_speaks_of_the_driver() {
    let expected = [
        "delay cpu     2 ms",
        "pin   OUT0    high",
        "i2c 76h write D0, read 60  (x2)",
        "spi CS0 transfer 9F 00 -> FF EF",
        "note  w25q    JEDEC ID",
        "uart write \"Hi\"",
    ];
    assert_eq!(lines(&every_bus()), expected);
}

#[test]
fn a_saved_trace_reads_back() {
    let trace = every_bus().trace();
    for extension in ["txt", "jsonl"] {
        let path = format!("{}/generic.{extension}", env!("CARGO_TARGET_TMPDIR"));
        trace.save(&path).unwrap();
        assert_eq!(Trace::load(&path).unwrap().to_string(), trace.to_string(), "{extension}");
    }
}

#[test]
#[ignore = "needs sigrok-cli"]
fn sigrok_decodes_the_edges_to_the_same_bytes() {
    let path = format!("{}/generic.vcd", env!("CARGO_TARGET_TMPDIR"));
    every_bus().trace().save(&path).unwrap();
    let decode = |decoder: &str, rows: &str| {
        let arguments = ["-I", "vcd:downsample=50", "-i", &path, "-P", decoder, "-A", rows];
        let output = Command::new("sigrok-cli").args(arguments).output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        let words = text.lines().filter_map(|line| line.rsplit(' ').next());
        words.filter(|word| word.len() == 2).collect::<Vec<_>>().join(" ")
    };

    let bytes = "i2c=address-read:address-write:data-read:data-write";
    assert_eq!(decode("i2c:scl=SCL:sda=SDA", bytes), "76 D0 76 60 76 D0 76 60");
    let spi = "spi:clk=SCK:mosi=MOSI:miso=MISO:cs=CS0";
    assert_eq!([decode(spi, "spi=mosi-data"), decode(spi, "spi=miso-data")], ["9F 00", "FF EF"]);
    assert_eq!(decode("uart:tx=TX:baudrate=115200", "uart=tx-data"), "48 69");
}
