//! The card's descriptions of itself, and its checksums (SD Physical Layer Specification §4.5, §5).

use crate::library::crc::crc_msb_first;

/// Larger cards are of high capacity.
pub(super) const LARGEST_STANDARD: u64 = 2 << 30;

/// Version 1.10 or 2.00, erased bytes read as zero, one or four data lines.
pub(super) fn scr(version_1: bool) -> [u8; 8] {
    [if version_1 { 1 } else { 2 }, 0x05, 0, 0, 0, 0, 0, 0]
}

/// The answer to CMD6 of a card that has only the default function in each of the six groups.
pub(super) fn switch_status(argument: u32) -> [u8; 64] {
    const MILLIAMPERES: u8 = 100;
    // In a request it keeps the present function, and in the answer it is a refusal.
    const NONE: u32 = 0xF;
    let refused = [0, 4, 8, 12, 16, 20]
        .into_iter()
        .filter(|place| !matches!(argument >> place & 0xF, 0 | NONE))
        .fold(0, |refused, place| refused | NONE << place);
    let mut status = [0; 64];
    status[1] = if refused == 0 { MILLIAMPERES } else { 0 };
    status[2..14].copy_from_slice([[0x80, 0x01]; 6].as_flattened());
    status[14..17].copy_from_slice(&refused.to_be_bytes()[1..]);
    status
}

/// The last byte of a command or a register: its CRC7 and the end bit.
pub(super) fn trailer(bytes: &[u8]) -> u8 {
    (crc_msb_first(0x89, bytes.iter().copied(), 8) as u8) << 1 | 1
}

pub(super) fn data_crc(bytes: &[u8]) -> [u8; 2] {
    (crc_msb_first(0x1_1021, bytes.iter().copied(), 8) as u16).to_be_bytes()
}

pub(super) fn ocr(is_ready: bool, size: u64) -> [u8; 4] {
    const FROM_2V7_TO_3V6: u32 = 0x00FF_8000;
    let high_capacity = is_ready && size > LARGEST_STANDARD;
    (u32::from(is_ready) << 31 | u32::from(high_capacity) << 30 | FROM_2V7_TO_3V6).to_be_bytes()
}

/// No maker, product "C2XX " 1.0, serial number 1, made in January 2020.
pub(super) fn cid() -> [u8; 16] {
    sealed(*b"\0C2C2XX \x10\0\0\0\x01\x01\x41\0")
}

pub(super) fn csd(size: u64) -> [u8; 16] {
    // The 12 bits of a standard card's C_SIZE reach beyond 1 GiB only in blocks of 1024 bytes.
    let block_bits = if size > 1 << 30 && size <= LARGEST_STANDARD { 10 } else { 9 };
    // Each field is its lowest bit and its value.
    let common = [
        (112, 0x0E),      // TAAC: 1 ms
        (96, 0x32),       // TRAN_SPEED: 25 MHz
        (84, 0x535),      // CCC: basic, read, write, erase, application and switch commands
        (80, block_bits), // READ_BL_LEN
        (46, 1),          // ERASE_BLK_EN
        (39, 0x7F),       // SECTOR_SIZE
        (26, 2),          // R2W_FACTOR
        (22, block_bits), // WRITE_BL_LEN
    ];
    let capacity = if size > LARGEST_STANDARD {
        // CSD_STRUCTURE, READ_BL_PARTIAL and C_SIZE
        [(126, 1), (79, 0), (48, (size >> 19) - 1)]
    } else {
        // READ_BL_PARTIAL, C_SIZE and C_SIZE_MULT
        [(79, 1), (62, (size >> (block_bits + 9)) - 1), (47, 7)]
    };
    let fields = common.into_iter().chain(capacity);
    sealed(fields.map(|(bit, value)| u128::from(value) << bit).sum::<u128>().to_be_bytes())
}

fn sealed(mut register: [u8; 16]) -> [u8; 16] {
    register[15] = trailer(&register[..15]);
    register
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checksums_match_the_examples_of_the_specification() {
        assert_eq!(trailer(&[0x40, 0, 0, 0, 0]), 0x95);
        assert_eq!(trailer(&[0x48, 0, 0, 0x01, 0xAA]), 0x87);
        assert_eq!(data_crc(&[0xFF; 512]), [0x7F, 0xA1]);
    }
}
