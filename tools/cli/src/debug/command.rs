//! The debugger's commands. Their comments are its help.

use std::path::PathBuf;
use std::time::Duration;

use c2xx_bsp::board_file::parse_duration;
use c2xx_bsp::sim::internal::spelling;
use c2xx_bsp::{Cycles, Hertz, Span};
use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};

use crate::failure::{Failure, Result};
use crate::number;

const NOTES: &str = "\
A PLACE is a symbol, a number or a register's name, with an offset and a space if need be:
main+2, 300h, prog:0x40, io:0FFF8h, TIM, AR1. Numbers are decimal unless written 0x1F or 1Fh.
A TIME is 10ms, or a number of cycles. Enter repeats a step, and # begins a comment.";

#[derive(Parser)]
#[command(multicall = true, disable_help_flag = true, help_template = "{subcommands}{after-help}", after_help = NOTES)]
pub(super) enum Command {
    /// Stop before the instruction at PLACE
    #[command(visible_alias = "b")]
    Break { place: String },
    /// Stop after a write to PLACE, or to COUNT words from there
    #[command(visible_alias = "w")]
    Watch(Words),
    /// The same after a read
    Rwatch(Words),
    /// The same after either
    Awatch(Words),
    /// Remove the breakpoint or watchpoint with this NUMBER, or all
    Delete { number: Option<usize> },
    /// List the breakpoints and watchpoints
    Breakpoints,

    /// Run COUNT instructions, following calls and interrupts
    #[command(visible_alias = "s", alias = "stepi", alias = "si")]
    Step {
        #[arg(default_value = "1", value_parser = number::parse::<u64>)]
        count: u64,
    },
    /// Run COUNT instructions, and whatever they call
    #[command(visible_alias = "n", alias = "over")]
    Next {
        #[arg(default_value = "1", value_parser = number::parse::<u64>)]
        count: u64,
    },
    /// Run until this routine or handler returns
    #[command(visible_alias = "out")]
    Finish,
    /// Run until something stops the program, or for TIME at most
    #[command(visible_alias = "c", alias = "run", alias = "go")]
    Continue {
        #[arg(value_parser = Time::parse)]
        time: Option<Time>,
    },
    /// Run until the instruction at PLACE is next
    #[command(visible_alias = "u")]
    Until { place: String },
    /// Let TIME pass with the CPU halted; peripherals do as FREE and SOFT say
    Wait {
        #[arg(value_parser = Time::parse)]
        time: Time,
    },
    /// Pulse the reset pin; memory keeps what it holds
    Reset,

    /// Show the CPU's registers
    #[command(visible_alias = "r", alias = "regs", alias = "reg")]
    Registers,
    /// Show the mapped registers and their fields, without disturbing them
    Peripherals,
    /// Show one register, or the word at a PLACE
    #[command(visible_alias = "p")]
    Print { what: String },
    /// Show COUNT words from PLACE; a bare number is in data space
    #[command(visible_alias = "x", alias = "mem", alias = "m")]
    Memory {
        place: String,
        #[arg(default_value = "8", value_parser = number::parse::<u32>)]
        count: u32,
    },
    /// Show COUNT instructions from PLACE, or from PC
    #[command(visible_alias = "d", alias = "disasm", alias = "dis", alias = "list")]
    Disassemble {
        #[arg(default_value = "$PC")]
        place: String,
        #[arg(default_value = "8", value_parser = number::parse::<u16>)]
        count: u16,
    },
    /// Show the hardware stack, top first
    #[command(alias = "bt")]
    Stack,
    /// Show the last COUNT instructions that ran, up to 256
    History {
        #[arg(default_value = "8", value_parser = number::parse::<usize>)]
        count: usize,
    },
    /// Show the last COUNT events of the trace
    Trace {
        #[arg(default_value = "16", value_parser = number::parse::<usize>)]
        count: usize,
    },
    /// List the symbols, or those with TEXT in their names
    Symbols { text: Option<String> },
    /// Show the level of every net, or of these
    Pins { nets: Vec<String> },
    /// Show the board's displays
    Screens,

    /// Set a register, or the words from a PLACE up
    Set {
        target: String,
        #[arg(required = true, allow_hyphen_values = true)]
        values: Vec<String>,
    },
    /// Drive NET low or high, or release it
    Pin {
        net: String,
        #[arg(ignore_case = true)]
        level: PinLevel,
    },
    /// Type the rest of the line at the terminal; \r \n \t \\ \" and \x1B are escapes
    Send {
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// Save the machine to FILE, for --resume
    Save { file: PathBuf },
    /// Write the output files and leave
    #[command(visible_alias = "q", alias = "exit")]
    Quit,
}

#[derive(clap::Args)]
pub(super) struct Words {
    pub(super) place: String,
    #[arg(default_value = "1", value_parser = number::parse::<u32>)]
    pub(super) count: u32,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum PinLevel {
    #[value(alias = "0")]
    Low,
    #[value(alias = "1")]
    High,
    Release,
}

#[derive(Clone, Copy)]
pub(super) enum Time {
    Cycles(Cycles),
    Duration(Duration),
}

impl Time {
    fn parse(text: &str) -> std::result::Result<Self, String> {
        let cycles = number::parse(text).map(|count| Self::Cycles(Cycles(count)));
        cycles.or_else(|_| parse_duration(text).map(Self::Duration).map_err(|why| why.to_string()))
    }
}

impl Span for Time {
    fn cycles(self, clock: Hertz) -> Cycles {
        match self {
            Self::Cycles(cycles) => cycles,
            Self::Duration(duration) => duration.cycles(clock),
        }
    }
}

pub(super) enum Parsed {
    Command(Command),
    /// Help, or nothing for a blank line.
    Text(String),
}

impl Command {
    pub(super) fn parse(line: &str) -> Result<Parsed> {
        let line = line.trim();
        let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let name = name.to_lowercase();
        let words: Vec<&str> = match &*name {
            "send" | "save" if !rest.is_empty() => vec![&name, unquoted(rest.trim_start())],
            _ => ([&*name].into_iter().chain(rest.split_whitespace()))
                .take_while(|word| !word.is_empty() && !word.starts_with('#'))
                .filter(|word| *word != "=")
                .collect(),
        };
        if words.is_empty() {
            return Ok(Parsed::Text(String::new()));
        }
        let grammar = <Self as CommandFactory>::command();
        if name != "help" && grammar.find_subcommand(&name).is_none() {
            let names = grammar.get_subcommands().map(clap::Command::get_name).chain(["help"]);
            let nearest = spelling::nearest(&name, names);
            return Err(Failure::bad_input(format!(
                "there is no command `{name}`; the nearest is `{}`, and `help` lists all",
                nearest.unwrap_or_default()
            )));
        }
        match Self::try_parse_from(words) {
            Ok(command) => Ok(Parsed::Command(command)),
            Err(help) if help.kind() == ErrorKind::DisplayHelp => {
                Ok(Parsed::Text(help.to_string()))
            }
            Err(error) => Err(Failure::bad_input(in_one_line(&error))),
        }
    }

    /// Whether an empty line at the terminal does it again.
    pub(super) fn repeats(&self) -> bool {
        matches!(self, Self::Step { .. } | Self::Next { .. } | Self::Wait { .. })
    }
}

fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)
}

fn in_one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let usage = error.get(ContextKind::Usage).map(|usage| format!("; {usage}")).unwrap_or_default();
    [cause, &usage.replace("Usage", "usage")]
        .concat()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}
