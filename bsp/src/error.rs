use std::fmt::{self, Display};

use c2xx_emu::{Level, Plain, WiringError};
use c2xx_pac::{ClockMode, Hertz, Model};

/// Why a board cannot be built or wired as asked.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoardError {
    /// An impossible clock, rate or connection.
    Wiring(WiringError),
    /// The chip's straps cannot select this clock mode.
    #[non_exhaustive]
    ClockMode {
        /// The chip.
        model: Model,
        /// The mode asked for.
        asked: ClockMode,
        /// The nearest mode that it has.
        nearest: ClockMode,
        /// The input clock that `nearest` needs.
        input: Hertz,
    },
    /// Boards on one timeline differ in CLKOUT1.
    #[non_exhaustive]
    ClockMismatch {
        /// That of the new board.
        asked: Hertz,
        /// That of the boards that are there.
        needed: Hertz,
    },
    /// Outputs that the design joins drive different levels.
    #[non_exhaustive]
    Contention {
        /// Which net, and which outputs.
        message: String,
    },
    /// A port has more nets than a word has bits.
    #[non_exhaustive]
    PortWidth {
        /// The port.
        address: u16,
        /// How many nets it was given.
        given: usize,
    },
    /// The SPI glue cannot pass this many clocks of a frame.
    #[non_exhaustive]
    SpiClocks {
        /// How many were asked for.
        given: u8,
    },
    /// The board has nothing of that kind by that name.
    #[non_exhaustive]
    NoSuch {
        /// What was looked for, such as "LED".
        kind: &'static str,
        /// The name asked for.
        name: String,
        /// The names of those that it has.
        known: Vec<String>,
    },
}

impl Display for BoardError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wiring(error) => error.fmt(f),
            Self::ClockMode { model, asked, nearest, input } => write!(
                f,
                "the {model} has no clock mode {asked}; the nearest is {nearest}, which gives the same CLKOUT1 from {} Hz",
                input.raw()
            ),
            Self::ClockMismatch { asked, needed } => write!(
                f,
                "boards on one timeline need the same CLKOUT1: {} Hz, not {} Hz",
                needed.raw(),
                asked.raw()
            ),
            Self::Contention { message } => write!(f, "{}", Plain(message)),
            Self::PortWidth { address, given } => {
                write!(f, "the port at I/O {address:04X}h has {given} nets; the most is 16")
            }
            Self::SpiClocks { given } => {
                write!(f, "the SPI glue passes 1 to 16 clocks of a frame, not {given}")
            }
            Self::NoSuch { kind, name, known } => write!(
                f,
                "this board has no {kind} named \"{}\"; it has {}",
                Plain(name),
                choices(known)
            ),
        }
    }
}

impl std::error::Error for BoardError {}

impl From<WiringError> for BoardError {
    fn from(error: WiringError) -> Self {
        Self::Wiring(error)
    }
}

impl BoardError {
    pub(crate) fn no_such(
        kind: &'static str,
        name: &str,
        known: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        Self::NoSuch {
            kind,
            name: name.to_owned(),
            known: known.into_iter().map(|name| name.to_string()).collect(),
        }
    }
}

fn choices(names: &[String]) -> String {
    if names.is_empty() { "none".to_owned() } else { Plain(&names.join(", ")).to_string() }
}

/// The text of `error`, and where to turn if it is that SPI cannot be so fast.
pub(crate) fn with_spi_hint(error: BoardError) -> String {
    match error {
        BoardError::Wiring(WiringError::Rate { asked, nearest, .. }) if asked > nearest => {
            format!("{error}. `GenericBoard` has SPI at any rate up to 100 MHz")
        }
        _ => error.to_string(),
    }
}

/// A mistake in a test's set-up fails that test, at its own line.
pub(crate) trait OrFail<T> {
    #[track_caller]
    fn or_fail(self) -> T;
}

impl<T, E: Display> OrFail<T> for Result<T, E> {
    fn or_fail(self) -> T {
        match self {
            Ok(value) => value,
            Err(error) => panic!("{error}"),
        }
    }
}

/// Whether `level` is high, for a `purpose` that takes only that or low.
#[track_caller]
pub(crate) fn high_or_low(level: Level, purpose: &str) -> bool {
    assert!(matches!(level, Level::Low | Level::High), "{purpose} low or high, not {level}");
    level.is_high()
}
