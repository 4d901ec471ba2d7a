//! Commands and their responses (SD Physical Layer Specification §7.3).

use std::mem;

use c2xx_sim::Problem;
use c2xx_sim::part::Context;

use super::registers::{self, LARGEST_STANDARD};
use super::{BLOCK, IDLE_LINE, Job, SdCard, Stage, State, Transfer};
use crate::Busy;

// The bits of R1.
const IN_IDLE_STATE: u8 = 0x01;
const ILLEGAL_COMMAND: u8 = 0x04;
const CRC_ERROR: u8 = 0x08;
const ERASE_SEQUENCE_ERROR: u8 = 0x10;
const ADDRESS_ERROR: u8 = 0x20;
const PARAMETER_ERROR: u8 = 0x40;

const GO_IDLE_STATE: u8 = 0;
const SEND_OP_COND: u8 = 1;
const SWITCH_FUNC: u8 = 6;
const SEND_IF_COND: u8 = 8;
const SEND_CSD: u8 = 9;
const SEND_CID: u8 = 10;
const STOP_TRANSMISSION: u8 = 12;
const SEND_STATUS: u8 = 13;
const SET_BLOCKLEN: u8 = 16;
const READ_SINGLE_BLOCK: u8 = 17;
const READ_MULTIPLE_BLOCK: u8 = 18;
const WRITE_BLOCK: u8 = 24;
const WRITE_MULTIPLE_BLOCK: u8 = 25;
const ERASE_WR_BLK_START: u8 = 32;
const ERASE_WR_BLK_END: u8 = 33;
const ERASE: u8 = 38;
const APP_CMD: u8 = 55;
const READ_OCR: u8 = 58;
const CRC_ON_OFF: u8 = 59;

// After APP_CMD.
const SD_STATUS: u8 = 13;
const SEND_NUM_WR_BLOCKS: u8 = 22;
const SET_WR_BLK_ERASE_COUNT: u8 = 23;
const SD_SEND_OP_COND: u8 = 41;
const SET_CLR_CARD_DETECT: u8 = 42;
const SEND_SCR: u8 = 51;

const HOST_SUPPORTS_HIGH_CAPACITY: u32 = 1 << 30;

impl SdCard {
    pub(super) fn take_command(&mut self, cx: &mut Context<'_>, frame: [u8; 6]) {
        let [first, argument @ .., trailer] = frame;
        let (index, argument) = (first & 0x3F, u32::from_be_bytes(argument));
        let is_app = mem::take(&mut self.state.app_command_follows);
        let name = format!("{}CMD{index}", if is_app { "A" } else { "" });
        let is_native = self.state.stage == Stage::Native;
        let crc_fails = trailer != registers::trailer(&frame[..5])
            && (self.state.checks_crc || is_native || (index == SEND_IF_COND && !self.version_1));
        if crc_fails {
            cx.report(Problem::Caution, format_args!("{name} has a wrong CRC"));
        }
        if is_native && (crc_fails || index != GO_IDLE_STATE) {
            return cx.note(format_args!("{name} is ignored: the card is not in SPI mode"));
        }
        if index != GO_IDLE_STATE && self.state.busy.refuses(cx, &name) {
            return;
        }

        // A read goes on for one byte after the command that stops it.
        let stuffing = self.state.output.front().copied().filter(|_| index == STOP_TRANSMISSION);
        self.state.output.clear();
        self.state.transfer = None;
        let outcome =
            if crc_fails { Err(CRC_ERROR) } else { self.execute(cx, is_app, index, argument) };
        let idle = if self.state.stage == Stage::Ready { 0 } else { IN_IDLE_STATE };
        let r1 = outcome.err().unwrap_or(0) | idle;
        for byte in [r1, IDLE_LINE].into_iter().chain(stuffing) {
            self.state.output.push_front(byte);
        }
        cx.note(format_args!("{name} {argument:08X}, R1 {r1:02X}"));
    }

