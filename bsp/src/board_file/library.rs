//! The kinds of `[[part]]`, and their settings. Ranges are those that the parts measure.

use c2xx_pac::Hertz;
use c2xx_parts::one_wire::OneWireTarget;
use c2xx_parts::{
    Ad55, Am29f010, Bme280, Cs4218, Dht22, Ds18b20, Eeprom, Encoder, Hd44780, Hx711, LcdSize,
    Max7219, Memory, Mhz19, Mt6701, Pcf8574, Pms5003, SdCard, Sds011, Ssd1306, W25q,
};
use c2xx_text::read_file;

use super::fitting::PartEntry;
use super::memory::Window;
use super::reader::{Entry, Table};
use super::{Result, limits};
use crate::Bench;

type Fit = fn(&PartEntry<'_>) -> Result;

const KINDS: &[(&str, Fit)] = &[
    ("ad55", ad55),
    ("am29f010", am29f010),
    ("bme280", bme280),
    ("cs4218", cs4218),
    ("dht22", dht22),
    ("ds18b20", ds18b20),
    ("eeprom", eeprom),
    ("encoder", |socket| socket.on_pins(Encoder::new()).map(drop)),
    ("hd44780", hd44780),
    ("hx711", hx711),
    ("max7219", max7219),
    ("mhz19", mhz19),
    ("mt6701", mt6701),
    ("pcf8574", pcf8574),
    ("pms5003", pms5003),
    ("sd-card", sd_card),
    ("sds011", sds011),
    ("ssd1306", ssd1306),
    ("w25q", w25q),
];

pub(super) fn fit<'a>(bench: &'a Bench, table: &'a Table<'a>) -> Result {
    let (kind, fit) = table.require("kind")?.choice(KINDS.iter().map(|kind| (kind.0, kind)))?;
    fit(&PartEntry::new(bench, table, kind)?)?;
    table.finish()
}

fn i2c_address(entry: Entry<'_>) -> Result<u8> {
    entry.integer(0x08..=0x77)
}

/// For a part that has both interfaces.
fn is_on_spi(socket: &PartEntry<'_>) -> Result<bool> {
    let bus = socket.table.read("bus", |bus| bus.choice([("i2c", false), ("spi", true)]))?;
    Ok(bus.unwrap_or(false))
}

fn bytes_of(entry: Entry<'_>) -> Result<Vec<u8>> {
    read_file(entry.path()?, limits::IMAGE).map_err(|error| entry.error(error))
}

/// Puts the bytes of the file `image` at the start of `memory`.
fn preload(socket: &PartEntry<'_>, memory: &mut Memory) -> Result {
    let Some(entry) = socket.table.get("image") else { return Ok(()) };
    let (bytes, size) = (bytes_of(entry)?, memory.size());
    if bytes.len() as u64 > size {
        let length = bytes.len();
        return Err(
            entry.error(format_args!("the image has {length} bytes; the part holds {size}"))
        );
    }
    memory.write(0, &bytes);
    Ok(())
}

fn master_clock(entry: Entry<'_>) -> Result<Hertz> {
    let rate = Some(entry.rate()?).filter(|it| (Hertz::kHz(100)..=Hertz::MHz(40)).contains(it));
    rate.ok_or_else(|| entry.must_be("from 100kHz to 40MHz"))
}

fn ad55(socket: &PartEntry<'_>) -> Result {
    let samples = |entry: Entry<'_>| match bytes_of(entry)?.as_chunks() {
        (samples, []) => Ok(samples.iter().copied().map(i16::from_le_bytes).collect::<Vec<_>>()),
        _ => Err(entry.must_be("a file of 16-bit samples, but this has an odd number of bytes")),
    };
    let part = socket.set(Ad55::new(), "master-clock", master_clock, Ad55::master_clock)?;
    let part = socket.set(part, "input", samples, Ad55::input)?;
    socket.attach(|bench| bench.try_attach_codec(part)).map(drop)
}

