use std::marker::PhantomData;
use std::ops::Deref;

use c2xx_emu::{ChipBus, Net, Pin};
use c2xx_hal::Peripherals;
use c2xx_hal::delay::Delay;
use c2xx_hal::gpio::{Input, IoPin, IoSpace, OpenDrain, Output, PinState, Port};
use c2xx_hal::i2c::{I2c, Speed};
use c2xx_hal::interrupt::Interrupts;
use c2xx_hal::serial::{Baud, Serial};
use c2xx_hal::ssp::{Spi, SpiDevice};
use c2xx_pac::{C20x, Chip, Hertz};
use embedded_hal::digital::OutputPin;
use embedded_hal::spi::Mode;

use crate::bench::{Bench, Wire};
use crate::chips::WithPeripherals;
use crate::design::{Design, PortKind};
use crate::error::{BoardError, OrFail, with_spi_hint};

/// A board with a chip `C`: a [`Bench`] that also hands out the HAL's drivers.
///
/// [`peripherals`](Self::peripherals) gives them as firmware gets them. The other methods are
/// short cuts for a test that needs one bus. They panic if the board has no such pin or bus, or
/// cannot make such a rate. The chip has one of each port, so a second driver with other settings
/// takes it over, and using the first again is a [caution](crate::Problem::Caution).
#[derive(Debug)]
pub struct Board<C> {
    bench: Bench,
    chip: PhantomData<C>,
}

impl<C> Deref for Board<C> {
    type Target = Bench;

    fn deref(&self) -> &Bench {
        &self.bench
    }
}

impl<C: Chip> Board<C> {
    /// Builds a board of your own design, just out of reset.
    ///
    /// # Errors
    /// As [`Bench::build`].
    pub fn build(design: &Design) -> Result<Self, BoardError> {
        Bench::build(C::VARIANT.model, design).map(Self::around)
    }

    /// `bench` must have a `C`.
    pub(crate) fn around(bench: Bench) -> Self {
        Self { bench, chip: PhantomData }
    }

    /// Builds a board on the timeline of `neighbour`.
    ///
    /// # Errors
    /// As [`Bench::build_beside`].
    pub fn build_beside(neighbour: &Bench, design: &Design) -> Result<Self, BoardError> {
        Bench::build_beside(neighbour, C::VARIANT.model, design).map(Self::around)
    }

    /// The chip's bus, for firmware that programs the registers itself.
    #[expect(clippy::missing_panics_doc, reason = "a board has the chip of its type")]
    #[inline]
    pub fn bus(&self) -> ChipBus<C> {
        let dsp = self.dsp();
        dsp.make_current();
        dsp.bus_as().expect("a board has the chip of its type")
    }

    /// A cycle-counted delay. Take as many as you need.
    pub fn delay(&self) -> Delay<ChipBus<C>> {
        Delay::new(self.bus())
    }

    /// Runs `future` to its end in virtual time. Any other executor will do too, more slowly.
    #[track_caller]
    pub fn block_on<F: IntoFuture>(&self, future: F) -> F::Output {
        Interrupts::new(self.bus()).block_on(crate::sweep::or_end_test(future))
    }
}

impl<C: WithPeripherals> Board<C> {
    /// The chip's peripherals, as firmware gets them.
    pub fn peripherals(&self) -> C::Peripherals {
        C::peripherals(self.bus())
    }

    /// An output: one of a latch such as `"OUT0"`, XF, or one of IO0-IO3, which starts low.
    #[track_caller]
    pub fn output(&self, wire: impl Wire) -> Output<ChipBus<C>> {
        let net = self.net(wire);
        match self.io_pin(net) {
            Some(pin) => pin.into_output(),
            None if self.is_on(net, Pin::Xf) => C::own_pins(self.bus()).xf,
            None => self.port_pin(PortKind::Output, "output pin", net, Port::into_outputs),
        }
    }

    /// An input: one of a buffer such as `"IN0"`, BIO, or one of IO0-IO3.
    #[track_caller]
    pub fn input(&self, wire: impl Wire) -> Input<ChipBus<C>> {
        let net = self.net(wire);
        match self.io_pin(net) {
            Some(pin) => pin.into_input(),
            None if self.is_on(net, Pin::Bio) => C::own_pins(self.bus()).bio,
            None => self.port_pin(PortKind::Input, "input pin", net, Port::into_inputs),
        }
    }

