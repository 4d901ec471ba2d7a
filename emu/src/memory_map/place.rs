//! The kinds of memory that the cycle tables tell apart (SPRU127B §7.2).

use c2xx_pac::fields::{wsgr, wsgr_c209};
use c2xx_pac::{Model, Register};

use crate::chip::ChipState;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Daram,
    /// The two blocks of SARAM, each of which serves one access a cycle.
    SaramLow,
    SaramHigh,
    /// On the chip, but not RAM: ROM, flash, a register or a reserved address.
    Fixed,
    /// Off the chip, by field of WSGR.
    LowerProgram,
    UpperProgram,
    Data,
    Port,
}

impl Place {
    pub(crate) const COUNT: usize = Self::Port as usize + 1;

    #[inline]
    pub(crate) const fn is_external(self) -> bool {
        matches!(self, Self::LowerProgram | Self::UpperProgram | Self::Data | Self::Port)
    }

    #[inline]
    pub(crate) const fn is_saram(self) -> bool {
        matches!(self, Self::SaramLow | Self::SaramHigh)
    }

    #[inline]
    pub(crate) const fn is_on_chip_ram(self) -> bool {
        matches!(self, Self::Daram | Self::SaramLow | Self::SaramHigh)
    }

    pub(crate) fn competes_with(self, other: Self) -> bool {
        self == other && self.is_saram()
    }
}

/// What WSGR adds to each access, by place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct WaitStates {
    wsgr: u16,
    model: Model,
}

impl WaitStates {
    #[inline]
    pub(crate) fn of_chip(chip: &ChipState) -> Self {
        Self { wsgr: chip.plain(Register::Wsgr), model: chip.variant.model }
    }

    /// SPRU127B §8.5.2 and §11.4.3.
    #[inline]
    pub(crate) fn of(self, place: Place) -> u16 {
        let field = match (place, self.model == Model::C209) {
            (Place::LowerProgram, false) => wsgr::PSLWS,
            (Place::UpperProgram, false) => wsgr::PSUWS,
            (Place::Data, false) => wsgr::DSWS,
            (Place::Port, false) => wsgr::ISWS,
            (Place::LowerProgram | Place::UpperProgram, true) => wsgr_c209::PSWS,
            (Place::Data, true) => wsgr_c209::DSWS,
            (Place::Port, true) => wsgr_c209::ISWS,
            _ => return 0,
        };
        field.decode(self.wsgr)
    }
}
