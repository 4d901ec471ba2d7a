//! Where two traces part.

mod divergence;
mod pins;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use c2xx_pac::Register;
use c2xx_text::Plain;

pub use divergence::Divergence;

use super::Trace;
use super::event::{Category, Event, EventKind};
use divergence::{Difference, Side};

/// How many events a report shows before the one that differs, and after it.
const BEFORE: usize = 5;
const AFTER: usize = 2;

/// The fields that say when something happened rather than what.
const TIMING_FIELDS: [&str; 4] = ["delay", "period", "per", "phase"];

#[derive(Debug, Clone, Copy)]
struct Rules {
    times: bool,
    counts: bool,
}

/// Comparing.
impl Trace {
    /// The first place at which `other` differs from this, if there is one. Each is seen through its
    /// own filter, with the serial lines if times count.
    ///
    /// If either is [`without_times`](Self::without_times), timing does not count. Delays are then
    /// left out, and since the order of concurrent events is timing too, the firmware of each chip,
    /// each net, and each direction of each port or part is compared on its own.
    ///
    /// If either is [`without_counts`](Self::without_counts), it does not count how often a poll was
    /// repeated; every read of ADTR and SDTR still does, as it takes a word. With both, consecutive
    /// reads of a status register or of BIO are one wait, whatever they found.
    ///
    /// ```
    /// use c2xx_sim::{Cycles, Hertz, Simulation};
    ///
    /// let run = |pause| {
    ///     let simulation = Simulation::new(Hertz::MHz(20));
    ///     simulation.run_for(Cycles(pause));
    ///     simulation.mark("done");
    ///     simulation.trace()
    /// };
    ///
    /// assert!(run(15).diff(&run(15)).is_none());
    /// let divergence = run(15).diff(&run(7)).unwrap();
    /// assert!(divergence.to_string().contains("the cycle is 15 in A but 7 in B"));
    /// ```
    #[must_use]
    pub fn diff(&self, other: &Self) -> Option<Divergence> {
        let rules = Rules {
            times: self.view.times && other.view.times,
            counts: self.view.counts && other.view.counts,
        };
        let found = if rules.times {
            let (ours, theirs) = (self.whole(), other.whole());
            rules.compare(rules.fold(ours.events()), rules.fold(theirs.events()))
        } else {
            let (mut ours, mut theirs) = (threads(self), threads(other));
            let names: BTreeSet<_> = ours.keys().chain(theirs.keys()).cloned().collect();
            let found = names.iter().filter_map(|name| {
                let [ours, theirs] =
                    [&mut ours, &mut theirs].map(|all| all.remove(name).unwrap_or_default());
                rules.compare(rules.fold(ours), rules.fold(theirs))
            });
            found.min_by_key(Divergence::moment)
        };
        found.map(|divergence| divergence.between(self, other))
    }
}

