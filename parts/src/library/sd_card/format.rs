//! An empty FAT volume in one partition, as a new card has.

use super::BLOCK;
use super::registers::LARGEST_STANDARD;
use crate::Memory;

const FIRST_SECTOR: u32 = 2048;
const FATS: u8 = 2;
const FIXED_DISK: u8 = 0xF8;
const SIGNATURE: (u64, &[u8]) = (510, &[0x55, 0xAA]);
const FAT32_INFO_SECTOR: u32 = 1;
const FAT32_BACKUP_SECTOR: u32 = 6;

/// FAT16 on a card of standard capacity, and FAT32 on a larger one.
pub(super) fn format(memory: &mut Memory) {
    let is_fat32 = memory.size() > LARGEST_STANDARD;
    let sectors = (memory.size() / BLOCK) as u32 - FIRST_SECTOR;
    // The count of clusters is what makes a volume FAT16 or FAT32: below 65,525, or not.
    let (cluster_sectors, entry_bytes, reserved, root_entries) = if is_fat32 {
        (16, 4, 32, 0_u16)
    } else {
        (sectors.div_ceil(65_520).next_power_of_two(), 2, 1, 512)
    };
    let fat_sectors = ((sectors / cluster_sectors + 2) * entry_bytes).div_ceil(BLOCK as u32);

    memory.erase(0, memory.size());
    let mut put = |sector: u32, fields: &[(u64, &[u8])]| {
        for (offset, bytes) in fields {
            memory.write(u64::from(sector) * BLOCK + offset, bytes);
        }
    };
    let (first, count) = (FIRST_SECTOR.to_le_bytes(), sectors.to_le_bytes());
    let kind = if is_fat32 { 0x0C } else { 0x0E };
    put(0, &[(450, &[kind]), (454, &first), (458, &count), SIGNATURE]);

    let boot: [(u64, &[u8]); _] = [
        (0, b"\xEB\x58\x90C2XX    "),
        (11, &(BLOCK as u16).to_le_bytes()),
        (13, &[cluster_sectors as u8, reserved as u8, 0, FATS]),
        (17, &root_entries.to_le_bytes()),
        (21, &[FIXED_DISK]),
        (28, &first),
        (32, &count),
        SIGNATURE,
    ];
    let label = b"\x80\0\x29\x01\0\0\0NO NAME    ";
    let first_entries: &[u8] = if is_fat32 {
        let root_info_and_backup =
            [2, 0, 0, 0, FAT32_INFO_SECTOR as u8, 0, FAT32_BACKUP_SECTOR as u8];
        let fat_size = fat_sectors.to_le_bytes();
        for start in [FIRST_SECTOR, FIRST_SECTOR + FAT32_BACKUP_SECTOR] {
            put(start, &boot);
            put(
                start,
                &[(36, &fat_size), (44, &root_info_and_backup), (64, label), (82, b"FAT32   ")],
            );
            // The count of free clusters and the next of them are both unknown.
            put(
                start + FAT32_INFO_SECTOR,
                &[(0, b"RRaA"), (484, b"rrAa"), (488, &[0xFF; 8]), SIGNATURE],
            );
        }
        // The third entry is the root directory's only cluster.
        &[FIXED_DISK, 0xFF, 0xFF, 0x0F, 0xFF, 0xFF, 0xFF, 0x0F, 0xFF, 0xFF, 0xFF, 0x0F]
    } else {
        put(FIRST_SECTOR, &boot);
        put(
            FIRST_SECTOR,
            &[(22, &(fat_sectors as u16).to_le_bytes()), (36, label), (54, b"FAT16   ")],
        );
        &[FIXED_DISK, 0xFF, 0xFF, 0xFF]
    };
    for fat in 0..u32::from(FATS) {
        put(FIRST_SECTOR + reserved + fat * fat_sectors, &[(0, first_entries)]);
    }
}
