//! Which addresses stay on the chip (SPRU127B chapter 4, §11.2).

use c2xx_pac::fields::pmst;
use c2xx_pac::{Address, Model, Register, Space};

use super::cells::{Bank, CellIndex};
use super::{Place, Responder, boot};
use crate::chip::ChipState;

/// From here up, program space is block B0 while CNF is set.
pub(crate) const B0_IN_PROGRAM: u16 = 0xFE00;
/// From here up, data space can be global.
pub(crate) const FIRST_GLOBAL: u16 = 0x8000;

const B0: u16 = 0x0200;
const SARAM_BLOCK: u16 = 0x0800;
const FLASH_BLOCK: u16 = 0x4000;

/// Everything that moves memory about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) cnf: bool,
    pub(crate) greg: u8,
    model: Model,
    /// Chips without this register keep their straps in it all the same.
    pmst: u16,
    shows_flash: [bool; 2],
    pub(crate) booting: bool,
}

/// An address as the chip decodes it.
pub(crate) enum Decoded {
    Inside(Responder, Place),
    Outside(Space, Place),
}

impl Layout {
    #[inline]
    pub(crate) fn of(chip: &ChipState) -> Self {
        Self {
            cnf: chip.cnf,
            greg: chip.plain(Register::Greg) as u8,
            model: chip.variant.model,
            pmst: chip.plain(Register::Pmst),
            shows_flash: [Register::FlashAccess0, Register::FlashAccess1]
                .map(|each| chip.plain(each) != 0),
            booting: chip.booting,
        }
    }

    /// [`Space::Global`] means that memory, whatever GREG is. Registers are not considered.
    #[inline]
    pub(crate) fn decode(&self, space: Space, address: u16, is_write: bool) -> Decoded {
        match space {
            Space::Program => self.program(address, is_write),
            Space::Data => self.data(address),
            Space::Global if address >= FIRST_GLOBAL => Decoded::Outside(space, Place::Data),
            Space::Io if address < Address::FIRST_ON_CHIP_PORT => {
                Decoded::Outside(space, Place::Port)
            }
            Space::Global | Space::Io => fixed(Responder::Reserved),
        }
    }

    fn program(&self, address: u16, is_write: bool) -> Decoded {
        if self.booting
            && !is_write
            && let Some(word) = boot::loader_word(address)
        {
            return fixed(Responder::Loader(word));
        }
        let (rom, saram) = (!pmst::MPMC.is_set(self.pmst), pmst::PON.is_set(self.pmst));
        match (self.model, address) {
            (_, B0_IN_PROGRAM..) if self.cnf => daram(B0 | address & 0xFF),
            (Model::C204 | Model::C209, ..0x1000) if rom => {
                fixed(Responder::Rom(Bank::Rom.cell(address)))
            }
            (Model::F206, ..0x8000) if rom => {
                match self.shows_flash[usize::from(address / FLASH_BLOCK)] {
                    true => fixed(Responder::Rom(Bank::Rom.cell(address))),
                    false => fixed(Responder::FlashControl),
                }
            }
            (Model::F206, 0x8000..0x9000) | (Model::C209, 0x1000..0x2000) if saram => {
                saram_at(address & 0x0FFF)
            }
            (_, ..0x8000) => Decoded::Outside(Space::Program, Place::LowerProgram),
            _ => Decoded::Outside(Space::Program, Place::UpperProgram),
        }
    }

    fn data(&self, address: u16) -> Decoded {
        let saram = pmst::DON.is_set(self.pmst);
        match (self.model, address) {
            (_, 0x0060..0x0080 | 0x0300..0x0400) => daram(address),
            (_, 0x0200..0x0300) if !self.cnf => daram(address),
            (_, 0x0100..0x0200) if !self.cnf => mirror(Bank::Daram.cell(address + 0x100)),
            (_, 0x0400..0x0500) => mirror(Bank::Daram.cell(address - 0x100)),
            (_, ..0x0800) => fixed(Responder::Reserved),
            (Model::F206, ..0x1800) if saram => saram_at(address - 0x0800),
            (Model::C209, ..0x1000) if saram => fixed(Responder::Reserved),
            (Model::C209, ..0x2000) if saram => saram_at(address - 0x1000),
            _ if self.is_global(address) => Decoded::Outside(Space::Global, Place::Data),
            _ => Decoded::Outside(Space::Data, Place::Data),
        }
    }

    /// This gives each row of the table in §4.4, and fragments for other values of GREG.
    fn is_global(&self, address: u16) -> bool {
        self.greg != 0 && address >= FIRST_GLOBAL && (address >> 8) as u8 & self.greg == self.greg
    }
}

fn fixed(target: Responder) -> Decoded {
    Decoded::Inside(target, Place::Fixed)
}

fn mirror(cell: CellIndex) -> Decoded {
    fixed(Responder::Mirror(cell))
}

fn daram(address: u16) -> Decoded {
    Decoded::Inside(Responder::Ram(Bank::Daram.cell(address)), Place::Daram)
}

fn saram_at(offset: u16) -> Decoded {
    let place = if offset < SARAM_BLOCK { Place::SaramLow } else { Place::SaramHigh };
    Decoded::Inside(Responder::Ram(Bank::Saram.cell(offset)), place)
}
