//! What a sweep found.

use std::{fmt, thread};

use c2xx_emu::Problem;

use super::{Fault, Point, REPLAY};
use crate::table;

/// A list of points is cut after so many ranges.
const RANGES_SHOWN: usize = 12;
/// Later problems are shown without their last events.
const SHOWN_IN_FULL: usize = 3;

/// What went wrong at a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Code other than the test panicked.
    Panicked,
    /// A wait could not end, or the sweep's [patience](super::Sweep::patience) did.
    Hung,
    /// At the end, a chip select was low or an I2C transaction had had no STOP.
    LeftBusUnusable,
    /// The board or a part reported a [`Problem`](crate::Problem) that the fault does not explain.
    Diagnosed,
    /// The test itself panicked. Often the driver has swallowed an error and returned wrong data.
    BrokeAssertion,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Panicked => "panicked",
            Self::Hung => "hung",
            Self::LeftBusUnusable => "left a bus unusable",
            Self::Diagnosed => "misused the board",
            Self::BrokeAssertion => "broke the test's assertion",
        })
    }
}

/// A point at which the driver neither returned an error nor carried on correctly.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Where the fault struck.
    pub point: Point,
    /// What came of it.
    pub verdict: Verdict,
    /// The message of the failure, which names its place and the fault.
    pub message: String,
    cause: Cause,
    hint: Option<&'static str>,
}

/// What the findings of one problem share.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Cause {
    pub(super) verdict: Verdict,
    /// The file and line that failed.
    pub(super) place: Option<String>,
    pub(super) problem: Option<Problem>,
}

/// How one run ended.
pub(super) enum Ending {
    /// The test returned an error.
    Reported,
    Survived,
    /// The test passed, but the fault never struck.
    Missed,
    Found {
        cause: Cause,
        message: String,
        hint: Option<&'static str>,
    },
}

#[derive(Debug, Clone)]
struct FaultTally {
    fault: Fault,
    points: u64,
    tried: u64,
    reported: u64,
    survived: u64,
}

/// The result of a sweep. It displays each cause once, with its points and how to replay the first,
/// and then a table of all that was tried.
#[derive(Debug, Clone)]
#[must_use = "a sweep fails nothing until `assert_clean` is called"]
pub struct Report {
    tallies: Vec<FaultTally>,
    findings: Vec<Finding>,
    missed: Vec<Point>,
    /// The test harness names each thread after its test.
    test: Option<String>,
}

impl Report {
    pub(super) fn new(counts: &[(Fault, u64)]) -> Self {
        let tally =
            |&(fault, points)| FaultTally { fault, points, tried: 0, reported: 0, survived: 0 };
        let test = thread::current().name().filter(|&name| name != "main").map(str::to_owned);
        let tallies = counts.iter().map(tally).collect();
        Self { tallies, findings: Vec::new(), missed: Vec::new(), test }
    }

    pub(super) fn add(&mut self, point: Point, ending: Ending) {
        let tally = self.tallies.iter_mut().find(|tally| tally.fault == point.fault);
        let tally = tally.expect("every point is of a fault that is swept");
        tally.tried += 1;
        match ending {
            Ending::Reported => tally.reported += 1,
            Ending::Survived => tally.survived += 1,
            Ending::Missed => self.missed.push(point),
            Ending::Found { cause, message, hint } => {
                self.findings.push(Finding { point, verdict: cause.verdict, message, cause, hint })
            }
        }
    }

    pub(super) fn has_hang(&self) -> bool {
        self.findings.iter().any(|finding| finding.verdict == Verdict::Hung)
    }

    pub(super) fn is_new_hang(&self, ending: &Ending) -> bool {
        let Ending::Found { cause, .. } = ending else { return false };
        cause.verdict == Verdict::Hung
            && self.findings.iter().all(|finding| finding.cause != *cause)
    }