fn am29f010(socket: &PartEntry<'_>) -> Result {
    let Window { space, addresses } = Window::read(socket.table)?;
    let mut part = Am29f010::new(space, addresses);
    preload(socket, part.memory_mut())?;
    socket.on_pins(part).map(drop)
}

fn bme280(socket: &PartEntry<'_>) -> Result {
    let part = socket.set(Bme280::new(), "address", i2c_address, Bme280::address)?;
    let part = socket.set(part, "celsius", |it| it.number(-40.0..=85.0), Bme280::celsius)?;
    let part = socket.set(part, "pascals", |it| it.number(3e4..=11e4), Bme280::pascals)?;
    let part = socket.set(part, "humidity", |it| it.number(0.0..=100.0), Bme280::humidity)?;
    if is_on_spi(socket)? { socket.on_spi(part).map(drop) } else { socket.on_i2c(part).map(drop) }
}

fn cs4218(socket: &PartEntry<'_>) -> Result {
    let clock = master_clock(socket.table.require("master-clock")?)?;
    socket.on_pins(Cs4218::new().master_clock(clock)).map(drop)
}

fn dht22(socket: &PartEntry<'_>) -> Result {
    let part = socket.set(Dht22::new(), "celsius", |it| it.number(-40.0..=80.0), Dht22::celsius)?;
    let part = socket.set(part, "humidity", |it| it.number(0.0..=100.0), Dht22::humidity)?;
    socket.on_pins(part).map(drop)
}

fn ds18b20(socket: &PartEntry<'_>) -> Result {
    let serial = socket.table.read("serial", |it| it.integer(0..=(1 << 48) - 1))?;
    let part = Ds18b20::new(serial.unwrap_or(1));
    let part = socket.set(part, "celsius", |it| it.number(-55.0..=125.0), Ds18b20::celsius)?;
    let part = socket.switch(part, "parasitic", Ds18b20::parasitic)?;
    socket.on_pins(OneWireTarget::new(part)).map(drop)
}

fn eeprom(socket: &PartEntry<'_>) -> Result {
    let make = socket.table.require("model")?.choice([
        ("24c01", Eeprom::at24c01 as fn() -> _),
        ("24c02", Eeprom::at24c02),
        ("24c04", Eeprom::at24c04),
        ("24c08", Eeprom::at24c08),
        ("24c16", Eeprom::at24c16),
        ("24c32", Eeprom::at24c32),
        ("24c64", Eeprom::at24c64),
        ("24c128", Eeprom::at24c128),
        ("24c256", Eeprom::at24c256),
        ("24c512", Eeprom::at24c512),
        ("24cm01", Eeprom::at24cm01),
        ("24cm02", Eeprom::at24cm02),
    ])?;
    let part = socket.set(make(), "address", i2c_address, Eeprom::address)?;
    let mut part = socket.set(part, "write-time", Entry::duration, Eeprom::write_time)?;
    preload(socket, part.memory_mut())?;
    socket.on_i2c(part).map(drop)
}

fn hd44780(socket: &PartEntry<'_>) -> Result {
    let sizes = [
        ("8x1", LcdSize::Chars8x1),
        ("8x2", LcdSize::Chars8x2),
        ("16x1", LcdSize::Chars16x1),
        ("16x1-split", LcdSize::Chars16x1Split),
        ("16x2", LcdSize::Chars16x2),
        ("16x4", LcdSize::Chars16x4),
        ("20x2", LcdSize::Chars20x2),
        ("20x4", LcdSize::Chars20x4),
        ("24x2", LcdSize::Chars24x2),
        ("40x2", LcdSize::Chars40x2),
    ];
    let size = socket.table.read("size", |it| it.choice(sizes))?.unwrap_or(LcdSize::Chars16x2);
    let wires = socket.table.require("wires")?.table()?;
    let has = |lead| wires.get(lead).is_some();
    let part = if has("D0") { Hd44780::eight_bit(size) } else { Hd44780::four_bit(size) };
    let part = if has("RW") { part.readable() } else { part };
    socket.show(socket.on_pins(part)?, |part| part.screen().to_string());
    Ok(())
}

