use std::fmt::Display;

use c2xx_sim::part::Context;
use c2xx_sim::{Cycle, Problem, Span};

/// A time in which a device is at work, such as a conversion or a write cycle. By default it is over.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Busy {
    work: &'static str,
    start: Cycle,
    end: Cycle,
}

impl Busy {
    /// Begins now. Messages name the `work`, as in "a page program".
    pub fn start(cx: &Context<'_>, work: &'static str, span: impl Span) -> Self {
        Self { work, start: cx.now(), end: cx.now() + cx.cycles(span) }
    }

    /// Whether the work is still going on.
    #[inline]
    pub fn is_active(&self, cx: &Context<'_>) -> bool {
        cx.now() < self.end
    }

    /// How many of `total` equal steps of the work are done.
    pub fn done_of(&self, cx: &Context<'_>, total: usize) -> usize {
        if !self.is_active(cx) {
            return total;
        }
        let (done, whole) = ((cx.now() - self.start).0, (self.end - self.start).0);
        (total as u128 * u128::from(done) / u128::from(whole)) as usize
    }

    /// Whether the work is still going on, in which case `request` is reported as a [`Problem::Busy`].
    pub fn refuses(&self, cx: &mut Context<'_>, request: impl Display) -> bool {
        let active = self.is_active(cx);
        if active {
            let (done, whole) =
                (cx.since(self.start), (self.end - self.start).duration(cx.clock()));
            let work = self.work;
            cx.report(
                Problem::Busy,
                format_args!("{request} came {done:?} into {work}, which takes {whole:?}"),
            );
        }
        active
    }
}
