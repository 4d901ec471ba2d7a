//! The unit of a recording's times.

use std::fmt;
use std::str::FromStr;

use c2xx_text::Plain;

use super::signal::Moment;
use crate::input::excerpt;

/// What a recording's times count. It is parsed from text such as `10 ns` or `62.5ps`, in s, ms,
/// us, ns, ps or fs, and so can be finer than a [`Duration`](std::time::Duration).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Timescale(pub(super) Moment);

impl FromStr for Timescale {
    type Err = ParseTimescaleError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse(text).map(Self).ok_or_else(|| ParseTimescaleError { excerpt: excerpt(text) })
    }
}

/// VCD's standard allows 1, 10 or 100 of a unit; analysers also write their sample period.
fn parse(text: &str) -> Option<Moment> {
    const UNITS: [&str; 6] = ["fs", "ps", "ns", "us", "ms", "s"];
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let (number, unit) = (number.trim(), unit.trim().to_ascii_lowercase().replace(['µ', 'μ'], "u"));
    let digits = 3 * UNITS.iter().position(|&known| known == unit)? as u32;
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let count: u64 = format!("{whole}{fraction}").parse().ok().filter(|&count| count > 0)?;
    let digits = digits.checked_sub(fraction.len().try_into().ok()?)?;
    Some(Moment(u128::from(count) * 10_u128.pow(digits)))
}

/// Text that is not a [`Timescale`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ParseTimescaleError {
    excerpt: String,
}

impl fmt::Display for ParseTimescaleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = Plain(&self.excerpt);
        write!(f, "{text} is not a timescale; write one as 10 ns, in s, ms, us, ns, ps or fs")
    }
}

impl std::error::Error for ParseTimescaleError {}