    /// An open-drain pin: one of a port such as `"OD0"`, or one of IO0-IO3.
    #[track_caller]
    pub fn open_drain(&self, wire: impl Wire) -> OpenDrain<ChipBus<C>> {
        let net = self.net(wire);
        match self.io_pin(net) {
            Some(pin) => pin.into_open_drain(),
            None => {
                self.port_pin(PortKind::OpenDrain, "open-drain pin", net, Port::into_open_drains)
            }
        }
    }

    /// I2C at 100 kHz, bit-banged on the open-drain pins `"SCL"` and `"SDA"`.
    #[track_caller]
    pub fn i2c(&self) -> I2c<ChipBus<C>> {
        self.i2c_at(Speed::Standard)
    }

    /// The same at another speed.
    #[track_caller]
    pub fn i2c_at(&self, speed: Speed) -> I2c<ChipBus<C>> {
        I2c::new(self.open_drain("SCL"), self.open_drain("SDA"), speed)
    }

    /// An output such as `"CS0"`, already set high.
    #[track_caller]
    pub fn chip_select(&self, wire: impl Wire) -> Output<ChipBus<C>> {
        let net = self.net(wire);
        if let Some(pin) = self.io_pin(net) {
            return pin.into_output_in_state(PinState::High);
        }
        let mut pin = self.output(net);
        pin.set_high().or_fail();
        pin
    }

    fn is_on(&self, net: Net, pin: Pin) -> bool {
        self.dsp().pin(pin) == Ok(net)
    }

    fn io_pin(&self, net: Net) -> Option<IoPin<ChipBus<C>>> {
        let pins = [Pin::Io0, Pin::Io1, Pin::Io2, Pin::Io3];
        let number = pins.iter().position(|&pin| self.is_on(net, pin))?;
        C::own_pins(self.bus()).io.into_iter().nth(number)
    }

    #[track_caller]
    fn port_pin<P>(
        &self,
        kind: PortKind,
        noun: &'static str,
        net: Net,
        split: fn(Port<ChipBus<C>>) -> [P; 16],
    ) -> P {
        let ports = || self.design().ports.iter().filter(|port| port.kind == kind);
        let pin = ports().find_map(|port| {
            let bit = port.nets.iter().position(|name| self.net(&**name) == net)?;
            split(IoSpace::new(self.bus()).port(port.address).ok()?).into_iter().nth(bit)
        });
        let known = ports().flat_map(|port| &port.nets);
        pin.ok_or_else(|| BoardError::no_such(noun, &self.simulation().net_name(net), known))
            .or_fail()
    }
}

impl<C: C20x + WithPeripherals> Board<C> {
    /// The serial port, at `baud` with one stop bit.
    #[track_caller]
    pub fn serial(&self, baud: u32) -> Serial<ChipBus<C>> {
        let serial = Peripherals::new(self.bus()).asp.into_serial(Baud(baud));
        let other_board =
            if baud == 0 { "" } else { ". `GenericBoard` has serial ports at any rate" };
        serial.map_err(|error| format!("{error}{}{other_board}", self.clock_hint(baud))).or_fail()
    }

    /// Names the clock, nearest to the board's, that divides into `baud`.
    fn clock_hint(&self, baud: u32) -> String {
        let step = 16 * u64::from(baud.max(1));
        let most = (u64::from(C::VARIANT.max_clock.raw()) / step).min(u16::MAX.into());
        match ((u64::from(self.clock().raw()) + step / 2) / step).max(1).min(most) {
            divisor if divisor == 0 || baud == 0 => String::new(),
            divisor => format!(
                ". A design with `.clocked(Hertz::Hz({}), ClockMode::Times1)` makes it exactly",
                divisor * step
            ),
        }
    }

    /// Byte-wide SPI on the nets `"SCK"`, `"MOSI"` and `"MISO"`, through the board's glue.
    #[track_caller]
    pub fn spi(&self, mode: Mode, rate: Hertz) -> Spi<ChipBus<C>> {
        self.set_spi_glue(mode, rate, 8).map_err(with_spi_hint).or_fail();
        Peripherals::new(self.bus()).ssp.into_spi()
    }

    /// The same with 16-bit words.
    #[track_caller]
    pub fn spi16(&self, mode: Mode, rate: Hertz) -> Spi<ChipBus<C>, u16> {
        self.set_spi_glue(mode, rate, 16).map_err(with_spi_hint).or_fail();
        Peripherals::new(self.bus()).ssp.into_spi16(rate)
    }

    /// [`spi`](Self::spi), with `"CS0"` as the chip select.
    #[track_caller]
    pub fn spi_device(&self, mode: Mode, rate: Hertz) -> SpiDevice<ChipBus<C>> {
        self.spi(mode, rate).into_device(self.chip_select("CS0"))
    }
}