    /// Queues what follows R1. An error is the bit for it in R1.
    fn execute(
        &mut self,
        cx: &mut Context<'_>,
        is_app: bool,
        index: u8,
        argument: u32,
    ) -> Result<(), u8> {
        let (size, is_ready) = (self.memory.size(), self.state.stage == Stage::Ready);
        match (is_app, index) {
            (_, GO_IDLE_STATE) => {
                self.end_job(cx);
                self.state = State { stage: Stage::Idle, ..State::default() };
            }
            (true, SD_SEND_OP_COND) | (_, SEND_OP_COND) => self.initialise(cx, argument),
            (_, SEND_IF_COND) if !self.version_1 && !is_ready => {
                let [.., voltage, pattern] = argument.to_be_bytes();
                self.state.host_is_version_2 = true;
                self.state.output.extend([0, 0, u8::from(voltage & 0xF == 1), pattern]);
            }
            (_, APP_CMD) => self.state.app_command_follows = true,
            (_, READ_OCR) => self.state.output.extend(registers::ocr(is_ready, size)),
            (_, CRC_ON_OFF) => self.state.checks_crc = argument & 1 != 0,
            _ if !is_ready => return Err(ILLEGAL_COMMAND),
            (true, SD_STATUS) => {
                self.state.output.push_back(0);
                self.send_block(&[0; 64]);
            }
            (true, SEND_NUM_WR_BLOCKS) => {
                self.send_block(&self.state.last_write_blocks.to_be_bytes())
            }
            (true, SEND_SCR) => self.send_block(&registers::scr(self.version_1)),
            (false, SWITCH_FUNC) => self.send_block(&registers::switch_status(argument)),
            (true, SET_WR_BLK_ERASE_COUNT | SET_CLR_CARD_DETECT) | (_, STOP_TRANSMISSION) => {}
            (_, SEND_CSD) => self.send_block(&registers::csd(size)),
            (_, SEND_CID) => self.send_block(&registers::cid()),
            (_, SEND_STATUS) => self.state.output.push_back(0),
            (_, SET_BLOCKLEN) => match u64::from(argument) {
                1..BLOCK if size <= LARGEST_STANDARD => {
                    self.state.short_block = Some(argument.into())
                }
                1..=BLOCK => self.state.short_block = None,
                _ => return Err(PARAMETER_ERROR),
            },
            (_, READ_SINGLE_BLOCK | READ_MULTIPLE_BLOCK) => {
                let address = self.address(argument, self.block_length())?;
                self.begin_read(cx, address, index == READ_MULTIPLE_BLOCK);
            }
            (_, WRITE_BLOCK | WRITE_MULTIPLE_BLOCK) if self.state.short_block.is_some() => {
                return Err(PARAMETER_ERROR);
            }
            (_, WRITE_BLOCK | WRITE_MULTIPLE_BLOCK) => {
                let (address, multiple) =
                    (self.address(argument, BLOCK)?, index == WRITE_MULTIPLE_BLOCK);
                self.state.last_write_blocks = 0;
                self.state.transfer = Some(Transfer::Write { address, multiple, data: None });
            }
            (_, ERASE_WR_BLK_START) => self.state.to_erase = [Some(self.block_at(argument)?), None],
            (_, ERASE_WR_BLK_END) => self.state.to_erase[1] = Some(self.block_at(argument)?),
            (_, ERASE) => match mem::take(&mut self.state.to_erase) {
                [Some(first), Some(last)] if first <= last => {
                    self.begin_job(cx, Job::Erase(first..last + BLOCK));
                }
                _ => return Err(ERASE_SEQUENCE_ERROR),
            },
            _ => return Err(ILLEGAL_COMMAND),
        }
        Ok(())
    }

    fn initialise(&mut self, cx: &mut Context<'_>, argument: u32) {
        let host_copes =
            self.state.host_is_version_2 && argument & HOST_SUPPORTS_HIGH_CAPACITY != 0;
        if self.memory.size() > LARGEST_STANDARD && !host_copes {
            return cx.report(
                Problem::Caution,
                "a card of high capacity stays idle unless CMD8 comes first and ACMD41 has HCS set",
            );
        }
        self.state.stage = match self.state.stage {
            Stage::Idle => {
                Stage::Initialising(Busy::start(cx, "initialisation", self.times.initialise))
            }
            Stage::Initialising(busy) if !busy.is_active(cx) => Stage::Ready,
            stage => stage,
        };
    }

    /// The place in memory that a command's argument names, for `length` bytes within one block.
    fn address(&self, argument: u32, length: u64) -> Result<u64, u8> {
        let size = self.memory.size();
        match u64::from(argument) * if size > LARGEST_STANDARD { BLOCK } else { 1 } {
            address if address >= size => Err(PARAMETER_ERROR),
            address if address % BLOCK + length > BLOCK => Err(ADDRESS_ERROR),
            address => Ok(address),
        }
    }

    /// The start of the block in which that place lies.
    fn block_at(&self, argument: u32) -> Result<u64, u8> {
        Ok(self.address(argument, 1)? / BLOCK * BLOCK)
    }
}
