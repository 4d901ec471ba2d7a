//! Value change dumps (IEEE 1364-2005 §18).
//!
//! A register is sixteen one-bit variables, `TCR [15]` to `TCR [0]`, rather than one vector:
//! libsigrok 0.5 stops reading at the first vector, and with it would go every pin.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use c2xx_pac::{Hertz, Register};
use c2xx_text::Plain;

use super::{Extent, FormatWriter};
use crate::ids::ChipId;
use crate::level::Level;
use crate::time::Cycle;
use crate::trace::record::{Payload, Record};
use crate::trace::{Event, Trace};
use crate::waveform::Waveform;

const WORD_BITS: usize = 16;
const UNKNOWN: Waveform<Level> = Waveform { initial: Level::Contended, motion: None };

#[derive(Debug, Clone, Copy)]
struct VcdVariable {
    signal: Waveform<Level>,
    shown: Option<Level>,
}

pub(super) struct Vcd {
    scale: TimeUnit,
    /// One for each net, hidden or not, and then those of the registers.
    variables: Vec<VcdVariable>,
    nets: usize,
    /// Where the variables of each register begin, with bit 0.
    registers: BTreeMap<(ChipId, Register), usize>,
    /// The variables that may change at `now` or by themselves after it.
    restless: BTreeSet<usize>,
    /// The cycle whose changes are being gathered, as only the last level of a cycle counts.
    now: Cycle,
    stamped: Option<Cycle>,
}

impl Vcd {
    pub(super) fn begin(trace: &Trace, extent: Extent, out: &mut dyn Write) -> io::Result<Self> {
        let names = &trace.history.names;
        let floating = VcdVariable { signal: Waveform::default(), shown: None };
        let mut vcd = Self {
            scale: TimeUnit::of(trace.clock()),
            variables: vec![floating; names.nets.len()],
            nets: names.nets.len(),
            registers: BTreeMap::new(),
            restless: BTreeSet::new(),
            now: trace.start(),
            stamped: None,
        };
        if let Some(notice) = trace.truncation() {
            writeln!(out, "$comment {notice} $end")?;
        }
        writeln!(out, "$version c2xx $end")?;
        writeln!(out, "$comment CLKOUT1 is {} Hz $end", trace.clock().raw())?;
        writeln!(out, "$timescale {} $end\n$scope module board $end", vcd.scale.unit)?;
        let shown =
            names.net_names().enumerate().filter(|(_, name)| trace.view.shows_subject(name));
        let (indices, shown): (Vec<usize>, Vec<&str>) = shown.unzip();
        for (index, reference) in indices.into_iter().zip(references(&shown)) {
            vcd.restless.insert(index);
            writeln!(out, "$var wire 1 {} {reference} $end", Code(index))?;
        }
        writeln!(out, "$scope module registers $end")?;
        for (chip, register) in registers(trace, extent) {
            let first = vcd.variables.len();
            vcd.registers.insert((chip, register), first);
            vcd.variables.extend([VcdVariable { signal: UNKNOWN, shown: None }; WORD_BITS]);
            vcd.restless.extend(first..first + WORD_BITS);
            for bit in (0..WORD_BITS).rev() {
                let (code, prefix) = (Code(first + bit), chip.prefix());
                writeln!(out, "$var reg 1 {code} {prefix}{register} [{bit}] $end")?;
            }
        }
        writeln!(out, "$upscope $end\n$upscope $end\n$enddefinitions $end")?;
        Ok(vcd)
    }

    fn set(&mut self, index: usize, signal: Waveform<Level>) {
        if self.variables[index].signal != signal {
            self.variables[index].signal = signal;
            self.restless.insert(index);
        }
    }

    /// Writes every change before `moment`.
    fn advance(&mut self, moment: Cycle, out: &mut dyn Write) -> io::Result<()> {
        while self.now < moment {
            self.now = self.write_changes(out)?.min(moment);
        }
        Ok(())
    }

    /// Writes the changes of `now`, and returns when a variable next moves by itself.
    fn write_changes(&mut self, out: &mut dyn Write) -> io::Result<Cycle> {
        let Self { now, variables, .. } = self;
        for &index in &self.restless {
            let level = variables[index].signal.at(*now);
            if variables[index].shown.replace(level) != Some(level) {
                if self.stamped.replace(*now) != Some(*now) {
                    writeln!(out, "#{}", self.scale.time(*now))?;
                }
                writeln!(out, "{}{}", symbol(level), Code(index))?;
            }
        }
        let mut soonest = Cycle::NEVER;
        self.restless.retain(|&index| {
            let next = variables[index].signal.motion.and_then(|motion| motion.next_step(*now));
            next.inspect(|&next| soonest = soonest.min(next)).is_some()
        });
        Ok(soonest)
    }
}

