//! Signals from a logic analyser or a simulator, and a part that plays them.
//!
//! ```
//! use c2xx_sim::recording::{Player, Recording};
//! use c2xx_sim::{Hertz, Level, NetKind, Simulation};
//! use std::time::Duration;
//!
//! let vcd = "$timescale 1 us $end $var wire 1 ! D0 $end $enddefinitions $end #0 1! #5 0!";
//! let signal = Recording::read("button.vcd", vcd.as_bytes())?.signal("D0")?;
//!
//! let simulation = Simulation::new(Hertz::MHz(20));
//! let key = simulation.add_net("KEY", NetKind::Pin)?;
//! simulation.attach(Player::new(signal), &[key])?;
//!
//! assert_eq!(simulation.level(key), Level::High);
//! simulation.run_for(Duration::from_micros(5));
//! assert_eq!(simulation.level(key), Level::Low);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dump;
mod options;
mod player;
mod signal;
mod timescale;
mod vcd;

use std::io::Read;
use std::path::Path;
use std::time::Duration;

pub use options::LoadOptions;
pub use player::Player;
pub use signal::Signal;
pub use timescale::{ParseTimescaleError, Timescale};

use crate::input::{InputError, excerpt, some_of};

/// The digital signals of a value change dump (VCD).
///
/// Each bit of a vector is a signal, such as `data[3]`. Analogue values, strings and variables of no
/// width are passed over.
#[derive(Debug, Clone)]
pub struct Recording {
    file: String,
    dump: dump::Dump,
}

impl Recording {
    /// Reads a VCD file.
    ///
    /// # Errors
    /// It cannot be read, has a line that is malformed or past a limit, or has no timescale, which
    /// [`options`](Self::options) can give.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::options().load(path)
    }

    /// Reads a VCD, which messages will call `name`.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn read(name: &str, source: impl Read) -> Result<Self, InputError> {
        Self::options().read(name, source)
    }

    /// The options that [`load`](Self::load) uses, to be changed for a file that needs others.
    pub fn options() -> LoadOptions {
        LoadOptions::default()
    }

    /// The time of its last time stamp.
    pub fn duration(&self) -> Duration {
        self.dump.moment(self.dump.end).duration()
    }

    /// The full name of every signal, as in `top.uart.TX`.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.dump.bits().map(|(name, ..)| name)
    }

    /// The signal with this name. Leading scopes can be left out, as long as one signal remains.
    ///
    /// # Errors
    /// No signal has the name, or several have. The message lists the choices.
    pub fn signal(&self, name: &str) -> Result<Signal, InputError> {
        let suffix = format!(".{name}");
        let mut found: Vec<_> =
            self.dump.bits().filter(|(full, ..)| full == name || full.ends_with(&suffix)).collect();
        if found.iter().any(|(full, ..)| full == name) {
            found.retain(|(full, ..)| full == name);
        }
        let cause = match &found[..] {
            // A simulator names one wire in each scope that it passes through.
            [(_, track, bit), others @ ..]
                if others.iter().all(|it| (it.1, it.2) == (*track, *bit)) =>
            {
                return Ok(self.dump.signal(*track, *bit));
            }
            [] => format!("no signal is named {}; {}", excerpt(name), self.choices()),
            _ => {
                let names = some_of(found.iter().map(|(full, ..)| full));
                format!("several signals are named {}: {names}", excerpt(name))
            }
        };
        Err(InputError::in_file(&self.file, cause))
    }

    fn choices(&self) -> String {
        match some_of(self.dump.variables.iter().map(dump::VcdName::title)) {
            names if names.is_empty() => "the file has no digital signals".to_owned(),
            names => format!("the signals are {names}"),
        }
    }
}
