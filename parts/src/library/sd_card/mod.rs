mod commands;
mod format;
mod registers;

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;
use std::time::Duration;

use c2xx_sim::part::{Alarm, Context};
use c2xx_sim::{Hertz, Problem, micros, millis, secs};
use embedded_hal::spi::{MODE_0, MODE_3};

use crate::spi::{SpiInterface, SpiModel};
use crate::{Busy, Device, Memory};

const JOB_DONE: Alarm = Alarm::new(0);
const BLOCK: u64 = 512;

const IDLE_LINE: u8 = 0xFF;
const BUSY_LINE: u8 = 0x00;
const START_BLOCK: u8 = 0xFE;
const START_ONE_OF_MANY: u8 = 0xFC;
const STOP_WRITING: u8 = 0xFD;
const READ_ERROR: u8 = 0x01;
const READ_OUT_OF_RANGE: u8 = 0x08;

// The top three bits of these are undefined.
const DATA_ACCEPTED: u8 = 0xE5;
const DATA_CRC_ERROR: u8 = 0xEB;
const DATA_WRITE_ERROR: u8 = 0xED;

/// An SD card in SPI mode, with every byte zero.
///
/// It initialises, reads and writes one block or many, erases, checks CRCs and gives its OCR, CSD,
/// CID and SCR. A card of standard capacity also reads part of a block. It takes up to 400 kHz until
/// it is initialised and 25 MHz from then on; `strap_spi` changes the rate.
/// Like most cards, it lets CS rise between any two bytes.
///
/// A command other than CMD0 during a write is a [`Problem::Busy`]. A wrong CRC, and MOSI not high
/// between commands, are a [`Problem::Caution`]. If power fails during a write, the block is new from
/// its start for as long as the write had; a real card may lose other blocks too.
///
/// Omitted: the need for 74 clocks after power-up, write protection, passwords, high speed (CMD6
/// offers only the default functions), and error bits in the status.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::SdCard, prelude::*};
/// use embedded_hal::spi::SpiDevice;
///
/// let board = C203Board::new();
/// board.attach_spi(SdCard::sdhc().formatted(), "CS0");
///
/// let mut cmd0 = [0x40, 0, 0, 0, 0, 0x95, 0xFF, 0xFF];
/// board.spi_device(MODE_0, Hertz::kHz(400)).transfer_in_place(&mut cmd0).unwrap();
///
/// assert_eq!(cmd0[7], 0x01); // idle
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct SdCard {
    memory: Memory,
    version_1: bool,
    times: Times,
    blocks_written: u64,
    state: State,
}

#[derive(Debug, Clone, Copy)]
struct Times {
    initialise: Duration,
    read: Duration,
    write: Duration,
}

/// What a reset clears.
#[derive(Debug, Clone, Default)]
struct State {
    stage: Stage,
    host_is_version_2: bool,
    checks_crc: bool,
    app_command_follows: bool,
    /// The length for reads, if CMD16 has made it less than a block.
    short_block: Option<u64>,
    /// How many blocks the last write command has had accepted.
    last_write_blocks: u32,
    /// The command that is coming in.
    frame: Vec<u8>,
    output: VecDeque<u8>,
    transfer: Option<Transfer>,
    /// The first block and the last.
    to_erase: [Option<u64>; 2],
    job: Option<Job>,
    busy: Busy,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    /// Not yet in SPI mode.
    #[default]
    Native,
    Idle,
    Initialising(Busy),
    Ready,
}

#[derive(Debug, Clone)]
enum Transfer {
    Read {
        address: u64,
        multiple: bool,
        access: Busy,
    },
    /// There is `data` once its token has come.
    Write {
        address: u64,
        multiple: bool,
        data: Option<Vec<u8>>,
    },
}

#[derive(Debug, Clone)]
enum Job {
    Program(u64, Vec<u8>),
    Erase(Range<u64>),
}

impl SdCard {
    /// A card of `size` bytes. Above 2 GiB it is of high capacity, and so addressed by block.
    ///
    /// It takes 20 ms to initialise, 0.2 ms to find a block and 1 ms to write one.
    ///
    /// # Panics
    /// Unless `size` is a whole number of MiB, from 4 MiB to 32 GiB.
    #[track_caller]
    pub fn new(size: u64) -> Self {
        assert!(
            size.is_multiple_of(1 << 20) && (4 << 20..=32 << 30).contains(&size),
            "an SD card has a whole number of MiB, from 4 MiB to 32 GiB, not {size} bytes"
        );
        Self {
            memory: Memory::new(size, 0),
            version_1: false,
            times: Times { initialise: millis(20), read: micros(200), write: millis(1) },
            blocks_written: 0,
            state: State::default(),
        }
    }

    /// A card of high capacity, with 4 GiB.
    pub fn sdhc() -> Self {
        Self::new(4 << 30)
    }

    /// A card of standard capacity, with 256 MiB.
    pub fn sdsc() -> Self {
        Self::new(256 << 20)
    }

    /// A card of 256 MiB from before version 2.00, which does not know CMD8.
    pub fn version_1() -> Self {
        Self { version_1: true, ..Self::sdsc() }
    }

    /// With one partition that holds an empty volume: FAT32 if it is of high capacity, else FAT16.
    pub fn formatted(mut self) -> Self {
        format::format(&mut self.memory);
        self
    }

    /// It takes as long as the specification allows: 1 s to initialise, 100 ms to find a block and
    /// 250 ms to write one.
    pub fn slowest(self) -> Self {
        Self { times: Times { initialise: secs(1), read: millis(100), write: millis(250) }, ..self }
    }

