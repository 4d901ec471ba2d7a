use std::fmt;

/// The 64-bit address of a device: family code, serial number and CRC.
///
/// It displays as Linux names such a device:
///
/// ```
/// use c2xx_bsp::parts::one_wire::Rom;
///
/// let rom = Rom::new(0x02, 0x01_B81C);
/// assert_eq!(rom.bytes(), [0x02, 0x1C, 0xB8, 0x01, 0x00, 0x00, 0x00, 0xA2]);
/// assert_eq!(rom.to_string(), "02-00000001b81c");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rom([u8; 8]);

impl Rom {
    pub(super) const BITS: u8 = 64;

    /// The address with this family code and the low 48 bits of `serial`.
    pub fn new(family: u8, serial: u64) -> Self {
        let mut bytes = (serial << 8 | u64::from(family)).to_le_bytes();
        bytes[7] = crc8(&bytes[..7]);
        Self(bytes)
    }

    /// Its bytes in the order in which they travel, the family code first.
    pub fn bytes(self) -> [u8; 8] {
        self.0
    }

    pub(super) fn bit(self, index: u8) -> bool {
        u64::from_le_bytes(self.0) >> index & 1 != 0
    }
}

impl fmt::Display for Rom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02x}-", self.0[0])?;
        self.0[1..7].iter().rev().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// The CRC of addresses and scratchpads: x⁸ + x⁵ + x⁴ + 1, least significant bit first.
pub fn crc8(bytes: &[u8]) -> u8 {
    const REFLECTED_POLYNOMIAL: u8 = 0x8C;
    let step = |crc: u8, _| crc >> 1 ^ if crc & 1 != 0 { REFLECTED_POLYNOMIAL } else { 0 };
    bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, step))
}
