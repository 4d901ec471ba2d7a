//! A bus or pin whose calls can fail.

/// The methods of a trait, each of which may fail instead of reaching the wrapped value.
macro_rules! methods {
    ($on:ident: $(fn $name:ident($($arg:ident: $type:ty),*) -> $ok:ty;)*) => {$(
        #[track_caller]
        fn $name(&mut self, $($arg: $type),*) -> Result<$ok, Self::Error> {
            self.admit(Callee::$on, stringify!($name))?;
            self.inner.$name($($arg),*).map_err(CallError::Inner)
        }
    )*};
    ($on:ident: $(async fn $name:ident($($arg:ident: $type:ty),*) -> $ok:ty;)*) => {$(
        async fn $name(&mut self, $($arg: $type),*) -> Result<$ok, Self::Error> {
            self.admit(Callee::$on, stringify!($name))?;
            self.inner.$name($($arg),*).await.map_err(CallError::Inner)
        }
    )*};
    ($on:ident: $(nb fn $name:ident($($arg:ident: $type:ty),*) -> $ok:ty;)*) => {$(
        #[track_caller]
        fn $name(&mut self, $($arg: $type),*) -> nb::Result<$ok, Self::Error> {
            if self.blocked_in.take() != Some(stringify!($name)) {
                self.admit(Callee::$on, stringify!($name))?;
            }
            let result = self.inner.$name($($arg),*);
            if let Err(nb::Error::WouldBlock) = result {
                self.blocked_in = Some(stringify!($name));
            }
            result.map_err(|error| error.map(CallError::Inner))
        }
    )*};
}

#[cfg(feature = "embedded-hal-02")]
mod hal_02;
mod hal_1;
mod io;

use std::cell::Cell;
use std::fmt;
use std::ops::RangeInclusive;
use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;

use c2xx_emu::Span;
use c2xx_sim::internal::Chance;

use super::before;
use crate::Bench;
use crate::bench::supervisor::{self, Call, Callee, Failing, Supervisor};
use crate::mcu::Mcu;

/// What a call takes that fails after another has, so that endless retries use up the time budget.
const RETRY: Duration = Duration::from_micros(100);

/// The error of a [`Faulty`] bus or pin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallError<E> {
    /// The call was made to fail, and did nothing. Its kind is `Bus` on I2C, and otherwise `Other`.
    Injected,
    /// The wrapped bus or pin failed by itself.
    Inner(E),
}