    /// What it holds. A write shows here once it is over.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// What it holds, for the test to change or to load an image into.
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// How many blocks it has accepted.
    pub fn blocks_written(&self) -> u64 {
        self.blocks_written
    }

    fn block_length(&self) -> u64 {
        self.state.short_block.unwrap_or(BLOCK)
    }

    fn send_block(&mut self, data: &[u8]) {
        let output = &mut self.state.output;
        output.extend([IDLE_LINE, START_BLOCK]);
        output.extend(data);
        output.extend(registers::data_crc(data));
    }

    fn begin_read(&mut self, cx: &Context<'_>, address: u64, multiple: bool) {
        let access = Busy::start(cx, "a read", self.times.read);
        self.state.transfer = Some(Transfer::Read { address, multiple, access });
    }

    /// Queues the next block of a read, if it has been found.
    fn continue_read(&mut self, cx: &Context<'_>) {
        let Some(Transfer::Read { address, multiple, access }) = self.state.transfer else {
            return;
        };
        if access.is_active(cx) {
            return;
        }
        self.state.transfer = None;
        if address == self.memory.size() {
            return self.state.output.push_back(READ_OUT_OF_RANGE);
        }
        let length = self.block_length();
        if address % BLOCK + length > BLOCK {
            return self.state.output.push_back(READ_ERROR);
        }
        self.send_block(&self.memory.read(address, length as usize));
        if multiple {
            self.begin_read(cx, address + length, true);
        }
    }

    /// Returns whether `byte` belongs to a write.
    fn continue_write(&mut self, cx: &mut Context<'_>, byte: u8) -> bool {
        let Some(Transfer::Write { address, multiple, data }) = &mut self.state.transfer else {
            return false;
        };
        let token = if *multiple { START_ONE_OF_MANY } else { START_BLOCK };
        match data {
            Some(bytes) => bytes.push(byte),
            None if byte != token && !(byte == STOP_WRITING && *multiple) => return false,
            None if self.state.busy.refuses(cx, format_args!("the token {byte:02X}h")) => {}
            None if byte == token => *data = Some(Vec::new()),
            None => {
                self.state.transfer = None;
                return true;
            }
        }
        if let Some(block) = data.take_if(|bytes| bytes.len() as u64 == BLOCK + 2) {
            let address = mem::replace(address, *address + BLOCK);
            if !*multiple {
                self.state.transfer = None;
            }
            let response = self.take_block(cx, address, block);
            self.state.output.push_back(response);
        }
        true
    }

    /// Returns the data response.
    fn take_block(&mut self, cx: &mut Context<'_>, address: u64, mut data: Vec<u8>) -> u8 {
        let crc = data.split_off(BLOCK as usize);
        if self.state.checks_crc && crc != registers::data_crc(&data) {
            cx.report(Problem::Caution, format_args!("block {} has a wrong CRC", address / BLOCK));
            return DATA_CRC_ERROR;
        }
        if address >= self.memory.size() {
            return DATA_WRITE_ERROR;
        }
        cx.note(format_args!("write block {}", address / BLOCK));
        self.blocks_written += 1;
        self.state.last_write_blocks += 1;
        self.begin_job(cx, Job::Program(address, data));
        DATA_ACCEPTED
    }

    fn begin_job(&mut self, cx: &mut Context<'_>, job: Job) {
        // The last one may end in this very instant, before its alarm.
        self.end_job(cx);
        (self.state.job, self.state.busy) =
            (Some(job), Busy::start(cx, "a write", self.times.write));
        cx.set_alarm(JOB_DONE, self.times.write);
    }

    /// Ends the job, done or not.
    fn end_job(&mut self, cx: &Context<'_>) {
        let busy = mem::take(&mut self.state.busy);
        match self.state.job.take() {
            Some(Job::Program(address, data)) => {
                self.memory.write(address, &data[..busy.done_of(cx, data.len())]);
            }
            Some(Job::Erase(Range { start, end })) => {
                let blocks = busy.done_of(cx, ((end - start) / BLOCK) as usize);
                self.memory.erase(start, blocks as u64 * BLOCK);
            }
            None => {}
        }
    }
}

impl Device for SdCard {
    fn name(&self) -> &str {
        "sd-card"
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        self.end_job(cx);
        self.state = State::default();
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        self.end_job(cx);
    }
}

impl SpiModel for SdCard {
    type Word = u8;

    fn spi(&mut self) -> SpiInterface {
        let max_clock = if self.state.stage == Stage::Ready { 25_000 } else { 400 };
        SpiInterface::new(&[MODE_0, MODE_3], Hertz::kHz(max_clock))
    }

    fn reply(&mut self, cx: &mut Context<'_>) -> Option<u8> {
        if self.state.output.is_empty() {
            self.continue_read(cx);
        }
        let line = if self.state.job.is_some() { BUSY_LINE } else { IDLE_LINE };
        let byte = self.state.output.front().copied().unwrap_or(line);
        (self.state.stage != Stage::Native).then_some(byte)
    }

    fn receive(&mut self, cx: &mut Context<'_>, byte: u8) {
        self.state.output.pop_front();
        if self.state.frame.is_empty() {
            if self.continue_write(cx, byte) || byte == IDLE_LINE {
                return;
            }
            if byte >> 6 != 0b01 {
                return cx.report(Problem::Caution, "MOSI must be high between commands; send FFh");
            }
        }
        self.state.frame.push(byte);
        if let Ok(frame) = self.state.frame[..].try_into() {
            self.state.frame.clear();
            self.take_command(cx, frame);
        }
    }
}
