//! The instructions of single-line SPI.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Instruction {
    WriteEnable,
    VolatileWriteEnable,
    WriteDisable,
    /// With the register's index, from 0.
    ReadStatus(u8),
    WriteStatus(u8),
    Read,
    FastRead,
    PageProgram,
    /// With the size in KiB.
    Erase(u32),
    ChipErase,
    Suspend,
    Resume,
    ReadSecurity,
    ProgramSecurity,
    EraseSecurity,
    ReadLock,
    /// With whether it locks, rather than unlocks.
    SetLock(bool),
    SetAllLocks(bool),
    PowerDown,
    Release,
    ManufacturerId,
    JedecId,
    UniqueId,
    EnableReset,
    Reset,
    /// What drivers send to end a continuous read that a boot loader may have begun.
    ModeReset,
    Unmodelled(u8),
    Unknown(u8),
}

impl Instruction {
    pub(super) fn decode(opcode: u8) -> Self {
        match opcode {
            0x06 => Self::WriteEnable,
            0x50 => Self::VolatileWriteEnable,
            0x04 => Self::WriteDisable,
            0x05 => Self::ReadStatus(0),
            0x35 => Self::ReadStatus(1),
            0x15 => Self::ReadStatus(2),
            0x01 => Self::WriteStatus(0),
            0x31 => Self::WriteStatus(1),
            0x11 => Self::WriteStatus(2),
            0x03 => Self::Read,
            0x0B => Self::FastRead,
            0x02 => Self::PageProgram,
            0x20 => Self::Erase(4),
            0x52 => Self::Erase(32),
            0xD8 => Self::Erase(64),
            0xC7 | 0x60 => Self::ChipErase,
            0x75 => Self::Suspend,
            0x7A => Self::Resume,
            0x48 => Self::ReadSecurity,
            0x42 => Self::ProgramSecurity,
            0x44 => Self::EraseSecurity,
            0x3D => Self::ReadLock,
            0x36 | 0x39 => Self::SetLock(opcode == 0x36),
            0x7E | 0x98 => Self::SetAllLocks(opcode == 0x7E),
            0xB9 => Self::PowerDown,
            0xAB => Self::Release,
            0x90 => Self::ManufacturerId,
            0x9F => Self::JedecId,
            0x4B => Self::UniqueId,
            0x66 => Self::EnableReset,
            0x99 => Self::Reset,
            0xFF => Self::ModeReset,
            // SFDP, and then the dual and quad modes.
            0x5A | 0x32 | 0x38 | 0x3B | 0x6B | 0x77 | 0x92 | 0x94 | 0xBB | 0xE3 | 0xE7 | 0xEB => {
                Self::Unmodelled(opcode)
            }
            _ => Self::Unknown(opcode),
        }
    }

    pub(super) fn has_address(self) -> bool {
        matches!(
            self,
            Self::Read | Self::FastRead | Self::PageProgram | Self::Erase(_) | Self::ManufacturerId
        ) || matches!(self, Self::ReadLock | Self::SetLock(_))
            || self.names_a_security_register()
    }

    pub(super) fn names_a_security_register(self) -> bool {
        matches!(self, Self::ReadSecurity | Self::ProgramSecurity | Self::EraseSecurity)
    }

    /// How many bytes of address and dummy come between the opcode and the data.
    pub(super) fn header(self) -> usize {
        match self {
            Self::FastRead | Self::ReadSecurity | Self::UniqueId => 4,
            Self::Release => 3,
            _ if self.has_address() => 3,
            _ => 0,
        }
    }

    /// Whether that many `bytes` may follow the opcode. A write with others is not carried out.
    pub(super) fn may_end_after(self, bytes: usize) -> bool {
        match self {
            Self::WriteStatus(0) => matches!(bytes, 1 | 2),
            Self::WriteStatus(_) => bytes == 1,
            Self::PageProgram | Self::ProgramSecurity => bytes > self.header(),
            Self::Erase(_)
            | Self::ChipErase
            | Self::EraseSecurity
            | Self::SetLock(_)
            | Self::PowerDown => bytes == self.header(),
            _ => true,
        }
    }

    pub(super) fn writes(self) -> bool {
        matches!(self, Self::WriteStatus(_) | Self::PageProgram | Self::Erase(_) | Self::ChipErase)
            || matches!(self, Self::ProgramSecurity | Self::EraseSecurity)
    }

    pub(super) fn may_interrupt_a_write(self) -> bool {
        matches!(self, Self::ReadStatus(_) | Self::EnableReset | Self::Reset | Self::Suspend)
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::WriteEnable => "write enable",
            Self::VolatileWriteEnable => "volatile write enable",
            Self::WriteDisable => "write disable",
            Self::ReadStatus(index) => return write!(f, "read status {}", index + 1),
            Self::WriteStatus(index) => return write!(f, "write status {}", index + 1),
            Self::Read => "read",
            Self::FastRead => "fast read",
            Self::PageProgram => "page program",
            Self::Erase(size) => return write!(f, "erase {size} KiB"),
            Self::ChipErase => "chip erase",
            Self::Suspend => "suspend",
            Self::Resume => "resume",
            Self::ReadSecurity => "security register read",
            Self::ProgramSecurity => "security register program",
            Self::EraseSecurity => "security register erase",
            Self::ReadLock => "read lock",
            Self::SetLock(true) => "lock",
            Self::SetLock(false) => "unlock",
            Self::SetAllLocks(true) => "lock all",
            Self::SetAllLocks(false) => "unlock all",
            Self::PowerDown => "power-down",
            Self::Release => "release power-down",
            Self::ManufacturerId => "manufacturer ID",
            Self::JedecId => "JEDEC ID",
            Self::UniqueId => "unique ID",
            Self::EnableReset => "enable reset",
            Self::Reset => "reset",
            Self::ModeReset => "mode reset",
            Self::Unmodelled(opcode) | Self::Unknown(opcode) => {
                return write!(f, "instruction {opcode:02X}h");
            }
        })
    }
}
