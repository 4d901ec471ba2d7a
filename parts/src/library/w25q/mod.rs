mod command;
mod instruction;
mod job;
mod locks;
mod status;
mod writing;

use std::{fmt, mem};

use c2xx_sim::part::{Alarm, Context, Lead};
use c2xx_sim::{Bits, Cycle, Cycles, Drive, Hertz, Problem, micros, nanos};
use embedded_hal::spi::{MODE_0, MODE_3};

use crate::spi::{SpiInterface, SpiModel};
use crate::{Busy, Device, Memory};
use command::{Command, PAGE};
use instruction::Instruction;
use job::{Job, SECTOR};
use locks::Locks;
use status::Status;

const WP: Lead = Lead::new(0);
const HOLD: Lead = Lead::new(1);
const JOB_DONE: Alarm = Alarm::new(0);

const WINBOND: u8 = 0xEF;
const MEMORY_TYPE: u8 = 0x40;

/// One of Winbond's W25Q serial flashes, erased. Its own leads are WP and HOLD, both pulled high.
///
/// It reads, programs, erases, suspends, protects and locks blocks, powers down, resets, and has its
/// IDs and security registers. Every size has the instructions and times of the W25Q128JV, with a chip
/// erase in proportion to the size. QE begins clear, so that WP and HOLD work.
///
/// | Problem | Cause |
/// |---|---|
/// | [`Busy`](Problem::Busy) | Anything but a status read, a suspend or a reset during a write; anything during a reset or a change of power mode |
/// | [`Protocol`](Problem::Protocol) | A write without write enable or of the wrong length, or that a suspend forbids; an unknown instruction; one in power-down |
/// | [`Caution`](Problem::Caution) | A program that wraps or meets cells not erased; a write to a protected place; an access to a suspended one; an instruction that is not modelled |
///
/// If power fails, or a reset comes, a program or an erase is done from its lowest address up for
/// as long as it had, and may stop within a byte. The data sheet promises nothing.
///
/// Omitted: dual and quad modes, SFDP, the waits after power-up, and wear. HOLD makes it ignore whole
/// bytes, but does not float MISO.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::W25q, prelude::*};
/// use embedded_hal::spi::SpiDevice;
///
/// let board = C203Board::new();
/// let flash = board.attach_spi(W25q::w25q32(), "CS0");
/// let mut spi = board.spi_device(MODE_0, Hertz::MHz(10));
///
/// spi.write(&[0x06]).unwrap(); // write enable
/// spi.write(&[0x02, 0x00, 0x10, 0x00, b'h', b'i']).unwrap(); // page program
/// board.run_for(millis(3));
///
/// assert_eq!(flash.with(|flash| flash.memory().read(0x1000, 2)), b"hi");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct W25q {
    memory: Memory,
    /// The security registers, each at its own address.
    security: Memory,
    size: u32,
    unique_id: u64,
    slowest: bool,
    stored_status: Status,
    status: Status,
    programs: u64,
    erases: u64,
    state: State,
}

/// What a reset clears.
#[derive(Debug, Clone, Default)]
struct State {
    write_enabled: bool,
    powered_down: bool,
    /// The last instruction carried out; some enable the next.
    previous: Option<Instruction>,
    locks: Locks,
    job: Option<Job>,
    job_ends_at: Cycle,
    /// With the time that it has left.
    suspended: Option<(Job, Cycles)>,
    resumed_at: Option<Cycle>,
    /// With a job, or else deaf.
    busy: Busy,
    /// An opcode has come since CS fell.
    has_opcode: bool,
    /// What it began, unless it was refused.
    command: Option<Command>,
}

impl W25q {
    /// A part of 1 MiB.
    pub fn w25q80() -> Self {
        Self::new(1 << 20)
    }

    /// A part of 2 MiB.
    pub fn w25q16() -> Self {
        Self::new(2 << 20)
    }

    /// A part of 4 MiB.
    pub fn w25q32() -> Self {
        Self::new(4 << 20)
    }

    /// A part of 8 MiB.
    pub fn w25q64() -> Self {
        Self::new(8 << 20)
    }

