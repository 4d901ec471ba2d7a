//! All that happened, and views of it.
//!
//! A [`Trace`] displays as text, one event a line. Filter it, so that a snapshot breaks only for the
//! reason that its author cares about. It can also be [saved](Trace::save) in any [`Format`], and
//! [compared](Trace::diff) with another. A run too long for memory goes through a [`Stream`].
//!
//! ```
//! use c2xx_sim::{Cycles, Drive, Hertz, NetKind, Simulation, trace::Category};
//!
//! let simulation = Simulation::new(Hertz::MHz(20));
//! let led = simulation.add_net("LED", NetKind::Pin)?;
//! simulation.run_for(Cycles(5));
//! simulation.mark("lights on");
//! simulation.bias(led, Drive::High);
//!
//! let pins = simulation.trace().only([Category::Pins]).without_times();
//! assert_eq!(pins.to_string(), "pin   LED     high\n");
//! # Ok::<(), c2xx_sim::WiringError>(())
//! ```

mod changes;
mod decode;
mod diff;
mod event;
mod fields;
mod history;
#[doc(hidden)]
mod names;
#[cfg(feature = "read-traces")]
mod read;
#[doc(hidden)]
mod record;
#[doc(hidden)]
mod recorder;
mod stream;
mod text;
mod write;

use std::collections::VecDeque;
use std::sync::Arc;
use std::{fmt, iter};

use c2xx_pac::Hertz;

pub use diff::Divergence;
pub use event::{
    Access, Category, ChipTag, Direction, Event, EventKind, Severity, Shape, WordFault,
};
#[doc(hidden)]
pub use names::Source;
#[doc(hidden)]
pub use record::{Payload, TextKind};
pub(crate) use recorder::Recorder;
pub use stream::Stream;
pub(crate) use stream::{StreamOrigin, Tap};
pub use write::Format;

use self::history::History;
use self::names::Names;
use self::record::Record;
use crate::error::UnknownName;
use crate::ids::NetKind;
use crate::time::Cycle;

#[derive(Debug, Clone)]
struct View {
    /// A bit for each [`Category`].
    categories: u32,
    /// Whether [`Category::Lines`] is hidden only because nobody has asked for it.
    lines_undecided: bool,
    /// Whether a part's notes of what crossed its bus are shown with the other notes.
    echoes: bool,
    subjects: Option<Vec<String>>,
    hidden_subjects: Vec<String>,
    from: Cycle,
    through: Cycle,
    times: bool,
    counts: bool,
    repeated_notes: bool,
    title: Option<String>,
}

impl View {
    fn shows(&self, event: &Event<'_>) -> bool {
        let by_subject = self.subjects.is_some() || !self.hidden_subjects.is_empty();
        self.categories & bits([event.category()]) != 0
            && (self.from..=self.through).contains(&event.at)
            && (!by_subject || self.shows_subject(&event.subject()))
    }

    fn select<'a>(
        &'a self,
        names: &'a Names,
        records: impl Iterator<Item = (Record, &'a str)>,
    ) -> impl Iterator<Item = (Record, &'a str)> {
        let is_shown = |(record, text): &(Record, &str)| match record.what {
            Payload::Text { kind: TextKind::Echo, .. } if !self.echoes => false,
            _ => self.shows(&names.decode(record, text)),
        };
        let mut shown = records.filter(is_shown).peekable();
        iter::from_fn(move || {
            let (mut record, text) = shown.next()?;
            while shown.next_if(|(next, _)| record.what.absorb(&next.what)).is_some() {}
            if let Some((transaction, _)) = names.transaction(&record, text)
                && let Payload::Transaction { count, .. } = &mut record.what
            {
                let repeats = |(next, text): &(Record, &str)| {
                    names.transaction(next, text).filter(|it| it.0 == transaction).map(|it| it.1)
                };
                while let Some(more) = shown.peek().and_then(repeats) {
                    *count = count.saturating_add(more);
                    shown.next();
                }
            }
            if !self.repeated_notes
                && let note @ EventKind::Note { .. } = names.decode(&record, text).kind
            {
                while shown.next_if(|(next, text)| names.decode(next, text).kind == note).is_some()
                {
                }
            }
            Some((record, text))
        })
    }

    fn shows_subject(&self, subject: &str) -> bool {
        let is_in = |names: &Vec<String>| names.iter().any(|name| name == subject);
        !is_in(&self.hidden_subjects) && self.subjects.as_ref().is_none_or(is_in)
    }
}

fn bits(categories: impl IntoIterator<Item = Category>) -> u32 {
    categories.into_iter().fold(0, |bits, category| bits | 1 << category as u32)
}

/// The events up to one moment, seen through a filter. Cloning is cheap.
#[derive(Clone)]
#[must_use]
pub struct Trace {
    history: Arc<History>,
    view: View,
}

impl Trace {
    fn new(history: History) -> Self {
        let view = View {
            categories: !bits([Category::Lines]),
            lines_undecided: true,
            echoes: true,
            subjects: None,
            hidden_subjects: Vec::new(),
            from: Cycle::ZERO,
            through: history.end,
            times: true,
            counts: true,
            repeated_notes: true,
            title: None,
        };
        Self { history: Arc::new(history), view }
    }

    /// Shows these categories and no others.
    pub fn only(mut self, categories: impl IntoIterator<Item = Category>) -> Self {
        (self.view.categories, self.view.lines_undecided) = (0, false);
        self.with(categories)
    }

