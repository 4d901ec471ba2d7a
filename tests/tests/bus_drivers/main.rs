//! The parts on I2C and SPI: under their published drivers, unpatched, and at wire level against
//! their data sheets.

mod bme280;
mod eeprom;
mod eeprom_capture;
mod i2c_target;
mod max7219;
mod mt6701;
mod noise;
mod pcf8574;
mod register_map;
mod sd_card;
mod shared_buses;
mod spi_target;
mod ssd1306;
mod support;
mod w25q;

mod board {
    use c2xx_bsp::{C203Bus, hal};

    pub(crate) type TestBoard = c2xx_bsp::C203Board;
    pub(crate) type TestI2c = hal::i2c::I2c<C203Bus>;
    pub(crate) type TestOutput = hal::gpio::Output<C203Bus>;
    pub(crate) type TestSpi = hal::ssp::SpiDevice<C203Bus>;
}

/// The same tests of published drivers, on the other board.
#[path = "."]
#[allow(clippy::duplicate_mod, unused, reason = "each body is compiled for both boards")]
mod generic {
    mod bme280;
    mod eeprom;
    mod max7219;
    mod mt6701;
    mod pcf8574;
    mod sd_card;
    mod shared_buses;
    mod ssd1306;
    mod w25q;

    mod board {
        pub(crate) use c2xx_bsp::generic::{
            GenericBoard as TestBoard, I2c as TestI2c, Output as TestOutput, SpiDevice as TestSpi,
        };
    }
}
