//! Running a test once for every point at which a fault could strike.
//!
//! Put a test in [`sweep`], wrap the driver's buses and pins with [`Bench::faulty`](crate::Bench::faulty),
//! and write `?` where it had `.unwrap()`:
//!
//! ```
//! use c2xx_bsp::{parts::Eeprom, prelude::*};
//! use embedded_hal::i2c::I2c;
//!
//! fn read_byte<I: I2c>(i2c: &mut I, address: u8) -> Result<u8, I::Error> {
//!     let mut byte = [0];
//!     i2c.write_read(0x50, &[address], &mut byte)?;
//!     Ok(byte[0])
//! }
//!
//! sweep(|| {
//!     let board = C203Board::new();
//!     board.attach_i2c(Eeprom::at24c02());
//!     let mut i2c = board.faulty(board.i2c());
//!
//!     assert_eq!(read_byte(&mut i2c, 0x10)?, 0xFF);
//!     Ok(())
//! });
//! ```
//!
//! The first run has no fault, and counts the points. At each of them the driver may return an
//! error or carry on correctly. Anything else is a [`Finding`].
//!
//! A test must do the same on every run, and build its board on the thread of the sweep. Faults
//! on the wires strike the first board that it builds.

mod await_site;
mod blame;
mod cancel;
mod census;
mod overhead;
mod point;
mod quiet;
mod report;
mod trial;

use std::panic::Location;
use std::time::Duration;
use std::{env, fmt};

use c2xx_emu::Plain;
use c2xx_sim::internal::Chance;

pub use cancel::cancellable;
pub(crate) use cancel::or_end_test;
pub use overhead::{OverheadLimit, overhead_limit};
pub use point::{Fault, Point};
pub use report::{Finding, Report, Verdict};

use crate::error::OrFail;
use trial::{Setting, Trial};

/// Names a [`Point`] to run alone.
const REPLAY: &str = "C2XX_REPLAY";
/// At a line that is known to hang, the patience is divided by this.
const KNOWN_HANG_DIVISOR: u32 = 100;

/// Runs `test` with each of [`Fault::TOLD`] at each point where it could strike.
///
/// # Panics
/// With the [`Report`], if there is a finding; and as [`Sweep::run`] does.
#[track_caller]
pub fn sweep(test: impl FnMut() -> Outcome) {
    Sweep::new().run(test).assert_clean();
}

/// What a swept test returns.
pub type Outcome = Result<(), Reported>;

/// An error that reached the test, as it should after a fault. `?` makes one of any error.
// Like `anyhow::Error`, it must lack the trait that it converts from.
pub struct Reported(String);

impl<E: fmt::Debug> From<E> for Reported {
    fn from(error: E) -> Self {
        Self(format!("{error:?}"))
    }
}

/// A sweep with other settings than those of [`sweep`], or one whose report the test wants to see.
#[derive(Debug, Clone)]
#[must_use]
pub struct Sweep {
    faults: Vec<Fault>,
    at_most: u64,
    chance: Chance,
    patience: Duration,
    replay: Option<String>,
}

impl Default for Sweep {
    fn default() -> Self {
        Self::new()
    }
}

impl Sweep {
    /// A sweep of [`Fault::TOLD`].
    pub fn new() -> Self {
        Self::of(Fault::TOLD.iter().copied())
    }

    /// A sweep of these faults.
    pub fn of(faults: impl IntoIterator<Item = Fault>) -> Self {
        let mut faults = Vec::from_iter(faults);
        faults.sort();
        faults.dedup();
        let patience = Duration::from_secs(1);
        Self { faults, at_most: 1000, chance: Chance { seed: 0 }, patience, replay: None }
    }

    /// Tries no more than so many `points` of each fault; the default is 1000. Of more it takes a
    /// sample, which favours the first calls from each line of the driver.
    ///
    /// # Panics
    /// If `points` is 0.
    #[track_caller]
    pub fn at_most(self, points: u64) -> Self {
        assert!(points > 0, "a sweep of 0 points would find nothing");
        Self { at_most: points, ..self }
    }

    /// Takes another sample. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { chance: Chance { seed }, ..self }
    }

    /// A run has hung once it has used this much of the [time budget](crate::Bench::set_time_budget)
    /// beyond twice what it needs without a fault. The default is 1 s. At a line where an earlier
    /// run has hung, a hundredth of it is enough.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Runs only `point`, such as `"nack:3"`. Its panic is printed, and its timeline is saved.
    ///
    /// The environment variable `C2XX_REPLAY` does the same to every sweep that has that point.
    pub fn replay(self, point: impl fmt::Display) -> Self {
        Self { replay: Some(point.to_string()), ..self }
    }

    /// Runs `test` without a fault, and then once for each point.
    ///
    /// # Panics
    /// If it fails without a fault, or has no point at all, or not the one to replay.
    #[track_caller]
    pub fn run(&self, mut test: impl FnMut() -> Outcome) -> Report {
        let (test, origin) = (&mut test, Location::caller());
        let census = Trial::take_census(&self.faults, test).or_fail();
        let counts: Vec<_> = self.faults.iter().map(|&it| (it, census.count(it))).collect();
        let replay = self.point_to_replay(&counts).or_fail();
        let points: Vec<Point> = match replay {
            Some(point) => vec![point],
            None => {
                let sample = |&fault| census.sample(fault, self.at_most, self.chance);
                self.faults.iter().flat_map(sample).collect()
            }
        };
        if points.is_empty() {
            let needs = self.faults.iter().map(|fault| format!("\n  {fault}: {}", fault.needs()));
            panic!("this test gives the sweep nothing to strike{}", needs.collect::<String>());
        }

        let mut report = Report::new(&counts);
        for point in points {
            let mut try_with = |patience: Duration| {
                let budget = patience.saturating_add(2 * census.busy_for);
                let setting =
                    Setting::Strike { fault: point.fault, strike: census.strike(point), budget };
                let is_the_tests =
                    |caught: &_, trial: &_| census.blame.is_the_tests(caught, origin, trial);
                Trial::new(setting, replay.is_none()).judge(test, is_the_tests)
            };
            // Sitting out a hang is slow, so one in a place that is known to hang is believed sooner.
            let quick = report.has_hang().then(|| try_with(self.patience / KNOWN_HANG_DIVISOR));
            let ending = quick.filter(|ending| !report.is_new_hang(ending));
            report.add(point, ending.unwrap_or_else(|| try_with(self.patience)));
        }
        report
    }

    fn point_to_replay(&self, counts: &[(Fault, u64)]) -> Result<Option<Point>, String> {
        let count = |fault| counts.iter().find(|it| it.0 == fault).map_or(0, |it| it.1);
        let exists = |point: &Point| point.number <= count(point.fault);
        if let Some(text) = &self.replay {
            let point = Point::parse(text)?;
            let (fault, count) = (point.fault, count(point.fault));
            let lacking =
                || format!("there is no point {point}; this sweep has {count} of {fault}");
            return exists(&point).then_some(Some(point)).ok_or_else(lacking);
        }
        let Some(text) = env::var_os(REPLAY).filter(|text| !text.is_empty()) else {
            return Ok(None);
        };
        let point = Point::parse(&text.to_string_lossy());
        Ok(Some(point.map_err(|error| format!("{REPLAY}: {}", Plain(&error)))?).filter(exists))
    }
}