impl<E: fmt::Debug> fmt::Display for CallError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Injected => f.write_str("the test made this call fail"),
            Self::Inner(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Debug> std::error::Error for CallError<E> {}

/// A bus or pin whose calls fail when the test or a [sweep](mod@crate::sweep) says so.
///
/// It has the traits of what it wraps: those of embedded-hal, -nb and -async and of embedded-io,
/// and with their features the older versions. What it wraps may be an adapter from
/// embedded-hal-bus, or another `Faulty`.
///
/// Calls count from 1. An `nb` call that is repeated because it would block counts once. The first
/// call to fail takes no time, and each later one 100 µs.
#[derive(Debug)]
pub struct Faulty<T> {
    inner: T,
    mcu: Mcu,
    supervisor: Option<Arc<dyn Supervisor>>,
    rules: Vec<Rule>,
    // Cells, because embedded-hal 0.2 reads a pin through `&self`.
    calls: Cell<u64>,
    has_failed: Cell<bool>,
    is_broken: Cell<bool>,
    /// The `nb` method that has last returned `WouldBlock`.
    blocked_in: Option<&'static str>,
}

#[derive(Debug)]
enum Rule {
    /// By how many calls came before.
    Calls(RangeInclusive<u64>),
    OneIn(u64, Chance),
}

/// Failing calls.
impl Bench {
    /// Wraps a bus or pin so that its calls can fail. By itself that changes only the type of its errors.
    pub fn faulty<T>(&self, bus_or_pin: T) -> Faulty<T> {
        Faulty {
            inner: bus_or_pin,
            mcu: self.mcu().clone(),
            supervisor: supervisor::current(),
            rules: Vec::new(),
            calls: Cell::new(0),
            has_failed: Cell::new(false),
            is_broken: Cell::new(false),
            blocked_in: None,
        }
    }
}

impl<T> Faulty<T> {
    /// Its `nth` call fails.
    ///
    /// # Panics
    /// If `nth` is 0.
    #[must_use]
    #[track_caller]
    pub fn failing_call(self, nth: u64) -> Self {
        self.with(Rule::Calls(before(nth, "call")..=before(nth, "call")))
    }

    /// Its `nth` call fails, and every one after it.
    ///
    /// # Panics
    /// If `nth` is 0.
    #[must_use]
    #[track_caller]
    pub fn failing_from(self, nth: u64) -> Self {
        self.with(Rule::Calls(before(nth, "call")..=u64::MAX))
    }

    /// On average one in so many `calls` fails; `seed` decides which.
    ///
    /// # Panics
    /// If `calls` is 0.
    #[must_use]
    #[track_caller]
    pub fn failing_one_in(self, calls: u64, seed: u64) -> Self {
        assert!(calls > 0, "one call in 0 cannot fail; one in 1 is every call");
        self.with(Rule::OneIn(calls, Chance { seed }))
    }

    /// How many calls it has had.
    pub fn calls(&self) -> u64 {
        self.calls.get()
    }

    /// What it wraps, for a method that is of no trait. Such a call is not counted and cannot fail.
    ///
    /// ```
    /// # let board = c2xx_bsp::C203Board::new();
    /// let mut i2c = board.faulty(board.i2c()).failing_from(1);
    /// assert_eq!((i2c.inner_mut().recover(), i2c.calls()), (Ok(()), 0));
    /// ```
    pub fn inner_mut(&mut self) -> &mut T {
        &mut self.inner
    }

    /// Gives back what it wraps.
    pub fn into_inner(self) -> T {
        self.inner
    }

    fn with(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }

    #[track_caller]
    fn admit<E>(&self, on: Callee, method: &'static str) -> Result<(), CallError<E>> {
        // A destructor that panicked on an error now would abort all tests.
        if std::thread::panicking() {
            return Ok(());
        }
        let call = Call { on, method, site: Location::caller() };
        let earlier = self.calls.replace(self.calls.get() + 1);
        let swept = self.supervisor.as_ref().and_then(|supervisor| supervisor.on_call(call));
        self.is_broken.set(self.is_broken.get() || swept == Some(Failing::ForGood));
        let is_planned = self.rules.iter().any(|rule| match rule {
            Rule::Calls(calls) => calls.contains(&earlier),
            Rule::OneIn(calls, chance) => chance.draw(earlier + 1, *calls) == 0,
        });
        if !(is_planned || swept.is_some() || self.is_broken.get()) {
            return Ok(());
        }

        let simulation = self.mcu.simulation();
        let rest = if swept == Some(Failing::ForGood) { ", as will all later calls" } else { "" };
        simulation.note_fault(format_args!("{call} fails{rest}"));
        if self.has_failed.replace(true) {
            self.mcu.spin(RETRY.cycles(simulation.clock()));
        }
        Err(CallError::Injected)
    }
}

/// Gives a family of traits its error: `$kind` for an injected one.
macro_rules! errors {
    ($($($module:ident)::+: $kind:ident;)*) => {$(
        impl<E: $($module)::+::Error> $($module)::+::Error for CallError<E> {
            fn kind(&self) -> $($module)::+::ErrorKind {
                match self {
                    Self::Injected => $($module)::+::ErrorKind::$kind,
                    Self::Inner(error) => error.kind(),
                }
            }
        }

        impl<T: $($module)::+::ErrorType> $($module)::+::ErrorType for Faulty<T> {
            type Error = CallError<T::Error>;
        }
    )*};
}

errors! {
    embedded_hal::digital: Other;
    embedded_hal::i2c: Bus;
    embedded_hal::pwm: Other;
    embedded_hal::spi: Other;
    embedded_hal_nb::serial: Other;
    embedded_io: Other;
}

#[cfg(feature = "embedded-io-06")]
errors! {
    embedded_io_06: Other;
}
