//! The numbers by which nets, leads, parts, chips and their alarms are known.

use std::borrow::Cow;

/// A wire. It means something only to the simulation that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Net(pub(crate) u16);

impl Net {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One pin of one chip or part, among all those of a simulation.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LeadId(pub(crate) u32);

impl LeadId {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a net carries. This decides only how a trace shows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NetKind {
    /// Each change means something: an LED, a button, a chip select.
    Pin,
    /// Clock or data of a serial link, better read as decoded frames.
    Line,
}

/// One of a part's own pins, by its place in [`Part::leads`](crate::part::Part::leads).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lead(pub(crate) u8);

impl Lead {
    /// The lead at `index`.
    #[inline]
    pub const fn new(index: u8) -> Self {
        Self(index)
    }

    /// Its place in [`Part::leads`](crate::part::Part::leads).
    #[inline]
    pub const fn index(self) -> u8 {
        self.0
    }
}

/// One of a part's own timers. The part chooses the numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Alarm(u16);

impl Alarm {
    /// The alarm with this number. Of those due in one cycle, the lowest rings first.
    #[inline]
    pub const fn new(number: u16) -> Self {
        Self(number)
    }

    /// The number that it was made with.
    #[inline]
    pub const fn number(self) -> u16 {
        self.0
    }
}

/// A part, by the order in which they were attached.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PartId(pub(crate) u16);

/// A chip, by the order in which they were added.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChipId(pub u8);

#[doc(hidden)]
impl ChipId {
    /// What sets the names of each chip's nets and peripherals apart.
    pub(crate) const PREFIXES: [&str; 8] = ["", "b.", "c.", "d.", "e.", "f.", "g.", "h."];

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn prefix(self) -> &'static str {
        Self::PREFIXES[self.index()]
    }

    pub fn qualify(self, name: impl Into<Cow<'static, str>>) -> Cow<'static, str> {
        match self.prefix() {
            "" => name.into(),
            prefix => format!("{prefix}{}", name.into()).into(),
        }
    }
}