/// The events of `trace`, sorted into sequences whose order does not depend on timing.
fn threads(trace: &Trace) -> BTreeMap<(&'static str, String), Vec<Event<'_>>> {
    let mut threads = BTreeMap::<_, Vec<_>>::new();
    for event in trace.events().filter(|event| event.category() != Category::Delays) {
        let thread = match event.kind {
            EventKind::Read { access, .. } | EventKind::Write { access } => {
                ("firmware", access.chip.prefix.to_owned())
            }
            EventKind::Bio { chip, .. }
            | EventKind::Intm { chip, .. }
            | EventKind::Idle { chip }
            | EventKind::Enter { chip, .. }
            | EventKind::Leave { chip, .. }
            | EventKind::Reset { chip }
            | EventKind::Log { chip, .. } => ("firmware", chip.prefix.to_owned()),
            _ => (event.verb(), event.subject()),
        };
        threads.entry(thread).or_default().push(event);
    }
    threads
}

impl Rules {
    /// Makes one event of each run of polls, as far as the rules allow.
    fn fold<'a>(
        self,
        events: impl IntoIterator<Item = Event<'a>>,
    ) -> impl Iterator<Item = Event<'a>> {
        let mut events = events.into_iter().peekable();
        std::iter::from_fn(move || {
            let mut event = events.next()?;
            while let Some(merged) = events.peek().and_then(|&next| self.merge(event, next)) {
                event = merged;
                events.next();
            }
            Some(event)
        })
    }

    /// Whether these are looks at one status, and the rules do not care what such looks find.
    fn are_one_wait(self, one: &Event<'_>, other: &Event<'_>) -> bool {
        let is_status = |event: &Event<'_>| match event.kind {
            EventKind::Read { access, .. } => access.register().is_some_and(Register::is_status),
            kind => matches!(kind, EventKind::Bio { .. }),
        };
        !self.times
            && !self.counts
            && is_status(one)
            && is_status(other)
            && one.subject() == other.subject()
    }

    fn merge<'a>(self, mut first: Event<'a>, next: Event<'a>) -> Option<Event<'a>> {
        use EventKind::{Bio, Read};
        if self.are_one_wait(&first, &next) {
            return Some(next);
        }
        let (total, more) = match (&mut first.kind, next.kind) {
            (Read { access, count }, Read { access: again, count: more }) if *access == again => {
                (count, more)
            }
            (Bio { chip, low, count }, Bio { chip: c, low: l, count: more })
                if (*chip, *low) == (c, l) =>
            {
                (count, more)
            }
            _ => return None,
        };
        *total = total.saturating_add(more);
        Some(first)
    }

    fn compare<'a, 'b>(
        self,
        mut ours: impl Iterator<Item = Event<'a>>,
        mut theirs: impl Iterator<Item = Event<'b>>,
    ) -> Option<Divergence> {
        let mut before = VecDeque::with_capacity(BEFORE);
        loop {
            let (one, other) = (ours.next(), theirs.next());
            let differences = match (one, other) {
                (None, None) => return None,
                (Some(one), Some(other)) => self.differences(&one, &other),
                _ => Vec::new(),
            };
            if let (Some(one), Some(_), []) = (one, other, &differences[..]) {
                if before.len() == BEFORE {
                    before.pop_front();
                }
                before.push_back(one);
                continue;
            }
            let sides = [
                Side::new(one.into_iter().chain(ours.take(AFTER))),
                Side::new(other.into_iter().chain(theirs.take(AFTER))),
            ];
            return Some(Divergence::new(Side::new(before), sides, differences));
        }
    }

    fn differences(self, one: &Event<'_>, other: &Event<'_>) -> Vec<Difference> {
        let mut found = Vec::new();
        if self.times {
            found.extend(Difference::of("the cycle", one.at.0, other.at.0));
        }
        // Text cannot tell every two events apart, such as a warning and a log that begins with WARN.
        let read_alike = || one.to_string() == other.to_string();
        if one.kind == other.kind || self.are_one_wait(one, other) || read_alike() {
            return found;
        }
        let title = |event: &Event<'_>| format!("\"{} {}\"", event.verb(), Plain(&event.subject()));
        if let Some(difference) = Difference::of("the event", title(one), title(other)) {
            return vec![difference];
        }
        let before = found.len();
        if let (Some(one), Some(other)) = (one.access(), other.access()) {
            found.extend(one.register_fields().iter().filter_map(|field| {
                Difference::of(field.name(), field.decode(one.value), field.decode(other.value))
            }));
        }
        let has_named_a_field = found.len() > before;
        let (ours, theirs) = (one.fields(), other.fields());
        let longer = if ours.len() < theirs.len() { &theirs } else { &ours };
        for &(name, _) in longer {
            let counts = match name {
                "value" => !has_named_a_field,
                "count" => self.counts || takes_a_word(one),
                _ => self.times || !TIMING_FIELDS.contains(&name),
            };
            let [ours, theirs] = [&ours, &theirs].map(|fields| {
                let value = fields.iter().find(|(each, _)| *each == name);
                value.map_or("absent".to_owned(), |(_, value)| value.to_string())
            });
            found.extend(Difference::of(&format!("the {name}"), ours, theirs).filter(|_| counts));
        }
        found
    }
}

fn takes_a_word(read: &Event<'_>) -> bool {
    read.access().and_then(|it| it.register()).is_some_and(Register::is_receive_buffer)
}
