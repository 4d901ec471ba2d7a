use std::mem;
use std::ops::RangeInclusive;
use std::time::Duration;

use c2xx_sim::part::{Alarm, BusCycle, Context, Lead, Mapping, Part, Space};
use c2xx_sim::{Problem, micros, secs};

use crate::{Busy, Memory};

const A15: Lead = Lead::new(0);
const A16: Lead = Lead::new(1);
const JOB_DUE: Alarm = Alarm::new(0);

const SECTORS: u64 = 8;
const SECTOR_BYTES: u64 = 0x4000;
/// A0 to A14, which are on the bus and are all that a command's address is judged by.
const BUS_LINES: u16 = 0x7FFF;
const UNDRIVEN_LINES: u16 = 0xFF00;

const MANUFACTURER: u8 = 0x01;
const DEVICE: u8 = 0x20;
const RESET: u8 = 0xF0;
const ERASE_SECTOR: u8 = 0x30;

/// DQ7: the inverse of the bit being written.
const DATA_POLLING: u8 = 0x80;
/// DQ6: changes with each read.
const TOGGLE: u8 = 0x40;
/// DQ5.
const TIMED_OUT: u8 = 0x20;
/// DQ3: no more sectors can be added.
const ERASE_BEGUN: u8 = 0x08;

const SECTOR_WINDOW: Duration = micros(50);

#[derive(Debug, Clone, Copy)]
struct Times {
    program: Duration,
    erase: Duration,
}

const TYPICAL: Times = Times { program: micros(14), erase: secs(1) };
const SLOWEST: Times = Times { program: micros(1000), erase: secs(15) };

/// How far a command has come. An erase unlocks twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Step {
    Locked { erasing: bool },
    HalfUnlocked { erasing: bool },
    Unlocked { erasing: bool },
    AwaitingData,
}

const START: Step = Step::Locked { erasing: false };

/// While there is one, reads give its status. `sectors` has a bit for each.
#[derive(Debug, Clone, Copy)]
enum Job {
    Program { address: u64, byte: u8 },
    FailedProgram { byte: u8 },
    ChoosingSectors { sectors: u8 },
    Erase { sectors: u8 },
}

/// AMD's Am29F010: 128 KiB of flash in eight sectors, on the low byte of the external bus.
///
/// A0 to A14 are the chip's own address lines. Its leads are A15 and A16, with which the board
/// chooses the 32 KiB that show. The upper byte of a read is all ones.
///
/// | After AAh to 5555h and 55h to 2AAAh | Command |
/// |---|---|
/// | F0h to 5555h, or anywhere without those two | Read the array |
/// | 90h to 5555h | Autoselect: address 0 reads 01h, and address 1 reads 20h |
/// | A0h to 5555h, then a byte to its address | Program, in 14 µs |
/// | 80h to 5555h, the two again, then 10h to 5555h | Erase the chip, in 1 s |
/// | The same, but 30h to each sector, within 50 µs of the last | Erase those sectors, in 1 s |
///
/// Meanwhile reads give DQ7, DQ6, DQ5 and DQ3. A write while it is busy is reported, as are a write
/// that belongs to no command and an attempt to program a 0 to 1, which ends with DQ5 set.
///
/// The commands and times are recalled from the data sheet, and were not checked against its text.
///
/// Omitted: the access time, sector protection, wear, the zeroing that precedes an erase, and the
/// erase suspend of the A and B versions.
///
/// # Example
///
/// ```
/// use c2xx_bsp::emu::part::Space;
/// use c2xx_bsp::pac::{Address, Bus};
/// use c2xx_bsp::{parts::Am29f010, prelude::*};
///
/// let board = C203Board::new();
/// let flash = board.attach(Am29f010::new(Space::Data, 0x8000..=0xFFFF), ["OUT0", "OUT1"]);
///
/// for (address, byte) in [(0xD555, 0xAA), (0xAAAA, 0x55), (0xD555, 0xA0), (0x8123, 0x42)] {
///     board.bus().write(Address::Data(address), byte);
/// }
/// board.run_for(micros(14));
///
/// assert_eq!(flash.with(|flash| flash.memory().byte(0x123)), 0x42);
/// assert_eq!((flash.programs(), flash.erases()), (1, 0));
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Am29f010 {
    mapping: Mapping,
    times: Times,
    memory: Memory,
    step: Step,
    autoselect: bool,
    job: Option<Job>,
    busy: Busy,
    toggle: u8,
    programs: u64,
    erases: u64,
}

