//! The board: its nets, and which controller is on which.

use std::any::Any;
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use c2xx_emu::part::Part;
use c2xx_emu::{Drive, Framing, Net, NetKind, Period, Plain, Simulation, WiringError};
use c2xx_hal::i2c::Speed;
use c2xx_pac::Hertz;
use c2xx_sim::internal::Locking;
use embedded_hal::spi::Mode;

use super::adc::Converter;
use super::controller::Controller;
use super::cpu::{CLOCK, Cost, GenericMcu, Interrupt};
use super::i2c::I2cController;
use super::pin::PinController;
use super::serial::UartController;
use super::spi::{Clocking, SpiController};
use super::{
    AnalogInput, CountDown, Delay, I2c, Input, OpenDrain, Output, Pwm, Serial, SerialConfig, Spi,
    SpiDevice,
};
use crate::bench::{Bench, Wire};
use crate::error::OrFail;

const FASTEST_I2C: Hertz = Hertz::MHz(1);
const FASTEST_SPI: Hertz = Hertz::MHz(100);
const FASTEST_PWM: Hertz = Hertz::MHz(10);
const FASTEST_UART: Hertz = Hertz::MHz(50);

/// The numbered nets: their prefix, how many there are, and their resistors.
const PINS: [(&str, u8, Drive); 4] = [
    ("OUT", 16, Drive::PullDown),
    ("IN", 16, Drive::PullUp),
    ("OD", 16, Drive::PullUp),
    ("CS", 4, Drive::PullDown),
];

const LINES: [(&str, Drive); 7] = [
    ("SCL", Drive::PullUp),
    ("SDA", Drive::PullUp),
    ("SCK", Drive::PullDown),
    ("MOSI", Drive::PullDown),
    ("MISO", Drive::PullUp),
    ("TX", Drive::PullUp),
    ("RX", Drive::PullUp),
];

/// A board that stands for [any microcontroller](super): a [`Bench`] that also hands out drivers.
///
/// It has the nets of the stock C2xx board: `OUT0`-`OUT15` and `CS0`-`CS3` with pull-downs, `IN0`-`IN15`
/// and `OD0`-`OD15` with pull-ups, `SCL`, `SDA`, `SCK`, `MOSI`, `MISO`, `TX`, `RX`, and `RS` for reset. Any
/// driver can be on any net, and on [those that you add](Bench::add_net).
///
/// Getting a driver takes no time, except [at times](Self::output) for an output. Its method panics if there is no such net, or if the rate is out of
/// range, and then names the nearest that there is.
#[derive(Debug)]
pub struct GenericBoard {
    bench: Bench,
    mcu: GenericMcu,
    controllers: Mutex<Vec<Fitted>>,
}

/// The nets of a [`Controller`] of any kind, and that controller.
type Fitted = (Vec<Net>, Box<dyn Any + Send>);

impl Deref for GenericBoard {
    type Target = Bench;

    fn deref(&self) -> &Bench {
        &self.bench
    }
}

impl Default for GenericBoard {
    fn default() -> Self {
        Self::new()
    }
}

impl GenericBoard {
    /// A board on which nothing has happened.
    pub fn new() -> Self {
        Self::wire().or_fail()
    }

    fn wire() -> Result<Self, WiringError> {
        let simulation = Simulation::new(CLOCK);
        simulation.wire(|world| world.circuit.trace.has_transactions = true);
        let add = |name: String, kind, resistor| {
            simulation.add_net(name, kind).inspect(|&net| simulation.bias(net, resistor))
        };
        let reset = add("RS".into(), NetKind::Pin, Drive::PullUp)?;
        for (prefix, count, resistor) in PINS {
            for number in 0..count {
                add(format!("{prefix}{number}"), NetKind::Pin, resistor)?;
            }
        }
        for (name, resistor) in LINES {
            add(name.into(), NetKind::Line, resistor)?;
        }
        let mcu = GenericMcu::new(&simulation, reset)?;
        Ok(Self { bench: Bench::around_generic(mcu.clone())?, mcu, controllers: Mutex::default() })
    }

    /// The controller of this kind whose first net is that of `nets`, which is fitted if there is none.
    #[track_caller]
    fn controller<P: Part>(
        &self,
        nets: &[Net],
        fit: impl FnOnce(Interrupt) -> Controller<P>,
    ) -> Controller<P> {
        let mut controllers = self.controllers.lock().unwrap_or_else(PoisonError::into_inner);
        let rivals = controllers.iter().filter(|(own, _)| own.first() == nets.first());
        let mut rivals =
            rivals.filter_map(|(own, it)| Some((own, it.downcast_ref::<Controller<P>>()?)));
        let Some((own, controller)) = rivals.next() else {
            let controller = fit(self.mcu.interrupt());
            controllers.push((nets.to_vec(), Box::new(controller.clone())));
            return controller;
        };
        let names = |nets: &[Net]| {
            Vec::from_iter(nets.iter().map(|&net| self.simulation().net_name(net))).join(", ")
        };
        assert!(
            own == nets,
            "{controller} is on {} already, so it cannot be on {}; a second driver needs the same nets",
            Plain(&names(own)),
            Plain(&names(nets)),
        );
        controller.clone()
    }

