//! The report of a comparison.

use std::fmt::{self, Display};

use c2xx_text::Plain;

use crate::time::Cycle;
use crate::trace::{Event, Trace};

const LABELS: [&str; 2] = ["A", "B"];

/// The first place at which two traces differ. It displays as a report: the fields that differ, the
/// events that led there, and how each trace goes on.
///
/// The report calls the trace on which the comparison was called A, and the other B.
#[derive(Clone, PartialEq, Eq)]
pub struct Divergence {
    headings: Vec<String>,
    before: Side,
    sides: [Side; 2],
    /// Empty if one side has ended.
    differences: Vec<Difference>,
}

/// Consecutive events of one trace, as text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Side(Vec<(Cycle, String)>);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Difference {
    field: String,
    values: [String; 2],
}

impl Side {
    pub(super) fn new<'a>(events: impl IntoIterator<Item = Event<'a>>) -> Self {
        Self(events.into_iter().map(|event| (event.at, event.to_string())).collect())
    }

    fn write(&self, mark: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(at, line)| writeln!(f, "{mark}{:>10}  {line}", at.0))
    }
}

impl Difference {
    pub(super) fn of<T: PartialEq + Display>(field: &str, ours: T, theirs: T) -> Option<Self> {
        (ours != theirs).then(|| Self {
            field: field.to_owned(),
            values: [ours, theirs].map(|it| it.to_string()),
        })
    }
}

impl Divergence {
    pub(super) fn new(before: Side, sides: [Side; 2], differences: Vec<Difference>) -> Self {
        Self { headings: Vec::new(), before, sides, differences }
    }

    /// Adds what the reader should know about the traces.
    pub(super) fn between(mut self, ours: &Trace, theirs: &Trace) -> Self {
        for (label, trace) in LABELS.iter().zip([ours, theirs]) {
            let facts: Vec<_> =
                trace.view.title.clone().into_iter().chain(trace.truncation()).collect();
            if !facts.is_empty() {
                self.headings.push(format!("{label}: {}", Plain(&facts.join(" "))));
            }
        }
        self
    }

    /// The time of the event that differs, in A and in B; `None` for a trace that has no more events.
    pub fn at(&self) -> [Option<Cycle>; 2] {
        self.sides.each_ref().map(|side| side.0.first().map(|&(at, _)| at))
    }

    /// For finding the earliest of several. An event that only one side has comes after a true
    /// difference, which is often its cause.
    pub(super) fn moment(&self) -> (bool, Option<Cycle>) {
        let [ours, theirs] = self.at();
        (self.differences.is_empty(), ours.or(theirs))
    }
}

impl Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.headings.iter().try_for_each(|heading| writeln!(f, "{heading}"))?;
        match self.at() {
            [Some(ours), Some(theirs)] if ours == theirs => {
                writeln!(f, "The traces differ at {ours}:")
            }
            [Some(ours), Some(theirs)] => {
                writeln!(f, "The traces differ at {ours} of A and {theirs} of B:")
            }
            [Some(ours), None] => writeln!(f, "Only A has the event at {ours}."),
            [None, theirs] => {
                writeln!(f, "Only B has the event at {}.", theirs.unwrap_or_default())
            }
        }?;
        for Difference { field, values: [ours, theirs] } in &self.differences {
            writeln!(f, "  {field} is {ours} in A but {theirs} in B")?;
        }
        writeln!(f)?;
        self.before.write(" ", f)?;
        LABELS.iter().zip(&self.sides).try_for_each(|(label, side)| side.write(label, f))
    }
}

impl fmt::Debug for Divergence {
    /// The report, so that a failed `assert_eq!(a.diff(&b), None)` can be read.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Divergence {}
