//! How a `[[part]]` gets onto the board, whatever its kind.

use std::any::type_name;
use std::sync::Arc;

use c2xx_emu::part::Part;
use c2xx_emu::{Net, NetKind};
use c2xx_parts::i2c::{I2cModel, I2cTarget};
use c2xx_parts::spi::{SpiModel, SpiTarget};
use c2xx_parts::uart::{UartModel, UartTarget};
use embedded_hal::spi::{MODE_0, MODE_1, MODE_2, MODE_3};

use super::Result;
use super::reader::{Entry, Table};
use crate::bench::Listed;
use crate::error::BoardError;
use crate::{Attached, Bench};

pub(super) fn strap_spi(bench: &Bench, root: &Table<'_>) -> Result {
    let Some(table) = root.read("spi", Entry::table)? else { return Ok(()) };
    let rate = table.require("rate")?.rate()?;
    let mode = table.read("mode", |mode| mode.integer(0..=3_u8))?.unwrap_or(0);
    let bits = table.read("bits", |bits| bits.integer(1..=16))?.unwrap_or(8);
    let mode = [MODE_0, MODE_1, MODE_2, MODE_3][usize::from(mode)];
    wire_up(bench, &table, || bench.try_strap_spi(mode, rate, bits))?;
    table.finish()
}

/// Blames `table` for whatever goes wrong in `action`, outputs that fight included.
fn wire_up<T>(
    bench: &Bench,
    table: &Table<'_>,
    action: impl FnOnce() -> std::result::Result<T, BoardError>,
) -> Result<T> {
    let outcome = bench.simulation().attempt(action).map_err(|fight| table.error(fight.message))?;
    outcome.map_err(|error| table.error(error))
}

/// One `[[part]]`, on its way onto a board.
pub(super) struct PartEntry<'a> {
    bench: &'a Bench,
    pub(super) table: &'a Table<'a>,
    name: String,
}

impl<'a> PartEntry<'a> {
    pub(super) fn new(bench: &'a Bench, table: &'a Table<'a>, kind: &str) -> Result<Self> {
        let name = table.read("name", Entry::text)?.unwrap_or(kind).to_owned();
        if bench.fittings().listed.iter().any(|other| other.name == name) {
            let message =
                format_args!("another part is named \"{name}\"; give each its own `name`");
            return Err(table.error(message));
        }
        Ok(Self { bench, table, name })
    }

    /// Applies the setting `key` to `part`, if the file has it.
    pub(super) fn set<P, T>(
        &self,
        part: P,
        key: &'static str,
        read: impl FnOnce(Entry<'a>) -> Result<T>,
        apply: impl FnOnce(P, T) -> P,
    ) -> Result<P> {
        Ok(match self.table.read(key, read)? {
            Some(value) => apply(part, value),
            None => part,
        })
    }

    /// The same for a setting that is on or off.
    pub(super) fn switch<P>(&self, part: P, key: &'static str, apply: fn(P) -> P) -> Result<P> {
        Ok(if self.table.flag(key)? { apply(part) } else { part })
    }

    /// Every lead needs a wire.
    pub(super) fn on_pins<P: Part>(&self, part: P) -> Result<Attached<P>> {
        self.wire(part, 0, &[])
    }

    pub(super) fn on_i2c<D: I2cModel>(&self, device: D) -> Result<Attached<I2cTarget<D>>> {
        let own = device.leads().len();
        self.wire(I2cTarget::new(device), own, &["SCL", "SDA"])
    }

    pub(super) fn on_spi<D: SpiModel>(&self, device: D) -> Result<Attached<SpiTarget<D>>> {
        let wires = self.table.read("wires", Entry::table)?;
        if wires.and_then(|wires| wires.get("SCK")).is_none()
            && self.bench.dsp().net("SCK").is_err()
        {
            wire_up(self.bench, self.table, || self.bench.fit_spi_glue())?;
        }
        let own = device.leads().len();
        self.wire(SpiTarget::new(device), own, &["SCK", "MOSI", "MISO"])
    }

    pub(super) fn on_uart<D: UartModel>(&self, device: D) -> Result<Attached<UartTarget<D>>> {
        let own = device.leads().len();
        self.wire(UartTarget::new(device), own, &["TX", "RX"])
    }

    /// Of the leads that `wires` does not name, the first `optional` get nets of their own, and
    /// the next go to the nets of the `bus`.
    fn wire<P: Part>(&self, part: P, optional: usize, bus: &[&str]) -> Result<Attached<P>> {
        let (dsp, wires) = (self.bench.dsp(), self.table.read("wires", Entry::table)?);
        let given = |lead| wires.as_ref().and_then(|wires| wires.get(lead));
        let leads: Vec<_> = part.leads().iter().map(|&lead| (lead, given(lead))).collect();
        wires.iter().try_for_each(Table::finish)?;

        let net = |(index, (lead, given)): (usize, (&str, Option<Entry<'_>>))| {
            if let Some(wire) = given {
                return dsp.net(wire.text()?).map_err(|error| wire.error(error));
            }
            let Some(index) = index.checked_sub(optional) else {
                let net = dsp.add_net(format!("{}.{lead}", self.name), NetKind::Pin);
                return net.map_err(|error| self.table.error(error));
            };
            bus.get(index).and_then(|name| dsp.net(name).ok()).ok_or_else(|| {
                self.table.error(format_args!(
                    "lead {lead} of {} is not wired; add it, as in wires = {{ {lead} = \"NET\" }}",
                    self.name
                ))
            })
        };
        let nets = leads.into_iter().enumerate().map(net).collect::<Result<Vec<Net>>>()?;
        self.attach(|bench| bench.try_attach(part, &nets[..]))
    }

    /// For a part that knows its own wiring.
    pub(super) fn attach<P: Part>(
        &self,
        attach: impl FnOnce(&Bench) -> std::result::Result<Attached<P>, BoardError>,
    ) -> Result<Attached<P>> {
        let attached = wire_up(self.bench, self.table, || attach(self.bench))?;
        self.bench.fittings().listed.push(Listed {
            name: self.name.clone(),
            type_name: type_name::<P>(),
            attached: Arc::new(attached.clone()),
            screen: None,
        });
        Ok(attached)
    }

    /// Says that the part just attached is a display.
    pub(super) fn show<P: Part>(&self, part: Attached<P>, screen: fn(&mut P) -> String) {
        if let Some(listed) = self.bench.fittings().listed.last_mut() {
            listed.screen = Some(Arc::new(move || part.with(screen)));
        }
    }
}