    /// The controller of a bus. The trace hides the edges of its first `lines` nets.
    #[track_caller]
    fn bus<P: Part>(
        &self,
        nets: &[Net],
        lines: usize,
        new: impl FnOnce(Interrupt) -> P,
    ) -> Controller<P> {
        self.controller(nets, |interrupt| {
            nets[..lines]
                .iter()
                .for_each(|&net| self.simulation().set_net_kind(net, NetKind::Line));
            Controller::attach(&self.mcu, new(interrupt), nets).or_fail()
        })
    }

    #[track_caller]
    fn pin(&self, net: Net) -> Controller<PinController> {
        self.controller(&[net], |interrupt| {
            let pin =
                Controller::attach(&self.mcu, PinController::new(interrupt), &[net]).or_fail();
            pin.named(&self.simulation().net_name(net))
        })
    }

    #[track_caller]
    fn assert_distinct(&self, bus: &str, nets: &[Net]) {
        if let Some((_, &net)) = nets.iter().enumerate().find(|(at, net)| nets[..*at].contains(net))
        {
            let name = self.simulation().net_name(net);
            panic!("{bus} needs a net for each of its lines, but was given {} twice", Plain(&name));
        }
    }
}

/// The period of `rate` times `multiple`.
#[track_caller]
fn period(what: &str, rate: Hertz, fastest: Hertz, multiple: u32) -> Period {
    let nearest = rate.clamp(Hertz::Hz(1), fastest);
    let period = (rate == nearest).then(|| Period::of(rate * multiple, CLOCK)).flatten();
    let (rate, nearest) = (rate.raw(), nearest.raw());
    period
        .ok_or_else(|| {
            format!("{what} cannot run at {rate} Hz; the nearest valid rate is {nearest} Hz")
        })
        .or_fail()
}

/// Time.
impl GenericBoard {
    /// A delay. Take as many as you need.
    pub fn delay(&self) -> Delay {
        Delay(self.mcu.clone())
    }

    /// A timer to poll. Take as many as you need.
    pub fn count_down(&self) -> CountDown {
        CountDown::new(self.mcu.clone())
    }

    /// Runs `future` to its end in virtual time. Any other executor will do too, more slowly.
    #[track_caller]
    pub fn block_on<F: IntoFuture>(&self, future: F) -> F::Output {
        self.mcu.block_on(crate::sweep::or_end_test(future))
    }

    /// Sets what a call on a pin, a serial port or a timer takes. The default is 50 ns, and the least 1 ns.
    pub fn set_pin_cost(&self, time: Duration) {
        self.mcu.set_cost(Cost::Pin, time);
    }

    /// Sets what it takes to start an I2C transaction or an SPI transfer, to move the chip select of an
    /// [`SpiDevice`], and to convert a voltage. The default is 1 µs, and the least 1 ns.
    pub fn set_bus_cost(&self, time: Duration) {
        self.mcu.set_cost(Cost::Bus, time);
    }
}

/// Pins.
impl GenericBoard {
    /// An output, which starts low unless the net has one already.
    ///
    /// If that makes the net fall, 10 µs pass, as they would while firmware sets up its other pins. A driver
    /// that raises it first thing then makes no glitch.
    #[track_caller]
    pub fn output(&self, wire: impl Wire) -> Output {
        let net = self.net(wire);
        let (pin, was_high) = (self.pin(net), self.is_high(net));
        pin.part.with(|pin, cx| pin.drive(cx, (pin.output() == Drive::High).into()));
        if was_high && !self.is_high(net) {
            self.run_for(Duration::from_micros(10));
        }
        Output { pin, net }
    }

    /// An output such as `"CS0"`, which starts high.
    #[track_caller]
    pub fn chip_select(&self, wire: impl Wire) -> Output {
        let net = self.net(wire);
        let pin = self.pin(net);
        pin.part.with(|pin, cx| pin.drive(cx, Drive::High));
        Output { pin, net }
    }

    /// An input. An earlier output on its net stops driving.
    #[track_caller]
    pub fn input(&self, wire: impl Wire) -> Input {
        let pin = self.pin(self.net(wire));
        pin.part.with(|pin, cx| pin.drive(cx, Drive::Floating));
        Input { pin }
    }

    /// An open-drain pin. Its net needs a pull-up, as `"OD0"` has.
    #[track_caller]
    pub fn open_drain(&self, wire: impl Wire) -> OpenDrain {
        let pin = self.pin(self.net(wire));
        pin.part.with(|pin, cx| pin.drive(cx, Drive::open_drain(pin.output() != Drive::Low)));
        OpenDrain { pin }
    }

