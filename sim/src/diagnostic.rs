//! What would go wrong on a bench, and what to do about it.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::panic::Location;
use std::time::Duration;

use c2xx_text::Plain;

use crate::ids::PartId;
use crate::time::Cycle;

macro_rules! problems {
    ($($(#[$doc:meta])* $problem:ident = $name:literal,)*) => {
        /// A kind of diagnostic.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Problem {
            $($(#[$doc])* $problem,)*
        }

        impl Problem {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$problem),*];

            /// The name that messages and traces use.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$problem => $name,)*
                }
            }
        }
    };
}

problems! {
    /// A wait that cannot end, or the time budget used up. Always fatal.
    Hang = "hang",
    /// Two outputs drive one net to different levels.
    Contention = "contention",
    /// A pin is read while nothing drives or pulls it.
    FloatingInput = "floating-input",
    /// A transmitter or FIFO was full or in reset, and dropped a write.
    LostWrite = "lost-write",
    /// An access to a reserved on-chip address.
    ReservedAddress = "reserved-address",
    /// An access to an external address at which nothing answers.
    UnmappedAddress = "unmapped-address",
    /// Something whose result on the chip is not known.
    Undefined = "undefined",
    /// The CPU fetches a word that is no instruction, and stops.
    IllegalOpcode = "illegal-opcode",
    /// An interrupt is taken that has no handler.
    UnhandledInterrupt = "unhandled-interrupt",
    /// Chip select is raised within a word, or left low.
    ChipSelect = "chip-select",
    /// A part is clocked in an SPI mode that it does not support.
    SpiMode = "spi-mode",
    /// A part gets a command while it is busy.
    Busy = "busy",
    /// A time in a data sheet is not kept.
    Timing = "timing",
    /// A part is used against its data sheet in some other way.
    Protocol = "protocol",
    /// An I2C transaction has had no STOP when the test ends. By default this fails only a sweep.
    BusHeld = "bus-held",
    /// Legal, but rarely meant. By default it is noted once and fails nothing.
    Caution = "caution",
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What a diagnostic does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// The call under way panics, which fails the test.
    Fail,
    /// It is noted, each time.
    Allow,
    /// It is noted unless the same message has been.
    Once,
}

/// One thing that went wrong.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind.
    pub problem: Problem,
    /// When it happened.
    pub at: Cycle,
    /// The peripheral or part that noticed.
    pub source: String,
    /// What happened.
    pub message: String,
    /// The call that was under way.
    pub caller: Option<&'static Location<'static>>,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] {}: {}", self.problem, Plain(&self.source), Plain(&self.message))
    }
}

impl std::error::Error for Diagnostic {}

/// A bound that a data sheet puts on a time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// This long or longer.
    AtLeast(Duration),
    /// This long or shorter.
    AtMost(Duration),
}

impl Limit {
    /// By how many nanoseconds `measured` keeps the limit; negative if it breaks it.
    pub fn slack_ns(self, measured: Duration) -> i128 {
        let nanos = |duration: Duration| duration.as_nanos() as i128;
        match self {
            Self::AtLeast(least) => nanos(measured) - nanos(least),
            Self::AtMost(most) => nanos(most) - nanos(measured),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtLeast(least) => write!(f, "at least {least:?}"),
            Self::AtMost(most) => write!(f, "at most {most:?}"),
        }
    }
}

/// The closest that a run came to breaking one timing rule of one part.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Margin {
    /// The part.
    pub source: String,
    /// The data sheet's name for the time.
    pub rule: &'static str,
    /// What the data sheet requires.
    pub limit: Limit,
    /// The worst value seen.
    pub measured: Duration,
    /// When it was seen.
    pub at: Cycle,
}

/// What a call has panicked with.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Failure {
    /// `None` if it is one of the test's own checks, such as a wait for a level.
    pub problem: Option<Problem>,
    /// The file and line of the call.
    pub place: Option<String>,
    /// Whether the time budget was used up by then.
    pub is_over_budget: bool,
    /// The panic's payload.
    pub report: String,
}

