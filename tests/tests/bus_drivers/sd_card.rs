use c2xx_bsp::parts::SdCard;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use embedded_hal::spi::SpiDevice;
use embedded_sdmmc::embedded_sdmmc_types::sdcard::CardType;
use embedded_sdmmc::{
    Block, BlockDevice, BlockIdx, Mode, TimeSource, Timestamp, VolumeIdx, VolumeManager,
};

use super::board::*;
use crate::support::{messages, pattern};

const SLOW: Hertz = Hertz::kHz(400);

struct Epoch;

impl TimeSource for Epoch {
    fn get_timestamp(&self) -> Timestamp {
        Timestamp::from_calendar(2020, 1, 1, 0, 0, 0).unwrap()
    }
}

#[test]
fn embedded_sdmmc_writes_a_file_and_reads_it_back_after_a_power_cycle() {
    let kinds = [
        (SdCard::version_1(), CardType::SD1),
        (SdCard::new(4 << 20), CardType::SD2),
        (SdCard::sdhc(), CardType::SdhcSdxc),
    ];
    for (part, kind) in kinds {
        let board = TestBoard::new();
        let card = board.attach_spi(part.formatted(), "CS0");
        let mount = || {
            let driver = embedded_sdmmc::SdCard::new(board.spi_device(MODE_0, SLOW), board.delay());
            assert_eq!(driver.get_card_type(), Some(kind));
            driver.spi(|spi| *spi = board.spi_device(MODE_0, Hertz::MHz(10)));
            assert_eq!(driver.num_bytes().unwrap(), card.with(|card| card.memory().size()));
            VolumeManager::new(driver, Epoch)
        };
        let (data, mut read) = (pattern(1300), [0; 1400]);

        let volumes = mount();
        let volume = volumes.open_volume(VolumeIdx(0)).unwrap();
        let root = volume.open_root_dir().unwrap();
        let file = root.open_file_in_dir("LOG.BIN", Mode::ReadWriteCreate).unwrap();
        file.write(&data).unwrap();
        file.close().unwrap();
        root.close().unwrap();
        volume.close().unwrap();
        card.power_off();
        card.power_on();

        let volumes = mount();
        let volume = volumes.open_volume(VolumeIdx(0)).unwrap();
        let root = volume.open_root_dir().unwrap();
        let length =
            root.open_file_in_dir("LOG.BIN", Mode::ReadOnly).unwrap().read(&mut read).unwrap();
        assert_eq!(read[..length], data);
        assert_eq!(board.diagnostics(), []);
    }
}

#[test]
fn embedded_sdmmc_moves_many_blocks_at_the_very_end_of_the_slowest_card() {
    let board = TestBoard::new();
    let card = board.attach_spi(SdCard::sdhc().slowest(), "CS0");
    let driver = embedded_sdmmc::SdCard::new(board.spi_device(MODE_0, SLOW), board.delay());
    let first = BlockIdx(driver.num_blocks().unwrap().0 - 2);
    let mut read = [Block::new(), Block::new()];

    driver.write(&[1, 2].map(|byte| Block { contents: [byte; 512] }), first).unwrap();
    driver.read(&mut read, first).unwrap();

    assert_eq!(read.map(|block| block.contents), [[1; 512], [2; 512]]);
    assert_eq!(card.with(|card| card.memory().read((4 << 30) - 513, 2)), [1, 2]);
}

#[test]
fn it_must_be_initialised_slowly() {
    let board = TestBoard::new();
    board.attach_spi(SdCard::sdhc(), "CS0");
    let driver =
        embedded_sdmmc::SdCard::new(board.spi_device(MODE_0, Hertz::MHz(1)), board.delay());
    assert_fails("SCK period must be at least 2.5µs but was 1µs", || driver.num_bytes());
}

