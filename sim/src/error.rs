//! Why a board cannot be built as asked, or a name not be found.

use std::fmt;

use c2xx_pac::{Hertz, Model, Pin, Space};
use c2xx_text::Plain;

use crate::spelling;

/// A clock, chip or connection that cannot be.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum WiringError {
    /// CLKOUT1 is zero, or above the chip's fastest speed grade.
    #[non_exhaustive]
    Clock {
        /// The chip.
        model: Model,
        /// The CLKOUT1 asked for.
        asked: Hertz,
        /// The nearest that it runs at.
        nearest: Hertz,
    },
    /// A signal would be too fast for time counted in cycles, or would stand still.
    #[non_exhaustive]
    Rate {
        /// The rate asked for.
        asked: Hertz,
        /// The nearest that can be made.
        nearest: Hertz,
    },
    /// The chip lacks this pin.
    #[non_exhaustive]
    NoSuchPin {
        /// The chip.
        model: Model,
        /// The pin asked for.
        pin: Pin,
    },
    /// No net has this name.
    NoSuchNet(UnknownName),
    /// Another net has this name.
    DuplicateNet(String),
    /// The net belongs to another simulation.
    ForeignNet,
    /// A part was given too few or too many nets.
    #[non_exhaustive]
    LeadCount {
        /// The part's name.
        part: String,
        /// Its leads, in order.
        leads: Vec<&'static str>,
        /// How many nets it got.
        given: usize,
    },
    /// Two parts would answer at one address.
    #[non_exhaustive]
    AddressTaken {
        /// The new part.
        part: String,
        /// The part that is there.
        other: String,
        /// Where they meet.
        space: Space,
        /// The first address that they share.
        address: u16,
        /// The last address of the part that is there.
        last: u16,
    },
    /// A part would answer at an I/O address that never leaves the chip.
    #[non_exhaustive]
    OnChipAddress {
        /// The part's name.
        part: String,
        /// Its last address.
        address: u16,
    },
    /// The simulation is full of these.
    TooMany(&'static str),
    /// A part with addresses would be on no chip's bus.
    #[non_exhaustive]
    NoBus {
        /// The part's name.
        part: String,
    },
}

impl WiringError {
    #[doc(hidden)]
    pub fn no_such_pin(model: Model, pin: Pin) -> Self {
        Self::NoSuchPin { model, pin }
    }
}

impl fmt::Display for WiringError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Clock { model, asked, nearest } => write!(
                f,
                "the {model} cannot run at {} Hz; the nearest valid CLKOUT1 is {} Hz",
                asked.raw(),
                nearest.raw()
            ),
            Self::Rate { asked, nearest } => write!(
                f,
                "{} Hz cannot be made at this clock; the nearest valid rate is {} Hz",
                asked.raw(),
                nearest.raw()
            ),
            Self::NoSuchPin { model, pin } => write!(
                f,
                "the {model} has no pin {pin}; it has {}",
                list(Pin::of(*model).map(Pin::name))
            ),
            Self::NoSuchNet(error) => error.fmt(f),
            Self::DuplicateNet(name) => {
                write!(f, "there is already a net named \"{}\"", Plain(name))
            }
            Self::ForeignNet => write!(f, "that net belongs to another board"),
            Self::LeadCount { part, leads, given } => write!(
                f,
                "{} needs {} nets ({}) but was given {given}",
                Plain(part),
                leads.len(),
                list(leads)
            ),
            Self::AddressTaken { part, other, space, address, last } => write!(
                f,
                "{} and {} both answer at {space} {address:04X}h; {} ends at {last:04X}h",
                Plain(part),
                Plain(other),
                Plain(other)
            ),
            Self::OnChipAddress { part, address } => write!(
                f,
                "{} would answer at I/O {address:04X}h, which is on chip; the nearest external port is FEFFh",
                Plain(part)
            ),
            Self::NoBus { part } => write!(
                f,
                "{} answers at addresses, so attach it through the chip whose bus it is on",
                Plain(part)
            ),
            Self::TooMany(things) => write!(f, "too many {things} for one simulation"),
        }
    }
}

impl std::error::Error for WiringError {}

impl From<UnknownName> for WiringError {
    fn from(error: UnknownName) -> Self {
        Self::NoSuchNet(error)
    }
}

/// A name that nothing on a board or in a trace has. It displays with the names that there are.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownName {
    /// The name asked for.
    pub name: String,
    /// Every name that would have done.
    pub known: Vec<String>,
    sought: &'static str,
}

impl UnknownName {
    pub(crate) fn new(sought: &'static str, name: &str, known: Vec<String>) -> Self {
        Self { name: name.to_owned(), known, sought }
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no {} named \"{}\"", self.sought, Plain(&self.name))?;
        spelling::nearest(&self.name, &self.known).map_or(Ok(()), |nearest| {
            write!(f, "; the nearest is {}, and all are: {}", Plain(nearest), list(&self.known))
        })
    }
}

impl std::error::Error for UnknownName {}

pub(crate) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    names.into_iter().map(|name| Plain(name.as_ref()).to_string()).collect::<Vec<_>>().join(", ")
}
