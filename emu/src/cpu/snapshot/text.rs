//! A snapshot as text: four lines of heading, named values, rows of memory, and `end`.

use std::fmt;
use std::str::FromStr;

use c2xx_pac::Model;
use c2xx_pac::fields::sspcr;
use c2xx_sim::Cycle;
use c2xx_text::Mebibytes;

use super::{Snapshot, SnapshotError};
use crate::chip::SavedValues;
use crate::memory_map::{Bank, ROW_WORDS, Rows};

pub(super) const VERSION: u32 = 1;
/// Three times what a chip takes with every memory full.
pub(super) const LARGEST: Mebibytes = Mebibytes(8);
const SIGNATURE: &str = "c2xx snapshot ";

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |f: &mut fmt::Formatter<'_>, label: &dyn fmt::Display, words: &[u16]| {
            write!(f, "{label}")?;
            words.iter().try_for_each(|word| write!(f, " {word:04X}"))?;
            writeln!(f)
        };
        writeln!(f, "{SIGNATURE}{VERSION}\nchip {}", self.model)?;
        writeln!(f, "cycles {}\ninstructions {}", self.time.0, self.instructions)?;
        self.values.0.iter().try_for_each(|(name, words)| line(f, name, words))?;
        for ((bank, address), words) in &self.rows {
            line(f, &format_args!("{}:{address:04X}", bank.name()), words)?;
        }
        writeln!(f, "end")
    }
}

impl FromStr for Snapshot {
    type Err = SnapshotError;

    fn from_str(text: &str) -> Result<Self, SnapshotError> {
        if text.len() as u64 > LARGEST.bytes() {
            return Err(SnapshotError::TooLarge);
        }
        let text = c2xx_text::decode(text.as_bytes());
        let text = String::from_utf8_lossy(&text);
        let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
        let lines: Vec<(usize, &str)> = lines.collect();
        let version =
            lines.first().and_then(|(_, line)| line.strip_prefix(SIGNATURE)?.parse().ok());
        match version {
            None | Some(0) => return Err(SnapshotError::Foreign),
            Some(VERSION) => {}
            Some(newer) => return Err(SnapshotError::Version(newer)),
        }
        let &[_, chip, cycles, instructions, ref body @ .., (_, "end")] = &lines[..] else {
            return Err(SnapshotError::Truncated(text.trim_end().lines().count()));
        };
        let malformed = |line, expected| SnapshotError::Malformed { line, expected };
        // The bound leaves any run room to go on counting.
        let count = |(number, line): (usize, &str), label, expected| {
            let count = line.strip_prefix(label).and_then(|count| count.parse::<u64>().ok());
            count.filter(|&count| count < 1 << 62).ok_or(malformed(number, expected))
        };

        let model = Model::ALL.iter().find(|model| chip.1 == format!("chip {model}"));
        let mut snapshot = Self {
            model: *model.ok_or(malformed(chip.0, "`chip` and a known chip"))?,
            time: Cycle(count(cycles, "cycles ", "`cycles` and a count below 2^62")?),
            instructions: count(
                instructions,
                "instructions ",
                "`instructions` and a count below 2^62",
            )?,
            values: SavedValues::default(),
            rows: Rows::new(),
        };
        for &(number, line) in body {
            snapshot.read_line(line).map_err(|expected| malformed(number, expected))?;
        }
        Ok(snapshot)
    }
}

impl Snapshot {
    fn read_line(&mut self, line: &str) -> Result<(), &'static str> {
        let hex = |digits| u16::from_str_radix(digits, 16).map_err(|_| "hexadecimal words");
        let mut fields = line.split_ascii_whitespace();
        let label = fields.next().unwrap_or_default();
        let words = fields.map(hex).collect::<Result<Vec<_>, _>>()?;
        let is_new = match label.split_once(':') {
            None => {
                check_value(label, words.len())?;
                self.values.0.insert(label.to_owned(), words).is_none()
            }
            Some((bank, address)) => {
                let bank = Bank::ALL.into_iter().find(|each| each.name() == bank);
                let address = Some(hex(address)?).filter(|&it| usize::from(it) % ROW_WORDS == 0);
                let start =
                    (bank.ok_or("a known memory")?, address.ok_or("an address that ends in 0")?);
                self.rows
                    .insert(start, words.try_into().map_err(|_| "a row of 16 words")?)
                    .is_none()
            }
        };
        if is_new { Ok(()) } else { Err("something that no earlier line has given") }
    }
}

/// A word too few or too many would otherwise pass for a zero, or overfill a buffer.
fn check_value(name: &str, words: usize) -> Result<(), &'static str> {
    let (fits, expected) = match name {
        "AR" | "STACK" => (words == 8, "eight words"),
        "ACC" | "PREG" | "ST" => (words == 2, "two words"),
        "cpu.repeating" => (words == 0 || words == 2, "two words or none"),
        "cpu.greg" | "asp.waiting" | "ssp.last_sent" => (words <= 1, "one word or none"),
        "ssp.receive" | "ssp.transmit" => (words <= sspcr::FIFO_DEPTH, "four words at most"),
        _ if !name.bytes().all(|byte| byte.is_ascii_graphic()) => (false, "a name"),
        _ => (words == 1, "one word"),
    };
    if fits { Ok(()) } else { Err(expected) }
}