    /// A part of 16 MiB.
    pub fn w25q128() -> Self {
        Self::new(16 << 20)
    }

    fn new(size: u32) -> Self {
        Self {
            memory: Memory::new(size.into(), 0xFF),
            security: Memory::new((4 * SECTOR).into(), 0xFF),
            size,
            unique_id: 0x0123_4567_89AB_CDEF,
            slowest: false,
            stored_status: Status::FACTORY,
            status: Status::FACTORY,
            programs: 0,
            erases: 0,
            state: State::default(),
        }
    }

    /// With this unique ID, rather than 0123456789ABCDEFh.
    pub fn unique_id(self, unique_id: u64) -> Self {
        Self { unique_id, ..self }
    }

    /// Its writes take the data sheet's longest times, rather than the typical ones.
    pub fn slowest(self) -> Self {
        Self { slowest: true, ..self }
    }

    /// What it holds. A write shows here once it is over.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// What it holds, for the test to change.
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// How many page programs it has begun.
    pub fn programs(&self) -> u64 {
        self.programs
    }

    /// How many erases it has begun, of any size.
    pub fn erases(&self) -> u64 {
        self.erases
    }

    /// Whether it is in power-down.
    pub fn is_asleep(&self) -> bool {
        self.state.powered_down
    }

    fn accepts(&self, cx: &mut Context<'_>, instruction: Instruction) -> bool {
        let may_interrupt = self.state.job.is_some() && instruction.may_interrupt_a_write();
        if !may_interrupt && self.state.busy.refuses(cx, instruction) {
            return false;
        }
        let (problem, cause) = match instruction {
            Instruction::Release | Instruction::ModeReset => return true,
            _ if self.state.powered_down => (Problem::Protocol, "the part is in power-down"),
            Instruction::Unknown(_) => (Problem::Protocol, "the part has none such"),
            Instruction::Unmodelled(_) => (Problem::Caution, "it is not modelled"),
            _ => return true,
        };
        ignore(cx, problem, instruction, cause);
        false
    }

    fn execute(&mut self, cx: &mut Context<'_>, command: Command) {
        let previous = self.state.previous.replace(command.instruction);
        let Command { instruction, address, .. } = command;
        match instruction {
            _ if instruction.names_a_security_register()
                && security_register(address).is_none() =>
            {
                ignore(
                    cx,
                    Problem::Protocol,
                    command,
                    "the registers are at 1000h, 2000h and 3000h",
                );
            }
            Instruction::Read | Instruction::FastRead => {
                let end = address.saturating_add(command.data_length().unwrap_or(0) as u32);
                self.check_clear_of_suspended(cx, &command, address..end);
            }
            Instruction::Suspend => self.suspend(cx),
            Instruction::Resume => self.resume(cx),
            Instruction::SetLock(locked) if self.check_write_enabled(cx, &command) => {
                self.state.locks.set(Locks::unit(address, self.size), locked);
            }
            Instruction::SetAllLocks(locked) if self.check_write_enabled(cx, &command) => {
                self.state.locks.set(0..self.size, locked);
            }
            Instruction::WriteEnable => self.state.write_enabled = true,
            Instruction::WriteDisable => self.state.write_enabled = false,
            Instruction::PowerDown => {
                self.state.powered_down = true;
                self.state.busy = Busy::start(cx, "the entry to power-down (tDP)", micros(3));
            }
            Instruction::Release if mem::take(&mut self.state.powered_down) => {
                let time = if command.data_length().is_some() { nanos(1800) } else { micros(3) };
                self.state.busy = Busy::start(cx, "the release from power-down (tRES)", time);
            }
            Instruction::Reset if previous == Some(Instruction::EnableReset) => {
                if self.state.job.is_some() || self.state.suspended.is_some() {
                    cx.report(Problem::Caution, "a reset cuts a write short");
                }
                self.restart(cx);
                self.state.busy = Busy::start(cx, "a reset (tRST)", micros(30));
            }
            Instruction::Reset => {
                ignore(cx, Problem::Protocol, command, "enable reset must come just before it");
            }
            _ if instruction.writes() => {
                self.write(cx, &command, previous == Some(Instruction::VolatileWriteEnable));
            }
            _ => {}
        }
    }