fn hx711(socket: &PartEntry<'_>) -> Result {
    let millivolts = |entry: Entry<'_>| entry.number(-1000.0..=1000.0).map(f64::from);
    let part = socket.set(Hx711::new(), "millivolts", millivolts, Hx711::millivolts)?;
    let part = socket.set(part, "millivolts-b", millivolts, Hx711::millivolts_b)?;
    socket.on_pins(socket.switch(part, "fast", Hx711::fast)?).map(drop)
}

fn max7219(socket: &PartEntry<'_>) -> Result {
    let chips = socket.table.read("chips", |it| it.integer(1..=64_u8))?.unwrap_or(1);
    socket.show(socket.on_spi(Max7219::chain(chips.into()))?, |part| part.screen().to_string());
    Ok(())
}

fn mhz19(socket: &PartEntry<'_>) -> Result {
    let part = socket.set(Mhz19::new(), "ppm", |it| it.integer(0..=10_000), Mhz19::ppm)?;
    let part = socket.set(part, "celsius", |it| it.number(-10.0..=50.0), Mhz19::celsius)?;
    socket.on_uart(part).map(drop)
}

fn mt6701(socket: &PartEntry<'_>) -> Result {
    let part =
        socket.set(Mt6701::new(), "degrees", |it| it.number(0.0..=360.0), Mt6701::degrees)?;
    if is_on_spi(socket)? { socket.on_spi(part).map(drop) } else { socket.on_i2c(part).map(drop) }
}

fn pcf8574(socket: &PartEntry<'_>) -> Result {
    socket.on_i2c(socket.set(Pcf8574::new(), "address", i2c_address, Pcf8574::address)?).map(drop)
}

fn pms5003(socket: &PartEntry<'_>) -> Result {
    let mass = |entry: Entry<'_>| entry.array(|it| it.integer(0..=u16::MAX));
    socket.on_uart(socket.set(Pms5003::new(), "mass", mass, Pms5003::mass)?).map(drop)
}

fn sd_card(socket: &PartEntry<'_>) -> Result {
    let size = socket.table.read("mebibytes", |it| it.integer(4..=32_u64 << 10))?;
    let part = size.map_or_else(SdCard::sdhc, |mebibytes| SdCard::new(mebibytes << 20));
    let mut part = socket.switch(part, "formatted", SdCard::formatted)?;
    preload(socket, part.memory_mut())?;
    socket.on_spi(part).map(drop)
}

fn sds011(socket: &PartEntry<'_>) -> Result {
    let mass = |entry: Entry<'_>| entry.array(|it| it.number(0.0..=999.9));
    socket.on_uart(socket.set(Sds011::new(), "mass", mass, Sds011::mass)?).map(drop)
}

fn ssd1306(socket: &PartEntry<'_>) -> Result {
    let sizes = [("128x64", Ssd1306::new_128x64 as fn() -> _), ("128x32", Ssd1306::new_128x32)];
    let make = socket.table.read("size", |it| it.choice(sizes))?.unwrap_or(Ssd1306::new_128x64);
    let part = socket.set(make(), "address", i2c_address, Ssd1306::address)?;
    if is_on_spi(socket)? {
        socket.show(socket.on_spi(part)?, |part| part.screen().to_string());
    } else {
        socket.show(socket.on_i2c(part)?, |part| part.screen().to_string());
    }
    Ok(())
}

fn w25q(socket: &PartEntry<'_>) -> Result {
    let make = socket.table.require("model")?.choice([
        ("w25q80", W25q::w25q80 as fn() -> _),
        ("w25q16", W25q::w25q16),
        ("w25q32", W25q::w25q32),
        ("w25q64", W25q::w25q64),
        ("w25q128", W25q::w25q128),
    ])?;
    let mut part = make();
    preload(socket, part.memory_mut())?;
    socket.on_spi(part).map(drop)
}
