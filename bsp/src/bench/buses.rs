//! Short cuts that put a device on one of the board's buses.

use c2xx_emu::{Net, Pin};
use c2xx_parts::i2c::{I2cModel, I2cTarget};
use c2xx_parts::one_wire::{OneWireModel, OneWireTarget};
use c2xx_parts::spi::{SpiModel, SpiTarget};
use c2xx_parts::uart::{UartModel, UartTarget};

use super::{Bench, Wire, Wires};
use crate::attached::Attached;
use crate::error::OrFail;
use crate::mcu::Mcu;

/// Devices on buses.
///
/// Each of a device's [own leads](crate::parts::Device::leads) that is given no wire gets a new net, named like
/// `"pcf8574.INT"`, or `"pcf8574#2.INT"` for a second device of that name. They panic as
/// [`attach`](Self::attach) does, and if the board lacks the bus.
impl Bench {
    /// Puts `device` on the nets `"SCL"` and `"SDA"`.
    #[track_caller]
    pub fn attach_i2c<D: I2cModel>(&self, device: D) -> Attached<I2cTarget<D>> {
        self.attach_i2c_with(device, ())
    }

    /// The same, with `wires` for the first of its own leads.
    #[track_caller]
    pub fn attach_i2c_with<D: I2cModel>(
        &self,
        device: D,
        wires: impl Wires,
    ) -> Attached<I2cTarget<D>> {
        let own = self.nets_for(device.name(), device.leads(), wires);
        self.attach(I2cTarget::new(device), (&own[..], "SCL", "SDA"))
    }

    /// Puts `device` on the nets `"SCK"`, `"MOSI"` and `"MISO"`, with a chip select such as `"CS0"`.
    #[track_caller]
    pub fn attach_spi<D: SpiModel>(&self, device: D, select: impl Wire) -> Attached<SpiTarget<D>> {
        self.attach_spi_with(device, select, ())
    }

    /// The same, with `wires` for the first of its own leads.
    #[track_caller]
    pub fn attach_spi_with<D: SpiModel>(
        &self,
        mut device: D,
        select: impl Wire,
        wires: impl Wires,
    ) -> Attached<SpiTarget<D>> {
        // A model that has no SPI side says so now, at the test's line.
        let _ = device.spi();
        if let Mcu::C2xx(_) = self.mcu {
            self.fit_spi_glue().or_fail();
        }
        let own = self.nets_for(device.name(), device.leads(), wires);
        self.attach(SpiTarget::new(device), (&own[..], "SCK", "MOSI", "MISO", self.net(select)))
    }

    /// Puts `device` on the serial port. The terminal stays on the line too, and sees what is sent.
    #[track_caller]
    pub fn attach_uart<D: UartModel>(&self, device: D) -> Attached<UartTarget<D>> {
        self.attach_uart_with(device, ())
    }

    /// The same, with `wires` for the first of its own leads.
    #[track_caller]
    pub fn attach_uart_with<D: UartModel>(
        &self,
        device: D,
        wires: impl Wires,
    ) -> Attached<UartTarget<D>> {
        let own = self.nets_for(device.name(), device.leads(), wires);
        self.attach(UartTarget::new(device), (&own[..], Pin::Tx, Pin::Rx))
    }

    /// Puts `device` on a 1-Wire `line` that has a pull-up, such as `Pin::Io0` or `"OD0"`.
    #[track_caller]
    pub fn attach_one_wire<D: OneWireModel>(
        &self,
        device: D,
        line: impl Wire,
    ) -> Attached<OneWireTarget<D>> {
        self.attach_one_wire_with(device, line, ())
    }

    /// The same, with `wires` for the first of its own leads.
    #[track_caller]
    pub fn attach_one_wire_with<D: OneWireModel>(
        &self,
        device: D,
        line: impl Wire,
        wires: impl Wires,
    ) -> Attached<OneWireTarget<D>> {
        let own = self.nets_for(device.name(), device.leads(), wires);
        self.attach(OneWireTarget::new(device), (&own[..], self.net(line)))
    }

    #[track_caller]
    fn nets_for(&self, name: &str, leads: &[&str], wires: impl Wires) -> Vec<Net> {
        let mut nets = wires.find_all(&self.mcu).or_fail();
        let namesakes = {
            let names = &mut self.fittings().device_names;
            names.push(name.to_owned());
            names.iter().filter(|other| *other == name).count()
        };
        let number = if namesakes > 1 { format!("#{namesakes}") } else { String::new() };
        for lead in leads.iter().skip(nets.len()) {
            nets.push(self.add_net(&format!("{name}{number}.{lead}")));
        }
        nets
    }
}