impl Am29f010 {
    /// An erased flash that is selected at `addresses`.
    pub fn new(space: Space, addresses: RangeInclusive<u16>) -> Self {
        Self {
            mapping: Mapping::new(space, addresses),
            times: TYPICAL,
            memory: Memory::new(SECTORS * SECTOR_BYTES, 0xFF),
            step: START,
            autoselect: false,
            job: None,
            busy: Busy::default(),
            toggle: 0,
            programs: 0,
            erases: 0,
        }
    }

    /// It takes the longest times, 1 ms to program and 15 s to erase, rather than the typical ones.
    pub fn slowest(self) -> Self {
        Self { times: SLOWEST, ..self }
    }

    /// What it holds. A write shows here once it is over.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// What it holds, for the test to change.
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// How many byte programs it has begun.
    pub fn programs(&self) -> u64 {
        self.programs
    }

    /// How many erases it has begun, of any number of sectors.
    pub fn erases(&self) -> u64 {
        self.erases
    }

    fn begin(&mut self, cx: &mut Context<'_>, job: Job, work: &'static str, time: Duration) {
        (self.job, self.busy, self.autoselect) = (Some(job), Busy::start(cx, work, time), false);
        cx.set_alarm(JOB_DUE, time);
    }

    fn begin_program(&mut self, cx: &mut Context<'_>, address: u64, byte: u8) {
        cx.note(format_args!("program {byte:02X}h at {address:05X}h"));
        let old = self.memory.byte(address);
        let mut time = self.times.program;
        if old & byte != byte {
            let message = format_args!(
                "{byte:02X}h is programmed over {old:02X}h at {address:05X}h, \
                 but only an erase turns a 0 into a 1"
            );
            cx.report(Problem::Protocol, message);
            time = SLOWEST.program;
        }
        self.programs += 1;
        self.begin(cx, Job::Program { address, byte }, "a byte program", time);
    }

    fn choose_sector(&mut self, cx: &mut Context<'_>, earlier: u8, address: u64) {
        let sector = address / SECTOR_BYTES;
        cx.note(format_args!("erase sector {sector}"));
        let job = Job::ChoosingSectors { sectors: earlier | 1 << sector };
        self.begin(cx, job, "the choice of sectors", SECTOR_WINDOW);
    }

    fn begin_erase(&mut self, cx: &mut Context<'_>, sectors: u8) {
        self.erases += 1;
        self.begin(cx, Job::Erase { sectors }, "an erase", self.times.erase);
    }

    /// Changes as many cells as the job has had time for.
    fn apply(&mut self, cx: &Context<'_>, job: Job) {
        match job {
            Job::Program { address, byte } => {
                let untouched = u8::MAX.unbounded_shl(self.busy.done_of(cx, 8) as u32);
                self.memory.write(address, &[self.memory.byte(address) & (byte | untouched)]);
            }
            Job::Erase { sectors } => {
                let count = self.busy.done_of(cx, SECTOR_BYTES as usize) as u64;
                for sector in (0..SECTORS).filter(|sector| sectors >> sector & 1 != 0) {
                    self.memory.erase(sector * SECTOR_BYTES, count);
                }
            }
            Job::FailedProgram { .. } | Job::ChoosingSectors { .. } => {}
        }
    }