#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Diagnostics {
    policies: [Option<Policy>; Problem::ALL.len()],
    pub(crate) counts: [u64; Problem::ALL.len()],
    /// The first few of each kind.
    pub(crate) kept: Vec<Diagnostic>,
    /// Cautions that came after the first release. They are in neither `kept` nor the trace, and
    /// no policy applies to them, because tests compare all three.
    pub(crate) untraced: Vec<Diagnostic>,
    /// Machine code is running, which nobody can mend for the sake of a test.
    pub is_lenient: bool,
    /// Somebody will collect the fatal one, so no call is to panic with it.
    pub(crate) is_attempt: bool,
    said: HashSet<String>,
    /// The kinds that a test is waiting for, each with the first that came.
    pub(crate) expected: Vec<(Problem, Option<Diagnostic>)>,
    /// The first fatal one that has not yet failed a call.
    pub fatal: Option<Box<Diagnostic>>,
    /// The kind of the last one that has.
    pub(crate) failed_with: Option<Problem>,
    pub(crate) last_failure: Option<Failure>,
    pub(crate) test_has_ended: bool,
    pub caller: Option<&'static Location<'static>>,
    /// By part, in order of first use.
    pub(crate) margins: BTreeMap<PartId, Vec<Margin>>,
}

impl Diagnostics {
    pub(crate) const KEPT_OF_A_KIND: u64 = 100;
    /// Bounds the memory of [`Policy::Once`]; messages beyond it are dropped.
    const DISTINCT_MESSAGES: usize = 1000;

    pub(crate) fn set_policy(&mut self, problem: Problem, policy: Policy) {
        self.policies[problem as usize] = Some(policy);
    }

    fn policy(&self, problem: Problem) -> Policy {
        match (problem, self.policies[problem as usize]) {
            (Problem::Hang, _) => Policy::Fail,
            _ if self.expected.iter().any(|&(kind, _)| kind == problem) => Policy::Allow,
            (_, Some(policy)) => policy,
            (Problem::Caution | Problem::BusHeld, None) => Policy::Once,
            (
                Problem::ReservedAddress
                | Problem::UnmappedAddress
                | Problem::Undefined
                | Problem::LostWrite
                | Problem::FloatingInput,
                None,
            ) if self.is_lenient => Policy::Once,
            (_, None) => Policy::Fail,
        }
    }

    /// Raises a caution that only a failure shows.
    pub fn raise_untraced(&mut self, at: Cycle, source: String, message: String) {
        let is_news = self.untraced.iter().all(|earlier| earlier.message != message);
        if is_news && (self.untraced.len() as u64) < Self::KEPT_OF_A_KIND {
            let (problem, caller) = (Problem::Caution, self.caller);
            self.untraced.push(Diagnostic { problem, at, source, message, caller });
        }
    }

    /// Returns whether it is news.
    pub(crate) fn raise(
        &mut self,
        at: Cycle,
        source: &str,
        problem: Problem,
        message: &str,
    ) -> bool {
        let policy = self.policy(problem);
        if policy == Policy::Once
            && (self.said.len() == Self::DISTINCT_MESSAGES
                || !self.said.insert(format!("{source}: {message}")))
        {
            return false;
        }
        let (source, message) = (source.to_owned(), message.to_owned());
        let diagnostic = Diagnostic { problem, at, source, message, caller: self.caller };
        if policy == Policy::Fail && self.fatal.is_none() {
            self.fatal = Some(Box::new(diagnostic.clone()));
        }
        for (_, first) in self.expected.iter_mut().filter(|(kind, _)| *kind == problem) {
            first.get_or_insert_with(|| diagnostic.clone());
        }
        self.counts[problem as usize] += 1;
        if self.counts[problem as usize] <= Self::KEPT_OF_A_KIND {
            self.kept.push(diagnostic);
        }
        true
    }
}
