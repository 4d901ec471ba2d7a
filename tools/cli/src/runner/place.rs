//! Addresses as users write them: `main`, `buffer+2`, `0x300`, `io:0FFF8h`, `TIM` or `AR1`.

use c2xx_bsp::emu::cpu::CpuRegister;
use c2xx_bsp::emu::part::Space;
use c2xx_bsp::pac::{Address, Register};
use c2xx_bsp::sim::internal::spelling;
use c2xx_object::Location;

use super::Runner;
use crate::failure::{Failure, Result};
use crate::number;

const PREFIXES: [(&str, Space); 5] = [
    ("prog", Space::Program),
    ("program", Space::Program),
    ("data", Space::Data),
    ("global", Space::Global),
    ("io", Space::Io),
];

impl Runner {
    /// The address of an instruction.
    pub(crate) fn code_address(&self, text: &str) -> Result<u16> {
        match self.place(text, Space::Program)? {
            Location { space: Space::Program, address } => Ok(address),
            place => Err(Failure::bad_input(format!("`{text}` is {place}, not program space"))),
        }
    }

    /// A number or a constant is in `usual` space, unless it has a prefix.
    pub(crate) fn place(&self, text: &str, usual: Space) -> Result<Location> {
        let (chosen, rest) = match text.split_once(':') {
            Some((prefix, rest)) => {
                let known = PREFIXES.iter().find(|(name, _)| name.eq_ignore_ascii_case(prefix));
                let refusal = format!("`{prefix}` is no space; write prog, data, global or io");
                (Some(known.ok_or_else(|| Failure::bad_input(refusal))?.1), rest)
            }
            None => (None, text),
        };
        let (name, offset) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
        let (space, base) = self.look_up(name)?;
        let offset = match offset {
            "" => Ok(0),
            _ => number::parse::<i64>(offset.strip_prefix('+').unwrap_or(offset)),
        };
        let offset = offset.map_err(|why| Failure::bad_input(format!("`{text}`: {why}")))?;
        let address = u16::try_from(offset.saturating_add(base.into()))
            .map_err(|_| Failure::bad_input(format!("`{text}` is outside 0 to FFFFh")))?;
        Ok(chosen.or(space).unwrap_or(usual).at(address))
    }

    fn look_up(&self, name: &str) -> Result<(Option<Space>, u32)> {
        let program = self.machine.program();
        let mapped = Register::ALL.iter().find(|it| it.name().eq_ignore_ascii_case(name));
        let mapped = mapped.and_then(|&register| self.place_of(register));
        if let Some(label) = program.label(name) {
            // Sources name the registers by constants, which have no space.
            let same = mapped.filter(|place| place.address == label.value);
            return Ok((label.space.or(same.map(|place| place.space)), label.value.into()));
        }
        if let Some(register) = CpuRegister::named(name.strip_prefix('$').unwrap_or(name)) {
            let space = (register.name() == "PC").then_some(Space::Program);
            return Ok((space, self.machine.registers().get(register)));
        }
        if let Some(place) = mapped {
            return Ok((Some(place.space), place.address.into()));
        }
        number::parse(name).map(|number| (None, number)).map_err(|why| {
            let names = program.labels().iter().map(|label| label.name.as_str());
            let nearest = spelling::nearest(name, names);
            Failure::bad_input(match nearest {
                _ if !name.starts_with(|c: char| !c.is_ascii_digit()) => format!("`{name}`: {why}"),
                Some(nearest) => format!("there is no symbol `{name}`; the nearest is `{nearest}`"),
                None => format!("there is no symbol `{name}`: the program has none at all"),
            })
        })
    }

    pub(crate) fn place_of(&self, register: Register) -> Option<Location> {
        Some(match self.bench.dsp().model().variant().address_of(register)? {
            Address::Data(address) => Space::Data.at(address),
            Address::Io(address) => Space::Io.at(address),
        })
    }

    /// The program's name for exactly this place, or else the chip's.
    pub(crate) fn name_at(&self, place: Location) -> Option<&str> {
        let label = self.machine.program().label_at(place.space.at(place.address));
        let mapped = || Register::ALL.iter().find(|&&it| self.place_of(it) == Some(place));
        label.map(|label| label.name.as_str()).or_else(|| mapped().map(|it| it.name()))
    }
}