/// R1 and what follows it. The CRC is right only for CMD0 and CMD8.
#[track_caller]
fn command<const N: usize>(spi: &mut impl SpiDevice, index: u8, argument: u32) -> [u8; N] {
    let crc = if index == 0 { 0x95 } else { 0x87 };
    let mut bytes =
        [&[0x40 | index][..], &argument.to_be_bytes(), &[crc, 0xFF], &[0xFF; N]].concat();
    spi.transfer_in_place(&mut bytes).unwrap();
    bytes[7..].try_into().unwrap()
}

/// Returns whether the card became ready.
fn initialise(spi: &mut impl SpiDevice, argument: u32) -> bool {
    assert_eq!(command(spi, 0, 0), [0x01]);
    assert_eq!(command(spi, 8, 0x1AA), [0x01, 0, 0, 0x01, 0xAA]);
    (0..200).any(|_| command(spi, 55, 0) == [0x01] && command(spi, 41, argument) == [0])
}

/// Returns the data response, and the byte after it.
fn write_block(spi: &mut impl SpiDevice, address: u32) -> [u8; 2] {
    assert_eq!(command(spi, 24, address), [0]);
    let mut bytes = [&[0xFF, 0xFE][..], &[0x77; 512], &[0xFF; 4]].concat();
    spi.transfer_in_place(&mut bytes).unwrap();
    [bytes[516] & 0x1F, bytes[517]]
}

#[test]
fn a_card_of_high_capacity_answers_only_a_host_that_knows_of_such() {
    let board = TestBoard::new();
    board.attach_spi(SdCard::sdhc(), "CS0");
    let spi = &mut board.spi_device(MODE_0, SLOW);

    assert_eq!(command(spi, 58, 0), [0xFF], "not in SPI mode yet");
    assert!(!initialise(spi, 0));
    assert_eq!(command(spi, 17, 0), [0x05]);
    assert_eq!(command(spi, 58, 0), [0x01, 0x00, 0xFF, 0x80, 0]);
    assert!(initialise(spi, 1 << 30));
    assert_eq!(command(spi, 58, 0), [0x00, 0xC0, 0xFF, 0x80, 0]);
}

#[test]
fn bad_addresses_and_crcs_are_refused() {
    let board = TestBoard::new();
    let card = board.attach_spi(SdCard::sdsc(), "CS0");
    let spi = &mut board.spi_device(MODE_0, SLOW);
    assert!(initialise(spi, 0));

    assert_eq!(command(spi, 17, 1), [0x20]);
    assert_eq!(command(spi, 17, 256 << 20), [0x40]);
    assert_eq!(command(spi, 38, 0), [0x10]);
    assert_eq!(command(spi, 59, 1), [0x00]);
    assert_eq!(command(spi, 13, 0), [0x08]);
    let mut bytes = [&[0x58, 0, 0, 0, 0, 0x6F, 0xFF, 0xFF, 0xFF, 0xFE][..], &[0xFF; 515]].concat();
    spi.transfer_in_place(&mut bytes).unwrap();
    assert_eq!((bytes[7], bytes[524] & 0x1F), (0, 0x0B));
    assert_eq!(card.blocks_written(), 0);
    assert_eq!(
        messages(&board, Problem::Caution),
        ["CMD13 has a wrong CRC", "block 0 has a wrong CRC"]
    );
}

#[test]
fn a_write_keeps_it_busy() {
    let board = TestBoard::new();
    board.attach_spi(SdCard::sdsc(), "CS0");
    let spi = &mut board.spi_device(MODE_0, SLOW);
    assert!(initialise(spi, 0));
    assert_eq!(write_block(spi, 512), [0x05, 0x00]);
    assert_fails("into a write, which takes 1ms", || command::<1>(spi, 13, 0));
}

