//! The settings of an asynchronous port.

use crate::time::Period;

/// How an asynchronous port is set up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Framing {
    /// The time of one bit.
    pub bit: Period,
    /// 1 or 2.
    pub stop_bits: u8,
}

impl Framing {
    #[doc(hidden)]
    pub fn new(bit: Period, stop_bits: u8) -> Self {
        Self { bit, stop_bits }
    }
}
