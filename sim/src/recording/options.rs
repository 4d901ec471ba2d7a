//! What a recording's file may leave unsaid.

use std::io::Read;
use std::path::Path;

use super::{Recording, Timescale, vcd};
use crate::input::{self, InputError, LineReader};

/// How to read a [`Recording`]. An option that a file has no use for is ignored.
///
/// ```
/// use c2xx_sim::recording::Recording;
/// use std::time::Duration;
///
/// let vcd = "$var wire 1 ! D0 $end $enddefinitions $end #0 1! #5 0!";
/// let options = Recording::options().default_timescale("10 us".parse()?);
/// let recording = options.read("bare.vcd", vcd.as_bytes())?;
/// assert_eq!(recording.duration(), Duration::from_micros(50));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct LoadOptions {
    timescale: Option<Timescale>,
}

impl LoadOptions {
    /// Gives the unit of time for a file that states none. A file that states one keeps it.
    pub fn default_timescale(mut self, timescale: Timescale) -> Self {
        self.timescale = Some(timescale);
        self
    }

    /// As [`Recording::load`], with these options.
    ///
    /// # Errors
    /// The same.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Recording, InputError> {
        let (name, file) = input::open(path.as_ref())?;
        self.read(&name, file)
    }

    /// As [`Recording::read`], with these options.
    ///
    /// # Errors
    /// The same.
    pub fn read(&self, name: &str, source: impl Read) -> Result<Recording, InputError> {
        let dump = vcd::parse(LineReader::new(name, source), self.timescale)?;
        Ok(Recording { file: name.to_owned(), dump })
    }
}
