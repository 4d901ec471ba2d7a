//! Choosing what a diagnostic does, and how near a run came to one.

use std::fmt;
use std::ops::Deref;
use std::time::Duration;

use c2xx_emu::{Diagnostic, Margin, Plain, Policy, Problem};

use super::Bench;

/// Diagnostics.
impl Bench {
    /// From now on, this kind of diagnostic is noted but fails nothing.
    pub fn allow(&self, problem: Problem) {
        self.simulation().set_policy(problem, Policy::Allow);
    }

    /// From now on, this kind of diagnostic fails the test. Nearly all do by default; see [`Problem`].
    pub fn deny(&self, problem: Problem) {
        self.simulation().set_policy(problem, Policy::Fail);
    }

    /// Runs `action`, which must cause `problem`, and returns the first such diagnostic. Meanwhile
    /// that kind fails nothing, though a [hang](Problem::Hang) ends `action`.
    ///
    /// # Panics
    /// If none comes.
    #[track_caller]
    pub fn expect<R>(&self, problem: Problem, action: impl FnOnce() -> R) -> Diagnostic {
        let untraced = || self.simulation().untraced_cautions().into_iter();
        let earlier = untraced().len();
        let caught = self.simulation().catch(problem, || drop(action()));
        match caught.or_else(|| untraced().nth(earlier).filter(|it| it.problem == problem)) {
            Some(diagnostic) => diagnostic,
            None => self.simulation().fail(format_args!("[{problem}] was expected, but none came")),
        }
    }

    /// The diagnostics so far, oldest first.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.simulation().diagnostics()
    }

    /// Ends the test as dropping the board would, so that what the parts then report can be
    /// [expected](Self::expect).
    #[track_caller]
    pub fn finish(&self) {
        self.simulation().finish();
    }

    /// For each timing rule of each part, the closest that the test has come to breaking it.
    pub fn margins(&self) -> Margins {
        let mut margins = self.simulation().margins();
        margins.sort_by(|one, other| relative_slack(one).total_cmp(&relative_slack(other)));
        Margins(margins)
    }
}

fn relative_slack(margin: &Margin) -> f64 {
    let slack = margin.limit.slack_ns(margin.measured);
    // The slack of a time of zero is the limit itself, give or take its sign.
    slack as f64 / margin.limit.slack_ns(Duration::ZERO).abs().max(1) as f64
}

/// The worst time seen for each rule, with the tightest in proportion first. It displays as a table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Margins(Vec<Margin>);

impl Deref for Margins {
    type Target = [Margin];

    fn deref(&self) -> &[Margin] {
        &self.0
    }
}

impl fmt::Display for Margins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return writeln!(f, "no part has checked a time");
        }
        let rows = self.iter().map(|margin| {
            let slack = margin.limit.slack_ns(margin.measured);
            let size = Duration::from_nanos(slack.unsigned_abs().try_into().unwrap_or(u64::MAX));
            let sign = if slack < 0 { '-' } else { '+' };
            [
                Plain(&margin.source).to_string(),
                Plain(margin.rule).to_string(),
                margin.limit.to_string(),
                format!("{:?}", margin.measured),
                format!("{sign}{size:?} ({:+.0}%)", 100.0 * relative_slack(margin)),
                margin.at.to_string(),
            ]
        });
        crate::table::write(f, ["part", "rule", "required", "worst", "margin", "at"], rows)
    }
}
