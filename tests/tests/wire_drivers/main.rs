//! The parts on a UART, on 1-Wire and on plain pins: under their published drivers, unpatched, and
//! at wire level against their data sheets.

mod dht22;
mod ds18b20;
mod encoder;
mod hd44780;
mod hx711;
mod mhz19;
mod one_wire;
mod pms5003;
mod sds011;
mod support;
mod uart_target;

mod board {
    pub(crate) type TestBoard = c2xx_bsp::C203Board;
    pub(crate) type TestSerial = c2xx_bsp::hal::serial::Serial<c2xx_bsp::C203Bus>;

    /// Pins that have pull-ups, and go either way.
    pub(crate) const PIN_0: &str = "IO0";
    pub(crate) const PIN_1: &str = "IO1";
}

/// The same tests of published drivers, on the other board.
#[path = "."]
#[allow(clippy::duplicate_mod, unused, reason = "each body is compiled for both boards")]
mod generic {
    mod dht22;
    mod ds18b20;
    mod encoder;
    mod hd44780;
    mod hx711;
    mod mhz19;
    mod one_wire;
    mod pms5003;
    mod sds011;
    mod support;

    mod board {
        pub(crate) use c2xx_bsp::generic::{GenericBoard as TestBoard, Serial as TestSerial};

        pub(crate) const PIN_0: &str = "OD0";
        pub(crate) const PIN_1: &str = "OD1";
    }
}