    /// A PWM channel at up to 10 MHz. Each has a timer of its own.
    #[track_caller]
    pub fn pwm(&self, wire: impl Wire, rate: Hertz) -> Pwm {
        let period = period("PWM", rate, FASTEST_PWM, 1).times(1);
        Pwm::new(self.output(wire).pin, period)
    }

    /// An input of the analogue-to-digital converter.
    #[track_caller]
    pub fn analog_input(&self, wire: impl Wire) -> AnalogInput {
        let net = self.net(wire);
        AnalogInput { converter: self.converter(), net, name: self.simulation().net_name(net) }
    }

    /// Sets the voltage that an [analogue input](Self::analog_input) finds on `wire`. Its logic level stays.
    ///
    /// # Panics
    /// If `volts` is not a number.
    #[track_caller]
    pub fn set_volts(&self, wire: impl Wire, volts: f32) {
        assert!(!volts.is_nan(), "a voltage must be a number, not {volts}");
        let net = self.net(wire);
        self.converter().part.with(|converter, _| converter.volts.insert(net, volts));
    }

    #[track_caller]
    fn converter(&self) -> Controller<Converter> {
        self.bus(&[], 0, |_| Converter::default())
    }
}

/// Buses.
impl GenericBoard {
    /// I2C at 100 kHz on `"SCL"` and `"SDA"`.
    #[track_caller]
    pub fn i2c(&self) -> I2c {
        self.i2c_at(Speed::Standard)
    }

    /// The same at another speed.
    #[track_caller]
    pub fn i2c_at(&self, speed: Speed) -> I2c {
        self.i2c_on("SCL", "SDA", speed.rate())
    }

    /// I2C at up to 1 MHz, on two nets that have pull-ups.
    #[track_caller]
    pub fn i2c_on(&self, scl: impl Wire, sda: impl Wire, rate: Hertz) -> I2c {
        period("I2C", rate, FASTEST_I2C, 1);
        let nets = [self.net(scl), self.net(sda)];
        self.assert_distinct("I2C", &nets);
        I2c::new(self.bus(&nets, 2, I2cController::new), rate)
    }

    /// Byte-wide SPI on `"SCK"`, `"MOSI"` and `"MISO"`, at up to 100 MHz.
    #[track_caller]
    pub fn spi(&self, mode: Mode, rate: Hertz) -> Spi {
        self.spi_on("SCK", "MOSI", "MISO", mode, rate)
    }

    /// The same with 16-bit words. [`Spi::into_words`] also gives those of 32 bits.
    #[track_caller]
    pub fn spi16(&self, mode: Mode, rate: Hertz) -> Spi<u16> {
        self.spi(mode, rate).into_words()
    }

    /// [`spi`](Self::spi), with `"CS0"` as the chip select.
    #[track_caller]
    pub fn spi_device(&self, mode: Mode, rate: Hertz) -> SpiDevice {
        self.spi(mode, rate).into_device(self.chip_select("CS0"))
    }

    /// [`spi`](Self::spi) on other nets. Give MOSI and MISO the same net for a loopback.
    #[track_caller]
    pub fn spi_on(
        &self,
        sck: impl Wire,
        mosi: impl Wire,
        miso: impl Wire,
        mode: Mode,
        rate: Hertz,
    ) -> Spi {
        let clocking = Clocking { mode, half_period: period("SPI", rate, FASTEST_SPI, 2) };
        let nets @ [sck, mosi, miso] = [self.net(sck), self.net(mosi), self.net(miso)];
        self.assert_distinct("SPI", &[sck, mosi]);
        self.assert_distinct("SPI", &[sck, miso]);
        Spi::new(self.bus(&nets, 3, |interrupt| SpiController::new(interrupt, clocking)), clocking)
    }

    /// A serial port with 8N1 frames at up to 50,000,000 baud, on `"TX"` and `"RX"`.
    #[track_caller]
    pub fn serial(&self, baud: u32) -> Serial {
        self.serial_with(&SerialConfig::new(baud))
    }

    /// A serial port with another format, on other nets, or with more lines.
    #[track_caller]
    pub fn serial_with(&self, config: &SerialConfig) -> Serial {
        let bit = period("a serial port", Hertz::Hz(config.baud), FASTEST_UART, 1);
        let mut nets = Vec::new();
        for name in config.wiring.wired() {
            nets.push(self.net(name));
        }
        let is_half_duplex = nets[0] == nets[1];
        self.assert_distinct("a serial port", &nets[usize::from(is_half_duplex)..]);
        let new = |interrupt| UartController::new(interrupt, &config.wiring, is_half_duplex);
        let controller = self.bus(&nets, 2, new);
        Serial::new(controller, Framing::new(bit, config.format), config.buffers)
    }
}