impl FormatWriter for Vcd {
    fn add(&mut self, event: &Event<'_>, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        self.advance(record.at, out)?;
        if let Some((net, signal)) = record.signal() {
            if net.index() >= self.nets {
                return Err(io::Error::other(format!(
                    "the net {} was added after the waveform had named its signals; \
                     wire the board before a long run",
                    Plain(&event.subject())
                )));
            }
            self.set(net.index(), signal);
        } else if let Some((register, value)) = register_access(event, record)
            && let Some(&first) = self.registers.get(&register)
        {
            for bit in 0..WORD_BITS {
                self.set(first + bit, Waveform::steady((value >> bit & 1 != 0).into()));
            }
        } else if let Payload::Reset { chip } = record.what {
            let its_own = self.registers.iter().filter(|((owner, _), _)| *owner == chip);
            let firsts: Vec<usize> = its_own.map(|(_, &first)| first).collect();
            for index in firsts.into_iter().flat_map(|first| first..first + WORD_BITS) {
                self.set(index, UNKNOWN);
            }
        }
        Ok(())
    }

    fn end(&mut self, end: Cycle, out: &mut dyn Write) -> io::Result<()> {
        self.advance(end, out)?;
        self.write_changes(out)?;
        // Viewers end at the last time stamp, and would hide a change that is made there.
        let last = if self.stamped == Some(end) { end.next() } else { end };
        writeln!(out, "#{}", self.scale.time(last))
    }
}

fn register_access(event: &Event<'_>, record: &Record) -> Option<((ChipId, Register), u16)> {
    let (Payload::Read { chip, value, .. } | Payload::Write { chip, value, .. }) = record.what
    else {
        return None;
    };
    Some(((chip, event.access()?.register()?), value))
}

/// Those that are used, or all if more is to come.
fn registers(trace: &Trace, extent: Extent) -> BTreeSet<(ChipId, Register)> {
    let names = &trace.history.names;
    if extent == Extent::Complete {
        let accesses = trace
            .records()
            .filter_map(|(record, text)| register_access(&names.decode(&record, text), &record));
        return accesses.map(|(register, _)| register).collect();
    }
    let is_shown = |chip: ChipId, register: Register| {
        names.chips[chip.index()].variant().has(register)
            && trace.view.shows_subject(&chip.qualify(register.name()))
    };
    (0..names.chips.len() as u8)
        .flat_map(|chip| Register::ALL.iter().map(move |&register| (ChipId(chip), register)))
        .filter(|&(chip, register)| is_shown(chip, register))
        .collect()
}

fn symbol(level: Level) -> char {
    match level {
        Level::Low => '0',
        Level::High => '1',
        Level::Floating => 'z',
        Level::Contended => 'x',
    }
}

/// A different [`reference()`] for each of `names`.
///
/// Of those that would share one, it goes to the name that is spelt so, or else to the first. The
/// others get `_2`, `_3` and so on, skipping what any other name has.
fn references(names: &[&str]) -> Vec<String> {
    let wanted: Vec<String> = names.iter().map(|name| reference(name)).collect();
    let mut owners = BTreeMap::new();
    let unchanged = (0..names.len()).filter(|&index| wanted[index] == names[index]);
    for index in unchanged.chain(0..names.len()) {
        owners.entry(wanted[index].as_str()).or_insert(index);
    }
    let mut numbers = BTreeMap::new();
    let distinct = wanted.iter().enumerate().map(|(index, wanted)| {
        if owners[wanted.as_str()] == index {
            return wanted.clone();
        }
        let number = numbers.entry(wanted).or_insert(1_u32);
        loop {
            *number += 1;
            let numbered = format!("{wanted}_{number}");
            if !owners.contains_key(numbered.as_str()) {
                return numbered;
            }
        }
    });
    distinct.collect()
}

/// A name as one token, which no reader can take for a keyword or an escaped identifier.
fn reference(name: &str) -> String {
    let safe = |c: char| if c.is_ascii_graphic() && !matches!(c, '$' | '\\') { c } else { '_' };
    if name.is_empty() { "_".to_owned() } else { name.chars().map(safe).collect() }
}

/// The short name of a variable.
struct Code(usize);

impl Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The printable characters that follow `#` and `$`, which begin times and keywords.
        const FIRST: u8 = b'%';
        const COUNT: usize = (b'~' - FIRST + 1) as usize;
        if self.0 >= COUNT {
            Self(self.0 / COUNT - 1).fmt(f)?;
        }
        f.write_char(char::from(FIRST + (self.0 % COUNT) as u8))
    }
}

#[derive(Debug, Clone, Copy)]
struct TimeUnit {
    unit: &'static str,
    per_second: u64,
    clock: u64,
}

impl TimeUnit {
    /// The coarsest unit of which a cycle is a whole number, because sigrok makes a sample of each.
    /// Failing that, times are rounded to a nanosecond, which still tells each cycle from the next.
    fn of(clock: Hertz) -> Self {
        const UNITS: [(&str, u32); 5] =
            [("1 us", 6), ("100 ns", 7), ("10 ns", 8), ("1 ns", 9), ("100 ps", 10)];
        let clock = u64::from(clock.raw());
        let [scales @ .., nanosecond, finest] =
            UNITS.map(|(unit, digits)| Self { unit, per_second: 10_u64.pow(digits), clock });
        let mut scales = scales.into_iter().chain([nanosecond, finest]);
        scales.find(|scale| scale.per_second.is_multiple_of(clock)).unwrap_or(nanosecond)
    }

    fn time(self, moment: Cycle) -> u128 {
        let clock = u128::from(self.clock);
        (u128::from(moment.0) * u128::from(self.per_second) + clock / 2) / clock
    }
}