#[test]
fn an_erase_takes_whole_blocks_and_losing_power_tears_one() {
    let board = TestBoard::new();
    let card = board.attach_spi(SdCard::sdsc(), "CS0");
    card.with(|card| card.memory_mut().write(0, &[9; 2048]));
    let spi = &mut board.spi_device(MODE_0, SLOW);
    assert!(initialise(spi, 0));

    assert_eq!(
        [(32, 512), (33, 1030), (38, 0)].map(|(index, at)| command(spi, index, at)),
        [[0]; 3]
    );
    board.run_for(millis(1));
    write_block(spi, 0);
    board.run_for(micros(400));
    card.power_off();

    let cells = card.with(|card| [0, 511, 512, 1535, 1536].map(|at| card.memory().byte(at)));
    assert_eq!(cells, [0x77, 9, 0, 0, 9]);
}

/// The block of data that answers a command.
#[track_caller]
fn data_after(spi: &mut impl SpiDevice, index: u8, argument: u32, length: usize) -> Vec<u8> {
    let answer: [u8; 560] = command(spi, index, argument);
    assert_eq!(answer[0], 0);
    let token = answer.iter().position(|&byte| byte == 0xFE).unwrap();
    let (data, rest) = answer[token + 1..].split_at(length);
    assert!(rest[2..].iter().all(|&byte| byte == 0xFF), "it goes on after its CRC");
    data.to_vec()
}

fn ready(card: SdCard) -> (TestBoard, impl SpiDevice) {
    let board = TestBoard::new();
    board.attach_spi(card, "CS0");
    let mut spi = board.spi_device(MODE_0, SLOW);
    assert!(initialise(&mut spi, 1 << 30));
    (board, spi)
}

#[test]
fn only_a_card_of_standard_capacity_reads_part_of_a_block() {
    let (_board, spi) = &mut ready(SdCard::sdsc().formatted());
    assert_eq!(data_after(spi, 9, 0, 16)[6] & 0x80, 0x80, "READ_BL_PARTIAL");
    assert_eq!(command(spi, 16, 2), [0]);
    assert_eq!(data_after(spi, 17, 510, 2), [0x55, 0xAA]);
    assert_eq!(command(spi, 17, 511), [0x20]);
    assert_eq!(command(spi, 24, 0), [0x40]);
    assert_eq!(command(spi, 16, 513), [0x40]);

    let (_board, spi) = &mut ready(SdCard::sdhc().formatted());
    assert_eq!(command(spi, 16, 2), [0]);
    assert_eq!(data_after(spi, 17, 0, 512)[510..], [0x55, 0xAA]);
}

#[test]
fn a_card_of_two_gibibytes_is_of_standard_capacity() {
    let (_board, spi) = &mut ready(SdCard::new(2 << 30).formatted());
    assert_eq!(command(spi, 58, 0), [0x00, 0x80, 0xFF, 0x80, 0]);
    let csd = u128::from_be_bytes(data_after(spi, 9, 0, 16).try_into().unwrap());
    let [version, block, count, factor] =
        [(126, 3), (80, 0xF), (62, 0xFFF), (47, 7)].map(|(bit, mask)| csd >> bit & mask);
    assert_eq!((version, (count + 1) << (factor + 2 + block)), (0, 2 << 30));
    assert_eq!(data_after(spi, 17, 2048 * 512, 512)[13], 64, "sectors in a cluster");
}

#[test]
fn it_counts_the_blocks_of_the_last_write_and_has_only_the_default_functions() {
    let (board, spi) = &mut ready(SdCard::sdhc());
    for block in [1, 2] {
        write_block(spi, block);
        board.run_for(millis(1));
    }
    assert_eq!(command(spi, 55, 0), [0]);
    assert_eq!(data_after(spi, 22, 0, 4), [0, 0, 0, 1]);

    assert_eq!(data_after(spi, 6, 0x00FF_FFF0, 64)[12..17], [0x80, 0x01, 0, 0, 0x00]);
    assert_eq!(data_after(spi, 6, 0x80FF_FFF1, 64)[12..17], [0x80, 0x01, 0, 0, 0x0F]);
}