    /// Shows these categories as well.
    pub fn with(mut self, categories: impl IntoIterator<Item = Category>) -> Self {
        let added = bits(categories);
        self.view.categories |= added;
        self.view.echoes |= added & bits([Category::Notes]) != 0;
        self
    }

    /// Hides what parts say of the transactions that controllers have recorded.
    fn without_echoes(mut self) -> Self {
        self.view.echoes = false;
        self.without([Category::Words])
    }

    /// Hides these categories.
    pub fn without(mut self, categories: impl IntoIterator<Item = Category>) -> Self {
        let hidden = bits(categories);
        self.view.categories &= !hidden;
        self.view.lines_undecided &= hidden & bits([Category::Lines]) == 0;
        self
    }

    /// With the serial lines, unless they were hidden on purpose: no waveform can be drawn without them.
    fn whole(&self) -> Self {
        self.clone().with(self.view.lines_undecided.then_some(Category::Lines))
    }

    /// Shows only events with one of these [subjects](Event::subject), such as `"IOSR"`, `"XF"`,
    /// `"asp"` or `"io:0001"`.
    ///
    /// # Panics
    /// If nothing on the board has such a name: the snapshot would be empty for ever.
    #[track_caller]
    pub fn about(self, subjects: impl IntoIterator<Item = impl ToString>) -> Self {
        match self.try_about(subjects) {
            Ok(trace) => trace,
            Err(error) => panic!("{error}"),
        }
    }

    /// As [`about`](Self::about), for names that come from a user.
    ///
    /// # Errors
    /// Nothing on the board has such a name.
    pub fn try_about(
        mut self,
        subjects: impl IntoIterator<Item = impl ToString>,
    ) -> Result<Self, UnknownName> {
        self.view.subjects = Some(self.history.names.check_subjects(subjects)?);
        Ok(self)
    }

    /// Hides events with one of these subjects.
    ///
    /// # Panics
    /// If nothing on the board has such a name.
    #[track_caller]
    pub fn not_about(self, subjects: impl IntoIterator<Item = impl ToString>) -> Self {
        match self.try_not_about(subjects) {
            Ok(trace) => trace,
            Err(error) => panic!("{error}"),
        }
    }

    /// As [`not_about`](Self::not_about), for names that come from a user.
    ///
    /// # Errors
    /// Nothing on the board has such a name.
    pub fn try_not_about(
        mut self,
        subjects: impl IntoIterator<Item = impl ToString>,
    ) -> Result<Self, UnknownName> {
        self.view.hidden_subjects.extend(self.history.names.check_subjects(subjects)?);
        Ok(self)
    }

    /// Hides what happened before `moment`.
    pub fn since(mut self, moment: Cycle) -> Self {
        self.view.from = self.view.from.max(moment);
        self
    }

    /// Hides what happened after `moment`.
    pub fn until(mut self, moment: Cycle) -> Self {
        self.view.through = self.view.through.min(moment);
        self
    }

    /// Hides all but about the newest `count` events, of whatever category. What a view loses in
    /// this way counts as [dropped](Self::dropped).
    pub fn newest(self, count: usize) -> Self {
        Self { history: Arc::new(self.history.newest(count)), ..self }
    }

    /// Leaves the cycle numbers out of the text, and timing out of a [comparison](Self::diff).
    pub fn without_times(mut self) -> Self {
        self.view.times = false;
        self
    }

    /// Leaves out of the text, and of a [comparison](Self::diff), how often a poll was repeated.
    pub fn without_counts(mut self) -> Self {
        self.view.counts = false;
        self
    }

    /// Hides each note that repeats the one before it, with nothing shown between them. That makes one
    /// line of a driver's polls over a bus, however many there were.
    pub fn without_repeated_notes(mut self) -> Self {
        self.view.repeated_notes = false;
        self
    }

    /// Names it, for the heading of its page and for the report of a comparison.
    pub fn titled(mut self, title: impl fmt::Display) -> Self {
        self.view.title = Some(title.to_string());
        self
    }

    /// The events that pass the filter, oldest first. Equal polls with nothing shown between them are one event.
    pub fn events(&self) -> impl Iterator<Item = Event<'_>> {
        self.records().map(|(record, text)| self.history.names.decode(&record, text))
    }

    /// The records behind [`events`](Self::events), each with the text of its chunk.
    fn records(&self) -> impl Iterator<Item = (Record, &str)> {
        let History { names, chunks, .. } = &*self.history;
        self.view.select(names, chunks.iter().flat_map(|chunk| chunk.entries()))
    }

    /// The newest of [`events`](Self::events).
    pub(crate) fn last_events(&self, count: usize) -> VecDeque<Event<'_>> {
        let mut last = VecDeque::new();
        for event in self.events() {
            if last.len() == count {
                last.pop_front();
            }
            last.push_back(event);
        }
        last
    }

    /// The name and kind of every net.
    pub fn nets(&self) -> impl Iterator<Item = (&str, NetKind)> {
        self.history.names.nets.iter().map(|(name, kind)| (name.as_ref(), *kind))
    }

    /// The clock whose cycles the times count: on a C2xx board, CLKOUT1.
    pub fn clock(&self) -> Hertz {
        self.history.clock
    }

    /// The first moment that this view covers.
    pub fn start(&self) -> Cycle {
        self.history.start.max(self.view.from).min(self.end())
    }

    /// The last moment that this view covers.
    pub fn end(&self) -> Cycle {
        self.view.through
    }

    /// How many of the oldest events were dropped to bound memory; zero if this view begins after them.
    pub fn dropped(&self) -> u64 {
        if self.history.start < self.view.from { 0 } else { self.history.dropped }
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
