//! The state file: registers and memory as one JSON object.
//!
//! The fuzzer compiles this file too, so it uses nothing else of the command.

use std::collections::BTreeMap;
use std::fmt::Write;

use c2xx_asm::{Diagnostic, Source};
use c2xx_bsp::Space;
use c2xx_bsp::emu::cpu::CpuRegister;
use c2xx_bsp::machine::{Cpu, Registers};
use c2xx_bsp::pac::Address;
use c2xx_bsp::sim::internal::spelling;
use serde_json::value::RawValue;

type Result<T = ()> = std::result::Result<T, Diagnostic>;
/// Each value is still a slice of the file, which tells where it is.
type Members<'a> = BTreeMap<String, &'a RawValue>;

const VERSION: u64 = 1;
const MAPS: [(&str, Space); 3] =
    [("data", Space::Data), ("prog", Space::Program), ("io", Space::Io)];
/// Twice what a state takes with every word set.
const LARGEST_MEBIBYTES: usize = 8;
const MOST_WARNINGS: usize = 20;
const OTHER_KEYS: [&str; 4] = ["version", "stack", "cycles", "instructions"];

pub(super) fn write(cpu: &Cpu) -> String {
    let (dsp, registers) = (cpu.dsp(), cpu.registers());
    let (cycles, instructions) = (dsp.simulation().now().0, cpu.instructions());
    let mut members = vec![
        format!(r#""version": {VERSION}"#),
        format!(r#""cycles": {cycles}"#),
        format!(r#""instructions": {instructions}"#),
    ];
    members.extend(CpuRegister::ALL.iter().map(|&register| {
        format!(r#""{}": "{:X}""#, register.name().to_lowercase(), registers.get(register))
    }));
    let levels = registers.stack.map(|level| format!(r#""{level:X}""#));
    members.push(format!(r#""stack": [{}]"#, levels.join(", ")));

    for (key, space) in MAPS {
        // The peripherals' registers are no memory: to write them back would send a character.
        let last = if space == Space::Io { Address::FIRST_ON_CHIP_PORT - 1 } else { u16::MAX };
        let mut words = String::new();
        for address in 0..=last {
            if let Some(word @ 1..) = dsp.peek_memory(space, address) {
                let joint = if words.is_empty() { "" } else { "," };
                let _ = write!(words, "{joint}\n    \"{address:X}\": \"{word:X}\"");
            }
        }
        let end = if words.is_empty() { "" } else { "\n  " };
        members.push(format!(r#""{key}": {{{words}{end}}}"#));
    }
    format!("{{\n  {}\n}}\n", members.join(",\n  "))
}

/// Sets what `source` gives, and returns the warnings.
pub(super) fn read(source: &Source, cpu: &Cpu) -> Result<Vec<Diagnostic>> {
    let mut file = StateFile { source, members: parse(source)?, warnings: Vec::new() };
    file.check_version()?;
    file.check_keys();
    let registers = file.registers(cpu.registers())?;

    // PMST and GREG move memory, so they come first. Block B0 takes data words whatever CNF will be.
    let [data, prog, io] = MAPS;
    cpu.set_registers(|registers| registers.cnf = false);
    file.fill(io, cpu)?;
    file.fill(data, cpu)?;
    cpu.set_registers(|old| *old = registers);
    file.fill(prog, cpu)?;
    Ok(file.warnings)
}

/// The object, with its keys in lower case.
fn parse(source: &Source) -> Result<Members<'_>> {
    let text = source.text();
    let refuse = |at, message: &str| Diagnostic::error(message).at(source.locate(at..at));
    if text.len() > LARGEST_MEBIBYTES << 20 {
        let limit = LARGEST_MEBIBYTES;
        return Err(refuse(
            0,
            &format!("this is larger than the limit of {limit} MiB for a state"),
        ));
    }
    let members: Members<'_> = serde_json::from_str(text).map_err(|error| {
        if error.is_data() {
            return refuse(0, r#"a state is one JSON object, such as {"acc": "7F"}"#);
        }
        let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        refuse(at, &format!("this is not valid JSON: {cause}"))
    })?;
    Ok(members.into_iter().map(|(key, value)| (key.to_lowercase(), value)).collect())
}

struct StateFile<'a> {
    source: &'a Source,
    members: Members<'a>,
    warnings: Vec<Diagnostic>,
}

impl StateFile<'_> {
    fn check_version(&self) -> Result {
        let Some(version) = self.members.get("version") else { return Ok(()) };
        // Quotes come naturally in a file where every other number has them.
        let message = match version.get().trim_matches('"').parse() {
            Ok(VERSION) => return Ok(()),
            Ok(newer @ 1..) => format!(
                "this state file has version {newer}, but only version {VERSION} is known here; \
                 a newer c2xx reads it"
            ),
            _ => "`version` must be a number, such as 1".to_owned(),
        };
        Err(self.refuse(version, message))
    }

    fn check_keys(&mut self) {
        let registers = CpuRegister::ALL.iter().map(|register| register.name().to_lowercase());
        let others = MAPS.iter().map(|map| map.0).chain(OTHER_KEYS).map(str::to_owned);
        let known: Vec<String> = registers.chain(others).collect();
        for (key, value) in self.members.clone() {
            if !known.contains(&key) {
                self.warn(value, || {
                    let nearest = spelling::nearest(&key, &known).map_or("", String::as_str);
                    format!("`{key}` is ignored; the nearest known key is `{nearest}`")
                });
            }
        }
    }

    fn registers(&self, mut registers: Registers) -> Result<Registers> {
        for &register in CpuRegister::ALL {
            let key = register.name().to_lowercase();
            if let Some(value) = self.members.get(&key) {
                registers.set(register, self.number(&key, &text_of(value), value, register.max())?);
            }
        }
        if let Some(stack) = self.members.get("stack") {
            let levels = serde_json::from_str::<Vec<&RawValue>>(stack.get()).ok();
            let levels = levels.filter(|levels| levels.len() <= registers.stack.len());
            let refuse = || self.refuse(stack, "`stack` must be a list of at most 8 words");
            for (level, value) in registers.stack.iter_mut().zip(levels.ok_or_else(refuse)?) {
                *level = self.word("stack", &text_of(value), value)?;
            }
        }
        Ok(registers)
    }

    fn fill(&mut self, (key, space): (&str, Space), cpu: &Cpu) -> Result {
        let Some(&map) = self.members.get(key) else { return Ok(()) };
        let members: Members<'_> = serde_json::from_str(map.get())
            .map_err(|_| self.refuse(map, format!("`{key}` must map addresses to words")))?;
        let mut words = Vec::new();
        for (address, value) in members {
            let name = format!("{key}.{address}");
            let address = self.word(&name, &address, value)?;
            words.push((address, self.word(&name, &text_of(value), value)?, value));
        }
        words.sort_by_key(|&(address, ..)| address);

        let dsp = cpu.dsp();
        for &(address, word, value) in &words {
            dsp.poke_memory(space, address, word).map_err(|error| self.refuse(value, error))?;
        }
        // Registers need not read as they were written, but memory does unless it has two addresses.
        let is_memory = |address| match space {
            Space::Data => dsp.model().variant().register_at(Address::Data(address)).is_none(),
            Space::Io => address < Address::FIRST_ON_CHIP_PORT,
            _ => true,
        };
        for (address, word, value) in words.into_iter().filter(|word| is_memory(word.0)) {
            if let Some(held) = dsp.peek_memory(space, address).filter(|&held| held != word) {
                let place = space.at(address);
                self.warn(value, || {
                    format!("{place} gets {held:X}, from another address of the same word")
                });
            }
        }
        Ok(())
    }

    fn word(&self, name: &str, text: &str, at: &RawValue) -> Result<u16> {
        self.number(name, text, at, u16::MAX.into()).map(|word| word as u16)
    }

    fn number(&self, name: &str, text: &str, at: &RawValue, max: u32) -> Result<u32> {
        let text = text.trim().to_lowercase();
        let digits = text.strip_prefix("0x").or(text.strip_suffix('h')).unwrap_or(&text);
        u32::from_str_radix(digits, 16).ok().filter(|&number| number <= max).ok_or_else(|| {
            self.refuse(at, format!(r#"`{name}` must be hex in quotes, from "0" to "{max:X}""#))
        })
    }

    fn refuse(&self, value: &RawValue, why: impl ToString) -> Diagnostic {
        self.at(value, Diagnostic::error(why.to_string()))
    }

    fn warn(&mut self, value: &RawValue, message: impl FnOnce() -> String) {
        self.warnings.push(match self.warnings.len() {
            ..MOST_WARNINGS => self.at(value, Diagnostic::warning(message())),
            MOST_WARNINGS => Diagnostic::warning("further warnings are not shown"),
            _ => return,
        });
    }

    /// Points at `value`, and at its key if that is on the same line.
    fn at(&self, value: &RawValue, diagnostic: Diagnostic) -> Diagnostic {
        let (text, value) = (self.source.text(), value.get());
        let start = value.as_ptr().addr() - text.as_ptr().addr();
        let key = || {
            let before = text[..start].trim_end_matches(' ').strip_suffix(':')?;
            before.trim_end_matches(' ').strip_suffix('"')?.rfind('"')
        };
        diagnostic.at(self.source.locate(key().unwrap_or(start)..start + value.len()))
    }
}

/// Empty unless it is a string.
fn text_of(value: &RawValue) -> String {
    serde_json::from_str(value.get()).unwrap_or_default()
}
