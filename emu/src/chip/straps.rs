//! The pins that place the chip's own memory.

use c2xx_pac::Model;

/// The pins that a chip samples at reset. A chip ignores those that it lacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Straps {
    /// BOOT is low: a C203 loads its program from a byte-wide ROM at global 8000h.
    pub boot: bool,
    /// MP/MC is low: the ROM of a C204 or C209, or the flash of an F206, is mapped.
    pub internal_rom: bool,
    /// SARAM is mapped in both spaces. On a C209 this is RAMEN. An F206 has no such pin, and this
    /// is the reset value of PMST's PON and DON, on which sources disagree.
    pub saram: bool,
}

impl Straps {
    /// Every pin high.
    pub fn of(model: Model) -> Self {
        Self { boot: false, internal_rom: false, saram: model == Model::C209 }
    }

    /// The same with BOOT low.
    #[must_use]
    pub fn booting(self) -> Self {
        Self { boot: true, ..self }
    }

    /// The same with MP/MC low.
    #[must_use]
    pub fn with_internal_rom(self) -> Self {
        Self { internal_rom: true, ..self }
    }

    /// The same with SARAM mapped or not.
    #[must_use]
    pub fn with_saram(self, saram: bool) -> Self {
        Self { saram, ..self }
    }
}