    /// Every point at which something went wrong, in order.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Every point at which the fault never struck, in order. Nothing was learnt at these, because
    /// the test did not do what it had done without a fault.
    pub fn missed(&self) -> &[Point] {
        &self.missed
    }

    /// How many points were tried.
    pub fn tried(&self) -> u64 {
        self.tallies.iter().map(|tally| tally.tried).sum()
    }

    /// Fails the test unless all went well.
    ///
    /// # Panics
    /// With this report, if it has a finding or if a fault never struck.
    #[track_caller]
    pub fn assert_clean(&self) {
        assert!(self.findings.is_empty() && self.missed.is_empty(), "{self}");
    }

    fn by_cause(&self) -> Vec<Vec<&Finding>> {
        let mut groups: Vec<Vec<&Finding>> = Vec::new();
        for finding in &self.findings {
            match groups.iter_mut().find(|group| group[0].cause == finding.cause) {
                Some(group) => group.push(finding),
                None => groups.push(vec![finding]),
            }
        }
        groups
    }

    fn write_cause(
        &self,
        f: &mut fmt::Formatter<'_>,
        number: usize,
        findings: &[&Finding],
    ) -> fmt::Result {
        let Finding { point, verdict, message, hint, .. } = findings[0];
        let points: Vec<_> = findings.iter().map(|finding| finding.point).collect();
        writeln!(f, "{number}. the driver {verdict} at {}\n", list(&points))?;
        let is_shown = |line: &&str| number <= SHOWN_IN_FULL || *line != "  last events:";
        message.lines().take_while(is_shown).try_for_each(|line| writeln!(f, "    {line}"))?;
        hint.iter().try_for_each(|hint| writeln!(f, "\n    hint: {hint}"))?;
        let only = self.test.as_ref().map(|test| format!(" -- --exact {test}")).unwrap_or_default();
        writeln!(f, "\n    replay: {REPLAY}={point} cargo test{only}\n")
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (causes, tried) = (self.by_cause(), counted(self.tried(), "point"));
        match causes.len() as u64 {
            0 => writeln!(f, "the sweep found nothing wrong at {tried}\n")?,
            count => {
                let (count, found) = (counted(count, "problem"), self.findings.len());
                writeln!(f, "the sweep found {count}, at {found} of {tried}\n")?;
            }
        }
        for (number, findings) in (1..).zip(&causes) {
            self.write_cause(f, number, findings)?;
        }
        if !self.missed.is_empty() {
            let missed = list(&self.missed);
            writeln!(f, "no fault struck at {missed}; the test must do the same on every run\n")?;
        }

        let rows = self.tallies.iter().filter(|tally| tally.tried > 0).map(|tally| {
            let FaultTally { fault, points, tried, reported, survived } = *tally;
            let tried =
                if tried < points { format!("{tried} of {points}") } else { tried.to_string() };
            let found = self.findings.iter().filter(|it| it.point.fault == fault).count();
            [
                fault.to_string(),
                tried,
                reported.to_string(),
                survived.to_string(),
                found.to_string(),
            ]
        });
        table::write(f, ["fault", "points", "gave an error", "carried on", "went wrong"], rows)
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As in `error:1-3,7 nack:2`.
fn list(points: &[Point]) -> String {
    let ranges: Vec<_> = points
        .chunk_by(|one, next| (one.fault, one.number + 1) == (next.fault, next.number))
        .collect();
    let (shown, cut) = ranges.split_at(ranges.len().min(RANGES_SHOWN));
    let faults = shown.chunk_by(|one, next| one[0].fault == next[0].fault).map(|ranges| {
        let numbers = ranges.iter().map(|range| match range {
            [first, .., last] => format!("{}-{}", first.number, last.number),
            _ => range[0].number.to_string(),
        });
        format!("{}:{}", ranges[0][0].fault, numbers.collect::<Vec<_>>().join(","))
    });
    let more = (!cut.is_empty()).then(|| format!("and {} more", cut.concat().len()));
    faults.chain(more).collect::<Vec<_>>().join(" ")
}