    fn continue_command(&mut self, cx: &mut Context<'_>, address: u64, byte: u8) {
        match (mem::replace(&mut self.step, START), address as u16 & BUS_LINES, byte) {
            (Step::AwaitingData, ..) => self.begin_program(cx, address, byte),
            (_, _, RESET) => (self.job, self.autoselect) = (None, false),
            (Step::Locked { erasing }, 0x5555, 0xAA) => self.step = Step::HalfUnlocked { erasing },
            (Step::HalfUnlocked { erasing }, 0x2AAA, 0x55) => {
                self.step = Step::Unlocked { erasing };
            }
            _ if self.job.is_some() => {
                cx.report(Problem::Protocol, "after a failed program only a reset is heard");
            }
            (Step::Unlocked { erasing: false }, 0x5555, 0x90) => self.autoselect = true,
            (Step::Unlocked { erasing: false }, 0x5555, 0xA0) => self.step = Step::AwaitingData,
            (Step::Unlocked { erasing: false }, 0x5555, 0x80) => {
                self.step = Step::Locked { erasing: true };
            }
            (Step::Unlocked { erasing: true }, 0x5555, 0x10) => {
                cx.note("erase the chip");
                self.begin_erase(cx, u8::MAX);
            }
            (Step::Unlocked { erasing: true }, _, ERASE_SECTOR) => {
                self.choose_sector(cx, 0, address);
            }
            _ => {
                self.autoselect = false;
                let message = format_args!("{byte:02X}h to {address:05X}h is part of no command");
                cx.report(Problem::Protocol, message);
            }
        }
    }
}

impl Job {
    fn status(self) -> u8 {
        match self {
            Self::Program { byte, .. } => !byte & DATA_POLLING,
            Self::FailedProgram { byte } => !byte & DATA_POLLING | TIMED_OUT,
            Self::ChoosingSectors { .. } => 0,
            Self::Erase { .. } => ERASE_BEGUN,
        }
    }
}

fn address_of(cx: &mut Context<'_>, cycle: BusCycle) -> u64 {
    let (a15, a16) = (u64::from(cx.read(A15)), u64::from(cx.read(A16)));
    a16 << 16 | a15 << 15 | u64::from(cycle.address & BUS_LINES)
}

impl Part for Am29f010 {
    fn name(&self) -> &str {
        "am29f010"
    }

    fn leads(&self) -> &[&'static str] {
        &["A15", "A16"]
    }

    fn mappings(&self) -> Vec<Mapping> {
        vec![self.mapping.clone()]
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        if let Some(job) = self.job.take() {
            self.apply(cx, job);
        }
        (self.step, self.autoselect) = (START, false);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        let Some(job) = self.job.take() else { return };
        self.apply(cx, job);
        match job {
            Job::ChoosingSectors { sectors } => self.begin_erase(cx, sectors),
            Job::Program { address, byte } if self.memory.byte(address) != byte => {
                self.job = Some(Job::FailedProgram { byte });
            }
            _ => {}
        }
    }

    fn on_read(&mut self, cx: &mut Context<'_>, cycle: BusCycle) -> u16 {
        let address = address_of(cx, cycle);
        let byte = match self.job {
            Some(job) => {
                self.toggle ^= TOGGLE;
                job.status() | self.toggle
            }
            // The third address says that its sector is not protected.
            None if self.autoselect => [MANUFACTURER, DEVICE, 0, 0][address as usize % 4],
            None => self.memory.byte(address),
        };
        UNDRIVEN_LINES | u16::from(byte)
    }

    fn on_write(&mut self, cx: &mut Context<'_>, cycle: BusCycle, value: u16) {
        let (address, byte) = (address_of(cx, cycle), value as u8);
        match self.job {
            Some(Job::ChoosingSectors { sectors }) if byte == ERASE_SECTOR => {
                self.choose_sector(cx, sectors, address);
            }
            Some(Job::ChoosingSectors { .. }) => {
                cx.note("the erase is called off");
                self.job = None;
            }
            Some(Job::Program { .. } | Job::Erase { .. }) => {
                self.busy.refuses(cx, "a write");
            }
            Some(Job::FailedProgram { .. }) | None => self.continue_command(cx, address, byte),
        }
    }
}