    fn restart(&mut self, cx: &mut Context<'_>) {
        self.end_job(cx);
        cx.cancel_alarm(JOB_DONE);
        (self.status, self.state) = (self.stored_status, State::default());
    }
}

/// The number, from 1, of the security register that has `address`.
fn security_register(address: u32) -> Option<u32> {
    Some(address / SECTOR).filter(|number| (1..=3).contains(number) && address % SECTOR < PAGE)
}

fn ignore(cx: &mut Context<'_>, problem: Problem, command: impl fmt::Display, cause: &str) {
    cx.report(problem, format_args!("{command} is ignored: {cause}"));
}

impl Device for W25q {
    fn name(&self) -> &str {
        "w25q"
    }

    fn leads(&self) -> &[&'static str] {
        &["WP", "HOLD"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.drive(WP, Drive::PullUp);
        cx.drive(HOLD, Drive::PullUp);
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        self.restart(cx);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        self.end_job(cx);
    }
}

impl SpiModel for W25q {
    type Word = u8;

    fn spi(&mut self) -> SpiInterface {
        SpiInterface::new(&[MODE_0, MODE_3], Hertz::MHz(50))
            .select_set_up(nanos(5))
            .select_hold(nanos(3))
            .select_high(nanos(50))
    }

    fn reply(&mut self, _cx: &mut Context<'_>) -> Option<u8> {
        let command = self.state.command.as_ref()?;
        let index = command.data_length()?;
        let (address, capacity) = (command.address as usize + index, self.size.ilog2() as u8);
        match command.instruction {
            Instruction::ReadStatus(0) => {
                let flags =
                    u8::from(self.state.write_enabled) << 1 | u8::from(self.state.job.is_some());
                Some(self.status.register(0) | flags)
            }
            Instruction::ReadStatus(1) => {
                Some(self.status.register(1) | u8::from(self.state.suspended.is_some()) << 7)
            }
            Instruction::ReadStatus(register) => Some(self.status.register(register)),
            Instruction::Read | Instruction::FastRead => {
                Some(self.memory.byte(address as u64 % self.memory.size()))
            }
            Instruction::ReadSecurity => {
                let start = security_register(command.address)? * SECTOR;
                Some(self.security.byte(u64::from(start) + address as u64 % u64::from(PAGE)))
            }
            Instruction::ReadLock => {
                Some(self.state.locks.cover_any(command.address..command.address + 1).into())
            }
            Instruction::Release => Some(capacity - 1),
            Instruction::ManufacturerId => Some([WINBOND, capacity - 1][address % 2]),
            Instruction::JedecId => [WINBOND, MEMORY_TYPE, capacity].get(index).copied(),
            Instruction::UniqueId => self.unique_id.to_be_bytes().get(index).copied(),
            _ => None,
        }
    }

    fn receive(&mut self, cx: &mut Context<'_>, byte: u8) {
        if self.status.heeds_pins() && !cx.is_high(HOLD) {
            return cx.report(Problem::Caution, "a byte is ignored: HOLD is low");
        }
        if !mem::replace(&mut self.state.has_opcode, true) {
            let instruction = Instruction::decode(byte);
            let accepted = self.accepts(cx, instruction);
            return self.state.command = accepted.then(|| Command::new(instruction));
        }
        if let Some(command) = &mut self.state.command {
            command.push(byte, self.size);
        }
    }

    fn deselect(&mut self, cx: &mut Context<'_>, stray: Bits) {
        self.state.has_opcode = false;
        let Some(command) = self.state.command.take() else { return };
        // Polls would bury the rest, and their words are in the trace.
        if !matches!(command.instruction, Instruction::ReadStatus(_)) {
            cx.note(&command);
        }
        if !command.instruction.may_end_after(command.length) {
            let cause = format!("CS rose after {} bytes", command.length + 1);
            ignore(cx, Problem::Protocol, command, &cause);
        } else if stray.is_empty() {
            self.execute(cx, command);
        }
    }
}
